//! The distinct candidates, and blocks of distances among them.
//!
//! Distances travel as gauges: a fixed power of the distance, in a fixed unit. Euclidean gauges
//! are squares, which saves a root for each pair.

use std::ops::Range;

use super::metric::{Metric, ensure_distances, on_sphere};
use crate::error::{Result, ensure};
use crate::geometry::{
    Columns, GapSum, Kernel, SquaredDistance, TILE, first_copies, padded, safe_scale, store_tile,
};
use crate::points::Points;
use crate::simd::{Aligned, Isa, dispatch};

/// The mean radius that the International Union of Geodesy and Geophysics gives.
const EARTH_RADIUS_KM: f64 = 6371.0088;

pub(super) struct Sites<'a> {
    /// The row that stands for each site.
    pub rows: Vec<usize>,
    pub site_of_row: Vec<usize>,
    /// How many candidates lie at each site, padded with zeros.
    pub counts: Vec<f64>,
    pub everyone: Subset,
    points: Points,
    metric: Metric<'a>,
    unit: f64,
}

/// Sites in ascending order, laid out to be measured from.
pub(super) struct Subset {
    pub sites: Vec<usize>,
    columns: Columns,
}

impl Subset {
    pub fn tiles(&self) -> Range<usize> {
        0..self.columns.tiles()
    }
}

impl<'a> Sites<'a> {
    /// Of scaled points, of which only the first `candidates` need covering.
    pub fn new(points: Points, candidates: usize, metric: Metric<'a>) -> Result<Self> {
        let (points, unit) = match metric {
            Metric::Euclidean | Metric::Manhattan => {
                let scale = safe_scale(&points);
                (points.scaled(scale), scale.recip())
            }
            Metric::GreatCircle => (on_sphere(&points), 2.0 * EARTH_RADIUS_KM),
            Metric::Matrix(_) | Metric::Function(_) => (points, 1.0),
        };
        let first = match metric {
            Metric::Matrix(matrix) => first_copies(matrix.rows())?,
            _ => first_copies(points.rows())?,
        };
        let (mut rows, mut site_of_row) = (Vec::new(), vec![0; points.n()]);
        for (row, &first) in first.iter().enumerate() {
            site_of_row[row] = if first == row { rows.len() } else { site_of_row[first] };
            rows.extend((first == row).then_some(row));
        }
        let mut counts = vec![0.0; padded(rows.len())];
        site_of_row[..candidates].iter().for_each(|&site| counts[site] += 1.0);
        let points = points.select(&rows);
        let everyone = Subset { sites: (0..rows.len()).collect(), columns: Columns::new(&points) };
        Ok(Self { rows, site_of_row, counts, everyone, points, metric, unit })
    }

    /// Some of the sites, which now count so many times. They cannot be found by their rows.
    pub fn part(&self, sites: &[usize], mut counts: Vec<f64>) -> Self {
        counts.resize(padded(sites.len()), 0.0);
        let (rows, points) =
            (sites.iter().map(|&site| self.rows[site]).collect(), self.points.select(sites));
        let everyone = Subset { sites: (0..sites.len()).collect(), columns: Columns::new(&points) };
        Self { rows, site_of_row: Vec::new(), counts, everyone, points, ..*self }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn subset(&self, sites: Vec<usize>) -> Subset {
        Subset { columns: Columns::of_rows(&self.points, &sites), sites }
    }

    /// The power of the distance that a gauge is.
    pub fn degree(&self) -> f64 {
        if matches!(self.metric, Metric::Euclidean) { 2.0 } else { 1.0 }
    }

    pub fn distance(&self, gauge: f64) -> f64 {
        self.unit * if self.degree() == 2.0 { gauge.sqrt() } else { gauge }
    }

    pub fn obeys_triangle_inequality(&self) -> bool {
        !matches!(self.metric, Metric::Matrix(_) | Metric::Function(_))
    }

    pub fn allows_threads(&self) -> bool {
        !matches!(self.metric, Metric::Function(_))
    }

    /// How many gauges to ask for at once: what fits the cache, or makes a call worth its cost.
    pub fn block_size(&self) -> usize {
        if self.allows_threads() { 1 << 13 } else { 1 << 18 }
    }

    /// The gauges from every site to one.
    pub fn gauges_to(&self, site: usize) -> Result<Aligned<f64>> {
        self.gauges(&self.everyone, self.everyone.tiles(), &[site])
    }

    /// For each site of `to`, one run of the gauges from these tiles of `from`.
    pub fn gauges(&self, from: &Subset, tiles: Range<usize>, to: &[usize]) -> Result<Aligned<f64>> {
        let lanes = tiles.len() * TILE;
        let mut block = Aligned::zeros(lanes * to.len());
        if block.is_empty() {
            return Ok(block);
        }
        let members = &from.sites[tiles.start * TILE..from.sites.len().min(tiles.end * TILE)];
        let mut copy = |distance: &dyn Fn(usize, usize) -> f64| {
            for (j, run) in block.chunks_exact_mut(lanes).enumerate() {
                for (i, (gauge, &site)) in run.iter_mut().zip(members).enumerate() {
                    *gauge = if site == to[j] { 0.0 } else { distance(i, j).max(0.0) };
                }
            }
        };
        match self.metric {
            Metric::Matrix(all) => copy(&|i, j| all[(self.rows[members[i]], self.rows[to[j]])]),
            Metric::Function(function) => {
                let (m, k) = (members.len(), to.len());
                let values = function(&self.points.select(members), &self.points.select(to))?;
                let rule = format_args!("return {m} x {k} distances");
                ensure(values.len() == m * k, "metric", rule, values.len())?;
                ensure_distances(&values, |i| (self.rows[members[i / k]], self.rows[to[i % k]]))?;
                copy(&|i, j| values[i * k + j]);
            }
            Metric::Manhattan => {
                dispatch!(isa => self.fill::<_, GapSum>(isa, from, tiles, to, &mut block));
            }
            Metric::Euclidean | Metric::GreatCircle => {
                dispatch!(isa => self.fill::<_, SquaredDistance>(isa, from, tiles, to, &mut block));
            }
        }
        if matches!(self.metric, Metric::GreatCircle) {
            // From the squared chord to half the angle.
            block.iter_mut().for_each(|x| *x = libm::asin((x.sqrt() / 2.0).min(1.0)));
        }
        Ok(block)
    }

    #[inline(always)]
    fn fill<I: Isa, K: Kernel>(
        &self,
        _: I,
        from: &Subset,
        tiles: Range<usize>,
        to: &[usize],
        block: &mut [f64],
    ) {
        let mut at = 0;
        for &site in to {
            let point = self.points.row(site);
            for tile in tiles.clone() {
                store_tile(from.columns.meet::<K, I::F64>(point, tile), &mut block[at..]);
                at += TILE;
            }
        }
    }
}
