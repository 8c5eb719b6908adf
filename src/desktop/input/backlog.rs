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

    /// The events for one painting. They end with a mouse button's release, so that a drag ends
    /// where it was let go. With `one_move`, a key that moves the focus or acts on it comes alone.
    pub fn take(&mut self, one_move: bool) -> Vec<Event> {
        let end = self
            .0
            .iter()
            .enumerate()
            .find_map(|(index, event)| match event {
                Event::PointerButton { pressed: false, .. } => Some(index + 1),
                _ if one_move && is_move(event) => Some(index.max(1)),
                _ => None,
            });
        self.0.drain(..end.unwrap_or(self.0.len())).collect()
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

#[cfg(test)]
mod tests {
    use egui::{Modifiers, PointerButton, Pos2};

    use super::*;

    fn paintings(events: Vec<Event>, one_move: bool) -> Vec<usize> {
        let mut backlog = Backlog(events.into());
        std::iter::from_fn(|| (!backlog.is_empty()).then(|| backlog.take(one_move).len())).collect()
    }

    #[test]
    fn the_pointer_moves_on_only_after_its_release_has_been_seen() {
        let release = Event::PointerButton {
            pos: Pos2::ZERO,
            button: PointerButton::Primary,
            pressed: false,
            modifiers: Modifiers::NONE,
        };
        let moved = Event::PointerMoved(Pos2::ZERO);
        assert_eq!(
            paintings(vec![moved.clone(), release, moved], false),
            [2, 1]
        );
    }

    #[test]
    fn in_a_dialog_a_tab_parts_the_text_before_it_from_the_text_after() {
        let tab = Event::Key {
            key: Key::Tab,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers: Modifiers::NONE,
        };
        let text = Event::Text("a".into());
        let events = vec![text.clone(), text.clone(), tab, text];
        assert_eq!(paintings(events.clone(), true), [2, 1, 1]);
        assert_eq!(paintings(events, false), [4]);
    }
}
