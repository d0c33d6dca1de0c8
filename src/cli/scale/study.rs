//! A series of runs, compared with its first. That has P₀ ranks and takes T₀.
//!
//! ```text
//! strong:  efficiency = P₀ T₀ / (P T)      weak:  efficiency = T₀ / T
//! speed-up = efficiency × P / P₀
//! ```

use super::record::Record;
use crate::cli::report::counted;

pub struct Run {
    pub record: Record,
    /// Whether every rank had a core. If not, only its counts mean anything.
    pub timed: bool,
}

pub struct Study {
    pub weak: bool,
    /// At least one, by increasing ranks, so that the timed ones come first.
    pub runs: Vec<Run>,
}

impl Run {
    pub fn seconds(&self) -> Option<f64> {
        self.timed.then_some(self.record.seconds)
    }
}

impl Study {
    pub fn label(&self) -> String {
        let first = &self.runs[0].record;
        match self.weak {
            true => format!("{} a rank", counted(first.subdomains.div_ceil(first.ranks), "subdomain")),
            false => counted(first.subdomains, "subdomain"),
        }
    }

    /// The efficiency of taking that time on that many ranks.
    pub fn efficiency_of(&self, ranks: usize, seconds: f64) -> f64 {
        let first = &self.runs[0].record;
        first.seconds / seconds * if self.weak { 1.0 } else { first.ranks as f64 / ranks as f64 }
    }

    pub fn efficiency(&self, run: &Run) -> Option<f64> {
        Some(self.efficiency_of(run.record.ranks, run.seconds()?))
    }

    pub fn speed_up(&self, run: &Run) -> Option<f64> {
        Some(self.efficiency(run)? * run.record.ranks as f64 / self.runs[0].record.ranks as f64)
    }
}
