//! Copying the history while play goes on, and putting a copy together again.

use super::arena::{Arena, Block, Extent, Shape};
use super::{Base, Branch, Branches, History, Line, Moment, codec, recorder};
use crate::machine::Cycle;
use crate::machine::time::DOTS_PER_SECOND;

/// Beyond any real timeline and far from overflow.
const END_OF_TIME: u64 = 1 << 62;
/// Leaves room for all the branches to come.
const HIGHEST_BRANCH_ID: u32 = u32::MAX / 2;
/// Opening a line replays from its last snapshot to its end, so that must not be endless.
const LONGEST_TAIL: u64 = 24 * 3600 * DOTS_PER_SECOND;

/// All of a history but its arena and its cache. A clone shares the bases and the log's chunks.
#[derive(Clone, Debug, Default)]
pub struct Archive {
    pub line: Line,
    pub branches: Branches,
    /// Up to here the snapshots come from another release, so that a replay may drift from them.
    pub inherited_until: Cycle,
}

impl History {
    pub fn archive(&self) -> &Archive {
        &self.archive
    }

    /// Begins a copy of the history as it is now. The arena's blocks follow from
    /// [`History::drain`], whatever happens in between.
    pub fn take(&mut self, extent: Extent) -> (Archive, Shape) {
        (self.archive.clone(), self.arena.take(extent))
    }

    /// Hands over about `limit` more blocks of the copy.
    pub fn drain(&mut self, limit: usize) -> Vec<Block> {
        self.arena.drain(limit)
    }

    /// Returns `None` unless the untrusted parts fit together. The result has no budget yet.
    pub fn from_copy(archive: Archive, arena: Arena) -> Option<History> {
        if !fit_together(&archive, &arena) {
            return None;
        }
        let mut history = History::new(usize::MAX);
        history.archive = archive;
        history.arena = arena;
        history.recorder.follow(&history.arena);
        Some(history)
    }

    /// The same history with every state and event rewritten. What is damaged is left out.
    pub fn translated(
        &self,
        state: impl Fn(&[u8]) -> Option<Vec<u8>>,
        event: impl Fn(&[u8]) -> Vec<u8>,
    ) -> History {
        let mut history = History::new(self.budget);
        history.archive = self.archive.clone();
        history.arena = Arena::new(self.arena.shape().capacity);
        let mut decoded = Vec::new();
        let Archive { line, branches, .. } = &mut history.archive;
        for line in branches.list.iter_mut().map(|b| &mut b.line).chain([line]) {
            let translate = |base: &Base| {
                codec::decode_base(&base.data, &mut decoded)?;
                Some(Base::new(base.at, &state(&decoded)?))
            };
            line.bases = line.bases.iter().filter_map(translate).collect();
            for (at, bytes) in std::mem::take(&mut line.log).since(Cycle(0)) {
                line.log.push(at, &event(bytes));
            }
        }
        for entry in self.arena.entries() {
            match recorder::decode(entry, &mut decoded).and_then(|()| state(&decoded)) {
                Some(state) => history.record_snapshot(entry.at, &state),
                None => decoded.clear(),
            }
        }
        history
    }

    /// Notes that all the snapshots so far come from another release.
    pub fn inherit(&mut self) {
        self.archive.inherited_until = self.line().end;
    }

    /// The next snapshot after `cycle` that a replay must not be trusted to arrive at.
    pub fn next_inherited(&self, cycle: Cycle) -> Option<Moment> {
        let until = self.archive.inherited_until;
        if cycle >= until {
            return None;
        }
        let is_passed = |at: Moment| at.cycle <= cycle;
        let deep = &self.line().bases;
        let next = match deep.get(deep.partition_point(|base| is_passed(base.at))) {
            Some(base) => base.at,
            None => self.arena.get(self.arena.count_while(is_passed))?.at,
        };
        (next.cycle <= until).then_some(next)
    }
}

fn fit_together(archive: &Archive, arena: &Arena) -> bool {
    let Archive { line, branches, .. } = archive;
    let deep = line.bases.iter().map(|base| base.at);
    let snapshots: Vec<Moment> = deep.chain(arena.entries().map(|entry| entry.at)).collect();
    let (Some(origin), Some(newest)) = (line.bases.first(), snapshots.last()) else {
        return false;
    };
    let origin = origin.at.cycle;
    let is_sound = |branch| branch_is_sound(branch, archive, origin);
    snapshots.is_sorted_by(|a, b| a.precedes(*b))
        && newest.cycle <= line.end
        && newest.step.0 < END_OF_TIME
        && line_is_sound(line, origin)
        && line.end <= newest.cycle + LONGEST_TAIL
        && branches.list.is_sorted_by(|a, b| a.id < b.id)
        && branches.last_id <= HIGHEST_BRANCH_ID
        && branches.list.iter().all(is_sound)
}

/// Whether all that a line holds lies between `start` and its end.
fn line_is_sound(line: &Line, start: Cycle) -> bool {
    let is_within = |cycle| (start..=line.end).contains(&cycle);
    let base_is_sound = |base: &Base| is_within(base.at.cycle) && base.at.step.0 < END_OF_TIME;
    (start.0..END_OF_TIME).contains(&line.end.0)
        && line.log.since(Cycle(0)).all(|(at, _)| is_within(at))
        && line.marks.is_sorted_by_key(|mark| mark.at)
        && line.marks.iter().all(|mark| is_within(mark.at))
        && line.bases.iter().all(base_is_sound)
}

/// A branch forks later than its parent, which rules out a cycle among them.
fn branch_is_sound(branch: &Branch, archive: &Archive, origin: Cycle) -> bool {
    let fork = branch.fork.cycle;
    let hangs_on = match branch.parent {
        None => (origin..=archive.line.end).contains(&fork),
        Some(id) => archive
            .branches
            .get(id)
            .is_some_and(|parent| parent.fork.cycle < fork && fork <= parent.line.end),
    };
    let newest = branch.line.bases.last().map_or(fork, |base| base.at.cycle);
    hangs_on
        && branch.id <= archive.branches.last_id
        && line_is_sound(&branch.line, fork)
        && branch.line.end <= newest + LONGEST_TAIL
        && branch.line.bases.iter().all(|base| base.at.cycle > fork)
}
