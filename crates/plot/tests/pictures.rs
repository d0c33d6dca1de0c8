//! Pictures: which are drawn, what they show, and what is refused.

#[path = "../../output/tests/common/mod.rs"]
mod common;

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;

use common::{Values, grid, stage, stage_materials, unit_grid};
use riverbed_output::MaterialKind::{Darcy, Solid, Stokes};
use riverbed_output::{BlockPiece, CUT_OUT, Contents, MaterialGrid, Point, Staging, VtkCellType};
use riverbed_plot::{Chart, Options, Series};
use serde_json::json;
use tempfile::{TempDir, tempdir};

fn run(blocks: &[(&str, Vec<BlockPiece>)]) -> TempDir {
    let dir = tempdir().unwrap();
    let (staging, contents) = stage(dir.path(), blocks);
    staging.commit(&contents).unwrap();
    dir
}

/// The names of the pictures, or the error.
fn draw(dir: &TempDir, slice: Option<(usize, Option<f64>)>) -> String {
    match riverbed_plot::run(dir.path(), &Options { slice }) {
        Ok(paths) => {
            paths.iter().map(|path| path.file_stem().unwrap().to_str().unwrap()).collect::<Vec<_>>().join(" ")
        }
        Err(error) => error.to_string(),
    }
}

/// The column and row of each pixel that has this colour.
fn pixels_of(path: &Path, colour: [u8; 3]) -> Vec<[usize; 2]> {
    let mut reader = png::Decoder::new(BufReader::new(File::open(path).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut bytes).unwrap().width as usize;
    let matching = bytes.chunks(3).enumerate().filter(|(_, pixel)| *pixel == colour);
    matching.map(|(position, _)| [position % width, position / width]).collect()
}

/// The median column and row of the pixels at a fraction of the pressure scale, and their number.
fn pressure_region(path: &Path, fraction: f64) -> ([usize; 2], usize) {
    let pixels = pixels_of(path, colorous::VIRIDIS.eval_continuous(fraction).into_array());
    let median = |axis: usize| {
        let mut coordinates: Vec<_> = pixels.iter().map(|pixel| pixel[axis]).collect();
        *coordinates.select_nth_unstable(pixels.len() / 2).1
    };
    ([0, 1].map(median), pixels.len())
}

#[test]
fn a_domain_far_from_the_origin_with_a_cut_out_is_drawn_upright_and_to_scale() {
    // Of 5 × 2 unit cells, the top right one has the high pressure and the bottom middle one is cut out.
    let values = |[x, y, _]: Point| {
        let (x, y) = (x - 5e5, y - 6e6);
        let pressure = f64::from(x > 4.0 && y > 1.0);
        let values =
            Values { pressure, velocity: [1.0, 0.0, 0.0], permeability: Some(1e-15), ..Values::default() };
        ([x, y] != [2.5, 0.5]).then_some(values)
    };
    let corners = [[5e5, 6e6, 0.0], [5e5 + 5.0, 6e6 + 2.0, 0.0]];
    let dir = run(&[("bed", vec![grid(corners, [5, 2, 1], VtkCellType::Triangle, values)])]);
    assert_eq!(draw(&dir, None), "pressure speed permeability grid residuals");

    let [(low_at, low_area), (high_at, high_area)] =
        [0.0, 1.0].map(|fraction| pressure_region(&dir.path().join("pressure.png"), fraction));
    assert!(high_at[0] > low_at[0] && high_at[1] < low_at[1]);
    assert!((low_area as f64 / high_area as f64 - 8.0).abs() < 0.1);
    assert!((high_area as f64 / (1560.0_f64 / 5.0).powi(2) - 1.0).abs() < 0.02);
}

#[test]
fn a_fluid_at_rest_gets_the_middle_colour_and_no_permeability_picture() {
    let piece =
        grid([[0.0; 3], [1e3, 1.0, 0.0]], [3, 1, 1], VtkCellType::Quadrilateral, |_| Some(Values::default()));
    let dir = run(&[("pipe", vec![piece, BlockPiece::default()])]);
    assert_eq!(draw(&dir, None), "pressure speed grid residuals");
    assert!(pressure_region(&dir.path().join("pressure.png"), 0.5).1 > 900_000);
    assert!(draw(&dir, Some((0, None))).contains("two-dimensional"));
}

#[test]
fn three_dimensional_runs_are_sliced() {
    let values =
        |permeability| move |[x, ..]: Point| Some(Values { pressure: x, permeability, ..Values::default() });
    let bed = grid([[0.0; 3], [7.0, 1.0, 0.5]], [3, 2, 2], VtkCellType::Tetrahedron, values(Some(1.0)));
    let river = grid([[0.0, 0.0, 0.5], [7.0, 1.0, 1.0]], [4, 2, 2], VtkCellType::Hexahedron, values(None));
    let dir = run(&[("bed", vec![bed]), ("river", vec![river])]);

    assert_eq!(draw(&dir, Some((2, Some(0.1)))), "pressure-z speed-z permeability-z grid-z residuals");
    let slices = "pressure-x speed-x permeability-x grid-x pressure-y speed-y permeability-y grid-y";
    assert_eq!(draw(&dir, None), format!("{slices} pressure-z speed-z grid-z residuals"));
    assert!(!dir.path().join("permeability-z.png").exists());
    assert!(
        draw(&dir, Some((2, Some(1.5)))).ends_with("z = 1.5 misses the domain, where z runs from 0 to 1")
    );
    assert!(draw(&dir, Some((3, None))).contains("the axes are 0, 1 and 2"));
}

const SOLID_GREY: [u8; 3] = [136, 136, 142];

fn run_with_materials(map: &MaterialGrid, material: impl Fn(Point) -> u16) -> TempDir {
    let dir = tempdir().unwrap();
    let values = |_| Values { velocity: [1.0, 0.0, 0.0], ..Values::default() };
    let (staging, contents) = stage_materials(dir.path(), map, material, values);
    staging.commit(&contents).unwrap();
    dir
}

/// The area of a colour in a picture, in unit cells of this many pixels a side, to the nearest tenth.
fn area(dir: &TempDir, picture: &str, colour: [u8; 3], side: f64) -> f64 {
    let pixels = pixels_of(&dir.path().join(format!("{picture}.png")), colour).len();
    (10.0 * pixels as f64 / side.powi(2)).round() / 10.0
}

#[test]
fn solids_are_grey_in_every_picture_and_zero_permeability_is_free_flow() {
    // A row of five cells, each 312 pixels wide. The solid at the right end is only in the map.
    let map = unit_grid([5, 1, 0], &[("grain", Solid), ("pore", Stokes), ("clay", Darcy)]);
    let dir = run_with_materials(&map, |[x, ..]| [1, 2, 0, CUT_OUT, 0][x as usize]);
    assert_eq!(draw(&dir, None), "pressure speed permeability grid materials residuals");
    for picture in ["pressure", "speed", "permeability", "grid", "materials"] {
        assert!((area(&dir, picture, SOLID_GREY, 312.0) - 2.0).abs() < 0.11, "{picture}");
    }
    assert_eq!(area(&dir, "permeability", [214, 234, 250], 312.0), 1.0);
    assert_eq!(area(&dir, "permeability", colorous::VIRIDIS.eval_continuous(0.5).into_array(), 312.0), 1.0);

    // The pressure is constant, so only an outline can part the first two cells: it takes two half pixels.
    let fluid =
        pixels_of(&dir.path().join("pressure.png"), colorous::VIRIDIS.eval_continuous(0.5).into_array());
    let [left, top] = fluid.iter().copied().min().unwrap();
    let gap: Vec<_> = (10..600).filter(|x| !fluid.contains(&[left + x, top + 100])).collect();
    assert!(gap.len() == 2 && (309..=312).contains(&gap[0]), "{gap:?}");
}

#[test]
fn slices_show_their_own_layer_of_solids_even_without_any_flow() {
    // Layer k has k + 1 columns of solid, so the last is entirely solid. A cell is 300 pixels wide.
    let map = unit_grid([4; 3], &[("grain", Solid), ("pore", Stokes)]);
    let dir = run_with_materials(&map, |[x, _, z]| u16::from(x > z));
    for (z, solid) in [(0.0, 4.0), (2.0, 12.0), (4.0, 16.0)] {
        assert_eq!(draw(&dir, Some((2, Some(z)))), "pressure-z speed-z grid-z materials-z residuals");
        assert!((area(&dir, "speed-z", SOLID_GREY, 300.0) - solid).abs() < 0.11, "z = {z}");
    }
    let rock = run_with_materials(&map, |_| 0);
    assert_eq!(draw(&rock, Some((0, None))), "pressure-x speed-x grid-x materials-x residuals");
}

#[test]
fn a_run_without_fields_gives_its_residuals_however_few() {
    let dir = tempdir().unwrap();
    assert!(draw(&dir, None).contains("no summary.json"));
    for history in [json!([]), json!([0.0]), json!([1.0]), json!([1.0, null, 1e-9])] {
        let summary =
            json!({"converged": true, "residual_history": history, "case": {"solver": {"tolerance": 1e-8}}});
        Staging::begin(dir.path()).unwrap().commit(&Contents { summary, ..Contents::default() }).unwrap();
        assert_eq!(draw(&dir, None), "residuals");
    }
}

#[test]
fn the_next_run_removes_the_pictures() {
    let dir = tempdir().unwrap();
    riverbed_plot::chart(dir.path().join("speed-y.png"), &Chart::default()).unwrap();
    let contents = Contents { summary: json!({"converged": true}), ..Contents::default() };
    Staging::begin(dir.path()).unwrap().commit(&contents).unwrap();
    assert_eq!(common::listing(dir.path()), ["summary.json"]);
}

#[test]
fn the_folder_above_a_run_points_to_it() {
    let dir = tempdir().unwrap();
    let (run, summary) = (dir.path().join("river"), json!({"converged": true}));
    Staging::begin(&run).unwrap().commit(&Contents { summary, ..Contents::default() }).unwrap();
    assert!(draw(&dir, None).ends_with(&format!("such as {}", run.display())));
}

#[test]
fn a_damaged_piece_is_named() {
    let dir = run(&[("bed", vec![BlockPiece::default()])]);
    let piece =
        common::listing(dir.path()).into_iter().find(|name| name.ends_with("block-0-rank-0.vtu")).unwrap();
    let bytes = fs::read(dir.path().join(&piece)).unwrap();
    fs::write(dir.path().join(&piece), &bytes[..200]).unwrap();
    assert!(draw(&dir, None).ends_with(&format!("{piece}: the piece is truncated: it has no data")));
}

#[test]
fn a_power_law_is_straight_on_logarithmic_axes_without_the_points_that_they_cannot_hold() {
    let dir = tempdir().unwrap();
    let path = dir.path().join("chart.png");
    let points =
        vec![(1.0, 1.0), (2.0, 0.0), (3.0, f64::NAN), (4.0, 16.0), (64.0, 4096.0), (f64::INFINITY, 1.0)];
    let series = vec![Series { points, ..Series::default() }];
    riverbed_plot::chart(&path, &Chart { log_x: true, log_y: true, series, ..Chart::default() }).unwrap();

    let line = pixels_of(&path, [0, 114, 178]);
    let diagonal: Vec<_> = line.iter().map(|&[x, y]| x as f64 / 1200.0 + y as f64 / 850.0).collect();
    assert!(line.len() > 2000);
    assert!(diagonal.iter().all(|sum| (sum - diagonal[0]).abs() < 0.04));
}
