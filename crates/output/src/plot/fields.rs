//! The pictures of pressure, speed and permeability in a plane.

use colorous::Gradient;

use super::canvas::{Canvas, Colour, INK, Line, Pixel, WHITE};
use super::frame::{ColourBar, Frame};
use super::map::Map;
use super::scale::Scale;
use super::section::Patch;
use super::streamlines::{STEP, streamlines};

/// The colour of cells that have no value, or no finite one.
const NO_VALUE: Colour = [222, 226, 230, 255];
/// Speeds that span more than this factor get a logarithmic scale.
const WIDE_RANGE: f64 = 200.0;
/// The distance between arrowheads along a streamline, in pixels.
const ARROW_PITCH: f32 = 330.0;

pub fn pressure(map: &Map) -> Canvas {
    let scale = Scale::spanning(map.section.patches.iter().map(|patch| patch.pressure), false);
    let field = Field { symbol: "p", scale, gradient: colorous::VIRIDIS, value: |patch| patch.pressure };
    field.draw(map, &map.frame("Pressure", Vec::new()))
}

pub fn speed(map: &Map) -> Canvas {
    let lines = streamlines(map);
    let mut notes = Vec::new();
    if map.section.plane.is_some() && !lines.is_empty() {
        notes.push("Lines follow the velocity's part in the plane.".into());
    }
    let frame = map.frame(if lines.is_empty() { "Speed" } else { "Speed and streamlines" }, notes);
    let field = Field {
        symbol: "|u|",
        scale: speed_scale(map),
        gradient: colorous::INFERNO,
        value: |patch| patch.speed,
    };
    let mut canvas = field.draw(map, &frame);
    let ink_at = streamline_ink(map, field.scale);
    for part in lines.iter().flat_map(|line| line.chunk_by(|&a, &b| ink_at(a) == ink_at(b))) {
        draw_streamline(&mut canvas, &frame.on_page(part), ink_at(part[0]));
    }
    // Lines that graze an interface would otherwise break it up.
    map.retrace_outlines(&mut canvas, &frame);
    canvas
}

/// `None` if the plane meets no porous medium.
pub fn permeability(map: &Map) -> Option<Canvas> {
    let patches = &map.section.patches;
    patches.iter().find_map(|patch| patch.permeability)?;
    let mut notes = Vec::new();
    if map.section.anisotropic {
        notes.push("K is the geometric mean of the tensor's principal values.".into());
    }
    if patches.iter().any(|patch| patch.permeability.is_none()) {
        notes.push("Free flow is light grey.".into());
    }
    let value = |patch: &Patch| patch.permeability.unwrap_or(f64::NAN);
    let scale = Scale::spanning(patches.iter().map(value), true);
    let field = Field { symbol: "K", scale, gradient: colorous::CIVIDIS, value };
    Some(field.draw(map, &map.frame("Permeability", notes)))
}

/// A quantity shown in colour.
struct Field {
    symbol: &'static str,
    scale: Scale,
    gradient: Gradient,
    value: fn(&Patch) -> f64,
}

impl Field {
    fn draw(&self, map: &Map, frame: &Frame) -> Canvas {
        let fractions = || map.section.patches.iter().map(|patch| self.scale.fraction((self.value)(patch)));
        let bar = ColourBar {
            axis: self.scale.axis(self.symbol, f64::from(frame.size[1] / 100.0).clamp(3.0, 8.0)),
            gradient: self.gradient,
            open_below: fractions().any(|fraction| fraction < -1e-9),
        };
        let colour = |fraction: f64| if fraction < f64::INFINITY { bar.colour(fraction) } else { NO_VALUE };
        let mut canvas = frame.page(bar.size(frame));
        map.paint(&mut canvas, frame, &fractions().map(colour).collect::<Vec<_>>(), &map.outlines);
        frame.draw(&mut canvas);
        bar.draw(&mut canvas, frame);
        canvas
    }
}

/// A scale up to the greatest speed: linear from zero, or logarithmic from the slow end of the slowest block.
///
/// That end leaves out the slowest 2% of the block's area, since speeds near a stagnation point have no lower bound.
fn speed_scale(map: &Map) -> Scale {
    let patches = &map.section.patches;
    let is_moving = |speed: &f64| Scale::admits(*speed, true);
    let fastest = patches.iter().map(|patch| patch.speed).filter(is_moving).reduce(f64::max).unwrap_or(1.0);
    let mut by_block = vec![Vec::new(); map.section.block_names.len()];
    for (_, patch) in map.raster.lattice(4) {
        by_block[patches[patch].block].extend(Some(patches[patch].speed).filter(is_moving));
    }
    let slow_ends = by_block.iter_mut().filter(|speeds| !speeds.is_empty()).map(|speeds| {
        let position = speeds.len() / 50;
        *speeds.select_nth_unstable_by(position, f64::total_cmp).1
    });
    match slow_ends.reduce(f64::min) {
        Some(slow) if WIDE_RANGE * slow < fastest => Scale::spanning([slow, fastest], true),
        _ => Scale::spanning([0.0, fastest], false),
    }
}

/// The ink at each position: dark on the pale parts of a block that is mostly pale, and white elsewhere.
///
/// Going by the cell alone would make the lines flicker in a heterogeneous bed.
fn streamline_ink(map: &Map, scale: Scale) -> impl Fn(Pixel) -> Colour {
    let mut votes = vec![0; map.section.block_names.len()];
    for patch in map.raster.lattice(8).map(|(_, patch)| &map.section.patches[patch]) {
        votes[patch.block] += if scale.fraction(patch.speed) > 0.7 { 1 } else { -1 };
    }
    move |at| match map.raster.patch_at(at).map(|patch| &map.section.patches[patch]) {
        Some(patch) if votes[patch.block] > 0 && scale.fraction(patch.speed) > 0.5 => INK,
        _ => WHITE,
    }
}

/// A line with arrowheads, edged with the opposite of its ink so that it shows on every colour.
fn draw_streamline(canvas: &mut Canvas, line: &[Pixel], ink: Colour) {
    let edge = if ink == WHITE { [0, 0, 0, 130] } else { [255, 255, 255, 110] };
    let length = line.len() as f32 * STEP;
    let count = (length / ARROW_PITCH + 0.85) as usize;
    let arrowhead = |number: usize| {
        let middle = (2 * number + 1) * line.len() / (2 * count);
        let (&tail, &tip) = (line.get(middle.checked_sub(5)?)?, line.get(middle + 5)?);
        let across = [0.36 * (tail[1] - tip[1]), 0.36 * (tip[0] - tail[0])];
        Some([tip, [tail[0] + across[0], tail[1] + across[1]], [tail[0] - across[0], tail[1] - across[1]]])
    };
    let arrowheads: Vec<_> = (0..count).filter_map(arrowhead).collect();
    canvas.polyline(line, Line::solid(edge, 4.4));
    arrowheads.iter().for_each(|arrowhead| canvas.outline(arrowhead, Line::solid(edge, 2.4)));
    canvas.polyline(line, Line::solid(ink, 2.2));
    arrowheads.iter().for_each(|arrowhead| canvas.fill(arrowhead, ink));
}
