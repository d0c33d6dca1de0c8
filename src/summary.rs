//! The contents of `summary.json`. Field names are its keys. `docs/results.md` defines each of them.

use riverbed_case::Method;
use riverbed_solver::convergence::Reason;
use serde::{Deserialize, Serialize, Serializer};

use crate::error::{Error, ErrorKind};

/// The version of the summary's format.
pub const FORMAT: u32 = 1;

/// A list of named values, serialised as a JSON object whose keys keep this order.
#[derive(Clone, Debug)]
pub struct Named<T>(pub Vec<(String, T)>);

impl<T> Named<T> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, name: &str) -> Option<&T> {
        self.0.iter().find(|entry| entry.0 == name).map(|entry| &entry.1)
    }
}

impl<T: Serialize> Serialize for Named<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

/// The top level of `summary.json`.
#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    pub format: u32,
    pub version: &'static str,
    #[serde(flatten)]
    pub solver: Convergence,
    pub dimension: usize,
    pub ranks: usize,
    pub threads: usize,
    pub subdomains: usize,
    pub unknowns: u64,
    pub blocks: Named<Block>,
    pub interfaces: Vec<Interface>,
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub planes: Named<PlaneFlow>,
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub wells: Named<Well>,
    #[serde(flatten)]
    pub cost: Cost,
    pub case: serde_json::Value,
}

/// The outcome of the linear solve, and the sizes of the problems that it solved.
#[derive(Clone, Debug, Serialize)]
pub struct Convergence {
    #[serde(serialize_with = "method_name")]
    pub method: Method,
    pub converged: bool,
    #[serde(serialize_with = "reason_name")]
    pub reason: Reason,
    pub iterations: usize,
    pub residual: f64,
    /// A description of the mass or force balance with the largest relative residual, for the error message.
    #[serde(skip)]
    pub worst: String,
    pub condition_estimate: Option<f64>,
    pub residual_history: Vec<f64>,
    pub preconditioned_residual_history: Vec<f64>,
    pub mortar_unknowns: u64,
    pub coarse_unknowns: usize,
    pub factors: Option<Factors>,
}

/// The number, stored entries and time of the distinct subdomain factorisations, summed over the ranks.
#[derive(Clone, Debug, Serialize)]
pub struct Factors {
    pub count: u64,
    pub entries: u64,
    pub seconds: f64,
}

/// The results for one block of the case.
#[derive(Clone, Debug, Serialize)]
pub struct Block {
    pub mean_pressure: f64,
    pub outflow: Named<f64>,
    pub side_pressure: Named<f64>,
    #[serde(flatten)]
    pub heads: Option<Heads>,
    pub mass_balance: MassBalance,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub permeability_range: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub errors: Option<Errors>,
    pub split: Vec<usize>,
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub materials: Named<Material>,
    #[serde(flatten)]
    pub pores: Option<Pores>,
}

/// A block's mean pressures as hydraulic heads, for a case that has heads or conductivities.
#[derive(Clone, Debug, Serialize)]
pub struct Heads {
    pub mean_head: f64,
    pub side_head: Named<f64>,
}

/// The results for one well. It has a pressure only if it has a radius.
#[derive(Clone, Debug, Serialize)]
pub struct Well {
    pub rate: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pressure: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub head: Option<f64>,
    pub open_fraction: f64,
}

/// The results for one material. Vectors have an entry for each axis of the case.
#[derive(Clone, Debug, Serialize)]
pub struct Material {
    pub physics: &'static str,
    pub volume: f64,
    /// `None` if it is solid, or has no cells.
    pub mean_pressure: Option<f64>,
    pub mean_velocity: Vec<f64>,
    pub force: Vec<f64>,
}

/// The pore space of a block with materials.
#[derive(Clone, Debug, Serialize)]
pub struct Pores {
    pub porosity: f64,
    pub percolates: Vec<bool>,
    pub isolated: Isolated,
}

/// The pores that no fluid can reach.
#[derive(Clone, Debug, Serialize)]
pub struct Isolated {
    pub count: usize,
    pub volume: f64,
    /// A point in the largest.
    pub largest_at: Option<Vec<f64>>,
}

/// The flow through a plane along its axis, `flux` = `forward` − `backward`.
#[derive(Clone, Debug, Serialize)]
pub struct PlaneFlow {
    pub flux: f64,
    pub forward: f64,
    pub backward: f64,
}

/// A block's conservation of mass: `imbalance` = net outflow − `source`.
#[derive(Clone, Debug, Serialize)]
pub struct MassBalance {
    pub source: f64,
    pub imbalance: f64,
    pub relative: f64,
    pub worst_cell: f64,
}

/// The norms of a block's errors against its exact solution, by Gauss quadrature and by the midpoint rule.
#[derive(Clone, Debug, Serialize)]
pub struct Errors {
    pub pressure: f64,
    pub velocity: f64,
    pub pressure_midpoint: f64,
    pub velocity_midpoint: f64,
}

/// The flow from the first of two blocks or materials to the second, `flux` = `forward` − `backward`, and the mortar
/// between them.
#[derive(Clone, Debug, Serialize)]
pub struct Interface {
    pub between: [String; 2],
    pub flux: f64,
    pub forward: f64,
    pub backward: f64,
    pub mismatch: f64,
    pub mortar: &'static str,
    pub unknowns: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub errors: Option<MortarErrors>,
}

/// The L² norm of the mortar's error against the exact solution, by Gauss quadrature and by the midpoint
/// rule.
#[derive(Clone, Debug, Serialize)]
pub struct MortarErrors {
    pub mortar: f64,
    pub mortar_midpoint: f64,
}

/// The run's wall time and memory, in total and by phase.
#[derive(Clone, Debug, Serialize)]
pub struct Cost {
    /// The wall time of the slowest rank.
    pub seconds: f64,
    /// The peak resident memory, in bytes.
    pub peak_memory: Spread,
    pub phases: Named<Phase>,
}

/// The cost of one phase. `messages` and `bytes` count point-to-point sends, and `reductions` collective
/// operations.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Phase {
    pub seconds: Spread,
    pub messages: Spread,
    pub bytes: Spread,
    pub reductions: Spread,
    pub peak_memory: Spread,
}

/// The maximum, minimum and sum of a quantity over the ranks.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Spread {
    pub max: f64,
    pub min: f64,
    pub total: f64,
}

fn method_name<S: Serializer>(method: &Method, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(method.name())
}

fn reason_name<S: Serializer>(reason: &Reason, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(match reason {
        Reason::Tolerance => "tolerance",
        Reason::MaxIterations => "max_iterations",
        Reason::Stagnation => "stagnation",
        Reason::Interrupted => "interrupted",
    })
}

impl Convergence {
    /// If the residual has stopped falling, so that another method might do better, the words for how the solve ended.
    pub fn stall(&self) -> Option<String> {
        let words = || format!("the residual is {:.2e} after {} iterations", self.residual, self.iterations);
        (self.reason == Reason::Stagnation).then(words)
    }

    /// Fails, with the likely cause or remedy, unless the solve reached the tolerance.
    pub fn check(&self, tolerance: f64) -> Result<(), Error> {
        let advice = match self.reason {
            Reason::Tolerance => return Ok(()),
            Reason::MaxIterations if self.method == Method::Multigrid => {
                "raise solver.max_iterations, or try the method \"cg\""
            }
            Reason::Stagnation if self.method == Method::Multigrid => {
                "the residual stopped falling; the method \"cg\" copes with higher contrasts in permeability and with more slender blocks"
            }
            Reason::MaxIterations => "raise solver.max_iterations",
            Reason::Stagnation => {
                "the residual stopped falling because of rounding errors: the permeability contrast is too \
                 high, a `split` makes subdomains too slender, or the boundary conditions leave the \
                 problem nearly singular"
            }
            Reason::Interrupted => "the solve was interrupted",
        };
        let Self { residual, worst, iterations, .. } = self;
        let message = format!(
            "not converged: the residual is {residual:.2e} after {iterations} iterations, in {worst}, and \
             the tolerance is {tolerance:e}; {advice}"
        );
        Err(Error::new(ErrorKind::NotConverged, message))
    }
}
