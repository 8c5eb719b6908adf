//! Time to the first picture, delay from key to picture, and CPU use.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::process::Stdio;
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::harness::{Desktop, Process, SoundServer, Window};

const STARTS: usize = 9;
const PRESSES: u32 = 100;
const CPU_TIME: Duration = Duration::from_secs(10);
const GLANCE: Duration = Duration::from_micros(500);
/// In a window of the first size, the middle of counter.gb's cell for the A button.
const A_CELL: [usize; 2] = [4 * 72, 28 + 4 * 88];

pub fn measure() {
    let desktop = Desktop::start();
    let _server = SoundServer::start(&desktop);
    report(
        "start to first picture",
        (0..STARTS).map(|_| start_up(&desktop)).collect(),
    );
    let window = open(&desktop);
    report("key to picture", key_delays(&desktop));
    cpu_use("playing", &window);
    window.press("space");
    cpu_use("paused", &window);
    drop(window);
    desktop.write_settings("[console]\nrun_ahead = 2");
    cpu_use("running ahead by 2", &open(&desktop));
}

fn report(what: &str, mut times: Vec<Duration>) {
    times.sort();
    let [median, slow] =
        [50, 90].map(|percent| times[times.len() * percent / 100].as_secs_f64() * 1e3);
    println!("{what:<30} median {median:5.1} ms, 90th percentile {slow:5.1} ms");
}

/// Opens counter.gb with no history to resume, and waits until the messages have gone.
fn open(desktop: &Desktop) -> Window<'_> {
    fs::remove_dir_all(desktop.path("data")).ok();
    let window = desktop.open(&[&desktop.rom("counter.gb")]);
    window.wait_for_counter("play", |now| now.frame > 660);
    window
}

fn time_until(mut is_so: impl FnMut() -> bool) -> Duration {
    let start = Instant::now();
    while !is_so() {
        assert!(
            start.elapsed() < Duration::from_secs(60),
            "it never happened"
        );
        sleep(GLANCE);
    }
    start.elapsed()
}

fn start_up(desktop: &Desktop) -> Duration {
    fs::remove_dir_all(desktop.path("data")).ok();
    time_until(|| desktop.pixel(A_CELL) == [0; 3]);
    let mut command = desktop.yesterboy();
    command.arg(desktop.rom("counter.gb")).stderr(Stdio::null());
    let start = Instant::now();
    let _process = Process::spawn(&mut command);
    time_until(|| desktop.pixel(A_CELL) != [0; 3]);
    start.elapsed()
}

/// One xdotool serves all presses, so that its own start is not counted.
fn key_delays(desktop: &Desktop) -> Vec<Duration> {
    let mut xdotool = Process::spawn(desktop.command("xdotool").arg("-").stdin(Stdio::piped()));
    let delay = |press: u32| {
        let (verb, colour) = [("keydown", [0; 3]), ("keyup", [255; 3])][press as usize % 2];
        // The presses fall all over the frame.
        sleep(Duration::from_micros(u64::from(
            60_000 + press * 7919 % 16_743,
        )));
        writeln!(xdotool.0.stdin.as_mut().unwrap(), "{verb} --delay 0 x").unwrap();
        time_until(|| desktop.pixel(A_CELL) == colour)
    };
    (0..PRESSES).map(delay).collect()
}

fn cpu_use(what: &str, window: &Window) {
    sleep(Duration::from_secs(5));
    let before = thread_times(window);
    sleep(CPU_TIME);
    let mut shares = BTreeMap::<String, f64>::new();
    for (id, (name, nanoseconds)) in thread_times(window) {
        let used = nanoseconds - before.get(&id).map_or(0, |earlier| earlier.1);
        let kind = name.trim_end_matches(|letter: char| !letter.is_alphabetic());
        *shares.entry(kind.to_owned()).or_default() +=
            used as f64 / CPU_TIME.as_nanos() as f64 * 100.0;
    }
    println!(
        "CPU while {what:<20} {:.2}% of a core",
        shares.values().sum::<f64>()
    );
    for (name, share) in shares.iter().filter(|(_, share)| **share >= 0.01) {
        println!("  {name:<28} {share:.2}%");
    }
}

/// Each thread's name and CPU time, by its number.
fn thread_times(window: &Window) -> BTreeMap<std::ffi::OsString, (String, u64)> {
    let threads = fs::read_dir(format!("/proc/{}/task", window.process.0.id()))
        .unwrap()
        .flatten();
    let read = |thread: fs::DirEntry| {
        let file = |name| fs::read_to_string(thread.path().join(name)).ok();
        let nanoseconds = file("schedstat")?.split(' ').next()?.parse().ok()?;
        Some((thread.file_name(), (file("comm")?, nanoseconds)))
    };
    threads.filter_map(read).collect()
}
