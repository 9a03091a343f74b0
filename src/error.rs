//! The one error type of the crate, and the argument checks that produce it.

use std::fmt::Display;

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument breaks a rule.
    #[error("{argument} must {rule}, got {value}")]
    #[non_exhaustive]
    Invalid {
        /// The name of the argument.
        argument: &'static str,
        /// What is asked of it.
        rule: String,
        /// What was given.
        value: String,
    },
    /// The job cannot fit in this machine's memory. Nothing was allocated.
    #[error("{job} is too large: it needs about {} of memory", in_units(*bytes))]
    #[non_exhaustive]
    TooLarge {
        /// What was asked for.
        job: String,
        /// The memory it would take.
        bytes: f64,
    },
    /// The arguments are valid one by one, but no result exists for them.
    #[error("{0}")]
    Unsolvable(String),
    /// The monitor given to [`supervise`](crate::supervise) asked to stop.
    #[error("cancelled")]
    Cancelled,
    /// The caller's own criterion or metric failed.
    #[error(transparent)]
    Callback(Box<dyn std::error::Error + Send + Sync>),
}

/// Such as "6.7 GB".
fn in_units(bytes: f64) -> String {
    let sizes = [("MB", 1e6), ("GB", 1e9), ("TB", 1e12), ("PB", 1e15)];
    match sizes.iter().find(|(_, size)| bytes < 999.95 * size) {
        Some((unit, size)) => format!("{:.1} {unit}", bytes / size),
        None => format!("{bytes:.1e} bytes"),
    }
}

impl Error {
    /// Reads as "`argument` must `rule`, got `value`".
    pub(crate) fn invalid(argument: &'static str, rule: impl Display, value: impl Display) -> Self {
        Self::Invalid { argument, rule: rule.to_string(), value: value.to_string() }
    }

    /// For a name that is none of `valid`.
    pub(crate) fn unknown<'a>(
        argument: &'static str,
        name: &str,
        valid: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let valid = valid.into_iter().collect::<Vec<_>>().join(", ");
        Self::invalid(argument, format!("be one of {valid}"), format!("{name:?}"))
    }
}

/// Fails with "`argument` must `rule`, got `value`" unless the rule `holds`.
pub(crate) fn ensure(
    holds: bool,
    argument: &'static str,
    rule: impl Display,
    value: impl Display,
) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::invalid(argument, rule, value)) }
}

pub(crate) fn ensure_at_least(argument: &'static str, value: usize, least: usize) -> Result<()> {
    ensure(value >= least, argument, format_args!("be at least {least}"), value)
}

pub(crate) fn ensure_positive(argument: &'static str, value: f64) -> Result<()> {
    ensure(value > 0.0 && value.is_finite(), argument, "be positive and finite", value)
}

pub(crate) fn ensure_not_negative(argument: &'static str, value: f64) -> Result<()> {
    ensure(value >= 0.0 && value.is_finite(), argument, "be finite and not negative", value)
}
