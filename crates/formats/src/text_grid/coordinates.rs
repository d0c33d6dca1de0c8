//! Which columns of a table are coordinates.

use super::error::TextGridError;
use super::request::Request;
use crate::number_grid::Column;
use crate::wording;

/// The names of x, y and z.
const LENGTHS: [&[&str]; 3] = [
    &["x", "easting", "east", "lon", "long", "longitude"],
    &["y", "northing", "north", "lat", "latitude"],
    &["z", "elevation", "elev", "height", DEPTH],
];
const DEPTH: &str = "depth";
const INDICES: [&[&str]; 3] =
    [&["i", "ix", "col", "column"], &["j", "iy", "jy", "row"], &["k", "iz", "layer", "lay"]];
/// What may stand before or after a name, as in "utm_x" and "Xlocation".
const AFFIXES: &[&str] = &[
    "",
    "m",
    "ft",
    "km",
    "cm",
    "mm",
    "c",
    "utm",
    "coord",
    "coordinate",
    "loc",
    "location",
    "pos",
    "position",
    "center",
    "centre",
    "centroid",
    "cell",
    "point",
    "index",
];

/// Columns that may place the rows together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Coordinates {
    /// The position from 0 of the column for each axis.
    pub columns: [Option<usize>; 3],
    /// Whether they count cells.
    pub are_indices: bool,
    /// Whether the third grows downwards.
    pub is_depth: bool,
}

impl Coordinates {
    pub fn lengths(columns: &[usize]) -> Self {
        Self {
            columns: [0, 1, 2].map(|axis| columns.get(axis).copied()),
            are_indices: false,
            is_depth: false,
        }
    }
}

/// The sets of columns to try, the likeliest first. The columns of the `values` are in none.
pub fn find(
    request: &Request,
    names: &[String],
    values: &[usize],
) -> Result<Vec<Coordinates>, TextGridError> {
    let Some(chosen) = &request.coordinates else { return Ok(by_name(names, values)) };
    let columns: Vec<usize> =
        chosen.iter().map(|column| position(column, names)).collect::<Result<_, _>>()?;
    let is_depth =
        columns.get(2).and_then(|&third| names.get(third)).is_some_and(|name| is_named(name, DEPTH));
    Ok(Vec::from_iter(
        (!columns.is_empty()).then(|| Coordinates { is_depth, ..Coordinates::lengths(&columns) }),
    ))
}

fn by_name(names: &[String], values: &[usize]) -> Vec<Coordinates> {
    let column = |known: &[&str]| {
        known.iter().find_map(|known| {
            (0..names.len()).find(|column| !values.contains(column) && is_named(&names[*column], known))
        })
    };
    let (lengths, indices) = (LENGTHS.map(column), INDICES.map(column));
    let is_depth = lengths[2].is_some_and(|column| is_named(&names[column], DEPTH));
    let mut sets = Vec::new();
    for (columns @ [x, y, z], are_indices) in [(lengths, false), (indices, true)] {
        let set = Coordinates { columns, are_indices, is_depth: is_depth && !are_indices };
        // A single index merely numbers the rows.
        if (x.is_some() && y.is_some()) || (!are_indices && columns != [None; 3]) {
            sets.push(set);
        }
        // The third may be a property of the points of a map.
        if x.is_some() && y.is_some() && z.is_some() {
            sets.push(Coordinates { columns: [x, y, None], ..set });
        }
    }
    sets
}

/// The column that is left besides two or more coordinates, if there is just one. A column k is K itself, unless it stands
/// beside i, j and another column.
pub fn only_other_column(names: &[String]) -> Option<usize> {
    let k_may_be_index = ["i", "j"].iter().all(|known| names.iter().any(|name| is_named(name, known)));
    let is_coordinate = |column: usize| {
        let mut all = LENGTHS.iter().chain(&INDICES).copied().flatten();
        all.any(|&known| is_named(&names[column], known) && (known != "k" || k_may_be_index))
    };
    let mut others = Vec::from_iter(
        (0..names.len()).filter(|&column| !is_coordinate(column) && !names[column].is_empty()),
    );
    if others.is_empty() {
        others.extend(names.iter().rposition(|name| is_named(name, "k")));
    }
    (others.len() == 1 && names_two_axes(names, &others)).then(|| others[0])
}

/// Whether two or more of the columns other than those of the `values` are coordinates.
pub fn names_two_axes(names: &[String], values: &[usize]) -> bool {
    by_name(names, values).iter().any(|set| set.columns.iter().flatten().count() >= 2)
}

/// A column's position from 0. A name matches a whole one of the `names`, or else its first word.
pub fn position(column: &Column, names: &[String]) -> Result<usize, TextGridError> {
    let (found, column) = match column {
        Column::Number(number) => {
            (number.checked_sub(1).filter(|&at| names.is_empty() || at < names.len()), number.to_string())
        }
        Column::Name(wanted) => {
            let matches = |name: &str| name.eq_ignore_ascii_case(wanted.trim());
            let by_first_word =
                || names.iter().position(|name| name.split_whitespace().next().is_some_and(matches));
            (
                names.iter().position(|name| matches(name)).or_else(by_first_word),
                wording::quoted(wanted).to_string(),
            )
        }
    };
    found.ok_or_else(|| TextGridError::NoColumn {
        column,
        names: names.iter().map(|name| wording::quoted(name)).collect(),
    })
}

/// Whether a name is the `known` one, but for case, punctuation, an affix and a unit in brackets.
fn is_named(name: &str, known: &str) -> bool {
    let bare = name
        .split(['(', '['])
        .next()
        .unwrap_or_default()
        .to_lowercase()
        .replace(|c: char| !c.is_alphanumeric(), "");
    [bare.strip_prefix(known), bare.strip_suffix(known)].iter().flatten().any(|affix| AFFIXES.contains(affix))
}
