//! Cells that hold no water.

use super::{PERMX, along, assert_warns, small};

const BLOCKS: &str = "DX\n6*10 /\nDY\n6*10 /\nDZ\n2*1 2*2 2*3 /\nPORO\n6*0.25 /\n";

/// The K of the cells that hold water, which numbers them from 1.
fn active(before: &str, after: &str) -> Vec<usize> {
    let deck = small(&format!("{before}\n{PERMX}{after}\n"));
    let active: Vec<usize> =
        along(0, &deck).into_iter().filter(|k| !k.is_nan()).map(|k| k as usize).collect();
    assert_eq!(deck.has_closed_cells, active.len() < 6);
    assert_warns(&deck, &[]);
    active
}

#[test]
fn a_cell_without_pore_volume_is_closed() {
    for keywords in [
        "ACTNUM\n1 0 2 3* /",
        "EQUALS\nACTNUM 0 /\nACTNUM 1 1 1 /\nACTNUM 1 4* 2 3 /\n/",
        "PORO\n0.2 0 4*0.2 /",
        "NTG\n1 0 4*1 /",
        "MULTPV\n0 5*1 /\nMULTPV\n1 0 4*2 /",
        "EDIT\nMULTIPLY\nMULTPV 0 2 2 1 1 1 1 /\n/",
        "EDIT\nPORV\n1* 0 4* /",
        "PORO\n2*0 4*0.2 /\nEDIT\nEQUALS\nPORV 1 1 1 /\n/",
        "MULTNUM\n1 2 4*1 /\nMULTREGP\n1 0 /\n2 0 /\n1 3 /\n/",
        "DZ\n1 0 4*1 /",
        "PERMX\n1* NaN 4* /",
    ] {
        assert_eq!(active("", keywords), [1, 3, 4, 5, 6], "{keywords}");
    }
    assert_eq!(active("", "MULTPV\n0 5*1 /\nEDIT\nMULTPV\n1 0 4*1 /"), [3, 4, 5, 6]);
    assert_eq!(active(BLOCKS, "ACTNUM\n6*1 /\nMULTPV\n6*2 /").len(), 6);
}

#[test]
fn poro_that_is_left_out_closes_cells_only_in_a_whole_deck() {
    assert_eq!(active("RUNSPEC", "EQUALS\nPORO 0.2 1 1 /\n/"), [1, 3, 5]);
    assert_eq!(active("", "EQUALS\nPORO 0.2 1 1 /\n/").len(), 6);
}

#[test]
fn minpv_is_in_the_decks_unit_of_volume() {
    // The layers' cells have pore volumes of 25, 50 and 75 cubic units, and a barrel is 5.6146 cubic feet.
    assert_eq!(active(BLOCKS, "MINPV\n49 /"), [3, 4, 5, 6]);
    assert_eq!(active(&format!("FIELD\n{BLOCKS}"), "MINPV\n8.9 /"), [3, 4, 5, 6]);
    assert_eq!(active(&format!("FIELD\n{BLOCKS}"), "MINPV\n9 /"), [5, 6]);
    assert_eq!(active(&format!("LAB\n{BLOCKS}"), "MINPV\n51 /\nMINPVV\n1 5* /"), [1, 5, 6]);
    assert_eq!(active(BLOCKS, "GRIDUNIT\nFEET /\nMINPV\n1 /"), [3, 4, 5, 6]);
}

#[test]
fn a_closed_cell_needs_no_k() {
    let k = along(0, &small("ACTNUM\n4*1 2*0 /\nEQUALS\nPERMX 5 4* 1 2 /\n/"));
    assert!(k[..4] == [5.0; 4] && k[4..].iter().all(|k| k.is_nan()));
}

#[test]
fn a_pore_volume_that_would_close_every_cell_is_not_applied() {
    for keywords in ["PORO\n6*0 /", "MULTPV\n6*0 /", &format!("{BLOCKS}MINPV\n100 /")] {
        let deck = small(&format!("{PERMX}ACTNUM\n0 5*1 /\n{keywords}\n"));
        assert!(
            along(0, &deck)[0].is_nan() && along(0, &deck)[1..] == [2.0, 3.0, 4.0, 5.0, 6.0],
            "{keywords}"
        );
        assert_warns(&deck, &["no cell that holds water"]);
    }
}
