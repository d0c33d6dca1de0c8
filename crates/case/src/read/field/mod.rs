//! A permeability field. Its values are cut to the window, scaled, checked and oriented, in that order.

mod data;

use std::sync::Arc;

use super::axis::tolerance;
use super::keys;
use super::node::Node;
use super::permeability::Host;
use super::selection::Selection;
use super::sources::Sources;
use crate::permeability::field::{Average, Field, PlacedField};
use crate::permeability::formats::{indices, window_cells};
use crate::{AXES, Point, limits, wording};
use data::Data;

pub fn read(node: Node, host: Host, sources: &mut Sources) -> Option<PlacedField> {
    node.object(keys::FIELD)?;
    // Fields that differ only in their placement share their values.
    let deciding =
        node.value.as_object()?.iter().filter(|(key, _)| !["box", "average"].contains(&key.as_str()));
    let description: String = deciding.map(|(key, value)| format!("{key}={value};")).collect();
    let field = sources.fields.get(&description).cloned().unwrap_or_else(|| {
        let field = read_values(node, sources).map(Arc::new);
        sources.fields.insert(description, field.clone());
        field
    });
    let average = node.or("average", Average::Geometric, |node| node.choice(keys::AVERAGES));
    let block_box = if let Host::Grid(corners) = host { corners } else { None };
    let own_box = node.optional("box", |node| read_box(node, block_box));
    Some(PlacedField { field: field?, bounds: own_box?.or(block_box), average: average? })
}

fn read_box(node: Node, block_box: Option<[Point; 2]>) -> Option<[Point; 2]> {
    let [low, high] = node.corners()?;
    let Some([block_low, block_high]) = block_box else { return Some([low, high]) };
    for axis in 0..3 {
        let slack = tolerance(low[axis], high[axis]);
        if block_low[axis] < low[axis] - slack || block_high[axis] > high[axis] + slack {
            let [from, to, block_from, block_to] =
                [low, high, block_low, block_high].map(|corner| wording::number(corner[axis]));
            return node.refuse(format!(
                "the field runs from {from} to {to} along {}, which does not cover \
                 the block's {block_from} to {block_to}",
                AXES[axis]
            ));
        }
    }
    Some([low, high])
}

fn read_values(node: Node, sources: &mut Sources) -> Option<Field> {
    let scale = node.or("scale", 1.0, Node::positive);
    let unit = node.or("unit", 1.0, |node| match node.value.as_str() {
        Some(unit) if unit.contains('/') => node.refuse(
            "that is a unit of hydraulic conductivity; turn it into K with \"scale\": μ/(ρg), which is 1.02e-7 for water and m/s",
        ),
        _ => node.choice(keys::UNITS),
    });
    let minimum = node.optional("minimum", Node::positive);
    let data = Data::read(node, sources)?;
    let selection = Selection::read(node, data.shape, data.is_top_down())?;
    let (factor, minimum) = (scale? * unit?, minimum?);

    sources.field_cells += window_cells(&selection.window);
    if sources.field_cells > limits::FIELD_CELLS {
        return node
            .refuse(format!("the case's fields have more than the limit of {} cells", limits::FIELD_CELLS));
    }

    let mut components = Vec::new();
    for (label, mut values) in node.accept(data.components(&selection, node.context.dimension))? {
        for (position, value) in values.iter_mut().enumerate() {
            let raised = minimum.filter(|&minimum| (0.0..minimum).contains(value)).unwrap_or(*value);
            if !((raised * factor).is_normal() && raised > 0.0) {
                return node.refuse(describe_fault(&label, *value, position, &selection, data.shape));
            }
            *value = raised * factor;
        }
        components.push(selection.orient(&values));
    }
    Some(Field { shape: selection.shape(), components })
}

fn describe_fault(
    label: &str,
    value: f64,
    position: usize,
    selection: &Selection,
    shape: [usize; 3],
) -> String {
    let [i, j, k] = indices(&selection.window).nth(position).unwrap_or_default();
    let cell = if shape[2] == 1 { format!("({i}, {j})") } else { format!("({i}, {j}, {k})") };
    let rule = match value {
        0.0 => "K must be positive; \"minimum\" raises zeros to a value of your choice",
        _ if value > 0.0 && value.is_finite() => "once scaled, that is too large or too small for a number",
        _ => "K must be positive and finite",
    };
    format!("{label} is {} in field cell {cell}, counted from 0; {rule}", wording::number(value))
}
