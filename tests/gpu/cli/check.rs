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
        assert_eq!((saved.matches("   right  ").count(), saved.contains("occlusion    bundles")), (9, has_times));
    }
}
