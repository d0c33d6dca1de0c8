//! A section scaled to pixels and rasterised, which all the pictures of one plane share.

use crate::canvas::{Canvas, Colour, INK, Pixel};
use crate::frame::Frame;
use crate::raster::{Raster, merge};
use crate::scale::Scale;
use crate::section::{AXIS_NAMES, Medium, Plane, Section};

/// The largest width and height of a plot, in pixels.
const LARGEST: [f64; 2] = [1560.0, 1200.0];
/// A domain that would be thinner than this many pixels at its true aspect ratio is stretched.
const THINNEST: f64 = 190.0;
/// The thickness in pixels to which such a domain is stretched.
const STRETCHED: f64 = 600.0;
/// Half the line width of a block's outline, in samples of the raster.
const OUTLINE_REACH: usize = 3;
/// The largest share of the porous area that the outline between free flow and porous material may take. A
/// finer mixture has no outline, which would hide it.
const OUTLINE_SHARE: f64 = 0.3;

/// The colour of solids. No colour map that is used beside it has a grey, and it is darker than cells without a value.
pub const SOLID_COLOUR: Colour = [136, 136, 142, 255];

pub struct View<'a> {
    pub section: &'a Section,
    pub raster: Raster,
    /// Pixels per unit of length, along each axis.
    pub magnification: [f64; 2],
    /// For each sample, whether it is on the outline of a block, or between free flow and porous material.
    pub outlines: Vec<bool>,
}

impl<'a> View<'a> {
    pub fn new(section: &'a Section) -> Self {
        let extent = section.ranges.map(|[low, high]| high - low);
        let fit = (LARGEST[0] / extent[0]).min(LARGEST[1] / extent[1]);
        let size = [0, 1].map(|axis| match (fit * extent[axis]).min(LARGEST[axis]) {
            thin if thin < THINNEST => STRETCHED,
            pixels => pixels.round(),
        });
        let raster = Raster::new(section, size.map(|pixels| pixels as usize));
        let blocks: Vec<_> = section.cells.iter().map(|cell| cell.block).collect();
        let mut outlines = raster.borders(&blocks, OUTLINE_REACH);
        merge(&mut outlines, &porous_outline(section, &raster).unwrap_or_default());
        Self { section, raster, magnification: [0, 1].map(|axis| size[axis] / extent[axis]), outlines }
    }

    pub fn size(&self) -> Pixel {
        self.raster.size.map(|pixels| pixels as f32)
    }

    /// The frame of a picture. Its title is `subject` and the plane's position. If an axis is stretched, a
    /// note says by how much.
    pub fn frame(&self, subject: &str, mut notes: Vec<String>) -> Frame {
        let names = self.section.axes.map(|axis| AXIS_NAMES[axis]);
        let axes = [0, 1].map(|axis| {
            let labels = f64::from(self.size()[axis]) / [170.0, 100.0][axis];
            Scale::spanning(self.section.ranges[axis], false).axis(names[axis], labels.max(3.0))
        });
        for axis in 0..2 {
            let stretch = self.magnification[axis] / self.magnification[1 - axis];
            if stretch > 1.5 {
                let decimals = usize::from(stretch < 10.0);
                notes.push(format!("The {} axis is stretched {stretch:.decimals$} times.", names[axis]));
            }
        }
        Frame::new(self.size(), axes, format!("{subject}{}", Plane::caption(self.section.plane)), notes)
    }

    /// Fills each cell with its colour, and draws the samples that `borders` marks in black.
    pub fn paint(&self, canvas: &mut Canvas, frame: &Frame, colours: &[Colour], borders: &[bool]) {
        canvas
            .image(frame.corner, self.raster.size, |pixel| Some(self.raster.blend(pixel, colours, borders)));
    }

    /// Draws the outlines and the solids again, on top of whatever has been drawn since [`Self::paint`].
    pub fn retrace(&self, canvas: &mut Canvas, frame: &Frame) {
        let is_solid = |&sample: &usize| {
            !self.outlines[sample]
                && self.raster.cell_of(sample).is_some_and(|cell| self.section.cells[cell].is_solid())
        };
        canvas.image(frame.corner, self.raster.size, |pixel| {
            let samples = self.raster.samples(pixel);
            let outline = samples.iter().all(|&sample| self.outlines[sample]).then_some(INK);
            outline.or_else(|| samples.iter().all(is_solid).then_some(SOLID_COLOUR))
        });
    }
}

/// The samples of a line one pixel wide between free flow and porous material, if there is room for it.
fn porous_outline(section: &Section, raster: &Raster) -> Option<Vec<bool>> {
    if !section.has_materials() {
        return None;
    }
    let medium = |cell: usize| section.cells.get(cell).map(|cell| cell.medium);
    let is_border = |a, b| {
        matches!(
            (medium(a), medium(b)),
            (Some(Medium::Free), Some(Medium::Porous)) | (Some(Medium::Porous), Some(Medium::Free))
        )
    };
    let outline = raster.borders_where(is_border, 1);
    let porous =
        || (0..outline.len()).filter(|&at| raster.cell_of(at).and_then(medium) == Some(Medium::Porous));
    let covered = porous().filter(|&sample| outline[sample]).count();
    (covered as f64 <= OUTLINE_SHARE * porous().count() as f64).then_some(outline)
}
