//! The structure of a multifrontal factorisation: elimination tree, supernodes and their fronts.

use std::sync::Arc;

use crate::factor::Fronts;

const NONE: u32 = u32::MAX;

/// A supernode joins its parent while the zeros that this stores stay below a share of the entries:
/// (most pivots, share).
const RELAXATION: [(usize, f64); 4] = [(4, 1.0), (16, 0.2), (48, 0.05), (usize::MAX, 0.02)];

/// What factorisations of matrices with one pattern share.
#[derive(Debug)]
pub struct Symbolic {
    pub(crate) fronts: Arc<Fronts>,
    /// Per front: how many updates it takes from the top of the stack.
    pub(crate) children: Vec<u32>,
    pub(crate) eliminated: usize,
    pub(crate) kept: usize,
}

/// A front while the tree is built.
#[derive(Default)]
struct Node {
    pivots: Vec<u32>,
    /// The unknowns below the pivots, sorted.
    rest: Vec<u32>,
    children: Vec<u32>,
    zeros: usize,
}

impl Symbolic {
    /// Analyses a lower triangle in compressed columns, in its order of elimination. The first
    /// `eliminated` unknowns go, the next `kept` form the Schur complement, and later ones are ignored.
    pub fn new(starts: &[u32], rows: &[u32], eliminated: usize, kept: usize) -> Self {
        let end = (eliminated + kept) as u32;
        let mut nodes: Vec<Node> = Vec::new();
        // Per column, a linked list of the nodes whose first remaining unknown it is.
        let (mut first_child, mut sibling) = (vec![NONE; eliminated], Vec::<u32>::new());
        let (mut seen, mut mark) = (vec![NONE; end as usize], 0);
        let (mut roots, mut children, mut extra) = (Vec::new(), Vec::new(), Vec::new());

        for column in 0..eliminated as u32 {
            children.clear();
            let mut child = first_child[column as usize];
            while child != NONE {
                children.push(child);
                child = sibling[child as usize];
            }
            children.sort_by_key(|&child| std::cmp::Reverse(nodes[child as usize].rest.len()));

            // The column's structure: that of its largest child, and whatever the others and A add.
            let largest = children.first().map(|&child| child as usize);
            let mut rest = largest.map_or(Vec::new(), |child| std::mem::take(&mut nodes[child].rest));
            // Along a chain of columns, the marks of the one before still hold.
            if largest != nodes.len().checked_sub(1) || largest.is_none() {
                mark = column;
                rest.iter().for_each(|&row| seen[row as usize] = mark);
            }
            seen[column as usize] = mark;
            let own = &rows[starts[column as usize] as usize..starts[column as usize + 1] as usize];
            let others = children.iter().skip(1).flat_map(|&child| &nodes[child as usize].rest);
            extra.clear();
            for &row in own.iter().chain(others) {
                if row < end && std::mem::replace(&mut seen[row as usize], mark) != mark {
                    extra.push(row);
                }
            }

            let mut node = match largest {
                // With nothing added, the column only extends its child.
                Some(child) if extra.is_empty() => {
                    let mut node = std::mem::take(&mut nodes[child]);
                    node.pivots.push(rest.remove(0));
                    children.remove(0);
                    Node { rest, ..node }
                }
                _ => {
                    let mut all = [rest.get(1..).unwrap_or_default(), &extra].concat();
                    all.sort();
                    largest.into_iter().for_each(|child| nodes[child].rest = std::mem::take(&mut rest));
                    Node { pivots: vec![column], rest: all, ..Node::default() }
                }
            };
            for &child in &children {
                if !node.absorb(&mut nodes[child as usize]) {
                    node.children.push(child);
                }
            }
            let index = nodes.len() as u32;
            sibling.push(match node.rest.first() {
                Some(&parent) if (parent as usize) < eliminated => {
                    std::mem::replace(&mut first_child[parent as usize], index)
                }
                _ => {
                    roots.push(index);
                    NONE
                }
            });
            nodes.push(node);
        }
        Self::in_postorder(nodes, roots, eliminated, kept)
    }

    fn in_postorder(mut nodes: Vec<Node>, mut pending: Vec<u32>, eliminated: usize, kept: usize) -> Self {
        let mut parents_first = Vec::new();
        while let Some(index) = pending.pop() {
            pending.extend(&nodes[index as usize].children);
            parents_first.push(index);
        }
        let (mut fronts, mut children) = (Fronts::default(), Vec::new());
        for &index in parents_first.iter().rev() {
            let Node { mut pivots, rest, children: own, .. } = std::mem::take(&mut nodes[index as usize]);
            let count = pivots.len();
            pivots.sort_unstable();
            pivots.extend(rest);
            fronts.push(count, &pivots);
            children.push(own.len() as u32);
        }
        Self { fronts: Arc::new(fronts), children, eliminated, kept }
    }

    /// The number of values in a factor.
    pub fn entries(&self) -> usize {
        self.fronts.entries
    }
}

impl Node {
    /// Takes over the child's pivots if that stores few enough zeros.
    fn absorb(&mut self, child: &mut Node) -> bool {
        let added = child.pivots.len() * (self.pivots.len() + self.rest.len() - child.rest.len());
        let pivots = self.pivots.len() + child.pivots.len();
        let zeros = self.zeros + child.zeros + added;
        let entries = (pivots * (pivots + 1) / 2 + pivots * self.rest.len()) as f64;
        let few = |&(most, share): &(usize, f64)| pivots <= most && zeros as f64 <= share * entries;
        if added > 0 && !RELAXATION.iter().any(few) {
            return false;
        }
        let mut child = std::mem::take(child);
        child.pivots.append(&mut self.pivots);
        child.children.append(&mut self.children);
        (self.pivots, self.children, self.zeros) = (child.pivots, child.children, zeros);
        true
    }
}
