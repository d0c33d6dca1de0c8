//! Finds the porous cells that each [well](crate::wells) is open in, and its resistance in each. The ranks divide the wells
//! among them, and then exchange the results.

use std::collections::BTreeSet;

use riverbed_case::WellControl;
use riverbed_geometry::{BlockId, Body};
use riverbed_mesh::Submesh;
use riverbed_parallel::Communicator;
use serde::{Deserialize, Serialize};

use super::definition::{BlockComponent, Model, Perforation};
use super::rock::BlockRock;
use crate::error::{DataError, ModelError, ModelWarning};
use crate::vector::{difference, dot};
use crate::wells::{Bore, Connection, complete};

/// A mesh's cell is needed if it is within this many of its diameters from a well.
const MESH_MARGIN: f64 = 3.0;
/// A well's radius must be at least this fraction of the domain's largest coordinate, which keeps it far above their rounding.
const LEAST_RADIUS: f64 = 1e-12;
/// With a greater [deficit](Connection::deficit), the rate at a prescribed pressure may be 1% too low.
const NOTABLE_DEFICIT: f64 = 0.06;

#[derive(Clone, Serialize, Deserialize)]
struct Found {
    block: usize,
    component: u32,
    perforation: Perforation,
    deficit: f64,
}

impl Model {
    /// Records the wells' perforations, and returns an error for each well that has none. It is collective.
    pub(super) fn perforate(&mut self, comm: &Communicator) -> Vec<ModelError> {
        let mut errors = self.unresolved_radii();
        if self.case.wells.is_empty() || !errors.is_empty() {
            return errors;
        }
        let found = match self.find_perforations(comm) {
            Ok(found) => found,
            Err(error) => return vec![ModelError::Data(error)],
        };
        self.warnings.extend(self.well_warnings(&found));

        // Per well: its components, its open fraction, and Σ 1/R.
        let mut wells = vec![(BTreeSet::new(), 0.0, 0.0); self.case.wells.len()];
        for Found { block, component, perforation, .. } in &found {
            let (members, share, conductance) = &mut wells[perforation.well];
            members.insert(BlockComponent { block: BlockId(*block), component: *component });
            (*share, *conductance) =
                (*share + perforation.weight, *conductance + perforation.resistance.recip());
        }
        for Found { block, perforation, .. } in found {
            let weight = perforation.resistance.recip() / wells[perforation.well].2;
            let excess = perforation.excess * perforation.weight / wells[perforation.well].1;
            self.boundaries[block].perforations.push(Perforation { weight, excess, ..perforation });
        }
        for (well, (members, share, _)) in wells.into_iter().enumerate() {
            match self.shared_pressure(members, share, well) {
                Some(shared) => self.wells.push(shared),
                None => errors.push(ModelError::DryWell { place: self.place_of_well(well) }),
            }
        }
        errors
    }

    /// On every rank, all perforations in the order of their blocks and cells. Their weights are still their shares of the well.
    fn find_perforations(&self, comm: &Communicator) -> Result<Vec<Found>, DataError> {
        let bores = Vec::from_iter(
            self.case.wells.iter().map(|well| Bore::with_copies(well, &self.period, self.dimension)),
        );
        let mut own: Vec<Result<Vec<Found>, DataError>> = Vec::new();
        for block in self.block_ids().filter(|&block| !self.is_free(block)) {
            let near_wells = self.cells_near(comm, block, &bores);
            let Some(rock) = BlockRock::new(self, block, near_wells.as_ref()) else { continue };
            for well in (comm.rank()..bores.len()).step_by(comm.size()) {
                let found = |Connection { cell, offset, resistance, excess, deficit }| {
                    let [resistance, excess] = [resistance, excess].map(|own| self.case.viscosity * own);
                    let perforation = Perforation {
                        cell: cell.number,
                        well,
                        offset,
                        resistance,
                        excess,
                        weight: cell.opening.share,
                    };
                    Found { block: block.0, component: cell.component, perforation, deficit }
                };
                for bore in bores[well].iter().filter(|bore| bore.is_near(self.bodies[block].bounds(), 0.0)) {
                    own.push(
                        complete(&rock, bore, 2.0 * self.bodies[block].length())
                            .map(|all| all.into_iter().map(found).collect()),
                    );
                }
            }
        }
        let mut found = comm.all_gather(comm.all_or_first_error(own)?.concat()).concat();
        found.sort_by_key(|own| (own.block, own.perforation.cell, own.perforation.well));
        Ok(found)
    }

    /// The cells of a mesh that the wells' patches may need. It is collective.
    fn cells_near(&self, comm: &Communicator, block: BlockId, bores: &[Vec<Bore>]) -> Option<Submesh> {
        let Body::Mesh(mesh) = &self.bodies[block] else { return None };
        mesh.slice()?.gather_fine_cells(comm, |bounds @ [low, high]| {
            let diagonal = difference(high, low);
            let margin = MESH_MARGIN * dot(diagonal, diagonal).sqrt();
            bores.iter().flatten().any(|bore| bore.is_near(bounds, margin + bore.radius))
        })
    }

    fn unresolved_radii(&self) -> Vec<ModelError> {
        let corners = self.period.bounds.iter().flat_map(|corner| &corner[..self.dimension]);
        let least = LEAST_RADIUS * corners.fold(0.0, |largest: f64, own| largest.max(own.abs()));
        let too_small = (0..self.case.wells.len())
            .filter(|&well| self.case.wells[well].radius.is_some_and(|radius| radius < least));
        too_small
            .map(|well| ModelError::TinyRadius { place: self.place_of_well(well) + ".radius", least })
            .collect()
    }

    /// Where the well index cannot give the right pressure. Each kind is reported for the first wells that have it.
    fn well_warnings(&self, found: &[Found]) -> Vec<ModelWarning> {
        const LISTED: usize = 5;
        let wells = &self.case.wells;
        let is_throttled = |own: &&Found| {
            own.deficit > NOTABLE_DEFICIT
                && matches!(wells[own.perforation.well].control, WellControl::Pressure(_))
        };
        let throttled =
            BTreeSet::from_iter(found.iter().filter(is_throttled).map(|own| own.perforation.well));
        let in_one_cell = found.windows(2).filter(|pair| {
            (pair[0].block, pair[0].perforation.cell) == (pair[1].block, pair[1].perforation.cell)
        });
        let pairs = in_one_cell.map(|pair| [pair[0].perforation.well, pair[1].perforation.well]);
        let pairs = BTreeSet::from_iter(
            pairs.filter(|&[a, b]| a != b && wells[a].radius.or(wells[b].radius).is_some()),
        );
        let of_cells = pairs.into_iter().take(LISTED).map(|[a, b]| ModelWarning::WellsInOneCell {
            place: self.place_of_well(b),
            other: wells[a].name.clone(),
        });
        let of_grid = throttled
            .into_iter()
            .take(LISTED)
            .map(|well| ModelWarning::CoarseAroundWell { place: self.place_of_well(well) });
        of_grid.chain(of_cells).collect()
    }

    fn place_of_well(&self, well: usize) -> String {
        self.case.place(&format!("wells.{}", self.case.wells[well].name))
    }
}
