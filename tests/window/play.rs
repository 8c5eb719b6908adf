//! Playing and rewinding.

use crate::harness::Desktop;

const RIGHT: u8 = 0x01;
const A: u8 = 0x10;

#[test]
fn holding_backspace_shows_earlier_pictures_and_play_goes_on_with_the_buttons_held_now() {
    let desktop = Desktop::start();
    desktop.slow_rewinding_down();
    let window = desktop.open(&[&desktop.rom("counter.gb")]);
    window.hold("x");
    let played = window.wait_for_counter("play with A held", |now| {
        now.frame > 180 && now.buttons == A
    });
    window.release("x");

    window.hold("BackSpace");
    let earlier =
        window.wait_for_counter("an earlier picture", |now| now.frame < played.frame - 30);
    window.hold("Right");
    window.wait_for_counter("a still earlier picture", |now| now.frame < earlier.frame);
    // The game has drawn nothing at the start of its history, and rewinding rests there.
    window.wait_until("the start", |window| {
        window.screenshot().counter_bar().is_none()
    });

    window.release("BackSpace");
    let resumed = window.wait_for_counter("play to go on", |now| now.buttons == RIGHT);
    window.wait_for_counter("later pictures", |now| now.frame > resumed.frame + 10);
    window.quit();
}

#[test]
fn space_pauses_and_n_advances_one_frame() {
    let desktop = Desktop::start();
    let window = desktop.open(&[&desktop.rom("counter.gb")]);
    window.wait_for_counter("play", |now| now.frame > 10);
    let paused = window.pause();
    for frames in 1..=3 {
        window.press("n");
        window.wait_for_counter("one more frame", |now| now.frame == paused + frames);
    }
    window.press("space");
    window.wait_for_counter("play to go on", |now| now.frame > paused + 20);
    window.quit();
}

#[test]
fn shift_runs_faster_than_the_clock_and_play_does_not() {
    let desktop = Desktop::start();
    let start = std::time::Instant::now();
    let real_frames = || (start.elapsed().as_secs_f64() * 59.73) as u16;
    let window = desktop.open(&[&desktop.rom("counter.gb")]);
    assert!(window.wait_for_counter("play", |now| now.frame > 60).frame <= real_frames());
    window.hold("Shift_L");
    window.wait_for_counter("the game to pass the clock", |now| {
        now.frame > real_frames() + 60
    });
    window.release("Shift_L");
    window.quit();
}

#[test]
fn losing_the_focus_lets_go_of_the_rewind_key_and_the_buttons() {
    let desktop = Desktop::start();
    let window = desktop.open(&[&desktop.rom("counter.gb")]);
    window.hold("x");
    let played =
        window.wait_for_counter("play with A held", |now| now.frame > 40 && now.buttons == A);
    window.hold("BackSpace");
    window.wait_until("rewinding", |window| {
        window
            .screenshot()
            .counter()
            .is_none_or(|now| now.frame < played.frame)
    });
    let root = desktop.xdotool("search --maxdepth 0 --name ^$");
    desktop.xdotool(&format!("windowfocus {root}"));
    window.wait_for_counter("play with nothing held", |now| {
        now.frame > played.frame + 30 && now.buttons == 0
    });
}

#[test]
fn the_game_keeps_its_shape_through_a_storm_of_resizes_and_being_hidden() {
    let desktop = Desktop::start();
    let window = desktop.open(&[&desktop.rom("counter.gb")]);
    for step in 0..60 {
        window.resize([1 + step * 397 % 900, 1 + step * 211 % 700]);
    }
    let id = &window.id;
    desktop.xdotool(&format!(
        "windowunmap --sync {id} sleep 0.2 windowmap --sync {id}"
    ));
    window.resize([900, 28 + 360]);
    window.wait_until("a centred game", |window| {
        window.screenshot().counter_bar() == Some(([250, 28 + 80], 400))
    });
    let shown = window.wait_for_counter("a picture", |_| true);
    window.wait_for_counter("play to go on", |now| now.frame > shown.frame);
    window.focus();
    window.quit();
}

#[test]
fn a_high_dpi_screen_gets_a_larger_window_with_the_exact_colours() {
    let desktop = Desktop::start();
    let mut command = desktop.yesterboy();
    let window = desktop.open_with(
        command
            .arg(desktop.rom("counter.gb"))
            .env("WINIT_X11_SCALE_FACTOR", "1.5"),
    );
    window.wait_for_counter("play", |now| now.frame > 0);
    let shot = window.screenshot();
    assert_eq!(shot.counter_bar(), Some(([0, 42 + 32 * 6], 160 * 6)));
    assert_eq!(shot.pixel([0, 42 + 32 * 6 - 1]), [255; 3]);
}

#[test]
fn with_no_display_it_says_so_and_points_to_run() {
    let desktop = Desktop::start();
    let output = desktop.yesterboy().env_remove("DISPLAY").output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(
        said.contains("no display") && said.contains("yesterboy run"),
        "{said}"
    );
}
