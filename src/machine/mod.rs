//! The console. It imports no other folder, opens no file, reads no clock and does not allocate
//! while it runs.

pub mod apu;
mod buttons;
pub mod cartridge;
pub mod cheats;
pub mod compat_palettes;
pub mod layout;
pub mod mixer;
mod model;
pub mod picture;
pub mod time;

pub use buttons::Buttons;
pub use model::Model;
pub use picture::{Picture, Pixel};
pub use time::{Cycle, Frame, Step};
