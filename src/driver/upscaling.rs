//! The permeability of a sample, from one flow along each axis.
//!
//! A mean gradient G of 1 along axis j drives the flow, and Kᵢⱼ = μ ⟨uᵢ⟩ / G, with the mean taken over the whole bounding box.
//!
//! | Sides | G is | Matrices |
//! |---|---|---|
//! | Sealed | A difference in pressure between the two ends, with walls on the other sides | One for each axis |
//! | Periodic | A body force | One for all axes |

use std::collections::HashSet;

use riverbed_case::{BlockShape, BoundaryPart, Case, Expression};
use riverbed_discretization::{Flow, Model};
use riverbed_geometry::{Body, Side};
use riverbed_solver::Unmonitored;

use super::job::Job;
use super::machine::Machine;
use super::model::{build_model_on, warnings};
use super::plan::{Plan, Strategy};
use super::reductions::sum_rows;
use super::solved::Solved;
use crate::error::{Error, ErrorKind};

/// The conditions on the sample's sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Sides {
    /// Walls along the flow, as in a permeameter; gives the diagonal of K
    Sealed,
    /// Opposite sides are joined; gives all of K
    Periodic,
}

/// What is found.
pub struct Upscaled {
    /// Rows of K.
    pub permeability: Vec<Vec<f64>>,
    /// Per axis; 0 if nothing percolates along it.
    pub iterations: Vec<usize>,
}

/// A sample, ready to be solved.
pub struct Upscaling<'a> {
    machine: Machine<'a>,
    sides: Sides,
    /// With nothing that drives a flow.
    at_rest: Model,
    /// The warnings that have been logged.
    logged: HashSet<String>,
}

/// ⟨u⟩ and the iterations of one flow.
type Column = ([f64; 3], usize);

impl<'a> Upscaling<'a> {
    /// The case's own conditions, wells, forces and sources are not used. All methods are collective.
    pub fn new(machine: Machine<'a>, mut case: Case, sides: Sides) -> Result<Self, Error> {
        (case.weight, case.periodic) = ([0.0; 3], [false; 3]);
        case.wells.clear();
        case.output.planes.clear();
        for block in &mut case.blocks {
            (block.boundary, block.exact) = (Vec::new(), None);
            block.materials.iter_mut().for_each(|material| material.source = Expression::constant(0.0));
        }
        set_force(&mut case, None);
        let dimension = match case.dimension {
            Some(dimension) => dimension,
            None => build_model_on(machine.comm, case.clone())?.dimension,
        };
        case.periodic[..dimension].fill(sides == Sides::Periodic);
        let mut at_rest = build_model_on(machine.comm, case)?;
        at_rest.drop_mesh_slices();
        Ok(Self { machine, sides, at_rest, logged: HashSet::new() })
    }

    /// The volume of the fluid, divided by that of the bounding box. `None` if a mesh has a porosity.
    pub fn porosity(&self) -> Option<f64> {
        let model = &self.at_rest;
        let fluid =
            model.case.blocks.iter().enumerate().map(|(position, block)| match model.composition(position) {
                Some(composition) => Some(composition.porosity * composition.volumes.iter().sum::<f64>()),
                None if block.materials[0].porosity == 0.0 => Some(0.0),
                None => {
                    let grid = model.bodies[model.parts_of(position).next()?].as_grid()?;
                    let volume: f64 =
                        grid.boxes_in([0; 3], grid.counts()).map(|(cells, _)| grid.volume(cells)).sum();
                    Some(block.materials[0].porosity * volume)
                }
            });
        Some(fluid.sum::<Option<f64>>()? / model.period.volume())
    }

    /// The model in which fluid can pass through every side, and so finds only the pores isolated that no flow reaches.
    pub fn all_sides_open(&self) -> Result<Model, Error> {
        let mut case = self.at_rest.case.clone();
        let sides = Side::all(self.at_rest.dimension).filter(|_| self.sides == Sides::Sealed);
        sides.for_each(|side| open_side(&mut case, &self.at_rest, side));
        // A mesh need not have faces on every side, and has no pores to report.
        let meshes = case.blocks.iter_mut().filter(|block| matches!(block.shape, BlockShape::Mesh { .. }));
        meshes.for_each(|block| block.boundary.clear());
        build_model_on(self.machine.comm, case)
    }

    /// Solves for each axis. `choose` gives the strategy for a model and a number of loads, or refuses it.
    pub fn solve(
        &mut self,
        choose: impl Fn(&Model, usize) -> Result<Strategy, Error>,
    ) -> Result<Upscaled, Error> {
        let dimension = self.at_rest.dimension;
        let (mut columns, mut driven) = (vec![([0.0; 3], 0); dimension], Vec::new());
        for axis in 0..dimension {
            let model = self.driven_along(axis)?;
            match self.sides {
                _ if !self.may_percolate(axis) => {}
                Sides::Sealed => columns[axis] = self.solve_once(&model, axis, choose(&model, 1)?)?,
                Sides::Periodic => driven.push((axis, model)),
            }
        }
        if let Some((_, first)) = driven.first() {
            let strategy = choose(first, driven.len())?;
            let fallback = self.machine.fallback(first, strategy.method);
            let found = match (self.solve_together(&driven, strategy, fallback.is_some()), fallback) {
                (Err(error), Some(other)) if error.kind() == ErrorKind::NotConverged => {
                    log::warn!("{error}; trying the method \"{}\"", other.method.name());
                    self.solve_together(&driven, other, false)
                }
                (found, _) => found,
            };
            driven.iter().zip(found?).for_each(|((axis, _), column)| columns[*axis] = column);
        }
        let entry =
            |i: usize, j: usize| match self.may_percolate(i) && (i == j || self.sides == Sides::Periodic) {
                true => self.at_rest.case.viscosity * columns[j].0[i],
                false => 0.0,
            };
        Ok(Upscaled {
            permeability: (0..dimension).map(|i| (0..dimension).map(|j| entry(i, j)).collect()).collect(),
            iterations: columns.iter().map(|column| column.1).collect(),
        })
    }

    /// False if the sample is one block, in which nothing percolates along an axis.
    fn may_percolate(&self, axis: usize) -> bool {
        let only = self.at_rest.composition(0).filter(|_| self.at_rest.case.blocks.len() == 1);
        only.is_none_or(|composition| composition.pore_space.percolates[axis])
    }

    /// The model of the flow along an axis. Its new warnings are logged.
    fn driven_along(&mut self, axis: usize) -> Result<Model, Error> {
        let (at_rest, mut case) = (&self.at_rest, self.at_rest.case.clone());
        match self.sides {
            Sides::Periodic => set_force(&mut case, Some(axis)),
            Sides::Sealed => {
                [false, true].into_iter().for_each(|high| open_side(&mut case, at_rest, Side { axis, high }))
            }
        }
        let model = build_model_on(self.machine.comm, case)?;
        warnings(&model)
            .filter(|warning| self.logged.insert(warning.clone()))
            .for_each(|warning| log::warn!("{warning}"));
        Ok(model)
    }

    fn solve_once(&self, model: &Model, axis: usize, strategy: Strategy) -> Result<Column, Error> {
        let (Machine { comm, pool, .. }, fallback) =
            (self.machine, self.machine.fallback(model, strategy.method));
        let job = Job { model, plan: &Plan::new(model, comm, strategy)?, comm, pool };
        column(
            model,
            axis,
            job.solve(fallback, |attempt| attempt.run(None, &mut Unmonitored), mean_velocity)?,
        )
    }

    /// With one set-up. The models must differ only in their forces.
    fn solve_together(
        &self,
        models: &[(usize, Model)],
        strategy: Strategy,
        has_fallback: bool,
    ) -> Result<Vec<Column>, Error> {
        let (Machine { comm, pool, .. }, first) = (self.machine, &models[0].1);
        let job = Job { model: first, plan: &Plan::new(first, comm, strategy)?, comm, pool };
        let mut solver = job.set_up()?;
        let solve = |(axis, model): &(usize, Model)| {
            column(
                model,
                *axis,
                Job { model, ..job }.solve_with(&mut solver, None, has_fallback, mean_velocity)?,
            )
        };
        models.iter().map(solve).collect()
    }
}

/// Gives every material a unit force along an axis, or none.
fn set_force(case: &mut Case, axis: Option<usize>) {
    for material in case.blocks.iter_mut().flat_map(|block| &mut block.materials) {
        material.force = [0, 1, 2].map(|own| Expression::constant((Some(own) == axis).into()));
    }
}

/// Prescribes the pressure on the blocks that reach a side of the sample, so that its mean gradient is 1.
fn open_side(case: &mut Case, at_rest: &Model, side: Side) {
    let [low, high] = at_rest.period.bounds;
    let pressure = Expression::constant(if side.high { 0.0 } else { high[side.axis] - low[side.axis] });
    for (position, block) in case.blocks.iter_mut().enumerate() {
        let reaches = |body: &Body| body.reaches(side, at_rest.period.end(side));
        let whole = at_rest.composition(position).map(|composition| Body::Grid(composition.grid.clone()));
        if whole.iter().chain(at_rest.parts_of(position).map(|part| &at_rest.bodies[part])).any(reaches) {
            block.boundary.push(BoundaryPart::open_side(side.name(), pressure.clone()));
        }
    }
}

fn mean_velocity(job: Job<'_>, flows: &[Flow<'_>]) -> Result<[f64; 3], Error> {
    let integrals = flows.iter().map(|flow| (0_usize, flow.velocity_integral()));
    Ok(sum_rows(job.comm, 1, integrals)[0].map(|integral| integral / job.model.period.volume()))
}

/// Fails unless the solve has converged.
fn column(
    model: &Model,
    axis: usize,
    Solved { summary, kept, .. }: Solved<[f64; 3]>,
) -> Result<Column, Error> {
    summary.solver.check(model.case.solver.tolerance)?;
    log::info!(
        "the flow along {} has converged in {} iterations",
        ["x", "y", "z"][axis],
        summary.solver.iterations
    );
    Ok((kept, summary.solver.iterations))
}
