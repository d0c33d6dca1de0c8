//! A field's values as they stand in their files, and the components of K that a window takes from them.

use std::sync::Arc;

use riverbed_formats::npy::Array;
use riverbed_formats::spe10::Spe10;
use riverbed_formats::text_grid::TextGrid;
use riverbed_formats::window::{Order, Window};

use super::deck::{DeckField, MissingArray};
use super::metadata::Metadata;
use crate::axes::AXES;
use crate::permeability::{FieldError, channels};

/// A field before it is cut to its window, scaled and oriented.
pub struct RawField {
    /// Cells along the files' i, j and k.
    pub shape: [usize; 3],
    /// Empty for a generated field.
    pub file_names: Vec<String>,
    pub values: Values,
    pub metadata: Metadata,
}

/// The values, by format.
pub enum Values {
    /// Each file gives one component, or one per column.
    TextGrids(Vec<Arc<TextGrid>>),
    /// Each component's array, and where its cells are in that.
    Arrays(Vec<(Arc<Array>, Order)>),
    Deck(DeckField),
    Spe10(Arc<Spe10>),
    Channels {
        seed: u64,
    },
}

impl RawField {
    pub fn of_deck(deck: DeckField, file_names: Vec<String>) -> Self {
        Self { shape: deck.shape(), file_names, metadata: deck.metadata(), values: Values::Deck(deck) }
    }

    /// Whether the first layer is the highest, as in reservoir models.
    pub fn is_top_down(&self) -> bool {
        matches!(self.values, Values::Deck(_) | Values::Spe10(_) | Values::Channels { .. })
    }

    /// The order of the cells in the first file.
    pub fn order(&self) -> Order {
        match &self.values {
            Values::TextGrids(grids) => grids[0].order(),
            Values::Arrays(arrays) => arrays[0].1,
            _ => Order::of_grid(self.shape, false),
        }
    }

    /// Which of the files' components make K: one if it is isotropic, or else one per axis of the case, along which
    /// the file has `file_axes`.
    pub fn components(
        &self,
        file_axes: [usize; 3],
        dimension: Option<usize>,
    ) -> Result<Vec<usize>, MissingArray> {
        let file_axes = file_axes[..dimension.unwrap_or(3)].to_vec();
        Ok(match &self.values {
            Values::TextGrids(grids) => (0..grids.iter().map(|grid| grid.components()).sum()).collect(),
            Values::Arrays(arrays) => (0..arrays.len()).collect(),
            Values::Deck(deck) => deck.components(file_axes, dimension)?,
            Values::Channels { .. } if !file_axes.contains(&2) => vec![0],
            Values::Channels { .. } | Values::Spe10(_) => file_axes,
        })
    }

    /// The [`components`](Self::components) in a window, each with i fastest. NaN marks a cell that holds no water.
    pub fn read(&self, components: &[usize], window: &Window) -> Result<Vec<Vec<f64>>, FieldError> {
        let unreadable = |file: usize| move |error| FieldError::Unreadable { file: self.file(file), error };
        match &self.values {
            Values::TextGrids(grids) => (0..grids.len()).try_fold(Vec::new(), |mut all, file| {
                all.extend(grids[file].values(window).map_err(unreadable(file))?);
                Ok(all)
            }),
            Values::Arrays(arrays) => (arrays.iter().enumerate())
                .map(|(file, (array, order))| array.values(window, *order).map_err(unreadable(file)))
                .collect(),
            Values::Deck(deck) => deck.read(components, window),
            Values::Spe10(spe10) => (components.iter().enumerate())
                .map(|(component, &axis)| {
                    let values = spe10.component(axis, window);
                    values.map_err(|error| FieldError::Spe10 { file: self.file(0), component, error })
                })
                .collect(),
            Values::Channels { seed } => {
                let horizontal = channels::generate(*seed, window);
                let along = |&axis: &usize| {
                    let ratio = if axis == 2 { channels::VERTICAL_RATIO } else { 1.0 };
                    horizontal.iter().map(|k| ratio * k).collect()
                };
                Ok(components.iter().map(along).collect())
            }
        }
    }

    /// What a file's header multiplies a component by in the layer k.
    pub fn factor(&self, component: usize, k: usize) -> f64 {
        let Values::TextGrids(grids) = &self.values else { return 1.0 };
        let factors = &grids[component.min(grids.len() - 1)].factors;
        factors[k.min(factors.len() - 1)]
    }

    /// Names one of `count` components in a message, as in "k.csv: Kx".
    pub fn label(&self, component: usize, count: usize) -> String {
        format!("{}: K{}", self.file(component), if count == 1 { "" } else { AXES[component] })
    }

    /// Names the file that a component comes from.
    fn file(&self, component: usize) -> String {
        let file = self.file_names.get(component).or(self.file_names.first());
        file.map_or("the generated field", String::as_str).into()
    }
}
