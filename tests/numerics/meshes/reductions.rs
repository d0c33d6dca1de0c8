//! Elements of higher order, and 2D meshes in vertical planes.

use serde_json::json;
use tempfile::TempDir;

use super::writer::*;
use super::*;
use crate::support::number;

fn saved_by_gmsh(name: &str) -> std::path::PathBuf {
    in_project(&format!("crates/mesh/tests/meshes/{name}.msh"))
}

/// The box (0, 3) × (0, 1)² in all four kinds of solid.
#[test]
fn solids_of_any_order_give_the_cells_of_the_first() {
    let read_file = |name: &str| read(&std::fs::read(saved_by_gmsh(name)).unwrap(), &[]);
    let cells = read_file("hybrid_v22_text").0.cell_count();
    for name in ["hybrid_order2_v41_text", "hybrid_order2_v22_binary", "hybrid_order3_v41_binary"] {
        let (mesh, remarks) = read_file(name);
        assert_eq!((mesh.cell_count(), remarks.warnings), (cells, Vec::new()), "{name}");
        assert_says(&remarks.notes.concat(), &["reduced to their corners", "straight"]);
        let case =
            on_mesh(&saved_by_gmsh(name), json!({ "inlet": { "pressure": 3 }, "outlet": { "pressure": 0 } }));
        assert_cells(&solve(&case), "rock", 1e-9, |[x, ..]| (3.0 - x, [1.0, 0.0, 0.0]));
    }
}

/// The disc becomes a regular hexagon, whose edges lie 1 − cos 30° = 0.134 inside the circle.
#[test]
fn straightened_edges_are_reported() {
    let (mesh, remarks) = read(&std::fs::read(saved_by_gmsh("disc_v22_text")).unwrap(), &[]);
    assert_relative(volume(&mesh), 1.5 * 3_f64.sqrt(), 1e-9);
    assert_says(&remarks.warnings.concat(), &["order 2", "curved edges by up to 1.34e-1, at ("]);
}

#[test]
fn nodes_on_edges_are_found_among_tags_with_gaps() {
    let nodes = "6\n70 0 0 0\n60 2 0 0\n50 0 2 0\n40 1 0 0\n30 1.5 1.5 0\n20 0 1 0";
    let text = format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{nodes}\n$EndNodes\n$Elements\n1\n8 9 0 70 60 50 40 30 20\n$EndElements\n"
    );
    assert_says(&read(text.as_bytes(), &[]).1.warnings[0], &["7.07e-1, at (1.5, 1.5) in element 8"]);
}

#[test]
fn a_mesh_in_the_x_z_plane_has_its_z_as_y() {
    let run = run_case("vertical-plane", &[]);
    assert_relative(number(&run.summary(), "blocks.rock.outflow.xmax"), 0.5, 1e-10);
    assert_says(&run.log(), &["x-z plane", "z has become y"]);
}

#[test]
fn a_mesh_in_the_y_z_plane_has_its_y_as_x() {
    let (mut mesh, folder) = (Writer::default(), TempDir::new().unwrap());
    mesh.add_rectangle([0.0; 2], [4.0, 1.0]);
    let mesh = mesh.moved(|[y, z, _]| [UTM[0], UTM[1] + y, UTM[2] + z]);
    assert_says(&mesh.read().1.warnings[0], &["y has become x and its z has become y"]);
    assert_relative(solve(&along_x(&mesh.save(&folder))).outflow("rock", "xmax").unwrap(), 0.25, 1e-8);
}

#[test]
fn a_case_that_speaks_of_z_in_a_vertical_mesh_is_told_what_to_write() {
    let case = along_x(&in_project("tests/numerics/cases/meshes/vertical-plane.msh"));
    for (key, value, words) in [
        ("blocks.0.boundary.zmax", json!({ "pressure": 0 }), ["boundary.zmax", "write \"ymax\""]),
        ("blocks.0.boundary.xmin.pressure", json!("if(z > 0.5, 1, 0)"), ["xmin.pressure", "write y for z"]),
        ("blocks.0.permeability", json!([1, 1, 0.1]), ["permeability", "two values"]),
        ("blocks.0.force", json!([0, 0, -1]), ["force", "two values"]),
    ] {
        assert_refused(&with(case.clone(), [(key, value)]), &words);
    }
}
