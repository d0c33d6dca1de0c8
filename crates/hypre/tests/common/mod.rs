//! Test matrices, and the properties that a V-cycle must have for any of them on any number of ranks.

use std::ops::Range;

use riverbed_hypre::{BoomerAmg, Rows, Settings};
use riverbed_parallel::Communicator;

/// A whole matrix: the columns and values of each row.
pub type Matrix = Vec<Vec<(usize, f64)>>;

pub const SETTINGS: Settings =
    Settings { strong_threshold: 0.25, interpolation_entries: 4, aggressive_levels: 0 };

/// Whether hypre is absent, in which case it says that the test is skipped.
pub fn skipped() -> bool {
    use std::io::Write;
    let Err(error) = riverbed_hypre::availability() else { return false };
    // The test harness would capture the output of `eprintln!`.
    let _ = writeln!(std::io::stderr(), "skipped: {error}");
    true
}

/// The seven-point Laplacian on a grid, with Dirichlet conditions. The diagonal is each row's last entry.
pub fn laplacian(shape: [usize; 3]) -> Matrix {
    let strides = [1, shape[0], shape[0] * shape[1]];
    let row = |i: usize| {
        let (mut entries, mut diagonal) = (Vec::new(), 0.0);
        for (length, stride) in shape.into_iter().zip(strides).filter(|&(length, _)| length > 1) {
            let position = i / stride % length;
            entries.extend((position + 1 < length).then(|| (i + stride, -1.0)));
            entries.extend((position > 0).then(|| (i - stride, -1.0)));
            diagonal += 2.0;
        }
        entries.push((i, f64::max(diagonal, 2.0)));
        entries
    };
    (0..shape.iter().product()).map(row).collect()
}

/// The block-diagonal matrix with these blocks.
fn disconnected(blocks: impl Iterator<Item = Matrix>) -> Matrix {
    let mut matrix = Matrix::new();
    for block in blocks {
        let offset = matrix.len();
        matrix.extend(block.iter().map(|row| row.iter().map(|&(j, value)| (offset + j, value)).collect()));
    }
    matrix
}

/// A Laplacian, and matrices on which coarsening ends early or never starts.
pub fn matrices() -> Vec<(&'static str, Matrix)> {
    let with_off_diagonal = |value: f64| -> Matrix {
        let entry = |i, (j, diagonal)| (j, if i == j { diagonal } else { value });
        let rows = laplacian([30, 30, 1]).into_iter().enumerate();
        rows.map(|(i, row)| row.into_iter().map(|pair| entry(i, pair)).collect()).collect()
    };
    vec![
        ("Laplacian", laplacian([14, 13, 12])),
        ("one row", laplacian([1, 1, 1])),
        ("two rows", laplacian([2, 1, 1])),
        ("five rows", laplacian([5, 1, 1])),
        ("diagonal", (0..100_000).map(|i| vec![(i, 1.0 + i as f64)]).collect()),
        ("equal components", disconnected((0..30_000).map(|_| laplacian([3, 1, 1])))),
        ("unequal components", disconnected((0..200).map(|k| laplacian([1 + k % 17, 1 + k % 5, 1])))),
        ("weak connections", with_off_diagonal(-0.01)),
        ("positive connections", with_off_diagonal(0.5)),
    ]
}

pub fn rows(matrix: &Matrix, range: Range<usize>) -> Rows {
    let mut rows = Rows { first_row: range.start, starts: vec![0], columns: Vec::new(), values: Vec::new() };
    for row in &matrix[range] {
        rows.columns.extend(row.iter().map(|&(column, _)| column as u32));
        rows.values.extend(row.iter().map(|&(_, value)| value));
        rows.starts.push(rows.columns.len());
    }
    rows
}

/// Checks the product, and that the cycle B is linear and symmetric and I − BA contracts in the energy norm.
pub fn check(comm: &Communicator, name: &str, matrix: &Matrix, range: Range<usize>, settings: Settings) {
    let name = format!("{name}, rows {range:?}, {settings:?}");
    let mut amg = BoomerAmg::new(comm, rows(matrix, range.clone()), settings).expect(&name);
    let dot = |x: &[f64], y: &[f64]| comm.total(x.iter().zip(y).map(|(x, y)| x * y).sum());
    let combine = |x: &[f64], factor: f64, y: &[f64]| -> Vec<f64> {
        x.iter().zip(y).map(|(x, y)| x + factor * y).collect()
    };
    let assert_close = |x: &[f64], y: &[f64], what: &str| {
        let difference = combine(x, -1.0, y);
        assert!(dot(&difference, &difference) <= 1e-24 * dot(x, x), "{name}: {what}");
    };
    let cycle = |amg: &mut BoomerAmg, rhs: &[f64]| {
        let mut solution = vec![f64::NAN; rhs.len()];
        amg.cycle(rhs, &mut solution);
        solution
    };
    let entry = |i: usize| 1.0 + ((i * i) as f64).sin();
    let x: Vec<f64> = range.clone().map(entry).collect();
    let y: Vec<f64> = range.clone().map(|i| entry(3 * i + 1)).collect();

    let product: Vec<f64> =
        matrix[range].iter().map(|row| row.iter().map(|&(j, value)| value * entry(j)).sum()).collect();
    let mut difference = y.clone();
    amg.subtract_product(&x, &mut difference);
    assert_close(&difference, &combine(&y, -1.0, &product), "y − Ax");

    let (bx, by) = (cycle(&mut amg, &x), cycle(&mut amg, &y));
    assert_close(&cycle(&mut amg, &combine(&x, 3.0, &y)), &combine(&bx, 3.0, &by), "linearity");
    assert!((dot(&y, &bx) - dot(&x, &by)).abs() <= 1e-12 * dot(&x, &bx), "{name}: symmetry");

    let initial_energy = dot(&x, &product);
    let (mut error, mut residual) = (x, combine(&product, -2.0, &product));
    for _ in 0..10 {
        error = combine(&error, 1.0, &cycle(&mut amg, &residual));
        residual.fill(0.0);
        amg.subtract_product(&error, &mut residual);
    }
    let factor = (-dot(&error, &residual) / initial_energy).powf(1.0 / 20.0);
    let limit = if settings.aggressive_levels == 0 { 0.45 } else { 0.75 };
    assert!(factor < limit, "{name}: a cycle reduces the error by {factor}");
}
