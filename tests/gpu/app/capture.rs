//! A replay draws what the recorded run drew.

use std::path::{Path, PathBuf};

use framewright::{capture::*, glam::*, graph::*, *};
use tempfile::TempDir;

use crate::support::{FIXTURE, rig::*};

fn scratch_file() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run.fwcap");
    (folder, file)
}

/// Each frame's number and picture.
pub fn replay(file: &Path, config: Config) -> (Vec<(u64, Image)>, Vec<ReplayWarning>) {
    let (mut replay, mut rig, mut frames) = (Replay::open(file).unwrap(), Rig::with(config), Vec::new());
    while let Some(number) = replay.advance(&mut rig.renderer).unwrap() {
        frames.push((number, rig.renderer.render_image(replay.scene_mut()).unwrap()));
        let is_answer = |event: &Event| matches!(event, Event::Image { .. } | Event::Picked { .. });
        assert_eq!(rig.renderer.events().find(|event| !is_answer(event)), None);
    }
    let numbers: Vec<_> = rig.renderer.report().recent_frames().iter().map(|record| record.frame()).collect();
    assert!(frames.iter().map(|(number, _)| *number).eq(numbers), "the report has the recorded numbers");
    (frames, replay.warnings().to_vec())
}

/// Records `frames` frames without waiting for any, and expects a replay to draw just what they drew.
#[track_caller]
pub fn assert_replays(rig: &mut Rig, frames: u32, mut update: impl FnMut(&mut Rig, u32)) -> Vec<(u64, Image)> {
    let (_folder, file) = scratch_file();
    rig.renderer.start_capture(&file).unwrap();
    for frame in 0..frames {
        rig.renderer.begin_frame().unwrap();
        update(rig, frame);
        rig.renderer.request_image();
        rig.renderer.submit(&mut rig.scene).unwrap();
    }
    let summary = rig.renderer.stop_capture().unwrap();
    rig.renderer.flush().unwrap();
    let picture = |event| if let Event::Image { frame, image } = event { (frame, image) } else { panic!("{event:?}") };
    let live: Vec<_> = rig.renderer.events().map(picture).collect();
    assert_eq!(summary.frames, live.len() as u64);
    assert!(live.windows(2).any(|pair| pair[0].1 != pair[1].1), "the run has something to get wrong");

    let (replayed, warnings) = replay(&file, config());
    assert_eq!((replayed.len(), warnings), (live.len(), Vec::new()));
    for ((number, found), (frame, expected)) in replayed.iter().zip(&live) {
        assert_eq!(number, frame);
        assert_same(found, expected);
    }
    live
}

/// Glass and sprites that all lie at one depth, so that their slots decide the picture.
pub struct Churn {
    rng: fastrand::Rng,
    panes: Vec<InstanceHandle>,
    sprites: Vec<SpriteHandle>,
}

impl Churn {
    pub fn new() -> Self {
        Self { rng: fastrand::Rng::with_seed(6), panes: Vec::new(), sprites: Vec::new() }
    }

    pub fn step(&mut self, rig: &mut Rig) {
        let Self { rng, panes, sprites } = self;
        for _ in 0..panes.len() / 3 {
            let pane = panes.swap_remove(rng.usize(..panes.len()));
            let Instance { mesh, material, .. } = *rig.scene.get(pane).unwrap();
            rig.scene.remove(pane).unwrap();
            rig.scene.remove(mesh).unwrap();
            rig.scene.remove(material).unwrap();
            rig.scene.remove(sprites.swap_remove(rng.usize(..sprites.len()))).unwrap();
        }
        for _ in 0..4 {
            let color = Color::srgb(rng.u8(..), rng.u8(..), rng.u8(..)).with_alpha(0.6);
            let place = vec2(rng.f32(), rng.f32()) * 20.0;
            panes.push(rig.square(Material::unlit(color), 30.0, (place - 10.0).extend(0.0)));
            sprites.push(rig.scene.add_sprite(Sprite::solid(color, Vec2::splat(16.0)), place).unwrap());
        }
        rig.scene.draw_line(Vec3::ZERO, vec3(30.0, rng.f32() * 30.0, 1.0), Color::WHITE).unwrap();
    }
}

#[test]
fn a_capture_begun_mid_run_replays_exactly_in_every_mode() {
    for &mode in Mode::ALL {
        let (mut rig, mut churn) = (Rig::with(config().with_mode(mode)), Churn::new());
        for _ in 0..5 {
            churn.step(&mut rig);
            rig.renderer.submit(&mut rig.scene).unwrap();
        }
        let live = assert_replays(&mut rig, 12, |rig, frame| {
            churn.step(rig);
            if frame == 6 {
                // Or a decoupled app could run so far ahead that one frame was all that was drawn.
                rig.renderer.flush().unwrap();
            }
        });
        assert!(live[0].0 >= 5 && live[live.len() - 1].0 == 16);
    }
}

#[test]
fn a_replay_looks_from_the_late_pose_that_each_frame_used() {
    let mut rig = Rig::new();
    rig.square(Material::unlit(Color::RED), 8.0, Vec3::ZERO);
    let (late, camera) = (rig.renderer.late_camera(), rig.camera);
    let live = assert_replays(&mut rig, 10, |rig, frame| match frame {
        // Which frame a pose lands in is a race, and the capture has to hold its outcome.
        0..8 => late.publish(camera, Transform::from_xyz(10.0 + frame as f32, 0.0, 100.0)).unwrap(),
        _ => {
            rig.renderer.flush().unwrap();
            late.withdraw(camera);
        }
    });
    assert_pixel(&live[7].1, [15, 32], RED);
    assert_pixel(&live[9].1, [32, 32], RED);
}

#[test]
fn graphs_attributes_sizes_environments_and_other_scenes_replay() {
    let mut rig = Rig::new();
    rig.square(Material::color(Color::ORANGE).with_emissive(Color::linear(3.0, 1.0, 0.0)), 20.0, Vec3::ZERO);
    let effects = Effects::default().with_msaa(4).with_bloom().with_tone_mapper(ToneMapper::Aces);
    let mut other = Scene::new();
    let sky = EnvironmentMap::new(2, 1, vec![Vec3::X, Vec3::Z]);
    other.set_environment(Environment::new(sky)).unwrap();
    other.add_camera(Camera::default().with_background(Background::Sky)).unwrap();
    let live = assert_replays(&mut rig, 8, |rig, frame| match frame {
        1 => rig.renderer.set_graph(effects.graph().unwrap()).unwrap(),
        2 => rig.renderer.set_attribute("tonemap", "exposure", 0.25_f32).unwrap(),
        3 => rig.renderer.resize([40, 24]).unwrap(),
        4 | 7 => std::mem::swap(&mut rig.scene, &mut other),
        5 => rig.renderer.reset_graph(),
        6 => rig.scene.set_environment(rig.scene.environment().clone().with_intensity(0.5)).unwrap(),
        _ => {}
    });
    assert!(live.windows(2).all(|pair| pair[0].1 != pair[1].1));
}

#[test]
fn frames_that_nobody_saw_are_merged_into_the_next() {
    let ((_folder, file), mut rig, mut churn) = (scratch_file(), Rig::new(), Churn::new());
    rig.renderer.start_capture(&file).unwrap();
    for frame in 0..6 {
        churn.step(&mut rig);
        rig.renderer.set_hidden(matches!(frame, 1 | 2));
        rig.renderer.resize(if frame < 4 { [SIZE; 2] } else { [0, 0] }).unwrap();
        rig.renderer.submit(&mut rig.scene).unwrap();
    }
    // Dropping it finishes the file.
    drop(rig);
    let (frames, warnings) = replay(&file, config());
    assert_eq!(frames.iter().map(|(number, _)| *number).collect::<Vec<_>>(), [0, 3, 5]);
    assert_eq!((frames[2].1.size(), warnings), (UVec2::splat(SIZE), Vec::new()));
}

#[test]
fn the_version_1_fixture_still_renders() {
    let (frames, warnings) = replay(Path::new(FIXTURE), config());
    let [(40, first), (41, second), (44, last)] = &frames[..] else { panic!("{frames:?}") };
    assert!(first.size() == uvec2(96, 64) && first != second);
    assert_eq!((last.size(), count(last, GREEN), count(last, BLUE)), (uvec2(48, 32), 16 * 16, 48 * 32 - 16 * 16));
    assert_eq!(warnings, [ReplayWarning::FeatureData { type_name: "game::Grass".into() }]);
}

#[test]
fn a_custom_stage_replays_where_it_is_registered_and_is_reported_where_it_is_not() {
    struct Idle;
    impl extension::StageRunner for Idle {
        fn run(&mut self, _: &mut extension::StageFrame<'_>) {}
    }
    let with_stage = || config().with_stage(extension::StageKind::new("meter", |_| Ok(Idle)));
    let ((_folder, file), mut rig) = (scratch_file(), Rig::with(with_stage()));
    rig.square(Material::unlit(Color::RED), 8.0, Vec3::ZERO);
    let mut graph = Effects::default().with_sepia().graph().unwrap();
    graph.add(Stage::custom("light meter", "meter")).unwrap();
    rig.renderer.set_graph(graph).unwrap();
    rig.renderer.start_capture(&file).unwrap();
    let live = rig.draw();
    rig.renderer.stop_capture().unwrap();

    assert_eq!(replay(&file, with_stage()), (vec![(0, live)], Vec::new()));
    let (frames, warnings) = replay(&file, config());
    assert_eq!(warnings, [ReplayWarning::UnknownStage { kind: "meter".into() }]);
    assert_pixel(&frames[0].1, [32, 32], RED);
}

#[test]
fn the_frame_that_a_renderer_fails_on_is_in_the_capture() {
    struct Bomb;
    impl extension::Feature for Bomb {
        type Data = Self;
        fn extract(&mut self, _: std::sync::Arc<Self>) {
            panic!("on purpose");
        }
        fn queue(&mut self, _: &extension::View, _: &mut extension::Queue<'_, Self>) {}
    }
    let ((_folder, file), mut rig) = (scratch_file(), Rig::with(config().with_feature(|_| Bomb)));
    rig.renderer.start_capture(&file).unwrap();
    rig.draw();
    rig.scene.set_feature_data(Bomb);
    assert!(matches!(rig.renderer.render_image(&mut rig.scene), Err(Error::Failed(_))));
    let summary = rig.renderer.stop_capture().unwrap();
    assert_eq!((summary.frames, summary.unrecorded), (2, vec![std::any::type_name::<Bomb>()]));
}

#[test]
fn starting_twice_and_stopping_twice_are_errors_that_harm_no_file() {
    let ((_folder, file), mut rig) = (scratch_file(), Rig::new());
    for first in [0, 2] {
        rig.renderer.start_capture(&file).unwrap();
        rig.frame();
        assert_eq!(rig.renderer.start_capture(&file), Err(CaptureError::AlreadyRecording.into()));
        rig.frame();
        assert_eq!(rig.renderer.stop_capture().unwrap().frames, 2);
        assert_eq!(rig.renderer.stop_capture(), Err(CaptureError::NotRecording.into()));
        assert!(replay(&file, config()).0.iter().map(|(number, _)| *number).eq(first..first + 2));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_ends_the_capture_and_the_game_goes_on() {
    let mut rig = Rig::new();
    rig.renderer.start_capture("/dev/full").unwrap();
    for _ in 0..12 {
        rig.frame();
    }
    let error = rig.renderer.capture_error().unwrap().clone();
    assert!(matches!(error, CaptureError::Write { kind: std::io::ErrorKind::StorageFull, .. }), "{error}");
    rig.square(Material::unlit(Color::RED), 8.0, Vec3::ZERO);
    assert_pixel(&rig.draw(), [32, 32], RED);
    assert_eq!(rig.renderer.stop_capture(), Err(error.into()));
    assert!(!rig.renderer.is_capturing());
}
