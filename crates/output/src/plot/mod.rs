//! Pictures of a finished run, and line charts, as PNG files. The font is built in.
//!
//! | Picture | Shows |
//! |---|---|
//! | `pressure.png` | The pressure in each cell |
//! | `speed.png` | The speed, on a logarithmic scale where it spans decades, with streamlines |
//! | `permeability.png` | The geometric mean of K's principal values, on a logarithmic scale |
//! | `grid.png` | The cells, subdomains and blocks |
//! | `residuals.png` | The residual of each iteration |
//!
//! In three dimensions the first four show slices, and take the name of the slicing axis: `speed-y.png`.

mod canvas;
mod chart;
mod fields;
mod frame;
mod grid;
mod map;
mod raster;
mod scale;
mod section;
mod streamlines;
mod text;

use std::path::{Path, PathBuf};

use serde_json::Value;

use self::canvas::Canvas;
pub use self::chart::{Chart, Series};
use self::map::Map;
use self::section::{AXIS_NAMES, Plane, Section};
use crate::layout::ResultFile;
use crate::vtk::{self, Block};
use crate::{OutputError, files, staging};

/// What to draw.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Options {
    /// In three dimensions, the axis normal to the one slice to draw, and its position (by default the middle).
    /// Without it, the three mid-planes are drawn.
    pub slice: Option<(usize, Option<f64>)>,
}

/// Draws the run in `dir` into that folder, and returns the pictures' paths.
///
/// A run without fields gives only the residual history.
pub fn run(dir: &Path, options: &Options) -> Result<Vec<PathBuf>, OutputError> {
    staging::finish_commit(dir)?;
    let summary = read_summary(dir)?;
    let mut paths = Vec::new();
    let mut save = |file: ResultFile, canvas: Canvas| {
        file.make_way(dir)?;
        paths.push(file.path(dir));
        canvas.save(&file.path(dir))
    };

    let blocks = if ResultFile::Index.path(dir).exists() { vtk::read_blocks(dir)? } else { Vec::new() };
    for plane in planes(&blocks, options).map_err(|problem| OutputError::invalid(dir, problem))? {
        let Some(section) = Section::new(&blocks, plane) else {
            let problem = format!("there are no cells to draw{}", Plane::caption(plane));
            if options.slice.is_some() {
                return Err(OutputError::invalid(dir, problem));
            }
            log::warn!("{problem}");
            continue;
        };
        let map = Map::new(&section);
        let picture = |name| ResultFile::Picture(name, plane.map(|plane| plane.axis));
        save(picture("pressure"), fields::pressure(&map))?;
        save(picture("speed"), fields::speed(&map))?;
        match fields::permeability(&map) {
            Some(canvas) => save(picture("permeability"), canvas)?,
            // One from another slice would pass for this one's.
            None => picture("permeability").remove(dir)?,
        }
        save(picture("grid"), grid::draw(&map))?;
    }
    save(ResultFile::Residuals, residual_chart(&summary).draw())?;
    Ok(paths)
}

/// Draws a line chart into the PNG file at `path`.
pub fn chart(path: impl AsRef<Path>, chart: &Chart) -> Result<(), OutputError> {
    chart.draw().save(path.as_ref())
}

fn read_summary(dir: &Path) -> Result<Value, OutputError> {
    let path = ResultFile::Summary.path(dir);
    if !path.exists() {
        let example = nearby_run(dir).map_or(String::new(), |run| format!(", such as {}", run.display()));
        let problem = format!("there is no summary.json here; give the folder of a finished run{example}");
        return Err(OutputError::invalid(dir, problem));
    }
    let bytes = files::read(&path).map_err(OutputError::reading(&path))?;
    serde_json::from_slice(&bytes)
        .map_err(|cause| OutputError::invalid(&path, format!("the JSON is damaged: {cause}")))
}

/// The run that may be meant by a case's name, its file, or the folder above the results.
fn nearby_run(given: &Path) -> Option<PathBuf> {
    let of_case = given.file_stem().map(|name| Path::new("out").join(name));
    let within = std::fs::read_dir(given).into_iter().flatten().flatten().map(|entry| entry.path());
    of_case.into_iter().chain(within).filter(|dir| ResultFile::Summary.path(dir).exists()).min()
}

/// The planes to draw. `None` stands for the whole of a two-dimensional run.
fn planes(blocks: &[Block], options: &Options) -> Result<Vec<Option<Plane>>, String> {
    let [low, high] = section::bounds(blocks);
    let plane = |axis: usize, position: Option<f64>| {
        let name =
            AXIS_NAMES.get(axis).ok_or(format!("cannot slice along axis {axis}: the axes are 0, 1 and 2"))?;
        let (low, high) = (low[axis], high[axis]);
        let position = position.unwrap_or(low.midpoint(high));
        if (low..=high).contains(&position) {
            Ok(Some(Plane::new(axis, position, [low, high])))
        } else {
            Err(format!(
                "the slice {name} = {position} misses the domain, where {name} runs from {low} to {high}"
            ))
        }
    };
    let is_solid = low[2] < high[2];
    match options.slice {
        None if blocks.is_empty() => Ok(Vec::new()),
        None if is_solid => (0..3).map(|axis| plane(axis, None)).collect(),
        None => Ok(vec![None]),
        Some(_) if blocks.is_empty() => Err("this run wrote no fields to slice".into()),
        Some((axis, position)) if is_solid => Ok(vec![plane(axis, position)?]),
        Some(_) => Err("this run is two-dimensional, and only three-dimensional runs have slices".into()),
    }
}

fn residual_chart(summary: &Value) -> Chart {
    let history = summary["residual_history"].as_array().map_or(&[][..], Vec::as_slice);
    let points: Vec<_> =
        (0..).zip(history).filter_map(|(k, value)| Some((f64::from(k), value.as_f64()?))).collect();
    let last = points.last().map_or(0.0, |&(iteration, _)| iteration);
    let mut series = vec![Series { label: "residual".into(), points, dashed: false }];
    if let Some(tolerance) = summary["case"]["solver"]["tolerance"].as_f64() {
        let points = vec![(0.0, tolerance), (last.max(1.0), tolerance)];
        series.push(Series { label: "tolerance".into(), points, dashed: true });
    }
    Chart {
        title: if last > 0.0 { "Residual history" } else { "Residual history: no iterations" }.into(),
        x_label: "Iteration".into(),
        y_label: "Residual".into(),
        log_x: false,
        log_y: true,
        series,
    }
}
