//! Repeated candidates.

use std::collections::{HashMap, HashSet};
use std::hash::{Hash, Hasher};

use crate::control::checkpoint;
use crate::error::{Error, Result};
use crate::points::Points;

/// A row of finite values, as a key.
#[derive(PartialEq)]
struct Row<'a>(&'a [f64]);

impl Eq for Row<'_> {}

impl Hash for Row<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        for x in self.0 {
            // Adding zero turns -0 into 0.
            hasher.write_u64((x + 0.0).to_bits());
        }
    }
}

/// For each row, the first row that equals it.
pub(crate) fn first_copies<'a>(rows: impl Iterator<Item = &'a [f64]>) -> Result<Vec<usize>> {
    let mut seen = HashMap::with_capacity(rows.size_hint().0);
    let first = |(index, row)| {
        if index % 1024 == 1023 {
            checkpoint()?;
        }
        Ok(*seen.entry(Row(row)).or_insert(index))
    };
    rows.enumerate().map(first).collect()
}

/// Reads no more candidates than it takes to find `asked` distinct ones.
pub(crate) fn ensure_distinct(
    argument: &'static str,
    asked: usize,
    candidates: &Points,
) -> Result<()> {
    let mut seen = HashSet::new();
    let enough = candidates.rows().any(|row| seen.insert(Row(row)) && seen.len() >= asked);
    if enough { Ok(()) } else { Err(too_few_candidates(argument, asked, seen.len())) }
}

pub(crate) fn too_few_candidates(argument: &'static str, asked: usize, distinct: usize) -> Error {
    let rule = format!("be at most {distinct}, the number of distinct candidates to choose from");
    Error::invalid(argument, rule, asked)
}
