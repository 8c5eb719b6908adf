//! The MBC6's flash chip, a Macronix MX29F008. Every operation here finishes at once.

use crate::machine::layout::{state_enum, state_struct};

const SECTOR_SIZE: usize = 0x2_0000;
const MAIN_SIZE: usize = 8 * SECTOR_SIZE;
const HIDDEN_SIZE: usize = 256;
/// A cell that is erased while the first sector is unprotected.
const PROTECTION: usize = MAIN_SIZE + HIDDEN_SIZE;
/// The main array, the hidden region and the protection cell, in whole words.
pub const SIZE: usize = PROTECTION + 8;

const BLOCK_SIZE: usize = 128;
const ERASED: u8 = 0xFF;
const JEDEC_ID: [u8; 2] = [0xC2, 0x81];
const STATUS_DONE: u8 = 0x80;
const STATUS_PROTECTED: u8 = 0x02;

/// The two writes that come before each byte of a command.
const UNLOCK: [(usize, u8); 2] = [(0x5555, 0xAA), (0x2AAA, 0x55)];
const EXIT: u8 = 0xF0;

state_enum! {
    enum Mode {
        READ = 0,
        READ_ID = 1,
        READ_HIDDEN = 2,
        STATUS = 3,
        PROGRAM = 4,
        PROGRAM_HIDDEN = 5,
    }
}

state_struct! {
    pub struct Flash {
        mode: Mode,
        unlock_writes: u8,
        /// The first byte of a two-byte command, or 0.
        prefix: u8,
        /// One more than the place in `block` that was written last, or 0.
        last_written: u8,
        block: [u8; BLOCK_SIZE],
    }
}

impl Flash {
    pub fn read(&self, cells: &[u8], address: usize) -> u8 {
        match self.mode {
            Mode::READ => cells[address],
            Mode::READ_ID => JEDEC_ID[address % 2],
            Mode::READ_HIDDEN => cells[MAIN_SIZE + address % HIDDEN_SIZE],
            _ if cells[PROTECTION] == ERASED => STATUS_DONE,
            _ => STATUS_DONE | STATUS_PROTECTED,
        }
    }

    /// `is_writable` is the chip's /WP pin.
    pub fn write(&mut self, cells: &mut [u8], address: usize, value: u8, is_writable: bool) {
        if matches!(self.mode, Mode::PROGRAM | Mode::PROGRAM_HIDDEN) {
            return self.program(cells, address, value, is_writable);
        }
        let unlock_writes = std::mem::take(&mut self.unlock_writes);
        match UNLOCK.get(usize::from(unlock_writes)) {
            _ if value == EXIT => (self.mode, self.prefix) = (Mode::READ, 0),
            None => self.run_command(cells, address, value, is_writable),
            Some(&next) if next == (address & 0x7FFF, value) => {
                self.unlock_writes = unlock_writes + 1;
            }
            Some(_) => self.prefix = 0,
        }
    }

    fn run_command(&mut self, cells: &mut [u8], address: usize, command: u8, is_writable: bool) {
        let first_open = first_open_address(cells, is_writable);
        let mut fill = |start: usize, end: usize, value| {
            cells[start.min(end)..end].fill(value);
            Mode::STATUS
        };
        self.mode = match (std::mem::take(&mut self.prefix), command) {
            (0, 0x60 | 0x77 | 0x80) => return self.prefix = command,
            (0, 0x90) => Mode::READ_ID,
            (0, 0xA0) => Mode::PROGRAM,
            (0x77, 0x77) => Mode::READ_HIDDEN,
            (0x80, 0x10) => fill(first_open, MAIN_SIZE, ERASED),
            (0x80, 0x30) => {
                let sector = address - address % SECTOR_SIZE;
                fill(sector.max(first_open), sector + SECTOR_SIZE, ERASED)
            }
            (0x60, 0x04) if is_writable => fill(MAIN_SIZE, PROTECTION, ERASED),
            (0x60, 0x20) if is_writable => fill(PROTECTION, SIZE, 0),
            (0x60, 0x40) if is_writable => fill(PROTECTION, SIZE, ERASED),
            (0x60, 0xE0) if is_writable => Mode::PROGRAM_HIDDEN,
            _ => self.mode,
        };
        self.block = [ERASED; BLOCK_SIZE];
        self.last_written = 0;
    }

    /// Bytes gather in a buffer until one place is written twice in a row.
    fn program(&mut self, cells: &mut [u8], address: usize, value: u8, is_writable: bool) {
        let place = address % BLOCK_SIZE;
        if usize::from(self.last_written) != place + 1 {
            self.block[place] = value;
            self.last_written = place as u8 + 1;
            return;
        }
        if value == EXIT {
            self.mode = Mode::READ;
            return;
        }
        let start = match self.mode {
            Mode::PROGRAM_HIDDEN => MAIN_SIZE + (address - place) % HIDDEN_SIZE,
            _ => address - place,
        };
        if start >= first_open_address(cells, is_writable) {
            // Only erasing sets a bit.
            for (cell, byte) in cells[start..].iter_mut().zip(self.block) {
                *cell &= byte;
            }
        }
        self.mode = Mode::STATUS;
    }
}

/// Either the pin or the protection cell keeps the first sector from changing.
fn first_open_address(cells: &[u8], is_writable: bool) -> usize {
    if is_writable && cells[PROTECTION] == ERASED {
        0
    } else {
        SECTOR_SIZE
    }
}
