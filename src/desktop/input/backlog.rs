//! egui takes all the events of one painting as if they had come at once. Where painting is slower
//! than typing, two commands would run together and "Down, Down, Enter" would choose the wrong row.

use std::collections::VecDeque;

use egui::{Event, Key};

/// The events that wait for a later painting.
#[derive(Default)]
pub struct Backlog(VecDeque<Event>);

impl Backlog {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn extend(&mut self, events: Vec<Event>) {
        self.0.extend(events);
    }

    pub fn take_all(&mut self) -> Vec<Event> {
        self.0.drain(..).collect()
    }

    /// A key that moves the focus or acts on it, alone, or else the events before the next such key.
    pub fn take_one_move(&mut self) -> Vec<Event> {
        match self.0.iter().position(is_move) {
            Some(next) => self.0.drain(..next.max(1)).collect(),
            None => self.take_all(),
        }
    }
}

fn is_move(event: &Event) -> bool {
    use Key::*;
    matches!(
        event,
        Event::Key {
            pressed: true,
            key: Enter | Escape | Tab | ArrowUp | ArrowDown | ArrowLeft | ArrowRight,
            ..
        }
    )
}
