//! Tables whose rows are placed by columns of coordinates.

use proptest::prelude::*;
use riverbed_formats::number_grid::Column;
use riverbed_formats::text_grid::{Places, Remark, Request};
use riverbed_formats::window::indices;

use crate::support::{assert_refused, from_low_corner, seeded, text_grid};

const ONE_TO_FOUR: [f64; 4] = [1.0, 2.0, 3.0, 4.0];

fn request(column: Column, shape: Option<[usize; 3]>) -> Request {
    Request { columns: vec![column], shape, ..Request::default() }
}

fn named_k(shape: Option<[usize; 3]>) -> Request {
    request(Column::Name("k".into()), shape)
}

#[test]
fn coordinates_are_known_by_their_usual_names() {
    for header in
        ["x,y,k", "X (m),Y (m),K", "Easting,Northing,k", "utm_x,utm_y,k", "i,j,k", "col,row,k", "# x,y,k"]
    {
        let text = format!("{header}\n2,2,4\n1,1,1\n2,1,2\n1,2,3");
        for request in
            [named_k(None), named_k(Some([2, 2, 1])), request(Column::Number(3), None), Request::default()]
        {
            let grid = text_grid(&text, &request).map_err(|error| format!("{error} in {text}")).unwrap();
            assert_eq!((grid.shape, from_low_corner(&grid)), ([2, 2, 1], ONE_TO_FOUR.into()), "{text}");
        }
    }
}

#[test]
fn depth_runs_downwards_and_a_section_keeps_the_given_shape() {
    let text = "x;depth;k\n0;1,5;3\n5;1,5;4\n0;2,5;1\n5;2,5;2";
    for (given, shape) in [(None, [2, 1, 2]), (Some([2, 2, 1]), [2, 2, 1])] {
        let grid = text_grid(text, &named_k(given)).unwrap();
        assert_eq!((grid.shape, from_low_corner(&grid)), (shape, ONE_TO_FOUR.into()));
    }
    let with_surface = "x y elevation k\n0 0 7 1\n0 1 7 3\n1 0 8 2\n1 1 8 4";
    assert_eq!(from_low_corner(&text_grid(with_surface, &named_k(None)).unwrap()), ONE_TO_FOUR);
}

#[test]
fn a_missing_row_is_a_cell_without_data_but_a_faulty_one_is_named() {
    for shape in [None, Some([2, 2, 1])] {
        let grid = text_grid("x y k\n0 0 1\n1 0 2\n1 1 4", &named_k(shape)).unwrap();
        assert_eq!(from_low_corner(&grid), [1.0, 2.0, 0.0, 4.0]);
        assert_eq!(grid.remarks, [Remark::MissingRows { rows: 3, cells: 4 }]);
        assert_refused(text_grid("x y k\n0 1 n/a\n0 0 1\n1 0 2\n1 1 4", &named_k(shape)), &["line 2", "n/a"]);
    }
    for (header, column) in [("x,y,k\n", Column::Name("k".into())), ("\n", Column::Number(3))] {
        let text = format!("{header}0,1,\n0,0,1\n1,0,2\n1,1,4");
        assert_refused(text_grid(&text, &request(column, None)), &["line 2: column 3 is empty"]);
    }
    let gap = text_grid("x y k\n0 0 1\n10 0 2\n30 0 4", &named_k(Some([4, 1, 1]))).unwrap();
    assert_eq!(from_low_corner(&gap), [1.0, 2.0, 0.0, 4.0]);
}

#[test]
fn points_that_form_no_grid_are_refused_unless_they_fill_the_given_shape() {
    for text in ["x y k\n0 3 1\n1 1 2\n2 7 3\n4 2 4", "x y k\n0 0 1\n1 0 2\n1 0 3\n1 1 4"] {
        assert_refused(text_grid(text, &named_k(None)), &["form no grid"]);
        let grid = text_grid(text, &named_k(Some([2, 2, 1]))).unwrap();
        assert_eq!(from_low_corner(&grid), ONE_TO_FOUR);
        assert!(matches!(grid.remarks[..], [Remark::CoordinatesNotApplied(_)]));
    }
}

#[test]
fn coordinates_that_differ_in_their_last_digits_are_one_but_thin_cells_are_not() {
    for shape in [None, Some([2, 2, 1])] {
        let grid =
            text_grid("x y k\n0.8334 0.75 4\n0.1667 0.25 1\n0.1666 0.7501 3\n0.8333 0.25 2", &named_k(shape))
                .unwrap();
        assert_eq!(
            (grid.shape, from_low_corner(&grid), grid.remarks),
            ([2, 2, 1], ONE_TO_FOUR.into(), Vec::new())
        );
    }
    let thin = text_grid("x y k\n0 0 1\n0.001 0 2\n1 0 3\n0 1 4\n0.001 1 5", &named_k(None)).unwrap();
    assert_eq!(from_low_corner(&thin), [1.0, 2.0, 3.0, 4.0, 5.0, 0.0]);
}

#[test]
fn a_table_with_several_other_columns_lists_them() {
    assert_refused(text_grid("x,y,k,poro\n0,0,1,0.2\n1,0,1,0.2", &Request::default()), &["\"k\", \"poro\""]);
    let indexed = text_grid("i,j,k,perm\n1,1,1,5\n1,1,2,6", &Request::default()).unwrap();
    assert_eq!((indexed.shape, from_low_corner(&indexed)), ([1, 1, 2], vec![5.0, 6.0]));
    for text in ["x,y,kx,ky\n0,0,1,2\n1,0,1,2", "x y kx ky\n0 0 1 none\n1 0 1 none"] {
        for shape in [None, Some([2, 1, 1])] {
            assert_refused(
                text_grid(text, &Request { shape, ..Request::default() }),
                &["variables", "\"kx\", \"ky\""],
            );
        }
    }
}

#[test]
fn a_spreadsheets_error_in_the_first_row_is_named() {
    assert_refused(
        text_grid("x,y,k\n#DIV/0!,0,1\n1,0,2\n0,1,3\n1,1,4", &named_k(None)),
        &["line 2", "#DIV/0!"],
    );
}

#[test]
fn a_single_coordinate_does_not_replace_the_given_shape() {
    let grid = text_grid("x k\n0 1\n1 2\n2 3\n3 4", &named_k(Some([2, 2, 1]))).unwrap();
    assert_eq!((grid.shape, from_low_corner(&grid)), ([2, 2, 1], ONE_TO_FOUR.into()));
    assert!(grid.remarks[0].to_string().contains("have 4 x 1 different values"), "{:?}", grid.remarks);
}

#[test]
fn columns_without_names_place_the_rows_if_nothing_else_can_or_if_they_are_chosen() {
    let (text, third) = ("0 0 1\n0 1 3\n1 0 2\n1 1 4", |shape| request(Column::Number(3), shape));
    assert_eq!(from_low_corner(&text_grid(text, &third(None)).unwrap()), ONE_TO_FOUR);
    let read = |coordinates| {
        let grid = text_grid(text, &Request { coordinates, ..third(Some([2, 2, 1])) }).unwrap();
        (from_low_corner(&grid), grid.remarks)
    };
    assert_eq!(read(None), (vec![1.0, 3.0, 2.0, 4.0], vec![Remark::UnnamedCoordinates]));
    assert_eq!(read(Some(Vec::new())), (vec![1.0, 3.0, 2.0, 4.0], Vec::new()));
    assert_eq!(read(Some(vec![Column::Number(1), Column::Number(2)])), (ONE_TO_FOUR.into(), Vec::new()));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn rows_in_any_order_find_their_cells(
        shape in [2..5_usize, 2..4_usize, 1..4_usize],
        signs in prop::array::uniform3(prop::sample::select(vec![-1, 1])),
        nesting in Just(vec![0, 1, 2]).prop_shuffle(),
        shuffle in prop::option::of(prop::collection::vec(any::<u8>(), 36)),
        missing in prop::option::of(0..4_usize),
    ) {
        let coordinate = |axis: usize, index: usize| [500_000.0, 6e6, -30.0][axis] + 0.25 * (index * (index + 1)) as f64;
        let mut rows = Vec::from_iter(indices(&shape.map(|count| 0..count)).enumerate().filter(|row| Some(row.0) != missing));
        rows.sort_by_key(|&(cell, index)| {
            (shuffle.as_ref().map(|keys| keys[cell]), Vec::from_iter(nesting.iter().map(|&axis| signs[axis] * index[axis] as i32)))
        });
        let line = |&(cell, [i, j, k]): &(usize, [usize; 3])| {
            format!("{},{},{},{}\n", coordinate(2, k), cell + 1, coordinate(0, i), coordinate(1, j))
        };
        let grid = text_grid(&format!("z,k,x,y\n{}", String::from_iter(rows.iter().map(line))), &named_k(None)).unwrap();
        let expected = (0..shape.iter().product()).map(|cell| if Some(cell) == missing { 0.0 } else { cell as f64 + 1.0 });
        prop_assert_eq!(from_low_corner(&grid), Vec::from_iter(expected));
        let mut along_x = Vec::from_iter((0..shape[0]).map(|i| coordinate(0, i)));
        if grid.axes[0].is_descending {
            along_x.reverse();
        }
        prop_assert_eq!(&grid.axes[0].places, &Places::Points(along_x));
    }
}
