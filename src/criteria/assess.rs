//! Several criteria of one design at once, sharing the work that they have in common.

use super::columns::{max_correlation, stripes};
use super::definition::Definition;
use super::discrepancy::discrepancy;
use super::distance::{
    DistanceSums, coverage_of, default_reciprocal_power, ensure_pairs, least, mesh_ratio_of,
    mindist, nearest_distances,
};
use super::list::{Criterion, Measure, with_definition};
use super::maxpro::maxpro;
use super::mst::{SpanningTree, mst};
use crate::control::portion;
use crate::error::{Result, ensure_positive};
use crate::points::Points;

impl Criterion {
    /// The value that a design is reported with; for maximin, the minimum distance.
    ///
    /// A single point has no pairs: its minimum distance is infinite and its sums are zero.
    pub fn value(self, points: &Points) -> Result<f64> {
        if points.n() == 1 && !matches!(self, Self::Discrepancy(_)) {
            return Ok(if self.higher_is_better() { f64::INFINITY } else { 0.0 });
        }
        Ok(measure(points, &[self.into()])?[0])
    }
}

/// Every criterion of points in the unit cube.
///
/// ```
/// use spacefilling::{Lhs, criteria};
///
/// let design = Lhs::new(30, 3).seed(1).run()?;
/// for (measure, value) in criteria::assess(&design.points)? {
///     println!("{measure:20} {value:.6}");
/// }
/// # Ok::<(), spacefilling::Error>(())
/// ```
pub fn assess(points: &Points) -> Result<Vec<(Measure, f64)>> {
    let measures = Measure::all();
    let values = measure(points, &measures)?;
    Ok(measures.into_iter().zip(values).collect())
}

/// The value of each of `measures`. Those that rest on distances share their passes.
pub fn measure(points: &Points, measures: &[Measure]) -> Result<Vec<f64>> {
    let powers: Vec<f64> = measures.iter().filter_map(|m| distance_power(*m, points.d())).collect();
    powers.iter().try_for_each(|&p| ensure_positive("p", p))?;
    let mut shared = Shared { points, measures, powers, sums: None, tree: None, nearest: None };
    let share = 1.0 / measures.len() as f64;
    (measures.iter().enumerate())
        .map(|(i, &m)| portion(i as f64 * share..(i + 1) as f64 * share, || shared.value(m)))
        .collect()
}

fn distance_power(measure: Measure, d: usize) -> Option<f64> {
    match measure {
        Measure::PhiP(p) => Some(p),
        Measure::ReciprocalDistance => Some(default_reciprocal_power(d)),
        _ => None,
    }
}

/// The passes over the distances, each made on first use.
struct Shared<'a> {
    points: &'a Points,
    measures: &'a [Measure],
    powers: Vec<f64>,
    sums: Option<DistanceSums>,
    tree: Option<SpanningTree>,
    nearest: Option<Vec<f64>>,
}

impl Shared<'_> {
    fn value(&mut self, measure: Measure) -> Result<f64> {
        let power = distance_power(measure, self.points.d());
        let index = self.powers.iter().position(|&p| Some(p) == power).unwrap_or(0);
        Ok(match measure {
            Measure::Discrepancy(kind) => discrepancy(self.points, kind)?,
            Measure::MaxPro => maxpro(self.points, 0.0)?,
            Measure::PhiP(_) => self.sums()?.phi_p(index),
            Measure::ReciprocalDistance => self.sums()?.reciprocal_distance(index),
            Measure::Coverage => coverage_of(self.nearest()?),
            Measure::MeshRatio => mesh_ratio_of(self.nearest()?),
            Measure::MstMean => self.tree()?.mean,
            Measure::MstSd => self.tree()?.sd,
            Measure::MaxCorrelation => max_correlation(self.points)?,
            Measure::Stripes => stripes(self.points)?,
            Measure::Mindist if !self.powers.is_empty() => self.sums()?.mindist,
            Measure::Mindist if self.wants_tree() || self.wants_nearest() => least(self.nearest()?),
            Measure::Mindist => mindist(self.points)?,
            #[allow(unreachable_patterns, reason = "for a listed criterion with no quicker way")]
            listed => {
                ensure_pairs(self.points)?;
                let criterion: Criterion = listed.name().parse()?;
                with_definition!(criterion, definition => definition.value(self.points))?
            }
        })
    }

    fn wants_tree(&self) -> bool {
        self.measures.iter().any(|m| matches!(m, Measure::MstMean | Measure::MstSd))
    }

    fn wants_nearest(&self) -> bool {
        self.measures.iter().any(|m| matches!(m, Measure::Coverage | Measure::MeshRatio))
    }

    fn sums(&mut self) -> Result<&DistanceSums> {
        cached(&mut self.sums, || DistanceSums::new(self.points, &self.powers))
    }

    fn tree(&mut self) -> Result<&SpanningTree> {
        cached(&mut self.tree, || mst(self.points))
    }

    fn nearest(&mut self) -> Result<&[f64]> {
        if self.nearest.is_none() && self.wants_tree() {
            self.nearest = Some(self.tree()?.nearest_distances());
        }
        Ok(cached(&mut self.nearest, || nearest_distances(self.points))?)
    }
}

fn cached<T>(slot: &mut Option<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    match slot {
        Some(value) => Ok(value),
        None => Ok(slot.insert(compute()?)),
    }
}
