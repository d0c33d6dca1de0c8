//! What the tests share.

use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed};
use riverbed_formats::Retention;
use riverbed_formats::source::Source;
use riverbed_formats::text::Text;
use riverbed_formats::text_grid::{self, Request, TextGrid, TextGridError};
use riverbed_formats::window::{Order, indices};

pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(2024), failure_persistence: None, ..Config::default() }
}

/// Asserts an error whose message holds all `parts`.
#[track_caller]
pub fn assert_refused<T>(result: Result<T, impl ToString>, parts: &[&str]) {
    let message = result.err().expect(parts[0]).to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} are not all in: {message}");
}

pub fn source(bytes: impl Into<Vec<u8>>) -> Arc<dyn Source> {
    Arc::new(bytes.into())
}

pub fn text(bytes: impl Into<Vec<u8>>) -> Text {
    Text::open(source(bytes)).unwrap()
}

/// Reads a text field. Keeping its values while it is checked must make no difference.
pub fn text_grid(contents: &str, request: &Request) -> Result<TextGrid, TextGridError> {
    let [kept, indexed] = [Retention::Keep, Retention::Discard]
        .map(|retention| text_grid::read(Arc::new(text(contents)), request, retention));
    let shown = |grid: &Result<TextGrid, TextGridError>| format!("{:?}", grid.as_ref().map(from_low_corner));
    assert_eq!(shown(&kept), shown(&indexed), "{contents}");
    indexed
}

/// The first component times its factors, with x fastest and every axis ascending. A cell without data has 0.
pub fn from_low_corner(grid: &TextGrid) -> Vec<f64> {
    let whole = grid.shape.map(|count| 0..count);
    let values = grid.values(&whole).unwrap().swap_remove(0);
    let at = |cell: [usize; 3]| {
        let index = [0, 1, 2].map(|axis| {
            if grid.axes[axis].is_descending { grid.shape[axis] - 1 - cell[axis] } else { cell[axis] }
        });
        let value = values[Order::of_grid(grid.shape, false).position(index)];
        assert!(grid.may_lack_data() || !value.is_nan());
        if value.is_nan() { 0.0 } else { value * grid.factors[index[2].min(grid.factors.len() - 1)] }
    };
    indices(&whole).map(at).collect()
}

pub fn with_shape(shape: [usize; 3]) -> Request {
    Request { shape: Some(shape), ..Request::default() }
}
