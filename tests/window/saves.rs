//! Slots, battery saves and archives.

use std::fs;
use std::io::Write;

use crate::harness::{Desktop, Window};

/// Presses A in battery.gb, and waits until the file holds that many saves.
fn save_in_game(window: &Window, count: u8) {
    window.press("x");
    wait_for_save(window, count);
}

fn wait_for_save(window: &Window, count: u8) {
    window.wait_until("the battery save", |window| {
        let file = fs::read(window.desktop.path("battery.sav")).unwrap_or_default();
        file.starts_with(&[count; 0x2000])
    });
}

/// Waits until battery.gb shows its counter, so that it is ready for a press.
fn wait_for_count(window: &Window, count: u8) {
    window.wait_until("the game's counter", |window| {
        shown_count(window) == Some(count)
    });
}

/// Reads battery.gb's cells, unless a dialog dims them. The game fills the window below the menu.
fn shown_count(window: &Window) -> Option<u8> {
    let screen = window.screenshot();
    let scale = screen.size[0] / 160;
    let height = screen.size[1];
    let cell = |column: usize| screen.pixel([(24 + 16 * column) * scale, height - 88 * scale]);
    let bit = |column| {
        [[255; 3], [0; 3]]
            .iter()
            .position(|&colour| colour == cell(column))
    };
    (0..8).try_fold(0, |byte, column| Some(byte << 1 | bit(column)? as u8))
}

/// Presses keys in a dialog, each when the one before has had its effect.
fn press_slowly(window: &Window, keys: &str) {
    for key in keys.split(' ') {
        let before = window.wait_for("a still dialog", |window| {
            let screen = window.screenshot();
            (0..10)
                .all(|_| window.screenshot() == screen)
                .then_some(screen)
        });
        window.press(key);
        window.wait_until("the key's effect", |window| window.screenshot() != before);
    }
}

#[test]
fn a_slot_is_saved_overwritten_brought_back_and_loaded_and_rewinding_undoes_the_load() {
    let desktop = Desktop::start();
    desktop.slow_rewinding_down();
    let window = desktop.open(&[&desktop.rom("counter.gb")]);
    window.wait_for_counter("play", |now| now.frame > 0);
    window.press("3 F6");
    window.wait_for_message("Saved slot 3");
    let saved = window.wait_for_counter("the count", |_| true).frame;
    let later = saved + 180;
    window.wait_for_counter("more play", |now| now.frame > later);
    window.press("F6");
    window.wait_for_message("Saved over slot 3");

    // With arrows and Enter alone, as on a gamepad: the slot, then the third button.
    window.press("space F7");
    window.wait_for_dialog();
    press_slowly(&window, "Return Right Right Return");
    window.wait_for_message("Slot 3 has its earlier state again");
    window.press("F9");
    window.wait_for_counter("the first state", |now| now.frame <= saved);
    window.hold("BackSpace");
    window.wait_for_counter("the play before the load", |now| now.frame > saved);
    window.release("BackSpace");
    window.quit();
}

#[test]
fn a_battery_save_outlives_a_rewind_and_an_earlier_one_can_be_restored() {
    let desktop = Desktop::start();
    desktop.write_settings("[keys]\nbattery_versions = \"F10\"");
    fs::write(desktop.path("battery.sav"), [5; 0x2000]).unwrap();
    let window = desktop.open(&[&desktop.rom("battery.gb")]);
    wait_for_count(&window, 5);
    save_in_game(&window, 6);
    save_in_game(&window, 7);
    window.press("b");
    window.wait_for_message("Bookmarked");

    window.press("F10");
    window.wait_for_dialog();
    press_slowly(&window, "Return");
    wait_for_save(&window, 6);
    wait_for_count(&window, 6);

    // Back to the bookmark, and play on from there.
    window.press("t");
    window.wait_for_dialog();
    press_slowly(&window, "Return space");
    wait_for_count(&window, 7);
    window.quit();
    assert!(
        fs::read(desktop.path("battery.sav"))
            .unwrap()
            .starts_with(&[6; 0x2000])
    );
}

#[test]
fn the_player_chooses_among_the_roms_of_an_archive() {
    let desktop = Desktop::start();
    let mut zip = zip::ZipWriter::new(fs::File::create(desktop.path("games.zip")).unwrap());
    for name in ["counter.gb", "tone.gb"] {
        zip.start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(&fs::read(desktop.rom(name)).unwrap())
            .unwrap();
    }
    zip.finish().unwrap();
    let window = desktop.open(&[&"games.zip"]);
    window.wait_until("the first game", |window| {
        window.press("Return");
        window.title() == "counter - Yesterboy"
    });
    window.quit();
}
