//! The piece that says what a history is of, and where its other pieces lie.

use std::collections::BTreeMap;
use std::io::{Read, Seek};
use std::ops::Range;

use super::pieces::{Piece, PieceReader};
use super::{BatteryStamp, HistoryFile, Label, Refusal};
use crate::files::bytes::{CutShort, Reader, push_counted};
use crate::files::field_table::FieldTable;
use crate::files::text::printable;
use crate::history::arena::{Arena, Shape};
use crate::history::{
    Archive, Base, Blob, Branch, Branches, Fork, History, Line, Log, Mark, MarkKind, Moment,
};
use crate::machine::{Cycle, Model, Step};
use crate::timeline::Take;

/// A kind's number in a file is its place here.
const MARK_KINDS: [MarkKind; 3] = [MarkKind::Saved, MarkKind::Loaded, MarkKind::Bookmark];
const MOST_BRANCHES: usize = 4096;
const UNSOUND: Refusal = Refusal::Damaged("its parts do not fit together");

/// Every blob that the manifest of an archive names.
pub fn blobs(archive: &Archive) -> impl Iterator<Item = &Blob> {
    let branches = archive.branches.list.iter().map(|branch| &branch.line);
    let lines = [&archive.line].into_iter().chain(branches);
    lines.flat_map(|line| {
        line.log
            .chunks()
            .chain(line.bases.iter().map(|base| &base.data))
    })
}

pub fn encode(
    label: &Label,
    take: &Take,
    blocks: &BTreeMap<usize, Piece>,
    piece_of: &dyn Fn(&Blob) -> Piece,
) -> Vec<u8> {
    let mut encoder = Encoder {
        out: Vec::new(),
        piece_of,
    };
    encoder.label(label);
    encoder.archive(&take.archive);
    encoder.arena(&take.shape, blocks);
    encoder.out
}

struct Encoder<'a> {
    out: Vec<u8>,
    piece_of: &'a dyn Fn(&Blob) -> Piece,
}

impl Encoder<'_> {
    fn number(&mut self, number: u64) {
        self.out.extend(number.to_le_bytes());
    }

    fn count(&mut self, count: usize) {
        self.out.extend((count as u32).to_le_bytes());
    }

    fn text(&mut self, text: &str) {
        push_counted(&mut self.out, text.as_bytes());
    }

    fn blob(&mut self, blob: &Blob) {
        (self.piece_of)(blob).encode(&mut self.out);
    }

    fn label(&mut self, label: &Label) {
        self.out.extend(label.rom_hash);
        self.text(&label.title);
        self.text(&label.model.to_string());
        self.text(&label.release);
        self.number(label.unix_time.unwrap_or(0));
        self.number(label.position.0);
        self.number(label.battery.0);
        label.table.encode(&mut self.out);
    }

    fn archive(&mut self, archive: &Archive) {
        self.line(&archive.line);
        self.number(archive.inherited_until.0);
        self.count(archive.branches.last_id as usize);
        self.count(archive.branches.list.len());
        for branch in &archive.branches.list {
            self.count(branch.id as usize);
            self.count(branch.parent.unwrap_or(0) as usize);
            self.number(branch.fork.cycle.0);
            self.number(branch.fork.sent as u64);
            self.text(&branch.name);
            self.line(&branch.line);
        }
    }

    fn line(&mut self, line: &Line) {
        self.number(line.end.0);
        self.count(line.log.chunks().count());
        line.log.chunks().for_each(|chunk| self.blob(chunk));
        self.count(line.bases.len());
        for base in line.bases.iter() {
            self.number(base.at.cycle.0);
            self.number(base.at.step.0);
            self.blob(&base.data);
        }
        self.count(line.marks.len());
        for mark in &line.marks {
            self.number(mark.at.0);
            let kind = MARK_KINDS.iter().position(|&kind| kind == mark.kind);
            self.count(kind.expect("every kind is listed"));
            self.text(&mark.name);
        }
        push_counted(&mut self.out, &line.serial);
    }

    fn arena(&mut self, shape: &Shape, blocks: &BTreeMap<usize, Piece>) {
        self.count(shape.capacity);
        for range in shape.data.iter().chain(&shape.info) {
            self.count(range.start);
            self.count(range.end);
        }
        blocks
            .values()
            .for_each(|piece| piece.encode(&mut self.out));
    }
}

pub fn decode(
    reader: Reader,
    pieces: &mut PieceReader<impl Read + Seek>,
) -> Result<HistoryFile, Refusal> {
    let mut decoder = Decoder { reader, pieces };
    let label = decoder.label()?;
    let archive = decoder.archive()?;
    let arena = decoder.arena()?;
    let history = History::from_copy(archive, arena).ok_or(UNSOUND)?;
    Ok(HistoryFile { label, history })
}

struct Decoder<'a, 'b, S> {
    reader: Reader<'a>,
    pieces: &'b mut PieceReader<S>,
}

impl<S: Read + Seek> Decoder<'_, '_, S> {
    fn cycle(&mut self) -> Result<Cycle, CutShort> {
        self.reader.u64().map(Cycle)
    }

    fn count(&mut self) -> Result<usize, CutShort> {
        Ok(self.reader.u32()? as usize)
    }

    fn range(&mut self) -> Result<Range<usize>, CutShort> {
        Ok(self.count()?..self.count()?)
    }

    fn text(&mut self) -> Result<String, CutShort> {
        Ok(printable(&String::from_utf8_lossy(self.reader.counted()?)))
    }

    fn blob(&mut self) -> Result<Blob, Refusal> {
        Ok(self.pieces.follow(&mut self.reader)?.into())
    }

    fn list<T>(&mut self, item: fn(&mut Self) -> Result<T, Refusal>) -> Result<Vec<T>, Refusal> {
        (0..self.count()?).map(|_| item(self)).collect()
    }

    fn label(&mut self) -> Result<Label, Refusal> {
        Ok(Label {
            rom_hash: self.reader.array()?,
            title: self.text()?,
            model: self.model()?,
            release: self.text()?,
            unix_time: Some(self.reader.u64()?).filter(|&time| time > 0),
            position: self.cycle()?,
            battery: BatteryStamp(self.reader.u64()?),
            table: FieldTable::decode(&mut self.reader)?,
        })
    }

    fn model(&mut self) -> Result<Model, Refusal> {
        let name = self.text()?;
        let mut models = Model::ALL.into_iter();
        models
            .find(|model| model.to_string() == name)
            .ok_or(Refusal::Newer)
    }

    fn archive(&mut self) -> Result<Archive, Refusal> {
        let line = self.line()?;
        let inherited_until = self.cycle()?;
        let last_id = self.reader.u32()?;
        let list = self.list(Self::branch)?;
        if list.len() > MOST_BRANCHES {
            return Err(Refusal::Damaged("it has too many branches"));
        }
        let branches = Branches { list, last_id };
        Ok(Archive {
            line,
            branches,
            inherited_until,
        })
    }

    fn branch(&mut self) -> Result<Branch, Refusal> {
        Ok(Branch {
            id: self.reader.u32()?,
            parent: Some(self.reader.u32()?).filter(|&id| id > 0),
            fork: Fork {
                cycle: self.cycle()?,
                sent: self.reader.u64()? as usize,
            },
            name: self.text()?,
            line: self.line()?,
        })
    }

    fn line(&mut self) -> Result<Line, Refusal> {
        let end = self.cycle()?;
        let chunks = self.list(Self::blob)?;
        let bases = self.list(Self::base)?;
        if !bases.is_sorted_by_key(|base| base.at.cycle) {
            return Err(UNSOUND);
        }
        Ok(Line {
            end,
            log: Log::from_chunks(chunks).ok_or(UNSOUND)?,
            bases: bases.into_iter().collect(),
            marks: self.list(Self::mark)?,
            serial: self.reader.counted()?.to_vec(),
        })
    }

    fn base(&mut self) -> Result<Base, Refusal> {
        Ok(Base {
            at: Moment {
                cycle: self.cycle()?,
                step: Step(self.reader.u64()?),
            },
            data: self.blob()?,
        })
    }

    fn mark(&mut self) -> Result<Mark, Refusal> {
        Ok(Mark {
            at: self.cycle()?,
            kind: *MARK_KINDS.get(self.count()?).ok_or(Refusal::Newer)?,
            name: self.text()?,
        })
    }

    fn arena(&mut self) -> Result<Arena, Refusal> {
        let shape = Shape {
            capacity: self.count()?,
            data: [self.range()?, self.range()?],
            info: [self.range()?, self.range()?],
        };
        let mut refusal = UNSOUND;
        let block = |_| self.blob().map_err(|cause| refusal = cause).ok();
        Arena::from_copy(shape, block).ok_or(refusal)
    }
}
