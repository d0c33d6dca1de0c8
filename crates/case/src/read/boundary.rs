//! `boundary`: a block's conditions, with `"exact"` replaced by its data.

use super::keys::{self, Flow};
use super::node::Node;
use crate::{AXES, Condition, Exact, Expression, wording};

const STOKES_CONDITIONS: [&str; 4] = ["velocity", "pressure", "traction", "symmetry"];
const DARCY_CONDITIONS: [&str; 2] = ["pressure", "outflow"];

/// What the conditions of a block depend on.
pub struct BoundaryReader<'a> {
    pub flow: Flow,
    pub is_mesh: bool,
    /// The block's `exact`; `None` if that is faulty.
    pub exact: Option<&'a Option<Exact>>,
    pub viscosity: f64,
}

impl BoundaryReader<'_> {
    pub fn read(&self, boundary: Node) -> Option<Vec<(String, Condition)>> {
        let sides = &keys::SIDES[..2 * boundary.context.dimension.unwrap_or(3)];
        boundary.entries(|name, node| {
            let side = sides.iter().position(|&side| side == name);
            if side.is_none() && !self.is_mesh {
                node.report(if keys::SIDES.contains(&name) {
                    format!("a 2D case has no side \"{name}\" (allowed: {})", sides.join(", "))
                } else {
                    let alternatives = wording::alternatives(usual_name(name), sides.iter().copied());
                    format!("unknown side {}{alternatives}", wording::quoted(name))
                });
            }
            Some((name.into(), self.condition(node, side)?))
        })
    }

    /// `side` is a position in [`keys::SIDES`].
    fn condition(&self, node: Node, side: Option<usize>) -> Option<Condition> {
        let (physics, allowed) = match self.flow {
            Flow::Stokes => ("Stokes", &STOKES_CONDITIONS[..]),
            Flow::Darcy => ("Darcy", &DARCY_CONDITIONS[..]),
        };
        let one_condition = format!("exactly one condition for a {physics} block ({})", allowed.join(", "));
        if !node.value.is_object() {
            return node.expected(&format!("an object with {one_condition}"));
        }
        let mistakes_before = node.context.mistake_count.get();
        // A key of the other physics has a message of its own below.
        let known = |key: &String| keys::CONDITION.contains(&key.as_str());
        let all_known = node.value.as_object().is_some_and(|object| object.keys().all(known));
        node.object(if all_known || self.flow == Flow::Stokes { keys::CONDITION } else { allowed })?;
        let mut given = allowed.iter().filter_map(|&key| Some((key, node.get(key)?)));
        let (key, data) = match (given.next(), given.next()) {
            (Some(only), None) => only,
            // A misspelt key has been reported already.
            (None, _) if node.context.mistake_count.get() > mistakes_before => return None,
            _ => return node.expected(&one_condition),
        };
        let takes_tangential = self.flow == Flow::Stokes && key == "pressure";
        for other in keys::CONDITION {
            if *other != key && !(takes_tangential && *other == "tangential_velocity") {
                node.forbid(&[other], &format!("this does not go with \"{key}\" on a {physics} block"));
            }
        }

        let is_exact = data.value == "exact";
        match key {
            "velocity" if is_exact => Some(Condition::Velocity(self.exact(data)?.velocity.clone())),
            "velocity" => data.vector().map(Condition::Velocity),
            "traction" if is_exact => Some(Condition::Traction(self.traction(self.exact(data)?, side?))),
            "traction" => data.vector().map(Condition::Traction),
            "outflow" if is_exact => Some(Condition::OutflowOf(self.exact(data)?.velocity.clone())),
            "outflow" => data.expression().map(Condition::Outflow),
            "symmetry" if data.value == true => Some(Condition::Symmetry),
            "symmetry" => data.expected("true; for a wall, leave the side out"),
            _ => {
                let pressure =
                    if is_exact { Some(self.exact(data)?.pressure.clone()) } else { data.expression() };
                let Some(tangential) = node.get("tangential_velocity").filter(|_| takes_tangential) else {
                    return pressure.map(Condition::Pressure);
                };
                tangential.number_that(
                    |velocity| velocity == 0.0,
                    "0, the only tangential velocity allowed here",
                )?;
                pressure.map(Condition::ParallelFlow)
            }
        }
    }

    fn exact(&self, data: Node) -> Option<&Exact> {
        self.exact?
            .as_ref()
            .or_else(|| data.refuse("\"exact\" needs the block's \"exact\" pressure and velocity"))
    }

    /// (σn)ᵢ = ±(μ (∂ₐuᵢ + ∂ᵢuₐ) − p δᵢₐ) on the side with the normal ±eₐ.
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

/// The side that a word from another program most likely means.
fn usual_name(name: &str) -> &str {
    match name {
        "left" | "west" => "xmin",
        "right" | "east" => "xmax",
        "south" => "ymin",
        "north" => "ymax",
        _ => name,
    }
}
