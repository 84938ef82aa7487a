//! The clock, the minimap, and the curtain with a progress bar that hides a change of level.

use framewright::{
    glam::{Vec2, Vec3, vec2},
    text::*,
    *,
};

use super::{FIGURES, hero::Hero};

/// What only the minimap sees.
const ON_MAP: LayerMask = LayerMask(4);
const GOLD: Color = Color::linear(1.0, 0.6, 0.1);

pub struct Hud {
    typesetter: Typesetter,
    clock: Label,
    map: CameraHandle,
    curtain: Group,
    bar: SpriteHandle,
}

impl Hud {
    pub fn new(scene: &mut Scene) -> Result<Self, TextError> {
        let (mut typesetter, mut curtain) = (Typesetter::new(Font::default()), Group::new());
        let mut clock = Text::new("", 22.0).with_outline(Color::BLACK, 1.5).in_hud();
        clock.mask = FIGURES;
        let block = |color, size, layer| Sprite::solid(color, size).with_anchor(Vec2::ZERO).with_layer(layer).in_hud();
        curtain.add(scene.add_sprite(block(Color::BLACK, Vec2::splat(16_384.0), 1.0), Vec2::ZERO)?);
        let bar = curtain.add(scene.add_sprite(block(GOLD, Vec2::ZERO, 2.0), Vec2::ZERO)?);
        scene.set_group_mask(&curtain, FIGURES)?;

        let map =
            Camera::orthographic(30.0).with_mask(LayerMask(1 | ON_MAP.0)).with_auto_exposure(AutoExposure::default());
        let map = map.with_shadows(false).with_lamps(false).with_bounced_light(false).with_order(1);
        Ok(Self {
            clock: typesetter.add(scene, clock, vec2(14.0, 10.0))?,
            map: scene.add_camera(map)?,
            typesetter,
            curtain,
            bar,
        })
    }

    /// `progress` is that of the level which is loading, if one is.
    pub fn show(
        &mut self,
        scene: &mut Scene,
        size: Vec2,
        hero: &Hero,
        (village, hour): (u32, f32),
        progress: Option<f32>,
    ) -> Result<(), TextError> {
        let words = Text::new(format!("Village {}  ", village + 1), 1.0)
            .then(&format!("{:02}:{}0", hour as u32, (hour.fract() * 6.0) as u32), GOLD);
        self.typesetter.update(scene, self.clock, |text| (text.string, text.spans) = (words.string, words.spans))?;

        scene.set_group_visible(&self.curtain, progress.is_some())?;
        scene.update(self.bar, |bar| bar.size = Some(vec2(size.x / 2.0 * progress.unwrap_or(0.0).max(0.02), 8.0)))?;
        scene.set_sprite_position(self.bar, vec2(size.x / 4.0, size.y / 2.0).round())?;

        // With no room, it is not drawn over the curtain.
        let side = if progress.is_some() { 0.0 } else { (size.y / 4.5).round() };
        let corner = Viewport::Pixels(Rect::new(size.x - side - 10.0, 10.0, side, side));
        scene.update(self.map, |map| {
            *map = map.looking_at(hero.feet + Vec3::new(0.0, 40.0, 0.1), hero.feet).with_viewport(corner)
        })?;
        let arrow = Lines::new(3.0)
            .path([-Vec3::X + Vec3::Z, Vec3::Z * -1.5, Vec3::X + Vec3::Z], GOLD)
            .showing_through()
            .with_mask(ON_MAP);
        let place = Transform::from_translation(hero.feet).with_rotation(glam::Quat::from_rotation_y(hero.heading));
        Ok(scene.draw_lines(&arrow.with_transform(place))?)
    }
}
