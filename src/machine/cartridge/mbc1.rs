//! MBC1: up to 2 MiB of ROM or 32 KiB of RAM, which share two address lines.

use bytemuck::Zeroable;

use super::{Controller, Header, Mapper, in_ram_bank, in_rom_bank, ram_enable_write, unlocks_ram};
use crate::machine::layout::{Flag, state_struct};

state_struct! {
    pub struct Mbc1 {
        ram_enabled: Flag,
        low_bank: u8,
        /// Both the RAM bank and the top of the ROM bank.
        high_bank: u8,
        /// Whether `high_bank` also applies to 0000-3FFF and to the RAM.
        advanced_mode: Flag,
    }
}

impl Mbc1 {
    fn high_bank_in_advanced_mode(&self) -> u8 {
        if self.advanced_mode.get() {
            self.high_bank
        } else {
            0
        }
    }
}

impl Controller for Mbc1 {
    fn reset(&mut self) {
        *self = Mbc1::zeroed();
    }

    fn rom_address(&self, header: &Header, address: u16) -> usize {
        let (high, low) = match address {
            ..0x4000 => (self.high_bank_in_advanced_mode(), 0),
            _ => (self.high_bank, self.low_bank.max(1)),
        };
        // A multicart leaves the top bit of the low bank unconnected.
        let low_bits = if header.mapper == Mapper::Mbc1Multicart {
            4
        } else {
            5
        };
        let low = usize::from(low) & ((1 << low_bits) - 1);
        in_rom_bank(usize::from(high) << low_bits | low, address)
    }

    fn ram_address(&self, _: &Header, address: u16) -> usize {
        in_ram_bank(self.high_bank_in_advanced_mode(), address)
    }

    fn is_ram_enabled(&self) -> bool {
        self.ram_enabled.get()
    }

    fn write(&mut self, _: &Header, _: &mut [u8], address: u16, value: u8, _: u64) {
        match address {
            0x0000..0x2000 => self.ram_enabled.set(unlocks_ram(value)),
            0x2000..0x4000 => self.low_bank = value & 0x1F,
            0x4000..0x6000 => self.high_bank = value & 0x03,
            0x6000..0x8000 => self.advanced_mode.set(value & 1 != 0),
            _ => {}
        }
    }

    fn register_writes(&self) -> Vec<(u16, u8)> {
        vec![
            ram_enable_write(self.ram_enabled.get()),
            (0x2000, self.low_bank),
            (0x4000, self.high_bank),
            (0x6000, self.advanced_mode.get().into()),
        ]
    }
}
