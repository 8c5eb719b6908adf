//! Saving during play: a take in one frame, a bounded drain in those that follow, and all disk
//! work on another thread.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread;

use super::store::Store;
use super::{BatteryStamp, Label};
use crate::files::{FileError, InFile};
use crate::history::arena::{Block, Extent};
use crate::timeline::{Take, Timeline};

const BLOCKS_PER_FRAME: usize = 8;

/// Saves one timeline to one path, again and again.
pub struct Saver {
    path: PathBuf,
    /// Where the battery save may be.
    battery: Vec<PathBuf>,
    /// The file of the last save, if the next may add to it.
    store: Option<Store>,
    save: Option<Save>,
}

struct Save {
    /// Open during the drain. Sending `None` tells the thread that it has every block.
    blocks: Option<Sender<Option<Vec<Block>>>>,
    outcome: Receiver<io::Result<Option<Store>>>,
}

impl Saver {
    pub fn new(path: PathBuf, battery: Vec<PathBuf>) -> Saver {
        Saver {
            path,
            battery,
            store: None,
            save: None,
        }
    }

    pub fn is_saving(&self) -> bool {
        self.save.is_some()
    }

    /// Starts to save the timeline as it is now, unless a save is under way or the history is off.
    /// A file that has grown past `cap` bytes is written anew, without its stale pieces.
    pub fn begin(&mut self, timeline: &mut Timeline, unix_time: Option<u64>, cap: u64) {
        if self.is_saving() {
            return;
        }
        self.store.take_if(|store| store.size() > cap);
        let extent = match self.store {
            Some(_) => Extent::Changes,
            None => Extent::Everything,
        };
        let Some(take) = timeline.take(extent) else {
            return;
        };
        let path = self.path.clone();
        let battery = self.battery.clone();
        let store = self.store.take();
        let label = Label::of(timeline);
        let (blocks, drained) = mpsc::channel();
        let (report, outcome) = mpsc::channel();
        thread::spawn(move || {
            let battery = BatteryStamp::of(&battery);
            let label = Label {
                unix_time,
                battery,
                ..label
            };
            // Nobody listens if the saver has been dropped.
            let _ = report.send(write(&path, store, &drained, &label, &take));
        });
        let blocks = Some(blocks);
        self.save = Some(Save { blocks, outcome });
    }

    /// Does one frame's share of a save, and never waits. Returns the outcome when one has ended.
    pub fn pump(&mut self, timeline: &mut Timeline) -> Option<Result<(), FileError>> {
        let save = self.save.as_mut()?;
        save.drain(timeline, BLOCKS_PER_FRAME);
        match save.outcome.try_recv() {
            Err(TryRecvError::Empty) => None,
            outcome => Some(self.conclude(outcome.ok())),
        }
    }

    /// Whether [`Saver::pump`] has blocks to hand over, and is not just waiting for the disk.
    pub fn is_draining(&self) -> bool {
        self.save.as_ref().is_some_and(|save| save.blocks.is_some())
    }

    /// Waits until the save under way, if any, is on the disk.
    pub fn finish(&mut self, timeline: &mut Timeline) -> Result<(), FileError> {
        let Some(save) = &mut self.save else {
            return Ok(());
        };
        save.drain(timeline, usize::MAX);
        let outcome = save.outcome.recv().ok();
        self.conclude(outcome)
    }

    fn conclude(&mut self, outcome: Option<io::Result<Option<Store>>>) -> Result<(), FileError> {
        self.save = None;
        let outcome = outcome.unwrap_or_else(|| Err(io::Error::other("the save broke off")));
        self.store = outcome.in_file(&self.path)?;
        Ok(())
    }
}

impl Save {
    fn drain(&mut self, timeline: &mut Timeline, limit: usize) {
        // A send fails only if the thread has met an error, which the outcome tells.
        if let Some(blocks) = &self.blocks {
            let _ = blocks.send(Some(timeline.drain(limit)));
        }
        if let Some(blocks) = self.blocks.take_if(|_| timeline.is_drained()) {
            let _ = blocks.send(None);
        }
    }
}

fn write(
    path: &Path,
    store: Option<Store>,
    drained: &Receiver<Option<Vec<Block>>>,
    label: &Label,
    take: &Take,
) -> io::Result<Option<Store>> {
    let mut store = store.map_or_else(|| Store::create(path), Ok)?;
    while let Some(blocks) = drained.recv().map_err(io::Error::other)? {
        store.add(blocks)?;
    }
    store.commit(label, take)?;
    Ok((!store.is_spent(path)).then_some(store))
}
