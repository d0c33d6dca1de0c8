//! Headers above a grid of numbers, and the forms of its rows.

use proptest::prelude::*;
use riverbed_formats::number_grid::Column;
use riverbed_formats::text_grid::{Format, Places, Remark, Request, TextGridError};

use crate::support::{assert_refused, from_low_corner, seeded, text_grid, with_shape};

const ONE_TO_SIX: [f64; 6] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];

fn values(text: &str, request: &Request) -> Vec<f64> {
    from_low_corner(&text_grid(text, request).map_err(|error| format!("{error} in {text}")).unwrap())
}

fn three_by_two() -> Request {
    with_shape([3, 2, 1])
}

#[test]
fn maps_state_their_shape_their_place_and_their_first_row() {
    for text in [
        "ncols 3\nnrows 2\nxllcorner 500\nyllcorner 70\ncellsize 10\nNODATA_value 9999\n4 9999 6\n1 2 3",
        "NCOLS\t3\nNROWS\t2\nXLLCENTER\t505\nYLLCENTER\t75\nDX\t10\nDY\t10\n4 -9999 6 1\n2 3",
        "nrows;2;\nncols;3;\nxllcorner;500,0;\nyllcorner;70;\ncellsize;10;\nnodata_value;-0,5;\n4;-0,5;6\n1;2;3",
        "ncols 3\nnrows 2\nxllcorner 500\nyllcorner 70\ncellsize 10\nNODATA_value -3.40282e+38\n4 -3.4028234663852886e38 6\n1 2 3",
        "north: 90\nsouth: 70\neast: 530\nwest: 500\nrows: 2\ncols: 3\nnull: -1\n4 -1 6\n1 2 3",
        "DSAA\n3 2\n505 525\n75 85\n1 6\n1 2 3\n\n4 1.70141e+038 6",
    ] {
        for request in [Request::default(), three_by_two(), Request { skip: 5, ..three_by_two() }] {
            let grid = text_grid(text, &request).expect(text);
            assert_eq!(from_low_corner(&grid), [1.0, 2.0, 3.0, 4.0, 0.0, 6.0], "{text}");
            let cells = |low| Places::Cells { width: 10.0, low: Some(low) };
            assert_eq!(grid.axes.map(|axis| axis.places), [cells(500.0), cells(70.0), Places::Unstated]);
            assert!(grid.shape == [3, 2, 1] && grid.remarks.is_empty() && grid.titles.listed.is_empty());
        }
    }
}

#[test]
fn a_header_that_cannot_be_applied_is_refused_unless_the_numbers_fill_the_given_shape() {
    let text = "ncols 3\nnrows 2\ncellsize ten\n1 2 3\n4 5 6";
    assert_refused(text_grid(text, &Request::default()), &["line 3", "a positive length", "\"ten\""]);
    assert_refused(text_grid(text, &Request { format: Some(Format::Esri), ..three_by_two() }), &["line 3"]);
    let grid = text_grid(text, &three_by_two()).unwrap();
    assert!(
        from_low_corner(&grid) == ONE_TO_SIX && matches!(grid.remarks[..], [Remark::HeaderNotApplied(_)])
    );

    let text = "ncols 3\nnrows 2\n4 5 6\n1 2 3";
    assert_refused(text_grid(text, &with_shape([2, 2, 1])), &["states 3 x 2", "2 x 2"]);
    let grid = text_grid(text, &with_shape([2, 3, 1])).unwrap();
    assert!(grid.shape == [3, 2, 1] && matches!(grid.remarks[..], [Remark::ShapeReplaced { .. }]));
    assert_refused(text_grid("ncols 99999\nnrows 99999\n1", &Request::default()), &["limit"]);
    assert_refused(
        text_grid("1 2", &Request { format: Some(Format::Esri), ..Request::default() }),
        &["ncols"],
    );
}

#[test]
fn gslib_variables_go_by_name_or_number_and_realisations_follow_each_other() {
    let rows: String = (1..=12).map(|k| format!("0.2 {k}\n")).collect();
    for (header, shape) in [
        ("two fields\n2", Some([3, 2, 1])),
        ("2 fields\n  2 3 2 1", None),
        ("SGSIM\n2 3 2 1 0.5 0.5 0.5 1 1 1 2", None),
        ("grid (3x2x1)\n2", None),
        ("3 2 1\n2", None),
    ] {
        let text = format!("{header}\nporo\nperm in mD\n{rows}");
        for column in [Column::Number(2), Column::Name("PERM".into())] {
            let request = |realisation| Request {
                shape,
                columns: vec![column.clone()],
                realisation,
                ..Request::default()
            };
            assert_eq!(values(&text, &request(Some(1))), ONE_TO_SIX);
            assert_eq!(values(&text, &request(Some(2))), ONE_TO_SIX.map(|k| k + 6.0));
            assert_refused(text_grid(&text, &request(Some(3))), &["no realisation 3", "has 2"]);
            match text_grid(&text, &request(None)) {
                Ok(grid) => assert!(shape.is_none() && grid.remarks == [Remark::FirstRealisation(2)]),
                Err(error) => assert!(shape.is_some() && error == TextGridError::SeveralRealisations(2)),
            }
        }
        assert_refused(text_grid(&text, &three_by_two()), &["\"poro\", \"perm in mD\""]);
    }
    assert_eq!(values("title\n1\nk\n1 2 3\n4 -1e21 6", &three_by_two()), [1.0, 2.0, 3.0, 4.0, 0.0, 6.0]);
    assert_eq!(
        values("wells\n3\nXlocation\nYlocation\nk\n1 1 4\n0 0 1\n0 1 3\n1 0 2", &Request::default()),
        ONE_TO_SIX[..4]
    );
}

#[test]
fn modflow_records_give_factors_and_constants() {
    for text in [
        "INTERNAL FACTOR 0.5\n2 4 6\n8 10 12",
        "BEGIN griddata\n  k\n    internal  factor  5.0D-01  iprn  1\n2 4 6\n8 10 12\nEND griddata",
        "INTERNAL 0.5 (FREE) -1 #hk layer 1\n2,4,6\n1*8 10 12",
        "INTERNAL 0.0 (3E12.4) -1\n1 2 3\n4 5 6",
        "        11       0.5(3F4.1)                    -1\n 2.0 4.0 6.0\n 8.010.012.0",
        "        11        1.(3F3.1)\n 10 20 30\n 40 50 60",
        "INTERNAL FACTOR 0,25\n4,0;8,0;12,0\n16,0;20,0;24,0",
        "icelltype\nCONSTANT 1\nk\nINTERNAL FACTOR 0.5\n2 4 6\n8 10 12",
    ] {
        let grid = text_grid(text, &three_by_two()).expect(text);
        assert_eq!(
            (from_low_corner(&grid), grid.remarks),
            (ONE_TO_SIX.into(), vec![Remark::ModflowOrder]),
            "{text}"
        );
    }
    assert_eq!(values("CONSTANT 2.5", &three_by_two()), [2.5; 6]);
    let layers = "INTERNAL FACTOR 2\n2*1\nCONSTANT 7\nINTERNAL 10 (FREE) 0\n1 2\n         0       3.0";
    assert_eq!(values(layers, &with_shape([2, 1, 4])), [2.0, 2.0, 7.0, 7.0, 10.0, 20.0, 3.0, 3.0]);
    assert_refused(text_grid(layers, &with_shape([2, 1, 3])), &["4 arrays", "3 layers"]);
    assert_refused(
        text_grid("OPEN/CLOSE k.ref FACTOR 2", &three_by_two()),
        &["line 1", "OPEN/CLOSE k.ref", "another file"],
    );
    assert_refused(text_grid("INTERNAL\n1 2 3\n4 5", &three_by_two()), &["has 5 values", "should have 6"]);
}

#[test]
fn every_title_is_listed_and_none_is_taken_for_a_record() {
    let grid =
        text_grid("Internal 2020 report\n# comment\nConstant head test\n1 2 3\n4 5 6", &three_by_two())
            .unwrap();
    let titles = Vec::from_iter(grid.titles.listed.iter().map(|(line, text)| (*line, text.text())));
    assert_eq!(titles, [(1, "Internal 2020 report"), (3, "Constant head test")]);
    assert_eq!(from_low_corner(&grid), ONE_TO_SIX);
    let many = text_grid(&format!("{}1 2 3\n4 5 6", "title\n".repeat(50)), &three_by_two()).unwrap().titles;
    assert_eq!((many.listed.len(), many.unlisted), (20, 30));
}

#[test]
fn rows_that_are_not_those_of_the_shape_draw_a_remark() {
    let remarks = |width: usize, transposed| {
        let text = format!("{}\n", "1 ".repeat(width)).repeat(12 / width);
        text_grid(&text, &Request { transposed, ..with_shape([4, 3, 1]) }).unwrap().remarks
    };
    assert_eq!(remarks(6, None), [Remark::RowsUnlikeShape { rows: 2, width: 6, shape: [4, 3, 1] }]);
    for (width, transposed) in [(6, Some(false)), (1, None), (2, None), (4, None), (12, None)] {
        assert_eq!(remarks(width, transposed), []);
    }
}

#[test]
fn a_faulty_entry_is_named_in_the_first_row_too() {
    for (text, place) in [
        ("1 n/a 3\n4 5 6", "line 1: \"n/a\" in column 2"),
        ("K\nn/a,2,3\n4,5,6", "line 2: \"n/a\" in column 1"),
        ("1;2;n/a\n4;n/a;6", "line 1: \"n/a\" in column 3"),
        ("n/a 2 3\nn/a 5 6", "line 1: \"n/a\" in column 1"),
        ("a,1,n/a,3\nb,4,5,6", "line 1: \"n/a\" in column 3"),
        ("a,1,2,3\nb,4,n/a,6", "line 2: \"n/a\" in column 3"),
    ] {
        assert_refused(text_grid(text, &three_by_two()), &[place]);
    }
}

#[test]
fn row_labels_are_skipped_but_a_column_of_values_is_not() {
    for text in [
        "south 1 2 3\nnorth 4 5 6",
        "Row 1: 1 2 3\nRow 2: 4 5 6",
        ",0,1,2\n0,1,2,3\n1,4,5,6",
        "   0 1 2\n0  1 2 3\n1  4 5 6",
        "row;1;2;3\n1;1,0;2;3\n2;4;5;6",
        "row,A,B,C\nr1,1,2,3\nr2,4,5,6",
        "1 1 2 3\n2 4 5 6",
        "south;1,0;2;3\nnorth;4;5;6,0",
    ] {
        let grid = text_grid(text, &three_by_two()).map_err(|error| format!("{error} in {text}")).unwrap();
        assert_eq!(
            (from_low_corner(&grid), grid.remarks),
            (ONE_TO_SIX.into(), vec![Remark::RowLabels]),
            "{text}"
        );
    }
    assert_refused(text_grid("1 1 2 3\n1 4 5 6", &three_by_two()), &["found 8 in 2 rows of 4"]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_header_gives_the_values_that_were_written(
        (nx, k) in (1..5_usize, 1..5_usize).prop_flat_map(|(nx, ny)| (Just(nx), prop::collection::vec(1..9999, nx * ny))),
        separator in prop::sample::select(vec![" ", "\t", ";"]),
        line_end in prop::sample::select(vec!["\n", "\r\n", "\n\n"]),
    ) {
        let (ny, k) = (k.len() / nx, Vec::from_iter(k.into_iter().map(|k| f64::from(k) / 8.0)));
        let line = |row: &[f64]| Vec::from_iter(row.iter().map(f64::to_string)).join(separator) + "\n";
        let (upwards, downwards): (String, String) = (k.chunks(nx).map(line).collect(), k.chunks(nx).rev().map(line).collect());
        let halves: String = k.iter().map(|k| line(&[k / 2.0])).collect();
        for text in [
            format!("ncols{separator}{nx}\nnrows{separator}{ny}\n{downwards}"),
            format!("DSAA\n{nx}{separator}{ny}\n0 1\n0 1\n0 1\n{upwards}"),
            format!("title\n1{separator}{nx}{separator}{ny}{separator}1\nk\n{upwards}"),
            format!("INTERNAL{separator}FACTOR{separator}2\n{halves}"),
        ] {
            prop_assert_eq!(&values(&text.replace('\n', line_end), &with_shape([nx, ny, 1])), &k);
        }
    }

    #[test]
    fn any_header_gives_a_value_for_each_cell_or_a_message(
        start in prop::sample::select(vec!["ncols 2\nnrows 1\n", "DSAA\n", "t\n1\nk\n", "t\n", "INTERNAL ", "x y k\n", ""]),
        rest in "((CONSTANT|FACTOR|dx|nodata|nan|inf|1e308|[0-3]|[0-3]|-1|2\\*1|\\(2F2\\.1\\)|µ|x|k)[ \n,]){0,12}",
        shape in prop::option::of(Just([2, 1, 1])),
    ) {
        match text_grid(&format!("{start}{rest}"), &Request { shape, ..Request::default() }) {
            Ok(grid) => prop_assert_eq!(from_low_corner(&grid).len(), grid.shape.iter().product::<usize>()),
            Err(error) => prop_assert!(!error.to_string().is_empty()),
        }
    }
}

#[test]
fn titles_and_comments_that_resemble_a_header_change_nothing() {
    for text in ["Internal 2024\n1\n2\n3", "12 3 (free text)\n1\n2\n3", "# K\n1\n# the next row\n2\n3"] {
        let grid = text_grid(text, &with_shape([1, 3, 1])).unwrap();
        assert_eq!((from_low_corner(&grid), grid.remarks), (vec![1.0, 2.0, 3.0], Vec::new()), "{text}");
    }
}
