//! The game in these tests fills its RAM with a counter, over eight frames, when A is pressed.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};

use tempfile::TempDir;

use super::versions::KEPT_PER_REASON;
use super::*;
use crate::files::testing::{BATTERY, check, mutate, rom, rom_of_type};
use crate::machine::cartridge::{ClockTime, Rom};
use crate::machine::{Buttons, Frame, Machine, Model};
use crate::timeline::{DEFAULT_BUDGET, Timeline};

const NOW: u64 = 1_700_000_000;
const RAM_SIZE: usize = 0x2000;
const COUNTER: u16 = 0xFF80;
const CLOCK: u16 = 0xFF82;

/// The game's folder and the data folder.
struct Disk(TempDir);

impl Disk {
    fn new() -> Disk {
        Disk(tempfile::tempdir().unwrap())
    }

    fn with(file: &[u8]) -> Disk {
        let disk = Disk::new();
        fs::write(disk.save(), file).unwrap();
        disk
    }

    fn save(&self) -> PathBuf {
        self.0.path().join("game.sav")
    }

    fn fallback(&self) -> PathBuf {
        self.0.path().join("data/game.sav")
    }

    fn versions(&self) -> Versions {
        Versions {
            folder: self.0.path().join("data/versions"),
        }
    }

    fn store(&self) -> Store {
        let store = Store::open_with_fallback(self.save(), self.fallback());
        store.unwrap().keeping(self.versions())
    }

    fn counter(&self) -> u8 {
        counter_in(&self.save())
    }

    fn earlier_counters(&self) -> Vec<(u8, Reason)> {
        let versions = self.versions().list().into_iter();
        versions
            .map(|version| (counter_in(&version.path), version.reason))
            .collect()
    }
}

/// Also checks that the save is whole.
fn counter_in(path: &Path) -> u8 {
    let ram = &fs::read(path).unwrap()[..RAM_SIZE];
    assert!(ram.iter().all(|&byte| byte == ram[0]), "half of a save");
    ram[0]
}

/// Drives a keeper as the window does.
struct Window {
    timeline: Timeline,
    keeper: Keeper,
    reports: Receiver<Report>,
    now: u64,
}

impl Window {
    fn open(disk: &Disk) -> Window {
        Window::open_at(disk, rom(BATTERY), NOW)
    }

    fn open_at(disk: &Disk, rom: Rom, now: u64) -> Window {
        let mut machine = Machine::new(rom, Model::Dmg, None);
        let (sender, reports) = mpsc::channel();
        let keeper = Keeper::new(&mut machine, disk.store(), now, move |report| {
            drop(sender.send(report))
        });
        let timeline = Timeline::new(machine, DEFAULT_BUDGET);
        let mut window = Window {
            timeline,
            keeper,
            reports,
            now,
        };
        window.play(10, Buttons::NONE);
        window
    }

    fn play(&mut self, frames: u64, buttons: Buttons) {
        for _ in 0..frames {
            self.keeper.look(&mut self.timeline, self.now);
            self.timeline.resume();
            self.timeline.set_buttons(buttons);
            self.timeline.run_frame();
            self.keeper.played(&mut self.timeline, self.now);
        }
        self.keeper.flush();
    }

    fn begin_to_save(&mut self) {
        self.play(4, Buttons::A);
        let ram = self.timeline.machine().cartridge_ram();
        assert_ne!(ram[0], ram[RAM_SIZE - 1], "the write is under way");
    }

    fn save(&mut self) {
        self.begin_to_save();
        self.play(45, Buttons::NONE);
    }

    fn rewind_to(&mut self, frame: u64) {
        self.timeline.seek(Frame(frame));
        self.keeper.look(&mut self.timeline, self.now);
    }

    fn quit(mut self) -> Vec<Report> {
        self.keeper.close(&mut self.timeline, self.now);
        self.reports.try_iter().collect()
    }

    fn peek(&mut self, address: u16) -> u8 {
        self.timeline.machine().peek(address)
    }
}

#[test]
fn a_save_reaches_the_disk_during_play_and_is_there_at_the_next_start() {
    let disk = Disk::new();
    let mut window = Window::open(&disk);
    assert!(!disk.save().exists());
    window.save();
    assert_eq!(disk.counter(), 1);
    assert_eq!(Window::open(&disk).peek(COUNTER), 1);
}

#[test]
fn rewinding_past_a_save_keeps_the_file() {
    let disk = Disk::new();
    let mut window = Window::open(&disk);
    window.save();
    let saved = fs::read(disk.save()).unwrap();
    window.rewind_to(5);
    window.play(200, Buttons::NONE);
    assert_eq!(window.peek(COUNTER), 0);
    window.quit();
    assert_eq!(fs::read(disk.save()).unwrap(), saved);
}

#[test]
fn rewinding_or_quitting_in_the_middle_of_a_write_leaves_a_whole_save() {
    for (frames, rewinds) in (0..8).flat_map(|frames| [(frames, false), (frames, true)]) {
        let disk = Disk::with(&[7; RAM_SIZE]);
        let mut window = Window::open(&disk);
        window.begin_to_save();
        window.play(frames, Buttons::NONE);
        if rewinds {
            window.rewind_to(5);
        }
        window.quit();
        assert_eq!(disk.counter(), 8);
    }
}

#[test]
fn rewinding_into_the_middle_of_a_write_leaves_a_whole_save() {
    let disk = Disk::new();
    let mut window = Window::open(&disk);
    window.save();
    window.save();
    window.rewind_to(14);
    window.play(1, Buttons::NONE);
    window.quit();
    assert_eq!(disk.counter(), 1);
    assert_eq!(disk.earlier_counters()[0], (2, Reason::Rewind));
}

#[test]
fn loading_an_old_state_does_not_lose_newer_progress() {
    let disk = Disk::new();
    let mut window = Window::open(&disk);
    let old_state = state::encode(window.timeline.machine());
    (0..3).for_each(|_| window.save());
    state::load(&old_state, &mut window.timeline).unwrap();
    window.play(200, Buttons::NONE);
    assert_eq!(disk.counter(), 3);

    (0..2 * KEPT_PER_REASON).for_each(|_| window.save());
    let earlier = disk.earlier_counters();
    assert_eq!(earlier.len(), KEPT_PER_REASON + 1);
    assert_eq!(earlier.last(), Some(&(3, Reason::LoadedState)));
}

#[test]
fn loading_an_old_state_does_not_set_the_clock_in_the_file_back() {
    let disk = Disk::new();
    let mut window = Window::open(&disk);
    window.save();
    let old_state = state::encode(window.timeline.machine());
    window.quit();

    let [next_day, day_after] = [1, 2].map(|days| NOW + days * 24 * 60 * 60);
    let mut window = Window::open_at(&disk, rom(BATTERY), next_day);
    state::load(&old_state, &mut window.timeline).unwrap();
    window.play(10, Buttons::NONE);
    window.quit();
    let days = Window::open_at(&disk, rom(BATTERY), day_after).peek(CLOCK + 3);
    assert_eq!(days, 2);
}

#[test]
fn two_windows_on_one_game_keep_each_others_saves() {
    let disk = Disk::with(&[10; RAM_SIZE]);
    let [mut first, mut second, idle] = [(); 3].map(|()| Window::open(&disk));
    first.save();
    first.save();
    second.save();
    first.quit();
    idle.quit();
    let reports = second.quit();
    assert_eq!(disk.counter(), 11);
    assert_eq!(disk.earlier_counters()[0], (12, Reason::OtherWindow));
    assert!(
        reports
            .iter()
            .any(|report| matches!(report, Report::Notice(Notice::OtherWindow)))
    );
}

#[test]
fn a_write_that_fails_is_reported_and_tried_again() {
    let disk = Disk::new();
    let mut window = Window::open(&disk);
    fs::create_dir(disk.save()).unwrap();
    window.save();
    let failure = window.reports.try_iter().last();
    assert!(matches!(failure, Some(Report::Failed(_))), "{failure:?}");

    fs::remove_dir(disk.save()).unwrap();
    window.now += 60;
    window.play(1, Buttons::NONE);
    assert!(matches!(window.reports.try_recv(), Ok(Report::Written)));
    assert_eq!(disk.counter(), 1);
}

#[test]
fn a_save_that_still_fails_on_quitting_waits_in_the_data_folder_until_it_can_go_back() {
    let disk = Disk::new();
    let mut window = Window::open(&disk);
    fs::create_dir(disk.save()).unwrap();
    window.save();
    window.quit();
    assert_eq!(counter_in(&disk.fallback()), 1);

    fs::remove_dir(disk.save()).unwrap();
    Window::open(&disk).save();
    assert_eq!(disk.counter(), 2);
}

#[test]
fn a_save_that_reaches_neither_place_is_not_said_to_have_moved() {
    let disk = Disk::new();
    let mut window = Window::open(&disk);
    fs::create_dir(disk.save()).unwrap();
    fs::create_dir_all(disk.fallback()).unwrap();
    window.save();
    let reports = window.quit();
    assert!(
        matches!(reports.last(), Some(Report::Failed(_))),
        "{reports:?}"
    );
}

#[test]
fn a_save_that_cannot_be_replaced_goes_to_the_data_folder() {
    let disk = Disk::with(&[4; RAM_SIZE]);
    let file = fs::File::options().write(true).open(disk.save()).unwrap();
    file.set_modified(std::time::UNIX_EPOCH).unwrap();
    let mut permissions = file.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    file.set_permissions(permissions).unwrap();

    let mut window = Window::open(&disk);
    window.save();
    let reports = window.quit();
    assert!(
        reports
            .iter()
            .any(|report| matches!(report, Report::Notice(Notice::Moved(_))))
    );
    assert_eq!((disk.counter(), counter_in(&disk.fallback())), (4, 5));
    assert_eq!(Window::open(&disk).peek(COUNTER), 5);
}

#[test]
fn restoring_a_version_restarts_the_game_with_it_and_keeps_the_newer_save() {
    let disk = Disk::with(&[20; RAM_SIZE]);
    let mut window = Window::open(&disk);
    window.save();
    let version = &disk.versions().list()[0];
    window
        .keeper
        .restore(&version.path, &mut window.timeline, NOW)
        .unwrap();
    window.play(10, Buttons::NONE);
    assert_eq!((window.peek(COUNTER), disk.counter()), (20, 20));
    assert_eq!(
        disk.earlier_counters(),
        [(21, Reason::Restore), (20, Reason::Opened)]
    );
}

#[test]
fn a_game_that_never_stops_writing_is_saved_all_the_same() {
    let mut bytes = BATTERY.to_vec();
    // Unlock the RAM, and count in its first byte for ever.
    let program = [
        0x3E, 0x0A, 0xEA, 0, 0, 0x21, 0, 0xA0, 0xFB, 0x3C, 0xE0, 0xFF, 0x76, 0x34, 0x18, 0xFC,
    ];
    bytes[0x100..0x104].copy_from_slice(&[0, 0xC3, 0, 0x70]);
    bytes[0x7000..][..program.len()].copy_from_slice(&program);
    let disk = Disk::new();
    let mut window = Window::open_at(&disk, rom(&bytes), NOW);
    window.play(1250, Buttons::NONE);
    assert!(disk.save().exists());
    let count = window.peek(0xA000);
    window.quit();
    assert_eq!(fs::read(disk.save()).unwrap()[0], count);
}

#[test]
fn the_clock_goes_on_while_the_program_is_closed() {
    let disk = Disk::new();
    Window::open(&disk).quit();
    let later = NOW + ((2 * 24 + 3) * 60 + 4) * 60 + 5;
    let mut window = Window::open_at(&disk, rom(BATTERY), later);
    assert_eq!([0, 1, 2, 3].map(|at| window.peek(CLOCK + at)), [5, 4, 3, 2]);
}

#[test]
fn both_mbc3_footers_are_read_and_the_long_one_is_written() {
    let words = [1, 2, 3, 4, 0, 6, 7, 8, 9, 1, NOW as u32, 0];
    let file = [vec![5; RAM_SIZE], words.map(u32::to_le_bytes).concat()].concat();
    for length in [file.len(), file.len() - 4] {
        let save = Save::decode(&file[..length], rom(BATTERY).header());
        let ClockTime::Mbc3(time) = save.footer.unwrap().time else {
            panic!("{save:?}")
        };
        assert_eq!(
            (time.live, time.latched),
            ([1, 2, 3, 4, 0], [6, 7, 8, 9, 1])
        );
        assert_eq!(save.encode(save.unix_time()), file);
    }
    let bare = Save::decode(&file[..RAM_SIZE], rom(BATTERY).header());
    assert_eq!((bare.ram, bare.footer), (vec![5; RAM_SIZE], None));
}

#[test]
fn both_huc3_footers_give_the_same_time() {
    let huc3 = rom_of_type(0xFE, 2);
    let sameboy = [
        &NOW.to_le_bytes()[..],
        &[0x23, 0x01, 0x56, 0x04, 0, 0, 0, 0, 0],
    ]
    .concat();
    let mut mgba = [&[0; 128][..], &NOW.to_le_bytes()].concat();
    mgba[8..11].copy_from_slice(&[0x23, 0x61, 0x45]);
    for footer in [&sameboy, &mgba] {
        let save = Save::decode(&[&[1; RAM_SIZE][..], footer].concat(), huc3.header());
        assert_eq!(save.encode(save.unix_time())[RAM_SIZE..], sameboy);
    }
}

#[test]
fn mbc2_saves_are_read_packed_or_not_and_mbc7_saves_are_its_eeprom() {
    let mbc2 = rom_of_type(0x06, 0);
    for file in [
        [0x21].repeat(256),
        [1, 2].repeat(256),
        [0xF1, 0xF2].repeat(4096),
    ] {
        let save = Save::decode(&file, mbc2.header());
        assert_eq!(save.encode(0), [0xF1, 0xF2].repeat(256));
    }
    let save = Save::decode(&[3; 256], rom_of_type(0x22, 0).header());
    assert_eq!(save.encode(0), [3; 256]);
}

#[test]
fn a_padded_or_short_save_is_used_and_backed_up_before_another_size_is_written() {
    for size in [0x2_0000, 0x800] {
        let disk = Disk::with(&vec![9; size]);
        let backup = |name| disk.save().with_added_extension(name);
        fs::write(backup("bak"), "an older backup").unwrap();
        let mut window = Window::open(&disk);
        window.save();
        assert_eq!(disk.counter(), 10);
        assert_eq!(fs::read(disk.save()).unwrap().len(), RAM_SIZE + 48);
        assert_eq!(fs::read(backup("2.bak")).unwrap(), vec![9; size]);
        assert_eq!(fs::read(backup("bak")).unwrap(), b"an older backup");
    }
}

#[test]
fn a_separate_clock_file_gets_a_warning_and_the_ram_is_kept() {
    let disk = Disk::with(&[6; RAM_SIZE]);
    fs::write(disk.save().with_extension("rtc"), [1, 2, 3, 4]).unwrap();
    let mut window = Window::open(&disk);
    assert_eq!(window.peek(COUNTER), 6);
    let report = window.reports.try_recv();
    assert!(matches!(
        report,
        Ok(Report::Notice(Notice::UnknownClockFile(_)))
    ));
}

#[test]
fn retroarchs_save_is_found_beside_the_rom() {
    let disk = Disk::new();
    let rom = disk.save().with_extension("gb");
    assert_eq!(path_beside(&rom), disk.save());
    fs::write(rom.with_extension("srm"), [0]).unwrap();
    assert_eq!(path_beside(&rom), rom.with_extension("srm"));
}

/// A save as RetroArch compresses it, here in two chunks.
fn rzip(save: &[u8]) -> Vec<u8> {
    let chunk_size = save.len() / 2;
    let mut file = b"#RZIPv\x01#".to_vec();
    file.extend((chunk_size as u32).to_le_bytes());
    file.extend((save.len() as u64).to_le_bytes());
    for chunk in save.chunks(chunk_size) {
        let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(chunk).unwrap();
        crate::files::bytes::push_counted(&mut file, &encoder.finish().unwrap());
    }
    file
}

#[test]
fn a_save_that_retroarch_compressed_is_read_and_written_plain() {
    let disk = Disk::with(&rzip(&[30; RAM_SIZE]));
    Window::open(&disk).save();
    assert_eq!(disk.counter(), 31);
    assert_eq!(disk.earlier_counters(), [(30, Reason::Opened)]);
}

#[test]
fn a_damaged_compressed_save_gives_the_right_bytes_or_none() {
    let save: Vec<u8> = (0..=255).cycle().take(RAM_SIZE).collect();
    mutate(&rzip(&save), 500, |damaged| {
        if let (true, Ok(bytes)) = (rzip::is_packed(damaged), unpack(damaged.to_vec())) {
            assert!(save.starts_with(&bytes));
        }
    });
}

#[test]
fn a_rom_that_is_named_as_the_save_by_mistake_is_refused() {
    let error = Store::open(Disk::with(BATTERY).save()).err().unwrap();
    assert!(
        error
            .to_string()
            .ends_with("a ROM or an archive, not a battery save")
    );
}

#[test]
fn any_bytes_as_a_save_fit_any_cartridge() {
    use proptest::prelude::*;
    let types = prop::sample::select(vec![0x03, 0x06, 0x0F, 0x10, 0x22, 0xFE]);
    let ram_sizes = prop::sample::select(vec![0, 1, 256, 512, RAM_SIZE]);
    let footer_sizes = prop::sample::select(vec![0, 17, 44, 48, 100, 136]);
    let footers = footer_sizes.prop_flat_map(|size| prop::collection::vec(any::<u8>(), size));
    let cases = (types, ram_sizes, footers, any::<u64>());
    check(200, cases, |(cartridge_type, ram_size, footer, now)| {
        let rom = rom_of_type(cartridge_type, 2);
        let save = Save::decode(&[vec![0xA5; ram_size], footer].concat(), rom.header());
        let mut machine = Machine::new(rom, Model::Dmg, None);
        save.install(&mut machine, Some(now));
        machine.run_until(Frame(2).start());
        assert_eq!(Save::of(&machine).ram, save.ram);
    });
}
