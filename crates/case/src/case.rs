//! A validated case.

use crate::axes::Point;
use crate::conditions::Well;
use crate::document::Origin;
use crate::head::HeadScale;
use crate::model::{Block, MortarChoice, OutputSettings, SolverSettings};

/// Everything that a case file says, checked and with its files loaded.
#[derive(Clone, Debug)]
pub struct Case {
    /// 2 or 3. `None` if every block is a mesh; the mesh files then decide.
    pub dimension: Option<usize>,
    /// If every block is a mesh, the key path of the first expression in z or list of three values.
    pub first_use_of_z: Option<String>,
    /// The dynamic viscosity μ.
    pub viscosity: f64,
    /// The Beavers–Joseph–Saffman slip coefficient α.
    pub slip: f64,
    /// The specific weight ρg. Along a periodic axis it is 0 here, and a part of each material's `force` instead.
    pub weight: Point,
    /// `None` unless the case has a head or a hydraulic conductivity. The results then have heads too.
    pub heads: Option<HeadScale>,
    /// Per axis, whether the two ends of the domain are joined.
    pub periodic: [bool; 3],
    /// The blocks, in the file's order.
    pub blocks: Vec<Block>,
    /// The wells.
    pub wells: Vec<Well>,
    /// Mortars that the user chose.
    pub interfaces: Vec<MortarChoice>,
    /// How to solve.
    pub solver: SolverSettings,
    /// What to write.
    pub output: OutputSettings,
    /// What is allowed but probably not meant, as full messages with their places.
    pub warnings: Vec<String>,
    /// How its data files were read, in the same form: skipped titles, factors and closed cells.
    pub notes: Vec<String>,
    /// The document after `--set` and `--refine`.
    pub resolved: serde_json::Value,
    /// A hash of the discrete problem, by which a checkpoint is matched to its case. It covers the data
    /// files' contents, and all keys but those that cannot change the solution, such as `solver` and `split`.
    pub fingerprint: u128,
    /// Whether a field is more than its file's numbers on equal cells, which is how version 0.1 read it. The same fingerprint
    /// stood for another problem there.
    pub has_altered_field: bool,
    /// Where the document came from, for [`Case::place`].
    pub origin: Origin,
}

impl Case {
    /// Names a place for a message, as in `case.json:12: blocks.river.boundary.xmin`. The line is that of the
    /// nearest parent where the file does not have the key.
    pub fn place(&self, key_path: &str) -> String {
        self.origin.place(&self.resolved, key_path)
    }
}
