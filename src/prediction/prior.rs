//! The prior over simulators: a Gaussian process whose kernel has one factor for each input.
//!
//! A factor is `sum(weight[m] * P[m](x) * P[m](y))` over polynomials that are orthonormal on the
//! input's values. So the integral of two such factors is the factor with squared weights.

use super::{Inputs, Kind};
use crate::simd::Vector;

/// The weight of degree `m` is `LINEAR / m^3` of the constant's. On the benchmark's standard and
/// tuning simulators, a third or three times the weight, or a power of 2 or 4.5, gave models with
/// 3 to 7% more error.
const LINEAR: f64 = 0.1;
/// With more inputs, each weighs less, or interactions of high order would hold the variance.
const FULL_INPUTS: f64 = 4.0;

#[derive(Clone)]
pub(super) enum Factor {
    Polynomials(Polynomials),
    /// Every contrast between the levels has the same weight, so they have no order.
    Labels {
        levels: f64,
        constant: f64,
        contrast: f64,
    },
}

#[derive(Clone)]
pub(super) struct Polynomials {
    /// By degree, from zero.
    pub weights: Vec<f64>,
    /// `b[m]` of the recurrence `z P[m] = b[m + 1] P[m + 1] + b[m] P[m - 1]`.
    recurrence: Vec<f64>,
    /// What is mapped to `z` from -1 to 1.
    range: [f64; 2],
}

/// The factors of all columns. Each has a mean variance of one.
pub(super) fn factors(inputs: &Inputs) -> Vec<Factor> {
    let varies =
        |kind: &&Kind| !matches!(kind, Kind::Ordered { levels: 1 } | Kind::Nominal { levels: 1 });
    let d = inputs.kinds.iter().filter(varies).count().max(1);
    let linear = LINEAR * f64::min(FULL_INPUTS / d as f64, 1.0);
    // Few inputs need high degrees, or a modest design would leave nothing to learn.
    let degree = 64 >> (d - 1).min(3);
    let factor = |(column, &kind)| match kind {
        Kind::Nominal { levels } if levels > 1 => {
            let (levels, constant) = (levels as f64, 1.0 / (1.0 + linear));
            Factor::Labels { levels, constant, contrast: (1.0 - constant) / (levels - 1.0) }
        }
        Kind::Nominal { levels } | Kind::Ordered { levels } => {
            // Beyond this degree, the polynomials of equally spaced levels swing wildly between
            // them and their recurrence loses its digits.
            let degree = degree.min(levels - 1).min(3 * levels.isqrt());
            Factor::Polynomials(Polynomials::new(linear, degree, levels as f64, [0.0, 1.0]))
        }
        Kind::Continuous => {
            let range = inputs.range(column);
            Factor::Polynomials(Polynomials::new(linear, degree, f64::INFINITY, range))
        }
    };
    inputs.kinds.iter().enumerate().map(factor).collect()
}

impl Factor {
    /// The integral over `u` of this factor at `(x, u)` times itself at `(u, y)`.
    pub fn integrated(&self) -> Self {
        let mut factor = self.clone();
        match &mut factor {
            Self::Polynomials(series) => series.weights.iter_mut().for_each(|w| *w *= *w),
            Self::Labels { constant, contrast, .. } => {
                (*constant, *contrast) = (*constant * *constant, *contrast * *contrast);
            }
        }
        factor
    }

    pub fn terms(&self) -> usize {
        match self {
            Self::Polynomials(series) => series.weights.len(),
            Self::Labels { .. } => 1,
        }
    }

    /// The factor at `(x, x)`.
    pub fn variance(&self, x: f64) -> f64 {
        let Self::Polynomials(series) = self else { return 1.0 };
        let mut sum = 0.0;
        series.evaluate(x, |m, value, _| sum += series.weights[m] * value * value);
        sum
    }
}

impl Polynomials {
    /// Gram's polynomials on the centres of so many levels, which tend to Legendre's.
    fn new(linear: f64, degree: usize, levels: f64, range: [f64; 2]) -> Self {
        let degrees = || (0..=degree).map(|m| m as f64);
        let weight = |m: f64| if m == 0.0 { 1.0 } else { linear / (m * m * m) };
        let total: f64 = degrees().map(weight).sum();
        let step =
            |m: f64| m * ((1.0 - (m / levels) * (m / levels)) / (4.0 * m * m - 1.0)).abs().sqrt();
        Self {
            weights: degrees().map(|m| weight(m) / total).collect(),
            recurrence: degrees().map(step).collect(),
            range,
        }
    }

    /// Gives `take` each degree with its polynomial's value and slope. Outside the range, where
    /// polynomials explode, a point counts as on its end.
    #[inline(always)]
    pub fn evaluate<V: Vector>(&self, x: V, mut take: impl FnMut(usize, V, V)) {
        let ([low, high], zero, one) = (self.range, V::constant(0.0), V::constant(1.0));
        let stretch = V::constant(2.0 / (high - low));
        let z = ((x - V::constant(low)) * stretch - one).max(zero - one).min(one);
        let (mut last, mut value, mut last_slope, mut slope) = (zero, one, zero, zero);
        take(0, value, slope);
        for m in 1..self.weights.len() {
            let back = V::constant(self.recurrence[m - 1]);
            let scale = V::constant(1.0 / self.recurrence[m]);
            (last_slope, slope) =
                (slope, (z * slope + stretch * value - back * last_slope) * scale);
            (last, value) = (value, (z * value - back * last) * scale);
            take(m, value, slope);
        }
    }
}
