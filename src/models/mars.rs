//! The forward pass of multivariate adaptive regression splines (Friedman 1991, algorithm 2).

use std::f64::consts::LN_2;
use std::sync::{Mutex, PoisonError};

use super::knots::{Choice, Hinge, Knots, Sorted, WIDTH};
use crate::control::{checkpoint, report};
use crate::error::{Result, ensure, ensure_at_least};
use crate::linalg::dot;
use crate::memory::ensure_fits;
use crate::points::Points;
use crate::threads;

/// The chance, in Friedman's rules for spans, that a run of noise earns a knot.
const ALPHA: f64 = 0.05;
/// By default no parent has more candidate knots an input, which bounds memory for large n.
const MOST_KNOTS: usize = 1000;
/// A term is dependent when the model explains all but this share of its sum of squares.
const DEPENDENT: f64 = 1e-12;
/// Rows to visit in a step before threads pay.
const PARALLEL_ROWS: usize = 200_000;

/// `max(side * (x - knot), 0)`, or `x - knot` for side 0, with the knot at a row's value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Factor {
    pub input: usize,
    pub row: usize,
    pub side: i8,
}

/// How far to grow, and where knots may go. Spans left at `None` follow Friedman's rules.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub degree: usize,
    pub max_terms: usize,
    pub threshold: f64,
    pub min_span: Option<usize>,
    pub end_span: Option<usize>,
}

impl Settings {
    /// The rows between knots and at the ends, for a parent that is positive on `support` rows.
    fn spans(&self, d: usize, support: usize) -> (usize, usize) {
        let log2 = |x: f64| libm::log(x) / LN_2;
        let between = -log2(-libm::log1p(-ALPHA) / (d * support) as f64) / 2.5;
        let between = (between as usize).max(support.div_ceil(MOST_KNOTS));
        let ends = (3.0 - log2(ALPHA / d as f64)) as usize;
        (self.min_span.unwrap_or(between), self.end_span.unwrap_or(ends))
    }
}

/// The terms in the order added, the constant first. Each column of `x` must start at 0.
pub(crate) fn grow(x: &Points, y: &[f64], settings: Settings) -> Result<Vec<Vec<Factor>>> {
    let (n, d) = (x.n(), x.d());
    ensure(y.len() == n, "y", "have one value a row", y.len())?;
    ensure_at_least("min_span", settings.min_span.unwrap_or(1), 1)?;
    let knots = (n / settings.spans(d, n).0).saturating_add(2) as f64 * d as f64;
    let bytes_a_term = 24.0 * n as f64 + knots * size_of::<Hinge>() as f64;
    let job = format_args!("MARS with {} terms on {n} x {d}", settings.max_terms);
    ensure_fits(job, bytes_a_term * settings.max_terms as f64)?;

    let mut model = Model::new(x, y, settings)?;
    let total = dot(&model.residuals, &model.residuals);
    let least_gain = total * settings.threshold.max(1e-20);
    while model.terms.len() < settings.max_terms {
        report(model.terms.len() as f64 / settings.max_terms as f64)?;
        let best = model.best_addition()?.filter(|(_, choice)| choice.gain > least_gain);
        if !best.is_some_and(|(candidate, choice)| model.add_choice(candidate, choice)) {
            break;
        }
    }
    Ok(model.terms.into_iter().map(|term| term.factors).collect())
}

struct Term {
    factors: Vec<Factor>,
    values: Vec<f64>,
    /// The rows where it is not 0.
    support: usize,
}

/// A parent term and an input that it lacks.
struct Candidate {
    parent: usize,
    input: usize,
    /// Made at first use. The lock only lets a shared task write: one task has each candidate.
    knots: Mutex<Option<Knots>>,
}

struct Model<'a> {
    x: &'a Points,
    settings: Settings,
    sorted: Vec<Sorted>,
    terms: Vec<Term>,
    /// Orthonormal columns, one a term.
    basis: Vec<Vec<f64>>,
    /// How many of those the candidates have taken in.
    absorbed: usize,
    residuals: Vec<f64>,
    candidates: Vec<Candidate>,
}

impl<'a> Model<'a> {
    fn new(x: &'a Points, y: &[f64], settings: Settings) -> Result<Self> {
        let sort = |k| checkpoint().map(|()| Sorted::new(&x.column(k).collect::<Vec<_>>()));
        let mut model = Self {
            x,
            settings,
            sorted: threads::map(x.d(), x.n() * x.d() > PARALLEL_ROWS, sort)?,
            terms: Vec::new(),
            basis: Vec::new(),
            absorbed: 0,
            residuals: y.to_vec(),
            candidates: Vec::new(),
        };
        model.add_term(Vec::new(), vec![1.0; x.n()]);
        Ok(model)
    }

    fn best_addition(&mut self) -> Result<Option<(usize, Choice)>> {
        let (whole, newest) = (self.blocks(0), self.blocks(self.absorbed));
        let search = |index: usize| {
            checkpoint()?;
            let candidate = &self.candidates[index];
            let (parent, input) = (&self.terms[candidate.parent], &self.sorted[candidate.input]);
            let mut slot = candidate.knots.lock().unwrap_or_else(PoisonError::into_inner);
            let blocks = if slot.is_some() { &newest } else { &whole };
            let knots = slot.get_or_insert_with(|| {
                let (span, ends) = self.settings.spans(self.x.d(), parent.support);
                Knots::new(input, &parent.values, parent.support, span, ends)
            });
            let update = |_, block: &Vec<_>| knots.update(input, &parent.values, block);
            Ok(blocks.iter().fold(Choice::default(), update))
        };
        let count = self.candidates.len();
        let choices = threads::map(count, count * self.x.n() > PARALLEL_ROWS, search)?;
        self.absorbed = self.basis.len();
        // Among gains equal but for rounding, the first has the oldest and so simplest parent.
        let better = |new: &Choice, old: &Choice| new.gain > old.gain * (1.0 + 1e-9);
        let choices = choices.into_iter().enumerate();
        Ok(choices.reduce(|best, next| if better(&next.1, &best.1) { next } else { best }))
    }

    /// The residuals beside the basis from column `first` on, row by row.
    fn blocks(&self, first: usize) -> Vec<Vec<[f64; WIDTH]>> {
        let block = |columns: &[Vec<f64>]| {
            let mut block = vec![[0.0; WIDTH]; self.x.n()];
            for (lane, column) in [&self.residuals].into_iter().chain(columns).enumerate() {
                block.iter_mut().zip(column).for_each(|(row, &value)| row[lane] = value);
            }
            block
        };
        self.basis[first..].chunks(WIDTH - 1).map(block).collect()
    }

    /// Adds the pair of hinges, or the line, and says whether the model grew.
    fn add_choice(&mut self, candidate: usize, choice: Choice) -> bool {
        let Candidate { parent, input, .. } = self.candidates[candidate];
        let row = self.sorted[input].rows[choice.knot.unwrap_or(self.x.n() - 1)];
        let knot = self.x[(row, input)];
        let sides: &[i8] = if choice.knot.is_some() { &[1, -1] } else { &[0] };
        let before = self.terms.len();
        for &side in sides.iter() {
            let parent = &self.terms[parent];
            let factors = [&parent.factors[..], &[Factor { input, row, side }]].concat();
            let sign = if side < 0 { -1.0 } else { 1.0 };
            let hinge = self.x.column(input).map(|x| (sign * (x - knot)).max(0.0));
            let values = hinge.zip(&parent.values).map(|(hinge, parent)| hinge * parent).collect();
            self.add_term(factors, values);
        }
        self.terms.len() > before
    }

    /// Does nothing if the model is full or already spans the term.
    fn add_term(&mut self, factors: Vec<Factor>, values: Vec<f64>) {
        let mut direction = values.clone();
        // The second pass removes the rounding errors of the first.
        for column in self.basis.iter().chain(&self.basis) {
            remove_component(&mut direction, column);
        }
        let square = dot(&direction, &direction);
        let full = self.terms.len() >= self.settings.max_terms.max(1);
        if full || square <= DEPENDENT * dot(&values, &values) {
            return;
        }
        direction.iter_mut().for_each(|value| *value /= square.sqrt());
        remove_component(&mut self.residuals, &direction);
        self.basis.push(direction);
        if factors.len() < self.settings.degree {
            let parent = self.terms.len();
            let unused = (0..self.x.d()).filter(|&k| factors.iter().all(|f| f.input != k));
            let candidate = |input| Candidate { parent, input, knots: Mutex::new(None) };
            self.candidates.extend(unused.map(candidate));
        }
        let support = values.iter().filter(|&&value| value > 0.0).count();
        self.terms.push(Term { factors, values, support });
    }
}

fn remove_component(vector: &mut [f64], unit: &[f64]) {
    let component = dot(vector, unit);
    vector.iter_mut().zip(unit).for_each(|(value, unit)| *value -= component * unit);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rng::Rng;

    const EVERY_KNOT: Settings =
        Settings { degree: 3, max_terms: 15, threshold: 0.0, min_span: Some(1), end_span: Some(1) };

    fn problem(seed: u64, n: usize, d: usize) -> (Points, Vec<f64>) {
        let mut rng = Rng::new(seed);
        let values = (0..n * d).map(|_| rng.uniform()).collect();
        let x = Points::new(values, d).unwrap().rescaled().unwrap();
        let y = x.rows().map(|p| (5.0 * p[0] * p[1]).sin() + p[2] + 0.1 * rng.uniform()).collect();
        (x, y)
    }

    fn rss(columns: &[Vec<f64>], y: &[f64]) -> f64 {
        let (mut basis, mut residuals) = (Vec::<Vec<f64>>::new(), y.to_vec());
        for mut column in columns.iter().cloned() {
            basis.iter().for_each(|unit| remove_component(&mut column, unit));
            let length = dot(&column, &column).sqrt();
            if length > 1e-7 {
                basis.push(column.iter().map(|value| value / length).collect());
                remove_component(&mut residuals, &basis[basis.len() - 1]);
            }
        }
        dot(&residuals, &residuals)
    }

    #[test]
    fn each_step_is_as_good_as_the_best_by_brute_force() -> Result<()> {
        for seed in 0..4 {
            let (x, y) = problem(seed, 30, 3);
            let mut model = Model::new(&x, &y, Settings { max_terms: 30, ..EVERY_KNOT })?;
            for _ in 0..5 {
                let columns: Vec<_> = model.terms.iter().map(|term| term.values.clone()).collect();
                let mut least = f64::INFINITY;
                for &Candidate { parent, input, .. } in &model.candidates {
                    let parent = &columns[parent];
                    let mut knots: Vec<_> =
                        x.column(input).zip(parent).filter(|k| *k.1 > 0.0).collect();
                    knots.sort_by(|a, b| a.0.total_cmp(&b.0));
                    for &(knot, _) in &knots[1..] {
                        let pair = [1.0, -1.0].map(|sign: f64| {
                            let rows = x.column(input).zip(parent);
                            rows.map(|(x, parent)| parent * (sign * (x - knot)).max(0.0)).collect()
                        });
                        least = least.min(rss(&[&columns[..], &pair].concat(), &y));
                    }
                }
                let (candidate, choice) = model.best_addition()?.unwrap();
                assert!((rss(&columns, &y) - choice.gain - least).abs() < 1e-9);
                assert!(model.add_choice(candidate, choice));
                assert!((dot(&model.residuals, &model.residuals) - least).abs() < 1e-9);
            }
        }
        Ok(())
    }

    #[test]
    fn terms_keep_to_the_degree_and_the_size() -> Result<()> {
        let (x, y) = problem(9, 200, 4);
        for (degree, max_terms) in [(1, 8), (2, 12), (3, 21)] {
            let terms = grow(&x, &y, Settings { degree, max_terms, ..EVERY_KNOT })?;
            assert_eq!(terms.len(), max_terms);
            assert!(terms.iter().all(|factors| factors.len() <= degree));
        }
        Ok(())
    }

    #[test]
    fn a_line_needs_no_knot_and_a_constant_no_term() -> Result<()> {
        let x = Points::new((0..40).map(|i| f64::from(i) / 39.0).collect(), 1)?;
        let line: Vec<f64> = x.column(0).map(|x| 2.0 * x + 1.0).collect();
        assert_eq!(
            grow(&x, &line, EVERY_KNOT)?,
            [vec![], vec![Factor { input: 0, row: 0, side: 0 }]]
        );
        assert_eq!(grow(&x, &[0.0; 40], EVERY_KNOT)?, [vec![]]);
        Ok(())
    }
}
