//! Files that released versions wrote. They must open for ever, so they are never made again.
//!
//! Both come from the battery game, frozen beside them, after A was pressed three times.

use serde_json::json;

use crate::Folder;
use crate::info::assert_has;

fn with_fixture(name: &str) -> Folder {
    let folder = Folder::new();
    folder.bring("tests/fixtures/battery.gb.gz");
    folder.bring(&format!("tests/fixtures/{name}"));
    folder
}

#[test]
fn a_save_state_of_version_1_opens_and_plays_on() {
    let folder = with_fixture("state-1.state");
    folder.write("keys.txt", "410 a\n414 -\n440 b");
    let call = "run battery.gb.gz --load-state state-1.state --input keys.txt --peek ff80:3";
    assert_has(
        &folder.json(&format!("{call} --frames 0")),
        json!({"model": "cgb", "frame": 400, "peek": {"ff80": "030000"}}),
    );
    // The counter has gone up, and the cartridge's clock shows seven seconds.
    assert_eq!(
        folder.json(&format!("{call} --frames 50"))["peek"]["ff80"],
        "040007"
    );
}

#[test]
fn a_battery_save_with_a_clock_opens() {
    let folder = with_fixture("battery-1.sav");
    let report = folder.json("run battery.gb.gz --battery battery-1.sav --frames 10 --peek ff80:3");
    assert_eq!(report["peek"]["ff80"], "030006");
}
