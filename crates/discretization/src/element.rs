//! The RT0 element, with its flux and its pressure eliminated in closed form.
//!
//! An RT0 velocity is its mean ū plus Σ dₘψₘ. Each *divergence mode* ψₘ is linear, with zero mean and unit
//! total outflow. A parallelogram or box has one along each edge, and a simplex has a single radial one. For a
//! constant K, the constants and the modes are orthogonal in the energy ∫ μK⁻¹u·v. So with face pressures λ,
//! cell pressure p and force f,
//!
//! ```text
//! ū = K (f̄ − Σ λ n |face| / |E|) / μ,      dₘ = cₘ (∫ f·ψₘ + p − λ̄ₘ),      Σ dₘ = ∫ div u,
//! ```
//!
//! where λ̄ₘ is the mean of λ over the faces of mode m, and 1/cₘ = ∫ μK⁻¹ψₘ·ψₘ. The last equation gives p.
//! Lumping the mass matrix with the trapezoidal rule changes only cₘ.

use std::ops::Range;

use riverbed_case::Tensor;
use riverbed_geometry::Point;

use crate::cells::{CellShape, PerFace};
use crate::vector::{add_scaled, apply, difference, dot, inverse};

/// The force and the source in one cell.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct CellLoad {
    /// The mean force f̄.
    pub force: Point,
    /// Per mode, ∫ f·ψₘ.
    pub moments: [f64; 3],
    /// ∫ div u.
    pub source: f64,
}

/// The coefficients of those formulas for one cell.
pub struct Rt0Element {
    /// Per face, K n |face| / μ.
    conduction: [Point; 6],
    /// Per face, n |face|.
    normals: [Point; 6],
    /// 1 / |E|.
    inverse_volume: f64,
    /// Per mode, cₘ.
    mode_conductances: [f64; 3],
    /// 1 / Σ cₘ.
    inverse_total_conductance: f64,
    modes: usize,
    faces_per_mode: usize,
    /// See [`Self::reference_face`].
    reference: usize,
}

impl CellShape {
    /// The number of divergence modes.
    pub fn modes(&self) -> usize {
        if self.polytope.simplex { 1 } else { self.polytope.dimension }
    }

    /// The slots of the faces through which a mode flows out, in equal parts.
    pub fn mode_faces(&self, mode: usize) -> Range<usize> {
        if self.polytope.simplex { 0..self.face_count() } else { 2 * mode..2 * mode + 2 }
    }

    /// ψₘ at an offset from the centre.
    pub fn mode(&self, mode: usize, offset: Point) -> Point {
        if self.polytope.simplex {
            return offset.map(|component| component / (self.polytope.dimension as f64 * self.volume));
        }
        // The reference coordinate along the edge, from −½ to ½.
        let reference = dot(self.normals[2 * mode + 1], offset) / self.volume;
        self.polytope.edges[mode].map(|component| component * reference / self.volume)
    }

    /// The RT0 velocity with these outflows, at an offset from the centre.
    pub fn velocity(&self, outflows: &PerFace, offset: Point) -> Point {
        let (edges, mut velocity) = (self.polytope.edges, [0.0; 3]);
        for k in 0..self.polytope.dimension {
            // ū = Σ outflow × (face's centre − cell's centre) / |E|, written in the basis of the edges.
            let component = match self.polytope.simplex {
                true => {
                    (outflows[..self.face_count()].iter().sum::<f64>() / self.face_count() as f64
                        - outflows[k + 1])
                        / self.polytope.dimension as f64
                }
                false => 0.5 * (outflows[2 * k + 1] - outflows[2 * k]),
            };
            velocity = add_scaled(velocity, component / self.volume, edges[k]);
        }
        (0..self.modes()).fold(velocity, |sum, mode| {
            add_scaled(sum, outflows[self.mode_faces(mode)].iter().sum(), self.mode(mode, offset))
        })
    }
}

impl Rt0Element {
    pub fn new(shape: &CellShape, k: &Tensor, viscosity: f64, lumped: bool) -> Self {
        let (dimension, edges) = (shape.polytope.dimension, shape.polytope.edges);
        let inverse_k = inverse(k, dimension);
        let energy = |vector: Point| viscosity * dot(vector, apply(&inverse_k, vector)) / shape.volume;
        let mut mode_conductances = [0.0; 3];
        if shape.polytope.simplex {
            // ψ = (x − centre) / (d|E|), and ∫ (x − centre)(x − centre)ᵀ is the sum of that matrix over the
            // corners, times
            // |E| / ((d + 1)(d + 2)).
            let centre = shape.polytope.to_centre();
            let corners: f64 = energy(centre)
                + edges[..dimension].iter().map(|&edge| energy(difference(edge, centre))).sum::<f64>();
            mode_conductances[0] =
                (dimension * dimension * (dimension + 1) * (dimension + 2)) as f64 / corners;
        } else {
            // The mean of ξ² over −½ < ξ < ½ is 1/12, and the trapezoidal rule gives 1/4.
            (0..dimension)
                .for_each(|k| mode_conductances[k] = if lumped { 4.0 } else { 12.0 } / energy(edges[k]));
        }
        let mobility = viscosity.recip();
        let conduction = shape.normals.map(|normal| apply(k, normal).map(|component| component * mobility));
        let conductance = |face: &usize| dot(conduction[*face], shape.normals[*face]);
        Self {
            reference: (0..shape.face_count())
                .max_by(|a, b| conductance(a).total_cmp(&conductance(b)))
                .unwrap_or(0),
            conduction,
            normals: shape.normals,
            inverse_volume: shape.volume.recip(),
            mode_conductances,
            inverse_total_conductance: mode_conductances.iter().sum::<f64>().recip(),
            modes: shape.modes(),
            faces_per_mode: shape.mode_faces(0).len(),
        }
    }

    fn face_count(&self) -> usize {
        self.modes * self.faces_per_mode
    }

    /// Per face, the outflow for a unit cell pressure and zero face pressures.
    pub fn pressure_outflows(&self) -> PerFace {
        let mut outflows = [0.0; 6];
        for (of_mode, conductance) in
            outflows.chunks_exact_mut(self.faces_per_mode).zip(self.mode_conductances)
        {
            of_mode.fill(conductance / self.faces_per_mode as f64);
        }
        outflows
    }

    /// The rise of the cell's pressure for a unit source, at fixed face pressures.
    pub fn source_resistance(&self) -> f64 {
        self.inverse_total_conductance
    }

    /// Per face, its weight in the pressure p + g·d at the `offset` d from the centre, if the cell has no source. g is the mean
    /// gradient. A point source there leaves through the faces in the same shares.
    pub fn point_weights(&self, offset: Point) -> PerFace {
        let mut weights = self.pressure_outflows();
        for (weight, &normal) in weights.iter_mut().zip(&self.normals).take(self.face_count()) {
            *weight = *weight * self.inverse_total_conductance + dot(normal, offset) * self.inverse_volume;
        }
        weights
    }

    /// The rise of that pressure for a unit source there, at fixed face pressures, by two-point fluxes.
    pub fn point_resistance(&self, offset: Point) -> f64 {
        let weights = self.point_weights(offset);
        (0..self.face_count()).map(|face| weights[face].powi(2) / self.half_cell_conductance(face)).sum()
    }

    /// The conductance between a face and the cell's centre, as in a two-point flux: 2 (n·Kn) |face|² / (μ |E|).
    pub fn half_cell_conductance(&self, face: usize) -> f64 {
        2.0 * dot(self.conduction[face], self.normals[face]) * self.inverse_volume
    }

    /// A diagonal matrix D with D − A positive semi-definite, where A is the cell's matrix for the face
    /// pressures. It is Gershgorin's bound, applied after scaling A to a unit diagonal so that it stays sharp
    /// in flat cells.
    pub fn diagonal_bound(&self) -> PerFace {
        let (outflows, mut bound) = (self.pressure_outflows(), [0.0; 6]);
        let diagonal = |face: usize| {
            0.5 * self.half_cell_conductance(face) + outflows[face] / self.faces_per_mode as f64
        };
        (0..self.face_count()).for_each(|face| bound[face] = diagonal(face));
        self.couplings(true, |i, j, value| {
            let ratio = (diagonal(i) / diagonal(j)).sqrt();
            bound[i] += value.abs() * ratio;
            bound[j] += value.abs() / ratio;
        });
        bound
    }

    /// The face with the greatest conductance. Its pressure is nearest to the cell's, so differences from it
    /// lose the fewest digits.
    pub fn reference_face(&self) -> usize {
        self.reference
    }

    /// Calls `entry(i, j, value)` with each entry below the diagonal of the cell's matrix: the inflow through
    /// face i for a unit pressure on face j. The cell's pressure is 0 if it is `pinned`, and is otherwise
    /// eliminated by the mass balance.
    pub fn couplings(&self, pinned: bool, mut entry: impl FnMut(usize, usize, f64)) {
        let outflows = self.pressure_outflows();
        let inverse_total_conductance = if pinned { 0.0 } else { self.inverse_total_conductance };
        let (inverse_volume, per_face) = (self.inverse_volume, (self.faces_per_mode as f64).recip());
        for i in 0..self.face_count() {
            for j in 0..i {
                // The terms of ū, of the mode that has both faces if there is one, and of the eliminated cell
                // pressure.
                let of_mean = dot(self.conduction[i], self.normals[j]) * inverse_volume;
                let of_mode = if self.modes == 1 || i / 2 == j / 2 { outflows[i] * per_face } else { 0.0 };
                let of_pressure = outflows[i] * (outflows[j] * inverse_total_conductance);
                entry(i, j, of_mean + of_mode - of_pressure);
            }
        }
    }

    /// The cell's pressure and outflows for these face pressures and this load. If `pinned` gives the cell's
    /// pressure, that replaces the mass balance.
    pub fn solve(&self, pressures: &PerFace, load: &CellLoad, pinned: Option<f64>) -> (f64, PerFace) {
        // With constant counts the loops unroll, which makes them several times faster.
        match (self.modes, self.faces_per_mode) {
            (1, 3) => self.solve_with::<1, 3>(pressures, load, pinned),
            (1, _) => self.solve_with::<1, 4>(pressures, load, pinned),
            (2, _) => self.solve_with::<2, 2>(pressures, load, pinned),
            _ => self.solve_with::<3, 2>(pressures, load, pinned),
        }
    }

    fn solve_with<const MODES: usize, const FACES_PER_MODE: usize>(
        &self,
        pressures: &PerFace,
        load: &CellLoad,
        pinned: Option<f64>,
    ) -> (f64, PerFace) {
        // Pressures are taken relative to the reference face, since differences of nearby numbers are exact.
        // The loop forms f̄ − Σ λ n |face| / |E|, and ∫ f·ψₘ − λ̄ₘ for each mode.
        let (level, per_face) = (pressures[self.reference], (FACES_PER_MODE as f64).recip());
        let (mut driving_force, mut mode_drops) = (load.force, load.moments);
        for face in 0..MODES * FACES_PER_MODE {
            driving_force = add_scaled(
                driving_force,
                (level - pressures[face]) * self.inverse_volume,
                self.normals[face],
            );
            mode_drops[face / FACES_PER_MODE] += (level - pressures[face]) * per_face;
        }
        let balanced =
            || (load.source - dot(self.mode_conductances, mode_drops)) * self.inverse_total_conductance;
        let pressure = pinned.map_or_else(balanced, |pinned| pinned - level);
        let mut outflows = [0.0; 6];
        for face in 0..MODES * FACES_PER_MODE {
            let mode_outflow = self.mode_conductances[face / FACES_PER_MODE]
                * (mode_drops[face / FACES_PER_MODE] + pressure);
            outflows[face] = dot(self.conduction[face], driving_force) + mode_outflow * per_face;
        }
        (level + pressure, outflows)
    }
}
