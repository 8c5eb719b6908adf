//! The man pages and the shell completions.

use super::Folder;

#[test]
fn each_command_gets_a_man_page_with_its_flags() {
    let folder = Folder::new();
    folder.text("man-pages man/man1");
    let page = String::from_utf8(folder.read("man/man1/yesterboy-run.1")).unwrap();
    assert!(page.contains("screenshot"), "{page}");
    folder.assert_fails("man-pages tone.gb", "tone.gb");
}

#[test]
fn completions_know_the_flags() {
    let folder = Folder::new();
    for shell in ["bash", "fish", "zsh"] {
        assert!(
            folder
                .text(&format!("completions {shell}"))
                .contains("rewind-budget"),
            "{shell}"
        );
    }
}
