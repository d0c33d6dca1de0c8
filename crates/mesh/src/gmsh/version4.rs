//! The entities, nodes and elements of MSH 4.1.
//!
//! Nodes and elements come in blocks, one for each entity (a point, curve, surface or volume of the
//! model). It is the entities that carry the physical tags.

use std::collections::HashMap;

use super::contents::GmshContents;
use super::element_type::ElementType;
use super::groups::GroupList;
use super::scanner::Scanner;
use crate::error::{MeshError, MeshFault, Result};
use crate::limits::MAX_GROUPS_PER_ENTITY;
use crate::tags::ElementTag;

/// The physical groups of each entity, by its dimension and tag.
#[derive(Default)]
pub(super) struct Entities(HashMap<(usize, i32), GroupList>);

impl Entities {
    /// Reads `$Entities` or `$PartitionedEntities`.
    pub fn read(
        &mut self,
        scanner: &mut Scanner,
        contents: &mut GmshContents,
        partitioned: bool,
    ) -> Result<()> {
        if partitioned {
            scanner.size("the number of partitions")?;
            scanner.start_data();
            for _ in 0..scanner.size("the number of ghost entities")? {
                scanner.start_data();
                scanner.integer("a ghost entity")?;
                scanner.integer("a partition")?;
            }
            scanner.end_line()?;
        }
        let mut counts = [0; 4];
        for count in &mut counts {
            *count = scanner.size("a number of entities")?;
        }
        scanner.end_line()?;
        for (dimension, count) in counts.into_iter().enumerate() {
            for _ in 0..count {
                let (tag, physical_tags) = read_entity(scanner, dimension, partitioned)?;
                self.0.insert((dimension, tag), contents.groups.add_list(&physical_tags));
            }
        }
        Ok(())
    }
}

/// Returns the entity's tag and its physical tags.
fn read_entity(scanner: &mut Scanner, dimension: usize, partitioned: bool) -> Result<(i32, Vec<i32>)> {
    let tag = scanner.integer("an entity tag")?;
    let mut parent_dimension = dimension;
    if partitioned {
        parent_dimension = scanner.dimension()?;
        scanner.integer("a parent entity")?;
        read_tags(scanner, "the entity's partitions")?;
    }
    scanner.skip_reals(if dimension == 0 { 3 } else { 6 }, "a coordinate of the entity")?;
    let mut physical_tags = read_tags(scanner, "the entity's physical tags")?;
    if physical_tags.len() > MAX_GROUPS_PER_ENTITY {
        return Err(scanner.error(MeshFault::TooManyGroups { entity: tag }));
    }
    if dimension > 0 {
        read_tags(scanner, "the entity's boundary")?;
    }
    scanner.end_line()?;
    // An interface between partitions inherits its parent entity's tags, which are of another dimension.
    if parent_dimension != dimension {
        physical_tags.clear();
    }
    Ok((tag, physical_tags))
}

fn read_tags(scanner: &mut Scanner, what: &str) -> Result<Vec<i32>> {
    (0..scanner.size(what)?).map(|_| scanner.integer(what)).collect()
}

/// Reads blocks of `dimension entity parametric count`, all the tags, and then all the coordinates.
pub(super) fn read_nodes(scanner: &mut Scanner, contents: &mut GmshContents) -> Result<()> {
    read_blocks(scanner, "nodes", |scanner| {
        let dimension = scanner.dimension()?;
        scanner.integer("an entity tag")?;
        let parametric = scanner.integer("0 or 1 for parametric nodes")? != 0;
        let count = scanner.size("the number of nodes in a block")?;
        scanner.end_line()?;

        for _ in 0..count {
            contents.nodes.read_tag(scanner)?;
            scanner.start_data();
        }
        for _ in 0..count {
            contents.nodes.read_position(scanner)?;
            scanner.skip_reals(if parametric { dimension } else { 0 }, "a parametric coordinate")?;
            scanner.end_line()?;
        }
        Ok(count)
    })
}

/// Reads blocks of `dimension entity type count`, and a line `tag nodes…` for each element.
pub(super) fn read_elements(
    scanner: &mut Scanner,
    contents: &mut GmshContents,
    entities: &Entities,
) -> Result<()> {
    read_blocks(scanner, "elements", |scanner| {
        let dimension = scanner.dimension()?;
        let entity = scanner.integer("an entity tag")?;
        let groups = entities.0.get(&(dimension, entity)).copied().unwrap_or_default();
        let element_type = ElementType::read(scanner)?;
        if element_type.shape.dimension() != dimension {
            return Err(scanner.error(MeshFault::DimensionMismatch { entity, dimension }));
        }
        let count = scanner.size("the number of elements in a block")?;
        scanner.end_line()?;

        for _ in 0..count {
            let tag = ElementTag(scanner.size("an element tag")?);
            contents.read_element(scanner, tag, element_type, groups)?;
        }
        Ok(count)
    })
}

/// Reads the header `block-count item-count lowest-tag highest-tag`, and then the blocks. `read_block`
/// returns the number of items that it has read.
fn read_blocks(
    scanner: &mut Scanner,
    items: &'static str,
    mut read_block: impl FnMut(&mut Scanner) -> Result<u64>,
) -> Result<()> {
    let block_count = scanner.size("the number of blocks")?;
    let announced = scanner.size(&format!("the number of {items}"))?;
    let header = scanner.place();
    scanner.size("the lowest tag")?;
    scanner.size("the highest tag")?;
    scanner.end_line()?;
    let found = (0..block_count).map(|_| read_block(scanner)).sum::<Result<u64>>()?;
    if found != announced {
        return Err(MeshError::new(header, MeshFault::WrongTotal { items, announced, found }));
    }
    Ok(())
}
