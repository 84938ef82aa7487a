//! The calls that a web page makes, which work natively too.

use framewright::{capture::Replay, glam::Vec3, *};

use crate::support::rig::*;

#[test]
fn a_capture_in_memory_replays_from_its_bytes() {
    let mut rig = Rig::new();
    rig.renderer.start_capture_in_memory().unwrap();
    rig.draw();
    rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
    let (last, summary) = (rig.draw(), rig.renderer.stop_capture().unwrap());
    assert_eq!((summary.frames, summary.bytes), (2, summary.contents.len() as u64));

    let mut replay = Replay::from_bytes(summary.contents).unwrap();
    let mut renderer = pollster::block_on(Renderer::new_async(Target::offscreen(replay.size()), config())).unwrap();
    while replay.advance(&mut renderer).unwrap().is_some() {}
    assert_same(&renderer.render_image(replay.scene_mut()).unwrap(), &last);
    assert_eq!(replay.warnings(), []);
    assert!(matches!(Replay::from_bytes(b"some other file".to_vec()), Err(Error::Capture(_))));
}

#[test]
fn no_frame_is_begun_before_the_cap_allows_it() {
    let mut rig = Rig::new();
    rig.draw();
    let tick = rig.renderer.try_begin_frame().unwrap().unwrap();
    assert_eq!(rig.renderer.submit(&mut rig.scene), Ok(tick.frame()));
    rig.renderer.flush().unwrap();
    rig.renderer.set_frame_rate_cap(Some(0.1)).unwrap();
    let begun = (0..3).filter(|_| rig.renderer.try_begin_frame().unwrap().is_some()).count();
    assert!(begun <= 1, "{begun} frames were begun");
}
