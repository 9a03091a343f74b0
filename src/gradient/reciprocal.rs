//! Gradients of the criteria that sum reciprocals over pairs.
//!
//! Each pair's term is taken as a share of the known sum, so that none overflows.

use super::{Gradient, sum_lanes};
use crate::criteria;
use crate::criteria::distance::default_reciprocal_power;
use crate::error::{Result, ensure_positive};
use crate::geometry::{Columns, SquaredDistance, each, pair_count, safe_scale, sum_of};
use crate::points::Points;
use crate::simd::{Isa, Power, Vector, dispatch};

/// [`criteria::phi_p`] and its gradient: the smooth stand-in for the minimum distance.
pub fn phi_p(points: &Points, p: f64) -> Result<Gradient> {
    let value = criteria::phi_p(points, p)?;
    let scale = safe_scale(points);
    let (points, power) = (points.scaled(scale), Power::new(p / 2.0));
    let (columns, unit) = (Columns::new(&points), (scale / value) * (scale / value));
    let shares = Shares { power, floor: power.negligible_ratio(), unit };
    Gradient::by_rows(
        &points,
        value,
        value * scale,
        |i, slopes| dispatch!(isa => distance_row(isa, &columns, points.row(i), shares, slopes)),
    )
}

/// [`criteria::reciprocal_distance`] and its gradient.
pub fn reciprocal_distance(points: &Points, power: Option<f64>) -> Result<Gradient> {
    let power = power.unwrap_or(default_reciprocal_power(points.d()));
    ensure_positive("power", power)?;
    let Gradient { value: sum, slopes } = phi_p(points, power)?;
    let value = criteria::reciprocal_distance(points, Some(power))?;
    Ok(Gradient { value, slopes: slopes.into_iter().map(|slope| slope / sum * value).collect() })
}

/// A pair's share of the sum is `(unit / squared distance)^power`.
#[derive(Clone, Copy)]
struct Shares {
    power: Power,
    floor: f64,
    unit: f64,
}

#[inline(always)]
fn distance_row<I: Isa>(_: I, others: &Columns, point: &[f64], shares: Shares, slopes: &mut [f64]) {
    let (zero, one) = (I::F64::splat(0.0), I::F64::splat(1.0));
    let (unit, floor) = (I::F64::splat(shares.unit), I::F64::splat(shares.floor));
    let mut sums = vec![zero; point.len()];
    for tile in 0..others.tiles() {
        let squared = others.meet::<SquaredDistance, I::F64>(point, tile);
        let squared = others.without_padding(tile, squared);
        let inverse = each!(|squared| zero.if_less(squared, one / squared, zero));
        let share = shares.power.of(each!(|inverse| (inverse * unit).max(floor)));
        let weight = each!(|share, inverse| share * inverse);
        for k in 0..point.len() {
            let (own, other) = (I::F64::splat(point[k]), others.column::<I::F64>(tile, k));
            sums[k] = sums[k] + sum_of(each!(|weight, other| weight * (other - own)));
        }
    }
    sum_lanes(&sums, slopes);
}

/// [`criteria::maxpro`] and its gradient.
pub fn maxpro(points: &Points, delta: f64) -> Result<Gradient> {
    let (value, d) = (criteria::maxpro(points, delta)?, points.d() as f64);
    // With gaps times the root of the criterion, the mean term is one.
    let (stretch, delta) = (value.sqrt(), libm::exp2(libm::log2(delta) + d * libm::log2(value)));
    let (columns, factor) = (Columns::new(points), 2.0 * value / d / pair_count(points.n()));
    Gradient::by_rows(
        points,
        value,
        factor,
        |i, slopes| dispatch!(isa => product_row(isa, &columns, points.row(i), stretch, delta, slopes)),
    )
}

#[inline(always)]
fn product_row<I: Isa>(
    _: I,
    others: &Columns,
    point: &[f64],
    stretch: f64,
    delta: f64,
    slopes: &mut [f64],
) {
    let (zero, stretch, delta) = (I::F64::splat(0.0), I::F64::splat(stretch), I::F64::splat(delta));
    let mut sums = vec![zero; point.len()];
    for tile in 0..others.tiles() {
        let mut product = others.without_padding(tile, [I::F64::splat(1.0); 4]);
        for k in 0..point.len() {
            let (own, other) = (I::F64::splat(point[k]), others.column::<I::F64>(tile, k));
            product = each!(|product, other| product * ((other - own) * stretch));
        }
        let weight = each!(|product| {
            let square = (product * product).min(I::F64::splat(1e100));
            square / ((square + delta) * (square + delta))
        });
        for k in 0..point.len() {
            let (own, other) = (I::F64::splat(point[k]), others.column::<I::F64>(tile, k));
            // The comparison also drops the point itself, whose weight is NaN.
            let pull = each!(|weight, other| zero.if_less(weight, weight / (other - own), zero));
            sums[k] = sums[k] + sum_of(pull);
        }
    }
    sum_lanes(&sums, slopes);
}
