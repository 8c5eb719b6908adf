//! An array of bytes that can be copied a little at a time while it goes on changing.
//!
//! Each block carries a stamp: the sequence number at its last write. [`Blocks::take`] raises the
//! number, so a block with an older stamp still holds what it held at the take.

use std::ops::Range;

pub const BLOCK_SIZE: usize = 16 * 1024;

/// A block as it was at the take.
#[derive(Clone, Debug)]
pub struct Block {
    pub index: usize,
    pub bytes: Vec<u8>,
}

/// Which of the blocks in use a copy holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Everything,
    /// Those written since the take before, whose copy the receiver must have whole.
    Changes,
}

pub struct Blocks {
    bytes: Vec<u8>,
    stamps: Vec<u64>,
    sequence: u64,
    owed: Owed,
    /// Old contents that a write saved from itself, for the next drain.
    rescued: Vec<Block>,
}

/// The part of a copy that has not been handed over.
#[derive(Default)]
struct Owed {
    /// The blocks that the cursor has yet to pass.
    ahead: Range<usize>,
    in_use: [Range<usize>; 4],
    stamps: Range<u64>,
}

impl Blocks {
    /// The system commits zeroed memory only as it is written, so capacity alone costs nothing.
    pub fn new(capacity: usize) -> Blocks {
        Blocks {
            bytes: vec![0; capacity],
            stamps: vec![0; capacity.div_ceil(BLOCK_SIZE)],
            sequence: 0,
            owed: Owed::default(),
            rescued: Vec::new(),
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        let span = offset..offset + bytes.len();
        for index in blocks_of(&span) {
            if self.owed.ahead.contains(&index) {
                self.rescued.extend(self.copy_if_owed(index));
            }
            self.stamps[index] = self.sequence;
        }
        self.bytes[span].copy_from_slice(bytes);
    }

    /// Begins a copy of the bytes `in_use`, in constant time. It replaces an unfinished one.
    pub fn take(&mut self, in_use: [Range<usize>; 4], extent: Extent) {
        let since = match extent {
            Extent::Everything => 0,
            Extent::Changes => self.sequence,
        };
        self.sequence += 1;
        self.rescued.clear();
        self.owed = Owed {
            ahead: 0..self.stamps.len(),
            in_use: in_use.map(|span| blocks_of(&span)),
            stamps: since..self.sequence,
        };
    }

    /// Hands over the rescued blocks and up to `limit` more.
    pub fn drain(&mut self, limit: usize) -> Vec<Block> {
        let mut blocks = std::mem::take(&mut self.rescued);
        let limit = limit.saturating_add(blocks.len());
        while blocks.len() < limit
            && let Some(index) = self.owed.ahead.next()
        {
            blocks.extend(self.copy_if_owed(index));
        }
        blocks
    }

    pub fn is_drained(&self) -> bool {
        self.owed.ahead.is_empty() && self.rescued.is_empty()
    }

    /// Takes on what `replaced` still owes, before that is dropped.
    pub fn inherit_copy(&mut self, replaced: &mut Blocks) {
        self.rescued = replaced.drain(usize::MAX);
    }

    fn copy_if_owed(&self, index: usize) -> Option<Block> {
        let Owed { in_use, stamps, .. } = &self.owed;
        let is_owed = stamps.contains(&self.stamps[index])
            && in_use.iter().any(|blocks| blocks.contains(&index));
        is_owed.then(|| self.copy(index))
    }

    pub fn copy(&self, index: usize) -> Block {
        let rest = &self.bytes[index * BLOCK_SIZE..];
        let bytes = rest[..rest.len().min(BLOCK_SIZE)].to_vec();
        Block { index, bytes }
    }
}

/// The blocks that a span of bytes touches.
pub fn blocks_of(span: &Range<usize>) -> Range<usize> {
    if span.is_empty() {
        return 0..0;
    }
    span.start / BLOCK_SIZE..span.end.div_ceil(BLOCK_SIZE)
}
