//! The summary's figures for the materials of each block, and for the pairs of them that touch.

use riverbed_case::Physics;
use riverbed_discretization::{Composition, Flow, MaterialExchange, MaterialSums};

use super::warnings::warn_of_steps;
use crate::driver::job::Job;
use crate::driver::reductions::sum_rows;
use crate::error::Error;
use crate::summary::{Interface, Isolated, Material, Named, Pores};

impl<'a> Job<'a> {
    /// Per block of the case, its composition if it has one, and the sum of `count` over the compositions before it. Then that
    /// sum over all.
    fn first_rows(
        self,
        count: impl Fn(&Composition) -> usize,
    ) -> (Vec<(Option<&'a Composition>, usize)>, usize) {
        let mut total = 0;
        let with_first = |block: usize| {
            let (composition, first) = (self.model.composition(block), total);
            total += composition.map_or(0, &count);
            (composition, first)
        };
        ((0..self.model.case.blocks.len()).map(with_first).collect(), total)
    }

    /// Per block of the case; empty for one without materials.
    pub(super) fn material_figures(self, flows: &[Flow<'_>]) -> Result<Vec<Named<Material>>, Error> {
        let Self { model, comm, pool, .. } = self;
        let (blocks, count) = self.first_rows(|composition| composition.volumes.len());
        if count == 0 {
            return Ok(vec![Named(Vec::new()); blocks.len()]);
        }
        let terms = self.all(pool.map(flows.len(), |index| flows[index].material_sums()))?;
        let rows = terms.into_iter().flatten().map(
            |(id, MaterialSums { pressure, velocity: [u, v, w], force: [x, y, z] })| {
                (blocks[id.block].1 + usize::from(id.material), [pressure, u, v, w, x, y, z])
            },
        );
        let sums = sum_rows(comm, count, rows);
        let figures = |physics: &Physics, volume: f64, sums: &[f64; 7]| {
            let mean = |integral: &f64| if volume > 0.0 { integral / volume } else { 0.0 };
            Material {
                physics: physics.name(),
                volume,
                mean_pressure: (volume > 0.0 && !matches!(physics, Physics::Solid)).then(|| mean(&sums[0])),
                mean_velocity: sums[1..][..model.dimension].iter().map(mean).collect(),
                force: sums[4..][..model.dimension].to_vec(),
            }
        };
        let of_blocks = model.case.blocks.iter().zip(&blocks).map(|(block, &(composition, first))| {
            let volumes = composition.into_iter().flat_map(|composition| &composition.volumes);
            let all = block.materials.iter().zip(volumes).zip(&sums[first..]);
            Named(
                all.map(|((own, &volume), sums)| (own.name.clone(), figures(&own.physics, volume, sums)))
                    .collect(),
            )
        });
        Ok(of_blocks.collect())
    }

    /// The flow between each two materials that touch. This also warns where the steps of their surface distort it.
    pub(super) fn contact_figures(self, flows: &[Flow<'_>]) -> Vec<Interface> {
        let Self { model, comm, pool, .. } = self;
        let (blocks, count) = self.first_rows(|composition| 2 * composition.contacts.len());
        if count == 0 {
            return Vec::new();
        }
        let terms = pool.map(flows.len(), |index| flows[index].material_exchanges());
        let rows = flows.iter().zip(terms).flat_map(|(flow, terms)| {
            let first = blocks[model.case_block(flow.subdomain.block())].1;
            terms.into_iter().map(move |((contact, end), own)| {
                (first + 2 * contact + end, [own.leaving, own.entering, own.through_steps, own.steps])
            })
        });
        let sums = sum_rows(comm, count, rows);
        let mut ends = sums.into_iter().map(|[leaving, entering, through_steps, steps]| MaterialExchange {
            leaving,
            entering,
            through_steps,
            steps,
        });
        let mut figures = Vec::new();
        for (block, (composition, _)) in model.case.blocks.iter().zip(blocks) {
            let Some(composition) = composition else { continue };
            for contact in &composition.contacts {
                let [first, second] = [(); 2].map(|()| ends.next().unwrap_or_default());
                let materials = contact.materials.map(|material| &block.materials[usize::from(material)]);
                let between = materials.map(|material| material.name.clone());
                // A porous cell has the flux with less rounding error.
                let (measured, forward, backward) = match materials[1].physics {
                    Physics::Darcy { .. } => (second, second.entering, second.leaving),
                    _ => (first, first.leaving, first.entering),
                };
                if contact.is_coupled {
                    warn_of_steps(&between, measured, &composition.grid);
                }
                let mismatch = (first.leaving - first.entering + second.leaving - second.entering).abs();
                let (mortar, unknowns) = contact.describe_mortar();
                figures.push(Interface {
                    between,
                    flux: forward - backward,
                    forward,
                    backward,
                    mismatch,
                    mortar,
                    unknowns,
                    errors: None,
                });
            }
        }
        figures
    }
}

pub(super) fn pores(&Composition { porosity, ref pore_space, ref grid, .. }: &Composition) -> Pores {
    let isolated = Isolated {
        count: pore_space.isolated.map_or(0, |found| found.count),
        volume: pore_space.isolated_volume,
        largest_at: pore_space.isolated.map(|found| found.place[..grid.dimension].to_vec()),
    };
    Pores { porosity, percolates: pore_space.percolates[..grid.dimension].to_vec(), isolated }
}
