//! The permeability K of a Darcy block: expressions, a field of cells, or one of those per mesh region.

pub(crate) mod channels;
mod closed;
mod error;
pub(crate) mod extent;
pub(crate) mod field;
mod field_axis;
pub(crate) mod selection;
pub(crate) mod spacing;
pub(crate) mod store;
mod tensor;
pub(crate) mod tiling;

use std::sync::Arc;

use crate::axes::Point;
use crate::expression::Expression;
pub use error::FieldError;
use extent::Difference;
use field::PlacedField;
pub(crate) use store::FieldStorage;
pub use tensor::{Tensor, TensorError, TensorFault, check_tensor};
use tensor::{UNDEFINED, diagonal};

/// K as a function of the cell. Clones share their data.
#[derive(Clone, Debug)]
pub struct Permeability(Arc<Definition>);

#[derive(Debug)]
pub(crate) enum Definition {
    Isotropic(Expression),
    /// Rows of entries; a 2 × 2 matrix is padded with zeros.
    Matrix(Box<[[Expression; 3]; 3]>),
    Field(PlacedField),
    Regions {
        named: Vec<(String, Permeability)>,
        default: Option<Permeability>,
    },
}

impl Permeability {
    /// K = k I.
    pub fn isotropic(k: Expression) -> Self {
        Self::new(Definition::Isotropic(k))
    }

    pub(crate) fn new(definition: Definition) -> Self {
        Self(Arc::new(definition))
    }

    /// K in the cells between `lines`, x fastest. Expressions are taken at the centres, and fields are
    /// averaged. A cell's value depends only on its own lines, and so not on the split into subdomains.
    /// In 2D the lines along z are ignored. It fails only for a field that is read on demand: see
    /// [`Case::load_on_rank`](crate::Case::load_on_rank).
    pub fn on_grid(&self, mut lines: [&[f64]; 3], dimension: usize) -> Result<Vec<Tensor>, FieldError> {
        if dimension == 2 {
            lines[2] = &[0.0, 1.0];
        }
        let centres =
            lines.map(|lines| lines.windows(2).map(|ends| 0.5 * (ends[0] + ends[1])).collect::<Vec<_>>());
        let centres = centres.each_ref().map(Vec::as_slice);
        let cells = centres.iter().map(|centres| centres.len()).product();
        let mut values = Vec::new();
        match &*self.0 {
            Definition::Isotropic(k) => {
                k.on_grid(centres, &mut values);
                Ok(values.iter().map(|&k| diagonal([k; 3])).collect())
            }
            Definition::Matrix(entries) => {
                let mut tensors = vec![[[0.0; 3]; 3]; cells];
                for row in 0..dimension {
                    for column in 0..dimension {
                        entries[row][column].on_grid(centres, &mut values);
                        tensors.iter_mut().zip(&values).for_each(|(tensor, &k)| tensor[row][column] = k);
                    }
                }
                Ok(tensors)
            }
            Definition::Field(field) => field.on_grid(lines, dimension),
            // A grid belongs to no region.
            Definition::Regions { default: Some(default), .. } => default.on_grid(lines, dimension),
            Definition::Regions { default: None, .. } => Ok(vec![UNDEFINED; cells]),
        }
    }

    /// K at the centre of a mesh cell that belongs to `region_names`; the region listed first in the case
    /// wins. A field without its own box is stretched over `mesh_bounds`. Where no value applies, K is NaN.
    pub fn in_mesh_cell(
        &self,
        centre: Point,
        region_names: &[&str],
        mesh_bounds: [Point; 2],
        dimension: usize,
    ) -> Result<Tensor, FieldError> {
        match &*self.0 {
            Definition::Isotropic(k) => Ok(diagonal([k.at(centre); 3])),
            Definition::Matrix(entries) => {
                Ok(entries.each_ref().map(|row| row.each_ref().map(|k| k.at(centre))))
            }
            Definition::Field(field) => field.at(centre, mesh_bounds, dimension),
            Definition::Regions { named, default } => {
                let own = named.iter().find(|(name, _)| region_names.contains(&name.as_str()));
                let chosen = own.map(|(_, k)| k).or(default.as_ref());
                chosen.map_or(Ok(UNDEFINED), |k| k.in_mesh_cell(centre, region_names, mesh_bounds, dimension))
            }
        }
    }

    /// A warning for each field that is stretched over `mesh_bounds`, although its file states another extent.
    pub fn warnings_on_mesh(&self, mesh_bounds: [Point; 2], dimension: usize) -> Vec<String> {
        match &*self.0 {
            Definition::Field(PlacedField { field, bounds: None, .. }) => {
                match extent::compare(field, mesh_bounds, dimension) {
                    Some(Difference::Stretched(message)) => vec![message],
                    _ => Vec::new(),
                }
            }
            Definition::Regions { named, default } => {
                let all = named.iter().map(|(_, k)| k).chain(default);
                all.flat_map(|k| k.warnings_on_mesh(mesh_bounds, dimension)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Its field, if that has cells that hold no water.
    pub(crate) fn field_with_closed_cells(&self) -> Option<&PlacedField> {
        match &*self.0 {
            Definition::Field(placed) if placed.field.store.closed.is_some() => Some(placed),
            _ => None,
        }
    }

    /// Whether all of K comes from fields whose unit the case names.
    pub fn has_unit(&self) -> bool {
        match &*self.0 {
            Definition::Isotropic(_) | Definition::Matrix(_) => false,
            Definition::Field(placed) => placed.field.has_unit,
            Definition::Regions { named, default } => {
                named.iter().map(|(_, k)| k).chain(default).all(Permeability::has_unit)
            }
        }
    }

    /// The physical names that have a K of their own.
    pub fn region_names(&self) -> Vec<&str> {
        match &*self.0 {
            Definition::Regions { named, .. } => named.iter().map(|(name, _)| name.as_str()).collect(),
            _ => Vec::new(),
        }
    }

    /// K, if it is [uniform](Self::is_uniform).
    pub fn as_uniform(&self, dimension: usize) -> Option<Tensor> {
        self.is_uniform().then(|| self.on_grid([&[0.0, 1.0]; 3], dimension).ok()?.pop())?
    }

    /// Whether K is written as one constant tensor.
    pub fn is_uniform(&self) -> bool {
        match &*self.0 {
            Definition::Isotropic(k) => k.as_constant().is_some(),
            Definition::Matrix(entries) => entries.as_flattened().iter().all(|k| k.as_constant().is_some()),
            Definition::Field(_) | Definition::Regions { .. } => false,
        }
    }

    /// Whether K is written without off-diagonal entries.
    pub fn is_diagonal(&self) -> bool {
        match &*self.0 {
            Definition::Isotropic(_) | Definition::Field(_) => true,
            Definition::Matrix(entries) => {
                (0..3).all(|i| (0..3).all(|j| i == j || entries[i][j].as_constant() == Some(0.0)))
            }
            Definition::Regions { named, default } => {
                named.iter().map(|(_, k)| k).chain(default).all(Permeability::is_diagonal)
            }
        }
    }
}
