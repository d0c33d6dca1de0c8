//! Two solves at once, each on its own half of the ranks: a pond drains through a liner into sand.
//!
//! ```text
//! pond:         −div σ = 0,  div u = 0,  σ = μ(∇u + ∇uᵀ) − pI,  with p = P on top
//! liner, sand:  u = −(K/μ) ∇p,  div u = 0,                      with p = 0 below
//! ```
//!
//! The flow is uniform and vertical, and layers of thickness dᵢ resist it in series. Through the width W,
//!
//! ```text
//! Q = W P / (μ Σ dᵢ / Kᵢ).
//! ```
//!
//! Run it with `cargo build --release --example ensemble && mpirun -n 4 target/release/examples/ensemble`.

/// Splits the ranks, solves on each group, and compares the leak with the formula.
#[cfg(feature = "mpi")]
pub fn main() -> Result<(), riverbed::Error> {
    use riverbed::mpi::collective::SystemOperation;
    use riverbed::mpi::topology::Color;
    use riverbed::mpi::traits::{Communicator, CommunicatorCollectives};
    use riverbed::{Case, json};

    const VISCOSITY: f64 = 1e-3;
    const PRESSURE: f64 = 1e4;
    const WIDTH: f64 = 4.0;
    const SAND: f64 = 1e-11;
    const LINERS: [f64; 2] = [1e-13, 1e-15];

    let universe = riverbed::mpi::initialize().expect("MPI starts once");
    let world = universe.world();
    let member = world.rank() % 2;
    let group = world.split_by_color(Color::with_value(member)).expect("every rank has a colour");

    let liner = LINERS[member as usize];
    let case = Case::from_json(json!({
        "viscosity": VISCOSITY,
        "blocks": [
            {
                "name": "pond", "physics": "stokes", "box": [[0, 0], [WIDTH, 1]], "cells": [32, 8],
                "boundary": {
                    "xmin": { "symmetry": true }, "xmax": { "symmetry": true }, "ymax": { "pressure": PRESSURE }
                }
            },
            {
                "name": "liner", "physics": "darcy", "box": [[0, -0.5], [WIDTH, 0]], "cells": [20, 4],
                "permeability": liner
            },
            {
                "name": "sand", "physics": "darcy", "box": [[0, -2.5], [WIDTH, -0.5]], "cells": [14, 8],
                "permeability": SAND, "boundary": { "ymin": { "pressure": 0 } }
            }
        ]
    }))?;
    let solution = riverbed::solve_on(&case, &group)?;

    // Every rank of the group knows the fluxes, but only its own cells.
    let leak = solution.flux("pond", "liner").expect("blocks that touch");
    let cells = solution.cells("sand").expect("a block");
    let own_volume: f64 = cells.iter().map(|cell| cell.volume).sum();
    let mut volume = 0.0;
    group.all_reduce_into(&own_volume, &mut volume, SystemOperation::sum());

    let exact = WIDTH * PRESSURE / (VISCOSITY * (0.5 / liner + 2.0 / SAND));
    if group.rank() == 0 {
        println!("K = {liner:e} m², group of {}: leak {leak:.6e} m²/s, exactly {exact:.6e}", group.size());
    }
    assert!((leak / exact - 1.0).abs() < 1e-6);
    assert!((volume - 2.0 * WIDTH).abs() < 1e-12);
    Ok(())
}

/// Says what this build lacks.
#[cfg(not(feature = "mpi"))]
pub fn main() -> Result<(), &'static str> {
    Err("this example needs the feature \"mpi\"")
}
