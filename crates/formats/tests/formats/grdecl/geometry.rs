//! The widths of the cells, and the grids that have none.

use riverbed_formats::Retention;
use riverbed_formats::grdecl::{Deck, Geometry};
use riverbed_formats::window::indices;

use super::{PERMX, along, assert_warns, read_files, small};

const LINES: [&[f64]; 3] = [&[0.0, 10.0, 40.0], &[0.0, 5.0, 7.0], &[2000.0, 2001.0, 2009.0]];

/// A corner-point grid on the [`LINES`]. `plan` moves each pillar, and `depth` each corner of a cell.
fn corner_point(
    plan: impl Fn([f64; 2]) -> [f64; 2],
    depth: impl Fn([usize; 3], [f64; 3]) -> f64,
    more: &str,
) -> Deck {
    let pillar = |[i, j, _]: [usize; 3]| {
        let [x, y] = plan([LINES[0][i], LINES[1][j]]);
        format!("{x} {y} 1000 {x} {y} 3000\n")
    };
    let corner = |corner: [usize; 3]| {
        let point = [0, 1, 2].map(|axis| LINES[axis][corner[axis].div_ceil(2)]);
        format!("{}\n", depth(corner.map(|index| index / 2), point))
    };
    let coord: String = indices(&[0..3, 0..3, 0..1]).map(pillar).collect();
    let zcorn: String = indices(&[0..4, 0..4, 0..4]).map(corner).collect();
    let deck = format!("SPECGRID\n2 2 2 1 F /\nCOORD\n{coord}/\nZCORN\n{zcorn}/\nPERMX\n8*1 /\n{more}");
    read_files(&[("main", &deck)], None, Retention::Discard).unwrap()
}

fn level(_: [usize; 3], [.., z]: [f64; 3]) -> f64 {
    z
}

#[test]
fn each_way_to_give_blocks_has_the_same_widths() {
    for keywords in [
        "DX\n1 2 1 2 1 2 /\nDY\n6*7 /\nDZ\n2*3 4*0.1 /\nTOPS\n2*8325 /",
        "DX\n1 2 /\nDY\n2*7 /\nDZ\n2*3 2*0.1 /\nTOPS\n2*8325 2*8328 2*8328.1 /",
        "DXV\n1 2 /\nDYV\n7 /\nDZV\n3 2*0.1 /\nBOX\n4* 1 1 /\nTOPS\n2*8325 /",
        "EQUALS\nDY 7 /\nDZ 0.1 /\nDZ 3 4* 1 1 /\nTOPS 8325 /\nDX 1 /\n/\nADD\nDX 1 2 2 1 1 1 1 /\n/",
    ] {
        let deck = small(&format!("FIELD\n{PERMX}{keywords}"));
        let widths = [vec![1.0, 2.0], vec![7.0], vec![3.0, 0.1, 0.1]].map(Some);
        let origin = [None, None, Some(8325.0)];
        assert_eq!(
            deck.geometry,
            Geometry { widths, length_unit: Some(0.3048), origin, descending: [false; 2] }
        );
        assert_warns(&deck, &[]);
    }
    assert_eq!(
        small(&format!("{PERMX}DZV\n1 0 2 /")).geometry.widths,
        [None, None, Some(vec![1.0, 0.0, 2.0])]
    );
}

#[test]
fn the_unit_of_length_is_that_of_gridunit_or_of_the_deck() {
    for (keywords, unit) in [
        ("", None),
        ("RUNSPEC", Some(1.0)),
        ("RUNSPEC\nTITLE\nFIELD", Some(1.0)),
        ("LAB", Some(0.01)),
        ("FILEUNIT\nFIELD /", Some(0.3048)),
        ("FIELD\nGRIDUNIT\n'METRES  ' '  ' /", Some(1.0)),
    ] {
        assert_eq!(small(&format!("{keywords}\n{PERMX}")).geometry.length_unit, unit, "{keywords}");
    }
}

#[test]
fn blocks_that_are_not_rectilinear_and_level_are_placed_in_a_warning() {
    for (keywords, warning) in [
        ("DZ\n1 1 2 4 1 1 /", "the thickness of the deck's cell (2, 1, 2) differs"),
        ("DX\n1 2 1 2 3 2 /", "the width along i of the deck's cell (1, 1, 3) differs"),
        ("DZ\n6*1 /\nTOPS\n0 5 /", "a dip or a fault at the deck's cell (2, 1, 1)"),
        ("DZ\n6*1 /\nTOPS\n2*0 2*1 2*3 /", "gap or an overlap above the deck's cell (1, 1, 3)"),
        ("EQUALS\nDZ 1 4* 1 2 /\n/", "the deck's cell (1, 1, 3) has no valid thickness"),
        ("DZ\n6*0 /", "no active cell has a volume"),
        ("DEPTHZ\n5*0 1 /", "the layers dip"),
    ] {
        let deck = small(&format!("{PERMX}{keywords}"));
        assert_warns(&deck, &[warning]);
        assert!(!deck.has_closed_cells);
    }
    let deck = small(&format!("{PERMX}DZ\n1 1 2 4 1 9 /\nACTNUM\n5*1 0 /"));
    assert_eq!(deck.geometry.widths[2], Some(vec![1.0, 3.0, 1.0]));
}

#[test]
fn corner_points_give_widths_whichever_way_they_run() {
    for descending in [[false, false], [false, true], [true, false], [true, true]] {
        let [sx, sy] = descending.map(|descends| if descends { -1.0 } else { 1.0 });
        let deck = corner_point(|[x, y]| [456_000.0 + sx * x, 6_780_000.0 + sy * y], level, "");
        let widths = [vec![10.0, 30.0], vec![5.0, 2.0], vec![1.0, 8.0]].map(Some);
        let origin = [456_000.0 + (sx * 40.0).min(0.0), 6_780_000.0 + (sy * 7.0).min(0.0), 2000.0].map(Some);
        assert_eq!(deck.geometry, Geometry { widths, length_unit: None, origin, descending });
        assert_warns(&deck, &[]);
    }
}

#[test]
fn corner_points_that_are_not_rectilinear_and_level_are_placed_in_a_warning() {
    let throw = |[i, ..]: [usize; 3], [.., z]: [f64; 3]| z + i as f64;
    assert_warns(&corner_point(|point| point, throw, ""), &["a fault at the deck's cell (2, 1, 1)"]);
    assert_warns(&corner_point(|point| point, throw, "EQUALS\nACTNUM 0 2 2 /\n/"), &[]);
    assert_warns(
        &corner_point(|point| point, |_, [x, _, z]| z + 0.1 * x, ""),
        &["dip at the deck's cell (1, 1, 1)"],
    );
    let gap = |[.., k]: [usize; 3], [.., z]: [f64; 3]| z + k as f64;
    assert_warns(
        &corner_point(|point| point, gap, ""),
        &["gap or an overlap above the deck's cell (1, 1, 2)"],
    );
    assert_warns(&corner_point(|point| point, |_, [.., z]| -z, ""), &["ZCORN falls"]);
    assert_warns(&corner_point(|[x, y]| [x + 0.5 * y, y], level, ""), &["(1, 1, 1) is skewed"]);

    let turned = corner_point(|[x, y]| [0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y], level, "");
    assert_warns(&turned, &["36.9°"]);
    assert!((turned.geometry.widths[0].as_ref().unwrap()[1] - 30.0).abs() < 1e-12);
}

#[test]
fn the_volume_of_a_wedge_decides_on_minpv() {
    // Layer 1 thins from 1 at x = 0 to nothing at x = 10. Its cells there hold 25 and 10, and the next hold nothing.
    let wedge = |_, [x, _, z]: [f64; 3]| if z == 2000.0 && x > 0.0 { 2001.0 } else { z };
    for (least, expected) in
        [(0.0, [true, false, true, false]), (24.9, [true, false, false, false]), (25.1, [false; 4])]
    {
        let deck = corner_point(|point| point, wedge, &format!("PORO\n8*1 /\nMINPV\n{least} /"));
        assert!(along(0, &deck)[..4].iter().map(|k| !k.is_nan()).eq(expected), "{least}");
    }
}

#[test]
fn a_fault_between_the_parts_that_are_read_at_a_time_is_found() {
    let deck = "DIMENS\n600 1 2 /\nPERMX\n1200*1 /\nDZV\n1 2 /\nTOPS\n512*0 88*5 /";
    assert_warns(&read_files(&[("main", deck)], None, Retention::Discard).unwrap(), &["(513, 1, 1)"]);
}
