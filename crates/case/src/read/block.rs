//! An entry of `blocks`.

use super::boundary::BoundaryReader;
use super::data_files::DataFiles;
use super::image;
use super::material::{self, MaterialReader};
use super::names::Names;
use super::node::{Node, Read};
use super::permeability::BlockGeometry;
use super::regions::{self, Regions};
use super::rule::{self, PlacedRule};
use super::shape::ShapeReader;
use crate::axes::AXES;
use crate::description::keys::{self, AXIS_COUNT, block, exact};
use crate::description::words::PhysicsKind;
use crate::limits;
use crate::model::{Block, BlockShape, Exact, Material};

/// Reads one block after another.
pub struct BlockReader<'a> {
    pub names: Names,
    /// One for each block that needs a material map.
    pub regions: Vec<Regions>,
    shapes: ShapeReader,
    files: &'a mut DataFiles,
}

/// A block's materials, with its own first.
struct Contents {
    /// Their physics, which are known even if their other keys are faulty.
    kinds: Option<Vec<PhysicsKind>>,
    materials: Option<Vec<Material>>,
    /// The rule of each listed one.
    rules: Option<Vec<PlacedRule>>,
}

impl<'a> BlockReader<'a> {
    pub fn new(files: &'a mut DataFiles, refine: u32) -> Self {
        Self { names: Names::default(), regions: Vec::new(), shapes: ShapeReader::new(refine), files }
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
        let image = node.optional_with(block::IMAGE, |image| image::read(image, node, self.files));
        let (shape, geometry) = self.shapes.read(node, image.as_ref().and_then(Option::as_ref), self.files);
        let split = node.optional_with(block::SPLIT, |node| {
            if is_mesh { mesh_split(node) } else { grid_split(node, shape.as_ref()) }
        });
        let Contents { kinds, materials, rules } = self.read_contents(index, node, &name, kind, geometry);
        let exact = node.optional_with(block::EXACT, read_exact);
        let boundary = node.optional_with(block::BOUNDARY, |node| {
            let (kinds, exact) = (kinds.as_ref()?, exact.as_ref());
            BoundaryReader { kinds, is_mesh, exact }.read(node)
        });
        let (rules, image) = (rules?, image?.map(|placed| placed.image));
        if let Some(image) =
            image.as_ref().filter(|_| rules.iter().all(|placed| placed.rule.intervals().is_empty()))
        {
            return regions::refuse_unused_image(node.get(block::IMAGE)?, image);
        }
        let shape = shape?;
        if !rules.is_empty() || kind? == PhysicsKind::Solid {
            self.shapes.count_material_cells(node, &shape)?;
            self.regions.push(Regions { block: index, path: node.path(), image, rules });
        }
        Some(Block {
            name: name.clone()?,
            shape,
            materials: materials?,
            material_map: None,
            image_labels: Vec::new(),
            split: split?,
            boundary: boundary?.unwrap_or_default(),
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
        let has_image = node.has(block::IMAGE);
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
                rule::read(node, has_image, reader.files)
            })
        });
        Contents { kinds: kinds.into_iter().collect(), materials: materials.into_iter().collect(), rules }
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
