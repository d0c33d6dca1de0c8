//! An Eclipse deck as a field.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use riverbed_formats::Retention;
use riverbed_formats::grdecl::{self, Deck};
use riverbed_formats::source::Source;
use riverbed_formats::text_grid::Request;
use riverbed_formats::window::Window;

use super::metadata::Metadata;
use crate::description::field_keys::field;
use crate::description::field_words::Format;
use crate::permeability::FieldError;
use crate::read::data_files::{DataFileError, DataFiles, Folder, PATHS_ARE_RELATIVE, cached};
use crate::read::node::Node;

const INCLUDES_ARE_RELATIVE: &str = "Paths are relative to the deck's main file";
/// The width that stands for none, as a share of the grid's extent. It is lost in any sum with the other widths.
const NO_WIDTH: f64 = 1e-20;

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
            read_files(name, shape, retention, &mut files.folder)
        })?;
        Ok(Self { file: name.into(), deck })
    }

    pub fn shape(&self) -> [usize; 3] {
        self.deck.shape
    }

    pub fn metadata(&self) -> Metadata {
        let geometry = &self.deck.geometry;
        let extent = |axis: usize| geometry.widths[axis].iter().flatten().sum::<f64>();
        let positive = |axis: usize| {
            let least = NO_WIDTH * extent(axis);
            Some(geometry.widths[axis].as_ref()?.iter().map(|width| width.max(least)).collect())
        };
        let [x, y, depth] = geometry.origin;
        Metadata {
            widths: [0, 1, 2].map(positive),
            length_unit: geometry.length_unit,
            origin: [x, y, depth.map(|depth| -(depth + extent(2)))],
            descending: [geometry.descending[0], geometry.descending[1], false],
            has_closed_cells: self.deck.has_closed_cells,
            warnings: self.deck.warnings.iter().map(|warning| format!("{}: {warning}", self.file)).collect(),
            ..Metadata::default()
        }
    }

    /// Which of PERMX, PERMY and PERMZ make K, if the axes of the case run along these `file_axes`.
    pub fn components(
        &self,
        file_axes: Vec<usize>,
        dimension: Option<usize>,
    ) -> Result<Vec<usize>, MissingArray> {
        match self.deck.defined {
            _ if self.deck.is_isotropic => Ok(vec![0]),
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
        self.deck
            .values(components, window)
            .map_err(|error| FieldError::Deck { file: self.file.clone(), error })
    }
}

/// Whether a field without a `format` has only keys that a deck takes, and a file that looks like one. A title may look
/// like a keyword, so the file must also fail as a grid of numbers.
pub fn is_meant(node: Node, file_names: &[String], request: &Request, files: &mut DataFiles) -> bool {
    let [name] = file_names else { return false };
    !node.has(field::FORMAT)
        && node.present(field::OBJECT, |key| !key.is_for_format(Format::Grdecl)).next().is_none()
        && files.text(name, request).is_ok_and(|text| grdecl::is_deck(&text))
        && files.text_grid(name, request).is_err()
}

/// Reads a deck and the files that it includes. Each is opened once, and its hash enters the fingerprint.
fn read_files(
    name: &str,
    shape: Option<[usize; 3]>,
    retention: Retention,
    folder: &mut Folder,
) -> Result<Deck, DataFileError> {
    let path = folder.locate(name);
    let main = folder.open(&path, PATHS_ARE_RELATIVE)?;
    let real_path = without_links(&path);
    let mut opened: HashMap<PathBuf, Arc<dyn Source>> = HashMap::from([(real_path.clone(), main.clone())]);
    let mut include = |name: &str| {
        let path = without_links(&real_path.parent().unwrap_or(&real_path).join(name));
        if !opened.contains_key(&path) {
            let file = folder.open(&path, INCLUDES_ARE_RELATIVE).map_err(|error| error.to_string())?;
            opened.insert(path.clone(), file);
        }
        Ok(opened[&path].clone())
    };
    let deck = grdecl::read(main, shape, retention, &mut include);
    deck.map_err(|error| DataFileError::Malformed { path, error: error.into() })
}

fn without_links(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}
