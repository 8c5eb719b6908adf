//! The channels as a debugger shows them.

use super::Apu;
use super::pulse::Pulse;
use crate::machine::time::DOTS_PER_SECOND;

/// One channel at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChannelView {
    pub playing: bool,
    pub dac_on: bool,
    /// From 0 to 15: the envelope's volume, or the largest sample at the wave's output level.
    pub volume: u8,
    /// What the DAC receives, from 0 to 15.
    pub output: u8,
    /// The tone's pitch, or how often the noise shifts.
    pub hertz: f64,
    pub left: bool,
    pub right: bool,
}

impl Apu {
    pub fn channels(&self) -> [ChannelView; 4] {
        let (wave, noise) = (&self.wave, &self.noise);
        let pulse = |pulse: &Pulse| {
            let cycle_ticks = Some(8 * pulse.step_ticks());
            (pulse.envelope.volume(), pulse.output(), cycle_ticks)
        };
        let generators = [
            pulse(&self.pulses[0]),
            pulse(&self.pulses[1]),
            (
                wave.volume(),
                wave.output(),
                Some(32 * wave.divider.counts()),
            ),
            (noise.envelope.volume(), noise.output(), noise.step_ticks()),
        ];
        std::array::from_fn(|channel| {
            let (volume, output, cycle_ticks) = generators[channel];
            let ticks_per_second = (DOTS_PER_SECOND / 2) as f64;
            ChannelView {
                playing: self.playing()[channel],
                dac_on: self.dacs_on()[channel],
                volume,
                output,
                hertz: cycle_ticks.map_or(0.0, |ticks| ticks_per_second / f64::from(ticks)),
                left: self.panning >> channel & 0x10 != 0,
                right: self.panning >> channel & 0x01 != 0,
            }
        })
    }
}
