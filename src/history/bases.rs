//! Whole snapshots that live outside the arena.

use std::ops::Deref;
use std::sync::Arc;

use super::arena::Entry;
use super::{Moment, codec};
use crate::machine::Cycle;

/// Bytes that never change, so that a copy of the history can share them.
pub type Blob = Arc<[u8]>;

#[derive(Clone, Debug)]
pub struct Base {
    pub at: Moment,
    pub data: Blob,
}

impl Base {
    pub fn new(at: Moment, state: &[u8]) -> Base {
        let mut data = Vec::new();
        codec::encode_base(state, &mut data);
        let data = data.into();
        Base { at, data }
    }

    fn size(&self) -> usize {
        size_of::<Base>() + self.data.len()
    }
}

impl From<Entry<'_>> for Base {
    fn from(entry: Entry) -> Base {
        Base {
            at: entry.at,
            data: entry.data.into(),
        }
    }
}

/// Bases in order of time, at most one for each cycle.
#[derive(Clone, Debug, Default)]
pub struct Bases {
    list: Vec<Base>,
    size: usize,
}

impl Bases {
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn insert(&mut self, base: Base) {
        if let Err(index) = self.search(base.at.cycle) {
            self.size += base.size();
            self.list.insert(index, base);
        }
    }

    pub fn remove(&mut self, index: usize) {
        self.size -= self.list.remove(index).size();
    }

    /// Removes and returns those later than `cycle`.
    pub fn split_after(&mut self, cycle: Cycle) -> Bases {
        let kept = self.partition_point(|base| base.at.cycle <= cycle);
        let later: Bases = self.list.drain(kept..).collect();
        self.size -= later.size;
        later
    }

    pub fn get_at(&self, cycle: Cycle) -> Option<&Base> {
        self.search(cycle).ok().map(|index| &self.list[index])
    }

    /// The newest that `passes`, which must hold up to some moment and not after it.
    pub fn latest(&self, passes: impl Fn(Moment) -> bool) -> Option<Moment> {
        let count = self.partition_point(|base| passes(base.at));
        Some(self.list[..count].last()?.at)
    }

    /// Drops every other one, and the newest last.
    pub fn thin(&mut self) {
        let keeps_oldest = self.len() > 1 && !self.len().is_multiple_of(2);
        let kept = self.list.drain(..).skip(usize::from(!keeps_oldest));
        *self = kept.step_by(2).collect();
    }

    fn search(&self, cycle: Cycle) -> Result<usize, usize> {
        self.binary_search_by_key(&cycle, |base| base.at.cycle)
    }
}

impl Deref for Bases {
    type Target = [Base];

    fn deref(&self) -> &[Base] {
        &self.list
    }
}

impl FromIterator<Base> for Bases {
    fn from_iter<I: IntoIterator<Item = Base>>(all: I) -> Bases {
        let mut bases = Bases::default();
        all.into_iter().for_each(|base| bases.insert(base));
        bases
    }
}
