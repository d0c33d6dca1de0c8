//! The numbering of the cells and faces of a grid's subdomain.
//!
//! A cell has an *index*, the [`CellIndex`] of its position in the block's grid, and a *number* within the
//! subdomain. Cells are numbered with x fastest, and faces in the order in which the cells meet them.

use riverbed_geometry::{CellIndex, Grid, Polygon, Side, cells_in, plane_axes};

use super::traits::{Beyond, BlockFace, BoundarySlot};

/// The number of a cell or a face that the subdomain does not have.
pub const ABSENT: u32 = u32::MAX;

/// The cells of one connected component of a grid that lie in the half-open box `low..high`.
pub struct GridCells<'a> {
    pub grid: &'a Grid,
    pub low: CellIndex,
    pub high: CellIndex,
    component: u32,
    /// Per cell of the box, its number or [`ABSENT`].
    pub(super) numbers: Vec<u32>,
    /// Per number, the cell's index.
    pub(super) indices: Vec<[u32; 3]>,
    pub(super) volumes: Vec<f64>,
    /// Empty if the block has no materials.
    pub(super) materials: Vec<u16>,
    /// Per cell and slot, the face's number.
    pub(super) faces: Vec<u32>,
    pub(super) face_count: usize,
    pub(super) boundary: Vec<BoundarySlot>,
}

impl<'a> GridCells<'a> {
    pub fn new(grid: &'a Grid, component: u32, [low, high]: [CellIndex; 2]) -> Self {
        let mut cells = Self {
            grid,
            low,
            high,
            component,
            numbers: Vec::with_capacity((0..3).map(|axis| high[axis] - low[axis]).product()),
            indices: Vec::new(),
            volumes: Vec::new(),
            materials: Vec::new(),
            faces: Vec::new(),
            face_count: 0,
            boundary: Vec::new(),
        };
        cells.number_cells();
        cells.number_faces();
        cells
    }

    fn number_cells(&mut self) {
        let (grid, mut count) = (self.grid, 0);
        for index in cells_in(self.low, self.high) {
            let is_own = self.in_component(index);
            self.numbers.push(if is_own { count } else { ABSENT });
            count += u32::from(is_own);
        }
        let own = cells_in(self.low, self.high).zip(&self.numbers).filter(|(_, number)| **number != ABSENT);
        self.indices.reserve_exact(count as usize);
        self.indices.extend(own.map(|(index, _)| index.map(|k| k as u32)));
        let indices = || (0..count as usize).map(|cell| self.index(cell));
        let materials = indices().map_while(|index| Some(grid.material(index)?.0)).collect();
        (self.volumes, self.materials) =
            (indices().map(|index| grid.size(index).iter().product()).collect(), materials);
    }

    fn number_faces(&mut self) {
        self.faces.reserve_exact(2 * self.grid.dimension * self.indices.len());
        for cell in 0..self.indices.len() {
            let index = self.index(cell);
            for side in Side::all(self.grid.dimension) {
                let neighbour = self.number(side.neighbour(index));
                if neighbour != ABSENT && !side.high {
                    self.faces.push(self.face(neighbour as usize, side.opposite()));
                    continue;
                }
                self.faces.push(self.face_count as u32);
                self.face_count += 1;
                if neighbour == ABSENT {
                    self.boundary.push(BoundarySlot {
                        cell,
                        slot: side.number(),
                        beyond: self.beyond(index, side),
                    });
                }
            }
        }
    }

    /// What lies beyond a side of a cell, if that is not a cell of this subdomain. Across a periodic side it may be one all the
    /// same: that side is always an internal interface.
    fn beyond(&self, index: CellIndex, side: Side) -> Beyond {
        let other = side.neighbour(index);
        let number = || self.number_in_block(side.axis, if side.high { other } else { index });
        match self.grid.material(other) {
            Some((material, None)) => Beyond::Solid(material),
            _ if self.in_component(other) => Beyond::Subdomain(number()),
            Some(_) => Beyond::OtherPhase(number()),
            None => Beyond::Nothing,
        }
    }

    /// The number of cells of the box along each axis.
    #[inline]
    pub fn counts(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.high[axis] - self.low[axis])
    }

    /// Whether the subdomain has every cell of its box.
    pub fn fills_box(&self) -> bool {
        self.indices.len() == self.numbers.len()
    }

    /// Whether a cell is in the same connected component of the block, in this subdomain or another.
    #[inline]
    pub fn in_component(&self, index: CellIndex) -> bool {
        self.grid.component(index) == Some(self.component)
    }

    /// The number of the cell with an index, or [`ABSENT`].
    #[inline]
    pub fn number(&self, index: CellIndex) -> u32 {
        let [i, j, k] = [0, 1, 2].map(|axis| index[axis].wrapping_sub(self.low[axis]));
        let [nx, ny, nz] = self.counts();
        if i < nx && j < ny && k < nz { self.numbers[i + nx * (j + ny * k)] } else { ABSENT }
    }

    /// The index of the cell with a number.
    #[inline]
    pub fn index(&self, cell: usize) -> CellIndex {
        self.indices[cell].map(|k| k as usize)
    }

    /// The number of the face on one side of a cell.
    #[inline]
    pub fn face(&self, cell: usize, side: Side) -> u32 {
        self.faces[2 * self.grid.dimension * cell + side.number()]
    }

    /// The numbers of a cell's low and high face along an axis.
    #[inline]
    pub fn faces_along(&self, cell: usize, axis: usize) -> [u32; 2] {
        [false, true].map(|high| self.face(cell, Side { axis, high }))
    }

    /// A number on which all subdomains of the block agree, for the face normal to `axis`, or the edge parallel
    /// to it, whose lowest node is `node`. It is the index of a mortar unknown on an internal interface, so
    /// checkpoints depend on it.
    pub fn number_in_block(&self, axis: usize, node: CellIndex) -> u64 {
        let counts = self.grid.counts();
        let line = |k: usize| if self.grid.periodic[k] && node[k] == counts[k] { 0 } else { node[k] as u64 };
        [2, 1, 0].into_iter().fold(axis as u64, |number, k| number * (counts[k] as u64 + 1) + line(k))
    }

    /// Per face, the position of its centre, in half cells from the low corner of the box.
    pub fn face_positions(&self) -> Vec<[i32; 3]> {
        let mut positions = vec![[0; 3]; self.face_count];
        for cell in 0..self.indices.len() {
            let centre = [0, 1, 2].map(|axis| 2 * (self.index(cell)[axis] - self.low[axis]) as i32 + 1);
            for side in Side::all(self.grid.dimension) {
                let mut position = centre;
                position[side.axis] += side.sign() as i32;
                positions[self.face(cell, side) as usize] = position;
            }
        }
        positions
    }

    /// A cell's width along each axis.
    #[inline]
    pub fn size(&self, cell: usize) -> [f64; 3] {
        self.grid.size(self.index(cell))
    }

    #[inline]
    pub fn volume(&self, cell: usize) -> f64 {
        self.volumes[cell]
    }

    /// The area of a cell's faces that are normal to an axis. The two cells of a face get the same value bit
    /// for bit.
    #[inline]
    pub fn area(&self, index: CellIndex, axis: usize) -> f64 {
        let [u, v] = plane_axes(axis);
        self.grid.widths[u][index[u]] * self.grid.widths[v][index[v]]
    }

    /// Describes a cell's side that is on the block's boundary. The cell may be another subdomain's.
    pub fn block_face_at(&self, index: CellIndex, side: Side) -> BlockFace {
        BlockFace::of_grid(self.grid, self.component, index, side, None)
    }

    /// Describes the part `polygon` of such a side.
    pub fn part_of_block_face(&self, index: CellIndex, side: Side, polygon: Polygon) -> BlockFace {
        BlockFace::of_grid(self.grid, self.component, index, side, Some(polygon))
    }
}
