//! Keywords with a list of records that each change an array in a box or in a region.
//!
//! | Keywords | Record |
//! |---|---|
//! | EQUALS, ADD, MULTIPLY, MINVALUE, MAXVALUE | array, number, box |
//! | EQUALREG, ADDREG, MULTIREG | array, number, region, letter of the regions' array |
//! | COPY | source, array, box |
//! | COPYREG | source, array, region, letter |
//! | OPERATE | array, box, function, source, a, b |
//! | OPERATER | array, region, function, source, a, b, regions' array |

use super::state::{Input, State};
use crate::grdecl::arrays::Array;
use crate::grdecl::error::KeywordFault;
use crate::grdecl::keywords::{Keyword, Section};
use crate::grdecl::operation::Operation;
use crate::grdecl::steps::{Action, Operand, Step};
use crate::grdecl::tokens::parse_number;
use crate::window::Window;
use crate::{number, wording};

type Items = [Option<String>];

/// Reads records up to an empty one. `default_regions` is for those that name no array of regions.
pub fn read(state: &mut State, input: &mut Input, default_regions: Array) -> Result<(), KeywordFault> {
    let keyword = input.keyword;
    let mut window = state.current_box()?;
    loop {
        let record = input.tokens.record()?;
        if record.is_empty() {
            return Ok(());
        }
        let name = item(&record, usize::from(keyword.starts_with("COPY")))?.to_ascii_uppercase();
        window = match keyword {
            "OPERATE" => state.parse_box(&record[1..record.len().min(7)], window)?,
            _ if is_by_region(keyword) => state.all_cells()?,
            _ => item(&record, 1).and_then(|_| state.parse_box(&record[2..], window))?,
        };
        match Keyword::named(&name) {
            Some(Keyword::Array(array)) if state.section > Section::Edit && is_settled_by_edit(array) => {
                state.warnings.add(input, format!("{name} is not changed, since the EDIT section has ended"));
            }
            Some(Keyword::Array(array)) => {
                let target = state.in_section(array);
                let outcome = add(state, keyword, &record, target, &window, default_regions);
                state.settle(target, input, outcome)?;
            }
            Some(Keyword::Multiplier) if leaves_ones(keyword, &record) => {}
            Some(Keyword::Multiplier | Keyword::Refused) => {
                return Err(KeywordFault::UnsupportedEdit { array: wording::quoted(&name) });
            }
            Some(Keyword::NotApplied(consequence)) => {
                state.warnings.add(input, format!("{name} is not applied: {consequence}"));
            }
            _ => {}
        }
    }
}

/// MULTREGP: records of a region, a factor for its pore volume, and the letter of the regions' array.
pub fn read_region_pore_volumes(state: &mut State, input: &mut Input) -> Result<(), KeywordFault> {
    loop {
        let record = input.tokens.record()?;
        if record.is_empty() {
            return Ok(());
        }
        let (region, regions) =
            (number(&record, 0)?, regions_by_letter(&record, 2)?.unwrap_or(Array::MultNum));
        if region >= 1.0 {
            state.region_pore_volumes.insert(region as i64, (regions, number(&record, 1)?));
        }
    }
}

fn is_by_region(keyword: &str) -> bool {
    keyword.ends_with("REG") || keyword == "OPERATER"
}

fn is_settled_by_edit(array: Array) -> bool {
    !(array.is_permeability() || array.is_region() || array == Array::Ntg)
}

/// Whether a record keeps an array of ones as it is.
fn leaves_ones(keyword: &str, record: &Items) -> bool {
    matches!(keyword, "EQUALS" | "MULTIPLY" | "EQUALREG" | "MULTIREG")
        && item(record, 1).is_ok_and(|item| number::parse(item) == Some(1.0))
}

fn add(
    state: &mut State,
    keyword: &str,
    record: &Items,
    target: Array,
    window: &Window,
    default_regions: Array,
) -> Result<(), KeywordFault> {
    let (operation, operand) = match keyword {
        "COPY" | "COPYREG" => (Operation::COPY, Operand::Array(array(record, 0)?, None)),
        "OPERATE" => function(record, 7)?,
        "OPERATER" => function(record, 2)?,
        _ => (Operation::of_keyword(keyword), Operand::Number(number(record, 1)?)),
    };
    let region = match keyword {
        "OPERATER" if item(record, 6).is_ok() => Some((array(record, 6)?, number(record, 1)?)),
        "OPERATER" => Some((Array::OperNum, number(record, 1)?)),
        _ if is_by_region(keyword) && record.len() > 4 => return Err(KeywordFault::LongRecord),
        _ if is_by_region(keyword) => {
            Some((regions_by_letter(record, 3)?.unwrap_or(default_regions), number(record, 2)?))
        }
        _ => None,
    };
    let step = Step { target, window: window.clone(), action: Action::Edit { operation, operand, region } };
    if step.inputs().any(|input| input == Array::PorV) && target != Array::PorV {
        // Its values depend on the geometry, which is known only at the deck's end.
        return Err(KeywordFault::UnknownSource { array: wording::quoted(Array::PorV.name()) });
    }
    if target == Array::PorV {
        state.edits_pore_volume = true;
        state.define_pore_volume();
    }
    if operation.needs_target() {
        state.require(target)?;
    }
    state.has_ntg |= target == Array::Ntg && !leaves_ones(keyword, record);
    state.has_nan |= matches!(operand, Operand::Number(number) if number.is_nan());
    state.add(step)
}

/// The items of OPERATE or OPERATER from the function's name on.
fn function(record: &Items, first: usize) -> Result<(Operation, Operand), KeywordFault> {
    let constant = |position: usize| item(record, position).map_or(Ok(0.0), parse_number);
    let name = item(record, first)?;
    let operation =
        Operation::named(&name.to_ascii_uppercase(), [constant(first + 2)?, constant(first + 3)?]);
    let unknown =
        || KeywordFault::UnknownWord { found: wording::quoted(name), expected: "a function of OPERATE" };
    Ok((operation.ok_or_else(unknown)?, Operand::Array(array(record, first + 1)?, None)))
}

fn regions_by_letter(record: &Items, position: usize) -> Result<Option<Array>, KeywordFault> {
    let Ok(letter) = item(record, position) else { return Ok(None) };
    match letter.to_ascii_uppercase().as_str() {
        "M" => Ok(Some(Array::MultNum)),
        "F" => Ok(Some(Array::FluxNum)),
        "O" => Ok(Some(Array::OperNum)),
        _ => Err(KeywordFault::UnknownWord { found: wording::quoted(letter), expected: "M, F or O" }),
    }
}

fn item(record: &Items, position: usize) -> Result<&str, KeywordFault> {
    record.get(position).and_then(Option::as_deref).ok_or(KeywordFault::MissingItem { item: position + 1 })
}

fn number(record: &Items, position: usize) -> Result<f64, KeywordFault> {
    parse_number(item(record, position)?)
}

fn array(record: &Items, position: usize) -> Result<Array, KeywordFault> {
    let name = item(record, position)?;
    Array::named(name).ok_or_else(|| KeywordFault::UnknownSource { array: wording::quoted(name) })
}
