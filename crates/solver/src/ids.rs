//! Identifiers that mean the same on every rank.

use serde::{Deserialize, Serialize};

use crate::role::Field;

/// A subdomain's number among those of all ranks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SubdomainId(pub u32);

impl From<SubdomainId> for u64 {
    fn from(id: SubdomainId) -> Self {
        id.0.into()
    }
}

/// A *region*: a set of subdomains whose residuals the convergence test sums and compares with one flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RegionId(pub usize);

/// An *interface group*: the mortar unknowns between two regions, or all those within one region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GroupId(pub usize);

/// One mortar unknown. Checkpoints store its bits: the group, one bit that is clear for a potential, and 40 for the
/// index, of which the highest is set for a flux density.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct MortarId(pub(crate) u64);

impl MortarId {
    const INDEX_BITS: u32 = 40;
    const MULTIPLIER: u64 = 1 << Self::INDEX_BITS;
    const FLUX_DENSITY: u64 = Self::MULTIPLIER | Self::MULTIPLIER >> 1;
    /// The greatest index within a group.
    pub const LAST_INDEX: u64 = (1 << (Self::INDEX_BITS - 1)) - 1;

    /// A group's [potential](crate::Field::Potential) with that index.
    pub fn potential(group: GroupId, index: u64) -> Self {
        debug_assert!(group.0 < 1 << 21 && index <= Self::LAST_INDEX);
        Self((group.0 as u64) << (Self::INDEX_BITS + 1) | index)
    }

    /// A group's [multiplier](crate::Field::Multiplier) with that index.
    pub fn multiplier(group: GroupId, index: u64) -> Self {
        Self(Self::potential(group, index).0 | Self::MULTIPLIER)
    }

    /// The [flux density](crate::Field::FluxDensity) with the same group and index.
    pub fn to_flux_density(self) -> Self {
        Self(self.0 | Self::FLUX_DENSITY)
    }

    /// Its block of the matrix.
    pub fn field(self) -> Field {
        match self.0 & Self::FLUX_DENSITY {
            Self::FLUX_DENSITY => Field::FluxDensity,
            Self::MULTIPLIER => Field::Multiplier,
            _ => Field::Potential,
        }
    }

    /// The group that it belongs to.
    pub fn group(self) -> GroupId {
        GroupId((self.0 >> (Self::INDEX_BITS + 1)) as usize)
    }

    /// Whether it is a potential.
    pub fn is_potential(self) -> bool {
        self.0 & Self::MULTIPLIER == 0
    }
}

impl From<MortarId> for u64 {
    fn from(id: MortarId) -> Self {
        id.0
    }
}
