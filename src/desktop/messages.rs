//! Short messages on the screen, from any thread.

use std::fmt::Display;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::mail::{Waker, lock};

const MOST_AT_ONCE: usize = 4;

#[derive(Clone)]
pub struct Message {
    pub text: String,
    pub is_warning: bool,
    /// Set when it is first shown, so that a hidden window loses none.
    pub expires: Option<Instant>,
}

impl Message {
    fn reading_time(&self) -> Duration {
        let notice = Duration::from_millis(if self.is_warning { 5000 } else { 1500 });
        notice + Duration::from_millis(30) * self.text.len().min(200) as u32
    }
}

#[derive(Clone, Default)]
pub struct Messages(Arc<Mutex<Vec<Message>>>, Waker);

impl Messages {
    pub fn new(waker: &Waker) -> Messages {
        Messages(Arc::default(), waker.clone())
    }

    pub fn say(&self, text: impl Display) {
        self.post(text, false);
    }

    /// Stays longer, and goes to the log as well.
    pub fn warn(&self, text: impl Display) {
        self.post(text, true);
    }

    fn post(&self, text: impl Display, is_warning: bool) {
        let text = text.to_string().replace(char::is_control, " ");
        log::log!(
            if is_warning {
                log::Level::Warn
            } else {
                log::Level::Info
            },
            "{text}"
        );
        let mut messages = lock(&self.0);
        messages.retain(|message| message.text != text);
        if messages.len() == MOST_AT_ONCE {
            let least_needed = messages.iter().position(|message| !message.is_warning);
            messages.remove(least_needed.unwrap_or(0));
        }
        messages.push(Message {
            text,
            is_warning,
            expires: None,
        });
        self.1.wake();
    }

    /// Those to show now, oldest first.
    pub fn current(&self, now: Instant) -> Vec<Message> {
        let mut messages = lock(&self.0);
        messages.retain_mut(|message| {
            let expires = now + message.reading_time();
            *message.expires.get_or_insert(expires) > now
        });
        messages.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(messages: &Messages, now: Instant) -> Vec<String> {
        messages
            .current(now)
            .into_iter()
            .map(|message| message.text)
            .collect()
    }

    #[test]
    fn chatter_does_not_push_a_warning_off_the_screen() {
        let messages = Messages::default();
        messages.warn("disk\u{1b}full");
        (1..=5).chain([5]).for_each(|slot| messages.say(slot));
        assert_eq!(
            texts(&messages, Instant::now()),
            ["disk full", "3", "4", "5"]
        );
    }

    #[test]
    fn a_message_is_timed_from_when_it_is_first_shown() {
        let messages = Messages::default();
        messages.say("Saved");
        let minute = Duration::from_secs(60);
        let shown = Instant::now() + minute;
        assert_eq!(texts(&messages, shown), ["Saved"]);
        assert!(texts(&messages, shown + minute).is_empty());
    }
}
