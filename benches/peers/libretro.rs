//! Plays a workload in a libretro core, and throws its picture and sound away.

#![allow(
    unsafe_code,
    reason = "the cores are C libraries, called as libretro.h declares"
)]

use std::ffi::{CStr, CString, c_char, c_uint, c_void};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU16, Ordering::Relaxed};
use std::{fs, ptr};

use cpu_time::ProcessTime;
use libloading::Library;

use crate::Result;
use crate::public::Workload;

const GET_CAN_DUPE: c_uint = 3;
const SET_PIXEL_FORMAT: c_uint = 10;
const GET_VARIABLE: c_uint = 15;
const GET_LOG_INTERFACE: c_uint = 27;
const JOYPAD: c_uint = 1;
/// In the order of libretro's numbers.
const BUTTONS: [&str; 9] = [
    "b", "y", "select", "start", "up", "down", "left", "right", "a",
];

// The callbacks get no pointer to a context.
static HELD: AtomicU16 = AtomicU16::new(0);
static IS_CGB: AtomicBool = AtomicBool::new(false);

#[repr(C)]
struct GameInfo {
    path: *const c_char,
    data: *const u8,
    size: usize,
    meta: *const c_char,
}

#[repr(C)]
struct Variable {
    key: *const c_char,
    value: *const c_char,
}

/// Where Debian's `libretro-<name>` package has its core.
pub fn find(name: &str) -> Result<PathBuf> {
    fs::read_dir("/usr/lib")?
        .flatten()
        .map(|folder| folder.path().join(format!("libretro/{name}_libretro.so")))
        .find(|path| path.exists())
        .ok_or_else(|| format!("the package libretro-{name} is not installed").into())
}

/// Frames per CPU second, without the time to load.
pub fn speed(core: &Path, rom: &Path, workload: &Workload) -> Result<f64> {
    let held_by_frame = held_by_frame(workload)?;
    IS_CGB.store(workload.model == yesterboy::Model::Cgb, Relaxed);
    let path = CString::new(rom.as_os_str().as_encoded_bytes())?;
    let bytes = fs::read(rom)?;
    let game = GameInfo {
        path: path.as_ptr(),
        data: bytes.as_ptr(),
        size: bytes.len(),
        meta: ptr::null(),
    };

    // SAFETY: each function has the type and is called in the order that libretro.h prescribes,
    // and `game` outlives the core's use of it.
    unsafe {
        let core = Library::new(core)?;
        let function = |name: &str| core.get::<unsafe extern "C" fn()>(name.as_bytes());
        for (name, callback) in [
            ("retro_set_environment", environment as *const c_void),
            ("retro_set_video_refresh", video_refresh as _),
            ("retro_set_audio_sample", audio_sample as _),
            ("retro_set_audio_sample_batch", audio_sample_batch as _),
            ("retro_set_input_poll", input_poll as _),
            ("retro_set_input_state", input_state as _),
        ] {
            core.get::<unsafe extern "C" fn(*const c_void)>(name.as_bytes())?(callback);
        }
        function("retro_init")?();
        if !core.get::<unsafe extern "C" fn(&GameInfo) -> bool>(b"retro_load_game")?(&game) {
            return Err(format!("the core refused {}", rom.display()).into());
        }

        let run_frame = function("retro_run")?;
        let start = ProcessTime::now();
        for held in held_by_frame {
            HELD.store(held, Relaxed);
            run_frame();
        }
        let seconds = start.elapsed().as_secs_f64();

        function("retro_unload_game")?();
        function("retro_deinit")?();
        Ok(workload.frames as f64 / seconds)
    }
}

/// The workloads' scripts change the buttons only between frames.
fn held_by_frame(workload: &Workload) -> Result<Vec<u16>> {
    let script = workload
        .input
        .as_ref()
        .map(fs::read_to_string)
        .transpose()?;
    let mut frames = Vec::new();
    let mut held = 0;
    for line in script.unwrap_or_default().lines() {
        let (frame, names) = line.split_once(' ').ok_or("expected a frame and buttons")?;
        frames.resize(frame.parse()?, held);
        let numbers = names
            .split('+')
            .filter_map(|name| BUTTONS.iter().position(|&b| b == name));
        held = numbers.fold(0, |held, number| held | 1 << number);
    }
    frames.resize(workload.frames.try_into()?, held);
    Ok(frames)
}

/// Every other option keeps the core's default.
fn option(key: &CStr) -> Option<&'static CStr> {
    match (key.to_bytes(), IS_CGB.load(Relaxed)) {
        (b"gambatte_gb_hwmode", false) => Some(c"GB"),
        (b"gambatte_gb_hwmode", true) => Some(c"GBC"),
        (b"mgba_gb_model", false) => Some(c"Game Boy"),
        (b"mgba_gb_model", true) => Some(c"Game Boy Color"),
        (b"mgba_sgb_borders", _) => Some(c"OFF"),
        _ => None,
    }
}

unsafe extern "C" fn environment(command: c_uint, data: *mut c_void) -> bool {
    // SAFETY: `data` points to the type that libretro.h gives for each command.
    unsafe {
        match command {
            SET_PIXEL_FORMAT => {}
            GET_CAN_DUPE => *data.cast() = true,
            GET_LOG_INTERFACE => *data.cast() = log as *const c_void,
            GET_VARIABLE => {
                let variable = &mut *data.cast::<Variable>();
                let value = option(CStr::from_ptr(variable.key));
                variable.value = value.map_or(ptr::null(), CStr::as_ptr);
                return value.is_some();
            }
            _ => return false,
        }
    }
    true
}

extern "C" fn log(_level: c_uint, _format: *const c_char) {}

extern "C" fn video_refresh(
    _pixels: *const c_void,
    _width: c_uint,
    _height: c_uint,
    _pitch: usize,
) {
}

extern "C" fn audio_sample(_left: i16, _right: i16) {}

extern "C" fn audio_sample_batch(_samples: *const i16, count: usize) -> usize {
    count
}

extern "C" fn input_poll() {}

extern "C" fn input_state(port: c_uint, device: c_uint, _index: c_uint, button: c_uint) -> i16 {
    let is_held = HELD
        .load(Relaxed)
        .checked_shr(button)
        .is_some_and(|bits| bits & 1 != 0);
    i16::from(port == 0 && device == JOYPAD && is_held)
}
