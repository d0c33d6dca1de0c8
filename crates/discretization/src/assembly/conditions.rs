//! The normal condition on a boundary face that has a single pressure.
//!
//! Other blocks may cover only a part of the face. If the boundary condition on the rest prescribes a pressure,
//! the face's pressure is the area-weighted mean of that and the mortar. If it prescribes a flux, the face has
//! the mortar's mean over the covered part as its pressure, and the mortar receives the face's flux less the
//! prescribed one. Under a conductance or a flow rate, such a face is a [split face](super::split_face).
//!
//! The faces of a flow rate Q have one pressure, which is a mortar unknown. Each takes a part of Q as its load, so the
//! balance of fluxes that determines that unknown says that their outflows sum to Q.

use riverbed_case::{Condition, Expression};
use riverbed_geometry::plane_axes;
use riverbed_solver::MortarId;

use super::context::{BoundaryFace, Context, Outside};
use super::terms::scale_to_sum;
use crate::cells::{CellShape, Cells};
use crate::error::DataError;
use crate::model::Exterior;
use crate::mortar::Contact;
use crate::quadrature::{Estimate, GAUSS_POINTS, Polytope};

/// What the boundary condition prescribes on the uncovered part of a face. A face that is all covered has an
/// outflow of 0.
#[derive(Clone, Copy)]
pub enum Prescribed {
    /// ∫ u·n over that part.
    Outflow(f64),
    /// The mean piezometric pressure on it.
    Pressure(f64),
    /// Its pressure is the unknown `id`, and `outflow` is its part of the prescribed total.
    FlowRate { id: MortarId, outflow: f64 },
    /// u·n = (its pressure − `pressure`) / `resistance`.
    Leakage { pressure: f64, resistance: f64 },
}

impl Prescribed {
    /// Its term in the sum of all prescribed outflows.
    pub fn outflow(self) -> f64 {
        match self {
            Self::Outflow(outflow) | Self::FlowRate { outflow, .. } => outflow,
            Self::Pressure(_) | Self::Leakage { .. } => 0.0,
        }
    }
}

/// The condition on an entire face.
pub enum NormalCondition {
    /// ∫ u·n is prescribed.
    Outflow(f64),
    /// The mean piezometric pressure is prescribed.
    Pressure(f64),
    /// Its pressure is the mortar unknown of a flow rate, of which it has this part.
    FlowRate(MortarId, f64),
    /// Its normal velocity is this mortar unknown.
    SharedVelocity(MortarId),
    /// The face is coupled to the mortar.
    Mortar {
        /// Its row of B.
        terms: Vec<(MortarId, f64)>,
        /// The prescribed pressure on the uncovered part. Its weight is 1 less the sum of the mortar pressures'
        /// weights.
        pressure: f64,
        /// The prescribed flux through the uncovered part.
        outflow: f64,
    },
}

impl Context<'_> {
    /// The boundary data of a cell's face, by the scheme's own quadrature.
    pub fn prescribed(
        &self,
        exterior: &Exterior<'_>,
        shape: &CellShape,
        slot: usize,
    ) -> Result<Prescribed, DataError> {
        Ok(self.prescribed_by_rule(exterior, shape, slot, None)?.0)
    }

    /// The same, by the Gauss rule with that many points per axis if `points` is given. Otherwise rough data are integrated by
    /// bisection, and the second result bounds the error that this leaves in an outflow.
    pub fn prescribed_by_rule(
        &self,
        exterior: &Exterior<'_>,
        shape: &CellShape,
        slot: usize,
        points: Option<usize>,
    ) -> Result<(Prescribed, Option<f64>), DataError> {
        let uncovered = exterior.uncovered();
        let Some((part, condition)) = exterior.condition.filter(|_| uncovered > 0.0) else {
            return Ok((Prescribed::Outflow(0.0), None));
        };
        let (face, area) = (self.uncovered_part(exterior, shape.face(slot)), shape.area(slot));
        let finite = |estimate: Estimate| {
            self.check_condition(estimate.mean, part, || face.centre()).map(|()| estimate)
        };
        let estimate = |value: &Expression, usual: usize| match points {
            Some(points) => Estimate { mean: face.mean(points, value), uncertainty: None },
            None => face.estimate(usual, value),
        };
        let normal_component = |vector: &[Expression; 3], usual: usize| {
            let axes = (0..3).filter(|&axis| shape.normals[slot][axis] != 0.0);
            finite(axes.fold(Estimate::default(), |sum, axis| {
                let (own, cosine) = (estimate(&vector[axis], usual), shape.normals[slot][axis] / area);
                let uncertainty = sum.uncertainty.into_iter().chain(own.uncertainty).reduce(|a, b| a + b);
                Estimate { mean: sum.mean + cosine * own.mean, uncertainty }
            }))
        };
        let scalar = |value: &Expression| finite(estimate(value, GAUSS_POINTS));
        let total = |speed: f64| (speed - self.imbalance * speed.abs()) * area * uncovered;
        let outflow = |speed: Estimate| {
            (Prescribed::Outflow(total(speed.mean)), speed.uncertainty.map(|own| own * area))
        };
        let piezometric = |mean: f64| mean - self.model.hydrostatic(face.centre());
        let prescribed = match condition {
            // The MAC scheme's velocities are point values at the faces' centres, so it uses the midpoint rule.
            Condition::Velocity(velocity) => {
                return normal_component(velocity, 1).map(outflow);
            }
            Condition::Outflow(speed) => return scalar(speed).map(outflow),
            Condition::OutflowOf(velocity) => return normal_component(velocity, GAUSS_POINTS).map(outflow),
            Condition::Symmetry => Prescribed::Outflow(0.0),
            Condition::Pressure(value) | Condition::ParallelFlow(value) => {
                Prescribed::Pressure(piezometric(scalar(value)?.mean))
            }
            Condition::Traction(traction) => {
                Prescribed::Pressure(piezometric(-normal_component(traction, GAUSS_POINTS)?.mean))
            }
            Condition::FlowRate(rate) => {
                let (id, all) = self.model.flow_rate(self.block, part);
                Prescribed::FlowRate { id, outflow: total(rate / all) }
            }
            Condition::Leakage { pressure, conductance } => match scalar(conductance)?.mean {
                ..0.0 => return Err(self.negative_conductance(part, face.centre())),
                ..f64::MIN_POSITIVE => Prescribed::Outflow(0.0),
                mean => {
                    let pressure = self.leakage_pressure(face, pressure, conductance);
                    self.check_condition(pressure, part, || face.centre())?;
                    Prescribed::Leakage { pressure, resistance: mean.recip() }
                }
            },
        };
        Ok((prescribed, None))
    }

    /// The mean piezometric pressure behind a face, weighted by the conductance, since it has no meaning where that is 0.
    fn leakage_pressure(&self, face: Polytope, pressure: &Expression, conductance: &Expression) -> f64 {
        let adapted = face.adapted_rule(conductance).or_else(|| face.adapted_rule(pressure));
        let points = adapted.map_or_else(|| face.rule(GAUSS_POINTS).collect(), |rule| rule.points);
        let weighted = points
            .into_iter()
            .map(|(point, weight)| (point, weight * conductance.at(point)))
            .filter(|own| own.1 != 0.0);
        // It is updated by differences, which keeps a constant exact.
        let (mut mean, mut total) = (0.0, 0.0);
        for (point, weight) in weighted {
            total += weight;
            mean += weight / total * (pressure.at(point) - self.model.hydrostatic(point) - mean);
        }
        mean
    }

    /// Where a face's boundary data are evaluated: over the face if no block covers any of it, and otherwise at
    /// the centroid of the uncovered part, which follows from the first moments of the covered parts.
    fn uncovered_part(&self, exterior: &Exterior<'_>, face: Polytope) -> Polytope {
        let Some(first) = exterior.contacts.first() else { return face };
        let (centre, uncovered) = (face.centre(), exterior.uncovered());
        let axes = &plane_axes(self.model.patch(first.patch).normal_axis())[..face.dimension];
        let mut origin = centre;
        for contact in &exterior.contacts {
            for (&axis, covered) in axes.iter().zip(contact.polygon.centre()) {
                origin[axis] -= (covered - centre[axis]) * contact.fraction / uncovered;
            }
        }
        Polytope { origin, dimension: 0, ..face }
    }

    /// The condition on a boundary face that is not a [split face](super::split_face).
    pub fn normal_condition(
        &self,
        cells: &dyn Cells,
        face: &BoundaryFace<'_>,
    ) -> Result<NormalCondition, DataError> {
        let exterior = match &face.outside {
            &Outside::OtherPhase(id) => return Ok(NormalCondition::SharedVelocity(id)),
            Outside::Solid(_) => return Ok(NormalCondition::Outflow(0.0)),
            &Outside::Subdomain(id) if self.is_compact() && self.model.is_free(self.block) => {
                return Ok(NormalCondition::SharedVelocity(id.to_flux_density()));
            }
            &Outside::Subdomain(id) => {
                return Ok(NormalCondition::Mortar { terms: vec![(id, 1.0)], pressure: 0.0, outflow: 0.0 });
            }
            Outside::Exterior(exterior) => exterior,
        };
        let uncovered = exterior.uncovered();
        let (mortar_weight, pressure, outflow) =
            match self.prescribed(exterior, &cells.shape(face.cell), face.slot)? {
                Prescribed::Outflow(outflow) if uncovered == 1.0 => {
                    return Ok(NormalCondition::Outflow(outflow));
                }
                Prescribed::Pressure(pressure) if uncovered == 1.0 => {
                    return Ok(NormalCondition::Pressure(pressure));
                }
                Prescribed::FlowRate { id, outflow } => return Ok(NormalCondition::FlowRate(id, outflow)),
                Prescribed::Leakage { .. } => unreachable!("a face with a conductance is a split face"),
                Prescribed::Outflow(outflow) => (1.0, 0.0, outflow),
                Prescribed::Pressure(pressure) => (1.0 - uncovered, pressure, 0.0),
            };
        let pressures = |contact: &Contact| self.model.mortar(contact.patch).pressure_terms(contact);
        let mut terms: Vec<(MortarId, f64)> = exterior.contacts.iter().flat_map(pressures).collect();
        scale_to_sum(&mut terms, mortar_weight);
        // The penalty stresses on each contact get the same scaling as its pressures.
        let covered: f64 = exterior.contacts.iter().map(|contact| contact.fraction).sum();
        for contact in &exterior.contacts {
            let jumps = self.model.mortar(contact.patch).jump_terms(contact.patch, &contact.polygon);
            terms.extend(
                jumps
                    .into_iter()
                    .map(|(id, weight)| (id, weight * contact.fraction * mortar_weight / covered)),
            );
        }
        Ok(NormalCondition::Mortar { terms, pressure, outflow })
    }
}
