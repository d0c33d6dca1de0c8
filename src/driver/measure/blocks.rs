//! The summary's figures for each block.

use riverbed_case::BlockShape;
use riverbed_discretization::{Flow, FluxBalance, OTHER_SIDE, SIDE_SLOTS, SidePressures};
use riverbed_geometry::Side;
use riverbed_parallel::directory::sum_by_id;

use super::materials::pores;
use super::totals::{BlockTotals, relative};
use crate::driver::job::Job;
use crate::driver::reductions::sum_rows;
use crate::error::Error;
use crate::summary::{Block, Errors, Heads, MassBalance, Material, Named};

/// The sums over one side of a block, one named boundary of its mesh, or the faces of one condition.
struct BoundarySums {
    name: String,
    outflow: f64,
    /// ∫ p.
    pressure_integral: f64,
    /// ∫ h.
    head_integral: f64,
    area: f64,
}

impl BoundarySums {
    fn new(name: &str, outflow: f64, [pressure_integral, area, head_integral]: [f64; 3]) -> Self {
        // Adding 0 turns −0 into 0.
        Self { name: name.to_owned(), outflow: outflow + 0.0, pressure_integral, head_integral, area }
    }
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
            let means = |integral: fn(&BoundarySums) -> f64| {
                let with_faces = boundaries.iter().filter(|sums| sums.area > 0.0);
                Named(with_faces.map(|sums| (sums.name.clone(), integral(sums) / sums.area)).collect())
            };
            let imbalance = totals.sides.iter().sum::<f64>() - totals.source;
            let [pressure, velocity, pressure_midpoint, velocity_midpoint] = errors[block].map(f64::sqrt);
            let split_axes = if matches!(data.shape, BlockShape::Mesh { .. }) { 1 } else { model.dimension };
            let split = model.parts_of(block).next().map_or([1; 3], |part| plan.splits[part]);
            let figures = Block {
                mean_pressure: totals.pressure_integral / totals.volume,
                outflow: Named(boundaries.iter().map(|sums| (sums.name.clone(), sums.outflow)).collect()),
                side_pressure: means(|sums| sums.pressure_integral),
                heads: model.case.heads.map(|_| Heads {
                    mean_head: totals.head_integral / totals.volume,
                    side_head: means(|sums| sums.head_integral),
                }),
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

    /// Per block of the case: its sides, then `other` if it has such faces, the named boundaries of its mesh, and its conditions that have names.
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
                BoundarySums::new(name, totals[block].sides[slot], on_sides[first_row(block) + slot])
            };
            let mut all: Vec<_> = sides
                .chain(totals[block].has_other_side.then_some(("other", OTHER_SIDE)))
                .map(of_side)
                .collect();
            // A physical name replaces a side of the same name, as it does in the boundary conditions.
            for named in self.named_boundary_sums(block, flows, balances, &pressures) {
                all.retain(|sums| sums.name != named.name);
                all.push(named);
            }
            all
        };
        Ok((0..model.case.blocks.len()).map(of_block).collect())
    }

    fn named_boundary_sums(
        self,
        block: usize,
        flows: &[Flow<'_>],
        balances: &[FluxBalance],
        pressures: &[SidePressures],
    ) -> Vec<BoundarySums> {
        let model = self.model;
        let of_mesh = model
            .parts_of(block)
            .flat_map(|part| model.bodies[part].named_boundaries())
            .map(|own| Some(&own.0));
        let names = Vec::from_iter(
            of_mesh.chain(model.case.blocks[block].boundary.iter().map(|part| part.name.as_ref())),
        );
        if names.iter().all(Option::is_none) {
            return Vec::new();
        }
        let own = (0..flows.len()).filter(|&index| model.case_block(flows[index].subdomain.block()) == block);
        let rows = own.flat_map(|index| {
            let terms = balances[index].named.iter().zip(&pressures[index].named);
            terms.map(|(&outflow, &[pressure, area, head])| [outflow, pressure, area, head]).enumerate()
        });
        let sums = names.iter().zip(sum_rows(self.comm, names.len(), rows));
        sums.filter_map(|(&name, [outflow, integrals @ ..])| {
            Some(BoundarySums::new(name?, outflow, integrals))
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
