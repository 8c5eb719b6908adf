//! A Game Boy and Game Boy Color emulator in which no moment of play is ever lost.

mod files;
mod history;
mod machine;
mod timeline;
