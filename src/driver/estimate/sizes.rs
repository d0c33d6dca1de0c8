//! The sizes from which the estimates are made.

use riverbed_discretization::Model;
use riverbed_geometry::{BlockId, Body, CellIndex, Grid, Split, cells_in, plane_axes};

/// The costs grow with the square and the cube of a subdomain's interface. If its size is spread evenly from nothing to twice its
/// mean, the mean cost is that of one which is larger by about this factor.
const UNEVEN_SIZES: f64 = 1.25;

/// The number of some of a block's subdomains, and the size of a typical one.
#[derive(Clone, Copy)]
pub struct BlockSizes {
    pub dimension: f64,
    pub stokes: bool,
    /// The unknowns that multigrid iterates on, in all of them.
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
    /// A block's subdomains. Those that have only some of the cells of their box, as at a cut-out or between materials, come
    /// separately from the rest. They all differ, and each has the faces to other phases on its interface.
    pub fn of_block(model: &Model, block: BlockId, split: Split) -> Vec<Self> {
        let all = Self::new(model, block, split);
        let (cells, box_cells) = (
            model.bodies[block].cells_and_faces().0 as f64,
            model.bodies[block].finest_split().iter().product::<usize>() as f64,
        );
        let Some(grid) = model.bodies[block].as_grid().filter(|_| cells < box_cells) else {
            return vec![all];
        };
        let [full, partial] = count_boxes(grid, split);
        let some = |[subdomains, own]: [f64; 2], distinct: [f64; 2], to_phases: f64| Self {
            compact_unknowns: all.compact_unknowns * own / cells,
            multigrid_rows: all.multigrid_rows * own / cells,
            cells: own / subdomains,
            interface: all.interface * own / subdomains * all.subdomains / box_cells + to_phases / subdomains,
            subdomains,
            distinct_factors: distinct[0].min(subdomains),
            distinct_preconditioners: distinct[1].min(subdomains),
            ..all
        };
        let (of_phases, to_phases) =
            (model.parts_of(model.case_block(block)), model.faces_between_phases(model.case_block(block)));
        let of_physics: usize = of_phases
            .filter(|&other| model.is_free(other) == all.stokes)
            .map(|other| model.bodies[other].cells_and_faces().0)
            .sum();
        let mut classes = [
            some(full, [all.distinct_factors, all.distinct_preconditioners + partial[0]], 0.0),
            some(partial, [partial[0]; 2], to_phases as f64 * cells / of_physics as f64),
        ];
        classes[1].interface *= UNEVEN_SIZES;
        classes.into_iter().filter(|class| class.subdomains > 0.0).collect()
    }

    /// As if all subdomains were alike.
    fn new(model: &Model, block: BlockId, split: Split) -> Self {
        let (body, dimension, stokes) = (&model.bodies[block], model.dimension as f64, model.is_free(block));
        let unknowns_per_face = if stokes { dimension } else { 1.0 };
        let subdomains = split.iter().map(|&parts| parts as f64).product::<f64>();
        let (cells, faces) = body.cells_and_faces();
        let (compact_unknowns, multigrid_rows) = match (cells as f64, faces as f64) {
            (cells, faces) if stokes => {
                // The faces of solids have no unknowns.
                let inner = if model.has_materials(block) { 2.0 * dimension * cells - faces } else { faces };
                (cells + inner, cells + inner)
            }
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

/// The number of a split's boxes that a grid fills, and their cells; and the same for those that it fills in part.
fn count_boxes(grid: &Grid, split: Split) -> [[f64; 2]; 2] {
    let corner = |part: CellIndex| [0, 1, 2].map(|axis| part[axis] * grid.counts()[axis] / split[axis]);
    let count = |[low, high]: [CellIndex; 2]| (0..3).map(|axis| high[axis] - low[axis]).product::<usize>();
    let mut totals = [[0.0; 2]; 2];
    for [low, high] in cells_in([0; 3], split).map(|part| [corner(part), corner(part.map(|index| index + 1))])
    {
        let own: usize = grid.boxes_in(low, high).map(|(cells, _)| count(cells)).sum();
        let [boxes, cells] = &mut totals[usize::from(own < count([low, high]))];
        (*boxes, *cells) = (*boxes + f64::from(own > 0), *cells + own as f64);
    }
    totals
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
