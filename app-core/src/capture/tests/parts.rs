//! Edits to parts of meshes and textures.

use std::time::Duration;

use framewright_protocol::{Mesh, Texture};
use glam::{UVec2, Vec3};

use super::*;
use crate::{capture::flight::ring::Ring, scene::SceneError};

/// A scene that is edited in each of its frames, and what it was after each.
fn edited() -> (Vec<RecordedFrame>, Vec<String>) {
    let (mut scene, mut frames, mut states) = (Scene::new(), Frames::default(), Vec::new());
    let blank = Texture::linear(100, 70, vec![0; 28_000]);
    let texture = scene.add_texture(blank.clone()).unwrap();
    let mesh = scene.add_mesh(Mesh::new(vec![Vec3::ZERO; 600], vec![0; 3000])).unwrap();
    for frame in 0..8 {
        if frame == 5 {
            scene.set(texture, blank.clone()).unwrap();
        }
        scene.set_texels(texture, [12 * frame, 60], [9, 8], &[frame as u8 + 1; 288]).unwrap();
        scene.set_mesh_range(mesh, 80 * frame, 400 * frame, &Mesh::new(vec![Vec3::ONE; 30], vec![frame; 50])).unwrap();
        frames.take(&mut scene);
        let (full, revision) = in_full(&mut scene);
        frames.known = Some(revision);
        states.push(drawn(&full));
    }
    (frames.taken, states)
}

#[test]
fn they_are_replayed_frame_by_frame() {
    let (frames, states) = edited();
    assert!(frames[1].snapshot.changes.textures.is_empty() && frames[1].snapshot.changes.meshes.is_empty());
    let mut player = play(&frames);
    for state in states {
        assert!(player.advance().unwrap());
        assert!(drawn(&in_full(player.scene_mut()).0) == state);
    }
}

#[test]
fn those_that_leave_the_flight_recorders_ring_are_in_its_first_frame() {
    let ((frames, states), mut ring) = (edited(), Ring::new(Duration::MAX, 0, Duration::MAX));
    frames.iter().for_each(|frame| ring.push(frame).unwrap());
    let [first] = &ring.frames()[..] else { panic!("no later frame fits") };
    assert!(drawn(&first.snapshot.changes) == states[7]);
}

#[test]
fn one_that_a_file_puts_outside_its_asset_or_in_none_is_refused_and_changes_nothing() {
    for (slot, origin) in [(0, UVec2::MAX), (0, UVec2::new(99, 0)), (7, UVec2::ZERO)] {
        let (mut frames, states) = edited();
        let tile = &mut frames[5].snapshot.changes.texture_tiles[0];
        (tile.slot, tile.origin) = (slot, origin);
        let mut player = play(&frames);
        (0..5).for_each(|_| assert!(player.advance().unwrap()));
        let Err(CaptureError::Refused { cause, .. }) = player.advance() else { panic!("{slot}, {origin}") };
        assert!(matches!(cause, SceneError::OverLimit { .. } | SceneError::StaleHandle { .. }), "{cause}");
        assert!(drawn(&in_full(player.scene_mut()).0) == states[4]);
    }
}
