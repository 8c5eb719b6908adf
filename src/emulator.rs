//! The library's face: one game, with its history.

use std::path::Path;

use crate::files::history_file::{self, BatteryStamp, HistoryFile};
use crate::files::{InFile, rom, state};
use crate::machine::cartridge::Rom;
use crate::machine::{Buttons, Frame, Machine, Model, Picture};
use crate::timeline::{DEFAULT_BUDGET, Timeline};

/// Why a game or a history could not be used. It displays as one line that names the cause.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Box<dyn std::error::Error + Send + Sync>);

impl Error {
    fn new(cause: impl std::error::Error + Send + Sync + 'static) -> Error {
        Error(Box::new(cause))
    }
}

/// A console with a game in it, and everything that has happened since power-on.
///
/// It reads no clock, so the same calls always give the same result. Frames count from power-on,
/// and there are 59.73 in a second.
pub struct Emulator {
    timeline: Timeline,
    sound: Vec<[i16; 2]>,
}

impl Emulator {
    /// Switches on with a ROM image. Without a `model`, the game's header chooses.
    pub fn new(rom: Vec<u8>, model: Option<Model>) -> Result<Emulator, Error> {
        Ok(Emulator::power_on(
            Rom::new(rom).map_err(Error::new)?,
            model,
        ))
    }

    /// Like [`Emulator::new`], from a file: plain or in an archive, and with its patch if one lies
    /// beside it.
    pub fn open(path: impl AsRef<Path>, model: Option<Model>) -> Result<Emulator, Error> {
        let file = rom::open(path.as_ref()).map_err(Error::new)?;
        Ok(Emulator::power_on(file.rom, model))
    }

    fn power_on(rom: Rom, model: Option<Model>) -> Emulator {
        let model = model.unwrap_or(rom.preferred_model());
        Emulator {
            timeline: Timeline::new(Machine::new(rom, model, None), DEFAULT_BUDGET),
            sound: Vec::new(),
        }
    }

    /// Plays one frame with these buttons held. In the past, this replaces the future.
    pub fn run_frame(&mut self, buttons: Buttons) {
        self.timeline.resume();
        self.timeline.set_buttons(buttons);
        self.timeline.run_frame();
        self.sound.clear();
        self.timeline.machine().take_sound(&mut self.sound);
    }

    /// Goes to the start of any frame in [`Emulator::reach`], or to the nearer end of it. The
    /// buttons that were held for that frame are already down. Seeking destroys nothing.
    pub fn seek(&mut self, frame: u64) {
        self.timeline.seek(Frame(frame));
        self.sound.clear();
    }

    /// The frame that is played next.
    pub fn frame(&self) -> u64 {
        self.timeline.position().frame().0
    }

    /// The frames that a seek can go to.
    pub fn reach(&self) -> std::ops::RangeInclusive<u64> {
        self.timeline.oldest().frame().0..=self.timeline.end().frame().0
    }

    /// The last finished picture.
    pub fn picture(&mut self) -> &Picture {
        self.timeline.machine().picture()
    }

    /// The sound of the frame just played: left and right, at 48 kHz.
    pub fn sound(&self) -> &[[i16; 2]] {
        &self.sound
    }

    /// Reads the console's memory, with no effect on it.
    pub fn peek(&mut self, address: u16) -> u8 {
        self.timeline.machine().peek(address)
    }

    /// Equal exactly when the consoles' whole states are. It can differ between releases.
    pub fn state_hash(&mut self) -> String {
        state::hash(self.timeline.machine())
    }

    /// The bytes that the history takes now.
    pub fn history_size(&self) -> usize {
        self.timeline.usage().used
    }

    /// Sets the most bytes that the history may take: 64 MiB at first, and 0 to turn it off. A
    /// smaller budget makes far seeks slower, and shortens the reach only as a last resort.
    pub fn set_history_budget(&mut self, bytes: usize) {
        self.timeline.set_budget(bytes);
    }

    /// Writes the history to a file, which `yesterboy --history` opens too.
    pub fn save_history(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let no_battery = BatteryStamp::default();
        history_file::write(path.as_ref(), &mut self.timeline, no_battery).map_err(Error::new)
    }

    /// Replaces the history with a file's, and goes to where that was left. On an error nothing
    /// has changed.
    pub fn load_history(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, budget) = (path.as_ref(), self.timeline.usage().budget);
        let file = HistoryFile::read(path).map_err(Error::new)?;
        let timeline = file.into_timeline(self.timeline.machine(), budget);
        self.timeline = timeline.in_file(path).map_err(Error::new)?;
        self.sound.clear();
        Ok(())
    }
}

impl std::fmt::Debug for Emulator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Emulator");
        fields.field("frame", &self.frame()).finish_non_exhaustive()
    }
}
