//! An Eclipse deck as a field.

use std::sync::Arc;

use riverbed_formats::grdecl::{self, Deck};
use riverbed_formats::text::Text;
use riverbed_formats::window::Window;

use super::metadata::Metadata;
use crate::permeability::FieldError;
use crate::read::data_files::{DataFileError, DataFiles, PATHS_ARE_RELATIVE, cached};

/// A deck, with the name that the case gives its file.
pub struct DeckField {
    file: String,
    deck: Arc<Deck>,
}

/// A deck does not give a component that the case needs.
#[derive(Debug, thiserror::Error)]
#[error("{file}: there is no {array}; add COPY PERMX {array} if they are equal")]
pub struct MissingArray {
    file: String,
    array: &'static str,
}

impl DeckField {
    /// `shape` is the one that the case gives.
    pub fn open(
        name: &str,
        shape: Option<[usize; 3]>,
        files: &mut DataFiles,
    ) -> Result<Self, Arc<DataFileError>> {
        let retention = files.retention();
        let deck = cached(&mut files.decks, (name.into(), shape), || {
            files.folder.parse(name, PATHS_ARE_RELATIVE, |file| {
                Ok(grdecl::read(Text::open(file)?, shape, retention)?)
            })
        })?;
        Ok(Self { file: name.into(), deck })
    }

    pub fn shape(&self) -> [usize; 3] {
        self.deck.shape
    }

    pub fn metadata(&self) -> Metadata {
        Metadata::default()
    }

    /// Which of PERMX, PERMY and PERMZ make K, if the axes of the case run along these `file_axes`.
    pub fn components(
        &self,
        file_axes: Vec<usize>,
        dimension: Option<usize>,
    ) -> Result<Vec<usize>, MissingArray> {
        match self.deck.defined {
            // PERMX alone is isotropic.
            [true, false, false] => Ok(vec![0]),
            // The block is a mesh, which may yet turn out to be 2D.
            [true, true, false] if dimension.is_none() => Ok(vec![0, 1]),
            defined => match file_axes.iter().find(|&&axis| !defined[axis]) {
                Some(&axis) => Err(MissingArray { file: self.file.clone(), array: grdecl::COMPONENTS[axis] }),
                None => Ok(file_axes),
            },
        }
    }

    /// The [`components`](Self::components) in a window, each with i fastest.
    pub fn read(&self, components: &[usize], window: &Window) -> Result<Vec<Vec<f64>>, FieldError> {
        let all = self.deck.values(window);
        let mut all = all.map_err(|error| FieldError::Unreadable { file: self.file.clone(), error })?;
        Ok(components.iter().map(|&axis| std::mem::take(&mut all[axis])).collect())
    }
}
