//! Which values an image has, and how often.

use std::fmt;

use crate::wording;

/// An image with more distinct values than this is summarised by quantiles.
const LABELS: usize = 32;
/// A histogram's bins are the leading bits of a value in single precision: the sign, the exponent and 9 more.
const BIN_BITS: u32 = 18;
const PERCENTILES: [u64; 5] = [10, 25, 50, 75, 90];

#[derive(Default)]
pub struct Census {
    voxels: u64,
    /// The voxels of each value, while there are at most [`LABELS`] values.
    labels: Vec<(f64, u64)>,
    /// In their place after that.
    histogram: Option<Histogram>,
}

struct Histogram {
    bins: Vec<u64>,
    range: [f64; 2],
}

impl Census {
    #[inline]
    pub fn add(&mut self, value: f64, voxels: u64) {
        self.voxels += voxels;
        if let Some(histogram) = &mut self.histogram {
            return histogram.add(value, voxels);
        }
        match self.labels.iter_mut().find(|(label, _)| *label == value) {
            Some((_, count)) => *count += voxels,
            None => self.labels.push((value, voxels)),
        }
        if self.labels.len() > LABELS {
            let histogram =
                self.histogram.insert(Histogram { bins: vec![0; 1 << BIN_BITS], range: [value; 2] });
            self.labels.drain(..).for_each(|(value, voxels)| histogram.add(value, voxels));
        }
    }

    /// The values in increasing order, each with its share of the voxels; none if there are too many.
    pub fn labels(&self) -> Vec<(f64, f64)> {
        let shares = self.labels.iter().map(|&(value, voxels)| (value, voxels as f64 / self.voxels as f64));
        let mut shares = Vec::from_iter(shares);
        shares.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        shares
    }
}

/// A clause for a message.
impl fmt::Display for Census {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(histogram) = &self.histogram else {
            let label = |(value, share): (f64, f64)| match 100.0 * share {
                ..0.005 => format!("{} (under 0.01%)", wording::number(value)),
                percent => format!("{} ({percent:.2}%)", wording::number(value)),
            };
            let labels = Vec::from_iter(self.labels().into_iter().map(label));
            return write!(formatter, "the image has the labels {}", labels.join(", "));
        };
        let [low, high] = histogram.range.map(wording::number);
        let quantiles = PERCENTILES.map(|percent| histogram.quantile(self.voxels * percent / 100));
        write!(
            formatter,
            "the image has more than {LABELS} values, from {low} to {high}; the percentiles {} are about {}",
            PERCENTILES.map(|percent| percent.to_string()).join(", "),
            wording::numbers(&quantiles)
        )
    }
}

impl Histogram {
    fn add(&mut self, value: f64, voxels: u64) {
        self.range = [self.range[0].min(value), self.range[1].max(value)];
        // This maps the bits of floating-point numbers to integers of the same order.
        let bits = (value as f32).to_bits();
        let ordered = if bits >> 31 == 1 { !bits } else { bits | 1 << 31 };
        self.bins[(ordered >> (32 - BIN_BITS)) as usize] += voxels;
    }

    /// The value that so many voxels lie below, to three digits.
    fn quantile(&self, voxels: u64) -> f64 {
        let mut below = 0;
        let bin = self.bins.iter().position(|count| {
            below += count;
            below > voxels
        });
        let ordered = (bin.unwrap_or(0) as u32) << (32 - BIN_BITS);
        // The bin's end that is nearer to 0, which is exact for small integers.
        let bits =
            if ordered >> 31 == 1 { ordered ^ 1 << 31 } else { !ordered & u32::MAX << (32 - BIN_BITS) };
        format!("{:.2e}", f32::from_bits(bits)).parse().unwrap_or(f64::NAN)
    }
}
