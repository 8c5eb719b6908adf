//! MBC5: up to 8 MiB of ROM, 128 KiB of RAM, and perhaps a rumble motor.

use bytemuck::Zeroable;

use super::{Controller, Header, RAM_KEY, in_ram_bank, ram_enable_write, switchable_rom_address};
use crate::machine::layout::{Flag, state_struct};

/// On a rumble cartridge, this line of the RAM bank drives the motor.
const MOTOR: u8 = 0x08;

state_struct! {
    pub struct Mbc5 {
        rom_bank: u16,
        ram_enabled: Flag,
        ram_bank: u8,
        motor: Flag,
        padding: u8,
    }
}

impl Mbc5 {
    pub fn is_rumbling(&self) -> bool {
        self.motor.get()
    }
}

impl Controller for Mbc5 {
    fn reset(&mut self) {
        *self = Mbc5 {
            rom_bank: 1,
            ..Mbc5::zeroed()
        };
    }

    fn rom_address(&self, _: &Header, address: u16) -> usize {
        switchable_rom_address(self.rom_bank, address)
    }

    fn ram_address(&self, _: &Header, address: u16) -> usize {
        in_ram_bank(self.ram_bank, address)
    }

    fn is_ram_enabled(&self) -> bool {
        self.ram_enabled.get()
    }

    fn write(&mut self, header: &Header, _: &mut [u8], address: u16, value: u8, _: u64) {
        let [low, high] = self.rom_bank.to_le_bytes();
        match address {
            0x0000..0x2000 => self.ram_enabled.set(value == RAM_KEY),
            0x2000..0x3000 => self.rom_bank = u16::from_le_bytes([value, high]),
            0x3000..0x4000 => self.rom_bank = u16::from_le_bytes([low, value & 1]),
            0x4000..0x6000 if header.has_rumble => {
                self.ram_bank = value & 0x07;
                self.motor.set(value & MOTOR != 0);
            }
            0x4000..0x6000 => self.ram_bank = value & 0x0F,
            _ => {}
        }
    }

    fn register_writes(&self) -> Vec<(u16, u8)> {
        let [low, high] = self.rom_bank.to_le_bytes();
        let motor = if self.motor.get() { MOTOR } else { 0 };
        vec![
            ram_enable_write(self.ram_enabled.get()),
            (0x2000, low),
            (0x3000, high),
            (0x4000, self.ram_bank | motor),
        ]
    }
}
