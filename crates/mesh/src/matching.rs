//! Finding the faces or elements that are made of the same points.
//!
//! A counting sort on the lowest point leaves small buckets to be sorted. That is linear in the size of
//! an ordinary mesh, and has better cache locality than a hash table.

use riverbed_parallel::Communicator;

use crate::numbering::directory_rank;

/// A set of points in a form that does not depend on their order: sorted, and padded with `u32::MAX`.
pub(crate) fn key<const N: usize>(points: &[u32]) -> [u32; N] {
    let mut key = std::array::from_fn(|k| points.get(k).copied().unwrap_or(u32::MAX));
    key.sort_unstable();
    key
}

/// For each key, the index of the first key that equals it. All points are below `point_count`.
pub(crate) fn first_occurrences<const N: usize>(
    keys: impl ExactSizeIterator<Item = [u32; N]> + Clone,
    point_count: usize,
) -> Vec<u32> {
    // A rank with a share of the keys puts several points into a bucket, so as to have no more buckets than keys.
    let shift = point_count.div_ceil(keys.len().max(1)).next_power_of_two().ilog2();
    let bucket = |key: &[u32; N]| key[0] as usize >> shift;
    let mut next_place = vec![0; (point_count >> shift) + 2];
    keys.clone().for_each(|key| next_place[bucket(&key) + 1] += 1);
    for index in 1..next_place.len() {
        next_place[index] += next_place[index - 1];
    }
    let mut sorted = vec![([0; N], 0); keys.len()];
    for (key, index) in keys.zip(0..) {
        let place = &mut next_place[bucket(&key)];
        sorted[*place] = (key, index);
        *place += 1;
    }

    let mut first = vec![0; sorted.len()];
    for bucket in sorted.chunk_by_mut(|a, b| bucket(&a.0) == bucket(&b.0)) {
        bucket.sort_unstable();
        for equal in bucket.chunk_by(|a, b| a.0 == b.0) {
            for &(_, index) in equal {
                first[index as usize] = equal[0].1;
            }
        }
    }
    first
}

/// For each of the `wanted` pairs of nodes, whether any rank has `listed` it. It is collective.
pub(crate) fn are_listed(
    comm: &Communicator,
    listed: impl Iterator<Item = [u32; 2]>,
    wanted: Vec<[u32; 2]>,
) -> Vec<bool> {
    let rank_of = |pair: &[u32; 2]| directory_rank(*pair, comm.size());
    let mut listed = comm.route(listed.map(|pair| (rank_of(&pair), pair)));
    listed.sort_unstable();
    comm.query(wanted, rank_of, |asked| asked.iter().map(|pair| listed.binary_search(pair).is_ok()).collect())
}
