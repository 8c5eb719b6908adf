//! The emulation thread. It owns the timeline, keeps its own time, and never waits for the window,
//! the GPU or the disk.

mod motor;
mod pacing;
mod runner;
mod session;

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use std::thread::JoinHandle;

pub use runner::{Options, Runner};
pub use session::{Opening, Session};

use super::feature::Companion;
use super::input::gamepad::Rumble;
use super::mail::{Published, Waker, spawn};
use super::messages::Messages;
use crate::machine::sgb::Border;
use crate::machine::{Cycle, Picture};

/// What the game is doing, for the window to show.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Status {
    pub paused: bool,
    pub rewinding: bool,
    /// The CPU has met an illegal opcode.
    pub locked: bool,
    pub position: Cycle,
    pub oldest: Cycle,
    pub end: Cycle,
    /// As a multiple of the console's, in whichever direction.
    pub speed: f64,
}

impl Status {
    /// Without what changes with each frame.
    fn timeless(self) -> Status {
        Status {
            position: Cycle(0),
            oldest: Cycle(0),
            end: Cycle(0),
            ..self
        }
    }
}

/// The picture to show.
#[derive(PartialEq)]
pub struct Shown {
    pub picture: Picture,
    /// The frame before, if the two are to be blended.
    pub before: Option<Picture>,
    pub border: Option<Border>,
}

/// Where the thread's results go.
#[derive(Clone, Default)]
pub struct Outlets {
    pub shown: Published<Shown>,
    /// Wakes nobody, as it changes with each frame.
    pub status: Published<Status>,
    pub waker: Waker,
    pub messages: Messages,
    pub rumble: Rumble,
}

enum Command {
    Run(Box<dyn FnOnce(&mut Runner) + Send>),
    Stop,
}

/// Sends jobs to the thread. They run in order, between frames.
#[derive(Clone)]
pub struct Remote(mpsc::Sender<Command>);

/// The jobs that wait for the thread to start.
pub struct Inbox(mpsc::Receiver<Command>);

impl Remote {
    pub fn new() -> (Remote, Inbox) {
        let (sender, receiver) = mpsc::channel();
        (Remote(sender), Inbox(receiver))
    }

    pub fn send(&self, job: impl FnOnce(&mut Runner) + Send + 'static) {
        // The thread is gone only after a panic, which `Emulator::has_crashed` reports.
        self.0.send(Command::Run(Box::new(job))).ok();
    }
}

/// The running thread. Dropping it, in a panic too, waits until the game's files are written.
pub struct Emulator {
    remote: Remote,
    thread: Option<JoinHandle<()>>,
    /// Disconnects just before the thread's last act, which is to wake the window.
    alive: mpsc::Receiver<()>,
}

impl Emulator {
    pub fn start(remote: Remote, inbox: Inbox, opening: Opening, outlets: Outlets) -> Emulator {
        let (life, alive) = mpsc::channel();
        let run = move || {
            let waker = outlets.waker.clone();
            survive(|| {
                let mut runner = Runner::new(opening, outlets);
                survive(|| serve(&mut runner, &inbox));
                runner.close();
            });
            drop(life);
            waker.wake();
        };
        Emulator {
            remote,
            thread: Some(spawn("emulation", run)),
            alive,
        }
    }

    pub fn has_crashed(&self) -> bool {
        self.alive.try_recv() == Err(mpsc::TryRecvError::Disconnected)
    }
}

impl Drop for Emulator {
    fn drop(&mut self) {
        self.remote.0.send(Command::Stop).ok();
        self.thread.take().map(JoinHandle::join);
    }
}

fn serve(runner: &mut Runner, inbox: &Inbox) {
    // Enough for any burst, and too few for a flood of jobs to hold up a frame for ever.
    const MOST_JOBS_AT_ONCE: usize = 64;
    loop {
        let first = inbox.0.recv_timeout(runner.turn()).ok();
        for command in first
            .into_iter()
            .chain(inbox.0.try_iter().take(MOST_JOBS_AT_ONCE))
        {
            match command {
                Command::Run(job) => job(runner),
                Command::Stop => return,
            }
        }
    }
}

/// Goes on after a panic, which the panic hook has already printed.
fn survive(work: impl FnOnce()) {
    catch_unwind(AssertUnwindSafe(work)).ok();
}

fn find<C: Companion>(companions: &mut [Box<dyn Companion>]) -> Option<&mut C> {
    companions
        .iter_mut()
        .find_map(|companion| (&mut **companion as &mut dyn Any).downcast_mut())
}
