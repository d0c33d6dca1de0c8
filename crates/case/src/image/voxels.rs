//! Where an image's values come from, and which of them a block takes.

use std::io::BufReader;
use std::ops::{ControlFlow, Range};
use std::path::PathBuf;

use riverbed_formats::image::{Image, RowVisitor};

use super::error::ScanError;
use super::spheres::Spheres;
use crate::files;
use crate::limits;
use crate::permeability::selection::Selection;

/// A window of an image, and the way that it lies in a block.
pub struct BlockImage {
    pub voxels: Voxels,
    /// Its file axes are those of the storage, the fastest first.
    pub selection: Selection,
}

pub enum Voxels {
    Stack(Box<ImageFile>),
    /// A file for each layer.
    Slices(Vec<ImageFile>),
    Spheres(Spheres),
}

/// A file whose header has been read.
pub struct ImageFile {
    /// The file that holds the values.
    pub path: PathBuf,
    pub image: Image,
}

impl BlockImage {
    /// Gives `visit` the window's part of each of its rows, in the order of storage.
    pub fn scan(&self, visit: RowVisitor) -> Result<(), ScanError> {
        let [columns, rows, layers] = &self.selection.window;
        let mut crop = |[j, k]: [usize; 2], row: &[f64]| {
            if rows.contains(&j) { visit([j, k], &row[columns.clone()]) } else { ControlFlow::Continue(()) }
        };
        match &self.voxels {
            Voxels::Stack(file) => file.read(layers.clone(), &mut crop)?,
            Voxels::Spheres(spheres) => drop(spheres.generate(rows, layers, &mut crop)),
            Voxels::Slices(files) => {
                let mut flow = ControlFlow::Continue(());
                for k in layers.clone() {
                    files[k].read(0..1, &mut |[j, _], row| {
                        flow = crop([j, k], row);
                        flow
                    })?;
                    if flow.is_break() {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}

impl ImageFile {
    fn read(&self, layers: Range<usize>, visit: RowVisitor) -> Result<(), ScanError> {
        let path = || self.path.clone();
        let file = files::open_regular(&self.path, limits::IMAGE_BYTES);
        let file = file.map_err(|error| ScanError::Unreadable { path: path(), error })?;
        let result = self.image.read(&mut BufReader::new(file), layers, visit);
        result.map_err(|error| ScanError::Malformed { path: path(), error })
    }
}
