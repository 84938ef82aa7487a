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

/// The light of each pixel, from 0 to 1.
fn light(image: &Image) -> Vec<f32> {
    image.pixels().iter().map(|&[r, g, b, _]| Color::srgb(r, g, b).g).collect()
}

/// A letter that is one upright bar, in a font that `scripts/test` installs.
fn bar() -> (Typesetter, Text) {
    (Typesetter::new(Font::load("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf").unwrap()), Text::new("I", 1.0))
}

/// The stem of that letter, in ems.
const STEM: f32 = 202.0 / 2048.0;

#[test]
fn a_stroke_has_its_true_width_and_edges_of_one_pixel_at_any_scale_and_place() {
    for (mut rig, is_hud) in [(Rig::new(), true), (Rig::on(Backend::Gl), false), (Rig::live(config()), true)] {
        let (mut typesetter, mut text) = bar();
        (text.size, text.is_hud) = (16.0, is_hud);
        typesetter.add(&mut rig.scene, text.with_anchor(Vec2::splat(0.5)), vec2(0.3, 0.1)).unwrap();
        drop(typesetter);
        for (scale, scroll) in [(0.5, 0.0), (0.75, 0.4), (1.0, 0.5), (1.5, 0.0), (2.37, 0.77), (4.0, 0.2)] {
            let placed = Affine2::from_scale_angle_translation(Vec2::splat(scale), 0.0, Vec2::splat(32.0 + scroll));
            rig.scene
                .update(rig.camera, |it| (it.viewport_from_hud, it.viewport_from_sprites) = (placed, placed))
                .unwrap();
            let image = rig.draw();
            let (light, seen) = (light(&image), format!("at {scale}: see {}", keep(&image, "")));
            let rows: Vec<_> = light.chunks(SIZE as usize).map(|row| row.iter().sum::<f32>()).collect();
            assert!((rows[32] - 16.0 * scale * STEM).abs() < 0.06, "it is {} wide {seen}", rows[32]);
            let soft = light[32 * SIZE as usize..][..SIZE as usize].iter().filter(|it| (0.02..0.98).contains(*it));
            assert!(soft.count() <= 2, "{seen}");
            let lowest = rows.iter().rfind(|&&row| row > 0.05 * rows[32]).unwrap();
            assert!(*lowest > 0.85 * rows[32], "the baseline is on a whole pixel {seen}");
        }
    }
}

#[test]
fn each_camera_sees_text_as_if_it_were_set_at_the_size_that_it_shows() {
    let picture = |scales: [f32; 2], sizes: [f32; 2]| {
        let (mut rig, mut typesetter) = (Rig::new(), Typesetter::new(Font::default()));
        rig.scene.remove(rig.camera).unwrap();
        for half in [0, 1] {
            let viewport = Viewport::Fraction(Rect::new(0.0, 0.5 * half as f32, 1.0, 0.5));
            let mut camera = flat_camera().with_viewport(viewport).with_mask(LayerMask(1 << half));
            camera.viewport_from_hud = Affine2::from_scale(Vec2::splat(scales[half]));
            rig.scene.add_camera(camera).unwrap();
            let mut text = Text::new("Fuel 80", sizes[half]).in_hud();
            text.mask = camera.mask;
            typesetter.add(&mut rig.scene, text, Vec2::splat(3.0 / scales[half])).unwrap();
        }
        rig.draw()
    };
    let (scaled, native) = (picture([0.75, 1.5], [16.0; 2]), picture([1.0; 2], [12.0, 24.0]));
    assert!(light(&scaled).iter().zip(light(&native)).all(|(a, b)| (a - b).abs() < 0.03), "see {}", keep(&scaled, ""));
}

#[test]
fn a_sign_in_the_world_keeps_sharp_edges_close_up() {
    let (mut rig, (mut typesetter, mut text)) = (Rig::new(), bar());
    text.size = 400.0;
    typesetter.spawn(&mut rig.scene, text.with_anchor(Vec2::splat(0.5)), Transform::IDENTITY).unwrap();
    let image = rig.draw();
    let row = &light(&image)[32 * SIZE as usize..][..SIZE as usize];
    assert!((row.iter().sum::<f32>() - 400.0 * STEM).abs() < 0.3, "see {}", keep(&image, ""));
    assert!(row.iter().filter(|it| (0.02..0.98).contains(*it)).count() <= 2, "see {}", keep(&image, ""));
}

#[test]
fn dark_text_is_as_heavy_as_light_text_wherever_it_is() {
    for mut rig in [Rig::on(Backend::Gl), Rig::live(config())] {
        let mut typesetter = Typesetter::new(Font::default());
        let style = rig.scene.add_sprite_style(SpriteStyle::default()).unwrap();
        let (navy, cream) = (Color::srgb(10, 20, 60), Color::srgb(255, 245, 220));
        for (place, size, pair) in
            (0..4).flat_map(|it| [(it, 10.0, [Color::BLACK, Color::WHITE]), (it, 18.0, [navy, cream])])
        {
            let [dark, light] = [pair, [pair[1], pair[0]]].map(|[ink, paper]| {
                rig.scene.set(rig.camera, flat_camera().with_background(paper)).unwrap();
                let mut text = Text::new("Bring the lamp", size).with_width(60.0).with_color(ink);
                (text.is_hud, text.style) = (place == 1, (place == 2).then_some(style));
                let label = match place {
                    3 => typesetter.spawn(&mut rig.scene, text, Transform::from_xyz(-30.0, 30.0, 0.0)),
                    _ => typesetter.add(&mut rig.scene, text, Vec2::ONE),
                };
                let image = rig.draw();
                typesetter.remove(&mut rig.scene, label.unwrap()).unwrap();
                image.pixels().iter().map(|pixel| f32::from(pixel[1].abs_diff(paper.to_srgb()[1]))).sum::<f32>()
            });
            assert!((0.85..1.15).contains(&(dark / light)), "{dark} and {light} in place {place} at size {size}");
        }
    }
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

#[test]
fn an_outline_and_a_shadow_lie_behind_all_letters_and_spans_keep_their_styles() {
    let large = text::TextStyle::from(Color::BLUE).with_size(56.0);
    let plain = Text::new("I", 40.0).then("I", large).with_anchor(Vec2::splat(0.5));
    let styled = plain.clone().with_outline(Color::RED, 4.0).with_shadow(Color::GREEN, Vec2::new(5.0, 0.0));
    for is_in_world in [false, true] {
        let [plain, styled] = [&plain, &styled].map(|text| {
            let (mut rig, mut typesetter) = (Rig::new(), Typesetter::new(Font::default()));
            match is_in_world {
                true => typesetter.spawn(&mut rig.scene, text.clone(), Transform::IDENTITY).unwrap(),
                false => typesetter.add(&mut rig.scene, text.clone(), Vec2::splat(32.0)).unwrap(),
            };
            rig.draw()
        });
        let rows_of =
            |image: &Image, color| image.pixels().chunks(SIZE as usize).filter(|row| row.contains(&color)).count();
        let [white, blue, red] = [WHITE, BLUE, RED].map(|color| rows_of(&styled, color));
        assert_eq!([WHITE, BLUE].map(|it| count(&styled, it)), [WHITE, BLUE].map(|it| count(&plain, it)));
        assert!((10 * blue).abs_diff(14 * white) < 20 && red.abs_diff(blue + 8) <= 1, "{white} {blue} {red}");
        let last =
            |color| styled.pixels().chunks(SIZE as usize).nth(32).unwrap().iter().rposition(|it| *it == color).unwrap();
        assert_eq!([last(RED) - last(BLUE), last(GREEN) - last(RED)], [4, 5]);
    }
}

#[test]
fn a_see_through_outline_is_even_where_letters_and_lines_overlap_and_has_the_shape_of_a_solid_one() {
    let smooth = || (Typesetter::new(Font::default()), Text::new("WAVgy\nlfAW", 20.0).with_outline(Color::RED, 5.0));
    let pixelated = || (pixel_font(), Text::new("FFFF\nFF", 12.0).with_outline(Color::RED, 3.0));
    let two_sizes = || {
        let text = Text::new("F", 24.0).then("F\nFF", TextStyle::default().with_size(16.0));
        (pixel_font(), text.with_outline(Color::RED, 3.0))
    };
    let two_fonts = || {
        let mut typesetter = pixel_font();
        let smooth = TextStyle::default().with_font(typesetter.add_font(Font::default())).with_size(20.0);
        (typesetter, Text::new("FF", 12.0).then("AW\nVg", smooth).with_outline(Color::RED, 3.0))
    };
    let texts: [fn() -> _; 4] = [smooth, pixelated, two_sizes, two_fonts];
    for (make, is_in_world) in texts.into_iter().flat_map(|it| [(it, false), (it, true)]) {
        let [solid, faint] = [1.0, 0.5].map(|alpha| {
            let (mut rig, (mut typesetter, mut text)) = (Rig::new(), make());
            (text.anchor, text.color) = (Vec2::splat(0.5), Color::RED);
            text.outline.iter_mut().for_each(|(color, _)| *color = Color::GREEN.with_alpha(alpha));
            match is_in_world {
                true => typesetter.spawn(&mut rig.scene, text, Transform::IDENTITY).unwrap(),
                false => typesetter.add(&mut rig.scene, text, Vec2::splat(32.0)).unwrap(),
            };
            rig.draw()
        });
        keep(&faint, &format!("-{}-{is_in_world}", count(&solid, GREEN)));
        // Half of the light is 188 in sRGB.
        assert!(faint.pixels().iter().all(|pixel| pixel[1] <= 189), "in the world: {is_in_world}");
        let within = solid.pixels().iter().zip(faint.pixels()).filter(|(solid, _)| **solid == GREEN);
        let wrong = within.clone().filter(|(_, faint)| faint[1] < 180).count();
        assert!(within.count() > 200 && wrong == 0, "{wrong} pixels, in the world: {is_in_world}");
    }
}

#[test]
fn where_the_outlines_of_spans_overlap_the_greatest_alpha_counts() {
    // The shadow has the outline's shape, and no letter lies on it. The text itself is above the picture.
    let draw = |alphas: [f32; 3]| {
        let (mut rig, mut typesetter) = (Rig::new(), Typesetter::new(Font::default()));
        let text = Text::new("", 24.0).with_outline(Color::GREEN, 6.0).with_shadow(Color::GREEN, vec2(0.0, 100.0));
        let spans = ["Al", "V\nf", "ly"].into_iter().zip(alphas);
        let text = spans.fold(text, |text, (span, alpha)| text.then(span, Color::RED.with_alpha(alpha)));
        typesetter.add(&mut rig.scene, text, vec2(8.0, -96.0)).unwrap();
        rig.draw()
    };
    let solid = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(draw);
    let mixed = draw([0.25, 0.75, 0.5]);
    let mut overlaps = 0;
    for (x, y) in (0..SIZE).flat_map(|x| (1..SIZE - 1).map(move |y| (x, y))) {
        // Lines that share a shape are not each put on a whole pixel, so edges can differ by a row.
        let [above, covers, below] = [y - 1, y, y + 1].map(|y| solid.each_ref().map(|it| it.pixel(x, y).unwrap()));
        if above == covers && below == covers && covers.iter().all(|it| [GREEN, BLACK].contains(it)) {
            let pixel = mixed.pixel(x, y).unwrap();
            // Those alphas in sRGB.
            let levels = Vec::from_iter(covers.into_iter().zip([137, 225, 188]).filter(|(cover, _)| *cover == GREEN));
            let expected = levels.iter().map(|(_, level)| *level).max().unwrap_or(0);
            assert!(pixel[1].abs_diff(expected) <= 8, "{pixel:?} for {expected}: see {}", keep(&mixed, ""));
            overlaps += usize::from(levels.len() > 1);
        }
    }
    assert!(overlaps > 100, "{overlaps}");
}
