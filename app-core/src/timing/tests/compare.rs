//! A report's JSON, and comparing runs by it.

use std::io::{self, Read};

use framewright_protocol::WaitsIn;
use serde_json::{Value, json};

use super::simulation::Simulation;
use crate::timing::{Change, CompareError, Comparison, Report, RunTimes};

/// What `bench one --device noop --app-ms 4 --json` printed in the first release.
const FIRST_RELEASE: &str = include_str!("first-release.json");

fn json_of(report: &Report) -> Value {
    let mut bytes = Vec::new();
    report.write_json(&mut bytes).unwrap();
    serde_json::from_slice(&bytes).unwrap()
}

fn read(json: &Value) -> Result<RunTimes, CompareError> {
    RunTimes::read(json.to_string().as_bytes())
}

fn game(app: f64, span: &str) -> Simulation {
    let mut game = Simulation::new(app, 1.0);
    game.span = Some(span.into());
    game
}

fn compare(mut before: Simulation, mut after: Simulation) -> Comparison {
    let [before, after] = [&mut before, &mut after].map(|game| read(&json_of(&game.measure(256))).unwrap());
    Comparison::new(&[before], &[after], 10.0).unwrap()
}

fn find<'a>(comparison: &'a Comparison, name: &str) -> &'a Change {
    comparison.changes().iter().find(|change| change.name() == name).unwrap()
}

/// A run of 256 frames on a machine whose speed wanders by 3% within a run, and differs by 3% more between runs.
fn drifting(frame_ms: f64, random: &mut fastrand::Rng) -> RunTimes {
    let mut normal = || (0..12).map(|_| random.f64()).sum::<f64>() - 6.0;
    let (level, mut drift) = (frame_ms * (1.0 + 0.03 * normal()), 0.03 * normal());
    let mut frame = |_| {
        drift = 0.98 * drift + 0.006 * normal();
        level * (1.0 + drift + 0.02 * normal())
    };
    run_of((0..256).map(&mut frame).collect())
}

fn run_of(mut frames: Vec<f64>) -> RunTimes {
    let mean = |frames: &[f64]| frames.iter().sum::<f64>() / frames.len() as f64;
    let batches: Vec<_> = frames.chunks(frames.len() / 32).map(mean).collect();
    frames.sort_by(f64::total_cmp);
    let [p50, p99] = [50, 99].map(|percent| frames[frames.len() * percent / 100]);
    let run = json!({
        "format": 1, "frames": frames.len(), "verdict": null, "frame_ms_batches": batches,
        "frame_ms_mean": mean(&frames), "frame_ms_p50": p50, "frame_ms_p99": p99,
    });
    read(&run).unwrap()
}

#[test]
fn the_json_has_every_field_of_the_first_release_and_what_is_unknown_is_null() {
    let mut game = game(4.0, "physics");
    (game.passes, game.gpu) = (4, 2.0);
    let (json, old) = (json_of(&game.measure(64)), serde_json::from_str::<Value>(FIRST_RELEASE).unwrap());
    let lacking: Vec<_> = old.as_object().unwrap().keys().filter(|field| json.get(field).is_none()).collect();
    let the_commands = ["adapter", "count", "cpu_ms_per_frame", "device", "peak_rss_mib", "warm_ms", "workload"];
    assert_eq!(lacking, the_commands);

    let is_near = |value: &Value, millis: f64| (value.as_f64().unwrap() - millis).abs() < 0.1;
    let (span, pass) = (&json["spans"][0], &json["passes"][0]);
    assert!(is_near(&json["frame_ms_max"], 4.0) && is_near(&json["parts"]["App"]["ms_batches"][9], 4.0), "{json:#}");
    assert!(span["name"] == "physics" && is_near(&span["ms_mean"], 4.0) && is_near(&span["ms_max"], 4.0), "{span}");
    assert!(
        is_near(&pass["ms_mean"], 2.0) && is_near(&pass["run_ms_mean"], 0.5) && pass["runs_per_frame"] == 4.0,
        "{pass}"
    );
    assert!(json["shares"]["app-bound"] == 1.0 && json["stretches"][0]["verdict"] == "app-bound", "{json:#}");
    assert!(json["hitch_count"] == 0 && json["missed_refreshes"].is_null(), "{json:#}");

    let empty = json_of(&Simulation::new(1.0, 1.0).report());
    assert!(empty["frame_ms_max"].is_null() && empty["parts"]["GPU"]["ms_mean"].is_null() && empty["shares"].is_null());
    assert_eq!(read(&empty).unwrap_err(), CompareError::NoFrames);
}

#[test]
fn a_slower_span_is_a_regression_and_is_named_and_a_faster_one_is_not() {
    let slower = compare(game(4.0, "physics"), game(5.0, "physics"));
    assert!(slower.is_regression() && find(&slower, "App").is_regression(), "{slower}");
    for name in ["Frame time", "App", "physics"] {
        let change = find(&slower, name);
        assert!(
            (change.percent().unwrap() - 25.0).abs() < 1.0 && change.interval().unwrap().contains(&25.0),
            "{slower}"
        );
    }
    assert!(slower.to_string().contains("Grew most   span \"physics\""), "{slower}");
    assert!(find(&slower, "Render side").interval().unwrap().contains(&0.0), "{slower}");

    let unnamed = compare(Simulation::new(4.0, 0.1), Simulation::new(8.0, 0.2));
    assert!(unnamed.is_regression() && !unnamed.to_string().contains("Grew most"), "{unnamed}");

    assert!(!compare(game(5.0, "physics"), game(4.0, "physics")).is_regression());
    assert!(!compare(game(4.0, "physics"), game(4.38, "physics")).is_regression());
}

#[test]
fn vsync_does_not_hide_a_slower_side_and_a_short_side_may_double() {
    let on_display = |app, render| Simulation::new(app, render).on_display(60.0, WaitsIn::Acquire);
    let slower = compare(on_display(8.0, 0.5), on_display(10.0, 0.5));
    assert!(find(&slower, "App").is_regression() && !find(&slower, "Frame time").is_regression(), "{slower}");
    for (app, render) in [(8.0, 0.5), (0.2, 0.2)] {
        let harmless = compare(on_display(app, render), on_display(app, 2.0 * render));
        assert!(!harmless.is_regression() && find(&harmless, "Render side").percent() > Some(50.0), "{harmless}");
    }
}

#[test]
fn drifting_runs_seldom_cry_wolf_and_more_of_them_find_more() {
    let mut random = fastrand::Rng::with_seed(1);
    // Of 200 comparisons, how many were regressions, and how many intervals held the truth.
    let mut trials = |runs: usize, percent: f64| {
        (0..200).fold([0, 0], |[alarms, held], _| {
            let [before, after] =
                [4.0, 4.0 + 0.04 * percent].map(|ms| Vec::from_iter((0..runs).map(|_| drifting(ms, &mut random))));
            let comparison = Comparison::new(&before, &after, 10.0).unwrap();
            let holds = comparison.changes()[0].interval().unwrap().contains(&percent);
            [alarms + usize::from(comparison.is_regression()), held + usize::from(holds)]
        })
    };
    let (equal, slower) = ([trials(1, 0.0), trials(5, 0.0)], [trials(1, 25.0), trials(5, 25.0)]);
    assert!(equal[0][0] <= 16 && equal[1][0] <= 2, "{equal:?}");
    assert!(slower[0][0] >= 170 && slower[1][0] >= 198, "{slower:?}");
    assert!(equal.iter().chain(&slower).all(|&[_, held]| held >= 170), "{equal:?} {slower:?}");
}

#[test]
fn a_heavy_scene_in_both_runs_is_not_drift_and_one_slow_spell_is() {
    let run = |frame_ms: fn(usize) -> f64| [run_of((0..256).map(frame_ms).collect())];
    let with_boss = run(|frame| if frame < 160 { 4.0 } else { 20.0 });
    let slower = Comparison::new(&with_boss, &run(|frame| if frame < 160 { 5.0 } else { 25.0 }), 10.0).unwrap();
    assert!(slower.changes()[0].is_regression(), "{slower}");

    let disturbed = Comparison::new(&run(|_| 4.0), &run(|frame| if frame < 192 { 4.0 } else { 8.0 }), 10.0).unwrap();
    assert!(!disturbed.is_regression() && disturbed.to_string().contains("take more runs"), "{disturbed}");
}

#[test]
fn a_longer_tail_is_a_regression_once_several_runs_have_it() {
    let run = |worst: f64| run_of((0..256).map(|frame| if frame % 64 == 0 { worst } else { 4.0 }).collect());
    let regressions = |runs| {
        let comparison = Comparison::new(&vec![run(4.0); runs], &vec![run(12.0); runs], 10.0).unwrap();
        Vec::from_iter(comparison.changes().iter().filter(|it| it.is_regression()).map(Change::statistic))
    };
    assert_eq!([regressions(1), regressions(5)], [vec![], vec!["p99"]]);
}

#[test]
fn names_stay_text_and_a_span_that_one_side_lacks_is_new_or_gone() {
    let name = "</th><script>\u{1b}[2J\n\"";
    let comparison = compare(game(4.0, "old"), game(5.0, name));
    let (mut html, mut json) = (Vec::new(), Vec::new());
    comparison.write_html(&mut html).and(comparison.write_json(&mut json)).unwrap();
    let (html, json) = (String::from_utf8(html).unwrap(), serde_json::from_slice::<Value>(&json).unwrap());
    assert!(html.contains("&#60;script&#62;") && !html.contains("<script") && !html.contains("NaN"), "{html}");
    assert!(comparison.to_string().contains("\\u{1b}[2J\\n") && !comparison.to_string().contains('\u{1b}'));
    let spans = json["changes"].as_array().unwrap().iter().filter(|change| change["kind"] == "span");
    let spans: Value = spans.map(|span| json!([span["name"], span["outcome"], span["percent"]])).collect();
    assert_eq!(spans, json!([[name, "new", null], ["old", "gone", -100.0]]));
}

#[test]
fn the_first_releases_json_compares_as_far_as_it_goes() {
    let old = [RunTimes::read(FIRST_RELEASE.as_bytes()).unwrap()];
    let comparison = Comparison::new(&old, &[RunTimes::of(&game(8.0, "physics").measure(64)).unwrap()], 10.0).unwrap();
    let count = |kind| comparison.changes().iter().filter(|change| change.kind() == kind).count();
    assert_eq!(["frame", "side", "stage", "span", "pass"].map(count), [3, 2, 7, 0, 0]);
    assert!(find(&comparison, "App").is_regression() && comparison.to_string().contains("from the first release"));
    assert!(!Comparison::new(&old, &old, 0.0).unwrap().is_regression());
}

#[test]
fn what_is_no_report_is_refused_with_the_reason() {
    let good = json_of(&game(4.0, "physics").measure(64));
    let with = |pointer: &str, value: Value| {
        let mut json = good.clone();
        *json.pointer_mut(pointer).unwrap() = value;
        read(&json)
    };
    for (pointer, value, field) in [
        ("/frame_ms_mean", json!("4"), "frame_ms_mean"),
        ("/frame_ms_batches/3", json!(null), "frame_ms_batches[3]"),
        ("/parts/App/ms_max", json!(1e300), "parts.App.ms_max"),
        ("/stage_ms_p50/Queue", json!(-1), "stage_ms_p50.Queue"),
        ("/spans/0", json!(7), "spans[0]"),
        ("/spans/0/name", json!(7), "spans[0].name"),
        ("/passes", json!({}), "passes"),
        ("/format", json!("1"), "format"),
    ] {
        assert_eq!(with(pointer, value).unwrap_err(), CompareError::BadField(field.into()));
    }
    assert_eq!(with("/format", json!(2)).unwrap_err(), CompareError::Newer(2));
    for foreign in [json!({"asset": {"version": "2.0"}}), json!([good]), json!(4)] {
        assert_eq!(read(&foreign).unwrap_err(), CompareError::NotAReport);
    }
    for broken in ["", &FIRST_RELEASE[..300], &"[".repeat(100_000)] {
        assert!(matches!(RunTimes::read(broken.as_bytes()), Err(CompareError::NotJson(_))));
    }
    let endless = FIRST_RELEASE.as_bytes().chain(io::repeat(b' '));
    assert_eq!(RunTimes::read(endless).unwrap_err(), CompareError::TooLarge(8 << 20));

    let runs = [read(&good).unwrap()];
    assert_eq!(Comparison::new(&runs, &[], 10.0).unwrap_err(), CompareError::NoRuns);
    assert_eq!(Comparison::new(&runs, &runs, f64::NAN).unwrap_err(), CompareError::BadThreshold);
}

#[test]
fn a_pass_is_only_gone_if_it_no_longer_runs() {
    let with_passes = |passes: &[(&str, f64)], is_old: bool| {
        let mut json = json_of(&game(4.0, "physics").measure(64));
        let like = json["passes"][0].clone();
        let pass = |&(name, millis): &(&str, f64)| {
            let mut pass = like.clone();
            (pass["name"], pass["ms_mean"]) = (name.into(), millis.into());
            pass["runs_per_frame"] = if name == "lamp shadows" { 30.0 } else { 1.0 }.into();
            pass
        };
        json["passes"] = passes.iter().map(pass).collect();
        if is_old {
            json.as_object_mut().unwrap().remove("advice");
        }
        read(&json).unwrap()
    };
    let gone = |after: &[(&str, f64)], is_old| {
        let before = with_passes(&[("scene", 2.0), ("lamp shadows", 1.0)], false);
        let text = Comparison::new(&[before], &[with_passes(after, is_old)], 10.0).unwrap().to_string();
        text.lines().any(|line| line.ends_with("gone") || line.ends_with("new"))
    };
    assert!(gone(&[("lamp shadows", 1.0)], false));
    assert!(!gone(&[("lamp shadows", 1.0)], true), "the second release timed 31 passes at most");
    assert!(!gone(&[("player: scene", 2.0), ("lamp shadows", 1.0)], false), "its camera has a name now");
    assert!(!gone(&[("scene", 0.0), ("lamp shadows", 1.0)], false), "it is too short to time");
    assert!(!gone(&[("(other names)", 0.0), ("lamp shadows", 1.0)], false));
}

#[test]
fn an_interval_that_means_nothing_is_not_printed() {
    let stalled = |stall| run_of((0..256).map(|frame| if frame % 64 == 0 { stall } else { 1.0 }).collect());
    let text = Comparison::new(&[stalled(30.0)], &[stalled(900.0)], 10.0).unwrap().to_string();
    let row = |start| text.lines().find(|line| line.starts_with(start)).unwrap();
    assert!(row("Frame time, p99").contains(" x30 ") && row("Frame time, p99").contains("too few runs"), "{text}");
}
