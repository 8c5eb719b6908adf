//! What the window offers to its features.

use std::collections::VecDeque;
use std::path::PathBuf;

use egui::{Rect, Vec2};

use super::action::Action;
use super::emulation::{Outlets, Remote, Session, Shown, Status};
use super::feature::Companion;
use super::folders::Folders;
use super::game::Game;
use super::input::{Chord, PadControl};
use super::mail::{Published, Reply, Waker};
use super::messages::Messages;
use super::settings::Settings;
use super::ui::{self, Chooser, Purpose};
use super::video::{colour, screen};
use crate::files::writer::Writer;
use crate::machine::Picture;
use crate::machine::picture::{HEIGHT, WIDTH};

/// What a feature has asked for, and all features must hear of.
pub enum Request {
    Perform(Action),
    Open(PathBuf),
    Start(Box<Game>),
}

/// The next key or gamepad control, while the player is choosing one.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Listening {
    #[default]
    No,
    For(Action),
    HeardKey(Chord),
    HeardPad(PadControl),
}

/// What features want of the window, and what they know of it.
#[derive(Default)]
pub struct WindowState {
    pub fullscreen: bool,
    /// In points.
    pub least_size: Option<Vec2>,
    pub closing: bool,
    /// The last input came from a gamepad, which cannot work a system dialog.
    pub gamepad_in_use: bool,
}

/// What has been put on the screen so far in this painting.
#[derive(Default)]
pub struct Stage {
    pub taken: bool,
    pub has_dialog: bool,
    pub has_progress: bool,
}

pub struct Shell {
    pub game: Game,
    pub status: Status,
    pub shown: Published<Shown>,
    /// Saved whenever it changes.
    pub settings: Settings,
    pub folders: Folders,
    pub messages: Messages,
    /// Flushed before the program ends.
    pub writer: Writer,
    pub waker: Waker,
    pub window: WindowState,
    pub listening: Listening,
    /// Where the game was last drawn.
    pub game_rect: Rect,
    pub(super) picture_size: Vec2,
    pub(super) stage: Stage,
    pub(super) requests: VecDeque<Request>,
    pub(super) remote: Remote,
    pub(super) chooser: Chooser,
}

impl Shell {
    pub fn new(settings: Settings, folders: Folders, outlets: Outlets, remote: Remote) -> Shell {
        let Outlets {
            shown,
            messages,
            waker,
            ..
        } = outlets;
        Shell {
            game: Game::bundled(),
            status: Status::default(),
            shown,
            settings,
            folders,
            messages,
            writer: Writer::spawn(),
            waker,
            window: WindowState::default(),
            listening: Listening::No,
            game_rect: Rect::ZERO,
            picture_size: Vec2::new(WIDTH as f32, HEIGHT as f32),
            stage: Stage::default(),
            requests: VecDeque::new(),
            remote,
            chooser: Chooser::default(),
        }
    }

    /// Runs a job on the emulation thread. Jobs run in order, between frames.
    pub fn run(&self, job: impl FnOnce(&mut Session) + Send + 'static) {
        self.remote.send(|runner| job(&mut runner.session));
    }

    /// As [`Shell::run`], for a job with a result.
    pub fn ask<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Session) -> T + Send + 'static,
    ) -> Reply<T> {
        let (answer, reply) = Reply::expect(&self.waker);
        self.run(|session| answer.send(job(session)));
        reply
    }

    /// As [`Shell::ask`], with the open game's companion of type `C`.
    pub fn with<C: Companion, T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut C, &mut Session) -> T + Send + 'static,
    ) -> Reply<T> {
        let (answer, reply) = Reply::expect(&self.waker);
        self.remote.send(|runner| {
            runner.with(|companion, session| answer.send(job(companion, session)));
        });
        reply
    }

    /// Runs a job that waits for the disk, after those already queued.
    pub fn on_disk<T: Send + 'static>(&self, job: impl FnOnce() -> T + Send + 'static) -> Reply<T> {
        let (answer, reply) = Reply::expect(&self.waker);
        self.writer.run(|| answer.send(job()));
        reply
    }

    pub fn published<T>(&self) -> Published<T> {
        Published::new(&self.waker)
    }

    pub fn set_paused(&self, paused: bool) {
        self.run(move |session| session.paused = paused);
    }

    pub fn perform(&mut self, action: Action) {
        self.requests.push_back(Request::Perform(action));
    }

    /// Opens a file of any kind, as if it had been dropped on the window.
    pub fn open(&mut self, path: impl Into<PathBuf>) {
        self.requests.push_back(Request::Open(path.into()));
    }

    pub fn start(&mut self, game: Game) {
        self.requests.push_back(Request::Start(Box::new(game)));
    }

    /// The name of the action's key, or of its gamepad button for a player who is using one.
    pub fn key_hint(&self, action: Action) -> String {
        if self.window.gamepad_in_use {
            self.settings.gamepad.hint(action)
        } else {
            self.settings.keys.hint(action)
        }
    }

    /// Asks for a file to read. If the player cancels, the reply never comes.
    pub fn choose_to_open(&mut self, title: &str, extensions: &[&str]) -> Reply<PathBuf> {
        let extensions = extensions
            .iter()
            .map(|&extension| extension.to_owned())
            .collect();
        self.choose(title, Purpose::Open { extensions })
    }

    /// Asks for a file to write. The player has agreed to replace it, if it exists.
    pub fn choose_to_save(&mut self, title: &str, suggested_name: &str) -> Reply<PathBuf> {
        self.choose(
            title,
            Purpose::Save {
                name: suggested_name.to_owned(),
            },
        )
    }

    fn choose(&mut self, title: &str, purpose: Purpose) -> Reply<PathBuf> {
        let WindowState {
            fullscreen,
            gamepad_in_use,
            ..
        } = self.window;
        let use_system = self.settings.window.system_file_dialogs && !fullscreen && !gamepad_in_use;
        let near = self.game.path.as_deref();
        self.chooser
            .ask(title, purpose, near, use_system, &self.waker)
    }

    /// Shows a dialog, and returns whether it is still open. The game waits meanwhile.
    pub fn dialog(
        &mut self,
        ctx: &egui::Context,
        title: &str,
        contents: impl FnOnce(&mut egui::Ui, &mut Shell),
    ) -> bool {
        self.stage.has_dialog = true;
        ui::dialog(ctx, title, |ui| contents(ui, self))
    }

    /// A picture in the player's colours. Keep the handle for as long as it is shown.
    pub fn texture(&self, ctx: &egui::Context, picture: &Picture) -> egui::TextureHandle {
        let image = colour::image(picture, &self.settings.picture);
        let options = egui::TextureOptions {
            minification: egui::TextureFilter::Linear,
            ..egui::TextureOptions::NEAREST
        };
        ctx.load_texture("picture", image, options)
    }

    /// Draws the live game as large as fits in the rest of `ui`.
    pub fn show_game(&mut self, ui: &mut egui::Ui) -> egui::Response {
        let look = &self.settings.picture;
        let space = ui.available_rect_before_wrap();
        self.game_rect = screen::fit(
            space,
            self.picture_size,
            ui.pixels_per_point(),
            look.integer_scaling,
        );
        ui.painter()
            .add(screen::shape(self.game_rect, look.lcd_grid));
        ui.allocate_rect(self.game_rect, egui::Sense::CLICK)
    }

    /// Says that the caller fills the centre of the window, in this painting.
    pub fn take_stage(&mut self) {
        self.stage.taken = true;
    }

    pub fn stage_taken(&self) -> bool {
        self.stage.taken
    }

    /// Makes the window at least so large, until [`Shell::restore_window`].
    pub fn grow_window(&mut self, size: Vec2) {
        self.window.least_size = Some(size);
    }

    pub fn restore_window(&mut self) {
        self.window.least_size = None;
    }
}
