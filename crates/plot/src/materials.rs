//! The picture of the materials in a plane. A block without materials counts as one material.

use riverbed_output::{MaterialKind, StoredBlock};

use crate::canvas::{Canvas, Colour, WHITE};
use crate::legend::Legend;
use crate::section::SectionCell;
use crate::text;
use crate::view::{SOLID_COLOUR, View};

/// Blues for free flow, earth colours for porous media, and greys for solids.
const FREE: [Colour; 4] =
    [[158, 202, 235, 255], [66, 135, 200, 255], [160, 226, 222, 255], [150, 150, 225, 255]];
const POROUS: [Colour; 8] = [
    [236, 184, 96, 255],
    [190, 96, 56, 255],
    [140, 176, 92, 255],
    [246, 228, 150, 255],
    [206, 132, 166, 255],
    [128, 88, 52, 255],
    [58, 122, 88, 255],
    [244, 170, 150, 255],
];
const SOLID: [Colour; 4] = [SOLID_COLOUR, [200, 198, 194, 255], [84, 84, 90, 255], [48, 48, 52, 255]];
/// The most rows of the legend, which is then as tall as the tallest plot.
const LEGEND_ROWS: usize = 23;

/// The label and the colour of each material of each block. It is made for the whole run, so that a material
/// has the same colour in every slice.
pub struct Palette(Vec<Vec<(String, Colour)>>);

impl Palette {
    /// `None` if no block has materials.
    pub fn new(blocks: &[StoredBlock]) -> Option<Self> {
        blocks.iter().find(|block| block.materials.is_some())?;
        let mut colours = [&FREE[..], &POROUS, &SOLID].map(|family| family.iter().copied().cycle());
        let mut entry = |(name, kind): (String, MaterialKind)| {
            let (family, physics) = match kind {
                MaterialKind::Stokes => (0, "free flow"),
                MaterialKind::Brinkman => (1, "Brinkman"),
                MaterialKind::Darcy => (1, "porous"),
                MaterialKind::Solid => (2, "solid"),
            };
            (format!("{} ({physics})", text::shorten(&name, 20)), colours[family].next().unwrap_or(WHITE))
        };
        Some(Self(
            blocks.iter().map(|block| materials(block).into_iter().map(&mut entry).collect()).collect(),
        ))
    }

    pub fn draw(&self, view: &View) -> Canvas {
        let cells = &view.section.cells;
        let mut entries = self.entries_of(cells);
        let mut notes = Vec::new();
        if entries.len() > LEGEND_ROWS {
            notes.push(format!("The legend has the first {LEGEND_ROWS} of {} materials.", entries.len()));
            entries.truncate(LEGEND_ROWS);
        }
        if (0..entries.len()).any(|k| entries[..k].iter().any(|earlier| earlier.1 == entries[k].1)) {
            notes.push("Some materials share a colour.".into());
        }
        let (frame, legend) = (view.frame("Materials", notes), Legend(entries));
        let mut canvas = frame.page(legend.size());
        let colour =
            |cell: &SectionCell| self.0[cell.block].get(position(cell)).map_or(WHITE, |entry| entry.1);
        view.paint(&mut canvas, &frame, &cells.iter().map(colour).collect::<Vec<_>>(), &view.outlines);
        frame.draw(&mut canvas);
        legend.draw(&mut canvas, &frame);
        canvas
    }

    /// The entries of the materials that occur in `cells`, in the order of the case.
    fn entries_of(&self, cells: &[SectionCell]) -> Vec<(String, Colour)> {
        let mut occurs: Vec<_> = self.0.iter().map(|entries| vec![false; entries.len()]).collect();
        for cell in cells {
            if let Some(occurs) = occurs[cell.block].get_mut(position(cell)) {
                *occurs = true;
            }
        }
        let entries = self.0.iter().flatten().zip(occurs.into_iter().flatten());
        entries.filter(|&(_, occurs)| occurs).map(|(entry, _)| entry.clone()).collect()
    }
}

/// The position of a cell's material in its block's list.
fn position(cell: &SectionCell) -> usize {
    cell.material.map_or(0, usize::from)
}

fn materials(block: &StoredBlock) -> Vec<(String, MaterialKind)> {
    if let Some(map) = &block.materials {
        return map.grid().materials.clone();
    }
    let is_porous = block.pieces.iter().any(|piece| !piece.permeability.is_empty());
    vec![(block.name.clone(), if is_porous { MaterialKind::Darcy } else { MaterialKind::Stokes })]
}
