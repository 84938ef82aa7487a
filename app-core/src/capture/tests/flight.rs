//! The flight recorder's ring, and its threads when they are slow.

use std::{fs, sync::Arc, time::Duration};

use fastrand::Rng;
use framewright_protocol::{Color, Material, Mesh, Texels, Texture, Transform};
use glam::Vec3;

use super::*;
use crate::capture::{
    FlightRecorder, FlightSettings, SaveCause,
    flight::ring::{MIN_FRAMES, Ring},
};

const MS: Duration = Duration::from_millis(1);

/// The scene's next frame, 10 ms after the one before.
fn next(frames: &mut Frames, scene: &mut Scene) -> Box<RecordedFrame> {
    frames.take(scene);
    let (number, taken) = (frames.taken.len() as u32 - 1, frames.taken.last_mut().unwrap());
    taken.time.began = MS * 10 * number;
    Box::new(std::mem::take(taken))
}

fn numbers(ring: &mut Ring) -> Vec<u64> {
    ring.frames().iter().map(|frame| frame.snapshot.frame).collect()
}

#[test]
fn whatever_has_been_folded_the_ring_replays_to_the_scenes_of_its_frames() {
    for seed in 0..20 {
        let (mut rng, mut scene, mut frames) = (Rng::with_seed(seed), Scene::new(), Frames::default());
        let (mut ring, mut expected) = (Ring::new(Duration::MAX, seed as usize * 1000, Duration::MAX), Vec::new());
        for _ in 0..40 {
            (0..rng.usize(..30)).for_each(|_| _ = replaying::edit(&mut scene, &mut rng));
            scene.draw_line(Vec3::ZERO, Vec3::splat(rng.f32()), Color::RED).unwrap();
            let frame = next(&mut frames, &mut scene);
            ring.push(&frame).unwrap();
            let (full, revision) = in_full(&mut scene);
            frames.known = (rng.u8(..12) > 0).then_some(revision);
            expected.push((drawn(&full), frame.snapshot.changes.lines));
        }
        // Saving takes nothing out of it.
        let [_, kept] = [(); 2].map(|()| ring.frames().into_iter().map(Arc::unwrap_or_clone).collect::<Vec<_>>());
        assert!((1..30).contains(&kept.len()), "seed {seed}: {}", kept.len());
        let mut player = play(&kept);
        for expected in &expected[40 - kept.len()..] {
            assert!(player.advance().unwrap());
            let full = in_full(player.scene_mut()).0;
            assert_eq!(&(drawn(&full), full.lines), expected, "seed {seed}");
        }
    }
}

#[test]
fn the_ring_reaches_back_as_far_as_it_is_told_but_far_enough_for_a_hitch() {
    for (length, first) in [(MS * 1000, 399), (Duration::ZERO, 500 - MIN_FRAMES as u64)] {
        let (mut scene, mut frames, mut ring) =
            (Scene::new(), Frames::default(), Ring::new(length, usize::MAX, Duration::MAX));
        (0..500).for_each(|_| ring.push(&next(&mut frames, &mut scene)).unwrap());
        assert_eq!(numbers(&mut ring), Vec::from_iter(first..500));
    }
}

#[test]
fn moves_and_assets_that_the_scene_has_let_go_of_count_against_the_bytes() {
    const MIB: usize = 1 << 20;
    let (mut scene, mut frames, mut ring) =
        (Scene::new(), Frames::default(), Ring::new(Duration::MAX, 4 * MIB + MIB / 2, Duration::MAX));
    let (mesh, paint) = (scene.add_mesh(Mesh::cube(1.0)).unwrap(), scene.add_material(Material::default()).unwrap());
    let cubes = scene.spawn_many(vec![(mesh, paint, Transform::IDENTITY); MIB / 48]).unwrap();
    for _ in 0..20 {
        scene.set_transforms(cubes.iter().map(|&cube| (cube, Transform::IDENTITY))).unwrap();
        ring.push(&next(&mut frames, &mut scene)).unwrap();
    }
    assert_eq!(numbers(&mut ring), [15, 16, 17, 18, 19], "the base, and four frames of 1 MiB");

    let (video, mut stills) = (scene.add_texture(Texture::render_target(1, 1)).unwrap(), Vec::new());
    for _ in 0..20 {
        scene.set(video, Texture::srgb(512, 512, vec![0; MIB])).unwrap();
        let Texels::Srgb(texels) = &scene.get(video).unwrap().texels else { unreachable!() };
        stills.push(Arc::downgrade(texels));
        ring.push(&next(&mut frames, &mut scene)).unwrap();
    }
    assert_eq!(stills.iter().filter(|texels| texels.strong_count() > 0).count(), 1 + 4);

    // What the scene holds too is free, so the frame that loads a level stays.
    scene.add_texture(Texture::srgb(2048, 2048, vec![0; 16 * MIB])).unwrap();
    ring.push(&next(&mut frames, &mut scene)).unwrap();
    assert_eq!(numbers(&mut ring), [35, 36, 37, 38, 39, 40]);
}

#[test]
fn only_so_many_long_hitches_are_saved_each_once_and_over_no_other_file() {
    let folder = tempfile::tempdir().unwrap();
    let users = folder.path().join("hitch-20.fwcap");
    fs::write(&users, "mine").unwrap();
    let settings = FlightSettings { max_hitches: 2, ..FlightSettings::new(folder.path()) };
    let mut recorder = FlightRecorder::start(settings, sample::origin()).unwrap();
    let (mut scene, mut frames) = (Scene::new(), Frames::default());
    // The one that starting caused, a short one, one to save, one that is in that file, another, and one too many.
    let hitches = [(0, 90), (10, 49), (20, 50), (40, 90), (60, 90), (100, 90)];
    for frame in 0..200 {
        recorder.record(next(&mut frames, &mut scene));
        let latest = hitches.iter().rfind(|(at, _)| at + 30 <= frame);
        latest.inspect(|(at, length)| recorder.hitch(*at, MS * *length));
    }
    let saved: Vec<_> = recorder.finish().into_iter().map(Result::unwrap).collect();
    let found: Vec<_> =
        saved.iter().map(|it| (it.path.file_name().unwrap().to_str().unwrap(), it.summary.frames)).collect();
    assert_eq!(found, [("hitch-20-2.fwcap", 51), ("hitch-60.fwcap", 91)]);
    assert_eq!((saved[1].cause, saved[1].frame), (SaveCause::Hitch, 60));
    assert_eq!(fs::read(users).unwrap(), b"mine");
}

#[test]
fn a_disk_that_does_nothing_holds_up_no_frame_and_only_a_few_saves() {
    let folder = tempfile::tempdir().unwrap();
    let (mut recorder, keeper, disk) = FlightRecorder::in_parts(FlightSettings::new(folder.path()), sample::origin());
    let (mut scene, mut frames) = (Scene::new(), Frames::default());
    for _ in 0..3 {
        recorder.record(next(&mut frames, &mut scene));
        recorder.request();
    }
    recorder.fail();
    keeper.run();
    assert_eq!(recorder.outcomes(), [Err(CaptureError::Busy { path: folder.path().into() })]);

    disk();
    let saved: Vec<_> = recorder.finish().into_iter().map(|it| it.map(|it| (it.cause, it.frame)).unwrap()).collect();
    assert_eq!(saved, [(SaveCause::Request, 0), (SaveCause::Request, 1), (SaveCause::Failure, 2)]);
}

#[test]
fn a_ring_thread_that_does_nothing_holds_up_no_frame_and_the_recorder_gives_up() {
    let (mut recorder, keeper, disk) = FlightRecorder::in_parts(FlightSettings::new("unused"), sample::origin());
    let mut frame = RecordedFrame::default();
    frame.snapshot.changes.transforms.push(0, &vec![glam::Affine3::IDENTITY; (1 << 20) / 48]);
    let taken = (0..100).take_while(|_| {
        recorder.record(Box::new(frame.clone()));
        recorder.is_recording()
    });
    let (taken, outcomes) = (taken.count(), recorder.outcomes());
    drop((keeper, disk));
    assert_eq!((taken, outcomes), (64, vec![Err(CaptureError::FellBehind)]));
}

#[test]
fn a_save_that_cannot_be_made_says_why_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let settings = FlightSettings { max_bytes: 0, ..FlightSettings::new(folder.path().join("new")) };
    let (mut scene, mut frames) = (Scene::new(), Frames::default());
    let mut recorder = FlightRecorder::start(settings.clone(), sample::origin()).unwrap();
    recorder.request();
    (0..40).for_each(|_| recorder.record(next(&mut frames, &mut scene)));
    recorder.hitch(9, MS * 100);
    let outcomes = recorder.finish();
    assert!(
        matches!(outcomes[..], [Err(CaptureError::Empty { .. }), Err(CaptureError::Unrecordable { .. })]),
        "{outcomes:?}"
    );

    let mut recorder = FlightRecorder::start(settings.clone(), sample::origin()).unwrap();
    fs::remove_dir(&settings.folder).unwrap();
    recorder.record(next(&mut Frames::default(), &mut scene));
    recorder.request();
    assert!(matches!(recorder.finish()[..], [Err(CaptureError::Write { kind: std::io::ErrorKind::NotFound, .. })]));

    fs::write(&settings.folder, "a file").unwrap();
    assert!(matches!(FlightRecorder::start(settings, sample::origin()), Err(CaptureError::Write { .. })));
}

#[test]
fn a_hitch_among_frames_so_heavy_that_the_ring_holds_ten_is_saved_with_the_frame_before_it() {
    // The app is late in the next frame for a stall of its own, and up to five later for one of the GPU's.
    for felt_after in 1..=5 {
        let folder = tempfile::tempdir().unwrap();
        let settings = FlightSettings { max_bytes: 10 << 16, ..FlightSettings::new(folder.path()) };
        let (mut recorder, keeper, disk) = FlightRecorder::in_parts(settings, sample::origin());
        let (mut scene, mut frames, mut delay) = (Scene::new(), Frames::default(), Duration::ZERO);
        let (mesh, paint) =
            (scene.add_mesh(Mesh::cube(1.0)).unwrap(), scene.add_material(Material::default()).unwrap());
        let cubes = scene.spawn_many(vec![(mesh, paint, Transform::IDENTITY); (1 << 16) / 48]).unwrap();
        let hitches = [40, 58];
        for number in 0..150 {
            scene.set_transforms(cubes.iter().map(|&cube| (cube, Transform::IDENTITY))).unwrap();
            delay += MS * 100 * u32::from(hitches.iter().any(|hitch| hitch + felt_after == number));
            let mut frame = next(&mut frames, &mut scene);
            frame.time.began += delay;
            recorder.record(frame);
            hitches.iter().filter(|&hitch| hitch + 32 == number).for_each(|&hitch| recorder.hitch(hitch, MS * 110));
        }
        recorder.fail();
        keeper.run();
        disk();
        let saved: Vec<_> = recorder.finish().into_iter().map(Result::unwrap).collect();
        assert_eq!(Vec::from_iter(saved.iter().map(|it| it.frame)), [40, 58, 149]);
        for (file, hitch) in saved.iter().zip(hitches) {
            let (reader, mut times) = (Reader::open(&file.path).unwrap(), Default::default());
            assert_eq!(reader.origin().hitch, Some(hitch));
            reader.read_times(&Limits::default(), &mut times).unwrap();
            assert!(!times[&hitch].is_full && times.len() <= 11, "{felt_after}: {:?}", times.keys());
        }
    }
}
