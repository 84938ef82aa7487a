//! The demo's sprites: sparks and halos that follow points in the world, and a title in pixel art.

use framewright::{glam::*, *};

use super::sky::{ease, hash};

const SPARKS: i32 = 70;
/// The side of each of the atlas's two pictures.
const CELL: u32 = 64;
const HALO: Rect = Rect::new(0.0, 0.0, CELL as f32, CELL as f32);
const STAR: Rect = Rect::new(CELL as f32, 0.0, CELL as f32, CELL as f32);

const TITLE: [&str; 7] = [
    "##### ####   ###  #   # ##### #   # ####  ###  #### #   # #####",
    "#     #   # #   # ## ## #     #   # #   #  #  #     #   #   #  ",
    "#     #   # #   # # # # #     #   # #   #  #  #     #   #   #  ",
    "####  ####  ##### # # # ####  # # # ####   #  #  ## #####   #  ",
    "#     # #   #   # #   # #     # # # # #    #  #   # #   #   #  ",
    "#     #  #  #   # #   # #     ## ## #  #   #  #   # #   #   #  ",
    "#     #   # #   # #   # ##### #   # #   # ###  ###  #   #   #  ",
];

/// Puts points of the world on the target.
pub struct Lens {
    pub view_from_world: Affine3,
    pub fov_y: f32,
    pub size: Vec2,
}

impl Lens {
    /// The pixel of a point in front of the camera, and how many pixels a metre covers there.
    fn project(&self, point: Vec3) -> (Vec2, f32) {
        let seen = self.view_from_world.transform_point3(point);
        let scale = 0.5 * self.size.y / ((0.5 * self.fov_y).tan() * -seen.z);
        (0.5 * self.size + vec2(seen.x, -seen.y) * scale, scale)
    }
}

pub struct DemoSprites {
    sparks: Vec<SpriteHandle>,
    halos: Vec<SpriteHandle>,
    title: SpriteHandle,
}

impl DemoSprites {
    pub fn new(scene: &mut Scene, halo_colors: &[Color]) -> Result<Self, SceneError> {
        let glow = Sprite::new(scene.add_texture(atlas())?);
        let title = Sprite::new(scene.add_texture(title())?).with_anchor(Vec2::ONE).with_layer(2.0);
        let spark = glow.with_region(STAR).with_layer(1.0);
        let halo = |color: &Color| glow.with_region(HALO).with_tint(Color::from((3.0 * color.rgb() + 0.3).extend(0.6)));
        Ok(Self {
            sparks: scene.add_many((0..SPARKS).map(|_| spark))?,
            halos: scene.add_many(halo_colors.iter().map(halo))?,
            title: scene.add_sprite(title.with_tint(Color::linear(2.0, 1.7, 1.3)), Vec2::ZERO)?,
        })
    }

    pub fn animate(&self, scene: &mut Scene, time: f32, lens: &Lens, lamps: &[Vec3]) -> Result<(), SceneError> {
        for (index, &spark) in (0..).zip(&self.sparks) {
            let [start, bearing, reach, size] = [0, 1, 2, 3].map(|which| hash(index, which));
            let age = (start + time / 12.0).fract();
            let place = vec3(1.5 + 4.5 * reach, 1.0 + 5.0 * age, 0.0);
            let (pixel, scale) =
                lens.project(Quat::from_rotation_y(bearing * std::f32::consts::TAU + 2.0 * age) * place);
            scene.set_sprite_position(spark, pixel)?;
            scene.update(spark, |sprite| {
                sprite.size = Some(Vec2::splat((0.1 + 0.35 * size.powi(3)) * scale));
                sprite.rotation = 6.0 * age;
                sprite.tint = Color::linear(4.0, 2.6, 1.1).with_alpha(ease(0.0, 0.1, age) * ease(1.0, 0.5, age));
            })?;
        }
        for (&halo, &lamp) in self.halos.iter().zip(lamps) {
            let (pixel, scale) = lens.project(lamp);
            scene.set_sprite_position(halo, pixel)?;
            scene.update(halo, |sprite| sprite.size = Some(Vec2::splat(1.5 * scale)))?;
        }
        let dot = (lens.size.y / 180.0).round().max(1.0);
        scene.set_sprite_position(self.title, lens.size - 7.0 * dot)?;
        scene.update(self.title, |sprite| sprite.size = Some(vec2(TITLE[0].len() as f32, TITLE.len() as f32) * dot))
    }
}

fn white(opacity: f32) -> [u8; 4] {
    [255, 255, 255, (opacity * 255.0) as u8]
}

fn atlas() -> Texture {
    let texel = |index: u32| {
        let (x, y) = (index % (2 * CELL), index / (2 * CELL));
        let at = ((uvec2(x % CELL, y).as_vec2() + 0.5) / CELL as f32 * 2.0 - 1.0).abs();
        let falloff = (1.0 - at.length()).max(0.0);
        let rays = falloff * falloff * (-22.0 * at.min_element()).exp();
        white(if x < CELL { falloff.powi(4) } else { rays + falloff.powi(7) })
    };
    Texture::srgb(2 * CELL, CELL, (0..2 * CELL * CELL).flat_map(texel).collect::<Vec<_>>())
}

fn title() -> Texture {
    let dots = TITLE.iter().flat_map(|row| row.bytes()).flat_map(|dot| white(f32::from(dot == b'#')));
    Texture::srgb(TITLE[0].len() as u32, TITLE.len() as u32, dots.collect::<Vec<_>>())
        .with_sampler(Sampler::PIXELATED.with_wrap(Wrap::Clamp))
}
