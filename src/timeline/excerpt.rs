//! Stretches of a timeline that stand alone, for export on another thread.

use super::player::Player;
use super::{Event, PICTURE_ONLY, Timeline};
use crate::history::Log;
use crate::machine::time::DOTS_PER_FRAME;
use crate::machine::{Buttons, Cycle, Input, Machine, Picture, Unobserved};

/// The pictures of a stretch, one for each frame, drawn as they are asked for.
pub struct Clip {
    player: Player,
    log: Log,
    next: Cycle,
    last: Cycle,
}

impl Clip {
    pub fn frames_left(&self) -> u64 {
        let dots = self.last.0.checked_sub(self.next.0);
        dots.map_or(0, |dots| dots / DOTS_PER_FRAME + 1)
    }

    fn advance(&mut self, target: Cycle) {
        self.player.replay(&self.log, target, &mut Unobserved);
        self.player.settle(&self.log, &mut Unobserved);
    }
}

impl Iterator for Clip {
    type Item = Picture;

    fn next(&mut self) -> Option<Picture> {
        (self.next <= self.last).then(|| {
            self.advance(self.next);
            self.next = self.next + DOTS_PER_FRAME;
            self.player.machine.picture().clone()
        })
    }
}

/// A stretch in which nothing but the buttons reached the machine.
pub struct Excerpt {
    /// Where on the timeline it starts.
    pub from: Cycle,
    /// Whether that is later than was asked for.
    pub is_shortened: bool,
    pub start: Machine,
    /// The buttons held at the start, and then each change, by the machine's own clock.
    pub changes: Vec<(Cycle, Buttons)>,
    /// The machine's clock at the end.
    pub end: Cycle,
}

impl Timeline {
    /// Returns `None` if the history is off.
    pub fn clip(&mut self, from: Cycle, to: Cycle) -> Option<Clip> {
        let last = to.min(self.end());
        let next = from.min(last).max(self.oldest());
        let start = self.start_for_picture(next)?;
        let mut player = self.spare.clone();
        self.ring.restore(&self.history, &mut player, start)?;
        player.machine.set_output(PICTURE_ONLY);
        let log = self.history.line().log.clone();
        Some(Clip {
            player,
            log,
            next,
            last,
        })
    }

    /// As much of the end of a stretch as the buttons alone explain: it starts after the last
    /// reset, edit or loaded state. Returns `None` if the history is off.
    pub fn excerpt(&mut self, from: Cycle, to: Cycle) -> Option<Excerpt> {
        let to = to.min(self.end());
        let asked = from.min(to).max(self.oldest());
        let mut from = asked;
        let mut changes = Vec::new();
        for (at, bytes) in self.history.line().log.between(asked, to) {
            match Event::decode_input(bytes) {
                Some(Input::Buttons(buttons)) => changes.push((at, buttons)),
                _ => from = at,
            }
        }
        let is_shortened = from > asked;

        let mut clip = self.clip(from, to)?;
        clip.advance(from);
        let from = clip.player.position();
        let start = clip.player.machine;
        let by_clock = |at: Cycle| start.clock() + at.0.saturating_sub(from.0);
        changes.retain(|&(at, _)| at > from);
        changes.insert(0, (from, start.buttons()));
        for (at, _) in &mut changes {
            *at = by_clock(*at);
        }
        Some(Excerpt {
            from,
            is_shortened,
            changes,
            end: by_clock(to),
            start,
        })
    }
}
