//! The man pages and the shell completions, both made from the definition of the command line.

use std::fs;
use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;

use super::{CommandLine, Failure, output};
use crate::files::InFile;

pub fn print_completions(shell: Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "yesterboy", &mut script);
    output::print(String::from_utf8(script)?.trim_end())
}

pub fn write_man_pages(folder: &Path) -> Result<(), Failure> {
    fs::create_dir_all(folder).in_file(folder)?;
    Ok(clap_mangen::generate_to(CommandLine::command(), folder).in_file(folder)?)
}
