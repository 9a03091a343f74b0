//! Maximin and `phi_p` (Morris and Mitchell 1995), as the searches follow them.

use super::definition::{Definition, Energy, Separable, over_shifts};
use super::distance::{DEFAULT_P, default_reciprocal_power, phi_p, reciprocal_distance};
use super::gradient::{Gradient, sum_lanes};
use super::inverse_sum::{PairValue, inverse_sums};
use crate::error::{Result, ensure_positive};
use crate::geometry::{
    Columns, SquaredDistance, Tiles, each, safe_scale, squared_distance, sum_of,
};
use crate::points::Points;
use crate::simd::{Isa, Power, Vector, dispatch, exp2_series};

/// The sum of `distance^-p`, relative to the closest pair.
pub(crate) struct InversePower {
    /// The criterion's power, which is infinite for maximin. `power` is half the one in use.
    p: f64,
    power: Power,
    /// The ratio of two squared distances is held within these.
    limits: [f64; 2],
    closest: f64,
}

/// Repeated points count as this squared distance apart, so that a search can part them.
#[derive(Clone, Copy)]
struct Apart;

impl PairValue for Apart {
    #[inline(always)]
    fn of<V: Vector>(self, pair: V) -> V {
        pair.max(V::constant(1e-30))
    }
}

impl InversePower {
    /// The minimum distance is too flat to follow, so an infinite `p` follows `phi_50`.
    pub fn new(p: f64) -> Self {
        let power = Power::new(if p.is_finite() { p } else { DEFAULT_P } / 2.0);
        Self { p, power, limits: [power.negligible_ratio(), f64::INFINITY], closest: 1.0 }
    }
}

impl Energy for InversePower {
    type Kernel = SquaredDistance;

    fn kernel(&self) -> &SquaredDistance {
        &SquaredDistance(1.0)
    }
}

impl Definition for InversePower {
    type Separable = Repulsion;
    type Mixed = Self;

    #[inline(always)]
    fn terms<V: Vector>(&self, mut pairs: [V; 4]) -> [V; 4] {
        let (least, most) = (V::constant(self.limits[0]), V::constant(self.limits[1]));
        for pair in &mut pairs {
            *pair = (V::constant(self.closest) / Apart.of(*pair)).max(least).min(most);
        }
        self.power.of(pairs)
    }

    fn total(&mut self, points: &Points) -> Result<f64> {
        let found = inverse_sums(&Tiles::new(self.kernel(), points), Apart, &[self.power])?;
        self.closest = found.least;
        Ok(found.sums[0])
    }

    fn criterion(&self, energy: f64, _: usize, _: usize) -> f64 {
        libm::pow(energy, 0.5 / self.power.exponent()) / self.closest.sqrt()
    }

    fn gradient(&self, points: &Points) -> Result<Option<Gradient>> {
        self.p.is_finite().then(|| phi_p_gradient(points, self.p)).transpose()
    }

    fn separable(self) -> Repulsion {
        Repulsion::for_power(self.p)
    }

    fn higher_is_better(&self) -> bool {
        self.p.is_infinite()
    }

    fn log_unit(&self) -> Option<f64> {
        Some(self.power.exponent() / 3.0)
    }

    fn sharpen(&mut self, points: &Points, first_free: usize, progress: f64) {
        let last = if self.p.is_finite() { self.p.min(400.0) } else { 4.0 * DEFAULT_P };
        let first = last.min(12.0);
        let p = first * libm::pow(last / first, (1.2 * progress).min(1.0).powi(2));
        // A whole power goes by squaring.
        let p = if p < last { p.floor() } else { last };
        let mut spacings = nearest_squares(points, first_free, 16);
        spacings.sort_unstable_by(f64::total_cmp);
        // So that no power leaves the normal floats.
        let least = libm::pow(1e-280, 2.0 / p.max(2.0));
        (self.power, self.limits) = (Power::new(p / 2.0), [least, least.recip()]);
        self.closest = spacings[spacings.len() / 2];
    }
}

/// `2^(sharpness (1 - distance^2 / spacing))`: unlike a power of the distance it is a product
/// over the columns, which makes a swap several times cheaper to judge. It stands in for maximin.
pub(crate) struct Repulsion {
    /// The sharpness at the start and at the end: soft lets rows move, sharp parts the closest.
    course: [f64; 2],
    sharpness: f64,
    slope: f64,
}

impl Repulsion {
    /// Any sharper, and the landscape is too rough to anneal.
    const SHARPEST: f64 = 30.0;

    /// Falls off as `distance^-p` does at the distance between neighbours.
    fn for_power(p: f64) -> Self {
        let last = (p / 2.0 / std::f64::consts::LN_2).clamp(0.5, Self::SHARPEST);
        Self { course: [last.min(Self::SHARPEST / 3.0), last], sharpness: 1.0, slope: -1.0 }
    }
}

impl Energy for Repulsion {
    type Kernel = SquaredDistance;

    fn kernel(&self) -> &SquaredDistance {
        &SquaredDistance(1.0)
    }
}

impl Separable for Repulsion {
    const IS_EXACT: bool = false;

    #[inline(always)]
    fn weight<V: Vector>(&self, pair: V) -> V {
        self.emphasised(pair, V::constant(1.0))
    }

    /// The squared distance that the pair should keep, against that of the whole design.
    fn emphasis(&mut self, groups: &[[f64; 2]], d: usize) -> f64 {
        let ratio = groups.iter().fold(1.0, |most, group| group[0].max(most));
        // A tenth above the rule of volumes, since more of a small design lies at the faces.
        let emphasis = libm::pow(ratio, 2.2 / d as f64);
        // So that a weight stays well within single precision.
        self.course = self.course.map(|sharpness| sharpness.min(50.0 / emphasis));
        emphasis
    }

    #[inline(always)]
    fn emphasised<V: Vector>(&self, pair: V, emphasis: V) -> V {
        let exponent =
            pair.mul_add(V::constant(self.slope), V::constant(self.sharpness) * emphasis);
        exp2_series(exponent.max(V::constant(-30.0)), 4)
    }

    #[inline(always)]
    fn factor<V: Vector>(&self, pair: V) -> V {
        exp2_series((pair * V::constant(self.slope)).max(V::constant(-90.0)), 4)
    }

    fn retune(&mut self, points: &Points, progress: f64) {
        let [first, last] = self.course;
        self.sharpness = first * libm::pow(last / first, progress * progress);
        self.slope = -self.sharpness / typical_spacing(points).max(1e-20);
    }

    fn shift_average(&self, start: &Points) -> impl Fn(f64) -> f64 {
        let slope = 3.0 / typical_spacing(start);
        over_shifts(move |gap| libm::exp(-slope * gap * gap) + 1e-12)
    }
}

fn typical_spacing(points: &Points) -> f64 {
    let squares = nearest_squares(points, 0, 8);
    squares.iter().sum::<f64>() / squares.len() as f64
}

/// The squared distance to the nearest distinct point, for about `count` of the rows from `first` on.
fn nearest_squares(points: &Points, first: usize, count: usize) -> Vec<f64> {
    let nearest = |point| {
        let distances = points.rows().map(|other| squared_distance(point, other));
        distances.filter(|&squared| squared > 0.0).fold(points.d() as f64, f64::min)
    };
    points.rows().skip(first).step_by((points.n() - first).div_ceil(count)).map(nearest).collect()
}

/// [`phi_p`] and its gradient: the smooth stand-in for the minimum distance.
pub fn phi_p_gradient(points: &Points, p: f64) -> Result<Gradient> {
    let value = phi_p(points, p)?;
    let scale = safe_scale(points);
    let (points, power) = (points.scaled(scale), Power::new(p / 2.0));
    let (columns, unit) = (Columns::new(&points), (scale / value) * (scale / value));
    let shares = Shares { power, floor: power.negligible_ratio(), unit };
    Gradient::by_rows(
        &points,
        value,
        value * scale,
        |i, slopes| dispatch!(isa => distance_row(isa, &columns, points.row(i), shares, slopes)),
    )
}

/// [`reciprocal_distance`] and its gradient.
pub fn reciprocal_gradient(points: &Points, power: Option<f64>) -> Result<Gradient> {
    let power = power.unwrap_or(default_reciprocal_power(points.d()));
    ensure_positive("power", power)?;
    let Gradient { value: sum, slopes } = phi_p_gradient(points, power)?;
    let value = reciprocal_distance(points, Some(power))?;
    Ok(Gradient { value, slopes: slopes.into_iter().map(|slope| slope / sum * value).collect() })
}

/// A pair's share of the sum is `(unit / squared distance)^power`.
#[derive(Clone, Copy)]
struct Shares {
    power: Power,
    floor: f64,
    unit: f64,
}

#[inline(always)]
fn distance_row<I: Isa>(_: I, others: &Columns, point: &[f64], shares: Shares, slopes: &mut [f64]) {
    let (zero, one) = (I::F64::splat(0.0), I::F64::splat(1.0));
    let (unit, floor) = (I::F64::splat(shares.unit), I::F64::splat(shares.floor));
    let mut sums = vec![zero; point.len()];
    for tile in 0..others.tiles() {
        let squared = others.meet::<SquaredDistance, I::F64>(point, tile);
        let squared = others.without_padding(tile, squared);
        let inverse = each!(|squared| zero.if_less(squared, one / squared, zero));
        let share = shares.power.of(each!(|inverse| (inverse * unit).max(floor)));
        let weight = each!(|share, inverse| share * inverse);
        for k in 0..point.len() {
            let (own, other) = (I::F64::splat(point[k]), others.column::<I::F64>(tile, k));
            sums[k] = sums[k] + sum_of(each!(|weight, other| weight * (other - own)));
        }
    }
    sum_lanes(&sums, slopes);
}
