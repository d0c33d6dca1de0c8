//! A sweep line over items that each span a range of indices.

use std::cmp::Reverse;
use std::ops::Range;

/// Keeps the *active* items: those whose range holds the current index.
pub struct Sweep<T> {
    /// The one that starts first is last.
    waiting: Vec<(Range<usize>, T)>,
    active: Vec<(Range<usize>, T)>,
}

impl<T> Sweep<T> {
    pub fn new(items: impl IntoIterator<Item = (Range<usize>, T)>) -> Self {
        let mut waiting = Vec::from_iter(items.into_iter().filter(|(range, _)| !range.is_empty()));
        waiting.sort_unstable_by_key(|(range, _)| Reverse(range.start));
        Self { waiting, active: Vec::new() }
    }

    /// The items at `index`, which must not decrease from one call to the next.
    pub fn advance(&mut self, index: usize) -> impl Iterator<Item = &T> {
        self.active.extend(std::iter::from_fn(|| self.waiting.pop_if(|(range, _)| range.start <= index)));
        self.active.retain(|(range, _)| index < range.end);
        self.active.iter().map(|(_, item)| item)
    }
}
