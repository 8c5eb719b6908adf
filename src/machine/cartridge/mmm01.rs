//! MMM01: a collection of games. It starts in a menu, in the last 32 KiB of the ROM, which fixes
//! the upper bits of the bank numbers. From then on it acts as an MBC1.

use bytemuck::Zeroable;

use super::header::{CARTRIDGE_TYPE, UNMAPPED_SIZE, repeats_logo};
use super::{Controller, Header, in_ram_bank, in_rom_bank, unlocks_ram};
use crate::machine::layout::state_struct;

/// In `control`: a game runs, and what the menu chose is locked.
const MAPPED: u8 = 0x40;
/// In `ram_bank`: the game cannot change `ADVANCED_MODE`.
const MODE_LOCKED: u8 = 0x40;
/// In `mode`: as on the MBC1.
const ADVANCED_MODE: u8 = 0x01;
/// In `mode`: the low bits of the RAM bank and the middle bits of the ROM bank trade places.
const MULTIPLEXED: u8 = 0x40;

state_struct! {
    pub struct Mmm01 {
        /// Bits 0-3 enable the RAM; 4-5 lock the low bits of the RAM bank.
        control: u8,
        /// Bits 0-4 are the low part of the ROM bank; 5-6 the middle.
        rom_bank: u8,
        /// Bits 0-1 are the low part of the RAM bank; 2-3 its top; 4-5 the top of the ROM bank.
        ram_bank: u8,
        /// Bits 2-5 lock bits 1-4 of the ROM bank.
        mode: u8,
    }
}

fn is_mmm01_type(rom: &[u8]) -> bool {
    matches!(rom[CARTRIDGE_TYPE], 0x0B..=0x0D)
}

/// Where the menu is, if this is an MMM01 collection.
pub fn menu_offset(rom: &[u8]) -> Option<usize> {
    let offset = rom.len() - UNMAPPED_SIZE;
    let menu = &rom[offset..];
    // The menus of the Mani collections call themselves MBC3, unlike the games before them.
    let is_mislabelled =
        menu[CARTRIDGE_TYPE] == 0x11 && rom[CARTRIDGE_TYPE] != 0x11 && !is_mmm01_type(rom);
    let is_menu = is_mmm01_type(menu) || is_mislabelled;
    let is_header = repeats_logo(rom, offset) || is_mmm01_type(rom);
    (is_menu && offset > 0 && is_header).then_some(offset)
}

/// Some dumps have the menu first, where it is easier to find.
pub fn move_menu_last(rom: &mut [u8]) {
    if is_mmm01_type(rom) && menu_offset(rom).is_none() {
        rom.rotate_left(UNMAPPED_SIZE);
    }
}

impl Mmm01 {
    fn locked_rom_bits(&self) -> u8 {
        self.mode >> 1 & 0x1E
    }

    fn locked_ram_bits(&self) -> u8 {
        self.control >> 4 & 0x03
    }

    fn middle_rom_bits(&self) -> u8 {
        self.rom_bank >> 5 & 0x03
    }

    /// The low bits of the RAM bank, of which the game's own apply only in advanced mode.
    fn low_ram_bits_by_mode(&self) -> u8 {
        let is_advanced = self.mode & ADVANCED_MODE != 0;
        self.ram_bank
            & if is_advanced {
                0x03
            } else {
                self.locked_ram_bits()
            }
    }
}

impl Controller for Mmm01 {
    fn reset(&mut self) {
        *self = Mmm01::zeroed();
    }

    fn rom_address(&self, _: &Header, address: u16) -> usize {
        if self.control & MAPPED == 0 {
            return !(UNMAPPED_SIZE - 1) | usize::from(address);
        }
        let is_fixed_area = address < 0x4000;
        let first_of_game = self.rom_bank & self.locked_rom_bits();
        let in_game = self.rom_bank & 0x1F & !self.locked_rom_bits();
        let low = first_of_game | if is_fixed_area { 0 } else { in_game.max(1) };
        let middle = match (self.mode & MULTIPLEXED != 0, is_fixed_area) {
            (false, _) => self.middle_rom_bits(),
            (true, true) => self.low_ram_bits_by_mode(),
            (true, false) => self.ram_bank & 0x03,
        };
        let top = usize::from(self.ram_bank >> 4 & 0x03);
        in_rom_bank(top << 7 | usize::from(middle << 5 | low), address)
    }

    fn ram_address(&self, _: &Header, address: u16) -> usize {
        let is_multiplexed = self.mode & MULTIPLEXED != 0;
        let low = if is_multiplexed {
            self.middle_rom_bits()
        } else {
            self.low_ram_bits_by_mode()
        };
        in_ram_bank(self.ram_bank & 0x0C | low, address)
    }

    fn is_ram_enabled(&self) -> bool {
        unlocks_ram(self.control)
    }

    fn write(&mut self, _: &Header, _: &mut [u8], address: u16, value: u8, _: u64) {
        let is_mapped = self.control & MAPPED != 0;
        let locked_mode = if self.ram_bank & MODE_LOCKED != 0 {
            ADVANCED_MODE
        } else {
            0
        };
        let (locked, mbc1_bits, register) = match address {
            0x0000..0x2000 => (0, 0x0F, &mut self.control),
            0x2000..0x4000 => (self.locked_rom_bits(), 0x1F, &mut self.rom_bank),
            0x4000..0x6000 => (self.locked_ram_bits(), 0x03, &mut self.ram_bank),
            0x6000..0x8000 => (locked_mode, ADVANCED_MODE, &mut self.mode),
            _ => return,
        };
        let writable = !locked & if is_mapped { mbc1_bits } else { 0x7F };
        *register = *register & !writable | value & writable;
    }

    /// In this order, no register is locked before it is written.
    fn register_writes(&self) -> Vec<(u16, u8)> {
        vec![
            (0x2000, self.rom_bank),
            (0x6000, self.mode),
            (0x4000, self.ram_bank),
            (0x0000, self.control),
        ]
    }
}
