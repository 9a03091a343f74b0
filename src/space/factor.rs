//! The kinds of factor, each a map between the unit interval and its own values.

use std::fmt;
use std::sync::Arc;

use super::value::Value;
use crate::error::{Result, ensure};
use crate::optimize::problem::Kind;
use crate::points::{centre, stratum};

/// Spreadsheets keep 15 digits, which may put a bound just outside its range.
pub(super) const ROUNDING: f64 = 1e-13;
/// Beyond this, a float no longer tells the centre of one level from that of the next.
const LARGEST_INTEGER: i64 = 100_000_000_000_000;
const LEAST_TAIL: f64 = f64::EPSILON / 2.0;

/// Takes many probabilities at once, since a call into Python is slow.
pub(crate) type Quantiles = Arc<dyn Fn(&[f64]) -> Result<Vec<f64>> + Send + Sync>;

/// The values that one input of a simulator may take. [`Space::new`](super::Space::new) checks it.
#[derive(Clone)]
pub struct Factor(pub(crate) Domain);

#[derive(Clone)]
pub(crate) enum Domain {
    Range(f64, f64),
    Log(f64, f64),
    Integer(i64, i64),
    /// In rising order.
    Levels(Vec<f64>),
    Labels(Vec<String>),
    Distribution(Quantiles),
}

impl Factor {
    /// Any number from `low` to `high`. Equal bounds give a constant, which no criterion sees.
    pub fn range(low: f64, high: f64) -> Self {
        Self(Domain::Range(low, high))
    }

    /// A positive range whose runs are spread evenly over its orders of magnitude.
    pub fn log(low: f64, high: f64) -> Self {
        Self(Domain::Log(low, high))
    }

    /// The whole numbers from `low` to `high`, both included.
    pub fn integer(low: i64, high: i64) -> Self {
        Self(Domain::Integer(low, high))
    }

    /// These numbers, spread by rank: among 10, 20 and 40, the 20 is as far from either.
    pub fn levels(levels: impl IntoIterator<Item = f64>) -> Self {
        let mut levels = Vec::from_iter(levels);
        levels.sort_unstable_by(f64::total_cmp);
        Self(Domain::Levels(levels))
    }

    /// These labels, which have no order.
    pub fn labels(labels: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(Domain::Labels(labels.into_iter().map(Into::into).collect()))
    }

    /// Runs spread evenly over the quantiles of a distribution, given as its inverse CDF.
    pub fn distribution(quantile: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self(Domain::Distribution(Arc::new(move |all| {
            Ok(all.iter().map(|&p| quantile(p)).collect())
        })))
    }

    pub(super) fn validate(&self, name: &str) -> Result<()> {
        let (holds, rule) = match &self.0 {
            &Domain::Range(low, high) => {
                (low <= high && (high - low).is_finite(), "have finite bounds with low <= high")
            }
            &Domain::Log(low, high) => {
                let has_width = low == high || libm::log10(low) < libm::log10(high);
                (low > 0.0 && has_width && high.is_finite(), "have bounds with 0 < low <= high")
            }
            &Domain::Integer(low, high) => (
                -LARGEST_INTEGER <= low && low <= high && high <= LARGEST_INTEGER,
                "have bounds with -1e14 <= low <= high <= 1e14",
            ),
            Domain::Levels(levels) => (
                !levels.is_empty()
                    && levels.iter().all(|level| level.is_finite())
                    && levels.is_sorted_by(|a, b| a < b),
                "have at least one level, all finite and different",
            ),
            Domain::Labels(labels) => {
                let distinct = std::collections::HashSet::<_>::from_iter(labels).len();
                (distinct == labels.len().max(1), "have at least one label, all different")
            }
            Domain::Distribution(_) => (self.numbers(&[0.5]).is_ok(), "have a finite median"),
        };
        ensure(holds, "factor", rule, format_args!("{self:?} for {name:?}"))
    }

    /// The number of levels; zero for a continuous factor.
    pub(crate) fn count(&self) -> usize {
        match &self.0 {
            Domain::Range(low, high) | Domain::Log(low, high) => usize::from(low == high),
            Domain::Integer(low, high) => usize::try_from(high - low + 1).unwrap_or(usize::MAX),
            Domain::Levels(levels) => levels.len(),
            Domain::Labels(labels) => labels.len(),
            Domain::Distribution(_) => 0,
        }
    }

    pub(super) fn is_numeric(&self) -> bool {
        !matches!(self.0, Domain::Labels(_))
    }

    pub(super) fn is_distribution(&self) -> bool {
        matches!(self.0, Domain::Distribution(_))
    }

    /// The ends of a range that is more than one point: such a factor can be given any value.
    pub(super) fn bounds(&self) -> Option<[f64; 2]> {
        match self.0 {
            Domain::Range(low, high) | Domain::Log(low, high) if low < high => Some([low, high]),
            _ => None,
        }
    }

    pub(crate) fn kind(&self) -> Kind {
        match self.count() {
            0 => Kind::Continuous,
            levels if self.is_numeric() => Kind::Ordered { levels },
            levels => Kind::Nominal { levels },
        }
    }

    /// The centre of the level at this place, or for a continuous factor the place itself.
    pub(super) fn snapped(&self, place: f64) -> f64 {
        match self.count() {
            0 => place,
            count => centre(stratum(place, count), count),
        }
    }

    /// The number at this place; for a label, its position. A distribution needs [`Self::numbers`].
    pub(super) fn number(&self, place: f64) -> f64 {
        match &self.0 {
            &(Domain::Range(_, high) | Domain::Log(_, high)) if place == 1.0 => high,
            &Domain::Range(low, high) => {
                let number = (low + place * (high - low)).min(high);
                // Zero often means "off", so the place nearest to it must give it exactly.
                if number.abs() <= -2.0 * f64::EPSILON * low { 0.0 } else { number }
            }
            &Domain::Log(low, _) if place == 0.0 => low,
            &Domain::Log(low, high) => {
                let (from, to) = (libm::log10(low), libm::log10(high));
                libm::pow(10.0, from + place * (to - from)).clamp(low, high)
            }
            Domain::Integer(low, _) => (low + stratum(place, self.count()) as i64) as f64,
            Domain::Levels(levels) => levels[stratum(place, levels.len())],
            Domain::Labels(labels) => stratum(place, labels.len()) as f64,
            Domain::Distribution(_) => unreachable!("a distribution is asked for a whole column"),
        }
    }

    pub(super) fn numbers(&self, places: &[f64]) -> Result<Vec<f64>> {
        let Domain::Distribution(quantiles) = &self.0 else {
            return Ok(places.iter().map(|&place| self.number(place)).collect());
        };
        let places = Vec::from_iter(places.iter().map(|p| p.clamp(LEAST_TAIL, 1.0 - LEAST_TAIL)));
        let numbers = quantiles(&places)?;
        let is_sound = numbers.len() == places.len() && numbers.iter().all(|x| x.is_finite());
        ensure(is_sound, "distribution", "have finite quantiles", "one that is not")?;
        Ok(numbers)
    }

    pub(super) fn values(&self, places: &[f64]) -> Result<Vec<Value>> {
        let value = |number: f64| match &self.0 {
            Domain::Labels(labels) => Value::Label(labels[number as usize].clone()),
            _ => Value::Number(number),
        };
        Ok(self.numbers(places)?.into_iter().map(value).collect())
    }

    /// The place of a number in a range, or of the nearer end.
    pub(super) fn place_in_range(&self, number: f64) -> f64 {
        let share = |x: f64, low: f64, high: f64| 0.0_f64.max((x - low) / (high - low)).min(1.0);
        match self.0 {
            Domain::Range(low, high) if low < high => share(number, low, high),
            Domain::Log(low, high) if low < high => {
                share(libm::log10(number.max(low)), libm::log10(low), libm::log10(high))
            }
            _ => 0.5,
        }
    }

    /// The place of a value, if the factor has it.
    pub(super) fn place(&self, value: &Value) -> Result<Option<f64>> {
        let x = value.number();
        let is_near = |exact: f64| (x - exact).abs() <= ROUNDING * exact.abs();
        let level = match &self.0 {
            &(Domain::Range(low, high) | Domain::Log(low, high)) => {
                let is_inside = (low..=high).contains(&x) || is_near(low) || is_near(high);
                return Ok(is_inside.then(|| self.place_in_range(x)));
            }
            Domain::Distribution(_) => return self.probability(x),
            &Domain::Integer(low, high) => {
                let is_level = x.fract() == 0.0 && (low as f64..=high as f64).contains(&x);
                is_level.then(|| (x as i64 - low) as usize)
            }
            Domain::Levels(levels) => levels.iter().position(|&level| is_near(level)),
            Domain::Labels(labels) => labels.iter().position(|label| *value == label.as_str()),
        };
        Ok(level.map(|level| centre(level, self.count())))
    }

    /// Inverts the quantiles by bisection. A value with a mass of its own lies in the middle of it.
    fn probability(&self, x: f64) -> Result<Option<f64>> {
        let ends = self.numbers(&[0.0, 1.0])?;
        let mut found = [0.5; 2];
        for halving in 2..55 {
            let (at, step) = (self.numbers(&found)?, libm::ldexp(1.0, -halving));
            found[0] += if at[0] < x { step } else { -step };
            found[1] += if at[1] <= x { step } else { -step };
        }
        Ok((ends[0]..=ends[1]).contains(&x).then_some(found[0].midpoint(found[1])))
    }

    /// The width of the factor's values, to compare misses by; never zero.
    pub(super) fn extent(&self) -> Result<f64> {
        let ends =
            self.numbers(if self.is_distribution() { &[0.05, 0.95] } else { &[0.0, 1.0] })?;
        Ok(if ends[1] > ends[0] { ends[1] - ends[0] } else { 1.0 })
    }
}

impl fmt::Debug for Factor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Domain::Range(low, high) => write!(formatter, "range({low}, {high})"),
            Domain::Log(low, high) => write!(formatter, "log({low}, {high})"),
            Domain::Integer(low, high) => write!(formatter, "integer({low}, {high})"),
            Domain::Levels(levels) => write!(formatter, "levels({levels:?})"),
            Domain::Labels(labels) => write!(formatter, "labels({labels:?})"),
            Domain::Distribution(_) => write!(formatter, "distribution(..)"),
        }
    }
}
