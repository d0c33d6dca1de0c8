//! The arrays of one value a cell that bear on K, on which cells hold water, or on the size of the cells.

/// The arrays of K along i, j and k.
pub const COMPONENTS: [&str; 3] = ["PERMX", "PERMY", "PERMZ"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Array {
    PermX,
    PermY,
    PermZ,
    ActNum,
    /// Net to gross: the share of a cell's thickness that conducts.
    Ntg,
    Poro,
    MultPv,
    /// MULTPV of the EDIT section, which multiplies that of the GRID section.
    EditMultPv,
    PorV,
    MinPvV,
    /// The bulk volume, in the unit of PORV. It follows from the geometry.
    Volume,
    Dx,
    Dy,
    Dz,
    Tops,
    MultNum,
    FluxNum,
    OperNum,
}

use Array::*;

pub const PERMEABILITIES: [Array; 3] = [PermX, PermY, PermZ];
pub const SIZES: [Array; 3] = [Dx, Dy, Dz];

const NAMES: [(Array, &str); 18] = [
    (PermX, COMPONENTS[0]),
    (PermY, COMPONENTS[1]),
    (PermZ, COMPONENTS[2]),
    (ActNum, "ACTNUM"),
    (Ntg, "NTG"),
    (Poro, "PORO"),
    (MultPv, "MULTPV"),
    (EditMultPv, "MULTPV"),
    (PorV, "PORV"),
    (MinPvV, "MINPVV"),
    (Volume, "the cells' volume"),
    (Dx, "DX"),
    (Dy, "DY"),
    (Dz, "DZ"),
    (Tops, "TOPS"),
    (MultNum, "MULTNUM"),
    (FluxNum, "FLUXNUM"),
    (OperNum, "OPERNUM"),
];

impl Array {
    pub const COUNT: usize = NAMES.len();

    pub fn named(name: &str) -> Option<Self> {
        NAMES.iter().find(|(_, known)| known.eq_ignore_ascii_case(name)).map(|&(array, _)| array)
    }

    pub fn name(self) -> &'static str {
        NAMES[self as usize].1
    }

    /// The value before any keyword sets one.
    pub fn initial(self) -> Option<f64> {
        matches!(self, ActNum | Ntg | MultPv | EditMultPv | Volume | MultNum).then_some(1.0)
    }

    /// What `n*` gives a cell that has no value yet.
    pub fn default(self) -> Option<f64> {
        matches!(self, PermY | PermZ | Poro).then_some(0.0)
    }

    pub fn is_permeability(self) -> bool {
        PERMEABILITIES.contains(&self)
    }

    /// Whether a fault in it refuses the deck. The others are passed over with a warning.
    pub fn is_essential(self) -> bool {
        self.is_permeability() || matches!(self, ActNum | Ntg)
    }

    pub fn is_geometry(self) -> bool {
        matches!(self, Dx | Dy | Dz | Tops)
    }

    pub fn is_region(self) -> bool {
        matches!(self, MultNum | FluxNum | OperNum)
    }

    pub fn is_integer(self) -> bool {
        self.is_region() || self == ActNum
    }
}
