//! Holds a design to the distribution of its region.
//!
//! A criterion of pairs sees no neighbours beyond a boundary, so it presses runs against it. In the
//! cube, the strata of a Latin hypercube prevent that. Here the same is asked softly, along each
//! axis, across the directions in which the region is thinnest, and outwards from its centre: the
//! first moments of the runs' quantiles should be those of the region.

use crate::linalg::{dot, gram, standardized, symmetric_eigen};
use crate::optimize::problem::{Kind, Problem, Region};

const DEGREES: usize = 4;
const BINS: usize = 64;
/// A direction is thin if its variance is below this, where that of an axis is one.
const THIN: f64 = 0.75;
const MOST_THIN_DIRECTIONS: usize = 4;
/// Finding them takes time in the cube of the axes.
const MOST_TURNED_AXES: usize = 128;

/// How firmly the moments are held, at the start and at the end. On four regions of 4 to 8 factors,
/// kriging did as well with an end of 3 or 40, and far worse with no hold.
const WEIGHTS: [f64; 2] = [1.0, 10.0];

/// Higher degrees count less, by this power. On the same regions, 1 did a little worse.
const DECAY: f64 = 0.3;

type Terms = [f64; DEGREES];

/// The quantile of one measurement of a row, as Legendre polynomials that have mean zero.
struct Scale {
    low: f64,
    bins_per_unit: f64,
    /// At each edge of a bin; what lies between is interpolated.
    table: Vec<Terms>,
}

impl Scale {
    fn new(mut values: Vec<f64>) -> Self {
        values.sort_unstable_by(f64::total_cmp);
        let (low, count) = (values[0], values.len() as f64);
        let width = (values[values.len() - 1] - low).max(1e-9) / BINS as f64;
        let terms = |edge: usize| {
            // Both sides of the edge count, so a value that many rows share gets its middle rank.
            let below =
                |side: f64| values.partition_point(|&x| x < low + (edge as f64 + side) * width);
            let t = (below(-0.5) + below(0.5)) as f64 / count - 1.0;
            let square = t * t;
            let legendre =
                [t, 1.5 * square - 0.5, t * (2.5 * square - 1.5), (4.375 * square - 3.75) * square];
            std::array::from_fn(|m| {
                legendre[m] * (2.0 * m as f64 + 3.0).sqrt() / libm::pow((m + 1) as f64, DECAY)
            })
        };
        let mut scale =
            Self { low, bins_per_unit: width.recip(), table: (0..=BINS).map(terms).collect() };
        let mut mean = [0.0; DEGREES];
        values.iter().for_each(|&x| scale.add(x, count.recip(), &mut mean));
        scale.table.iter_mut().for_each(|terms| (0..DEGREES).for_each(|m| terms[m] -= mean[m]));
        scale
    }

    fn add(&self, value: f64, weight: f64, sums: &mut Terms) {
        let place = ((value - self.low) * self.bins_per_unit).clamp(0.0, BINS as f64);
        let bin = (place as usize).min(BINS - 1);
        let (share, from, to) = (place - bin as f64, &self.table[bin], &self.table[bin + 1]);
        for ((sum, from), to) in sums.iter_mut().zip(from).zip(to) {
            *sum += weight * (from + share * (to - from));
        }
    }
}

/// How a row is measured.
struct Frame {
    /// Each ordered axis, with its mean and the inverse of its standard deviation.
    axes: Vec<(usize, f64, f64)>,
    thin: Vec<Vec<f64>>,
}

impl Frame {
    fn new(problem: &Problem, region: &Region) -> Self {
        let (pool, mut axes, mut columns) = (&region.pool, Vec::new(), Vec::new());
        for column in region.axes.iter().map(|axis| axis.column) {
            if !matches!(problem.kinds[column], Kind::Nominal { .. })
                && let Some((scores, mean, squares)) = standardized(pool.column(column))
                && let variance = squares / pool.n() as f64
                && variance > 1e-18
            {
                axes.push((column, mean, variance.sqrt().recip()));
                columns.push(scores);
            }
        }
        if columns.len() > MOST_TURNED_AXES {
            columns.clear();
        }
        // An equality leaves no variance at all across it.
        let thin = symmetric_eigen(gram(&columns))
            .into_iter()
            .filter(|pair| (1e-9..THIN).contains(&pair.0));
        Self { axes, thin: thin.take(MOST_THIN_DIRECTIONS).map(|pair| pair.1).collect() }
    }

    fn measure(&self, row: &[f64], found: &mut Vec<f64>) {
        let count = self.axes.len();
        found.clear();
        found.extend(self.axes.iter().map(|&(k, mean, scale)| (row[k] - mean) * scale));
        self.thin.iter().for_each(|direction| found.push(dot(direction, found)));
        found.push(dot(&found[..count], &found[..count]).sqrt());
    }
}

pub(super) struct Moments {
    frame: Frame,
    scales: Vec<Scale>,
    /// Over the runs; all zero where they are spread as the region is.
    sums: Vec<Terms>,
    /// The same after the move in hand.
    proposed: Vec<Terms>,
    measured: Vec<f64>,
    /// Makes a miss count alike for any number of runs.
    size: f64,
    weight: f64,
}

impl Moments {
    pub fn new(problem: &Problem, region: &Region) -> Self {
        let (frame, mut measured) = (Frame::new(problem, region), Vec::new());
        let mut all = vec![Vec::new(); frame.axes.len() + frame.thin.len() + 1];
        for row in region.pool.rows() {
            frame.measure(row, &mut measured);
            all.iter_mut().zip(&measured).for_each(|(values, &x)| values.push(x));
        }
        let (n, free) = (problem.start.n() as f64, problem.free_rows() as f64);
        let (sums, scales) =
            (vec![[0.0; DEGREES]; all.len()], all.into_iter().map(Scale::new).collect());
        let (proposed, size) = (sums.clone(), free / (n * n));
        let mut moments = Self { frame, scales, sums, proposed, measured, size, weight: 0.0 };
        // A few new runs would be driven into a corner, were they to make up for many fixed ones.
        let of_fixed = (free / (n - free)).min(1.0);
        for (index, row) in problem.start.rows().enumerate() {
            moments.add(row, if index < problem.fixed { of_fixed } else { 1.0 });
        }
        moments.accept();
        moments
    }

    fn add(&mut self, row: &[f64], weight: f64) {
        self.frame.measure(row, &mut self.measured);
        for (at, scale) in self.scales.iter().enumerate() {
            scale.add(self.measured[at], weight, &mut self.proposed[at]);
        }
    }

    /// The hold is loose at first, so that runs can still jump.
    pub fn tighten(&mut self, progress: f64) {
        self.weight = self.size * WEIGHTS[0] * libm::pow(WEIGHTS[1] / WEIGHTS[0], progress);
    }

    /// What it costs to move these rows, in the units of the logarithm of the criterion.
    pub fn propose<'a>(&mut self, moves: impl Iterator<Item = (&'a [f64], &'a [f64])>) -> f64 {
        self.proposed.clone_from(&self.sums);
        for (from, to) in moves {
            self.add(from, -1.0);
            self.add(to, 1.0);
        }
        let squares = |sums: &[Terms]| dot(sums.as_flattened(), sums.as_flattened());
        self.weight * (squares(&self.proposed) - squares(&self.sums))
    }

    pub fn accept(&mut self) {
        self.sums.clone_from(&self.proposed);
    }
}
