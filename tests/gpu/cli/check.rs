//! `framewright check`.

use crate::support::command::command;

#[test]
fn every_path_draws_the_right_pixels_and_the_file_has_what_was_printed() {
    for (flags, has_times) in [("--device vulkan --time one", true), ("--device gl --no-timing", false)] {
        let folder = tempfile::tempdir().unwrap();
        let output = command(&format!("check {flags}"), folder.path()).output().unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success(), "{printed}{}", String::from_utf8_lossy(&output.stderr));
        let saved = std::fs::read_to_string(folder.path().join("framewright-check.txt")).unwrap();
        assert!(printed.starts_with(&saved) && saved.ends_with("All is right.\n"), "{saved}");
        assert_eq!((saved.matches("   right  ").count(), saved.contains("bundles  unbundled")), (9, has_times));
    }
}

#[test]
fn a_device_that_does_not_start_replaces_the_last_report_with_why() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("framewright-check.txt");
    std::fs::write(&file, "All is right.").unwrap();
    let status = command("check --adapter absent", folder.path()).output().unwrap().status;
    let saved = std::fs::read_to_string(file).unwrap();
    assert!(
        status.code() == Some(3) && saved.contains("WRONG  starting: no graphics adapter has \"absent\""),
        "{saved}"
    );
}
