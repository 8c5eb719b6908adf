//! What the emulation thread does on each turn: play, rewind or rest.

use std::time::{Duration, Instant};

use super::motor::Motor;
use super::pacing::{FRAME_TIME, Pacer, RateControl, Stride, dots_to_next_picture, rewind_gain};
use super::{Opening, Outlets, Session, Shown, Status, find, survive};
use crate::desktop::feature::Companion;
use crate::desktop::input::{Held, press};
use crate::desktop::settings::Settings;
use crate::desktop::sound::Feed;
use crate::machine::mixer::SAMPLE_RATE;
use crate::machine::{Buttons, Picture};

const IDLE_TICK: Duration = Duration::from_secs(1);
/// Sound that is backward or fast is played softer.
const SOFTER: f32 = 0.4;

/// What the window tells the thread, besides the player's input.
#[derive(Clone, PartialEq)]
pub struct Options {
    pub settings: Settings,
    /// A dialog is up, or the window is not there to be played in.
    pub waiting: bool,
    /// The time between two of the display's frames.
    pub refresh: Duration,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            settings: Settings::default(),
            waiting: true,
            refresh: FRAME_TIME,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Motion {
    Still,
    Playing,
    Rewinding { since: Instant },
}

pub struct Runner {
    pub session: Session,
    pub options: Options,
    pub speaker: Option<Feed>,
    companions: Vec<Box<dyn Companion>>,
    outlets: Outlets,
    motion: Motion,
    speed: f64,
    pacer: Pacer,
    rate: RateControl,
    stride: Stride,
    motor: Motor,
}

impl Runner {
    pub(super) fn new(opening: Opening, outlets: Outlets) -> Runner {
        let (session, companions) = Session::open(opening, outlets.messages.clone());
        Runner {
            session,
            options: Options::default(),
            speaker: None,
            companions,
            outlets,
            motion: Motion::Still,
            speed: 1.0,
            pacer: Pacer::default(),
            rate: RateControl::default(),
            stride: Stride::default(),
            motor: Motor::default(),
        }
    }

    /// Closes the game, and opens another.
    pub fn open(&mut self, opening: Opening) {
        self.close();
        let held = self.session.held;
        (self.session, self.companions) = Session::open(opening, self.outlets.messages.clone());
        self.session.held = held;
    }

    pub(super) fn close(&mut self) {
        for mut companion in self.companions.drain(..) {
            // One that panics must not keep the others from saving.
            survive(|| companion.closing(&mut self.session));
        }
    }

    pub fn with<C: Companion, T>(
        &mut self,
        job: impl FnOnce(&mut C, &mut Session) -> T,
    ) -> Option<T> {
        find(&mut self.companions).map(|companion| job(companion, &mut self.session))
    }

    pub fn hold(&mut self, held: Held) {
        if self.motion == Motion::Playing {
            let pressed = Buttons(held.buttons.0 & !self.session.held().0);
            self.session.tapped = press(self.session.tapped, pressed);
        }
        self.session.held = held;
    }

    /// Pauses, one frame on. In the past it follows what was played, unless a button is held.
    pub fn advance_frame(&mut self) {
        if self.session.timeline.is_live() || self.session.held() != Buttons::NONE {
            self.play_frame();
        } else {
            self.session.timeline.run_frame();
            self.session.timeline.machine().take_sound(&mut Vec::new());
        }
        self.session.paused = true;
    }

    /// Does what is due, and returns how long nothing more will be.
    pub(super) fn turn(&mut self) -> Duration {
        let now = Instant::now();
        let wanted = self.wanted_motion(now);
        if std::mem::replace(&mut self.motion, wanted) != wanted {
            self.speed = 1.0;
        }
        match self.motion {
            Motion::Still => self.pacer.rest(),
            _ if !self.pacer.wait(now).is_zero() => {}
            Motion::Playing => self.play(now),
            Motion::Rewinding { since } => self.rewind(now, now - since),
        }
        let mut busy = false;
        for companion in &mut self.companions {
            busy |= companion.tick(&mut self.session);
        }
        let motion = self.wanted_motion(now);
        if motion != Motion::Playing
            && let Some(strength) = self.motor.stop()
        {
            self.outlets.rumble.set(strength);
        }
        if motion == Motion::Still {
            let preview = self.session.preview.clone();
            let picture = preview.unwrap_or_else(|| self.picture());
            self.show(picture, None);
        }
        self.publish_status();
        match motion {
            _ if busy => Duration::ZERO,
            Motion::Still => IDLE_TICK,
            _ => self.pacer.wait(Instant::now()),
        }
    }

    fn wanted_motion(&self, now: Instant) -> Motion {
        match self.motion {
            _ if self.options.waiting => Motion::Still,
            Motion::Rewinding { .. } if self.session.held.rewind => self.motion,
            _ if self.session.held.rewind => Motion::Rewinding { since: now },
            _ if self.session.paused => Motion::Still,
            _ => Motion::Playing,
        }
    }

    /// Fast-forward runs several frames for each picture. Slow motion makes each one last longer.
    fn play(&mut self, now: Instant) {
        let Settings { speed, picture, .. } = &self.options.settings;
        let held = self.session.held;
        let blends = picture.frame_blending;
        self.speed = match (held.fast_forward, held.slow_motion) {
            (true, _) => speed.fast_forward,
            (_, true) => speed.slow_motion,
            _ => 1.0,
        };
        let volume = self.volume() * if self.speed > 1.0 { SOFTER } else { 1.0 };
        let start = self.session.timeline.position();
        let stretch = self.stretch();
        let mut before = None;
        for _ in 0..self.stride.next(self.speed.max(1.0)) {
            before = blends.then(|| self.picture());
            self.play_frame();
            if let Some(speaker) = &mut self.speaker {
                speaker.push(&self.session.sound, self.speed, volume);
            }
            if self.session.paused {
                return;
            }
        }
        let played = (self.session.timeline.position() - start.0).seconds();
        self.pacer
            .start_frame(now, Duration::from_secs_f64(played * stretch / self.speed));
        self.show_live(before);
        self.rumble();
    }

    fn rumble(&mut self) {
        let machine = self.session.timeline.machine();
        let is_wanted = self.options.settings.console.rumble && machine.rom().header().has_rumble;
        let is_on = is_wanted && machine.state().cartridge.is_rumbling();
        if let Some(strength) = self.motor.step(is_on) {
            self.outlets.rumble.set(strength);
        }
    }

    fn play_frame(&mut self) {
        let session = &mut self.session;
        session.take_over();
        let end =
            session.timeline.position() + dots_to_next_picture(session.timeline.machine().beam());
        let mut companions = self.companions.iter_mut();
        if !companions.any(|companion| companion.run_frame(end, session)) {
            session.timeline.run_until(end);
        }
        session.sound.clear();
        session.timeline.machine().take_sound(&mut session.sound);
        self.companions
            .iter_mut()
            .for_each(|companion| companion.after_frame(session));
    }

    fn show_live(&mut self, mut before: Option<Picture>) {
        let frames = u64::from(self.options.settings.console.run_ahead);
        let picture = if frames > 0 && self.speed == 1.0 {
            before = before
                .and(self.outlets.shown.get())
                .map(|last| last.picture.clone());
            self.session.timeline.run_ahead(frames)
        } else {
            self.picture()
        };
        self.show(picture, before);
    }

    fn show(&mut self, picture: Picture, before: Option<Picture>) {
        let border = self.session.timeline.machine().border();
        self.outlets.shown.update(Shown {
            picture,
            before,
            border,
        });
    }

    /// One step for each of the display's frames, as far as there are pictures to fill them.
    fn rewind(&mut self, now: Instant, held_for: Duration) {
        self.speed = self.options.settings.speed.rewind * rewind_gain(held_for);
        let period = FRAME_TIME
            .div_f64(self.speed)
            .max(self.options.refresh.min(FRAME_TIME));
        let stretch = self.stretch();
        self.pacer.start_frame(now, period.mul_f64(stretch));
        let frames = self
            .stride
            .next((self.speed * period.div_duration_f64(FRAME_TIME)).max(1.0));
        let mut sound = Vec::new();
        self.session.tapped = Buttons::NONE;
        self.session.timeline.rewind(frames, &mut sound);
        let volume = self.volume() * SOFTER;
        if let Some(speaker) = self
            .speaker
            .as_mut()
            .filter(|_| self.options.settings.sound.during_rewind)
        {
            let speed = sound.len() as f64 / (period.as_secs_f64() * f64::from(SAMPLE_RATE));
            speaker.push(&sound, speed, volume);
        }
        let picture = self.picture();
        self.show(picture, None);
    }

    fn stretch(&mut self) -> f64 {
        self.rate
            .stretch(self.speaker.as_ref().and_then(Feed::fill))
    }

    /// The setting is squared, as loudness is heard.
    fn volume(&self) -> f32 {
        let sound = &self.options.settings.sound;
        if sound.muted {
            0.0
        } else {
            (sound.volume as f32 / 100.0).powi(2)
        }
    }

    fn picture(&mut self) -> Picture {
        self.session.timeline.machine().picture().clone()
    }

    fn publish_status(&mut self) {
        let timeline = &mut self.session.timeline;
        let status = Status {
            paused: self.session.paused,
            rewinding: matches!(self.motion, Motion::Rewinding { .. }),
            locked: timeline.machine().is_locked(),
            position: timeline.position(),
            oldest: timeline.oldest(),
            end: timeline.end(),
            speed: self.speed,
        };
        let last = self
            .outlets
            .status
            .get()
            .map(|last| *last)
            .unwrap_or_default();
        self.outlets.status.set(status);
        // Time passing in live play is not news: a still screen then costs no painting.
        let is_news = match self.motion {
            Motion::Playing => status.timeless() != last.timeless(),
            _ => status != last,
        };
        if is_news {
            self.outlets.waker.wake();
        }
    }
}
