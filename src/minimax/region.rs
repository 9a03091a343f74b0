//! The places that a design must be near: the whole cube, or candidates.

use super::climb::Population;
use super::survey::Survey;
use super::voronoi;
use crate::control::{report, unreported};
use crate::error::Result;
use crate::geometry::{Cells, KdTree};
use crate::points::Points;
use crate::rng::Rng;

/// The population that estimates a fill distance.
const ESTIMATING: usize = 512;

#[derive(Clone, Copy)]
pub(super) enum Region<'a> {
    Cube,
    Candidates(&'a KdTree),
}

impl Region<'_> {
    pub fn is_exact(self, d: usize) -> bool {
        matches!(self, Self::Candidates(_)) || d <= voronoi::MOST_COLUMNS
    }

    /// Shows `survey` the far places. `population` remembers them where they must be searched for.
    pub fn survey(self, survey: &mut Survey, population: &mut Population) -> Result<()> {
        match self {
            Self::Cube if self.is_exact(survey.points.d()) => voronoi::survey(survey),
            Self::Cube => population.survey(survey),
            Self::Candidates(tree) => {
                let cells = Cells::new(tree, survey.points)?;
                for (place, (&run, &squared)) in cells.labels.iter().zip(&cells.squared).enumerate()
                {
                    if squared > survey.floor() {
                        survey.add(tree.points.row(place), squared, run, &[]);
                    }
                }
                Ok(())
            }
        }
    }

    pub fn fill_distance(self, points: &Points) -> Result<f64> {
        // One fixed seed, so that a design has one value.
        let mut population = Population::new(ESTIMATING, Rng::new(0));
        let (mut survey, d) = (Survey::new(points), points.d());
        if self.is_exact(d) {
            self.survey(&mut survey, &mut population)?;
        } else {
            let generations = 20 + 2 * d;
            for generation in 0..generations {
                report(generation as f64 / generations as f64)?;
                unreported(|| self.survey(&mut survey, &mut population))?;
            }
        }
        Ok(survey.largest.sqrt())
    }

    /// The size of a descent's population, and about the nanoseconds of one survey.
    pub fn work(self, n: usize, d: usize) -> (usize, f64) {
        let (size, runs, columns) = ((30 * n).clamp(128, 2048).max(4 * n), n as f64, d as f64);
        let nanoseconds = match self {
            Self::Candidates(tree) => tree.rows.len() as f64 * (20.0 + columns * runs.sqrt() / 2.0),
            Self::Cube if self.is_exact(d) => runs * 40.0 * libm::pow(8.0, columns),
            Self::Cube => size as f64 * columns * (300.0 + runs * (1.0 + columns / 4.0)) / 2.0,
        };
        (size, nanoseconds + 2000.0)
    }
}
