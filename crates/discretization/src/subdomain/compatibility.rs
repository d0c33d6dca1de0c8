//! The compatibility condition of a closed component of the domain.
//!
//! With no pressure condition, a solution exists only if ∫ u·n over the boundary equals ∫ div u. Data that
//! satisfy this exactly miss it by the quadrature error once they are discretised. So the sum is also taken
//! with finer rules, to tell that error from a mistake in the data, and the error is removed by scaling.

use super::definition::Subdomain;
use crate::error::DataError;
use crate::quadrature::GAUSS_POINTS;

/// Sums of the prescribed outflows q and the sources s. Each is additive over subdomains.
#[derive(Clone, Copy, Debug, Default)]
pub struct Compatibility {
    /// Σ q − Σ s, by the scheme's quadrature.
    pub net: f64,
    /// Σ |q| + Σ |s|, by the same.
    pub gross: f64,
    /// Σ q − Σ s, by the Gauss rule with 4 points per axis.
    pub accurate: f64,
    /// An estimate of the error in `accurate`, from its difference to the rule with 3 points.
    pub uncertainty: f64,
}

impl Subdomain<'_> {
    /// Its terms in the compatibility condition.
    pub fn compatibility(&self) -> Result<Compatibility, DataError> {
        let ((own, of_rough_data), (fine, _), (finer, _)) =
            (self.outflow_data(None)?, self.outflow_data(Some(3))?, self.outflow_data(Some(4))?);
        // Quadrature converges erratically for data that the cells barely resolve, hence the safety factor.
        let uncertainty = fine
            .iter()
            .zip(&finer)
            .fold(of_rough_data, |sum, (fine, finer)| sum + 3.0 * (fine - finer).abs());
        Ok(Compatibility {
            net: own.iter().sum(),
            gross: own.iter().map(|term| term.abs()).sum(),
            accurate: finer.iter().sum(),
            uncertainty,
        })
    }

    /// Changes each term of the condition in proportion to its magnitude, so that they sum to zero. `total` has
    /// the sums over the subdomain's component of the domain. This must precede assembly.
    pub fn remove_imbalance(&mut self, total: &Compatibility) {
        debug_assert!(self.split_faces.get().is_none(), "the split faces have the unscaled data");
        self.context.imbalance = if total.gross > 0.0 { total.net / total.gross } else { 0.0 };
    }

    /// The negated sources and wells' rates, and the faces' prescribed outflows, by the Gauss rule with that many points per axis,
    /// or by the scheme's own quadrature. The second result bounds the error of the rough data among them.
    fn outflow_data(&self, points: Option<usize>) -> Result<(Vec<f64>, f64), DataError> {
        let (context, cells) = (&self.context, self.cells());
        let rates = context.perforations.iter().map(|(_, perforation)| context.prescribed_rate(perforation));
        let sources = context.sources(cells, points.unwrap_or(GAUSS_POINTS))?.into_iter().chain(rates);
        let mut terms: Vec<f64> = sources.map(|source| -source).collect();
        let mut uncertainty: f64 = context
            .rough_sources(cells)
            .iter()
            .map(|&(cell, estimate)| estimate.uncertainty * cells.volumes()[cell])
            .sum();
        for (face, exterior) in context.exterior_faces() {
            let (prescribed, own) =
                context.prescribed_by_rule(exterior, &cells.shape(face.cell), face.slot, points)?;
            terms.push(prescribed.outflow());
            uncertainty += own;
        }
        Ok((terms, uncertainty))
    }
}
