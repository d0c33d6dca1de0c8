//! `boundary`: a block's conditions, with `"exact"` and heads replaced by their data.

use std::collections::HashSet;

use super::condition_choice::{ChosenKey, chosen_keys};
use super::node::{Node, Read};
use crate::axes::{AXES, SIDES};
use crate::conditions::{BoundaryPart, Condition};
use crate::description::condition_keys::PARTS;
use crate::description::condition_keys::condition::{
    CONDUCTANCE, FLOW_RATE, HEAD, NAME, OUTFLOW, PRESSURE, SYMMETRY, TANGENTIAL_VELOCITY, TRACTION, VELOCITY,
    WHERE,
};
use crate::description::form::Vector;
use crate::description::words::{FROM_EXACT, PhysicsKind};
use crate::expression::Expression;
use crate::model::Exact;
use crate::wording;

/// The name of the boundary that does not lie on the block's bounding box.
const OTHER: &str = "other";

/// What the conditions of a block depend on.
pub struct BoundaryReader<'a> {
    /// The physics of the block, and then of its listed materials.
    pub kinds: &'a [PhysicsKind],
    pub is_mesh: bool,
    /// The block's `exact`; `None` if that is faulty.
    pub exact: Option<&'a Option<Exact>>,
}

impl BoundaryReader<'_> {
    pub fn read(&self, boundary: Node) -> Option<Vec<BoundaryPart>> {
        let sides = &SIDES[..2 * boundary.context.dimension.unwrap_or(3)];
        let mut names = HashSet::from_iter(SIDES.into_iter().chain([OTHER]).map(String::from));
        let by_side = boundary.entries(|side, node| {
            if !self.is_mesh {
                check_side(node, side, sides);
            }
            if node.list_length().is_none() {
                return Some(vec![self.read_part(node, side, None, &mut names)?]);
            }
            let expected = format!("a condition, or a list of at most {}", PARTS.max);
            node.list(PARTS.lengths(), &expected, |index, node| {
                self.read_part(node, side, Some(index), &mut names)
            })
        })?;
        Some(by_side.concat())
    }

    /// `index` is its position if the side has a list. `names` are those that are taken.
    fn read_part(
        &self,
        node: Node,
        side: &str,
        index: Option<usize>,
        names: &mut HashSet<String>,
    ) -> Option<BoundaryPart> {
        let conditions = self.conditions(node, SIDES.iter().position(|&known| known == side));
        let region = node.optional(WHERE);
        let name = node.optional_with(NAME, |node| match NAME.form.read(node)? {
            name if names.insert(name.clone()) => Some(name),
            name => node.refuse(format!(
                "the name {} is taken by a side or an earlier condition",
                wording::quoted(&name)
            )),
        });
        let ([free, porous], region) = (conditions?, region?);
        let key = index.map_or(side.into(), |index| format!("{side}[{index}]"));
        let name = name?.or_else(|| {
            (index.is_some() || region.is_some()).then(|| format!("{side}[{}]", index.unwrap_or(0)))
        });
        Some(BoundaryPart { side: side.into(), key, name, region, free, porous })
    }

    /// The condition on free faces, and that on porous faces. `side` is a position in [`SIDES`].
    fn conditions(&self, node: Node, side: Option<usize>) -> Option<[Option<Condition>; 2]> {
        let keys = chosen_keys(&node, self.kinds)?;
        let read =
            |chosen: Option<ChosenKey>| chosen.map_or(Some(None), |key| self.condition(key, side).map(Some));
        let is_shared = matches!(keys, [Some((a, _)), Some((b, _))] if a.name == b.name);
        let free = read(keys[0]);
        let porous = if is_shared { free.clone() } else { read(keys[1]) };
        let free = match free? {
            Some(condition @ (Condition::Pressure(_) | Condition::FlowRate(_))) => {
                match (condition, node.optional(TANGENTIAL_VELOCITY)?) {
                    (Condition::Pressure(pressure), Some(())) => Some(Condition::ParallelFlow(pressure)),
                    (condition, _) => Some(condition),
                }
            }
            free => free,
        };
        let porous = match (porous?, node.get(CONDUCTANCE)) {
            (Some(Condition::Pressure(pressure)), Some(conductance)) => Some(Condition::Leakage {
                pressure,
                conductance: read_conductance(conductance, node.has(HEAD))?,
            }),
            (porous, _) => porous,
        };
        Some([free, porous])
    }

    fn condition(&self, (key, data): ChosenKey, side: Option<usize>) -> Option<Condition> {
        let is_exact = data.as_str() == Some(FROM_EXACT);
        let vector_or_exact = |of_exact: &dyn Fn(&Exact) -> Option<[Expression; 3]>| {
            if is_exact { of_exact(self.exact(data)?) } else { Vector.read(data) }
        };
        if key.name == VELOCITY.name {
            vector_or_exact(&|exact| Some(exact.velocity.clone())).map(Condition::Velocity)
        } else if key.name == TRACTION.name {
            let side = || {
                side.or_else(|| {
                    data.refuse("\"exact\" needs a side with one normal; give the traction as a vector")
                })
            };
            let viscosity = data.context.fluid.get().viscosity;
            vector_or_exact(&|exact| Some(traction(exact, viscosity, side()?))).map(Condition::Traction)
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
        } else if key.name == HEAD.name {
            let head = HEAD.form.read(data)?;
            Some(Condition::Pressure(data.fluid_for_heads()?.heads.pressure(&head)))
        } else if key.name == FLOW_RATE.name {
            FLOW_RATE.form.read(data).map(Condition::FlowRate)
        } else {
            unreachable!("the condition {} is described but not read", key.name)
        }
    }

    fn exact(&self, data: Node) -> Option<&Exact> {
        self.exact?
            .as_ref()
            .or_else(|| data.refuse("\"exact\" needs the block's \"exact\" pressure and velocity"))
    }
}

/// Reports a name that is no side of a grid.
fn check_side(node: Node, name: &str, sides: &[&'static str]) {
    let allowed = sides.iter().copied().chain([OTHER]);
    if allowed.clone().any(|side| side == name) {
        return;
    }
    node.report(if SIDES.contains(&name) {
        format!("a 2D case has no side \"{name}\" (allowed: {})", Vec::from_iter(allowed).join(", "))
    } else {
        format!("unknown side {}{}", wording::quoted(name), wording::alternatives(likely_side(name), allowed))
    });
}

/// The conductance per unit of pressure. Beside a head, the case gives it per unit of head.
fn read_conductance(node: Node, is_per_head: bool) -> Option<Expression> {
    let conductance = CONDUCTANCE.form.read(node)?;
    if conductance.as_constant().is_some_and(|value| value < 0.0) {
        return node.expected("a conductance that is not negative");
    }
    let factor = if is_per_head { node.fluid_for_heads()?.heads.specific_weight.recip() } else { 1.0 };
    Some(Expression::linear_combination(conductance.text().into(), &[(factor, &conductance)]))
}

/// The traction of the exact solution: (σn)ᵢ = ±(μ (∂ₐuᵢ + ∂ᵢuₐ) − p δᵢₐ) on the side with the normal ±eₐ.
fn traction(Exact { pressure, velocity }: &Exact, viscosity: f64, side: usize) -> [Expression; 3] {
    let (normal, sign) = (side / 2, if side % 2 == 1 { 1.0 } else { -1.0 });
    std::array::from_fn(|axis| {
        let terms = [
            (sign * viscosity, &velocity[axis].derivative(normal)),
            (sign * viscosity, &velocity[normal].derivative(axis)),
            (if axis == normal { -sign } else { 0.0 }, pressure),
        ];
        Expression::linear_combination(format!("exact traction along {}", AXES[axis]), &terms)
    })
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
