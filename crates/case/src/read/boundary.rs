//! `boundary`: a block's conditions, with `"exact"` replaced by its data.
//!
//! A side of a block with materials may have free and porous faces. Each kind takes the key of its own physics if the
//! side has one, and otherwise the `pressure`.

use super::node::{Node, Read};
use crate::axes::{AXES, SIDES};
use crate::description::form::Vector;
use crate::description::key::Key;
use crate::description::keys::condition::{
    self, OUTFLOW, PRESSURE, SYMMETRY, TANGENTIAL_VELOCITY, TRACTION, VELOCITY,
};
use crate::description::words::{FROM_EXACT, PhysicsKind};
use crate::expression::Expression;
use crate::model::{Condition, Exact};
use crate::wording;

/// The key that says which condition holds, and its value.
type ChosenKey<'a> = (&'static Key, Node<'a>);

/// What the conditions of a block depend on.
pub struct BoundaryReader<'a> {
    /// The physics of the block, and then of its listed materials.
    pub kinds: &'a [PhysicsKind],
    pub is_mesh: bool,
    /// The block's `exact`; `None` if that is faulty.
    pub exact: Option<&'a Option<Exact>>,
    pub viscosity: f64,
}

impl BoundaryReader<'_> {
    /// The conditions on free faces, and those on porous faces.
    pub fn read(&self, boundary: Node) -> Option<[Vec<(String, Condition)>; 2]> {
        let sides = &SIDES[..2 * boundary.context.dimension.unwrap_or(3)];
        let all = boundary.entries(|name, node| {
            let side = sides.iter().position(|&side| side == name);
            if side.is_none() && !self.is_mesh {
                node.report(if SIDES.contains(&name) {
                    format!("a 2D case has no side \"{name}\" (allowed: {})", sides.join(", "))
                } else {
                    let alternatives = wording::alternatives(likely_side(name), sides.iter().copied());
                    format!("unknown side {}{alternatives}", wording::quoted(name))
                });
            }
            Some((name, self.conditions(node, side)?))
        })?;
        Some([0, 1].map(|faces| {
            all.iter().filter_map(|(name, pair)| Some((String::from(*name), pair[faces].clone()?))).collect()
        }))
    }

    /// A side's condition on free faces, and that on porous faces.
    fn conditions(&self, node: Node, side: Option<usize>) -> Option<[Option<Condition>; 2]> {
        let keys = match *self.kinds {
            _ if self.kinds.iter().all(|&kind| kind == PhysicsKind::Solid) => {
                return node.refuse("the block is solid throughout, so it takes no conditions");
            }
            [PhysicsKind::Darcy] => [None, Some(chosen_key(&node, PhysicsKind::Darcy)?)],
            [free] => [Some(chosen_key(&node, free)?), None],
            _ => self.keys_by_faces(&node)?,
        };
        let read =
            |chosen: Option<ChosenKey>| chosen.map_or(Some(None), |key| self.condition(key, side).map(Some));
        let shares_pressure =
            keys.iter().all(|chosen| chosen.is_some_and(|(key, _)| key.name == PRESSURE.name));
        let free = read(keys[0]);
        let porous = if shares_pressure { free.clone() } else { read(keys[1]) };
        let free = match free? {
            Some(Condition::Pressure(pressure)) if node.optional(TANGENTIAL_VELOCITY)?.is_some() => {
                Some(Condition::ParallelFlow(pressure))
            }
            free => free,
        };
        Some([free, porous?])
    }

    /// The keys that hold on the free and on the porous faces of a block with materials.
    fn keys_by_faces<'a>(&self, node: &'a Node) -> Option<[Option<ChosenKey<'a>>; 2]> {
        node.object(condition::OBJECT)?;
        let applies = |key: &Key| self.kinds.iter().any(|&kind| key.is_for_physics(kind));
        for (key, value) in node.present(condition::OBJECT, |key| !applies(key)) {
            let physics = Vec::from_iter(key.physics.iter().map(|kind| kind.title())).join(" or ");
            value.report(format!("this condition is for {physics} materials, and the block has none"));
        }
        let chosen = [&VELOCITY.physics, &OUTFLOW.physics].map(|faces| {
            let kind = *faces.iter().find(|kind| self.kinds.contains(kind))?;
            let is_own = |key: &Key| key.physics.contains(&kind) && key.qualifies.is_none();
            let own = node.present(condition::OBJECT, is_own).next();
            own.or_else(|| Some((PRESSURE, node.get(PRESSURE)?)))
        });
        let Some((first, _)) = chosen[0].or(chosen[1]) else {
            let is_reported = node.has_unknown_key(condition::OBJECT)
                || node.present(condition::OBJECT, |key| !applies(key)).count() > 0;
            return if is_reported { None } else { node.expected("a condition, as in {\"pressure\": 0}") };
        };
        let is_used = |key: &Key| match key.qualifies {
            Some(qualified) => first.name == qualified,
            None => chosen.iter().flatten().any(|(chosen, _)| chosen.name == key.name),
        };
        for (_, value) in node.present(condition::OBJECT, |key| applies(key) && !is_used(key)) {
            let names = Vec::from_iter(chosen.iter().flatten().map(|(key, _)| key.name)).join("\" and \"");
            value.report(format!("this holds on no face, since the side has \"{names}\""));
        }
        Some(chosen)
    }

    /// `side` is a position in [`SIDES`].
    fn condition(&self, (key, data): ChosenKey, side: Option<usize>) -> Option<Condition> {
        let is_exact = data.as_str() == Some(FROM_EXACT);
        let vector_or_exact = |of_exact: &dyn Fn(&Exact) -> Option<[Expression; 3]>| {
            if is_exact { of_exact(self.exact(data)?) } else { Vector.read(data) }
        };
        if key.name == VELOCITY.name {
            vector_or_exact(&|exact| Some(exact.velocity.clone())).map(Condition::Velocity)
        } else if key.name == TRACTION.name {
            vector_or_exact(&|exact| Some(self.traction(exact, side?))).map(Condition::Traction)
        } else if key.name == SYMMETRY.name {
            SYMMETRY.form.read(data).map(|()| Condition::Symmetry)
        } else if key.name == OUTFLOW.name && is_exact {
            Some(Condition::OutflowOf(self.exact(data)?.velocity.clone()))
        } else if key.name == OUTFLOW.name {
            OUTFLOW.form.read(data).map(Condition::Outflow)
        } else if key.name == PRESSURE.name {
            let pressure =
                if is_exact { Some(self.exact(data)?.pressure.clone()) } else { PRESSURE.form.read(data) };
            pressure.map(Condition::Pressure)
        } else {
            unreachable!("the condition {} is described but not read", key.name)
        }
    }

    fn exact(&self, data: Node) -> Option<&Exact> {
        self.exact?
            .as_ref()
            .or_else(|| data.refuse("\"exact\" needs the block's \"exact\" pressure and velocity"))
    }

    /// The traction of the exact solution: (σn)ᵢ = ±(μ (∂ₐuᵢ + ∂ᵢuₐ) − p δᵢₐ) on the side with the normal
    /// ±eₐ.
    fn traction(&self, Exact { pressure, velocity }: &Exact, side: usize) -> [Expression; 3] {
        let (normal, sign) = (side / 2, if side % 2 == 1 { 1.0 } else { -1.0 });
        std::array::from_fn(|axis| {
            let terms = [
                (sign * self.viscosity, &velocity[axis].derivative(normal)),
                (sign * self.viscosity, &velocity[normal].derivative(axis)),
                (if axis == normal { -sign } else { 0.0 }, pressure),
            ];
            Expression::linear_combination(format!("exact traction along {}", AXES[axis]), &terms)
        })
    }
}

/// The one condition of a block without materials. Any other key must qualify that one.
fn chosen_key<'a>(node: &'a Node, kind: PhysicsKind) -> Option<ChosenKey<'a>> {
    let is_condition = |key: &Key| key.is_for_physics(kind) && key.qualifies.is_none();
    let one_condition = || {
        let conditions = condition::OBJECT.keys.iter().filter(|key| is_condition(key));
        let names: Vec<&str> = conditions.map(|key| key.name).collect();
        format!("exactly one condition for a {} block ({})", kind.title(), names.join(", "))
    };
    if !node.is_object() {
        return node.expected(&format!("an object with {}", one_condition()));
    }
    // If a key is unknown, only this physics' keys are listed as allowed. Otherwise a key of another
    // physics gets a message of its own below.
    let has_unknown_key = node.has_unknown_key(condition::OBJECT);
    if has_unknown_key {
        let allowed = condition::OBJECT.keys.iter().filter(|key| key.is_for_physics(kind));
        node.object_with_keys(allowed.map(|key| key.name))?;
    }
    let mut conditions = node.present(condition::OBJECT, is_condition);
    let (chosen, data) = match (conditions.next(), conditions.next()) {
        (Some(only), None) => only,
        // The condition is probably the misspelt key that has just been reported.
        (None, _) if has_unknown_key => return None,
        _ => return node.expected(&one_condition()),
    };
    let qualifies_it = |key: &Key| key.is_for_physics(kind) && key.qualifies == Some(chosen.name);
    for (_, value) in node.present(condition::OBJECT, |key| key.name != chosen.name && !qualifies_it(key)) {
        let physics = kind.title();
        value.report(format!("this does not go with \"{}\" on a {physics} block", chosen.name));
    }
    Some((chosen, data))
}

/// The side that a word from another program most likely means.
fn likely_side(name: &str) -> &str {
    match name {
        "left" | "west" => "xmin",
        "right" | "east" => "xmax",
        "south" => "ymin",
        "north" => "ymax",
        _ => name,
    }
}
