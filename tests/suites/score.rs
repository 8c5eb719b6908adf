//! The scores of the suites. A known failure counts as a failure here.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::check::Verdict;

pub fn output_folder() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("suites")
}

#[derive(Clone, Copy, Default)]
struct Score {
    passed: usize,
    ran: usize,
}

#[derive(Default)]
struct ManifestResults {
    suites: BTreeMap<String, Score>,
    /// Lines as in known-failures.tsv, with the difference in place of a reason.
    failures: Vec<String>,
    absent: usize,
}

#[derive(Default)]
pub struct Scoreboard(Mutex<BTreeMap<&'static str, ManifestResults>>);

impl Scoreboard {
    pub fn record(&self, manifest: &'static str, suite: &str, name: &str, verdict: &Verdict) {
        let mut manifests = self.0.lock().unwrap();
        let results = manifests.entry(manifest).or_default();
        let score = results.suites.entry(suite.to_owned()).or_default();
        score.ran += 1;
        match verdict {
            Verdict::Passed => score.passed += 1,
            Verdict::Differs(difference) => {
                results.failures.push(format!("{name}\t{difference}\n"))
            }
        }
    }

    pub fn record_absent(&self, manifest: &'static str, tests: usize) {
        self.0.lock().unwrap().entry(manifest).or_default().absent = tests;
    }

    /// Prints the scores, and writes the list of failures.
    pub fn report(&self) {
        let mut failures = Vec::new();
        for (manifest, results) in self.0.lock().unwrap().iter() {
            results.print(manifest);
            failures.extend_from_slice(&results.failures);
        }
        failures.sort();
        let list = output_folder().join("failures.tsv");
        fs::create_dir_all(output_folder()).unwrap();
        fs::write(&list, failures.concat()).unwrap();
        if !failures.is_empty() {
            println!(
                "\nThe failures, known ones too, are in {}\n",
                list.display()
            );
        }
    }
}

impl ManifestResults {
    fn print(&self, manifest: &str) {
        let ran: usize = self.suites.values().map(|score| score.ran).sum();
        if ran > 0 {
            println!("{manifest}: {} of {ran} pass", ran - self.failures.len());
        }
        if self.suites.len() > 1 {
            for (suite, Score { passed, ran }) in &self.suites {
                println!("  {suite}: {passed} of {ran}");
            }
        }
        if self.absent > 0 {
            let absent = self.absent;
            println!("{manifest}: {absent} SKIPPED, not in the cache (see test-roms/README.md)");
        }
    }
}
