//! Decks of several files.

use riverbed_formats::Retention;
use riverbed_formats::grdecl::{Deck, GrdeclError};
use riverbed_formats::limits::INCLUDE_DEPTH;

use super::{ONE_TO_SIX, PERMX, along, assert_warns, read_files};
use crate::support::assert_refused;

fn read(files: &[(&str, &str)]) -> Result<Deck, GrdeclError> {
    read_files(files, Some([2, 1, 3]), Retention::Keep)
}

/// Files 0, 1 and so on, each of which includes the next so many `times`. The last has K.
fn chain(depth: usize, times: usize) -> Result<Deck, GrdeclError> {
    let contents =
        |file| if file < depth { format!("INCLUDE\n'{}' /\n", file + 1).repeat(times) } else { PERMX.into() };
    let files: Vec<_> = (0..=depth).map(|file| (file.to_string(), contents(file))).collect();
    read(&Vec::from_iter(files.iter().map(|(name, contents)| (name.as_str(), contents.as_str()))))
}

#[test]
fn a_path_may_be_written_in_many_ways() {
    for main in [
        "INCLUDE\n 'a--b/k x.inc' / K\n",
        "INCLUDE -- K\n-- of the rock\n\"a--b\\k x.inc  \"\n/\n",
        "INCLUDE 'a--b/k x.inc'/\n",
        "PATHS\n'K_1' 'a--b' /\n'K_1' 'c' /\n/\nINCLUDE\n'$K_1/k x.inc' /\n",
        "INCLUDE\nc/k.inc /\n",
    ] {
        let deck = read(&[("main", main), ("a--b/k x.inc", PERMX), ("c/k.inc", PERMX)]);
        assert_eq!(along(0, &deck.unwrap()), ONE_TO_SIX, "{main}");
    }
}

#[test]
fn boxes_and_skips_pass_between_files_and_endinc_ends_only_one() {
    let main =
        "INCLUDE\n'k' /\nBOX\n1 1 1 1 1 1 /\nINCLUDE\n'more' /\nINCLUDE\n'more' /\nENDBOX\nADD\nPERMX 1 /\n/";
    let with = |last: &str| {
        let k = format!("{PERMX}{last}\nPERMX\n6*9 /");
        along(0, &read(&[("main", main), ("k", &k), ("more", "MULTIPLY\nPERMX 10 /\n/")]).unwrap())
    };
    assert_eq!(with("ENDINC"), [101.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    assert_eq!([with("END"), with("SKIP")], [ONE_TO_SIX; 2]);
}

#[test]
fn a_missing_file_stops_the_run_only_where_it_could_hold_the_grid() {
    let with = |section: &str| read(&[("main", &format!("{PERMX}{section}\nINCLUDE\n'gone' /\n"))]);
    for section in ["GRID", "EDIT"] {
        assert_refused(with(section), &["line 5: INCLUDE: there is no file gone"]);
    }
    assert_warns(&with("PROPS").unwrap(), &["there is no file gone"]);
    assert_warns(&with("SCHEDULE").unwrap(), &[]);
    assert_refused(read(&[("main", "INCLUDE\n'$GRID/k' /")]), &["alias \"GRID\""]);
}

#[test]
fn a_fault_is_placed_in_its_own_file() {
    assert_refused(read(&[("main", "INCLUDE\n'k' /"), ("k", "\nPERMX\n5*1 /")]), &["k: line 3: PERMX"]);
}

#[test]
fn includes_that_loop_nest_or_multiply_are_refused() {
    assert_refused(read(&[("main", "INCLUDE\n'a' /"), ("a", "INCLUDE\n'main' /")]), &["a: line 2", "loop"]);
    assert_eq!(along(0, &chain(INCLUDE_DEPTH, 1).unwrap()), ONE_TO_SIX);
    assert_refused(chain(INCLUDE_DEPTH + 1, 1), &["limit of 16"]);
    assert_refused(chain(INCLUDE_DEPTH, 10), &["limit of 1000 times"]);
    let large = format!("ENDINC\n{}", "-- a comment\n".repeat(50_000));
    assert_refused(read(&[("main", &"INCLUDE\n'k' /\n".repeat(300)), ("k", &large)]), &["limit of 128 MiB"]);
}
