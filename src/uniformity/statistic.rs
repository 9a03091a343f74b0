//! The five statistics, each written once for one sample or for a vector of samples.

use std::str::FromStr;

use crate::error::{Error, Result, ensure};
use crate::simd::Vector;

/// A test of uniformity on `[0, 1]`. Each rejects when its statistic is large.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Test {
    /// The sum of the `n + 1` squared spacings, which finds clusters and gaps.
    #[default]
    Greenwood,
    /// Quesenberry and Miller's: Greenwood's plus the products of neighbouring spacings.
    Qm,
    /// Kolmogorov and Smirnov's: the greatest distance between the two distribution functions.
    Ks,
    /// Kuiper's: the greatest distance above plus the greatest below.
    Kuiper,
    /// Cramér and von Mises': `n` times the mean squared distance.
    Cvm,
}

impl Test {
    /// Every test.
    pub const ALL: &[Self] = &[Self::Greenwood, Self::Qm, Self::Ks, Self::Kuiper, Self::Cvm];

    /// The name that [`str::parse`] takes. It takes DiceDesign's `V` for Kuiper's too.
    pub fn name(self) -> &'static str {
        match self {
            Self::Greenwood => "greenwood",
            Self::Qm => "qm",
            Self::Ks => "ks",
            Self::Kuiper => "kuiper",
            Self::Cvm => "cvm",
        }
    }

    /// The most that a statistic of `level` can fall if each of `n` values moves by `error`.
    pub(super) fn greatest_fall(self, n: usize, level: f64, error: f64) -> f64 {
        match self {
            Self::Greenwood => 4.0 * error,
            Self::Qm => 8.0 * error,
            Self::Ks | Self::Kuiper => 2.0 * error,
            Self::Cvm => 2.0 * error * (n as f64 * level).sqrt(),
        }
    }

    /// The statistic of `n` sorted values, which `value` gives by their rank.
    #[inline(always)]
    pub(super) fn of_sorted<V: Vector>(self, n: usize, value: impl Fn(usize) -> V) -> V {
        let zero = V::constant(0.0);
        if let Self::Greenwood | Self::Qm = self {
            let (mut squares, mut products, mut last, mut last_spacing) = (zero, zero, zero, zero);
            for rank in 0..n {
                let next = value(rank);
                let spacing = next - last;
                squares = spacing.mul_add(spacing, squares);
                products = spacing.mul_add(last_spacing, products);
                (last, last_spacing) = (next, spacing);
            }
            let spacing = V::constant(1.0) - last;
            (squares, products) =
                (spacing.mul_add(spacing, squares), spacing.mul_add(last_spacing, products));
            return if self == Self::Qm { squares + products } else { squares };
        }
        let step = 1.0 / n as f64;
        let (mut squares, mut above, mut below) = (zero, V::constant(-1.0), V::constant(-1.0));
        let mut middle = V::constant(0.5);
        for rank in 0..n {
            let offset = middle.mul_add(V::constant(-step), value(rank));
            squares = offset.mul_add(offset, squares);
            (above, below) = (above.max(offset), below.max(zero - offset));
            middle = middle + V::constant(1.0);
        }
        match self {
            Self::Ks => above.max(below) + V::constant(0.5 * step),
            Self::Kuiper => above + below + V::constant(step),
            _ => squares + V::constant(step / 12.0),
        }
    }
}

impl FromStr for Test {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let wanted = if name.eq_ignore_ascii_case("V") { "kuiper" } else { name };
        let found = Self::ALL.iter().find(|test| test.name().eq_ignore_ascii_case(wanted));
        let names = Self::ALL.iter().map(|test| test.name());
        found.copied().ok_or_else(|| Error::unknown("test", name, names))
    }
}

/// A change that is made to a sample before it is tested.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Transform {
    /// Durbin's: running sums of the weighted gaps between the sorted spacings.
    ///
    /// As in DiceDesign, all `n + 1` sums are tested, though the last is always 1.
    Spacings,
}

impl FromStr for Transform {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "spacings" => Ok(Self::Spacings),
            _ => Err(Error::unknown("transform", name, ["spacings"])),
        }
    }
}

/// Turns `n` sorted values, followed by room for one more, into their `n + 1` spacings.
#[inline(always)]
pub(super) fn to_spacings<V: Vector<Scalar = f64>>(slots: &mut [impl AsMut<[f64]>]) {
    let (mut last, n) = (V::splat(0.0), slots.len() - 1);
    for (rank, slot) in slots.iter_mut().enumerate() {
        let next = if rank < n { V::load(slot.as_mut()) } else { V::splat(1.0) };
        (next - last).store(slot.as_mut());
        last = next;
    }
}

/// Turns sorted spacings into Durbin's sums, which come out sorted.
#[inline(always)]
pub(super) fn to_durbin_sums<V: Vector<Scalar = f64>>(slots: &mut [impl AsMut<[f64]>]) {
    let (mut last, mut sum, count) = (V::splat(0.0), V::splat(0.0), slots.len());
    for (rank, slot) in slots.iter_mut().enumerate() {
        let spacing = V::load(slot.as_mut());
        sum = (spacing - last).mul_add(V::splat((count - rank) as f64), sum);
        sum.store(slot.as_mut());
        last = spacing;
    }
}

/// The statistic of a sample from `[0, 1]`, in any order.
///
/// ```
/// use spacefilling::uniformity::{Test, uniformity_statistic};
///
/// assert_eq!(uniformity_statistic(&[0.75, 0.25, 0.5], Test::Greenwood, None)?, 0.25);
/// # Ok::<(), spacefilling::Error>(())
/// ```
pub fn uniformity_statistic(
    sample: &[f64],
    test: Test,
    transform: Option<Transform>,
) -> Result<f64> {
    ensure(!sample.is_empty(), "sample", "have a value", "an empty array")?;
    if let Some(at) = sample.iter().position(|x| !(0.0..=1.0).contains(x)) {
        let found = format_args!("{} at index {at}", sample[at]);
        return Err(Error::invalid("sample", "lie between 0 and 1", found));
    }
    let sort = |slots: &mut [[f64; 1]]| slots.as_flattened_mut().sort_unstable_by(f64::total_cmp);
    let mut slots: Vec<[f64; 1]> = sample.iter().map(|&x| [x]).collect();
    sort(&mut slots);
    if let Some(Transform::Spacings) = transform {
        slots.push([0.0]);
        to_spacings::<f64>(&mut slots);
        sort(&mut slots);
        to_durbin_sums::<f64>(&mut slots);
    }
    Ok(test.of_sorted(slots.len(), |rank| slots[rank][0]))
}
