//! The pictures that a result folder can hold, and their file names.
//!
//! `riverbed-plot` draws them. They are listed here because a new run must remove those of the run before it.

/// What a picture of the domain shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// The pressure in each cell.
    Pressure,
    /// The speed, with streamlines.
    Speed,
    /// The permeability of the porous blocks.
    Permeability,
    /// The cells, subdomains and blocks.
    Grid,
    /// The material of each cell.
    Materials,
}

/// A picture in a result folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Picture {
    /// A picture of the domain. For a slice of a three-dimensional run, it has the axis normal to the slice:
    /// 0, 1 or 2.
    Domain(Subject, Option<usize>),
    /// The residual history.
    Residuals,
}

impl Picture {
    /// Every picture that can be drawn from a run.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        let subjects =
            [Subject::Pressure, Subject::Speed, Subject::Permeability, Subject::Grid, Subject::Materials];
        let slices = |subject| [None, Some(0), Some(1), Some(2)].map(|axis| Self::Domain(subject, axis));
        subjects.into_iter().flat_map(slices).chain([Self::Residuals])
    }

    /// The file name, such as `speed.png`, or `speed-y.png` for a slice normal to y.
    pub(crate) fn file_name(self) -> String {
        let Self::Domain(subject, axis) = self else { return "residuals.png".into() };
        let stem = match subject {
            Subject::Pressure => "pressure",
            Subject::Speed => "speed",
            Subject::Permeability => "permeability",
            Subject::Grid => "grid",
            Subject::Materials => "materials",
        };
        format!("{stem}{}.png", axis.map_or("", |axis| ["-x", "-y", "-z"][axis]))
    }
}
