//! The last write to a byte.

use super::disassemble::Instruction;
use super::location::without_echo;
use super::probe::{Hit, Job};
use super::work::Work;
use super::{Error, Location, Symbols};
use crate::machine::{Access, Accessor, Input, View};
use crate::timeline::{Event, Moment};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writer {
    Instruction,
    /// The push of a return address.
    Interrupt,
    OamDma,
    VramDma,
    Edit,
    LoadedState,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Write {
    pub by: Writer,
    /// The start of the instruction that wrote, or that ran while DMA did. For the other writers
    /// it is the moment just after the write.
    pub at: Moment,
    /// The instruction at that moment.
    pub instruction: Instruction,
    pub value: u8,
    pub previous: Option<u8>,
}

pub fn last_write(
    location: Location,
    symbols: &Symbols,
    work: &mut Work,
) -> Result<Option<Write>, Error> {
    let location = Location {
        address: without_echo(location.address),
        ..location
    };
    let location = match location.address {
        // Writes to ROM go to the mapper, whichever bank is there.
        ..0x8000 => Location::anywhere(location.address),
        _ => location.pinned(&work.timeline.machine().view()),
    };
    let found = work.search_back(|work, stretch| {
        let running = work
            .timeline
            .snapshot_before(stretch.end)
            .unwrap_or(work.timeline.origin());
        let mut search = Search {
            location,
            running,
            latest: None,
            has_news: false,
        };
        work.replay(stretch, &mut search, None)?;
        Ok(search.latest)
    })?;
    let Some(Found { by, at, access }) = found else {
        return Ok(None);
    };
    let describe = |view: &mut View| Write {
        by,
        at,
        instruction: Instruction::at(view, Location::anywhere(view.cpu().pc), symbols),
        value: access.map_or_else(|| location.peek(view), |access| access.value),
        previous: access.map(|access| access.previous),
    };
    let mut write = None;
    let mut look = |view: &mut View, _: Moment, _: Option<Hit>| {
        write = Some(describe(view));
        true
    };
    work.replay(at.cycle..work.timeline.position(), &mut look, None)?;
    Ok(write.or_else(|| Some(describe(&mut work.timeline.machine().view()))))
}

struct Found {
    by: Writer,
    at: Moment,
    access: Option<Access>,
}

struct Search {
    location: Location,
    running: Moment,
    latest: Option<Found>,
    has_news: bool,
}

impl Job for Search {
    fn before_instruction(&mut self, _: &mut View, now: Moment, _: Option<Hit>) -> bool {
        self.running = now;
        false
    }

    fn on_interrupt(&mut self, view: &mut View, now: Moment, _: u16) {
        let sp = view.cpu().sp;
        let was_pushed = self.location.address.wrapping_sub(without_echo(sp)) < 2
            && self
                .location
                .is_in_bank(view.bank_at(self.location.address));
        if let Some(found) = self.latest.as_mut().filter(|_| was_pushed) {
            (found.by, found.at) = (Writer::Interrupt, now);
        }
    }

    fn on_write(&mut self, access: Access) {
        if without_echo(access.address) == self.location.address
            && self.location.is_in_bank(access.bank)
        {
            self.has_news = true;
            let by = match access.by {
                Accessor::Cpu => Writer::Instruction,
                Accessor::OamDma => Writer::OamDma,
                Accessor::VramDma => Writer::VramDma,
            };
            self.latest = Some(Found {
                by,
                at: self.running,
                access: Some(access),
            });
        }
    }

    fn took_interest(&mut self) -> bool {
        std::mem::take(&mut self.has_news)
    }

    fn on_event(&mut self, at: Moment, event: &Event) {
        let by = match event {
            Event::Input(Input::Write { address, .. })
                if without_echo(*address) == self.location.address =>
            {
                Writer::Edit
            }
            Event::State(..) => Writer::LoadedState,
            _ => return,
        };
        self.latest = Some(Found {
            by,
            at,
            access: None,
        });
    }
}
