//! A first level of multigrid by aggregation, which leaves hypre about a sixth of a block's rows.
//!
//! The coarse functions are constant on [aggregates](super::aggregates) of black nodes, and the red nodes are interpolated exactly
//! from these. The smoother is red–black Gauss–Seidel. An [irregular](Colour::Irregular) row is an aggregate by itself, and is left
//! to hypre's smoother, so this level needs no messages.

use super::aggregates::aggregate;
use super::first_level::FirstLevel;
use super::galerkin::Coarsening;
use super::network::{Colour, MAX_NEIGHBOURS, Network};

/// A node's row, divided by its diagonal entry. A fixed width spares the smoother all branches: the spare links have no weight.
struct Node {
    neighbours: [u32; MAX_NEIGHBOURS],
    weights: [f32; MAX_NEIGHBOURS],
    leak: f32,
}

impl Node {
    /// The row's product with x, given its `own` value. It is formed from differences, so that rounding the weights adds no leak.
    #[inline(always)]
    fn outflow(&self, own: f64, x: &[f64]) -> f64 {
        let link = |k: usize| f64::from(self.weights[k]) * (own - x[self.neighbours[k] as usize]);
        (f64::from(self.leak) * own + link(0) + link(1)) + (link(2) + link(3)) + (link(4) + link(5))
    }
}

/// Its rows are in the order red, black, irregular.
pub(super) struct Aggregation {
    places: Vec<u32>,
    diagonals: Vec<f64>,
    red_count: usize,
    /// The red and the black rows.
    nodes: Vec<Node>,
    /// Per row after the red ones, its aggregate.
    aggregates: Vec<u32>,
    /// The links of irregular rows to nodes: the row's aggregate, the node, and the conductance.
    irregular_links: Vec<(u32, u32, f64)>,
    /// The right-hand side divided by the diagonal.
    b: Vec<f64>,
    x: Vec<f64>,
}

impl Aggregation {
    /// The network's rows belong to these `places`.
    pub fn new(network: &Network<'_>, places: &[u32]) -> (Self, Coarsening) {
        let coarsening = aggregate(network);
        let mut order: Vec<usize> = network.rows_of(Colour::Red).collect();
        let red_count = order.len();
        order.extend(network.rows_of(Colour::Black));
        let node_count = order.len();
        order.extend(network.rows_of(Colour::Irregular));
        let mut positions = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&row, position)| positions[row] = position);

        let node = |&row: &usize| {
            let relative = |conductance: f64| (conductance / network.diagonals[row]) as f32;
            let (mut neighbours, mut weights) = ([positions[row]; MAX_NEIGHBOURS], [0.0; MAX_NEIGHBOURS]);
            for (k, (other, conductance)) in network.links(row).enumerate() {
                (neighbours[k], weights[k]) = (positions[other], relative(conductance));
            }
            Node { neighbours, weights, leak: relative(network.leaks[row]) }
        };
        let mut irregular_links = Vec::new();
        for &row in &order[node_count..] {
            for (other, conductance) in network.links(row) {
                if let Some(&position) =
                    positions.get(other).filter(|&&position| (position as usize) < node_count)
                {
                    irregular_links.push((coarsening.numbers[row], position, conductance));
                }
            }
        }
        let level = Self {
            places: order.iter().map(|&row| places[row]).collect(),
            diagonals: order.iter().map(|&row| network.diagonals[row]).collect(),
            red_count,
            nodes: order[..node_count].iter().map(node).collect(),
            aggregates: order[red_count..].iter().map(|&row| coarsening.numbers[row]).collect(),
            irregular_links,
            b: vec![0.0; order.len()],
            x: vec![0.0; order.len()],
        };
        (level, coarsening)
    }

    fn relax(&mut self, rows: impl Iterator<Item = usize>) {
        let (nodes, b, x) = (&self.nodes[..], &self.b[..], &mut self.x[..]);
        for row in rows {
            x[row] += b[row] - nodes[row].outflow(x[row], x);
        }
    }
}

impl FirstLevel for Aggregation {
    fn restrict(&mut self, r: &[f64], rhs: &mut [f64]) {
        for ((b, &place), diagonal) in self.b.iter_mut().zip(&self.places).zip(&self.diagonals) {
            *b = r[place as usize] / diagonal;
        }
        // From a zero guess, the first red sweep is a copy.
        self.x[..self.red_count].copy_from_slice(&self.b[..self.red_count]);
        self.x[self.red_count..].fill(0.0);
        self.relax(self.red_count..self.nodes.len());
        self.relax(0..self.red_count);

        // The red rows now have no residual, and the irregular ones are still zero.
        rhs.fill(0.0);
        for (row, &aggregate) in (self.red_count..).zip(&self.aggregates) {
            let outflow = self.nodes.get(row).map_or(0.0, |node| node.outflow(self.x[row], &self.x));
            rhs[aggregate as usize] += self.diagonals[row] * (self.b[row] - outflow);
        }
        for &(aggregate, node, conductance) in &self.irregular_links {
            rhs[aggregate as usize] += conductance * self.x[node as usize];
        }
    }

    fn prolong(&mut self, _: &[f64], solution: &[f64], scale: f64, z: &mut [f64]) {
        for (x, &aggregate) in self.x[self.red_count..].iter_mut().zip(&self.aggregates) {
            *x += solution[aggregate as usize];
        }
        self.relax(0..self.red_count);
        self.relax((self.red_count..self.nodes.len()).rev());
        self.relax(0..self.red_count);
        self.places.iter().zip(&self.x).for_each(|(&place, x)| z[place as usize] = scale * x);
    }
}
