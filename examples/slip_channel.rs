//! Beavers and Joseph's experiment: water flows along a channel, 0 < y < h, over a porous bed.
//!
//! ```text
//! channel:    −div σ = 0,  div u = 0,  σ = μ(∇u + ∇uᵀ) − pI
//! bed:        u = −(K/μ) ∇p,  div u = 0
//! interface:  u·n and the normal stress are continuous, and u = s ∂u/∂y with s = √K / α
//! ```
//!
//! Under the pressure gradient −G the flow is parallel to the bed, with
//!
//! ```text
//! u(y) = G (h − y) (y + h s / (h + s)) / 2μ,     ∫ u dy = G h³ (h + 4s) / (12μ (h + s)).
//! ```
//!
//! Run it with `cargo run --release --example slip_channel`.

use riverbed::{Case, Error, json};

const VISCOSITY: f64 = 1e-3;
const PERMEABILITY: f64 = 1e-8;
const SLIP: f64 = 0.1;
const GRADIENT: f64 = 0.5;
const LENGTH: f64 = 0.02;
const HEIGHT: f64 = 0.005;
const BED_DEPTH: f64 = 0.01;
const ROWS: u32 = 40;

/// Solves the case, and compares it with the formulas.
pub fn main() -> Result<(), Error> {
    let inlet = GRADIENT * LENGTH;
    let case = Case::from_json(json!({
        "viscosity": VISCOSITY,
        "slip": SLIP,
        "blocks": [
            {
                "name": "channel", "physics": "stokes", "box": [[0, 0], [LENGTH, HEIGHT]], "cells": [16, ROWS],
                "boundary": {
                    "xmin": { "pressure": inlet, "tangential_velocity": 0 },
                    "xmax": { "pressure": 0, "tangential_velocity": 0 }
                }
            },
            {
                "name": "bed", "physics": "darcy", "box": [[0, -BED_DEPTH], [LENGTH, 0]], "cells": [16, 8],
                "permeability": PERMEABILITY,
                "boundary": { "xmin": { "pressure": inlet }, "xmax": { "pressure": 0 } }
            }
        ]
    }))?;
    let solution = riverbed::solve(&case)?;

    let (h, s) = (HEIGHT, PERMEABILITY.sqrt() / SLIP);
    let profile = |y: f64| GRADIENT * (h - y) * (y + h * s / (h + s)) / (2.0 * VISCOSITY);
    let exact_discharge = GRADIENT * h.powi(3) * (h + 4.0 * s) / (12.0 * VISCOSITY * (h + s));
    let exact_seepage = PERMEABILITY / VISCOSITY * GRADIENT * BED_DEPTH;

    let discharge = solution.outflow("channel", "xmax").expect("a side of a block");
    let seepage = solution.outflow("bed", "xmax").expect("a side of a block");
    let exchange = solution.flux("channel", "bed").expect("blocks that touch");
    let cells = solution.cells("channel").expect("a block");
    let errors = cells.iter().map(|cell| (cell.velocity[0] - profile(cell.centre[1])).abs());
    let profile_error = errors.fold(0.0, f64::max) / profile(0.5 * h);
    println!("discharge      {discharge:.5e} m²/s, exactly {exact_discharge:.5e}");
    println!("seepage        {seepage:.5e} m²/s, exactly {exact_seepage:.5e}");
    println!("into the bed   {exchange:.1e} m²/s, exactly 0");
    println!("profile error  {profile_error:.1e} of the speed at mid-height");

    // The scheme is of second order in the channel, and exact for the bed's linear pressure.
    let allowed = 2.0 / f64::from(ROWS).powi(2);
    assert!((discharge / exact_discharge - 1.0).abs() < allowed);
    assert!(profile_error < allowed);
    assert!((seepage / exact_seepage - 1.0).abs() < 1e-6);
    assert!(exchange.abs() < 1e-6 * seepage);
    Ok(())
}
