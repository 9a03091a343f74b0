//! Arithmetic on a tile: 32 values in four vectors.
//!
//! Hot loops count with ranges: an iterator adapter that is not inlined spills every vector.

use crate::simd::Vector;

/// Points in a tile: four vectors, enough to hide the latency of a multiplication.
pub(crate) const TILE: usize = 32;

/// The lanes that `n` points take.
pub(crate) fn padded(n: usize) -> usize {
    n.next_multiple_of(TILE)
}

#[inline(always)]
pub(crate) fn load_tile<V: Vector<Scalar = f64>>(values: &[f64]) -> [V; 4] {
    let values = &values[..TILE];
    [V::load(values), V::load(&values[8..]), V::load(&values[16..]), V::load(&values[24..])]
}

#[inline(always)]
pub(crate) fn store_tile<V: Vector<Scalar = f64>>(parts: [V; 4], values: &mut [f64]) {
    let values = &mut values[..TILE];
    for part in 0..4 {
        parts[part].store(&mut values[8 * part..]);
    }
}

/// Bit `i` is set where lane `i` of a tile is less than `limit`.
#[inline(always)]
pub(crate) fn lanes_below<V: Vector<Scalar = f64>>(parts: [V; 4], limit: f64) -> u32 {
    let [a, b, c, d] = each!(|parts| parts.less_bits(V::splat(limit)));
    u32::from_le_bytes([a as u8, b as u8, c as u8, d as u8])
}

/// The first lane of each tile.
#[inline(always)]
pub(crate) fn tile_starts(lanes: usize) -> impl Iterator<Item = usize> {
    (0..lanes.div_ceil(TILE)).map(|tile| tile * TILE)
}

/// The positions of the set bits, lowest first.
pub(crate) struct SetBits(pub u32);

impl Iterator for SetBits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lowest = (self.0 != 0).then_some(self.0.trailing_zeros() as usize);
        self.0 &= self.0.wrapping_sub(1);
        lowest
    }
}

/// Appends `first` plus the position of each set bit.
#[inline(always)]
pub(crate) fn push_lanes(list: &mut Vec<usize>, first: usize, bits: u32) {
    for lane in SetBits(bits) {
        list.push(first + lane);
    }
}

/// `each!(|a, b| expression)` computes on the four parts of the tiles `a` and `b`.
///
/// `array::map` would do, but its closure is not compiled for the instruction set.
macro_rules! each {
    (|$($tile:ident),+| $body:expr) => {
        [
            { $(let $tile = $tile[0];)+ $body },
            { $(let $tile = $tile[1];)+ $body },
            { $(let $tile = $tile[2];)+ $body },
            { $(let $tile = $tile[3];)+ $body },
        ]
    };
}
pub(crate) use each;

/// The lanes of a tile that hold one of `n` points.
#[inline(always)]
pub(crate) fn present_lanes(tile: usize, n: usize) -> u32 {
    u32::MAX >> ((tile + 1) * TILE).saturating_sub(n)
}

#[inline(always)]
pub(crate) fn to_lanes<V: Vector<Scalar = f64>>(parts: [V; 4]) -> [f64; TILE] {
    let mut lanes = [0.0; TILE];
    store_tile(parts, &mut lanes);
    lanes
}

/// Of two vectors or four.
#[inline(always)]
pub(crate) fn sum_of<V: Vector, const PARTS: usize>(parts: [V; PARTS]) -> V {
    match parts[..] {
        [a, b, c, d] => (a + b) + (c + d),
        _ => parts[0] + parts[1],
    }
}

/// Of two vectors or four.
#[inline(always)]
pub(crate) fn least_of<V: Vector, const PARTS: usize>(parts: [V; PARTS]) -> V {
    match parts[..] {
        [a, b, c, d] => a.min(b).min(c.min(d)),
        _ => parts[0].min(parts[1]),
    }
}
