//! A model of the time on P ranks, from a study's measurements. The iterations stay as they are.
//!
//! ```text
//! local    = the measured time outside the coarse set-up, in proportion to the subdomains of a rank
//! exchange = latency × (messages + reductions × log₂ P) + bytes / bandwidth
//! coarse   = the measured set-up × (m / m₀)^γ + iterations × 16 bytes × factor entries / bandwidth
//! ```
//!
//! Rank 0 dissects a coarse problem of m subdomains with b unknowns each. In 2D that has γ = 3/2 and
//! about m b² log₂ m entries, and in 3D γ = 2 and m^(4/3) b².

use super::record::Record;
use super::study::Study;

/// The numbers of ranks that are forecast.
pub const RANKS: [usize; 4] = [100, 1_000, 10_000, 100_000];
/// The search for the coarse problem's takeover ends here.
pub const MOST_RANKS: usize = 10_000_000;

/// What the model assumes.
#[derive(clap::Args)]
pub struct Machine {
    /// For the model: the time of a message, in seconds
    #[arg(long, value_name = "S", default_value = "2e-6", value_parser = positive)]
    pub latency: f64,
    /// For the model: the bytes a second of the network, and of one core's memory
    #[arg(long, value_name = "B", default_value = "1e10", value_parser = positive)]
    pub bandwidth: f64,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value > 0.0)
        .ok_or("expected a positive number")
}

/// Seconds.
pub struct Times {
    pub local: f64,
    pub exchange: f64,
    pub coarse: f64,
}

impl Times {
    pub fn total(&self) -> f64 {
        self.local + self.exchange + self.coarse
    }
}

pub struct Forecast<'a> {
    weak: bool,
    machine: &'a Machine,
    /// The largest run that was timed.
    pub timed: &'a Record,
    /// The largest of all, whose ranks have the most neighbours.
    pub counted: &'a Record,
    /// The coarse set-up of `timed`.
    set_up: f64,
}

impl<'a> Forecast<'a> {
    /// `None` if no run was timed, or the solver had no coarse phase.
    pub fn new(study: &'a Study, machine: &'a Machine) -> Option<Self> {
        let timed = &study.runs.iter().rfind(|run| run.timed)?.record;
        // The rank that spends least in the phase has not waited for the others to reach it.
        let set_up = timed.phase("coarse")?.seconds.min;
        Some(Self { weak: study.weak, machine, timed, counted: &study.runs.last()?.record, set_up })
    }

    pub fn times(&self, ranks: usize) -> Times {
        let Self { weak, machine: &Machine { latency, bandwidth }, timed, counted, set_up } = *self;
        let (dimension, growth) =
            (timed.dimension as f64, if weak { ranks as f64 / timed.ranks as f64 } else { 1.0 });
        // The busiest rank's subdomains, beside those that it had in a run.
        let load = |run: &Record| match weak {
            true => 1.0,
            false => run.subdomains.div_ceil(ranks) as f64 / run.subdomains.div_ceil(run.ranks) as f64,
        };
        let steps = counted.busiest(|phase| phase.messages)
            + counted.busiest(|phase| phase.reductions) * (ranks as f64).log2();
        let bytes = counted.busiest(|phase| phase.bytes) * load(counted).powf(1.0 - 1.0 / dimension);

        let subdomains = growth * timed.subdomains as f64;
        let each = counted.coarse_unknowns as f64 / counted.subdomains as f64;
        let (exponent, fill) =
            if timed.dimension == 2 { (1.5, subdomains.log2()) } else { (2.0, subdomains.cbrt()) };
        let entries = subdomains * each * each * fill;
        Times {
            local: (timed.seconds - set_up) * load(timed),
            exchange: latency * steps + bytes / bandwidth,
            coarse: set_up * growth.powf(exponent) + counted.iterations as f64 * 16.0 * entries / bandwidth,
        }
    }

    /// About the fewest ranks on which the coarse problem takes half of the time.
    pub fn takeover(&self) -> Option<usize> {
        std::iter::successors(Some(self.timed.ranks), |ranks| Some(ranks + ranks.div_ceil(50)))
            .take_while(|&ranks| ranks <= MOST_RANKS)
            .find(|&ranks| 2.0 * self.times(ranks).coarse >= self.times(ranks).total())
    }
}

#[cfg(test)]
mod tests {
    use super::super::study::Run;
    use super::*;
    use crate::summary::{Phase, Spread};

    const PERFECT: Machine = Machine { latency: 0.0, bandwidth: f64::INFINITY };

    /// One rank takes 8 s for 1,024 subdomains and 1 s for their coarse problem, with 100 reductions.
    fn study(weak: bool, dimension: usize, timed: bool) -> Study {
        let all = |value| Spread { max: value, min: value, ..Spread::default() };
        let coarse = Phase { seconds: all(1.0), reductions: all(100.0), ..Phase::default() };
        let record = Record {
            dimension,
            ranks: 1,
            subdomains: 1024,
            coarse_unknowns: 4096,
            iterations: 10,
            seconds: 9.0,
            phases: vec![("coarse".into(), coarse)],
            ..Record::default()
        };
        Study { weak, runs: vec![Run { record, timed }] }
    }

    #[test]
    fn a_strong_study_follows_amdahl_until_the_subdomains_run_out() {
        let study = study(false, 2, true);
        let forecast = Forecast::new(&study, &PERFECT).unwrap();
        assert_eq!(forecast.times(16).total(), 1.0 + 8.0 / 16.0);
        assert_eq!(forecast.times(100_000).total(), 1.0 + 8.0 / 1024.0);
        assert_eq!(forecast.takeover(), Some(8));
    }

    #[test]
    fn in_a_weak_study_the_coarse_problem_grows_as_nested_dissection_does() {
        // 4^(3/2) = 8, and 3² is the first square above it.
        for (dimension, takeover) in [(2, 4), (3, 3)] {
            let study = study(true, dimension, true);
            assert_eq!(Forecast::new(&study, &PERFECT).unwrap().takeover(), Some(takeover));
        }
    }

    #[test]
    fn reductions_pay_latency_and_coarse_solves_bandwidth() {
        let (study, machine) = (study(false, 2, true), Machine { latency: 0.5, bandwidth: 1024.0 });
        let times = Forecast::new(&study, &machine).unwrap().times(8);
        assert_eq!(times.exchange, 0.5 * 100.0 * 3.0);
        assert_eq!(times.coarse, 1.0 + 10.0 * 16.0 * (4.0 * 4.0 * 10.0));
    }

    #[test]
    fn oversubscribed_times_feed_no_model() {
        assert!(Forecast::new(&study(true, 2, false), &PERFECT).is_none());
    }
}
