//! Writes the fields as VTK files.
//!
//! Each rank writes one *piece*, in VTK's sense, for each block and each interface of which it has a part.

use std::collections::BTreeMap;

use riverbed_case::{BlockShape, Physics, Tensor};
use riverbed_discretization::{Flow, Model};
use riverbed_geometry::{InterfaceId, Point};
use riverbed_output::{
    BlockPiece, Contents, MaterialGrid, MaterialKind, MortarPiece, Staging, VtkCellType, VtkCells,
};
use riverbed_solver::SubdomainId;
use serde::{Deserialize, Serialize};

use super::samples::sample;
use crate::driver::Job;
use crate::error::{Error, agree};

/// The case's blocks and the pairs of them of which a rank has written a piece.
#[derive(Default, Serialize, Deserialize)]
struct Written {
    blocks: Vec<usize>,
    interfaces: Vec<usize>,
}

/// Writes this rank's pieces. On the root, returns the contents of the results folder, without the summary.
pub fn write(job: Job<'_>, staging: &Staging, flows: &[Flow<'_>]) -> Result<Contents, Error> {
    let Job { model, comm, .. } = job;
    let (fields, pairs) = (model.case.output.fields, model.case_interfaces());
    let material_maps: Vec<usize> =
        (0..model.case.blocks.len()).filter(|&block| model.composition(block).is_some()).collect();
    let write_pieces = || {
        material_maps
            .iter()
            .filter(|_| comm.is_root())
            .try_for_each(|&block| write_materials(model, staging, block))?;
        Ok(Written {
            blocks: write_blocks(job, staging, flows)?,
            interfaces: write_mortars(job, staging, flows, pairs.values())?,
        })
    };
    let written = agree(comm, if fields { write_pieces() } else { Ok(Written::default()) })?;

    // Each block's and each interface's name, with the ranks that have a piece of it.
    let mut blocks: Vec<_> = model.case.blocks.iter().map(|block| (block.name.clone(), Vec::new())).collect();
    let names = pairs.keys().map(|pair| pair.map(|block| &model.case.blocks[block].name[..]).join(" | "));
    let mut interfaces: Vec<_> = names.map(|name| (name, Vec::new())).collect();
    for (rank, written) in comm.gather(written).into_iter().enumerate() {
        written.blocks.into_iter().for_each(|block| blocks[block].1.push(rank));
        written.interfaces.into_iter().for_each(|interface| interfaces[interface].1.push(rank));
    }
    let (summary, samples) = (serde_json::Value::Null, sample(job, flows));
    Ok(Contents { blocks, interfaces, material_maps, fields, summary, samples })
}

/// Writes the material of every cell of a block.
fn write_materials(model: &Model, staging: &Staging, block: usize) -> Result<(), Error> {
    let data = &model.case.blocks[block];
    let (Some(map), BlockShape::Grid { lines, .. }) = (&data.material_map, &data.shape) else {
        return Ok(());
    };
    let kind = |physics: &Physics| match physics {
        Physics::Stokes => MaterialKind::Stokes,
        Physics::Brinkman { .. } => MaterialKind::Brinkman,
        Physics::Darcy { .. } => MaterialKind::Darcy,
        Physics::Solid => MaterialKind::Solid,
    };
    let grid = MaterialGrid {
        lines: [0, 1, 2].map(|axis| if axis < model.dimension { lines[axis].clone() } else { vec![0.0] }),
        materials: data
            .materials
            .iter()
            .map(|material| (material.name.clone(), kind(&material.physics)))
            .collect(),
    };
    let fill_row = |[j, k]: [usize; 2], row: &mut [u16]| {
        map.runs()[map.row(j, k)].iter().fold(0, |start, run| {
            row[start..run.end as usize].fill(run.material);
            run.end as usize
        });
    };
    staging.write_materials(block, &grid, fill_row).map_err(Error::output)
}

/// Writes one piece for each block in which this rank has subdomains, and returns those blocks.
fn write_blocks(job: Job<'_>, staging: &Staging, flows: &[Flow<'_>]) -> Result<Vec<usize>, Error> {
    let Job { model, plan, comm, .. } = job;
    let shape = |faces: usize| match (model.dimension, faces) {
        (2, 3) => VtkCellType::Triangle,
        (2, _) => VtkCellType::Quadrilateral,
        (_, 4) => VtkCellType::Tetrahedron,
        _ => VtkCellType::Hexahedron,
    };
    let (mut written, mut ids) = (Vec::new(), plan.owned.iter().map(|subdomain| subdomain.id));
    let block_of = |flow: &Flow<'_>| model.case_block(flow.subdomain.block());
    for flows in flows.chunk_by(|a, b| block_of(a) == block_of(b)) {
        let (block, mut piece) = (block_of(&flows[0]), BlockPiece::default());
        let mut materials = model.parts_of(block).flat_map(|part| model.materials(part));
        let has_permeability = materials.any(|material| material.physics.permeability().is_some());
        for (flow, SubdomainId(number)) in flows.iter().zip(&mut ids) {
            let (points, connectivity, face_counts) = flow.geometry();
            append(&mut piece.cells, points, connectivity, face_counts.map(shape));
            piece.pressure.extend(&flow.pressures);
            piece.head.extend(flow.heads());
            piece.velocity.extend(flow.velocities());
            piece.permeability.extend_from_slice(&flow.subdomain.permeabilities().map_err(Error::input)?);
            piece
                .permeability
                .resize(if has_permeability { piece.pressure.len() } else { 0 }, Tensor::default());
            piece.material.extend_from_slice(flow.subdomain.materials());
            piece.subdomain.resize(piece.pressure.len(), number);
        }
        staging.write_block(block, comm.rank(), &piece).map_err(Error::output)?;
        written.push(block);
    }
    Ok(written)
}

/// Writes one piece for each pair of the case's blocks whose mortar this rank's subdomains measure, and returns the positions
/// of those pairs. `pairs` has the interfaces of each.
fn write_mortars<'a>(
    job: Job<'_>,
    staging: &Staging,
    flows: &[Flow<'_>],
    pairs: impl Iterator<Item = &'a Vec<InterfaceId>>,
) -> Result<Vec<usize>, Error> {
    let (mut pieces, mut pair_of) =
        (BTreeMap::<usize, MortarPiece>::new(), vec![0; job.model.interfaces.len()]);
    pairs.enumerate().for_each(|(pair, parts)| parts.iter().for_each(|&part| pair_of[part] = pair));
    for cell in flows.iter().flat_map(Flow::mortar_cells) {
        let piece = pieces.entry(pair_of[cell.interface]).or_default();
        // A polygon that is not a quadrilateral becomes a fan of triangles.
        let (shape, count, connectivity) = match cell.corners.len() as u32 {
            2 => (VtkCellType::Line, 1, vec![0, 1]),
            4 => (VtkCellType::Quadrilateral, 1, vec![0, 1, 2, 3]),
            corners => {
                let fan = (2..corners).flat_map(|corner| [0, corner - 1, corner]);
                (VtkCellType::Triangle, corners as usize - 2, fan.collect())
            }
        };
        append(&mut piece.cells, cell.corners, connectivity, std::iter::repeat_n(shape, count));
        piece.mortar.resize(piece.cells.shapes.len(), cell.pressure);
    }
    for (&pair, piece) in &pieces {
        staging.write_mortar(pair, job.comm.rank(), piece).map_err(Error::output)?;
    }
    Ok(pieces.into_keys().collect())
}

/// Adds cells whose `connectivity` refers to their own list of `points`.
fn append(
    cells: &mut VtkCells,
    points: Vec<Point>,
    connectivity: Vec<u32>,
    shapes: impl Iterator<Item = VtkCellType>,
) {
    let first = cells.points.len() as u32;
    cells.points.extend(points);
    cells.connectivity.extend(connectivity.into_iter().map(|point| first + point));
    cells.shapes.extend(shapes);
}
