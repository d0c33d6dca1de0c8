//! The flows with which the [convergence test](super) compares each region's residuals.

/// Where nothing flows, the potentials are at most this many times those of the data. A force adds up over the cells of a row,
/// which are far fewer.
const MOST_RANGE_AT_REST: f64 = 1e8;

/// The sizes of the potentials.
#[derive(Clone, Copy, Default)]
pub(super) struct Ranges {
    /// Δ: the greatest potential minus the least, or the [scale of the load](super::LocalSums::load_scale) if that is more.
    pub actual: f64,
    /// The largest prescribed potential, or the scale of the load if that is more.
    pub of_data: f64,
}

/// Per region, its own flow, unless it is at rest.
pub(super) fn reference_flows(
    flows: &[f64],
    least_conductances: &[f64],
    tolerance: f64,
    ranges: Ranges,
) -> Vec<f64> {
    // Per region, its flow, and the flow below which it is at rest for a range of the potentials.
    let with_bounds = |range: f64| {
        flows.iter().zip(least_conductances).map(move |(&flow, least)| (flow, tolerance * range * least))
    };
    let least_moving = |range: f64| {
        with_bounds(range).filter(|(flow, bound)| flow > bound).map(|(flow, _)| flow).reduce(f64::min)
    };
    // An iterate that has diverged has a huge range, beside which every flow would pass for rest.
    let range = match least_moving(ranges.actual) {
        Some(_) => ranges.actual,
        None => ranges.actual.min(MOST_RANGE_AT_REST * ranges.of_data),
    };
    let least_moving = least_moving(range).unwrap_or(f64::INFINITY);
    with_bounds(range).map(|(flow, bound)| flow.max(bound.min(least_moving))).collect()
}

#[cfg(test)]
mod tests {
    use super::{Ranges, reference_flows};

    #[test]
    fn a_region_at_rest_has_a_floor() {
        let ranges = Ranges { actual: 4.0, of_data: 1.0 };
        assert_eq!(reference_flows(&[0.0, 0.0], &[1.0, 2.0], 0.25, ranges), [1.0, 2.0]);
        assert_eq!(reference_flows(&[1.5, 0.0], &[1.0, 2.0], 0.25, ranges), [1.5, 1.5]);
    }

    #[test]
    fn potentials_that_the_data_cannot_explain_hide_no_flow() {
        for of_data in [0.0, 1.0] {
            assert_eq!(
                reference_flows(&[2.0, 3.0], &[1.0; 2], 1e-8, Ranges { actual: 1e21, of_data }),
                [2.0, 3.0]
            );
        }
    }
}
