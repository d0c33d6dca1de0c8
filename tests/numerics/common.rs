//! Building cases, solving them, and comparing numbers.

use std::path::{Path, PathBuf};

use riverbed::{Case, ErrorKind, Solution};
use riverbed_mesh::generate::simplex_box;
use serde_json::{Value, json};

use crate::support::{Run, has_multigrid, number};

pub const SIDES: [&str; 6] = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A JSON file of the folder `cases` beside this one.
pub fn fixture(name: &str) -> Value {
    let text = std::fs::read(in_project(&format!("tests/numerics/cases/{name}.json"))).unwrap();
    serde_json::from_slice(&text).unwrap()
}

/// The case with a value at each dotted path, such as `blocks.1.permeability`. `null` removes a key.
pub fn with<const N: usize>(mut case: Value, changes: [(&str, Value); N]) -> Value {
    for (path, value) in changes {
        *path.split('.').fold(&mut case, |node, key| match key.parse::<usize>() {
            Ok(index) => &mut node[index],
            Err(_) => &mut node[key],
        }) = value;
    }
    case
}

pub fn blocks(case: &mut Value) -> &mut Vec<Value> {
    case["blocks"].as_array_mut().unwrap()
}

/// The case with one subdomain a block.
pub fn undivided(case: &Value) -> Value {
    let mut case = case.clone();
    for block in blocks(&mut case) {
        block["split"] = json!(vec![1; block["cells"].as_array().unwrap().len()]);
    }
    case
}

/// Replaces a block's uniform grid by triangles or tetrahedra, with their file in `folder`.
pub fn triangulate(block: &mut Value, folder: &Path) {
    let keys = block.as_object_mut().unwrap();
    let corners: [Vec<f64>; 2] = serde_json::from_value(keys.remove("box").unwrap()).unwrap();
    let cells: Vec<usize> = serde_json::from_value(keys.remove("cells").unwrap()).unwrap();
    let bounds = corners.map(|corner| [0, 1, 2].map(|axis| corner.get(axis).copied().unwrap_or(0.0)));
    let file = folder.join(format!("{}.msh", block["name"].as_str().unwrap()));
    std::fs::write(&file, simplex_box(bounds, &cells)).unwrap();
    block["mesh"] = json!(file);
}

pub fn try_solve(case: &Value) -> Result<Solution, riverbed::Error> {
    riverbed::solve(&Case::from_json(case.clone())?)
}

#[track_caller]
pub fn solve(case: &Value) -> Solution {
    match try_solve(case) {
        Ok(solution) => solution,
        Err(error) => panic!("{error}\nin {case}"),
    }
}

/// The solver methods that this build has.
pub fn methods() -> impl Iterator<Item = &'static str> {
    ["cg"].into_iter().chain(has_multigrid().then_some("multigrid"))
}

/// The case's summary by each of them.
#[track_caller]
pub fn by_each_method(case: &Value) -> Vec<Value> {
    methods().map(|method| solve(&with(case.clone(), [("solver.method", json!(method))])).summary()).collect()
}

/// The same for a case of one porous block on a uniform grid: with each scheme, and on a mesh whose file is in `folder`.
#[track_caller]
pub fn in_every_form(case: &Value, folder: &Path) -> Vec<Value> {
    let halves = vec![2; case["blocks"][0]["cells"].as_array().unwrap().len()];
    let lumped =
        with(case.clone(), [("blocks.0.scheme", json!("rt0-lumped")), ("blocks.0.split", json!(halves))]);
    let mut mesh = with(case.clone(), [("blocks.0.split", json!(3))]);
    triangulate(&mut mesh["blocks"][0], folder);
    [case, &lumped, &mesh].into_iter().flat_map(by_each_method).collect()
}

/// The summary of the program's run on a grid that is refined `level` times.
pub fn refined(case: &Value, level: usize) -> Value {
    Run::of(case, 1, &["--refine", &level.to_string(), "--set", "output.fields=false"]).summary()
}

/// Asserts that the case is bad input, with all these words in the message.
#[track_caller]
pub fn assert_refused(case: &Value, words: &[&str]) {
    let Err(error) = try_solve(case) else { panic!("{case} is accepted") };
    assert_eq!(error.kind(), ErrorKind::Input, "{error}");
    for word in words {
        assert!(error.to_string().contains(word), "no {word:?} in: {error}");
    }
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, distance: f64) {
    assert!((found - expected).abs() <= distance, "{found:e} is not within {distance:e} of {expected:e}");
}

#[track_caller]
pub fn assert_relative(found: f64, expected: f64, fraction: f64) {
    assert_near(found, expected, fraction * expected.abs());
}

/// Asserts that each cell of a block has the pressure and velocity that `exact` gives at its centre.
#[track_caller]
pub fn assert_cells(
    solution: &Solution,
    block: &str,
    distance: f64,
    exact: impl Fn([f64; 3]) -> (f64, [f64; 3]),
) {
    let cells = solution.cells(block).unwrap();
    assert!(!cells.is_empty());
    for cell in cells {
        let (pressure, velocity) = exact(cell.centre);
        let near = |found: f64, expected: f64| (found - expected).abs() <= distance;
        assert!(
            near(cell.pressure, pressure) && (0..3).all(|axis| near(cell.velocity[axis], velocity[axis])),
            "{block}: expected p = {pressure} and u = {velocity:?} in {cell:?}"
        );
    }
}

/// Asserts that the error at each path falls at that order or faster from one summary to the next.
#[track_caller]
pub fn assert_order(summaries: &[Value], paths: &[&str], order: f64) {
    assert!(summaries.len() > 1);
    for path in paths {
        for pair in summaries.windows(2) {
            let [coarse, fine] = [&pair[0], &pair[1]].map(|summary| number(summary, path));
            let rate = (coarse / fine).log2();
            assert!(rate >= order, "{path} goes from {coarse:.3e} to {fine:.3e}, at the rate {rate:.2}");
        }
    }
}

/// The errors of a case with the blocks `fluid` and `porous`, in the order of the paper's tables.
pub const ERRORS: [&str; 5] = [
    "blocks.porous.errors.pressure",
    "blocks.porous.errors.velocity",
    "blocks.fluid.errors.pressure",
    "blocks.fluid.errors.velocity",
    "interfaces.0.errors.mortar",
];

/// The same errors, integrated with the midpoint rule.
pub const MIDPOINT_ERRORS: [&str; 5] = [
    "blocks.porous.errors.pressure_midpoint",
    "blocks.porous.errors.velocity_midpoint",
    "blocks.fluid.errors.pressure_midpoint",
    "blocks.fluid.errors.velocity_midpoint",
    "interfaces.0.errors.mortar_midpoint",
];
