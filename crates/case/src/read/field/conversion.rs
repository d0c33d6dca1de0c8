//! From a file's numbers to K: `no_data`, the file's own factor, `log`, `minimum`, `unit` and `scale`, in that order.

use riverbed_formats::text_grid::is_no_data;
use riverbed_formats::window::{Window, window_shape};

use super::values::RawField;
use crate::description::field_keys::field;
use crate::description::words::Unit;
use crate::permeability::FieldError;
use crate::read::node::{Node, Read};
use crate::wording;

pub struct Conversion {
    no_data: Option<f64>,
    /// The inverse of the logarithm.
    power: Option<fn(f64) -> f64>,
    minimum: Option<f64>,
    scale: f64,
    unit: f64,
}

impl Conversion {
    /// `conductivity_factor` is given if the field's key says that its values are hydraulic conductivities.
    pub fn read(node: Node, conductivity_factor: Option<f64>) -> Option<Self> {
        let scale = node.read(field::SCALE);
        let unit = node.optional_with(field::UNIT, |node| {
            match (field::UNIT.form.read(node)?, conductivity_factor) {
                (Unit::Area(size), None) => Some(size),
                (Unit::Area(_), Some(_)) => {
                    node.refuse("that is a unit of permeability; give this field as \"permeability\"")
                }
                (Unit::Speed(size), _) => {
                    Some(size * node.fluid_for_heads()?.permeability_per_conductivity())
                }
            }
        });
        let (no_data, power, minimum) =
            (node.optional(field::NO_DATA), node.optional(field::LOG), node.optional(field::MINIMUM));
        Some(Self {
            no_data: no_data?,
            power: power?,
            minimum: minimum?,
            scale: scale?,
            unit: unit?.or(conductivity_factor).unwrap_or(1.0),
        })
    }

    /// A `scale` may have been meant to stand for the factor in a file's header. If it equals that, it is dropped.
    pub fn reconcile_scale(&mut self, node: Node, raw: &RawField) {
        let (factor, Some(node)) = (raw.factor(0, 0), node.get(field::SCALE)) else { return };
        let factor_text = wording::number(factor);
        if factor != 1.0 && self.scale == factor {
            // `minimum` comes before `scale`, but after the header's factor.
            (self.scale, self.minimum) = (1.0, self.minimum.map(|minimum| minimum * factor));
            node.warn(format!(
                "the file's header has the same factor of {factor_text}, which is applied only once"
            ));
        } else if factor != 1.0 {
            node.warn(format!("the factor of {factor_text} in the file's header is applied as well"));
        }
    }

    pub fn may_close_cells(&self, raw: &RawField) -> bool {
        raw.metadata.has_closed_cells || self.no_data.is_some()
    }

    /// The components of K in a window. A closed cell has NaN in all.
    pub fn values(
        &self,
        raw: &RawField,
        components: &[usize],
        window: &Window,
    ) -> Result<Vec<Vec<f64>>, FieldError> {
        let mut all = raw.read(components, window)?;
        let (may_close, [nx, ny, _]) = (self.may_close_cells(raw), window_shape(window));
        if may_close {
            self.close_cells(&mut all);
        }
        for component in 0..all.len() {
            for position in 0..all[component].len() {
                let (value, layer) = (all[component][position], window[2].start + position / (nx * ny));
                match self.convert(value * raw.factor(component, layer)) {
                    Some(k) => all[component][position] = k,
                    None if may_close && value.is_nan() => {}
                    None => {
                        let cell =
                            [window[0].start + position % nx, window[1].start + position / nx % ny, layer];
                        let cell = cell[..if raw.shape[2] == 1 { 2 } else { 3 }].to_vec();
                        let rule = self.broken_rule(value, all.iter().all(|values| values[position] == 0.0));
                        return Err(FieldError::Value {
                            label: raw.label(component, all.len()),
                            component,
                            cell,
                            value,
                            rule,
                        });
                    }
                }
            }
        }
        Ok(all)
    }

    /// A cell is closed if any component lacks data. But a K of 0 along one axis does not close the others.
    fn close_cells(&self, all: &mut [Vec<f64>]) {
        let is_marked = |value: f64| self.no_data.is_some_and(|mark| is_no_data(value, mark));
        for position in 0..all[0].len() {
            let mut values = all.iter().map(|values| values[position]);
            if values.clone().all(is_marked)
                || values.any(|value| value.is_nan() || (value != 0.0 && is_marked(value)))
            {
                all.iter_mut().for_each(|values| values[position] = f64::NAN);
            }
        }
    }

    fn convert(&self, value: f64) -> Option<f64> {
        let value = self.power.map_or(value, |power| power(value));
        let raised = self.minimum.filter(|&minimum| (0.0..minimum).contains(&value)).unwrap_or(value);
        Some(raised * (self.scale * self.unit)).filter(|k| k.is_normal() && *k > 0.0)
    }

    fn broken_rule(&self, value: f64, is_zero_along_all_axes: bool) -> &'static str {
        match value {
            _ if !value.is_finite() => "K must be positive and finite",
            _ if self.power.is_some() => {
                "as a logarithm, that is too large or too small; if it marks cells without data, give it as \"no_data\""
            }
            0.0 if is_zero_along_all_axes => "K must be positive; \"no_data\": 0 makes such cells solid",
            0.0 => {
                "K must be positive along every axis or none; \"minimum\" raises zeros to a value of your choice"
            }
            ..0.0 => {
                "K must be positive; if that value marks cells without data, give it as \"no_data\", and if the values are \
                 logarithms, say \"log\": \"10\" or \"e\""
            }
            _ => "once scaled, that is too large or too small for a number",
        }
    }
}
