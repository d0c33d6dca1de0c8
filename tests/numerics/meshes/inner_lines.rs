//! Conditions on named lines and surfaces inside a mesh.

use serde_json::json;
use tempfile::TempDir;

use super::lattice::{distorted, lattice};
use super::writer::*;
use super::*;
use crate::dice::Dice;
use crate::support::number;

/// (0, 3) × (0, 3) in unit squares, with a `ditch` on x = 1 in those rows.
fn field(rows: &[f64]) -> Writer {
    let mut mesh = Writer::default();
    (0..9).for_each(|n| mesh.add_rectangle([n % 3, n / 3].map(f64::from), [1.0; 2]));
    rows.iter().for_each(|&y| mesh.add_to((1, "ditch"), LINE, &[[1.0, y, 0.0], [1.0, y + 1.0, 0.0]]));
    mesh.shuffled(&mut Dice(1))
}

#[test]
fn a_ditch_feeds_both_sides_at_any_refinement() {
    for level in ["0", "2"] {
        let run = run_case("inner-line", &["--refine", level]);
        for (name, flow) in [("xmin", 1.0), ("xmax", 1.0), ("ditch", -2.0)] {
            assert_relative(number(&run.summary(), &format!("blocks.soil.outflow.{name}")), flow, 1e-9);
        }
        assert_says(&run.log(), &["\"ditch\" is an inner line, as at (1, 0.5)"]);
        assert!(!run.log().contains("warning"), "{}", run.log());
    }
}

#[test]
fn an_inner_line_without_a_condition_has_no_effect() {
    let folder = TempDir::new().unwrap();
    let case = along_x(&field(&[0.0, 1.0, 2.0]).save(&folder));
    assert_cells(&solve(&case), "rock", 1e-9, |[x, ..]| (1.0 - x / 3.0, [1.0 / 3.0, 0.0, 0.0]));
}

/// Both ends of the one edge are tips of the wall, so its two sides have the same nodes. It lies across a flow along x,
/// and does not disturb one along y.
#[test]
fn a_wall_of_one_edge_stays_closed_when_it_is_refined_and_split() {
    let folder = TempDir::new().unwrap();
    let mesh = field(&[1.0]);
    assert_relative(boundary_area(&read(mesh.text().as_bytes(), &["ditch"]).0.refined()), 14.0, 1e-12);
    let wall = [("blocks.0.boundary.ditch", json!({ "outflow": 0 })), ("blocks.0.refinements", json!(2))];
    let across = with(along_x(&mesh.save(&folder)), wall);
    let flows = [1, 5].map(|split| {
        solve(&with(across.clone(), [("blocks.0.split", json!(split))])).outflow("rock", "xmax").unwrap()
    });
    // Closing the whole row leaves 2/3, and no wall gives 1.
    assert!(flows[0] > 2.0 / 3.0 && flows[0] < 0.95, "{flows:?}");
    assert_relative(flows[1], flows[0], 1e-8);

    let sides = json!({ "ymin": { "pressure": 3 }, "ymax": { "pressure": 0 }, "ditch": { "outflow": 0 } });
    let along = with(across, [("blocks.0.boundary", sides)]);
    assert_cells(&solve(&along), "rock", 1e-8, |[_, y, _]| (3.0 - y, [0.0, 1.0, 0.0]));
}

/// The drain at x = 1 has an area of 4, and lies 1 and 2 from the ends.
#[test]
fn a_drain_of_quadrilaterals_takes_water_from_both_sides() {
    let (folder, dice) = (TempDir::new().unwrap(), &mut Dice(3));
    // With a count of 1 along x, no node leaves its plane.
    let mesh = distorted(lattice([3, 2, 2], true, dice), [1, 2, 2], 0.2, dice);
    assert_relative(boundary_area(&read(mesh.text().as_bytes(), &["drain"]).0), 32.0 + 8.0, 1e-12);
    let sides = json!({ "inlet": { "pressure": 1 }, "xmax": { "pressure": 1 }, "drain": { "pressure": 0 } });
    let case = with(on_mesh(&mesh.save(&folder), sides), [("blocks.0.split", json!(4))]);
    let ranks = if cfg!(feature = "mpi") { 3 } else { 1 };
    let summary = Run::of(&case, ranks, &["--refine", "1"]).summary();
    for (name, flow) in [("inlet", -4.0), ("xmax", -2.0), ("drain", 6.0)] {
        assert_relative(number(&summary, &format!("blocks.rock.outflow.{name}")), flow, 1e-8);
    }
}

#[test]
fn a_name_that_is_partly_inside_holds_on_the_boundary_and_says_so() {
    let (mut mesh, folder) = (Writer::default(), TempDir::new().unwrap());
    for x in [0.0, 1.0] {
        mesh.add_rectangle([x, 0.0], [1.0; 2]);
        mesh.add_to((1, "banks"), LINE, &[[x, 0.0, 0.0], [x, 1.0, 0.0]]);
    }
    let case = on_mesh(&mesh.save(&folder), json!({ "banks": { "pressure": 1 }, "xmax": { "pressure": 0 } }));
    let run = Run::of(&case, 1, &[]);
    assert_relative(number(&run.summary(), "blocks.rock.outflow.xmax"), 0.5, 1e-10);
    assert_says(&run.log(), &["warning", "a part of \"banks\" is an inner line, as at (1, 0.5)"]);
}

/// Each side has a resistance of 1, and the lining adds 1/3.
#[test]
fn a_ditch_takes_a_conductance_or_a_flow_rate() {
    let file = in_project("tests/numerics/cases/meshes/inner-line.msh");
    for (ditch, far_pressure, flows) in [
        (json!({ "pressure": 1, "conductance": 3 }), 0, [0.75, 0.75]),
        (json!({ "flow_rate": -3 }), 1, [2.0, 1.0]),
    ] {
        let sides =
            json!({ "ditch": ditch, "xmin": { "pressure": 0 }, "xmax": { "pressure": far_pressure } });
        let solution = solve(&on_mesh(&file, sides));
        for (side, flow) in ["xmin", "xmax"].into_iter().zip(flows) {
            assert_relative(solution.outflow("rock", side).unwrap(), flow, 1e-9);
        }
    }
}

#[test]
fn a_condition_on_a_part_of_an_inner_line_says_that_the_rest_is_closed() {
    let folder = TempDir::new().unwrap();
    let ditch = json!([{ "pressure": 1, "where": "y < 1" }]);
    let case = with(along_x(&field(&[0.0, 1.0]).save(&folder)), [("blocks.0.boundary.ditch", ditch)]);
    let run = Run::of(&case, 1, &[]);
    run.summary();
    assert_says(&run.log(), &["warning", "opened along all of \"ditch\""]);
}
