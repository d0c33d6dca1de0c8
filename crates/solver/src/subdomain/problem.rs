//! A subdomain's system M x = b, as a discretisation assembles it.

use bytemuck::NoUninit;
use riverbed_linalg::{DoubleDouble, FixingUnknown};

use super::hints::Hints;
use crate::digest::Digest;
use crate::ids::MortarId;
use crate::role::{Role, Status};

/// One entry of B in t = Bλ, the projection of the mortar onto a subdomain's traces.
#[derive(Clone, Copy, Debug)]
pub struct MortarTerm {
    /// The row: an unknown that is a [trace](crate::Status::Trace).
    pub trace: u32,
    /// The column.
    pub mortar: MortarId,
    /// The value, such as the mean of the mortar's basis function over the trace's face.
    pub weight: f64,
}

/// An entry of M, which stands for the transposed entry too.
#[derive(Clone, Copy, Debug, NoUninit)]
#[repr(C)]
pub(crate) struct Entry {
    pub coordinates: [u32; 2],
    pub value: f64,
}

/// The symmetric matrix M, in coordinate format, and its coupling B to the mortar.
///
/// For the interface solver, the Schur complement of M on the traces must be positive semi-definite. A constant in all potentials, including the
/// traces and the Dirichlet unknowns, must be a null vector of M up to rounding. The solver makes it an exact one.
#[derive(Debug, Default)]
pub struct LocalMatrix {
    /// Per unknown.
    pub roles: Vec<Role>,
    /// One for each rigid-body mode, a null vector of the interior block of M. Surplus ones do no harm.
    pub fixing: Vec<FixingUnknown>,
    /// The entries of B.
    pub coupling: Vec<MortarTerm>,
    /// For the multigrid solver only.
    pub hints: Hints,
    pub(crate) diagonal: Vec<f64>,
    /// In either triangle. Duplicates add up.
    pub(crate) off_diagonal: Vec<Entry>,
}

impl LocalMatrix {
    /// Makes room for that many more off-diagonal entries.
    pub fn reserve(&mut self, entries: usize) {
        self.off_diagonal.reserve(entries);
    }

    /// Adds `value` to the entries (i, j) and (j, i), or once to a diagonal entry.
    #[inline]
    pub fn add(&mut self, i: u32, j: u32, value: f64) {
        if i == j {
            self.diagonal[i as usize] += value;
        } else {
            self.off_diagonal.push(Entry { coordinates: [i, j], value });
        }
    }

    /// Adds the energy `conductance` × (xᵢ − xⱼ)².
    #[inline]
    pub fn link(&mut self, i: u32, j: u32, conductance: f64) {
        self.add(i, j, -conductance);
        self.add(i, i, conductance);
        self.add(j, j, conductance);
    }

    /// Removes the entries in the rows and columns of the [eliminated](crate::Status::Eliminated) unknowns, as if those were 0.
    pub fn drop_eliminated(&mut self) {
        let is_kept = |unknown: &u32| self.roles[*unknown as usize].status != Status::Eliminated;
        self.off_diagonal.retain(|entry| entry.coordinates.iter().all(is_kept));
    }

    /// The row and column of each off-diagonal entry.
    pub fn coordinates(&self) -> impl Iterator<Item = [u32; 2]> + '_ {
        self.off_diagonal.iter().map(|entry| entry.coordinates)
    }

    /// The mortar unknowns that B has entries for, sorted.
    pub(crate) fn mortar_ids(&self) -> Vec<MortarId> {
        let mut ids: Vec<MortarId> = self.coupling.iter().map(|term| term.mortar).collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    /// A digest of the roles and the sparsity pattern. Subdomains that agree in it can share a symbolic factorisation.
    pub(crate) fn pattern_digest(&self) -> Digest {
        Digest::default().with(&self.roles).with(&self.coordinates().collect::<Vec<_>>())
    }

    pub(crate) fn digests(&self) -> MatrixDigests {
        // Every field is named here, so a new one cannot be left out of the digests without a compile error.
        let Self { roles, fixing, coupling, diagonal, off_diagonal, hints: _ } = self;
        let fixing = fixing.iter().map(|&FixingUnknown { unknown, stiffness }| [unknown.into(), stiffness]);
        let coupling = coupling
            .iter()
            .map(|&MortarTerm { trace, mortar, weight }| [trace.into(), mortar.0, weight.to_bits()]);
        let matrix = Digest::default()
            .with(roles)
            .with(diagonal)
            .with(off_diagonal)
            .with(&fixing.collect::<Vec<[f64; 2]>>());
        MatrixDigests { matrix, coupled: matrix.with(&coupling.collect::<Vec<[u64; 3]>>()) }
    }
}

/// Digests of a [`LocalMatrix`].
#[derive(Clone, Copy)]
pub(crate) struct MatrixDigests {
    /// Of all but B. Subdomains that agree in it share a factorisation.
    pub matrix: Digest,
    /// Of B too. A further load must agree in it with the set-up.
    pub coupled: Digest,
}

/// The right-hand side b and the Dirichlet values.
#[derive(Debug, Default)]
pub struct LocalLoad {
    /// b, per unknown.
    pub rhs: Vec<f64>,
    /// Per unknown, its Dirichlet value. A trace whose weights of the mortar's potentials sum to s < 1 takes this value
    /// with the remaining weight 1 − s. For other unknowns it is not used.
    pub dirichlet: Vec<f64>,
    /// Σ |prescribed boundary flux| + Σ |source|. The convergence test counts it in the flow through the subdomain.
    pub prescribed_flow: f64,
    /// Per unknown, the sum of the rounding errors of [`add_exactly`](Self::add_exactly). Missing entries are zero.
    pub(crate) rhs_errors: Vec<f64>,
}

impl LocalLoad {
    /// Adds to b with compensated summation, for large terms that cancel.
    #[inline]
    pub fn add_exactly(&mut self, unknown: u32, term: f64) {
        let DoubleDouble { high, low } = DoubleDouble::sum(self.rhs[unknown as usize], term);
        self.rhs[unknown as usize] = high;
        if low != 0.0 {
            self.rhs_errors.resize(self.rhs.len(), 0.0);
            self.rhs_errors[unknown as usize] += low;
        }
    }
}

/// A subdomain's system M x = b. The rows of the interior unknowns must hold. In the row of a trace or of a Dirichlet
/// potential, b − M x is the flux that leaves the subdomain there.
#[derive(Debug, Default)]
pub struct LocalProblem {
    /// M and B.
    pub matrix: LocalMatrix,
    /// b and the Dirichlet values.
    pub load: LocalLoad,
}

impl LocalProblem {
    /// Adds `count` unknowns with zero rows and loads, and returns the number of the first.
    pub fn add_unknowns(&mut self, role: Role, count: usize) -> u32 {
        let Self { matrix, load } = self;
        let (first, end) = (matrix.roles.len(), matrix.roles.len() + count);
        matrix.roles.resize(end, role);
        matrix.diagonal.resize(end, 0.0);
        load.rhs.resize(end, 0.0);
        load.dirichlet.resize(end, 0.0);
        first as u32
    }

    /// For each pair, replaces the first potential by the second, which must have no entries yet. The first must have the status
    /// [eliminated](Status::Eliminated), and [`LocalSolution::restore_merged`](crate::LocalSolution::restore_merged) gives it its value.
    pub fn merge_potentials(&mut self, pairs: &[(u32, u32)]) {
        let Self { matrix, load } = self;
        if pairs.is_empty() {
            return;
        }
        let (mut new, mut is_merged) =
            (Vec::from_iter(0..matrix.roles.len() as u32), vec![false; matrix.roles.len()]);
        for &(from, into) in pairs {
            (new[from as usize], is_merged[into as usize], matrix.diagonal[from as usize]) =
                (into, true, 0.0);
            let error = load.rhs_errors.get_mut(from as usize).map_or(0.0, std::mem::take);
            for term in [std::mem::take(&mut load.rhs[from as usize]), error] {
                load.add_exactly(into, term);
            }
        }
        matrix.off_diagonal.retain_mut(|Entry { coordinates, value }| {
            *coordinates = coordinates.map(|unknown| new[unknown as usize]);
            let [i, j] = coordinates.map(|unknown| unknown as usize);
            // A constant is a null vector, which gives the diagonal without cancellation.
            for (row, column) in [(i, j), (j, i)] {
                if i != j && is_merged[row] && matrix.roles[column].is_potential() {
                    matrix.diagonal[row] -= *value;
                }
            }
            i != j
        });
    }
}
