use std::{io, time::Instant};

use framewright_protocol::{FrameStage, WaitsIn};
use serde_json::Value;

use super::simulation::{Simulation, ms};
use crate::timing::{Report, Timekeeper, TimingSettings};

const AWKWARD: &str = "=1,\"</svg><script>alert('&')</script>\n\u{1b}[2J";

fn awkward_report() -> Report {
    let mut simulation = Simulation::new(2.0, 3.0).on_display(60.0, WaitsIn::Acquire);
    (simulation.span, simulation.pass) = (Some(AWKWARD.into()), AWKWARD.into());
    simulation.keeper.name_stretch(Some("=1<script>"));
    simulation.run(30);
    simulation.keeper.span("straddling", simulation.now - ms(1.0), simulation.now + ms(15.0));
    simulation.app = 60.0;
    simulation.run(1);
    simulation.app = 2.0;
    simulation.run(9);
    simulation.report()
}

fn text(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn trace_events(report: &Report) -> Vec<Value> {
    let trace: Value = serde_json::from_str(&text(|out| report.write_trace(out))).unwrap();
    trace["traceEvents"].as_array().unwrap().clone()
}

fn nanos(event: &Value, key: &str) -> i64 {
    (event[key].as_f64().unwrap() * 1e3).round() as i64
}

#[test]
fn the_trace_has_four_tracks_and_slices_named_after_the_stages() {
    let events = trace_events(&awkward_report());
    let tracks: Vec<_> = events.iter().filter(|e| e["name"] == "thread_name").map(|e| &e["args"]["name"]).collect();
    assert_eq!(tracks, ["App", "Render", "GPU", "Display"]);
    let count = |name: &str| events.iter().filter(|event| event["ph"] == "X" && event["name"] == name).count();
    assert!(FrameStage::ALL.iter().all(|stage| count(stage.name()) == 40));
    // A span that straddles the edge of another slice is written as a beginning and an end.
    assert_eq!((count(AWKWARD), count("straddling")), (80, 0));
    assert_eq!(events.iter().filter(|event| event["name"] == "straddling").count(), 2);
}

#[test]
fn slices_nest_and_an_arrow_follows_each_frame_across_the_tracks() {
    let events = trace_events(&awkward_report());
    let slices = events.iter().filter(|event| event["ph"] == "X");
    let slices: Vec<_> = slices.map(|e| (e, nanos(e, "ts"), nanos(e, "ts") + nanos(e, "dur"))).collect();
    for (a, b) in slices.iter().flat_map(|a| slices.iter().map(move |b| (a, b))) {
        assert!(!(a.1 < b.1 && b.1 < a.2 && a.2 < b.2 && a.0["tid"] == b.0["tid"]), "{} straddles {}", b.0, a.0);
    }
    for frame in 0..40 {
        let flow: Vec<_> = events.iter().filter(|event| event["cat"] == "frame" && event["id"] == frame).collect();
        assert_eq!(flow.iter().map(|event| &event["ph"]).collect::<Vec<_>>(), ["s", "t", "t", "f"]);
        assert!(flow.is_sorted_by_key(|event| nanos(event, "ts")));
        for stop in flow {
            let at = nanos(stop, "ts");
            let under = slices.iter().find(|(e, start, end)| (*start..*end).contains(&at) && e["tid"] == stop["tid"]);
            assert_eq!(under.unwrap().0["args"]["frame"], frame);
        }
    }
}

#[test]
fn the_csv_has_a_row_per_frame_and_keeps_names_as_text() {
    let csv = text(|out| awkward_report().write_csv(out));
    let quoted = AWKWARD.replace('"', "\"\"");
    let (headings, rows) = csv
        .split_once(&format!(
            ",\"MsPass:{quoted}\",\"MsSpan:{quoted}\",MsSpan:straddling,\"Runs:{quoted}\",Runs:straddling\n"
        ))
        .unwrap();
    let headings: Vec<_> = headings.split(',').collect();
    let rows: Vec<Vec<_>> = rows.lines().map(|row| row.split(',').collect()).collect();
    assert!(rows.len() == 40 && rows.iter().all(|row| row.len() == headings.len() + 5));
    let cell = |row: usize, name| rows[row][headings.iter().position(|&heading| heading == name).unwrap()];
    assert_eq!([cell(0, "MsBetweenPresents"), cell(20, "VisibleInstances"), cell(20, "MsEstimatedLatency")], ["NA"; 3]);
    let known = ["MsBetweenDisplayChange", "MsApp", "MsQueue", "MsGPUTime", "DrawCalls"].map(|name| cell(20, name));
    assert_eq!(known, ["16.6667", "2.0000", "0.9000", "0.1000", "3"]);
    assert_eq!(
        [cell(20, "Limiter"), cell(30, "Limiter"), cell(20, "Stretch")],
        ["display-bound", "app-bound", "in =1<script>"]
    );
}

#[test]
fn names_stay_text_in_the_page_and_the_terminal() {
    let report = awkward_report();
    let page = text(|out| report.write_html(out));
    assert!(page.contains("&#60;script&#62;") && !page.contains("<script"));
    assert_eq!(page.matches("<svg").count(), page.matches("</svg>").count());
    assert!(!page.contains("NaN") && !page.contains("://"));
    assert!(!report.to_string().contains('\u{1b}'));
}

#[test]
fn runs_too_short_to_judge_still_export() {
    let short = [1, 2].map(|frames| {
        let mut simulation = Simulation::new(1.0, 1.0);
        simulation.run(frames);
        simulation.report()
    });
    for report in short.into_iter().chain([Timekeeper::new(Instant::now(), TimingSettings::default()).report()]) {
        assert!(!trace_events(&report).is_empty());
        assert_eq!(text(|out| report.write_csv(out)).lines().count() as u64, report.frames() + 1);
        assert!(!text(|out| report.write_html(out)).contains("NaN"));
    }
}

#[test]
fn a_write_that_fails_is_an_error() {
    let (report, mut full) = (awkward_report(), [0u8; 16]);
    assert!(report.write_csv(&mut full[..]).is_err());
    assert!(report.write_trace(&mut full[..]).is_err());
    assert!(report.write_html(&mut full[..]).is_err());
}

#[test]
fn names_that_never_repeat_take_a_bounded_number_of_columns() {
    let mut simulation = Simulation::new(1.0, 1.0);
    let profiler = simulation.keeper.profiler().clone();
    for frame in 0..200 {
        (0..20).for_each(|index| profiler.counter(&format!("bullet {}", 20 * frame + index), 1.0));
        simulation.run(1);
    }
    let report = simulation.report();
    let csv = text(|out| report.write_csv(out));
    let rows: Vec<Vec<_>> = csv.lines().map(|row| row.split(',').collect()).collect();
    assert_eq!(rows[0].iter().filter(|heading| heading.starts_with("Counter:")).count(), 1024);
    assert_eq!([0, 1, 52, 200].map(|row| *rows[row].last().unwrap()), ["OtherCounters", "0", "16", "20"]);
}
