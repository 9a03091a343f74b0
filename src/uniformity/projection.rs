//! The exact distribution of a uniform point's projection, for a vector of directions at a time.
//!
//! The projection of `[-1, 1]^3` is a sum of three uniforms of widths `A >= B >= C`. The usual
//! sum of eight signed cubes divides by `A B C` and loses every digit near an axis. Here no term
//! is much larger than the result.

use crate::simd::{Block, Real, Vector};

/// Unit vectors, one in each lane. The third component is zero for a plane.
pub(super) struct Directions<T: Real> {
    components: [Block<T>; 3],
    /// From the widest down.
    widths: [Block<T>; 3],
}

impl<T: Real> Directions<T> {
    /// Up to a vector of directions; the last one fills any lanes that are left.
    pub fn new(directions: &[[f64; 3]]) -> Self {
        // A narrower uniform changes nothing, and a width of zero could not be divided by.
        let least_width = if T::MANTISSA_BITS > 23 { 1e-20 } else { 1e-7 };
        let (mut components, mut widths) = ([Block::default(); 3], [Block::default(); 3]);
        for lane in 0..T::WIDTH {
            let direction = directions[lane.min(directions.len() - 1)];
            let mut sorted =
                direction.map(|component| f64::max(2.0 * component.abs(), least_width));
            sorted.sort_unstable_by(|a, b| b.total_cmp(a));
            for k in 0..3 {
                *components[k].lane_mut(lane) = T::from_f64(direction[k]);
                *widths[k].lane_mut(lane) = T::from_f64(sorted[k]);
            }
        }
        Self { components, widths }
    }

    /// Gives `keep` the distribution function at each point's projection.
    #[inline(always)]
    pub fn project<V: Vector<Scalar = T>>(
        &self,
        dimensions: usize,
        points: &[[T; 3]],
        mut keep: impl FnMut(usize, V),
    ) {
        // Apart, so that the plane's loop keeps its constants in registers.
        match dimensions {
            2 => self.project_from::<V, 2>(points, &mut keep),
            _ => self.project_from::<V, 3>(points, &mut keep),
        }
    }

    #[inline(always)]
    fn project_from<V: Vector<Scalar = T>, const DIMENSIONS: usize>(
        &self,
        points: &[[T; 3]],
        keep: &mut impl FnMut(usize, V),
    ) {
        let (zero, half, one) = (V::constant(0.0), V::constant(0.5), V::constant(1.0));
        let [x, y, z] = &self.components;
        let (x, y, z) = (x.get::<V>(), y.get::<V>(), z.get::<V>());
        let [a, b, c] = &self.widths;
        let (a, b, c) = (a.get::<V>(), b.get::<V>(), c.get::<V>());
        let (reach, ramp_length) = (half * (a + b + c), b + c);
        let (per_length, per_square) = (one / a, half / (a * b));
        let per_cube = per_square / (V::constant(3.0) * c);
        for at in 0..points.len() {
            let point = &points[at];
            let mut projection = y.mul_add(V::splat(point[1]), x * V::splat(point[0]));
            if DIMENSIONS == 3 {
                projection = z.mul_add(V::splat(point[2]), projection);
            }
            // From the nearer end, the density climbs a ramp and is then level.
            let depth = (reach - projection.abs()).max(zero);
            let ramp = depth.min(ramp_length);
            let climbed = if DIMENSIONS == 2 {
                ramp * ramp * per_square
            } else {
                let (foot, shoulder, over) =
                    (ramp.min(c), (ramp - b).max(zero), (depth - a).max(zero));
                let cubes =
                    foot * foot * foot - shoulder * shoulder * shoulder - over * over * over;
                cubes.mul_add(per_cube, (ramp - foot) * ramp * per_square)
            };
            let tail = (depth - ramp).mul_add(per_length, climbed);
            keep(at, projection.if_less(zero, tail, one - tail));
        }
    }
}
