//! The names of blocks and materials, which are unique among them all.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::node::{Node, Read};
use crate::description::keys::block;
use crate::wording;

/// The position of a name's block, and its own in the block's `materials` if it is a material's.
type Owner = (usize, Option<usize>);

#[derive(Default)]
pub struct Names(HashMap<String, Owner>);

impl Names {
    /// Reads the `name` of a block or a material.
    pub fn read(&mut self, node: Node, owner: Owner) -> Option<String> {
        node.read_with(block::NAME, |node| {
            let name = block::NAME.form.read(node)?;
            let first = match self.0.entry(name.clone()) {
                Entry::Occupied(first) => match *first.get() {
                    (block, None) => format!("blocks[{block}]"),
                    (block, Some(material)) => format!("blocks[{block}].materials[{material}]"),
                },
                Entry::Vacant(entry) => {
                    entry.insert(owner);
                    return Some(name);
                }
            };
            node.refuse(format!("duplicate name {}: {first} has it too", wording::quoted(&name)))
        })
    }

    /// The position of each block, by name.
    pub fn into_block_positions(self) -> HashMap<String, usize> {
        let blocks = self.0.into_iter().filter(|(_, (_, material))| material.is_none());
        blocks.map(|(name, (block, _))| (name, block)).collect()
    }
}
