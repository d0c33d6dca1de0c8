//! What follows once the last keyword has been read: the geometry, and which cells hold water.

use super::settings::{METRIC, Settings};
use super::state::State;
use crate::grdecl::activity::Activity;
use crate::grdecl::arrays::{Array, PERMEABILITIES, SIZES};
use crate::grdecl::deck::Deck;
use crate::grdecl::error::{GrdeclError, Unreadable};
use crate::grdecl::geometry::{Geometry, Grid, Survey};
use crate::grdecl::operation::Operation;
use crate::grdecl::steps::{Operand, Step, slabs};
use crate::limits::DECK_AXIS;

const NO_PORE_VOLUME: &str = "PORO and the other keywords of the pore volume would leave no cell that holds water, so they are not applied";

pub fn deck(mut state: State, settings: &Settings) -> Result<Deck, GrdeclError> {
    let (Some(shape), true) = (state.shape, state.is_given[Array::PermX]) else {
        return Err(GrdeclError::NoPermx);
    };
    complete_pore_volume(&mut state);
    let mut warnings = std::mem::take(&mut state.warnings).into_messages();
    warn_of_faults(&state, &mut warnings);

    let grid = take_grid(&mut state, settings, shape, &mut warnings);
    let survey = grid.as_ref().map(|grid| Survey::of(grid, &state.steps, shape)).transpose()?;
    let surveyed = grid.zip(survey);
    let geometry = surveyed.as_ref().map(|(grid, survey)| Geometry::new(grid, survey, &mut warnings));
    let length_unit = settings.grid_unit.or(settings.units.map(|units| units.length));
    let geometry = Geometry {
        length_unit: length_unit.or(state.is_whole.then_some(1.0)),
        ..geometry.unwrap_or_default()
    };

    let mut activity = activity(&state, settings, surveyed, &geometry, &mut warnings);
    if !has_cell(true, &activity, &state.steps, shape)? {
        activity = Activity::default();
        if has_cell(true, &activity, &state.steps, shape)? {
            warnings.push(NO_PORE_VOLUME.into());
        }
    }
    let activity = has_cell(false, &activity, &state.steps, shape)?.then_some(activity);
    let given = PERMEABILITIES.map(|array| state.is_given[array]);
    let is_permx_alone = given == [true, false, false];
    let mut deck = Deck {
        shape,
        defined: given.map(|is_given| is_given || is_permx_alone),
        is_isotropic: is_permx_alone && !state.has_ntg,
        has_closed_cells: activity.is_some() || state.has_nan,
        geometry,
        warnings,
        steps: state.steps,
        arrays: if is_permx_alone { [Array::PermX; 3] } else { PERMEABILITIES },
        activity,
    };
    deck.steps.shrink_to_fit();
    Ok(deck)
}

fn warn_of_faults(state: &State, warnings: &mut Vec<String>) {
    use Array::{Dx, Dy, Dz, EditMultPv, MinPvV, MultPv, PorV, Poro, Tops};
    for array in [Poro, MultPv, EditMultPv, PorV, MinPvV, Dx, Dy, Dz, Tops] {
        if let Some(cause) = &state.faults[array] {
            warnings.push(format!("{} is not applied, because of {cause}", array.name()));
        }
    }
}

/// Applies the multipliers of the EDIT section and of regions.
fn complete_pore_volume(state: &mut State) {
    state.define_pore_volume();
    if state.is_usable(Array::EditMultPv) {
        state.edit_pore_volume(Operation::MULTIPLY, Operand::Array(Array::EditMultPv, Some(1.0)), None);
    }
    state.apply_region_pore_volumes();
}

fn take_grid(
    state: &mut State,
    settings: &Settings,
    shape: [usize; 3],
    warnings: &mut Vec<String>,
) -> Option<Grid> {
    let has_size = [0, 1, 2].map(|axis| state.is_usable(SIZES[axis]) && (axis == 2 || !settings.is_radial));
    let has_tops = state.is_usable(Array::Tops);
    let grid = match (state.coord.take(), state.zcorn.take()) {
        (Some(coord), Some(zcorn)) if !settings.is_radial => Some(Grid::CornerPoint { shape, coord, zcorn }),
        (coord, zcorn) => {
            if coord.is_some() != zcorn.is_some() {
                warnings.push("neither COORD nor ZCORN is applied without the other".into());
            }
            SIZES.into_iter().for_each(|array| extend_top_layer(&mut state.steps, array, shape[2]));
            (has_size.contains(&true) || has_tops).then_some(Grid::BlockCentred { has_size, has_tops })
        }
    }?;
    if shape.iter().any(|&count| count > DECK_AXIS) {
        warnings.push(format!("the geometry is not applied, as an axis has more than {DECK_AXIS} cells"));
        return None;
    }
    Some(grid)
}

/// A size that is given for the top layer alone holds for all.
fn extend_top_layer(steps: &mut [Step], array: Array, layers: usize) {
    if steps.iter().all(|step| step.target != array || step.window[2] == (0..1)) {
        steps.iter_mut().filter(|step| step.target == array).for_each(|step| step.window[2] = 0..layers);
    }
}

fn activity(
    state: &State,
    settings: &Settings,
    surveyed: Option<(Grid, Survey)>,
    geometry: &Geometry,
    warnings: &mut Vec<String>,
) -> Activity {
    let has_widths = geometry.widths.each_ref().map(Option::is_some);
    let uses_minpvv = state.is_usable(Array::MinPvV);
    let mut least_pore_volume = settings.least_pore_volume.or(uses_minpvv.then_some(0.0));
    if least_pore_volume.is_some() && (has_widths != [true; 3] || !state.is_usable(Array::Poro)) {
        warnings.push("MINPV is not applied, since the cells' sizes or PORO are not known".into());
        least_pore_volume = None;
    }
    let needs_volumes = least_pore_volume.is_some() || state.edits_pore_volume;
    let factor = geometry.length_unit.unwrap_or(1.0).powi(3) / settings.units.unwrap_or(METRIC).volume;
    let volumes = surveyed
        .filter(|(grid, survey)| grid.has_size() == has_widths && (needs_volumes || survey.has_flat_cells))
        .map(|(grid, _)| (grid, factor));
    Activity { volumes, least_pore_volume, uses_minpvv, uses_pore_volume: state.is_usable(Array::PorV) }
}

/// Whether any cell holds water, or whether any holds none.
fn has_cell(
    holds_water: bool,
    activity: &Activity,
    steps: &[Step],
    shape: [usize; 3],
) -> Result<bool, Unreadable> {
    // Only the step that defines PORV is there if the deck holds nothing but K.
    let others = steps.iter().filter(|step| !step.target.is_permeability() && !step.target.is_geometry());
    if activity.volumes.is_none() && others.count() <= 1 {
        return Ok(holds_water);
    }
    let test = activity.test(steps);
    for slab in slabs(&shape.map(|count| 0..count)) {
        if test(&slab)?.contains(&holds_water) {
            return Ok(true);
        }
    }
    Ok(false)
}
