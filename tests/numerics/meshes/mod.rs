//! Darcy flow on Gmsh meshes.

mod hanging_nodes;
mod inner_lines;
mod lattice;
mod messages;
mod reductions;
mod solids;
mod writer;

use std::path::Path;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::*;
use crate::support::{Run, data};

/// Runs a case of the folder `cases/meshes`.
fn run_case(name: &str, arguments: &[&str]) -> Run {
    Run::of_file(&in_project(&format!("tests/numerics/cases/meshes/{name}.json")), 1, arguments)
}

#[track_caller]
fn assert_says(text: &str, words: &[&str]) {
    words.iter().for_each(|word| assert!(text.contains(word), "no {word:?} in: {text}"));
}

/// Pressure 1 at xmin, and 0 at xmax.
fn along_x(file: &Path) -> Value {
    on_mesh(file, json!({ "xmin": { "pressure": 1 }, "xmax": { "pressure": 0 } }))
}

fn on_mesh(file: &Path, boundary: Value) -> Value {
    json!({
        "viscosity": 1, "solver": { "tolerance": 1e-11 },
        "blocks": [{ "name": "rock", "physics": "darcy", "mesh": file, "permeability": 1, "boundary": boundary }]
    })
}

/// Prescribes p = x + 2y + 3z on the bounding box, with a full tensor K.
fn linear_pressure(file: &Path, axes: usize) -> Value {
    let pressure = ["x", "2*y", "3*z"][..axes].join(" + ");
    let boundary = SIDES[..2 * axes].iter().map(|&side| (side, json!({ "pressure": pressure }))).collect();
    let tensor = [[2, 1, 0], [1, 3, 1], [0, 1, 4]].map(|row| row[..axes].to_vec());
    with(on_mesh(file, boundary), [("blocks.0.permeability", json!(tensor[..axes]))])
}

fn assert_linear_pressure(case: &Value, velocity: [f64; 3]) {
    for split in [1, 4] {
        let solution = solve(&with(case.clone(), [("blocks.0.split", json!(split))]));
        assert_cells(&solution, "rock", 1e-8, |[x, y, z]| (x + 2.0 * y + 3.0 * z, velocity));
    }
}

#[test]
fn distorted_quadrilaterals_and_triangles_of_both_orientations_carry_a_linear_pressure() {
    let nodes = ["0 0", "0.4 0", "1 0", "0 0.6", "0.7 0.3", "1 0.5", "0 1", "0.5 1", "1 1"];
    let elements = ["3 0 1 2 5 4", "3 0 2 5 6 3", "3 0 4 5 8 7", "2 0 5 6 9", "2 0 5 8 9"];
    let nodes: String = nodes.iter().zip(1..).map(|(node, tag)| format!("{tag} {node} 0\n")).collect();
    let elements: String =
        elements.iter().zip(1..).map(|(element, tag)| format!("{tag} {element}\n")).collect();
    let text = format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n9\n{nodes}$EndNodes\n$Elements\n5\n{elements}$EndElements\n"
    );
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("mixed.msh");
    std::fs::write(&file, text).unwrap();
    assert_linear_pressure(&linear_pressure(&file, 2), [-4.0, -7.0, 0.0]);
}

#[test]
fn the_third_party_meshes_of_boxes_carry_a_linear_pressure() {
    for (name, axes, velocity) in [
        ("v22_ascii_quad_square", 2, [-4.0, -7.0, 0.0]),
        ("v22_ascii_tri_square", 2, [-4.0, -7.0, 0.0]),
        ("v22_binary_tri_physnames", 2, [-4.0, -7.0, 0.0]),
        ("v41_ascii_tet_twocubes", 3, [-4.0, -10.0, -14.0]),
        ("v41_binary_3d_physnames", 3, [-4.0, -10.0, -14.0]),
    ] {
        let Some(file) = data(&format!("meshes/{name}.msh")) else { return };
        assert_linear_pressure(&linear_pressure(&file, axes), velocity);
    }
}

#[test]
fn the_third_party_mesh_around_a_cylinder_carries_a_linear_pressure() {
    let Some(file) = data("meshes/v41_binary_tri_cylinder.msh") else { return };
    let case =
        with(linear_pressure(&file, 2), [("blocks.0.boundary.other", json!({ "pressure": "x + 2*y" }))]);
    assert_linear_pressure(&case, [-4.0, -7.0, 0.0]);
}

/// The triangle's long side has no name and is not on the bounding box.
#[test]
fn the_condition_other_applies_to_the_rest_of_the_boundary() {
    let nodes = "6\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0.5 0 0\n5 0.5 0.5 0\n6 0 0.5 0";
    let elements = "4\n1 2 0 1 4 6\n2 2 0 4 2 5\n3 2 0 6 5 3\n4 2 0 4 5 6";
    let text = format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{nodes}\n$EndNodes\n$Elements\n{elements}\n$EndElements\n"
    );
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("wedge.msh");
    std::fs::write(&file, text).unwrap();
    let prescribed = json!({ "pressure": "x + 2*y" });
    let case = on_mesh(&file, json!({ "xmin": prescribed, "ymin": prescribed, "other": prescribed }));
    assert_linear_pressure(&case, [-1.0, -2.0, 0.0]);
    assert_relative(solve(&case).outflow("rock", "other").unwrap(), -3.0, 1e-10);
}

/// (0, 2) × (0, 1) as Gmsh saved it. The side x = 0 is in the groups `inlet` and `both ends`.
fn strip(variant: &str, inlet: &str) -> Value {
    let file = in_project(&format!("crates/mesh/tests/meshes/strip_{variant}.msh"));
    on_mesh(&file, json!({ inlet: { "pressure": 2 }, "xmax": { "pressure": 0 } }))
}

#[test]
fn a_side_in_two_groups_gives_the_same_flow_in_every_format() {
    // With Gmsh's option SaveAll, a file of version 2.2 has no physical groups.
    let unnamed = ["all_v22_text", "all_v22_binary"].map(|variant| strip(variant, "xmin"));
    let named = ["v22_text", "v22_binary", "v41_text", "v41_binary", "all_v41_text", "all_v41_binary"];
    for case in named.map(|variant| strip(variant, "inlet")).iter().chain(&unnamed) {
        assert_cells(&solve(case), "rock", 1e-10, |[x, ..]| (2.0 - x, [1.0, 0.0, 0.0]));
    }
}

#[test]
fn a_name_that_the_mesh_lacks_is_refused_with_those_it_has() {
    assert_refused(&strip("v41_text", "outlet"), &["boundary.outlet", "\"inlet\"", "\"both ends\""]);
}

#[test]
fn regions_have_their_own_permeability() {
    let permeability = json!({ "regions": { "sand": 3 }, "default": 1 });
    let solution = solve(&with(strip("v41_text", "inlet"), [("blocks.0.permeability", permeability)]));
    assert_relative(solution.outflow("rock", "inlet").unwrap(), -2.0 / (1.0 / 3.0 + 1.0), 1e-10);
}
