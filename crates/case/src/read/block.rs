//! An entry of `blocks`.

use std::collections::HashMap;

use super::axis::Axis;
use super::boundary::BoundaryReader;
use super::cut_outs;
use super::data_files::DataFiles;
use super::node::{Node, Read};
use super::permeability::{self, BlockGeometry};
use crate::axes::{AXES, Point};
use crate::description::keys::{AXIS_COUNT, block, exact};
use crate::description::words::{PHYSICS_KINDS, PhysicsKind, Scheme};
use crate::expression::Expression;
use crate::limits;
use crate::model::{Block, BlockShape, Exact, Material, Physics};
use crate::wording;

/// Reads one block after another, and keeps the names and totals that are checked across blocks.
pub struct BlockReader<'a> {
    /// The position of each block so far, by name.
    pub positions: HashMap<String, usize>,
    files: &'a mut DataFiles,
    viscosity: f64,
    refine: u32,
    total_cells: u64,
    total_lines: usize,
}

impl<'a> BlockReader<'a> {
    pub fn new(files: &'a mut DataFiles, viscosity: f64, refine: u32) -> Self {
        Self { positions: HashMap::new(), files, viscosity, refine, total_cells: 0, total_lines: 0 }
    }

    pub fn read(&mut self, index: usize, node: Node) -> Option<Block> {
        if !node.is_object() {
            return node.expected("a block, as in {\"name\": \"river\", \"physics\": \"stokes\", ...}");
        }
        let name = node.read_with(block::NAME, |node| self.read_unique_name(index, node));
        let node = name.as_deref().map_or(node, |name| node.named(name));
        node.object(block::OBJECT)?;
        node.optional(block::DESCRIPTION);

        let kind = node.read(block::PHYSICS);
        if let Some(kind) = kind {
            forbid_keys_of_other_physics(node, kind);
        }
        let is_mesh = node.has(block::MESH);
        let (shape, geometry) = if is_mesh {
            (self.read_mesh(node), BlockGeometry::Mesh)
        } else {
            let corners = node.read_with(block::BOX, read_box);
            (self.read_grid(node, corners), BlockGeometry::Grid(corners))
        };
        let split = node.optional_with(block::SPLIT, |node| {
            if is_mesh { mesh_split(node) } else { grid_split(node, shape.as_ref()) }
        });
        let physics = kind.and_then(|kind| match kind {
            PhysicsKind::Stokes => Some(Physics::Stokes),
            PhysicsKind::Darcy => self.read_darcy(node, geometry),
        });
        let force = node.optional(block::FORCE);
        let source = node.read(block::SOURCE);
        let exact = node.optional_with(block::EXACT, read_exact);
        let boundary = node.or_empty(block::BOUNDARY, |node| {
            BoundaryReader { physics: kind?, is_mesh, exact: exact.as_ref(), viscosity: self.viscosity }
                .read(node)
        });
        let (name, physics, boundary) = (name?, physics?, boundary?);
        let is_free = matches!(physics, Physics::Stokes);
        let (free_boundary, porous_boundary) =
            if is_free { (boundary, Vec::new()) } else { (Vec::new(), boundary) };
        let force = force?.unwrap_or_else(|| std::array::from_fn(|_| Expression::constant(0.0)));
        let own = Material { name: name.clone(), physics, porosity: is_free.into(), force, source: source? };
        Some(Block {
            name,
            shape: shape?,
            materials: vec![own],
            material_map: None,
            split: split?,
            free_boundary,
            porous_boundary,
            exact: exact?,
        })
    }

    fn read_unique_name(&mut self, index: usize, node: Node) -> Option<String> {
        let name = block::NAME.form.read(node)?;
        match *self.positions.entry(name.clone()).or_insert(index) {
            first if first == index => Some(name),
            first => {
                node.refuse(format!("duplicate name {}: blocks[{first}] has it too", wording::quoted(&name)))
            }
        }
    }

    fn read_mesh(&mut self, node: Node) -> Option<BlockShape> {
        node.forbid(
            &[block::BOX, block::CELLS, block::EXCLUDE],
            "a block with a \"mesh\" takes its cells from there; remove one of the two",
        );
        let path =
            node.read_with(block::MESH, |node| node.accept(self.files.mesh(&block::MESH.form.read(node)?)));
        let allowed = block::REFINEMENTS.form.at_most((limits::REFINEMENTS - self.refine) as usize);
        let refinements = node.read_with(block::REFINEMENTS, |node| allowed.read(node));
        Some(BlockShape::Mesh { path: path?, refinements: refinements? as u32 + self.refine })
    }

    fn read_grid(&mut self, node: Node, corners: Option<[Point; 2]>) -> Option<BlockShape> {
        node.forbid(
            &[block::REFINEMENTS],
            "only a \"mesh\" takes refinements; change \"cells\", or use --refine",
        );
        let lines = node.read_with(block::CELLS, |node| {
            let axes = node.per_axis("cell counts", Axis::flat(), |axis, node| {
                Axis::read(node, corners.map(|corners| corners.map(|corner| corner[axis])), self.refine)
            })?;
            self.count_grid(node, axes.each_ref().map(Axis::cells))?;
            let [x, y, z] = axes.map(|axis| node.accept(axis.lines()));
            Some([x?, y?, z?])
        });
        let exclude = node.or_empty(block::EXCLUDE, |node| cut_outs::read(node, lines.as_ref()));
        Some(BlockShape::Grid { lines: lines?, exclude: exclude? })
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

    fn read_darcy(&mut self, node: Node, geometry: BlockGeometry) -> Option<Physics> {
        let permeability =
            node.read_with(block::PERMEABILITY, |node| permeability::read(node, geometry, self.files));
        let scheme = node.read_with(block::SCHEME, |node| match block::SCHEME.form.read(node)? {
            Scheme::Rt0Lumped if matches!(geometry, BlockGeometry::Mesh) => {
                node.refuse("\"rt0-lumped\" works on boxes only; a mesh takes \"rt0\"")
            }
            Scheme::Rt0Lumped if permeability.as_ref().is_some_and(|k| !k.is_diagonal()) => {
                node.refuse("\"rt0-lumped\" needs a diagonal permeability; a full tensor takes \"rt0\"")
            }
            scheme => Some(scheme),
        });
        Some(Physics::Darcy { lumped: scheme? == Scheme::Rt0Lumped, permeability: permeability? })
    }
}

fn forbid_keys_of_other_physics(node: Node, kind: PhysicsKind) {
    for (key, value) in node.present(block::OBJECT, |key| !key.is_for_physics(kind)) {
        value.report_with(|| {
            let words: Vec<&str> = key.physics.iter().map(|&other| PHYSICS_KINDS.word_for(other)).collect();
            let (own, others) = (kind.title(), words.join("\" or \""));
            key.wrong_physics.map_or_else(
                || format!("a {own} block does not take this key; remove it, or make the block \"{others}\""),
                String::from,
            )
        });
    }
}

fn read_box(node: Node) -> Option<[Point; 2]> {
    match (node.first_item().and_then(|corner| corner.list_length()), node.context.dimension) {
        (Some(own @ (2 | 3)), Some(first)) if own != first => node
            .refuse(format!("this box is {own}D, but the first is {first}D; all blocks have one dimension")),
        _ => block::BOX.form.read(node),
    }
}

fn grid_split(list: Node, shape: Option<&BlockShape>) -> Option<[usize; 3]> {
    list.per_axis("subdomain counts", 1, |axis, node| {
        let count = AXIS_COUNT.read(node)?;
        match shape {
            Some(BlockShape::Grid { lines, .. }) if count >= lines[axis].len() => node.refuse(format!(
                "found {count} subdomains along {}, but the block has only {} cells there",
                AXES[axis],
                lines[axis].len() - 1
            )),
            _ => Some(count),
        }
    })
}

fn mesh_split(node: Node) -> Option<[usize; 3]> {
    let count = |node: Node| AXIS_COUNT.read(node);
    let count = if node.list_length().is_some() {
        node.list(1..=1, "a single count of subdomains, since the block is a mesh", |_, node| count(node))?[0]
    } else {
        count(node)?
    };
    Some([count, 1, 1])
}

fn read_exact(node: Node) -> Option<Exact> {
    node.object(exact::OBJECT)?;
    let pressure = node.read(exact::PRESSURE);
    let velocity = node.read(exact::VELOCITY);
    Some(Exact { pressure: pressure?, velocity: velocity? })
}
