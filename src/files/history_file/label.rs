//! What a history file says about itself.

use std::path::PathBuf;

use crate::files::disk::{self, MIB};
use crate::files::field_table::FieldTable;
use crate::machine::{Cycle, Machine, Model};
use crate::timeline::Timeline;

pub const RELEASE: &str = env!("CARGO_PKG_VERSION");

#[derive(Clone, Debug)]
pub struct Label {
    pub rom_hash: [u8; 32],
    pub title: String,
    pub model: Model,
    /// The version of Yesterboy that wrote the file.
    pub release: String,
    /// When the window saved it. The command line never looks at the wall clock.
    pub unix_time: Option<u64>,
    pub position: Cycle,
    /// The battery save that was on disk then.
    pub battery: BatteryStamp,
    pub(super) table: FieldTable,
}

impl Label {
    pub(super) fn of(timeline: &mut Timeline) -> Label {
        Label {
            rom_hash: timeline.rom().hash(),
            title: timeline.rom().header().title.clone(),
            model: timeline.machine().model(),
            release: RELEASE.to_owned(),
            unix_time: None,
            position: timeline.position(),
            battery: BatteryStamp::default(),
            table: FieldTable::current(),
        }
    }

    /// Whether the battery save, which `fresh` has read, has changed since the history was saved,
    /// to something that the `resumed` game lacks.
    pub fn is_behind(&self, battery: &[PathBuf], fresh: &Machine, resumed: &Machine) -> bool {
        let unchanged = [self.battery, BatteryStamp::default()];
        fresh.cartridge_ram() != resumed.cartridge_ram()
            && !unchanged.contains(&BatteryStamp::of(battery))
    }
}

/// A file's size and checksum, which unlike its date survive copying. The default is no file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BatteryStamp(pub(super) u64);

impl BatteryStamp {
    /// `places` are those where the save may be.
    pub fn of(places: &[PathBuf]) -> BatteryStamp {
        let found = places.iter().flat_map(|path| disk::read(path, 2 * MIB));
        let bytes: Vec<u8> = found.flatten().collect();
        BatteryStamp((bytes.len() as u64) << 32 | u64::from(crc32fast::hash(&bytes)))
    }
}
