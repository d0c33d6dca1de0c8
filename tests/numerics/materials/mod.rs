//! Blocks with materials.

mod command;
mod equivalence;
mod forces;
mod openings;
mod pores;
mod references;

use std::path::Path;

use serde_json::{Value, json};

/// The `image` of a raw file with these labels, x fastest.
fn raw_image(folder: &Path, labels: &[u8], shape: &[usize], voxel: Value) -> Value {
    let file = folder.join("image.raw");
    std::fs::write(&file, labels).unwrap();
    json!({ "file": file, "shape": shape, "voxel": voxel })
}

/// A 2D sample with cells of 1 mm, whose picture has the highest row first: `.` is free, `:` porous and `#` solid.
fn sketch(folder: &Path, picture: &[&str]) -> Value {
    let labels: Vec<u8> = picture.iter().rev().flat_map(|row| row.bytes()).collect();
    let materials = [
        json!({ "name": "pore", "physics": "stokes", "labels": [b'.'] }),
        json!({ "name": "clay", "physics": "darcy", "labels": [b':'], "permeability": 1e-15, "porosity": 0.25 }),
    ];
    let materials: Vec<_> =
        materials.into_iter().zip(b".:").filter(|own| labels.contains(own.1)).map(|own| own.0).collect();
    json!({ "viscosity": 1e-3, "blocks": [{
        "name": "grain", "physics": "solid", "materials": materials,
        "image": raw_image(folder, &labels, &[picture[0].len(), picture.len()], json!(1e-3)),
        "boundary": { "xmin": { "pressure": 1, "tangential_velocity": 0 }, "xmax": { "pressure": 0, "tangential_velocity": 0 } }
    }] })
}
