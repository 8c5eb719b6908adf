//! `--save-state` and `--load-state`.

use crate::Folder;

#[test]
fn a_run_in_two_parts_ends_where_a_whole_one_does() {
    let folder = Folder::new();
    folder.write("keys.txt", "10 a\n50 up\n70 -");
    let run = |call: &str| {
        let report = folder.json(&format!(
            "run busy.gb --input keys.txt --screenshot png {call}"
        ));
        let moment = ["frame", "cycle", "state_hash"].map(|key| report[key].clone());
        (moment, folder.read("png"))
    };
    run("--frames 50 --save-state half");
    for more in [0, 1, 40] {
        let whole = run(&format!("--frames {}", 50 + more));
        assert_eq!(run(&format!("--frames {more} --load-state half")), whole);
        let rewound = format!(
            "--frames 60 --load-state half --rewind-to-frame {}",
            50 + more
        );
        assert_eq!(run(&rewound), whole);
    }
}

#[test]
fn a_state_brings_its_own_model_and_clock() {
    let folder = Folder::new();
    folder.text("run busy.gb --frames 7 --model dmg --save-state state");
    let call = "run busy.gb --frames 1 --load-state state";
    let report = folder.json(call);
    assert_eq!(report["model"], "dmg");
    assert_eq!(report["history"]["oldest_frame"], 7);
    folder.assert_fails(&format!("{call} --model cgb"), "for the model dmg, not cgb");
    folder.assert_fails(&format!("{call} --rewind-to-frame 6"), "starts at frame 7");
}

#[test]
fn a_state_that_is_damaged_or_for_another_game_is_refused() {
    let folder = Folder::new();
    folder.text("run tone.gb --frames 1 --save-state state");
    folder.assert_fails("run busy.gb --frames 1 --load-state state", "another game");
    folder.write("state", &folder.read("state")[..5000]);
    folder.assert_fails(
        "run tone.gb --frames 1 --load-state state",
        "state is damaged",
    );
}
