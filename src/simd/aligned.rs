//! Storage that starts on a cache line, so that no vector load straddles two.

use std::ops::{Deref, DerefMut};

use super::{Real, Vector};

/// One vector in memory. Its length is known, so reading it needs no bounds check.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Block<T: Real>(T::Lanes);

impl<T: Real> Block<T> {
    pub fn filled(value: T) -> Self {
        let mut lanes = T::Lanes::default();
        lanes.as_mut().fill(value);
        Self(lanes)
    }

    #[inline(always)]
    pub fn get<V: Vector<Scalar = T>>(&self) -> V {
        V::load(self.0.as_ref())
    }

    #[inline(always)]
    pub fn set<V: Vector<Scalar = T>>(&mut self, vector: V) {
        vector.store(self.0.as_mut());
    }

    /// The lane that holds item `index` of a line of blocks.
    #[inline(always)]
    pub fn lane(&self, index: usize) -> T {
        self.0.as_ref()[index % T::WIDTH]
    }

    #[inline(always)]
    pub fn lane_mut(&mut self, index: usize) -> &mut T {
        &mut self.0.as_mut()[index % T::WIDTH]
    }
}

pub(crate) struct Aligned<T> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Real> Aligned<T> {
    pub fn filled(value: T, len: usize) -> Self {
        let mut storage = vec![value; len + T::WIDTH];
        let start = storage.as_ptr().align_offset(64).min(T::WIDTH);
        storage.truncate(start + len);
        Self { storage, start }
    }

    pub fn zeros(len: usize) -> Self {
        Self::filled(T::default(), len)
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}

/// Fills `line` with every `stride`-th of `values`. Panics if there are too few.
///
/// With a bounds check for each value, this was a sixth of a small design's discrepancy.
#[inline(always)]
pub(crate) fn copy_strided(values: &[f64], stride: usize, line: &mut [f64]) {
    let Some(steps) = line.len().checked_sub(1) else { return };
    assert!(steps.saturating_mul(stride) < values.len());
    for (step, slot) in line.iter_mut().enumerate() {
        // SAFETY: `step * stride` is at most the product that was just checked.
        *slot = unsafe { *values.get_unchecked(step * stride) };
    }
}
