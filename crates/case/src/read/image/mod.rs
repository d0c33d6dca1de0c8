//! `image`: the voxels from which a block's materials take their cells.

mod source;

use std::ops::Range;

use super::data_files::DataFiles;
use super::forms;
use super::node::{Node, Read};
use crate::axes::Point;
use crate::description::form::Number;
use crate::description::keys::{block, image};
use crate::image::BlockImage;
use crate::permeability::selection::Selection;
use crate::wording;
use source::Source;

/// An image, and the size of its voxels if that takes the place of the block's box.
pub struct PlacedImage {
    pub image: BlockImage,
    pub voxel: Option<Point>,
}

/// The dimension that an image gives a case without boxes: the entries of its `voxel`, or else of its `shape`, or else
/// 2 for a single layer. `node` must belong to a context whose mistakes are dropped.
pub fn dimension(node: Node, files: &mut DataFiles) -> Option<usize> {
    let stated = [node.get(image::VOXEL), node.get(image::SHAPE)].into_iter().flatten();
    let stated = stated.filter_map(|list| list.list_length()).find(|length| (2..=3).contains(length));
    stated.or_else(|| Some(if source::read(node, files)?.shape()[2] == 1 { 2 } else { 3 }))
}

/// Reads the `image` of a block.
pub fn read(node: Node, block: Node, files: &mut DataFiles) -> Option<PlacedImage> {
    if !node.is_object() {
        return node.expected("an image, as in {\"file\": \"rock.tif\", \"voxel\": 5e-6}");
    }
    node.object(image::OBJECT)?;
    let source = source::read(node, files);
    let voxel = node.optional_with(image::VOXEL, read_voxel);
    let reversed = node.optional_with(image::FLIP, forms::axis_set);
    let source = source?;
    let window = read_window(node, &source);
    if node.has(image::VOXEL) {
        block.forbid(
            &[block::BOX, block::CELLS],
            "the image's \"voxel\" takes the place of this; remove one of the two",
        );
    } else if !block.has(block::BOX) {
        return node.refuse(missing_voxel(&source));
    }
    let selection =
        Selection { window: window?, file_axes: source.file_axes, reversed: reversed?.unwrap_or_default() };
    Some(PlacedImage { image: BlockImage { voxels: source.voxels, selection }, voxel: voxel? })
}

/// In 2D a voxel has the size 1 along z.
fn read_voxel(node: Node) -> Option<Point> {
    if node.list_length().is_some() {
        return node.per_axis("sizes", 1.0, |_, node| Number::Positive.read(node));
    }
    let size = Number::Positive.read(node)?;
    Some([size, size, if node.context.dimension == Some(2) { 1.0 } else { size }])
}

fn missing_voxel(source: &Source) -> String {
    let hint = source
        .spacing
        .as_ref()
        .map(|spacing| format!(". The file states a spacing of {spacing}, but no unit"));
    format!(
        "give the image the size of a \"voxel\" in the case's units, or the block a \"box\"{}",
        hint.unwrap_or_default()
    )
}

/// The window, along the stored axes.
fn read_window(node: Node, source: &Source) -> Option<[Range<usize>; 3]> {
    let ranges = node.or_empty(image::WINDOW, |list| {
        list.list(2..=3, "one index range per axis, as in [[0, 64], [0, 64], [100, 164]]", |axis, range| {
            forms::index_range(range, source.shape()[axis])
        })
    })?;
    let mut window = source.counts.map(|count| 0..count);
    for (range, stored_axis) in ranges.into_iter().zip(source.file_axes) {
        window[stored_axis] = range;
    }
    if node.context.dimension == Some(2) && window[source.file_axes[2]].len() > 1 {
        return node.refuse(format!(
            "the image has {} voxels, but the case is 2D; choose one layer with a third range in \"window\"",
            wording::shape(&source.shape())
        ));
    }
    Some(window)
}
