//! What every rank knows of a mesh: its size and its names.

use crate::point::Point;

/// The size and the names of a whole mesh.
#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    /// 2 or 3.
    pub dimension: usize,
    /// The low and the high corner of the bounding box, with z = 0 in 2D.
    pub bounds: [Point; 2],
    /// The connected components, in the order of their first cells.
    pub components: Vec<Component>,
    /// The physical groups that hold cells, sorted. A group without a name goes by its number.
    pub region_names: Vec<String>,
    /// What the user should know of the file.
    pub remarks: Remarks,
    pub(crate) cell_count: usize,
    pub(crate) face_count: usize,
    pub(crate) exterior_face_count: usize,
    /// The sets of regions that cells are in, as indices into `region_names`.
    pub(crate) region_sets: Vec<Vec<u32>>,
    /// The physical groups that hold faces, sorted.
    pub(crate) boundary_names: Vec<String>,
    /// Per boundary id, its groups, as indices into `boundary_names`.
    pub(crate) boundary_sets: Vec<Vec<u32>>,
    pub(crate) pending_refinements: u32,
}

/// A connected component of a mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Component {
    /// The centre of its first cell.
    pub point: Point,
    /// The component that it was a part of before the mesh was opened along inner faces.
    pub before_opening: u32,
}

/// What the user should know of a file that can be used.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Remarks {
    /// What is valid in the file, but probably unintended or not applied.
    pub warnings: Vec<String>,
    /// What has been changed or left out without harm.
    pub notes: Vec<String>,
    /// Names that look like boundaries but cannot take a condition, each with the reason.
    pub unusable_names: Vec<(String, String)>,
    /// The names along which the mesh has been opened.
    pub opened_names: Vec<String>,
    /// Whether the file pairs periodic boundaries. The pairs are not read.
    pub is_periodic: bool,
    /// Whether the file has a 2D mesh whose z has become y.
    pub is_vertical: bool,
}

impl Outline {
    /// The number of cells after the pending refinements.
    pub fn fine_cell_count(&self) -> usize {
        self.cell_count * self.descendants(self.dimension)
    }

    /// The number of faces after the pending refinements.
    pub fn fine_face_count(&self) -> usize {
        // The cells' slots count interior faces twice, and boundary faces once.
        let slots = (2 * self.face_count - self.exterior_face_count) * self.descendants(self.dimension);
        (slots + self.exterior_face_count * self.descendants(self.dimension - 1)) / 2
    }

    /// The physical groups that hold boundary faces, sorted by name, each with the
    /// [boundary ids](crate::Submesh::boundary_id) of those faces in increasing order.
    pub fn boundary_groups(&self) -> Vec<(String, Vec<u32>)> {
        let mut groups: Vec<_> = self.boundary_names.iter().map(|name| (name.clone(), Vec::new())).collect();
        for (set, id) in self.boundary_sets.iter().zip(0..) {
            set.iter().for_each(|&group| groups[group as usize].1.push(id));
        }
        groups.retain(|(_, ids)| !ids.is_empty());
        groups
    }

    /// The number of parts into which the pending refinements divide a cell or a face of that dimension.
    fn descendants(&self, dimension: usize) -> usize {
        1 << (dimension as u32 * self.pending_refinements)
    }
}
