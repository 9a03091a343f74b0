//! The sums of one design, and the best swap for one of its points.
//!
//! With `p = -20` the nearest design point makes up all but a sliver of a site's sum, and taking
//! it off again would leave rounding error alone. Such a sum is added up afresh. That is cheap,
//! because it happens only in the point's own cell.
//!
//! The same sites, the hole, are where a bad swap shows, so most trials end there. The rest go on
//! to the rim: the sites whose terms some trial could change by more than next to nothing.

use super::criterion::{Evaluation, Powers, Terms};
use super::sites::{Sites, Subset};
use crate::control::checkpoint;
use crate::error::Result;
use crate::geometry::{
    TILE, each, lanes_below, load_tile, padded, present_lanes, push_lanes, store_tile, sum_of,
    tile_starts, to_lanes,
};
use crate::simd::{Aligned, Isa, Vector, dispatch};
use crate::threads;

/// A sum that falls below this share of its peak has lost too many bits.
const TRUSTED_SHARE: f64 = 1.0 / 64.0;
/// Together, the sites beyond the rim can change the total by less than this share.
const NEGLIGIBLE_SHARE: f64 = 1e-6;
/// A gain below this share of the total may be rounding, and could cycle.
const LEAST_GAIN: f64 = 1e-11;

pub(super) struct State<'a> {
    sites: &'a Sites<'a>,
    terms: Terms,
    sums: Vec<f64>,
    /// The largest that each sum has been since it was last added up afresh.
    peaks: Vec<f64>,
    /// The sums without the point that is being moved.
    without: Vec<f64>,
    /// Zero at design points and in the padding.
    counts: Vec<f64>,
    /// The sum of all terms: the criterion to the power `q`, up to a factor.
    pub total: f64,
    /// The gauge that held the last point's neighbours, as a guess for the next.
    reach: f64,
}

/// Sites with their sums and counts, side by side.
struct Region {
    subset: Subset,
    sums: Vec<f64>,
    counts: Vec<f64>,
}

impl<'a> State<'a> {
    pub fn new(sites: &'a Sites<'a>, evaluation: &Evaluation, powers: Powers) -> Self {
        let terms = Terms::new(powers, sites.degree(), evaluation.largest);
        let zeros = vec![0.0; evaluation.soft.len()];
        let (sums, peaks, counts) = (zeros.clone(), zeros.clone(), evaluation.counts.clone());
        let reach = f64::INFINITY;
        let mut state =
            Self { sites, terms, sums, peaks, without: zeros, counts, total: 0.0, reach };
        dispatch!(isa => state.add_point(isa, &evaluation.soft));
        state
    }

    /// Moves `design[slot]` to the best of its `neighbors` nearest free sites, if that is a gain.
    ///
    /// Returns how many sites it tried.
    pub fn improve(
        &mut self,
        design: &mut [usize],
        slot: usize,
        neighbors: usize,
    ) -> Result<usize> {
        let leaving = design[slot];
        let gauges = self.sites.gauges_to(leaving)?;
        let trials = self.nearest_free(&gauges, neighbors.min(self.sites.len() - design.len()));
        self.counts[leaving] = self.sites.counts[leaving];
        let (hole, rim, neglected) = dispatch!(isa => self.take_point(isa, &gauges));
        let others = [&design[..slot], &design[slot + 1..]].concat();
        let hole = self.sites.subset(hole);
        self.add_up_afresh(&hole, &others)?;
        let (hole, rim) = (self.region(hole), self.region(self.sites.subset(rim)));

        let staying = self.in_hole(&hole, &[leaving])?[0] + self.totals(&rim, &[leaving])?[0];
        let mut best = (staying - neglected - LEAST_GAIN * self.total, leaving);
        let partial = self.in_hole(&hole, &trials)?.into_iter().zip(trials.iter().copied());
        let (partial, hopeful): (Vec<f64>, Vec<usize>) =
            partial.filter(|trial| trial.0 < best.0).unzip();
        for (index, rest) in self.totals(&rim, &hopeful)?.into_iter().enumerate() {
            if partial[index] + rest < best.0 {
                best = (partial[index] + rest, hopeful[index]);
            }
        }

        design[slot] = best.1;
        self.counts[best.1] = 0.0;
        if best.1 != leaving {
            hole.subset.sites.iter().for_each(|&site| self.peaks[site] = 0.0);
            let gauges = self.sites.gauges_to(best.1)?;
            dispatch!(isa => self.add_point(isa, &gauges));
        }
        Ok(trials.len())
    }

    /// The `count` free sites with the least gauges, in ascending order of site.
    fn nearest_free(&mut self, gauges: &[f64], count: usize) -> Vec<usize> {
        let mut near = Vec::new();
        for limit in [1.5 * self.reach, 6.0 * self.reach, f64::INFINITY] {
            near = dispatch!(isa => self.free_within(isa, gauges, limit));
            if near.len() >= count {
                break;
            }
        }
        // Gauges are not negative, so their bits sort as they do.
        let mut keys: Vec<_> = near.iter().map(|&site| (gauges[site].to_bits(), site)).collect();
        let last = *keys.select_nth_unstable(count - 1).1;
        self.reach = gauges[last.1];
        near.retain(|&site| (gauges[site].to_bits(), site) <= last);
        near
    }

    #[inline(always)]
    fn free_within<I: Isa>(&self, _: I, gauges: &[f64], limit: f64) -> Vec<usize> {
        let mut near = Vec::new();
        for first in tile_starts(gauges.len()) {
            let close = lanes_below(load_tile::<I::F64>(&gauges[first..]), limit);
            let taken = lanes_below(load_tile::<I::F64>(&self.counts[first..]), 0.5);
            push_lanes(&mut near, first, close & !taken);
        }
        near
    }

    /// Sets the sums to `without` plus a point at these gauges.
    #[inline(always)]
    fn add_point<I: Isa>(&mut self, _: I, gauges: &[f64]) {
        let mut total = I::F64::splat(0.0);
        for first in tile_starts(gauges.len()) {
            let weight = self.terms.weight(load_tile::<I::F64>(&gauges[first..]));
            let without = load_tile::<I::F64>(&self.without[first..]);
            let peak = load_tile::<I::F64>(&self.peaks[first..]);
            let sum = each!(|without, weight| without + weight);
            store_tile(sum, &mut self.sums[first..]);
            store_tile(each!(|peak, sum| peak.max(sum)), &mut self.peaks[first..]);
            total = total + sum_of(self.terms.of_sum(sum, load_tile(&self.counts[first..])));
        }
        self.total = total.sum();
    }

    /// Fills `without`. Returns the hole, the rim, and the most that all other terms can change.
    #[inline(always)]
    fn take_point<I: Isa>(&mut self, _: I, gauges: &[f64]) -> (Vec<usize>, Vec<usize>, f64) {
        let (zero, n) = (I::F64::splat(0.0), self.sites.len());
        let (mut hole, mut rim, mut neglected) = (Vec::new(), Vec::new(), zero);
        let floor =
            if self.terms.is_local { NEGLIGIBLE_SHARE * self.total / n as f64 } else { 0.0 };
        for first in tile_starts(n) {
            let gauge = load_tile::<I::F64>(&gauges[first..]);
            let sum = load_tile::<I::F64>(&self.sums[first..]);
            let peak = load_tile::<I::F64>(&self.peaks[first..]);
            let count = load_tile::<I::F64>(&self.counts[first..]);
            let weight = self.terms.weight(gauge);
            let without = each!(|sum, weight| (sum - weight).max(zero));
            store_tile(without, &mut self.without[first..]);
            let margin = each!(|without, peak| without - peak * I::F64::splat(TRUSTED_SHARE));
            let present = present_lanes(first / TILE, n);
            let stale = lanes_below(margin, 0.0) & present;

            let worst = self.terms.of_sum(without, count);
            let best = self.terms.with_point(without, self.closest_trial(gauge), count);
            let change = each!(|worst, best| (worst - best).abs());
            let quiet = each!(|change, margin| {
                margin.if_less(zero, zero, change.if_less(I::F64::splat(floor), change, zero))
            });
            neglected = neglected + sum_of(quiet);
            let active = !lanes_below(change, floor) & !stale & present;
            push_lanes(&mut hole, first, stale);
            push_lanes(&mut rim, first, active);
        }
        (hole, rim, neglected.sum())
    }

    /// The least gauge to any trial, from sites at these gauges from the point that moves.
    #[inline(always)]
    fn closest_trial<V: Vector<Scalar = f64>>(&self, gauge: [V; 4]) -> [V; 4] {
        let zero = V::splat(0.0);
        if !self.sites.obeys_triangle_inequality() {
            [zero; 4]
        } else if self.sites.degree() == 2.0 {
            let gap = each!(|gauge| (gauge.sqrt() - V::splat(self.reach.sqrt())).max(zero));
            each!(|gap| gap * gap)
        } else {
            each!(|gauge| (gauge - V::splat(self.reach)).max(zero))
        }
    }

    fn add_up_afresh(&mut self, hole: &Subset, others: &[usize]) -> Result<()> {
        let mut sums = Aligned::zeros(padded(hole.sites.len()));
        for group in others.chunks(1 + self.sites.block_size() / sums.len().max(1)) {
            let block = self.sites.gauges(hole, hole.tiles(), group)?;
            dispatch!(isa => add_weights(isa, &self.terms, &block, &mut sums));
        }
        hole.sites.iter().zip(sums.iter()).for_each(|(&site, &sum)| self.without[site] = sum);
        Ok(())
    }

    fn region(&self, subset: Subset) -> Region {
        let gather = |values: &[f64], padding: f64| {
            let mut gathered = Vec::with_capacity(padded(subset.sites.len()));
            gathered.extend(subset.sites.iter().map(|&site| values[site]));
            gathered.resize(padded(gathered.len()), padding);
            gathered
        };
        Region { sums: gather(&self.without, 1.0), counts: gather(&self.counts, 0.0), subset }
    }

    /// The totals over the hole, less the term of the trial's own site, which no longer counts.
    fn in_hole(&self, hole: &Region, trials: &[usize]) -> Result<Vec<f64>> {
        let mut totals = self.totals(hole, trials)?;
        // With a negative `p` that term is zero already.
        if !self.terms.is_local {
            for (total, &site) in totals.iter_mut().zip(trials) {
                let (sum, count) = (self.without[site], self.counts[site]);
                *total -= dispatch!(isa => single_term(isa, &self.terms, sum, count));
            }
        }
        Ok(totals)
    }

    /// For each trial, the sum of a region's terms once the point has moved there.
    fn totals(&self, region: &Region, trials: &[usize]) -> Result<Vec<f64>> {
        let lanes = region.sums.len();
        if lanes == 0 {
            return Ok(vec![0.0; trials.len()]);
        }
        let groups: Vec<_> = trials.chunks(1 + self.sites.block_size() / lanes).collect();
        let parallel = self.sites.allows_threads() && lanes * trials.len() > 200_000;
        let parts = threads::map(groups.len(), parallel, |task| {
            checkpoint()?;
            let block = self.sites.gauges(&region.subset, region.subset.tiles(), groups[task])?;
            Ok(dispatch!(isa => block_totals(isa, &self.terms, region, &block)))
        })?;
        Ok(parts.concat())
    }
}

#[inline(always)]
fn single_term<I: Isa>(_: I, terms: &Terms, sum: f64, count: f64) -> f64 {
    to_lanes(terms.of_sum([I::F64::splat(sum); 4], [I::F64::splat(count); 4]))[0]
}

#[inline(always)]
fn add_weights<I: Isa>(_: I, terms: &Terms, block: &[f64], sums: &mut [f64]) {
    for run in block.chunks_exact(sums.len().max(1)) {
        for first in tile_starts(run.len()) {
            let sum = load_tile::<I::F64>(&sums[first..]);
            let weight = terms.weight(load_tile(&run[first..]));
            store_tile(each!(|sum, weight| sum + weight), &mut sums[first..]);
        }
    }
}

#[inline(always)]
fn block_totals<I: Isa>(_: I, terms: &Terms, region: &Region, block: &[f64]) -> Vec<f64> {
    let mut totals = Vec::with_capacity(block.len() / region.sums.len());
    for run in block.chunks_exact(region.sums.len()) {
        let mut total = I::F64::splat(0.0);
        for first in tile_starts(run.len()) {
            let (sum, gauge) = (load_tile(&region.sums[first..]), load_tile(&run[first..]));
            total =
                total + sum_of(terms.with_point(sum, gauge, load_tile(&region.counts[first..])));
        }
        totals.push(total.sum());
    }
    totals
}
