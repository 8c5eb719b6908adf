use super::*;

fn mbc7() -> Slot {
    let mut slot = Slot::new(0x22, 64 * KIB, 0);
    slot.write(&[(0x0000, 0x0A), (0x4000, 0x40)]);
    slot
}

/// An MBC6 whose two windows both show the flash.
fn mbc6() -> Slot {
    let mut slot = Slot::new(0x20, MIB, 3);
    slot.write(&[(0x0C00, 1), (0x2800, 8), (0x3800, 8)]);
    slot
}

impl Slot {
    /// Sends an EEPROM command and 16 further bits, and returns the last 16 that came out.
    fn eeprom(&mut self, command: u16, data: u16) -> u16 {
        let bits = 1 << 26 | u32::from(command) << 16 | u32::from(data);
        self.write(&[(0xA080, 0x00), (0xA080, 0x80)]);
        (0..28).rev().fold(0, |out, place| {
            let data_in = (bits >> place & 1) as u8 * 2;
            self.write(&[(0xA080, 0x80 | data_in), (0xA080, 0xC0 | data_in)]);
            out << 1 | u16::from(self.read(0xA080) & 1)
        })
    }

    /// Sends the last byte to `bank`, which stays mapped at 4000.
    fn flash_command(&mut self, command: &[u8], bank: u8) {
        for &byte in command {
            self.write(&[(0x2000, 2), (0x3000, 1), (0x5555, 0xAA), (0x6AAA, 0x55)]);
            self.write(&[
                (0x2000, if byte == 0x30 { bank } else { 2 }),
                (0x5555, byte),
            ]);
        }
        self.write(&[(0x2000, bank)]);
    }

    /// Programs a block with `value`, and returns what the bank then starts with.
    fn program_flash(&mut self, command: &[u8], bank: u8, value: u8) -> u8 {
        self.flash_command(command, bank);
        for address in 0x4000..0x4080 {
            self.write(&[(address, value)]);
        }
        self.write(&[(0x407F, 0), (0x4000, 0xF0)]);
        self.read(0x4000)
    }
}

#[test]
fn the_accelerometer_latches_once_after_each_erase() {
    let mut slot = mbc7();
    let reading = |slot: &Slot| {
        [
            slot.read_word(0xA020, 0xA030),
            slot.read_word(0xA040, 0xA050),
        ]
    };
    assert_eq!(reading(&slot), [0x8000, 0x8000]);
    slot.write(&[(0xA000, 0x55), (0xA010, 0xAA)]);
    slot.cartridge.set_tilt(i16::MAX, i16::MIN);
    slot.write(&[(0xA010, 0xAA)]);
    assert_eq!(reading(&slot), [0x81D0, 0x81D0]);
    slot.write(&[(0xA000, 0x55), (0xA010, 0xAA)]);
    assert_eq!(reading(&slot), [0x8160, 0x8240]);
}

#[test]
fn the_eeprom_changes_only_while_writing_is_enabled() {
    let [enable, disable, write_all, write, read, erase] =
        [0x0C0, 0x000, 0x040, 0x105, 0x205, 0x305];
    let mut slot = mbc7();
    slot.eeprom(write, 0x1234);
    assert_eq!(slot.eeprom(read, 0), 0xFFFF);

    for (command, data) in [
        (enable, 0),
        (write_all, 0x5555),
        (write, 0x1234),
        (disable, 0),
        (erase, 0),
    ] {
        slot.eeprom(command, data);
    }
    assert_eq!(slot.eeprom(read, 0), 0x1234);
    assert_eq!(slot.ram[8..14], [0x55, 0x55, 0x34, 0x12, 0x55, 0x55]);

    slot.eeprom(enable, 0);
    slot.eeprom(erase, 0);
    assert_eq!(slot.eeprom(read, 0), 0xFFFF);
}

#[test]
fn the_flash_names_itself() {
    let mut slot = mbc6();
    slot.flash_command(&[0x90], 0);
    assert_eq!(slot.read_word(0x4000, 0x4001), 0x81C2);
}

#[test]
fn flash_bits_are_cleared_by_programming_and_set_by_erasing() {
    let mut slot = mbc6();
    assert_eq!(slot.program_flash(&[0xA0], 32, 0xF0), 0xF0);
    assert_eq!(slot.program_flash(&[0xA0], 32, 0x3C), 0x30);
    slot.flash_command(&[0x80, 0x30], 32);
    assert_eq!(slot.read(0x4000), 0x80);
    slot.write(&[(0x4000, 0xF0)]);
    assert_eq!(slot.read(0x4000), 0xFF);
}

#[test]
fn the_first_flash_sector_has_two_locks() {
    let mut slot = mbc6();
    assert_eq!(slot.program_flash(&[0xA0], 0, 1), 0xFF);
    slot.write(&[(0x1000, 1)]);
    slot.flash_command(&[0x60, 0x20], 0);
    assert_eq!(slot.program_flash(&[0xA0], 0, 1), 0xFF);
    slot.flash_command(&[0x60, 0x40], 0);
    assert_eq!(slot.program_flash(&[0xA0], 0, 1), 1);
}

#[test]
fn the_hidden_flash_region_outlasts_erasing_the_chip() {
    let mut slot = mbc6();
    slot.write(&[(0x1000, 1)]);
    assert_eq!(slot.program_flash(&[0x60, 0xE0], 0, 7), 0xFF);
    slot.flash_command(&[0x80, 0x10, 0x77, 0x77], 0);
    assert_eq!(slot.read(0x4000), 7);
}

fn camera_capturing(exposure: u16) -> Slot {
    let mut slot = Slot::new(0xFC, MIB, 4);
    let [high, low] = exposure.to_be_bytes();
    slot.write(&[
        (0x4000, 0x10),
        (0xA001, 0xE0),
        (0xA002, high),
        (0xA003, low),
    ]);
    for (address, threshold) in (0xA006..0xA036).zip([64, 128, 192].into_iter().cycle()) {
        slot.write(&[(address, threshold)]);
    }
    slot.write(&[(0xA000, 0x03)]);
    slot
}

#[test]
fn a_capture_hides_the_ram_for_as_long_as_it_runs() {
    let mut slot = camera_capturing(0x100);
    slot.write(&[(0xA000, 0x02)]);
    slot.now += 1_000_000;
    slot.write(&[(0xA000, 0x03)]);
    slot.now += 4 * (32_446 + 16 * 0x100) - 1;
    assert_eq!(slot.read(0xA000), 0x03);
    slot.write(&[(0x4000, 0)]);
    assert_eq!(slot.read(0xA000), 0);
    slot.now += 1;
    assert_eq!(slot.read(0xA000), 0xFF);
}

#[test]
fn a_longer_exposure_gives_a_lighter_photograph() {
    let dark_pixels = |exposure| -> u32 {
        let high_planes = camera_capturing(exposure)
            .ram
            .into_iter()
            .take(0xF00)
            .skip(0x101);
        high_planes.step_by(2).map(u8::count_ones).sum()
    };
    let [short, middle, long] = [0x0010, 0x0800, 0x8000].map(dark_pixels);
    assert_eq!(short, 128 * 112);
    assert!(short > middle && middle > long, "{middle}, {long}");
}
