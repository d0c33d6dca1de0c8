//! Chooses the mortar of each patch: the one that the case asks for, if it is inf-sup stable, or the default.

use std::collections::HashMap;

use riverbed_case::MortarChoice;
use riverbed_geometry::{Interface, Tiling};

use super::blocks::Blocks;
use super::patch::Mortar;
use super::space::{Basis, Space, dual_lines, uniform_lines};
use super::spurious::remove_spurious_modes;
use super::stability::{is_stable, most_stable_cells};
use super::traces::Traces;
use crate::error::ModelError;

/// Which mortars an interface gets if the case names none.
#[derive(Clone, Copy, PartialEq)]
pub enum Defaults {
    /// Those in the table of the [parent module](super).
    Current,
    /// Those that the values in a checkpoint of format 1 belong to. Between Stokes and Darcy blocks that is P0
    /// on the Darcy faces. Otherwise it is P0 along axes where the grids match and P1 along the others.
    Format1,
}

/// The mortars, by interface and patch. They are incomplete if this adds to `errors`.
pub fn choose(blocks: Blocks<'_>, defaults: Defaults, errors: &mut Vec<ModelError>) -> Vec<Vec<Mortar>> {
    let Blocks { case, parts, interfaces, .. } = blocks;
    let names = |pair: [usize; 2]| pair.map(|block| case.blocks[block].name.clone());
    let place = |entry: usize, key: &str| case.place(&format!("interfaces[{entry}].{key}"));
    let in_case = |interface: &Interface| interface.blocks.map(|block| parts[block].block);

    // Per pair of the case's blocks that touch, its entry in the case's `interfaces`.
    let mut entries: HashMap<[usize; 2], Option<usize>> =
        interfaces.iter().map(|interface| (in_case(interface), None)).collect();
    for (entry, &MortarChoice { between: [a, b], .. }) in case.interfaces.iter().enumerate() {
        match entries.get_mut(&[a.min(b), a.max(b)]) {
            Some(own) => *own = Some(entry),
            None => errors
                .push(ModelError::NoSuchInterface { place: place(entry, "between"), blocks: names([a, b]) }),
        }
    }

    let mut mortars = Vec::new();
    for interface in interfaces {
        let entry = entries[&in_case(interface)];
        let choice = entry.map(|entry| &case.interfaces[entry]);
        let (mut on_patches, mut first) = (Vec::new(), 0);
        let all_traces: Vec<Traces<'_>> =
            interface.patches.iter().map(|patch| Traces::new(blocks, interface.blocks, patch)).collect();
        let has_small_patch = all_traces.iter().any(Traces::is_small);
        for traces in all_traces {
            if let Some((entry, choice)) = entry.zip(choice)
                && let Some(cells) = choice.cells
                && let Some(allowed) = exceeded_limit(&traces, choice, cells)
            {
                errors.push(ModelError::UnstableMortar {
                    place: place(entry, "cells"),
                    blocks: Box::new(names(in_case(interface))),
                    degree: choice.degree,
                    cells: cells[..traces.axes].to_vec(),
                    allowed,
                });
                break;
            }
            let own = mortar(traces, choice, defaults, has_small_patch, first);
            first += own.unknowns();
            on_patches.push(own);
        }
        mortars.push(on_patches);
    }
    remove_spurious_modes(blocks, &mut mortars);
    mortars
}

/// The basis that a choice gives along an axis of the plane. In 2D the second axis is the unit depth.
fn basis(traces: &Traces<'_>, choice: &MortarChoice, k: usize) -> Basis {
    match (choice.degree, choice.continuous) {
        _ if k == traces.axes => Basis::Constant,
        (0, _) => Basis::Constant,
        (_, true) => Basis::Linear,
        (_, false) => Basis::DiscontinuousLinear,
    }
}

/// If a mortar with these uniform `cells` is stable against neither trace, the most cells per axis that would be.
fn exceeded_limit(traces: &Traces<'_>, choice: &MortarChoice, cells: [usize; 2]) -> Option<Vec<usize>> {
    let ([low, high], axes) = (traces.patch.bounds, || 0..traces.axes);
    let is_stable_against = |lines: &[Vec<f64>; 2]| {
        axes().all(|k| {
            is_stable(&lines[k], basis(traces, choice, k), &uniform_lines(low[k], high[k], cells[k]))
        })
    };
    if traces.lines.iter().any(is_stable_against) {
        return None;
    }
    let limit = |lines: &[Vec<f64>; 2]| -> Vec<usize> {
        axes().map(|k| most_stable_cells(&lines[k], basis(traces, choice, k))).collect()
    };
    traces.lines.iter().map(limit).max_by_key(|limit| limit.iter().product::<usize>())
}

/// The mortar of one patch, with its unknowns numbered from `first`. `has_small_patch` says whether any of its interface
/// [is small](Traces::is_small).
fn mortar(
    traces: Traces<'_>,
    choice: Option<&MortarChoice>,
    defaults: Defaults,
    has_small_patch: bool,
    first: u64,
) -> Mortar {
    let matching = traces.all_match();
    // Where the faces match, P0 on one block's faces is the same space as the default.
    let is_default = choice.is_none_or(|choice| {
        choice.degree == 0 && choice.cells.is_none() && matching && traces.conforming == [true; 2]
    });
    if defaults == Defaults::Format1 || !is_default {
        polynomial_mortar(traces, choice, false, first)
    } else if traces.stokes == [true; 2] && !(has_small_patch && choice.is_none()) {
        let overlaps = (!matching).then(|| traces.overlaps());
        let mortar = polynomial_mortar(traces, choice, true, first);
        Mortar { jumps: overlaps.map(|tiling| constants(tiling, first + mortar.unknowns())), ..mortar }
    } else {
        overlap_mortar(traces, first)
    }
}

fn constants(tiling: Tiling, first: u64) -> Space {
    Space::new(tiling, [Basis::Constant; 2], first)
}

/// A constant pressure on every overlap of two faces. Between Stokes blocks, the shear stresses are constant on the dual cells of
/// the overlaps.
fn overlap_mortar(traces: Traces<'_>, first: u64) -> Mortar {
    let normal = constants(traces.overlaps(), first);
    let (mut shear, mut next) = (Vec::new(), first + normal.unknowns());
    if let (Tiling::Tensor(lines), [true, true]) = (&normal.tiling, traces.stokes) {
        for k in 0..traces.axes {
            let mut lines = lines.clone();
            lines[k] = dual_lines(&lines[k]);
            shear.push(constants(Tiling::Tensor(lines), next));
            next += shear[k].unknowns();
        }
    }
    Mortar {
        normal,
        shear,
        jumps: None,
        traces: traces.tilings,
        on_overlaps: true,
        grid_owner: None,
        stable_alone: true,
    }
}

/// A P0 or P1 mortar, on a grid of its own or on one block's faces. `symmetric` is passed to [`Traces::coarsened`].
fn polynomial_mortar(
    traces: Traces<'_>,
    choice: Option<&MortarChoice>,
    symmetric: bool,
    mut first: u64,
) -> Mortar {
    let ([low, high], p0_end) = (traces.patch.bounds, traces.p0_end());
    let p0_on_faces = match choice {
        Some(choice) => choice.degree == 0 && choice.cells.is_none(),
        None => traces.stokes[0] != traces.stokes[1],
    };
    // Per axis, the lines of the mortar grid and the basis on them.
    let mut axes = [0, 1].map(|k| match (choice, choice.and_then(|choice| choice.cells)) {
        _ if p0_on_faces => (traces.lines[p0_end][k].clone(), Basis::Constant),
        (Some(choice), Some(cells)) => (uniform_lines(low[k], high[k], cells[k]), basis(&traces, choice, k)),
        (Some(choice), None) => (traces.coarsened(k, symmetric), basis(&traces, choice, k)),
        (None, _) if traces.matches(k) => (traces.lines[0][k].clone(), Basis::Constant),
        (None, _) => (traces.coarsened(k, symmetric), Basis::Linear),
    });
    let stable_against = |axes: &[(Vec<f64>, Basis); 2]| {
        traces.lines.each_ref().map(|lines| (0..2).all(|k| is_stable(&lines[k], axes[k].1, &axes[k].0)))
    };
    if stable_against(&axes) == [false; 2] {
        // Each trace is one face wide, along different axes, so the bilinear function has a zero mean on all
        // faces of both. Lower the degree along the axis where the finer trace has one face.
        let finer = usize::from(traces.face_count(1) > traces.face_count(0));
        for k in (0..2).filter(|&k| traces.lines[finer][k].len() == 2) {
            axes[k] = (vec![low[k], high[k]], Basis::Constant);
        }
    }

    // The lines of a 3D mesh only approximate its faces, so stability against them proves nothing.
    let (stable, on_triangles) = (stable_against(&axes), p0_on_faces && traces.is_unstructured(p0_end));
    let proven =
        |end: usize| if on_triangles { end == p0_end } else { stable[end] && !traces.is_unstructured(end) };
    let stable_alone = (0..2).any(|end| traces.conforming[end] && proven(end));

    let (bases, lines) = (axes.each_ref().map(|axis| axis.1), axes.map(|axis| axis.0));
    let mut next_space = |tiling: Tiling| {
        let space = Space::new(tiling, bases, first);
        first += space.unknowns();
        space
    };
    let on_faces = |k: usize| p0_on_faces || (choice.is_none() && traces.matches(k));
    let normal =
        next_space(if on_triangles { traces.tilings[p0_end].clone() } else { Tiling::Tensor(lines.clone()) });
    let shear_axes = if traces.stokes == [true; 2] { traces.axes } else { 0 };
    let shear = (0..shear_axes).map(|k| {
        // The MAC scheme has its shear stresses on the edges, so P0 on the faces becomes P0 on the dual cells.
        let mut lines = lines.clone();
        if on_faces(k) {
            lines[k] = dual_lines(&lines[k]);
        }
        next_space(Tiling::Tensor(lines))
    });
    Mortar {
        normal,
        shear: shear.collect(),
        jumps: None,
        grid_owner: (0..2).all(on_faces).then_some(p0_end),
        traces: traces.tilings,
        on_overlaps: false,
        stable_alone,
    }
}
