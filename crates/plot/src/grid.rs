//! The picture of the cells, subdomains and blocks in a plane.

use std::collections::BTreeMap;

use crate::canvas::{Canvas, Colour, LineStyle, Pixel};
use crate::legend::Legend;
use crate::raster::{distance, double_area, edges, merge};
use crate::section::{Medium, SectionCell};
use crate::text;
use crate::view::{SOLID_COLOUR, View};

/// Light fill colours for Stokes blocks (`WATER`) and Darcy blocks (`SAND`). There are three of each, to tell
/// neighbours apart.
const WATER: [Colour; 3] = [[207, 228, 246, 255], [204, 236, 232, 255], [219, 219, 245, 255]];
const SAND: [Colour; 3] = [[248, 228, 190, 255], [240, 208, 188, 255], [232, 232, 190, 255]];
/// Cells thinner than this many pixels are shaded and not outlined, since their outlines would merge.
const THINNEST_CELL: f32 = 2.8;

pub fn draw(view: &View) -> Canvas {
    let cells = &view.section.cells;
    let is_fine =
        |cell: &SectionCell| !cell.is_solid() && thickness(view.raster.polygon(cell)) < THINNEST_CELL;
    // Slices of tetrahedra always have a few slivers, so the note appears only if thin cells cover over 2% of
    // the area.
    let fine_area = view.raster.lattice(8).filter(|&(_, cell)| is_fine(&cells[cell])).count();
    let mut notes = vec!["Heavy lines bound blocks, and lighter ones subdomains.".to_owned()];
    if 50 * fine_area > view.raster.lattice(8).count() {
        notes.push("Cells too small to draw are shaded.".into());
    }
    let frame = view.frame("Grids and subdomains", notes);

    let firsts = first_cells(view);
    let tinting = if view.section.has_materials() { Tinting::Medium } else { Tinting::of(&firsts) };
    let tint = |cell| tinting.tint(cell);
    let legend = tinting.legend(&firsts, &view.section.block_names);
    let mut canvas = frame.page(legend.size());

    let shade = |colour: Colour| colour.map(|channel| channel - channel / 5);
    let colours: Vec<_> =
        cells.iter().map(|cell| if is_fine(cell) { shade(tint(cell)) } else { tint(cell) }).collect();
    view.paint(&mut canvas, &frame, &colours, &borders(view));
    for cell in cells.iter().filter(|cell| !cell.is_solid() && !is_fine(cell)) {
        let polygon = view.raster.polygon(cell);
        // Fainter lines around smaller cells keep a dense grid from turning black.
        let opacity = (36.0 + 2.5 * thickness(polygon)).min(110.0) as u8;
        canvas.outline(&frame.on_page(polygon), LineStyle::solid([0, 0, 0, opacity], 1.0));
    }
    frame.draw(&mut canvas);
    legend.draw(&mut canvas, &frame);
    canvas
}

/// The samples on the boundaries of blocks and subdomains. A solid belongs to no subdomain, so its surface is
/// not such a boundary.
fn borders(view: &View) -> Vec<bool> {
    let cells = &view.section.cells;
    let subdomain = |cell: usize| cells.get(cell).filter(|cell| !cell.is_solid()).map(|cell| cell.subdomain);
    let differ = |a, b| subdomain(a).zip(subdomain(b)).is_some_and(|(a, b)| a != b);
    let mut borders = view.raster.borders_where(differ, 2);
    let blocks: Vec<_> = cells.iter().map(|cell| cell.block).collect();
    merge(&mut borders, &view.raster.borders(&blocks, 5));
    merge(&mut borders, &view.outlines);
    borders
}

/// A polygon's area divided by its longest edge. For a rectangle, this is the short side.
fn thickness(polygon: &[Pixel]) -> f32 {
    let area = 0.5 * edges(polygon).map(|edge| double_area(edge, polygon[0])).sum::<f32>();
    area.abs() / edges(polygon).map(|[from, to]| distance(from, to)).fold(f32::MIN_POSITIVE, f32::max)
}

/// The first cell of each medium of each block in the plane.
fn first_cells<'a>(view: &View<'a>) -> Vec<&'a SectionCell> {
    let mut firsts = BTreeMap::new();
    for run in view.section.cells.chunk_by(|a, b| a.region() == b.region()) {
        firsts.entry(run[0].region()).or_insert(&run[0]);
    }
    firsts.into_values().collect()
}

/// What the fill colours distinguish: the blocks, if each gets a different colour, and otherwise only Stokes
/// from Darcy. With materials it is the medium, since porous cells may then be Darcy or Brinkman.
#[derive(Clone, Copy)]
enum Tinting {
    Block,
    Physics,
    Medium,
}

impl Tinting {
    fn of(blocks: &[&SectionCell]) -> Self {
        let tint = |cell| Self::Block.tint(cell);
        let is_first_of_tint = |k: usize| blocks[..k].iter().all(|earlier| tint(earlier) != tint(blocks[k]));
        if (0..blocks.len()).all(is_first_of_tint) { Self::Block } else { Self::Physics }
    }

    fn tint(self, cell: &SectionCell) -> Colour {
        let tints = match cell.medium {
            Medium::Free => WATER,
            Medium::Porous => SAND,
            Medium::Solid => return SOLID_COLOUR,
        };
        match self {
            Self::Block => tints[cell.block % tints.len()],
            Self::Physics | Self::Medium => tints[0],
        }
    }

    fn legend(self, blocks: &[&SectionCell], names: &[String]) -> Legend {
        let entry = |cell: &&SectionCell| {
            let name: &str = match (self, cell.medium) {
                (Self::Block, _) => &names[cell.block],
                (Self::Physics, Medium::Free) => "Stokes",
                (Self::Physics, Medium::Porous) => "Darcy",
                (Self::Medium, Medium::Free) => "Free flow",
                (Self::Medium, Medium::Porous) => "Porous",
                (_, Medium::Solid) => "Solid",
            };
            (text::shorten(name, 20), self.tint(cell))
        };
        let mut legend = Vec::new();
        for entry in blocks.iter().map(entry) {
            if !legend.contains(&entry) {
                legend.push(entry);
            }
        }
        Legend(legend)
    }
}
