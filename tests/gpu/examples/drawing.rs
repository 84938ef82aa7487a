//! The examples of custom drawing and views, run offscreen.

#![expect(dead_code, reason = "each example's `main` opens a window")]

#[path = "../../../examples/custom_draw.rs"]
pub mod custom_draw;
#[path = "../../../examples/custom_material.rs"]
pub mod custom_material;
#[path = "../../../examples/picking.rs"]
mod picking;
#[path = "../../../examples/render_to_texture.rs"]
mod render_to_texture;
#[path = "../../../examples/split_screen.rs"]
mod split_screen;
#[path = "../../../examples/stereo.rs"]
mod stereo;

use framewright::{glam::*, *};
use framewright_testbed::keep;

use crate::support::rig::*;

fn empty_rig(config: Config) -> Rig {
    let mut rig = Rig::onto(Target::offscreen([640, 360]), config);
    rig.scene.remove(rig.camera).unwrap();
    rig
}

/// Asserts that one of red, green and blue stands well above the other two.
#[track_caller]
fn assert_mostly(image: &Image, [x, y]: [u32; 2], channel: usize) {
    let pixel = image.pixel(x, y).unwrap();
    let stands_out = (0..3).all(|other| other == channel || pixel[channel].saturating_sub(pixel[other]) > 30);
    assert!(stands_out, "({x}, {y}) is {pixel:?}: see {}", keep(image, ""));
}

#[test]
fn custom_material_tints_each_blob_and_moves_them_without_new_draws() {
    let mut rig = empty_rig(config());
    let blobs = custom_material::build(&mut rig.scene).unwrap();
    let (still, draws) = (rig.draw(), rig.renderer.counters().unwrap().draw_calls);
    for (channel, x) in [140, 320, 505].into_iter().enumerate() {
        assert_mostly(&still, [x, 175], channel);
    }
    let [red, green, blue, _] = still.pixel(320, 83).unwrap();
    assert!(red < green && green < blue && blue > 200, "the shield has no rim: see {}", keep(&still, ""));
    custom_material::animate(&mut rig.scene, &blobs, 1.0).unwrap();
    assert_ne!(rig.draw().pixels(), still.pixels());
    assert_eq!(rig.renderer.counters().unwrap().draw_calls, draws);
}

#[test]
fn custom_draw_has_one_orb_before_the_glass_and_one_behind_it() {
    let mut rig = empty_rig(custom_draw::with_orbs(config()));
    custom_draw::build(&mut rig.scene).unwrap();
    custom_draw::animate(&mut rig.scene, 0.0);
    let image = rig.draw();
    assert_pixel(&image, [320, 248], Color::linear(1.0, 0.05, 0.02).to_srgb());
    let through_glass = 0.2 * Vec3::new(1.0, 0.65, 0.02) + 0.8 * Vec3::new(0.0, 0.1, 0.4);
    assert_pixel_near(&image, [320, 142], Color::from(through_glass.extend(1.0)).to_srgb(), 2);
}

#[test]
fn split_screen_shows_each_player_their_ball_and_markers_only_on_the_map() {
    let mut rig = empty_rig(config());
    let players = split_screen::build(&mut rig.scene).unwrap();
    split_screen::animate(&mut rig.scene, &players, 0.0).unwrap();
    let image = rig.draw();
    assert_mostly(&image, [160, 180], 0);
    assert_mostly(&image, [480, 180], 2);
    // A marker would reach this far from its ball.
    assert_pixel_near(&image, [160, 260], image.pixel(160, 350).unwrap(), 8);
    assert_pixel(&image, [75, 95], RED);
    assert_pixel(&image, [87, 59], BLUE);
    assert_pixel(&image, [10, 10], BLACK);
}

#[test]
fn render_to_texture_shows_the_cube_on_the_monitor_and_the_sprite() {
    let mut rig = empty_rig(config());
    let cube = render_to_texture::build(&mut rig.scene).unwrap();
    render_to_texture::animate(&mut rig.scene, cube, 0.3).unwrap();
    let image = rig.draw();
    for (middle, corner) in [([90, 55], [12, 12]), ([425, 172], [305, 105])] {
        assert_mostly(&image, middle, 0);
        assert_pixel(&image, corner, [20, 110, 130, 255]);
    }
}

#[test]
fn stereo_shifts_the_near_ball_towards_the_nose_and_follows_the_tracker() {
    let mut rig = empty_rig(config());
    let head = stereo::build(&mut rig.scene).unwrap();
    let image = rig.draw();
    // Half the eyes' separation, at half a metre, is 19 pixels. The ball's radius is 29.
    for (inside, outside) in [(160 + 19 + 20, 160 - 20), (480 - 19 - 20, 480 + 20)] {
        assert_mostly(&image, [inside, 180], 0);
        assert_eq!(image.pixel(outside, 180), image.pixel(0, 180));
    }
    stereo::track(&rig.renderer.late_camera(), head, 1.5);
    assert_mostly(&rig.draw(), [160 - 20, 180], 0);
}

#[test]
fn picking_outlines_the_block_under_the_cursor_until_it_is_removed() {
    let (mut rig, mut hovered) = (empty_rig(config()), None);
    picking::build(&mut rig.scene).unwrap();
    let mut hover = |rig: &mut Rig| {
        picking::hover(&mut rig.renderer, &mut rig.scene, UVec2::new(320, 165), &mut hovered).unwrap();
        (rig.renderer.render_image(&mut rig.scene).unwrap(), hovered)
    };
    let yellow = |image: &Image| count(image, Color::YELLOW.to_srgb());
    assert_eq!(yellow(&hover(&mut rig).0), 0);

    let (image, hit) = hover(&mut rig);
    assert!(yellow(&image) > 100, "{}", keep(&image, ""));
    assert_eq!(rig.scene.transform(hit.unwrap().instance).unwrap().translation, Vec3::ZERO);
    rig.scene.remove(hit.unwrap().instance).unwrap();
    assert_eq!(yellow(&hover(&mut rig).0), 0);
}
