//! What ends up in the scene. No device is needed.

use framewright_protocol::{Area, Color, Instance, Material, Mesh, SceneChanges, Sprite, Texture, Tiled};
use glam::{Affine3, Vec2, vec2};

use super::*;
use crate::scene::{SceneError, sync};

/// From Debian's `fonts-dejavu-core` and `fonts-misaki`, which `scripts/test` installs. Wine finds them there too.
fn installed(file: &str) -> Font {
    Font::load(format!("/usr/share/fonts/truetype/{file}")).unwrap()
}

/// The nth of `characters` is a bar n texels wide and 3 high, in a cell 4 high.
fn bars(characters: &str) -> Font {
    let count = characters.chars().count() as u32;
    let texel = |index: u32| [255 * u8::from(index / 8 < 3 * count && index % 8 <= index / 8 % count); 4];
    let sheet = Texture::srgb(8 * count, 4, (0..32 * count).flat_map(texel).collect::<Vec<_>>());
    Font::from_sheet(&sheet, [8, 4], characters).unwrap()
}

struct Desk {
    scene: Scene,
    typesetter: Typesetter,
}

impl Desk {
    fn new(font: Font) -> Self {
        Self { scene: Scene::new(), typesetter: Typesetter::new(font) }
    }

    fn add(&mut self, text: Text) -> Result<Label, TextError> {
        self.typesetter.add(&mut self.scene, text, Vec2::ZERO)
    }

    /// The left, top and width of each glyph's ink, in the order in which they lie.
    fn ink(&mut self, text: Text) -> Vec<[i32; 3]> {
        let label = self.add(text).unwrap();
        let ink = |&handle: &SpriteHandle| {
            let (at, size) =
                (self.scene.sprite_position(handle).unwrap(), self.scene.get(handle).unwrap().size.unwrap());
            [at.x + 1.0, at.y + 1.0, size.x - 2.0].map(|it| it.round() as i32)
        };
        let mut all: Vec<_> = self.typesetter.sprites(label).unwrap().iter().map(ink).collect();
        all.sort_unstable_by_key(|&[x, y, _]| (y, x));
        all
    }

    fn glyphs(&mut self, string: &str) -> Vec<(usize, u16)> {
        let layout = self.typesetter.shaper.lay_out(&Text::new(string, 16.0)).unwrap();
        layout.glyphs.iter().map(|glyph| (glyph.font.0, glyph.id)).collect()
    }
}

#[test]
fn lines_wrap_align_and_measure_as_can_be_worked_out() {
    let mut desk = Desk::new(bars("abc"));
    let text = Text::new("ab cc a", 4.0);
    assert_eq!(desk.typesetter.measure(&text), Ok(vec2(23.0, 4.0)));
    let wrapped = text.with_width(15.0);
    assert_eq!(desk.typesetter.measure(&wrapped), Ok(vec2(14.0, 8.0)));
    assert_eq!(desk.ink(wrapped.clone()), [[0, 0, 1], [2, 0, 2], [0, 4, 3], [4, 4, 3], [12, 4, 1]]);
    assert_eq!(desk.ink(wrapped.clone().with_align(Align::Right))[..3], [[10, 0, 1], [12, 0, 2], [1, 4, 3]]);
    assert_eq!(desk.ink(wrapped.clone().with_align(Align::Center))[0], [5, 0, 1]);
    assert_eq!(desk.ink(wrapped.clone().with_anchor(Vec2::ONE))[0], [-15, -8, 1]);
    assert_eq!(desk.ink(Text { revealed: 4, ..wrapped }), [[0, 0, 1], [2, 0, 2], [0, 4, 3]]);
    assert_eq!(desk.ink(Text::new("cc", 4.0).with_width(0.0)), [[0, 0, 3], [0, 4, 3]], "a long word is broken");
    let spaced = Text { line_spacing: 1.5, ..Text::new("a\r\nb\n\nc", 4.0) };
    assert_eq!(desk.ink(spaced), [[0, 0, 1], [0, 6, 2], [0, 18, 3]]);
    assert_eq!(desk.typesetter.measure(&Text::new("", 8.0)), Ok(vec2(0.0, 8.0)));
}

#[test]
fn right_to_left_runs_are_reversed_and_keep_to_the_right_and_arabic_letters_join() {
    let mut desk = Desk::new(bars("abאב"));
    let widths = |ink: Vec<[i32; 3]>| ink.iter().map(|[.., width]| *width).collect::<Vec<_>>();
    assert_eq!(widths(desk.ink(Text::new("ab אב", 4.0))), [1, 2, 4, 3]);
    assert_eq!(widths(desk.ink(Text::new("אב ab", 4.0))), [1, 2, 4, 3]);
    assert_eq!(desk.ink(Text::new("אב\u{2029}a", 4.0).with_width(20.0)), [[11, 0, 4], [16, 0, 3], [0, 4, 1]]);

    let mut desk = Desk::new(installed("dejavu/DejaVuSans.ttf"));
    let mut forms = [desk.glyphs("ب"), desk.glyphs("ببب")].concat();
    forms.sort_unstable();
    forms.dedup();
    assert_eq!(forms.len(), 4, "alone, first, in the middle and last");
}

#[test]
fn a_missing_character_comes_from_the_first_font_that_has_it_and_japanese_wraps_without_spaces() {
    let mut desk = Desk::new(bars("a"));
    let fonts = [installed("dejavu/DejaVuSans.ttf"), installed("misaki/misaki_gothic.ttf").pixelated(8)];
    let [_, misaki] = fonts.map(|font| desk.typesetter.add_font(font));
    let found = desk.glyphs("ab語\u{10fffd}");
    assert_eq!(
        found.iter().map(|&(font, id)| (font, id > 0)).collect::<Vec<_>>(),
        [(0, true), (1, true), (2, true), (0, false)]
    );

    let text = Text::new("日本語の文。", 8.0).with_font(misaki).with_width(40.0);
    assert_eq!(desk.typesetter.measure(&text).unwrap().x, 32.0, "the full stop takes a character with it");
    assert_eq!(desk.ink(text).len(), 6);
}

#[test]
fn an_edit_sends_only_the_glyphs_that_differ_and_removal_leaves_nothing() {
    let Desk { mut scene, mut typesetter } = Desk::new(bars("abc"));
    let label = typesetter.add(&mut scene, Text::new("abc aaa", 4.0), Vec2::ZERO).unwrap();
    let sign = typesetter.spawn(&mut scene, Text::new("abc", 1.0), Affine3::IDENTITY).unwrap();
    let mut known = Some(sync::take_changes(&mut scene, None, &mut SceneChanges::default()));
    for (string, expected) in [("abc aaa", [0, 0]), ("abc aab", [1, 0]), ("abc aabb", [1, 1]), ("abc", [4, 0])] {
        typesetter.update(&mut scene, label, |text| string.clone_into(&mut text.string)).unwrap();
        typesetter.set_position(&mut scene, label, Vec2::ZERO).unwrap();
        let mut changes = SceneChanges::default();
        known = Some(sync::take_changes(&mut scene, known, &mut changes));
        assert_eq!([changes.sprites.values().count(), changes.sprite_positions.values().count()], expected, "{string}");
        assert!(changes.texture_tiles.is_empty() && changes.meshes.is_empty());
    }
    [label, sign].into_iter().for_each(|label| typesetter.remove(&mut scene, label).unwrap());
    assert_eq!([scene.count::<Sprite>(), scene.count::<Instance>(), scene.count::<Mesh>()], [0; 3]);
    assert_eq!(typesetter.remove(&mut scene, label), Err(TextError::UnknownLabel));
}

#[test]
fn the_cache_stays_within_its_pages_and_never_drops_a_glyph_that_is_shown() {
    let (mut scene, mut typesetter) = (Scene::new(), Typesetter::new(Font::default()).with_max_pages(2));
    let kept = typesetter.add(&mut scene, Text::new("Q", 50.0), Vec2::ZERO).unwrap();
    let sprite = *scene.get(typesetter.sprites(kept).unwrap()[0]).unwrap();
    let texels = |scene: &Scene| {
        let (region, page) = (sprite.region.unwrap(), scene.get(sprite.texture.unwrap()).unwrap());
        let area = Area { origin: region.origin.as_uvec2(), size: region.size.as_uvec2() };
        page.cut(area)
    };
    let (before, growing) = (texels(&scene), typesetter.add(&mut scene, Text::new("WAX", 9.0), Vec2::ZERO).unwrap());
    for size in 100..160 {
        typesetter.update(&mut scene, growing, |text| text.size = size as f32).unwrap();
    }
    let flood = |text: &mut Text| (text.string, text.size) = (('A'..='Z').collect(), 250.0);
    assert_eq!(typesetter.update(&mut scene, growing, flood), Err(TextError::CacheFull { pages: 2 }));
    assert_eq!((typesetter.get(growing).unwrap().size, scene.count::<Sprite>()), (159.0, 4));

    // A page that has been emptied can serve another kind of text.
    typesetter.remove(&mut scene, growing).unwrap();
    typesetter.spawn(&mut scene, Text::new("sign", 1.0), Affine3::IDENTITY).unwrap();
    assert!(scene.count::<Texture>() == 2 && texels(&scene) == before);
}

#[test]
fn typesetters_that_are_dropped_share_their_glyphs_and_strand_no_page() {
    let (mut scene, bytes) = (Scene::new(), epaint_default_fonts::HACK_REGULAR);
    for _ in 0..50 {
        Typesetter::new(Font::new(bytes).unwrap()).add(&mut scene, Text::new("Kept", 20.0), Vec2::ZERO).unwrap();
    }
    let kept: Vec<_> = scene.iter::<Sprite>().map(|(handle, _)| handle).collect();
    let (page, sprite) = (scene.iter::<Texture>().next().unwrap().0, *scene.get(kept[0]).unwrap());
    let area = sprite.region.map(|it| Area { origin: it.origin.as_uvec2(), size: it.size.as_uvec2() }).unwrap();
    let before = scene.get(page).unwrap().cut(area);
    assert_eq!((kept.len(), scene.count::<Texture>()), (200, 1));

    // Each has glyphs of its own, and fills pages with them.
    for round in 0..12 {
        let mut typesetter = Typesetter::new(Font::default().pixelated(200 + round));
        let text = Text::new("ABCDEFGHKMNOPQRUVWXYZ", 9.0);
        let labels = [
            typesetter.add(&mut scene, text.clone(), Vec2::ZERO).unwrap(),
            typesetter.spawn(&mut scene, text, Affine3::IDENTITY).unwrap(),
        ];
        assert!(scene.count::<Texture>() > 4);
        if round % 2 == 0 {
            scene.remove_many(typesetter.sprites(labels[0]).unwrap()).unwrap();
        } else {
            typesetter.remove(&mut scene, labels[0]).unwrap();
        }
        typesetter.remove(&mut scene, labels[1]).unwrap();
        assert!(scene.count::<Texture>() <= 4 && scene.count::<Material>() < 4);
    }
    assert!(scene.get(page).unwrap().cut(area) == before);
}

#[test]
fn text_can_be_added_to_a_scene_that_has_been_cleared_by_hand() {
    let mut desk = Desk::new(Font::default());
    let label = desk.add(Text::new("Hi", 9.0)).unwrap();
    let sprites = desk.typesetter.sprites(label).unwrap();
    let page = desk.scene.get(sprites[0]).unwrap().texture.unwrap();
    desk.scene.remove_many(sprites).and_then(|()| desk.scene.remove(page)).unwrap();
    assert_eq!(desk.ink(Text::new("Hi", 9.0)).len(), 2);
}

#[test]
fn a_size_that_is_animated_needs_no_new_glyphs() {
    let mut desk = Desk::new(Font::default());
    let label = desk.add(Text::new("Level up", 5.0)).unwrap();
    let known = sync::take_changes(&mut desk.scene, None, &mut SceneChanges::default());
    for tenths in 50..640 {
        desk.typesetter.update(&mut desk.scene, label, |text| text.size = tenths as f32 / 10.0).unwrap();
    }
    let mut changes = SceneChanges::default();
    sync::take_changes(&mut desk.scene, Some(known), &mut changes);
    assert!(changes.textures.is_empty() && changes.texture_tiles.is_empty() && !changes.sprites.is_empty());
}

#[test]
fn bad_values_are_refused_by_name_and_odd_strings_are_set() {
    let mut desk = Desk::new(Font::default());
    let (text, other) = (Text::new("x", 9.0), Desk::new(Font::default()).typesetter.add_font(Font::default()));
    for (bad, words) in [
        (Text::new("x", f32::NAN), "size"),
        (Text::new("xxxx", f32::MAX), "finite"),
        (text.clone().with_width(-1.0), "width"),
        (Text { resolution: Some(0.0), ..text.clone() }, "resolution"),
        (text.clone().with_font(other), "no such font"),
    ] {
        assert!(desk.add(bad).unwrap_err().to_string().contains(words), "{words}");
    }
    let label = desk.add(text).unwrap();
    let moved = desk.typesetter.set_transform(&mut desk.scene, label, Affine3::IDENTITY);
    assert!(matches!(moved, Err(TextError::Scene(SceneError::OutOfRange { .. }))));
    let elsewhere = desk.typesetter.update(&mut Scene::new(), label, |text| text.string.push('y'));
    assert!(matches!(elsewhere, Err(TextError::Scene(SceneError::ForeignHandle { .. }))));
    assert_eq!(desk.scene.count::<Sprite>(), 1);

    let mut random = fastrand::Rng::with_seed(1);
    let odd: Vec<_> = "a אب語\t\0\r\n\u{1c}\u{85}\u{301}\u{200d}\u{2028}\u{202e}\u{2067}\u{2069}1(".chars().collect();
    for round in 0..300 {
        let string: String = (0..12).map(|_| odd[random.usize(..odd.len())]).collect();
        let size = [1e-30, 0.3, 12.0, 1e6][round % 4];
        desk.add(Text::new(&string, size).with_width(30.0)).expect(&string);
    }
}

#[test]
fn what_is_no_font_is_refused_with_the_reason() {
    let whole = epaint_default_fonts::HACK_REGULAR;
    let sheet = Texture::srgb(4, 4, [255; 64]);
    for (font, words) in [
        (Font::new(b"<html>Not found</html>"), "not a TrueType"),
        (Font::new(&whole[..whole.len() / 2]), "cut short"),
        (Font::load("no/such.ttf"), "no/such.ttf"),
        (Font::from_sheet(&sheet, [2, 0], "a"), "from 1 to 128"),
        (Font::from_sheet(&sheet, [2, 2], "abcde"), "room for 4"),
        (Font::from_sheet(&Texture::srgb(4, 4, [0; 3]), [2, 2], "a"), "four bytes"),
    ] {
        assert!(font.unwrap_err().to_string().contains(words), "{words}");
    }
}

#[test]
fn a_damaged_font_is_drawn_or_refused_and_never_panics() {
    let (mut random, mut outcomes) = (fastrand::Rng::with_seed(4), [0; 3]);
    for font in [bars("fiAV"), Font::default()] {
        let (whole, tables) = ((*font.bytes).as_ref(), font.tables().unwrap());
        let records = tables.table_directory.table_records();
        for _ in 0..1000 {
            let mut bytes = whole.to_vec();
            for _ in 0..random.usize(1..12) {
                // Most of what steers a reader is in the directory, or early in a table.
                let start = records.get(random.usize(..=records.len())).map_or(0, |record| record.offset() as usize);
                let reach = 1 << random.u32(3..14);
                let at = (start + random.usize(..reach)) % bytes.len();
                bytes[at] = [0, 127, 255, random.u8(..)][random.usize(..4)];
            }
            let text = Text::new("fiAV e\u{301}", 20.0).with_width(40.0);
            match Font::new(bytes).map(|font| Desk::new(font).add(text)) {
                Ok(Ok(_)) => outcomes[0] += 1,
                Ok(Err(TextError::BadFont { reason })) if reason != error::PANICKED => outcomes[1] += 1,
                Err(TextError::BadFont { reason }) if reason != error::PANICKED => outcomes[2] += 1,
                other => panic!("{other:?}"),
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 0), "{outcomes:?}");
}

#[test]
fn a_sign_that_gets_its_first_glyphs_after_a_shift_of_the_origin_is_still_in_its_place() {
    let (mut scene, mut typesetter) = (Scene::new(), Typesetter::new(Font::default()));
    let place = framewright_protocol::Transform::from_xyz(1002.0, 0.0, 0.0);
    let sign = typesetter.spawn(&mut scene, Text::new("", 1.0), place).unwrap();
    scene.shift_origin(glam::Vec3::X * 1000.0).unwrap();
    typesetter.update(&mut scene, sign, |text| text.string.push('A')).unwrap();
    let (glyphs, _) = scene.iter::<framewright_protocol::Instance>().next().unwrap();
    assert_eq!(scene.transform(glyphs).unwrap().translation.x, 2.0);
}

#[test]
fn a_fade_that_runs_along_an_outlined_line_draws_few_tiles_in_each_step() {
    let mut desk = Desk::new(Font::default());
    let label = desk.add(Text::new("", 28.0)).unwrap();
    let mut shown = Vec::new();
    for step in 0..24 {
        let letters = "Thequickbrownfoxjumpsoverit".chars().zip(0..);
        let text = letters.fold(Text::new("", 28.0).with_outline(Color::BLACK, 2.5), |text, (letter, index)| {
            text.then(&letter.to_string(), Color::WHITE.with_alpha(((step - index) as f32 / 12.0).clamp(0.0, 1.0)))
        });
        desk.typesetter.update(&mut desk.scene, label, |old| *old = text).unwrap();
        let picture = |&handle: &SpriteHandle| desk.scene.get(handle).map(|it| (it.texture, it.region)).unwrap();
        let before =
            std::mem::replace(&mut shown, Vec::from_iter(desk.typesetter.sprites(label).unwrap().iter().map(picture)));
        let new = shown.iter().filter(|it| !before.contains(it)).count();
        assert!(step == 0 || new <= 6, "{new} of {} in step {step}", shown.len());
    }
}
