//! A private desktop to run the program on. The benchmarks include this folder too.

#![allow(
    dead_code,
    reason = "each crate that includes this folder uses a part of it"
)]

mod pulse;
mod screen;

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub use pulse::SoundServer;
pub use screen::{Counter, Screenshot};

/// Long enough for a machine that is very busy. A test that passes never waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// One of our own ROMs in test-roms/.
pub fn rom(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("test-roms")
        .join(name)
}

/// Asks until there is an answer, and gives up after a long time.
pub fn poll<T>(mut ask: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    loop {
        match ask() {
            None if start.elapsed() < PATIENCE => std::thread::sleep(Duration::from_millis(25)),
            answer => return answer,
        }
    }
}

/// A process that ends when it is dropped.
pub struct Process(pub Child);

impl Process {
    pub fn spawn(command: &mut Command) -> Process {
        let program = command.get_program().display().to_string();
        let child = command.spawn();
        Process(child.unwrap_or_else(|error| panic!("{program}: {error} (tools/test installs it)")))
    }

    /// Sends a signal by its name, such as `TERM`.
    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.0.id());
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// An X server, and a home folder. There is one at a time, as each window needs a whole core.
pub struct Desktop {
    server: Process,
    display: String,
    home: tempfile::TempDir,
    _turn: MutexGuard<'static, ()>,
}

impl Desktop {
    pub fn start() -> Desktop {
        static TURN: Mutex<()> = Mutex::new(());
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let home = tempfile::tempdir().unwrap();
        let mut xvfb = Command::new("Xvfb");
        xvfb.args("-displayfd 1 -screen 0 1400x1200x24 -nolisten tcp -noreset -fbdir".split(' '));
        let mut server = Process::spawn(
            xvfb.arg(home.path())
                .stdout(Stdio::piped())
                .stderr(Stdio::null()),
        );
        let mut number = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap())
            .read_line(&mut number)
            .unwrap();
        let desktop = Desktop {
            server,
            display: format!(":{}", number.trim()),
            home,
            _turn: turn,
        };
        // Sound goes to this desktop's own server or nowhere, and never to the real speakers.
        fs::write(desktop.path("alsa.conf"), "pcm.default { type pulse }\n").unwrap();
        desktop
    }

    /// A path in the home folder. The program's files are under `config/yesterboy` and
    /// `data/yesterboy`.
    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    /// Copies one of our ROMs into the home folder, so that its saves go there.
    pub fn rom(&self, name: &str) -> PathBuf {
        fs::copy(rom(name), self.path(name)).unwrap();
        self.path(name)
    }

    pub fn write_settings(&self, text: &str) {
        fs::create_dir_all(self.path("config/yesterboy")).unwrap();
        fs::write(self.path("config/yesterboy/settings.toml"), text).unwrap();
    }

    /// For a test that must catch a rewind on its way, which a busy machine could miss.
    pub fn slow_rewinding_down(&self) {
        self.write_settings("[speed]\nrewind = 0.25\n");
    }

    /// A command that sees this desktop, and nothing of the real one.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .env_clear()
            .envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
        command.current_dir(self.home.path()).stdin(Stdio::null());
        command
            .env("DISPLAY", &self.display)
            .env("RUST_LOG", "warn,yesterboy=info");
        for (variable, name) in [
            ("HOME", ""),
            ("XDG_RUNTIME_DIR", ""),
            ("XDG_CONFIG_HOME", "config"),
            ("XDG_DATA_HOME", "data"),
            ("ALSA_CONFIG_PATH", "alsa.conf"),
            ("PULSE_SERVER", "pulse-socket"),
        ] {
            command.env(variable, self.path(name));
        }
        // With no session bus, there is no system file dialog.
        let no_bus = format!("unix:path={}", self.path("no-bus").display());
        command.env("DBUS_SESSION_BUS_ADDRESS", no_bus);
        // Compiled shaders are shared, as they are between a player's sessions.
        command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
        command
    }

    pub fn yesterboy(&self) -> Command {
        self.command(env!("CARGO_BIN_EXE_yesterboy"))
    }

    /// The frame at which `run` finds counter.gb in a state or a history.
    pub fn frame_in(&self, flag: &str, file: &str) -> u64 {
        let mut run = self.yesterboy();
        run.args(["run", "counter.gb", flag, file, "--frames", "0", "--json"]);
        let report: serde_json::Value =
            serde_json::from_slice(&run.output().unwrap().stdout).unwrap();
        report["frame"].as_u64().unwrap()
    }

    /// Starts the program with these arguments.
    pub fn open(&self, arguments: &[&dyn AsRef<OsStr>]) -> Window<'_> {
        self.open_with(self.yesterboy().args(arguments))
    }

    /// Starts the program, and returns when its window is painted and has the focus.
    pub fn open_with(&self, command: &mut Command) -> Window<'_> {
        let log = tempfile::NamedTempFile::new_in(self.home.path())
            .unwrap()
            .keep()
            .unwrap()
            .1;
        let process = Process::spawn(command.stderr(File::create(&log).unwrap()));
        let mut window = Window {
            desktop: self,
            process,
            id: String::new(),
            log,
        };
        let search = format!(
            "search --all --onlyvisible --pid {} --name Yesterboy",
            window.process.0.id()
        );
        window.id = window.wait_for("the window", |_| {
            Some(self.xdotool(&search)).filter(|id| !id.is_empty())
        });
        window.focus();
        window.wait_until("the first painting", |window| {
            !window.screenshot().is_blank()
        });
        window
    }

    /// Runs xdotool with words that are separated by spaces, and returns what it printed.
    pub fn xdotool(&self, words: &str) -> String {
        let output = self.command("xdotool").args(words.split(' ')).output();
        let output = output.expect("xdotool (tools/test installs it)");
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    }

    /// One pixel of the screen, for a small part of a screenshot's cost.
    pub fn pixel(&self, [x, y]: [usize; 2]) -> [u8; 3] {
        Screenshot::read(&self.path("Xvfb_screen0"), y, [x + 1, 1]).pixel([x, 0])
    }

    /// The screen's top left corner. With no window manager, that is where windows open.
    pub fn screenshot(&self, size: [usize; 2]) -> Screenshot {
        Screenshot::read(&self.path("Xvfb_screen0"), 0, size)
    }
}

impl Drop for Desktop {
    /// Killed outright, the server would leave its socket behind.
    fn drop(&mut self) {
        self.server.signal("TERM");
        self.server.0.wait().ok();
    }
}

/// The running program.
pub struct Window<'a> {
    pub desktop: &'a Desktop,
    pub process: Process,
    pub id: String,
    log: PathBuf,
}

impl Window<'_> {
    pub fn focus(&self) {
        self.desktop
            .xdotool(&format!("windowfocus --sync {}", self.id));
    }

    /// Presses and releases keys, by X's names: `space`, `ctrl+o`, `Down Down Return`.
    pub fn press(&self, keys: &str) {
        self.desktop.xdotool(&format!("key {keys}"));
    }

    pub fn hold(&self, key: &str) {
        self.desktop.xdotool(&format!("keydown {key}"));
    }

    pub fn release(&self, key: &str) {
        self.desktop.xdotool(&format!("keyup {key}"));
    }

    pub fn type_text(&self, text: &str) {
        assert!(
            self.desktop
                .command("xdotool")
                .args(["type", text])
                .status()
                .unwrap()
                .success()
        );
    }

    pub fn point_at(&self, [x, y]: [usize; 2]) {
        self.desktop
            .xdotool(&format!("mousemove --window {} {x} {y}", self.id));
    }

    pub fn click(&self, at: [usize; 2]) {
        self.point_at(at);
        self.desktop.xdotool("click 1");
    }

    pub fn resize(&self, [width, height]: [usize; 2]) {
        self.desktop
            .xdotool(&format!("windowsize {} {width} {height}", self.id));
    }

    pub fn title(&self) -> String {
        self.desktop.xdotool(&format!("getwindowname {}", self.id))
    }

    pub fn size(&self) -> [usize; 2] {
        let geometry = self
            .desktop
            .xdotool(&format!("getwindowgeometry --shell {}", self.id));
        ["WIDTH=", "HEIGHT="].map(|name| {
            geometry
                .lines()
                .find_map(|line| line.strip_prefix(name)?.parse().ok())
                .unwrap_or(0)
        })
    }

    pub fn screenshot(&self) -> Screenshot {
        self.desktop.screenshot(self.size())
    }

    /// Standard error so far. It has every message that was put on the screen.
    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    /// Asks until there is an answer. On failure, it leaves a screenshot and shows the log.
    #[track_caller]
    pub fn wait_for<T>(&self, what: &str, mut ask: impl FnMut(&Self) -> Option<T>) -> T {
        let stat = format!("/proc/{}/stat", self.process.0.id());
        let has_ended = || fs::read_to_string(&stat).map_or(true, |stat| stat.contains(") Z "));
        if let Some(Some(answer)) =
            poll(|| ask(self).map(Some).or_else(|| has_ended().then_some(None)))
        {
            return answer;
        }
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("waiting for {what}.png"));
        self.desktop.screenshot([1400, 1200]).save(&path);
        panic!(
            "gave up waiting for {what}; see {}\n{}",
            path.display(),
            self.log()
        );
    }

    #[track_caller]
    pub fn wait_until(&self, what: &str, mut is_so: impl FnMut(&Self) -> bool) {
        self.wait_for(what, |window| is_so(window).then_some(()));
    }

    #[track_caller]
    pub fn wait_for_message(&self, text: &str) {
        self.wait_until("a message", |window| window.log().contains(text));
    }

    /// Waits until counter.gb shows something that is wanted, and returns that.
    #[track_caller]
    pub fn wait_for_counter(
        &self,
        what: &str,
        mut is_wanted: impl FnMut(Counter) -> bool,
    ) -> Counter {
        self.wait_for(what, |window| {
            // Twice, as the screen may be read while it is being painted.
            let size = window.size();
            let [first, second] = [(); 2].map(|()| window.desktop.screenshot(size));
            first
                .counter()
                .filter(|&counter| second.counter() == Some(counter) && is_wanted(counter))
        })
    }

    /// Waits until a dialog has dimmed counter.gb, and has the focus.
    #[track_caller]
    pub fn wait_for_dialog(&self) {
        self.wait_until("a dialog", |window| {
            let screen = window.screenshot();
            screen.counter().is_none() && screen.has_accent()
        });
    }

    /// Pauses counter.gb, and returns the frame that it shows above the timeline.
    #[track_caller]
    pub fn pause(&self) -> u16 {
        self.press("space");
        self.wait_until("the playhead", |window| window.screenshot().has_accent());
        self.wait_for_counter("the paused game", |_| true).frame
    }

    pub fn wait_for_exit(&mut self) -> ExitStatus {
        poll(|| self.process.0.try_wait().unwrap()).expect("the program ends")
    }

    /// Quits as a player does, and checks that all went well.
    pub fn quit(mut self) {
        self.press("ctrl+q");
        let status = self.wait_for_exit();
        let log = self.log();
        assert!(
            status.success() && !log.contains("panicked"),
            "{status}\n{log}"
        );
    }
}
