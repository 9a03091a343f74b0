//! What adding and removing points one at a time have in common.

use crate::control::unreported;
use crate::criteria::{maxpro, mindist};
use crate::error::{Result, ensure_not_negative, ensure_positive};
use crate::points::Points;

/// The sum that [`augment`](super::augment()) and [`thin`](super::thin()) keep low.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Greedy {
    /// The sum of `distance^-power`.
    Maximin {
        /// Twice the dimension if it is `None`.
        power: Option<f64>,
    },
    /// The sum of `1 / (prod(gap^2) + delta)`.
    MaxPro {
        /// With zero, points that share fewer coordinates are preferred to those that share more.
        delta: f64,
    },
}

impl Default for Greedy {
    fn default() -> Self {
        Self::Maximin { power: None }
    }
}

impl Greedy {
    /// The criterion of this name, with whichever of `power` and `delta` it has.
    #[cfg(feature = "python")]
    pub(crate) fn named(name: &str, power: Option<f64>, delta: f64) -> Result<Self> {
        match name {
            "maximin" => Ok(Self::Maximin { power }),
            "maxpro" => Ok(Self::MaxPro { delta }),
            _ => Err(crate::Error::unknown("criterion", name, ["maximin", "maxpro"])),
        }
    }

    pub(super) fn validate(self) -> Result<()> {
        match self {
            Self::Maximin { power } => power.map_or(Ok(()), |x| ensure_positive("power", x)),
            Self::MaxPro { delta } => ensure_not_negative("delta", delta),
        }
    }

    pub(super) fn value(self, points: &Points) -> Result<Option<f64>> {
        let value = || match self {
            Self::Maximin { .. } => mindist(points),
            Self::MaxPro { delta } => maxpro(points, delta),
        };
        (points.n() > 1).then(|| unreported(value)).transpose()
    }
}

/// What [`augment`](super::augment()) or [`thin`](super::thin()) chose.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Selection {
    /// The whole design.
    pub points: Points,
    /// The candidates that were added, in that order; or the rows that were kept, ascending.
    pub indices: Vec<usize>,
    /// The other candidates, ascending; or the rows that were removed, in that order.
    pub left_out: Vec<usize>,
    /// The minimum distance or the MaxPro criterion. One point alone has none.
    pub value: Option<f64>,
}

/// The rows up to `count` that are not among `rows`, ascending.
pub(super) fn other_rows(rows: &[usize], count: usize) -> Vec<usize> {
    let mut is_listed = vec![false; count];
    rows.iter().for_each(|&row| is_listed[row] = true);
    let mut others = Vec::with_capacity(count - rows.len());
    others.extend((0..count).filter(|&row| !is_listed[row]));
    others
}
