//! The `yesterboy` program.

fn main() -> std::process::ExitCode {
    yesterboy::command_line()
}
