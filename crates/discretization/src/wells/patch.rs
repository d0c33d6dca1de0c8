//! A connected set of cells around a perforation, and the factors of its matrix.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use riverbed_geometry::{CellIndex, Grid, Point, Side};
use riverbed_linalg::ordering::dissect_cells;
use riverbed_linalg::{Factor, RowSums, Symbolic, compress_rows, factor_partially};
use riverbed_mesh::Submesh;

use crate::cells::CellShape;
use crate::element::Rt0Element;

/// The most cells of a patch.
const MAX_CELLS: usize = 4000;

/// All cells of a grid's box, whatever their materials, or some cells of a mesh. A mesh's cell i has the index [i, 0, 0].
#[derive(Clone, Copy)]
pub enum CellGraph<'a> {
    Grid(&'a Grid),
    Mesh(&'a Submesh),
}

impl CellGraph<'_> {
    pub fn shape(self, cell: CellIndex) -> CellShape {
        match self {
            Self::Grid(grid) => CellShape::of_grid(grid, cell),
            Self::Mesh(cells) => CellShape::of_mesh(cells.mesh(), cell[0]),
        }
    }

    /// The cell across one of a cell's faces.
    fn neighbour(self, cell: CellIndex, slot: usize) -> Option<CellIndex> {
        match self {
            Self::Grid(grid) => Some(Side::from_number(slot).neighbour(cell))
                .filter(|other| other[slot / 2] < grid.counts()[slot / 2]),
            Self::Mesh(cells) => {
                let (first, second) =
                    cells.mesh().face_cells(cells.mesh().cell_faces(cell[0])[slot] as usize);
                second.map(|second| [first + second - cell[0], 0, 0])
            }
        }
    }
}

#[derive(Default)]
pub struct Patch {
    pub cells: Vec<CellIndex>,
    /// Each cell's position in the lists.
    positions: HashMap<CellIndex, usize>,
    pub shapes: Vec<CellShape>,
    /// Per cell and slot, the face's number.
    pub faces: Vec<[u32; 6]>,
    /// Per face, its two cells. A face on the patch's boundary has its one cell twice.
    face_cells: Vec<[u32; 2]>,
    /// It is complete up to this distance, which is 1 unless it has the most cells.
    pub reach: f64,
}

impl Patch {
    /// The cells that are joined to a `seed` by cells whose centres have a `distance` of at most 1.
    pub fn grow(graph: CellGraph<'_>, seed: CellIndex, distance: impl Fn(Point) -> f64) -> Self {
        let mut patch = Self { reach: 1.0, ..Self::default() };
        // The bits of numbers that are not negative are in the same order as the numbers.
        let (mut queue, mut seen) = (BinaryHeap::from([Reverse((0, seed))]), HashSet::from([seed]));
        while let Some(Reverse((bits, cell))) = queue.pop() {
            if patch.shapes.len() == MAX_CELLS {
                patch.reach = f64::from_bits(bits);
                break;
            }
            let slots = patch.add(graph, cell);
            for other in
                (0..slots).filter_map(|slot| graph.neighbour(cell, slot)).filter(|&other| seen.insert(other))
            {
                let distance = distance(graph.shape(other).centre());
                queue.extend((distance <= 1.0).then_some(Reverse((distance.to_bits(), other))));
            }
        }
        patch
    }

    /// Adds a cell, and returns its number of faces.
    fn add(&mut self, graph: CellGraph<'_>, cell: CellIndex) -> usize {
        let (shape, position, mut faces) = (graph.shape(cell), self.shapes.len(), [0; 6]);
        for slot in 0..shape.face_count() {
            let known = graph.neighbour(cell, slot).and_then(|other| {
                let position = *self.positions.get(&other)?;
                let mut slots = 0..self.shapes[position].face_count();
                Some(self.faces[position][slots.find(|&slot| graph.neighbour(other, slot) == Some(cell))?])
            });
            faces[slot] = known.unwrap_or(self.face_cells.len() as u32);
            match known {
                Some(face) => self.face_cells[face as usize][1] = position as u32,
                None => self.face_cells.push([position as u32; 2]),
            }
        }
        self.positions.insert(cell, position);
        self.cells.push(cell);
        self.shapes.push(shape);
        self.faces.push(faces);
        shape.face_count()
    }

    pub fn face_count(&self) -> usize {
        self.face_cells.len()
    }

    /// The faces on its boundary, each as its cell's position and its slot.
    pub fn boundary(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let slots = (0..self.shapes.len())
            .flat_map(|cell| (0..self.shapes[cell].face_count()).map(move |slot| (cell, slot)));
        slots.filter(|&(cell, slot)| self.face_cells[self.faces[cell][slot] as usize] == [cell as u32; 2])
    }

    /// Factors the matrix of the faces' pressures. Some faces are `grounded`, each by a conductance.
    pub fn factor(&self, elements: &[Rt0Element], grounded: &[(u32, f64)]) -> PatchFactor {
        let centres = Vec::from_iter(self.shapes.iter().map(CellShape::centre));
        let order = dissect_cells(&centres, &Vec::from_iter((0..).zip(self.face_cells.iter().copied())));
        let (count, mut unknowns) = (order.len(), vec![0; order.len()]);
        order.iter().zip(0..).for_each(|(&face, unknown)| unknowns[face as usize] = unknown);
        let upper_triangle = compress_rows((count, count), |sink| {
            grounded.iter().for_each(|&(face, conductance)| {
                sink(unknowns[face as usize], unknowns[face as usize], conductance)
            });
            for (element, faces) in elements.iter().zip(&self.faces) {
                element.couplings(false, |i, j, value| {
                    let [i, j]: [u32; 2] = [i, j].map(|slot| unknowns[faces[slot] as usize]);
                    sink(i.min(j), i.max(j), value);
                    sink(i, i, -value);
                    sink(j, j, -value);
                });
            }
        });
        let matrix = upper_triangle.transpose_into();
        let symbolic = Symbolic::new(matrix.indptr().raw_storage(), matrix.indices(), count, 0);
        PatchFactor {
            factor: factor_partially(&symbolic, &matrix, &[], RowSums::none(count)).factor,
            order,
            unknowns,
        }
    }
}

pub struct PatchFactor {
    factor: Factor,
    /// The faces in their order of elimination, and each face's position in that.
    order: Vec<u32>,
    unknowns: Vec<u32>,
}

impl PatchFactor {
    /// The faces' pressures for these `inflows` at the faces.
    pub fn solve(&self, inflows: &[f64]) -> Vec<f64> {
        let mut values = Vec::from_iter(self.order.iter().map(|&face| inflows[face as usize]));
        self.factor.solve(&mut [&mut values]);
        self.unknowns.iter().map(|&unknown| values[unknown as usize]).collect()
    }
}
