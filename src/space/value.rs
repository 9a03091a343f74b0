//! One cell of a run, in real units.

use std::fmt;

/// The value of one factor in one run. It compares with `f64` and `&str`, and converts from them.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Value {
    /// A number, in the factor's own units.
    Number(f64),
    /// One of the [labels](super::Factor::labels).
    Label(String),
    /// The factor [does not exist](super::Space::only_if) in this run. It is shown as nothing.
    Missing,
}

impl Value {
    /// The number; NaN for a label or a missing cell, which no comparison holds for.
    pub fn number(&self) -> f64 {
        if let Self::Number(number) = self { *number } else { f64::NAN }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Value {
    fn from(label: &str) -> Self {
        Self::Label(label.into())
    }
}

impl PartialEq<f64> for Value {
    fn eq(&self, other: &f64) -> bool {
        self.number() == *other
    }
}

impl PartialEq<&str> for Value {
    fn eq(&self, other: &&str) -> bool {
        matches!(self, Self::Label(label) if label == other)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(formatter),
            // A precision is meant for numbers, and would cut a label short.
            Self::Label(label) => write!(formatter, "{label:>0$}", formatter.width().unwrap_or(0)),
            Self::Missing => formatter.pad(""),
        }
    }
}
