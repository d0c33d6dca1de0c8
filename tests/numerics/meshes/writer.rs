//! Writes meshes for the tests, and reads them on several ranks.

use std::collections::HashMap;
use std::path::PathBuf;

use riverbed_mesh::{Mesh, MeshSlice, Point, Remarks};
use riverbed_parallel::Communicator;
use tempfile::TempDir;

use crate::dice::Dice;

// Gmsh's element types.
pub const LINE: u32 = 1;
pub const TRIANGLE: u32 = 2;
pub const QUADRILATERAL: u32 = 3;
pub const TETRAHEDRON: u32 = 4;
pub const HEXAHEDRON: u32 = 5;
pub const PRISM: u32 = 6;
pub const PYRAMID: u32 = 7;
pub const POINT: u32 = 15;

/// The map coordinates of a place in Europe.
pub const UTM: Point = [512_345.678, 5_412_345.678, 300.0];

/// A mesh in which elements share the nodes at equal points.
#[derive(Clone, Default)]
pub struct Writer {
    pub nodes: Vec<Point>,
    indices: HashMap<[u64; 3], usize>,
    /// The type, the physical tag and the nodes of each.
    elements: Vec<(u32, usize, Vec<usize>)>,
    /// The dimension and the name of each physical tag, from 1.
    names: Vec<(usize, &'static str)>,
}

impl Writer {
    pub fn add(&mut self, element_type: u32, corners: &[Point]) {
        let mut index = |&point: &Point| {
            *self.indices.entry(point.map(f64::to_bits)).or_insert_with(|| {
                self.nodes.push(point);
                self.nodes.len() - 1
            })
        };
        self.elements.push((element_type, 0, corners.iter().map(&mut index).collect()));
    }

    /// Adds an element to a physical group, which is given by its dimension and its name.
    pub fn add_to(&mut self, group: (usize, &'static str), element_type: u32, corners: &[Point]) {
        self.add(element_type, corners);
        self.names.extend((!self.names.contains(&group)).then_some(group));
        self.elements.last_mut().unwrap().1 =
            1 + self.names.iter().position(|&known| known == group).unwrap();
    }

    pub fn add_rectangle(&mut self, [x, y]: [f64; 2], [width, height]: [f64; 2]) {
        let corners = [[x, y], [x + width, y], [x + width, y + height], [x, y + height]];
        self.add(QUADRILATERAL, &corners.map(|[x, y]| [x, y, 0.0]));
    }

    pub fn add_cube(&mut self, low: Point, size: f64) {
        let corner = |k: usize| [(k ^ (k >> 1)) & 1, (k >> 1) & 1, k >> 2];
        let corners = (0..8).map(|k| [0, 1, 2].map(|axis| low[axis] + size * corner(k)[axis] as f64));
        self.add(HEXAHEDRON, &Vec::from_iter(corners));
    }

    /// Later elements share no node with earlier ones.
    pub fn start_another_shape(&mut self) {
        self.indices.clear();
    }

    pub fn moved(mut self, map: impl FnMut(Point) -> Point) -> Self {
        self.nodes = self.nodes.into_iter().map(map).collect();
        self
    }

    /// The same mesh, with its nodes and its elements in a random order.
    pub fn shuffled(mut self, dice: &mut Dice) -> Self {
        let mut numbers = Vec::from_iter(0..self.nodes.len());
        shuffle(&mut numbers, dice);
        shuffle(&mut self.elements, dice);
        numbers.iter().zip(self.nodes.clone()).for_each(|(&number, point)| self.nodes[number] = point);
        self.elements.iter_mut().flat_map(|element| &mut element.2).for_each(|node| *node = numbers[*node]);
        self
    }

    /// MSH 2.2.
    pub fn text(&self) -> String {
        let section = |name: &str, lines: Vec<String>| {
            format!("${name}\n{}\n{}$End{name}\n", lines.len(), lines.concat())
        };
        let name =
            |((dimension, name), tag): (&(usize, &str), usize)| format!("{dimension} {tag} {name:?}\n");
        let node = |([x, y, z], tag): (&Point, usize)| format!("{tag} {x} {y} {z}\n");
        let element = |((kind, group, nodes), tag): (&(u32, usize, Vec<usize>), usize)| {
            format!(
                "{tag} {kind} 2 {group} 1{}\n",
                String::from_iter(nodes.iter().map(|node| format!(" {}", node + 1)))
            )
        };
        [
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n".to_owned(),
            section("PhysicalNames", self.names.iter().zip(1..).map(name).collect()),
            section("Nodes", self.nodes.iter().zip(1..).map(node).collect()),
            section("Elements", self.elements.iter().zip(1..).map(element).collect()),
        ]
        .concat()
    }

    pub fn save(&self, folder: &TempDir) -> PathBuf {
        let file = folder.path().join("rock.msh");
        std::fs::write(&file, self.text()).unwrap();
        file
    }

    #[track_caller]
    pub fn read(&self) -> (Mesh, Remarks) {
        read(self.text().as_bytes(), &[])
    }
}

pub fn shuffle<T>(items: &mut [T], dice: &mut Dice) {
    (1..items.len()).for_each(|last| items.swap(last, dice.between(0, last)));
}

/// The mesh in a file and the remarks on it, which must be the same on 1, 3 and 4 ranks.
#[track_caller]
pub fn read(file: &[u8], conditions: &[&str]) -> (Mesh, Remarks) {
    let on = |comm: &Communicator| {
        let slice = MeshSlice::parse(comm, file, conditions).map_err(|error| error.to_string())?;
        Ok::<_, String>((slice.digest(comm), slice.outline().clone(), slice.gather_mesh(comm)))
    };
    let expected = on(&Communicator::serial());
    for ranks in [3, 4] {
        assert!(
            Communicator::on_threads(ranks, on).iter().all(|found| *found == expected),
            "on {ranks} ranks"
        );
    }
    let (_, outline, mesh) = expected.unwrap();
    (mesh, outline.remarks)
}

pub fn volume(mesh: &Mesh) -> f64 {
    (0..mesh.cell_count()).map(|cell| mesh.cell_volume(cell)).sum()
}

pub fn boundary_area(mesh: &Mesh) -> f64 {
    (0..mesh.face_count())
        .filter(|&face| mesh.face_cells(face).1.is_none())
        .map(|face| mesh.face_area(face))
        .sum()
}
