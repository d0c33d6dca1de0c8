//! Eclipse decks. Where the grammar leaves room for doubt, the expected values are those of OPM's parser.

mod activity;
mod geometry;
mod includes;

use std::collections::HashMap;

use proptest::prelude::*;
use riverbed_formats::Retention;
use riverbed_formats::grdecl::{self, Deck, GrdeclError};
use riverbed_formats::window::indices;

use crate::support::{assert_refused, seeded, source, text};

/// K = 1 to 6 in the cells of [`small`].
const PERMX: &str = "PERMX\n1 2 3 4 5 6 /\n";
const ONE_TO_SIX: [f64; 6] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];

/// The first of the `files` is the main one.
fn read_files(
    files: &[(&str, &str)],
    shape: Option<[usize; 3]>,
    retention: Retention,
) -> Result<Deck, GrdeclError> {
    let sources: HashMap<_, _> = files.iter().map(|&(name, contents)| (name, source(contents))).collect();
    let mut open = |path: &str| sources.get(path).cloned().ok_or_else(|| format!("there is no file {path}"));
    grdecl::read(sources[files[0].0].clone(), shape, retention, &mut open)
}

fn read(deck: &str) -> Result<Deck, GrdeclError> {
    read_files(&[("main", deck)], Some([3, 3, 2]), Retention::Discard)
}

/// A deck of 2 × 1 × 3 cells.
fn small(deck: &str) -> Deck {
    read_files(&[("main", deck)], Some([2, 1, 3]), Retention::Discard).unwrap()
}

fn along(axis: usize, deck: &Deck) -> Vec<f64> {
    deck.values(&[axis], &deck.shape.map(|count| 0..count)).unwrap().remove(0)
}

/// Asserts K along i after these keywords have followed [`PERMX`], and that nothing is warned of.
#[track_caller]
fn assert_gives(keywords: &str, expected: [f64; 6]) {
    let deck = small(&format!("{PERMX}{keywords}\n"));
    assert_eq!((along(0, &deck), deck.warnings), (expected.to_vec(), Vec::new()), "{keywords}");
}

/// Asserts one warning for each of the `parts`, in their order.
#[track_caller]
fn assert_warns(deck: &Deck, parts: &[&str]) {
    let warnings = &deck.warnings;
    let is_complete = warnings.iter().zip(parts).all(|(warning, part)| warning.contains(part));
    assert!(is_complete && warnings.len() == parts.len(), "{parts:?} are not {warnings:#?}");
}

#[test]
fn repeats_comments_copy_and_multiply() {
    let deck = "NOECHO\nPERMX -- in mD / from logs\n5*100 12*.5 1e3/ ignored\nPORO\n18*0.2 /\n\
                COPY\n 'PERMX' 'PERMY' /\n PERMX PERMZ /\n/\nMULTIPLY\n PERMZ 0.25 /\n PORO 2 /\n/\nECHO\n";
    let k = read(deck).unwrap();
    let expected = [vec![100.0; 5], vec![0.5; 12], vec![1000.0]].concat();
    assert_eq!([along(0, &k), along(1, &k)], [expected.clone(), expected.clone()]);
    assert!(along(2, &k).into_iter().eq(expected.iter().map(|k| k / 4.0)));
    assert_refused(read(&deck.replace("12*", "11*")), &["line 3", "expected 18 values, found 17"]);
}

#[test]
fn boxes_limit_arrays_and_edits() {
    let deck = "SPECGRID\n3 3 2 1 F /\nEQUALS\nPERMX 1 /\nPERMX 2 2 3 2* 2 2 /\n/\n\
                BOX\n1 2 1 1 1 1 /\nPERMX\n5 6 /\nADD\nPERMX 10 /\n/\nENDBOX\nMAXVALUE\nPERMX 15.5 /\n/\n";
    let expected = [vec![15.0, 15.5], vec![1.0; 7], [1.0, 2.0, 2.0].repeat(3)].concat();
    assert_eq!(along(0, &read(deck).unwrap()), expected);
}

#[test]
fn a_box_without_any_bound_is_the_one_before_and_other_bounds_are_the_grids() {
    assert_gives("EQUALS\nPERMX 8 1 1 1 1 1 1 /\nPERMX 7 4* 2 2 /\n/", [8.0, 2.0, 7.0, 7.0, 5.0, 6.0]);
    assert_gives("ADD\nPERMX 10 1 1 1 1 2 3 /\nPERMX 10 6* /\n/", [1.0, 2.0, 23.0, 4.0, 25.0, 6.0]);
    assert_gives("BOX\n1 1 1 1 1 1 /\nBOX\n4* 2 2 /\nADD\nPERMX 10 /\n/", [1.0, 2.0, 13.0, 14.0, 5.0, 6.0]);
    assert_gives("BOX\n1 1 1 1 1 1 /\nEDIT\nADD\nPERMX 1 /\n/", [2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
}

#[test]
fn text_that_is_no_keyword_changes_nothing() {
    for keywords in [
        "SKIP\nPERMX\n6*9 /\nENDSKIP",
        "SKIP100\nMULTZ\n6*9 /\nENDSKIP",
        "EQUALS\nSKIP\nPERMX 9 /\nENDSKIP\n/",
        "RPTGRID\nPERMX PERMY\nEND\nTRANX /",
        "TITLE\nMULTIPLY",
        "ACTNUM\n9*1 /\nNTG\n/",
        "END\nPERMX\n6*9 /",
        "ENDINC\nPERMX\n6*9 /",
        "ADD\nPERMX 0 / PERMX 5 /\n/ PERMX 5 /",
        "MULTOUT\nMULTZ\n3*1 3* /\nEQUALS\nMULTX 1 /\n/",
    ] {
        assert_gives(keywords, ONE_TO_SIX);
    }
}

#[test]
fn keywords_are_found_in_every_layout() {
    for keywords in [
        "SKIP300\nPERMX\n6*9 /\nENDSKIP",
        "PERMX in mD\n6*9 /",
        "permx 6*9/",
        "PERMX\n9,9,9, 3*9 /",
        "PERMX\n9 9\nSKIP\n1 1\nENDSKIP\n4*9 /",
        "EQUALS all of it\n'PERMX   ' 9 /\n/",
        "EQUALS ' PERMX' 9 /\n/",
        "Skip this title\nPERMX\n6*9 /",
    ] {
        assert_gives(keywords, [9.0; 6]);
    }
    assert_eq!(along(0, &small(&format!("Summary\n{PERMX}ADD\nPERMX 1 /\n/")))[0], 2.0);
}

#[test]
fn a_default_keeps_the_value_and_the_top_layer_fills_the_rest() {
    assert_gives("PERMX\n1* 9 3* 9 /", [1.0, 9.0, 3.0, 4.0, 5.0, 9.0]);
    for deck in ["PERMX\n1 2 3 4 2* /", "BOX\n1 2 1 1 1 2 /\nPERMX\n1 2 3 4 /"] {
        assert_eq!(along(0, &small(deck)), [1.0, 2.0, 3.0, 4.0, 1.0, 2.0]);
        assert_eq!(small(deck).values(&[0], &[1..2, 0..1, 2..3]).unwrap(), [[2.0]]);
    }
    let partial = small("EQUALS\nPERMX 3 4* 1 1 /\n/");
    assert_eq!(partial.values(&[0], &[0..2, 0..1, 0..1]).unwrap(), [[3.0; 2]]);
    assert_refused(partial.values(&[0], &[0..2, 0..1, 0..3]), &["PERMX has no value", "(1, 1, 2)"]);
}

#[test]
fn regions_limit_edits() {
    let regions = "MULTNUM\n1 1 2 2 3 3 /\nFLUXNUM\n2 5*1 /\nOPERNUM\n5*1 2 /\n";
    for (keywords, expected) in [
        ("MULTIREG\nPERMX 10 2 M /\n/", [1.0, 2.0, 30.0, 40.0, 5.0, 6.0]),
        ("MULTIREG\nPERMX 10 2 /\n/", [10.0, 2.0, 3.0, 4.0, 5.0, 6.0]),
        ("GRIDOPTS\nNO 3 /\nADDREG\nPERMX 10 2 /\n/", [1.0, 2.0, 13.0, 14.0, 5.0, 6.0]),
        ("BOX\n1 1 1 1 1 1 /\nEQUALREG\nPERMX 9 2 O /\n/", [1.0, 2.0, 3.0, 4.0, 5.0, 9.0]),
        ("PORO\n6*0.5 /\nCOPYREG\nPORO PERMX 3 M /\n/", [1.0, 2.0, 3.0, 4.0, 0.5, 0.5]),
        ("OPERATER\nPERMX 2 MULTA PERMX 10 1 /\n/", [1.0, 2.0, 3.0, 4.0, 5.0, 61.0]),
        ("EQUALREG\nPERMX 9 1 M /\n/\nMULTNUM\n6*1 /", [9.0, 9.0, 3.0, 4.0, 5.0, 6.0]),
    ] {
        assert_gives(&format!("{regions}{keywords}"), expected);
    }
}

#[test]
fn k_may_pass_through_other_arrays() {
    assert_gives("PORO\n6*0.25 /\nCOPY\nPORO PERMX /\n/\nMULTIPLY\nPERMX 8 /\nPORO 2 /\n/", [2.0; 6]);
    assert_gives("PORO\n6*0.25 /\nOPERATE\nPERMX 6* SLOG PORO 1 4 /\n/", [100.0; 6]);
    assert_gives("OPERATE\nPERMX 4* 1 2 POLY PERMX 2 2 /\n/", [3.0, 10.0, 21.0, 36.0, 5.0, 6.0]);
    let undefined = small(&format!("{PERMX}ADD\nPERMX -2 /\n/\nOPERATE\nPERMX 6* LOG10 PERMX /\n/"));
    assert_refused(undefined.values(&[0], &[0..2, 0..1, 0..3]), &["PERMX has no value", "(1, 1, 1)"]);
}

#[test]
fn ntg_scales_k_along_the_layers() {
    let deck = small("PERMX\n6*8 /\nNTG\n2*0.5 4* /");
    assert!(!deck.is_isotropic && small("PERMX\n6*8 /\nNTG\n6*1 /").is_isotropic);
    let horizontal = vec![4.0, 4.0, 8.0, 8.0, 8.0, 8.0];
    assert_eq!([0, 1, 2].map(|axis| along(axis, &deck)), [horizontal.clone(), horizontal, vec![8.0; 6]]);
}

#[test]
fn what_would_change_the_flow_is_refused_by_name() {
    for (addition, name) in [
        ("MULTIREG\nPERMX 2 1 /\n/", "FLUXNUM has no values"),
        ("MULTNUM\n17*1 /\nMULTIREG\nPERMX 2 1 M /\n/", "MULTNUM cannot be used, because of line 4"),
        ("OPERATE\nPERMX 6* SQUARE PERMX /\n/", "SQUARE"),
        ("COPYBOX\nPERMX 1 1 1 1 1 1 2 2 1 1 1 1 /\n/", "COPYBOX"),
        ("PERMXY\n18*1 /", "PERMXY"),
        ("ACTNUM\n16*1 0 /", "ACTNUM"),
        ("MULTZ\n17*1 0 /", "MULTZ"),
        ("EQUALS\nMULTZ 0.1 /\n/", "MULTZ"),
        ("EDIT\nMULTIPLY\nTRANX 0.1 /\n/", "TRANX"),
        ("COPY\nPORO PERMY /\n/", "PORO"),
        ("COPY\nSWATINIT PERMY /\n/", "SWATINIT"),
        ("MULTIPLY\nPERMX 0,5 /\n/", "decimal points"),
        ("PERMY\n18*1", "closing /"),
        ("PERMY\n17*1 1,5 /", "decimal points"),
        ("PERMY\n99999999999*1 /", "found 99999999999"),
        ("DIMENS\n3 2 3 /", "3 x 2 x 3"),
    ] {
        assert_refused(read(&format!("PERMX\n18*1 /\n{addition}\n")), &[name]);
    }
}

#[test]
fn what_is_passed_over_is_named_in_a_warning() {
    for (keywords, warning) in [
        ("FAULTS\nEND 1 1 1 1 1 3 X /\n'ADD' 1 1 1 1 1 3 Y /\n/", "line 3: FAULTS: it is not applied"),
        ("PINCH\n/", "PINCH"),
        ("AQUANCON\n1 1 1 1 1 1 3 I- /\n/", "AQUANCON"),
        ("MAPAXES\n1 1 0 0 1 -1 /", "MAPAXES"),
        ("RADIAL", "RADIAL"),
        ("SPECGRID\n2 1 3 1 T /", "radial"),
        ("MINPV\n10 /", "MINPV is not applied"),
        ("PORO\n5*0 /", "PORO is not applied, because of line 4: PORO: expected 6 values, found 5"),
        ("PORO\n6*0", "PORO is not applied, because of line 5"),
        ("GRIDUNIT\nFEET", "GRIDUNIT: it is not applied: the closing / is missing"),
        ("ZCORN\n47*0 /", "expected 48 values"),
        ("7 8 9 /", "line 3: PERMX: values after its / are skipped"),
        ("Multiply by ten\nPERMZ\n6*1 /", "line 3: MULTIPLY: the line is skipped as a title"),
    ] {
        let deck = small(&format!("{PERMX}{keywords}\nADD\nPERMX 1 /\n/"));
        assert_eq!(along(0, &deck), ONE_TO_SIX.map(|k| k + 1.0), "{keywords}");
        assert_warns(&deck, &[warning]);
    }
    for (keywords, warning) in [
        ("EDIT\nPERMX\n6*9 /", "does not belong in this section"),
        ("PROPS\nEQUALS\nPORO 0 /\n/", "PORO is not changed"),
        ("SCHEDULE\nGCONPROD\nFIELD ORAT 1 /\n/\nMULTZ\n6*0 /", "MULTZ: it is not applied"),
        ("SKIP\nPERMX\n6*9 /", "there is no ENDSKIP"),
    ] {
        let deck = small(&format!("{PERMX}{keywords}\n"));
        assert_eq!((along(0, &deck), deck.geometry.length_unit), (ONE_TO_SIX.to_vec(), None), "{keywords}");
        assert_warns(&deck, &[warning]);
    }
}

#[test]
fn a_deck_is_known_by_its_first_word() {
    for (contents, is_deck) in [
        ("-- SPE1\n\nRUNSPEC\nDIMENS\n1 1 1 /", true),
        ("PERMX\n1 2 /", true),
        ("NOECHO\nINCLUDE\n'k' /", true),
        ("PERMX\n1 2\n", false),
        ("Field 3 / mD\n1 2\n", false),
        ("1 2 // PERMX\n", false),
    ] {
        assert_eq!(grdecl::is_deck(&text(contents)), is_deck, "{contents}");
    }
}

#[test]
fn a_window_has_the_values_of_the_whole_deck() {
    let permx: String = (0..10_000).map(|run| format!("{run} 2*{run}.5 -- a comment\n")).collect();
    let patch: String = (0..2000).map(|cell| format!("{cell}e3 ")).collect();
    let main = "INCLUDE\n'kx' /\nCOPY\nPERMX PERMY /\n/\nBOX\n11 30 6 25 3 7 /\nINCLUDE\n'ky' /\nENDBOX\n\
                MULTIPLY\nPERMY 2 1 20 /\n/\n";
    let files = [("main", main), ("kx", &format!("PERMX\n{permx}/")), ("ky", &format!("PERMY {patch}/"))];
    let kx = |[i, j, k]: [usize; 3]| {
        let cell = i + 50 * (j + 60 * k);
        (cell / 3) as f64 + if cell % 3 == 0 { 0.0 } else { 0.5 }
    };
    let ky = |cell @ [i, j, k]: [usize; 3]| {
        let factor = if i < 20 { 2.0 } else { 1.0 };
        match cell {
            [10..30, 5..25, 2..7] => factor * 1e3 * (i - 10 + 20 * (j - 5 + 20 * (k - 2))) as f64,
            _ => factor * kx(cell),
        }
    };
    for retention in [Retention::Keep, Retention::Discard] {
        let deck = read_files(&files, Some([50, 60, 10]), retention).unwrap();
        for window in [[0..50, 0..60, 0..10], [17..33, 20..41, 6..9], [49..50, 59..60, 9..10]] {
            let expected: [Vec<f64>; 2] =
                [indices(&window).map(kx).collect(), indices(&window).map(ky).collect()];
            assert!(deck.values(&[0, 1], &window).unwrap() == expected, "{window:?}");
        }
    }
}

/// Parts of decks, between bars.
const LINES: &str = "PERMX|PORO|NTG|DZ|DZV|TOPS|PORV|MULTNUM|EDIT|RUNSPEC|SKIP|ENDSKIP|BOX|ENDBOX|MINPV|EQUALS|COPY|\
    MULTIREG|PATHS|FAULTS|INCLUDE\n'a' /|INCLUDE|/|/|'|'é|6*0 /|6* /|0 1 /|1 0 2 /|2*1 4*1e308 /|1 2 1 1 1 1 /|\
    PORO 0 /|PORO PERMX /|PERMX 2 1 M /|DZ 1 1 1 /|COORD\n36*1 /|ZCORN\n24*0 24*1 /";

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_run_of_keywords_gives_the_same_k_in_every_window_or_a_message(
        lines in prop::collection::vec(prop::sample::select(Vec::from_iter(LINES.split('|'))), 0..12),
    ) {
        let main = format!("{PERMX}{}", lines.join("\n"));
        let files = [("main", main.as_str()), ("a", "BOX\n2 2 /\nPORO\n0 2* /\nSKIP")];
        let Ok(deck) = read_files(&files, Some([2, 1, 3]), Retention::Discard) else { return Ok(()) };
        let Ok(whole) = deck.values(&[0], &[0..2, 0..1, 0..3]) else { return Ok(()) };
        prop_assert!(deck.has_closed_cells || !whole[0].iter().any(|k| k.is_nan()));
        for (cell, k) in indices(&[0..2, 0..1, 0..3]).zip(&whole[0]) {
            let alone = deck.values(&[0], &cell.map(|index| index..index + 1)).unwrap();
            prop_assert_eq!(alone[0][0].to_bits(), k.to_bits());
        }
    }

    #[test]
    fn runs_expand_to_their_values(
        values in prop::collection::vec((1..4).prop_map(f64::from), 18),
        gap in prop::sample::select(vec![" ", "\t", "\r\n", " -- 7 /\n", ", "]),
    ) {
        let runs: Vec<String> =
            values.chunk_by(|a, b| a == b).map(|run| format!("{}*{}", run.len(), run[0])).collect();
        prop_assert_eq!(along(0, &read(&format!("PERMX{gap}{}/", runs.join(gap))).unwrap()), values);
    }
}

#[test]
fn a_report_without_its_slash_does_not_swallow_an_array() {
    assert_gives("RPTGRID\nPERMX\n6*7 /", [7.0; 6]);
    assert_gives("RPTGRID\nPERMX\nPORO\n/", [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
}
