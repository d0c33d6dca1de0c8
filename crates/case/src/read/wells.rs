//! `wells`.

use super::node::{Node, Read};
use super::settings::read_named;
use crate::axes::Point;
use crate::conditions::{Well, WellControl};
use crate::description::condition_keys::well::{AT, FROM, HEAD, NAME, PRESSURE, RADIUS, RATE, TO};
use crate::description::keys::root;
use crate::expression::Expression;

/// The wells of the case, given its top level.
pub fn read(root: Node) -> Option<Vec<Well>> {
    read_named(root, root::WELLS, NAME, |node, name| {
        let node = name.as_deref().map_or(node, |name| node.named(name));
        let ends = read_ends(node);
        let control = read_control(node, ends.unwrap_or_default()[0]);
        let radius = node.optional(RADIUS);
        let (ends, control, radius) = (ends?, control?, radius?);
        if matches!(control, WellControl::Pressure(_)) && radius.is_none() {
            return node
                .refuse("the key \"radius\" is missing; the rate at a given pressure or head depends on it");
        }
        Some(Well { name: name.clone()?, ends, radius, control })
    })
}

fn read_ends(node: Node) -> Option<[Point; 2]> {
    let [at, from, to] = [AT, FROM, TO].map(|key| node.optional(key));
    match (at?, from?, to?) {
        (Some(at), None, None) => Some([at; 2]),
        (None, Some(from), Some(to)) if from != to => Some([from, to]),
        (None, Some(_), Some(_)) => {
            node.refuse("\"from\" and \"to\" are the same point; a well at a point takes \"at\"")
        }
        _ => node.refuse("a well needs either \"at\", or both \"from\" and \"to\""),
    }
}

/// `datum` is the point at which the well's pressure holds.
fn read_control(node: Node, datum: Point) -> Option<WellControl> {
    let [rate, pressure] = [RATE, PRESSURE].map(|key| node.optional(key));
    let of_head = node.optional_with(HEAD, |node| {
        let head = Expression::constant(HEAD.form.read(node)?);
        let pressure = node.fluid_for_heads()?.heads.pressure(&head).at(datum);
        Some(pressure)
            .filter(|own| own.is_finite())
            .or_else(|| node.refuse("the pressure of this head is not finite"))
    });
    match (rate?, pressure?, of_head?) {
        (Some(rate), None, None) => Some(WellControl::Rate(rate)),
        (None, Some(pressure), None) | (None, None, Some(pressure)) => Some(WellControl::Pressure(pressure)),
        _ => node.refuse("a well needs exactly one of \"rate\", \"pressure\" and \"head\""),
    }
}
