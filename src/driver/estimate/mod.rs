//! Estimates of the memory and the time that a method needs for a case.
//!
//! Each block is modelled by one or two typical subdomains. The formulas have the asymptotic form of the storage or the work that they
//! stand for, with coefficients that are fitted to measurements.

mod bytes;
mod seconds;
mod sizes;

pub use self::bytes::peak_bytes;
pub use self::seconds::{Seconds, core_seconds};
