//! Long work on a timeline, in slices, so that it can show progress and be interrupted.

use std::ops::Range;

use super::Error;
use super::probe::{Alarm, Job, Probe};
use crate::machine::Cycle;
use crate::machine::time::DOTS_PER_FRAME;
use crate::timeline::{Progress, Target, Timeline};

/// Some milliseconds of work.
pub const SLICE: u64 = 64 * DOTS_PER_FRAME;
const LONGEST_STRETCH: u64 = 4 * SLICE;

/// Hears how much of the work is done, where that is known. It returns false to interrupt.
pub type Monitor<'a> = dyn FnMut(Option<f32>) -> bool + 'a;

pub struct Work<'a> {
    pub timeline: &'a mut Timeline,
    pub monitor: &'a mut Monitor<'a>,
}

impl Work<'_> {
    pub fn report(&mut self, done: Option<f32>) -> Result<(), Error> {
        if (self.monitor)(done) {
            Ok(())
        } else {
            Err(Error::new("interrupted"))
        }
    }

    /// An interrupted seek has not moved.
    pub fn seek(&mut self, target: impl Into<Target>) -> Result<(), Error> {
        let target = target.into();
        self.prepare_seek(target)?;
        self.timeline.seek(target);
        Ok(())
    }

    pub fn prepare_seek(&mut self, target: Target) -> Result<(), Error> {
        while let Progress::Working(done) = self.timeline.prepare_seek(target, SLICE) {
            self.report(Some(done))?;
        }
        Ok(())
    }

    /// Shows a stretch of the past to a job, without moving.
    pub fn replay(
        &mut self,
        stretch: Range<Cycle>,
        job: &mut dyn Job,
        alarm: Option<&mut Alarm>,
    ) -> Result<(), Error> {
        let now = self.timeline.position();
        let whole = (now.0 - self.timeline.oldest().0).max(1) as f32;
        let searched = now.0.saturating_sub(stretch.end.0) as f32;
        let mut probe = Probe::new(job, alarm);
        let mut from = stretch.start;
        while from < stretch.end {
            let done = searched + (from.0 - stretch.start.0) as f32;
            self.report(Some(done / whole))?;
            let to = stretch.end.min(from + SLICE);
            if self.timeline.replay(from, to, &mut probe) {
                break;
            }
            from = to;
        }
        Ok(())
    }

    /// Gives `search` stretches that start at snapshots, from now backward, until it finds something.
    pub fn search_back<T>(
        &mut self,
        mut search: impl FnMut(&mut Self, Range<Cycle>) -> Result<Option<T>, Error>,
    ) -> Result<Option<T>, Error> {
        let now = self.timeline.position();
        let mut end = now;
        while let Some(nearest) = self.timeline.snapshot_before(end) {
            // A restore costs as much as several frames, so a long search takes longer stretches.
            let length = (now.0 - end.0).min(LONGEST_STRETCH);
            let snapshot = self
                .timeline
                .snapshot_before(end - length)
                .unwrap_or(nearest);
            if let Some(found) = search(self, snapshot.cycle..end)? {
                return Ok(Some(found));
            }
            end = snapshot.cycle;
        }
        Ok(None)
    }
}
