//! Matches the faces of all ranks' cells, and numbers them in the order in which the cells first meet them.
//!
//! A *half-face* is a face as one of its cells sees it, like a half-edge in 2D. That in slot s of cell c has the number
//! 4c + s. All half-faces with the same nodes meet on one directory rank. Two positively oriented cells on opposite sides
//! of a face run through its nodes in opposite directions, so two neighbours that overlap are detected from the numbers alone.

use riverbed_parallel::Communicator;
use serde::{Deserialize, Serialize};

use super::cells::OwnCells;
use crate::cell::Cell;
use crate::error::{MeshError, MeshFault, Place, Result};
use crate::matching::{first_occurrences, key};
use crate::numbering::{Ranges, directory_rank};

/// The half-faces that each cell has room for.
pub(super) const SLOTS: usize = 4;
/// Stands for no half-face.
pub(super) const NONE: u32 = u32::MAX;

/// A face that is sent to its directory rank.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Question {
    nodes: [u32; 3],
    /// Twice the half-face, plus one if it has its nodes in an odd order. [`NONE`] for a face that is only looked up.
    oriented_half: u32,
}

/// A half-face that no conforming mesh can have, after the one or two others with its nodes.
type Conflict = (u32, [u32; 2]);

pub(super) struct Matches {
    /// Per cell and slot, the other half of its face, or [`NONE`].
    pub twins: Vec<[u32; SLOTS]>,
    /// Per face that has been looked up, its first half, or [`NONE`].
    pub found: Vec<u32>,
}

impl OwnCells {
    /// Pairs the half-faces, and looks for those with the `wanted` keys. It is collective.
    pub fn match_faces(&self, comm: &Communicator, wanted: &[[u32; 3]]) -> Result<Matches> {
        let mut questions = Vec::with_capacity(SLOTS * self.cells.len() + wanted.len());
        for (cell, number) in self.cells.iter().zip(self.ranges.own()) {
            let cell = cell.renumbered(|point| self.nodes[point as usize]);
            for slot in 0..cell.kind.corner_count() {
                let nodes = &cell.face(slot)[..cell.kind.dimension()];
                let oriented_half = 2 * (SLOTS * number + slot) as u32 + u32::from(is_odd(nodes));
                questions.push(Question { nodes: key(nodes), oriented_half });
            }
        }
        questions.extend(wanted.iter().map(|&nodes| Question { nodes, oriented_half: NONE }));

        let mut conflict = None;
        let answers = comm.query(
            questions,
            |question| directory_rank(question.nodes, comm.size()),
            |asked| pair(&asked, self.node_limit, &mut conflict),
        );
        if let Some(&conflict) = comm.union(conflict).first() {
            return Err(self.describe(comm, conflict));
        }
        let mut answers = answers.into_iter();
        let mut twins = vec![[NONE; SLOTS]; self.cells.len()];
        for (cell, twins) in self.cells.iter().zip(&mut twins) {
            twins[..cell.kind.corner_count()]
                .iter_mut()
                .zip(&mut answers)
                .for_each(|(twin, half)| *twin = half);
        }
        Ok(Matches { twins, found: answers.collect() })
    }

    /// The half-faces on the boundary, each as the index of its cell and its slot.
    pub fn boundary(&self, twins: &[[u32; SLOTS]]) -> impl Iterator<Item = (usize, usize)> {
        let slots =
            |(cell, shape): (usize, &Cell)| (0..shape.kind.corner_count()).map(move |slot| (cell, slot));
        self.cells.iter().enumerate().flat_map(slots).filter(|&(cell, slot)| twins[cell][slot] == NONE)
    }

    /// The indices of the corners of a half-face, oriented outwards.
    pub fn face(&self, cell: usize, slot: usize) -> Vec<u32> {
        self.cells[cell].face(slot)[..self.cells[cell].kind.dimension()].to_vec()
    }

    /// The number of the face in each cell's slots, and the number of faces in the mesh. It is collective.
    pub fn number_faces(&self, comm: &Communicator, twins: &[[u32; SLOTS]]) -> (Vec<[u32; SLOTS]>, usize) {
        let (halves, twins) = (self.ranges.scaled(SLOTS), twins.as_flattened());
        let is_second = |&index: &usize| (twins[index] as usize) < halves.own().start + index;
        let exists = |&index: &usize| index % SLOTS < self.cells[index / SLOTS].kind.corner_count();
        let firsts = (0..twins.len()).filter(|index| exists(index) && !is_second(index));
        let faces = Ranges::of_counts(comm, firsts.clone().count());

        let mut by_cell = vec![[0; SLOTS]; self.cells.len()];
        let numbers = by_cell.as_flattened_mut();
        firsts.zip(faces.own()).for_each(|(index, face)| numbers[index] = face as u32);
        let seconds = (0..twins.len()).filter(is_second);
        let of_twins =
            halves.look_up(comm, seconds.clone().map(|index| twins[index]), |index| numbers[index]);
        seconds.zip(of_twins).for_each(|(index, face)| numbers[index] = face);
        (by_cell, faces.total())
    }

    /// The error for a conflict that all ranks know of.
    fn describe(&self, comm: &Communicator, (last, earlier): Conflict) -> MeshError {
        let halves = [last].into_iter().chain(earlier).filter(|&half| half != NONE);
        let tags =
            self.ranges.look_up(comm, halves.map(|half| half / SLOTS as u32), |cell| self.element_tags[cell]);
        let fault = match tags.get(2) {
            Some(&second) => MeshFault::NonManifoldFace { first: tags[1], second },
            None => MeshFault::Overlap { other: tags[1] },
        };
        MeshError::new(Place::Element(tags[0]), fault)
    }
}

/// On a directory rank: for each question, the first other half-face with its nodes. The half-faces must come in
/// increasing order. The answers are of no use if there is a `conflict`.
fn pair(asked: &[Question], node_count: usize, conflict: &mut Option<Conflict>) -> Vec<u32> {
    let first = first_occurrences(asked.iter().map(|question| question.nodes), node_count);
    // The oriented halves of each face, at the index of the first question with its nodes.
    let mut faces = vec![[NONE; 2]; asked.len()];
    let half = |oriented: u32| if oriented == NONE { NONE } else { oriented / 2 };
    for (&Question { oriented_half: new, .. }, &face) in asked.iter().zip(&first) {
        match &mut faces[face as usize] {
            _ if new == NONE => {}
            [one @ NONE, _] => *one = new,
            [one, other @ NONE] if *one % 2 != new % 2 => *other = new,
            earlier => _ = conflict.get_or_insert((half(new), earlier.map(half))),
        }
    }
    let answer = |(face, question): (u32, &Question)| {
        let [one, other] = faces[face as usize];
        half(if one == question.oriented_half { other } else { one })
    };
    first.into_iter().zip(asked).map(answer).collect()
}

/// Whether the nodes are an odd permutation of their sorted order, which tells a face's two orientations apart.
fn is_odd(nodes: &[u32]) -> bool {
    let inversions = |k: usize| nodes[..k].iter().filter(|&&earlier| earlier > nodes[k]).count();
    (0..nodes.len()).map(inversions).sum::<usize>() % 2 == 1
}
