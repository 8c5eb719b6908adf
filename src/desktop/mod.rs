//! The window, with its sound and gamepads. It may import `debugger`, `files`, `timeline` and
//! `machine`.
//!
//! The emulation thread (`emulation`) owns the timeline and never waits for another thread. The
//! window thread (`app`, `frontend`) sends it input and jobs, and shows what it publishes. All
//! that goes beyond playing and rewinding is a `Feature`, which works through the `Shell`.

mod action;
mod allocator;
mod app;
mod cheats;
mod debugger;
mod emulation;
mod feature;
mod folders;
mod frontend;
mod game;
mod input;
mod mail;
mod messages;
mod saves;
mod settings;
mod shell;
mod sound;
mod theme;
mod timeline_bar;
mod ui;
mod video;
mod wall_clock;
mod wording;

use std::path::PathBuf;

use crate::files::FileError;
use crate::machine::Model;

pub use app::play;

/// What the command line asks of the first game. Where it is silent, the settings decide.
#[derive(Clone, Debug, Default)]
pub struct Launch {
    /// The bundled game, if there is none.
    pub rom: Option<PathBuf>,
    pub model: Option<Model>,
    pub boot_rom: Option<PathBuf>,
    pub input: Option<PathBuf>,
    pub load_state: Option<PathBuf>,
    pub battery: Option<PathBuf>,
    pub history: Option<PathBuf>,
    pub rewind_budget_mib: Option<u64>,
}

/// Why the window could not open, or could not go on.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("there is no display to open a window on; `yesterboy run` plays without one")]
    NoDisplay,
    #[error("cannot draw in a window ({0}); `yesterboy run` plays without one")]
    NoGraphics(String),
    #[error("there is no home folder to keep settings and saves in")]
    NoHome,
    #[error("the emulator crashed; the battery save and the history were written first")]
    Crashed,
}
