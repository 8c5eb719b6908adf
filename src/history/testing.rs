//! What the tests of the history share.

use proptest::test_runner::{Config, RngSeed};

use super::Moment;
use crate::machine::{Cycle, Step};

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1989),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn moment(cycle: u64) -> Moment {
    Moment {
        cycle: Cycle(cycle),
        step: Step(cycle / 4),
    }
}
