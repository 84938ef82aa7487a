//! The count of gems and the dialogue box, laid out in the art's own texels.

use framewright::{
    glam::{Vec2, vec2},
    text::{Label, Text, TextError, Typesetter},
    *,
};

use super::art::{self, Art, Figure, Palette};

const BOX: Vec2 = vec2(256.0, 44.0);
const CHARACTERS_A_SECOND: f32 = 45.0;

/// What somebody is saying.
#[derive(Clone, Copy)]
pub struct Speech {
    pub name: &'static str,
    pub portrait: Sprite,
    pub words: &'static str,
    pub seconds: f32,
}

pub struct Hud {
    typesetter: Typesetter,
    count: Label,
    panel: SpriteHandle,
    portrait: SpriteHandle,
    name: Label,
    words: Label,
}

impl Hud {
    pub fn new(scene: &mut Scene, art: &Art) -> Result<Self, TextError> {
        let (mut typesetter, panel) = (Typesetter::new(art::font()?), art.panel.with_anchor(Vec2::ZERO).in_hud());
        let gem = art.figure(Figure::Gem, Palette::Ice).with_layer(1.0).in_hud();
        scene.add_sprites([(panel.with_size(vec2(48.0, 19.0)), vec2(4.0, 4.0)), (gem, vec2(15.0, 20.0))])?;
        let text = Text::new("", 9.0).with_layer(2.0).in_hud();
        Ok(Self {
            count: typesetter.add(scene, text.clone(), vec2(24.0, 10.0))?,
            panel: scene.add_sprite(panel.with_size(BOX), Vec2::ZERO)?,
            portrait: scene.add_sprite(gem, Vec2::ZERO)?,
            name: typesetter.add(scene, text.clone().with_color(Color::srgb(255, 197, 49)), Vec2::ZERO)?,
            words: typesetter.add(scene, text.with_width(BOX.x - 46.0), Vec2::ZERO)?,
            typesetter,
        })
    }

    pub fn show(
        &mut self,
        scene: &mut Scene,
        count: String,
        speech: Option<Speech>,
        screen: Vec2,
    ) -> Result<(), TextError> {
        self.typesetter.update(scene, self.count, |text| text.string = count)?;
        // With nothing to say, the box waits below the screen.
        let top = screen.y + if speech.is_some() { -BOX.y - 4.0 } else { 1.0 };
        let corner = vec2((screen.x - BOX.x) / 2.0, top).floor();
        scene.set_sprite_positions([(self.panel, corner), (self.portrait, corner + vec2(20.0, 36.0))])?;
        self.typesetter.set_position(scene, self.name, corner + vec2(38.0, 7.0))?;
        self.typesetter.set_position(scene, self.words, corner + vec2(38.0, 19.0))?;

        let Some(speech) = speech else { return Ok(()) };
        scene.set(self.portrait, speech.portrait.with_size(vec2(24.0, 32.0)).with_layer(1.0).in_hud())?;
        self.typesetter.update(scene, self.name, |text| speech.name.clone_into(&mut text.string))?;
        self.typesetter.update(scene, self.words, |text| {
            speech.words.clone_into(&mut text.string);
            text.revealed = speech.words.len().min((speech.seconds * CHARACTERS_A_SECOND) as usize);
        })
    }
}
