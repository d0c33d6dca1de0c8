//! One rank's share of a file's nodes.
//!
//! A node's *number* is its place in the file, from 0. Rank r of N keeps the positions of the nodes r, r + N, r + 2N, …
//! Usually the tags are 1, 2, 3, …, and every rank can compute a node's number. From the first other tag on, each tag's
//! number is kept by its directory rank, which alone can tell that it is repeated or missing.

use std::collections::HashMap;

use riverbed_parallel::Communicator;

use super::scanner::Scanner;
use crate::error::{MeshFault, Result};
use crate::numbering::directory_rank;
use crate::point::Point;
use crate::tags::NodeTag;

/// What a rank knows of a tag.
pub(super) enum Lookup {
    Number(u32),
    Missing,
    OnOtherRank,
}

#[derive(Default)]
pub(crate) struct Nodes {
    rank: usize,
    ranks: usize,
    /// The number of nodes in the file.
    pub count: usize,
    /// How many nodes at the start have the tags 1, 2, 3, …
    consecutive: u64,
    other_tags: HashMap<NodeTag, u32>,
    positions_read: usize,
    positions: Vec<Point>,
}

impl Nodes {
    pub(super) fn new(comm: &Communicator) -> Self {
        Self { rank: comm.rank(), ranks: comm.size(), ..Self::default() }
    }

    /// Reads the tag of a new node.
    pub(super) fn read_tag(&mut self, scanner: &mut Scanner) -> Result<()> {
        let tag = NodeTag(scanner.size("a node tag")?);
        match self.look_up(tag) {
            Lookup::Number(_) => return Err(scanner.error(MeshFault::DuplicateNode { node: tag })),
            _ if self.consecutive == self.count as u64 && tag.0 == self.consecutive + 1 => {
                self.consecutive += 1
            }
            Lookup::Missing => _ = self.other_tags.insert(tag, self.count as u32),
            Lookup::OnOtherRank => {}
        }
        self.count += 1;
        Ok(())
    }

    /// Reads the position of the first node that has none yet.
    pub(super) fn read_position(&mut self, scanner: &mut Scanner) -> Result<()> {
        let position = scanner.point()?;
        if self.positions_read % self.ranks == self.rank {
            self.positions.push(position);
        }
        self.positions_read += 1;
        Ok(())
    }

    pub(super) fn look_up(&self, tag: NodeTag) -> Lookup {
        if (1..=self.consecutive).contains(&tag.0) {
            Lookup::Number(tag.0 as u32 - 1)
        } else if directory_rank([tag.0], self.ranks) == self.rank {
            self.other_tags.get(&tag).map_or(Lookup::Missing, |&number| Lookup::Number(number))
        } else {
            Lookup::OnOtherRank
        }
    }

    /// The numbers of tags that are on other ranks, which have found that they exist. It is collective.
    pub(super) fn numbers(&self, comm: &Communicator, tags: Vec<NodeTag>) -> Vec<u32> {
        let answer = |tags: Vec<NodeTag>| tags.iter().map(|tag| self.other_tags[tag]).collect();
        comm.query(tags, |tag| directory_rank([tag.0], self.ranks), answer)
    }

    /// The positions of some nodes, from the ranks that hold them. It is collective.
    pub fn fetch(&self, comm: &Communicator, numbers: Vec<u32>) -> Vec<Point> {
        let answer = |asked: Vec<u32>| {
            asked.iter().map(|&number| self.positions[number as usize / self.ranks]).collect()
        };
        comm.query(numbers, |&number| number as usize % self.ranks, answer)
    }

    /// Moves every node.
    pub fn transform(&mut self, map: impl Fn(Point) -> Point) {
        self.positions.iter_mut().for_each(|position| *position = map(*position));
    }
}
