//! The plane of a 2D mesh. The two axes within it become x and y, in their order.

use riverbed_parallel::Communicator;

use super::elements::{OwnElements, TOLERANCE};
use crate::error::{MeshError, MeshFault, Place, Result, first_error};
use crate::gmsh::Element;
use crate::point::{AXES, Point, difference, length, rounding_error};
use crate::slice::Remarks;

#[derive(Clone, Copy)]
pub(super) struct Plane {
    normal_axis: usize,
}

impl Plane {
    /// Fails unless all ranks' elements lie in a plane normal to an axis. It is collective.
    pub fn of(comm: &Communicator, own: &OwnElements) -> Result<Self> {
        let [low, high] = own.bounds(comm);
        let extents = difference(high, low);
        let tolerance = TOLERANCE * length(extents) + rounding_error([low, high]);
        let thinner = |best: usize, axis: usize| match extents[best] > extents[axis].max(tolerance) {
            true => axis,
            false => best,
        };
        let axis = [1, 0].into_iter().fold(2, thinner);
        let check = |element: &Element| {
            let mut heights = element.nodes().iter().map(|&node| own.points[node as usize][axis]);
            heights.find(|height| height - low[axis] > tolerance).map_or(Ok(()), |other| {
                let fault = MeshFault::NotPlanar { axis: AXES[axis], lowest: low[axis], other };
                Err(MeshError::new(Place::Element(element.tag), fault))
            })
        };
        first_error(comm, 0, own.elements.iter().try_for_each(check))?;
        Ok(Self { normal_axis: axis })
    }

    pub fn project(self, [x, y, z]: Point) -> Point {
        match self.normal_axis {
            0 => [y, z, 0.0],
            1 => [x, z, 0.0],
            _ => [x, y, 0.0],
        }
    }

    /// Says which axes have been renamed.
    pub fn report(self, remarks: &mut Remarks) {
        const USE: &str = "in the case's sides, vectors and expressions, and in all results and messages";
        let renamed = match self.normal_axis {
            0 => "the mesh lies in the y-z plane, so its y has become x and its z has become y",
            1 => "the mesh lies in the x-z plane, so its x stays x and its z has become y",
            _ => return,
        };
        // A case that says "ymin" of a mesh in the y-z plane is valid, but may mean another side.
        let list = if self.normal_axis == 0 { &mut remarks.warnings } else { &mut remarks.notes };
        list.push(format!("{renamed}, {USE}"));
        remarks.is_vertical = true;
        for end in ["min", "max"] {
            remarks.unusable_names.push((format!("z{end}"), format!("{renamed}; write \"y{end}\"")));
        }
    }
}
