//! Reading our own VTK files back, to draw them. Other programs' VTK files are out of scope.

use std::path::Path;

use bytemuck::{Pod, pod_collect_to_vec};
use roxmltree::Document;

use super::{BYTE_ORDER, BlockPiece, CellShape, Cells, DATA_OPENING, PREAMBLE};
use crate::layout::{Part, PieceName, ResultFile, piece_folder_generation};
use crate::{OutputError, files};

/// The XML of a piece is far shorter than this.
const HEADER_LIMIT: usize = 4096;

/// A block with all its pieces.
pub(crate) struct Block {
    pub name: String,
    pub pieces: Vec<BlockPiece>,
}

/// Reads the blocks that `solution.vtm` in `dir` lists, without the interfaces.
pub(crate) fn read_blocks(dir: &Path) -> Result<Vec<Block>, OutputError> {
    let path = ResultFile::Index.path(dir);
    let bytes = files::read(&path).map_err(OutputError::reading(&path))?;
    let text = String::from_utf8_lossy(&bytes);
    let index = parse_xml(&text).map_err(|problem| OutputError::invalid(&path, problem))?;

    let mut blocks = Vec::new();
    for group in index.descendants().filter(|node| node.has_tag_name("Block")) {
        let mut pieces = Vec::new();
        for file in group.children().filter_map(|node| node.attribute("file")) {
            let foreign = || OutputError::invalid(&path, format!("{file:?} is not one of Riverbed's pieces"));
            if part_of(file).ok_or_else(foreign)? == Part::Block {
                pieces.push(read_piece(&dir.join(file))?);
            }
        }
        if !pieces.is_empty() {
            blocks.push(Block { name: group.attribute("name").unwrap_or_default().to_owned(), pieces });
        }
    }
    Ok(blocks)
}

/// What the piece at a relative path belongs to, if the path has the form that we write.
fn part_of(file: &str) -> Option<Part> {
    let (folder, name) = file.split_once('/')?;
    piece_folder_generation(folder).and(PieceName::parse(name)).map(|piece| piece.part)
}

fn parse_xml(text: &str) -> Result<Document<'_>, String> {
    Document::parse(text).map_err(|cause| format!("the XML is damaged: {cause}"))
}

fn read_piece(path: &Path) -> Result<BlockPiece, OutputError> {
    let bytes = files::read(path).map_err(OutputError::reading(path))?;
    parse_piece(&bytes).map_err(|problem| OutputError::invalid(path, problem))
}

fn parse_piece(bytes: &[u8]) -> Result<BlockPiece, String> {
    if !bytes.starts_with(PREAMBLE.as_bytes()) {
        return Err("this piece was not written by Riverbed".into());
    }
    let opening = DATA_OPENING.as_bytes();
    let header_length = bytes.windows(opening.len()).take(HEADER_LIMIT).position(|window| window == opening);
    let (header, data) = bytes.split_at(header_length.ok_or("the piece is truncated: it has no data")?);
    let header = String::from_utf8_lossy(header) + "</VTKFile>";
    let arrays = Arrays { header: parse_xml(&header)?, data: &data[opening.len()..] };
    if arrays.header.root_element().attribute("byte_order") != Some(BYTE_ORDER) {
        return Err("the piece was written on a machine with another byte order".into());
    }

    let shapes = arrays.read("types")?.into_iter().map(shape_of).collect::<Result<_, _>>()?;
    let piece = BlockPiece {
        cells: Cells { points: arrays.read("points")?, shapes, connectivity: arrays.read("connectivity")? },
        pressure: arrays.read("pressure")?,
        velocity: arrays.read("velocity")?,
        permeability: if arrays.offset("permeability").is_some() {
            arrays.read("permeability")?
        } else {
            vec![]
        },
        subdomain: arrays.read("subdomain")?,
    };
    piece.check()?;
    if !piece.cells.points.as_flattened().iter().all(|coordinate| coordinate.is_finite()) {
        return Err("a point of the piece is not finite".into());
    }
    Ok(piece)
}

fn shape_of(cell_type: u8) -> Result<CellShape, String> {
    use CellShape::{Hexahedron, Quadrilateral, Tetrahedron, Triangle};
    let shape = [Triangle, Quadrilateral, Tetrahedron, Hexahedron]
        .into_iter()
        .find(|&shape| shape as u8 == cell_type);
    shape.ok_or_else(|| format!("a block cannot have cells of VTK type {cell_type}"))
}

/// The appended data of a piece, with the XML that locates each array in it.
struct Arrays<'a> {
    header: Document<'a>,
    data: &'a [u8],
}

impl Arrays<'_> {
    fn offset(&self, name: &str) -> Option<usize> {
        let array = self.header.descendants().find(|node| node.attribute("Name") == Some(name))?;
        array.attribute("offset")?.parse().ok()
    }

    fn bytes(&self, name: &str) -> Option<&[u8]> {
        let (length, rest) = self.data.get(self.offset(name)?..)?.split_first_chunk()?;
        rest.get(..usize::try_from(u64::from_ne_bytes(*length)).ok()?)
    }

    fn read<T: Pod>(&self, name: &str) -> Result<Vec<T>, String> {
        let bytes = self.bytes(name).filter(|bytes| bytes.len() % size_of::<T>() == 0);
        bytes.map(pod_collect_to_vec).ok_or_else(|| format!("the array \"{name}\" is missing or truncated"))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::Index;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::vtk::Durability;

    fn written_piece() -> (BlockPiece, Vec<u8>) {
        let piece = BlockPiece {
            cells: Cells {
                points: vec![[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.], [2., 0.5, 0.]],
                shapes: vec![CellShape::Quadrilateral, CellShape::Triangle],
                connectivity: vec![0, 1, 2, 3, 1, 4, 2],
            },
            pressure: vec![0.1, -1e-300],
            velocity: vec![[1., 2., 3.], [4., 5., 6.]],
            permeability: vec![[[1., 2., 3.], [4., 5., 6.], [7., 8., 9.]]; 2],
            subdomain: vec![7, 8],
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
