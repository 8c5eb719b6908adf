//! Where commands come from, and what Ctrl+C does there.

use std::io::{self, BufRead, IsTerminal, Read};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::{DefaultHistory, History};
use rustyline::{Behavior, CompletionType, Config, Editor};

use crate::cli::Failure;
use crate::debugger::{Symbols, complete};
use crate::files::{disk, text};

const STANDARD_INPUT: &str = "standard input";

/// Set by Ctrl+C, and cleared when a command has ended.
pub static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub enum Source {
    Prompt(Box<Editor<Names, DefaultHistory>>),
    File {
        name: String,
        lines: std::vec::IntoIter<String>,
    },
    /// Standard input, obeyed as it arrives, so that another program can hold a conversation.
    Stream(mpsc::Receiver<Result<String, String>>),
}

impl Source {
    pub fn open(script: Option<&Path>) -> Result<Source, Failure> {
        ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed))?;
        Ok(match script {
            Some(path) if path != "-" => {
                let lines: Vec<String> = text::read(path)?.lines().map(str::to_owned).collect();
                Source::File {
                    name: path.display().to_string(),
                    lines: lines.into_iter(),
                }
            }
            None if io::stdin().is_terminal() => {
                let config = Config::builder()
                    .auto_add_history(true)
                    .completion_type(CompletionType::List);
                // The prompt goes to the terminal, as standard output may be meant for JSON.
                Source::Prompt(Box::new(Editor::with_config(
                    config.behavior(Behavior::PreferTerm).build(),
                )?))
            }
            _ => {
                let (sender, receiver) = mpsc::sync_channel(1);
                std::thread::spawn(move || {
                    read_stream(|line| sender.send(Ok(line)).is_ok())
                        .or_else(|fault| sender.send(Err(fault.to_string())))
                });
                Source::Stream(receiver)
            }
        })
    }

    pub fn is_prompt(&self) -> bool {
        matches!(self, Source::Prompt(_))
    }

    pub fn name(&self) -> &str {
        match self {
            Source::File { name, .. } => name,
            _ => STANDARD_INPUT,
        }
    }

    /// Ctrl+C ends a stream that is being waited for.
    pub fn next_line(&mut self, symbols: &Arc<Symbols>) -> Result<Option<String>, Failure> {
        match self {
            Source::File { lines, .. } => Ok(lines.next()),
            Source::Prompt(editor) => prompt(editor, symbols),
            Source::Stream(lines) => loop {
                match lines.recv_timeout(Duration::from_millis(100)) {
                    Ok(line) => {
                        break line
                            .map(Some)
                            .map_err(|fault| format!("{STANDARD_INPUT}: {fault}").into());
                    }
                    Err(mpsc::RecvTimeoutError::Disconnected) => break Ok(None),
                    Err(_) if INTERRUPTED.load(Ordering::Relaxed) => {
                        break Err(format!("{STANDARD_INPUT}: interrupted").into());
                    }
                    Err(_) => {}
                }
            },
        }
    }
}

/// An empty line repeats the last command.
fn prompt(
    editor: &mut Editor<Names, DefaultHistory>,
    symbols: &Arc<Symbols>,
) -> Result<Option<String>, Failure> {
    editor.set_helper(Some(Names(symbols.clone())));
    match editor.readline("(yesterboy) ") {
        Ok(line) if line.is_empty() => {
            let last = editor.history().len().checked_sub(1);
            Ok(Some(
                last.map(|last| editor.history()[last].clone())
                    .unwrap_or_default(),
            ))
        }
        Ok(line) => Ok(Some(line)),
        Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
        Err(ReadlineError::Eof) => Ok(None),
        Err(error) => Err(format!("{STANDARD_INPUT}: {error}").into()),
    }
}

/// Gives each line of standard input to `take`, until that returns false.
fn read_stream(mut take: impl FnMut(String) -> bool) -> Result<(), Failure> {
    let mut input = io::stdin().lock();
    // UTF-16 cannot be cut at the byte of a newline.
    if matches!(input.fill_buf()?, [0xFE | 0xFF | 0, ..] | [_, 0, ..]) {
        let whole = text::decode(&disk::read_limited(input, text::SIZE_LIMIT)?)?;
        whole.lines().all(|line| take(line.to_owned()));
        return Ok(());
    }
    loop {
        let mut bytes = Vec::new();
        match (&mut input)
            .take(text::SIZE_LIMIT as u64)
            .read_until(b'\n', &mut bytes)?
        {
            text::SIZE_LIMIT => {
                return Err(format!(
                    "a line is longer than {}",
                    disk::size_in_words(text::SIZE_LIMIT)
                )
                .into());
            }
            1.. if text::decode(&bytes)?
                .lines()
                .all(|line| take(line.to_owned())) => {}
            _ => return Ok(()),
        }
    }
}

/// Completes commands and labels.
pub struct Names(Arc<Symbols>);

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(complete(&line[..cursor], &self.0))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::Helper for Names {}
