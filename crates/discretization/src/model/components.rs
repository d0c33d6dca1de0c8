//! The connected components of the domain, and the null spaces that their boundary conditions leave.
//!
//! The connected components of the blocks are the nodes of a graph whose edges are the interfaces' patches, and
//! the faces between the phases of a block with materials. A well or a flow rate joins all components that it reaches.
//!
//! - A component of that graph with no pressure condition is *closed*. Its pressure is determined up to a constant, which
//!   is fixed in one cell.
//! - A component of the subgraph of free flow is a *body of fluid*. If no condition or friction opposes its translation
//!   along some axis, the problem is singular and is refused. Free rotations are left for the solver to detect.

use riverbed_case::{CUT_OUT, Condition, Physics, WellControl};
use riverbed_geometry::{BlockId, for_each_common_faces};
use riverbed_linalg::DisjointSets;

use super::composition::Composition;
use super::definition::{BlockComponent, DomainComponent, Model};
use crate::error::{Coordinates, ModelError};

/// The graph of the blocks' components, with what the conditions and interfaces impose on each node.
struct Graph {
    /// Sorted.
    nodes: Vec<BlockComponent>,
    /// The sets that any interfaces join.
    connected: DisjointSets,
    /// The sets that interfaces between Stokes blocks join.
    fluids: DisjointSets,
    /// Per node, whether a condition prescribes a pressure or a normal stress on it.
    has_pressure: Vec<bool>,
    /// Per node and axis, whether something opposes a uniform velocity along that axis.
    restrained: Vec<[bool; 3]>,
}

impl Graph {
    fn new(model: &Model) -> Self {
        let of_block = |block: BlockId| {
            (0..model.bodies[block].component_count() as u32)
                .map(move |component| BlockComponent { block, component })
        };
        let nodes: Vec<BlockComponent> = model.block_ids().flat_map(of_block).collect();
        let mut graph = Self {
            connected: DisjointSets::new(nodes.len()),
            fluids: DisjointSets::new(nodes.len()),
            has_pressure: vec![false; nodes.len()],
            restrained: vec![[false; 3]; nodes.len()],
            nodes,
        };
        graph.add_interfaces(model);
        graph.add_shared_pressures(model);
        model.block_ids().for_each(|block| graph.add_conditions(model, block));
        for block in 0..model.case.blocks.len() {
            model.composition(block).into_iter().for_each(|own| graph.add_materials(model, block, own));
        }
        graph
    }

    fn node(&self, block: BlockId, component: u32) -> usize {
        self.nodes.partition_point(|&other| other < BlockComponent { block, component })
    }

    fn add_interfaces(&mut self, model: &Model) {
        for interface in &model.interfaces {
            for patch in &interface.patches {
                let [a, b] =
                    [0, 1].map(|end| self.node(interface.blocks[end], patch.boundaries[end].component));
                self.connected.join(a as u32, b as u32);
                if interface.blocks.iter().all(|&block| model.is_free(block)) {
                    self.fluids.join(a as u32, b as u32);
                    continue;
                }
                self.restrain_by_porous_medium(model, [a, b], patch.normal_axis());
            }
        }
    }

    fn add_shared_pressures(&mut self, model: &Model) {
        for shared in model.shared_pressures() {
            for pair in shared.members.windows(2) {
                let [a, b] = [pair[0], pair[1]].map(|own| self.node(own.block, own.component) as u32);
                self.connected.join(a, b);
            }
        }
        let with_pressures = model
            .wells
            .iter()
            .zip(&model.case.wells)
            .filter(|own| matches!(own.1.control, WellControl::Pressure(_)));
        for member in with_pressures.flat_map(|(shared, _)| &shared.members) {
            let node = self.node(member.block, member.component);
            self.has_pressure[node] = true;
        }
    }

    /// A porous medium resists flow into it, and flow along it if there is slip friction.
    fn restrain_by_porous_medium(&mut self, model: &Model, nodes: [usize; 2], normal_axis: usize) {
        for axis in (0..3).filter(|&axis| model.case.slip > 0.0 || axis == normal_axis) {
            nodes.into_iter().for_each(|node| self.restrained[node][axis] = true);
        }
    }

    /// Joins the phases of a block of the case. Its solids and Brinkman's drag oppose any motion.
    fn add_materials(&mut self, model: &Model, case_block: usize, composition: &Composition) {
        let (clusters, mut firsts) = (&composition.clusters, [0; 3]);
        model
            .parts_of(case_block)
            .for_each(|block| firsts[model.phase(block) as usize] = self.node(block, 0));
        let node =
            |run: usize| clusters.of_run(run).map(|own| firsts[own.phase as usize] + own.component as usize);
        let runs = clusters.map().runs();
        for_each_common_faces(clusters.map(), composition.grid.periodic, |faces| {
            match faces.runs.map(node) {
                [Some(a), Some(b)] if a != b => {
                    self.connected.join(a as u32, b as u32);
                    self.restrain_by_porous_medium(model, [a, b], faces.axis);
                }
                [Some(own), None] | [None, Some(own)]
                    if faces.runs.iter().all(|&run| runs[run].material != CUT_OUT) =>
                {
                    self.restrained[own] = [true; 3];
                }
                _ => {}
            }
        });
        let materials = &model.case.blocks[case_block].materials;
        for (own, run) in (0..runs.len()).filter_map(|run| Some((node(run)?, runs[run]))) {
            if matches!(materials[usize::from(run.material)].physics, Physics::Brinkman { .. }) {
                self.restrained[own] = [true; 3];
            }
        }
    }

    fn add_conditions(&mut self, model: &Model, block: BlockId) {
        if !model.has_materials(block)
            && matches!(model.data(block).materials[0].physics, Physics::Brinkman { .. })
        {
            let first = self.node(block, 0);
            self.restrained[first..][..model.bodies[block].component_count()].fill([true; 3]);
        }
        for part in model.boundaries[block].exposed.keys() {
            let node = self.node(block, part.component);
            let condition = part.condition.and_then(|index| model.condition(block, index));
            self.has_pressure[node] |= part.has_pressure;
            for axis in 0..3 {
                let is_normal = part.normal_axis == Some(axis);
                self.restrained[node][axis] |= match condition {
                    None | Some(Condition::Velocity(_) | Condition::FlowRate(_)) => true,
                    Some(Condition::Symmetry) => is_normal,
                    Some(Condition::ParallelFlow(_)) => !is_normal,
                    _ => false,
                };
            }
        }
    }
}

/// Per node, whether any node of its set has a property.
fn any_in_set(sets: &mut DisjointSets, count: usize, property: impl Fn(usize) -> bool) -> Vec<bool> {
    let roots: Vec<usize> = (0..count as u32).map(|node| sets.root(node) as usize).collect();
    let mut of_root = vec![false; count];
    (0..count).for_each(|node| of_root[roots[node]] |= property(node));
    roots.into_iter().map(|root| of_root[root]).collect()
}

impl Model {
    /// Records the connected components of the domain, and returns an error for each body of fluid that is free
    /// to translate.
    pub(super) fn find_components(&mut self) -> Vec<ModelError> {
        let mut graph = Graph::new(self);
        self.record_components(&mut graph);
        self.warnings.extend(self.disconnection());
        self.free_translations(&mut graph)
    }

    /// A place in a component of the domain, if that is one of several and has cells of a block with materials.
    pub fn place_in_pores(&self, component: &DomainComponent) -> Option<Coordinates> {
        let BlockComponent { block, component } = component.representative;
        let composition = self.composition(self.case_block(block)).filter(|_| self.components.len() > 1)?;
        let mut clusters = composition.clusters.all().iter();
        let cluster = clusters.find(|own| own.phase == self.phase(block) && own.component == component)?;
        Some(Coordinates::new(composition.grid.centre(cluster.first), self.dimension))
    }

    fn record_components(&mut self, graph: &mut Graph) {
        let Graph { nodes, connected, fluids, has_pressure, .. } = graph;
        let domain_has_pressure = any_in_set(connected, nodes.len(), |node| has_pressure[node]);
        let fluid_has_pressure = any_in_set(fluids, nodes.len(), |node| has_pressure[node]);
        let mut component_of_root = vec![None; nodes.len()];
        for (node, &member) in nodes.iter().enumerate() {
            let index = *component_of_root[connected.root(node as u32) as usize].get_or_insert_with(|| {
                self.components
                    .push(DomainComponent { closed: !domain_has_pressure[node], representative: member });
                self.components.len() - 1
            });
            // The cell with the fixed pressure absorbs the rounding error of the mass balance. In free flow,
            // that flux disturbs the pressure least.
            let is_free = self.is_free(member.block);
            if is_free && !self.is_free(self.components[index].representative.block) {
                self.components[index].representative = member;
            }
            let boundary = &mut self.boundaries[member.block];
            boundary.domain_components.push(index);
            boundary.has_pressure |= has_pressure[node];
            boundary.enclosed_fluid |= is_free && !fluid_has_pressure[node];
        }
    }

    fn free_translations(&self, graph: &mut Graph) -> Vec<ModelError> {
        let Graph { nodes, fluids, restrained, .. } = graph;
        let restrained = [0, 1, 2].map(|axis| any_in_set(fluids, nodes.len(), |node| restrained[node][axis]));
        let mut errors = Vec::new();
        for (node, &BlockComponent { block, .. }) in nodes.iter().enumerate() {
            // Each body of fluid is reported once, at the root of its set.
            if self.is_free(block)
                && fluids.root(node as u32) as usize == node
                && let Some(axis) = (0..self.dimension).find(|&axis| !restrained[axis][node])
            {
                errors.push(ModelError::FreeTranslation { place: self.place(block, "boundary"), axis });
            }
        }
        errors
    }

    /// Per block, the representative of its *floating set*, or `None` if it is in none.
    ///
    /// A block floats if its pressure level is set only by the flux through its interfaces. Enclosed free flows
    /// that touch have one level, and so form one set. Each floating porous block is a set of its own.
    pub fn floating_sets(&self) -> Vec<Option<BlockId>> {
        let floats = |block: BlockId| match self.is_free(block) {
            true => self.is_enclosed_fluid(block),
            false => !self.boundaries[block].has_pressure,
        };
        let mut sets = DisjointSets::new(self.bodies.len());
        for &[a, b] in self.interfaces.iter().map(|interface| &interface.blocks) {
            if self.is_enclosed_fluid(a) && self.is_enclosed_fluid(b) {
                sets.join(a.0 as u32, b.0 as u32);
            }
        }
        let roots: Vec<BlockId> =
            self.block_ids().map(|block| BlockId(sets.root(block.0 as u32) as usize)).collect();
        // The fixed pressure of a closed component is a Dirichlet condition, so the set that has it does not float.
        let mut is_fixed = vec![false; roots.len()];
        for component in self.components.iter().filter(|component| component.closed) {
            is_fixed[roots[component.representative.block]] = true;
        }
        self.block_ids()
            .map(|block| (floats(block) && !is_fixed[roots[block]]).then_some(roots[block]))
            .collect()
    }
}
