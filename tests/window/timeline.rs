//! The timeline bar, branches, and going on tomorrow.

use std::fs;
use std::path::PathBuf;

use crate::harness::{Desktop, Window};

/// From the bottom of the window to the middle of the bar's film.
const FILM_ABOVE_BOTTOM: usize = 82;

fn histories(desktop: &Desktop, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(desktop.path("data/yesterboy/history")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().unwrap() == extension)
        .collect()
}

fn play_and_pause(window: &Window) -> u16 {
    window.wait_for_counter("play", |now| now.frame > 90);
    window.pause()
}

#[test]
fn the_picture_follows_the_bar_and_an_abandoned_future_is_one_key_away() {
    let desktop = Desktop::start();
    let window = desktop.open(&[&desktop.rom("counter.gb")]);
    let end = play_and_pause(&window);
    let [width, height] = window.size();
    let on_film = |quarters| [width * quarters / 4, height - FILM_ABOVE_BOTTOM];

    window.point_at(on_film(3));
    desktop.xdotool("mousedown 1");
    window.wait_for_counter("the last quarter", |now| {
        (end * 2 / 3..end * 5 / 6).contains(&now.frame)
    });
    window.point_at(on_film(1));
    let early = window.wait_for_counter("the first quarter", |now| now.frame < end / 3);
    desktop.xdotool("mouseup 1");
    window.point_at([0, 40]);
    window.press("Up Up Up Up Up Up Right Right");
    window.wait_for_counter("two frames on", |now| now.frame == early.frame + 2);
    window.press("End");
    window.wait_for_counter("the end, which is not cut", |now| now.frame == end);

    window.press("Home");
    window.wait_until("the blank start", |window| {
        window.screenshot().counter().is_none()
    });
    window.press("space");
    window.wait_for_counter("play from the start", |now| {
        now.frame != end && now.frame > 5
    });
    window.press("r");
    window.wait_for_message("Back where you were");
    let mut seen = 0;
    window.wait_for_counter("the abandoned future", |now| {
        seen = if now.frame == end { seen + 1 } else { 0 };
        seen == 10
    });
    window.quit();
}

#[test]
fn reopening_goes_on_where_the_game_was_left_and_a_damaged_history_is_set_aside() {
    let desktop = Desktop::start();
    let rom = desktop.rom("counter.gb");
    let window = desktop.open(&[&rom]);
    let end = play_and_pause(&window);
    window.press("comma");
    window.wait_for_counter("one frame back", |now| now.frame == end - 1);
    window.quit();

    let window = desktop.open(&[&rom]);
    window.wait_for_dialog();
    window.press("Return");
    window.wait_for_counter("the moment that was left", |now| now.frame == end - 1);
    window.press("comma comma comma");
    window.wait_for_counter("yesterday", |now| now.frame == end - 4);
    window.quit();

    let [history] = &histories(&desktop, "history")[..] else {
        panic!("not one history");
    };
    let half = fs::read(history).unwrap()[..5000].to_vec();
    fs::write(history, &half).unwrap();
    let window = desktop.open(&[&rom]);
    window.wait_for_message("the history is damaged");
    window.wait_for_counter("play", |now| now.frame > 5);
    window.quit();
    assert!(fs::read(&histories(&desktop, "damaged-1")[0]).unwrap() == half);
}

#[test]
fn the_history_reaches_the_disk_during_play_and_survives_a_kill() {
    let desktop = Desktop::start();
    let history = desktop.path("game.history");
    let mut window = desktop.open(&[&desktop.rom("counter.gb"), &"--history", &history]);
    window.wait_for_counter("play", |now| now.frame > 30);
    let shown = window.pause();
    window.wait_until("a save", |_| history.exists());
    window.process.signal("KILL");
    window.wait_for_exit();

    assert!(desktop.frame_in("--history", "game.history") >= shown.into());
}
