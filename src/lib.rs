//! A Game Boy and Game Boy Color emulator in which no moment of play is ever lost.

mod cli;
mod debugger;
#[cfg(feature = "desktop")]
mod desktop;
mod files;
mod history;
mod machine;
mod timeline;

// The binary's entry point, which is no part of the library's interface.
#[doc(hidden)]
pub use cli::main as command_line;
