//! Looking at other moments on a spare machine. Nothing here moves the position.

use super::{Event, Moment, PICTURE_ONLY, SPACING, Timeline, Watcher};
use crate::machine::time::DOTS_PER_FRAME;
use crate::machine::{Buttons, Cycle, Input, Machine, Output, PICTURE_LEAD, Picture, Unobserved};

impl Timeline {
    /// Observes the stretch between the first boundaries at or after `from` and `to`, with the
    /// events at its end but not those at its start. Returns true if the watcher stopped it.
    pub fn replay(&mut self, from: Cycle, to: Cycle, watcher: &mut impl Watcher) -> bool {
        let to = to.min(self.end());
        self.send_spare_to(from).is_some() && self.spare.go_to(&self.history, to, watcher)
    }

    /// Observes the events at the start of the history, which no stretch includes.
    pub fn replay_first_events(&mut self, watcher: &mut impl Watcher) {
        let origin = self.origin();
        if self.spare.restore_from(&self.history, origin).is_some() {
            self.spare.settle(&self.history.line().log, watcher);
        }
    }

    fn send_spare_to(&mut self, cycle: Cycle) -> Option<()> {
        let cycle = cycle.min(self.end());
        if !(self.spare.is_on_line && self.spare.has_just_passed(cycle)) {
            self.ring
                .place(&self.history, &mut self.spare, |at| at.cycle <= cycle)?;
        }
        self.spare.go_to(&self.history, cycle, &mut Unobserved);
        Some(())
    }

    /// The latest stored snapshot before `cycle`, from which a replay costs least.
    pub fn snapshot_before(&self, cycle: Cycle) -> Option<Moment> {
        self.history.latest(|at| at.cycle < cycle)
    }

    /// The machine at the nearest snapshot at or before `cycle`, and where that is.
    pub fn glimpse(&mut self, cycle: Cycle) -> (Cycle, &mut Machine) {
        let start = self.ring.latest(&self.history, |at| at.cycle <= cycle);
        let restored = start.and_then(|at| self.ring.restore(&self.history, &mut self.spare, at));
        let player = match restored {
            Some(()) => &mut self.spare,
            None => &mut self.player,
        };
        (player.position(), &mut player.machine)
    }

    /// The picture at `cycle` or, where snapshots are sparse, just after the nearest one before.
    pub fn thumbnail(&mut self, cycle: Cycle) -> Picture {
        let cycle = cycle.min(self.end());
        if self.history.origin().is_none() {
            return self.player.machine.picture().clone();
        }
        let (start, _) = self.glimpse(cycle - PICTURE_LEAD);
        let is_near = cycle <= start + 2 * SPACING;
        let shown = if is_near { cycle } else { start + PICTURE_LEAD };
        let undrawn = shown - PICTURE_LEAD - DOTS_PER_FRAME;
        self.spare.follow(&self.history, undrawn, &mut Unobserved);
        self.spare.machine.set_output(PICTURE_ONLY);
        self.spare.go_to(&self.history, shown, &mut Unobserved);
        let picture = self.spare.machine.picture().clone();
        self.spare.machine.set_output(Output::NONE);
        picture
    }

    /// The picture that many frames on, if the buttons stay as they are.
    pub fn run_ahead(&mut self, frames: u64) -> Picture {
        let mut ahead = self.player.machine.clone();
        ahead.set_output(PICTURE_ONLY);
        ahead.run_until(ahead.clock() + frames * DOTS_PER_FRAME);
        ahead.picture().clone()
    }

    /// The buttons held at `from`, and then each change up to `to`.
    pub fn button_changes(&mut self, from: Cycle, to: Cycle) -> Vec<(Cycle, Buttons)> {
        let (start, machine) = self.glimpse(from);
        let mut changes = vec![(from, machine.buttons())];
        for (at, bytes) in self.history.line().log.between(start, to) {
            match Event::decode_input(bytes) {
                Some(Input::Buttons(buttons)) if at <= from => changes[0].1 = buttons,
                Some(Input::Buttons(buttons)) => changes.push((at, buttons)),
                _ => {}
            }
        }
        changes
    }
}
