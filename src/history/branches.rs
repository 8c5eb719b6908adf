//! The futures that were cut off, as a tree that hangs from the line being played.

use super::{Fork, Line, MarkKind};
use crate::machine::Cycle;

/// More unnamed branches than this would only clutter the view.
const MOST_UNNAMED: usize = 12;

#[derive(Clone, Debug)]
pub struct Branch {
    /// A later branch has a higher one.
    pub id: u32,
    /// The branch that it forks from, unless that is the line being played.
    pub parent: Option<u32>,
    pub fork: Fork,
    pub name: String,
    pub line: Line,
}

impl Branch {
    /// Whether the player has shown that it matters.
    fn is_named(&self) -> bool {
        let mut marks = self.line.marks.iter();
        !self.name.is_empty() || marks.any(|mark| mark.kind == MarkKind::Bookmark)
    }

    fn essential_size(&self) -> usize {
        size_of::<Branch>() + self.name.len() + self.line.essential_size()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Branches {
    /// In order of `id`.
    pub list: Vec<Branch>,
    pub last_id: u32,
}

impl Branches {
    pub fn essential_size(&self) -> usize {
        self.list.iter().map(Branch::essential_size).sum()
    }

    pub fn size(&self) -> usize {
        let bases = self.list.iter().map(|branch| branch.line.bases.size());
        self.essential_size() + bases.sum::<usize>()
    }

    pub fn get(&self, id: u32) -> Option<&Branch> {
        self.list.iter().find(|branch| branch.id == id)
    }

    /// Keeps a future. The branches that forked from that stretch now hang from it.
    pub fn add(&mut self, fork: Fork, line: Line) {
        self.last_id += 1;
        for branch in &mut self.list {
            if branch.parent.is_none() && branch.fork.cycle > fork.cycle {
                branch.parent = Some(self.last_id);
            }
        }
        self.list.push(Branch {
            id: self.last_id,
            parent: None,
            fork,
            name: String::new(),
            line,
        });
    }

    /// Its children then hang from the line being played.
    pub fn remove(&mut self, id: u32) {
        for child in &mut self.list {
            child.parent.take_if(|parent| *parent == id);
        }
        self.list.retain(|branch| branch.id != id);
    }

    /// The branches that lead from the line being played to `id`, which is the last.
    pub fn path_to(&self, id: u32) -> Vec<u32> {
        let upward = std::iter::successors(self.get(id), |branch| self.get(branch.parent?));
        let mut path: Vec<_> = upward.map(|branch| branch.id).collect();
        path.reverse();
        path
    }

    pub fn drop_clutter(&mut self) {
        while self.list.iter().filter(|b| !b.is_named()).count() > MOST_UNNAMED
            && self.drop_least_missed()
        {}
    }

    /// Frees some bytes, and no named branch. Returns false if it cannot.
    pub fn shed(&mut self) -> bool {
        let is_mostly_bases = self.size() > 2 * self.essential_size();
        (is_mostly_bases && self.thin_bases()) || self.drop_least_missed() || self.thin_bases()
    }

    /// Drops the branches that fork before `cycle`, with all that hang from them.
    pub fn drop_before(&mut self, cycle: Cycle) {
        let is_lost = |id| self.get(id).is_some_and(|root| root.fork.cycle < cycle);
        let ids = self.list.iter().map(|branch| branch.id);
        let lost: Vec<_> = ids.filter(|&id| is_lost(self.path_to(id)[0])).collect();
        self.list.retain(|branch| !lost.contains(&branch.id));
    }

    /// Drops the unnamed branch that is shortest for its age, of those that no other hangs from.
    fn drop_least_missed(&mut self) -> bool {
        let is_leaf = |id| self.list.iter().all(|other| other.parent != Some(id));
        let worth = |branch: &&Branch| {
            let length = branch.line.end.0 - branch.fork.cycle.0;
            let age = u64::from(self.last_id - branch.id);
            length.checked_div(age).unwrap_or(u64::MAX)
        };
        let candidates = self.list.iter().filter(|b| !b.is_named() && is_leaf(b.id));
        let victim = candidates.min_by_key(worth).map(|branch| branch.id);
        victim.map(|id| self.remove(id)).is_some()
    }

    fn thin_bases(&mut self) -> bool {
        let all = self.list.iter_mut().map(|branch| &mut branch.line.bases);
        let largest = all.filter(|b| !b.is_empty()).max_by_key(|b| b.size());
        largest.map(|bases| bases.thin()).is_some()
    }
}
