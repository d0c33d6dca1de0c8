//! A list of named colours to the right of a plot.

use crate::canvas::{Anchor, Canvas, Colour, INK, LineStyle, Pixel, rectangle};
use crate::frame::{Frame, GAP, TICK_SIZE};
use crate::text;

/// The distance between rows, and from a swatch's left edge to its label, in pixels.
const PITCH: f32 = 1.6 * TICK_SIZE;

pub struct Legend(pub Vec<(String, Colour)>);

impl Legend {
    pub fn size(&self) -> Pixel {
        let widths = self.0.iter().map(|(label, _)| PITCH + text::width(label, TICK_SIZE));
        [widths.fold(0.0, f32::max), PITCH * self.0.len() as f32]
    }

    pub fn draw(&self, canvas: &mut Canvas, frame: &Frame) {
        let [right, top] = frame.place([1.0, 1.0]);
        for (row, (label, colour)) in self.0.iter().enumerate() {
            let [x, y] = [right + GAP, top + PITCH * row as f32];
            let swatch = rectangle([x, y], [x + TICK_SIZE, y + TICK_SIZE]);
            canvas.fill(&swatch, *colour);
            canvas.outline(&swatch, LineStyle::solid(INK, 2.0));
            canvas.text(label, TICK_SIZE, [x + PITCH, y + 0.5 * TICK_SIZE], Anchor::Start);
        }
    }
}
