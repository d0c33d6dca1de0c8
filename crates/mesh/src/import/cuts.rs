//! Chooses how each quadrilateral of a 3D mesh is cut, so that all elements with that face agree.
//!
//! | The face | Its cut |
//! |---|---|
//! | Has a diagonal that is an edge of a triangle, as where tetrahedra meet a hexahedron | That diagonal |
//! | Belongs to a solid that has no well-shaped [`Cone`] with diagonals | Four triangles around its centre |
//! | Any other | The diagonal from its [first node](first_node) |
//!
//! A new centre changes the solid on the other side too, so the second rule is applied until nothing changes.

use riverbed_parallel::Communicator;

use super::elements::{OwnElements, Polygon, polygons};
use super::solids::{Cone, Cut, first_node};
use crate::gmsh::Element;
use crate::matching::{are_listed, first_occurrences, key};
use crate::numbering::{Ranges, directory_rank};

/// After this many rounds, all faces are cut around their centres. That bounds the time.
const MAX_ROUNDS: usize = 16;

/// The cuts of the quadrilaterals of this rank's solids, and then of its elements of two dimensions.
#[derive(Default)]
pub(super) struct Cuts {
    cuts: Vec<Cut>,
    /// The number of those that belong to solids.
    of_solids: usize,
    /// The file's nodes and the centres of faces have lower numbers.
    pub node_limit: usize,
}

fn quadrilaterals(element: &Element) -> impl Iterator<Item = [u32; 4]> {
    polygons(element).filter_map(|polygon| match polygon {
        Polygon::Quadrilateral(corners) => Some(corners),
        Polygon::Triangle(_) => None,
    })
}

/// The edges of the elements' triangles, by the numbers of their nodes.
fn edges_of_triangles(own: &OwnElements) -> impl Iterator<Item = [u32; 2]> {
    let edges = own.elements.iter().flat_map(|element| {
        let triangles = polygons(element).filter_map(|polygon| match polygon {
            Polygon::Triangle([a, b, c]) => Some([[a, b], [b, c], [c, a]]),
            Polygon::Quadrilateral(_) => None,
        });
        triangles.flatten()
    });
    edges.map(|edge| key(&edge.map(|index| own.nodes[index as usize])))
}

/// Each element with the cuts of its quadrilaterals.
fn with_cuts<'a>(
    own: &'a OwnElements,
    mut cuts: &'a [Cut],
) -> impl Iterator<Item = (&'a Element, &'a [Cut])> {
    own.elements.iter().map(move |element| {
        let count = if cuts.is_empty() { 0 } else { quadrilaterals(element).count() };
        (element, cuts.split_off(..count).unwrap_or_default())
    })
}

impl Cuts {
    /// No cuts, as in a 2D mesh.
    pub fn none(node_count: usize) -> Self {
        Self { node_limit: node_count, ..Self::default() }
    }

    /// It is collective.
    pub fn choose(comm: &Communicator, solids: &OwnElements, faces: &OwnElements, node_count: usize) -> Self {
        let (mut corners, mut cuts) = (Vec::new(), Vec::new());
        for own in [solids, faces] {
            for face in own.elements.iter().flat_map(quadrilaterals) {
                let first = first_node(&face, &own.points);
                cuts.push(Cut::Diagonal(u8::from(first == face[1] || first == face[3])));
                corners.push(face.map(|index| own.nodes[index as usize]));
            }
        }
        if !comm.any(!cuts.is_empty()) {
            return Self::none(node_count);
        }
        let diagonals = corners.iter().flat_map(|&[a, b, c, d]| [key(&[a, c]), key(&[b, d])]).collect();
        let is_edge =
            are_listed(comm, edges_of_triangles(solids).chain(edges_of_triangles(faces)), diagonals);
        for (cut, is_edge) in cuts.iter_mut().zip(is_edge.chunks(2)).filter(|(_, edge)| edge[0] != edge[1]) {
            *cut = Cut::Edge(u8::from(is_edge[1]));
        }

        let of_solids = solids.elements.iter().flat_map(quadrilaterals).count();
        let ranges = Ranges::of_counts(comm, of_solids);
        let mut own = Self { cuts, of_solids, node_limit: node_count + ranges.total() };
        for round in 0..=MAX_ROUNDS {
            let mut wanted = own.needs_centre(solids);
            if !comm.any(wanted.contains(&true)) {
                break;
            } else if round == MAX_ROUNDS {
                wanted.fill(true);
            }
            let numbers = (node_count + ranges.own().start) as u32..;
            let offers =
                wanted.into_iter().zip(numbers).map(|(is_wanted, number)| is_wanted.then_some(number));
            own.add_centres(comm, &corners, offers, node_count);
        }
        own
    }

    /// Each solid with the cuts of its quadrilaterals.
    pub fn of_solids<'a>(
        &'a self,
        solids: &'a OwnElements,
    ) -> impl Iterator<Item = (&'a Element, &'a [Cut])> {
        with_cuts(solids, &self.cuts[..self.of_solids])
    }

    /// The same for the elements of one dimension less.
    pub fn of_faces<'a>(&'a self, faces: &'a OwnElements) -> impl Iterator<Item = (&'a Element, &'a [Cut])> {
        with_cuts(faces, &self.cuts[self.of_solids..])
    }

    /// Per quadrilateral of a solid, whether it has a diagonal that it should give up.
    fn needs_centre(&self, solids: &OwnElements) -> Vec<bool> {
        let is_free = |cut: &Cut| matches!(cut, Cut::Diagonal(_));
        let of_solid = |(solid, cuts): (&Element, &[Cut])| {
            let is_poor = cuts.iter().any(is_free)
                && !Cone::of(solid, cuts, &solids.points).is_some_and(|cone| cone.is_well_shaped);
            Vec::from_iter(cuts.iter().map(|cut| is_poor && is_free(cut)))
        };
        self.of_solids(solids).flat_map(of_solid).collect()
    }

    /// Gives each face with a free diagonal the lowest of the numbers that any rank `offers` for its centre.
    fn add_centres(
        &mut self,
        comm: &Communicator,
        corners: &[[u32; 4]],
        offers: impl Iterator<Item = Option<u32>>,
        node_count: usize,
    ) {
        let offers = offers.map(|offer| offer.unwrap_or(u32::MAX)).chain(std::iter::repeat(u32::MAX));
        let questions = corners.iter().map(|face| key::<4>(face)).zip(offers).collect();
        let lowest_offers = |asked: Vec<([u32; 4], u32)>| {
            let first = first_occurrences(asked.iter().map(|&(key, _)| key), node_count);
            let mut lowest = vec![u32::MAX; asked.len()];
            for (&face, &(_, offer)) in first.iter().zip(&asked) {
                lowest[face as usize] = offer.min(lowest[face as usize]);
            }
            first.iter().map(|&face| lowest[face as usize]).collect()
        };
        let numbers = comm.query(questions, |&(key, _)| directory_rank(key, comm.size()), lowest_offers);
        for (cut, number) in self.cuts.iter_mut().zip(numbers) {
            if number != u32::MAX && matches!(cut, Cut::Diagonal(_)) {
                *cut = Cut::Centre(number);
            }
        }
    }
}
