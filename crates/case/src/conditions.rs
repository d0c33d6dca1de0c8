//! What drives the flow from outside: boundary conditions and wells.

use crate::axes::Point;
use crate::expression::Expression;

/// An entry of a block's `boundary`, with `"exact"` and heads replaced by their data.
#[derive(Clone, Debug)]
pub struct BoundaryPart {
    /// The side, or the physical name in a mesh.
    pub side: String,
    /// Its key path within `boundary`, such as `xmin` or `xmin[1]`.
    pub key: String,
    /// The name under which the results list it, unless it is simply a whole side.
    pub name: Option<String>,
    /// `where`: it holds on the faces at whose centre this is not 0.
    pub region: Option<Expression>,
    /// The condition on faces of free flow.
    pub free: Option<Condition>,
    /// The condition on porous faces.
    pub porous: Option<Condition>,
}

impl BoundaryPart {
    /// A pressure on a whole side, through which free flow passes normally.
    pub fn open_side(side: &str, pressure: Expression) -> Self {
        Self {
            side: side.into(),
            key: side.into(),
            name: None,
            region: None,
            free: Some(Condition::ParallelFlow(pressure.clone())),
            porous: Some(Condition::Pressure(pressure)),
        }
    }

    /// Its condition on free or on porous faces.
    pub fn condition(&self, is_free: bool) -> Option<&Condition> {
        if is_free { self.free.as_ref() } else { self.porous.as_ref() }
    }

    /// Its conditions on both kinds of face.
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> + Clone {
        self.free.iter().chain(&self.porous)
    }

    /// The total outflow, if it prescribes that.
    pub fn flow_rate(&self) -> Option<f64> {
        self.conditions().find_map(|own| if let Condition::FlowRate(rate) = *own { Some(rate) } else { None })
    }
}

/// A boundary condition. n is the outward normal, and σ = μ(∇u + ∇uᵀ) − pI the stress.
#[derive(Clone, Debug)]
pub enum Condition {
    /// Stokes: u is prescribed (Dirichlet).
    Velocity([Expression; 3]),
    /// Stokes: σn = −pn (Neumann). Darcy: p is prescribed (Dirichlet).
    Pressure(Expression),
    /// Stokes: n·σn = −p, and no tangential velocity.
    ParallelFlow(Expression),
    /// Stokes: σn is prescribed (Neumann).
    Traction([Expression; 3]),
    /// Stokes: no normal velocity and no shear stress.
    Symmetry,
    /// Darcy: u·n is prescribed (Neumann).
    Outflow(Expression),
    /// Darcy: u·n = v·n for this velocity v.
    OutflowOf([Expression; 3]),
    /// ∫ u·n over all its faces is prescribed, and they have one piezometric pressure. Free flow has no tangential velocity.
    FlowRate(f64),
    /// Darcy: u·n = c (p − p₀) (Robin).
    Leakage {
        /// p₀.
        pressure: Expression,
        /// c.
        conductance: Expression,
    },
}

impl Condition {
    /// Whether its data are the same everywhere.
    pub fn is_constant(&self) -> bool {
        let is_constant = |value: &Expression| value.as_constant().is_some();
        match self {
            Self::Velocity(vector) | Self::Traction(vector) | Self::OutflowOf(vector) => {
                vector.iter().all(is_constant)
            }
            Self::Pressure(value) | Self::ParallelFlow(value) | Self::Outflow(value) => is_constant(value),
            Self::Leakage { pressure, conductance } => is_constant(pressure) && is_constant(conductance),
            Self::Symmetry | Self::FlowRate(_) => true,
        }
    }
}

/// A well, whose bore is at one piezometric pressure.
#[derive(Clone, Debug)]
pub struct Well {
    /// Unique among the wells.
    pub name: String,
    /// The ends of its open section. They are equal for a well `at` a point.
    pub ends: [Point; 2],
    /// A well with a prescribed rate may lack it.
    pub radius: Option<f64>,
    /// What is prescribed.
    pub control: WellControl,
}

/// What is prescribed at a well.
#[derive(Clone, Copy, Debug)]
pub enum WellControl {
    /// The volume that it injects in unit time.
    Rate(f64),
    /// The pressure at its first end.
    Pressure(f64),
}
