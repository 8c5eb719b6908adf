//! Deciding when the game has saved.
//!
//! No signal says so. A game writes its RAM for a while, and then leaves it alone. RAM that
//! changes in any other way than by live play, as by a seek or a loaded state, is no save.

use super::{Reason, Save};
use crate::machine::time::DOTS_PER_FRAME;
use crate::machine::{Cycle, Machine, Output};
use crate::timeline::Timeline;

/// Frames without a change that end a save, if the game has locked its RAM again.
const QUIET_FRAMES_LOCKED: u64 = 30;
/// The same for RAM that is still unlocked. Some games never lock it.
const QUIET_FRAMES_UNLOCKED: u64 = 120;
/// A game that writes for longer than this uses the RAM as working memory, and never rests.
const LONGEST_SAVE_FRAMES: u64 = 600;

/// A whole save, and why the one that it replaces is worth keeping.
#[derive(Clone, Debug)]
pub struct Finished {
    pub save: Save,
    pub reason: Reason,
}

/// Where the game is on the timeline, and on the machine's own clock.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Place {
    position: Cycle,
    clock: Cycle,
}

impl Place {
    fn of(timeline: &mut Timeline) -> Place {
        Place {
            position: timeline.position(),
            clock: timeline.machine().clock(),
        }
    }

    /// A seek moves the position and the clock together, and a loaded state moves only the clock.
    /// A state that the timeline starts from moves both, but from before the timeline's start.
    fn is_seek_from(self, earlier: Place, timeline: &Timeline) -> bool {
        let offset = |place: Place| place.position.0.wrapping_sub(place.clock.0);
        self.position != earlier.position
            && offset(self) == offset(earlier)
            && earlier.position >= timeline.oldest()
    }
}

/// A write that the game has begun.
#[derive(Clone, Copy)]
struct Writing {
    began: Cycle,
    last_change: Cycle,
}

impl Writing {
    fn has_ended(self, machine: &Machine) -> bool {
        let quiet_frames = if machine.is_cartridge_ram_enabled() {
            QUIET_FRAMES_UNLOCKED
        } else {
            QUIET_FRAMES_LOCKED
        };
        machine.clock() >= self.last_change + quiet_frames * DOTS_PER_FRAME
    }

    /// Whether a game that never rests should be saved anyway, best while its RAM is locked.
    fn is_overdue(self, machine: &Machine) -> bool {
        let frames = if machine.is_cartridge_ram_enabled() {
            2 * LONGEST_SAVE_FRAMES
        } else {
            LONGEST_SAVE_FRAMES
        };
        machine.clock() >= self.began + frames * DOTS_PER_FRAME
    }
}

/// Follows a timeline, and hands out each save that the game finishes.
pub struct Watch {
    /// The newest whole save.
    kept: Save,
    /// The RAM at the last look.
    seen: Vec<u8>,
    seen_at: Place,
    /// An unfinished write, with the last snapshot of live play, from which it can be finished.
    writing: Option<(Writing, Vec<u8>)>,
    /// Set while the RAM does not descend from `kept`.
    departure: Option<Reason>,
    /// Set while the cartridge's clock is one that a loaded state brought.
    has_foreign_clock: bool,
}

impl Watch {
    /// `machine` has just been given its save.
    pub fn new(machine: &Machine) -> Watch {
        let kept = Save::of(machine);
        Watch {
            seen: kept.ram.clone(),
            seen_at: Place {
                position: machine.clock(),
                clock: machine.clock(),
            },
            kept,
            writing: None,
            departure: None,
            has_foreign_clock: false,
        }
    }

    /// Call this after live play, best after each frame.
    pub fn played(&mut self, timeline: &mut Timeline) -> Option<Finished> {
        self.seen_at = Place::of(timeline);
        let machine = timeline.machine();
        let now = machine.clock();
        if refresh(&mut self.seen, machine) {
            let fresh = Writing {
                began: now,
                last_change: now,
            };
            let (writing, _) = self.writing.get_or_insert((fresh, Vec::new()));
            writing.last_change = now;
        }
        let (writing, snapshot) = self.writing.as_mut()?;
        if !writing.has_ended(machine) && !writing.is_overdue(machine) {
            machine.snapshot().clone_into(snapshot);
            return None;
        }
        self.writing = None;
        self.keep(Save::of(machine))
    }

    /// Call this before live play, and whenever the timeline may have moved in another way. A
    /// write that the move interrupted is finished.
    pub fn look(&mut self, timeline: &mut Timeline) -> Option<Finished> {
        let earlier = std::mem::replace(&mut self.seen_at, Place::of(timeline));
        let has_changed = refresh(&mut self.seen, timeline.machine());
        if !has_changed && self.seen_at == earlier {
            return None;
        }
        let finished = self.finish_write(timeline.machine());

        let is_seek = self.seen_at.is_seek_from(earlier, timeline);
        if !is_seek {
            let kept_time = self.kept.footer.map(|footer| footer.time);
            self.has_foreign_clock = timeline.machine().cartridge_clock() != kept_time;
        }
        self.departure = match self.departure {
            _ if self.seen == self.kept.ram => None,
            None | Some(Reason::Rewind) if is_seek => Some(Reason::Rewind),
            _ => Some(Reason::LoadedState),
        };
        finished
    }

    /// Lets a spare copy of the game finish the write that is under way, if any.
    pub fn finish_write(&mut self, machine: &Machine) -> Option<Finished> {
        let (writing, snapshot) = self.writing.take()?;
        let mut spare = machine.clone();
        spare.restore(&snapshot).ok()?;
        self.keep(run_to_rest(spare, writing))
    }

    /// The newest whole save with the clock as it is now, unless the timeline has left that save.
    pub fn with_present_clock(&self, machine: &Machine) -> Option<Save> {
        (self.departure.is_none() && !self.has_foreign_clock).then(|| Save {
            ram: self.kept.ram.clone(),
            ..Save::of(machine)
        })
    }

    /// Notes that `save` has replaced the newest one from outside the game.
    pub fn replace(&mut self, save: Save) {
        self.kept = save;
        self.writing = None;
    }

    fn keep(&mut self, save: Save) -> Option<Finished> {
        let reason = self.departure.take().unwrap_or(Reason::Routine);
        let is_new = save.ram != self.kept.ram;
        self.kept = save;
        self.has_foreign_clock = false;
        is_new.then(|| Finished {
            save: self.kept.clone(),
            reason,
        })
    }
}

/// Brings `seen` up to date, and tells whether it was not.
fn refresh(seen: &mut Vec<u8>, machine: &Machine) -> bool {
    let has_changed = seen != machine.cartridge_ram();
    if has_changed {
        machine.cartridge_ram().clone_into(seen);
    }
    has_changed
}

/// The save once the write has ended. If it never does, the save at the first moment when the RAM
/// is locked, or else at the start. Its clock is always that of the start.
fn run_to_rest(mut machine: Machine, mut writing: Writing) -> Save {
    machine.set_output(Output::NONE);
    let at_start = Save::of(&machine);
    let mut seen = at_start.ram.clone();
    let mut first_locked = None;
    for _ in 0..LONGEST_SAVE_FRAMES {
        if writing.has_ended(&machine) {
            return Save {
                ram: seen,
                ..at_start
            };
        }
        if first_locked.is_none() && !machine.is_cartridge_ram_enabled() {
            first_locked = Some(seen.clone());
        }
        machine.run_until(machine.clock() + DOTS_PER_FRAME);
        if refresh(&mut seen, &machine) {
            writing.last_change = machine.clock();
        }
    }
    Save {
        ram: first_locked.unwrap_or(at_start.ram),
        ..at_start
    }
}
