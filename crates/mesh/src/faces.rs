//! The faces of a list of cells, numbered in the order in which the cells first meet them.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::cell::Cell;
use crate::matching::{first_occurrences, key};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Face {
    /// Oriented out of `first_cell`. Only the first two count in two dimensions.
    pub points: [u32; 3],
    pub first_cell: u32,
    pub second_cell: Option<u32>,
}

/// A face that belongs to a named group, known only by its points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NamedFace {
    pub key: [u32; 3],
    pub group: u32,
}

pub(crate) struct Connectivity {
    pub faces: Vec<Face>,
    pub cell_faces: Vec<[u32; 4]>,
    /// The number of each named face, if some cell has it.
    pub named_faces: Vec<Option<u32>>,
}

/// Finds the faces of conforming cells, and looks up the named faces among them. Two cells with the same points on a face
/// share it if they `may_join`, and otherwise have one each.
pub(crate) fn connect(
    cells: &[Cell],
    named_faces: &[NamedFace],
    point_count: usize,
    may_join: impl Fn(u32, u32) -> bool,
) -> Connectivity {
    // A half-face is a face as one of its cells sees it, like a half-edge in 2D.
    let half_faces = || {
        cells.iter().zip(0u32..).flat_map(|(cell, index)| {
            (0..cell.kind.corner_count())
                .map(move |local| (index, local, cell.face(local), cell.kind.dimension()))
        })
    };
    let keys: Vec<[u32; 3]> = half_faces()
        .map(|(_, _, points, dimension)| key(&points[..dimension]))
        .chain(named_faces.iter().map(|named| named.key))
        .collect();
    let first = first_occurrences(keys.iter().copied(), point_count);
    drop(keys);

    let mut faces: Vec<Face> = Vec::new();
    let mut cell_faces = vec![[0; 4]; cells.len()];
    let mut face_of_half = Vec::with_capacity(first.len());
    for (half, (cell, local, points, _)) in half_faces().enumerate() {
        let earlier: Option<u32> = face_of_half.get(first[half] as usize).copied();
        let number = match earlier.filter(|&face| may_join(faces[face as usize].first_cell, cell)) {
            Some(face) => {
                faces[face as usize].second_cell = Some(cell);
                face
            }
            None => {
                faces.push(Face { points, first_cell: cell, second_cell: None });
                faces.len() as u32 - 1
            }
        };
        face_of_half.push(number);
        cell_faces[cell as usize][local] = number;
    }

    let named_faces =
        first[face_of_half.len()..].iter().map(|&half| face_of_half.get(half as usize).copied()).collect();
    Connectivity { faces, cell_faces, named_faces }
}

/// The faces of cells that already have `numbers` for them, by cell and slot; and each face's number.
pub(crate) fn connect_by_numbers<'a>(
    cells: &[Cell],
    numbers: impl Iterator<Item = &'a [u32]>,
) -> (Connectivity, Vec<u32>) {
    let (mut faces, mut face_numbers) = (Vec::<Face>::new(), Vec::new());
    let mut cell_faces = vec![[0; 4]; cells.len()];
    // The faces that only one cell has met so far, with their indices.
    let mut unmatched: FxHashMap<u32, u32> = FxHashMap::default();
    for (cell, numbers) in numbers.enumerate() {
        for (slot, &number) in numbers.iter().enumerate() {
            if let Some(face) = unmatched.remove(&number) {
                faces[face as usize].second_cell = Some(cell as u32);
                cell_faces[cell][slot] = face;
            } else {
                cell_faces[cell][slot] = faces.len() as u32;
                unmatched.insert(number, faces.len() as u32);
                faces.push(Face {
                    points: cells[cell].face(slot),
                    first_cell: cell as u32,
                    second_cell: None,
                });
                face_numbers.push(number);
            }
        }
    }
    faces.shrink_to_fit();
    (Connectivity { faces, cell_faces, named_faces: Vec::new() }, face_numbers)
}
