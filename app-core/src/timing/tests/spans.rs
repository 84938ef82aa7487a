//! The game's own spans and counters.

use std::{sync::Barrier, thread};

use serde_json::Value;

use super::simulation::{Simulation, ms};
use crate::timing::{Report, SpanKind, spans::MAX_SPANS};

fn trace(report: &Report) -> Vec<Value> {
    let mut bytes = Vec::new();
    report.write_trace(&mut bytes).unwrap();
    serde_json::from_slice::<Value>(&bytes).unwrap()["traceEvents"].as_array().unwrap().clone()
}

#[test]
fn each_thread_has_a_track_and_threads_that_last_a_frame_reuse_them() {
    let mut simulation = Simulation::new(1.0, 1.0);
    let (profiler, both_alive) = (simulation.keeper.profiler().clone(), Barrier::new(2));
    for _ in 0..10 {
        let job = || {
            let _outer = profiler.span("job");
            (0..1000).for_each(|_| drop(profiler.span("step")));
            both_alive.wait();
        };
        thread::scope(|scope| [scope.spawn(job), scope.spawn(job)].map(|thread| thread.join().unwrap()));
        drop(profiler.span(format!("on the {}", "app")));
        simulation.run(1);
    }
    let report = simulation.report();
    for frame in report.recent_frames() {
        let counts = ["job", "step", "on the app"].map(|name| frame.span_total(name).unwrap().0);
        assert_eq!((counts, frame.spans().count()), ([2, 2000, 1], 2003));
    }
    let events = trace(&report);
    let tracks: Vec<_> = events.iter().filter(|e| e["name"] == "thread_name").map(|e| &e["args"]["name"]).collect();
    assert_eq!(tracks, ["App", "Render", "GPU", "Display", "Thread 1", "Thread 2"]);
    assert_eq!(events.iter().filter(|event| event["name"] == "step" && event["ph"] == "X").count(), 20_000);
}

#[test]
fn spans_past_the_limit_count_in_the_totals_and_the_report_says_so() {
    let mut simulation = Simulation::new(50.0, 1.0);
    simulation.spans = vec![(None, "tick", SpanKind::Work, 0.0..0.001); MAX_SPANS + 500];
    simulation.run(20);
    let report = simulation.report();
    let (first, last) = (&report.recent_frames()[0], &report.recent_frames()[19]);
    let whole = Some((MAX_SPANS as u64 + 500, ms(0.001) * (MAX_SPANS as u32 + 500)));
    assert_eq!((last.spans().count(), last.omitted_spans(), last.span_total("tick")), (MAX_SPANS, 500, whole));
    // The history has no room for the spans of so many such frames.
    assert_eq!(
        (first.spans().count(), first.omitted_spans(), first.span_total("tick")),
        (0, MAX_SPANS as u64 + 500, whole)
    );
    assert!(report.to_string().contains("Left out    10000 spans"), "{report}");
}

#[test]
fn counters_have_their_last_value_in_each_frame_and_reach_every_file() {
    let mut simulation = Simulation::new(1.0, 1.0);
    for enemies in [Some(10.0), None, Some(f64::NAN), Some(30.0)] {
        let profiler = simulation.keeper.profiler();
        enemies.into_iter().flat_map(|last| [0.0, last]).for_each(|value| profiler.counter("enemies", value));
        simulation.run(1);
    }
    let report = simulation.report();
    let values: Vec<_> = report.recent_frames().iter().map(|frame| frame.own_counter("enemies")).collect();
    assert_eq!(values, [Some(10.0), None, None, Some(30.0)]);
    assert!(report.to_string().contains(r#""enemies" 20 (at most 30)"#), "{report}");
    assert_eq!(trace(&report).iter().filter(|event| event["name"] == "Game: enemies").count(), 2);
    let mut csv = Vec::new();
    report.write_csv(&mut csv).unwrap();
    let csv = String::from_utf8(csv).unwrap();
    let last_column: Vec<_> = csv.lines().filter_map(|row| row.rsplit(',').next()).collect();
    assert_eq!(last_column, ["Counter:enemies", "10", "NA", "NA", "30"]);
}

#[test]
fn a_reset_leaves_out_the_spans_so_far() {
    let mut simulation = Simulation::new(1.0, 1.0);
    drop(simulation.keeper.profiler().span("loading"));
    assert_eq!(simulation.keeper.report().spans().len(), 1);
    simulation.keeper.reset_report();
    simulation.run(2);
    assert_eq!(simulation.report().spans(), []);
}

#[cfg(feature = "tracing-layer")]
#[test]
fn a_games_tracing_spans_are_filed_and_the_renderers_own_are_not() {
    use tracing_subscriber::layer::SubscriberExt;

    let mut simulation = Simulation::new(1.0, 1.0);
    let subscriber = tracing_subscriber::registry().with(simulation.keeper.profiler().clone());
    tracing::subscriber::with_default(subscriber, || {
        let think = tracing::info_span!(target: "game", "think");
        tracing::info_span!(target: "game", "update").in_scope(|| (0..3).for_each(|_| drop(think.enter())));
        tracing::info_span!(target: "framewright::renderer::frame_loop", "submit").in_scope(|| simulation.run(1));
    });
    let report = simulation.report();
    let found: Vec<_> = report.spans().iter().map(|span| (span.name(), span.count())).collect();
    assert_eq!(found, [("think", 3), ("update", 1)]);
}
