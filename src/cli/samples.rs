//! Samples the fields at the case's probes and lines.

use riverbed_discretization::{Flow, Model};
use riverbed_geometry::Point;
use riverbed_output::Sample;
use riverbed_solver::SubdomainId;
use serde::{Deserialize, Serialize};

use crate::driver::Job;

/// The probes, and then the points of each line, with no values yet.
fn sample_points(model: &Model) -> Vec<Sample> {
    let empty = |name: &String, line: bool, at: Point, distance: f64| Sample {
        name: name.clone(),
        line,
        at,
        distance,
        block: None,
        pressure: f64::NAN,
        head: model.case.heads.map(|_| f64::NAN),
        velocity: [f64::NAN; 3],
    };
    let mut samples: Vec<Sample> =
        model.case.output.probes.iter().map(|probe| empty(&probe.name, false, probe.at, 0.0)).collect();
    for line in &model.case.output.lines {
        let step = [0, 1, 2].map(|axis| line.to[axis] - line.from[axis]);
        let length = step[0].hypot(step[1]).hypot(step[2]);
        let fractions = (0..line.points).map(|index| index as f64 / (line.points - 1).max(1) as f64);
        samples.extend(fractions.map(|fraction| {
            empty(
                &line.name,
                true,
                [0, 1, 2].map(|axis| line.from[axis] + fraction * step[axis]),
                fraction * length,
            )
        }));
    }
    samples
}

/// The solution at one sample point, as a subdomain that contains the point has it.
#[derive(Serialize, Deserialize)]
struct Found {
    sample: usize,
    subdomain: SubdomainId,
    pressure: f64,
    head: Option<f64>,
    velocity: Point,
}

/// The samples, with their values on the root. A point on the boundary of several subdomains takes the values
/// of the one with the lowest id, so the result does not depend on the number of ranks.
pub fn sample(job: Job<'_>, flows: &[Flow<'_>]) -> Vec<Sample> {
    let Job { model, plan, comm, .. } = job;
    let mut samples = sample_points(model);
    let find = |sample: usize| {
        flows.iter().zip(&plan.owned).find_map(|(flow, owned)| {
            let (pressure, head, velocity) = flow.at(samples[sample].at)?;
            Some(Found { sample, subdomain: owned.id, pressure, head, velocity })
        })
    };
    let own: Vec<Found> = (0..samples.len()).filter_map(find).collect();
    let mut found: Vec<Found> = comm.gather(own).into_iter().flatten().collect();
    found.sort_by_key(|found| (found.sample, found.subdomain));
    found.dedup_by_key(|found| found.sample);
    for Found { sample, subdomain, pressure, head, velocity } in found {
        let (sample, block) = (&mut samples[sample], plan.blocks[subdomain.0 as usize]);
        (sample.block, sample.pressure, sample.head, sample.velocity) =
            (Some(model.name(block).to_owned()), pressure, head, velocity);
    }
    for probe in samples.iter().filter(|sample| !sample.line && sample.block.is_none()) {
        log::warn!("the probe {:?} lies in no block, or in a solid", probe.name);
    }
    samples
}
