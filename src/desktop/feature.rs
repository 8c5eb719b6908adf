//! How the parts of the app plug into the window and the emulation thread.

use std::any::Any;
use std::path::Path;

use super::action::Action;
use super::emulation::Session;
use super::game::Game;
use super::shell::Shell;
use super::{saves, timeline_bar, ui};
use crate::machine::{Cycle, Machine};

/// Every feature, in the order in which they are shown and asked.
pub fn features(shell: &mut Shell) -> Vec<Box<dyn Feature>> {
    let [resume, timeline_bar] = timeline_bar::features(shell);
    vec![
        Box::new(ui::MenuBar::default()),
        Box::new(saves::Battery::default()),
        Box::new(saves::States::default()),
        Box::new(saves::ArchiveChoice::default()),
        Box::new(super::debugger::DebuggerWindow::new(shell)),
        Box::new(ui::Overlays::new(shell)),
        Box::new(ui::Capture::default()),
        resume,
        timeline_bar,
        Box::new(super::cheats::Cheats::default()),
        Box::new(ui::RecentGames::default()),
        Box::new(ui::SettingsDialog::default()),
        Box::new(ui::Keys::default()),
        Box::new(ui::QuickMenu::default()),
    ]
}

/// A part of the app. It lives on the window thread, for as long as the window does.
pub trait Feature {
    /// A game is being opened. The feature forgets the last one, and may send a companion to the
    /// emulation thread.
    fn companion(&mut self, _game: &Game, _shell: &mut Shell) -> Option<Box<dyn Companion>> {
        None
    }

    /// Every feature sees every action, whether a key, a gamepad or a menu asked for it.
    fn action(&mut self, _action: Action, _shell: &mut Shell) {}

    /// Offers a file that was dropped or chosen. One that no feature takes is opened as a ROM.
    fn open_file(&mut self, _path: &Path, _shell: &mut Shell) -> bool {
        false
    }

    /// Adds panels, areas and dialogs. The game gets the room that the panels leave.
    fn show(&mut self, _ctx: &egui::Context, _shell: &mut Shell) {}
}

/// A feature's half on the emulation thread. It lives for as long as one game is open, and must
/// not wait for the disk but in `power_on`, `opened` and `closing`.
pub trait Companion: Any + Send {
    /// The last game has closed, and this one's history has not begun.
    fn power_on(&mut self, _machine: &mut Machine) {}

    /// The timeline is there, and no frame has run.
    fn opened(&mut self, _session: &mut Session) {}

    /// May run the next frame of live play itself, up to `end`, and returns whether it did.
    fn run_frame(&mut self, _end: Cycle, _session: &mut Session) -> bool {
        false
    }

    /// Follows each frame of live play, and never a rewind, a seek or a run-ahead.
    fn after_frame(&mut self, _session: &mut Session) {}

    /// Follows each frame, rewind step or batch of jobs, and comes once a second in a pause. Long
    /// work is done here in slices: returning true asks for another call at once.
    fn tick(&mut self, _session: &mut Session) -> bool {
        false
    }

    /// The game is closing, perhaps after a panic. Returns when its files are on the disk.
    fn closing(&mut self, _session: &mut Session) {}
}
