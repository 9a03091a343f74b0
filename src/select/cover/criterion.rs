//! The coverage criterion: exactly for a whole design, and term by term for the search.

use super::sites::Sites;
use crate::control::checkpoint;
use crate::error::{Error, Result};
use crate::geometry::{TILE, each, load_tile, store_tile, sum_of, tile_starts};
use crate::simd::{Isa, Power, Vector, dispatch, exp2, log2};
use crate::threads;

#[derive(Clone, Copy, Debug)]
pub(super) struct Powers {
    pub p: f64,
    pub q: f64,
}

/// How well one design covers the sites.
pub(super) struct Evaluation {
    pub value: f64,
    /// The largest distance from a candidate to its nearest design point.
    pub minimax: f64,
    /// For each site, the gauge of `(sum of distance^p)^(1/p)`.
    pub soft: Vec<f64>,
    /// The largest of `soft` outside the design.
    pub largest: f64,
    /// How many candidates each site counts for: none, if it is in the design.
    pub counts: Vec<f64>,
}

impl Evaluation {
    /// Every sum is taken relative to its largest term, so no power can leave the floats.
    pub fn new(sites: &Sites, design: &[usize], Powers { p, q }: Powers) -> Result<Self> {
        let tiles = sites.everyone.tiles().end;
        let run = (sites.block_size() / (TILE * design.len())).max(1);
        let parallel = sites.allows_threads() && sites.len() * design.len() > 400_000;
        let parts = threads::map(tiles.div_ceil(run), parallel, |task| {
            checkpoint()?;
            let tiles = task * run..tiles.min((task + 1) * run);
            let block = sites.gauges(&sites.everyone, tiles.clone(), design)?;
            Ok(dispatch!(isa => soften(isa, &block, tiles.len() * TILE, p / sites.degree())))
        })?;
        let mut counts = sites.counts.clone();
        design.iter().for_each(|&site| counts[site] = 0.0);
        let largest_counted = |gauges: &[f64]| {
            let counted = gauges.iter().zip(&counts).filter(|(_, count)| **count > 0.0);
            counted.fold(0.0, |largest, (&gauge, _)| Vector::max(gauge, largest))
        };
        let (soft, nearest): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        let (soft, nearest) = (soft.concat(), largest_counted(&nearest.concat()));
        let largest = largest_counted(&soft);
        let power = Power::new(q / sites.degree());
        let sum = dispatch!(isa => relative_sum(isa, &soft, &counts, largest, power));
        let value = sites.distance(largest) * libm::pow(sum, q.recip());
        if nearest > 0.0 && !(value.is_normal() && largest.is_normal()) {
            return Err(Error::Unsolvable(format!(
                "with p = {p} and q = {q} the criterion is beyond the range of 64-bit floats"
            )));
        }
        Ok(Self { value, minimax: sites.distance(nearest), soft, largest, counts })
    }
}

/// The soft and the least gauge of each lane, over the runs of a block.
#[inline(always)]
fn soften<I: Isa>(_: I, block: &[f64], lanes: usize, exponent: f64) -> (Vec<f64>, Vec<f64>) {
    let power = Power::new(exponent.abs());
    let (zero, floor) = (I::F64::splat(0.0), I::F64::splat(power.negligible_ratio()));
    let (mut softs, mut nearest) = (vec![0.0; lanes], vec![0.0; lanes]);
    for first in tile_starts(lanes) {
        let (mut least, mut most) = ([I::F64::splat(f64::INFINITY); 4], [zero; 4]);
        for run in block.chunks_exact(lanes) {
            let gauge = load_tile::<I::F64>(&run[first..]);
            least = each!(|least, gauge| least.min(gauge));
            most = each!(|most, gauge| most.max(gauge));
        }
        let (pivot, mut sum) = (if exponent < 0.0 { least } else { most }, [zero; 4]);
        for run in block.chunks_exact(lanes) {
            let gauge = load_tile::<I::F64>(&run[first..]);
            let ratio = each!(|pivot, gauge| pivot.min(gauge) / pivot.max(gauge));
            let term = power.of(each!(|ratio| ratio.max(floor)));
            sum = each!(|sum, term, ratio| sum + zero.if_less(ratio, term, zero));
        }
        let soft = each!(|pivot, sum| {
            // Whole halves, so that a root beyond the floats becomes zero or infinite.
            let half = exp2(log2(sum.max(I::F64::splat(1.0))) * I::F64::splat(0.5 / exponent));
            pivot * half * half
        });
        store_tile(soft, &mut softs[first..]);
        store_tile(least, &mut nearest[first..]);
    }
    (softs, nearest)
}

/// The sum of `count * (gauge / largest)^power`.
#[inline(always)]
fn relative_sum<I: Isa>(_: I, gauges: &[f64], counts: &[f64], largest: f64, power: Power) -> f64 {
    let (zero, floor) = (I::F64::splat(0.0), I::F64::splat(power.negligible_ratio()));
    let mut sum = zero;
    for first in tile_starts(gauges.len()) {
        let gauge = load_tile::<I::F64>(&gauges[first..]);
        let count = load_tile::<I::F64>(&counts[first..]);
        let ratio = each!(|gauge| (gauge / I::F64::splat(largest)).min(I::F64::splat(1.0)));
        let term = power.of(each!(|ratio| ratio.max(floor)));
        sum = sum + sum_of(each!(|gauge, term, count| zero.if_less(gauge, term * count, zero)));
    }
    sum.sum()
}

/// Powers of gauges are held within this factor of one, so that a product of two is a float.
const RANGE: f64 = 1e140;

/// The terms of the criterion, relative to the worst covered site of a recent design.
///
/// A site's sum is that of the weights `distance^p`, and its term is `sum^(q/p)`.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    /// Whether a site's term falls as design points come near or are added.
    pub is_local: bool,
    per_gauge: f64,
    limits: [f64; 2],
    inner: Power,
    outer: Power,
}

impl Terms {
    pub fn new(Powers { p, q }: Powers, degree: f64, reference: f64) -> Self {
        let inner = Power::new(p.abs() / degree);
        let limit = libm::pow(RANGE, inner.exponent().recip()).min(1e300);
        let (limits, outer) = ([limit.recip(), limit], Power::new(q / p.abs()));
        Self { is_local: p < 0.0, per_gauge: reference.recip(), limits, inner, outer }
    }

    /// `distance^|p|`
    #[inline(always)]
    fn raised<V: Vector<Scalar = f64>>(&self, gauge: [V; 4]) -> [V; 4] {
        let (low, high) = (V::splat(self.limits[0]), V::splat(self.limits[1]));
        let raised =
            self.inner.of(each!(|gauge| (gauge * V::splat(self.per_gauge)).max(low).min(high)));
        each!(|gauge, raised| V::splat(0.0).if_less(gauge, raised, V::splat(RANGE.recip())))
    }

    #[inline(always)]
    pub fn weight<V: Vector<Scalar = f64>>(&self, gauge: [V; 4]) -> [V; 4] {
        let raised = self.raised(gauge);
        if self.is_local { each!(|raised| V::splat(1.0) / raised) } else { raised }
    }

    /// The terms of sites that count `count` times.
    #[inline(always)]
    pub fn of_sum<V: Vector<Scalar = f64>>(&self, sum: [V; 4], count: [V; 4]) -> [V; 4] {
        self.counted(if self.is_local { each!(|sum| V::splat(1.0) / sum) } else { sum }, count)
    }

    /// As [`Terms::of_sum`], with one more design point at `gauge`, and still one division.
    #[inline(always)]
    pub fn with_point<V: Vector<Scalar = f64>>(
        &self,
        sum: [V; 4],
        gauge: [V; 4],
        count: [V; 4],
    ) -> [V; 4] {
        let raised = self.raised(gauge);
        let base = if self.is_local {
            each!(|sum, raised| raised / sum.mul_add(raised, V::splat(1.0)))
        } else {
            each!(|sum, raised| sum + raised)
        };
        self.counted(base, count)
    }

    #[inline(always)]
    fn counted<V: Vector<Scalar = f64>>(&self, base: [V; 4], count: [V; 4]) -> [V; 4] {
        let term = self.outer.of(base);
        // The cap keeps an infinite term with no count from becoming NaN.
        each!(|term, count| term.min(V::splat(1e290)) * count)
    }
}
