//! Pictures of a finished run, and line charts, as PNG files. The font is compiled in.
//!
//! | Picture | Shows |
//! |---|---|
//! | `pressure.png` | The pressure in each cell |
//! | `speed.png` | The speed, on a logarithmic scale where it spans decades, with streamlines |
//! | `permeability.png` | The geometric mean of K's principal values, on a logarithmic scale |
//! | `grid.png` | The cells, subdomains and blocks |
//! | `materials.png` | The material of each cell, if a block has materials |
//! | `residuals.png` | The residual of each iteration |
//!
//! In three dimensions all but the last show slices, and their names end in the axis normal to the slice, as
//! in `speed-y.png`.

mod canvas;
mod chart;
mod fields;
mod frame;
mod grid;
mod legend;
mod materials;
mod raster;
mod residuals;
mod scale;
mod section;
mod slices;
mod solids;
mod streamlines;
mod text;
mod view;

use std::path::{Path, PathBuf};

use riverbed_output::{OutputError, Picture, StoredRun, Subject};

use self::canvas::Canvas;
pub use self::chart::{Chart, Series};
use self::materials::Palette;
use self::residuals::residual_chart;
pub use self::section::Plane;
use self::section::Section;
pub use self::slices::SliceError;
use self::view::View;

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
    let StoredRun { summary, blocks } = StoredRun::read(dir)?;
    let refuse = |cause: SliceError| OutputError::Picture { path: dir.to_owned(), cause: cause.into() };
    let mut paths = Vec::new();
    let mut save = |picture: Picture, canvas: Canvas| {
        let path = picture.reserve_path(dir)?;
        canvas.save(&path).map(|()| paths.push(path))
    };

    let palette = Palette::new(&blocks);
    for plane in slices::planes(&blocks, options.slice).map_err(refuse)? {
        let Some(section) = Section::new(&blocks, plane) else {
            // A default mid-plane may pass between the blocks, which is not the user's mistake.
            if options.slice.is_some() {
                return Err(refuse(SliceError::NoCells(plane)));
            }
            log::warn!("{}", SliceError::NoCells(plane));
            continue;
        };
        let view = View::new(&section);
        let picture = |subject| Picture::Domain(subject, plane.map(|plane| plane.axis));
        save(picture(Subject::Pressure), fields::pressure(&view))?;
        save(picture(Subject::Speed), fields::speed(&view))?;
        match fields::permeability(&view) {
            Some(canvas) => save(picture(Subject::Permeability), canvas)?,
            // A picture left from an earlier slice along this axis would be mistaken for this slice's.
            None => picture(Subject::Permeability).remove(dir)?,
        }
        save(picture(Subject::Grid), grid::draw(&view))?;
        if let Some(palette) = &palette {
            save(picture(Subject::Materials), palette.draw(&view))?;
        }
    }
    save(Picture::Residuals, residual_chart(&summary).draw())?;
    Ok(paths)
}

/// Draws a line chart into the PNG file at `path`.
pub fn chart(path: impl AsRef<Path>, chart: &Chart) -> Result<(), OutputError> {
    chart.draw().save(path.as_ref())
}
