//! The battery of a command that never looks at the wall clock, and writes only at its end.

use std::path::Path;

use super::{Notice, Reason, Save, Store, Watch};
use crate::files::FileError;
use crate::machine::{Cycle, Machine};
use crate::timeline::{MarkKind, Timeline};

/// What tells live play from the other ways in which a timeline moves.
#[derive(Clone, Copy, Default)]
struct Extent {
    end: Cycle,
    /// The position less the machine's clock, which only a loaded state or a seek past one changes.
    offset: u64,
    latest_branch: Option<u32>,
}

impl Extent {
    fn of(timeline: &mut Timeline) -> Extent {
        Extent {
            end: timeline.end(),
            offset: timeline
                .position()
                .0
                .wrapping_sub(timeline.machine().clock().0),
            latest_branch: timeline.latest_branch(),
        }
    }

    fn grew_by_play_from(self, earlier: Extent) -> bool {
        self.end > earlier.end
            && (self.offset, self.latest_branch) == (earlier.offset, earlier.latest_branch)
    }
}

pub struct Recorder {
    store: Store,
    watch: Watch,
    extent: Extent,
    /// The last save that the game finished.
    newest: Option<Save>,
}

impl Recorder {
    /// Puts the save, if there is one, into a machine that has just been switched on.
    pub fn open(path: &Path, machine: &mut Machine) -> Result<Recorder, FileError> {
        let store = Store::open(path.to_owned())?;
        if let Some(save) = store.save(machine.rom().header()) {
            save.install(machine, None);
        }
        Ok(Recorder {
            store,
            watch: Watch::new(machine),
            extent: Extent::default(),
            newest: None,
        })
    }

    /// Call this once the timeline is where play starts.
    pub fn begin(&mut self, timeline: &mut Timeline) {
        self.extent = Extent::of(timeline);
        self.observe(timeline);
    }

    /// Call this after each stretch of play, and after each move of any other kind.
    pub fn observe(&mut self, timeline: &mut Timeline) {
        let earlier = std::mem::replace(&mut self.extent, Extent::of(timeline));
        let finished = if self.extent.grew_by_play_from(earlier) {
            let finished = self.watch.played(timeline);
            finished.inspect(|_| timeline.add_mark(MarkKind::Saved, ""))
        } else {
            self.watch.look(timeline)
        };
        if let Some(finished) = finished {
            self.newest = Some(finished.save);
        }
    }

    /// Writes the last whole save. Its clock keeps the date that the file had.
    pub fn write(&mut self, timeline: &mut Timeline) -> Result<Vec<Notice>, FileError> {
        self.observe(timeline);
        let machine = timeline.machine();
        self.watch.finish_write(machine);
        let header = machine.rom().header();
        let stored = self.store.save(header);
        let save = (self.watch.with_present_clock(machine))
            .or(self.newest.take())
            .or_else(|| stored.is_none().then(|| Save::of(machine)));
        let unix_time = stored.as_ref().map_or(0, Save::unix_time);
        if let Some(file) = save.map(|save| save.encode(unix_time))
            && !self.store.holds(&file, header)
        {
            self.store.write(&file, Reason::Routine)?;
        }
        Ok(self.store.take_notices())
    }
}
