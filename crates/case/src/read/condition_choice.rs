//! Which key of a condition holds on which faces.
//!
//! A side of a block with materials may have free and porous faces. Each kind takes the key of its own physics if the
//! condition has one, and otherwise the key that is for all physics, such as `pressure`.

use super::node::Node;
use crate::description::condition_keys::condition::{self, OUTFLOW, VELOCITY};
use crate::description::key::Key;
use crate::description::words::PhysicsKind;

/// The key that says which condition holds, and its value.
pub type ChosenKey<'a> = (&'static Key, Node<'a>);

/// The key for the free faces and that for the porous faces of a block whose materials have these `kinds`. Any other
/// key must qualify one of the two.
pub fn chosen_keys<'a>(node: &'a Node, kinds: &[PhysicsKind]) -> Option<[Option<ChosenKey<'a>>; 2]> {
    match *kinds {
        _ if kinds.iter().all(|&kind| kind == PhysicsKind::Solid) => {
            node.refuse("the block is solid throughout, so it takes no conditions")
        }
        [PhysicsKind::Darcy] => Some([None, Some(only_key(node, PhysicsKind::Darcy)?)]),
        [free] => Some([Some(only_key(node, free)?), None]),
        _ => keys_by_faces(node, kinds),
    }
}

fn keys_by_faces<'a>(node: &'a Node, kinds: &[PhysicsKind]) -> Option<[Option<ChosenKey<'a>>; 2]> {
    node.object(condition::OBJECT)?;
    let applies = |key: &Key| kinds.iter().any(|&kind| key.is_for_physics(kind));
    for (key, value) in node.present(condition::OBJECT, |key| !applies(key)) {
        let physics = Vec::from_iter(key.physics.iter().map(|kind| kind.title())).join(" or ");
        value.report(format!("this condition is for {physics} materials, and the block has none"));
    }
    let chosen = [&VELOCITY.physics, &OUTFLOW.physics].map(|faces| {
        let kind = *faces.iter().find(|kind| kinds.contains(kind))?;
        let candidates =
            node.present(condition::OBJECT, move |key| key.is_for_physics(kind) && key.qualifies.is_empty());
        Some((kind, candidates.min_by_key(|(key, _)| key.physics.is_empty())?))
    });
    if chosen.iter().all(Option::is_none) {
        let is_reported = node.has_unknown_key(condition::OBJECT)
            || node.present(condition::OBJECT, |key| !applies(key)).count() > 0;
        return if is_reported { None } else { node.expected("a condition, as in {\"pressure\": 0}") };
    }
    let is_used = |key: &Key| chosen.iter().flatten().any(|&(kind, (own, _))| goes_with(key, own, kind));
    for (_, value) in node.present(condition::OBJECT, |key| applies(key) && !is_used(key)) {
        let mut names = Vec::from_iter(chosen.iter().flatten().map(|(_, (key, _))| key.name));
        names.dedup();
        value.report(format!("this holds on no face, since the side has \"{}\"", names.join("\" and \"")));
    }
    Some(chosen.map(|own| Some(own?.1)))
}

/// Whether a key is the `chosen` one, or qualifies it on the faces of this physics.
fn goes_with(key: &Key, chosen: &Key, kind: PhysicsKind) -> bool {
    key.name == chosen.name || key.is_for_physics(kind) && key.qualifies.contains(&chosen.name)
}

/// The one condition of a block without materials.
fn only_key<'a>(node: &'a Node, kind: PhysicsKind) -> Option<ChosenKey<'a>> {
    let is_condition = |key: &Key| key.is_for_physics(kind) && key.qualifies.is_empty();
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
    for (_, value) in node.present(condition::OBJECT, |key| !goes_with(key, chosen, kind)) {
        value.report(format!("this does not go with \"{}\" on a {} block", chosen.name, kind.title()));
    }
    Some((chosen, data))
}
