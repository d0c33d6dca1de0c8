//! An entry of `blocks`.

use super::axis::Axis;
use super::boundary::BoundaryReader;
use super::cut_outs;
use super::data_files::DataFiles;
use super::material::{self, MaterialReader};
use super::names::Names;
use super::node::{Node, Read};
use super::permeability::BlockGeometry;
use super::regions::{self, Regions};
use crate::axes::{AXES, Point};
use crate::description::keys::{self, AXIS_COUNT, block, exact};
use crate::description::words::PhysicsKind;
use crate::limits;
use crate::model::{Block, BlockShape, Exact, Material};
use crate::paint::Rule;

/// Reads one block after another, and keeps the names and totals that are checked across blocks.
pub struct BlockReader<'a> {
    pub names: Names,
    /// One for each block that needs a material map.
    pub regions: Vec<Regions>,
    files: &'a mut DataFiles,
    viscosity: f64,
    refine: u32,
    total_cells: u64,
    total_lines: usize,
    total_material_cells: u64,
}

/// A block's materials, with its own first.
struct Contents {
    /// Their physics, which are known even if their other keys are faulty.
    kinds: Option<Vec<PhysicsKind>>,
    materials: Option<Vec<Material>>,
    /// The key path and the rule of each listed one.
    rules: Option<Vec<(String, Rule)>>,
}

impl<'a> BlockReader<'a> {
    pub fn new(files: &'a mut DataFiles, viscosity: f64, refine: u32) -> Self {
        let (names, regions) = Default::default();
        Self {
            names,
            regions,
            files,
            viscosity,
            refine,
            total_cells: 0,
            total_lines: 0,
            total_material_cells: 0,
        }
    }

    pub fn read(&mut self, index: usize, node: Node) -> Option<Block> {
        if !node.is_object() {
            return node.expected("a block, as in {\"name\": \"river\", \"physics\": \"stokes\", ...}");
        }
        let name = self.names.read(node, (index, None));
        let node = name.as_deref().map_or(node, |name| node.named(name));
        node.object(block::OBJECT)?;
        node.optional(block::DESCRIPTION);

        let kind = material::read_kind(node, block::OBJECT);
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
        let Contents { kinds, materials, rules } = self.read_contents(index, node, &name, kind, geometry);
        let exact = node.optional_with(block::EXACT, read_exact);
        let boundary = node.optional_with(block::BOUNDARY, |node| {
            let (kinds, exact) = (kinds.as_ref()?, exact.as_ref());
            BoundaryReader { kinds, is_mesh, exact, viscosity: self.viscosity }.read(node)
        });
        let (shape, (material_paths, rules)): (_, (_, Vec<_>)) = (shape?, rules?.into_iter().unzip());
        if !rules.is_empty() || kind? == PhysicsKind::Solid {
            self.count_material_cells(node, &shape)?;
            self.regions.push(Regions { block: index, path: node.path(), material_paths, rules });
        }
        let [free_boundary, porous_boundary] = boundary?.unwrap_or_default();
        Some(Block {
            name: name.clone()?,
            shape,
            materials: materials?,
            material_map: None,
            split: split?,
            free_boundary,
            porous_boundary,
            exact: exact?,
        })
    }

    fn read_contents(
        &mut self,
        index: usize,
        node: Node,
        name: &Option<String>,
        kind: Option<PhysicsKind>,
        geometry: BlockGeometry,
    ) -> Contents {
        let mut reader = MaterialReader::new(node, geometry, self.files);
        let mut kinds = vec![kind];
        let mut materials = vec![kind.and_then(|kind| reader.read_own(node, name.clone(), kind))];
        let rules = node.or_empty(block::MATERIALS, |list| {
            if matches!(geometry, BlockGeometry::Mesh) {
                return list.refuse(
                    "a \"mesh\" takes no materials; give its physical groups their own K with \
                     \"permeability\": {\"regions\": {..}}",
                );
            }
            let expected = format!("a list of at most {} materials", limits::MATERIALS);
            list.list(block::MATERIALS.form.lengths(), &expected, |position, node| {
                if !node.is_object() {
                    return node
                        .expected("a material, as in {\"name\": \"clay\", \"physics\": \"darcy\", ...}");
                }
                let name = self.names.read(node, (index, Some(position)));
                let node = name.as_deref().map_or(node, |name| node.named(name));
                node.object(keys::material::OBJECT)?;
                node.optional(keys::material::DESCRIPTION);
                let kind = material::read_kind(node, keys::material::OBJECT);
                kinds.push(kind);
                materials.push(kind.and_then(|kind| reader.read_listed(node, name.clone(), kind)));
                Some((node.path(), regions::read_rule(node)?))
            })
        });
        Contents { kinds: kinds.into_iter().collect(), materials: materials.into_iter().collect(), rules }
    }

    /// Adds a block with a material map to the total. Only the one that takes it past the limit is reported.
    fn count_material_cells(&mut self, node: Node, shape: &BlockShape) -> Option<()> {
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
