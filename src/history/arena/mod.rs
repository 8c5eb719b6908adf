//! One block of bytes that holds the recent snapshots.
//!
//! ```text
//! | data 0 ->      | data 1 |        | info 1 |      <- info 0 |
//! ```
//!
//! Data grows up from the low end, and fixed-size info records grow down from the high end. Range
//! 0 receives new entries. When its data and info would meet it becomes range 1, and a new range 0
//! starts at both ends and eats range 1 from its oldest entry. All of range 1 is older than range
//! 0, and the oldest entry is always a base.

mod blocks;
#[cfg(test)]
mod tests;

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use self::blocks::Blocks;
pub use self::blocks::{BLOCK_SIZE, Block, Extent};
use super::{Blob, Moment};
use crate::machine::{Cycle, Step};

/// An offset or a length, and the kind, must fit 32 bits.
pub const LARGEST_CAPACITY: usize = (1 << 31) - 1;
const RECORD_SIZE: usize = size_of::<Record>();

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Base,
    Intermediate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry<'a> {
    pub at: Moment,
    pub kind: Kind,
    pub data: &'a [u8],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Record {
    cycle: u64,
    step: u64,
    offset: u32,
    /// The lowest bit is set for a base.
    length_and_kind: u32,
}

impl Record {
    fn span(self) -> Range<usize> {
        let start = self.offset as usize;
        start..start.saturating_add(self.length_and_kind as usize >> 1)
    }
}

/// Where the four ranges lie.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    pub capacity: usize,
    pub data: [Range<usize>; 2],
    pub info: [Range<usize>; 2],
}

impl Shape {
    fn empty(capacity: usize) -> Shape {
        Shape {
            capacity,
            data: [0..0, 0..0],
            info: [capacity..capacity, capacity..capacity],
        }
    }

    fn spans(&self) -> [Range<usize>; 4] {
        let [data_0, data_1] = self.data.clone();
        let [info_0, info_1] = self.info.clone();
        [data_0, data_1, info_0, info_1]
    }

    pub fn uses_block(&self, index: usize) -> bool {
        let mut spans = self.spans().into_iter();
        spans.any(|span| blocks::blocks_of(&span).contains(&index))
    }

    fn count(&self, range: usize) -> usize {
        self.info[range].len() / RECORD_SIZE
    }

    /// Makes `to` what `from` was, and `from` empty at both ends of the arena.
    fn shift(&mut self, from: usize, to: usize) {
        self.data[to] = std::mem::replace(&mut self.data[from], 0..0);
        self.info[to] = std::mem::replace(&mut self.info[from], self.capacity..self.capacity);
    }

    /// Whether the ranges lie in the order of the diagram, within the capacity.
    fn is_orderly(&self) -> bool {
        let [data_0, data_1, info_0, info_1] = self.spans();
        let mut spans = vec![data_0, info_0];
        if !(data_1.is_empty() && info_1.is_empty()) {
            spans.splice(1..1, [data_1, info_1]);
        }
        let edges = spans.iter().flat_map(|span| [span.start, span.end]);
        let mut infos = self.info.iter();
        edges.chain([self.capacity, LARGEST_CAPACITY]).is_sorted()
            && infos.all(|info| info.len().is_multiple_of(RECORD_SIZE))
    }
}

pub struct Arena {
    blocks: Blocks,
    shape: Shape,
}

impl Arena {
    pub fn new(capacity: usize) -> Arena {
        Arena {
            blocks: Blocks::new(capacity),
            shape: Shape::empty(capacity),
        }
    }

    /// Puts a copy together again, asking for each block in use, in order. Returns `None` unless
    /// they are all there and keep every invariant.
    pub fn from_copy(shape: Shape, mut block: impl FnMut(usize) -> Option<Blob>) -> Option<Arena> {
        let mut arena = shape.is_orderly().then(|| Arena::new(shape.capacity))?;
        for offset in (0..shape.capacity).step_by(BLOCK_SIZE) {
            if shape.uses_block(offset / BLOCK_SIZE) {
                let length = BLOCK_SIZE.min(shape.capacity - offset);
                let bytes = block(offset / BLOCK_SIZE).filter(|bytes| bytes.len() == length)?;
                arena.blocks.write(offset, &bytes);
            }
        }
        arena.shape = shape;
        arena.is_sound().then_some(arena)
    }

    /// Whether the records cover the data without a gap, start with a base, and are in order.
    fn is_sound(&self) -> bool {
        let is_tiled = |range: usize| {
            let data = &self.shape.data[range];
            let mut spans = (0..self.shape.count(range)).map(|nth| self.record(range, nth).span());
            let next = |end, span: Range<usize>| (span.start == end).then_some(span.end);
            spans.try_fold(data.start, next) == Some(data.end)
        };
        is_tiled(0)
            && is_tiled(1)
            && self.get(0).is_none_or(|oldest| oldest.kind == Kind::Base)
            && self.entries().is_sorted_by(|a, b| a.at.precedes(b.at))
    }

    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    pub fn len(&self) -> usize {
        self.shape.count(0) + self.shape.count(1)
    }

    /// The bytes that the entries take, with their records.
    pub fn size(&self) -> usize {
        self.shape.spans().iter().map(Range::len).sum()
    }

    /// Counting from the oldest.
    pub fn get(&self, index: usize) -> Option<Entry<'_>> {
        let record = self.record_of(index)?;
        Some(Entry {
            at: Moment {
                cycle: Cycle(record.cycle),
                step: Step(record.step),
            },
            kind: match record.length_and_kind & 1 {
                0 => Kind::Intermediate,
                _ => Kind::Base,
            },
            data: &self.blocks.bytes()[record.span()],
        })
    }

    pub fn entries(&self) -> impl DoubleEndedIterator<Item = Entry<'_>> {
        self.entries_in(0..self.len())
    }

    pub fn entries_in(&self, indices: Range<usize>) -> impl DoubleEndedIterator<Item = Entry<'_>> {
        indices.filter_map(|index| self.get(index))
    }

    /// How many of the oldest entries pass. `passes` must hold up to some moment and not after it.
    pub fn count_while(&self, passes: impl Fn(Moment) -> bool) -> usize {
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low.midpoint(high);
            match self.get(middle).is_some_and(|entry| passes(entry.at)) {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        low
    }

    /// The entries that rebuild the last of the first `count`: a base and its intermediates.
    pub fn chain(&self, count: usize) -> impl Iterator<Item = Entry<'_>> {
        let is_base = |&index: &usize| self.get(index).is_some_and(|e| e.kind == Kind::Base);
        self.entries_in((0..count).rfind(is_base).unwrap_or(count)..count)
    }

    /// Adds the newest entry, without allocating, and hands each base that must go to `evicted`.
    ///
    /// Returns false, with the arena empty, if the entry is larger than the arena (a base is then
    /// evicted at once) or if it is an intermediate whose base is gone.
    pub fn append(&mut self, entry: Entry, mut evicted: impl FnMut(Entry)) -> bool {
        let length = entry.data.len();
        if length + RECORD_SIZE > self.shape.capacity {
            while self.evict_chain(&mut evicted) {}
            if entry.kind == Kind::Base {
                evicted(entry);
            }
            return false;
        }
        self.make_room(length, &mut evicted);
        if entry.kind == Kind::Intermediate && self.len() == 0 {
            return false;
        }
        let offset = self.shape.data[0].end;
        let slot = self.shape.info[0].start - RECORD_SIZE;
        let record = Record {
            cycle: entry.at.cycle.0,
            step: entry.at.step.0,
            offset: offset as u32,
            length_and_kind: (length as u32) << 1 | u32::from(entry.kind == Kind::Base),
        };
        self.blocks.write(offset, entry.data);
        self.blocks.write(slot, bytemuck::bytes_of(&record));
        self.shape.data[0].end += length;
        self.shape.info[0].start = slot;
        true
    }

    fn make_room(&mut self, length: usize, evicted: &mut impl FnMut(Entry)) {
        loop {
            let Shape { data, info, .. } = &self.shape;
            let data_end = data[0].end + length;
            let would_meet = data_end + RECORD_SIZE > info[0].start;
            if info[1].is_empty() {
                if !would_meet {
                    return;
                }
                self.shape.shift(0, 1);
            } else if data_end > data[1].start || info[1].end + RECORD_SIZE > info[0].start {
                self.evict_chain(evicted);
            } else {
                return;
            }
        }
    }

    /// Removes the oldest base and its intermediates. Returns false if there is none.
    pub fn evict_chain(&mut self, evicted: &mut impl FnMut(Entry)) -> bool {
        let Some(base) = self.get(0) else {
            return false;
        };
        evicted(base);
        self.remove_oldest();
        while self.get(0).is_some_and(|e| e.kind == Kind::Intermediate) {
            self.remove_oldest();
        }
        true
    }

    fn remove_oldest(&mut self) {
        let range = usize::from(self.shape.count(1) > 0);
        self.shape.data[range].start = self.record(range, 0).span().end;
        self.shape.info[range].end -= RECORD_SIZE;
        if self.len() == 0 {
            self.shape = Shape::empty(self.shape.capacity);
        }
    }

    /// Keeps the oldest `count` entries.
    pub fn truncate(&mut self, count: usize) {
        if count == 0 {
            self.shape = Shape::empty(self.shape.capacity);
        } else if count < self.len() {
            if count <= self.shape.count(1) {
                self.shape.shift(1, 0);
            }
            let kept = count - self.shape.count(1);
            self.shape.data[0].end = self.record(0, kept - 1).span().end;
            self.shape.info[0].start = self.shape.info[0].end - kept * RECORD_SIZE;
        }
    }

    /// Moves the newest entries that fit to a block of another size. A copy in progress goes on.
    pub fn resize(&mut self, capacity: usize, mut evicted: impl FnMut(Entry)) {
        let mut old = std::mem::replace(self, Arena::new(capacity));
        self.blocks.inherit_copy(&mut old.blocks);
        while old.size() > capacity {
            old.evict_chain(&mut evicted);
        }
        for entry in old.entries() {
            self.append(entry, &mut evicted);
        }
    }

    /// The blocks in use, copied as they are asked for. This does not count as a take.
    pub fn blocks(&self) -> impl Iterator<Item = Block> {
        let all = 0..self.shape.capacity.div_ceil(BLOCK_SIZE);
        let in_use = all.filter(|&index| self.shape.uses_block(index));
        in_use.map(|index| self.blocks.copy(index))
    }

    /// Begins a copy in constant time. [`Arena::drain`] hands over its blocks as they are now.
    pub fn take(&mut self, extent: Extent) -> Shape {
        self.blocks.take(self.shape.spans(), extent);
        self.shape.clone()
    }

    pub fn drain(&mut self, limit: usize) -> Vec<Block> {
        self.blocks.drain(limit)
    }

    pub fn is_drained(&self) -> bool {
        self.blocks.is_drained()
    }

    fn record_of(&self, index: usize) -> Option<Record> {
        match index.checked_sub(self.shape.count(1)) {
            None => Some(self.record(1, index)),
            Some(nth) => (nth < self.shape.count(0)).then(|| self.record(0, nth)),
        }
    }

    /// Counting from the range's oldest.
    fn record(&self, range: usize, nth: usize) -> Record {
        let end = self.shape.info[range].end - nth * RECORD_SIZE;
        bytemuck::pod_read_unaligned(&self.blocks.bytes()[end - RECORD_SIZE..end])
    }
}
