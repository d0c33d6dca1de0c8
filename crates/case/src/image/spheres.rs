//! A generated image: overlapping random spheres, or discs in 2D, with the label 1 in a background of 0.
//!
//! This is the Boolean model. The centres are uniform in a periodic box, and the radii uniform between two bounds.
//! Spheres whose volumes add up to η times the box's cover the fraction 1 − exp(−η) of it on average, so spheres are
//! added until η = −ln(1 − f). Lengths are in voxels, and a voxel is inside if its centre is.
//!
//! Every random number is a hash of the seed and a position in the sequence, and the logarithm is `libm`'s. So the image
//! is the same on every platform and in every window.

use std::f64::consts::PI;
use std::ops::{ControlFlow, Range};

use riverbed_formats::image::RowVisitor;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::axes::Point;
use crate::sweep::Sweep;

pub struct Spheres {
    pub shape: [usize; 3],
    pub dimension: usize,
    pub seed: u64,
    /// The least and the greatest. No diameter exceeds a side of the box.
    pub radius: [f64; 2],
    pub fraction: f64,
}

#[derive(Clone, Copy)]
struct Sphere {
    centre: Point,
    radius: f64,
}

impl Spheres {
    /// About how many spheres there are; no fewer on average, since volume is convex in the radius.
    pub fn count_bound(&self) -> f64 {
        self.total_volume() / self.volume(0.5 * (self.radius[0] + self.radius[1]))
    }

    pub fn generate(&self, rows: &Range<usize>, layers: &Range<usize>, visit: RowVisitor) -> ControlFlow<()> {
        let mut by_layer = Sweep::new(self.spheres().flat_map(|sphere| self.copies(sphere, 2)));
        let mut row = vec![0.0; self.shape[0]];
        for k in layers.clone() {
            let discs = by_layer.advance(k).filter_map(|sphere| sphere.section(2, k));
            let mut by_row = Sweep::new(discs.flat_map(|disc| self.copies(disc, 1)));
            for j in rows.clone() {
                row.fill(0.0);
                let chords = by_row.advance(j).filter_map(|disc| disc.section(1, j));
                chords
                    .flat_map(|chord| self.copies(chord, 0))
                    .for_each(|(columns, _)| row[columns].fill(1.0));
                visit([j, k], &row)?;
            }
        }
        ControlFlow::Continue(())
    }

    fn spheres(&self) -> impl Iterator<Item = Sphere> {
        let mut missing = self.total_volume();
        (0_u64..).map_while(move |index| {
            let uniform = |part: u64| {
                (xxh3_64_with_seed(&(4 * index + part).to_le_bytes(), self.seed) >> 11) as f64
                    / (1_u64 << 53) as f64
            };
            let coordinate = |axis: usize| uniform(axis as u64) * self.shape[axis] as f64;
            let centre = [0, 1, 2].map(|axis| if axis < self.dimension { coordinate(axis) } else { 0.5 });
            let radius = self.radius[0] + uniform(3) * (self.radius[1] - self.radius[0]);
            let is_needed = missing > 0.0;
            missing -= self.volume(radius);
            is_needed.then_some(Sphere { centre, radius })
        })
    }

    /// A sphere and its periodic copies along an axis, each with the indices of the voxel centres that it spans.
    fn copies(&self, sphere: Sphere, axis: usize) -> impl Iterator<Item = (Range<usize>, Sphere)> + use<> {
        let (count, shifts) = (self.shape[axis], if axis < self.dimension { -1..=1 } else { 0..=0 });
        shifts.map(move |shift| {
            let mut copy = sphere;
            copy.centre[axis] += f64::from(shift) * count as f64;
            // The casts turn negative numbers into 0.
            let end = ((copy.centre[axis] + copy.radius + 0.5).floor() as usize).min(count);
            let start = ((copy.centre[axis] - copy.radius - 0.5).ceil() as usize).min(end);
            (start..end, copy)
        })
    }

    fn total_volume(&self) -> f64 {
        -libm::log1p(-self.fraction) * self.shape.iter().map(|&count| count as f64).product::<f64>()
    }

    fn volume(&self, radius: f64) -> f64 {
        PI * radius * radius * if self.dimension == 2 { 1.0 } else { 4.0 / 3.0 * radius }
    }
}

impl Sphere {
    /// Its intersection with the plane through the voxel centres that have this index along an axis.
    fn section(&self, axis: usize, index: usize) -> Option<Self> {
        let distance = index as f64 + 0.5 - self.centre[axis];
        let square = self.radius * self.radius - distance * distance;
        (square >= 0.0).then(|| Self { radius: square.sqrt(), ..*self })
    }
}
