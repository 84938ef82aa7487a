//! The queue, the thread, and disks that misbehave.

use std::{
    io::{self, Write},
    path::Path,
    sync::{Arc, Mutex},
    time::Duration,
};

use crossbeam_channel::{Receiver, bounded};
use framewright_protocol::{Environment, EnvironmentMap, Mesh, Shader};
use glam::Vec3;

use framewright_files::Replacement;

use super::*;
use crate::capture::{Recorder, recorder::QUEUE_LENGTH};

const FOREVER: Duration = Duration::from_secs(600);

/// Takes `room` bytes. With a `gate`, each write waits until that is closed or lets it through.
#[derive(Clone)]
struct Disk {
    bytes: Arc<Mutex<Vec<u8>>>,
    room: usize,
    gate: Option<Receiver<()>>,
}

impl Disk {
    fn new(room: usize, gate: Option<Receiver<()>>) -> Self {
        Self { bytes: Arc::default(), room, gate }
    }

    fn recorder(&self, patience: Duration) -> Recorder {
        Recorder::writing_to((self.clone(), Replacement::default()), Path::new(PATH), Origin::default(), patience)
            .unwrap()
    }

    fn frames(&self) -> (Vec<u64>, Next) {
        let (frames, end) = read(&self.bytes.lock().unwrap()).unwrap();
        (frames.iter().map(|frame| frame.snapshot.frame).collect(), end)
    }
}

impl Write for Disk {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let _ = self.gate.as_ref().map(Receiver::recv);
        let mut held = self.bytes.lock().unwrap();
        let taken = bytes.len().min(self.room - held.len());
        held.extend(&bytes[..taken]);
        if taken == 0 { Err(io::ErrorKind::StorageFull.into()) } else { Ok(taken) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn record(recorder: &mut Recorder, frames: std::ops::Range<u64>) {
    for frame in frames {
        let changes = SceneChanges { is_full: frame == 0, ..SceneChanges::default() };
        let snapshot = FrameSnapshot { frame, changes, ..FrameSnapshot::default() };
        recorder.record(Box::new(RecordedFrame { snapshot, ..RecordedFrame::default() }));
    }
}

#[test]
fn a_file_begins_at_the_first_full_snapshot_and_names_the_feature_data_that_it_lacks() {
    struct Grass;
    let (mut scene, mut frames) = (Scene::new(), Frames::default());
    for frame in 0..5 {
        scene.set_feature_data(Grass);
        frames.known = frames.known.filter(|_| frame != 2);
        frames.take(&mut scene);
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.fwcap");
    let mut recorder = Recorder::start(&path, sample::origin()).unwrap();
    frames.taken.drain(1..).for_each(|frame| recorder.record(Box::new(frame)));
    let summary = recorder.finish().unwrap();
    assert_eq!((summary.frames, summary.bytes), (3, path.metadata().unwrap().len()));
    assert_eq!(summary.unrecorded, [std::any::type_name::<Grass>()]);

    let mut player = start(Reader::open(&path).unwrap(), Limits::default());
    assert!(player.advance().unwrap());
    assert_eq!(player.frame().snapshot.frame, 2);
    assert_eq!(player.frame().unrecorded, summary.unrecorded);
    assert!(player.peek().unwrap().unrecorded.is_empty());
}

#[test]
fn a_missing_folder_is_an_error_at_once() {
    let path = tempfile::tempdir().unwrap().path().join("run.fwcap");
    assert!(matches!(Recorder::start(&path, Origin::default()), Err(CaptureError::Write { .. })));
    assert!(matches!(Reader::open(&path), Err(CaptureError::Read { .. })));
}

#[test]
fn a_frame_in_which_nothing_changed_takes_a_few_dozen_bytes() {
    let (mut scene, mut frames, mut rng) = (Scene::new(), Frames::default(), fastrand::Rng::with_seed(1));
    let noise = (0..1024).map(|_| Vec3::splat(rng.f32())).collect();
    scene.set_environment(Environment::new(EnvironmentMap::new(32, 32, noise))).unwrap();
    for _ in 0..11 {
        frames.take(&mut scene);
    }
    let [one, eleven] = [1, 11].map(|count| write(&Origin::default(), &frames.taken[..count]).len());
    assert!(one > 4096 && eleven - one < 10 * 64, "{one}, {eleven}");
}

#[test]
fn a_shaders_path_is_not_replayed() {
    let (mut scene, mut frames, mut shader) = (Scene::new(), Frames::default(), Shader::new("water", "// waves"));
    shader.file = Some("water.wgsl".into());
    scene.add_shader(shader).unwrap();
    frames.take(&mut scene);
    let mut player = play(&frames.taken);
    player.advance().unwrap();
    assert_eq!(*player.scene().iter::<Shader>().next().unwrap().1, Shader::new("water", "// waves"));
}

#[test]
fn snapshots_come_back_empty_for_reuse() {
    let (mut scene, mut frames) = (Scene::new(), Frames::default());
    scene.add_mesh(Mesh::cube(1.0)).unwrap();
    frames.take(&mut scene);
    let frame = Box::new(frames.taken.remove(0));
    let address = &raw const *frame;
    let mut recorder = Disk::new(usize::MAX, None).recorder(FOREVER);
    recorder.record(frame);
    // The queue takes the last of these only once the first snapshot is done with.
    record(&mut recorder, 1..QUEUE_LENGTH as u64 + 2);
    let spare = recorder.spare();
    assert!(
        std::ptr::eq(&*spare, address) && spare.snapshot.changes.meshes.is_empty() && !spare.snapshot.changes.is_full
    );
}

#[test]
fn a_slow_disk_holds_the_app_back_and_loses_no_frame() {
    let (open_gate, gate) = bounded(0);
    let disk = Disk::new(usize::MAX, Some(gate));
    let mut recorder = disk.recorder(FOREVER);
    // Nothing can be written yet, so these return only because the app thread does no writing.
    record(&mut recorder, 0..QUEUE_LENGTH as u64);
    let slow_disk = std::thread::spawn(move || {
        while open_gate.send(()).is_ok() {
            std::thread::sleep(Duration::from_millis(2));
        }
    });
    record(&mut recorder, QUEUE_LENGTH as u64..100);
    let summary = recorder.finish().unwrap();
    assert!(summary.waits > 0 && !summary.waited.is_zero());
    assert_eq!(disk.frames(), ((0..100).collect(), Next::End));
    drop(disk);
    slow_disk.join().unwrap();
}

#[test]
fn a_stuck_disk_ends_the_recording_and_not_the_game() {
    for frames in [1, 100] {
        let (_shut_gate, gate) = bounded(0);
        let mut recorder = Disk::new(usize::MAX, Some(gate)).recorder(Duration::from_millis(20));
        record(&mut recorder, 0..frames);
        assert_eq!(recorder.failure().is_some(), frames > QUEUE_LENGTH as u64);
        assert!(matches!(recorder.finish(), Err(CaptureError::Stalled { .. })));
    }
}

#[test]
fn a_full_disk_is_reported_and_what_fitted_replays() {
    let disk = Disk::new(300, None);
    let mut recorder = disk.recorder(FOREVER);
    record(&mut recorder, 0..100);
    assert!(recorder.failure().is_some());
    assert!(matches!(recorder.finish(), Err(CaptureError::Write { kind: io::ErrorKind::StorageFull, .. })));
    let (frames, end) = disk.frames();
    assert!(frames.starts_with(&[0, 1, 2]) && end == Next::Cut, "{frames:?}");
}

#[test]
fn dropping_a_recorder_finishes_its_file() {
    let disk = Disk::new(usize::MAX, None);
    record(&mut disk.recorder(FOREVER), 0..3);
    assert_eq!(disk.frames(), (vec![0, 1, 2], Next::End));
}

#[test]
fn a_capture_with_no_frame_makes_and_replaces_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let [old, new] = ["old", "new"].map(|name| folder.path().join(name));
    std::fs::write(&old, "good").unwrap();
    for path in [&old, &new] {
        let mut recorder = Recorder::start(path, Origin::default()).unwrap();
        // These build on a full frame that it has not seen.
        record(&mut recorder, 1..3);
        assert_eq!(recorder.finish().map(|summary| (summary.frames, summary.bytes)), Ok((0, 0)));
    }
    assert_eq!((std::fs::read(old).unwrap(), folder.path().read_dir().unwrap().count()), (b"good".into(), 1));
}

#[test]
fn the_old_capture_comes_back_wherever_the_disk_fills_up() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.fwcap");
    std::fs::write(&path, "good").unwrap();
    let run = |room| {
        let file = (Disk::new(room, None), Replacement::begin(&path).unwrap().1);
        let mut recorder = Recorder::writing_to(file, &path, Origin::default(), FOREVER).unwrap();
        record(&mut recorder, 0..3);
        (recorder.finish(), std::fs::read(&path).unwrap() == b"good", folder.path().read_dir().unwrap().count())
    };
    let enough = (0..).find(|&room| {
        let (outcome, is_old, files) = run(room);
        assert_eq!((is_old, files), (outcome.is_err(), 1), "with room for {room} bytes");
        outcome.is_ok()
    });
    assert!(enough > Some(100));
}
