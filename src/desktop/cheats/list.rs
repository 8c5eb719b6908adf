//! A game's list of cheats. Each line is `on` or `off`, codes joined by `+`, and a name.

use std::fmt;

use crate::files::text::{self, Line, LineError};
use crate::machine::cheats::{Cheat, CheatError};

/// One or more codes that are switched together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub codes: Vec<Cheat>,
    pub name: String,
    /// Whether it is on when the game is switched on.
    pub is_on: bool,
}

impl Entry {
    pub fn codes_text(&self) -> String {
        let codes: Vec<_> = self.codes.iter().map(Cheat::to_string).collect();
        codes.join("+")
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let state = if self.is_on { "on " } else { "off" };
        formatter.write_str(format!("{state} {} {}", self.codes_text(), self.name).trim_end())
    }
}

/// Reads codes as people paste them: joined by `+`, commas or spaces.
pub fn parse_codes(text: &str) -> Result<Vec<Cheat>, CheatError> {
    let whole = text.parse().map(|code| vec![code]);
    let codes: Vec<_> = text
        .split(['+', ',', ';', ' '])
        .filter(|code| !code.is_empty())
        .collect();
    if whole.is_ok() || codes.len() < 2 {
        return whole;
    }
    codes.into_iter().map(str::parse).collect()
}

/// The file, line by line, so that writing it back keeps its comments.
#[derive(Clone, Debug, Default)]
pub struct CheatList(Vec<Result<Entry, String>>);

impl CheatList {
    pub fn parse(text: &str) -> Result<CheatList, LineError> {
        let lines = (1..)
            .zip(text.lines())
            .map(|(number, text)| match text.trim() {
                trimmed if trimmed.is_empty() || trimmed.starts_with('#') => {
                    Ok(Err(text.to_owned()))
                }
                text => parse_entry(Line { number, text }).map(Ok),
            });
        lines.collect::<Result<_, _>>().map(CheatList)
    }

    pub fn entries(&mut self) -> impl Iterator<Item = &mut Entry> {
        self.0.iter_mut().flatten()
    }

    pub fn add(&mut self, entry: Entry) {
        self.0.push(Ok(entry));
    }

    pub fn remove(&mut self, entry: &Entry) {
        self.0.retain(|line| line.as_ref() != Ok(entry));
    }
}

impl fmt::Display for CheatList {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|line| match line {
            Ok(entry) => writeln!(formatter, "{entry}"),
            Err(comment) => writeln!(formatter, "{comment}"),
        })
    }
}

/// A line with neither `on` nor `off` is off.
fn parse_entry(line: Line) -> Result<Entry, LineError> {
    let (first, rest) = first_word(line.text);
    let is_on = first.eq_ignore_ascii_case("on");
    let (codes, name) = if is_on || first.eq_ignore_ascii_case("off") {
        first_word(rest)
    } else {
        (first, rest)
    };
    let codes = parse_codes(codes)
        .map_err(|error| line.error(format!("{}: {error}", text::quoted(codes))))?;
    Ok(Entry {
        codes,
        name: text::printable(&name.replace('\t', " ")),
        is_on,
    })
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIRST_FORMAT: &str = include_str!("../../../tests/fixtures/cheats-1.txt");

    #[test]
    fn a_list_in_the_first_format_is_written_back_as_it_was() {
        let mut list = CheatList::parse(FIRST_FORMAT).unwrap();
        assert_eq!(list.to_string(), FIRST_FORMAT);
        let first = list.entries().next().unwrap();
        assert_eq!(
            (first.is_on, first.codes.len(), &*first.name),
            (true, 2, "Nine lives #1")
        );
    }

    #[test]
    fn case_tabs_and_a_missing_switch_are_forgiven() {
        let list = CheatList::parse("ON\t010238cd\tLives\n  00a17b Jump").unwrap();
        assert_eq!(list.to_string(), "on  010238CD Lives\noff 00A-17B Jump\n");
    }

    #[test]
    fn a_bad_code_is_named_by_its_line() {
        assert_eq!(CheatList::parse("\non 12345 Lives").unwrap_err().line, 2);
    }

    #[test]
    fn a_damaged_list_is_refused_or_can_be_written_and_read_again() {
        crate::files::testing::mutate(FIRST_FORMAT.as_bytes(), 500, |damaged| {
            if let Ok(Ok(list)) = text::decode(damaged).map(|text| CheatList::parse(&text)) {
                CheatList::parse(&list.to_string()).unwrap();
            }
        });
    }
}
