//! The stages from the contents of a file to a slice of its mesh. All are collective.

use std::iter::repeat_n;

use riverbed_parallel::Communicator;

use super::cells::{OwnCells, count_cells};
use super::cuts::Cuts;
use super::elements::OwnElements;
use super::faces::{Matches, NONE, SLOTS};
use super::facets::{FaceNames, FacetFaces};
use super::order::Reduction;
use super::plane::Plane;
use super::search::Search;
use super::{components, hanging, names, unjoined, unused};
use crate::error::{MeshError, MeshFault, Place, Result};
use crate::gmsh::{GmshContents, GroupNames};
use crate::slice::{MeshSlice, NumberedCell, NumberedCells, Outline, Remarks, connected_components};

pub(super) fn import(comm: &Communicator, file: GmshContents, conditions: &[&str]) -> Result<MeshSlice> {
    let (dimension, node_count) = (file.dimension(), file.nodes.count);
    if dimension < 2 {
        return Err(MeshError::new(Place::File, MeshFault::NoCells));
    }
    let [regions, boundaries] = [dimension, dimension - 1].map(|own| file.groups.of_dimension(own));
    let mut import = Import { comm, dimension, remarks: Remarks::default() };
    unused::report_regions(&regions, dimension, &mut import.remarks);

    let [mut elements, facets] = import.take_elements(file)?;
    let bounds = elements.bounds(comm);
    let (of_elements, region_sets) = names::merge_repeats(comm, &mut elements, &regions, node_count);
    let (mut cells, facet_faces) = import.split(elements, &of_elements, &facets, node_count)?;
    let (mut twins, mut face_names) = import.join(&mut cells, (&facets, &boundaries), facet_faces)?;
    let earlier_labels = import.open(&cells, &mut twins, &mut face_names, (&boundaries.names, conditions));

    let (mut own, face_count) = numbered(comm, &cells, &twins);
    let ranges = cells.ranges.clone();
    drop((cells, twins));
    let boundary_sets = names::assign_sets(comm, face_names.members, |half, set| {
        own.cells[half / SLOTS].across[half % SLOTS] = set
    });
    let exterior_faces = own.cells.iter().flat_map(NumberedCell::exterior_slots).count();
    let outline = Outline {
        dimension,
        bounds,
        components: components::label(comm, &ranges, &mut own, earlier_labels.as_deref()),
        region_names: regions.names,
        remarks: import.remarks,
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

/// What all stages share.
struct Import<'a> {
    comm: &'a Communicator,
    dimension: usize,
    remarks: Remarks,
}

impl Import<'_> {
    /// The elements that become cells, and the facets.
    fn take_elements(&mut self, mut file: GmshContents) -> Result<[OwnElements; 2]> {
        let Self { comm, dimension, ref mut remarks } = *self;
        unused::report_sections(&file, remarks);
        let reduction = Reduction::of(comm, &file, dimension);
        let mut elements = OwnElements::take(comm, &mut file, dimension);
        let plane = (dimension == 2).then(|| Plane::of(comm, &elements)).transpose()?;
        if let Some(plane) = plane {
            plane.report(remarks);
            elements.points.iter_mut().for_each(|point| *point = plane.project(*point));
            file.nodes.transform(|point| plane.project(point));
        }
        if let Some(reduction) = reduction {
            reduction.report(dimension, |point| plane.map_or(point, |plane| plane.project(point)), remarks);
        }
        unused::report_low_dimensions(comm, &mut file, dimension, remarks);
        Ok([elements, OwnElements::take(comm, &mut file, dimension - 1)])
    }

    /// The cells of the elements, and the faces of the facets.
    fn split(
        &mut self,
        elements: OwnElements,
        region_sets: &[u32],
        facets: &OwnElements,
        node_count: usize,
    ) -> Result<(OwnCells, FacetFaces)> {
        let comm = self.comm;
        let least =
            elements.elements.iter().flat_map(|element| repeat_n(element.tag, element.shape.least_cells()));
        count_cells(comm, least)?;
        let cuts = match self.dimension {
            3 => Cuts::choose(comm, &elements, facets, node_count),
            _ => Cuts::none(node_count),
        };
        let cells = OwnCells::of(comm, &elements, region_sets, &cuts)?;
        let [before, after] = [elements.ranges.total(), cells.ranges.total()];
        if self.dimension == 3 && after > before {
            self.remarks.notes.push(format!(
                "hexahedra, prisms and pyramids are split into tetrahedra, which takes the count of cells from {before} to \
                 {after}"
            ));
        }
        Ok((cells, FacetFaces::of(facets, &cuts)))
    }

    /// Matches the faces of the cells, after splitting those with hanging nodes. Returns the twins and the names.
    fn join(
        &mut self,
        cells: &mut OwnCells,
        (facets, groups): (&OwnElements, &GroupNames),
        faces: FacetFaces,
    ) -> Result<(Vec<[u32; SLOTS]>, FaceNames)> {
        let Self { comm, dimension, ref mut remarks } = *self;
        let match_faces = |cells: &OwnCells| -> Result<(Matches, FaceNames, Search)> {
            let matches = cells.match_faces(comm, &faces.keys)?;
            let lists = faces.facets.iter().map(|&facet| facets.elements[facet as usize].groups);
            let names = FaceNames::new(comm, cells, &matches, lists, groups);
            let search = Search::new(comm, cells, &matches.twins);
            Ok((matches, names, search))
        };
        let (mut matches, mut names, mut search) = match_faces(cells)?;
        unused::report_stray_facets(comm, (facets, groups), (&faces, &matches.found), dimension, remarks);
        if dimension == 2
            && let Some(warning) = hanging::split_cells(comm, cells, &matches.twins, &names, &search)?
        {
            remarks.warnings.push(warning);
            (matches, names, search) = match_faces(cells)?;
        }
        remarks.warnings.extend(unjoined::unmerged_nodes(comm, cells, &matches.twins, dimension));
        remarks.warnings.extend(unjoined::touching_faces(comm, cells, &search, dimension));
        Ok((matches.twins, names))
    }

    /// Opens the mesh along the inner groups that have a condition. If there are any, it returns the label of each cell's
    /// connected component from before that.
    fn open(
        &mut self,
        cells: &OwnCells,
        twins: &mut [[u32; SLOTS]],
        names: &mut FaceNames,
        groups_and_conditions: (&[String], &[&str]),
    ) -> Option<Vec<u32>> {
        let Self { comm, dimension, ref mut remarks } = *self;
        let groups = names.inner_groups(comm, cells, groups_and_conditions, dimension, remarks);
        if groups.is_empty() {
            return None;
        }
        let closed = numbered(comm, cells, twins).0.cells;
        names.open(comm, cells, &groups, twins);
        Some(connected_components(comm, &cells.ranges, &closed, &vec![0; closed.len()]).0)
    }
}

/// The cells with their faces and neighbours, all in component 0 and with no named face; and the number of faces.
fn numbered(comm: &Communicator, own: &OwnCells, twins: &[[u32; SLOTS]]) -> (NumberedCells, usize) {
    let (faces, face_count) = own.number_faces(comm, twins);
    let cell = |(index, number): (usize, usize)| NumberedCell {
        number: number as u32,
        shape: own.cells[index],
        faces: faces[index],
        is_exterior: twins[index].map(|twin| twin == NONE),
        across: twins[index].map(|twin| if twin == NONE { 0 } else { twin / SLOTS as u32 }),
        component: 0,
        region_set: own.region_sets[index],
    };
    let cells = own.ranges.own().enumerate().map(cell).collect();
    (NumberedCells { nodes: own.nodes.clone(), points: own.points.clone(), cells }, face_count)
}
