//! Whether a trace determines a mortar: no mortar function may have a zero mean on every face. Along
//! one axis this asks that each function has a face of its own in its support (Schoenberg and Whitney).

use super::space::Basis;

/// Whether the faces between `lines` determine that many uniform cells over the same stretch.
pub fn determines(lines: &[f64], basis: Basis, cells: usize) -> bool {
    let (low, faces) = (lines[0], lines.len() - 1);
    if basis.count(cells) > faces {
        return false;
    }
    let width = (lines[faces] - low) / cells as f64;
    // In units of mortar cells, with a margin for rounding.
    let (place, margin) = (|line: usize| (lines[line] - low) / width, 1e-6);
    let mut face = 0;
    (0..basis.count(cells)).all(|function| {
        let support = match basis {
            Basis::Constant => function..function + 1,
            Basis::Linear => function.saturating_sub(1)..function + 1,
            Basis::Broken => function / 2..function / 2 + 1,
        };
        while face < faces && place(face + 1) <= support.start as f64 + margin {
            face += 1;
        }
        face += 1;
        face <= faces && place(face - 1) < support.end as f64 - margin
    })
}

/// The most uniform cells that the faces determine.
pub fn most_cells(lines: &[f64], basis: Basis) -> usize {
    (1..lines.len()).rev().find(|&cells| determines(lines, basis, cells)).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::{Basis, most_cells};

    #[test]
    fn even_faces_determine_as_many_functions_as_they_are() {
        let lines: Vec<f64> = (0..=8).map(f64::from).collect();
        assert_eq!(
            [Basis::Constant, Basis::Linear, Basis::Broken].map(|basis| most_cells(&lines, basis)),
            [8, 7, 4]
        );
    }

    #[test]
    fn two_cells_within_one_wide_face_are_too_many() {
        assert_eq!(most_cells(&[0.0, 0.1, 0.2, 0.3, 1.0], Basis::Constant), 2);
    }
}
