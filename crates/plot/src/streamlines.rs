//! Evenly spaced streamlines, by the algorithm of Jobard and Lefer. Each line is integrated upstream and
//! downstream from its seed until it comes close to another line. New seeds are placed one spacing to either
//! side of the existing lines.
//!
//! Only the direction u/|u| is integrated, so the lines are as dense in a slow porous medium as in the fast
//! free flow.

use std::collections::HashMap;

use crate::canvas::Pixel;
use crate::raster::{distance, double_area, edges};
use crate::section::SectionCell;
use crate::view::View;

/// The separation between a new seed and the existing lines, in pixels.
const SPACING: f32 = 44.0;
/// A line ends when it comes within this many pixels of another.
const CLEARANCE: f32 = 0.4 * SPACING;
/// An arrowhead within this many pixels of a block's outline would touch it.
const BORDER: f32 = 7.0;
/// The integration step, which is the distance between a line's points, in pixels.
pub const STEP: f32 = 2.0;
/// Lines with fewer points than this are dropped, since they only clutter the picture.
const MIN_POINTS: usize = (1.3 * SPACING / STEP) as usize;
/// The number of a line's most recent points that the distance test ignores, since they are always near its
/// tip. Coming near one of its older points means that the line has closed a loop.
const RECENT_POINTS: i32 = (2.0 * CLEARANCE / STEP) as i32;

/// The streamlines of a view, in pixels from its top left corner. The points of each run downstream.
pub fn streamlines(view: &View) -> Vec<Vec<Pixel>> {
    let flow = NodalVelocity::new(view);
    let direction = |at| flow.direction(at);
    // The first seed is the middle, and its line is not cut short by any other. The lattice of further seeds
    // covers the regions that seeding beside existing lines does not reach.
    let middle = view.size().map(|pixels| 0.5 * pixels);
    let lattice = view.raster.lattice(SPACING as usize / 3).map(|(at, _)| at);
    let mut lines = place_lines(view.size(), &direction, [middle].into_iter().chain(lattice));
    lines.retain(|line| !runs_along_a_border(view, line));
    lines
}

/// Whether over two thirds of a line run along a wall or an interface. Only its arrowheads would be visible
/// there.
fn runs_along_a_border(view: &View, line: &[Pixel]) -> bool {
    let block_at = |at| view.raster.cell_at(at).map(|cell| view.section.cells[cell].block);
    let is_at_border = |step: &&[Pixel]| {
        either_side(step[0], step[1], BORDER).into_iter().any(|beside| block_at(beside) != block_at(step[0]))
    };
    3 * line.windows(2).filter(is_at_border).count() > 2 * line.len()
}

/// Grows a line from each of `seeds` where there is room, and before the next one fills the region around it
/// with further lines.
fn place_lines(
    size: Pixel,
    direction: &impl Fn(Pixel) -> Option<Pixel>,
    seeds: impl Iterator<Item = Pixel>,
) -> Vec<Vec<Pixel>> {
    let mut points = PointBuckets::new(size);
    let mut lines = Vec::new();
    let mut seeded = 0;
    for seed in seeds {
        lines.extend(grow(seed, direction, &mut points));
        while let Some(line) = lines.get(seeded) {
            let beside: Vec<_> =
                line.windows(2).step_by(4).flat_map(|step| either_side(step[0], step[1], SPACING)).collect();
            lines.extend(beside.into_iter().filter_map(|seed| grow(seed, direction, &mut points)));
            seeded += 1;
        }
    }
    lines
}

fn either_side(from: Pixel, to: Pixel, offset: f32) -> [Pixel; 2] {
    let normal = [(from[1] - to[1]) / STEP, (to[0] - from[0]) / STEP];
    [offset, -offset].map(|offset| advance(from, normal, offset))
}

fn advance(from: Pixel, direction: Pixel, length: f32) -> Pixel {
    [from[0] + length * direction[0], from[1] + length * direction[1]]
}

/// Integrates the line through `seed` by the explicit midpoint rule. `None` if the seed is too near another
/// line, or the line is too short.
fn grow(
    seed: Pixel,
    direction: &impl Fn(Pixel) -> Option<Pixel>,
    points: &mut PointBuckets,
) -> Option<Vec<Pixel>> {
    direction(seed)?;
    if points.near(seed, 0.95 * SPACING).next().is_some() {
        return None;
    }
    let mut line = vec![seed];
    points.insert(seed, 0);
    for sense in [-1, 1] {
        line.reverse();
        let length = sense as f32 * STEP;
        let (mut tip, mut index, mut heading) = (seed, 0, None::<Pixel>);
        while let Some(next_heading) =
            direction(tip).and_then(|first| direction(advance(tip, first, 0.5 * length)))
        {
            tip = advance(tip, next_heading, length);
            index += sense;
            // A sharp turn marks a stagnation point or a sink, around which the line would only oscillate.
            let reverses = heading.is_some_and(|[x, y]| x * next_heading[0] + y * next_heading[1] < -0.3);
            let is_obstacle =
                |other: Option<i32>| other.is_none_or(|other| (other - index).abs() > RECENT_POINTS);
            if reverses || direction(tip).is_none() || points.near(tip, CLEARANCE).any(is_obstacle) {
                break;
            }
            heading = Some(next_heading);
            points.insert(tip, index);
            line.push(tip);
        }
    }
    let keep = line.len() >= MIN_POINTS;
    points.finish(&line, keep);
    keep.then_some(line)
}

/// The points of the existing lines, sorted into square buckets of side [`SPACING`] for fast distance
/// queries.
struct PointBuckets {
    counts: [usize; 2],
    /// A point of the line being grown has its signed index along that line, counted from the seed. A point
    /// of a finished line has `None`.
    buckets: Vec<Vec<(Pixel, Option<i32>)>>,
}

impl PointBuckets {
    fn new(size: Pixel) -> Self {
        let counts = size.map(|pixels| (pixels / SPACING) as usize + 1);
        Self { counts, buckets: vec![Vec::new(); counts[0] * counts[1]] }
    }

    fn bucket_index(&self, at: Pixel) -> [usize; 2] {
        [0, 1].map(|axis| ((at[axis] / SPACING) as usize).min(self.counts[axis] - 1))
    }

    fn bucket(&mut self, at: Pixel) -> &mut Vec<(Pixel, Option<i32>)> {
        let [column, row] = self.bucket_index(at);
        &mut self.buckets[row * self.counts[0] + column]
    }

    fn insert(&mut self, at: Pixel, index: i32) {
        self.bucket(at).push((at, Some(index)));
    }

    /// Marks the points of the line being grown as finished if `keep` is true, and otherwise removes them.
    fn finish(&mut self, line: &[Pixel], keep: bool) {
        for &point in line {
            self.bucket(point).retain_mut(|(_, index)| index.take().is_none() || keep);
        }
    }

    /// For each point within `radius` of `at`, its index along the line being grown, or `None` if its line is
    /// finished.
    fn near(&self, at: Pixel, radius: f32) -> impl Iterator<Item = Option<i32>> {
        let [first, last] =
            [-radius, radius].map(|offset| self.bucket_index(at.map(|coordinate| coordinate + offset)));
        let buckets = (first[1]..=last[1])
            .flat_map(move |row| &self.buckets[row * self.counts[0]..][first[0]..=last[0]]);
        buckets.flatten().filter(move |&&(point, _)| distance(point, at) < radius).map(|&(_, index)| index)
    }
}

/// The velocity, averaged to the cells' corners and interpolated from there, so that lines have no kink at
/// each face. Each region is averaged separately. Otherwise the fast free flow would dominate the direction
/// in the porous cells next to it.
struct NodalVelocity<'a> {
    view: &'a View<'a>,
    /// For each corner of the section, the index of its node in `velocities`. Coincident corners in one region
    /// share a node. The entries of cells that are not interpolated are unused.
    nodes: Vec<usize>,
    /// The mean over the cells around each node.
    velocities: Vec<[f64; 2]>,
}

impl<'a> NodalVelocity<'a> {
    fn new(view: &'a View) -> Self {
        let mut numbers = HashMap::new();
        let mut sums: Vec<([f64; 2], f64)> = Vec::new();
        let mut nodes = vec![0; view.raster.corners.len()];
        for cell in view.section.cells.iter().filter(|cell| is_interpolated(view, cell)) {
            let [u, v] = velocity_in_plane(cell);
            for (corner, slot) in view.raster.polygon(cell).iter().zip(&mut nodes[cell.corners.clone()]) {
                let key = (cell.region(), corner.map(|coordinate| (8.0 * coordinate).round() as i32));
                let node = *numbers.entry(key).or_insert_with(|| {
                    sums.push(([0.0; 2], 0.0));
                    sums.len() - 1
                });
                let (sum, count) = sums[node];
                sums[node] = ([sum[0] + u, sum[1] + v], count + 1.0);
                *slot = node;
            }
        }
        let velocities = sums.iter().map(|(sum, count)| sum.map(|total| total / count)).collect();
        Self { view, nodes, velocities }
    }

    /// The unit vector along the flow, in page coordinates. `None` outside the blocks, in solids, and where
    /// the velocity is zero.
    fn direction(&self, at: Pixel) -> Option<Pixel> {
        let cell = &self.view.section.cells[self.view.raster.cell_at(at)?];
        let [u, v] = if is_interpolated(self.view, cell) {
            self.interpolate(cell, at)
        } else {
            velocity_in_plane(cell)
        };
        let [x, y] = [u * self.view.magnification[0], -v * self.view.magnification[1]];
        let length = x.hypot(y);
        length.is_normal().then(|| [(x / length) as f32, (y / length) as f32])
    }

    /// A positive multiple of the velocity at a point of a cell.
    fn interpolate(&self, cell: &SectionCell, at: Pixel) -> [f64; 2] {
        let polygon = self.view.raster.polygon(cell);
        let areas = || edges(polygon).map(|edge| f64::from(double_area(edge, at).abs()).max(1e-6));
        let before = areas().last().into_iter().chain(areas());
        let mut velocity = [0.0; 2];
        for ((before, after), &node) in before.zip(areas()).zip(&self.nodes[cell.corners.clone()]) {
            // Wachspress coordinates: corner i has the weight Cᵢ / (Aᵢ₋₁ Aᵢ), where Aᵢ is the area of the
            // triangle between edge i and the point, and Cᵢ that between the corner and its two neighbours.
            // Cᵢ is left out, since it is the same for all corners of a triangle or a parallelogram.
            for axis in 0..2 {
                velocity[axis] += self.velocities[node][axis] / (before * after);
            }
        }
        velocity
    }
}

/// Whether the velocity in a cell is interpolated from its corners. A kink in a cell no larger than a step is
/// invisible, so a grid of millions of cells needs no nodes.
fn is_interpolated(view: &View, cell: &SectionCell) -> bool {
    !cell.is_solid() && edges(view.raster.polygon(cell)).any(|[from, to]| distance(from, to) > STEP)
}

/// Where the flow is normal to a slice, the components in the plane are only the solver's error, and are
/// ignored.
fn velocity_in_plane(cell: &SectionCell) -> [f64; 2] {
    let is_in_plane = cell.velocity[0].hypot(cell.velocity[1]) > 1e-6 * cell.speed;
    if is_in_plane { cell.velocity } else { [0.0; 2] }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CENTRE: Pixel = [200.0; 2];

    fn lines_in_a_disc(field: impl Fn(Pixel) -> Pixel) -> Vec<Vec<Pixel>> {
        let direction = |at: Pixel| {
            let vector = field([at[0] - CENTRE[0], at[1] - CENTRE[1]]);
            let length = distance(vector, [0.0; 2]);
            (length > 0.0 && distance(at, CENTRE) < 200.0).then(|| vector.map(|component| component / length))
        };
        place_lines([400.0; 2], &direction, [[230.0, 200.0]].into_iter())
    }

    #[test]
    fn uniform_flow_gives_evenly_spaced_lines_that_run_downstream() {
        let lines = lines_in_a_disc(|_| [1.0, 0.0]);
        let mut levels: Vec<_> = lines.iter().map(|line| line[0][1]).collect();
        levels.sort_by(f32::total_cmp);
        assert_eq!(levels, (-4..=4).map(|k| 200.0 + k as f32 * SPACING).collect::<Vec<_>>());
        assert!(lines.iter().all(|line| line.is_sorted_by(|a, b| a[0] < b[0])));
    }

    #[test]
    fn a_vortex_gives_circles_that_go_round_once() {
        let lines = lines_in_a_disc(|[x, y]| [-y, x]);
        assert!(lines.len() >= 4);
        for line in lines {
            let radius = distance(line[0], CENTRE);
            assert!(line.iter().all(|&point| (distance(point, CENTRE) - radius).abs() < 0.5));
            assert!(line.len() as f32 * STEP < std::f32::consts::TAU * radius + STEP);
        }
    }
}
