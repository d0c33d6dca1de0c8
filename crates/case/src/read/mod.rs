//! From a JSON document to a validated [`Case`], one file per part of the document.

mod axis;
mod block;
mod boundary;
mod closed_cells;
mod condition_choice;
mod cut_outs;
mod data_files;
mod field;
mod forms;
mod image;
mod interfaces;
mod material;
mod names;
mod node;
mod permeability;
mod regions;
mod rule;
mod settings;
mod shape;
mod surface;
mod wells;

use std::path::Path;

use serde_json::Value;

use crate::axes::Point;
use crate::case::Case;
use crate::description::keys::{self, root};
use crate::document::{self, Origin};
use crate::errors::{CaseErrors, Mistake};
use crate::expression::{Expression, check_constant_name};
use crate::head::{HeadScale, STANDARD_GRAVITY, WATER_DENSITY};
use crate::limits;
use crate::permeability::FieldStorage;
use block::BlockReader;
use data_files::DataFiles;
use node::{Fluid, Node, Read, ReadContext};
use regions::Regions;

/// Reads a document with all its cell counts doubled `refine` times.
pub fn case(
    mut document: Value,
    origin: Origin,
    base_dir: &Path,
    refine: u32,
    storage: FieldStorage,
) -> Result<Case, CaseErrors> {
    let mut files = DataFiles::new(base_dir, storage);
    let dimension = box_dimension(&document).or_else(|| image_dimension(&document, &mut files));
    let dimension = fill_in_extents(&mut document, dimension, &mut files);
    let context = ReadContext { dimension, ..ReadContext::default() };
    let mut mistakes: Vec<Mistake> = origin.duplicate_keys().collect();
    let case = read_root(Node::root(&document, &context), &mut files, refine).map(|(mut case, regions)| {
        if mistakes.len() + context.mistake_count.get() == 0 {
            regions::paint_all(&mut case.blocks, regions, &context);
        }
        case
    });

    let placed =
        |(path, message): (String, String)| Mistake { place: origin.place(&document, &path), message };
    let count = mistakes.len() + context.mistake_count.get();
    let Some(case) = case.filter(|_| count == 0) else {
        mistakes.extend(context.mistakes.into_inner().into_iter().map(placed));
        mistakes.truncate(limits::LISTED_MISTAKES);
        let unlisted = count - mistakes.len();
        return Err(CaseErrors::new(mistakes, unlisted));
    };
    let warnings = context.warnings.take().into_iter().map(|warning| placed(warning).to_string()).collect();
    let notes = context.notes.take().into_iter().map(|note| placed(note).to_string()).collect();
    document::refine(&mut document, &case.blocks, refine);
    let fingerprint = document::fingerprint(&document, files.hashes());
    let has_altered_field = files.has_altered_field;
    Ok(Case { warnings, notes, resolved: document, fingerprint, has_altered_field, origin, ..case })
}

/// The dimension of the first box.
fn box_dimension(document: &Value) -> Option<usize> {
    let corners = document[root::BLOCKS.name]
        .as_array()?
        .iter()
        .filter_map(|block| block[keys::block::BOX.name][0].as_array());
    corners.map(Vec::len).find(|length| (2..=3).contains(length))
}

/// The dimension of the first image. Its mistakes are reported when its block is read.
fn image_dimension(document: &Value, files: &mut DataFiles) -> Option<usize> {
    let mut images =
        document[root::BLOCKS.name].as_array()?.iter().map(|block| &block[keys::block::IMAGE.name]);
    image::dimension(Node::root(images.find(|image| image.is_object())?, &ReadContext::default()), files)
}

/// Gives blocks without a `box` that of their field's file, and returns the dimension, which those may settle.
fn fill_in_extents(document: &mut Value, dimension: Option<usize>, files: &mut DataFiles) -> Option<usize> {
    let mut context = ReadContext { dimension, ..ReadContext::default() };
    Node::root(document, &context).optional_with(root::CONSTANTS, |node| node.entries(define_constant));
    for block in document.get_mut(root::BLOCKS.name).and_then(Value::as_array_mut).into_iter().flatten() {
        field::fill_in_extent(block, &mut context, files);
    }
    context.dimension
}

/// Reads the top level. The caller fills in the material maps, the messages, and all that describes the document.
fn read_root(node: Node, files: &mut DataFiles, refine: u32) -> Option<(Case, Vec<Regions>)> {
    // The keys of another version would only give misleading messages.
    node.read(root::FORMAT)?;
    node.object(root::OBJECT)?;
    node.optional(root::SCHEMA);
    node.optional(root::DESCRIPTION);
    node.optional_with(root::CONSTANTS, |node| node.entries(define_constant));

    let viscosity = node.read(root::VISCOSITY);
    let slip = node.read(root::SLIP);
    let weights = read_weight(node);
    let periodic = node.optional_with(root::PERIODIC, forms::axis_set);
    let heads = head_scale(weights.unwrap_or(([0.0; 3], 1.0)), periodic.flatten().unwrap_or_default());
    node.context.fluid.set(Fluid { viscosity: viscosity.unwrap_or(1.0), heads, has_heads: false });
    let mut reader = BlockReader::new(files, refine);
    let blocks = node.read_with(root::BLOCKS, |node| {
        let form = &root::BLOCKS.form;
        let expected = format!("a list of {} to {} blocks", form.min, form.max);
        node.list(form.lengths(), &expected, |index, block| reader.read(index, block))
    });
    let BlockReader { names, regions, .. } = reader;
    let interfaces =
        node.or_empty(root::INTERFACES, |node| interfaces::read(node, &names.into_block_positions(), refine));
    let wells = wells::read(node);
    let solver = node.read_with(root::SOLVER, settings::read_solver);
    let output = node.read_with(root::OUTPUT, settings::read_output);
    let mut case = Case {
        dimension: node.context.dimension,
        first_use_of_z: node.context.first_use_of_z.get().cloned(),
        viscosity: viscosity?,
        slip: slip?,
        weight: weights?.0,
        heads: node.context.fluid.get().has_heads.then_some(heads),
        periodic: periodic?.unwrap_or_default(),
        blocks: blocks?,
        wells: wells?,
        interfaces: interfaces?,
        solver: solver?,
        output: output?,
        warnings: Vec::new(),
        notes: Vec::new(),
        resolved: Value::Null,
        fingerprint: 0,
        has_altered_field: false,
        origin: Origin::default(),
    };
    move_periodic_weight_to_forces(&mut case);
    Some((case, regions))
}

/// Along a periodic axis no pressure can balance the weight, so it drives the flow like any other force.
fn move_periodic_weight_to_forces(case: &mut Case) {
    for axis in 0..3 {
        if !case.periodic[axis] || case.weight[axis] == 0.0 {
            continue;
        }
        let weight = Expression::constant(std::mem::take(&mut case.weight[axis]));
        for material in case.blocks.iter_mut().flat_map(|block| &mut block.materials) {
            let force = &mut material.force[axis];
            let text = format!("{} + the weight", force.text());
            *force = Expression::linear_combination(text, &[(1.0, force), (1.0, &weight)]);
        }
    }
}

fn define_constant(name: &str, node: Node) -> Option<()> {
    node.accept(check_constant_name(name))?;
    let value = root::CONSTANTS.form.value.read(node);
    // A faulty constant is defined all the same, so that its uses are not reported as well.
    node.context.constants.borrow_mut().insert(name.into(), value.unwrap_or(1.0));
    value.map(drop)
}

/// The weight ρg, and the ρ|g| with which heads are converted.
fn read_weight(node: Node) -> Option<(Point, f64)> {
    let density = node.optional(root::DENSITY);
    let gravity = node.optional(root::GRAVITY);
    let (density, gravity) = (density?, gravity?);
    let acceleration = gravity.map(|[x, y, z]| x.hypot(y).hypot(z)).filter(|&magnitude| magnitude > 0.0);
    let specific_weight = density.unwrap_or(WATER_DENSITY) * acceleration.unwrap_or(STANDARD_GRAVITY);
    let weight = match (density, gravity) {
        (Some(density), Some(gravity)) => Some(gravity.map(|component| density * component))
            .filter(|weight| weight.iter().all(|component| component.is_finite()))
            .or_else(|| node.get(root::DENSITY)?.refuse("density times gravity is not finite")),
        (None, Some(_)) => node.get(root::GRAVITY)?.refuse("gravity acts only together with a \"density\""),
        (_, None) => Some([0.0; 3]),
    };
    Some((weight?, specific_weight))
}

fn head_scale((weight, specific_weight): (Point, f64), periodic: [bool; 3]) -> HeadScale {
    HeadScale {
        specific_weight,
        weight: [0, 1, 2].map(|axis| if periodic[axis] { 0.0 } else { weight[axis] }),
    }
}
