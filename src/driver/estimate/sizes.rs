//! The sizes from which the estimates are made.

use riverbed_discretization::Model;
use riverbed_geometry::{BlockId, Body, Grid, Split, plane_axes};

/// The number of a block's subdomains, and the size of a typical one.
pub struct BlockSizes {
    pub dimension: f64,
    pub stokes: bool,
    /// The unknowns that multigrid iterates on, in the whole block.
    pub compact_unknowns: f64,
    /// How many of these are in its hierarchies, each weighted by the length of its row relative to a seven-point stencil.
    pub multigrid_rows: f64,
    /// The mortar unknowns on a face of an internal interface: 1 for Darcy flow, and one for each axis for
    /// Stokes flow.
    pub unknowns_per_face: f64,
    /// A subdomain's cells. For a mesh, those of a grid with as many faces.
    pub cells: f64,
    /// A subdomain's mortar unknowns.
    pub interface: f64,
    pub subdomains: f64,
    /// How many subdomains have different matrices, and so their own factors.
    pub distinct_factors: f64,
    /// How many differ in their own or their neighbours' matrices, and so have their own part of the
    /// preconditioner.
    pub distinct_preconditioners: f64,
}

impl BlockSizes {
    pub fn new(model: &Model, block: BlockId, split: Split) -> Self {
        let (body, dimension, stokes) = (&model.bodies[block], model.dimension as f64, model.is_free(block));
        let unknowns_per_face = if stokes { dimension } else { 1.0 };
        let subdomains = split.iter().map(|&parts| parts as f64).product::<f64>();
        let (cells, faces) = body.cells_and_faces();
        let (compact_unknowns, multigrid_rows) = match (cells as f64, faces as f64) {
            (cells, faces) if stokes => (cells + faces, cells + faces),
            (cells, _) if model.is_cell_centred(block) => (model.unknowns(block) as f64, cells),
            (_, faces) => (faces, if matches!(body, Body::Grid(_)) { 2.0 * faces } else { 1.5 * faces }),
        };
        let cells = (cells as f64).max(faces as f64 / (dimension + 0.5)) / subdomains;
        let faces_per_side = cells.powf(1.0 - 1.0 / dimension);
        // With n subdomains along an axis, a fraction 1 − 1/n of their sides across it are on internal interfaces.
        let (internal_faces, distinct) = match body {
            Body::Mesh(..) => (
                2.0 * dimension * faces_per_side * (1.0 - subdomains.powf(-1.0 / dimension)),
                [subdomains; 2],
            ),
            Body::Grid(grid) => {
                let side = |axis: usize| {
                    plane_axes(axis)
                        .iter()
                        .map(|&k| grid.counts()[k] as f64 / split[k] as f64)
                        .product::<f64>()
                };
                let faces = (0..model.dimension)
                    .map(|axis| 2.0 * side(axis) * (1.0 - 1.0 / split[axis] as f64))
                    .sum();
                (
                    faces,
                    [1, 2].map(|reach| distinct_subdomains(model, block, grid, split, reach).min(subdomains)),
                )
            }
        };
        // The mortars to other blocks, averaged over all subdomains.
        let sides_on_interfaces = model.neighbours(block).count().min(2 * model.dimension) as f64;
        let between_blocks = sides_on_interfaces * faces_per_side * model.mortar_unknowns_per_face(block)
            / subdomains.powf(1.0 / dimension);
        Self {
            dimension,
            stokes,
            compact_unknowns,
            multigrid_rows,
            unknowns_per_face,
            cells,
            interface: unknowns_per_face * internal_faces + between_blocks,
            subdomains,
            distinct_factors: distinct[0],
            distinct_preconditioners: distinct[1],
        }
    }
}

/// About how many kinds of subdomain a grid has, if those within `reach` subdomains of an end of an axis differ
/// from the rest.
fn distinct_subdomains(model: &Model, block: BlockId, grid: &Grid, split: Split, reach: usize) -> f64 {
    let along = |axis: usize| {
        let widths = &grid.widths[axis];
        if !model.has_uniform_coefficients(block) || widths.iter().any(|&width| width != widths[0]) {
            return split[axis];
        }
        // If the cells do not divide evenly, the subdomains have two sizes, which gives further kinds.
        let uneven = !widths.len().is_multiple_of(split[axis]);
        split[axis].min(2 * reach + 1 + usize::from(uneven) * (2 * reach - 1))
    };
    // The slip friction on a porous block with a varying K makes each subdomain in one layer of free flow
    // different.
    let friction_varies =
        model.is_free(block) && !model.neighbours(block).all(|other| model.has_uniform_coefficients(other));
    let layer = if friction_varies {
        split[..model.dimension - 1].iter().map(|&parts| parts as f64).product()
    } else {
        0.0
    };
    (0..model.dimension).map(|axis| along(axis) as f64).product::<f64>() + layer
}
