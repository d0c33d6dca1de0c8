//! A tensor-product grid, without its cut-outs. If it has materials, the cells of each phase form a grid of their own.

use std::sync::Arc;

use riverbed_case::CUT_OUT;

use crate::clusters::{Clusters, Phase};
use crate::outline::{FaceRange, Outline, volume};
use crate::planar::PlanarBoundary;
use crate::runs::{all_runs, for_each_common_faces, runs_in};
use crate::space::{CellIndex, Point, coordinate_tolerance, plane_axes};

/// A block's grid.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    /// 2 or 3.
    pub dimension: usize,
    /// The grid lines along each axis.
    pub lines: [Vec<f64>; 3],
    /// The cells' widths along each axis. Widths that differ only by rounding are made equal bit for bit, so
    /// that congruent subdomains have identical matrices and share a factorisation.
    pub widths: [Vec<f64>; 3],
    /// Per axis, whether its last cells are neighbours of its first.
    pub periodic: [bool; 3],
    outline: Arc<Outline>,
    /// If it has only the cells of one phase: the clusters of all, and that phase.
    phase: Option<(Arc<Clusters>, Phase)>,
    /// Its faces on the boundary of the outline.
    boundary: Vec<FaceRange>,
    cells_and_faces: (usize, usize),
}

impl Grid {
    /// The grid on these lines, without the half-open boxes of cells `low..high` in `exclude`.
    pub fn new(
        dimension: usize,
        lines: [Vec<f64>; 3],
        exclude: &[[CellIndex; 2]],
        periodic: [bool; 3],
    ) -> Self {
        let widths = [0, 1, 2].map(|axis| even_widths(&lines[axis]));
        let counts = widths.each_ref().map(Vec::len);
        let outline = Arc::new(Outline::new(counts, exclude, periodic));
        let boundary = outline.boundary(dimension, periodic);
        let cells: usize = outline.boxes_in([[0; 3], counts]).map(|(cells, _)| volume(cells)).sum();
        // Each cell has 2d faces. That counts interior faces twice, and boundary faces once.
        let faces = dimension * cells + boundary.iter().map(FaceRange::count).sum::<usize>() / 2;
        Self {
            dimension,
            lines,
            widths,
            periodic,
            outline,
            phase: None,
            boundary,
            cells_and_faces: (cells, faces),
        }
    }

    /// The grid of its cells that have one phase.
    pub fn of_phase(&self, clusters: &Arc<Clusters>, phase: Phase) -> Self {
        let (map, component) = (clusters.map(), |run: usize| clusters.component(run, phase));
        let (mut cells, mut interior_faces) = (0, 0);
        for run in all_runs(map).filter(|run| component(run.number).is_some()) {
            (cells, interior_faces) = (cells + run.length, interior_faces + run.length - 1);
        }
        for_each_common_faces(map, self.periodic, |faces| {
            interior_faces +=
                faces.count * usize::from(faces.runs.iter().all(|&run| component(run).is_some()));
        });
        Self {
            dimension: self.dimension,
            lines: self.lines.clone(),
            widths: self.widths.clone(),
            periodic: self.periodic,
            outline: self.outline.clone(),
            phase: Some((clusters.clone(), phase)),
            boundary: self
                .boundary
                .iter()
                .flat_map(|range| range.divide(|cell| component(map.run_of(cell))))
                .collect(),
            cells_and_faces: (cells, 2 * self.dimension * cells - interior_faces),
        }
    }

    /// The numbers of its cells and of their faces.
    pub fn cells_and_faces(&self) -> (usize, usize) {
        self.cells_and_faces
    }

    /// The number of cells along each axis, including excluded ones.
    #[inline]
    pub fn counts(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.widths[axis].len())
    }

    /// The distance along an axis below which two coordinates count as equal.
    pub fn tolerance(&self, axis: usize) -> f64 {
        let lines = &self.lines[axis];
        coordinate_tolerance([lines[0], lines[lines.len() - 1]], 1e-13)
    }

    /// The number of connected components. Cells are connected through faces, and not through edges or corners.
    pub fn component_count(&self) -> usize {
        self.phase.as_ref().map_or(self.outline.component_count(), |(clusters, phase)| clusters.count(*phase))
    }

    /// The cell that an index stands for, which may be one step beyond either end of a periodic axis; `None` if it is beyond
    /// the grid.
    #[inline]
    pub fn wrap(&self, mut cell: CellIndex) -> Option<CellIndex> {
        for (axis, count) in self.counts().into_iter().enumerate() {
            if cell[axis] >= count {
                cell[axis] = self.periodic[axis].then(|| cell[axis].wrapping_add(count) % count)?;
            }
        }
        Some(cell)
    }

    /// The connected component that a cell is in; `None` if this grid does not have it. The index is [wrapped](Self::wrap).
    #[inline]
    pub fn component(&self, cell: CellIndex) -> Option<u32> {
        let cell = self.wrap(cell)?;
        match &self.phase {
            None => self.outline.component(cell),
            Some((clusters, phase)) => clusters.component(clusters.map().run_of(cell), *phase),
        }
    }

    /// Whether it is the grid of one phase of a block with materials.
    #[inline]
    pub fn has_materials(&self) -> bool {
        self.phase.is_some()
    }

    /// In a block with materials, a cell's material and, unless that is solid, its phase. `None` if the cell is cut out or
    /// beyond the grid. The index is [wrapped](Self::wrap).
    #[inline]
    pub fn material(&self, cell: CellIndex) -> Option<(u16, Option<Phase>)> {
        let (clusters, _) = self.phase.as_ref()?;
        let run = clusters.map().run_of(self.wrap(cell)?);
        let material = clusters.map().runs()[run].material;
        (material != CUT_OUT).then(|| (material, clusters.of_run(run).map(|cluster| cluster.phase)))
    }

    /// Its cells in `low..high`, as disjoint half-open boxes, each with its connected component.
    pub fn boxes_in(
        &self,
        low: CellIndex,
        high: CellIndex,
    ) -> Box<dyn Iterator<Item = ([CellIndex; 2], u32)> + '_> {
        let Some((clusters, phase)) = &self.phase else {
            return Box::new(self.outline.boxes_in([low, high]));
        };
        let runs = runs_in(clusters.map(), [low, high]);
        Box::new(runs.filter_map(|run| Some((run.cells(), clusters.component(run.number, *phase)?))))
    }

    /// The volume of a half-open box of cells.
    pub fn volume(&self, [low, high]: [CellIndex; 2]) -> f64 {
        (0..3).map(|axis| self.lines[axis][high[axis]] - self.lines[axis][low[axis]]).product()
    }

    /// A cell's number among all of the grid, excluded ones too, with x fastest.
    #[inline]
    pub fn cell_number(&self, cell: CellIndex) -> u64 {
        [2, 1, 0]
            .into_iter()
            .fold(0, |number, axis| number * self.widths[axis].len() as u64 + cell[axis] as u64)
    }

    /// The centre of a cell.
    pub fn centre(&self, cell: CellIndex) -> Point {
        [0, 1, 2].map(|axis| 0.5 * (self.lines[axis][cell[axis]] + self.lines[axis][cell[axis] + 1]))
    }

    /// The low corner of a cell.
    pub fn corner(&self, cell: CellIndex) -> Point {
        [0, 1, 2].map(|axis| self.lines[axis][cell[axis]])
    }

    /// A cell's widths.
    #[inline]
    pub fn size(&self, cell: CellIndex) -> Point {
        [0, 1, 2].map(|axis| self.widths[axis][cell[axis]])
    }

    /// The cell that a point is in, or the nearest one.
    pub fn locate(&self, point: Point) -> CellIndex {
        [0, 1, 2].map(|axis| {
            self.lines[axis][1..self.widths[axis].len()].partition_point(|&line| line <= point[axis])
        })
    }

    /// Its faces on the sides of the bounding box and of the cut-outs, as a few large ranges. Those between materials are not
    /// among them, and nor are those that a periodic axis joins.
    pub fn boundary(&self) -> &[FaceRange] {
        &self.boundary
    }

    /// The same in coordinates.
    pub(crate) fn planar_boundaries(&self) -> Vec<PlanarBoundary> {
        let planar = |&FaceRange { side, cells, component }: &FaceRange| {
            let corners = cells.map(|cell| self.corner(cell));
            let bounds = corners.map(|corner| plane_axes(side.axis).map(|axis| corner[axis]));
            PlanarBoundary {
                side,
                position: corners[usize::from(side.high)][side.axis],
                bounds,
                component,
                facets: None,
            }
        };
        self.boundary.iter().map(planar).collect()
    }
}

/// The distances between consecutive lines. Each run of distances that are equal up to rounding is set to its mean.
fn even_widths(lines: &[f64]) -> Vec<f64> {
    let rounding = 4.0 * f64::EPSILON * lines[0].abs().max(lines[lines.len() - 1].abs());
    let mut widths: Vec<f64> = lines.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let mut start = 0;
    while start < widths.len() {
        let first = widths[start];
        let end =
            start + widths[start..].iter().take_while(|&&width| (width - first).abs() <= rounding).count();
        widths[start..end].fill((lines[end] - lines[start]) / (end - start) as f64);
        start = end;
    }
    widths
}

#[cfg(test)]
mod tests {
    use super::Grid;

    fn channel(exclude: [[usize; 3]; 2]) -> Grid {
        Grid::new(
            2,
            [(0..=6).map(f64::from).collect(), (0..=4).map(f64::from).collect(), vec![0.0, 1.0]],
            &[exclude],
            [false; 3],
        )
    }

    #[test]
    fn a_notch_leaves_one_component_with_eight_sides() {
        let grid = channel([[2, 0, 0], [4, 3, 1]]);
        assert_eq!((grid.component_count(), grid.planar_boundaries().len()), (1, 8));
        assert_eq!((grid.component([2, 2, 0]), grid.component([2, 3, 0])), (None, Some(0)));
    }

    #[test]
    fn a_cut_out_across_the_grid_leaves_two_components() {
        let grid = channel([[2, 0, 0], [4, 4, 1]]);
        assert_eq!((grid.component([1, 0, 0]), grid.component([4, 3, 0])), (Some(0), Some(1)));
    }
}
