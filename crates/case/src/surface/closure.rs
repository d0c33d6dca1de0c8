//! Joins the triangles of an STL file at their vertices, and checks that they close.
//!
//! A surface is closed if every edge belongs to an even number of triangles. It is also consistently oriented if they
//! run along the edge equally often in both directions.

use std::collections::HashMap;

use riverbed_formats::stl::{self, StlError};

use crate::axes::Point;
use crate::wording;

/// The ends of open edges are merged if they are this close, relative to the surface's size. Exporters leave such
/// seams where they compute one point in two ways, as sin 0 and sin 2π.
const SEAM: f64 = 1e-6;

#[derive(Debug, thiserror::Error)]
pub enum SurfaceError {
    #[error(transparent)]
    Stl(#[from] StlError),
    #[error(
        "the surface is not closed, so it has no inside: {edges} edges lack a neighbouring triangle, such as that from \
         ({}) to ({}) in the file's coordinates; close its holes in a mesh editor",
        wording::numbers(&.ends[0]), wording::numbers(&.ends[1])
    )]
    Open { edges: usize, ends: [Point; 2] },
}

pub struct Surface {
    pub vertices: Vec<Point>,
    pub triangles: Vec<[u32; 3]>,
    pub is_oriented: bool,
    /// The corners of its bounding box.
    pub bounds: [Point; 2],
}

impl Surface {
    pub fn from_stl(bytes: &[u8]) -> Result<Self, SurfaceError> {
        let (mut vertices, mut triangles, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        stl::read(bytes, |triangle| {
            triangles.push(triangle.map(|vertex| {
                // Adding 0 turns −0 into 0.
                *known.entry(vertex.map(|coordinate| (coordinate + 0.0).to_bits())).or_insert_with(|| {
                    vertices.push(vertex);
                    vertices.len() as u32 - 1
                })
            }));
        })?;
        drop(known);
        let corner = |pick: fn(f64, f64) -> f64| {
            [0, 1, 2].map(|axis| vertices.iter().map(|vertex| vertex[axis]).fold(f64::NAN, pick))
        };
        let mut surface =
            Self { bounds: [corner(f64::min), corner(f64::max)], vertices, triangles, is_oriented: false };
        let mut open = surface.find_open_edges();
        if !open.is_empty() {
            surface.merge_close_vertices(open.as_flattened());
            open = surface.find_open_edges();
        }
        match open.first() {
            None => Ok(surface),
            Some(edge) => Err(SurfaceError::Open {
                edges: open.len(),
                ends: edge.map(|end| surface.vertices[end as usize]),
            }),
        }
    }

    /// The edges of an odd number of triangles. It also sets `is_oriented`.
    fn find_open_edges(&mut self) -> Vec<[u32; 2]> {
        let undirected = |&[a, b]: &[u32; 2]| [a.min(b), a.max(b)];
        let edges = self.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let mut edges = Vec::from_iter(edges.filter(|[a, b]| a != b));
        edges.sort_unstable_by_key(undirected);
        let groups = edges.chunk_by(|a, b| undirected(a) == undirected(b));
        self.is_oriented =
            groups.clone().all(|group| 2 * group.iter().filter(|[a, b]| a < b).count() == group.len());
        groups.filter(|group| group.len() % 2 == 1).map(|group| group[0]).collect()
    }

    /// Of the `candidates`, those in equal or adjacent cubes of the size of a seam become one.
    fn merge_close_vertices(&mut self, candidates: &[u32]) {
        let [low, high] = self.bounds;
        let side = SEAM * (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
        let mut replacement = Vec::from_iter(0..self.vertices.len() as u32);
        let mut kept = HashMap::new();
        for &vertex in candidates {
            let point = self.vertices[vertex as usize];
            let [i, j, k] = [0, 1, 2].map(|axis| i64::from(((point[axis] - low[axis]) / side) as i32));
            let mut near = (0..27).map(|n| [i + n % 3 - 1, j + n / 3 % 3 - 1, k + n / 9 - 1]);
            let first = kept.get(&[i, j, k]).or_else(|| near.find_map(|cube| kept.get(&cube))).copied();
            replacement[vertex as usize] = first.unwrap_or_else(|| *kept.entry([i, j, k]).or_insert(vertex));
        }
        self.triangles
            .as_flattened_mut()
            .iter_mut()
            .for_each(|vertex| *vertex = replacement[*vertex as usize]);
    }
}
