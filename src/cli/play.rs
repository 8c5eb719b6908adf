//! What every command that plays has in common: its flags, its start and its end.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint, value_parser};

use super::output::complain;
use super::paths::{NamedFile, check_distinct};
use super::resume::Resumed;
use crate::files::battery::Recorder;
use crate::files::disk::MIB;
use crate::files::script::Script;
use crate::files::{FileError, disk, rom, state};
use crate::machine::{Machine, Model};
use crate::timeline::{DEFAULT_BUDGET, LARGEST_BUDGET_MIB, Timeline};

#[derive(Clone, Copy, ValueEnum)]
enum ModelChoice {
    /// cgb where the game supports it, else dmg
    Auto,
    /// Game Boy
    Dmg,
    /// Game Boy Color
    Cgb,
    /// Super Game Boy
    Sgb,
}

#[derive(Args)]
pub struct PlayOptions {
    /// The console [default: auto]
    #[arg(long, ignore_case = true)]
    model: Option<ModelChoice>,

    /// Start through a boot ROM of your own
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub boot_rom: Option<PathBuf>,

    /// Play an input script, with lines such as "420 right+a"
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub input: Option<PathBuf>,

    /// Start from a save state, Yesterboy's or BESS
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub load_state: Option<PathBuf>,

    /// The battery save: read if it exists, written at the end
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub battery: Option<PathBuf>,

    /// The most memory for the history; 0 turns it off [default: 64]
    #[arg(long, value_name = "MIB", value_parser = value_parser!(u64).range(..=LARGEST_BUDGET_MIB))]
    pub rewind_budget: Option<u64>,

    /// The history: go on from its end if it exists, and write it at the end
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub history: Option<PathBuf>,
}

impl PlayOptions {
    /// The model that was asked for by name.
    pub fn model(&self) -> Option<Model> {
        match self.model? {
            ModelChoice::Auto => None,
            ModelChoice::Dmg => Some(Model::Dmg),
            ModelChoice::Cgb => Some(Model::Cgb),
            ModelChoice::Sgb => Some(Model::Sgb),
        }
    }

    /// The ROM's file, and those that the flags name.
    pub fn files<'a>(&'a self, rom_path: &'a Path) -> Vec<NamedFile<'a>> {
        let files = [
            NamedFile::read("the ROM", Some(rom::file_of(rom_path))),
            NamedFile::read("--boot-rom", self.boot_rom.as_deref()),
            NamedFile::read("--input", self.input.as_deref()),
            NamedFile::read("--load-state", self.load_state.as_deref()),
            NamedFile::written("--battery", self.battery.as_deref()),
            NamedFile::written("--history", self.history.as_deref()),
        ];
        files.into_iter().flatten().collect()
    }

    fn budget(&self) -> usize {
        let bytes = |mib| (mib as usize).saturating_mul(MIB);
        self.rewind_budget.map_or(DEFAULT_BUDGET, bytes)
    }
}

/// A game being played without a window.
pub struct Play {
    pub timeline: Timeline,
    battery: Option<Recorder>,
    history: Option<Resumed>,
}

impl Play {
    /// Reads every file that the flags name. Warnings wait until all of them have opened, so that
    /// a failure is the only line.
    pub fn start(rom_path: &Path, options: &PlayOptions) -> Result<Play, FileError> {
        check_distinct(&options.files(rom_path))?;
        let rom::RomFile { rom, notes, .. } = rom::open(rom_path)?;
        let note = |note| format!("{}: {note}", rom_path.display());
        let mut warnings: Vec<String> = notes.into_iter().map(note).collect();

        let model = options.model().unwrap_or(rom.preferred_model());
        let boot_rom = options.boot_rom.as_deref();
        let boot_rom = boot_rom.map(|path| rom::open_boot_rom(path, model));
        let mut machine = Machine::new(rom, model, boot_rom.transpose()?);
        let battery = match &options.battery {
            Some(path) => open_battery(path, &mut machine, &mut warnings)?,
            None => None,
        };
        if let Some(path) = &options.load_state {
            machine = load_state(path, &machine, options.model())?;
        }

        let script = options.input.as_deref().map(Script::read).transpose()?;
        let mut timeline = Timeline::new(machine, options.budget());
        let resume = |path| Resumed::open(path, options, &mut timeline, &mut warnings);
        let history = options.history.as_deref().map(resume).transpose()?;
        let battery = battery.filter(|_| !history.as_ref().is_some_and(Resumed::is_battery_newer));
        if let Some(script) = script {
            let changes = script.changes.into_iter();
            timeline.set_script(changes.map(|change| (change.at, change.buttons)).collect());
        }

        warnings.into_iter().for_each(warn);
        let mut play = Play {
            timeline,
            battery,
            history,
        };
        if let Some(battery) = &mut play.battery {
            battery.begin(&mut play.timeline);
        }
        Ok(play)
    }

    /// Call this after each frame or command, so that the game's saves are told from seeks.
    pub fn watch_battery(&mut self) {
        if let Some(battery) = &mut self.battery {
            battery.observe(&mut self.timeline);
        }
    }

    /// Writes the files that the shared flags name.
    pub fn write_files(&mut self) -> Result<(), FileError> {
        if let Some(battery) = &mut self.battery {
            let notices = battery.write(&mut self.timeline)?;
            notices.into_iter().for_each(warn);
        }
        let history = self.history.as_ref();
        history.map_or(Ok(()), |history| history.write(&mut self.timeline))
    }
}

/// Refuses a state or a save that the flags name wrongly, as `run` would, before a window opens. A
/// ROM that does not open is left to the window, which may offer a choice.
#[cfg(feature = "desktop")]
pub fn check_starting_files(rom_path: &Path, options: &PlayOptions) -> Result<(), FileError> {
    check_distinct(&options.files(rom_path))?;
    let is_needed = options.load_state.is_some() || options.battery.is_some();
    let Some(Ok(file)) = is_needed.then(|| rom::open(rom_path)) else {
        return Ok(());
    };
    let mut machine = Machine::new(file.rom, Model::Dmg, None);
    if let Some(path) = &options.battery {
        open_battery(path, &mut machine, &mut Vec::new())?;
    }
    if let Some(path) = &options.load_state {
        load_state(path, &machine, options.model())?;
    }
    Ok(())
}

fn warn(warning: impl std::fmt::Display) {
    complain(format_args!("warning: {warning}"));
}

fn open_battery(
    path: &Path,
    machine: &mut Machine,
    warnings: &mut Vec<String>,
) -> Result<Option<Recorder>, FileError> {
    let header = machine.rom().header();
    if header.ram_size == 0 && !header.has_clock {
        let path = path.display();
        warnings.push(format!(
            "{path}: left alone, as the game has nothing to save"
        ));
        return Ok(None);
    }
    disk::check_destination(path)?;
    Recorder::open(path, machine).map(Some)
}

fn load_state(path: &Path, machine: &Machine, model: Option<Model>) -> Result<Machine, FileError> {
    let loaded = state::read(path, machine)?;
    match (loaded.model(), model) {
        (saved, Some(asked)) if saved != asked => Err(FileError::new(
            path,
            format!("the save state is for the model {saved}, not {asked}"),
        )),
        _ => Ok(loaded),
    }
}
