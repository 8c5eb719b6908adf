//! Labels from `.sym` files, as RGBDS and GBDK write them.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::io_names;
use super::location::{Location, area};
use crate::files::text::{self, LineError, printable, quoted};
use crate::files::{FileError, InFile};

/// How far behind a label an address is still described by it.
const REACH: u16 = 0x400;

#[derive(Clone, Debug, Default)]
pub struct Symbols {
    by_name: HashMap<String, Location>,
    by_folded_name: HashMap<String, Location>,
    by_location: BTreeMap<Location, String>,
}

impl Symbols {
    /// Also gives a warning for the first line that was skipped, if any.
    pub fn read(path: &Path) -> Result<(Symbols, Option<FileError>), FileError> {
        match Symbols::parse(&text::read(path)?) {
            (symbols, Some(fault)) if symbols.by_name.is_empty() => Err(fault).in_file(path),
            (symbols, fault) => Ok((symbols, fault.map(|fault| FileError::new(path, fault)))),
        }
    }

    /// Skips the lines that it cannot read, as the RGBDS specification asks, and names the first.
    pub fn parse(text: &str) -> (Symbols, Option<LineError>) {
        let mut symbols = Symbols::default();
        let mut fault = None;
        for line in text::lines(text, &[';']) {
            let mut words = line.text.split_whitespace();
            let (place, name) = (words.next().unwrap_or_default(), words.next());
            match (parse_place(place), name) {
                (Some(location), Some(name)) => symbols.add(location, name, !is_in_boot_rom(place)),
                // Section headings such as `[labels]`, and the constants that newer linkers list.
                _ if place.starts_with('[') || (name.is_some() && is_constant(place)) => {}
                _ => {
                    let message = format!("{} is not \"bank:address label\"", quoted(line.text));
                    fault.get_or_insert(line.error(message));
                }
            }
        }
        (symbols, fault)
    }

    /// Of several labels for one place, the first that is not local is shown.
    fn add(&mut self, location: Location, name: &str, names_its_place: bool) {
        let name = printable(name);
        self.by_folded_name.entry(fold(&name)).or_insert(location);
        self.by_name.entry(name.clone()).or_insert(location);
        if names_its_place {
            let shown = self
                .by_location
                .entry(location)
                .or_insert_with(|| name.clone());
            if shown.contains('.') && !name.contains('.') {
                *shown = name;
            }
        }
    }

    pub fn count(&self) -> usize {
        self.by_name.len()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.by_name.keys().map(String::as_str)
    }

    /// The exact name wins over another letter case, or a C name without its underscore.
    pub fn find(&self, name: &str) -> Option<Location> {
        let label = self
            .by_name
            .get(name)
            .or_else(|| self.by_folded_name.get(&fold(name)));
        label
            .copied()
            .or_else(|| io_names::address_of(name).map(Location::anywhere))
    }

    pub fn label_at(&self, location: Location) -> Option<&str> {
        let in_any_bank = || self.by_location.get(&Location::anywhere(location.address));
        let label = self.by_location.get(&location).or_else(in_any_bank);
        label
            .map(String::as_str)
            .or_else(|| io_names::name_of(location.address))
    }

    /// The last label at or before the location, and how far before.
    fn nearest(&self, location: Location) -> Option<(&str, u16)> {
        if let Some(label) = self.label_at(location) {
            return Some((label, 0));
        }
        let address = location.address;
        let first = area(address).max(address.saturating_sub(REACH));
        let nearest = |bank| {
            let [from, to] = [first, address].map(|address| Location { bank, address });
            self.by_location.range(from..=to).next_back()
        };
        let candidates = [nearest(location.bank), nearest(None)]
            .into_iter()
            .flatten();
        let (start, label) = candidates.max_by_key(|(start, _)| start.address)?;
        Some((label, address - start.address))
    }

    /// The nearest label, without its local part.
    pub fn routine(&self, location: Location) -> Option<&str> {
        self.nearest(location)?.0.split('.').next()
    }

    /// `Label` or `Label+12`.
    pub fn describe(&self, location: Location) -> Option<String> {
        Some(match self.nearest(location)? {
            (label, 0) => label.to_owned(),
            (label, offset) => format!("{label}+{offset}"),
        })
    }

    /// `$0234 (Label+12)`, or the address alone.
    pub fn spell_out(&self, location: Location) -> String {
        match self.describe(location) {
            Some(label) => format!("{location} ({label})"),
            None => location.to_string(),
        }
    }
}

fn fold(name: &str) -> String {
    name.strip_prefix('_').unwrap_or(name).to_lowercase()
}

fn is_in_boot_rom(place: &str) -> bool {
    place
        .split_once(':')
        .is_some_and(|(bank, _)| bank.eq_ignore_ascii_case("boot"))
}

fn is_constant(place: &str) -> bool {
    u64::from_str_radix(place, 16).is_ok()
}

fn parse_place(place: &str) -> Option<Location> {
    let hexadecimal = |digits| u16::from_str_radix(digits, 16).ok();
    match place.split_once(':') {
        None if place.len() == 4 => hexadecimal(place).map(Location::anywhere),
        None => None,
        Some((_, address)) if is_in_boot_rom(place) => hexadecimal(address).map(Location::anywhere),
        Some((bank, address)) => Some(Location::new(hexadecimal(bank)?, hexadecimal(address)?)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::testing::mutate;

    const FILE: &str = "; rgblink\n[labels]\n00:0150 Main.loop\n00:0150 Main\n02:4000\tFar ; x\n\
        03:4000 Other\n00:5000 _c_function\nBOOT:0000 Boot\nC000 wBankless\n10 CONSTANT\n";

    fn symbols() -> Symbols {
        let (symbols, fault) = Symbols::parse(FILE);
        assert_eq!(fault, None);
        symbols
    }

    #[test]
    fn every_form_of_line_gives_its_label() {
        let symbols = symbols();
        assert_eq!(symbols.find("Main.loop"), Some(Location::anywhere(0x150)));
        assert_eq!(symbols.find("far"), Some(Location::new(2, 0x4000)));
        assert_eq!(symbols.find("c_function"), Some(Location::anywhere(0x5000)));
        assert_eq!(symbols.find("Boot"), Some(Location::anywhere(0)));
        assert_eq!(symbols.find("wBankless"), Some(Location::anywhere(0xC000)));
        assert_eq!(symbols.find("rLCDC"), Some(Location::anywhere(0xFF40)));
    }

    #[test]
    fn an_address_is_described_by_a_label_of_its_own_bank_and_area() {
        let describe = |bank, address| symbols().describe(Location::new(bank, address));
        assert_eq!(describe(0, 0x150).unwrap(), "Main");
        assert_eq!(describe(3, 0x4002).unwrap(), "Other+2");
        assert_eq!(describe(1, 0x5001).unwrap(), "_c_function+1");
        assert_eq!(describe(1, 0x4002), None);
        assert_eq!(describe(0, 0x0001), None);
    }

    #[test]
    fn a_bad_line_is_named_and_the_rest_is_kept() {
        let (symbols, fault) = Symbols::parse("00:0100 a\x1B[2J\nzz:0100 b\n00:0200 c");
        assert_eq!(fault.unwrap().line, 2);
        assert_eq!(symbols.count(), 2);
        assert_eq!(
            symbols.label_at(Location::anywhere(0x100)),
            Some(r"a\u{1b}[2J")
        );
    }

    #[test]
    fn a_damaged_file_never_yields_a_control_character() {
        mutate(FILE.as_bytes(), 500, |damaged| {
            let (symbols, _) = Symbols::parse(&String::from_utf8_lossy(damaged));
            assert!(symbols.names().all(|name| !name.contains(char::is_control)));
        });
    }
}
