//! Designs to descend from.

use crate::points::Points;
use crate::rng::Rng;

/// A body-centred lattice of about `n` points, if one is found: the thinnest covering that is known
/// of the plane and of space. Random starts seldom reach such an order.
pub(super) fn lattice(n: usize, d: usize, rng: &mut Rng) -> Option<Points> {
    let side = 2.0 * libm::pow(n as f64 / 2.0, 1.0 / d as f64);
    // Of a grid with these levels, the nodes whose indices are all even or all odd.
    let counts = |levels: &[f64], odd: usize| {
        levels.iter().map(|count| ((count + 1.0 - odd as f64) / 2.0).floor()).collect::<Vec<_>>()
    };
    let size = |levels: &[f64], odd| counts(levels, odd).iter().product::<f64>();
    let mut level = |_| (side * libm::exp2(1.4 * (rng.uniform() - 0.5))).round().max(2.0);
    let misfit = |levels: &Vec<f64>| (size(levels, 0) + size(levels, 1) - n as f64).abs();
    let draws = (0..20).map(|_| (0..d).map(&mut level).collect::<Vec<_>>());
    let levels = draws.min_by(|a, b| misfit(a).total_cmp(&misfit(b)))?;
    if misfit(&levels) > 0.1 * n as f64 {
        return None;
    }
    let mut rows = Vec::new();
    for odd in 0..2 {
        let counts = counts(&levels, odd);
        for mut node in 0..size(&levels, odd) as usize {
            let coordinate = |(&count, level): (&f64, &f64)| {
                let index = 2 * (node % count as usize) + odd;
                node /= count as usize;
                (index as f64 + 0.45 + 0.1 * rng.uniform()) / level
            };
            rows.push(counts.iter().zip(&levels).map(coordinate).collect::<Vec<_>>());
        }
    }
    rng.shuffle(&mut rows);
    rows.resize_with(n, || (0..d).map(|_| rng.uniform()).collect());
    Some(Points::trusted(rows.concat(), d))
}

/// The design with one run moved next to another, or with all of them shaken.
pub(super) fn near(design: &Points, radius: f64, rng: &mut Rng) -> Points {
    let (mut points, n, d) = (design.clone(), design.n(), design.d());
    let (mut moving, step) = (0..n * d, radius * (0.5 + 1.5 * rng.uniform()) / (d as f64).sqrt());
    if n > 1 && rng.below(2) == 0 {
        let (row, other) = rng.distinct_pair(n);
        moving = row * d..(row + 1) * d;
        points.as_mut_slice().copy_within(other * d..(other + 1) * d, row * d);
    }
    points.as_mut_slice()[moving].iter_mut().for_each(|x| *x += step * (2.0 * rng.uniform() - 1.0));
    points
}
