//! A file's physical groups, which every rank knows in full.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde::{Deserialize, Serialize};

use crate::tags::PhysicalTag;

/// The physical groups of an element, as an index into the file's distinct lists of groups. The default is the empty list.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct GroupList(u32);

pub(crate) struct PhysicalGroups {
    /// By dimension and physical tag: each dimension numbers its groups by itself.
    pub names: BTreeMap<(usize, PhysicalTag), String>,
    /// Each list, and whether an element of each dimension has it.
    lists: Vec<(Vec<PhysicalTag>, [bool; 4])>,
    /// The lists by their tags as the file writes them.
    known: HashMap<Vec<i32>, GroupList>,
}

/// The groups that hold elements of one dimension.
pub(crate) struct GroupNames {
    /// Sorted. A group without a name goes by its number.
    pub names: Vec<String>,
    lists: Vec<Vec<u32>>,
}

impl GroupNames {
    /// The indices into `names` of an element's groups.
    pub fn of(&self, list: GroupList) -> &[u32] {
        &self.lists[list.0 as usize]
    }
}

impl Default for PhysicalGroups {
    fn default() -> Self {
        Self { names: BTreeMap::new(), lists: vec![Default::default()], known: HashMap::new() }
    }
}

impl PhysicalGroups {
    /// Stores a list of physical tags. A negative tag only reverses the elements' orientation, and 0 stands for no group.
    pub(super) fn add_list(&mut self, tags: &[i32]) -> GroupList {
        if tags.iter().all(|&tag| tag == 0) {
            return GroupList::default();
        } else if let Some(&list) = self.known.get(tags) {
            return list;
        }
        let list = GroupList(self.lists.len() as u32);
        let groups = tags.iter().filter(|&&tag| tag != 0).map(|tag| PhysicalTag(tag.unsigned_abs()));
        self.lists.push((groups.collect(), [false; 4]));
        self.known.insert(tags.to_vec(), list);
        list
    }

    pub(super) fn record_use(&mut self, list: GroupList, dimension: usize) {
        self.lists[list.0 as usize].1[dimension] = true;
    }

    /// Whether any element is in a group.
    pub fn has_members(&self) -> bool {
        self.lists[1..].iter().any(|(_, is_used)| is_used.contains(&true))
    }

    pub fn of_dimension(&self, dimension: usize) -> GroupNames {
        let name = |&tag: &PhysicalTag| {
            self.names.get(&(dimension, tag)).cloned().unwrap_or_else(|| tag.to_string())
        };
        let lists = self.lists.iter().map(|(tags, is_used)| if is_used[dimension] { &tags[..] } else { &[] });
        let names = Vec::from_iter(lists.clone().flatten().map(name).collect::<BTreeSet<_>>());
        let index = |name: String| names.partition_point(|other| *other < name) as u32;
        let lists = lists.map(|tags| tags.iter().map(name).map(index).collect()).collect();
        GroupNames { names, lists }
    }
}
