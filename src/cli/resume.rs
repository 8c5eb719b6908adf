//! `--history FILE`: going on from a file, and writing it at the end.

use std::path::{Path, PathBuf};

use super::play::PlayOptions;
use crate::files::history_file::{self, BatteryStamp, Found, Label};
use crate::files::{FileError, InFile, disk};
use crate::machine::Machine;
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
        options: &PlayOptions,
        timeline: &mut Timeline,
        warnings: &mut Vec<String>,
    ) -> Result<Resumed, FileError> {
        disk::check_destination(path)?;
        let mut resumed = Resumed {
            path: path.to_owned(),
            battery: Battery::Own(options.battery.clone()),
        };
        let budget = timeline.usage().budget;
        match history_file::open(path, timeline.machine(), budget)? {
            Found::Nothing => {}
            Found::SetAside(notice) => warnings.push(notice),
            Found::History(found, label) => {
                let mut fresh = std::mem::replace(timeline, *found);
                resumed.go_on(timeline, fresh.machine(), &label, options, warnings)?;
            }
        }
        Ok(resumed)
    }

    /// `fresh` is the machine as the flags would have started it without a history.
    fn go_on(
        &mut self,
        timeline: &mut Timeline,
        fresh: &mut Machine,
        label: &Label,
        options: &PlayOptions,
        warnings: &mut Vec<String>,
    ) -> Result<(), FileError> {
        let name = self.path.display();
        timeline.seek(timeline.end());
        if options.load_state.is_some() {
            timeline.load(fresh).in_file(&self.path)?;
        }
        let model = timeline.machine().model();
        if let Some(asked) = options.model().filter(|&asked| asked != model) {
            let cause = format!("the history is for the model {model}, not {asked}");
            return Err(FileError::new(&self.path, cause));
        }
        if timeline.usage().budget == 0 {
            warnings.push(format!(
                "{name}: with no budget, only the last moment is kept"
            ));
        }
        if let Some(save) = &options.battery
            && label.is_behind(options.battery.as_slice(), fresh, timeline.machine())
        {
            let save = save.display();
            warnings.push(format!(
                "{save}: the battery save is newer than the history {name}, and is left as it is"
            ));
            self.battery = Battery::Newer(label.battery);
        }
        Ok(())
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
