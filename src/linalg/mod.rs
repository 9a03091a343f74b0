//! The little dense algebra that the searches need, with the same bits on every machine.

mod eigen;
mod inverse;

pub(crate) use eigen::symmetric_eigen;
pub(crate) use inverse::Inverse;

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The dot product of every two vectors.
pub(crate) fn gram(vectors: &[Vec<f64>]) -> Vec<Vec<f64>> {
    vectors.iter().map(|a| vectors.iter().map(|b| dot(a, b)).collect()).collect()
}

/// The values less their mean and scaled to length one, then that mean and their sum of squares
/// about it. None if they are equal but for rounding.
pub(crate) fn standardized(values: impl Iterator<Item = f64>) -> Option<(Vec<f64>, f64, f64)> {
    let mut values = Vec::from_iter(values);
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|x| *x -= mean);
    let squares = dot(&values, &values);
    values.iter_mut().for_each(|x| *x /= squares.sqrt());
    (squares > 1e-18).then_some((values, mean, squares))
}
