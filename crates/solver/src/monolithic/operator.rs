//! The product with A in double precision, for a Krylov method.

use riverbed_linalg::{dot, outer_slices};

use super::embedded::EmbeddedSubdomain;
use super::system::MonolithicSystem;
use crate::krylov::LinearOperator;
use crate::local::Numbering;

/// A, applied subdomain by subdomain. It takes a vector whose ghosts have their owners' values, and gives one whose ghosts
/// are zero. So the inner product of a product with any vector is the plain sum over all entries of all ranks.
pub(crate) struct MonolithicOperator<'a>(pub &'a MonolithicSystem);

impl LinearOperator for MonolithicOperator<'_> {
    type Vector = Vec<f64>;

    fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.0.length()]
    }

    fn apply(&mut self, x: &[f64], product: &mut Vec<f64>) {
        let MonolithicSystem { pool, subdomains, .. } = self.0;
        let (parts, on_mortar) = self.0.split(product);
        let terms = pool.map_items(parts, |index, part| subdomains[index].multiply(x, part));
        self.0.layout.assemble(&self.0.comm, &terms, on_mortar);
        self.0.clear_ghosts(product);
    }

    fn dot(&self, x: &[f64], y: &[f64]) -> f64 {
        self.0.comm.total(dot(x, y))
    }
}

impl EmbeddedSubdomain {
    /// Puts the interior rows of EᵀM E x in `interior_rows`, and returns the rows of its local vector.
    fn multiply(&self, x: &[f64], interior_rows: &mut [f64]) -> Vec<f64> {
        let Numbering { ref roles, interior, traces, .. } = *self.equations.numbering;
        let (local, mut on_boundary) =
            (Vec::from_iter(self.places.iter().map(|&place| x[place])), vec![0.0; roles.len() - interior]);
        self.projection.apply(&local, &mut on_boundary[..traces]);
        let x = &x[self.interior_places()];

        // Each column of the lower triangle is a row of the upper one too. It begins with its diagonal entry.
        interior_rows.fill(0.0);
        for (j, (rows, values)) in outer_slices(&self.equations.matrix).take(interior).enumerate() {
            let (own, mut sum) = (x[j], values[0] * x[j]);
            for (&i, value) in
                rows[1..].iter().zip(&values[1..]).take_while(|entry| (*entry.0 as usize) < interior)
            {
                sum += value * x[i as usize];
                interior_rows[i as usize] += value * own;
            }
            interior_rows[j] += sum;
        }
        let mut products = vec![0.0; on_boundary.len()];
        for &(i, j, value) in &self.equations.boundary {
            let (i, j) = (i as usize - interior, j as usize);
            let (own, product) = match j.checked_sub(interior) {
                None => (x[j], &mut interior_rows[j]),
                Some(j) => (on_boundary[j], &mut products[j]),
            };
            *product += value * on_boundary[i];
            products[i] += if i + interior == j { 0.0 } else { value * own };
        }
        self.projection.transpose_times(&products[..traces])
    }
}
