//! A stretch of play, apart from the arena: what a cut divides and a branch keeps.

use super::{Bases, Log};
use crate::machine::Cycle;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkKind {
    /// The game wrote its battery save.
    Saved,
    /// A save state was loaded.
    Loaded,
    Bookmark,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mark {
    pub at: Cycle,
    pub kind: MarkKind,
    pub name: String,
}

/// Where two lines part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fork {
    pub cycle: Cycle,
    /// How many bytes of serial output they share.
    pub sent: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Line {
    pub end: Cycle,
    pub log: Log,
    pub bases: Bases,
    /// In order of time.
    pub marks: Vec<Mark>,
    pub serial: Vec<u8>,
}

impl Line {
    /// The bytes that replay cannot bring back: all but the bases.
    pub fn essential_size(&self) -> usize {
        let marks = self.marks.iter();
        let marks = marks.map(|mark| size_of::<Mark>() + mark.name.len());
        self.log.size() + self.serial.len() + marks.sum::<usize>()
    }

    /// It replaces a mark of the same kind at the same cycle.
    pub fn add_mark(&mut self, mark: Mark) {
        self.remove_mark(mark.at, mark.kind);
        let place = self.marks.partition_point(|other| other.at <= mark.at);
        self.marks.insert(place, mark);
    }

    pub fn remove_mark(&mut self, at: Cycle, kind: MarkKind) {
        self.marks.retain(|mark| mark.at != at || mark.kind != kind);
    }

    /// Removes and returns the future. Both lines get the events at the fork itself, because
    /// each may go on to add its own there.
    pub fn split_off(&mut self, fork: Fork) -> Line {
        let log = self.log.split_off(fork.cycle);
        for event in log.at(fork.cycle) {
            self.log.push(fork.cycle, event);
        }
        let marks = self.marks.partition_point(|mark| mark.at <= fork.cycle);
        Line {
            end: std::mem::replace(&mut self.end, fork.cycle),
            log,
            bases: self.bases.split_after(fork.cycle),
            marks: self.marks.split_off(marks),
            serial: self.serial.split_off(fork.sent.min(self.serial.len())),
        }
    }

    /// Goes on with a future that was split off where this line ends. Returns its bases, which
    /// may be newer than the arena.
    pub fn append(&mut self, future: Line) -> Bases {
        self.log.split_off(self.end);
        self.log.append(future.log);
        self.marks.extend(future.marks);
        self.serial.extend(future.serial);
        self.end = future.end;
        future.bases
    }
}
