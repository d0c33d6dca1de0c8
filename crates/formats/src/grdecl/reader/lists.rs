//! Keywords that are followed by a list of values.

use super::state::{Input, State};
use crate::grdecl::arrays::{Array, SIZES};
use crate::grdecl::data::Data;
use crate::grdecl::error::KeywordFault;
use crate::grdecl::keywords::Section;
use crate::grdecl::steps::{Action, Step};
use crate::window::{window_cells, window_shape};

/// An array with one value for each cell of the box.
pub fn read_array(state: &mut State, input: &mut Input, array: Array) -> Result<(), KeywordFault> {
    let target = state.in_section(array);
    let last_section =
        if matches!(target, Array::PorV | Array::EditMultPv) { Section::Edit } else { Section::Grid };
    let is_in_place = state.section <= last_section || target == Array::OperNum;
    // K is taken from any section if nothing else gives it.
    if !is_in_place && (state.is_given[target] || !target.is_permeability()) {
        state.warnings.add(input, "it is not applied, since it does not belong in this section");
        return Data::scan(input.tokens, input.file, 0).map(drop).or(Ok(()));
    }
    let outcome = add_array(state, input, target);
    state.settle(target, input, outcome)
}

fn add_array(state: &mut State, input: &mut Input, target: Array) -> Result<(), KeywordFault> {
    let window = state.current_box();
    let cells = match &window {
        Err(fault) if target.is_permeability() => return Err(fault.clone()),
        window => window.as_ref().map_or(0, window_cells),
    };
    // Parsing K only once saves time. The other arrays are not worth their memory.
    let most_kept = if target.is_permeability() { state.room.min(cells) } else { 0 };
    let data = Data::scan(input.tokens, input.file, most_kept)?;
    state.room -= data.kept();
    // Ones change nothing in an array that has only ones, however many they are.
    if matches!(target, Array::ActNum | Array::Ntg) && !state.is_given[target] && data.is_all_ones() {
        return Ok(());
    }
    let mut window = window?;
    if target.is_geometry() && data.count > cells {
        window = state.all_cells()?;
    }
    // The geometry may end after any layer.
    let [nx, ny, nz] = window_shape(&window);
    let layers =
        if target.is_geometry() && data.count % (nx * ny) == 0 { data.count / (nx * ny) } else { nz };
    data.require_count(nx * ny * layers.clamp(1, nz))?;
    match target {
        Array::Tops => window[2].end = window[2].start + layers,
        Array::Ntg => state.has_ntg |= !data.is_all_ones(),
        Array::PorV => {
            state.edits_pore_volume = true;
            state.define_pore_volume();
        }
        _ => {}
    }
    state.has_nan |= data.has_nan;
    let copies_top = window[2].start == 0 && (target.is_permeability() || target == Array::Poro);
    state.add(Step { target, window, action: Action::Read { data: Box::new(data), copies_top } })
}

/// DXV, DYV or DZV.
pub fn read_widths(state: &mut State, input: &mut Input, axis: usize) -> Result<(), KeywordFault> {
    let outcome = Data::scan(input.tokens, input.file, 0).and_then(|data| {
        data.require_count(state.shape()?[axis])?;
        let action = Action::Along { axis, data: Box::new(data) };
        state.add(Step { target: SIZES[axis], window: state.all_cells()?, action })
    });
    state.settle(SIZES[axis], input, outcome)
}

/// COORD, ZCORN or DEPTHZ.
pub fn read_corners(state: &mut State, input: &mut Input) {
    let data = Data::scan(input.tokens, input.file, 0).and_then(|data| {
        let [nx, ny, nz] = state.shape()?;
        let pillars = (nx + 1) * (ny + 1);
        data.require_count(match input.keyword {
            "COORD" => 6 * pillars,
            "ZCORN" => 8 * nx * ny * nz,
            _ => pillars,
        })?;
        Ok(Box::new(data))
    });
    match (input.keyword, data) {
        (_, Err(fault)) => state.warnings.add(input, format!("it is not applied: {fault}")),
        ("COORD", Ok(data)) => state.coord = Some(data),
        ("ZCORN", Ok(data)) => state.zcorn = Some(data),
        (_, Ok(data)) if data.range[0] < data.range[1] => {
            state.warnings.add(input, "the layers dip; they are laid level");
        }
        _ => {}
    }
}

/// MULTX or one of its like, which is refused unless every value is 1 or defaulted.
pub fn read_multiplier(input: &mut Input) -> Result<(), KeywordFault> {
    if Data::scan(input.tokens, input.file, 0)?.is_all_ones() {
        Ok(())
    } else {
        Err(KeywordFault::Unsupported)
    }
}
