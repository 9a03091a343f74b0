//! `Space`: named factors, and what ties them together.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::constraint::{Count, Linear, Predicate, Relation};
use super::correlation::Correlation;
use super::factor::Factor;
use super::value::Value;
use crate::error::{Error, Result, ensure};
use crate::points::Points;

/// Where a missing cell lies in the unit cube.
pub(super) const MISSING: f64 = 0.5;
/// How far given runs may miss a linear constraint, relative to its terms: files are rounded.
const TOLERANCE: f64 = 1e-9;

/// Named factors in their own units, and the constraints between them.
///
/// ```
/// use spacefilling::space::{Factor, Space};
///
/// let space = Space::new([
///     ("temp", Factor::range(20.0, 80.0)),
///     ("solver", Factor::labels(["cg", "gmres"])),
/// ])?
/// .require(&["solver", "temp"], |x| x[0] == "cg" || x[1].number() < 50.0)?;
///
/// let runs = [[35.0.into(), "gmres".into()], [80.0.into(), "gmres".into()]];
/// assert_eq!(space.to_unit(&runs)?.row(0), [0.25, 0.75]);
/// assert_eq!(space.allows(&runs)?, [true, false]);
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Space {
    pub(crate) names: Vec<String>,
    pub(crate) factors: Vec<Factor>,
    pub(crate) linear: Vec<Linear>,
    pub(crate) counts: Vec<Count>,
    pub(crate) predicates: Vec<Predicate>,
    /// The columns that exist only where a predicate holds, each after those that it reads.
    pub(crate) conditions: Vec<(usize, Predicate)>,
    pub(crate) correlation: Option<Correlation>,
}

impl Space {
    /// These factors, with no constraint.
    pub fn new(factors: impl IntoIterator<Item = (impl Into<String>, Factor)>) -> Result<Self> {
        let (names, factors) = factors.into_iter().map(|(name, f)| (name.into(), f)).unzip();
        let space = Self::trusted(names, factors);
        ensure(space.d() > 0, "factors", "have at least one factor", "none")?;
        let mut seen = std::collections::HashSet::new();
        for (name, factor) in space.names.iter().zip(&space.factors) {
            let twice = format_args!("{name:?} twice");
            ensure(seen.insert(name), "factors", "have different names", twice)?;
            factor.validate(name)?;
        }
        Ok(space)
    }

    pub(crate) fn trusted(names: Vec<String>, factors: Vec<Factor>) -> Self {
        Self {
            names,
            factors,
            linear: Vec::new(),
            counts: Vec::new(),
            predicates: Vec::new(),
            conditions: Vec::new(),
            correlation: None,
        }
    }

    /// Keeps the sum of `coefficient * factor`, in real units, at or below `bound`.
    pub fn at_most(self, terms: &[(&str, f64)], bound: f64) -> Result<Self> {
        self.with_linear(terms, 1.0, Relation::AtMost, bound)
    }

    /// Keeps the sum at or above `bound`.
    pub fn at_least(self, terms: &[(&str, f64)], bound: f64) -> Result<Self> {
        self.with_linear(terms, -1.0, Relation::AtMost, bound)
    }

    /// Keeps the sum at `total`, as the parts of a mixture are.
    pub fn equal(self, terms: &[(&str, f64)], total: f64) -> Result<Self> {
        self.with_linear(terms, 1.0, Relation::Equal, total)
    }

    fn with_linear(
        mut self,
        terms: &[(&str, f64)],
        sign: f64,
        relation: Relation,
        bound: f64,
    ) -> Result<Self> {
        let columns = self.numeric_columns("terms", terms.iter().map(|term| term.0))?;
        let is_finite = terms.iter().all(|term| term.1.is_finite()) && bound.is_finite();
        let given = format!("{terms:?} against {bound}");
        ensure(is_finite, "terms", "be finite", &given)?;
        let pairs = columns.into_iter().zip(terms.iter().map(|term| sign * term.1));
        let terms = Vec::from_iter(pairs.filter(|term| term.1 != 0.0));
        ensure(!terms.is_empty(), "terms", "depend on a factor", given)?;
        self.linear.push(Linear { terms, relation, bound: sign * bound });
        Ok(self)
    }

    /// Limits how many of these factors are other than zero: `0..=2` for mixtures of two parts.
    pub fn count(mut self, names: &[&str], allowed: RangeInclusive<usize>) -> Result<Self> {
        let columns = self.numeric_columns("names", names.iter().copied())?;
        self.counts.push(Count { columns, allowed });
        Ok(self)
    }

    /// Allows only the runs that `holds` is true for. It is given the factors `reads`, in that order.
    ///
    /// A predicate is met by trial, down to about a millionth of what the linear constraints allow.
    pub fn require(
        mut self,
        reads: &[&str],
        holds: impl Fn(&[Value]) -> bool + Send + Sync + 'static,
    ) -> Result<Self> {
        self.predicates.push(self.predicate(reads, holds)?);
        Ok(self)
    }

    /// Lets the factor `name` exist only where `holds` is true of the factors `reads`.
    ///
    /// Elsewhere it is [`Value::Missing`], and 0.5 in the unit cube. It adds nothing to a sum there,
    /// and a linear constraint lapses once all the terms of one sign are missing.
    pub fn only_if(
        mut self,
        name: &str,
        reads: &[&str],
        holds: impl Fn(&[Value]) -> bool + Send + Sync + 'static,
    ) -> Result<Self> {
        let (column, condition) = (self.column("name", name)?, self.predicate(reads, holds)?);
        let is_used = condition.reads.contains(&column)
            || self
                .conditions
                .iter()
                .any(|(k, other)| *k == column || other.reads.contains(&column));
        let rule = "get one condition, before any condition reads it";
        ensure(!is_used, "name", rule, format_args!("{name:?}"))?;
        self.conditions.push((column, condition));
        Ok(self)
    }

    /// Sets the rank correlations of pairs of factors, all at once. Other pairs get none.
    ///
    /// A correlated factor must have numbers, no condition, and no constraint that reads it.
    pub fn correlation(mut self, pairs: &[(&str, &str, f64)]) -> Result<Self> {
        let mut found = Vec::new();
        for &(first, second, r) in pairs {
            let columns = self.numeric_columns("correlation", [first, second])?;
            found.push(([columns[0], columns[1]], r));
        }
        self.correlation =
            (!pairs.is_empty()).then(|| Correlation::new(&self.names, &found)).transpose()?;
        Ok(self)
    }

    fn predicate(
        &self,
        reads: &[&str],
        holds: impl Fn(&[Value]) -> bool + Send + Sync + 'static,
    ) -> Result<Predicate> {
        let reads = reads.iter().map(|name| self.column("reads", name));
        let (reads, factors) = (reads.collect::<Result<Vec<_>>>()?, self.factors.clone());
        let columns = reads.clone();
        let judge = Arc::new(move |points: &Points, present: &[bool]| {
            Ok(values(&factors, &columns, points, present)?.iter().map(|run| holds(run)).collect())
        });
        Ok(Predicate { reads, judge })
    }

    fn column(&self, argument: &'static str, name: &str) -> Result<usize> {
        let found = self.names.iter().position(|own| own == name);
        found.ok_or_else(|| Error::unknown(argument, name, self.names.iter().map(String::as_str)))
    }

    fn numeric_columns<'a>(
        &self,
        argument: &'static str,
        names: impl IntoIterator<Item = &'a str>,
    ) -> Result<Vec<usize>> {
        let mut columns = Vec::new();
        for name in names {
            let (column, name) = (self.column(argument, name)?, format!("{name:?}"));
            let rule = "name factors with numbers, not labels";
            ensure(self.factors[column].is_numeric(), argument, rule, &name)?;
            ensure(
                !columns.contains(&column),
                argument,
                "name a factor only once",
                name + " twice",
            )?;
            columns.push(column);
        }
        Ok(columns)
    }

    /// The names of the factors, in order.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of factors.
    pub fn d(&self) -> usize {
        self.factors.len()
    }

    /// The runs at points of the unit cube, whatever the constraints say.
    pub fn from_unit(&self, points: &Points) -> Result<Vec<Vec<Value>>> {
        self.ensure_holds(points)?;
        let all = Vec::from_iter(0..self.d());
        values(&self.factors, &all, points, &self.present(points, &all)?)
    }

    pub(super) fn ensure_holds(&self, points: &Points) -> Result<()> {
        ensure(points.d() == self.d(), "points", "have a column for each factor", points.d())?;
        points.ensure_in_unit_cube("points")
    }

    /// Runs as points in the unit cube, where level `i` of `L` lies at `(i + 1/2) / L`.
    pub fn to_unit(&self, runs: &[impl AsRef<[Value]>]) -> Result<Points> {
        let (d, mut places) = (self.d(), Vec::new());
        let refusal = |at: usize, value: &Value| {
            let (row, name, factor) = (at / d, &self.names[at % d], &self.factors[at % d]);
            let rule = format_args!("have a value of {factor:?} for {name:?} in row {row}");
            Error::invalid("runs", rule, format_args!("{value:?}"))
        };
        for run in runs.iter().map(AsRef::as_ref) {
            ensure(run.len() == d, "runs", "have a value for each factor", run.len())?;
            for (value, factor) in run.iter().zip(&self.factors) {
                let place =
                    if *value == Value::Missing { Some(MISSING) } else { factor.place(value)? };
                places.push(place.ok_or_else(|| refusal(places.len(), value))?);
            }
        }
        let mut points = Points::named("runs", places, d)?;
        let present = self.present(&points, &Vec::from_iter(0..d))?;
        for (at, value) in runs.iter().flat_map(AsRef::as_ref).enumerate() {
            if !present[at] {
                points.as_mut_slice()[at] = MISSING;
            } else if *value == Value::Missing {
                return Err(refusal(at, value));
            }
        }
        Ok(points)
    }

    /// Whether each run meets all constraints; linear ones to within 1e-9 of their terms.
    pub fn allows(&self, runs: &[impl AsRef<[Value]>]) -> Result<Vec<bool>> {
        let points = self.to_unit(runs)?;
        let present = self.present(&points, &Vec::from_iter(0..self.d()))?;
        let meets = |(run, present): (&[Value], &[bool])| {
            let number = |(value, &is): (&Value, &bool)| if is { value.number() } else { f64::NAN };
            self.meets(&Vec::from_iter(run.iter().zip(present).map(number)), TOLERANCE)
        };
        let rows = runs.iter().map(AsRef::as_ref).zip(present.chunks_exact(self.d()));
        let mut allowed = Vec::from_iter(rows.map(meets));
        self.apply_predicates(&points, &present, &mut allowed)?;
        Ok(allowed)
    }

    /// Whether a run in real units meets the constraints that are not predicates.
    pub(crate) fn meets(&self, numbers: &[f64], tolerance: f64) -> bool {
        self.linear.iter().all(|linear| linear.miss(numbers, tolerance) == 0.0)
            && self.counts.iter().all(|count| count.miss(numbers) == 0)
    }

    /// Strikes out the rows that a predicate refuses. Each sees only the rows allowed so far.
    pub(super) fn apply_predicates(
        &self,
        points: &Points,
        present: &[bool],
        allowed: &mut [bool],
    ) -> Result<()> {
        let d = self.d();
        for predicate in &self.predicates {
            let rows = Vec::from_iter((0..points.n()).filter(|&row| allowed[row]));
            if !rows.is_empty() {
                let cells = rows.iter().flat_map(|row| &present[row * d..][..d]).copied();
                let answers = (predicate.judge)(&points.select(&rows), &Vec::from_iter(cells))?;
                rows.iter().zip(answers).for_each(|(&row, holds)| allowed[row] = holds);
            }
        }
        Ok(())
    }

    /// For each cell, whether it exists, by the conditions on `columns`.
    pub(super) fn present(&self, points: &Points, columns: &[usize]) -> Result<Vec<bool>> {
        let mut present = vec![true; points.as_slice().len()];
        for (column, condition) in self.conditions.iter().filter(|(k, _)| columns.contains(k)) {
            for (row, holds) in (condition.judge)(points, &present)?.into_iter().enumerate() {
                present[row * self.d() + column] = holds;
            }
        }
        Ok(present)
    }

    /// Refuses a correlation on a factor whose ranks something else decides.
    pub(crate) fn ensure_free_to_correlate(&self) -> Result<()> {
        let is_read = self.read_by_constraints();
        for &column in self.correlation.iter().flat_map(|known| &known.columns) {
            let name = format!("'{}'", self.names[column]);
            let rule = "leave out factors that a constraint reads, as it would change their ranks";
            ensure(!is_read[column], "correlation", rule, &name)?;
            let rule = "leave out factors that exist in only some runs";
            ensure(!self.is_conditional(column), "correlation", rule, &name)?;
            ensure(self.factors[column].count() != 1, "correlation", "leave out constants", &name)?;
        }
        Ok(())
    }

    /// The space in which the correlated factors are independent and continuous.
    pub(super) fn independent(&self) -> Self {
        let mut space = Self { correlation: None, ..self.clone() };
        let correlated = self.correlation.iter().flat_map(|known| &known.columns);
        correlated.for_each(|&column| space.factors[column] = Factor::range(0.0, 1.0));
        space
    }

    pub(super) fn is_conditional(&self, column: usize) -> bool {
        self.conditions.iter().any(|condition| condition.0 == column)
    }

    pub(super) fn is_constrained(&self) -> bool {
        !(self.linear.is_empty() && self.counts.is_empty() && self.predicates.is_empty())
    }

    /// For each column, whether feasibility depends on it, be it through a condition.
    pub(super) fn read_by_constraints(&self) -> Vec<bool> {
        let mut is_read = vec![false; self.d()];
        let linear = self.linear.iter().flat_map(|linear| linear.terms.iter().map(|term| &term.0));
        let counted = self.counts.iter().flat_map(|count| &count.columns);
        let judged = self.predicates.iter().flat_map(|predicate| &predicate.reads);
        linear.chain(counted).chain(judged).for_each(|&column| is_read[column] = true);
        for (column, condition) in self.conditions.iter().rev() {
            if is_read[*column] {
                condition.reads.iter().for_each(|&parent| is_read[parent] = true);
            }
        }
        is_read
    }
}

/// The values of each row in `columns`.
fn values(
    factors: &[Factor],
    columns: &[usize],
    points: &Points,
    present: &[bool],
) -> Result<Vec<Vec<Value>>> {
    let mut runs = vec![Vec::new(); points.n()];
    for &column in columns {
        let found = factors[column].values(&Vec::from_iter(points.column(column)))?;
        for (row, value) in found.into_iter().enumerate() {
            runs[row].push(if present[row * points.d() + column] { value } else { Value::Missing });
        }
    }
    Ok(runs)
}
