//! The traces of two blocks' grids on a patch, and the candidate mortar grids that are derived from them.

use riverbed_geometry::{BlockId, Body, Patch, Tiling, plane_axes};

use super::blocks::Blocks;
use super::space::uniform_lines;

/// A line of one trace coincides with one of the other if it is nearer than this fraction of the face that it
/// crosses.
const SLIVER: f64 = 1e-9;

/// A patch that cuts through a block's faces is small if it touches at most this many in a row.
const MOST_FACES_OF_SMALL_PATCH: usize = 4;

/// The faces of both blocks on a patch. Pairs are indexed by `end`, in the order of the interface's blocks, and
/// `k` is an axis of the plane.
pub struct Traces<'a> {
    pub patch: &'a Patch,
    /// Per end, whether the block is free flow.
    pub stokes: [bool; 2],
    pub tilings: [Tiling; 2],
    /// Per end and axis, the trace's grid lines. The triangles of a 3D mesh have none, so they are represented
    /// by a uniform grid with about the spacing of the widest.
    pub lines: [[Vec<f64>; 2]; 2],
    /// The dimension of the patch: 1 or 2.
    pub axes: usize,
    /// Per axis, the distance below which two coordinates count as equal.
    tolerance: [f64; 2],
    /// Per end, whether the patch's edges lie on its grid lines, so that none of its faces reaches beyond the
    /// patch.
    pub conforming: [bool; 2],
    /// The same for each axis alone.
    conforming_along: [[bool; 2]; 2],
}

impl<'a> Traces<'a> {
    pub fn new(blocks: Blocks<'_>, pair: [BlockId; 2], patch: &'a Patch) -> Self {
        let bodies = pair.map(|block| &blocks.bodies[block]);
        let tolerance = plane_axes(patch.normal_axis())
            .map(|axis| bodies[0].tolerance(axis).max(bodies[1].tolerance(axis)));
        let tilings = [0, 1].map(|end| bodies[end].trace(&patch.boundaries[end], patch.bounds));
        let [low, high] = patch.bounds;
        let lines = |trace: &Tiling, k: usize| {
            let tiles = || (0..trace.count()).map(|tile| trace.tile(tile).bounds());
            match trace {
                Tiling::Tensor(lines) => lines[k].clone(),
                Tiling::Facets(_) if blocks.interface_dimension() == 1 => {
                    let inner = tiles()
                        .map(|tile| tile[0][k])
                        .filter(|&line| low[k] + tolerance[k] < line && line < high[k] - tolerance[k]);
                    [low[k]].into_iter().chain(inner).chain([high[k]]).collect()
                }
                Tiling::Facets(_) => {
                    let widest = tiles().map(|tile| tile[1][k] - tile[0][k]).fold(0.0, f64::max);
                    uniform_lines(low[k], high[k], (((high[k] - low[k]) / widest).round() as usize).max(1))
                }
            }
        };
        let lines = tilings.each_ref().map(|trace| [0, 1].map(|k| lines(trace, k)));
        let conforming_along = [0, 1].map(|end| {
            let boundary = &patch.boundaries[end];
            let on_line = |corner: usize, k: usize| {
                let edge = patch.bounds[corner][k];
                let line = match bodies[end] {
                    Body::Grid(grid) => {
                        let lines = &grid.lines[plane_axes(boundary.side.axis)[k]];
                        lines[lines.partition_point(|&line| line < edge - tolerance[k]).min(lines.len() - 1)]
                    }
                    Body::Mesh(..) => boundary.bounds[corner][k],
                };
                (line - edge).abs() <= tolerance[k]
            };
            [0, 1].map(|k| on_line(0, k) && on_line(1, k))
        });
        Self {
            patch,
            conforming: conforming_along.map(|along| along == [true; 2]),
            conforming_along,
            stokes: pair.map(|block| blocks.is_free(block)),
            tilings,
            lines,
            axes: blocks.interface_dimension(),
            tolerance,
        }
    }

    /// Whether the patch cuts through faces and has few of them, as the opening of a pore has beside a coarser grid. A mortar
    /// that sees each face as a whole would then force equal velocities on all openings under one face, even if one is a dead end.
    pub fn is_small(&self) -> bool {
        let is_small_along = |end: usize, k: usize| {
            !self.conforming_along[end][k] && self.lines[end][k].len() - 1 <= MOST_FACES_OF_SMALL_PATCH
        };
        (0..2).any(|end| (0..self.axes).any(|k| is_small_along(end, k)))
    }

    /// Whether a trace is the triangles of a 3D mesh.
    pub fn is_unstructured(&self, end: usize) -> bool {
        self.axes == 2 && matches!(self.tilings[end], Tiling::Facets(_))
    }

    pub fn face_count(&self, end: usize) -> usize {
        self.lines[end].iter().map(|lines| lines.len() - 1).product()
    }

    /// The end whose faces are the grid of a P0 mortar: the porous one, or between blocks of one physics the
    /// coarser.
    pub fn p0_end(&self) -> usize {
        match self.stokes {
            [true, false] => 1,
            [false, true] => 0,
            _ => usize::from(self.face_count(1) < self.face_count(0)),
        }
    }

    /// Whether the two traces have the same lines along an axis.
    pub fn matches(&self, k: usize) -> bool {
        let [a, b] = [0, 1].map(|end| &self.lines[end][k]);
        !(0..2).any(|end| self.is_unstructured(end))
            && a.len() == b.len()
            && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= self.tolerance[k])
    }

    /// Whether they have the same lines along both axes.
    pub fn all_match(&self) -> bool {
        (0..2).all(|k| self.matches(k))
    }

    /// Every second line of the trace that is coarser along an axis. With an odd number of faces one cell has
    /// an odd number too. It is the middle cell if `symmetric`, so that a mirrored case has the mirrored
    /// mortar, and otherwise the last.
    pub fn coarsened(&self, k: usize, symmetric: bool) -> Vec<f64> {
        let lines = &self.lines[usize::from(self.lines[1][k].len() < self.lines[0][k].len())][k];
        let (faces, cells) = (lines.len() - 1, ((lines.len() - 1) / 2).max(1));
        match symmetric {
            true => {
                (0..=faces).filter(|&line| line.min(faces - line) % 2 == 0).map(|line| lines[line]).collect()
            }
            false => (0..=cells).map(|node| lines[node * faces / cells]).collect(),
        }
    }

    /// The common refinement of the two traces, with one tile for each overlap of two faces.
    pub fn overlaps(&self) -> Tiling {
        if (0..2).any(|end| self.is_unstructured(end)) {
            return self.tilings[0].intersect(&self.tilings[1], self.patch.bounds);
        }
        Tiling::Tensor([0, 1].map(|k| {
            let [own, other] = [0, 1].map(|end| &self.lines[end][k]);
            let is_new = |line: &&f64| {
                let above = own.partition_point(|other| other < line).clamp(1, own.len() - 1);
                let tolerance = self.tolerance[k].max(SLIVER * (own[above] - own[above - 1]));
                own[above - 1] + tolerance < **line && **line < own[above] - tolerance
            };
            let mut lines: Vec<f64> = own.iter().chain(other.iter().filter(is_new)).copied().collect();
            lines.sort_by(f64::total_cmp);
            lines
        }))
    }
}
