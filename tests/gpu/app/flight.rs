//! What a flight recorder saves draws what the run drew.

use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    thread,
    time::Duration,
};

use framewright::{capture::*, glam::*, timing::FrameStage, *};

use super::capture::{Churn, replay};
use crate::support::{rig::*, script::*};

#[track_caller]
fn only_file(news: Vec<Result<SavedFlight, CaptureError>>) -> SavedFlight {
    let [saved] = news.try_into().unwrap();
    saved.unwrap()
}

#[test]
fn the_last_frames_of_a_run_replay_to_the_same_pixels_in_every_mode() {
    for &mode in Mode::ALL {
        let (folder, mut rig, mut churn) =
            (tempfile::tempdir().unwrap(), Rig::with(config().with_mode(mode)), Churn::new());
        rig.frame();
        let mut settings = FlightSettings::new(folder.path());
        (settings.max_bytes, settings.max_hitches) = (24 << 10, 0);
        rig.renderer.start_flight_recorder(settings).unwrap();
        rig.renderer.set_graph(graph::Effects::default().with_sepia().graph().unwrap()).unwrap();
        rig.renderer.late_camera().publish(rig.camera, Transform::from_xyz(3.0, 0.0, 100.0)).unwrap();
        for frame in 1..=24 {
            if frame == 18 {
                // A capture can run beside it.
                rig.renderer.start_capture(folder.path().join("beside.fwcap")).unwrap();
            }
            if frame % 2 == 0 {
                // Or a decoupled app could run so far ahead that one frame was all that was drawn.
                rig.renderer.flush().unwrap();
            }
            churn.step(&mut rig);
            rig.renderer.request_image();
            rig.renderer.submit(&mut rig.scene).unwrap();
        }
        rig.renderer.save_flight().unwrap();
        rig.renderer.flush().unwrap();
        let picture =
            |event| if let Event::Image { frame, image } = event { (frame, image) } else { panic!("{event:?}") };
        let live: Vec<_> = rig.renderer.events().map(picture).collect();
        rig.frame();

        let saved = only_file(rig.renderer.stop_flight_recorder());
        assert_eq!((saved.cause, &saved.path), (SaveCause::Request, &folder.path().join("request-24.fwcap")));
        let (replayed, warnings) = replay(&saved.path, config());
        assert_eq!((replayed.len() as u64, warnings), (saved.summary.frames, Vec::new()));
        assert!((2..10).contains(&replayed.len()), "{mode}: {} frames", replayed.len());
        assert!(live.ends_with(&replayed), "{mode}");

        rig.renderer.stop_capture().unwrap();
        assert!(replay(&folder.path().join("beside.fwcap"), config()).0.contains(&live[live.len() - 1]));
    }
}

#[test]
fn a_failure_saves_the_frame_that_failed_and_its_names() {
    for &mode in Mode::ALL {
        let (folder, mut rig) = (tempfile::tempdir().unwrap(), Rig::with(hooked(config().with_mode(mode))));
        rig.renderer.start_flight_recorder(FlightSettings::new(folder.path())).unwrap();
        rig.draw();
        let culprit = rig.square(Material::unlit(Color::RED), 8.0, Vec3::ZERO);
        rig.scene.set_name(culprit, "culprit").unwrap();
        hook(&mut rig.scene, FrameStage::Queue, |_| resume_unwind(Box::new("on purpose")));
        assert!(matches!(rig.renderer.render_image(&mut rig.scene), Err(Error::Failed(_))));
        assert!(rig.renderer.begin_frame().is_err());

        let saved = only_file(rig.renderer.stop_flight_recorder());
        assert_eq!((saved.cause, saved.frame, saved.summary.unrecorded.len()), (SaveCause::Failure, 1, 1));
        let (mut replay, mut rig) = (Replay::open(saved.path).unwrap(), Rig::new());
        while replay.advance(&mut rig.renderer).unwrap().is_some() {}
        let (instance, _) = replay.scene().iter::<Instance>().next().unwrap();
        assert_eq!(replay.scene().name(instance), Some("culprit"));
    }
}

#[test]
fn a_panic_of_the_games_own_saves_its_last_frames() {
    let folder = tempfile::tempdir().unwrap();
    let game = || {
        let mut rig = Rig::new();
        rig.renderer.start_flight_recorder(FlightSettings::new(folder.path())).unwrap();
        rig.square(Material::unlit(Color::RED), 8.0, Vec3::ZERO);
        rig.renderer.submit(&mut rig.scene).unwrap();
        resume_unwind(Box::new("on purpose"));
    };
    assert!(catch_unwind::<_, ()>(AssertUnwindSafe(game)).is_err());
    assert_eq!(count(&replay(&folder.path().join("failure-0.fwcap"), config()).0[0].1, RED), 64);
}

#[test]
fn starting_twice_and_saving_with_none_are_errors_and_a_quiet_run_saves_nothing() {
    let (folder, mut rig) = (tempfile::tempdir().unwrap(), Rig::new());
    assert_eq!(rig.renderer.save_flight(), Err(CaptureError::NotRecording.into()));
    rig.renderer.start_flight_recorder(FlightSettings::new(folder.path())).unwrap();
    let again = rig.renderer.start_flight_recorder(FlightSettings::new(folder.path()));
    assert_eq!(again, Err(CaptureError::AlreadyRecording.into()));
    rig.frame();
    assert_eq!((rig.renderer.saved_flights(), rig.renderer.stop_flight_recorder()), (Vec::new(), Vec::new()));
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_hitch_is_saved_unasked_and_a_paced_replay_has_the_span_that_caused_it() {
    let (folder, noop) = (tempfile::tempdir().unwrap(), || Rig::with(Config::default().with_backend(Backend::Noop)));
    let (mut rig, mut settings) = (noop(), FlightSettings::new(folder.path()));
    // A busy machine has hitches of its own, and any number of slow frames.
    (settings.max_hitches, settings.length) = (u32::MAX, Duration::MAX);
    rig.renderer.start_flight_recorder(settings).unwrap();
    let (profiler, mut pause) = (rig.renderer.profiler(), Duration::from_millis(60));
    let saved = loop {
        // It is sure to stand out in the end, however slow its neighbours are.
        rig.renderer.span("autosave", || thread::sleep(pause));
        thread::scope(|scope| {
            drop(thread::Builder::new().name("assets".into()).spawn_scoped(scope, || drop(profiler.span("load"))))
        });
        (0..60).for_each(|_| _ = rig.renderer.submit(&mut rig.scene).unwrap());
        if let Some(saved) = rig.renderer.saved_flights().into_iter().flatten().find(|saved| saved.frame >= 60) {
            break saved;
        }
        pause += pause / 2;
    };
    assert_eq!(saved.cause, SaveCause::Hitch);

    for is_paced in [true, false] {
        let (mut replay, mut rig) = (Replay::open(&saved.path).unwrap().with_pacing(is_paced), noop());
        while replay.advance(&mut rig.renderer).unwrap().is_some() {
            rig.renderer.submit(replay.scene_mut()).unwrap();
        }
        let report = rig.renderer.report();
        let longest = |name| report.spans().iter().find(|span| span.name() == name).map(|span| span.max());
        assert_eq!(longest("autosave").is_some_and(|time| time >= Duration::from_millis(60)), is_paced);
        assert_eq!(longest("load").is_some(), is_paced);
    }
}

#[test]
fn a_hitch_in_the_last_frames_of_a_run_is_saved_too() {
    let (mut pause, folder) = (Duration::from_millis(100), tempfile::tempdir().unwrap());
    // It is sure to stand out in the end, however slow its neighbours are.
    while !folder.path().join("hitch-8.fwcap").exists() {
        let mut rig = Rig::with(Config::default().with_backend(Backend::Noop));
        rig.renderer.start_flight_recorder(FlightSettings::new(folder.path())).unwrap();
        for frame in 0..10 {
            rig.renderer.begin_frame().unwrap();
            thread::sleep(pause * u32::from(frame == 8));
            rig.renderer.submit(&mut rig.scene).unwrap();
        }
        assert!(pause < Duration::from_secs(10));
        pause *= 2;
    }
}
