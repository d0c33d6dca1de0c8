//! The pictures of pressure, speed and permeability in a plane.

use std::collections::BTreeMap;

use colorous::Gradient;

use crate::canvas::{Canvas, Colour, INK, LineStyle, Pixel, WHITE};
use crate::frame::{ColourBar, Frame};
use crate::scale::{Scale, number};
use crate::section::{Medium, SectionCell};
use crate::streamlines::{STEP, streamlines};
use crate::view::{SOLID_COLOUR, View};

/// The colour of cells that have no value, or no finite one.
const NO_VALUE: Colour = [222, 226, 230, 255];
/// The colour of free flow in a picture of the permeability that may also have grey solids.
const FREE_BESIDE_SOLIDS: Colour = [214, 234, 250, 255];
/// In a block with materials, the scale reaches at most this factor below a region's greatest speed. Dead ends
/// and closed pores, where the fluid is all but at rest, would otherwise take most of the colours.
const PORE_RANGE: f64 = 1e4;
/// Speeds that span more than this factor are drawn on a logarithmic scale.
const WIDE_RANGE: f64 = 200.0;
/// The distance between arrowheads along a streamline, in pixels.
const ARROW_PITCH: f32 = 330.0;
/// The half-width, in points of a streamline, of the moving average that chooses the line's colour.
const SMOOTHING_REACH: usize = 8;

pub fn pressure(view: &View) -> Canvas {
    let scale = Scale::spanning(view.section.cells.iter().map(|cell| cell.pressure), false);
    let field = ColouredField {
        symbol: "p",
        scale,
        gradient: colorous::VIRIDIS,
        value: |cell| cell.pressure,
        no_value: NO_VALUE,
    };
    field.draw(view, &view.frame("Pressure", solid_note(view)))
}

pub fn speed(view: &View) -> Canvas {
    let lines = streamlines(view);
    let mut notes = solid_note(view);
    if view.section.plane.is_some() && !lines.is_empty() {
        notes.push("Lines follow the velocity's part in the plane.".into());
    }
    let frame = view.frame(if lines.is_empty() { "Speed" } else { "Speed and streamlines" }, notes);
    let field = ColouredField {
        symbol: "|u|",
        scale: speed_scale(view),
        gradient: colorous::INFERNO,
        value: |cell| cell.speed,
        no_value: NO_VALUE,
    };
    let mut canvas = field.draw(view, &frame);
    for line in &lines {
        draw_streamline(&mut canvas, &frame.on_page(line), &colours_along(line, view, field.scale));
    }
    // Streamlines that run close to an interface would otherwise hide parts of its outline, and arrowheads
    // would reach into solids.
    view.retrace(&mut canvas, &frame);
    canvas
}

/// The picture of the permeability, or `None` if the plane intersects no porous cell.
pub fn permeability(view: &View) -> Option<Canvas> {
    let cells = &view.section.cells;
    let first = cells.iter().find_map(|cell| cell.permeability)?;
    let mut notes = solid_note(view);
    if view.section.anisotropic {
        notes.push("K is the geometric mean of the tensor's principal values.".into());
    }
    // The middle of cividis is grey, and would be mistaken for a solid.
    let (gradient, no_value, name) = if view.section.has_materials() {
        (colorous::VIRIDIS, FREE_BESIDE_SOLIDS, "light blue")
    } else {
        (colorous::CIVIDIS, NO_VALUE, "light grey")
    };
    if view.section.has(Medium::Free) {
        notes.push(format!("Free flow is {name}."));
    }
    let value = |cell: &SectionCell| cell.permeability.unwrap_or(f64::NAN);
    let values = || cells.iter().filter_map(|cell| cell.permeability);
    // A constant is drawn in the middle colour of the bar, from which its value is hard to read, so a note
    // gives it.
    if values().all(|value| value == first) {
        notes.push(format!("K = {} throughout.", number(format!("{first:.2e}").parse().unwrap_or(first))));
    }
    let scale = Scale::spanning(values(), true);
    let field = ColouredField { symbol: "K", scale, gradient, value, no_value };
    Some(field.draw(view, &view.frame("Permeability", notes)))
}

fn solid_note(view: &View) -> Vec<String> {
    view.section.has(Medium::Solid).then(|| "Solids are grey.".to_owned()).into_iter().collect()
}

/// A quantity shown in colour.
struct ColouredField {
    symbol: &'static str,
    scale: Scale,
    gradient: Gradient,
    value: fn(&SectionCell) -> f64,
    /// The colour of cells that are not solid and have no finite value.
    no_value: Colour,
}

impl ColouredField {
    fn draw(&self, view: &View, frame: &Frame) -> Canvas {
        let fractions = || view.section.cells.iter().map(|cell| self.scale.fraction((self.value)(cell)));
        let bar = ColourBar {
            axis: self.scale.axis(self.symbol, f64::from(frame.size[1] / 100.0).clamp(4.0, 8.0)),
            gradient: self.gradient,
            open_below: fractions().any(|fraction| fraction < -1e-9),
        };
        let colour = |(cell, fraction): (&SectionCell, f64)| match cell.medium {
            Medium::Solid => SOLID_COLOUR,
            _ if fraction < f64::INFINITY => bar.colour(fraction),
            _ => self.no_value,
        };
        let colours: Vec<_> = view.section.cells.iter().zip(fractions()).map(colour).collect();
        let mut canvas = frame.page(bar.size(frame));
        view.paint(&mut canvas, frame, &colours, &view.outlines);
        frame.draw(&mut canvas);
        bar.draw(&mut canvas, frame);
        canvas
    }
}

/// The colour scale of the speed. It is linear from zero to the greatest speed, unless the speeds span more
/// than [`WIDE_RANGE`]. It is then logarithmic.
///
/// The low end of a logarithmic scale is the 2nd percentile of the speed by area, in the region where that is
/// smallest. The minimum would not do, because the speed tends to zero at a stagnation point.
fn speed_scale(view: &View) -> Scale {
    let cells = &view.section.cells;
    let is_moving = |speed: &f64| Scale::admits(*speed, true);
    let fastest = cells.iter().map(|cell| cell.speed).filter(is_moving).reduce(f64::max).unwrap_or(1.0);
    let mut by_region: BTreeMap<_, Vec<f64>> = BTreeMap::new();
    for cell in view.raster.lattice(4).map(|(_, cell)| &cells[cell]).filter(|cell| is_moving(&cell.speed)) {
        by_region.entry((cell.region(), cell.material.is_some())).or_default().push(cell.speed);
    }
    let slow_ends = by_region.into_iter().map(|((_, has_materials), mut speeds)| {
        let floor = if has_materials { speeds.iter().copied().fold(0.0, f64::max) / PORE_RANGE } else { 0.0 };
        let position = speeds.len() / 50;
        speeds.select_nth_unstable_by(position, f64::total_cmp).1.max(floor)
    });
    match slow_ends.reduce(f64::min) {
        Some(slow) if WIDE_RANGE * slow < fastest => Scale::spanning([slow, fastest], true),
        _ => Scale::spanning([0.0, fastest], false),
    }
}

/// The colour of a streamline at each of its points: dark on a pale background, and white on a dark one.
///
/// Choosing by each cell alone would make the colour alternate rapidly in a heterogeneous medium. So the
/// background's position on the colour bar is averaged along the line, and the threshold has hysteresis.
fn colours_along(line: &[Pixel], view: &View, scale: Scale) -> Vec<Colour> {
    let speed = |at| view.raster.cell_at(at).map_or(0.0, |cell| view.section.cells[cell].speed);
    let paleness: Vec<f64> = line.iter().map(|&at| scale.fraction(speed(at)).clamp(0.0, 1.0)).collect();
    let mut threshold = 0.65;
    let ink = |point: usize| {
        let near =
            &paleness[point.saturating_sub(SMOOTHING_REACH)..line.len().min(point + SMOOTHING_REACH + 1)];
        let is_pale = near.iter().sum::<f64>() > threshold * near.len() as f64;
        threshold = if is_pale { 0.62 } else { 0.68 };
        if is_pale { INK } else { WHITE }
    };
    (0..line.len()).map(ink).collect()
}

/// Draws a streamline with arrowheads. It has a thin edge of the contrasting colour, so that it is visible on
/// any background.
fn draw_streamline(canvas: &mut Canvas, line: &[Pixel], colours: &[Colour]) {
    let edge = |ink: Colour| if ink == WHITE { [0, 0, 0, 110] } else { [255, 255, 255, 70] };
    let mut start = 0;
    for run in colours.chunk_by(PartialEq::eq) {
        let part = &line[start..line.len().min(start + run.len() + 1)];
        canvas.polyline(part, LineStyle::solid(edge(run[0]), 4.0));
        canvas.polyline(part, LineStyle::solid(run[0], 2.2));
        start += run.len();
    }

    let count = (line.len() as f32 * STEP / ARROW_PITCH + 0.85) as usize;
    let arrowhead = |number: usize| {
        let middle = (2 * number + 1) * line.len() / (2 * count);
        let (&tail, &tip) = (line.get(middle.checked_sub(4)?)?, line.get(middle + 4)?);
        let across = [0.38 * (tail[1] - tip[1]), 0.38 * (tip[0] - tail[0])];
        let barb = |side: f32| [tail[0] + side * across[0], tail[1] + side * across[1]];
        Some(([tip, barb(1.0), barb(-1.0)], colours[middle]))
    };
    for (corners, ink) in (0..count).filter_map(arrowhead) {
        canvas.outline(&corners, LineStyle::solid(edge(ink), 2.0));
        canvas.fill(&corners, ink);
    }
}
