//! A rumble cartridge's motor. Games set its strength by switching it on and off quickly.

/// Whether the motor was on in each of the last few frames, a bit for each.
#[derive(Default)]
pub struct Motor(u8);

impl Motor {
    const FRAMES: u32 = 4;

    /// Returns the strength, from 0 to 1, when it changes.
    pub fn step(&mut self, is_on: bool) -> Option<f32> {
        self.set((self.0 << 1 | u8::from(is_on)) & ((1 << Motor::FRAMES) - 1))
    }

    pub fn stop(&mut self) -> Option<f32> {
        self.set(0)
    }

    fn set(&mut self, frames: u8) -> Option<f32> {
        let before = std::mem::replace(&mut self.0, frames).count_ones();
        let now = frames.count_ones();
        (before != now).then_some(now as f32 / Motor::FRAMES as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_motor_that_is_on_every_other_frame_runs_steadily_at_half_strength() {
        let mut motor = Motor::default();
        let changes: Vec<_> = (0..20)
            .filter_map(|frame| motor.step(frame % 2 == 0))
            .collect();
        assert_eq!(changes, [0.25, 0.5]);
        assert_eq!([motor.stop(), motor.stop()], [Some(0.0), None]);
    }
}
