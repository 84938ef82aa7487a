//! `FRAMEWRIGHT_REPORTS`, with the command for a game.

use std::fs;

use framewright::timing::RunTimes;
use framewright_testbed::Watchdog;

use crate::support::command::command;

#[test]
fn each_run_saves_its_report_in_a_folder_of_its_own_and_a_bad_folder_is_an_error() {
    let (folder, _watchdog) = (tempfile::tempdir().unwrap(), Watchdog::start());
    let run = |reports: &str, flags: &str| {
        let mut game = command(&format!("bench one --device noop --frames 20 --app-ms 10 {flags}"), folder.path());
        game.env("FRAMEWRIGHT_REPORTS", reports).output().unwrap()
    };
    // A game can still start a flight recorder of its own.
    for (number, flags) in [(1, ""), (2, "--flight-recorder flights")] {
        assert!(run("my reports/today", flags).status.success());
        let saved = folder.path().join(format!("my reports/today/run-{number}"));
        assert!(fs::read_to_string(saved.join("report.txt")).unwrap().contains("20 drawn"));
        assert!(fs::read_to_string(saved.join("report.html")).unwrap().ends_with("</html>\n"));
        RunTimes::read(fs::File::open(saved.join("report.json")).unwrap()).unwrap();
    }

    let saved = fs::read_dir(folder.path().join("my reports/today/run-1")).unwrap();
    assert!(saved.flatten().any(|file| file.file_name().to_string_lossy().starts_with("request-")), "nothing paced it");

    assert!(run("", "").status.success() && !folder.path().join("run-1").exists());
    fs::write(folder.path().join("taken"), "a file").unwrap();
    let refused = run("taken", "");
    let said = String::from_utf8_lossy(&refused.stderr);
    assert!(
        !refused.status.success() && said.contains("cannot save reports in taken, which FRAMEWRIGHT_REPORTS"),
        "{said}"
    );
}
