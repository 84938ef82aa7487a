//! What text looks like.

use framewright::{glam::*, text::*, *};
use framewright_testbed::keep;

use super::capture::assert_replays;
use crate::support::{rig::*, saboteur::*};

const F: [&str; 4] = ["###.", "#...", "##..", "#..."];

fn pixel_font() -> Typesetter {
    let texels: Vec<_> = F.concat().bytes().flat_map(|it| [255 * u8::from(it == b'#'); 4]).collect();
    Typesetter::new(Font::from_sheet(&Texture::srgb(4, 4, texels), [4, 4], "F").unwrap())
}

/// Two of the letter from (8, 16) on, with texels of three pixels.
fn two_letters() -> Image {
    let is_ink = |x: u32, y: u32| {
        (8..32).contains(&x)
            && (16..28).contains(&y)
            && F[(y as usize - 16) / 3].as_bytes()[(x as usize - 8) / 3 % 4] == b'#'
    };
    let pixels = (0..SIZE * SIZE).map(|index| if is_ink(index % SIZE, index / SIZE) { RED } else { BLACK });
    Image::new(UVec2::splat(SIZE), pixels.collect()).unwrap()
}

#[test]
fn a_pixel_font_is_exact_as_sprites_in_the_hud_and_in_the_world() {
    for backend in BACKENDS {
        let (mut rig, mut typesetter) = (Rig::on(backend), pixel_font());
        let text = Text::new("FF", 12.0).with_color(Color::RED);
        for text in [text.clone(), text.clone().in_hud()] {
            let label = typesetter.add(&mut rig.scene, text, Vec2::ZERO).unwrap();
            typesetter.set_position(&mut rig.scene, label, vec2(8.0, 16.0)).unwrap();
            assert_same(&rig.draw(), &two_letters());
            typesetter.remove(&mut rig.scene, label).unwrap();
        }
        let sign = typesetter.spawn(&mut rig.scene, Text::new("F", 5.0), Transform::IDENTITY).unwrap();
        rig.draw();
        typesetter.set_transform(&mut rig.scene, sign, Transform::from_xyz(-24.0, 16.0, 0.0)).unwrap();
        typesetter.update(&mut rig.scene, sign, |old| *old = text).unwrap();
        assert_same(&rig.draw(), &two_letters());
        rig.square(Material::unlit(Color::BLACK), 64.0, Vec3::Z);
        assert_eq!(count(&rig.draw(), BLACK), 4096, "a wall hides it");
    }
}

#[test]
fn smooth_text_fills_what_it_measures_and_has_soft_edges() {
    let (mut rig, mut typesetter) = (Rig::new(), Typesetter::new(Font::default()));
    let text = Text::new("Hog", 30.0);
    let size = typesetter.measure(&text).unwrap();
    typesetter.add(&mut rig.scene, text, Vec2::ZERO).unwrap();
    let image = rig.draw();
    let inked = (0..SIZE * SIZE)
        .map(|index| uvec2(index % SIZE, index / SIZE))
        .filter(|at| image.pixel(at.x, at.y) != Some(BLACK));
    let (end, soft) = (inked.clone().fold(UVec2::ZERO, UVec2::max).as_vec2(), inked.count() - count(&image, WHITE));
    assert!(end.cmplt(size).all() && end.cmpgt(size - 5.0).all(), "{end} of {size}: see {}", keep(&image, ""));
    assert!(soft > 100 && count(&image, WHITE) > 20, "see {}", keep(&image, ""));
}

#[test]
fn still_text_uploads_nothing_and_all_of_it_is_one_draw() {
    let (mut rig, mut typesetter) = (Rig::new(), Typesetter::new(Font::default()));
    rig.scene.add_sprite(Sprite::solid(Color::BLUE, Vec2::ONE), Vec2::ONE).unwrap();
    let without = [rig.frame().0, rig.frame().0][1];
    let add = |row: usize| typesetter.add(&mut rig.scene, Text::new("Still", 8.0 + row as f32), Vec2::Y * row as f32);
    let labels: Vec<_> = (0..30).map(add).collect::<Result<_, _>>().unwrap();
    rig.frame();
    labels
        .iter()
        .for_each(|&label| typesetter.update(&mut rig.scene, label, |text| text.color = Color::WHITE).unwrap());
    let with = rig.frame().0;
    assert_eq!((with.upload_bytes, with.draw_calls), (without.upload_bytes, without.draw_calls));
}

#[test]
fn text_is_captured_and_survives_a_lost_device() {
    let mut rig = Rig::with(config().with_feature(|_| Saboteur::default()));
    let mut typesetter = Typesetter::new(Font::default());
    let hud = typesetter.add(&mut rig.scene, Text::new("", 20.0).in_hud(), Vec2::ZERO).unwrap();
    let sign = typesetter.spawn(&mut rig.scene, Text::new("", 20.0), Transform::IDENTITY).unwrap();
    assert_replays(&mut rig, 4, |rig, frame| {
        for label in [hud, sign] {
            typesetter.update(&mut rig.scene, label, |text| text.string = (37 * frame).to_string()).unwrap();
        }
    });
    assert_survives_a_lost_device(&mut rig);
}
