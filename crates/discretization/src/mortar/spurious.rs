//! Removes spurious mortar modes along the edges of patches.
//!
//! Let B take a mortar function to its means over the faces of both blocks. A function with Bλ = 0 drives no
//! flow and makes the interface problem singular. The mortar of each patch is inf-sup stable against the faces
//! clipped to that patch, yet such modes can remain, for two reasons. A face that straddles several patches has
//! only one mean for all of them. And a shear stress is averaged over dual cells, of which a narrow patch may
//! have too few.
//!
//! So the null space of B is computed, restricted to the functions near the patches' edges. Each null vector is
//! removed by merging two unknowns in which it differs. That keeps the range of B, and so the discrete flow. It
//! also keeps the solver's assumption that a constant pressure has the same value in every unknown.

use std::collections::BTreeMap;

use riverbed_geometry::{BlockId, Body, InterfaceId, Patch, Polygon, Side, Tiling, plane_axes};
use riverbed_linalg::{DisjointSets, SparseVector, null_spaces};

use super::blocks::Blocks;
use super::patch::Mortar;
use super::space::{Space, dual_lines};

/// Every rank computes the null space, so connected groups of more unknowns than this are skipped as too costly.
const MAX_GROUP_SIZE: usize = 4_000;
/// Two unknowns are merged only if a mode differs between them by more than this fraction of its largest entry.
/// A smaller difference would leave a mode that is almost spurious.
const LEAST_DIFFERENCE: f64 = 1e-3;

/// An interface, and an unknown's number on it.
type Unknown = (InterfaceId, u64);

/// Identifies a row of B: a face of a block, or for a shear stress a dual cell.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct FaceKey {
    block: BlockId,
    side: Side,
    /// For a shear stress, its interface and its axis in the plane. A normal stress has one mean over all of a
    /// face's interfaces.
    shear: Option<(InterfaceId, usize)>,
    /// The bit patterns of its plane's coordinate and of its centre in that plane.
    position: [u64; 3],
}

/// Merges unknowns of the mortars, which are listed by interface and patch, until no spurious mode is left.
pub fn remove_spurious_modes(blocks: Blocks<'_>, mortars: &mut [Vec<Mortar>]) {
    let merged = merges(face_integrals(blocks, mortars));
    for (interface, mortars) in InterfaceId::range(mortars.len()).zip(mortars) {
        for space in mortars.iter_mut().flat_map(|mortar| mortar.shear.iter_mut().chain([&mut mortar.normal]))
        {
            let own = merged.range((interface, space.first)..(interface, space.first + space.unknowns()));
            space.merged = own.map(|(unknown, other)| (unknown.1, other.1)).collect();
        }
    }
}

/// The rows of B, up to a scaling: per face, the integrals of the basis functions near the edges of their patches.
fn face_integrals(blocks: Blocks<'_>, mortars: &[Vec<Mortar>]) -> BTreeMap<FaceKey, BTreeMap<Unknown, f64>> {
    let (mut integrals, axes) = (BTreeMap::<_, BTreeMap<_, _>>::new(), blocks.interface_dimension());
    let mut add = |interface: InterfaceId,
                   patch: &Patch,
                   space: &Space,
                   shear: Option<(InterfaceId, usize)>| {
        let sides = [0, 1]
            .map(|end| TestFaces::new(blocks, blocks.interfaces[interface].blocks[end], patch, end, shear));
        let (tiles, outline) = (space.tiles_near_edge(patch.bounds, axes), Polygon::rectangle(patch.bounds));
        let tiles = tiles.into_iter().filter_map(|tile| space.tiling.tile(tile).intersection(&outline));
        for (first, part) in tiles.flat_map(|tile| sides[0].overlaps(&tile)) {
            for (second, part) in sides[1].overlaps(&part) {
                let terms = space.scaled_means(&part, part.area());
                for (index, integral) in
                    terms.into_iter().filter(|term| term.1 > 0.0 && space.is_near_edge(term.0, axes))
                {
                    for face in [first, second] {
                        *integrals.entry(face).or_default().entry((interface, index)).or_default() +=
                            integral;
                    }
                }
            }
        }
    };
    for (interface, mortars) in InterfaceId::range(mortars.len()).zip(mortars) {
        for (patch, mortar) in blocks.interfaces[interface].patches.iter().zip(mortars) {
            if !mortar.stable_alone {
                add(interface, patch, &mortar.normal, None);
            }
            // Dual cells straddle the grid lines, so they reach into the next patch even where no face does.
            if !mortar.on_overlaps && (!mortar.stable_alone || mortars.len() > 1) {
                mortar
                    .shear
                    .iter()
                    .enumerate()
                    .for_each(|(k, space)| add(interface, patch, space, Some((interface, k))));
            }
        }
    }
    integrals
}

/// The faces of one block that meet a patch, not clipped to it. For a shear stress, their dual cells.
struct TestFaces {
    tiling: Tiling,
    /// The part of their keys that they have in common.
    key: FaceKey,
}

impl TestFaces {
    fn new(
        blocks: Blocks<'_>,
        block: BlockId,
        patch: &Patch,
        end: usize,
        shear: Option<(InterfaceId, usize)>,
    ) -> Self {
        let (body, boundary, [low, high]) = (&blocks.bodies[block], &patch.boundaries[end], patch.bounds);
        let tiling = match body {
            Body::Mesh(..) => body.trace(boundary, patch.bounds),
            Body::Grid(grid) => Tiling::Tensor([0, 1].map(|k| {
                // One more face at each end keeps the outermost dual cells from being clipped.
                let lines = &grid.lines[plane_axes(boundary.side.axis)[k]];
                let [first, last] = [low[k], high[k]].map(|end| lines.partition_point(|&line| line < end));
                let lines = &lines[first.saturating_sub(2)..lines.len().min(last + 2)];
                if shear.is_some_and(|(_, axis)| axis == k) { dual_lines(lines) } else { lines.to_vec() }
            })),
        };
        Self {
            tiling,
            key: FaceKey { block, side: boundary.side, shear, position: [boundary.position.to_bits(); 3] },
        }
    }

    /// Those that a polygon overlaps, each with the intersection.
    fn overlaps(&self, polygon: &Polygon) -> Vec<(FaceKey, Polygon)> {
        let with_key = |(tile, part): (usize, Polygon)| {
            let [u, v] = self.tiling.tile(tile).centre().map(f64::to_bits);
            (FaceKey { position: [self.key.position[0], u, v], ..self.key }, part)
        };
        self.tiling.overlaps(polygon).into_iter().map(with_key).collect()
    }
}

/// Each unknown that is to be removed, with the unknown that replaces it.
fn merges(integrals: BTreeMap<FaceKey, BTreeMap<Unknown, f64>>) -> BTreeMap<Unknown, Unknown> {
    let mut unknowns: Vec<Unknown> = integrals.values().flat_map(BTreeMap::keys).copied().collect();
    unknowns.sort_unstable();
    unknowns.dedup();
    let numbered =
        |(unknown, integral): (Unknown, f64)| (unknowns.partition_point(|&other| other < unknown), integral);
    let rows = integrals.into_values().map(|row| row.into_iter().map(numbered).collect()).collect();

    let mut merged = DisjointSets::new(unknowns.len());
    for mut modes in null_spaces(rows, MAX_GROUP_SIZE) {
        while let Some(mode) = modes.pop() {
            let Some([high, low]) = furthest_apart(&mode, &unknowns) else { continue };
            merged.join(high as u32, low as u32);
            // Gaussian elimination: the modes that survive the merge are the combinations that are equal in the
            // two unknowns.
            let difference = |of: &SparseVector| of.get(&high).unwrap_or(&0.0) - of.get(&low).unwrap_or(&0.0);
            for other in modes.iter_mut().filter(|other| difference(other) != 0.0) {
                let factor = difference(other) / difference(&mode);
                mode.iter().for_each(|(&j, value)| *other.entry(j).or_default() -= factor * value);
            }
        }
    }
    let with_root = (0..).zip(&unknowns).map(|(j, &unknown)| (unknown, unknowns[merged.root(j) as usize]));
    with_root.filter(|(unknown, root)| unknown != root).collect()
}

/// The two unknowns of one interface between which a mode differs most. Unknowns of different interfaces are
/// never merged, since the convergence test balances the flux of each interface separately.
fn furthest_apart(mode: &SparseVector, unknowns: &[Unknown]) -> Option<[usize; 2]> {
    let mut entries: Vec<(usize, f64)> = mode.iter().map(|(&j, &value)| (j, value)).collect();
    let largest = entries.iter().fold(0.0, |largest: f64, entry| entry.1.abs().max(largest));
    let extremes = |same: &mut [(usize, f64)]| {
        same.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (low, high) = (same[0], same[same.len() - 1]);
        (high.1 - low.1, [high.0, low.0])
    };
    let by_interface = entries.chunk_by_mut(|a, b| unknowns[a.0].0 == unknowns[b.0].0).map(extremes);
    by_interface
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .filter(|best| best.0 > LEAST_DIFFERENCE * largest)
        .map(|best| best.1)
}
