//! The compatibility condition of a closed component of the domain.
//!
//! With no pressure condition, a solution exists only if ∫ u·n over the boundary equals ∫ div u. Data that
//! satisfy this exactly miss it by the quadrature error once they are discretised. So the sum is also taken
//! with finer rules, to tell that error from a mistake in the data, and the error is removed by scaling.

use super::definition::Subdomain;
use crate::error::DataError;

/// Sums of the prescribed outflows q and the sources s. Each is additive over subdomains.
#[derive(Clone, Copy, Debug, Default)]
pub struct Compatibility {
    /// Σ q − Σ s, by the scheme's quadrature.
    pub net: f64,
    /// Σ |q| + Σ |s|, by the same.
    pub gross: f64,
    /// Σ q − Σ s, by the Gauss rule with 4 points per axis, or by bisection where the data are rough.
    pub accurate: f64,
    /// An estimate of the error in `accurate`, from the difference to the rule with 3 points, or the bisection's bound.
    pub uncertainty: f64,
    /// The same two by those rules alone. They tell how well the grid itself resolves the data.
    pub by_rules: [f64; 2],
}

/// One q or −s, and a bound on its error if the data are rough there.
type Term = (f64, Option<f64>);

impl Subdomain<'_> {
    /// Its terms in the compatibility condition.
    pub fn compatibility(&self) -> Result<Compatibility, DataError> {
        let [own, fine, finer] = [None, Some(3), Some(4)].map(|points| self.outflow_data(points));
        let mut sums = Compatibility::default();
        for (((own, bound), (fine, _)), (finer, _)) in own?.into_iter().zip(fine?).zip(finer?) {
            // Quadrature converges erratically for data that the cells barely resolve, hence the safety factor.
            let of_rules = 3.0 * (fine - finer).abs();
            sums.net += own;
            sums.gross += own.abs();
            sums.accurate += bound.map_or(finer, |_| own);
            sums.uncertainty += bound.unwrap_or(of_rules);
            sums.by_rules = [sums.by_rules[0] + finer, sums.by_rules[1] + of_rules];
        }
        Ok(sums)
    }

    /// For its sources, and then for its prescribed outflows: the sum of their magnitudes, and a bound on the error that rough data
    /// leave in that.
    pub fn data_errors(&self) -> Result<[f64; 4], DataError> {
        let (mut sums, sources) = ([0.0; 4], self.cells().count() + self.context.perforations.len());
        for (position, (value, bound)) in self.outflow_data(None)?.into_iter().enumerate() {
            let first = if position < sources { 0 } else { 2 };
            (sums[first], sums[first + 1]) =
                (sums[first] + value.abs(), sums[first + 1] + bound.unwrap_or(0.0));
        }
        Ok(sums)
    }

    /// Changes each term of the condition in proportion to its magnitude, so that they sum to zero. `total` has
    /// the sums over the subdomain's component of the domain. This must precede assembly.
    pub fn remove_imbalance(&mut self, total: &Compatibility) {
        debug_assert!(self.split_faces.get().is_none(), "the split faces have the unscaled data");
        self.context.imbalance = if total.gross > 0.0 { total.net / total.gross } else { 0.0 };
    }

    /// The terms of the cells, the perforations and the faces, by the Gauss rule with that many points per axis, or by the scheme's
    /// own quadrature.
    fn outflow_data(&self, points: Option<usize>) -> Result<Vec<Term>, DataError> {
        let (context, cells) = (&self.context, self.cells());
        let rates = context.perforations.iter().map(|(_, perforation)| context.prescribed_rate(perforation));
        let sources = context.sources_by_rule(cells, points)?.into_iter().chain(rates);
        let mut terms: Vec<Term> = sources.map(|source| (-source, None)).collect();
        for &(cell, estimate) in context.rough_sources(cells) {
            terms[cell].1 = estimate.uncertainty.map(|own| own * cells.volumes()[cell]);
        }
        for (face, exterior) in context.exterior_faces() {
            let (prescribed, bound) =
                context.prescribed_by_rule(exterior, &cells.shape(face.cell), face.slot, points)?;
            terms.push((prescribed.outflow(), bound));
        }
        Ok(terms)
    }
}
