//! A released version never changes. If the test of one fails, mend the code: users have files like its fixture.

use std::sync::Arc;

use framewright_protocol::SceneId;

use super::*;
use crate::capture::format::VERSION;

pub const VERSION_1: &[u8] = include_bytes!("version-1.fwcap");
const VERSION_2: &[u8] = include_bytes!("version-2.fwcap");
pub const NEWEST: &[u8] = include_bytes!("version-3.fwcap");

type Sample = fn(SceneId, SceneId) -> Vec<RecordedFrame>;

/// The sample, with one environment map for as long as it is the same.
pub fn sample_frames() -> Vec<RecordedFrame> {
    let mut frames = sample_3::frames(SceneId::unique(), SceneId::unique());
    frames[1].snapshot.changes.environment = frames[0].snapshot.changes.environment.clone();
    frames
}

fn assert_holds(file: &[u8], sample: Sample) {
    assert_eq!(*open(file).unwrap().origin(), sample::origin());
    let (frames, end) = read(file).unwrap();
    assert_eq!((frames.len(), end), (4, Next::End));
    let expected = sample(frames[0].snapshot.changes.scene, frames[3].snapshot.changes.scene);
    for (found, mut expected) in frames.iter().zip(expected) {
        expected.snapshot.changes.feature_data.clear();
        assert_eq!(format!("{found:#?}"), format!("{expected:#?}"));
        // Texels are not printed.
        assert_eq!(found.snapshot.changes.textures, expected.snapshot.changes.textures);
        assert_eq!(found.snapshot.changes.texture_tiles, expected.snapshot.changes.texture_tiles);
        let stills =
            |frame: &RecordedFrame| Vec::from_iter(frame.snapshot.changes.stills.iter().map(|it| it.texels.clone()));
        assert_eq!(stills(found), stills(&expected));
        assert_eq!(found.snapshot.changes.environment, expected.snapshot.changes.environment);
    }
    let [first, second] = [0, 1].map(|index| frames[index].snapshot.changes.environment.map.as_ref().unwrap());
    assert!(Arc::ptr_eq(first, second), "an unchanged map is stored once");
    assert!(frames[0].snapshot.graph.has_plan_of(&frames[1].snapshot.graph), "and so is an unchanged graph");
}

#[test]
fn the_version_1_fixture_holds_what_it_always_has() {
    assert_holds(VERSION_1, sample::frames);
}

#[test]
fn the_version_2_fixture_holds_what_it_always_has() {
    assert_holds(VERSION_2, sample_2::frames);
}

#[test]
fn the_version_3_fixture_holds_its_sample() {
    assert_holds(NEWEST, sample_3::frames);
}

#[test]
#[ignore = "rewrites the fixture of the version that is not released yet"]
fn write_the_newest_fixture() {
    let path = format!("{}/src/capture/tests/version-{VERSION}.fwcap", env!("CARGO_MANIFEST_DIR"));
    std::fs::write(path, write(&sample::origin(), &sample_frames())).unwrap();
}

#[test]
fn every_field_survives_the_trip_through_a_file() {
    assert_holds(&write(&sample::origin(), &sample_frames()), sample_3::frames);
}

#[test]
fn the_fixtures_pass_the_scenes_checks() {
    for file in [VERSION_1, VERSION_2, NEWEST] {
        let mut player = start(open(file).unwrap(), Limits::default());
        let mut numbers = Vec::new();
        while player.advance().unwrap() {
            numbers.push(player.frame().snapshot.frame);
        }
        assert_eq!(numbers, [40, 41, 43, 44]);
        assert!(!player.was_cut());
    }
}
