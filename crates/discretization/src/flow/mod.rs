//! A subdomain's solution as pressures and fluxes, and what is measured from it. All measures are the
//! subdomain's terms of sums or maxima, which the driver completes over the ranks.

mod balance;
mod errors;
mod fields;
mod materials;
mod mortar;
mod planes;
mod side_pressure;
mod wells;

pub use self::balance::{FluxBalance, InterfaceFlux};
pub use self::fields::Flow;
pub use self::materials::{MaterialExchange, MaterialSums};
pub use self::mortar::MortarCell;
pub use self::side_pressure::SidePressures;
pub use self::wells::WellSums;
