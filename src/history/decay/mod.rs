//! Deep history: bases that are dense in the recent past and sparse in the far past.
//!
//! The gap between neighbours doubles with each half-life's worth of entries, so each half-life of
//! storage doubles the reach. The victim is the least missed of a few drawn at random, so that
//! eviction cannot fall into step with a loop in the game.

#[cfg(test)]
mod tests;

use super::{Base, Bases};

pub const DEFAULT_HALF_LIFE: u32 = 50;
const DRAWS: usize = 64;

pub struct Decay {
    half_life: f64,
    random: SplitMix,
}

impl Decay {
    /// `half_life` counts entries.
    pub fn new(half_life: u32, seed: u64) -> Decay {
        Decay {
            half_life: f64::from(half_life.max(1)),
            random: SplitMix(seed),
        }
    }

    /// Evicts one base: never the oldest, and the newest last. Returns false if none can go.
    pub fn evict(&mut self, bases: &mut Bases) -> bool {
        let victim = match bases.len() {
            0 | 1 => return false,
            2 => 1,
            count => {
                let drawn = (0..DRAWS).map(|_| 1 + self.random.below(count - 2));
                let costs = drawn.map(|index| (cost(bases, index, self.half_life), index));
                costs
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .map_or(1, |least| least.1)
            }
        };
        bases.remove(victim);
        true
    }
}

/// The gap that removing a base would open, against the gap wanted there, as a logarithm.
fn cost(bases: &[Base], index: usize, half_life: f64) -> f64 {
    let gap = bases[index + 1].at.cycle.0 - bases[index - 1].at.cycle.0;
    (gap as f64).log2() - (bases.len() - index) as f64 / half_life
}

/// The SplitMix64 generator: the same seed gives the same history.
pub struct SplitMix(pub u64);

impl SplitMix {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mut bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((u128::from(bits ^ bits >> 31) * bound as u128) >> 64) as usize
    }
}
