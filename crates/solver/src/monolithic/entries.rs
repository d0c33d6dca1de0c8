//! What a preconditioner reads of the monolithic system: its entries and its hints, by the places of the rank's vector.
//!
//! The place after the last, the *ground*, stands for all Dirichlet potentials. With it, every row's entries for the
//! potentials sum to zero.

use riverbed_linalg::{SparseMatrix, outer_slices};
use riverbed_parallel::Message;

use super::embedded::EmbeddedSubdomain;
use super::system::MonolithicSystem;
use crate::ids::MortarId;
use crate::local::Numbering;
use crate::subdomain::{Condensed, Field, FluxDensity, Hints};

impl MonolithicSystem {
    /// Per place, and then for the ground.
    pub(crate) fn fields(&self) -> Vec<Field> {
        let numberings = self.subdomains.iter().map(|subdomain| &subdomain.equations.numbering);
        let interior =
            numberings.flat_map(|numbering| &numbering.roles[..numbering.interior]).map(|role| role.field);
        interior
            .chain(self.layout.ids.iter().copied().map(MortarId::field))
            .chain([Field::Potential])
            .collect()
    }

    /// Visits this rank's terms of the entries of A. Each stands for its transpose too, and duplicates add up.
    #[inline]
    pub(crate) fn for_each_entry(&self, mut visit: impl FnMut(u32, u32, f64)) {
        self.subdomains.iter().for_each(|subdomain| subdomain.for_each_entry(&mut visit));
    }

    /// Takes the subdomains' hints.
    pub(crate) fn take_hints(&mut self) -> Hints {
        let mut all = Hints::default();
        for subdomain in &mut self.subdomains {
            let Hints { flux_densities, resistances, inverse_masses, mut condensed } =
                std::mem::take(&mut subdomain.hints);
            let place = |unknown: u32| subdomain.place(unknown);
            let by_place = |flux: FluxDensity| Some(FluxDensity { unknown: place(flux.unknown)?, ..flux });
            all.flux_densities.extend(flux_densities.into_iter().filter_map(by_place));
            let by_place = |(unknown, value): (u32, f64)| Some((place(unknown)?, value));
            all.resistances.extend(resistances.into_iter().filter_map(by_place));
            all.inverse_masses.extend(inverse_masses.into_iter().filter_map(by_place));

            condensed.sort_by_key(|member| member.block);
            for members in condensed.chunk_by(|a, b| a.block == b.block) {
                let block = all.condensed.len() as u32;
                let places = members.iter().filter_map(|member| place(member.unknown));
                all.condensed.extend(places.map(|unknown| Condensed { unknown, block }));
            }
        }
        all
    }

    /// The interior [fixing unknowns](crate::LocalMatrix::fixing), each with the magnitude of its shift.
    pub(crate) fn fixing(&self) -> impl Iterator<Item = (u32, f64)> + '_ {
        self.subdomains.iter().flat_map(|subdomain| {
            let place = |unknown: u32| subdomain.interior_places().nth(unknown as usize);
            subdomain
                .fixing
                .iter()
                .filter_map(move |fixed| Some((place(fixed.unknown)? as u32, fixed.stiffness.abs())))
        })
    }

    /// Per mortar unknown that this rank owns, all ranks' terms of its row of a matrix; no terms for the others. The mortar
    /// unknowns' rows begin at row `first`, and `label` turns a column into something that means the same on every rank.
    pub(crate) fn complete_rows<L: Message>(
        &self,
        matrix: &SparseMatrix,
        first: usize,
        label: impl Fn(u32) -> L,
    ) -> Vec<Vec<(L, f64)>> {
        let slices: Vec<_> = outer_slices(matrix).skip(first).collect();
        let terms = |row: usize| -> Vec<(L, f64)> {
            slices[row].0.iter().map(|&column| label(column)).zip(slices[row].1.iter().copied()).collect()
        };
        let globs = &self.layout.globs;
        let received = self.layout.halo.exchange(&self.comm, |glob| {
            globs[glob].range.clone().filter(|_| !globs[glob].owned).map(terms).collect::<Vec<_>>()
        });
        let mut rows: Vec<_> = slices.iter().map(|_| Vec::new()).collect();
        for (glob, of_ranks) in globs.iter().zip(received).filter(|(glob, _)| glob.owned) {
            glob.range.clone().for_each(|row| rows[row] = terms(row));
            for of_rank in of_ranks {
                rows[glob.range.clone()].iter_mut().zip(of_rank).for_each(|(row, more)| row.extend(more));
            }
        }
        rows
    }
}

impl EmbeddedSubdomain {
    /// The place of an unknown of the discretisation that is interior, or a trace that equals one mortar unknown.
    fn place(&self, unknown: u32) -> Option<u32> {
        let Numbering { ref new_index, interior, traces, .. } = *self.equations.numbering;
        match new_index[unknown as usize] as usize {
            j if j < interior => Some((self.first + j) as u32),
            j if j < interior + traces => {
                self.boundary_terms.outer_view(j - interior)?.indices().first().copied()
            }
            _ => None,
        }
    }

    /// Visits the terms of EᵀM E by place, each for itself and its transpose.
    #[inline]
    fn for_each_entry(&self, mut visit: impl FnMut(u32, u32, f64)) {
        let (interior, first) = (self.equations.numbering.interior as u32, self.first as u32);
        for (j, (rows, values)) in (0..interior).zip(outer_slices(&self.equations.matrix)) {
            for (&i, &value) in rows.iter().zip(values).take_while(|entry| *entry.0 < interior) {
                visit(first + i, first + j, value);
            }
        }
        let terms: Vec<_> = outer_slices(&self.boundary_terms).collect();
        for &(i, j, value) in &self.equations.boundary {
            let (own_place, (row_places, row_weights)) = ([first + j], terms[(i - interior) as usize]);
            let (places, weights) =
                j.checked_sub(interior).map_or((&own_place[..], &[1.0][..]), |j| terms[j as usize]);
            for (&a, row_weight) in row_places.iter().zip(row_weights) {
                for (&b, weight) in places.iter().zip(weights).filter(|term| i != j || *term.0 <= a) {
                    // An entry off the diagonal of M and its transpose may both fall on the diagonal here.
                    let count = if a == b && i != j { 2.0 } else { 1.0 };
                    visit(a, b, count * row_weight * value * weight);
                }
            }
        }
    }
}
