//! A field in a text file, with all that the file says about it.
//!
//! The numbers are those of a [number grid](crate::number_grid). Above them may stand the header of an ESRI, GRASS or
//! Surfer grid or of a GSLIB file, or a MODFLOW array control record, and a table may have columns of coordinates.
//! These give the shape, the places of the cells, a factor, and the value of cells without data.
//!
//! If a header was not asked for and cannot be applied, but the numbers fill the shape that was asked for, they are
//! read as they stand, with a [`Remark`].

mod coordinates;
mod error;
mod grid;
mod gslib;
mod head;
mod header;
mod modflow;
mod placement;
mod plain;
mod raster;
mod remark;
mod request;
mod table;
mod ticks;

use std::sync::Arc;

use crate::index::Retention;
use crate::text::Text;
pub use error::{NoGrid, TextGridError};
pub use grid::{Axis, Places, TextGrid, is_no_data};
use head::Head;
use header::Header;
pub use remark::Remark;
use request::Reading;
pub use request::{Format, Request};

/// Checks a file, and finds its format unless the request names one.
pub fn read(text: Arc<Text>, request: &Request, retention: Retention) -> Result<TextGrid, TextGridError> {
    let head = Head::read(&text)?;
    let reading = Reading { text: &text, request, retention };
    let mut grid = match (find_header(&head, request.format), request.format) {
        (Some(header), None) => with_header(reading, &head, &header).or_else(|error| {
            let mut grid = without_header(reading, &head).map_err(|_| error.clone())?;
            grid.no_data = header.map(|header| header.no_data).unwrap_or_default();
            grid.remarks.push(Remark::HeaderNotApplied(error));
            Ok::<_, TextGridError>(grid)
        })?,
        (Some(header), Some(_)) => with_header(reading, &head, &header)?,
        (None, Some(format)) => return Err(TextGridError::NoHeader(format)),
        (None, None) if modflow::has_record(&head) => modflow::read(reading, &head)?,
        (None, None) => without_header(reading, &head)?,
    };
    if grid.descriptions.is_empty() {
        grid.descriptions = head.above_numbers().map(|(_, line)| line.into()).collect();
    }
    Ok(grid)
}

fn find_header(head: &Head, format: Option<Format>) -> Option<Result<Header, TextGridError>> {
    match format {
        Some(Format::Esri) => raster::esri(head),
        Some(Format::Surfer) => raster::surfer(head),
        Some(Format::Gslib) => gslib::header(head),
        None => raster::esri(head)
            .or_else(|| raster::grass(head))
            .or_else(|| raster::surfer(head))
            .or_else(|| gslib::header(head)),
    }
}

fn with_header(
    reading: Reading,
    head: &Head,
    header: &Result<Header, TextGridError>,
) -> Result<TextGrid, TextGridError> {
    let header = header.as_ref().map_err(Clone::clone)?;
    let mut grid = if header.variables.is_empty() {
        raster::read(reading, header)?
    } else {
        gslib::read(reading, header)?
    };
    grid.no_data = header.no_data;
    grid.put_titles_first(head.titles_before(header.lines.start));
    Ok(grid)
}

fn without_header(reading: Reading, head: &Head) -> Result<TextGrid, TextGridError> {
    if !reading.request.columns.is_empty() {
        return table::read(reading, &reading.layout(), &[]);
    }
    plain::read(reading).or_else(|error| table::read_only_column(reading, head).unwrap_or(Err(error)))
}
