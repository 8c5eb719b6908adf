//! The MBC7's serial EEPROM, a 93LC56 of 128 words. Programming here finishes at once.

use bytemuck::Zeroable;

use crate::machine::layout::{Flag, state_enum, state_struct};

pub const SIZE: usize = 256;

const DATA_OUT: u8 = 0x01;
const DATA_IN: u8 = 0x02;
const CLOCK: u8 = 0x40;
const CHIP_SELECT: u8 = 0x80;

const COMMAND_BITS: u8 = 10;
const WORD_BITS: u8 = 16;

state_enum! {
    enum Phase {
        AWAITING_START = 0,
        COMMAND = 1,
        READ = 2,
        WRITE = 3,
        WRITE_ALL = 4,
    }
}

state_struct! {
    pub struct Eeprom {
        shifter: u16,
        bits_left: u8,
        phase: Phase,
        word_address: u8,
        input_pins: u8,
        data_out: Flag,
        write_enabled: Flag,
    }
}

impl Eeprom {
    pub fn idle() -> Eeprom {
        Eeprom {
            data_out: Flag::ON,
            ..Eeprom::zeroed()
        }
    }

    pub fn pins(&self) -> u8 {
        self.input_pins | if self.data_out.get() { DATA_OUT } else { 0 }
    }

    pub fn set_pins(&mut self, cells: &mut [u8], pins: u8) {
        let clock_rose = pins & !self.input_pins & CLOCK != 0;
        self.input_pins = pins & (DATA_IN | CLOCK | CHIP_SELECT);
        if pins & CHIP_SELECT == 0 {
            self.begin(Phase::AWAITING_START, 0);
            self.data_out = Flag::ON;
        } else if clock_rose {
            self.shift(cells.as_chunks_mut().0, pins & DATA_IN != 0);
        }
    }

    fn begin(&mut self, phase: Phase, bits: u8) {
        (self.phase, self.bits_left, self.shifter) = (phase, bits, 0);
    }

    fn shift(&mut self, words: &mut [[u8; 2]], bit: bool) {
        if self.phase == Phase::READ {
            self.data_out.set(self.shifter & 0x8000 != 0);
        }
        self.shifter = self.shifter << 1 | u16::from(bit);
        self.bits_left = self.bits_left.saturating_sub(1);
        if self.bits_left > 0 {
            return;
        }
        match self.phase {
            Phase::COMMAND => self.run_command(words),
            // A read goes on with the next word for as long as the clock runs.
            Phase::READ => self.begin_read(words, self.word_address.wrapping_add(1)),
            Phase::WRITE => self.program(self.addressed(words), self.shifter),
            Phase::WRITE_ALL => self.program(words, self.shifter),
            _ if bit => self.begin(Phase::COMMAND, COMMAND_BITS),
            _ => {}
        }
    }

    fn run_command(&mut self, words: &mut [[u8; 2]]) {
        let [operand, opcode] = self.shifter.to_le_bytes();
        self.word_address = operand;
        match (opcode, operand >> 6) {
            (0b10, _) => {
                // A zero comes before the first word.
                self.data_out = Flag::OFF;
                self.begin_read(words, operand);
            }
            (0b01, _) => self.begin(Phase::WRITE, WORD_BITS),
            (0b11, _) => self.program(self.addressed(words), 0xFFFF),
            (_, 0b01) => self.begin(Phase::WRITE_ALL, WORD_BITS),
            (_, 0b10) => self.program(words, 0xFFFF),
            (_, enable) => {
                self.write_enabled.set(enable == 0b11);
                self.begin(Phase::AWAITING_START, 0);
            }
        }
    }

    fn addressed<'a>(&self, words: &'a mut [[u8; 2]]) -> &'a mut [[u8; 2]] {
        let index = usize::from(self.word_address) % words.len();
        &mut words[index..=index]
    }

    fn begin_read(&mut self, words: &mut [[u8; 2]], word_address: u8) {
        self.begin(Phase::READ, WORD_BITS);
        self.word_address = word_address;
        self.shifter = u16::from_le_bytes(self.addressed(words)[0]);
    }

    fn program(&mut self, words: &mut [[u8; 2]], value: u16) {
        if self.write_enabled.get() {
            words.fill(value.to_le_bytes());
        }
        self.begin(Phase::AWAITING_START, 0);
    }
}
