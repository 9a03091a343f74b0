//! A start for very many candidates, from passes over samples of them.
//!
//! A pass costs as much as there are sites, yet most sites add next to nothing to the criterion
//! and lie too far from the design to be moved to. Each sample holds the sites nearest the design,
//! and others drawn in proportion to their terms, which then count for those left out.

use super::criterion::Evaluation;
use super::search::Search;
use super::state::State;
use crate::control::report;
use crate::error::Result;
use crate::rng::Rng;
use crate::simd::{Power, dispatch};

/// Sites in a sample for each design point: near ones, and drawn ones.
const NEAR: usize = 48;
const DRAWN: usize = 96;
/// So many sites are drawn however small the design is.
const LEAST_DRAWN: usize = 8192;
/// Sampling ends with a pass that gains less than this share. The noise of a sample is not far
/// below it.
const LEAST_GAIN: f64 = 2e-3;

/// Whether a sample for `n` design points would be a small part of so many sites.
pub(crate) fn is_sampled(sites: usize, n: usize) -> bool {
    sites / 4 >= n.saturating_mul(NEAR + DRAWN).max(LEAST_DRAWN)
}

impl Search<'_> {
    /// Improves the free sites of a start, if the sites are many enough for samples to pay.
    pub fn sampled_start(&self, start: Vec<usize>, rng: &mut Rng) -> Result<Vec<usize>> {
        let (free, mut design) = (start.len(), [&start, self.fixed].concat());
        if self.powers.p > 0.0 || !is_sampled(self.sites.len(), design.len()) {
            return Ok(start);
        }
        let mut current = Evaluation::new(self.sites, &design, self.powers)?;
        while current.value > 0.0 {
            let (kept, counts) = self.draw(&current, &design, rng);
            let sample = self.sites.part(&kept, counts);
            let mut moved: Vec<_> =
                design.iter().map(|site| kept.partition_point(|x| x < site)).collect();
            let evaluation = Evaluation::new(&sample, &moved, self.powers)?;
            let mut state = State::new(&sample, &evaluation, self.powers);
            for slot in 0..free {
                report(0.0)?;
                state.improve(&mut moved, slot, self.neighbors.min(NEAR))?;
            }
            moved.iter_mut().for_each(|site| *site = kept[*site]);
            let next = Evaluation::new(self.sites, &moved, self.powers)?;
            let gain = 1.0 - next.value / current.value;
            if gain > 0.0 {
                (design, current) = (moved, next);
            }
            if gain < LEAST_GAIN {
                break;
            }
        }
        design.truncate(free);
        Ok(design)
    }

    /// The sites of a sample, ascending, and how many candidates each stands for.
    fn draw(
        &self,
        current: &Evaluation,
        design: &[usize],
        rng: &mut Rng,
    ) -> (Vec<usize>, Vec<f64>) {
        let (soft, counts) = (&current.soft[..self.sites.len()], &self.sites.counts);
        let near = *soft.to_vec().select_nth_unstable_by(NEAR * design.len(), f64::total_cmp).1;
        // The root of each term, since the terms will change as the points move.
        let power = Power::new(0.5 * self.powers.q / self.sites.degree());
        let weight =
            |(soft, count): (&f64, &f64)| count * power.of([(soft / current.largest).min(1.0)])[0];
        let mut chances: Vec<f64> =
            dispatch!(_isa => soft.iter().zip(counts).map(weight).collect());
        let drawn = (DRAWN * design.len()).max(LEAST_DRAWN) as f64;
        let factor = drawn / chances.iter().sum::<f64>();
        for (chance, &soft) in chances.iter_mut().zip(soft) {
            *chance = if soft < near { 1.0 } else { (*chance * factor).min(1.0) };
        }
        design.iter().for_each(|&site| chances[site] = 1.0);
        let kept = chances.into_iter().enumerate().filter(|&(_, chance)| rng.uniform() < chance);
        kept.map(|(site, chance)| (site, counts[site] / chance)).unzip()
    }
}
