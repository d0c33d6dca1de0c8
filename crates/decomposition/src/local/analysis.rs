//! The numbering and symbolic analysis of a subdomain's matrix, which depend on its pattern alone.

use std::sync::Arc;

use riverbed_linalg::Symbolic;

use crate::subdomain::{LocalProblem, Role};

/// What subdomains with one pattern share. Unknowns are renumbered: free, then traces, then given.
pub(super) struct Pattern {
    /// Per unknown of the subdomain, its new number.
    pub place: Vec<u32>,
    /// Per new number.
    pub roles: Vec<Role>,
    pub free: usize,
    pub traces: usize,
}

impl Pattern {
    /// The largest size among the values of stresses, and among those of velocities.
    pub fn largest(&self, values: &[f64]) -> [f64; 2] {
        let mut largest = [0.0; 2];
        for (role, value) in self.roles.iter().zip(values) {
            let largest = &mut largest[usize::from(role.is_velocity())];
            if value.abs() > *largest {
                *largest = value.abs();
            }
        }
        largest
    }
}

/// What only the factorisation needs of a pattern.
pub(super) struct Analysis {
    pub pattern: Arc<Pattern>,
    pub starts: Vec<u32>,
    pub rows: Vec<u32>,
    /// Per entry of the problem, its place among the matrix's values.
    pub slots: Vec<u32>,
    pub symbolic: Symbolic,
}

impl Analysis {
    pub fn new(problem: &LocalProblem, mut order: Vec<u32>) -> Self {
        let (count, free) = (problem.roles.len(), order.len());
        let with = |test: fn(Role) -> bool| {
            (0..count as u32).filter(move |&unknown| test(problem.roles[unknown as usize]))
        };
        order.extend(with(|role| role == Role::Trace));
        let traces = order.len() - free;
        order.extend(with(|role| role != Role::Trace && !role.is_free()));
        assert_eq!(order.len(), count, "the elimination order holds every free unknown");
        let mut place = vec![0; count];
        order.iter().zip(0..).for_each(|(&unknown, new)| place[unknown as usize] = new);

        // Sort the entries into columns by counting, and each short column by its rows.
        let lower = |&[i, j]: &[u32; 2]| {
            (place[i as usize].max(place[j as usize]), place[i as usize].min(place[j as usize]) as usize)
        };
        let mut ends = vec![0_u32; count + 1];
        problem.places.iter().for_each(|entry| ends[lower(entry).1 + 1] += 1);
        (0..count).for_each(|column| ends[column + 1] += ends[column]);
        let mut sorted = vec![0_u64; problem.places.len()];
        for ((row, column), entry) in problem.places.iter().map(lower).zip(0_u64..) {
            sorted[ends[column] as usize] = u64::from(row) << 32 | entry;
            ends[column] += 1;
        }
        let (mut starts, mut rows, mut slots) = (vec![0], Vec::new(), vec![0; sorted.len()]);
        let mut begin = 0;
        for &end in &ends[..count] {
            let column = &mut sorted[std::mem::replace(&mut begin, end as usize)..end as usize];
            column.sort_unstable();
            for same in column.chunk_by(|a, b| a >> 32 == b >> 32) {
                same.iter().for_each(|&entry| slots[entry as u32 as usize] = rows.len() as u32);
                rows.push((same[0] >> 32) as u32);
            }
            starts.push(rows.len() as u32);
        }
        drop(sorted);
        let symbolic = Symbolic::new(&starts, &rows, free, traces);
        let roles = order.iter().map(|&unknown| problem.roles[unknown as usize]).collect();
        Self { pattern: Arc::new(Pattern { place, roles, free, traces }), starts, rows, slots, symbolic }
    }
}
