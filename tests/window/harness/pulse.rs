//! A private sound server, whose output can be listened to.

use std::io::Read;
use std::process::Stdio;

use super::{Desktop, Process, poll};

pub struct SoundServer<'a> {
    desktop: &'a Desktop,
    _process: Process,
}

impl SoundServer<'_> {
    pub const RATE: usize = 48_000;

    pub fn start(desktop: &Desktop) -> SoundServer<'_> {
        let socket = desktop.path("pulse-socket");
        std::fs::remove_file(&socket).ok();
        let mut command = desktop.command("pulseaudio");
        command.args(
            "-n --daemonize=no --exit-idle-time=-1 --use-pid-file=no --disable-shm".split(' '),
        );
        command.args([
            "-L",
            "module-null-sink sink_name=gb rate=48000 channels=2 format=s16le norewinds=1",
        ]);
        command.args([
            "-L",
            &format!(
                "module-native-protocol-unix socket={} auth-anonymous=1",
                socket.display()
            ),
        ]);
        let process = Process::spawn(command.stderr(Stdio::null()));
        poll(|| socket.exists().then_some(())).expect("the sound server starts");
        SoundServer {
            desktop,
            _process: process,
        }
    }

    pub fn has_streams(&self) -> bool {
        let mut pactl = self.desktop.command("pactl");
        let listed = pactl.args(["list", "short", "sink-inputs"]).output();
        !listed.unwrap().stdout.is_empty()
    }

    /// The left side of what is played from now on, a second at a time.
    pub fn listen(&self) -> impl Iterator<Item = Vec<i16>> + use<> {
        let mut command = self.desktop.command("parec");
        command.args(
            "-d gb.monitor --format=s16le --rate=48000 --channels=2 --latency-msec=100".split(' '),
        );
        let mut recorder = Process::spawn(command.stdout(Stdio::piped()));
        std::iter::from_fn(move || {
            let mut bytes = vec![0; SoundServer::RATE * 4];
            recorder.0.stdout.as_mut()?.read_exact(&mut bytes).ok()?;
            Some(
                bytes
                    .chunks(4)
                    .map(|frame| i16::from_le_bytes([frame[0], frame[1]]))
                    .collect(),
            )
        })
    }
}
