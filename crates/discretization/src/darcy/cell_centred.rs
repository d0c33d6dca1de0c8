//! RT0 on a grid with a diagonal K, with the cells' pressures as unknowns.
//!
//! The [element](crate::element) then has a separate energy for each axis. With the cell's pressure p, its two faces'
//! pressures λ₋ and λ₊, and k = K |face| / (μ × width), it is
//!
//! ```text
//! c (p − λ₋)² + c (p − λ₊)² − (c/2 − k) (λ₊ − λ₋)²,
//! ```
//!
//! where c = 2k with a lumped mass matrix, and c = 6k with the exact one. Lumping thus removes the last term. A face between
//! two cells is then two resistors in series, and eliminating it gives the two-point flux, with one unknown a cell.
//!
//! The face of a solid has no flux, and is eliminated too. So is the pressure on a face that
//! [shares its velocity](crate::assembly::PhaseFace) u with free flow: u takes its number, and gets the half cell's resistance.
//!
//! The cells' pressures are numbered after all other unknowns but the shared pressures. An eliminated face keeps its number.

use riverbed_geometry::{Point, Side};
use riverbed_solver::{FluxDensity, LocalProblem, LocalSolution};

use super::scheme::Darcy;
use crate::assembly::Outside;
use crate::cells::{ABSENT, Cells, GridCells, PerFace};
use crate::element::CellLoad;
use crate::error::DataError;
use crate::roles;

/// The coefficients of a subdomain in this form.
pub(super) struct CellCentred<'a> {
    darcy: Darcy<'a>,
    cells: &'a GridCells<'a>,
    /// Per cell and axis, c.
    conductances: Vec<Point>,
    /// Per cell, the outflows that its force drives when all pressures are 0. Empty if there is no force.
    driven: Vec<PerFace>,
    /// Per cell, whether the pressures of all its faces are unknowns. On an interface and at a well they give its pressure gradient.
    keeps_faces: Vec<bool>,
    first_pressure: u32,
}

enum Face {
    TwoPoint(TwoPointFace),
    /// A cell's face whose pressure is an unknown.
    Kept {
        cell: usize,
        side: Side,
    },
    /// A cell's face on a solid, whose pressure is eliminated.
    Wall {
        cell: usize,
        side: Side,
    },
    /// A cell's face whose velocity is an unknown.
    Shared {
        cell: usize,
        side: Side,
    },
}

/// A face that is eliminated, with the cells below and above it.
struct TwoPointFace {
    /// As a side of the cell below.
    side: Side,
    cells: [usize; 2],
    /// Each cell's c.
    conductances: [f64; 2],
    /// Each cell's driven outflow through it.
    driven: [f64; 2],
}

impl TwoPointFace {
    /// T and q₀ in the upward flux, T (p below − p above) + q₀.
    fn flux_law(&self) -> (f64, f64) {
        let [below, above] = self.conductances;
        let weights = [above / (below + above), below / (below + above)];
        (below * weights[0], weights[0] * self.driven[0] - weights[1] * self.driven[1])
    }
}

impl<'a> CellCentred<'a> {
    pub fn new(darcy: Darcy<'a>, cells: &'a GridCells<'a>) -> Result<Self, DataError> {
        let context = darcy.context;
        let mut keeps_faces: Vec<bool> =
            (0..cells.count()).map(|cell| !context.is_lumped(cells, cell)).collect();
        let conductances = (context.permeabilities(cells)?.iter().enumerate())
            .map(|(cell, k)| {
                let ([x, y, z], factor) =
                    (cells.size(cell), if keeps_faces[cell] { 6.0 } else { 2.0 } / context.viscosity());
                [
                    factor * k[0][0] * (y * z / x),
                    factor * k[1][1] * (x * z / y),
                    factor * k[2][2] * (x * y / z),
                ]
            })
            .collect();

        let mut driven = Vec::new();
        if (0..3).any(|axis| context.has_force(axis)) {
            let mut elements = darcy.elements()?;
            darcy.for_each_load(|cell, load: &CellLoad| {
                driven.push(elements.get(cell).solve(&[0.0; 6], load, Some(0.0)).1)
            })?;
        }

        for (face, exterior) in context.exterior_faces() {
            keeps_faces[face.cell] |= !exterior.contacts.is_empty();
        }
        context.perforations.iter().for_each(|&(cell, _)| keeps_faces[cell] = true);
        Ok(Self { darcy, cells, conductances, driven, keeps_faces, first_pressure: darcy.face_unknowns() })
    }

    /// The unknown of a cell's pressure. A pinned cell has one already.
    fn pressure(&self, cell: usize) -> u32 {
        if self.darcy.is_pinned(cell) {
            self.cells.face_count() as u32
        } else {
            self.first_pressure + cell as u32
        }
    }

    fn is_lumped(&self, cell: usize) -> bool {
        !self.keeps_faces[cell] || self.darcy.context.is_lumped(self.cells, cell)
    }

    /// The outflow from a cell for a unit velocity on one of its sides.
    fn outward_area(&self, cell: usize, side: Side) -> f64 {
        side.sign() * self.cells.area(self.cells.index(cell), side.axis)
    }

    /// The pressure on a face of a solid.
    pub fn wall_pressure(&self, solution: &LocalSolution, cell: usize, side: Side) -> f64 {
        if self.keeps_faces[cell] {
            return solution.value(self.cells.face(cell, side)).rounded();
        }
        solution.value(self.pressure(cell)).rounded()
            + self.driven(cell, side) / self.conductances[cell][side.axis]
    }

    fn driven(&self, cell: usize, side: Side) -> f64 {
        self.driven.get(cell).map_or(0.0, |outflows| outflows[side.number()])
    }

    /// Visits each eliminated face once, and each other face from each of its cells.
    #[inline]
    fn for_each_face(&self, mut visit: impl FnMut(Face)) {
        let mut boundary = self.darcy.context.boundary.iter();
        for cell in 0..self.cells.count() {
            let index = self.cells.index(cell);
            for axis in 0..self.cells.grid.dimension {
                for side in [false, true].map(|high| Side { axis, high }) {
                    let other = self.cells.number(side.neighbour(index));
                    if other == ABSENT {
                        visit(match boundary.next().map(|face| &face.outside) {
                            Some(Outside::Solid(_)) if !self.keeps_faces[cell] => Face::Wall { cell, side },
                            Some(Outside::OtherPhase(id)) if !id.is_potential() => {
                                Face::Shared { cell, side }
                            }
                            _ => Face::Kept { cell, side },
                        });
                    } else if self.keeps_faces[cell] || self.keeps_faces[other as usize] {
                        visit(Face::Kept { cell, side });
                    } else if side.high {
                        let above = other as usize;
                        visit(Face::TwoPoint(TwoPointFace {
                            side,
                            cells: [cell, above],
                            conductances: [self.conductances[cell][axis], self.conductances[above][axis]],
                            driven: [self.driven(cell, side), self.driven(above, side.opposite())],
                        }));
                    }
                }
            }
        }
    }

    /// Adds the cells' pressures, and the matrix and the load of their elements.
    pub fn assemble(&self, sources: &[f64], problem: &mut LocalProblem) {
        let (count, dimension) = (self.cells.count(), self.cells.grid.dimension);
        let first = problem.add_unknowns(roles::PRESSURE, count);
        debug_assert_eq!(first, self.first_pressure);
        let LocalProblem { matrix, load } = problem;
        if self.darcy.is_pinned(0) {
            matrix.roles[first as usize] = roles::ELIMINATED_PRESSURE;
        }
        for (cell, &source) in sources.iter().enumerate() {
            load.rhs[self.pressure(cell) as usize] = source;
            load.prescribed_flow += source.abs();
        }

        // Per axis, a cell has one link if its faces are eliminated, and up to three if not.
        let keeping = self.keeps_faces.iter().filter(|&&keeps| keeps).count();
        matrix.reserve(dimension * (count + 2 * keeping) + self.cells.boundary().len());
        self.for_each_face(|face| match face {
            Face::TwoPoint(face) => {
                let ([below, above], (transmissibility, driven)) =
                    (face.cells.map(|cell| self.pressure(cell)), face.flux_law());
                matrix.roles[self.cells.face(face.cells[0], face.side) as usize] = roles::ELIMINATED_PRESSURE;
                matrix.link(below, above, transmissibility);
                if driven != 0.0 {
                    load.add_exactly(below, -driven);
                    load.add_exactly(above, driven);
                }
            }
            Face::Kept { cell, side } => {
                let (face, conductance) = (self.cells.face(cell, side), self.conductances[cell][side.axis]);
                matrix.link(self.pressure(cell), face, conductance);
                load.add_exactly(face, self.driven(cell, side));
                load.add_exactly(self.pressure(cell), -self.driven(cell, side));
                if side.high && !self.is_lumped(cell) {
                    matrix.link(self.cells.face(cell, side.opposite()), face, -conductance / 3.0);
                }
            }
            Face::Wall { cell, side } => {
                matrix.roles[self.cells.face(cell, side) as usize] = roles::ELIMINATED_PRESSURE
            }
            // The outflow is q = area × u, so the face's pressure is p − (q − q₀) / c.
            Face::Shared { cell, side } => {
                let (unknown, area) = (self.cells.face(cell, side), self.outward_area(cell, side));
                let conductance = self.conductances[cell][side.axis];
                matrix.add(self.pressure(cell), unknown, area);
                matrix.add(unknown, unknown, -area * area / conductance);
                matrix.hints.resistances.push((unknown, area * area / conductance));
                load.add_exactly(unknown, -area * self.driven(cell, side) / conductance);
                matrix.hints.flux_densities.push(FluxDensity {
                    unknown,
                    component: side.axis as u8,
                    volume: 0.0,
                });
            }
        });
    }

    /// The faces that the preconditioner may condense one by one, which leaves it a two-point scheme: all whose pressure is
    /// solved for, except split faces and those that a pressure gradient couples to others.
    pub fn plain_faces(&self, problem: &LocalProblem) -> Vec<u32> {
        let roles = &problem.matrix.roles[..self.cells.face_count()];
        let mut is_plain: Vec<bool> = roles.iter().map(|&role| role == roles::PRESSURE).collect();
        for split in self.darcy.split_faces {
            let has_gradient = (0..3).any(|axis| split.varies_along(axis));
            let coupled = if has_gradient { self.cells.faces(split.cell) } else { &[split.pressure] };
            coupled.iter().for_each(|&face| is_plain[face as usize] = false);
        }
        for &(cell, _) in &self.darcy.context.perforations {
            self.cells.faces(cell).iter().for_each(|&face| is_plain[face as usize] = false);
        }
        (0..).zip(is_plain).filter_map(|(face, is_plain)| is_plain.then_some(face)).collect()
    }

    /// Each cell's pressure and outflows. Differences of pressures are taken in extended precision, and rounded afterwards.
    pub fn recover(&self, solution: &LocalSolution) -> (Vec<f64>, Vec<PerFace>) {
        let drop = |from: u32, to: u32| (solution.value(from) - solution.value(to)).high;
        let mut outflows = vec![[0.0; 6]; self.cells.count()];
        self.for_each_face(|face| match face {
            Face::TwoPoint(face) => {
                let ([below, above], (transmissibility, driven)) = (face.cells, face.flux_law());
                let flux = transmissibility * drop(self.pressure(below), self.pressure(above)) + driven;
                outflows[below][face.side.number()] = flux;
                outflows[above][face.side.opposite().number()] = -flux;
            }
            Face::Kept { cell, side } => {
                let [face, opposite] = [side, side.opposite()].map(|side| self.cells.face(cell, side));
                let across = if self.is_lumped(cell) { 0.0 } else { drop(opposite, face) / 3.0 };
                let conductance = self.conductances[cell][side.axis];
                outflows[cell][side.number()] =
                    conductance * (drop(self.pressure(cell), face) - across) + self.driven(cell, side);
            }
            Face::Wall { .. } => {}
            Face::Shared { cell, side } => {
                let velocity = solution.value(self.cells.face(cell, side)).rounded();
                outflows[cell][side.number()] = self.outward_area(cell, side) * velocity;
            }
        });
        let pressures = (0..self.cells.count()).map(|cell| solution.value(self.pressure(cell)).rounded());
        (pressures.collect(), outflows)
    }
}
