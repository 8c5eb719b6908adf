//! Where the Super Game Boy taps the console: P1 and the video signal.

use super::Border;
use crate::machine::Machine;
use crate::machine::ppu::Lcdc;

impl Machine {
    /// The Super Game Boy's border, once the game has sent one.
    pub fn border(&self) -> Option<Border> {
        self.state.sgb.border()
    }

    /// To be called just before P1 takes `value`.
    #[inline]
    pub(in crate::machine) fn sgb_sees_p1(&mut self, value: u8, now: u64) {
        if self.state.console.is_sgb() {
            self.sync_video(now);
            let state = &mut *self.state;
            state.sgb.write_p1(state.joypad.select, value, &state.ppu);
        }
    }

    /// To be called just before LCDC takes `value`. With no signal the SNES keeps its last frame.
    #[inline]
    pub(in crate::machine) fn sgb_sees_lcdc(&mut self, value: u8) {
        let state = &mut *self.state;
        if state.console.is_sgb() && state.ppu.lcdc.lcd_on() && !Lcdc(value).lcd_on() {
            state.sgb.hold_screen(&state.ppu);
        }
    }

    #[inline]
    pub(in crate::machine) fn sgb_sees_frame(&mut self) {
        if self.state.console.is_sgb() {
            self.sync_video(self.state.clock);
            self.state.sgb.end_frame(&self.state.ppu);
        }
    }
}
