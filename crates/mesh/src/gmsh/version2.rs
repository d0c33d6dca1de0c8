//! The nodes and elements of MSH 2.2, where each element carries one physical tag of its own.

use super::contents::GmshContents;
use super::element_type::ElementType;
use super::groups::GroupList;
use super::scanner::Scanner;
use crate::error::{MeshFault, Result};
use crate::tags::ElementTag;

/// Reads lines `tag x y z`, which for parametric nodes go on with `dimension entity [u [v]]`.
pub(super) fn read_nodes(scanner: &mut Scanner, contents: &mut GmshContents, parametric: bool) -> Result<()> {
    for _ in 0..scanner.count_line("the number of nodes")? {
        contents.nodes.read_tag(scanner)?;
        contents.nodes.read_position(scanner)?;
        if parametric {
            let dimension = scanner.dimension()?;
            scanner.integer("an entity tag")?;
            // Only curves and surfaces have parameters.
            scanner.skip_reals(if dimension < 3 { dimension } else { 0 }, "a parametric coordinate")?;
        }
        scanner.end_line()?;
    }
    Ok(())
}

/// Reads lines `tag type label-count labels… nodes…`. In binary, a run of elements shares the header
/// `type run-length label-count`.
pub(super) fn read_elements(scanner: &mut Scanner, contents: &mut GmshContents) -> Result<()> {
    let mut remaining = scanner.count_line("the number of elements")?;
    while remaining > 0 {
        if scanner.is_binary() {
            let element_type = ElementType::read(scanner)?;
            let run = scanner.size("the number of elements in a block")?;
            let too_many = || scanner.error(MeshFault::BlockTooLong { found: run, remaining });
            remaining = remaining.checked_sub(run).ok_or_else(too_many)?;
            let label_count = scanner.size("the number of tags")?;
            for _ in 0..run {
                let tag = ElementTag(scanner.size("an element tag")?);
                read_labels_and_nodes(scanner, contents, tag, element_type, label_count)?;
            }
        } else {
            let tag = ElementTag(scanner.size("an element tag")?);
            let element_type = ElementType::read(scanner)?;
            let label_count = scanner.size("the number of tags")?;
            read_labels_and_nodes(scanner, contents, tag, element_type, label_count)?;
            remaining -= 1;
        }
    }
    Ok(())
}

/// The first label is the physical group. The others give the entity and the partitions.
fn read_labels_and_nodes(
    scanner: &mut Scanner,
    contents: &mut GmshContents,
    tag: ElementTag,
    element_type: ElementType,
    label_count: u64,
) -> Result<()> {
    let groups = match label_count {
        0 => GroupList::default(),
        _ => contents.groups.add_list(&[scanner.integer("a physical tag")?]),
    };
    for _ in 1..label_count {
        scanner.integer("an entity or partition tag")?;
    }
    contents.read_element(scanner, tag, element_type, groups)
}
