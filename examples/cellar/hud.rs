//! Health, the count of sentries, and a crosshair.

use framewright::{
    glam::{Vec2, vec2},
    text::*,
    *,
};

const BAR: Vec2 = vec2(160.0, 10.0);

pub struct Hud {
    typesetter: Typesetter,
    count: Label,
    result: Label,
    health: SpriteHandle,
    crosshair: SpriteHandle,
}

impl Hud {
    pub fn new(scene: &mut Scene) -> Result<Self, TextError> {
        let mut typesetter = Typesetter::new(Font::default());
        let bar = |color| Sprite::solid(color, BAR).with_anchor(Vec2::ZERO).in_hud();
        scene.add_sprite(bar(Color::WHITE.with_alpha(0.05)), vec2(20.0, 20.0))?;
        Ok(Self {
            count: typesetter.add(scene, Text::new("", 20.0).in_hud(), vec2(20.0, 36.0))?,
            result: typesetter.add(scene, Text::new("", 40.0).with_anchor(vec2(0.5, 1.5)).in_hud(), Vec2::ZERO)?,
            health: scene.add_sprite(bar(Color::srgb(220, 50, 40)).with_layer(1.0), vec2(20.0, 20.0))?,
            crosshair: scene
                .add_sprite(Sprite::solid(Color::srgb(90, 220, 255), Vec2::splat(4.0)).in_hud(), Vec2::ZERO)?,
            typesetter,
        })
    }

    pub fn show(&mut self, scene: &mut Scene, size: Vec2, health: f32, left: usize) -> Result<(), TextError> {
        let result = match left {
            0 => "The cellar is clear",
            _ if health == 0.0 => "They got you",
            _ => "",
        };
        self.typesetter.update(scene, self.result, |text| result.clone_into(&mut text.string))?;
        self.typesetter.update(scene, self.count, |text| text.string = format!("Sentries: {left}"))?;
        self.typesetter.set_position(scene, self.result, (size / 2.0).round())?;
        scene.set_sprite_position(self.crosshair, size / 2.0)?;
        Ok(scene.update(self.health, |bar| bar.size = Some(BAR * vec2(health, 1.0)))?)
    }
}
