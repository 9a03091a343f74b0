//! The rules, as a search asks them about each swap.

use crate::optimize::objective::Swap;
use crate::points::Points;

/// It never allows a swap that raises its miss, so a search that starts short of it closes in.
pub(crate) trait Rule {
    fn allows(&self, points: &Points, swap: Swap) -> bool;

    /// Takes note of a swap that is about to be made.
    fn make(&mut self, _points: &Points, _swap: Swap) {}

    /// How far the design is from keeping the rule; zero if it does.
    fn miss(&self) -> f64 {
        0.0
    }
}

#[derive(Default)]
pub(in crate::optimize) struct Guard(Vec<Box<dyn Rule>>);

impl Guard {
    pub fn add(&mut self, rule: impl Rule + 'static) {
        self.0.push(Box::new(rule));
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn allows(&self, points: &Points, swap: Swap) -> bool {
        self.0.iter().all(|rule| rule.allows(points, swap))
    }

    #[inline]
    pub fn make(&mut self, points: &mut Points, swap: Swap) {
        for rule in &mut self.0 {
            rule.make(points, swap);
        }
        swap.apply(points);
    }

    pub fn miss(&self) -> f64 {
        self.0.iter().map(|rule| rule.miss()).sum()
    }
}
