use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::history::testing::{moment, seeded};

#[derive(Clone, Debug)]
enum Operation {
    Append { kind: Kind, length: usize },
    Cut { newest: usize },
    Resize { capacity: usize },
}

fn operation(longest: usize, largest: usize) -> impl Strategy<Value = Operation> {
    let append = |kind| move |length| Operation::Append { kind, length };
    prop_oneof![
        24 => (0..longest / 4).prop_map(append(Kind::Intermediate)),
        8 => (0..longest).prop_map(append(Kind::Base)),
        1 => (0..2 * largest).prop_map(append(Kind::Base)),
        1 => (0..2 * largest).prop_map(append(Kind::Intermediate)),
        2 => (0..12usize).prop_map(|newest| Operation::Cut { newest }),
        1 => (0..largest).prop_map(|capacity| Operation::Resize { capacity }),
    ]
}

type Owned = (Moment, Kind, Vec<u8>);

fn owned(entry: Entry) -> Owned {
    (entry.at, entry.kind, entry.data.to_vec())
}

fn contents(arena: &Arena) -> Vec<Owned> {
    arena.entries().map(owned).collect()
}

/// An arena beside a plain list of what it should hold.
struct Pair {
    arena: Arena,
    list: Vec<Owned>,
    clock: u64,
}

impl Pair {
    fn new(capacity: usize) -> Pair {
        Pair {
            arena: Arena::new(capacity),
            list: Vec::new(),
            clock: 0,
        }
    }

    fn perform(&mut self, operation: &Operation) {
        let mut evicted = Vec::new();
        let collect = |entry: Entry| evicted.push(owned(entry));
        match *operation {
            Operation::Append { kind, length } => {
                self.clock += 1;
                let data: Vec<u8> = (self.clock..).map(|n| n as u8).take(length).collect();
                let at = moment(self.clock);
                let Shape {
                    data: used, info, ..
                } = self.arena.shape.clone();
                let has_room =
                    info[1].is_empty() && used[0].end + length + RECORD_SIZE <= info[0].start;
                let is_kept = self.arena.append(
                    Entry {
                        at,
                        kind,
                        data: &data,
                    },
                    collect,
                );
                assert_eq!(is_kept, self.arena.len() > 0);
                let fits = length + RECORD_SIZE <= self.arena.shape.capacity;
                assert!(is_kept || !fits || kind == Kind::Intermediate);
                self.list.push((at, kind, data));
                if has_room && self.list[0].1 == Kind::Base {
                    assert_eq!(self.arena.len(), self.list.len(), "nothing leaves early");
                }
            }
            Operation::Cut { newest } => {
                self.list.truncate(self.list.len().saturating_sub(newest));
                self.arena.truncate(self.list.len());
            }
            Operation::Resize { capacity } => {
                let fits = self.arena.size() <= capacity;
                self.arena.resize(capacity, collect);
                assert!(!fits || self.arena.len() == self.list.len());
            }
        }
        let gone = self.list.drain(..self.list.len() - self.arena.len());
        let bases: Vec<_> = gone.filter(|entry| entry.1 == Kind::Base).collect();
        assert_eq!(
            evicted, bases,
            "each base that leaves is handed over, in order"
        );
        assert!(
            contents(&self.arena) == self.list,
            "the newest entries stay"
        );
        assert!(self.arena.shape.is_orderly() && self.arena.is_sound());
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_arena_holds_the_newest_entries_of_a_plain_list(
        capacity in 0..900usize,
        operations in vec(operation(80, 900), 0..250),
    ) {
        let mut pair = Pair::new(capacity);
        for operation in &operations {
            pair.perform(operation);
            let passes = |at: Moment| at.cycle.0 + 5 < pair.clock;
            let expected = pair.list.iter().filter(|entry| passes(entry.0)).count();
            prop_assert_eq!(pair.arena.count_while(passes), expected);
        }
    }

    #[test]
    fn a_drained_copy_equals_an_instant_copy_made_at_the_take(
        capacity in 0..10 * BLOCK_SIZE,
        rounds in vec((any::<bool>(), vec((operation(12_000, 10 * BLOCK_SIZE), 0..2usize), 0..30)), 4),
    ) {
        let mut pair = Pair::new(capacity);
        let mut received = BTreeMap::<usize, Vec<u8>>::new();
        for (everything, operations) in rounds {
            let instant = contents(&pair.arena);
            if everything {
                received.clear();
            }
            let extent = if everything { Extent::Everything } else { Extent::Changes };
            let shape = pair.arena.take(extent);
            received.retain(|&index, _| shape.uses_block(index));
            let mut blocks = Vec::new();
            for (operation, limit) in operations {
                pair.perform(&operation);
                blocks.extend(pair.arena.drain(limit));
            }
            blocks.extend(pair.arena.drain(usize::MAX));
            prop_assert!(pair.arena.is_drained());
            received.extend(blocks.into_iter().map(|block| (block.index, block.bytes)));
            let blocks = |index| received.get(&index).map(|bytes| Blob::from(&bytes[..]));
            prop_assert!(contents(&Arena::from_copy(shape, blocks).unwrap()) == instant);
        }
    }
}

fn filled(capacity: usize, count: usize, length: usize) -> Pair {
    let mut pair = Pair::new(capacity);
    for _ in 0..count {
        pair.perform(&Operation::Append {
            kind: Kind::Base,
            length,
        });
    }
    pair
}

#[test]
fn a_wrapped_arena_stays_full() {
    for count in 10..40 {
        assert_eq!(filled(1000, count, 100 - RECORD_SIZE).arena.len(), 10);
    }
}

#[test]
fn a_chain_crosses_from_range_1_into_range_0() {
    let mut pair = filled(1000, 10, 100 - RECORD_SIZE);
    pair.perform(&Operation::Append {
        kind: Kind::Intermediate,
        length: 9,
    });
    assert_eq!(
        [pair.arena.shape.count(1), pair.arena.shape.count(0)],
        [9, 1]
    );
    let chain: Vec<_> = pair.arena.chain(10).map(|entry| entry.at).collect();
    assert_eq!(chain, [moment(10), moment(11)]);
}

#[test]
fn a_drain_is_bounded_and_unchanged_blocks_are_not_copied_again() {
    let mut pair = filled(20 * BLOCK_SIZE, 10, BLOCK_SIZE);
    pair.arena.take(Extent::Everything);
    assert_eq!(pair.arena.drain(4).len(), 4);
    assert_eq!(pair.arena.drain(usize::MAX).len(), 7);
    pair.perform(&Operation::Append {
        kind: Kind::Intermediate,
        length: 9,
    });
    pair.arena.take(Extent::Changes);
    let indices: Vec<_> = pair
        .arena
        .drain(usize::MAX)
        .iter()
        .map(|block| block.index)
        .collect();
    assert_eq!(indices, [10, 19]);
}
