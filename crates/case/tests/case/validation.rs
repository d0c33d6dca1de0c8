//! What a case means, and what is refused.

use riverbed_case::{BlockShape, Condition, Preconditioner, check_tensor};
use serde_json::json;

use crate::support::{BASE, assert_close, assert_refused, base, load, load_with, permeability};

#[test]
fn defaults_are_the_documented_ones() {
    let case = load(BASE).unwrap();
    assert_eq!((case.dimension, case.slip, case.weight), (Some(2), 1.0, [0.0; 3]));
    let solver = case.solver;
    assert_eq!((solver.method, solver.preconditioner), (None, Preconditioner::Bddc));
    assert_eq!((solver.tolerance, solver.max_iterations, solver.checkpoint_seconds), (1e-8, 5000, 600.0));
    assert!(case.output.fields);
}

#[test]
fn scalars_may_be_constant_expressions() {
    let set = [r#"constants={"a": 2, "b": "a^3"}"#, "viscosity=1/b", "density=a", r#"gravity=[0, "-b"]"#];
    let case = base(0, &set).unwrap();
    assert_eq!((case.viscosity, case.weight), (0.125, [0.0, -16.0, 0.0]));
    assert_refused(base(0, &[r#"constants={"b": "a", "a": 2}"#]), &["constants.b", "unknown name \"a\""]);
}

#[test]
fn all_mistakes_are_listed_at_once_with_their_lines() {
    let text = BASE
        .replace("viscosity", "viscocity")
        .replace("[8, 4]", "[0, 4], \"permeability\": 1")
        .replace("xmax", "xmxa")
        .replace("darcy", "Darcy");
    let parts = [
        "6 mistakes",
        "case.json:3: viscocity: unknown key \"viscocity\"; did you mean \"viscosity\"?",
        "case.json:9: blocks.river.cells[0]: expected a whole number from 1 to 1000000, found 0",
        "case.json:9: blocks.river.permeability: a Stokes block",
        "case.json:12: blocks.river.boundary.xmxa: unknown side \"xmxa\"; did you mean \"xmax\"?",
        "case.json:17: blocks.bed.physics: unknown value \"Darcy\"; did you mean \"darcy\"?",
    ];
    assert_refused(load(text), &parts);
}

#[test]
fn each_fault_is_named() {
    for (assignment, message) in [
        ("format=2", "format: expected 1"),
        ("viscosity=0", "positive"),
        ("viscosity=x", "must be constant"),
        ("slip=1/0", "must be finite"),
        ("gravity=[0,-9.81]", "density"),
        ("constants.pi=3", "reserved"),
        ("blocks=[]", "1 to 500000 blocks"),
        ("blocks.bed.name=river", "blocks[1].name: duplicate name"),
        ("blocks.bed.box=[[0,0,0],[1,1,1]]", "is 3D, but the first is 2D"),
        ("blocks.bed.box=[[0,1],[1,0.5]]", "from 1 to 0.5 along y"),
        ("blocks.bed.cells=[2.5,1]", "whole number"),
        ("blocks.bed.cells=[1000000,1000000]", "limit is 4000000000"),
        ("blocks.bed.split=[7,1]", "only 6 cells"),
        ("blocks.bed.source=z", "no z in a 2D case"),
        ("blocks.bed.force=[1,2,3]", "a list of 2 values"),
        ("blocks.bed.permeability=null", "\"permeability\" is missing"),
        ("blocks.bed.boundary.zmin.pressure=0", "2D case has no side"),
        ("blocks.bed.boundary.xmin.velocity=[0,0]", "for a Darcy block"),
        ("blocks.bed.boundary.ymin.tangential_velocity=0", "on a Darcy block"),
        ("blocks.bed.boundary.ymin.pressure=exact", "needs the block's \"exact\""),
        ("blocks.river.boundary.xmin.symmetry=true", "exactly one condition"),
        ("blocks.river.boundary.xmin.tangential_velocity=1", "expected 0"),
        ("blocks.river.mesh=a.msh", "only a Darcy block"),
        (r#"interfaces=[{"between":["river","bde"]}]"#, "did you mean \"bed\""),
        (r#"interfaces=[{"between":["river","bed"]},{"between":["bed","river"]}]"#, "interfaces[1].between"),
        (r#"interfaces=[{"between":["river","bed"],"cells":[2,2]}]"#, "one cell count"),
        ("solver.tolerance=2", "between 0 and 1"),
        ("solver.max_iter=2", "did you mean \"max_iterations\""),
        (r#"output.probes=[{"name":"a","at":[0,0]},{"name":"a","at":[1,1]}]"#, "is taken"),
    ] {
        assert_refused(base(0, &[assignment]), &[message]);
    }
    let full = ["blocks.bed.scheme=rt0-lumped", "blocks.bed.permeability=[[2,1],[1,2]]"];
    assert_refused(base(0, &full), &["blocks.bed.scheme", "diagonal"]);
    assert!(base(0, &[full[0], "blocks.bed.permeability=[[2,0],[0,\"1+x\"]]"]).is_ok());
}

#[test]
fn a_constant_permeability_must_be_symmetric_positive_definite() {
    for (value, message) in [
        ("0", "K = 0 is zero"),
        ("-1e-15", "K = -1e-15 is negative"),
        ("sqrt(-1)", "is NaN"),
        ("[1,0]", "zero along y"),
        ("[[1,0.2],[0.3,1]]", "K = [[1, 0.2], [0.3, 1]] is not symmetric"),
        ("[[1,2],[2,1]]", "not positive definite"),
    ] {
        assert_refused(base(0, &[&format!("blocks.bed.permeability={value}")]), &["blocks.bed", message]);
    }
}

#[test]
fn the_tensor_check_has_no_scale() {
    for scale in [1e-200, 1e-25, 1.0, 1e200] {
        // The eigenvalues are 1 + 2c and, twice, 1 − c; those of the leading 2 × 2 part are 1 ± c.
        let k = |c: f64| [[1.0, c, c], [c, 1.0, c], [c, c, 1.0]].map(|row| row.map(|entry| scale * entry));
        assert!(check_tensor(&k(-0.49), 3).is_ok() && check_tensor(&k(0.999), 3).is_ok());
        assert!(check_tensor(&k(-0.51), 2).is_ok());
        assert_refused(check_tensor(&k(-0.51), 3), &["not positive definite"]);
        assert_refused(check_tensor(&k(1.0), 2), &["not positive definite"]);
        assert_refused(check_tensor(&k(f64::NAN), 2), &["NaN"]);
    }
}

#[test]
fn exact_traction_is_the_stress_times_the_outward_normal() {
    let set = [
        "viscosity=3",
        r#"blocks.river.exact={"pressure": "x + y", "velocity": ["x^2 * y", "-x * y^2 + x"]}"#,
        r#"blocks.river.boundary={"xmin": {"traction": "exact"}, "ymax": {"traction": "exact"}}"#,
    ];
    let case = base(0, &set).unwrap();
    // At (2, 1): σxx = 2·3·4 − 3, σyy = −2·3·4 − 3 and σxy = 3 (4 − 1 + 1).
    for (part, expected) in case.blocks[0].boundary.iter().zip([[-21.0, -12.0], [12.0, -27.0]]) {
        let Some(Condition::Traction([x, y, _])) = &part.free else { panic!("{part:?}") };
        assert_close(&[x, y].map(|component| component.at([2.0, 1.0, 0.0])), &expected);
    }
}

#[test]
fn a_mesh_takes_physical_names_and_regions() {
    let block = json!({
        "name": "bed", "physics": "darcy", "mesh": "bed.msh", "split": 4,
        "permeability": { "regions": { "sand": "2 * x", "clay": [1, 3] } },
        "exact": { "pressure": 0, "velocity": [1, 0] },
        "boundary": { "the well": { "outflow": "exact" } }
    });
    let document = json!({ "viscosity": 1, "blocks": [block] });
    assert_refused(load_with(&[], document.clone()), &["blocks.bed.mesh", "no file"]);
    let case = load_with(&[("bed.msh", b"")], document).unwrap();
    let block = &case.blocks[0];
    assert_eq!((case.dimension, block.split), (None, Some([4, 1, 1])));
    assert!(matches!(block.shape, BlockShape::Mesh { refinements: 0, .. }));
    let [part] = &block.boundary[..] else { panic!("{block:?}") };
    assert!(part.side == "the well" && matches!(part.porous, Some(Condition::OutflowOf(_))));

    let k = |regions: &[&str]| {
        permeability(&case, 0).in_mesh_cell([4.0, 0.0, 0.0], regions, [[0.0; 3]; 2], 2).unwrap()
    };
    assert_eq!(permeability(&case, 0).region_names(), ["sand", "clay"]);
    assert_eq!((k(&["clay", "sand"])[1][1], k(&["clay"])[1][1]), (8.0, 3.0));
    assert_refused(check_tensor(&k(&["rock"]), 2), &["no listed region"]);
}
