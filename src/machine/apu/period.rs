//! The period divider of the pulse and wave channels.

use super::MAX_PERIOD;
use crate::machine::layout::state_struct;

state_struct! {
    /// An 11-bit counter that runs up from the period, and steps its channel when it overflows.
    pub struct PeriodDivider {
        /// NRx3 and the low bits of NRx4.
        period: u16,
        /// Ticks of counting until the overflow.
        remaining: u16,
        /// Ticks for which a trigger still holds the counter.
        held: u8,
        /// Ticks for which it goes on loading the period: an overflow opens it for one count.
        reloading: u8,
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
        self.reloading != 0
    }

    #[inline]
    pub fn ticks_to_step(&self) -> u32 {
        u32::from(self.held) + u32::from(self.remaining)
    }

    /// Loads the counter with a step of `step_ticks`, which starts after `held` ticks.
    pub fn load(&mut self, step_ticks: u32, held: u8) {
        self.remaining = step_ticks as u16;
        self.held = held;
        self.reloading = 0;
    }

    /// Takes the present period after all, if the counter is still loading.
    pub fn finish_reload(&mut self, ticks_per_count: u32) {
        if self.is_reloading() {
            self.remaining =
                ((self.counts() - 1) * ticks_per_count) as u16 + u16::from(self.reloading);
        }
    }

    pub fn stop(&mut self) {
        self.reloading = 0;
    }

    /// Runs for at least one tick, and returns how many steps that made.
    #[inline]
    pub fn run(&mut self, ticks: u32, ticks_per_count: u32) -> u32 {
        let Some(past) = ticks.checked_sub(self.ticks_to_step()) else {
            let waited = ticks.min(self.held.into());
            self.held -= waited as u8;
            self.remaining -= (ticks - waited) as u16;
            self.reloading = u32::from(self.reloading).saturating_sub(ticks) as u8;
            return 0;
        };
        let step_ticks = self.counts() * ticks_per_count;
        self.load(step_ticks - past % step_ticks, 0);
        self.reloading = ticks_per_count.saturating_sub(past % step_ticks) as u8;
        1 + past / step_ticks
    }

    pub fn sanitize(&mut self) {
        self.period &= MAX_PERIOD;
    }
}
