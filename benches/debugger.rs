//! Times the debugger's ways back, on the workloads, through `yesterboy debug` as a script would.
//!
//! `cargo bench --no-default-features --bench debugger [WORKLOAD..]`

#[path = "../tests/common/public.rs"]
mod public;

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

use public::Workload;
use serde_json::Value;

const MINUTES: u64 = 2;
const FRAMES: u64 = MINUTES * 3584;
const FAR: u64 = 10_000_000;

struct Debugger {
    process: Child,
    answers: Lines<BufReader<ChildStdout>>,
}

impl Debugger {
    fn start(workload: &Workload) -> Option<Debugger> {
        let mut command = Command::new(env!("CARGO_BIN_EXE_yesterboy"));
        command.arg("debug").arg(workload.rom.as_ref()?);
        command.args([
            "--json",
            "--script",
            "-",
            "--model",
            &workload.model.to_string(),
        ]);
        command.args(
            workload
                .input
                .iter()
                .flat_map(|input| ["--input".as_ref(), input.as_os_str()]),
        );
        let mut process = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let answers = BufReader::new(process.stdout.take().unwrap()).lines();
        Some(Debugger { process, answers })
    }

    fn ask(&mut self, line: &str) -> Value {
        let input = self.process.stdin.as_mut().unwrap();
        input.write_all(format!("{line}\n").as_bytes()).unwrap();
        let answer: Value = serde_json::from_str(&self.answers.next().unwrap().unwrap()).unwrap();
        assert_eq!(answer.get("error"), None, "{line}");
        answer
    }

    /// The CPU time that the program has used, where the system tells. Else the wall clock's.
    fn seconds(&self, since: Instant) -> f64 {
        let statistics = std::fs::read_to_string(format!("/proc/{}/schedstat", self.process.id()));
        let nanoseconds = statistics
            .ok()
            .and_then(|text| text.split(' ').next()?.parse::<f64>().ok());
        nanoseconds.map_or(since.elapsed().as_secs_f64(), |nanoseconds| {
            nanoseconds / 1e9
        })
    }

    /// In milliseconds, with the state's hash and the JSON included.
    fn time(&mut self, line: &str) -> f64 {
        let start = Instant::now();
        let before = self.seconds(start);
        self.ask(line);
        (self.seconds(start) - before) * 1000.0
    }

    /// The mean time of so many commands, as the median of that over places in the history.
    fn median(&mut self, steps: std::ops::Range<u64>, line: &str, count: u64) -> f64 {
        const PLACES: u64 = 31;
        let time_at = |place| {
            self.ask(&format!(
                "seek step {}",
                steps.start + (steps.end - steps.start) * place / PLACES
            ));
            (0..count).map(|_| self.time(line)).sum::<f64>() / count as f64
        };
        let mut times: Vec<f64> = (1..=PLACES).map(time_at).collect();
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    }

    /// Minutes of play searched in a second, by a search that finds nothing.
    fn search(&mut self, line: &str) -> f64 {
        self.ask(&format!("seek frame {FRAMES}"));
        MINUTES as f64 * 1000.0 / self.time(line)
    }
}

impl Drop for Debugger {
    fn drop(&mut self) {
        self.process.wait().unwrap();
    }
}

fn main() {
    let chosen: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    println!(
        "| Workload | `rewind 1`, ms | `rewind {FAR}`, ms | `reverse-continue`, minutes a second | `who-wrote`, minutes a second |"
    );
    println!("|---|---|---|---|---|");
    let workloads = public::workloads().into_iter();
    for workload in
        workloads.filter(|workload| chosen.is_empty() || chosen.contains(&workload.name))
    {
        let Some(mut debugger) = Debugger::start(&workload) else {
            public::skip(&workload.name);
            continue;
        };
        let last = debugger.ask(&format!("frame {FRAMES}"))["step"]
            .as_u64()
            .unwrap();
        let near = debugger.median(0..last, "rewind 1", 10);
        let far = debugger.median(FAR.min(last)..last, &format!("rewind {FAR}"), 1);
        // Nothing runs in OAM, and nothing writes to the gap among the I/O registers.
        debugger.ask("break $fe00");
        debugger.ask("watch $ff03");
        let [hits, writes] =
            ["reverse-continue", "who-wrote $ff03"].map(|line| debugger.search(line));
        println!(
            "| {} | {near:.2} | {far:.2} | {hits:.1} | {writes:.1} |",
            workload.name
        );
    }
}
