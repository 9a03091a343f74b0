//! Which swaps are allowed, beyond keeping each column's values.

pub(crate) mod correlation;
pub(super) mod distinct;
pub(super) mod groups;
pub(crate) mod guard;
pub(super) mod orthogonal;
pub(super) mod radii;

use self::correlation::{CorrelationLimits, missed_correlation};
use self::distinct::Distinct;
use self::groups::Groups;
use self::guard::Guard;
use self::radii::Radii;
use crate::criteria::definition::Kind;
use crate::error::{Error, Result, ensure, ensure_at_least};
use crate::points::Points;

#[derive(Clone, Debug, Default)]
pub(crate) struct Rules {
    /// This many equal blocks of rows are each Latin.
    pub slices: Option<usize>,
    /// The leading rows are Latin at each of these counts.
    pub nested: Vec<usize>,
    pub max_correlation: Option<f64>,
    /// No row repeats while another is left. Every column must use its levels evenly.
    pub distinct: bool,
    /// The rows lie at as many distances from the centre as random ones do. The search sets it.
    pub varied_radii: bool,
}

impl Rules {
    pub fn validate(&self, n: usize) -> Result<()> {
        if let Some(slices) = self.slices {
            ensure_at_least("slices", slices, 1)?;
            let rule = format_args!("divide n = {n} into equal blocks");
            ensure(n.is_multiple_of(slices), "slices", rule, slices)?;
            let rule = "be left out with slices, since both say which rows are Latin together";
            ensure(self.nested.is_empty(), "nested", rule, format_args!("{:?}", self.nested))?;
        }
        let rises = self.nested.is_sorted_by(|a, b| a < b);
        let fits = self.nested.iter().all(|size| (1..=n).contains(size));
        let rule = format_args!("be rising numbers of runs, from 1 to n = {n}");
        ensure(rises && fits, "nested", rule, format_args!("{:?}", self.nested))?;
        let limit = self.max_correlation.unwrap_or(0.0);
        ensure((0.0..=1.0).contains(&limit), "max_correlation", "be from 0 to 1", limit)
    }

    /// An argument that sets a rule, if one does; first, that which asks for blocks of rows.
    pub fn argument(&self) -> Option<&'static str> {
        let grouping = self.slices.map(|_| "slices").or(self.nested.first().map(|_| "nested"));
        grouping.or(self.max_correlation.map(|_| "max_correlation"))
    }

    /// Fails if the search has left `points` beyond the limit on correlation.
    pub fn ensure_reached(&self, points: &Points) -> Result<()> {
        let Some(limit) = self.max_correlation else { return Ok(()) };
        let Some(reached) = missed_correlation(points, limit)? else { return Ok(()) };
        Err(Error::Unsolvable(format!(
            "max_correlation = {limit} was not reached: the least found was {reached:.3e}"
        )))
    }

    pub(super) fn groups(&self, n: usize) -> Option<Groups> {
        match self.slices {
            Some(slices) => Groups::sliced(n, slices),
            None => Groups::nested(n, &self.nested),
        }
    }

    /// The rules in force at `points`, whose columns are of these kinds.
    pub(super) fn guard(&self, points: &Points, kinds: &[Kind]) -> Result<Guard> {
        let mut guard = Guard::default();
        if let Some(groups) = self.groups(points.n()) {
            guard.add(groups.rule(kinds));
        }
        if self.varied_radii {
            guard.add(Radii::new(points, kinds));
        }
        if self.distinct {
            guard.add(Distinct::new(points, kinds));
        }
        if let Some(limit) = self.max_correlation {
            guard.add(CorrelationLimits::new(points, limit)?);
        }
        Ok(guard)
    }
}
