//! The debugger's one observer. The machine's run loop is compiled anew for each observer type,
//! so the different ways to watch are [`Job`]s behind this one.

use std::sync::Arc;

use super::breakpoints::{Breakpoints, Trigger};
use super::expression::Scope;
use crate::machine::{Access, Observer, View};
use crate::timeline::{Event, Moment, Offset, Watcher};

const LD_B_B: u8 = 0x40;

/// All times are positions on the timeline.
pub trait Job {
    /// Returns true to stop here.
    fn before_instruction(&mut self, view: &mut View, now: Moment, hit: Option<Hit>) -> bool;

    fn on_interrupt(&mut self, _view: &mut View, _now: Moment, _return_address: u16) {}

    fn on_write(&mut self, _access: Access) {}

    fn on_event(&mut self, _at: Moment, _event: &Event) {}

    /// As [`Observer::took_interest`], apart from hits.
    fn took_interest(&mut self) -> bool {
        true
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hit {
    Breakpoint(u64),
    Watchpoint(u64, Trigger, Access),
    /// `ld b, b`
    InSource,
}

/// Finds the hits of a run. An access is judged before the next instruction, where its
/// watchpoint stops and the condition can see what the access did.
pub struct Alarm {
    pub breakpoints: Arc<Breakpoints>,
    suspects: Vec<(Trigger, Access)>,
}

impl Alarm {
    pub fn new(breakpoints: &Arc<Breakpoints>) -> Alarm {
        Alarm {
            breakpoints: breakpoints.clone(),
            suspects: Vec::new(),
        }
    }

    /// Whether an access still waits to be judged.
    pub fn has_suspects(&self) -> bool {
        !self.suspects.is_empty()
    }

    #[inline]
    fn note(&mut self, trigger: Trigger, access: Access) {
        if self.breakpoints.is_armed(trigger, access.address) {
            self.suspects.push((trigger, access));
        }
    }

    #[inline]
    fn may_ring(&self, pc: u16) -> bool {
        self.has_suspects()
            || self.breakpoints.in_source
            || self.breakpoints.is_armed(Trigger::Execute, pc)
    }

    fn judge(&mut self, view: &mut View, now: Moment) -> Option<Hit> {
        let (breakpoints, pc) = (&self.breakpoints, view.cpu().pc);
        let scope = &mut Scope {
            view,
            now,
            access: None,
        };
        let watched = self.suspects.drain(..).find_map(|(trigger, access)| {
            let id = breakpoints.hit_by_access(trigger, access, scope)?;
            Some(Hit::Watchpoint(id, trigger, access))
        });
        watched
            .or_else(|| {
                breakpoints
                    .hit_by_instruction(pc, scope)
                    .map(Hit::Breakpoint)
            })
            .or_else(|| {
                (breakpoints.in_source && scope.view.opcode() == LD_B_B).then_some(Hit::InSource)
            })
    }
}

pub struct Probe<'a> {
    job: &'a mut dyn Job,
    alarm: Option<&'a mut Alarm>,
    offset: Offset,
    /// Whether the alarm has had to judge since [`Observer::took_interest`].
    has_judged: bool,
}

impl<'a> Probe<'a> {
    pub fn new(job: &'a mut dyn Job, alarm: Option<&'a mut Alarm>) -> Probe<'a> {
        Probe {
            job,
            alarm,
            offset: Offset::default(),
            has_judged: false,
        }
    }

    #[inline]
    fn now(&self, view: &View) -> Moment {
        Moment {
            cycle: self.offset.cycle(view.clock()),
            step: self.offset.step(view.steps()),
        }
    }
}

impl Observer for Probe<'_> {
    fn before_instruction(&mut self, view: &mut View) -> bool {
        let now = self.now(view);
        let alarm = self
            .alarm
            .as_mut()
            .filter(|alarm| alarm.may_ring(view.cpu().pc));
        self.has_judged |= alarm.is_some();
        let hit = alarm.and_then(|alarm| alarm.judge(view, now));
        self.job.before_instruction(view, now, hit)
    }

    fn on_interrupt(&mut self, view: &mut View, return_address: u16) {
        let now = self.now(view);
        self.job.on_interrupt(view, now, return_address);
    }

    fn on_read(&mut self, access: Access) {
        if let Some(alarm) = &mut self.alarm {
            alarm.note(Trigger::Read, access);
        }
    }

    fn on_write(&mut self, mut access: Access) {
        access.clock = self.offset.cycle(access.clock);
        if let Some(alarm) = &mut self.alarm {
            alarm.note(Trigger::Write, access);
            if access.value != access.previous {
                alarm.note(Trigger::Change, access);
            }
        }
        self.job.on_write(access);
    }

    fn took_interest(&mut self) -> bool {
        let will_judge = self
            .alarm
            .as_ref()
            .is_some_and(|alarm| alarm.has_suspects());
        std::mem::take(&mut self.has_judged) | will_judge | self.job.took_interest()
    }
}

impl Watcher for Probe<'_> {
    fn set_offset(&mut self, offset: Offset) {
        self.offset = offset;
    }

    fn on_event(&mut self, at: Moment, event: &Event) {
        self.job.on_event(at, event);
    }
}

/// A job that needs to see instructions and nothing else.
impl<F: FnMut(&mut View, Moment, Option<Hit>) -> bool> Job for F {
    fn before_instruction(&mut self, view: &mut View, now: Moment, hit: Option<Hit>) -> bool {
        self(view, now, hit)
    }
}
