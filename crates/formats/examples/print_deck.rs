//! Prints what Riverbed reads from an Eclipse deck, for `scripts/compare-opm`.
//!
//! ```text
//! cargo run -p riverbed-formats --example print_deck -- CASE.DATA
//! ```
//!
//! Each line has a name and its values: K along each axis with i fastest, the widths in metres, and any warnings.

use std::collections::HashMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use riverbed_formats::Retention;
use riverbed_formats::grdecl::{self, COMPONENTS};
use riverbed_formats::source::Source;

fn main() -> ExitCode {
    let path = std::env::args_os().nth(1).unwrap_or_default();
    print_deck(Path::new(&path)).map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}

fn print_deck(path: &Path) -> Result<(), Box<dyn Error>> {
    let path = path.canonicalize()?;
    let main: Arc<dyn Source> = Arc::new(std::fs::read(&path)?);
    let mut opened: HashMap<PathBuf, _> = HashMap::from([(path.clone(), main.clone())]);
    let mut open = |name: &str| {
        let cause = |error| format!("{name}: {error}");
        let included = path.with_file_name(name).canonicalize().map_err(cause)?;
        let contents = std::fs::read(&included).map_err(cause)?;
        Ok(opened.entry(included).or_insert_with(|| Arc::new(contents)).clone())
    };
    let deck = grdecl::read(main, None, Retention::Discard, &mut open)?;

    let axes: Vec<usize> = (0..3).filter(|&axis| deck.defined[axis]).collect();
    for (&axis, values) in axes.iter().zip(deck.values(&axes, &deck.shape.map(|count| 0..count))?) {
        print_line(COMPONENTS[axis], &values, 1.0);
    }
    for (name, widths) in ["DXV", "DYV", "DZV"].into_iter().zip(&deck.geometry.widths) {
        widths.iter().for_each(|widths| print_line(name, widths, deck.geometry.length_unit.unwrap_or(1.0)));
    }
    deck.warnings.iter().for_each(|warning| println!("warning {warning}"));
    Ok(())
}

fn print_line(name: &str, values: &[f64], factor: f64) {
    println!("{name}{}", values.iter().map(|value| format!(" {:e}", factor * value)).collect::<String>());
}
