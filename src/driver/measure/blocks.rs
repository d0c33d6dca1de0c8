//! The summary's figures for each block.

use riverbed_case::BlockShape;
use riverbed_discretization::{Flow, FluxBalance, OTHER_SIDE, SIDE_SLOTS, SidePressures};
use riverbed_geometry::{BlockId, Side};
use riverbed_parallel::directory::sum_by_id;

use super::materials::pores;
use super::totals::{BlockTotals, relative};
use crate::driver::job::Job;
use crate::driver::reductions::sum_rows;
use crate::error::Error;
use crate::summary::{Block, Errors, MassBalance, Material, Named};

/// The sums over one side of a block, or over one named boundary of its mesh.
struct BoundarySums {
    name: String,
    outflow: f64,
    /// ∫ p.
    pressure_integral: f64,
    area: f64,
}

impl Job<'_> {
    /// `error_offsets` has, per component of the domain, what is added to the pressure when errors are measured.
    pub(super) fn block_figures(
        self,
        flows: &[Flow<'_>],
        balances: &[FluxBalance],
        totals: &[BlockTotals],
        error_offsets: &[f64],
    ) -> Result<Named<Block>, Error> {
        let Self { model, plan, .. } = self;
        let boundaries = self.boundary_sums(flows, balances, totals)?;
        let errors = self.block_errors(flows, error_offsets)?;
        let figures = |(block, materials): (usize, Named<Material>)| {
            let (totals, boundaries, data) = (&totals[block], &boundaries[block], &model.case.blocks[block]);
            let with_faces = boundaries.iter().filter(|sums| sums.area > 0.0);
            let imbalance = totals.sides.iter().sum::<f64>() - totals.source;
            let [pressure, velocity, pressure_midpoint, velocity_midpoint] = errors[block].map(f64::sqrt);
            let split_axes = if matches!(data.shape, BlockShape::Mesh { .. }) { 1 } else { model.dimension };
            let split = model.parts_of(block).next().map_or([1; 3], |part| plan.splits[part]);
            let figures = Block {
                mean_pressure: totals.pressure_integral / totals.volume,
                outflow: Named(boundaries.iter().map(|sums| (sums.name.clone(), sums.outflow)).collect()),
                side_pressure: Named(
                    with_faces.map(|sums| (sums.name.clone(), sums.pressure_integral / sums.area)).collect(),
                ),
                mass_balance: MassBalance {
                    source: totals.source,
                    imbalance,
                    relative: relative(imbalance, totals.throughflow()),
                    worst_cell: relative(totals.cell_residual, totals.cell_flow),
                },
                permeability_range: totals.permeability_range,
                errors: data.exact.is_some().then_some(Errors {
                    pressure,
                    velocity,
                    pressure_midpoint,
                    velocity_midpoint,
                }),
                split: split[..split_axes].to_vec(),
                materials,
                pores: model.composition(block).map(pores),
            };
            (data.name.clone(), figures)
        };
        Ok(Named(self.material_figures(flows)?.into_iter().enumerate().map(figures).collect()))
    }

    /// Per block of the case: its sides, then `other` if it has such faces, and then the named boundaries of its mesh.
    fn boundary_sums(
        self,
        flows: &[Flow<'_>],
        balances: &[FluxBalance],
        totals: &[BlockTotals],
    ) -> Result<Vec<Vec<BoundarySums>>, Error> {
        let Self { model, comm, pool, .. } = self;
        let pressures = self.all(pool.map(flows.len(), |index| flows[index].side_pressures()))?;
        let first_row = |block: usize| SIDE_SLOTS * block;
        let rows = flows
            .iter()
            .zip(&pressures)
            .flat_map(|(flow, own)| (first_row(model.case_block(flow.subdomain.block()))..).zip(own.sides));
        let on_sides = sum_rows(comm, SIDE_SLOTS * model.case.blocks.len(), rows);

        let of_block = |block: usize| {
            let sides = Side::all(model.dimension).map(|side| (side.name(), side.number()));
            let of_side = |(name, slot): (&str, usize)| {
                let [pressure_integral, area] = on_sides[first_row(block) + slot];
                // Adding 0 turns −0 into 0.
                BoundarySums {
                    name: name.to_owned(),
                    outflow: totals[block].sides[slot] + 0.0,
                    pressure_integral,
                    area,
                }
            };
            let mut all: Vec<_> = sides
                .chain(totals[block].has_other_side.then_some(("other", OTHER_SIDE)))
                .map(of_side)
                .collect();
            // A physical name replaces a side of the same name, as it does in the boundary conditions.
            for named in model
                .parts_of(block)
                .flat_map(|part| self.named_boundary_sums(part, flows, balances, &pressures))
            {
                all.retain(|sums| sums.name != named.name);
                all.push(named);
            }
            all
        };
        Ok((0..model.case.blocks.len()).map(of_block).collect())
    }

    fn named_boundary_sums(
        self,
        block: BlockId,
        flows: &[Flow<'_>],
        balances: &[FluxBalance],
        pressures: &[SidePressures],
    ) -> Vec<BoundarySums> {
        let named = self.model.bodies[block].named_boundaries();
        if named.is_empty() {
            return Vec::new();
        }
        let rows =
            (0..flows.len()).filter(|&index| flows[index].subdomain.block() == block).flat_map(|index| {
                let terms = balances[index].named.iter().zip(&pressures[index].named);
                terms.map(|(&outflow, &[integral, area])| [outflow, integral, area]).enumerate()
            });
        let sums = named.iter().zip(sum_rows(self.comm, named.len(), rows));
        sums.map(|((name, _), [outflow, pressure_integral, area])| BoundarySums {
            name: name.clone(),
            outflow,
            pressure_integral,
            area,
        })
        .collect()
    }

    /// Per block of the case, the sums of [`Flow::square_errors`].
    fn block_errors(self, flows: &[Flow<'_>], offsets: &[f64]) -> Result<Vec<[f64; 4]>, Error> {
        let Self { model, comm, pool, .. } = self;
        if model.case.blocks.iter().all(|block| block.exact.is_none()) {
            return Ok(vec![[0.0; 4]; model.case.blocks.len()]);
        }
        let terms = self.all(pool.map(flows.len(), |index| flows[index].shared_error_terms()))?;
        let all_sums = sum_by_id(comm, &terms.concat());
        let mut remaining = &all_sums[..];
        let sums: Vec<&[f64]> = terms.iter().filter_map(|terms| remaining.split_off(..terms.len())).collect();
        let errors = self.all(pool.map(flows.len(), |index| {
            flows[index].square_errors(offsets[flows[index].subdomain.domain_component()], sums[index])
        }))?;
        Ok(sum_rows(
            comm,
            model.case.blocks.len(),
            flows.iter().map(|flow| model.case_block(flow.subdomain.block())).zip(errors),
        ))
    }
}
