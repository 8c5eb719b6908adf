//! What the program really plays, as a sound server hears it.

use crate::harness::{Desktop, SoundServer};

/// tone.gb's square wave.
const PITCH: f64 = 131_072.0 / (2048.0 - 1750.0);
/// A busy machine can starve the sound server too, so a clean stretch is waited for.
const MOST_SECONDS: usize = 60;

/// The tone's pitch, if every one of its periods is as long and as loud as the others.
fn steady_pitch(sound: &[i16]) -> Option<f64> {
    let rises: Vec<_> = (1..sound.len())
        .filter(|&at| sound[at - 1] < 0 && sound[at] >= 0)
        .collect();
    let first = *rises.first()?;
    let last = *rises.last()?;
    let period = (last - first) as f64 / (rises.len() - 1) as f64;
    let loudest = *sound.iter().max()?;
    let is_steady = rises.windows(2).all(|rise| {
        let wave = &sound[rise[0]..rise[1]];
        (wave.len() as f64 - period).abs() < 1.5
            && wave.iter().any(|&sample| sample > loudest / 4 * 3)
    });
    let is_whole = ((last - first) as f64) > sound.len() as f64 - 3.0 * period;
    (is_steady && is_whole && loudest > 1000).then_some(SoundServer::RATE as f64 / period)
}

fn hear_steady_tone(server: &SoundServer, seconds: usize) -> f64 {
    let mut heard = Vec::new();
    let pitch = server.listen().take(MOST_SECONDS).find_map(|second| {
        heard.extend(second);
        steady_pitch(&heard[heard.len().checked_sub(seconds * SoundServer::RATE)?..])
    });
    pitch.expect("a tone without gaps")
}

#[test]
fn a_gap_of_a_millisecond_is_noticed() {
    let wave = |at: usize| {
        if (at as f64 * PITCH / 48_000.0).fract() < 0.5 {
            8000
        } else {
            -8000
        }
    };
    let mut sound: Vec<i16> = (0..48_000).map(wave).collect();
    assert!(steady_pitch(&sound).is_some());
    sound.splice(24_000..24_000, [0; 48]);
    assert_eq!(steady_pitch(&sound), None);
}

#[test]
fn the_tone_has_the_right_pitch_and_no_gaps() {
    let desktop = Desktop::start();
    let server = SoundServer::start(&desktop);
    let window = desktop.open(&[&desktop.rom("tone.gb")]);
    let pitch = hear_steady_tone(&server, 3);
    assert!((pitch - PITCH).abs() < 0.1, "{pitch} Hz");
    window.quit();
}

#[test]
fn the_sound_comes_back_when_its_server_does() {
    let desktop = Desktop::start();
    let server = SoundServer::start(&desktop);
    let window = desktop.open(&[&desktop.rom("tone.gb")]);
    hear_steady_tone(&server, 1);
    drop(server);
    window.wait_for_message("Playing without sound");
    let server = SoundServer::start(&desktop);
    hear_steady_tone(&server, 1);
    window.quit();
}

#[test]
fn a_long_pause_closes_the_device_and_play_opens_it_again() {
    let desktop = Desktop::start();
    let server = SoundServer::start(&desktop);
    let window = desktop.open(&[&desktop.rom("tone.gb")]);
    window.wait_until("a stream", |_| server.has_streams());
    window.press("space");
    window.wait_until("no stream", |_| !server.has_streams());
    window.press("space");
    hear_steady_tone(&server, 1);
}

#[test]
fn with_no_sound_device_it_says_so_once_and_plays() {
    let desktop = Desktop::start();
    let window = desktop.open(&[&desktop.rom("counter.gb")]);
    window.wait_for_counter("play past a second try of the device", |now| {
        now.frame > 150
    });
    let log = window.log();
    assert_eq!(log.matches("Playing without sound").count(), 1, "{log}");
    assert!(!log.contains("ALSA lib"), "{log}");
}
