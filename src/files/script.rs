//! Input scripts: which buttons are held from when, one change a line.

use std::fmt;
use std::path::Path;

use super::text::{self, LineError, quoted};
use super::{FileError, InFile};
use crate::machine::{Buttons, Cycle, Frame};

/// From `at` on, exactly these buttons are held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change {
    pub at: Cycle,
    pub buttons: Buttons,
}

/// It displays as the text that [`Script::parse`] reads.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Script {
    /// In order of time.
    pub changes: Vec<Change>,
}

impl Script {
    pub fn read(path: &Path) -> Result<Script, FileError> {
        Script::parse(&text::read(path)?).in_file(path)
    }

    pub fn parse(text: &str) -> Result<Script, LineError> {
        let mut changes: Vec<Change> = Vec::new();
        for line in text::lines(text, &['#']) {
            let change = parse_change(line.text).map_err(|message| line.error(message))?;
            if changes.last().is_some_and(|last| change.at < last.at) {
                return Err(line.error("this is earlier than the line before; sort the lines"));
            }
            changes.push(change);
        }
        Ok(Script { changes })
    }
}

fn parse_change(line: &str) -> Result<Change, String> {
    let (when, held) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    Ok(Change {
        at: parse_moment(when)?,
        buttons: parse_buttons(held.trim())?,
    })
}

fn parse_moment(word: &str) -> Result<Cycle, String> {
    let moment = match word.strip_prefix('@') {
        Some(cycle) => cycle.parse().map(Cycle),
        None => word.parse().map(|frame| Frame(frame).start()),
    };
    moment.map_err(|_| format!("{} is not a frame number or an @cycle", quoted(word)))
}

pub fn parse_buttons(held: &str) -> Result<Buttons, String> {
    match held {
        "" => Err("the buttons are missing; write - for none".to_owned()),
        // Word processors turn a lone hyphen into a dash.
        "-" | "–" | "—" | "−" => Ok(Buttons::NONE),
        _ => held.split('+').try_fold(Buttons::NONE, |buttons, name| {
            Ok(buttons | parse_button(name.trim())?)
        }),
    }
}

fn parse_button(name: &str) -> Result<Buttons, String> {
    let mut known = Buttons::NAMED.iter();
    let found = known.find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|&(_, button)| button).ok_or_else(|| {
        let names = Buttons::NAMED.map(|(name, _)| name).join(", ");
        format!("{} is not a button; join {names} with +", quoted(name))
    })
}

impl fmt::Display for Script {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut changes = self.changes.iter();
        changes.try_for_each(|change| writeln!(formatter, "{change}"))
    }
}

impl fmt::Display for Change {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.at.frame() {
            frame if frame.start() == self.at => write!(formatter, "{} ", frame.0)?,
            _ => write!(formatter, "@{} ", self.at.0)?,
        }
        let held: Vec<&str> = Buttons::NAMED
            .iter()
            .filter(|&&(_, button)| self.buttons.contains(button))
            .map(|&(name, _)| name)
            .collect();
        match held[..] {
            [] => formatter.write_str("-"),
            _ => formatter.write_str(&held.join("+")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "300 start\n306 -\n420 right+a\n@29494123 b\n";

    #[test]
    fn frames_and_cycles_are_read_and_written_back() {
        let script = Script::parse(CLEAN).unwrap();
        assert_eq!(script.changes[2].at, Cycle(420 * 70_224));
        assert_eq!(script.changes[2].buttons, Buttons::RIGHT | Buttons::A);
        assert_eq!(script.changes[3].at, Cycle(29_494_123));
        assert_eq!(script.to_string(), CLEAN);
    }

    #[test]
    fn case_tabs_comments_and_blank_lines_change_nothing() {
        let untidy = "# intro\n\n 300\tSTART\n306  – \n420 A + Right#go\n@29494123 b";
        assert_eq!(Script::parse(untidy), Script::parse(CLEAN));
    }

    #[test]
    fn an_error_names_the_line_and_the_word() {
        for (text, expected) in [
            ("1 a\n\n2 jump", "line 3: \"jump\" is not a button"),
            ("soon a", "line 1: \"soon\" is not a frame number"),
            ("-1 a", "line 1: \"-1\" is not a frame number"),
            ("12", "line 1: the buttons are missing"),
            ("9 a\n8 b", "line 2: this is earlier"),
        ] {
            let message = Script::parse(text).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{message}");
        }
    }

    #[test]
    fn a_damaged_script_is_refused_or_can_be_written_and_read_again() {
        crate::files::testing::mutate(CLEAN.as_bytes(), 2000, |damaged| {
            if let Ok(Ok(script)) = text::decode(damaged).map(|text| Script::parse(&text)) {
                assert_eq!(Script::parse(&script.to_string()), Ok(script));
            }
        });
    }
}
