//! The equations and data of a block's own cells, and of an entry of its `materials`.

use super::data_files::DataFiles;
use super::node::{Node, Read};
use super::permeability::{self, BlockGeometry};
use crate::description::key::Object;
use crate::description::keys::{block, material};
use crate::description::words::{PHYSICS_KINDS, PhysicsKind, Scheme};
use crate::expression::Expression;
use crate::model::{Material, Physics};
use crate::permeability::Permeability;

/// What a block's materials have in common. A force or source is `None` if the block's is faulty.
pub struct MaterialReader<'a> {
    geometry: BlockGeometry,
    pub files: &'a mut DataFiles,
    force: Option<[Expression; 3]>,
    source: Option<Expression>,
}

impl<'a> MaterialReader<'a> {
    pub fn new(block: Node, geometry: BlockGeometry, files: &'a mut DataFiles) -> Self {
        let zero = || std::array::from_fn(|_| Expression::constant(0.0));
        let force = block.optional(block::FORCE).map(|force| force.unwrap_or_else(zero));
        Self { geometry, files, force, source: block.read(block::SOURCE) }
    }

    /// The material of the cells that no listed one takes.
    pub fn read_own(&mut self, node: Node, name: Option<String>, kind: PhysicsKind) -> Option<Material> {
        let physics = self.read_physics(node, kind, false);
        let porosity = read_porosity(node, kind);
        let (force, source) = (self.force.clone()?, self.source.clone()?);
        Some(Material {
            name: name?,
            physics: physics?,
            permeability_key: permeability::key(node).name,
            porosity: porosity?,
            force,
            source,
        })
    }

    /// An entry of `materials`.
    pub fn read_listed(&mut self, node: Node, name: Option<String>, kind: PhysicsKind) -> Option<Material> {
        let physics = self.read_physics(node, kind, true);
        let porosity = read_porosity(node, kind);
        let force = node.optional(material::FORCE);
        let source = node.optional(material::SOURCE);
        Some(Material {
            name: name?,
            physics: physics?,
            permeability_key: permeability::key(node).name,
            porosity: porosity?,
            force: force?.or_else(|| self.force.clone())?,
            source: source?.or_else(|| self.source.clone())?,
        })
    }

    fn read_physics(&mut self, node: Node, kind: PhysicsKind, is_listed: bool) -> Option<Physics> {
        match kind {
            PhysicsKind::Stokes => Some(Physics::Stokes),
            PhysicsKind::Solid => Some(Physics::Solid),
            PhysicsKind::Brinkman => match permeability::read(node, self.geometry, self.files)? {
                permeability if permeability.is_diagonal() => Some(Physics::Brinkman { permeability }),
                _ => node
                    .get(permeability::key(node))?
                    .refuse("\"brinkman\" needs a diagonal permeability; a full tensor takes \"darcy\""),
            },
            PhysicsKind::Darcy => {
                let permeability = permeability::read(node, self.geometry, self.files);
                let lumped = if is_listed && !node.has(material::SCHEME) {
                    permeability.as_ref().map(Permeability::is_diagonal)
                } else {
                    node.read_with(block::SCHEME, |node| self.read_is_lumped(node, permeability.as_ref()))
                };
                Some(Physics::Darcy { lumped: lumped?, permeability: permeability? })
            }
        }
    }

    fn read_is_lumped(&self, node: Node, permeability: Option<&Permeability>) -> Option<bool> {
        match block::SCHEME.form.read(node)? {
            Scheme::Rt0Lumped if matches!(self.geometry, BlockGeometry::Mesh) => {
                node.refuse("\"rt0-lumped\" works on boxes only; a mesh takes \"rt0\"")
            }
            Scheme::Rt0Lumped if permeability.is_some_and(|k| !k.is_diagonal()) => {
                node.refuse("\"rt0-lumped\" needs a diagonal permeability; a full tensor takes \"rt0\"")
            }
            scheme => Some(scheme == Scheme::Rt0Lumped),
        }
    }
}

fn read_porosity(node: Node, kind: PhysicsKind) -> Option<f64> {
    match kind {
        PhysicsKind::Stokes => Some(1.0),
        PhysicsKind::Solid => Some(0.0),
        PhysicsKind::Darcy | PhysicsKind::Brinkman => Some(node.optional(block::POROSITY)?.unwrap_or(0.0)),
    }
}

/// Reads the `physics` of a block or a material, which `object` describes, and refuses the keys of other physics.
pub fn read_kind(node: Node, object: Object) -> Option<PhysicsKind> {
    let kind = node.read(block::PHYSICS)?;
    for (key, value) in node.present(object, |key| !key.is_for_physics(kind)) {
        value.report_with(|| {
            let words: Vec<&str> = key.physics.iter().map(|&other| PHYSICS_KINDS.word_for(other)).collect();
            let (own, noun, others) = (kind.title(), object.name, words.join("\" or \""));
            key.wrong_physics.map_or_else(
                || {
                    format!(
                        "a {own} {noun} does not take this key; remove it, or make the {noun} \"{others}\""
                    )
                },
                |refusal| refusal.replace("{physics}", own),
            )
        });
    }
    Some(kind)
}
