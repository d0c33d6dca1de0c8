//! The materials of an image's voxels, and their samples at the cell centres of a grid.

use std::ops::ControlFlow;

use super::census::Census;
use super::classes::Classes;
use super::error::ScanError;
use super::voxels::BlockImage;
use crate::material_map::MaterialMap;
use crate::permeability::selection::Selection;

/// A centre on the face between two voxels takes the upper one. This share of a voxel keeps rounding from deciding.
const TIE: f64 = 1e-6;

pub struct ImageMap {
    /// The window, in the order of storage.
    map: MaterialMap,
    selection: Selection,
    pub census: Census,
}

impl ImageMap {
    /// Reads the image.
    pub fn new(image: &BlockImage, classes: &mut Classes, max_runs: usize) -> Result<Self, ScanError> {
        let selection = image.selection.clone();
        let mut map = MaterialMap::new(selection.window.each_ref().map(ExactSizeIterator::len));
        let (mut census, mut failure) = (Census::default(), None);
        image.scan(&mut |[j, k], row| {
            if let Some(i) = row.iter().position(|value| value.is_nan()) {
                let stored = [selection.window[0].start + i, j, k];
                failure = Some(ScanError::Undefined { voxel: selection.file_axes.map(|axis| stored[axis]) });
                return ControlFlow::Break(());
            }
            map.push_runs(row.chunk_by(|a, b| a == b).map(|run| {
                census.add(run[0], run.len() as u64);
                (classes.classify(run[0]), run.len())
            }));
            if map.runs().len() > max_runs {
                failure = Some(ScanError::TooManyRuns);
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        })?;
        failure.map_or(Ok(Self { map, selection, census }), Err)
    }

    /// Stretches the image over the grid with these lines.
    pub fn sampler(&self, lines: &[Vec<f64>; 3]) -> ImageSampler<'_> {
        let (selection, shape) = (&self.selection, self.selection.shape());
        let indices = [0, 1, 2].map(|axis| {
            let (lines, start) = (&lines[axis], selection.window[selection.file_axes[axis]].start);
            let (low, length) = (lines[0], lines[lines.len() - 1] - lines[0]);
            let voxel = |ends: &[f64]| {
                ((0.5 * (ends[0] + ends[1]) - low) / length * shape[axis] as f64 + TIE) as usize
            };
            let stored = |voxel: usize| selection.file_index(axis, voxel.min(shape[axis] - 1)) - start;
            lines.windows(2).map(voxel).map(stored).collect()
        });
        ImageSampler { image: self, indices, stored_row: Vec::new() }
    }
}

pub struct ImageSampler<'a> {
    image: &'a ImageMap,
    /// Along x, y and z, each cell's index in the map.
    indices: [Vec<usize>; 3],
    stored_row: Vec<u16>,
}

impl ImageSampler<'_> {
    /// Sets the materials of a row of the grid.
    pub fn paint_row(&mut self, j: usize, k: usize, materials: &mut [u16]) {
        let (map, axes) = (&self.image.map, self.image.selection.file_axes);
        let mut stored = [0; 3];
        (stored[axes[1]], stored[axes[2]]) = (self.indices[1][j], self.indices[2][k]);
        let cells = materials.iter_mut().zip(&self.indices[0]);
        if axes[0] == 0 {
            self.stored_row.clear();
            for run in &map.runs()[map.row(stored[1], stored[2])] {
                self.stored_row.resize(run.end as usize, run.material);
            }
            cells.for_each(|(material, &i)| *material = self.stored_row[i]);
        } else {
            for (material, &i) in cells {
                stored[axes[0]] = i;
                *material = map.material(stored);
            }
        }
    }
}
