//! Coverage designs (Royle and Nychka 1998).

mod criterion;
mod metric;
mod rows;
pub(crate) mod sample;
mod search;
mod sites;
mod state;
#[cfg(test)]
mod tests;

use criterion::{Evaluation, Powers};
pub use metric::{Metric, Scale};
pub use rows::Rows;
use search::Search;
pub use search::{CoverRun, CoverSwap};
use sites::Sites;

use crate::driver::Driver;
use crate::error::{Error, Result, ensure, ensure_at_least, ensure_positive};
use crate::geometry::too_few_candidates;
use crate::points::Points;
use crate::rng::{Rng, seed_or_fresh};
use crate::setters::setters;

/// The criterion that [`Cover`] lowers: `(sum over x of (sum over y of distance^p)^(q/p))^(1/q)`,
/// where `y` runs over the design and `x` over the candidates that are not in it.
///
/// ```
/// use spacefilling::{Points, select::CoverCriterion};
///
/// let candidates = Points::from_rows(&[[0.0], [3.0], [7.0]])?;
/// let value = CoverCriterion::default().q(2.0).value(&[1], &candidates)?;
/// assert!((value - 5.0).abs() < 1e-12);
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct CoverCriterion<'a> {
    powers: Powers,
    metric: Metric<'a>,
    scale: Scale,
}

impl Default for CoverCriterion<'_> {
    fn default() -> Self {
        let powers = Powers { p: Self::DEFAULT_P, q: Self::DEFAULT_Q };
        Self { powers, metric: Metric::default(), scale: Scale::default() }
    }
}

impl<'a> CoverCriterion<'a> {
    /// The default of [`CoverCriterion::p`].
    pub const DEFAULT_P: f64 = -20.0;
    /// The default of [`CoverCriterion::q`].
    pub const DEFAULT_Q: f64 = 20.0;

    setters! {
        /// The more negative, the more only the nearest design point counts. It cannot be zero.
        p(p: f64) => powers.p = p;
        /// The larger, the more only the worst covered candidate counts. It must be positive.
        q(q: f64) => powers.q = q;
        /// How distances are measured.
        metric(metric: Metric<'a>);
        /// How columns are scaled first.
        scale(scale: Scale);
    }

    /// The criterion of a design. Its coordinates need not be candidates, unless the metric is a
    /// matrix. A repeated design point counts once.
    pub fn value<'b>(&self, design: impl Into<Rows<'b>>, candidates: &Points) -> Result<f64> {
        let (rows, extra) = match (design.into(), self.metric) {
            (rows @ Rows::Indices(_), _) | (rows, Metric::Matrix(_)) => {
                (rows.resolve("x", candidates)?, None)
            }
            (Rows::Coordinates(points), _) => {
                points.ensure_columns("x", "the candidates", candidates.d())?;
                self.metric.validate("x", points, &self.scale)?;
                ((candidates.n()..candidates.n() + points.n()).collect(), Some(points))
            }
        };
        ensure(!rows.is_empty(), "x", "have a point", "none")?;
        let (sites, _) = self.sites(candidates, extra)?;
        let mut design: Vec<usize> = rows.iter().map(|&row| sites.site_of_row[row]).collect();
        design.sort_unstable();
        design.dedup();
        Ok(Evaluation::new(&sites, &design, self.powers)?.value)
    }

    /// The sites of the candidates and of any further points, and the center and spread.
    fn sites(
        &self,
        candidates: &Points,
        extra: Option<&Points>,
    ) -> Result<(Sites<'a>, [Vec<f64>; 2])> {
        let Powers { p, q } = self.powers;
        ensure(p.is_normal(), "p", "be finite and not zero", p)?;
        ensure_positive("q", q)?;
        self.metric.validate("candidates", candidates, &self.scale)?;
        let (center, spread) = self.scale.fit(candidates)?;
        let rows = candidates.rows().chain(extra.into_iter().flat_map(Points::rows));
        let (mid, width) = (&center, &spread);
        let values = rows.flat_map(|row| (0..row.len()).map(move |k| (row[k] - mid[k]) / width[k]));
        let points = Points::named("scaled candidates", values.collect(), candidates.d())?;
        Ok((Sites::new(points, candidates.n(), self.metric)?, [center, spread]))
    }
}

/// Chooses the candidates that leave all others close to one of them, by swapping.
///
/// Each pass takes the design points in turn, and moves each to the nearby candidate that lowers
/// the [`CoverCriterion`] criterion most.
///
/// ```
/// use spacefilling::{Lhs, select::Cover};
///
/// let candidates = Lhs::new(500, 2).seed(1).run()?.points;
/// let design = Cover::new(&candidates, 10).fixed(&[0, 1]).seed(1).run()?;
/// assert_eq!(design.best().indices[10..], [0, 1]);
/// assert!(design.best().minimax < 0.25);
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Cover<'a> {
    candidates: &'a Points,
    n: usize,
    criterion: CoverCriterion<'a>,
    fixed: Rows<'a>,
    start: Option<Rows<'a>>,
    neighbors: Option<usize>,
    restarts: usize,
    passes: usize,
    seed: Option<u64>,
}

/// What [`Cover`] found.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct CoverDesign {
    /// The best design, unscaled: the chosen points, then the fixed ones.
    pub points: Points,
    /// The search from each start, best first.
    pub restarts: Vec<CoverRun>,
    /// What was subtracted from each column.
    pub center: Vec<f64>,
    /// What each column was then divided by.
    pub spread: Vec<f64>,
    /// The seed that was used.
    pub seed: u64,
}

impl CoverDesign {
    /// The search that gave [`CoverDesign::points`].
    pub fn best(&self) -> &CoverRun {
        &self.restarts[0]
    }
}

impl<'a> Cover<'a> {
    /// The default of [`Cover::neighbors`].
    pub const DEFAULT_NEIGHBORS: usize = 100;
    /// The default of [`Cover::passes`].
    pub const DEFAULT_PASSES: usize = 50;

    /// Chooses `n` of the candidates, besides any fixed ones.
    pub fn new(candidates: &'a Points, n: usize) -> Self {
        Self {
            candidates,
            n,
            criterion: CoverCriterion::default(),
            fixed: Rows::Indices(&[]),
            start: None,
            neighbors: Some(Self::DEFAULT_NEIGHBORS),
            restarts: 1,
            passes: Self::DEFAULT_PASSES,
            seed: None,
        }
    }

    setters! {
        /// The powers, the metric and the scale.
        criterion(criterion: CoverCriterion<'a>);
        /// Candidates that are in the design whatever happens.
        fixed(fixed: impl Into<Rows<'a>>) => fixed = fixed.into();
        /// The `n` candidates that the first search starts from. Fixed ones among them are ignored.
        start(start: impl Into<Rows<'a>>) => start = Some(start.into());
        /// How many of the nearest candidates a point may move to. `None` allows all.
        neighbors(neighbors: Option<usize>);
        /// How many searches to make in all, each from its own start.
        restarts(restarts: usize);
        /// The most passes over the design in one search.
        passes(passes: usize);
        /// Fixes the design. Without a seed, each run draws a fresh one.
        seed(seed: u64) => seed = Some(seed);
    }

    /// Searches.
    pub fn run(&self) -> Result<CoverDesign> {
        let (n, neighbors) = (self.n, self.neighbors.unwrap_or(usize::MAX));
        ensure_at_least("n", n, 1)?;
        ensure_at_least("neighbors", neighbors, 1)?;
        let (mut sites, [center, spread]) = self.criterion.sites(self.candidates, None)?;
        let fixed = self.claim("fixed", self.fixed, &[], &mut sites)?;
        if n > sites.len() - fixed.len() {
            return Err(too_few_candidates("n", n, sites.len() - fixed.len()));
        }
        let driver = Driver::keeping_all(self.restarts, 512.0 + 256.0 * (n + fixed.len()) as f64)?;
        let start = self.start.map(|rows| self.claim("start", rows, &fixed, &mut sites));
        let start = start.transpose()?;
        if let Some(start) = &start {
            let rule = format_args!("have n = {n} points besides the fixed ones");
            ensure(start.len() == n, "start", rule, start.len())?;
        }
        let (powers, passes) = (self.criterion.powers, self.passes);
        let search = Search { sites: &sites, powers, fixed: &fixed, neighbors, max_passes: passes };
        let seed = seed_or_fresh(self.seed);
        let mut runs = driver.side_by_side(sites.allows_threads(), |run, _| match &start {
            Some(start) if run == 0 => search.descend(start),
            _ => {
                let rng = &mut Rng::for_task(seed, run as u64);
                search.descend(&search.sampled_start(search.spread_start(n, rng)?, rng)?)
            }
        })?;
        runs.sort_by(|a, b| a.value.total_cmp(&b.value));
        let points = self.candidates.select(&runs[0].indices);
        Ok(CoverDesign { points, restarts: runs, center, spread, seed })
    }

    /// The sites of the given rows, but for those in `skip`. Each row then stands for its copies.
    fn claim(
        &self,
        argument: &'static str,
        rows: Rows,
        skip: &[usize],
        sites: &mut Sites,
    ) -> Result<Vec<usize>> {
        let (mut claimed, mut seen) = (Vec::new(), vec![false; sites.len()]);
        for row in rows.resolve(argument, self.candidates)? {
            let site = sites.site_of_row[row];
            if skip.contains(&site) {
                continue;
            }
            if std::mem::replace(&mut seen[site], true) {
                let found = format!("the point of candidate {row} twice");
                return Err(Error::invalid(argument, "hold distinct points", found));
            }
            sites.rows[site] = row;
            claimed.push(site);
        }
        Ok(claimed)
    }
}
