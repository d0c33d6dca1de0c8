//! From a Gmsh file to a checked mesh, of which each rank holds a slice. One rank runs the same code as many.
//!
//! The elements of the highest dimension become cells, and those one lower give names to faces. Each rank has a range
//! of the elements, so the first fault in the file is the first one of the lowest rank that has any.

mod cells;
mod faces;
mod names;
mod warnings;

use std::fs::File;
use std::io::Cursor;
use std::path::Path;

use riverbed_parallel::Communicator;

use self::cells::{OwnCells, OwnElements};
use self::faces::{NONE, SLOTS};
use crate::error::{MeshError, MeshFault, Place, Result, first_error};
use crate::gmsh::{self, Element, ElementType, GmshContents};
use crate::matching::key;
use crate::mesh::Mesh;
use crate::numbering::LocalIndices;
use crate::point::bounds;
use crate::slice::{MeshSlice, NumberedCell, NumberedCells, Outline, connected_components};

impl MeshSlice {
    /// Reads a Gmsh file of version 2.2 or 4.1, text or binary. It is collective, and all ranks get the same error.
    pub fn read(comm: &Communicator, path: &Path) -> Result<Self> {
        let file = first_error(comm, 0, File::open(path).map_err(MeshError::unreadable));
        file.and_then(|mut file| import(comm, gmsh::parse(comm, &mut file)?))
            .map_err(|error| error.in_file(path))
    }

    /// As [`read`](Self::read), from the contents of a file.
    pub fn parse(comm: &Communicator, bytes: &[u8]) -> Result<Self> {
        import(comm, gmsh::parse(comm, &mut Cursor::new(bytes))?)
    }
}

impl Mesh {
    /// Reads all of a Gmsh file of version 2.2 or 4.1, text or binary.
    pub fn read(path: &Path) -> Result<Self> {
        let comm = &Communicator::serial();
        Ok(MeshSlice::read(comm, path)?.gather_mesh(comm))
    }

    /// As [`read`](Self::read), from the contents of a file.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let comm = &Communicator::serial();
        Ok(MeshSlice::parse(comm, bytes)?.gather_mesh(comm))
    }
}

fn import(comm: &Communicator, mut file: GmshContents) -> Result<MeshSlice> {
    let (dimension, node_count) = (file.dimension(), file.nodes.count);
    if dimension < 2 {
        return Err(MeshError::new(Place::File, MeshFault::NoCells));
    }
    let [regions, boundaries] =
        [dimension, dimension - 1].map(|dimension| file.groups.of_dimension(dimension));
    let (elements, ranges) = file.take_elements(dimension);
    let (mut named, _) = file.take_elements(dimension - 1);
    named.retain(|element| !boundaries.of(element.groups).is_empty());

    let nodes = LocalIndices::of(elements.iter().flat_map(Element::nodes).copied());
    let (points, used_nodes) = file.nodes.fetch(comm, nodes.numbers.clone());
    let own_bounds = (!points.is_empty()).then(|| bounds(points.iter().copied()));
    let mut bounds = bounds(comm.all_gather(own_bounds).into_iter().flatten().flatten());
    let mut elements = OwnElements { elements, ranges, node_count, nodes, points };
    if dimension == 2 {
        elements.check_plane(comm, bounds)?;
        elements.points.iter_mut().chain(&mut bounds).for_each(|point| point[2] = 0.0);
    }
    let (cells, region_members) = elements.into_cells(comm, &regions)?;

    let matches = cells.match_faces(comm, &Vec::from_iter(named.iter().map(face_key)), node_count)?;
    let stray_face = warnings::stray_face(comm, &named, &matches.found, &used_nodes);
    let boundary_members = names::boundary_members(comm, &cells.ranges, &named, &boundaries, &matches);
    let (faces, face_count) = cells.number_faces(comm, &matches.twins);
    let ranges = cells.ranges.clone();
    let mut own = numbered(cells, faces, matches.twins);

    let cells = &mut own.cells;
    let region_sets = names::assign_sets(comm, region_members, |cell, set| cells[cell].region_set = set);
    let boundary_sets = names::assign_sets(comm, boundary_members, |half, set| {
        cells[half / SLOTS].across[half % SLOTS] = set
    });
    let (components, component_count) = connected_components(comm, &ranges, cells, &vec![0; cells.len()]);
    cells.iter_mut().zip(components).for_each(|(cell, component)| cell.component = component);
    let exterior_faces = cells.iter().flat_map(NumberedCell::exterior_slots).count();

    let warnings =
        [warnings::unused_names(&file.groups), stray_face, warnings::unmerged_nodes(comm, &own, dimension)];
    let outline = Outline {
        dimension,
        bounds,
        component_count,
        region_names: regions.names,
        warnings: warnings.into_iter().flatten().collect(),
        cell_count: ranges.total(),
        face_count,
        exterior_face_count: comm.total(exterior_faces as f64) as usize,
        region_sets,
        boundary_names: boundaries.names,
        boundary_sets,
        pending_refinements: 0,
    };
    Ok(MeshSlice { outline, ranges, own })
}

/// The key of the face that an element names. A quadrilateral gets one that no face has.
fn face_key(element: &Element) -> [u32; 3] {
    key(if element.element_type == ElementType::Quadrilateral {
        &element.nodes()[..1]
    } else {
        element.nodes()
    })
}

/// The cells with their faces and neighbours, all in component 0 and in no group.
fn numbered(own: OwnCells, faces: Vec<[u32; SLOTS]>, twins: Vec<[u32; SLOTS]>) -> NumberedCells {
    let cell = |(index, number): (usize, usize)| NumberedCell {
        number: number as u32,
        shape: own.cells[index],
        faces: faces[index],
        is_exterior: twins[index].map(|twin| twin == NONE),
        across: twins[index].map(|twin| if twin == NONE { 0 } else { twin / SLOTS as u32 }),
        component: 0,
        region_set: 0,
    };
    let cells = own.ranges.own().enumerate().map(cell).collect();
    NumberedCells { nodes: own.nodes, points: own.points, cells }
}
