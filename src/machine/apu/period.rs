//! The period divider of the pulse and wave channels.

use super::MAX_PERIOD;
use crate::machine::layout::{Flag, state_struct};

state_struct! {
    /// An 11-bit counter that runs up from the period, and steps its channel when it overflows.
    pub struct PeriodDivider {
        /// NRx3 and the low bits of NRx4.
        period: u16,
        /// Ticks of counting until the overflow.
        remaining: u16,
        /// Ticks for which a trigger still holds the counter.
        held: u8,
        /// It overflowed on the latest tick, and is loading the period.
        reloading: Flag,
    }
}

impl PeriodDivider {
    pub fn period(&self) -> u16 {
        self.period
    }

    pub fn set_period(&mut self, period: u16) {
        self.period = period;
    }

    pub fn with_low_byte(&self, nrx3: u8) -> u16 {
        self.period & 0x700 | u16::from(nrx3)
    }

    pub fn with_high_bits(&self, nrx4: u8) -> u16 {
        u16::from(nrx4 & 7) << 8 | self.period & 0xFF
    }

    /// Counts from one overflow to the next.
    #[inline]
    pub fn counts(&self) -> u32 {
        u32::from(MAX_PERIOD + 1 - self.period)
    }

    pub fn is_reloading(&self) -> bool {
        self.reloading.get()
    }

    #[inline]
    pub fn ticks_to_step(&self) -> u32 {
        u32::from(self.held) + u32::from(self.remaining)
    }

    /// Loads the counter with a step of `step_ticks`, which starts after `held` ticks.
    pub fn load(&mut self, step_ticks: u32, held: u8) {
        self.remaining = step_ticks as u16;
        self.held = held;
    }

    pub fn stop(&mut self) {
        self.reloading = Flag::OFF;
    }

    /// Runs for at least one tick, and returns how many steps that made.
    #[inline]
    pub fn run(&mut self, ticks: u32, step_ticks: u32) -> u32 {
        let Some(past) = ticks.checked_sub(self.ticks_to_step()) else {
            let waited = ticks.min(self.held.into());
            self.held -= waited as u8;
            self.remaining -= (ticks - waited) as u16;
            self.reloading = Flag::OFF;
            return 0;
        };
        self.load(step_ticks - past % step_ticks, 0);
        self.reloading.set(past.is_multiple_of(step_ticks));
        1 + past / step_ticks
    }

    pub fn sanitize(&mut self) {
        self.period &= MAX_PERIOD;
    }
}
