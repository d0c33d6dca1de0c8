//! Divides the blocks into subdomains, and assigns those to ranks.
//!
//! The relative cost of different blocks and physics is hard to estimate. So subdomains are put into sets that
//! can each be divided evenly, and every set is distributed over all ranks by itself. A major block with one
//! subdomain for each rank is such a set. The other subdomains form one set for each physics if both divide
//! evenly, and otherwise a single set.

use std::collections::HashMap;

use riverbed_discretization::Model;
use riverbed_geometry::{BlockId, Body, Split, SubdomainCells, assign_ranks, divide_grid};
use riverbed_parallel::Communicator;

use super::meshes;
use super::splits::{MAJOR_FRACTION, SUBDOMAINS_PER_CORE};
use crate::error::Error;

/// Every subdomain's block and cells, block by block. It is collective.
pub fn divide_blocks(
    model: &Model,
    comm: &Communicator,
    splits: &[Split],
) -> Result<Vec<(BlockId, SubdomainCells)>, Error> {
    let mut all = Vec::new();
    for block in model.block_ids() {
        let subdomains = match &model.bodies[block] {
            Body::Grid(grid) => divide_grid(grid, splits[block]),
            Body::Mesh(mesh) => meshes::divide(model, comm, block, mesh, splits[block][0])?,
        };
        all.extend(subdomains.into_iter().map(|cells| (block, cells)));
    }
    Ok(all)
}

/// Per subdomain, its rank. In a block with materials, those of all phases and components in one box count as one.
pub fn choose_owners(model: &Model, all: &[(BlockId, SubdomainCells)], ranks: usize) -> Vec<u32> {
    let (mut merged, mut boxes) = (Vec::<(BlockId, SubdomainCells)>::new(), HashMap::new());
    let mut position = |(block, cells): &(BlockId, SubdomainCells)| {
        let case_block = model.case_block(*block);
        let key = model.has_materials(*block).then(|| (case_block, cells.centre.map(f64::to_bits)));
        let position = key.map_or(merged.len(), |key| *boxes.entry(key).or_insert(merged.len()));
        match merged.get_mut(position) {
            Some((_, others)) => others.count += cells.count,
            None => merged.push((model.parts_of(case_block).next().unwrap_or(*block), cells.clone())),
        }
        position
    };
    let positions: Vec<usize> = all.iter().map(&mut position).collect();
    let owners = distribute(model, &merged, ranks);
    positions.into_iter().map(|position| owners[position]).collect()
}

fn distribute(model: &Model, all: &[(BlockId, SubdomainCells)], ranks: usize) -> Vec<u32> {
    let is_free = |&number: &usize| model.is_free(all[number].0);
    let mut cells_of_physics = [0; 2];
    all.iter().for_each(|(block, cells)| cells_of_physics[usize::from(model.is_free(*block))] += cells.count);
    let is_own_set = |block: &Vec<usize>| {
        let cells: usize = block.iter().map(|&number| all[number].1.count).sum();
        let fraction = cells as f64 / cells_of_physics[usize::from(is_free(&block[0]))] as f64;
        block.len() == ranks && fraction >= MAJOR_FRACTION
    };
    let numbers = Vec::from_iter(0..all.len());
    let blocks = numbers.chunk_by(|&a, &b| all[a].0 == all[b].0).map(<[usize]>::to_vec);
    let (mut sets, others): (Vec<_>, Vec<_>) = blocks.partition(is_own_set);
    let others = others.concat();
    let (stokes, darcy): (Vec<usize>, Vec<usize>) = others.iter().copied().partition(is_free);
    let divides_evenly =
        |count: usize| count >= 2 * SUBDOMAINS_PER_CORE * ranks || count.is_multiple_of(ranks);
    let by_physics = divides_evenly(stokes.len()) && divides_evenly(darcy.len());
    sets.extend(if by_physics { vec![stokes, darcy] } else { vec![others] });

    // The free flow is mirrored along the axis that separates it from the porous medium. The subdomains on the
    // two sides of their interface then tend to get the same rank.
    let mirror_axis = by_physics.then(|| separating_axis(model, all)).flatten();
    let centre_and_cost = |number: &usize| {
        let (block, cells) = &all[*number];
        let mut centre = cells.centre;
        if let Some(axis) = mirror_axis.filter(|_| is_free(number)) {
            centre[axis] = -centre[axis];
        }
        (centre, cost(model, *block, cells))
    };
    let mut owners = vec![0; all.len()];
    for set in sets {
        // Subdomains on that interface share fewer factors and so cost more. The first bisection avoids that
        // axis, so that both halves get some of them.
        let chosen = assign_ranks(&set.iter().map(centre_and_cost).collect::<Vec<_>>(), ranks, mirror_axis);
        set.iter().zip(chosen).for_each(|(&number, owner)| owners[number] = owner);
    }
    owners
}

/// The axis along which the centres of the free flow and of the porous medium are furthest apart; `None` if one
/// is missing.
fn separating_axis(model: &Model, all: &[(BlockId, SubdomainCells)]) -> Option<usize> {
    let centre = |stokes: bool| {
        let own = || all.iter().filter(move |(block, _)| model.is_free(*block) == stokes);
        let count = Some(own().count() as f64).filter(|&count| count > 0.0)?;
        Some([0, 1, 2].map(|axis| own().map(|(_, cells)| cells.centre[axis]).sum::<f64>() / count))
    };
    let (fluid, porous) = (centre(true)?, centre(false)?);
    let distance = |axis: usize| (fluid[axis] - porous[axis]).abs();
    (0..model.dimension).max_by(|&a, &b| distance(a).total_cmp(&distance(b)))
}

/// An estimate of a subdomain's work, in arbitrary units. One term is for its sparse matrix, and the other for
/// the dense operations on its Schur complement.
fn cost(model: &Model, block: BlockId, cells: &SubdomainCells) -> f64 {
    let (cells, dimension) = (cells.count as f64, model.dimension as f64);
    let unknowns_per_face = if model.is_free(block) { dimension } else { 1.0 };
    let interface_unknowns = 2.0 * dimension * unknowns_per_face * cells.powf(1.0 - 1.0 / dimension);
    unknowns_per_face * unknowns_per_face * cells + interface_unknowns.powi(3) / 5000.0
}

#[cfg(test)]
mod tests {
    use riverbed_case::{Case, Changes};
    use serde_json::json;

    use super::*;
    use crate::driver::Strategy;

    /// Porous layers whose K is not uniform, with that many rows of cells each.
    fn layers(rows: &[usize]) -> Model {
        let layer = |(level, rows): (usize, usize)| {
            json!({ "name": format!("layer-{level}"), "physics": "darcy", "box": [[0, level], [4, level + 1]],
                    "cells": [240, rows], "permeability": "1 + x", "boundary": { "xmin": { "pressure": 0 } } })
        };
        let blocks: Vec<_> = rows.iter().copied().enumerate().map(layer).collect();
        let case =
            Case::from_value(json!({ "viscosity": 1, "blocks": blocks }), "".as_ref(), &Changes::default());
        crate::driver::build_model(case).unwrap()
    }

    #[test]
    fn many_thin_layers_stay_with_their_neighbours() {
        let model = layers(&[2; 100]);
        let all = divide_blocks(&model, &Communicator::serial(), &[[2, 1, 1]; 100]).unwrap();
        assert_eq!(choose_owners(&model, &all, 2), [[0; 100], [1; 100]].concat());
    }

    #[test]
    fn all_ranks_get_equal_parts_of_each_large_layer() {
        let model = layers(&[60, 36, 24]);
        for ranks in [2, 3, 4, 6, 12] {
            let all =
                divide_blocks(&model, &Communicator::serial(), &Strategy::choose(&model, ranks, 1).splits)
                    .unwrap();
            let mut cells = vec![[0; 3]; ranks];
            for ((block, subdomain), owner) in all.iter().zip(choose_owners(&model, &all, ranks)) {
                cells[owner as usize][block.0] += subdomain.count;
            }
            assert_eq!(cells, vec![[60, 36, 24].map(|rows| 240 * rows / ranks); ranks]);
        }
    }
}
