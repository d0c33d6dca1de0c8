//! The dense matrix that stands for a subdomain in the preconditioner, and its blocks on the globs.

use faer::Mat;
use riverbed_linalg::{Symmetric, add_scaled, inverse_blocks};

use super::basis::largest;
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
    pub fn matrix(&self) -> Mat<f64> {
        let Coupled { local, projection, .. } = self.coupled;
        let (schur, size) = (local.operator.schur.to_full(), projection.cols());
        // Most entries of the local vector act on one trace; the other terms are added after.
        let (mut leading, mut further) = (Vec::with_capacity(size), Vec::new());
        for (i, mut terms) in self.coupled.columns().enumerate() {
            leading.push(terms.next().unwrap_or((0, 0.0)));
            further.extend(terms.map(|term| (i, term)));
        }
        let mut matrix = Mat::<f64>::zeros(size, size);
        let mut sum = vec![0.0; schur.nrows()];
        for (j, terms) in self.coupled.columns().enumerate() {
            let response = if leading[j].1 == 1.0 && further.binary_search_by_key(&j, |term| term.0).is_err()
            {
                schur.col_as_slice(leading[j].0)
            } else {
                sum.fill(0.0);
                terms.for_each(|(trace, weight)| add_scaled(&mut sum, weight, schur.col_as_slice(trace)));
                &sum
            };
            let column = matrix.col_as_slice_mut(j);
            column
                .iter_mut()
                .zip(&leading)
                .for_each(|(entry, &(trace, weight))| *entry = weight * response[trace]);
            further.iter().for_each(|&(i, (trace, weight))| column[i] += weight * response[trace]);
        }

        let mortars = size - local.operator.amplitudes();
        match self.model {
            Model::Operator { .. } => {
                let stiffest = (0..mortars).map(|j| matrix[(j, j)]).fold(0.0, f64::max);
                for j in 0..mortars {
                    matrix[(j, j)] +=
                        REGULARISATION * if matrix[(j, j)] > 0.0 { matrix[(j, j)] } else { stiffest };
                }
            }
            Model::Identity { scale } => {
                matrix.submatrix_mut(0, 0, mortars, mortars).fill(0.0);
                for (block, sharers) in self.layout.blocks(self.member).into_iter().zip(self.sharers()) {
                    block.for_each(|j| matrix[(j, j)] = scale / sharers as f64);
                }
            }
        }
        matrix
    }

    /// Its view of each of its globs.
    pub fn shares(&self, key: Key) -> Vec<Share> {
        let (matrix, blocks) = (self.matrix(), self.layout.blocks(self.member));
        let mortars = blocks.last().map_or(0, |block| block.end);
        let inverses = match self.model {
            Model::Operator { .. } => inverse_blocks(matrix.as_ref(), &blocks),
            Model::Identity { .. } => vec![Symmetric::default(); blocks.len()],
        };
        let forces: Vec<(&[f64], f64)> = (mortars..matrix.ncols())
            .map(|k| &matrix.col_as_slice(k)[..mortars])
            .map(|column| (column, largest(column)))
            .collect();
        let share = |(block, inverse): (std::ops::Range<usize>, Symmetric)| Share {
            key: key.with(&[block.start]),
            block: Symmetric::from_lower(matrix.submatrix(
                block.start,
                block.start,
                block.len(),
                block.len(),
            )),
            inverse,
            forces: forces
                .iter()
                .filter(|(_, size)| *size > 0.0)
                .map(|(column, size)| column[block.clone()].iter().map(|force| force / size).collect())
                .collect(),
        };
        blocks.into_iter().zip(inverses).map(share).collect()
    }
}
