//! An entry of `blocks`.

use std::collections::HashMap;

use super::axis::Axis;
use super::boundary::BoundaryReader;
use super::cut_outs;
use super::keys::{self, Flow};
use super::node::Node;
use super::permeability::{self, Host};
use super::sources::Sources;
use crate::{AXES, Block, Exact, Expression, Physics, Point, Shape, limits, wording};

/// Reads one block after another, and keeps what they have in common.
pub struct BlockReader<'a> {
    /// The position of each block so far, by name.
    pub positions: HashMap<String, usize>,
    sources: &'a mut Sources,
    viscosity: f64,
    refine: u32,
    /// Shared, since most blocks have no force and no source.
    zero: Expression,
    total_cells: u64,
    total_lines: usize,
}

impl<'a> BlockReader<'a> {
    pub fn new(sources: &'a mut Sources, viscosity: f64, refine: u32) -> Self {
        let zero = Expression::constant(0.0);
        Self { positions: HashMap::new(), sources, viscosity, refine, zero, total_cells: 0, total_lines: 0 }
    }

    pub fn read(&mut self, index: usize, node: Node) -> Option<Block> {
        if !node.value.is_object() {
            return node.expected("a block, as in {\"name\": \"river\", \"physics\": \"stokes\", ...}");
        }
        let name = node.required("name", |node| self.claim_name(index, node));
        let node = name.as_deref().map_or(node, |name| node.named(name));
        node.object(keys::BLOCK)?;
        node.optional("description", Node::text);

        let flow = node.required("physics", |node| node.choice(keys::PHYSICS));
        let is_mesh = node.get("mesh").is_some();
        let (shape, host) = if is_mesh {
            (self.read_mesh(node, flow), Host::Mesh)
        } else {
            let corners = node.required("box", read_box);
            (self.read_grid(node, corners), Host::Grid(corners))
        };
        let split =
            node.optional(
                "split",
                |node| if is_mesh { mesh_split(node) } else { grid_split(node, shape.as_ref()) },
            );
        let physics = flow.and_then(|flow| self.read_physics(node, flow, host));
        let force = node.or("force", std::array::from_fn(|_| self.zero.clone()), Node::vector);
        let source = node.or("source", self.zero.clone(), Node::expression);
        let exact = node.optional("exact", read_exact);
        let boundary = node.or("boundary", Vec::new(), |node| {
            BoundaryReader { flow: flow?, is_mesh, exact: exact.as_ref(), viscosity: self.viscosity }
                .read(node)
        });
        Some(Block {
            name: name?,
            physics: physics?,
            shape: shape?,
            split: split?,
            force: force?,
            source: source?,
            boundary: boundary?,
            exact: exact?,
        })
    }

    fn claim_name(&mut self, index: usize, node: Node) -> Option<String> {
        let name = node.name()?;
        match *self.positions.entry(name.into()).or_insert(index) {
            first if first == index => Some(name.into()),
            first => {
                node.refuse(format!("duplicate name {}: blocks[{first}] has it too", wording::quoted(name)))
            }
        }
    }

    fn read_mesh(&mut self, block: Node, flow: Option<Flow>) -> Option<Shape> {
        block.forbid(
            &["box", "cells", "exclude"],
            "a block with a \"mesh\" takes its cells from there; remove one of the two",
        );
        if flow == Some(Flow::Stokes) {
            block.forbid(
                &["mesh"],
                "only a Darcy block can be a mesh; give a Stokes block \"box\" and \"cells\"",
            );
        }
        let path = block.required("mesh", |node| node.accept(self.sources.mesh(node.name()?)));
        let most = (limits::REFINEMENTS - self.refine) as usize;
        let refinements = block.or("refinements", 0, |node| node.count(0..=most));
        Some(Shape::Mesh { path: path?, refinements: refinements? as u32 + self.refine })
    }

    fn read_grid(&mut self, block: Node, corners: Option<[Point; 2]>) -> Option<Shape> {
        block
            .forbid(&["refinements"], "only a \"mesh\" takes refinements; change \"cells\", or use --refine");
        let lines = block.required("cells", |node| {
            let axes = node.per_axis("cell counts", Axis::flat(), |axis, node| {
                Axis::read(node, corners.map(|corners| corners.map(|corner| corner[axis])), self.refine)
            })?;
            self.count_grid(node, axes.each_ref().map(Axis::cells))?;
            let [x, y, z] = axes.map(|axis| node.accept(axis.lines()));
            Some([x?, y?, z?])
        });
        let exclude = block.or("exclude", Vec::new(), |node| cut_outs::read(node, lines.as_ref()));
        Some(Shape::Grid { lines: lines?, exclude: exclude? })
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

    fn read_physics(&mut self, block: Node, flow: Flow, host: Host) -> Option<Physics> {
        if flow == Flow::Stokes {
            block.forbid(
                &["permeability", "scheme"],
                "a Stokes block does not take this key; remove it, or make the block \"darcy\"",
            );
            return Some(Physics::Stokes);
        }
        let permeability =
            block.required("permeability", |node| permeability::read(node, host, self.sources));
        let lumped = block.or("scheme", false, |node| match node.choice(keys::SCHEMES)? {
            true if matches!(host, Host::Mesh) => {
                node.refuse("\"rt0-lumped\" works on boxes only; a mesh takes \"rt0\"")
            }
            true if permeability.as_ref().is_some_and(|k| !k.is_diagonal()) => {
                node.refuse("\"rt0-lumped\" needs a diagonal permeability; a full tensor takes \"rt0\"")
            }
            lumped => Some(lumped),
        });
        Some(Physics::Darcy { lumped: lumped?, permeability: permeability? })
    }
}

fn read_box(node: Node) -> Option<[Point; 2]> {
    match (node.value[0].as_array().map(Vec::len), node.context.dimension) {
        (Some(own @ (2 | 3)), Some(first)) if own != first => node
            .refuse(format!("this box is {own}D, but the first is {first}D; all blocks have one dimension")),
        _ => node.corners(),
    }
}

fn grid_split(list: Node, shape: Option<&Shape>) -> Option<[usize; 3]> {
    list.per_axis("subdomain counts", 1, |axis, node| {
        let count = node.count(1..=limits::AXIS_CELLS)?;
        match shape {
            Some(Shape::Grid { lines, .. }) if count >= lines[axis].len() => node.refuse(format!(
                "found {count} subdomains along {}, but the block has only {} cells there",
                AXES[axis],
                lines[axis].len() - 1
            )),
            _ => Some(count),
        }
    })
}

fn mesh_split(node: Node) -> Option<[usize; 3]> {
    let count = |node: Node| node.count(1..=limits::AXIS_CELLS);
    let count = if node.value.is_array() {
        node.list(1..=1, "a single count of subdomains, since the block is a mesh", |_, node| count(node))?[0]
    } else {
        count(node)?
    };
    Some([count, 1, 1])
}

fn read_exact(node: Node) -> Option<Exact> {
    node.object(keys::EXACT)?;
    let pressure = node.required("pressure", Node::expression);
    let velocity = node.required("velocity", Node::vector);
    Some(Exact { pressure: pressure?, velocity: velocity? })
}
