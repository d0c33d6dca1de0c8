//! Number grids and columns as programs and spreadsheets save them.

use proptest::prelude::*;
use riverbed_formats::Retention;
use riverbed_formats::number_grid::{self, Column, Layout, NumberGridError};
use riverbed_formats::window::{Order, indices};

use crate::support::{self, assert_refused, seeded};

/// The components of a file with four cells.
fn read_with(text: &str, layout: Layout) -> Result<Vec<Vec<f64>>, NumberGridError> {
    let layout = Layout { cells: Some(4), ..layout };
    let grid = number_grid::read(support::text(text), &layout, Retention::Discard)?;
    Ok(grid.values(&[0..4, 0..1, 0..1], Order::of_grid([4, 1, 1], false))?)
}

fn read(text: &str) -> Result<Vec<Vec<f64>>, NumberGridError> {
    read_with(text, Layout::default())
}

fn named(names: &[&str]) -> Layout {
    Layout { columns: names.iter().map(|&name| Column::Name(name.into())).collect(), ..Layout::default() }
}

#[test]
fn ordinary_files_give_the_clean_answer() {
    for text in [
        "1.5 20\n0.25 1234.5",
        "1.5,20,\n\n0.25, 1234.5\n,,\n",
        "sep=;\r\nLayer 51, in mD\r\n;1,5;20\r\n;0,25;1.234,5\r\n",
        "1,5\t20\n0,25\t1\u{A0}234,5",
        "1,5\n20\n0,25\n1234,5",
        "\"1,5\",\"20\"\n\"0,25\",\"1234,5\"",
        "1.5,20\n0.25,\"1,234.5\"",
        "# comment\n% comment\n 0.15D+01 2.0d1 ! note\n-- comment\n 2.5-001 +1.2345E3 // note",
        "1.5 20;\n.25 1234.5;",
    ] {
        assert_eq!(read(text).expect(text)[0], [1.5, 20.0, 0.25, 1234.5], "{text}");
    }
}

#[test]
fn columns_go_by_number_or_name() {
    for text in [
        "Survey\nrock,ky,kx\nsand,5,1.5\nfine sand,6,2\nclay,7,3\n,8,4",
        "rock;ky;kx\nsand;5;1,5\nfine sand;6;2\nclay;7;3\n;8;4",
        "rock\tKY\tKX\nsand\t5\t1.5\nfine sand\t6\t2\nclay\t7\t3\n\t8\t4",
        "id ky kx\n1 5 1,5\n2 6 2\n3 7 3\n4 8 4",
        "# id ky kx\n1 5 1.5\n2 6 2\n3 7 3\n4 8 4",
    ] {
        let numbered = Layout { columns: vec![Column::Number(3), Column::Number(2)], ..Layout::default() };
        for layout in [numbered, named(&["kx", "ky"])] {
            let k = read_with(text, layout).expect(text);
            assert_eq!(k, [[1.5, 2.0, 3.0, 4.0], [5.0, 6.0, 7.0, 8.0]], "{text}");
        }
    }
    let shifted = "id,k\n1,1,5\n2,2,5\n3,3,5\n4,4,5";
    assert_refused(read_with(shifted, named(&["k"])), &["as in the header"]);
    assert_refused(read_with("a b\n1 2", named(&["k"])), &["no line is a header", "\"k\""]);
}

#[test]
fn ambiguous_commas_are_left_to_the_user() {
    let text = "1,250;2\n3;4";
    assert_refused(read(text), &["ambiguous", "1.25", "1250"]);
    assert_eq!(read_with(text, Layout { decimal: Some(','), ..Layout::default() }).unwrap()[0][0], 1.25);
    assert_eq!(read_with(text, Layout { decimal: Some('.'), ..Layout::default() }).unwrap()[0][0], 1250.0);
}

#[test]
fn damage_is_named() {
    assert_refused(read("1 2\n3"), &["expected 4 values, found 3"]);
    assert_refused(read("2 2\n1 2\n3 4"), &["found 6"]);
    assert_refused(read("1 2\n3 4o"), &["line 2", "\"4o\""]);
    assert_refused(read("1 2o\n3 4"), &["line 1", "\"2o\""]);
    assert_refused(read("1,2\n3,,4"), &["line 2", "column 2 is empty"]);
    assert_refused(read("1;2\n3;#N/A"), &["line 2", "#N/A"]);
    assert_refused(read("1 2\n3 4%"), &["line 2", "4%"]);
    assert_refused(read("#DIV/0!;2\n3;4"), &["line 1", "#DIV/0"]);
    assert_refused(read("1,5;2\n3;0.25"), &["decimal mark"]);
    assert_refused(read("1,2\n,4"), &["line 2 has 1 entries"]);
    assert_refused(read(""), &["found 0"]);
}

#[test]
fn a_window_is_the_same_however_the_lines_are_wrapped() {
    let (shape, window) = ([40, 30, 10], [7..31, 2..29, 3..10]);
    for (width, quote, transposed) in [(1, "", false), (7, "", true), (1500, "", false), (12_000, "\"", true)]
    {
        let entries: Vec<String> =
            (0..12_000).map(|position| format!("{quote}{position},5{quote}")).collect();
        let rows: String = entries.chunks(width).map(|row| format!(";{} # µm²\r\n", row.join(";"))).collect();
        let order = Order::of_grid(shape, transposed);
        let expected: Vec<f64> = indices(&window).map(|cell| order.position(cell) as f64 + 0.5).collect();
        for retention in [Retention::Keep, Retention::Discard] {
            let layout = Layout { cells: Some(12_000), ..Layout::default() };
            let grid =
                number_grid::read(support::text(format!("Title\n{rows}")), &layout, retention).unwrap();
            assert!(grid.values(&window, order).unwrap() == [&expected[..]], "{width} in a row");
        }
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_dialect_is_read_rightly_or_called_ambiguous(
        values in prop::array::uniform4(
            (1..2_000_000, 0..5).prop_map(|(digits, places)| f64::from(digits) / 10_f64.powi(places)),
        ),
        (separator, decimal) in prop::sample::select(vec![
            (" ", "."), ("\t", "."), (",", "."), (", ", "."), (";", "."), (" ", ","), ("\t", ","), (";", ","),
        ]),
        title in prop::sample::select(vec!["", "K, layer 3\n", "# 1 2\n\n"]),
        exponent in prop::sample::select(vec![None, Some("e"), Some("D")]),
    ) {
        let [a, b, c, d] = values.map(|value| {
            let scientific = exponent.map(|letter| format!("{value:e}").replace('e', letter));
            scientific.unwrap_or(value.to_string()).replace('.', decimal)
        });
        match read(&format!("{title}{a}{separator}{b}\r\n{c}{separator}{d}\r\n")) {
            Ok(k) => prop_assert_eq!(k, [values]),
            Err(NumberGridError::AmbiguousCommas(..)) => prop_assert_eq!(decimal, ","),
            Err(error) => prop_assert!(false, "{}", error),
        }
    }
}
