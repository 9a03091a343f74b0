//! The list of criteria. An entry in it gives a criterion its names, every search, `screen`,
//! Python and the command.

use std::fmt;
use std::str::FromStr;

use super::definition::Definition;
use super::discrepancy::Discrepancy;
use super::distance::DEFAULT_P;
use crate::error::{Error, Result, ensure_positive};

/// Takes a `$` first, for the macro that it defines.
macro_rules! list {
    ($s:tt $(
        #[doc = $doc:literal] $(#[$default:meta])?
        $criterion:ident $name:literal, $measure:ident $measure_name:literal => $definition:expr;
    )*) => {
        /// What makes one design better than another.
        ///
        /// Parses from `"maximin"`, `"maxpro"`, `"phi_20"` or another power, or the name or code of
        /// a [`Discrepancy`].
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub enum Criterion {
            $(#[doc = $doc] $(#[$default])? $criterion,)*
            /// The least [`phi_p`](super::phi_p) at this power.
            PhiP(f64),
            /// The least [discrepancy](super::discrepancy()).
            Discrepancy(Discrepancy),
        }

        /// One number that judges a design. Parses from its [name](Measure::name), or from that of
        /// its [`Criterion`].
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum Measure {
            $(#[doc = $doc] $measure,)*
            /// See [`discrepancy()`](super::discrepancy()).
            Discrepancy(Discrepancy),
            /// See [`coverage`](super::coverage).
            Coverage,
            /// See [`mesh_ratio`](super::mesh_ratio).
            MeshRatio,
            /// See [`phi_p`](super::phi_p). The name stands for [`DEFAULT_P`], and `"phi_20"` for 20.
            PhiP(f64),
            /// See [`reciprocal_distance`](super::reciprocal_distance); at its default power.
            ReciprocalDistance,
            /// The mean edge of the [`mst()`](super::mst()).
            MstMean,
            /// The standard deviation of the edges of the [`mst()`](super::mst()).
            MstSd,
            /// The largest absolute correlation of two columns.
            MaxCorrelation,
            /// How closely some pair of columns keeps to a few parallel lines, as a lattice does.
            /// At most one random design in a thousand is above one.
            Stripes,
        }

        const LISTED: &[(Criterion, &str)] = &[$((Criterion::$criterion, $name)),*];

        impl Measure {
            /// The name that Python and the command line use.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$measure => $measure_name,)*
                    Self::Discrepancy(kind) => kind.name(),
                    Self::Coverage => "coverage",
                    Self::MeshRatio => "mesh_ratio",
                    Self::PhiP(_) => "phi_p",
                    Self::ReciprocalDistance => "reciprocal_distance",
                    Self::MstMean => "mst_mean",
                    Self::MstSd => "mst_sd",
                    Self::MaxCorrelation => "max_correlation",
                    Self::Stripes => "stripes",
                }
            }
        }

        impl From<Criterion> for Measure {
            fn from(criterion: Criterion) -> Self {
                match criterion {
                    $(Criterion::$criterion => Self::$measure,)*
                    Criterion::PhiP(p) => Self::PhiP(p),
                    Criterion::Discrepancy(kind) => Self::Discrepancy(kind),
                }
            }
        }

        /// `with_definition!(criterion, name => expression)` binds the criterion's [`Definition`].
        macro_rules! with_definition {
            ($s given:expr, $s bound:ident => $s body:expr) => {
                match $s given {
                    $(crate::criteria::Criterion::$criterion => {
                        let $s bound = $definition;
                        $s body
                    })*
                    crate::criteria::Criterion::PhiP(p) => {
                        let $s bound = crate::criteria::maximin::InversePower::new(p);
                        $s body
                    }
                    crate::criteria::Criterion::Discrepancy(kind) => {
                        crate::criteria::discrepancy::with_kernel!(kind, $s bound => $s body)
                    }
                }
            };
        }
        pub(crate) use with_definition;
    };
}

// The variant and name as a criterion, the same as a measure, and the `Definition`. `PhiP` and
// `Discrepancy` take a parameter, and stand above.
list! { $
    /// The [minimum distance](super::mindist), which should be large.
    Maximin "maximin", Mindist "mindist" => crate::criteria::maximin::InversePower::new(f64::INFINITY);
    /// [`maxpro`](super::maxpro()) with no `delta`: points spread out in every projection.
    #[default]
    MaxPro "maxpro", MaxPro "maxpro" => crate::criteria::maxpro::MaxPro::PLAIN;
}

impl Criterion {
    /// Every criterion, with `phi_p` at its default power.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        let listed = LISTED.iter().map(|entry| entry.0).chain([Self::PhiP(DEFAULT_P)]);
        listed.chain(Discrepancy::ALL.iter().map(|&kind| kind.into()))
    }

    pub(crate) fn higher_is_better(self) -> bool {
        with_definition!(self, definition => definition.higher_is_better())
    }

    fn of(measure: Measure) -> Option<Self> {
        match measure {
            Measure::PhiP(p) => Some(Self::PhiP(p)),
            _ => Self::all().find(|&criterion| measure == criterion.into()),
        }
    }
}

impl Measure {
    /// Every measure, in the order of [`assess`](super::assess()).
    pub fn all() -> Vec<Self> {
        let mut all: Vec<Self> = Discrepancy::ALL.iter().map(|&kind| kind.into()).collect();
        all.extend([Self::Mindist, Self::Coverage, Self::MeshRatio, Self::PhiP(DEFAULT_P)]);
        all.push(Self::ReciprocalDistance);
        all.extend(LISTED.iter().map(|entry| Self::from(entry.0)).filter(|&m| m != Self::Mindist));
        all.extend([Self::MstMean, Self::MstSd, Self::MaxCorrelation, Self::Stripes]);
        all
    }

    /// Whether a better design has a higher value.
    pub fn higher_is_better(self) -> bool {
        self == Self::MstMean || Criterion::of(self).is_some_and(Criterion::higher_is_better)
    }
}

impl From<Discrepancy> for Criterion {
    fn from(kind: Discrepancy) -> Self {
        Self::Discrepancy(kind)
    }
}

impl From<Discrepancy> for Measure {
    fn from(kind: Discrepancy) -> Self {
        Self::Discrepancy(kind)
    }
}

impl fmt::Display for Criterion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, LISTED.iter().find(|entry| entry.0 == *self)) {
            (Self::PhiP(p), _) => formatter.pad(&format!("phi_{p}")),
            (_, Some((_, name))) => formatter.pad(name),
            _ => Measure::from(*self).fmt(formatter),
        }
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Criterion {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.parse().map(Self::of) {
            Ok(Some(criterion)) => Ok(criterion),
            _ if text == "prediction" => {
                let rule = "be a sum over pairs of runs here; for prediction, use design or refine";
                Err(Error::invalid("criterion", rule, "\"prediction\""))
            }
            Err(bad_power @ Error::Invalid { argument: "p", .. }) => Err(bad_power),
            _ => {
                let listed = LISTED.iter().map(|entry| entry.1).chain(["phi_50 or another power"]);
                let kinds = Discrepancy::ALL.iter().map(|kind| kind.name());
                Err(Error::unknown("criterion", text, listed.chain(kinds)))
            }
        }
    }
}

impl FromStr for Measure {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some(Ok(p)) = text.strip_prefix("phi_").map(str::parse) {
            return ensure_positive("p", p).map(|()| Self::PhiP(p));
        }
        let all = Self::all();
        (all.iter().copied().find(|measure| measure.name() == text))
            .or_else(|| LISTED.iter().find(|entry| entry.1 == text).map(|entry| entry.0.into()))
            .or_else(|| text.parse().ok().map(Self::Discrepancy))
            .ok_or_else(|| Error::unknown("criterion", text, all.iter().map(|m| m.name())))
    }
}
