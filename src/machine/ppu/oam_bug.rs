//! The DMG's OAM bug. When the CPU puts an address in OAM's page on the bus during the scan, two
//! rows of OAM are selected at once and bleed into each other.

use super::{FIRST_VBLANK_LINE, Ppu, Wiring};

/// OAM has twenty rows of four 16-bit words.
type Row = [u16; 4];
const ROWS: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OamAccess {
    Read,
    /// A read, and a step of the register that holds the address, in one M-cycle.
    ReadStepping,
    /// A write, or a step alone.
    Write,
}

fn majority(a: u16, b: u16, c: u16) -> u16 {
    a & b | a & c | b & c
}

impl Ppu {
    /// The row that the scan is reading. The first row has none before it, and is safe.
    fn exposed_row(&self) -> Option<usize> {
        let scanning =
            self.lcdc.lcd_on() && self.line < FIRST_VBLANK_LINE && !self.is_first_line.get();
        let row = usize::from(self.position.saturating_sub(4) / 4);
        (scanning && self.dma_place == 0 && (1..ROWS).contains(&row)).then_some(row)
    }

    pub fn corrupt_oam(&mut self, access: OamAccess, wiring: &mut Wiring) {
        let Some(row) = self.exposed_row().filter(|_| !wiring.console.is_cgb()) else {
            return;
        };
        let mut rows: [Row; ROWS] = bytemuck::cast(self.oam);
        if access == OamAccess::ReadStepping && (4..ROWS - 1).contains(&row) {
            let (a, c) = (rows[row - 2][0], rows[row][0]);
            let [b, _, d, _] = rows[row - 1];
            rows[row - 1][0] = b & (a | c | d) | a & c & d;
            (rows[row - 2], rows[row]) = (rows[row - 1], rows[row - 1]);
        }
        let (a, [b, _, c, _]) = (rows[row][0], rows[row - 1]);
        rows[row] = rows[row - 1];
        rows[row][0] = match access {
            OamAccess::Write => majority(a, b, c),
            OamAccess::Read | OamAccess::ReadStepping => b | a & c,
        };
        self.oam = bytemuck::cast(rows);
        wiring.screen.object_index.forget();
    }
}
