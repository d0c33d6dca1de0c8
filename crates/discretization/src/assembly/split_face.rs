//! The default coupling to a porous block: a pressure λₑ and a flux qₑ on every overlap e of two faces.
//!
//! The overlaps divide a face into *subfaces*, and make it a *split face*. Any part that no other block covers
//! is one more subface, with the boundary condition. The scheme's own face pressure Λ is the area-weighted mean
//! of the λₑ. Since the scheme sees only that mean, deviations from the cell's linear pressure are penalised by
//! the energy
//!
//! ```text
//! Σ cₑ (Λ + g·dₑ − λₑ)²,
//! ```
//!
//! where dₑ is the vector from the face's centroid to the subface's, and g is the cell's pressure gradient. A
//! linear pressure is then reproduced exactly, every mortar function has positive energy, and the flux through
//! an overlap is limited by the less permeable side.
//!
//! cₑ is the subface's area times the conductance of half the cell. Under a face that is wide compared with the
//! block's depth it is less, because water that enters one subface and leaves by another must also flow along
//! the block. If that limit differs between the two axes of a 3D face, the subfaces are grouped into *strips*,
//! each running along the better conducting axis. The energy is then taken within each strip with the greater
//! conductance, and between the strips with the lesser.
//!
//! # Robin coupling
//!
//! Where one side is far less permeable, as rock is beside free flow, the mortar unknown is not λₑ but the
//! *shifted* pressure νₑ = λₑ − Rₑqₑ, which is the pressure a short way into that side. A part Rₑ of that
//! side's half-cell resistance is thereby transferred to the other side. The solution is unchanged, but the
//! subdomains of the permeable side now have a Robin condition that is almost a wall. They cannot float or bend
//! on the rock. Their response to the mortar has the size of the seepage, which therefore is not computed as a
//! small difference of large fluxes.
//!
//! A boundary condition with a conductance has the same form: its face is a single subface, with a prescribed ν and its own R.
//!
//! # Assembly
//!
//! Let δₑ = Λ + g·dₑ − νₑ, and let ω be the Lagrange multiplier that makes Λ the mean. Eliminating the λₑ leaves
//!
//! ```text
//! Σ κₑ (δₑ + ω)² − cₑ ω²,     κₑ = cₑ / (1 + cₑRₑ),     qₑ = κₑ (δₑ + ω).
//! ```

use std::ops::Range;

use riverbed_geometry::Point;
use riverbed_solver::{Condensed, LocalMatrix, LocalProblem, LocalSolution, MortarId};

use super::conditions::Prescribed;
use super::context::BoundaryFace;
use super::terms::{add_square, couple_to_mortar};
use crate::cells::Cells;
use crate::mortar::PatchSide;
use crate::roles;
use crate::vector::{add_scaled, difference, dot};

/// What determines a subface's pressure or its flux.
pub(super) enum SubfaceKind {
    /// It is on an interface.
    Mortar {
        /// `None` between two phases of one grid.
        patch: Option<PatchSide>,
        /// The row of B that gives νₑ.
        terms: Vec<(MortarId, f64)>,
        /// Rₑ times the area. It is positive on the side that gains the resistance, and negative on the other.
        resistance: f64,
    },
    /// It is the part of the face that no block covers.
    Prescribed(Prescribed),
    /// It is a strip, whose pressure is the mean over further subfaces.
    Strip(SubfaceGroup),
}

pub(super) struct Subface {
    pub area: f64,
    /// dₑ, from the face's centroid to its own.
    pub offset: Point,
    pub kind: SubfaceKind,
    /// The unknown of its pressure. It has none if its flux is prescribed.
    pub unknown: Option<u32>,
}

/// The subfaces of a face or of a strip.
pub(super) struct SubfaceGroup {
    /// cₑ per area.
    pub conductance: f64,
    pub subfaces: Vec<Subface>,
    /// The unknown ω. A group that is a single overlap has none.
    pub multiplier: Option<u32>,
}

/// A boundary face that has subfaces.
pub struct SplitFace {
    pub cell: usize,
    pub slot: usize,
    /// The unknown Λ. A porous cell's face has it already. In free flow it is the first of the added `unknowns`.
    pub pressure: u32,
    /// The unknowns that the face adds to its subdomain.
    pub unknowns: Range<u32>,
    group: SubfaceGroup,
}

/// Each face of a subdomain boundary, with its split face if it is one. Both lists are sorted by cell and slot.
pub fn with_split_faces<'s, 'a>(
    boundary: &'s [BoundaryFace<'a>],
    split_faces: &'s [SplitFace],
) -> impl Iterator<Item = (&'s BoundaryFace<'a>, Option<&'s SplitFace>)> {
    let mut split_faces = split_faces.iter().peekable();
    boundary.iter().map(move |face| {
        (face, split_faces.next_if(|split| (split.cell, split.slot) == (face.cell, face.slot)))
    })
}

impl SubfaceGroup {
    /// Numbers its unknowns from `next`: those of its subfaces, and then ω.
    fn number_unknowns(&mut self, next: &mut u32) {
        let take = |next: &mut u32| std::mem::replace(next, *next + 1);
        for subface in &mut self.subfaces {
            subface.unknown = (!matches!(subface.kind, SubfaceKind::Prescribed(Prescribed::Outflow(_))))
                .then(|| take(next));
            if let SubfaceKind::Strip(strip) = &mut subface.kind {
                strip.number_unknowns(next);
            }
        }
        let is_whole_face = matches!(
            self.subfaces[..],
            [Subface {
                kind: SubfaceKind::Mortar { .. } | SubfaceKind::Prescribed(Prescribed::Leakage { .. }),
                ..
            }]
        );
        self.multiplier = (!is_whole_face).then(|| take(next));
    }

    /// Adds its unknowns to the problem, in the order of [`Self::number_unknowns`].
    fn add_unknowns(&self, problem: &mut LocalProblem) {
        for subface in &self.subfaces {
            match &subface.kind {
                SubfaceKind::Mortar { terms, .. } => {
                    let trace = problem.add_unknowns(roles::PRESSURE_TRACE, 1);
                    couple_to_mortar(problem, trace, terms);
                }
                &SubfaceKind::Prescribed(Prescribed::FlowRate { id, outflow }) => {
                    let trace = problem.add_unknowns(roles::PRESSURE_TRACE, 1);
                    couple_to_mortar(problem, trace, &[(id, 1.0)]);
                    problem.load.add_exactly(trace, -outflow);
                    problem.load.prescribed_flow += outflow.abs();
                }
                SubfaceKind::Prescribed(
                    Prescribed::Pressure(pressure) | Prescribed::Leakage { pressure, .. },
                ) => {
                    let unknown = problem.add_unknowns(roles::DIRICHLET_PRESSURE, 1);
                    problem.load.dirichlet[unknown as usize] = *pressure;
                }
                SubfaceKind::Prescribed(Prescribed::Outflow(_)) => {}
                SubfaceKind::Strip(strip) => {
                    problem.add_unknowns(roles::PRESSURE, 1);
                    strip.add_unknowns(problem);
                }
            }
        }
        problem.add_unknowns(roles::AUXILIARY, self.multiplier.is_some().into());
    }

    /// Adds its energy. `mean` is the unknown of its mean pressure, and `centre` the offset of its centroid.
    fn assemble(&self, problem: &mut LocalProblem, (mean, centre): (u32, Point), gradient: &[(u32, Point)]) {
        for subface in &self.subfaces {
            let offset = difference(subface.offset, centre);
            let slopes = gradient.iter().map(|&(unknown, vector)| (unknown, dot(vector, offset)));
            let linear = [(mean, 1.0)].into_iter().chain(slopes.filter(|term| term.1 != 0.0));
            // The terms of δₑ, and cₑ.
            let terms: Vec<(u32, f64)> =
                linear.chain(subface.unknown.map(|unknown| (unknown, -1.0))).collect();
            let penalty = subface.area * self.conductance;
            let resistance = match (&subface.kind, subface.unknown) {
                (
                    SubfaceKind::Mortar { resistance, .. }
                    | SubfaceKind::Prescribed(Prescribed::Leakage { resistance, .. }),
                    _,
                ) => *resistance,
                (SubfaceKind::Strip(strip), Some(pressure)) => {
                    strip.assemble(problem, (pressure, subface.offset), gradient);
                    0.0
                }
                // With qₑ known, the subface adds 2qₑ (Λ + g·dₑ + ω) − cₑω² to the energy.
                (&SubfaceKind::Prescribed(Prescribed::Outflow(outflow)), _) => {
                    terms.iter().for_each(|&(unknown, coefficient)| {
                        problem.load.add_exactly(unknown, -coefficient * outflow)
                    });
                    if let Some(multiplier) = self.multiplier {
                        problem.load.add_exactly(multiplier, -outflow);
                        problem.matrix.add(multiplier, multiplier, -penalty);
                    }
                    problem.load.prescribed_flow += outflow.abs();
                    continue;
                }
                _ => 0.0,
            };
            let Some(multiplier) = self.multiplier else {
                // A single overlap has λₑ = Λ, so only the transferred resistance is left: δₑ² / Rₑ.
                add_square(problem, &terms, subface.area / resistance);
                continue;
            };
            // κₑ. The coefficient of ω², κₑ − cₑ, is written as −κₑcₑRₑ to avoid cancellation.
            let conductance = penalty / (1.0 + self.conductance * resistance);
            add_square(problem, &terms, conductance);
            terms.iter().for_each(|&(unknown, coefficient)| {
                problem.matrix.add(multiplier, unknown, conductance * coefficient)
            });
            problem.matrix.add(multiplier, multiplier, -conductance * self.conductance * resistance);
        }
    }
}

impl Subface {
    /// qₑ.
    fn outflow(&self, solution: &LocalSolution) -> f64 {
        let prescribed =
            if let SubfaceKind::Prescribed(prescribed) = self.kind { prescribed.outflow() } else { 0.0 };
        prescribed + self.unknown.and_then(|unknown| solution.outflow(unknown)).unwrap_or(0.0)
    }
}

impl SplitFace {
    /// Numbers the unknowns of a face from `first`. A porous face has its `pressure` already.
    pub(super) fn new(
        (cell, slot): (usize, usize),
        mut group: SubfaceGroup,
        pressure: Option<u32>,
        first: u32,
    ) -> Self {
        let (pressure, mut next) = pressure.map_or((first, first + 1), |pressure| (pressure, first));
        group.number_unknowns(&mut next);
        Self { cell, slot, pressure, unknowns: first..next, group }
    }

    /// A [face between two phases](super::phase_face), which is a single overlap. `resistance` is what the porous side
    /// transfers, times the area.
    pub fn between_phases(
        cells: &dyn Cells,
        face: &BoundaryFace<'_>,
        id: MortarId,
        is_porous: bool,
        resistance: f64,
        first: u32,
    ) -> Self {
        let resistance = if is_porous { -resistance } else { resistance };
        let kind = SubfaceKind::Mortar { patch: None, terms: vec![(id, 1.0)], resistance };
        Self::undivided(cells, face, kind, is_porous, first)
    }

    /// A porous face that has a conductance on all of it.
    pub fn leaking(cells: &dyn Cells, face: &BoundaryFace<'_>, leakage: Prescribed, first: u32) -> Self {
        Self::undivided(cells, face, SubfaceKind::Prescribed(leakage), true, first)
    }

    fn undivided(
        cells: &dyn Cells,
        face: &BoundaryFace<'_>,
        kind: SubfaceKind,
        is_porous: bool,
        first: u32,
    ) -> Self {
        let subface =
            Subface { area: cells.shape(face.cell).area(face.slot), offset: [0.0; 3], kind, unknown: None };
        let group = SubfaceGroup { conductance: 0.0, subfaces: vec![subface], multiplier: None };
        Self::new((face.cell, face.slot), group, is_porous.then(|| cells.faces(face.cell)[face.slot]), first)
    }

    /// Its subfaces, with each strip replaced by its members.
    fn subfaces(&self) -> impl Iterator<Item = &Subface> {
        self.group.subfaces.iter().flat_map(|subface| match &subface.kind {
            SubfaceKind::Strip(strip) => &strip.subfaces[..],
            _ => std::slice::from_ref(subface),
        })
    }

    /// The interior unknowns that it adds, other than Λ. If they are eliminated in this order and after Λ, no
    /// pivot is zero.
    pub fn interior_unknowns<'a>(&self, matrix: &'a LocalMatrix) -> impl Iterator<Item = u32> + use<'a> {
        let pressure = self.pressure;
        self.unknowns
            .clone()
            .filter(move |&unknown| unknown != pressure && matrix.roles[unknown as usize].is_interior())
    }

    /// Tells the block preconditioner to eliminate Λ and those unknowns, together with all others of the same cell.
    pub fn condense(&self, matrix: &mut LocalMatrix) {
        let unknowns: Vec<u32> = [self.pressure].into_iter().chain(self.interior_unknowns(matrix)).collect();
        let block = self.cell as u32;
        matrix.hints.condensed.extend(unknowns.into_iter().map(|unknown| Condensed { unknown, block }));
    }

    /// Whether its subfaces' centroids differ along an axis, so that this component of g enters its energy.
    pub fn varies_along(&self, axis: usize) -> bool {
        self.subfaces().zip(self.subfaces().skip(1)).any(|(a, b)| a.offset[axis] != b.offset[axis])
    }

    /// The least Rₑ times area among its subfaces. A prescribed flux counts as infinite, and a prescribed
    /// pressure as 0.
    pub fn least_resistance(&self) -> f64 {
        let resistance = |subface: &Subface| match subface.kind {
            SubfaceKind::Mortar { resistance, .. } => resistance,
            SubfaceKind::Prescribed(Prescribed::Outflow(_)) => f64::INFINITY,
            _ => 0.0,
        };
        self.subfaces().map(resistance).fold(f64::INFINITY, f64::min)
    }

    /// Adds its [`unknowns`](Self::unknowns), which must be the next ones of the problem.
    pub fn add_unknowns(&self, problem: &mut LocalProblem) {
        problem.add_unknowns(roles::PRESSURE, self.unknowns.contains(&self.pressure).into());
        self.group.add_unknowns(problem);
        debug_assert_eq!(problem.matrix.roles.len(), self.unknowns.end as usize);
    }

    /// Adds its energy. g is Σ unknown × vector over the terms of `gradient`.
    pub fn assemble(&self, problem: &mut LocalProblem, gradient: &[(u32, Point)]) {
        self.group.assemble(problem, (self.pressure, [0.0; 3]), gradient);
    }

    /// The face's total outflow, Σ qₑ.
    pub fn outflow(&self, solution: &LocalSolution) -> f64 {
        self.subfaces().map(|subface| subface.outflow(solution)).sum()
    }

    /// The first moment of the outflow about the face's centroid, Σ qₑdₑ.
    pub fn flux_moment(&self, solution: &LocalSolution) -> Point {
        self.subfaces()
            .fold([0.0; 3], |sum, subface| add_scaled(sum, subface.outflow(solution), subface.offset))
    }

    /// The patch and the outflow qₑ of each subface that is on an interface.
    pub fn interface_fluxes(&self, solution: &LocalSolution) -> impl Iterator<Item = (PatchSide, f64)> {
        self.subfaces().filter_map(|subface| match subface.kind {
            SubfaceKind::Mortar { patch, .. } => Some((patch?, subface.outflow(solution))),
            _ => None,
        })
    }

    /// Replaces the solution's shifted mortar pressures νₑ by λₑ = νₑ + Rₑqₑ.
    pub fn undo_shift(&self, solution: &mut LocalSolution) {
        for subface in self.subfaces() {
            if let SubfaceKind::Mortar { terms, resistance, .. } = &subface.kind
                && let Ok(position) = solution.mortar.binary_search_by_key(&terms[0].0, |entry| entry.0)
            {
                solution.mortar[position].1 += resistance * subface.outflow(solution) / subface.area;
            }
        }
    }
}
