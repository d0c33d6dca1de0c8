//! `interfaces`: the mortars that the user chooses.

use std::collections::{HashMap, HashSet};

use super::node::Node;
use super::{axis, keys};
use crate::{MortarChoice, wording};

/// `blocks` gives each block's position by name.
pub fn read(list: Node, blocks: &HashMap<String, usize>, refine: u32) -> Option<Vec<MortarChoice>> {
    let mut pairs = HashSet::new();
    list.list(0..=usize::MAX, "a list of interfaces", |_, node| {
        node.object(keys::INTERFACE)?;
        let between = node.required("between", |node| {
            let pair = node.list(2..=2, "two block names", |_, name| position(name, blocks))?;
            match pair[..] {
                [a, b] if a != b && pairs.insert((a.min(b), a.max(b))) => Some([a, b]),
                [a, b] if a != b => node.refuse("an earlier entry is between the same two blocks"),
                _ => node.expected("two different blocks"),
            }
        });
        let degree = node.or("degree", 0, |node| node.count(0..=1));
        let continuous = node.or("continuous", degree == Some(1), |node| match node.flag()? {
            true if degree == Some(0) => node.refuse("only a mortar of \"degree\": 1 can be continuous"),
            continuous => Some(continuous),
        });
        let cells = node.optional("cells", |node| read_cells(node, refine));
        Some(MortarChoice {
            between: between?,
            degree: degree? as u8,
            continuous: continuous?,
            cells: cells?,
        })
    })
}

fn position(node: Node, blocks: &HashMap<String, usize>) -> Option<usize> {
    let name = node.name()?;
    if !blocks.contains_key(name) {
        node.report_with(|| {
            let mut known: Vec<&str> = blocks.keys().map(String::as_str).collect();
            known.sort_unstable();
            format!("no block is named {}{}", wording::quoted(name), wording::alternatives(name, known))
        });
    }
    blocks.get(name).copied()
}

fn read_cells(node: Node, refine: u32) -> Option<[usize; 2]> {
    let (lengths, wanted) = match node.context.dimension {
        Some(2) => (1..=1, "one cell count in a list, as in [16]"),
        Some(_) => (2..=2, "two cell counts, as in [16, 8]"),
        None => (1..=2, "a list of one or two cell counts"),
    };
    let counts = node.list(lengths, wanted, |_, count| axis::refined_count(count, refine))?;
    Some([counts[0], counts.get(1).copied().unwrap_or(1)])
}
