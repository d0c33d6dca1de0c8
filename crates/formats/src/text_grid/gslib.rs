//! The simplified Geo-EAS format of GSLIB and SGeMS: a title, the number of variables, a line with the name of each, and
//! then a row for each cell, with x fastest from the lowest corner. Realisations follow one another.
//!
//! Newer programs continue the second line with nx, ny and nz, the centre of the first cell and the cells' sizes. SGeMS
//! puts the shape in the title.

use super::error::TextGridError;
use super::grid::{NoData, Places, TextGrid};
use super::head::{Head, as_count, data, separates, starts_with_number, words};
use super::header::{Fit, Header};
use super::remark::Remark;
use super::request::{Reading, Request};
use super::{coordinates, table};
use crate::number;
use crate::number_grid::{Column, Layout};
use crate::window::Order;

/// SGeMS has its own mark of missing values, and GSLIB trims those beyond ±10²¹.
const MISSING: NoData = NoData { value: Some(-9_966_699.0), from: Some(1e21) };

pub fn header(head: &Head) -> Option<Result<Header, TextGridError>> {
    // The title may start with a number too.
    let numeric = (0..head.0.len()).filter(|&index| starts_with_number(&head.0[index].1));
    numeric.take(2).find_map(|index| header_at(head, index)).map(Ok)
}

/// The header whose number of variables is on this line of the head.
fn header_at(head: &Head, index: usize) -> Option<Header> {
    let (position, line) = &head.0[index];
    let stated = Vec::from_iter(words(line).map_while(number::parse));
    let count = as_count(stated[0])?;
    let (names, rest) = head.0[index + 1..].split_at_checked(count)?;
    let is_row = |line: &str| words(line).all(|word| number::parse(word).is_some());
    let are_comments = names.iter().all(|(_, name)| data(name).is_empty());
    if *position == 0
        || are_comments
        || names.iter().any(|(_, name)| is_row(name))
        || !starts_with_number(&rest.first()?.1)
    {
        return None;
    }
    let mut header = Header {
        lines: *position..names[count - 1].0 + 1,
        shape: stated.get(1..4).or(stated.get(1..3)).and_then(shape_of),
        shape_in_title: index.checked_sub(1).and_then(|title| shape_in_title(&head.0[title].1)),
        no_data: MISSING,
        variables: names.iter().map(|(_, name)| name.trim_matches(separates).into()).collect(),
        ..Header::default()
    };
    if let Some(geometry) =
        stated.get(4..10).filter(|all| all[3..].iter().all(|&size| size > 0.0 && size.is_finite()))
    {
        for (axis, (centre, &width)) in header.axes.iter_mut().zip(geometry.iter().zip(&geometry[3..])) {
            axis.places = Places::Cells { width, low: Some(centre - 0.5 * width) };
        }
    }
    Some(header)
}

fn shape_of(counts: &[f64]) -> Option<[usize; 3]> {
    let [x, y, z] = [0, 1, 2].map(|axis| as_count(counts.get(axis).copied().unwrap_or(1.0)));
    Some([x?, y?, z?]).filter(|_| (2..=3).contains(&counts.len()))
}

/// As in "grid (100x130x30)", "100 x 130", or "100 130 30" alone.
fn shape_in_title(title: &str) -> Option<[usize; 3]> {
    let alone = words(title).map(number::parse).collect::<Option<Vec<_>>>();
    alone.and_then(|counts| shape_of(&counts)).or_else(|| {
        let joined = title.to_lowercase().replace('×', "x").replace(" x ", "x");
        joined.split(|character: char| !character.is_alphanumeric() && character != '.').find_map(|word| {
            shape_of(&word.split('x').map(|count| count.parse().ok()).collect::<Option<Vec<_>>>()?)
        })
    })
}

pub fn read(reading: Reading, header: &Header) -> Result<TextGrid, TextGridError> {
    let (request, names) = (reading.request, &header.variables);
    let positions = chosen_variables(request, names)?;
    // The values of a single variable may stand several on a line.
    let is_table = names.len() > 1 || positions.len() > 1;
    let columns =
        positions.iter().filter(|_| is_table).map(|position| Column::Number(position + 1)).collect();
    let layout = Layout { columns, skip: request.skip.max(header.lines.end), ..reading.layout() };
    let has_coordinates = is_table && !coordinates::find(request, names, &positions)?.is_empty();
    let mut grid = match has_coordinates.then(|| table::read(reading, &layout, names)) {
        Some(Ok(grid)) if request.realisation.is_none_or(|wanted| wanted == 1) => grid,
        Some(Err(error)) => read_realisation(reading, header, layout).map_err(|_| error)?,
        _ => read_realisation(reading, header, layout)?,
    };
    grid.descriptions = positions.iter().map(|&position| names[position].clone()).collect();
    Ok(grid)
}

/// Those that were asked for, or else the only one that is not a coordinate.
fn chosen_variables(request: &Request, names: &[String]) -> Result<Vec<usize>, TextGridError> {
    if !request.columns.is_empty() {
        return request.columns.iter().map(|column| coordinates::position(column, names)).collect();
    }
    let only = if names.len() == 1 { Some(0) } else { coordinates::only_other_column(names) };
    Ok(vec![only.ok_or_else(|| TextGridError::several_variables(names))?])
}

fn read_realisation(reading: Reading, header: &Header, layout: Layout) -> Result<TextGrid, TextGridError> {
    let request = reading.request;
    let shape =
        header.shape.or(request.shape).or(header.shape_in_title).ok_or(TextGridError::UnknownShape)?;
    let fit = Fit::new(shape, request)?;
    let cells: usize = fit.shape.iter().product();
    let numbers = reading.numbers(&Layout { cells: Some(cells), ..layout.clone() }).or_else(|error| {
        let all = reading.numbers(&Layout { cells: None, ..layout });
        all.ok().filter(|all| all.count.is_multiple_of(cells)).ok_or(error)
    })?;
    let (count, is_stated) =
        (numbers.count / cells, header.shape.is_some() || header.shape_in_title == Some(shape));
    let wanted = match request.realisation {
        Some(wanted) if !(1..=count).contains(&wanted) => {
            return Err(TextGridError::NoRealisation { wanted, count });
        }
        // The shape may be wrong instead.
        None if count > 1 && !is_stated => return Err(TextGridError::SeveralRealisations(count)),
        wanted => wanted.unwrap_or(1),
    };
    let order = Order { first: (wanted - 1) * cells, ..Order::of_grid(fit.shape, request.is_transposed()) };
    let axes = fit.arrange(&header.axes);
    let is_unchosen = count > 1 && request.realisation.is_none();
    let remarks =
        fit.remark.into_iter().chain(is_unchosen.then_some(Remark::FirstRealisation(count))).collect();
    Ok(TextGrid { axes, remarks, ..TextGrid::in_file(fit.shape, numbers, order) })
}
