//! The cells of a block: a grid from `box` and `cells` or from an image, or a `mesh`.

use super::axis::{self, Axis};
use super::cut_outs;
use super::data_files::DataFiles;
use super::image::PlacedImage;
use super::node::{Node, Read};
use super::permeability::BlockGeometry;
use crate::axes::Point;
use crate::description::keys::block;
use crate::limits;
use crate::model::BlockShape;

/// Keeps the totals that are checked across blocks.
#[derive(Default)]
pub struct ShapeReader {
    refine: u32,
    total_cells: u64,
    total_lines: usize,
    total_material_cells: u64,
}

impl ShapeReader {
    pub fn new(refine: u32) -> Self {
        Self { refine, ..Self::default() }
    }

    /// `image` is `None` if the block has none, or a faulty one.
    pub fn read(
        &mut self,
        node: Node,
        image: Option<&PlacedImage>,
        files: &mut DataFiles,
    ) -> (Option<BlockShape>, BlockGeometry) {
        if node.has(block::MESH) {
            return (self.read_mesh(node, files), BlockGeometry::Mesh);
        }
        let has_image = node.has(block::IMAGE);
        let corners = match image {
            Some(PlacedImage { image, voxel: Some(voxel) }) => {
                let shape = image.selection.shape();
                Some([[0.0; 3], [0, 1, 2].map(|axis| shape[axis] as f64 * voxel[axis])])
            }
            _ if has_image && !node.has(block::BOX) => None,
            _ => node.read_with(block::BOX, read_box),
        };
        let lines = if has_image && !node.has(block::CELLS) {
            self.read_voxel_lines(node, image, corners)
        } else {
            self.read_cell_lines(node, corners)
        };
        let exclude = node.or_empty(block::EXCLUDE, |node| cut_outs::read(node, lines.as_ref()));
        (
            lines.zip(exclude).map(|(lines, exclude)| BlockShape::Grid { lines, exclude }),
            BlockGeometry::Grid(corners),
        )
    }

    fn read_mesh(&self, node: Node, files: &mut DataFiles) -> Option<BlockShape> {
        node.forbid(
            &[block::BOX, block::CELLS, block::EXCLUDE, block::IMAGE],
            "a block with a \"mesh\" takes its cells from there; remove one of the two",
        );
        let path = node.read_with(block::MESH, |node| node.accept(files.mesh(&block::MESH.form.read(node)?)));
        let refinements = self.read_refinements(node);
        Some(BlockShape::Mesh { path: path?, refinements: refinements? })
    }

    /// The block's own and those of the command line.
    fn read_refinements(&self, node: Node) -> Option<u32> {
        let allowed = block::REFINEMENTS.form.at_most((limits::REFINEMENTS - self.refine) as usize);
        Some(node.read_with(block::REFINEMENTS, |node| allowed.read(node))? as u32 + self.refine)
    }

    fn read_cell_lines(&mut self, node: Node, corners: Option<[Point; 2]>) -> Option<[Vec<f64>; 3]> {
        node.forbid(
            &[block::REFINEMENTS],
            "only a \"mesh\" or the voxels of an \"image\" take refinements; change \"cells\", or use --refine",
        );
        node.read_with(block::CELLS, |node| {
            let axes = node.per_axis("cell counts", Axis::flat(), |axis, node| {
                Axis::read(node, corners.map(|corners| corners.map(|corner| corner[axis])), self.refine)
            })?;
            self.lines(node, axes)
        })
    }

    /// A cell for each voxel, before refinement.
    fn read_voxel_lines(
        &mut self,
        node: Node,
        image: Option<&PlacedImage>,
        corners: Option<[Point; 2]>,
    ) -> Option<[Vec<f64>; 3]> {
        let (refinements, node) = (self.read_refinements(node)?, node.get(block::IMAGE)?);
        let (shape, [low, high]) = (image?.image.selection.shape(), corners?);
        let mut axes = [Axis::flat(), Axis::flat(), Axis::flat()];
        for axis in 0..node.context.dimension.unwrap_or(3) {
            let cells = axis::within_limit(node, (shape[axis] as u64) << refinements, self.refine)?;
            axes[axis] = Axis::uniform([low[axis], high[axis]], cells);
        }
        self.lines(node, axes)
    }

    fn lines(&mut self, node: Node, axes: [Axis; 3]) -> Option<[Vec<f64>; 3]> {
        self.count_grid(node, axes.each_ref().map(Axis::cells))?;
        let [x, y, z] = axes.map(|axis| node.accept(axis.lines()));
        Some([x?, y?, z?])
    }

    /// Adds a grid to the totals. Only the one that takes them past a limit is reported.
    fn count_grid(&mut self, node: Node, cells: [usize; 3]) -> Option<()> {
        if self.total_cells > limits::CELLS || self.total_lines > limits::GRID_LINES {
            return None;
        }
        self.total_cells += cells.iter().map(|&count| count as u64).product::<u64>();
        self.total_lines += cells.iter().map(|count| count + 1).sum::<usize>();
        let (total, things, limit) = match (self.total_cells, self.total_lines) {
            (cells, _) if cells > limits::CELLS => (cells, "cells", limits::CELLS),
            (_, lines) if lines > limits::GRID_LINES => {
                (lines as u64, "grid lines", limits::GRID_LINES as u64)
            }
            _ => return Some(()),
        };
        node.refuse(format!("with this block the case has {total} {things}, and the limit is {limit}"))
    }

    /// Adds a block with a material map to the total. Only the one that takes it past the limit is reported.
    pub fn count_material_cells(&mut self, node: Node, shape: &BlockShape) -> Option<()> {
        let (BlockShape::Grid { lines, .. }, ..=limits::MATERIAL_CELLS) = (shape, self.total_material_cells)
        else {
            return None;
        };
        self.total_material_cells += lines.iter().map(|lines| lines.len() as u64 - 1).product::<u64>();
        match self.total_material_cells {
            ..=limits::MATERIAL_CELLS => Some(()),
            total => node.refuse(format!(
                "with this block the case has {total} cells in blocks with materials, and the limit is {}",
                limits::MATERIAL_CELLS
            )),
        }
    }
}

fn read_box(node: Node) -> Option<[Point; 2]> {
    match (node.first_item().and_then(|corner| corner.list_length()), node.context.dimension) {
        (Some(own @ (2 | 3)), Some(first)) if own != first => node
            .refuse(format!("this box is {own}D, but the first is {first}D; all blocks have one dimension")),
        _ => block::BOX.form.read(node),
    }
}
