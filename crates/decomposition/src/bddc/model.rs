//! The dense matrix that stands for a subdomain in the preconditioner, and its blocks on the globs.

use std::ops::Range;

use riverbed_linalg::{Square, Symmetric, add_scaled, inverse_blocks, largest};

use super::glob::Share;
use crate::cache::Key;
use crate::coupled::Coupled;
use crate::layout::Layout;

/// Sᵢ may be singular, so its diagonal grows by this share. That is just above its rounding.
const REGULARISATION: f64 = 1e-13;

/// What stands for Sᵢ.
#[derive(Clone, Copy)]
pub(crate) enum Model {
    /// Sᵢ itself, with adaptive constraints.
    Operator { threshold: f64 },
    /// The subdomain's equal part of a multiple of the identity.
    Identity { scale: f64 },
}

/// A subdomain of this rank, as the preconditioner sees it.
pub(super) struct Modelled<'a> {
    pub model: Model,
    pub layout: &'a Layout,
    pub member: usize,
    pub coupled: &'a Coupled,
}

impl Modelled<'_> {
    fn sharers(&self) -> impl Iterator<Item = usize> + '_ {
        self.layout.members[self.member].globs.iter().map(|&glob| self.layout.globs[glob].sharers.len())
    }

    /// Equal for subdomains with equal matrices and globs.
    pub fn key(&self) -> Key {
        let Coupled { local, projection, .. } = self.coupled;
        let globs: Vec<[usize; 2]> = self
            .layout
            .blocks(self.member)
            .iter()
            .zip(self.sharers())
            .map(|(block, sharers)| [block.end, sharers])
            .collect();
        local
            .operator
            .key
            .with(projection.indptr().raw_storage())
            .with(projection.indices())
            .with(projection.data())
            .with(&globs)
    }

    /// `[Sᵢ Gᵢ; Gᵢᵀ −Eᵢ]`, in full.
    pub fn matrix(&self) -> Square {
        let Coupled { local, projection, .. } = self.coupled;
        let (schur, size) = (&local.operator.schur, projection.cols());
        // Most entries of the local vector act on one trace; the other terms are added after.
        let (mut leading, mut further) = (Vec::with_capacity(size), Vec::new());
        for (i, mut terms) in self.coupled.columns().enumerate() {
            leading.push(terms.next().unwrap_or((0, 0.0)));
            further.extend(terms.map(|term| (i, term)));
        }
        let (mut response, mut other) = (Vec::new(), Vec::new());
        let mut matrix = Square::from_columns(size, |j, values| {
            let (trace, weight) = leading[j];
            response.clear();
            schur.append_column(trace, &mut response);
            response.iter_mut().for_each(|value| *value *= weight);
            let own = &further[further.partition_point(|term| term.0 < j)..];
            for &(_, (trace, weight)) in own.iter().take_while(|term| term.0 == j) {
                other.clear();
                schur.append_column(trace, &mut other);
                add_scaled(&mut response, weight, &other);
            }
            values.extend(leading.iter().map(|&(trace, weight)| weight * response[trace]));
            further.iter().for_each(|&(i, (trace, weight))| values[j * size + i] += weight * response[trace]);
        });

        let mortars = size - local.operator.amplitudes();
        match self.model {
            Model::Operator { .. } => {
                let stiffest = (0..mortars).map(|j| matrix.column(j)[j]).fold(0.0, f64::max);
                for j in 0..mortars {
                    let diagonal = &mut matrix.column_mut(j)[j];
                    *diagonal += REGULARISATION * if *diagonal > 0.0 { *diagonal } else { stiffest };
                }
            }
            Model::Identity { scale } => {
                for (block, sharers) in self.layout.blocks(self.member).into_iter().zip(self.sharers()) {
                    for j in block {
                        matrix.column_mut(j)[..mortars].fill(0.0);
                        matrix.column_mut(j)[j] = scale / sharers as f64;
                    }
                }
            }
        }
        matrix
    }

    /// Its view of each of its globs.
    pub fn shares(&self, key: Key) -> Vec<Share> {
        let (matrix, blocks) = (self.matrix(), self.layout.blocks(self.member));
        let mortars = blocks.last().map_or(0, |block| block.end);
        let forces: Vec<(&[f64], f64)> = (mortars..matrix.size())
            .map(|k| &matrix.column(k)[..mortars])
            .map(|column| (column, largest(column)))
            .filter(|(_, size)| *size > 0.0)
            .collect();
        let share = |block: &Range<usize>| Share {
            key: key.with(&[block.start]),
            block: Symmetric::from_lower(&matrix, block.clone()),
            inverse: Symmetric::default(),
            forces: forces
                .iter()
                .map(|(column, size)| column[block.clone()].iter().map(|force| force / size).collect())
                .collect(),
        };
        let mut shares: Vec<Share> = blocks.iter().map(share).collect();
        if let Model::Operator { .. } = self.model {
            let inverses = inverse_blocks(matrix, &blocks);
            shares.iter_mut().zip(inverses).for_each(|(share, inverse)| share.inverse = inverse);
        }
        shares
    }
}
