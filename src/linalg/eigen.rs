//! Eigenvalues of a small symmetric matrix.

/// Each eigenvalue with its unit vector, the least first, by cyclic Jacobi rotations.
pub(crate) fn symmetric_eigen(mut matrix: Vec<Vec<f64>>) -> Vec<(f64, Vec<f64>)> {
    /// Convergence is quadratic: ten sweeps are enough in practice.
    const MOST_SWEEPS: usize = 30;
    let n = matrix.len();
    let unit = |i| Vec::from_iter((0..n).map(|j| f64::from(i == j)));
    let mut vectors = Vec::from_iter((0..n).map(unit));
    for _ in 0..MOST_SWEEPS {
        let mut is_diagonal = true;
        for (p, q) in (0..n).flat_map(|q| (0..q).map(move |p| (p, q))) {
            if matrix[p][q].abs() <= 1e-13 {
                continue;
            }
            is_diagonal = false;
            let theta = (matrix[q][q] - matrix[p][p]) / (2.0 * matrix[p][q]);
            let tangent = theta.signum() / (theta.abs() + (theta * theta + 1.0).sqrt());
            let cosine = (tangent * tangent + 1.0).sqrt().recip();
            let turn = |a: f64, b: f64| (cosine * (a - tangent * b), cosine * (b + tangent * a));
            matrix.iter_mut().for_each(|row| (row[p], row[q]) = turn(row[p], row[q]));
            for rows in [&mut matrix, &mut vectors] {
                (0..n).for_each(|k| (rows[p][k], rows[q][k]) = turn(rows[p][k], rows[q][k]));
            }
        }
        if is_diagonal {
            break;
        }
    }
    let mut pairs = Vec::from_iter((0..n).map(|k| matrix[k][k]).zip(vectors));
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    pairs
}

#[cfg(test)]
#[test]
fn the_vectors_are_orthonormal_and_only_stretched() {
    use super::dot;
    let matrix =
        Vec::from_iter((0..6).map(|i| Vec::from_iter((0..6).map(|j| f64::from(i * j % 5)))));
    let pairs = symmetric_eigen(matrix.clone());
    for (index, (value, vector)) in pairs.iter().enumerate() {
        assert!(
            matrix.iter().zip(vector).all(|(row, x)| (dot(row, vector) - value * x).abs() < 1e-9)
        );
        for (other, (_, with)) in pairs.iter().enumerate() {
            assert!((dot(vector, with) - f64::from(index == other)).abs() < 1e-12);
        }
    }
}
