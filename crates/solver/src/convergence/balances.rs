//! Evaluates the balances of the [convergence test](super).

use bytemuck::{Pod, Zeroable, cast_slice_mut, zeroed_vec};
use riverbed_parallel::Communicator;

use super::reference_flows::{Ranges, reference_flows};
use super::regions::{Balance, Regions};
use super::sums::LocalSums;
use crate::ids::{GroupId, RegionId};
use crate::layout::{AssembledVector, Layout};

/// The fraction of the tolerance that is reserved for the residuals of the subdomain solves.
pub(crate) const INTERIOR_SHARE: f64 = 0.2;

/// The result of the test. It is the same on all ranks.
#[derive(Clone, Debug)]
pub(crate) struct Verdict {
    /// The relative residual: the largest ratio of any balance.
    pub residual: f64,
    /// The balance that has it.
    pub worst: Balance,
    /// Per balance, its absolute residual if it misses the tolerance.
    pub failing: Vec<Option<f64>>,
    /// Per region, the residual of its interior unknowns, unless it is negligible. Only subdomain solves can reduce it.
    pub interior: Vec<Option<f64>>,
}

/// The fluxes that a unit potential drives through a subdomain's faces.
pub(crate) struct Conductances {
    /// The least of any face.
    pub least: f64,
    /// Per entry of its local vector.
    pub mortar: Vec<f64>,
}

/// A residual force drives some flux through its own face while all other unknowns are held. These factors, which come from
/// the pivots of the factorisations, estimate how much more it can drive when they are free.
#[derive(Clone, Copy)]
pub(crate) struct Amplification {
    /// By deforming one subdomain.
    pub local: f64,
    /// By moving subdomains as rigid bodies.
    pub coarse: f64,
}

impl Amplification {
    pub const NONE: Self = Self { local: 1.0, coarse: 1.0 };
}

/// Sums over the mortar unknowns of an interface group.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct GroupSums {
    /// Σ |r|.
    jump: f64,
    /// Σ r over the potentials.
    net_source: f64,
    /// Per side, Σ |flux| over the potentials.
    crossing: [f64; 2],
}

/// Sums of the [`LocalSums`] of a region's subdomains.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct RegionSums {
    interior: f64,
    fixing: f64,
    net_source: f64,
    flow: f64,
}

/// A balance, with its absolute residual and the flow that it is compared with.
type Ratio = (Balance, f64, f64);

/// The test for one matrix. [`start`](Self::start) prepares it for each solve.
pub(crate) struct ConvergenceTest {
    comm: Communicator,
    regions: Regions,
    amplification: Amplification,
    /// Per region, the least conductance of a face.
    least_conductance: Vec<f64>,
    /// Per interface group, the mean conductance of a face on the side that conducts less.
    mean_conductance: Vec<f64>,
    tolerance: f64,
    ranges: Ranges,
}

/// Calls `visit(group, side, value)` for the entries of potentials in each subdomain's local vector.
fn visit_sides<'a>(
    regions: &Regions,
    layout: &Layout,
    locals: impl Iterator<Item = &'a Vec<f64>>,
    mut visit: impl FnMut(GroupId, usize, f64),
) {
    for ((subdomain, &region), local) in layout.subdomains.iter().zip(&regions.of_subdomains).zip(locals) {
        for (&glob, block) in subdomain.globs.iter().zip(&subdomain.blocks) {
            let ids = &layout.ids[layout.globs[glob].range.clone()];
            for (id, &value) in ids.iter().zip(&local[block.clone()]).filter(|(id, _)| id.is_potential()) {
                visit(id.group(), usize::from(regions.groups[id.group().0][0] != region), value);
            }
        }
    }
}

impl ConvergenceTest {
    /// `conductances` has an entry for each subdomain of this rank, and `amplification` is this rank's.
    pub fn new(
        comm: &Communicator,
        layout: &Layout,
        regions: Regions,
        conductances: &[Conductances],
        amplification: Amplification,
    ) -> Self {
        // A minimum over the ranks is the maximum of the negated values.
        let mut negated = vec![f64::NEG_INFINITY; regions.regions.len()];
        for (subdomain, region) in conductances.iter().zip(&regions.of_subdomains) {
            negated[region.0] = negated[region.0].max(-subdomain.least);
        }
        comm.max(&mut negated);
        let least_conductance =
            negated.into_iter().map(|least| if least.is_finite() { -least } else { 0.0 }).collect();

        // Per group and side, the sum of the conductances and their number.
        let mut sums = vec![[[0.0; 2]; 2]; regions.groups.len()];
        visit_sides(
            &regions,
            layout,
            conductances.iter().map(|own| &own.mortar),
            |group, side, conductance| {
                let [sum, count] = &mut sums[group.0][side];
                (*sum, *count) = (*sum + conductance, *count + 1.0);
            },
        );
        comm.sum(cast_slice_mut(&mut sums));
        let mean = |[sum, count]: [f64; 2]| sum / count.max(1.0);
        let mean_conductance =
            sums.into_iter().map(|[first, second]| mean(first).min(mean(second))).collect();

        let mut largest = [amplification.local, amplification.coarse];
        comm.max(&mut largest);
        Self {
            comm: comm.clone(),
            regions,
            amplification: Amplification { local: largest[0], coarse: largest[1] },
            least_conductance,
            mean_conductance,
            tolerance: 0.0,
            ranges: Ranges::default(),
        }
    }

    /// Begins a solve.
    pub fn start(&mut self, tolerance: f64) {
        (self.tolerance, self.ranges) = (tolerance, Ranges::default());
    }

    /// Tests a true residual: that of the mortar unknowns, and each subdomain's sums from a complete solution.
    pub fn check_true(&mut self, layout: &Layout, residual: &AssembledVector, sums: &[LocalSums]) -> Verdict {
        let mut largest = [f64::NEG_INFINITY, f64::NEG_INFINITY, 0.0, 0.0];
        for &LocalSums { potentials: [least, greatest], load_scale, largest_prescribed, .. } in sums {
            let own = [-least, greatest, load_scale, largest_prescribed];
            largest = std::array::from_fn(|k| largest[k].max(own[k]));
        }
        self.comm.max(&mut largest);
        let [negated_least, greatest, load_scale, largest_prescribed] = largest;
        self.ranges = Ranges {
            actual: (greatest + negated_least).max(load_scale),
            of_data: load_scale.max(largest_prescribed),
        };
        let verdict = self.check(layout, residual, sums, &mut []);
        log::debug!("true residual {:.2e}, in {:?}", verdict.residual, verdict.worst);
        verdict
    }

    /// Tests a residual, with the range of the potentials from the last true one. This takes one reduction, in which the
    /// caller's `extra` values are summed over the ranks too.
    pub fn check(
        &self,
        layout: &Layout,
        residual: &AssembledVector,
        sums: &[LocalSums],
        extra: &mut [f64],
    ) -> Verdict {
        let (mut groups, mut regions) = (self.group_sums(layout, residual), self.region_sums(sums));
        self.comm.sum_lists(&mut [cast_slice_mut(&mut groups), cast_slice_mut(&mut regions), extra]);

        let own_flows: Vec<f64> = regions.iter().map(|sums| sums.flow).collect();
        let flows = reference_flows(&own_flows, &self.least_conductance, self.tolerance, self.ranges);
        let mut ratios = self.continuity_ratios(&groups, &regions, &flows);
        ratios.extend(self.compatibility_ratios(&groups, &regions, &flows));

        // A residual within a subdomain shows up as a jump on its interfaces, so it must be small by every balance's measure.
        let least_flow = ratios.iter().map(|ratio| ratio.2).fold(f64::INFINITY, f64::min);
        let negligible = INTERIOR_SHARE * self.tolerance * least_flow;
        let interior =
            regions.iter().map(|sums| (sums.interior > negligible).then_some(sums.interior)).collect();
        let mut verdict =
            Verdict { residual: 0.0, worst: Balance::Region(RegionId(0)), failing: Vec::new(), interior };
        for (balance, absolute, flow) in ratios {
            let relative = quotient(absolute + f64::EPSILON * flow, flow);
            verdict.failing.push((relative > self.tolerance).then_some(absolute));
            if relative > verdict.residual {
                (verdict.residual, verdict.worst) = (relative, balance);
            }
        }
        verdict
    }

    /// This rank's part of each group's sums.
    fn group_sums(&self, layout: &Layout, residual: &AssembledVector) -> Vec<GroupSums> {
        let mut groups: Vec<GroupSums> = zeroed_vec(self.regions.groups.len());
        for i in layout.owned().flatten() {
            let (id, jump) = (layout.ids[i], residual.sum[i]);
            let sums = &mut groups[id.group().0];
            sums.jump += jump.abs();
            sums.net_source += if id.is_potential() { jump } else { 0.0 };
        }
        visit_sides(&self.regions, layout, residual.terms.iter(), |group, side, flux| {
            groups[group.0].crossing[side] += flux.abs();
        });
        groups
    }

    /// This rank's part of each region's sums.
    fn region_sums(&self, subdomains: &[LocalSums]) -> Vec<RegionSums> {
        let Amplification { local, coarse } = self.amplification;
        let mut regions: Vec<RegionSums> = zeroed_vec(self.regions.regions.len());
        for (own, region) in subdomains.iter().zip(&self.regions.of_subdomains) {
            // A step of refinement measures what the residual forces did to the flow. Without one, it is estimated.
            let estimate =
                own.force_residual * local.max(coarse).max(self.regions.regions[region.0].amplification);
            let forces = own.last_change.map_or(estimate, |change| own.force_residual + change);
            let sums = &mut regions[region.0];
            sums.interior += own.flux_residual + forces;
            sums.fixing += own.fixing_residual * coarse;
            sums.net_source += own.net_source;
            sums.flow += own.flow / self.regions.regions[region.0].subdomains_in_series;
        }
        regions
    }

    /// The balances of the interfaces between regions, and then of the regions.
    fn continuity_ratios(&self, groups: &[GroupSums], regions: &[RegionSums], flows: &[f64]) -> Vec<Ratio> {
        let (mut ratios, mut internal_jumps) = (Vec::new(), vec![0.0; regions.len()]);
        for ((&[a, b], sums), conductance) in
            self.regions.groups.iter().zip(groups).zip(&self.mean_conductance)
        {
            if a == b {
                internal_jumps[a.0] += sums.jump;
            } else {
                let across = sums.crossing[0].min(sums.crossing[1]).max(self.ranges.actual * conductance);
                ratios.push((Balance::Interface([a, b]), sums.jump, across.min(flows[a.0]).min(flows[b.0])));
            }
        }
        for (region, sums) in regions.iter().enumerate() {
            let residual = internal_jumps[region] + sums.interior + sums.fixing;
            ratios.push((Balance::Region(RegionId(region)), residual, flows[region]));
        }
        ratios
    }

    /// The balances of the floating sets.
    fn compatibility_ratios(
        &self,
        groups: &[GroupSums],
        regions: &[RegionSums],
        flows: &[f64],
    ) -> Vec<Ratio> {
        let set_of = |region: RegionId| self.regions.regions[region.0].floating_set;
        let all = || (0..regions.len()).map(RegionId);
        let (mut net_sources, mut neighbour_flows) = (vec![0.0; regions.len()], vec![0.0; regions.len()]);
        for (set, sums) in all().zip(regions).filter_map(|(region, sums)| Some((set_of(region)?, sums))) {
            net_sources[set.0] += sums.net_source;
        }
        for (&[a, b], sums) in self.regions.groups.iter().zip(groups) {
            for (own, other) in [(a, b), (b, a)] {
                match set_of(own) {
                    // A group within the set is visited from both sides.
                    Some(set) if set_of(other) == Some(set) => net_sources[set.0] += 0.5 * sums.net_source,
                    Some(set) => neighbour_flows[set.0] = flows[other.0].max(neighbour_flows[set.0]),
                    None => {}
                }
            }
        }
        let sets = all().filter(|&region| set_of(region) == Some(region));
        sets.map(|set| (Balance::Compatibility(set), net_sources[set.0].abs(), neighbour_flows[set.0]))
            .collect()
    }
}

/// A quotient in which 0/0 is 0, and any other NaN is infinite, so that it fails the test.
fn quotient(numerator: f64, denominator: f64) -> f64 {
    match numerator / denominator {
        _ if numerator == 0.0 => 0.0,
        quotient if quotient.is_nan() => f64::INFINITY,
        quotient => quotient,
    }
}
