//! The interface operator, which is the Schur complement on the mortar unknowns, formed column by column. CG
//! needs it to be symmetric and positive definite.

use std::path::Path;

use riverbed_case::{Case, Changes};
use riverbed_discretization::{Formulation, Model, Subdomain};
use riverbed_geometry::{Body, divide_grid};
use riverbed_parallel::{Communicator, ThreadPool};
use riverbed_solver::convergence::{Region, Regions};
use riverbed_solver::interface::{InterfaceSolver, Preconditioning};
use riverbed_solver::{MortarId, RegionId};
use serde_json::{Value, json};

use crate::common::*;
use crate::support::base;

fn interface_matrix(case: Value) -> Vec<Vec<f64>> {
    let case = Case::from_value(case, Path::new(""), &Changes::default()).unwrap();
    let model =
        Model::new(&Communicator::serial(), case, &|_, _, _| unreachable!("these cases have no meshes"))
            .unwrap();
    let cells: Vec<_> = (model.bodies.iter().zip(&model.case.blocks))
        .map(|(body, block)| match body {
            Body::Grid(grid) => divide_grid(grid, block.split.unwrap_or([1; 3])),
            Body::Mesh(_) => unreachable!("these cases have no meshes"),
        })
        .collect();
    let mut subdomains = Vec::new();
    for block in model.block_ids() {
        let numbered = cells[block].iter().enumerate();
        subdomains.extend(
            numbered.map(|(index, own)| Subdomain::new(&model, block, own, index == 0, Formulation::Hybrid)),
        );
    }
    let (comm, pool) = (Communicator::serial(), ThreadPool::new(1));
    let regions = Regions {
        regions: vec![
            Region { subdomains_in_series: 1.0, floating_set: None, amplification: 1.0 };
            model.bodies.len()
        ],
        groups: model
            .interface_groups()
            .into_iter()
            .map(|blocks| blocks.map(|block| RegionId(block.0)))
            .collect(),
        of_subdomains: subdomains.iter().map(|subdomain| RegionId(subdomain.block().0)).collect(),
    };
    let (owners, centres) = (vec![0; subdomains.len()], vec![[0.0; 3]; subdomains.len()]);
    let (problem, _) =
        InterfaceSolver::new(&comm, &pool, &owners, (&subdomains, &centres), regions, Preconditioning::None)
            .unwrap();
    let column = |&(unknown, _): &(MortarId, f64)| {
        problem.multiply(|id| f64::from(id == unknown)).into_iter().map(|(_, entry)| entry).collect()
    };
    problem.multiply(|_| 0.0).iter().map(column).collect()
}

/// A symmetric matrix is positive definite if and only if Gaussian elimination without pivoting meets only
/// positive pivots.
fn assert_symmetric_and_positive_definite(mut matrix: Vec<Vec<f64>>) {
    let size = matrix.len();
    assert!(size > 1);
    for (i, j) in (0..size).flat_map(|i| (0..i).map(move |j| (i, j))) {
        assert_near(matrix[i][j], matrix[j][i], 1e-12 * (matrix[i][i] * matrix[j][j]).sqrt());
    }
    for k in 0..size {
        let row = matrix[k].clone();
        assert!(row[k] > 0.0, "pivot {k} is {:e}", row[k]);
        for i in k + 1..size {
            (k..size).for_each(|j| matrix[i][j] -= row[i] / row[k] * row[j]);
        }
    }
}

#[test]
fn it_is_symmetric_positive_definite_with_each_kind_of_mortar() {
    for (degree, continuous, cells) in [(0, None, 6), (1, Some(true), 5), (1, Some(false), 3)] {
        let mortar = json!({ "between": ["river", "bed"], "degree": degree, "continuous": continuous, "cells": [cells] });
        let matrix = interface_matrix(with(base(), [("interfaces", json!([mortar]))]));
        assert_eq!(matrix.len(), 6);
        assert_symmetric_and_positive_definite(matrix);
    }
}

#[test]
fn it_is_symmetric_positive_definite_with_floating_subdomains_on_graded_grids() {
    let changes = [
        ("blocks.0.cells", json!([{ "cells": 9, "ratio": 3 }, { "cells": 6, "ratio": 5 }])),
        ("blocks.0.split", json!([3, 3])),
        ("blocks.1.split", json!([3, 2])),
        ("blocks.1.permeability", json!([[2, "x"], ["x", 1]])),
    ];
    assert_symmetric_and_positive_definite(interface_matrix(with(base(), changes)));
}

#[test]
fn it_is_symmetric_positive_definite_in_3d() {
    let splits = [("blocks.0.split", json!([2, 2, 1])), ("blocks.1.split", json!([2, 1, 2]))];
    assert_symmetric_and_positive_definite(interface_matrix(with(fixture("slip-3d"), splits)));
}
