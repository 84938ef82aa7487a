//! What a report says to try next.

use framewright_protocol::{Chore, FrameStage, WaitsIn};

use super::simulation::{Simulation, ms};
use crate::timing::{Report, SpanKind, Verdict};

fn game(app: f64, render: f64) -> Simulation {
    Simulation::new(app, render).on_display(60.0, WaitsIn::Acquire)
}

/// The report's causes are these many, and begin so.
#[track_caller]
fn assert_causes(report: &Report, expected: &[&str]) {
    let advice = report.advice();
    let fits = advice.iter().zip(expected).all(|(advice, start)| advice.cause().starts_with(start));
    assert!(fits && advice.len() == expected.len(), "{report}");
}

#[test]
fn a_game_that_keeps_up_is_given_no_cause_whatever_its_spans_and_a_small_stall() {
    let mut game = game(9.0, 6.0);
    (game.span, game.gpu, game.jitter) = (Some("physics".into()), 9.0, 0.05);
    game.run(100);
    game.keeper.reset_report();
    game.stall = Some((FrameStage::Queue, 10.0));
    game.run(100);
    assert_causes(&game.report(), &[]);
    assert!(game.report().to_string().contains("Try         nothing"));
}

#[test]
fn a_slow_app_is_put_down_to_its_innermost_span_and_not_to_a_job_that_runs_beside_it() {
    let mut game = game(30.0, 2.0);
    assert_causes(&game.measure(100), &["the app works 30.00 ms, mostly outside any span"]);
    game.spans = vec![
        (None, "paths", SpanKind::Work, 3.0..28.0),
        (None, "update", SpanKind::Work, 0.0..29.0),
        (Some("io"), "stream", SpanKind::Work, 0.0..22.0),
    ];
    assert_causes(&game.measure(100), &["the span \"paths\" takes 25.00 ms of the app's 30.00 ms"]);
}

#[test]
fn two_sides_that_each_miss_the_display_are_both_named_and_the_slower_first() {
    let mut game = game(25.0, 2.0);
    (game.gpu, game.pass) = (40.0, "torch: lamp shadows".into());
    let report = game.measure(100);
    assert_causes(&report, &["the pass \"torch: lamp shadows\" takes 40.00 ms", "the app works"]);
    assert!(report.advice()[0].remedy().contains("Keep it still"));
}

#[test]
fn a_gpu_that_only_just_misses_the_display_is_named() {
    let mut game = game(2.0, 2.0);
    game.gpu = 17.4;
    assert_causes(&game.measure(200), &["the pass \"main\""]);
}

#[test]
fn a_feature_is_named_whether_it_is_slow_in_every_frame_or_in_one() {
    for (every, cause) in [(1, "the feature \"Rain\" takes 80.00 ms"), (100, "a hitch of")] {
        let mut game = game(2.0, 2.0);
        game.measure(50);
        game.keeper.reset_report();
        for frame in 50..150 {
            if frame % every == 0 {
                (game.stall, game.chores.feature) = (Some((FrameStage::Queue, 80.0)), Some(("Rain", ms(80.0))));
            }
            game.run(1);
        }
        assert_causes(&game.report(), &[cause]);
        assert!(game.report().advice()[0].cause().contains("the feature \"Rain\""));
    }
}

#[test]
fn a_new_pipeline_in_each_frame_is_the_cause_of_what_the_driver_spends_on_it() {
    let mut game = game(2.0, 2.0);
    game.gpu = 60.0;
    for _ in 0..60 {
        game.chores.add(Chore::Pipeline, ms(0.1));
        game.run(1);
    }
    assert_causes(&game.report(), &["60 of 60 frames have a new pipeline"]);
}

#[test]
fn a_flush_is_the_cause_if_each_side_alone_would_keep_up_and_so_is_a_cap() {
    let mut flushing = game(11.0, 11.0);
    flushing.flushes = true;
    assert!(flushing.measure(100).advice()[0].cause().starts_with("`flush` waits"), "{}", flushing.report());
    let mut capped = game(2.0, 2.0).with(|settings| settings.min_frame_time = Some(ms(1000.0 / 30.0)));
    assert_causes(&capped.measure(100), &["the frame-rate cap holds frames to 33.3"]);
}

#[test]
fn a_what_if_keeps_the_stalls_of_the_display() {
    let run = |gpu| {
        let mut game = game(2.0, 2.0).blind(true).with(|settings| settings.pacing = false);
        game.gpu = gpu;
        game.measure(50);
        game.keeper.reset_report();
        for frame in 0..320 {
            game.acquire_work = if frame % 16 == 0 { 150.0 } else { 0.0 };
            game.run(1);
        }
        game.report()
    };
    let promised = run(20.0).diagnosis().unwrap().fps_without(Verdict::GpuBound).unwrap();
    let got = run(0.1).fps().unwrap();
    assert!((promised / got - 1.0).abs() < 0.15, "{promised} for {got}");
}

#[test]
fn the_passes_of_many_lamps_have_one_total_and_a_few_rows() {
    let mut game = game(2.0, 2.0);
    game.gpu = 30.0;
    for frame in 0..150 {
        game.pass = format!("lamp {frame}: lamp shadows");
        game.run(1);
    }
    let report = game.report();
    assert_causes(&report, &["150 passes of \"lamp shadows\" take 30.00 ms"]);
    assert_eq!(report.to_string().lines().filter(|line| line.starts_with("  lamp")).count(), 1 + 5);
}

#[test]
fn a_step_in_every_third_frame_is_not_promised_the_displays_rate_without_vsync() {
    let mut game = game(1.0, 0.1);
    game.run(40);
    game.keeper.reset_report();
    for frame in 0..120 {
        game.app = if frame % 3 == 0 { 60.0 } else { 1.0 };
        game.run(1);
    }
    let report = game.report();
    let what_if = report.diagnosis().unwrap().what_if();
    assert!(
        what_if.starts_with("with the app faster, up to 60") && what_if.ends_with("without vsync, 49"),
        "{what_if}"
    );
}

#[test]
fn a_job_that_takes_as_long_as_the_app_and_the_asset_of_a_large_upload_are_named() {
    let mut waiting = game(30.0, 2.0);
    waiting.spans = vec![(Some("pool"), "paths", SpanKind::Work, 1.0..29.0)];
    assert!(waiting.measure(100).advice()[0].cause().contains("may be waiting for \"paths\""));

    let mut loading = game(2.0, 2.0);
    loading.run(60);
    (loading.stall, loading.upload_bytes, loading.pass) =
        (Some((FrameStage::Prepare, 80.0)), 25 << 20, "mural: uploads".into());
    loading.run(1);
    (loading.upload_bytes, loading.pass) = (256, "main".into());
    loading.run(60);
    assert!(loading.report().advice()[0].cause().ends_with("an upload of 25.0 MiB, mostly of \"mural\""));
}
