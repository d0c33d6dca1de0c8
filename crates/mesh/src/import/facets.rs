//! The *facets*: the elements of one dimension less than the cells, which give names to faces.
//!
//! A name normally marks a part of the boundary. If all its faces lie inside the mesh and the case gives it a condition,
//! the mesh is *opened* there: each of those faces becomes two on the boundary, which both have the name.

use riverbed_parallel::Communicator;

use super::cells::OwnCells;
use super::cuts::Cuts;
use super::elements::{OwnElements, Polygon, polygons};
use super::faces::{Matches, NONE, SLOTS};
use super::solids::Cut;
use crate::gmsh::{GroupList, GroupNames};
use crate::matching::key;
use crate::point::{Point, centre, describe};
use crate::slice::Remarks;

/// The faces that a rank's facets stand for.
pub(super) struct FacetFaces {
    /// Their nodes.
    pub keys: Vec<[u32; 3]>,
    /// The index of the facet that each is, or is a part of.
    pub facets: Vec<u32>,
}

impl FacetFaces {
    pub fn of(own: &OwnElements, cuts: &Cuts) -> Self {
        let (mut keys, mut facets) = (Vec::new(), Vec::new());
        let number = |index: u32| own.nodes[index as usize];
        for ((facet, cuts), index) in cuts.of_faces(own).zip(0..) {
            match (polygons(facet).next(), cuts) {
                (Some(Polygon::Quadrilateral(corners)), &[cut]) => {
                    let middle = if let Cut::Centre(number) = cut { number } else { NONE };
                    keys.extend(
                        cut.triangles(corners.map(number), middle).map(|triangle| key::<3>(&triangle)),
                    );
                }
                (Some(Polygon::Triangle(corners)), _) => keys.push(key(&corners.map(number))),
                _ if facet.shape.dimension() == 1 => {
                    keys.push(key(&[0, 1].map(|end| number(facet.nodes()[end]))))
                }
                // It has collapsed, like the face of a solid that it names.
                _ => {}
            }
            facets.resize(keys.len(), index);
        }
        Self { keys, facets }
    }
}

/// The groups of this rank's half-faces.
pub(super) struct FaceNames {
    /// Pairs of the index of a half-face on the boundary and a group that holds it.
    pub members: Vec<(u32, u32)>,
    /// The same for the first halves of inner faces.
    inner: Vec<(u32, u32)>,
}

impl FaceNames {
    /// `lists` has the groups of each face that has been looked up. It is collective.
    pub fn new(
        comm: &Communicator,
        cells: &OwnCells,
        matches: &Matches,
        lists: impl Iterator<Item = GroupList>,
        groups: &GroupNames,
    ) -> Self {
        let halves = cells.ranges.scaled(SLOTS);
        let found = matches.found.iter().copied().zip(lists).filter(|&(half, _)| half != NONE);
        let (mut members, mut inner) = (Vec::new(), Vec::new());
        for (half, list) in comm.route(found.map(|pair| (halves.rank_of(pair.0), pair))) {
            let index = half as usize - halves.own().start;
            let pairs = if matches.twins.as_flattened()[index] == NONE { &mut members } else { &mut inner };
            pairs.extend(groups.of(list).iter().map(|&group| (index as u32, group)));
        }
        members.sort_unstable();
        inner.sort_unstable();
        Self { members, inner }
    }

    /// Whether a half-face on the boundary is in a group.
    pub fn is_named(&self, half: usize) -> bool {
        self.members.binary_search_by_key(&half, |&(index, _)| index as usize).is_ok()
    }

    /// Of the groups with these `names`, those that have a condition and lie wholly inside the mesh. It reports them, and
    /// those that lie partly inside. It is collective.
    pub fn inner_groups(
        &self,
        comm: &Communicator,
        cells: &OwnCells,
        (names, conditions): (&[String], &[&str]),
        dimension: usize,
        remarks: &mut Remarks,
    ) -> Vec<u32> {
        let on_boundary = comm.union(self.members.iter().map(|&(_, group)| group));
        let (kind, mut wholly_inside) = (if dimension == 2 { "line" } else { "surface" }, Vec::new());
        for (name, group) in names.iter().zip(0..).filter(|(name, _)| conditions.contains(&name.as_str())) {
            let Some(point) = comm.first(self.first_inner_face(cells, group)) else { continue };
            let place = describe(point, dimension);
            if on_boundary.binary_search(&group).is_ok() {
                remarks.warnings.push(format!(
                    "a part of {name:?} is an inner {kind}, as at {place}, and its condition holds only on the part \
                     that is on the boundary. To have it hold inside too, give the inner {kind} a name of its own"
                ));
            } else {
                remarks.notes.push(format!(
                    "{name:?} is an inner {kind}, as at {place}. The mesh is opened along it, and its condition holds \
                     on both sides"
                ));
                remarks.opened_names.push(name.clone());
                wholly_inside.push(group);
            }
        }
        wholly_inside
    }

    fn first_inner_face(&self, cells: &OwnCells, group: u32) -> Option<Point> {
        let half = self.inner.iter().find(|pair| pair.1 == group)?.0 as usize;
        Some(centre(&cells.points, &cells.face(half / SLOTS, half % SLOTS)))
    }

    /// Parts the twins on the faces of some inner `groups`, which are sorted. It is collective.
    pub fn open(
        &mut self,
        comm: &Communicator,
        cells: &OwnCells,
        groups: &[u32],
        twins: &mut [[u32; SLOTS]],
    ) {
        let (halves, twins) = (cells.ranges.scaled(SLOTS), twins.as_flattened_mut());
        let start = halves.own().start as u32;
        let opened = self.inner.iter().filter(|(_, group)| groups.binary_search(group).is_ok());
        let sides =
            opened.flat_map(|&(index, group)| [(start + index, group), (twins[index as usize], group)]);
        for (half, group) in comm.route(sides.map(|pair| (halves.rank_of(pair.0), pair))) {
            twins[(half - start) as usize] = NONE;
            self.members.push((half - start, group));
        }
    }
}
