//! CSV files, quoted as in RFC 4180: the rows of any table, and the sample tables `probes.csv` and
//! `lines.csv`.

use crate::point::Point;
use crate::signature::{HEAD_COLUMN, LINE_HEADER, PROBE_HEADER};

/// The solution at one point.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sample {
    /// The name of the probe or line.
    pub name: String,
    /// Whether the point is on a line, and so goes to `lines.csv` rather than `probes.csv`.
    pub line: bool,
    /// The position.
    pub at: Point,
    /// The distance from the start of the line.
    pub distance: f64,
    /// The name of the block that contains the point. Outside all blocks it is `None`, and the pressure and
    /// velocity columns are left empty.
    pub block: Option<String>,
    /// The pressure.
    pub pressure: f64,
    /// The hydraulic head, which is the last column; `None` if the case has no heads.
    pub head: Option<f64>,
    /// The velocity.
    pub velocity: Point,
}

/// One row of a table, with its closing newline.
///
/// Text that a spreadsheet would run as a formula gets a leading apostrophe; numbers are left as they are.
///
/// ```
/// assert_eq!(riverbed_output::csv_row(&["a,b", "-1.5", "=A1"]), "\"a,b\",-1.5,'=A1\n");
/// ```
pub fn csv_row(fields: &[&str]) -> String {
    fields.iter().map(|field| quote(field)).collect::<Vec<_>>().join(",") + "\n"
}

fn quote(field: &str) -> String {
    let is_formula = field.trim_start().starts_with(['=', '+', '-', '@']) && field.parse::<f64>().is_err();
    let guard = if is_formula { "'" } else { "" };
    // Spreadsheets in many locales also treat semicolons and tabs as separators.
    if field.contains([',', ';', '"', '\t', '\r', '\n']) || field.trim() != field {
        format!("\"{guard}{}\"", field.replace('"', "\"\""))
    } else {
        format!("{guard}{field}")
    }
}

/// The text of `probes.csv`, if there are probes.
pub(crate) fn probes(samples: &[Sample]) -> Option<String> {
    table(PROBE_HEADER, samples.iter().filter(|sample| !sample.line))
}

/// The text of `lines.csv`, if there are lines.
pub(crate) fn lines(samples: &[Sample]) -> Option<String> {
    table(LINE_HEADER, samples.iter().filter(|sample| sample.line))
}

fn table<'a>(header: &str, samples: impl Iterator<Item = &'a Sample>) -> Option<String> {
    let mut samples = samples.peekable();
    let head = if samples.peek()?.head.is_some() { HEAD_COLUMN } else { "" };
    Some(format!("{header}{head}\n{}", samples.map(row).collect::<String>()))
}

fn row(sample: &Sample) -> String {
    // `Debug` prints the shortest decimal that reads back as the same double. Unlike `Display`, it uses an
    // exponent for very large and very small numbers.
    let number = |value: f64| format!("{value:?}");
    let mut fields = vec![sample.name.clone()];
    fields.extend(sample.line.then(|| number(sample.distance)));
    fields.extend(sample.at.map(number));
    fields.push(sample.block.clone().unwrap_or_default());
    let [u, v, w] = sample.velocity;
    fields.extend([sample.pressure, u, v, w].into_iter().chain(sample.head).map(
        |value| match sample.block {
            Some(_) => number(value),
            None => String::new(),
        },
    ));
    csv_row(&fields.iter().map(String::as_str).collect::<Vec<_>>())
}
