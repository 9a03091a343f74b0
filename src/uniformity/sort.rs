//! Sorts several samples at once, one in each lane.

use crate::control::checkpoint;
use crate::error::Result;
use crate::simd::{Shorts, Vector, methods};

pub(super) const LANES: usize = 8;
/// Rows that are sorted and merged in registers.
const BLOCK: usize = 8;
/// With more rows than this, a network's extra passes no longer stay in the cache.
const NETWORK_ROWS: usize = 1 << 14;

/// One value of each of eight samples.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Row(pub [f64; LANES]);

/// One value of each of sixteen samples from `[0, 1]`, in sixteen bits.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct CoarseRow([u16; 16]);

/// A [`CoarseRow`] in a register.
#[derive(Clone, Copy)]
pub(super) struct Coarse<S>(pub S);

/// A row in registers.
pub(super) trait Lanes: Copy {
    type Row: Copy;
    /// Sorts after every value.
    const LAST: Self::Row;

    fn get(row: &Self::Row) -> Self;
    fn put(self, row: &mut Self::Row);
    /// The lesser and the greater in each lane.
    fn ordered(self, other: Self) -> (Self, Self);
}

impl<V: Vector<Scalar = f64>> Lanes for V {
    type Row = Row;
    const LAST: Row = Row([f64::INFINITY; LANES]);

    methods! {
        fn get(row: &Row) -> Self { V::load(&row.0) }
        fn put(self, row: &mut Row) { self.store(&mut row.0) }
        fn ordered(self, other: Self) -> (Self, Self) { (self.min(other), self.max(other)) }
    }
}

impl<S: Shorts> Lanes for Coarse<S> {
    type Row = CoarseRow;
    const LAST: CoarseRow = CoarseRow([u16::MAX; 16]);

    methods! {
        fn get(row: &CoarseRow) -> Self { Self(S::load(&row.0)) }
        fn put(self, row: &mut CoarseRow) { self.0.store(&mut row.0) }
        fn ordered(self, other: Self) -> (Self, Self) {
            let (low, high) = self.0.ordered(other.0);
            (Self(low), Self(high))
        }
    }
}

/// Orders pairs of the vectors in `$values`; spelled out so that all stay in registers.
macro_rules! order {
    ($values:ident: $(($low:literal $high:literal))*) => {$(
        ($values[$low], $values[$high]) = $values[$low].ordered($values[$high]);
    )*};
}

/// Sorts each lane of the first `count` rows. The rest of [`room_for`] them is overwritten.
#[inline(always)]
pub(super) fn sort_lanes<V: Vector<Scalar = f64>>(rows: &mut [Row], count: usize) -> Result<()> {
    if count > NETWORK_ROWS {
        return sort_one_by_one(&mut rows[..count]);
    }
    sort_by_network::<V>(rows, count);
    Ok(())
}

/// The same, for no more rows than stay in the cache.
#[inline(always)]
pub(super) fn sort_by_network<L: Lanes>(rows: &mut [L::Row], count: usize) {
    let (rows, used) = (&mut rows[..room_for(count)], count.div_ceil(BLOCK));
    rows[count..].fill(L::LAST);
    for block in &mut rows.as_chunks_mut::<BLOCK>().0[..used] {
        let mut values = load::<L>(block, 0, 0);
        order!(values: (0 2)(1 3)(4 6)(5 7) (0 4)(1 5)(2 6)(3 7) (0 1)(2 3)(4 5)(6 7));
        order!(values: (2 4)(3 5) (1 4)(3 6) (1 2)(3 4)(5 6));
        store(values, block, 0, 0);
    }
    // Bitonic merges that all run upwards, so that the padding stays where it is.
    let mut half = BLOCK;
    while half < count {
        let mut gap = half / 4;
        pass::<L>(rows, (count - half).div_ceil(2 * half), gap, None);
        while gap > 1 {
            let step = (gap / 8).max(1);
            pass::<L>(rows, used.div_ceil(step), step, Some(gap / step));
            gap = step;
        }
        half *= 2;
    }
}

/// The rows that it takes to sort so many.
pub(super) fn room_for(count: usize) -> usize {
    if count > NETWORK_ROWS + 1 { count } else { count.next_power_of_two().max(BLOCK) }
}

/// Up to three layers of a merge at once, since storing a row costs most, on parts of `8 * step`
/// rows. They order `span` rows at that step, or begin a merge by pairing mirror images.
#[inline(always)]
fn pass<L: Lanes>(rows: &mut [L::Row], parts: usize, step: usize, span: Option<usize>) {
    for part in 0..parts {
        let rows = &mut rows[part * BLOCK * step..];
        // Short steps are spelled out, so that their bounds are checked once.
        match step {
            1 => layers::<L>(&mut rows[..BLOCK], span),
            2 => layers::<L>(&mut rows[..2 * BLOCK], span),
            4 => layers::<L>(&mut rows[..4 * BLOCK], span),
            8 => layers::<L>(&mut rows[..8 * BLOCK], span),
            16 => layers::<L>(&mut rows[..16 * BLOCK], span),
            32 => layers::<L>(&mut rows[..32 * BLOCK], span),
            _ => layers::<L>(&mut rows[..step * BLOCK], span),
        }
    }
}

#[inline(always)]
fn layers<L: Lanes>(rows: &mut [L::Row], span: Option<usize>) {
    let step = rows.len() / BLOCK;
    for lower in 0..step {
        let upper = if span.is_none() { step - 1 - lower } else { lower };
        let mut values = load::<L>(rows, lower, upper);
        match span {
            None => {
                order!(values: (0 7)(1 6)(2 5)(3 4) (0 2)(1 3)(4 6)(5 7));
            }
            Some(8) => {
                order!(values: (0 4)(1 5)(2 6)(3 7) (0 2)(1 3)(4 6)(5 7));
            }
            Some(4) => {
                order!(values: (0 2)(1 3)(4 6)(5 7));
            }
            Some(_) => {}
        }
        order!(values: (0 1)(2 3)(4 5)(6 7));
        store(values, rows, lower, upper);
    }
}

/// One row from each eighth: row `lower` of the first four, and row `upper` of the rest.
#[inline(always)]
fn load<L: Lanes>(rows: &[L::Row], lower: usize, upper: usize) -> [L; BLOCK] {
    let mut values = [L::get(&L::LAST); BLOCK];
    for at in 0..BLOCK {
        values[at] = L::get(&rows[at * (rows.len() / BLOCK) + if at < 4 { lower } else { upper }]);
    }
    values
}

#[inline(always)]
fn store<L: Lanes>(values: [L; BLOCK], rows: &mut [L::Row], lower: usize, upper: usize) {
    for at in 0..BLOCK {
        values[at].put(&mut rows[at * (rows.len() / BLOCK) + if at < 4 { lower } else { upper }]);
    }
}

fn sort_one_by_one(rows: &mut [Row]) -> Result<()> {
    let mut sample = Vec::with_capacity(rows.len());
    for lane in 0..LANES {
        checkpoint()?;
        sample.clear();
        sample.extend(rows.iter().map(|row| row.0[lane]));
        sample.sort_unstable_by(f64::total_cmp);
        rows.iter_mut().zip(&sample).for_each(|(row, &value)| row.0[lane] = value);
    }
    Ok(())
}

impl AsMut<[f64]> for Row {
    #[inline(always)]
    fn as_mut(&mut self) -> &mut [f64] {
        &mut self.0
    }
}
