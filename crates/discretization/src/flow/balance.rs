//! The mass balance of a subdomain: its sources, and its outflows through the block's boundary and interfaces.

use riverbed_geometry::InterfaceId;

use super::fields::Flow;
use crate::assembly::{BoundaryFace, Prescribed, SplitFace, with_split_faces};
use crate::error::DataError;
use crate::model::{Exterior, SIDE_SLOTS, side_slot};
use crate::mortar::PatchSide;

/// A subdomain's terms in its block's mass balance.
#[derive(Clone, Debug, Default)]
pub struct FluxBalance {
    /// The outflow through each side of the block's bounding box, and last through the rest of its boundary.
    pub sides: [f64; SIDE_SLOTS],
    /// Whether the subdomain has a face on that rest.
    pub has_other_side: bool,
    /// The outflow through each named boundary of a mesh, and then that under each entry of the block's `boundary`.
    pub named: Vec<f64>,
    /// ∫ div u, as the case prescribes it, plus the wells' rates.
    pub source: f64,
    /// Σ |outflow| over the faces on the block's boundary, plus Σ |source| over the cells.
    pub gross: f64,
    /// The largest flow through one cell, which is half the sum of the magnitudes of its faces' fluxes.
    pub cell_flow: f64,
    /// The largest residual of one cell's mass balance.
    pub cell_residual: f64,
    /// One for each face or subface on an interface.
    pub interfaces: Vec<InterfaceFlux>,
}

/// The flux through one face or subface on an interface.
#[derive(Clone, Copy, Debug)]
pub struct InterfaceFlux {
    /// The interface.
    pub interface: InterfaceId,
    /// 0 if the face is of the interface's first block, and 1 if it is of the second.
    pub end: usize,
    /// ∫ u·n, with n pointing out of that block.
    pub outflow: f64,
}

impl InterfaceFlux {
    fn new(PatchSide { interface, end, .. }: PatchSide, outflow: f64) -> Self {
        Self { interface, end, outflow }
    }
}

impl Flow<'_> {
    /// The subdomain's sources and outflows.
    pub fn balance(&self) -> Result<FluxBalance, DataError> {
        let (context, cells) = (&self.subdomain.context, self.cells());
        let mut balance = FluxBalance { named: vec![0.0; self.name_count()], ..FluxBalance::default() };
        let mut sources = context.sources(cells)?;
        self.perforation_flows().for_each(|(cell, _, [rate, _])| sources[cell] += rate);
        for (outflows, source) in self.outflows.iter().zip(sources) {
            balance.source += source;
            balance.gross += source.abs();
            balance.cell_flow =
                balance.cell_flow.max(0.5 * outflows.iter().map(|outflow| outflow.abs()).sum::<f64>());
            balance.cell_residual = balance.cell_residual.max((outflows.iter().sum::<f64>() - source).abs());
        }
        for (face, split) in with_split_faces(&context.boundary, self.scheme.split_faces()) {
            let Some(exterior) = face.exterior() else {
                if self.is_on_periodic_side(face) {
                    balance.sides[face.slot] += self.outflows[face.cell][face.slot];
                    balance.gross += self.outflows[face.cell][face.slot].abs();
                }
                continue;
            };
            let known = balance.interfaces.len();
            let outflow = self.exterior_outflow(face, exterior, split, &mut balance.interfaces)?;
            balance.sides[side_slot(exterior.side)] += outflow;
            balance.has_other_side |= exterior.side.is_none();
            balance.gross += outflow.abs();
            self.names_of(exterior).for_each(|name| balance.named[name] += outflow);
            if let Some(name) = self.name_of_condition(exterior) {
                balance.named[name] +=
                    outflow - balance.interfaces[known..].iter().map(|flux| flux.outflow).sum::<f64>();
            }
        }
        Ok(balance)
    }

    /// The outflow through a face on the block's boundary. Its parts that enter other blocks are added to `interfaces`.
    pub(super) fn exterior_outflow(
        &self,
        face: &BoundaryFace<'_>,
        exterior: &Exterior<'_>,
        split: Option<&SplitFace>,
        interfaces: &mut Vec<InterfaceFlux>,
    ) -> Result<f64, DataError> {
        let prescribed =
            self.subdomain.context.prescribed(exterior, &self.cells().shape(face.cell), face.slot)?;
        let (outflow, uncovered) = (self.outflows[face.cell][face.slot], exterior.uncovered());
        if let Some(split) = split {
            let fluxes = split.interface_fluxes(&self.solution);
            interfaces.extend(fluxes.map(|(patch, outflow)| InterfaceFlux::new(patch, outflow)));
            return Ok(outflow);
        }
        // The flux that is not prescribed is uniform: over the covered part, or over the entire face under a pressure.
        let per_fraction = match prescribed {
            // A prescribed flux is reported as prescribed, so that a wall has exactly none.
            Prescribed::Outflow(prescribed) if uncovered == 1.0 => return Ok(prescribed),
            Prescribed::Outflow(prescribed) => (outflow - prescribed) / (1.0 - uncovered),
            Prescribed::Pressure(_) | Prescribed::FlowRate { .. } | Prescribed::Leakage { .. } => outflow,
        };
        interfaces.extend(
            exterior
                .contacts
                .iter()
                .map(|contact| InterfaceFlux::new(contact.patch, per_fraction * contact.fraction)),
        );
        Ok(outflow)
    }
}
