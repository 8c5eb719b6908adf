//! Keeping the battery save on disk during play, without ever waiting for the disk.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::{EXTENSIONS, Finished, Notice, Reason, Save, Store, Watch, read_file};
use crate::files::writer::Writer;
use crate::files::{FileError, InFile, disk, rom};
use crate::machine::{Input, Machine};
use crate::timeline::{MarkKind, Timeline};

/// Seconds until a write that failed is tried again.
const RETRY_SECONDS: u64 = 5;

/// The `.sav` beside a ROM, or RetroArch's `.srm` if that is the newer or the only one.
pub fn path_beside(rom: &Path) -> PathBuf {
    let [sav, srm] = EXTENSIONS.map(|extension| rom::beside(rom, extension));
    if disk::modified(&srm) > disk::modified(&sav) {
        srm
    } else {
        sav
    }
}

/// News from the writer's thread.
#[derive(Debug)]
pub enum Report {
    Written,
    Failed(FileError),
    Notice(Notice),
}

/// What the writer's thread works on.
struct Desk {
    store: Store,
    /// A save that has not reached the disk, for now.
    unwritten: Option<(Vec<u8>, Reason)>,
    report: Box<dyn Fn(Report) + Send>,
}

impl Desk {
    fn accept(&mut self, bytes: Vec<u8>, reason: Reason) {
        // After a failed write, the file is still the one that the earlier reason was about.
        let earlier = self.unwritten.take().map(|(_, reason)| reason);
        let reason = earlier
            .filter(|&earlier| earlier != Reason::Routine)
            .unwrap_or(reason);
        self.unwritten = Some((bytes, reason));
        self.write();
    }

    fn write(&mut self) {
        let Some((bytes, reason)) = &self.unwritten else {
            return;
        };
        let result = self.store.write(bytes, *reason);
        self.conclude(result);
    }

    /// There will be no later try, so any place is better than none.
    fn write_at_last(&mut self) {
        self.write();
        if let Some((bytes, reason)) = &self.unwritten {
            let result = self.store.write_to_fallback(bytes, *reason);
            self.conclude(result);
        }
    }

    fn conclude(&mut self, result: Result<(), FileError>) {
        self.unwritten.take_if(|_| result.is_ok());
        (self.report)(result.map_or_else(Report::Failed, |()| Report::Written));
        self.report_notices();
    }

    fn write_clock(&mut self, bytes: &[u8]) {
        if self.unwritten.is_none()
            && let Err(error) = self.store.write_clock(bytes)
        {
            (self.report)(Report::Failed(error));
        }
        self.report_notices();
    }

    fn report_notices(&mut self) {
        let notices = self.store.take_notices().into_iter();
        notices.map(Report::Notice).for_each(&self.report);
    }
}

/// One game's battery. Each `now` is the wall clock, in seconds since 1970.
pub struct Keeper {
    watch: Watch,
    desk: Arc<Mutex<Desk>>,
    writer: Writer,
    last_retry: u64,
}

impl Keeper {
    /// Puts the store's save into a machine that has just been switched on.
    pub fn new(
        machine: &mut Machine,
        store: Store,
        now: u64,
        report: impl Fn(Report) + Send + 'static,
    ) -> Keeper {
        if let Some(save) = store.save(machine.rom().header()) {
            save.install(machine, Some(now));
        }
        let mut desk = Desk {
            store,
            unwritten: None,
            report: Box::new(report),
        };
        desk.report_notices();
        Keeper {
            watch: Watch::new(machine),
            desk: Arc::new(Mutex::new(desk)),
            writer: Writer::spawn(),
            last_retry: now,
        }
    }

    /// Call this after each frame of live play.
    pub fn played(&mut self, timeline: &mut Timeline, now: u64) {
        if let Some(finished) = self.watch.played(timeline) {
            timeline.add_mark(MarkKind::Saved, "");
            self.write(Some(finished), now);
        }
    }

    /// Call this before each frame of live play, and after anything else that moves the timeline.
    pub fn look(&mut self, timeline: &mut Timeline, now: u64) {
        let finished = self.watch.look(timeline);
        self.write(finished, now);
        if now.abs_diff(self.last_retry) >= RETRY_SECONDS {
            self.last_retry = now;
            self.at_desk(Desk::write);
        }
    }

    /// Call this when play stops for a while, so that a save under way does not wait for it.
    pub fn rest(&mut self, timeline: &mut Timeline, now: u64) {
        self.look(timeline, now);
        let finished = self.watch.finish_write(timeline.machine());
        self.write(finished, now);
    }

    /// Makes an earlier version the save, and restarts the game with it. The restart is an event
    /// on the timeline, and the save that it replaces becomes a version.
    pub fn restore(
        &mut self,
        version: &Path,
        timeline: &mut Timeline,
        now: u64,
    ) -> Result<(), FileError> {
        let bytes = read_file(version)?.ok_or_else(|| FileError::new(version, "it is gone"))?;
        self.rest(timeline, now);

        let mut machine = timeline.machine().clone();
        Save::decode(&bytes, machine.rom().header()).install(&mut machine, Some(now));
        machine.apply(&Input::Reset);
        timeline.load(&mut machine).in_file(version)?;

        let save = Save::of(&machine);
        self.watch.replace(save.clone());
        self.write(
            Some(Finished {
                save,
                reason: Reason::Restore,
            }),
            now,
        );
        Ok(())
    }

    /// Writes what is left, and waits for the disk.
    pub fn close(&mut self, timeline: &mut Timeline, now: u64) {
        self.rest(timeline, now);
        self.at_desk(Desk::write_at_last);
        let save = self.watch.with_present_clock(timeline.machine());
        if let Some(save) = save.filter(|save| save.footer.is_some()) {
            self.at_desk(move |desk| desk.write_clock(&save.encode(now)));
        }
        self.writer.flush();
    }

    #[cfg(test)]
    pub fn flush(&self) {
        self.writer.flush();
    }

    fn write(&self, finished: Option<Finished>, now: u64) {
        if let Some(Finished { save, reason }) = finished {
            self.at_desk(move |desk| desk.accept(save.encode(now), reason));
        }
    }

    fn at_desk(&self, work: impl FnOnce(&mut Desk) + Send + 'static) {
        let desk = Arc::clone(&self.desk);
        let job = move || work(&mut desk.lock().unwrap_or_else(PoisonError::into_inner));
        self.writer.run(job);
    }
}
