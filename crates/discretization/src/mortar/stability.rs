//! Whether a trace determines a mortar: no mortar function may have a zero mean on every face. Along
//! one axis this asks that each function has a face of its own in its support (Schoenberg and Whitney).

use super::space::Basis;
use super::uniform;

/// Whether the faces between `lines` determine the mortar on `nodes`, over the same stretch.
pub fn determines(lines: &[f64], basis: Basis, nodes: &[f64]) -> bool {
    let (faces, cells) = (lines.len() - 1, nodes.len() - 1);
    let mut face = 0;
    (0..basis.count(cells)).all(|function| {
        let support = match basis {
            Basis::Constant => function..function + 1,
            Basis::Linear => function.saturating_sub(1)..function + 1,
            Basis::Broken => function / 2..function / 2 + 1,
        };
        let (start, end) = (nodes[support.start], nodes[support.end.min(cells)]);
        let margin = 1e-6 * (end - start);
        while face < faces && lines[face + 1] <= start + margin {
            face += 1;
        }
        face += 1;
        face <= faces && lines[face - 1] < end - margin
    })
}

/// The most uniform cells that the faces determine.
pub fn most_cells(lines: &[f64], basis: Basis) -> usize {
    let fits = |&cells: &usize| determines(lines, basis, &uniform(lines[0], lines[lines.len() - 1], cells));
    (1..lines.len()).rev().filter(|&cells| basis.count(cells) < lines.len()).find(fits).unwrap_or(0)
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
