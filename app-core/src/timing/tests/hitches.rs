//! Finding hitches, blaming them, and keeping them.

use std::ops::Range;

use framewright_protocol::{Chore, FrameStage, WaitsIn};

use super::simulation::{Simulation, ms};
use crate::timing::{FramePart, Hitch, SpanKind};

fn both_targets(app: f64) -> [Simulation; 2] {
    [Simulation::new(app, 2.0), Simulation::new(app, 2.0).on_display(60.0, WaitsIn::Acquire)]
}

fn work(name: &'static str, time: Range<f64>) -> (Option<&'static str>, &'static str, SpanKind, Range<f64>) {
    (None, name, SpanKind::Work, time)
}

/// The one hitch of a run whose frame 60 has been changed by `odd`.
#[track_caller]
fn hitch_of(mut simulation: Simulation, odd: impl FnOnce(&mut Simulation)) -> Hitch {
    simulation.run(30);
    simulation.keeper.reset_report();
    simulation.run(30);
    let usual = (simulation.app, simulation.gpu, simulation.spans.clone(), simulation.flushes);
    odd(&mut simulation);
    simulation.run(1);
    (simulation.app, simulation.gpu, simulation.spans, simulation.flushes) = usual;
    (simulation.untimed_gpu, simulation.upload_bytes) = (0.0, 256);
    simulation.run(60);
    let report = simulation.report();
    assert_eq!(report.hitches().iter().map(Hitch::frame).collect::<Vec<_>>(), [60], "{report}");
    report.hitches()[0].clone()
}

#[test]
fn each_hitch_is_put_down_to_the_part_that_caused_it() {
    for mut simulation in [Simulation::new(2.0, 2.0), Simulation::new(2.0, 2.0).on_display(60.0, WaitsIn::Acquire)] {
        simulation.span = Some("physics".into());
        simulation.run(50);
        simulation.app = 200.0;
        simulation.run(1);
        simulation.app = 2.0;
        for (stage, time) in [(FrameStage::Queue, 150.0), (FrameStage::Cleanup, 100.0), (FrameStage::Prepare, 50.0)] {
            simulation.run(49);
            simulation.stall = Some((stage, time));
            simulation.run(1);
        }
        simulation.run(50);
        let report = simulation.report();
        let found: Vec<_> = report.hitches().iter().map(|h| (h.frame(), h.cause().unwrap().0, h.within())).collect();
        let expected = [
            (50, FramePart::App, Some("physics")),
            (100, FramePart::Stage(FrameStage::Queue), None),
            (150, FramePart::Stage(FrameStage::Cleanup), None),
            (200, FramePart::Stage(FrameStage::Prepare), None),
        ];
        assert_eq!(found, expected, "{report}");
    }
}

#[test]
fn a_span_that_is_the_same_in_every_frame_is_not_blamed() {
    for autosave in [Some("autosave"), None] {
        let mut simulation = Simulation::new(31.0, 1.0);
        simulation.spans = vec![work("physics", 0.0..30.0)];
        let hitch = hitch_of(simulation, |odd| {
            odd.app += 25.0;
            odd.spans.extend(autosave.map(|name| work(name, 30.0..55.0)));
        });
        assert_eq!((hitch.cause(), hitch.within()), (Some((FramePart::App, ms(56.0))), autosave));
    }
}

#[test]
fn the_innermost_span_that_grew_is_blamed_and_its_parent_if_the_growth_is_spread() {
    let frame = |[pathfind, steer, plan]: [f64; 3]| {
        let ends = [8.0 + pathfind, 8.0 + pathfind + steer, 8.0 + pathfind + steer + plan];
        let inner = [work("pathfind", 8.0..ends[0]), work("steer", ends[0]..ends[1]), work("plan", ends[1]..ends[2])];
        [&[work("physics", 0.0..8.0)], &inner[..], &[work("ai", 8.0..ends[2]), work("update", 0.0..ends[2])]].concat()
    };
    for (times, path) in [([43.0, 1.0, 1.0], r#""update" > "ai" > "pathfind""#), ([15.0; 3], r#""update" > "ai""#)] {
        for mut simulation in both_targets(12.0) {
            simulation.spans = frame([1.0; 3]);
            let hitch = hitch_of(simulation, |odd| (odd.app, odd.spans) = (54.0, frame(times)));
            assert!(hitch.to_string().ends_with(&format!("mostly in {path}")), "{hitch}");
        }
    }
}

#[test]
fn many_short_runs_add_up_and_a_span_inside_itself_counts_once() {
    let hitch = hitch_of(Simulation::new(5.0, 1.0), |odd| {
        odd.app = 45.0;
        odd.spans.extend((0..3000).map(|run| work("spawn", 0.01 * f64::from(run)..0.01 * f64::from(run + 1))));
        odd.spans.extend((0..4).map(|depth| work("visit", 34.0 - f64::from(depth)..38.0 + f64::from(depth))));
    });
    assert_eq!(hitch.within(), Some("spawn"));
}

#[test]
fn another_thread_is_blamed_only_if_the_app_waited_for_it() {
    for (time, blamed) in [(1.0..44.5, "bake"), (-200.0..44.5, "join"), (1.0..25.0, "join")] {
        let mut simulation = Simulation::new(6.0, 1.0);
        simulation.spans = vec![work("join", 1.0..5.0)];
        let hitch = hitch_of(simulation, |odd| {
            (odd.app, odd.spans) =
                (46.0, vec![work("join", 1.0..45.0), (Some("worker"), "bake", SpanKind::Work, time)]);
        });
        assert_eq!(hitch.within(), Some(blamed));
        assert_eq!(
            hitch.to_string().ends_with(r#""join" > "bake" on the thread "worker""#),
            blamed == "bake",
            "{hitch}"
        );
    }
}

#[test]
fn growth_that_held_nothing_up_is_not_blamed() {
    let mut simulation = Simulation::new(2.0, 1.0).with(|settings| settings.pacing = false);
    simulation.gpu = 50.0;
    let hitch = hitch_of(simulation, |odd| (odd.app, odd.gpu) = (45.0, 80.0));
    assert_eq!((hitch.cause(), hitch.within()), (Some((FramePart::Gpu, ms(80.0))), Some("main")));
}

#[test]
fn the_renderers_own_causes_are_named_on_the_frame_that_had_them() {
    fn stall(odd: &mut Simulation, stage: FrameStage, chore: Chore) {
        odd.stall = Some((stage, 80.0));
        odd.chores.add(chore, ms(78.0));
    }
    type Case = (fn(&mut Simulation), Option<Chore>, &'static str);
    let cases: [Case; 8] = [
        (
            |odd| (odd.upload_bytes, odd.stall) = (64 << 20, Some((FrameStage::Prepare, 80.0))),
            Some(Chore::Upload),
            "64.0 MiB",
        ),
        (|odd| (odd.upload_bytes, odd.untimed_gpu) = (64 << 20, 80.0), Some(Chore::Upload), "GPU, 80"),
        (|odd| stall(odd, FrameStage::Render, Chore::Pipeline), Some(Chore::Pipeline), "pipeline"),
        (
            |odd| (odd.gpu, odd.chores.pipeline, _) = (80.0, Some("lava"), odd.chores.add(Chore::Pipeline, ms(0.0))),
            Some(Chore::Pipeline),
            "lava",
        ),
        (|odd| stall(odd, FrameStage::Prepare, Chore::Resize), Some(Chore::Resize), "a resize"),
        (|odd| stall(odd, FrameStage::Prepare, Chore::Recovery), Some(Chore::Recovery), "a recovery"),
        (
            |odd| (odd.untimed_gpu, _) = (80.0, odd.chores.add(Chore::ReadBack, ms(1.0))),
            Some(Chore::ReadBack),
            "a read-back",
        ),
        (|odd| (odd.gpu, odd.upload_bytes) = (80.0, 8 << 20), None, "mostly in \"main\""),
    ];
    for (odd, chore, words) in cases {
        for simulation in both_targets(10.0) {
            let hitch = hitch_of(simulation, odd);
            assert!(hitch.chore() == chore && hitch.to_string().contains(words), "{hitch}");
        }
    }
}

#[test]
fn a_blocking_read_back_is_put_down_to_the_frame_that_asked_for_it() {
    let mut simulation = Simulation::new(10.0, 1.0);
    simulation.gpu = 8.0;
    let hitch = hitch_of(simulation, |odd| (odd.flushes, _) = (true, odd.chores.add(Chore::ReadBack, ms(0.1))));
    assert_eq!((hitch.cause().unwrap().0, hitch.within()), (FramePart::RendererWait, Some("flush")));
    assert!(
        hitch.to_string().starts_with("frame 60 held up frame 61") && hitch.chore() == Some(Chore::ReadBack),
        "{hitch}"
    );
}

#[test]
fn a_change_of_load_an_uneven_rhythm_and_idle_time_are_no_hitches() {
    for mut simulation in both_targets(2.0) {
        simulation.run(60);
        simulation.keeper.reset_report();
        for app in [20.0, 40.0, 2.0, 100.0, 2.0] {
            simulation.app = app;
            simulation.run(50);
        }
        (simulation.app, simulation.spans) = (102.0, vec![(None, "unfocused", SpanKind::Idle, 1.0..101.0)]);
        simulation.run(1);
        (simulation.app, simulation.spans) = (2.0, Vec::new());
        simulation.run(50);
        let report = simulation.report();
        assert_eq!(report.hitch_count(), 0, "{report}");
    }
}

#[test]
fn the_worst_hitches_are_in_the_files_however_long_ago_they_were() {
    let mut simulation = Simulation::new(5.0, 1.0).with(|settings| settings.history = 64);
    simulation.span = Some("update".into());
    for app in [90.0, 20.0, 21.0, 22.0, 23.0, 24.0, 25.0] {
        simulation.run(500);
        simulation.app = app;
        simulation.run(1);
        simulation.app = 5.0;
    }
    simulation.run(2);
    let report = simulation.report();
    let worst: Vec<_> = report.hitches().iter().map(Hitch::frame).collect();
    assert_eq!((report.hitch_count(), worst), (7, vec![500, 3506, 3005, 2504, 2003]));
    let around = |rank| report.frames_around(&report.hitches()[rank]).iter().map(|it| it.frame()).collect::<Vec<_>>();
    assert_eq!((around(0), around(1)), ((497..=503).collect(), (3503..=3508).collect()));

    let [mut csv, mut trace, mut page] = [const { Vec::new() }; 3];
    report.write_csv(&mut csv).and(report.write_trace(&mut trace)).and(report.write_html(&mut page)).unwrap();
    for (file, words) in [(csv, "\n500,"), (trace, "\"frame\":500}"), (page, "update, frame 500: 89.98 ms")] {
        assert!(String::from_utf8(file).unwrap().contains(words), "{words}");
    }
}
