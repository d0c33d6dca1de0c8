//! A subdomain's compressed matrix M, its residual in extended precision, and the scales that turn residuals into fluxes.

use std::sync::Arc;

use riverbed_linalg::{
    DoubleDouble, FixingUnknown, Potentials, RowSums, SparseMatrix, TripleDouble, Triplet, subtract_product,
};
use serde::{Deserialize, Serialize};

use super::numbering::Numbering;
use super::ordered_load::OrderedLoad;
use super::projection::Projection;
use crate::convergence::{Conductances, LocalSums};
use crate::subdomain::{Field, LocalLoad, Role};

/// The rows of a residual that are evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rows {
    All,
    /// Only those of the traces and the Dirichlet unknowns. The interior equations are assumed to hold.
    Boundary,
}

/// M, in the solver's [`Numbering`].
#[derive(Serialize, Deserialize)]
pub(crate) struct Equations {
    pub numbering: Arc<Numbering>,
    /// The lower triangle.
    pub matrix: SparseMatrix,
    /// Its entries in the rows of the traces and the Dirichlet unknowns.
    pub boundary: Vec<Triplet>,
    /// Per row, its [reference potential](Potentials::references): for the row of a potential, itself, and otherwise the
    /// potential with the largest entry in that row.
    references: Vec<u32>,
    /// Additions to the entries (row, reference) of interior rows, which cancel the rounding error in each row's sum over
    /// the potentials. By symmetry, no unknown is then a source of flux.
    corrections: Vec<Triplet>,
    /// The sums over the potentials in the rows of shared flux densities, as entries (row, reference). They are not rounding
    /// errors: the subdomain on the other side has their negatives.
    shared_sums: Vec<Triplet>,
    /// Per flux density, the area that turns it into a flux; 0 for other unknowns.
    pub areas: Vec<f64>,
    /// Per unknown, the flux that a unit residual in its row stands for. It is 1 for a balance of fluxes. For a balance of
    /// forces it is area / |diagonal|: what a unit force drives through its face while all other unknowns are held.
    pub flux_per_residual: Vec<f64>,
    /// The least flux that a unit potential drives through one face.
    pub least_conductance: f64,
}

impl Equations {
    /// `fixing` is in the same numbering as the matrix.
    pub fn new(numbering: Arc<Numbering>, matrix: SparseMatrix, fixing: &[FixingUnknown]) -> Self {
        let Numbering { ref roles, ref is_potential, interior, .. } = *numbering;
        let (mut boundary, mut areas) = (Vec::new(), vec![0.0; roles.len()]);
        // Per row that is not a potential's, the sum of its entries in the potentials' columns, and the largest of these.
        let (mut sums, mut largest) =
            (bytemuck::zeroed_vec::<DoubleDouble>(roles.len()), vec![0.0; roles.len()]);
        let mut references = Vec::from_iter(0..roles.len() as u32);
        for (j, column) in matrix.outer_iterator().enumerate() {
            for (i, &value) in column.iter() {
                if i >= interior {
                    boundary.push((i as u32, j as u32, value));
                }
                if is_potential[i] != is_potential[j] {
                    let (row, potential) = if is_potential[j] { (i, j) } else { (j, i) };
                    sums[row] += value.into();
                    if value.abs() >= largest[row] {
                        (largest[row], references[row]) = (value.abs(), potential as u32);
                    }
                }
                if roles[i].is_flux_density() != roles[j].is_flux_density() {
                    let (density, other) = if roles[i].is_flux_density() { (i, j) } else { (j, i) };
                    // A multiplier of the mortar may act on another area than the one that the flux crosses.
                    if roles[other] != Role::trace(Field::Multiplier) || areas[density] == 0.0 {
                        areas[density] = value.abs();
                    }
                }
            }
        }
        let shared = (interior..roles.len()).filter(|&i| roles[i] == Role::trace(Field::FluxDensity));
        let shared_sums = shared.map(|i| (i as u32, references[i], sums[i].high)).collect();
        let unbalanced = (0..interior as u32).zip(sums).filter(|(_, sum)| sum.high != 0.0);
        let corrections = unbalanced.map(|(i, sum)| (i, references[i as usize], -sum.high)).collect();
        let (flux_per_residual, least_conductance) = (Vec::new(), 0.0);
        let mut equations = Self {
            numbering,
            matrix,
            boundary,
            references,
            corrections,
            shared_sums,
            areas,
            flux_per_residual,
            least_conductance,
        };
        equations.find_scales(fixing);
        equations
    }

    fn find_scales(&mut self, fixing: &[FixingUnknown]) {
        let roles = &self.numbering.roles;
        let mut diagonal: Vec<f64> = (0..roles.len()).map(|j| self.diagonal(j).abs()).collect();
        fixing.iter().for_each(|fixed| diagonal[fixed.unknown as usize] += fixed.stiffness.abs());
        let flux_per_residual = |j: usize| {
            let is_force_balance = roles[j] == Role::interior(Field::FluxDensity) && diagonal[j] > 0.0;
            if is_force_balance { self.areas[j] / diagonal[j] } else { 1.0 }
        };
        self.flux_per_residual = (0..roles.len()).map(flux_per_residual).collect();
        // The faces are the flux densities if there are any, and otherwise the potentials.
        let is_mixed = roles.iter().any(|role| role.is_flux_density());
        let conductances = (0..roles.len()).map(|j| match roles[j].field {
            Field::FluxDensity => self.areas[j] * self.areas[j] / diagonal[j],
            Field::Potential if !is_mixed => diagonal[j],
            _ => 0.0,
        });
        self.least_conductance = conductances.filter(|&own| own > 0.0).fold(f64::INFINITY, f64::min);
    }

    /// Mⱼⱼ, which is the first entry of its column.
    pub fn diagonal(&self, j: usize) -> f64 {
        self.matrix.data()[self.matrix.indptr().index(j) as usize]
    }

    /// A trace's conductance is the flux that a unit value there drives while all other potentials and multipliers are held.
    pub fn conductances(&self, projection: &Projection) -> Conductances {
        let Numbering { ref roles, interior, traces, .. } = *self.numbering;
        let mut conductances: Vec<f64> =
            (interior..interior + traces).map(|j| self.diagonal(j).abs()).collect();
        for &(i, j, value) in &self.boundary {
            if roles[j as usize] == Role::interior(Field::FluxDensity)
                && let Some(conductance) = conductances.get_mut(i as usize - interior)
            {
                *conductance += value.abs() * self.flux_per_residual[j as usize];
            }
        }
        conductances.resize(projection.matrix.rows(), 0.0);
        Conductances { least: self.least_conductance, mortar: projection.transpose_times(&conductances) }
    }

    /// The sums of the rows over the interior and trace potentials. A constant in all potentials is a null vector of M, so
    /// they are minus the sums over the Dirichlet potentials, in which nothing cancels.
    pub fn row_sums(&self) -> RowSums {
        let Numbering { ref is_potential, interior, traces, .. } = *self.numbering;
        let mut sums = vec![0.0; interior + traces];
        for &(i, j, value) in &self.boundary {
            let is_dirichlet_potential = i as usize >= interior + traces && is_potential[i as usize];
            if let Some(sum) = sums.get_mut(j as usize).filter(|_| is_dirichlet_potential) {
                *sum -= value;
            }
        }
        RowSums {
            potentials: is_potential[..interior + traces].iter().map(|&flag| flag.into()).collect(),
            sums,
        }
    }

    /// b − M x. The entries outside `rows` are meaningless.
    pub fn residual(&self, load: &OrderedLoad, x: &[TripleDouble], rows: Rows) -> Vec<DoubleDouble> {
        let mut residual: Vec<DoubleDouble> = load.rhs.iter().map(|&value| value.into()).collect();
        residual.iter_mut().zip(&load.rhs_errors).for_each(|(value, &error)| value.low = error);
        let entries = match rows {
            Rows::All => (Some(&self.matrix), &self.corrections[..]),
            Rows::Boundary => (None, &self.boundary[..]),
        };
        let potentials = Potentials { marks: &self.numbering.is_potential, references: &self.references };
        subtract_product(entries, potentials, x, &mut residual);
        for &(row, reference, sum) in &self.shared_sums {
            residual[row as usize] += x[reference as usize].head * -sum;
        }
        residual
    }

    /// What x and the `rows` of its residual contribute to the convergence test.
    pub fn sums(
        &self,
        load: &OrderedLoad,
        x: &[TripleDouble],
        residual: &[DoubleDouble],
        rows: Rows,
    ) -> LocalSums {
        let Numbering { ref roles, ref is_potential, interior, .. } = *self.numbering;
        let (mut sums, mut largest_flux) = (LocalSums::default(), 0.0);
        for ((value, &is_potential), area) in x.iter().map(|x| x.rounded()).zip(is_potential).zip(&self.areas)
        {
            if is_potential {
                sums.potentials = [lesser(value, sums.potentials[0]), greater(value, sums.potentials[1])];
            } else {
                largest_flux = greater((area * value).abs(), largest_flux);
            }
        }
        // All that enters and leaves the subdomain is twice its throughflow. The largest flux measures a flow that circulates.
        let at_potentials =
            residual.iter().zip(is_potential).skip(interior).filter(|(_, is_potential)| **is_potential);
        let crossing = at_potentials.fold(load.prescribed_flow, |sum, (outflow, _)| sum + outflow.high.abs());
        let shared = (interior..roles.len()).filter(|&j| roles[j] == Role::trace(Field::FluxDensity));
        let crossing = shared.fold(crossing, |sum, j| sum + (self.areas[j] * x[j].rounded()).abs());
        (sums.flow, sums.load_scale) = (f64::max(0.5 * crossing, largest_flux), load.scale);
        let prescribed =
            load.dirichlet.iter().zip(&is_potential[interior..]).filter(|(_, is_potential)| **is_potential);
        sums.largest_prescribed = prescribed.fold(0.0, |largest, (value, _)| greater(value.abs(), largest));

        if rows == Rows::All {
            for ((role, r), weight) in roles[..interior].iter().zip(residual).zip(&self.flux_per_residual) {
                match role.field {
                    Field::Potential => {
                        sums.flux_residual += r.high.abs();
                        sums.net_source += r.high;
                    }
                    Field::Multiplier => sums.flux_residual += r.high.abs(),
                    Field::FluxDensity => sums.force_residual += weight * r.high.abs(),
                }
            }
        }
        sums
    }

    /// A load in this numbering.
    pub fn order(&self, load: LocalLoad) -> OrderedLoad {
        let load = OrderedLoad::new(load, &self.numbering);
        OrderedLoad { scale: self.load_scale(&load), ..load }
    }

    /// The largest potential that would balance the load on a single interior unknown.
    fn load_scale(&self, load: &OrderedLoad) -> f64 {
        let mut scale = 0.0;
        for (j, rhs) in load.rhs[..self.numbering.interior].iter().enumerate().filter(|(_, rhs)| **rhs != 0.0)
        {
            let is_force = self.numbering.roles[j].is_flux_density();
            let per_potential = if is_force { self.areas[j] } else { self.diagonal(j).abs() };
            if per_potential > 0.0 && rhs.abs() > scale * per_potential {
                scale = rhs.abs() / per_potential;
            }
        }
        scale
    }

    /// The largest flux among the flux densities in x, which may hold only the first unknowns.
    pub fn largest_flux(&self, x: &[f64]) -> f64 {
        x.iter().zip(&self.areas).map(|(value, area)| (value * area).abs()).fold(0.0, f64::max)
    }
}

/// `f64::min` for a `bound` that is a number. It is one instruction, where `min` must check both sides for NaN.
fn lesser(value: f64, bound: f64) -> f64 {
    if value < bound { value } else { bound }
}

/// Likewise `f64::max`.
fn greater(value: f64, bound: f64) -> f64 {
    if value > bound { value } else { bound }
}
