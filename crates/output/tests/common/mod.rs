//! Synthetic runs for the tests of this crate and of `riverbed-plot`.

#![allow(dead_code, reason = "each test program uses a part of this module")]

use std::fs;
use std::path::Path;

use riverbed_output::{
    BlockPiece, CUT_OUT, Contents, MaterialGrid, MaterialKind, MortarPiece, Point, Staging, VtkCellType,
    VtkCells,
};
use serde_json::json;

/// The six tetrahedra around a hexahedron's diagonal.
const TETRAHEDRA: [[u32; 4]; 6] =
    [[0, 1, 2, 6], [0, 2, 3, 6], [0, 3, 7, 6], [0, 7, 4, 6], [0, 4, 5, 6], [0, 5, 1, 6]];

/// The values in a cell.
#[derive(Clone, Copy, Default)]
pub struct Values {
    pub pressure: f64,
    pub velocity: Point,
    pub permeability: Option<f64>,
    pub subdomain: u32,
    pub material: Option<u16>,
}

/// A uniform grid of boxes, each divided into cells of `shape`. A box whose centre has no values is cut out.
pub fn grid(
    [low, high]: [Point; 2],
    counts: [usize; 3],
    shape: VtkCellType,
    values: impl Fn(Point) -> Option<Values>,
) -> BlockPiece {
    let parts: Vec<&[u32]> = match shape {
        VtkCellType::Line => vec![&[0, 1]],
        VtkCellType::Triangle => vec![&[0, 1, 2], &[0, 2, 3]],
        VtkCellType::Quadrilateral => vec![&[0, 1, 2, 3]],
        VtkCellType::Tetrahedron => TETRAHEDRA.iter().map(|corners| &corners[..]).collect(),
        VtkCellType::Hexahedron => vec![&[0, 1, 2, 3, 4, 5, 6, 7]],
    };
    let mut piece = BlockPiece::default();
    for number in 0..counts.iter().product() {
        let index = [number % counts[0], number / counts[0] % counts[1], number / counts[0] / counts[1]];
        let place = |offset: Point| {
            [0, 1, 2].map(|k| low[k] + (high[k] - low[k]) * (index[k] as f64 + offset[k]) / counts[k] as f64)
        };
        let Some(values) = values(place([0.5; 3])) else { continue };
        let first = piece.cells.points.len() as u32;
        for z in [0.0, 1.0] {
            piece.cells.points.extend([[0., 0., z], [1., 0., z], [1., 1., z], [0., 1., z]].map(place));
        }
        for part in &parts {
            piece.cells.shapes.push(shape);
            piece.cells.connectivity.extend(part.iter().map(|corner| first + corner));
            piece.pressure.push(values.pressure);
            piece.velocity.push(values.velocity);
            piece.permeability.extend(values.permeability.map(|k| [[k, 0., 0.], [0., k, 0.], [0., 0., k]]));
            piece.subdomain.push(values.subdomain);
            piece.material.extend(values.material);
        }
    }
    piece
}

/// Writes each block's pieces, one for each rank, and a mortar piece. Returns the transaction, ready to
/// commit.
pub fn stage(dir: &Path, blocks: &[(&str, Vec<BlockPiece>)]) -> (Staging, Contents) {
    let staging = Staging::begin(dir).unwrap();
    let mut contents = Contents { fields: true, summary: json!({"converged": true}), ..Contents::default() };
    for (block, (name, pieces)) in blocks.iter().enumerate() {
        for (rank, piece) in pieces.iter().enumerate() {
            Staging::join(dir, staging.generation()).write_block(block, rank, piece).unwrap();
        }
        contents.blocks.push((name.to_string(), (0..pieces.len()).collect()));
    }
    let points = vec![[0.0; 3], [1.0, 0.0, 0.0]];
    let cells = VtkCells { points, shapes: vec![VtkCellType::Line], connectivity: vec![0, 1] };
    staging.write_mortar(0, 0, &MortarPiece { cells, mortar: vec![0.5] }).unwrap();
    contents.interfaces.push(("interface".into(), vec![0]));
    (staging, contents)
}

/// A grid of unit cells from the origin. It is two-dimensional if it has no cells along z.
pub fn unit_grid(counts: [usize; 3], materials: &[(&str, MaterialKind)]) -> MaterialGrid {
    MaterialGrid {
        lines: counts.map(|count| (0..=count).map(|line| line as f64).collect()),
        materials: materials.iter().map(|&(name, kind)| (name.to_owned(), kind)).collect(),
    }
}

/// Stages a run of one block on a [`unit_grid`], given the material and the values at each cell's centre.
pub fn stage_materials(
    dir: &Path,
    map: &MaterialGrid,
    material: impl Fn(Point) -> u16,
    values: impl Fn(Point) -> Values,
) -> (Staging, Contents) {
    let high = map.lines.each_ref().map(|lines| lines[lines.len() - 1]);
    let shape = if high[2] > 0.0 { VtkCellType::Hexahedron } else { VtkCellType::Quadrilateral };
    let is_porous = |(_, kind): &(_, _)| matches!(kind, MaterialKind::Darcy | MaterialKind::Brinkman);
    let has_permeability = map.materials.iter().any(is_porous);
    let piece = grid([[0.0; 3], high], map.counts(), shape, |at| {
        let number = Some(material(at)).filter(|&number| number != CUT_OUT)?;
        let entry = &map.materials[usize::from(number)];
        let k = if is_porous(entry) { values(at).permeability.unwrap_or(1.0) } else { 0.0 };
        let values =
            Values { permeability: has_permeability.then_some(k), material: Some(number), ..values(at) };
        (entry.1 != MaterialKind::Solid).then_some(values)
    });
    let pieces = if piece.pressure.is_empty() { vec![] } else { vec![piece] };
    let (staging, mut contents) = stage(dir, &[(&map.materials[0].0, pieces)]);
    let fill_row = |[j, k]: [usize; 2], row: &mut [u16]| {
        for (i, cell) in row.iter_mut().enumerate() {
            *cell = material([i as f64 + 0.5, j as f64 + 0.5, (k as f64 + 0.5).min(high[2])]);
        }
    };
    staging.write_materials(0, map, fill_row).unwrap();
    contents.material_maps.push(0);
    (staging, contents)
}

/// The files and folders under `dir`, relative to it and sorted.
pub fn listing(dir: &Path) -> Vec<String> {
    let mut names = Vec::new();
    for entry in fs::read_dir(dir).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.file_type().unwrap().is_dir() {
            names.extend(listing(&entry.path()).iter().map(|inner| format!("{name}/{inner}")));
        }
        names.push(name);
    }
    names.sort();
    names
}
