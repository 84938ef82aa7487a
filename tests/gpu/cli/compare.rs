//! `framewright compare`. Its statistics are tested on simulated time, beside their code.

use std::fs;

use framewright_testbed::Watchdog;
use serde_json::{Value, json};

use crate::support::command::command;

#[test]
fn the_status_says_whether_there_is_a_regression_or_a_mistake() {
    let (folder, _watchdog) = (tempfile::tempdir().unwrap(), Watchdog::start());
    let run = |line: &str| {
        let output = command(line, folder.path()).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    let (_, real) = run("bench one --device noop --frames 20 --json");
    write("real.json", &real);
    // As PowerShell saves it.
    let marked = format!("\u{feff}{}", real.replace('\n', "\r\n"));
    write("marked.json", &marked);
    for (name, unit) in [("little.json", u16::to_le_bytes as fn(u16) -> [u8; 2]), ("big.json", u16::to_be_bytes)] {
        fs::write(folder.path().join(name), marked.encode_utf16().flat_map(unit).collect::<Vec<_>>()).unwrap();
    }
    write("cut.json", &real[..real.len() / 2]);
    write("model.json", r#"{"asset": {"version": "2.0"}}"#);
    for (name, ms, workload) in [("4.json", 4.0, "one"), ("5.json", 5.0, "one"), ("other.json", 4.0, "glass")] {
        let batches = vec![ms; 32];
        let report = json!({
            "format": 1, "frames": 32, "verdict": null, "workload": workload, "frame_ms_mean": ms, "frame_ms_batches": batches
        });
        write(name, &report.to_string());
    }

    for (arguments, status, words) in [
        ("real.json real.json", 0, "PhaseSort, mean"),
        ("4.json 5.json --html page.html", 3, "Frame time, mean: 4.00 to 5.00 ms, +25.0%"),
        ("4.json 5.json --threshold 30", 0, "no regression"),
        ("5.json 4.json", 0, "faster"),
        ("--before 4.json 4.json --after 5.json 5.json 5.json", 3, "2 before and 3 after"),
        ("4.json other.json", 0, "The runs differ in their workload"),
        ("4.json cut.json", 1, "error: cannot compare cut.json: it is not valid JSON"),
        ("model.json 4.json", 1, "error: cannot compare model.json: it is JSON, but not one Framewright report"),
        ("4.json missing.json", 1, "error: cannot read missing.json"),
        ("4.json 5.json --html ./5.json", 1, "--html names one of the runs"),
        ("4.json 5.json --threshold=-1", 2, "zero or more percent"),
        ("4.json", 2, "<AFTER>"),
        ("--before 4.json", 2, "--after"),
        ("4.json 5.json --after 5.json", 2, "cannot be used with"),
    ] {
        let (code, said) = run(&format!("compare {arguments}"));
        assert!(code == status && said.contains(words), "{arguments}: {code}, {said}");
    }
    assert!(fs::read_to_string(folder.path().join("page.html")).unwrap().contains("<strong>regression</strong>"));

    for name in ["marked.json", "little.json", "big.json"] {
        assert_eq!(run(&format!("compare real.json {name}")), run("compare real.json real.json"));
    }

    let (code, printed) = run("compare 4.json 5.json --json");
    let json: Value = serde_json::from_str(&printed).unwrap();
    assert!(code == 3 && json["regression"] == true && json["changes"][0]["percent"] == 25.0, "{json}");
}
