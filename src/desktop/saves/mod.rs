//! Save states, battery saves and archives, as the player meets them. What is stored, and when, is
//! decided in `files`.

mod archive;
mod battery;
mod picker;
mod states;

use std::path::PathBuf;

pub use archive::ArchiveChoice;
pub use battery::{Battery, battery_places};
pub use states::States;

use super::game::Game;
use super::mail::Reply;
use super::shell::Shell;

/// Holds a game's slots and its earlier battery saves.
fn game_folder(game: &Game, shell: &Shell) -> PathBuf {
    shell.folders.data.join("saves").join(&game.key)
}

/// Runs a job that waits for the disk, after all that the emulation thread has been asked to write.
fn after_writes<T: Send + 'static>(
    shell: &Shell,
    job: impl FnOnce() -> T + Send + 'static,
) -> Reply<T> {
    let (answer, reply) = Reply::expect(&shell.waker);
    let writer = shell.writer.clone();
    shell.run(move |_| writer.run(move || answer.send(job())));
    reply
}
