//! What is remembered of play: snapshots, the event log and branches, under one budget.
//!
//! This folder knows bytes and moments. Of `machine` it imports only the units of time.
//!
//! A snapshot holds the state on arrival at its cycle, before the events logged at that cycle.

pub mod arena;
mod bases;
mod branches;
mod budget;
pub mod codec;
mod copy;
mod decay;
mod line;
mod log;
mod recorder;
#[cfg(test)]
pub mod testing;

use self::arena::{Arena, Entry, Kind};
pub use self::bases::{Base, Bases, Blob};
pub use self::branches::{Branch, Branches};
pub use self::budget::Usage;
pub use self::copy::Archive;
use self::decay::Decay;
pub use self::decay::{DEFAULT_HALF_LIFE, SplitMix};
pub use self::line::{Fork, Line, Mark, MarkKind};
pub use self::log::Log;
use self::recorder::Recorder;
use crate::machine::{Cycle, Step};

/// The most serial output that is kept, in bytes.
const SERIAL_LIMIT: usize = 1 << 20;

/// A point on the timeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Moment {
    pub cycle: Cycle,
    pub step: Step,
}

impl Moment {
    fn precedes(self, other: Moment) -> bool {
        self.cycle < other.cycle && self.step <= other.step
    }
}

pub struct History {
    budget: usize,
    arena: Arena,
    recorder: Recorder,
    /// The bases of its line are the deep history. The first of them, the origin, is where the
    /// log starts. With no origin, the history is off.
    archive: Archive,
    decay: Decay,
    /// A cache of the states that replays passed where snapshots are sparse.
    trail: Bases,
}

impl History {
    /// A history that is off until [`History::restart`].
    pub fn new(budget: usize) -> History {
        History {
            budget,
            arena: Arena::new(0),
            recorder: Recorder::default(),
            archive: Archive::default(),
            decay: Decay::new(DEFAULT_HALF_LIFE, 0),
            trail: Bases::default(),
        }
    }

    /// Forgets everything but the first `sent` bytes of serial output, and starts from `state`.
    pub fn restart(&mut self, at: Moment, sent: usize, state: &[u8]) {
        self.turn_off();
        let most_serial = self.share(budget::SERIAL);
        let line = &mut self.archive.line;
        line.end = at.cycle;
        line.serial.truncate(sent);
        if self.budget > 0 {
            line.serial.truncate(most_serial);
            line.bases.insert(Base::new(at, state));
            self.set_budget(self.budget);
        }
    }

    /// Forgets everything but the serial output.
    pub fn turn_off(&mut self) {
        let Line { end, serial, .. } = std::mem::take(&mut self.archive).line;
        self.archive.line.end = end;
        self.archive.line.serial = serial;
        self.trail = Bases::default();
        self.arena.truncate(0);
        self.set_budget(self.budget);
    }

    pub fn origin(&self) -> Option<Moment> {
        self.line().bases.first().map(|base| base.at)
    }

    pub fn line(&self) -> &Line {
        &self.archive.line
    }

    pub fn arena(&self) -> &Arena {
        &self.arena
    }

    pub fn branches(&self) -> &Branches {
        &self.archive.branches
    }

    pub fn set_half_life(&mut self, entries: u32) {
        self.decay = Decay::new(entries, self.line().end.0);
    }

    /// Notes that play has reached `end`.
    pub fn extend_to(&mut self, end: Cycle) {
        self.archive.line.end = self.line().end.max(end);
    }

    /// Adds serial output, which follows the first `sent` bytes.
    pub fn record_serial(&mut self, sent: usize, bytes: &[u8]) {
        let limit = match self.origin() {
            Some(_) => SERIAL_LIMIT.min(self.share(budget::SERIAL)),
            None => SERIAL_LIMIT,
        };
        if !bytes.is_empty() && sent == self.line().serial.len() && sent < limit {
            let room = bytes.iter().take(limit - sent);
            self.archive.line.serial.extend(room);
            self.enforce_budget();
        }
    }

    /// Adds a snapshot that is later than all the others.
    pub fn record_snapshot(&mut self, at: Moment, state: &[u8]) {
        let deep = &mut self.archive.line.bases;
        let keep_deep = |base: Entry| deep.insert(base.into());
        self.recorder.record(&mut self.arena, at, state, keep_deep);
        self.enforce_budget();
    }

    /// Adds an event at the end of the line.
    pub fn record_event(&mut self, event: &[u8]) {
        if self.origin().is_some() {
            let line = &mut self.archive.line;
            line.log.push(line.end, event);
            self.enforce_budget();
        }
    }

    pub fn add_mark(&mut self, mark: Mark) {
        if self.origin().is_some() {
            self.archive.line.add_mark(mark);
            self.enforce_budget();
        }
    }

    pub fn remove_mark(&mut self, at: Cycle, kind: MarkKind) {
        self.archive.line.remove_mark(at, kind);
    }

    /// The newest snapshot that `passes`, which must hold up to some moment and not after it.
    pub fn latest(&self, passes: impl Fn(Moment) -> bool) -> Option<Moment> {
        let stored = [self.latest_recorded(&passes), self.trail.latest(&passes)];
        stored.into_iter().flatten().max_by_key(|at| at.cycle)
    }

    /// Like [`History::latest`], without the trail.
    pub fn latest_recorded(&self, passes: impl Fn(Moment) -> bool) -> Option<Moment> {
        match self.arena.count_while(&passes) {
            0 => self.line().bases.latest(passes),
            count => self.arena.get(count - 1).map(|entry| entry.at),
        }
    }

    /// Replaces `state` with a snapshot. Returns `None` if there is none or it is damaged.
    pub fn read(&self, at: Cycle, state: &mut Vec<u8>) -> Option<()> {
        if let Some(base) = self.trail.get_at(at).or(self.line().bases.get_at(at)) {
            return codec::decode_base(&base.data, state);
        }
        let count = self.arena.count_while(|moment| moment.cycle <= at);
        if self.arena.get(count.checked_sub(1)?)?.at.cycle != at {
            return None;
        }
        let mut chain = self.arena.chain(count);
        chain.try_for_each(|entry| recorder::decode(entry, state))
    }

    /// Ends the line at `fork`, and keeps its future as a branch.
    pub fn cut(&mut self, fork: Fork) {
        let future = self.split_off(fork);
        if future.end > fork.cycle {
            self.archive.branches.add(fork, future);
        }
        self.tidy();
    }

    /// Makes a branch the line being played, and what it replaces a branch. Returns false if there
    /// is no such branch.
    pub fn switch_to(&mut self, id: u32) -> bool {
        let path = self.branches().path_to(id);
        for &id in &path {
            let entered = self.branches().get(id).expect("it is on the path").clone();
            let fork = entered.fork;
            let left = self.split_off(fork);
            // A line that ends at the fork still counts if it has events of its own there.
            let [own, others] = [&left, &entered.line].map(|line| line.log.at(fork.cycle));
            if !own.eq(others) || left.end > fork.cycle {
                self.archive.branches.add(fork, left);
            }
            self.archive.branches.remove(id);
            self.graft(entered);
        }
        self.tidy();
        !path.is_empty()
    }

    pub fn name_branch(&mut self, id: u32, name: &str) {
        let mut branches = self.archive.branches.list.iter_mut();
        if let Some(branch) = branches.find(|branch| branch.id == id) {
            name.clone_into(&mut branch.name);
            self.enforce_budget();
        }
    }

    /// Removes and returns all that is later than `fork`, with the arena's bases among it.
    fn split_off(&mut self, fork: Fork) -> Line {
        let mut future = self.archive.line.split_off(fork);
        let kept = self.arena.count_while(|at| at.cycle <= fork.cycle);
        for entry in self.arena.entries_in(kept..self.arena.len()) {
            if entry.kind == Kind::Base {
                future.bases.insert(entry.into());
            }
        }
        self.arena.truncate(kept);
        self.trail.split_after(fork.cycle);
        self.archive.inherited_until = self.archive.inherited_until.min(fork.cycle);
        future
    }

    fn graft(&mut self, branch: Branch) {
        let line = &mut self.archive.line;
        for base in line.append(branch.line).iter() {
            let entry = Entry {
                at: base.at,
                kind: Kind::Base,
                data: &base.data,
            };
            self.arena
                .append(entry, |evicted| line.bases.insert(evicted.into()));
        }
        // The line being played has no name, so a bookmark carries it, and keeps it protected.
        if !branch.name.is_empty() {
            line.marks.push(Mark {
                at: line.end,
                kind: MarkKind::Bookmark,
                name: branch.name,
            });
        }
    }

    fn tidy(&mut self) {
        self.recorder.follow(&self.arena);
        self.archive.branches.drop_clutter();
        self.enforce_budget();
    }
}
