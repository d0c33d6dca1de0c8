//! The coarse problem: the subdomains' elements are gathered on rank 0, which factors and solves it.

use std::collections::HashMap;

use riverbed_linalg::{Element, Factor, Symmetric, factor_elements};

use crate::preconditioner::Undetermined;
use crate::ranks::Ranks;
use crate::subdomain::MortarId;

/// A subdomain's part of the coarse problem.
pub(super) struct Part<'a> {
    /// Its constraints, each named by its pivot. Its amplitudes follow them in `matrix`.
    pub constraints: Vec<MortarId>,
    /// The size of each amplitude's spring.
    pub springs: Vec<f64>,
    pub matrix: &'a Symmetric,
    pub centre: [f64; 3],
}

/// All but `size` is empty on the other ranks.
pub(super) struct Coarse {
    pub size: usize,
    factor: Factor,
    /// The unknown of each row of each part, rank after rank.
    unknowns: Vec<u32>,
    /// Per rank, the rows of its parts.
    counts: Vec<usize>,
}

impl Coarse {
    pub fn new<'a>(ranks: &Ranks, parts: impl Iterator<Item = Part<'a>>) -> Result<Self, Undetermined> {
        let mut words: Vec<u64> = Vec::new();
        for Part { constraints, springs, matrix, centre } in parts {
            words.extend([constraints.len() as u64, matrix.size() as u64]);
            words.extend(centre.map(f64::to_bits));
            words.extend(constraints.iter().map(|id| id.0));
            words.extend(springs.iter().chain(matrix.values()).map(|value| value.to_bits()));
        }
        let gathered = ranks.gather(&words);
        drop(words);

        let mut numbers: HashMap<u64, u32> = HashMap::new();
        let (mut elements, mut multiplier, mut unknowns, mut counts) = (vec![], vec![], vec![], vec![]);
        for words in gathered {
            let (mut rest, first) = (&words[..], unknowns.len());
            while let Some((&[constraints, size, x, y, z], tail)) = rest.split_first_chunk() {
                let (ids, tail) = tail.split_at(constraints as usize);
                let (springs, tail) = tail.split_at((size - constraints) as usize);
                let values;
                (values, rest) = tail.split_at(Symmetric::packed_length(size as usize));
                let mut fresh = |spring: Option<f64>| {
                    multiplier.push(spring);
                    multiplier.len() as u32 - 1
                };
                let mut own: Vec<u32> =
                    ids.iter().map(|&id| *numbers.entry(id).or_insert_with(|| fresh(None))).collect();
                own.extend(springs.iter().map(|&spring| fresh(Some(f64::from_bits(spring)))));
                unknowns.extend(&own);
                let matrix = Symmetric::from_packed(size as usize, bytemuck::cast_slice(values).to_vec());
                elements.push(Element { unknowns: own, matrix, centre: [x, y, z].map(f64::from_bits) });
            }
            counts.push(unknowns.len() - first);
        }
        let factor = factor_elements(elements, &multiplier);
        let mut news = [multiplier.len() as f64, f64::from(factor.is_err())];
        ranks.sum(&mut news);
        match factor {
            Ok(factor) if news[1] == 0.0 => Ok(Self { size: news[0] as usize, factor, unknowns, counts }),
            _ => Err(Undetermined),
        }
    }

    /// Replaces this rank's parts of the right-hand side by its parts of the solution.
    pub fn solve(&self, ranks: &Ranks, own: &mut [f64]) {
        if self.size == 0 {
            return;
        }
        let mut parts = ranks.gather_known(own, &self.counts);
        if ranks.is_root() {
            let mut x = vec![0.0; self.size];
            self.unknowns.iter().zip(&parts).for_each(|(&unknown, value)| x[unknown as usize] += value);
            self.factor.solve(&mut x);
            self.unknowns.iter().zip(&mut parts).for_each(|(&unknown, value)| *value = x[unknown as usize]);
        }
        ranks.scatter(&parts, &self.counts, own);
    }
}
