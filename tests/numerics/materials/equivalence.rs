//! Random images have the flow of the same cells entered as one block with cut-outs for each material.

use std::collections::HashMap;
use std::path::Path;

use riverbed::Cell;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::raw_image;
use crate::common::*;
use crate::dice::{Dice, seeds};
use crate::multigrid::by;
use crate::support::{Run, has_multigrid, number};

/// A random image. Label 0 is solid, and label n has the n-th material.
struct Sample {
    shape: Vec<usize>,
    voxel: Vec<f64>,
    labels: Vec<u8>,
    materials: Vec<Value>,
    /// What both cases have at the top level, and in each block.
    common: [Value; 2],
    is_periodic: bool,
}

impl Sample {
    fn new(seed: u64) -> Self {
        let dice = &mut Dice(seed);
        let (dimension, size) = (dice.between(2, 3), dice.magnitude(1e-6, 1.0));
        let shape: Vec<usize> =
            (0..dimension).map(|_| dice.between(3, if dimension == 2 { 24 } else { 8 })).collect();
        let voxel: Vec<f64> = (0..dimension).map(|_| size * dice.pick(&[1.0, 1.0, 0.5, 4.0])).collect();
        let mut porous = |name: &str, physics: &str| {
            let k = size * size * dice.magnitude(1e-8, 1.0);
            let permeability = dice.pick(&[
                json!(k),
                json!(&[k, 3.0 * k, 0.1 * k][..dimension]),
                json!(format!("{k:e} * (1 + y / {size:e})")),
            ]);
            let scheme = (physics == "darcy").then(|| dice.pick(&["rt0-lumped", "rt0-lumped", "rt0"]));
            json!({ "name": name, "physics": physics, "permeability": permeability, "scheme": scheme })
        };
        let mut materials =
            vec![porous("pore", "brinkman"), porous("clay", "darcy"), porous("silt", "darcy")];
        if dice.percent(75) {
            materials[0] = json!({ "name": "pore", "physics": "stokes" });
        }
        materials.truncate(dice.between(2, 3));
        let palette: Vec<u8> = [0, 1].into_iter().chain(1..=materials.len() as u8).collect();
        let mut labels = vec![1];
        for _ in 1..shape.iter().product() {
            labels.push(if dice.percent(40) { labels[labels.len() - 1] } else { dice.pick(&palette) });
        }
        // Every material is present, and a solid holds the fluid.
        labels[..=materials.len()].iter_mut().zip(0..).for_each(|(label, own)| *label = own);
        let is_periodic = dice.percent(40);
        let periodic = &["x", "y", "z"][..if is_periodic { dice.between(1, dimension) } else { 0 }];
        let force =
            (is_periodic || dice.percent(30)).then(|| [1.0 / size, 0.3 / size, 0.0][..dimension].to_vec());
        let top = json!({ "viscosity": 1e-3, "slip": dice.pick(&[1.0, 0.1]), "periodic": periodic, "solver": { "tolerance": 1e-10 } });
        Self { shape, voxel, labels, materials, common: [top, json!({ "force": force })], is_periodic }
    }

    fn case(&self, blocks: impl Iterator<Item = Value>) -> Value {
        let blocks = blocks.map(|block| with(block, [("force", self.common[1]["force"].clone())]));
        with(self.common[0].clone(), [("blocks", blocks.collect()), ("output.fields", json!(false))])
    }

    fn condition(&self, side: &str, is_free: bool) -> Value {
        match self.is_periodic {
            true => Value::Null,
            false => {
                json!({ "pressure": u8::from(side == "xmin"), "tangential_velocity": is_free.then_some(0) })
            }
        }
    }

    fn as_image(&self, folder: &Path) -> Value {
        let materials = self
            .materials
            .iter()
            .zip(1..)
            .map(|(own, label)| with(own.clone(), [("labels", json!([label]))]));
        self.case(
            [json!({
                "name": "rock", "physics": "solid", "materials": materials.collect::<Value>(),
                "image": raw_image(folder, &self.labels, &self.shape, json!(self.voxel)),
                "boundary": { "xmin": self.condition("xmin", true), "xmax": self.condition("xmax", true) }
            })]
            .into_iter(),
        )
    }

    fn as_blocks(&self) -> Value {
        let index =
            |cell: usize, axis: usize| cell / self.shape[..axis].iter().product::<usize>() % self.shape[axis];
        let corner = |at: &dyn Fn(usize) -> usize| {
            Vec::from_iter((0..self.shape.len()).map(|axis| at(axis) as f64 * self.voxel[axis]))
        };
        self.case(self.materials.iter().zip(1..).map(|(material, label)| {
            let (own, others): (Vec<usize>, Vec<usize>) =
                (0..self.labels.len()).partition(|&cell| self.labels[cell] == label);
            let exclude =
                others.iter().map(|&cell| json!([0, 1].map(|step| corner(&|axis| index(cell, axis) + step))));
            let mut block = with(
                material.clone(),
                [
                    ("box", json!([corner(&|_| 0), corner(&|axis| self.shape[axis])])),
                    ("cells", json!(self.shape)),
                    ("exclude", exclude.collect()),
                ],
            );
            for (side, layer) in [("xmin", 0), ("xmax", self.shape[0] - 1)] {
                if own.iter().any(|&cell| index(cell, 0) == layer) {
                    block["boundary"][side] = self.condition(side, material["physics"] != "darcy");
                }
            }
            block
        }))
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.materials.iter().map(|material| material["name"].as_str().unwrap())
    }

    fn key(&self, cell: &Cell) -> Vec<usize> {
        self.voxel.iter().zip(cell.centre).map(|(size, x)| (x / size) as usize).collect()
    }
}

fn methods() -> &'static [&'static str] {
    if has_multigrid() { &["cg", "multigrid"] } else { &["cg"] }
}

#[test]
fn every_cell_of_an_image_has_the_flow_of_blocks_with_cut_outs() {
    for seed in seeds(0..40) {
        let (sample, folder) = (Sample::new(seed), TempDir::new().unwrap());
        let (expected, image) = (solve(&by("cg", &sample.as_blocks())), sample.as_image(folder.path()));
        let all = || sample.names().flat_map(|name| expected.cells(name).unwrap());
        let pressure = all().map(|cell| cell.pressure.abs()).fold(0.0, f64::max);
        let largest = |cells: &[Cell]| {
            cells.iter().flat_map(|cell| &cell.outflows).fold(0.0, |most: f64, flux| most.max(flux.abs()))
        };
        let solution = solve(&by("cg", &image));
        let found: HashMap<_, _> =
            solution.cells("rock").unwrap().iter().map(|cell| (sample.key(cell), cell)).collect();
        assert_eq!(found.len(), all().count());
        // Free flow and porous flow are each compared with their own largest flux, unless that is far below any seepage.
        let at_rest = 1e-12 * sample.voxel.iter().product::<f64>() / 1e-3;
        let of_physics = |name: &str| if name == "pore" { &["pore"][..] } else { &["clay", "silt"] };
        for name in sample.names() {
            let flux = of_physics(name)
                .iter()
                .filter_map(|own| expected.cells(own))
                .map(largest)
                .fold(at_rest, f64::max);
            for cell in expected.cells(name).unwrap() {
                let other = found[&sample.key(cell)];
                let same_fluxes =
                    cell.outflows.iter().zip(&other.outflows).all(|(a, b)| (a - b).abs() <= 1e-6 * flux);
                assert!(
                    same_fluxes && (cell.pressure - other.pressure).abs() <= 1e-6 * pressure,
                    "seed {seed}: {other:?} is not {cell:?}"
                );
            }
        }
    }
}

#[test]
fn both_methods_find_that_flow_on_any_ranks() {
    let ranks: &[usize] = if cfg!(feature = "mpi") { &[1, 2, 5] } else { &[1] };
    for seed in seeds(0..8) {
        let (sample, folder) = (Sample::new(seed), TempDir::new().unwrap());
        let (expected, image) = (solve(&by("cg", &sample.as_blocks())), sample.as_image(folder.path()));
        let outflow: f64 = sample.names().map(|name| expected.outflow(name, "xmax").unwrap()).sum();
        let pressure = sample
            .names()
            .flat_map(|name| expected.cells(name).unwrap())
            .fold(0.0, |most: f64, cell| most.max(cell.pressure.abs()));
        let exchange = expected.summary()["interfaces"]
            .as_array()
            .unwrap()
            .iter()
            .find(|own| own["between"] == json!(["pore", "clay"]))
            .cloned()
            .unwrap();
        for (method, &ranks) in
            methods().iter().flat_map(|method| ranks.iter().map(move |ranks| (method, ranks)))
        {
            println!("seed {seed} by {method} on {ranks} ranks");
            let found = Run::of(&by(method, &image), ranks, &[]).summary();
            assert_relative(number(&found, "blocks.rock.outflow.xmax"), outflow, 1e-6);
            for name in sample.names() {
                let mean = number(&found, &format!("blocks.rock.materials.{name}.mean_pressure"));
                assert_near(mean, expected.mean_pressure(name).unwrap(), 1e-6 * pressure);
            }
            assert_eq!(found["interfaces"][0]["between"], exchange["between"]);
            for key in ["forward", "backward"] {
                assert_relative(number(&found["interfaces"][0], key), number(&exchange, key), 1e-6);
            }
        }
    }
}

/// A reservoir, a river and a meshed aquifer beside a sample with all kinds of cell, on grids that do not match.
#[test]
fn an_image_couples_to_other_blocks_as_blocks_with_cut_outs_do() {
    let samples =
        seeds(0..60).map(Sample::new).filter(|sample| !sample.is_periodic && sample.materials.len() == 2);
    for (sample, turn) in samples.take(10).zip(0..) {
        let folder = TempDir::new().unwrap();
        let size: Vec<f64> =
            sample.shape.iter().zip(&sample.voxel).map(|(&count, size)| count as f64 * size).collect();
        let (mut low, mut high) = (vec![0.0; size.len()], size.clone());
        (low[1], high[1]) = (size[1], 2.0 * size[1]);
        let cells: Vec<usize> = sample.shape.iter().map(|count| count + turn % 2).collect();
        let mut cover = json!({ "name": "cover", "physics": "stokes", "box": [low, high], "cells": cells, "boundary": { "ymax": { "pressure": 2 } } });
        if turn % 3 > 0 {
            cover = with(
                cover,
                [("physics", json!("darcy")), ("permeability", json!(1e-3 * sample.voxel[0].powi(2)))],
            );
        }
        if turn % 3 == 2 {
            triangulate(&mut cover, folder.path());
        }
        let [mut image, mut parts] = [sample.as_image(folder.path()), sample.as_blocks()];
        [&mut image, &mut parts].into_iter().for_each(|case| blocks(case).push(cover.clone()));
        let expected = solve(&by("cg", &parts));
        let inflow: f64 = sample.names().filter_map(|name| expected.flux("cover", name)).sum();
        for method in methods() {
            let found = Run::of(&by(method, &image), 1, &[]).summary();
            assert_relative(-number(&found, "interfaces.0.flux"), inflow, 1e-6);
            assert_relative(
                number(&found, "blocks.cover.mean_pressure"),
                expected.mean_pressure("cover").unwrap(),
                1e-6,
            );
        }
    }
}
