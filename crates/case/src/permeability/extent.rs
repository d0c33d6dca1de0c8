//! How the box that a field is stretched over compares with the extent that its file states.

use super::field::Field;
use super::spacing::Spacing;
use crate::axes::{AXES, Point};
use crate::wording;

/// Lengths that differ by less than this share of themselves agree.
const AGREEMENT: f64 = 2e-3;

/// How the box differs, with a message.
pub enum Difference {
    /// It has not the file's lengths, either in the file's unit or in metres.
    Stretched(String),
    /// It is only shifted, as from map coordinates to local ones.
    Moved(String),
}

pub fn compare(field: &Field, [low, high]: [Point; 2], dimension: usize) -> Option<Difference> {
    let stated = (0..dimension).filter_map(|axis| Some((axis, field.spacings[axis].as_ref()?)));
    // A single cell is the same however far it is stretched.
    let stated = Vec::from_iter(stated.filter(|(axis, spacing)| {
        spacing.widths.len() > 1 && spacing.lines_between([low[*axis], high[*axis]]).is_none()
    }));
    let describe = |ends: &dyn Fn(usize, &Spacing) -> String| {
        let along =
            |&(axis, spacing): &(usize, &Spacing)| format!("{} along {}", ends(axis, spacing), AXES[axis]);
        Vec::from_iter(stated.iter().map(along)).join(", ")
    };
    let range = |low: f64, high: f64| format!("{} to {}", rounded(low), rounded(high));
    let mut in_file = describe(&|_, spacing| {
        spacing.low.map_or(rounded(spacing.length()), |low| range(low, low + spacing.length()))
    });
    in_file
        .extend(field.length_unit.filter(|&unit| unit != 1.0).map(|unit| format!(", in units of {unit} m")));
    let in_case = describe(&|axis, _| range(low[axis], high[axis]));
    let agree = |a: f64, b: f64, length: f64| (a - b).abs() <= AGREEMENT * length;
    let has_lengths = |unit: &f64| {
        stated
            .iter()
            .all(|&(axis, own)| agree(unit * own.length(), high[axis] - low[axis], unit * own.length()))
    };
    let Some(unit) = [1.0].into_iter().chain(field.length_unit).find(has_lengths) else {
        let remedy = match covering_box(field, [low, high], dimension) {
            Some(own) => format!("to leave them where the file puts them, give the field \"box\": {own}"),
            None => "if that is not meant, give the field a \"box\" or a \"window\" that fits, or correct the block".into(),
        };
        return Some(Difference::Stretched(format!(
            "the file's cells span {in_file}, but are stretched over {in_case}; {remedy}"
        )));
    };
    let is_shifted = stated.iter().any(|&(axis, own)| {
        own.low.is_some_and(|own_low| !agree(unit * own_low, low[axis], unit * own.length()))
    });
    is_shifted
        .then(|| Difference::Moved(format!("the file's cells span {in_file}, and are moved to {in_case}")))
}

/// The file's own box, as a case would write it, if that covers the given one.
fn covering_box(field: &Field, [low, high]: [Point; 2], dimension: usize) -> Option<String> {
    let unit = field.length_unit.unwrap_or(1.0);
    let ends = |axis: usize| {
        let spacing = field.spacings[axis].as_ref()?;
        let [from, to] = [spacing.low?, spacing.low? + spacing.length()].map(|end| unit * end);
        (from <= low[axis] && high[axis] <= to).then(|| [from, to].map(rounded))
    };
    let ends: Vec<_> = (0..dimension).map(ends).collect::<Option<_>>()?;
    let [from, to] = [0, 1].map(|end| Vec::from_iter(ends.iter().map(|ends| &ends[end][..])).join(", "));
    Some(format!("[[{from}], [{to}]]"))
}

/// A coordinate without the rounding errors of a sum of widths.
fn rounded(value: f64) -> String {
    wording::number(format!("{value:.11e}").parse().unwrap_or(value))
}
