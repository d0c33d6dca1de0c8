//! Global numbers: which rank holds each, and their local indices.

use std::ops::Range;

use riverbed_parallel::{Communicator, Message};
use rustc_hash::FxHashMap;

/// Consecutive ranges of global numbers, one for each rank.
#[derive(Clone, Debug)]
pub(crate) struct Ranges {
    /// Per rank, its first number; and then the count of all.
    starts: Vec<usize>,
    rank: usize,
}

impl Ranges {
    /// The ranges in which each rank has as many numbers as it says. It is collective.
    pub fn of_counts(comm: &Communicator, count: usize) -> Self {
        Self { starts: comm.prefix_sums(count), rank: comm.rank() }
    }

    /// Ranges of nearly equal length.
    pub fn even(comm: &Communicator, total: usize) -> Self {
        Self { starts: (0..=comm.size()).map(|rank| total * rank / comm.size()).collect(), rank: comm.rank() }
    }

    pub fn own(&self) -> Range<usize> {
        self.starts[self.rank]..self.starts[self.rank + 1]
    }

    pub fn total(&self) -> usize {
        self.starts[self.rank_count()]
    }

    pub fn rank_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn rank_of(&self, number: u32) -> usize {
        self.starts.partition_point(|&start| start <= number as usize) - 1
    }

    /// The ranges of that many items for each number.
    pub fn scaled(&self, factor: usize) -> Self {
        Self { starts: self.starts.iter().map(|start| factor * start).collect(), rank: self.rank }
    }

    /// The value of each number, from the rank that holds it. `value` takes an index into that rank's range. It is
    /// collective, and asks for no number twice.
    pub fn look_up<T: Message + Copy>(
        &self,
        comm: &Communicator,
        numbers: impl Iterator<Item = u32> + Clone,
        value: impl Fn(usize) -> T,
    ) -> Vec<T> {
        let own = self.own();
        let is_own = |number: u32| own.contains(&(number as usize));
        let own_value = |number: u32| value(number as usize - own.start);
        let remote = LocalIndices::of(numbers.clone().filter(|&number| !is_own(number)));
        let values = comm.query(
            remote.numbers.clone(),
            |&number| self.rank_of(number),
            |asked| asked.into_iter().map(own_value).collect(),
        );
        numbers
            .map(
                |number| {
                    if is_own(number) { own_value(number) } else { values[remote.index(number) as usize] }
                },
            )
            .collect()
    }
}

/// Some numbers, indexed from 0 in increasing order.
pub(crate) struct LocalIndices {
    /// Sorted, without repeats.
    pub numbers: Vec<u32>,
    indices: FxHashMap<u32, u32>,
}

impl LocalIndices {
    pub fn of(numbers: impl Iterator<Item = u32>) -> Self {
        let mut indices = FxHashMap::default();
        numbers.for_each(|number| _ = indices.insert(number, 0));
        let mut numbers: Vec<u32> = indices.keys().copied().collect();
        numbers.sort_unstable();
        numbers.iter().zip(0..).for_each(|(&number, index)| _ = indices.insert(number, index));
        Self { numbers, indices }
    }

    pub fn index(&self, number: u32) -> u32 {
        self.indices[&number]
    }
}

/// The rank that collects all items with this key. Any keys are spread evenly over the `ranks`.
pub(crate) fn directory_rank<K: Into<u64>>(key: impl IntoIterator<Item = K>, ranks: usize) -> usize {
    // The multiplier is 2⁶⁴ divided by the golden ratio.
    let mix = |bits: u64| (bits ^ bits >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let hash = key.into_iter().fold(0, |hash, word| mix(mix(hash ^ word.into())));
    (((hash >> 32) * ranks as u64) >> 32) as usize
}

pub(crate) fn pick<T: Copy>(values: &[T], indices: &[u32]) -> Vec<T> {
    indices.iter().map(|&index| values[index as usize]).collect()
}
