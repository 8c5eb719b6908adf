//! The battery save's file. Whatever a write replaces is kept.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::{Reason, Save, Versions, read_file};
use crate::files::disk::{self, Replacement};
use crate::files::{FileError, InFile};
use crate::machine::cartridge::Header;

/// Something about the file that the player should know.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Notice {
    #[error("the battery save could not be written beside the game, and is in {}", .0.display())]
    Moved(PathBuf),
    #[error("the battery save had another size; the original is kept as {}", .0.display())]
    Resized(PathBuf),
    #[error("another window also saved this game; its save is among the earlier battery saves")]
    OtherWindow,
    #[error("the save from before the state was loaded is now among the earlier battery saves")]
    Displaced,
    #[error("{} is a clock file of an unknown format, and is left alone", .0.display())]
    UnknownClockFile(PathBuf),
}

pub struct Store {
    path: PathBuf,
    /// Where to write if the folder of `path` is read-only.
    fallback: Option<PathBuf>,
    /// The save that was found there, for as long as it is the newest.
    in_fallback: Option<Vec<u8>>,
    versions: Option<Versions>,
    /// The file as it was last read or written from here.
    on_disk: Option<Vec<u8>>,
    has_written: bool,
    /// Set from giving up the usual place until a save has reached the other one.
    is_moving: bool,
    notices: Vec<Notice>,
}

impl Store {
    /// Reads the save at `path`, if there is one.
    pub fn open(path: PathBuf) -> Result<Store, FileError> {
        let clock_file = Some(path.with_extension("rtc")).filter(|file| file.is_file());
        Ok(Store {
            on_disk: read_file(&path)?,
            path,
            fallback: None,
            in_fallback: None,
            versions: None,
            has_written: false,
            is_moving: false,
            notices: Vec::from_iter(clock_file.map(Notice::UnknownClockFile)),
        })
    }

    /// Reads the newer of the saves at `path` and at `fallback`. The next write tries `path` again.
    pub fn open_with_fallback(path: PathBuf, fallback: PathBuf) -> Result<Store, FileError> {
        let mut store = Store::open(path)?;
        if disk::modified(&fallback) > disk::modified(&store.path) {
            store.in_fallback = read_file(&fallback)?;
            store.notices.push(Notice::Moved(fallback.clone()));
        }
        store.fallback = Some(fallback);
        Ok(store)
    }

    pub fn keeping(self, versions: Versions) -> Store {
        Store {
            versions: Some(versions),
            ..self
        }
    }

    /// What the file held when it was last read or written.
    pub fn save(&self, header: &Header) -> Option<Save> {
        let bytes = self.in_fallback.as_ref().or(self.on_disk.as_ref())?;
        Some(Save::decode(bytes, header))
    }

    /// Whether the file differs from `bytes` in nothing but bits that the cartridge lacks.
    pub fn holds(&self, bytes: &[u8], header: &Header) -> bool {
        self.on_disk.as_ref().is_some_and(|file| {
            file.len() == bytes.len() && Save::decode(file, header) == Save::decode(bytes, header)
        })
    }

    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }

    /// Replaces the file. On failure it is as it was.
    pub fn write(&mut self, bytes: &[u8], reason: Reason) -> Result<(), FileError> {
        let _lock = self.versions.as_ref().and_then(Versions::lock);
        match self.replace(bytes, Some(reason)) {
            Err(error) if self.fallback.is_some() && is_read_only(&error) => {
                self.write_to_fallback(bytes, reason)
            }
            result => result,
        }
    }

    /// Gives up the usual place for the rest of the session, if there is another.
    pub fn write_to_fallback(&mut self, bytes: &[u8], reason: Reason) -> Result<(), FileError> {
        if let Some(fallback) = self.fallback.take() {
            self.is_moving = true;
            self.path = fallback;
            self.on_disk = self.in_fallback.take().or(read_file(&self.path)?);
        }
        self.replace(bytes, Some(reason))
    }

    /// Writes a save that is new in nothing but its clock, unless another window has saved since.
    pub fn write_clock(&mut self, bytes: &[u8]) -> Result<(), FileError> {
        let _lock = self.versions.as_ref().and_then(Versions::lock);
        if self.in_fallback.is_some() || read_file(&self.path)? != self.on_disk {
            return Ok(());
        }
        match self.replace(bytes, None) {
            // The old footer still tells the right time.
            Err(error) if self.fallback.is_some() && is_read_only(&error) => Ok(()),
            result => result,
        }
    }

    fn replace(&mut self, bytes: &[u8], reason: Option<Reason>) -> Result<(), FileError> {
        let old = read_file(&self.path)?;
        if old.as_deref() != Some(bytes) {
            if self.versions.is_some() {
                disk::make_folder_of(&self.path)?;
            }
            // Filling the new file comes first, so that a write which fails drops no version.
            let mut file = Replacement::open(&self.path).in_file(&self.path)?;
            file.write_all(bytes).in_file(&self.path)?;
            if let Some(old) = old.filter(|old| !old.is_empty()) {
                self.keep(&old, bytes.len(), reason)?;
            }
            file.commit().in_file(&self.path)?;
        }
        self.on_disk = Some(bytes.to_vec());
        self.in_fallback = None;
        self.has_written = true;
        if std::mem::take(&mut self.is_moving) {
            self.notices.push(Notice::Moved(self.path.clone()));
        }
        Ok(())
    }

    /// Copies the file that is about to be replaced.
    fn keep(
        &mut self,
        old: &[u8],
        new_size: usize,
        reason: Option<Reason>,
    ) -> Result<(), FileError> {
        if old.len() != new_size {
            let backup = back_up_beside(&self.path, old)?;
            self.notices.push(Notice::Resized(backup));
        }
        let (Some(versions), Some(mut reason)) = (&self.versions, reason) else {
            return Ok(());
        };
        if self.on_disk.as_deref() != Some(old) {
            reason = Reason::OtherWindow;
            self.notices.push(Notice::OtherWindow);
        } else if reason == Reason::LoadedState {
            self.notices.push(Notice::Displaced);
        } else if reason == Reason::Routine && !self.has_written {
            reason = Reason::Opened;
        }
        // A data folder that is full must not keep the game from saving.
        if versions.keep(&self.path, old, reason).is_err() && reason != Reason::Routine {
            back_up_beside(&self.path, old)?;
        }
        Ok(())
    }
}

fn is_read_only(error: &FileError) -> bool {
    matches!(
        error.io_kind(),
        Some(ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem)
    )
}

/// Copies `game.sav` to `game.sav.bak`, or to `game.sav.2.bak` if that is taken, and so on.
fn back_up_beside(save: &Path, bytes: &[u8]) -> Result<PathBuf, FileError> {
    let mut backup = save.with_added_extension("bak");
    let mut number = 1;
    while backup.exists() && !disk::read(&backup, bytes.len()).is_ok_and(|held| held == bytes) {
        number += 1;
        backup = save.with_added_extension(format!("{number}.bak"));
    }
    disk::write_copy(&backup, bytes, save)?;
    Ok(backup)
}
