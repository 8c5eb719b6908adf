//! `--history FILE`: going on from a file, and writing it at the end.

use std::path::{Path, PathBuf};

use super::play::PlayOptions;
use crate::files::history_file::{self, BatteryStamp, Found};
use crate::files::{FileError, InFile, disk};
use crate::timeline::{DEFAULT_BUDGET, Timeline};

pub struct Resumed {
    path: PathBuf,
    battery: Battery,
}

enum Battery {
    /// The file, if any, that this history's game saves to.
    Own(Option<PathBuf>),
    /// The file holds progress that the history lacks. This is how it was when the two agreed.
    Newer(BatteryStamp),
}

impl Resumed {
    /// Replaces a fresh timeline with the file's, if there is one.
    pub fn open(
        path: &Path,
        rom_path: &Path,
        options: &PlayOptions,
        timeline: &mut Timeline,
        warnings: &mut Vec<String>,
    ) -> Result<Resumed, FileError> {
        refuse_inputs(path, rom_path, options)?;
        disk::check_destination(path)?;
        let mut battery = Battery::Own(options.battery.clone());
        let budget = timeline.usage().budget;
        match history_file::open(path, timeline.machine(), budget)? {
            Found::Nothing => {}
            Found::SetAside(notice) => warnings.push(notice),
            Found::History(found, label) => {
                let mut fresh = std::mem::replace(timeline, *found);
                timeline.seek(timeline.end());
                if options.load_state.is_some() {
                    timeline.load(fresh.machine()).in_file(path)?;
                }
                let model = timeline.machine().model();
                if let Some(asked) = options.model().filter(|&asked| asked != model) {
                    let cause = format!("the history is for the model {model}, not {asked}");
                    return Err(FileError::new(path, cause));
                }
                if let Some(save) = &options.battery
                    && label.is_behind(
                        options.battery.as_slice(),
                        fresh.machine(),
                        timeline.machine(),
                    )
                {
                    let (save, path) = (save.display(), path.display());
                    warnings.push(format!(
                        "{save}: the battery save is newer than the history {path}, and is left as it is"
                    ));
                    battery = Battery::Newer(label.battery);
                }
            }
        }
        let path = path.to_owned();
        Ok(Resumed { path, battery })
    }

    pub fn is_battery_newer(&self) -> bool {
        matches!(self.battery, Battery::Newer(_))
    }

    /// Call this after the battery save is written. With the history off, the file holds only the
    /// present.
    pub fn write(&self, timeline: &mut Timeline) -> Result<(), FileError> {
        let stamp = match &self.battery {
            Battery::Own(path) => BatteryStamp::of(path.as_slice()),
            Battery::Newer(stamp) => *stamp,
        };
        let budget = timeline.usage().budget;
        if budget == 0 {
            timeline.set_budget(DEFAULT_BUDGET);
        }
        let written = history_file::write(&self.path, timeline, stamp);
        timeline.set_budget(budget);
        written
    }
}

/// A file that is no history would be set aside, which must not happen to one that is being read.
fn refuse_inputs(path: &Path, rom_path: &Path, options: &PlayOptions) -> Result<(), FileError> {
    let inputs = [
        &options.input,
        &options.boot_rom,
        &options.battery,
        &options.load_state,
    ];
    let mut inputs = inputs
        .into_iter()
        .flatten()
        .map(PathBuf::as_path)
        .chain([rom_path]);
    let real = path.canonicalize().ok();
    match inputs.any(|input| input == path || (real.is_some() && input.canonicalize().ok() == real))
    {
        true => Err(FileError::new(
            path,
            "not a history, as another argument names it too",
        )),
        false => Ok(()),
    }
}
