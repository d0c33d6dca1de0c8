//! The mortar on each patch of each interface.
//!
//! | Interface | Default |
//! |---|---|
//! | Stokes–Darcy | pressure, P0 on the Darcy trace |
//! | Darcy–Darcy | pressure; per axis P0 where the grids match, else P1 on every second line of the coarser |
//! | Stokes–Stokes | normal and shear stress, likewise; a P0 shear stress lies on the dual cells |
//!
//! P0 between grids that do not match turns a linear field into a staircase, at the cost of half an order.

mod seams;
mod space;
mod stability;

use std::collections::BTreeMap;

use riverbed_case::MortarChoice;
use riverbed_mesh::{Body, Patch, Tiling, plane_axes};

use self::space::Basis;
pub use self::space::Space;
use crate::model::Model;

#[derive(Clone, Debug)]
pub struct Mortar {
    /// The pressure, or −n·σn.
    pub normal: Space,
    /// Between Stokes blocks, the shear stress along each axis of the plane.
    pub shear: Vec<Space>,
    /// The two blocks' faces on the patch.
    pub traces: [Tiling; 2],
    /// Whether some of its functions have a zero mean on every face of one side.
    pub rich: bool,
    /// The side whose faces are its grid, if there is one.
    pub carrier: Option<usize>,
    /// Whether one side determines it with faces that lie wholly on the patch.
    contained: bool,
}

impl Mortar {
    pub fn unknowns(&self) -> u64 {
        self.normal.unknowns() + self.shear.iter().map(Space::unknowns).sum::<u64>()
    }

    pub fn name(&self) -> &'static str {
        let has = |basis: Basis| self.normal.bases.contains(&basis);
        let names = [
            ["P0 pressure", "P0 traction"],
            ["P1 pressure", "P1 traction"],
            ["discontinuous P1 pressure", "discontinuous P1 traction"],
        ];
        names[usize::from(has(Basis::Linear)) + 2 * usize::from(has(Basis::Broken))]
            [usize::from(!self.shear.is_empty())]
    }
}

/// The mortars, per interface and patch.
pub fn choose(model: &Model, mistakes: &mut Vec<String>) -> Vec<Vec<Mortar>> {
    let mut choices = vec![None; model.interfaces.len()];
    let name = |block: usize| &model.case.blocks[block].name;
    for (index, choice) in model.case.interfaces.iter().enumerate() {
        let [a, b] = choice.between;
        match model.interfaces.binary_search_by_key(&[a.min(b), a.max(b)], |interface| interface.blocks) {
            Ok(interface) => choices[interface] = Some((index, choice)),
            Err(_) => {
                let place = model.case.place(&format!("interfaces[{index}].between"));
                mistakes.push(format!("{place}: blocks {:?} and {:?} do not touch", name(a), name(b)));
            }
        }
    }
    let mut mortars = Vec::new();
    for (interface, choice) in model.interfaces.iter().zip(choices) {
        let mut own: Vec<Mortar> = Vec::new();
        for patch in &interface.patches {
            let sides = Sides::new(model, interface.blocks, patch);
            let refusal = choice.and_then(|(index, choice)| Some((index, sides.too_fine(choice)?)));
            if let Some((index, reason)) = refusal {
                let (place, [a, b]) =
                    (model.case.place(&format!("interfaces[{index}].cells")), interface.blocks.map(name));
                mistakes.push(format!("{place}: the mortar between {a:?} and {b:?} is finer than either side's faces can determine: {reason}"));
                break;
            }
            own.push(sides.mortar(choice.map(|choice| choice.1), own.iter().map(Mortar::unknowns).sum()));
        }
        mortars.push(own);
    }
    seams::merge_unfelt(model, &mut mortars);
    mortars
}

/// The two sides of a patch.
struct Sides<'a> {
    patch: &'a Patch,
    stokes: [bool; 2],
    traces: [Tiling; 2],
    /// Each trace's lines. Those of a 3D mesh are evenly spaced, about as far apart as its faces are wide.
    lines: [[Vec<f64>; 2]; 2],
    /// How many axes the patch has.
    axes: usize,
    blur: [f64; 2],
    /// Per side, whether none of its faces reaches beyond the patch.
    whole: [bool; 2],
}

impl<'a> Sides<'a> {
    fn new(model: &Model, blocks: [usize; 2], patch: &'a Patch) -> Self {
        let bodies = blocks.map(|block| &model.bodies[block]);
        let blur =
            plane_axes(patch.sheets[0].side.axis).map(|axis| bodies[0].blur(axis).max(bodies[1].blur(axis)));
        let traces = [0, 1].map(|end| bodies[end].trace(&patch.sheets[end], patch.bounds));
        let [low, high] = patch.bounds;
        let lines = |trace: &Tiling, k: usize| {
            let tiles = || (0..trace.count()).map(|tile| trace.tile(tile).bounds());
            match trace {
                Tiling::Tensor(lines) => lines[k].clone(),
                Tiling::Facets(_) if model.dimension == 2 => {
                    let inner = tiles()
                        .map(|tile| tile[0][k])
                        .filter(|&line| low[k] + blur[k] < line && line < high[k] - blur[k]);
                    [low[k]].into_iter().chain(inner).chain([high[k]]).collect()
                }
                Tiling::Facets(_) => {
                    let widest = tiles().map(|tile| tile[1][k] - tile[0][k]).fold(0.0, f64::max);
                    uniform(low[k], high[k], (((high[k] - low[k]) / widest).round() as usize).max(1))
                }
            }
        };
        let lines = traces.each_ref().map(|trace| [0, 1].map(|k| lines(trace, k)));
        let whole = [0, 1].map(|end| {
            let sheet = &patch.sheets[end];
            let on_line = |corner: usize, k: usize| {
                let place = patch.bounds[corner][k];
                let line = match bodies[end] {
                    Body::Grid(grid) => {
                        let lines = &grid.lines[plane_axes(sheet.side.axis)[k]];
                        lines[lines.partition_point(|&line| line < place - blur[k]).min(lines.len() - 1)]
                    }
                    Body::Mesh(..) => sheet.bounds[corner][k],
                };
                (line - place).abs() <= blur[k]
            };
            (0..2).all(|k| on_line(0, k) && on_line(1, k))
        });
        Self {
            patch,
            whole,
            stokes: blocks.map(|block| model.is_stokes(block)),
            traces,
            lines,
            axes: model.dimension - 1,
            blur,
        }
    }

    fn is_unstructured(&self, end: usize) -> bool {
        self.axes == 2 && matches!(self.traces[end], Tiling::Facets(_))
    }

    fn faces(&self, end: usize) -> usize {
        self.lines[end].iter().map(|lines| lines.len() - 1).product()
    }

    /// The side whose faces carry a P0 mortar.
    fn leader(&self) -> usize {
        match self.stokes {
            [true, false] => 1,
            [false, true] => 0,
            _ => usize::from(self.faces(1) < self.faces(0)),
        }
    }

    fn matches(&self, k: usize) -> bool {
        let [a, b] = [0, 1].map(|end| &self.lines[end][k]);
        !(0..2).any(|end| self.is_unstructured(end))
            && a.len() == b.len()
            && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= self.blur[k])
    }

    /// Every second line of the coarser side.
    fn coarsened(&self, k: usize) -> Vec<f64> {
        let lines = &self.lines[usize::from(self.lines[1][k].len() < self.lines[0][k].len())][k];
        let (faces, cells) = (lines.len() - 1, ((lines.len() - 1) / 2).max(1));
        (0..=cells).map(|node| lines[node * faces / cells]).collect()
    }

    fn basis(&self, choice: &MortarChoice, k: usize) -> Basis {
        match (choice.degree, choice.continuous) {
            _ if k == self.axes => Basis::Constant,
            (0, _) => Basis::Constant,
            (_, true) => Basis::Linear,
            (_, false) => Basis::Broken,
        }
    }

    fn mortar(self, choice: Option<&MortarChoice>, mut first: u64) -> Mortar {
        let [low, high] = self.patch.bounds;
        let on_leader = choice
            .map_or(self.stokes[0] != self.stokes[1], |choice| choice.degree == 0 && choice.cells.is_none());
        let axis = |k: usize| match choice {
            _ if on_leader => (self.lines[self.leader()][k].clone(), Basis::Constant),
            Some(choice) => (
                choice.cells.map_or_else(|| self.coarsened(k), |cells| uniform(low[k], high[k], cells[k])),
                self.basis(choice, k),
            ),
            None if self.matches(k) => (self.lines[0][k].clone(), Basis::Constant),
            None => (self.coarsened(k), Basis::Linear),
        };
        let mut axes = [0, 1].map(axis);
        let felt = |end: usize, k: usize, (lines, basis): &(Vec<f64>, Basis)| {
            stability::determines(&self.lines[end][k], *basis, lines)
        };
        let wholly_felt = |axes: &[_; 2]| [0, 1].map(|end| (0..2).all(|k| felt(end, k, &axes[k])));
        if wholly_felt(&axes) == [false; 2] {
            // Each side is one face across, along different axes, and neither feels the product of the slopes.
            let finer = usize::from(self.faces(1) > self.faces(0));
            for k in (0..2).filter(|&k| self.lines[finer][k].len() == 2) {
                axes[k] = (vec![low[k], high[k]], Basis::Constant);
            }
        }
        let determined = wholly_felt(&axes);
        let rich = determined != [true; 2] || (0..2).any(|end| self.is_unstructured(end));
        let on_facets = on_leader && self.is_unstructured(self.leader());
        // A 3D mesh's lines only stand for its faces, and prove nothing.
        let determines = |end: usize| {
            if on_facets { end == self.leader() } else { determined[end] && !self.is_unstructured(end) }
        };
        let contained = (0..2).any(|end| self.whole[end] && determines(end));
        let [(u, along), (v, across)] = axes;
        let lines = [u, v];
        let mut space = |tiling: Tiling| {
            let space = Space { tiling, bases: [along, across], first, merged: BTreeMap::new() };
            first += space.unknowns();
            space
        };
        let on_traces = |k: usize| on_leader || (choice.is_none() && self.matches(k));
        let carrier = (0..2).all(on_traces).then(|| self.leader());
        let normal =
            space(if on_facets { self.traces[self.leader()].clone() } else { Tiling::Tensor(lines.clone()) });
        let shear = (0..if self.stokes == [true; 2] { self.axes } else { 0 }).map(|k| {
            let mut lines = lines.clone();
            if on_traces(k) {
                lines[k] = dual(&lines[k]);
            }
            space(Tiling::Tensor(lines))
        });
        Mortar { normal, shear: shear.collect(), traces: self.traces, rich, carrier, contained }
    }

    /// Why neither side can determine the user's mortar, if so.
    fn too_fine(&self, choice: &MortarChoice) -> Option<String> {
        let cells = choice.cells?;
        let [low, high] = self.patch.bounds;
        let determines = |end: usize, k: usize| {
            stability::determines(
                &self.lines[end][k],
                self.basis(choice, k),
                &uniform(low[k], high[k], cells[k]),
            )
        };
        let fits = |end: usize| (0..self.axes).all(|k| determines(end, k));
        if fits(0) || fits(1) {
            return None;
        }
        let most = |end: usize| -> Vec<usize> {
            (0..self.axes)
                .map(|k| stability::most_cells(&self.lines[end][k], self.basis(choice, k)))
                .collect()
        };
        let most = (0..2).map(most).max_by_key(|most| most.iter().product::<usize>())?;
        let show = |cells: &[usize]| cells.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ");
        Some(format!(
            "found {} cells of degree {}, and at most {} are allowed",
            show(&cells[..self.axes]),
            choice.degree,
            show(&most)
        ))
    }
}

/// The lines of the cells around each of these: the centres, and both ends.
fn dual(lines: &[f64]) -> Vec<f64> {
    let centres = lines.windows(2).map(|pair| 0.5 * (pair[0] + pair[1]));
    [lines[0]].into_iter().chain(centres).chain([lines[lines.len() - 1]]).collect()
}

fn uniform(low: f64, high: f64, cells: usize) -> Vec<f64> {
    (0..cells).map(|i| low + (high - low) * i as f64 / cells as f64).chain([high]).collect()
}
