//! The history as the player sees it: its budget, marks and branches.

use std::ops::Range;

use super::{Mark, MarkKind, Timeline, Usage};
use crate::history::arena::Kind;
use crate::machine::{Cycle, PICTURE_LEAD};

/// In characters, for bookmarks and branches.
const LONGEST_NAME: usize = 80;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BranchInfo {
    pub id: u32,
    /// The branch that it forks from, unless that is the line being played.
    pub parent: Option<u32>,
    pub fork: Cycle,
    pub end: Cycle,
    pub name: String,
}

/// Where the snapshots lie.
#[derive(Clone, Debug, Default)]
pub struct HistoryMap {
    pub capacity: usize,
    pub data: [Range<usize>; 2],
    pub info: [Range<usize>; 2],
    /// The arena's, from the oldest.
    pub entries: Vec<MapEntry>,
    pub deep: Vec<Cycle>,
}

#[derive(Clone, Copy, Debug)]
pub struct MapEntry {
    pub length: usize,
    pub is_base: bool,
}

impl Timeline {
    pub fn usage(&self) -> Usage {
        self.history.usage()
    }

    /// Sets the ceiling, in bytes. 0 forgets the history, and a later budget starts a new one.
    pub fn set_budget(&mut self, budget: usize) {
        self.history.set_budget(budget);
        match self.history.origin() {
            Some(_) => self.keep_within_budget(),
            None => self.restart_history(),
        }
    }

    /// Sets how many snapshots deep history keeps for each doubling of age.
    pub fn set_half_life(&mut self, entries: u32) {
        self.history.set_half_life(entries);
    }

    pub fn map(&self) -> HistoryMap {
        let arena = self.history.arena();
        let entries = arena.entries().map(|entry| MapEntry {
            length: entry.data.len(),
            is_base: entry.kind == Kind::Base,
        });
        let shape = arena.shape().clone();
        let deep = &self.history.line().bases;
        HistoryMap {
            capacity: shape.capacity,
            data: shape.data,
            info: shape.info,
            entries: entries.collect(),
            deep: deep.iter().map(|base| base.at.cycle).collect(),
        }
    }

    /// In order of time.
    pub fn marks(&self) -> &[Mark] {
        &self.history.line().marks
    }

    pub fn add_mark(&mut self, kind: MarkKind, name: &str) {
        self.put_mark(self.position(), kind, name);
    }

    pub fn name_bookmark(&mut self, at: Cycle, name: &str) {
        if self.marks().iter().any(|mark| mark.at == at) {
            self.put_mark(at, MarkKind::Bookmark, name);
        }
    }

    fn put_mark(&mut self, at: Cycle, kind: MarkKind, name: &str) {
        let name = shortened(name);
        self.history.add_mark(Mark { at, kind, name });
        self.keep_within_budget();
    }

    pub fn remove_bookmark(&mut self, at: Cycle) {
        self.history.remove_mark(at, MarkKind::Bookmark);
    }

    /// From the oldest.
    pub fn branches(&self) -> Vec<BranchInfo> {
        let branches = self.history.branches().list.iter();
        let described = branches.map(|branch| BranchInfo {
            id: branch.id,
            parent: branch.parent,
            fork: branch.fork.cycle,
            end: branch.line.end,
            name: branch.name.clone(),
        });
        described.collect()
    }

    /// The future that was left last.
    pub fn latest_branch(&self) -> Option<u32> {
        self.history.branches().list.last().map(|branch| branch.id)
    }

    /// A named branch is kept for as long as its fork is.
    pub fn name_branch(&mut self, id: u32, name: &str) {
        self.history.name_branch(id, &shortened(name));
        self.keep_within_budget();
    }

    /// Makes a branch the line being played, and the line that is left a branch. It goes only as
    /// far as the branch's last snapshot, which is quick. Returns false if there is no such branch.
    pub fn enter_branch(&mut self, id: u32) -> bool {
        let is_known = self.history.switch_to(id);
        if is_known {
            self.forget_replays();
            let last = self.history.latest(|_| true).unwrap_or(self.origin());
            self.seek(last.cycle + PICTURE_LEAD);
            self.keep_within_budget();
        }
        is_known
    }
}

fn shortened(name: &str) -> String {
    name.trim().chars().take(LONGEST_NAME).collect()
}
