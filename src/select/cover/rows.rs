//! Candidates named by their rows or by their coordinates.

use crate::control::checkpoint;
use crate::error::{Error, Result, ensure};
use crate::points::Points;

/// Coordinates name a candidate within this share of each column's range, which lets them pass
/// through a text file or 32-bit floats.
const MATCH_TOLERANCE: f64 = 1e-6;

/// Some of the candidates.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Rows<'a> {
    /// Their row numbers.
    Indices(&'a [usize]),
    /// Their coordinates, unscaled, to within a millionth of each column's range.
    Coordinates(&'a Points),
}

impl<'a> From<&'a [usize]> for Rows<'a> {
    fn from(indices: &'a [usize]) -> Self {
        Self::Indices(indices)
    }
}

impl<'a, const N: usize> From<&'a [usize; N]> for Rows<'a> {
    fn from(indices: &'a [usize; N]) -> Self {
        Self::Indices(indices)
    }
}

impl<'a> From<&'a Vec<usize>> for Rows<'a> {
    fn from(indices: &'a Vec<usize>) -> Self {
        Self::Indices(indices)
    }
}

impl<'a> From<&'a Points> for Rows<'a> {
    fn from(coordinates: &'a Points) -> Self {
        Self::Coordinates(coordinates)
    }
}

impl Rows<'_> {
    pub(super) fn resolve(self, argument: &'static str, candidates: &Points) -> Result<Vec<usize>> {
        match self {
            Self::Indices(indices) => {
                let last = candidates.n() - 1;
                let rule = format_args!("hold rows of the candidates, from 0 to {last}");
                indices.iter().try_for_each(|&row| ensure(row <= last, argument, rule, row))?;
                Ok(indices.to_vec())
            }
            Self::Coordinates(points) => {
                points.ensure_columns(argument, "the candidates", candidates.d())?;
                let (lower, upper) = candidates.bounds();
                let tolerance = |(low, high)| MATCH_TOLERANCE * high - MATCH_TOLERANCE * low;
                let tolerances: Vec<f64> = lower.into_iter().zip(upper).map(tolerance).collect();
                let find = |(index, point): (usize, &[f64])| {
                    checkpoint()?;
                    closest_match(point, candidates, &tolerances).ok_or_else(|| {
                        let found = format!("{point:?} at row {index}, which is no candidate");
                        Error::invalid(argument, "be among the candidates", found)
                    })
                };
                points.rows().enumerate().map(find).collect()
            }
        }
    }
}

fn closest_match(point: &[f64], candidates: &Points, tolerances: &[f64]) -> Option<usize> {
    let mut best: Option<(f64, usize)> = None;
    for (row, candidate) in candidates.rows().enumerate() {
        let gaps = point.iter().zip(candidate).map(|(x, y)| (x - y).abs());
        if gaps.clone().zip(tolerances).all(|(gap, &tolerance)| gap <= tolerance) {
            let found = (gaps.sum(), row);
            best = best.filter(|best| *best < found).or(Some(found));
        }
    }
    best.map(|(_, row)| row)
}
