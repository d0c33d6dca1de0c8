//! Which cells of a file a field takes, and which way they lie: `layer`, `window` and `flip`.

use super::keys;
use super::node::Node;
use crate::permeability::formats::{Window, indices};
use crate::{limits, wording};

pub struct Selection {
    /// In the file's indices.
    pub window: Window,
    /// The file's axis along each of x, y and z.
    pub file_axes: [usize; 3],
    /// Whether each of x, y and z runs against the file's index.
    reversed: [bool; 3],
}

impl Selection {
    /// Reads the choice from a file of this `shape`. In a `top_down` file, layer 1 is the highest.
    pub fn read(field: Node, shape: [usize; 3], top_down: bool) -> Option<Self> {
        let dimension = field.context.dimension.unwrap_or(3);
        let layer = field.optional("layer", |node| node.count(1..=shape[2]))?;
        let file_axes = match shape {
            _ if dimension == 3 || layer.is_some() => [0, 1, 2],
            [_, _, 1] => [0, 1, 2],
            [_, 1, _] => [0, 2, 1],
            [1, _, _] => [1, 2, 0],
            _ => {
                let (cells, layers) = (wording::shape(&shape), shape[2]);
                return field.refuse(format!(
                    "the field has {cells} cells, so a 2D case needs a \"layer\" from 1 to {layers}"
                ));
            }
        };

        let mut window = shape.map(|count| 0..count);
        if let Some(layer) = layer {
            window[2] = layer - 1..layer;
        }
        let ranges = field.or("window", Vec::new(), |node| {
            let most = if layer.is_some() { 2 } else { dimension };
            node.list(2..=most, "one index range per axis, as in [[0, 60], [55, 165]]", |axis, range| {
                read_range(range, shape[file_axes[axis]])
            })
        });
        let flipped = field.or("flip", Vec::new(), |node| {
            let axes = node.list(0..=3, "a list of axes, as in [\"y\"]", |_, axis| {
                axis.choice(&keys::AXES[..dimension])
            })?;
            let is_repeated = (1..axes.len()).any(|index| axes[..index].contains(&axes[index]));
            if is_repeated { node.expected("each axis at most once") } else { Some(axes) }
        });
        for (range, file_axis) in ranges?.into_iter().zip(file_axes) {
            window[file_axis] = range;
        }
        let flipped = flipped?;
        let reversed = [0, 1, 2].map(|axis| flipped.contains(&axis) != (top_down && file_axes[axis] == 2));
        Some(Self { window, file_axes, reversed })
    }

    /// Cells along x, y and z.
    pub fn shape(&self) -> [usize; 3] {
        self.file_axes.map(|file_axis| self.window[file_axis].len())
    }

    /// Puts the window's values, given in the file's order, x fastest from the low corner.
    pub fn orient(&self, values: &[f64]) -> Vec<f64> {
        let shape = self.shape();
        let file_strides = [1, self.window[0].len(), self.window[0].len() * self.window[1].len()];
        let offset = |axis: usize, index: usize| {
            file_strides[self.file_axes[axis]]
                * if self.reversed[axis] { shape[axis] - 1 - index } else { index }
        };
        let cells = indices(&shape.map(|count| 0..count));
        cells.map(|[i, j, k]| values[offset(0, i) + offset(1, j) + offset(2, k)]).collect()
    }
}

fn read_range(node: Node, cells: usize) -> Option<std::ops::Range<usize>> {
    let wanted = format!("a half-open range [from, to] with 0 <= from < to <= {cells}");
    match node.list(2..=2, &wanted, |_, end| end.count(0..=limits::FIELD_CELLS))?[..] {
        [from, to] if from < to && to <= cells => Some(from..to),
        _ => node.expected(&wanted),
    }
}
