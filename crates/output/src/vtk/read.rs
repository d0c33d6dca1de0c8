//! Reading Riverbed's VTK files back, in order to draw them. This is not a general VTK reader.

use std::collections::BTreeMap;
use std::path::Path;

use roxmltree::Document;

use super::arrays::Arrays;
use super::error::VtkError;
use super::materials::read::MaterialMap;
use super::piece::{BlockPiece, VtkCellType, VtkCells};
use crate::error::OutputError;
use crate::files;
use crate::layout::{MapName, PieceKind, PieceName, ResultFile, piece_folder_generation};

/// A block as read back from a result folder.
#[derive(Clone, Debug, PartialEq)]
pub struct StoredBlock {
    /// The block's name in the case.
    pub name: String,
    /// One piece from each rank that owned a part of the block. An entirely solid block has none.
    pub pieces: Vec<BlockPiece>,
    /// The material of every cell, if the block has materials.
    pub materials: Option<MaterialMap>,
}

/// Reads the blocks that `solution.vtm` in `dir` lists, without the interfaces.
pub(crate) fn read_blocks(dir: &Path) -> Result<Vec<StoredBlock>, OutputError> {
    let path = ResultFile::Index.path(dir);
    let bytes = files::read(&path).map_err(OutputError::reading(&path))?;
    let text = String::from_utf8_lossy(&bytes);
    let index = Document::parse(&text).map_err(VtkError::Xml).map_err(OutputError::in_vtk_file(&path))?;

    let foreign = |file: &str| OutputError::in_vtk_file(&path)(VtkError::ForeignPath(file.to_owned()));
    let elements = |tag| index.descendants().filter(move |node| node.has_tag_name(tag));

    let mut maps = BTreeMap::new();
    for file in elements("MaterialMap").filter_map(|node| node.attribute("file")) {
        let name = name_in_piece_folder(file).and_then(MapName::parse).ok_or_else(|| foreign(file))?;
        maps.insert(name.block, read_file(&dir.join(file), MaterialMap::parse)?);
    }
    let mut blocks = Vec::new();
    for (number, group) in elements("Block").enumerate() {
        let mut pieces = Vec::new();
        for file in group.children().filter_map(|node| node.attribute("file")) {
            let name = name_in_piece_folder(file).and_then(PieceName::parse).ok_or_else(|| foreign(file))?;
            if name.kind == PieceKind::Block {
                pieces.push(read_file(&dir.join(file), parse_piece)?);
            }
        }
        let materials = maps.remove(&number);
        if !pieces.is_empty() || materials.is_some() {
            let name = group.attribute("name").unwrap_or_default().to_owned();
            blocks.push(StoredBlock { name, pieces, materials });
        }
    }
    Ok(blocks)
}

/// The file name in a relative path, if the path has the form `pieces-GENERATION/NAME` that Riverbed writes.
fn name_in_piece_folder(file: &str) -> Option<&str> {
    let (folder, name) = file.split_once('/')?;
    piece_folder_generation(folder).map(|_| name)
}

fn read_file<T>(path: &Path, parse: fn(&[u8]) -> Result<T, VtkError>) -> Result<T, OutputError> {
    let bytes = files::read(path).map_err(OutputError::reading(path))?;
    parse(&bytes).map_err(OutputError::in_vtk_file(path))
}

fn parse_piece(bytes: &[u8]) -> Result<BlockPiece, VtkError> {
    Arrays::parse(bytes, extract_piece)
}

fn extract_piece(arrays: &Arrays) -> Result<BlockPiece, VtkError> {
    let shapes = arrays.read("types")?.into_iter().map(shape_of).collect::<Result<_, _>>()?;
    let piece = BlockPiece {
        cells: VtkCells {
            points: arrays.read("points")?,
            shapes,
            connectivity: arrays.read("connectivity")?,
        },
        pressure: arrays.read("pressure")?,
        head: arrays.read_optional("head")?,
        velocity: arrays.read("velocity")?,
        permeability: arrays.read_optional("permeability")?,
        subdomain: arrays.read("subdomain")?,
        material: arrays.read_optional("material")?,
    };
    piece.check()?;
    match piece.cells.points.iter().position(|point| !point.iter().all(|coordinate| coordinate.is_finite())) {
        Some(point) => Err(VtkError::PointNotFinite(point)),
        None => Ok(piece),
    }
}

fn shape_of(cell_type: u8) -> Result<VtkCellType, VtkError> {
    use VtkCellType::{Hexahedron, Quadrilateral, Tetrahedron, Triangle};
    let shape = [Triangle, Quadrilateral, Tetrahedron, Hexahedron]
        .into_iter()
        .find(|&shape| shape as u8 == cell_type);
    shape.ok_or(VtkError::CellType(cell_type))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::Index;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::vtk::write::Durability;

    fn written_piece() -> (BlockPiece, Vec<u8>) {
        let piece = BlockPiece {
            head: vec![3.5, -2.0],
            cells: VtkCells {
                points: vec![[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.], [2., 0.5, 0.]],
                shapes: vec![VtkCellType::Quadrilateral, VtkCellType::Triangle],
                connectivity: vec![0, 1, 2, 3, 1, 4, 2],
            },
            pressure: vec![0.1, -1e-300],
            velocity: vec![[1., 2., 3.], [4., 5., 6.]],
            permeability: vec![[[1., 2., 3.], [4., 5., 6.], [7., 8., 9.]]; 2],
            subdomain: vec![7, 8],
            material: vec![0, 300],
        };
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("piece.vtu");
        piece.write(&path, 3, Durability::Cached).unwrap();
        (piece, std::fs::read(path).unwrap())
    }

    #[test]
    fn a_piece_reads_back_exactly() {
        let (piece, bytes) = written_piece();
        assert_eq!(parse_piece(&bytes), Ok(piece));
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn a_damaged_piece_is_refused_or_safe_to_index(place: Index, byte: u8, truncate: bool) {
            let (_, mut bytes) = written_piece();
            *place.get_mut(&mut bytes) = byte;
            if truncate {
                bytes.truncate(place.index(bytes.len()));
            }
            if let Ok(BlockPiece { cells, pressure, .. }) = parse_piece(&bytes) {
                prop_assert_eq!(pressure.len(), cells.shapes.len());
                prop_assert!(cells.connectivity.iter().all(|&point| (point as usize) < cells.points.len()));
            }
        }
    }
}
