//! Keywords that hold for the whole deck, wherever they stand: units, and options of the grid.

use super::state::{Input, Warnings};
use crate::grdecl::error::KeywordFault;
use crate::grdecl::keywords::ends_record;
use crate::grdecl::tokens::{Record, parse_number};
use crate::wording;

const NOT_RADIAL: &str = "the cells are laid out as boxes, and are equal along the radius and the angle";
const FOOT: f64 = 0.3048;
/// 42 US gallons of 231 cubic inches, in m³.
const BARREL: f64 = 0.158_987_294_928;

/// The units of length and of pore volume, in m and m³.
#[derive(Clone, Copy)]
pub struct Units {
    pub length: f64,
    pub volume: f64,
}

pub const METRIC: Units = Units { length: 1.0, volume: 1.0 };

impl Units {
    fn named(name: &str) -> Option<Self> {
        match name {
            "METRIC" | "PVT-M" => Some(METRIC),
            "FIELD" => Some(Self { length: FOOT, volume: BARREL }),
            "LAB" => Some(Self { length: 0.01, volume: 1e-6 }),
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Settings {
    pub units: Option<Units>,
    /// GRIDUNIT, in metres.
    pub grid_unit: Option<f64>,
    /// Whether GRIDOPTS makes room for MULTNUM.
    pub has_multnum_regions: bool,
    /// MINPV.
    pub least_pore_volume: Option<f64>,
    pub is_radial: bool,
}

impl Settings {
    pub fn read(&mut self, input: &mut Input, warnings: &mut Warnings) {
        match self.apply(input) {
            Ok(None) => {}
            Ok(Some(consequence)) => warnings.add(input, format!("it is not applied: {consequence}")),
            Err(fault) => warnings.add(input, format!("it is not applied: {fault}")),
        }
    }

    /// The fifth item of SPECGRID is T for a radial grid.
    pub fn read_coordinate_system(&mut self, record: &Record, input: &Input, warnings: &mut Warnings) {
        if record.get(4).and_then(Option::as_deref).is_some_and(|item| item.eq_ignore_ascii_case("T")) {
            self.is_radial = true;
            warnings.add(input, format!("its radial coordinates are not applied: {NOT_RADIAL}"));
        }
    }

    /// Gives the consequence if the keyword is not applied.
    fn apply(&mut self, input: &mut Input) -> Result<Option<&'static str>, KeywordFault> {
        if let Some(units) = Units::named(input.keyword) {
            self.units = Some(units);
            return Ok(None);
        }
        if matches!(input.keyword, "RADIAL" | "SPIDER") {
            self.is_radial = true;
            return Ok(Some(NOT_RADIAL));
        }
        let record = input.tokens.record_before(ends_record)?;
        let word =
            |position: usize| record.get(position).cloned().flatten().map(|word| word.to_ascii_uppercase());
        let number = |position: usize| word(position).map(|word| parse_number(&word)).transpose();
        match input.keyword {
            "FILEUNIT" => self.units = self.units.or(word(0).and_then(|name| Units::named(&name))),
            "GRIDUNIT" => self.grid_unit = Some(word(0).map_or(Ok(1.0), |name| length_unit(&name))?),
            "GRIDOPTS" => self.has_multnum_regions = number(1)?.is_some_and(|regions| regions > 0.0),
            "MINPV" | "MINPORV" => self.least_pore_volume = number(0)?,
            "GDORIENT" if (0..3).any(|axis| word(axis).is_some_and(|order| order == "DEC")) => {
                return Ok(Some("the values are read with i, j and k rising"));
            }
            "MAPAXES" => {
                let points: Option<Vec<f64>> = (0..6).map(number).collect::<Result<_, _>>()?;
                // A point on the y axis, the origin, and a point on the x axis.
                let only_shifts = |p: Vec<f64>| p[0] == p[2] && p[1] > p[3] && p[4] > p[2] && p[5] == p[3];
                if !points.is_none_or(only_shifts) {
                    return Ok(Some("the cells lie along the grid's own x and y, which it turns or mirrors"));
                }
            }
            _ => {}
        }
        Ok(None)
    }
}

fn length_unit(name: &str) -> Result<f64, KeywordFault> {
    match name {
        "METRES" | "METERS" => Ok(1.0),
        "FEET" => Ok(FOOT),
        "CM" => Ok(0.01),
        _ => Err(KeywordFault::UnknownWord { found: wording::quoted(name), expected: "METRES, FEET or CM" }),
    }
}
