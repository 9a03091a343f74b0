//! The same criteria for many designs.

use std::borrow::Borrow;

use super::assess::measure;
use super::list::Measure;
use crate::control::{report, unreported};
use crate::error::{Error, Result, ensure};
use crate::points::Points;
use crate::threads;

/// The coordinate pairs in one task: about a third of a millisecond for each criterion.
const TASK_WORK: usize = 2_000_000;

/// For each of `measures`, its value for each design. Designs are judged in parallel.
///
/// ```
/// use spacefilling::Lhs;
/// use spacefilling::criteria::{Measure, screen};
///
/// let draw = |seed| Lhs::new(20, 2).seed(seed).run().map(|sample| sample.points);
/// let designs = (0..100).map(draw).collect::<Result<Vec<_>, _>>()?;
/// let values = screen(&designs, &[Measure::Mindist, Measure::MaxPro])?;
/// assert_eq!((values.len(), values[0].len()), (2, 100));
/// # Ok::<(), spacefilling::Error>(())
/// ```
pub fn screen(designs: &[Points], measures: &[Measure]) -> Result<Vec<Vec<f64>>> {
    let size = designs.first().map_or([1, 1], |first| [first.n(), first.d()]);
    screen_each(0..designs.len(), size, measures, |index| Ok(&designs[index]))
}

/// As [`screen_each`], after mapping `bounds` to the unit cube. Without them, a design that leaves
/// the cube is mapped by its own ranges if `rescale` is set; the flag says whether any was.
#[cfg(feature = "python")]
pub(crate) fn screen_rescaled(
    indices: std::ops::Range<usize>,
    measures: &[Measure],
    bounds: Option<&(Vec<f64>, Vec<f64>)>,
    rescale: bool,
    design: impl Fn(usize) -> Result<Points> + Sync,
) -> Result<(Vec<Vec<f64>>, bool)> {
    let rescaled = std::sync::OnceLock::new();
    let in_unit_cube = |index| match (design(index)?, bounds) {
        (points, Some((lower, upper))) => points.to_unit_cube(lower, upper),
        (points, None) if !rescale || points.in_unit_cube() => Ok(points),
        (points, None) => points.rescaled().inspect(|_| *rescaled.get_or_init(|| ())),
    };
    let first = indices.clone().next().and_then(|index| design(index).ok());
    let size = first.map_or([1, 1], |first| [first.n(), first.d()]);
    Ok((screen_each(indices, size, measures, in_unit_cube)?, rescaled.get().is_some()))
}

/// As [`screen`], for designs of about the given `n` and `d` that are fetched one at a time.
pub(crate) fn screen_each<P: Borrow<Points>>(
    indices: std::ops::Range<usize>,
    [n, d]: [usize; 2],
    measures: &[Measure],
    design: impl Fn(usize) -> Result<P> + Sync,
) -> Result<Vec<Vec<f64>>> {
    ensure(!measures.is_empty(), "criteria", "name at least one criterion", "none")?;
    let per_task = (TASK_WORK / (n + 64).saturating_mul(n).saturating_mul(d).max(1)).clamp(1, 512);
    let tasks = indices.len().div_ceil(per_task);
    let parts = threads::map(tasks, true, |task| {
        report(task as f64 / tasks as f64)?;
        let mut values = Vec::with_capacity(per_task * measures.len());
        for index in indices.clone().skip(task * per_task).take(per_task) {
            let found = unreported(|| measure(design(index)?.borrow(), measures));
            values.extend(found.map_err(|error| in_design(index, error))?);
        }
        Ok(values)
    })?;
    let column = |k| {
        parts.iter().flat_map(|part| part.iter().skip(k).step_by(measures.len())).copied().collect()
    };
    Ok((0..measures.len()).map(column).collect())
}

fn in_design(index: usize, error: Error) -> Error {
    match error {
        Error::Invalid { argument, rule, value } => {
            Error::Invalid { argument, rule, value: format!("{value} in design {index}") }
        }
        Error::Unsolvable(cause) => Error::Unsolvable(format!("in design {index}, {cause}")),
        other => other,
    }
}
