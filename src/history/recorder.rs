//! Decides whether a snapshot becomes a base or an intermediate, and encodes it.

use super::arena::{Arena, Entry, Kind};
use super::{Moment, codec};

/// A seek decodes a whole chain, and deep history gets one base from each.
const LONGEST_CHAIN: usize = 128;
/// A chain ends once it outweighs its base so many times: another base then costs little.
const CHAIN_TO_BASE: usize = 24;
/// Eviction takes a chain at a time, so an arena should hold at least this many.
const FEWEST_CHAINS: usize = 4;

#[derive(Default)]
pub struct Recorder {
    /// The state of the arena's newest entry.
    newest: Vec<u8>,
    chain: Chain,
    encoded: Vec<u8>,
}

#[derive(Default)]
struct Chain {
    entries: usize,
    size: usize,
    base_size: usize,
}

impl Chain {
    fn add(&mut self, entry: Entry) {
        if entry.kind == Kind::Base {
            *self = Chain::default();
            self.base_size = entry.data.len();
        }
        self.entries += 1;
        self.size += entry.data.len();
    }

    fn has_room(&self, capacity: usize) -> bool {
        let heaviest = (self.base_size * CHAIN_TO_BASE).min(capacity / FEWEST_CHAINS);
        self.entries < LONGEST_CHAIN && self.size < heaviest
    }
}

impl Recorder {
    pub fn record(
        &mut self,
        arena: &mut Arena,
        at: Moment,
        state: &[u8],
        mut evicted: impl FnMut(Entry),
    ) {
        let is_chained = self.newest.len() == state.len()
            && self.chain.has_room(arena.shape().capacity)
            && self.append(arena, at, Kind::Intermediate, state, &mut evicted);
        if !is_chained {
            self.append(arena, at, Kind::Base, state, &mut evicted);
        }
        state.clone_into(&mut self.newest);
    }

    /// Returns whether the arena has kept the entry.
    fn append(
        &mut self,
        arena: &mut Arena,
        at: Moment,
        kind: Kind,
        state: &[u8],
        evicted: impl FnMut(Entry),
    ) -> bool {
        self.encoded.clear();
        match kind {
            Kind::Base => codec::encode_base(state, &mut self.encoded),
            Kind::Intermediate => {
                codec::encode_intermediate(&self.newest, state, &mut self.encoded)
            }
        }
        let data = &self.encoded;
        let entry = Entry { at, kind, data };
        self.chain.add(entry);
        arena.append(entry, evicted)
    }

    /// Goes on from the arena's newest entry, after something else has changed which that is.
    pub fn follow(&mut self, arena: &Arena) {
        self.chain = Chain::default();
        let decoded = arena.chain(arena.len()).try_for_each(|entry| {
            self.chain.add(entry);
            decode(entry, &mut self.newest)
        });
        if decoded.is_none() {
            self.chain = Chain::default();
        }
    }
}

/// Turns the state of the entry before into that of this entry. Returns `None` if it is damaged.
pub fn decode(entry: Entry, state: &mut Vec<u8>) -> Option<()> {
    match entry.kind {
        Kind::Base => codec::decode_base(entry.data, state),
        Kind::Intermediate => codec::apply_intermediate(entry.data, state),
    }
}
