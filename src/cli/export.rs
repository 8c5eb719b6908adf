//! The flags of `run` that export a stretch of the timeline.

use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::output;
use crate::files::{FileError, InFile, export};
use crate::machine::{Frame, Picture};
use crate::timeline::Timeline;

const HISTORY_IS_OFF: &str = "nothing to export, as the history is off";

#[derive(Args)]
pub struct Exports {
    /// Write the pictures up to that moment as a GIF
    #[arg(long, value_name = "FILE.gif", value_hint = ValueHint::FilePath)]
    pub export_gif: Option<PathBuf>,

    /// Write the input up to that moment as a script for --input
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub export_input: Option<PathBuf>,

    /// The frame at which the exports start [default: the oldest]
    #[arg(long, value_name = "N")]
    export_from: Option<u64>,
}

impl Exports {
    pub fn write(&self, timeline: &mut Timeline) -> Result<(), FileError> {
        let to = timeline.position();
        let from = Frame(self.export_from.unwrap_or(0)).start();
        let mut paths = self.export_gif.iter().chain(&self.export_input);
        if let Some(path) = paths.next().filter(|_| from > to) {
            let cause = format!("--export-from is after the last frame, {}", to.frame().0);
            return Err(FileError::new(path, cause));
        }
        if let Some(path) = &self.export_gif {
            let clip = timeline
                .clip(from, to)
                .ok_or(HISTORY_IS_OFF)
                .in_file(path)?;
            let frames = clip.frames_left();
            let progress = output::progress_bar(frames);
            export::write_gif(path, clip, Picture::to_rgb, |share| {
                progress.set_position((share * frames as f32) as u64);
                ControlFlow::Continue(())
            })?;
        }
        if let Some(path) = &self.export_input {
            let excerpt = timeline
                .excerpt(from, to)
                .ok_or(HISTORY_IS_OFF)
                .in_file(path)?;
            if excerpt.is_shortened {
                let path = path.display();
                let frame = excerpt.from.frame().0;
                output::complain(format_args!(
                    "warning: {path}: a script holds only buttons, so it starts at frame {frame}"
                ));
            }
            export::write_input(path, excerpt)?;
        }
        Ok(())
    }
}
