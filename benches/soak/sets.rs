//! Objects that only work together, which random edits would tear apart: labels, and what shaders and stages read.

use std::collections::VecDeque;

use fastrand::Rng;
use framewright::{glam::*, graph::*, text::*, *};

use crate::Outcome;

const LABELS: usize = 20;
const FRAMES_A_SET: u64 = 20;
const TERRAIN: &str =
    "fn shade(surface: Surface) -> vec4f { return textureSample(kinds, kinds_sampler, surface.uv, 1); }";
const SWAP: &str = "fn shade(sprite: SpritePixel) -> vec4f { return textureSample(lut, lut_sampler, sprite.uv); }";

/// Takes a set out of the scene again.
type Removal = Box<dyn FnOnce(&mut Scene) -> Result<(), SceneError>>;

pub struct Sets {
    rng: Rng,
    typesetter: Typesetter,
    labels: VecDeque<Label>,
    removal: Option<Removal>,
}

impl Sets {
    pub fn new() -> Self {
        // Few pages, so that the glyph cache is full early and must drop glyphs from then on.
        let typesetter = Typesetter::new(Font::default()).with_max_pages(5);
        Self { rng: Rng::with_seed(1), typesetter, labels: VecDeque::new(), removal: None }
    }

    /// Replaces the oldest label, rewrites another, and now and then replaces the set.
    pub fn step(&mut self, frame: u64, renderer: &mut Renderer, scene: &mut Scene) -> Outcome {
        let text = Text::new(self.word(), 8.0 + 32.0 * self.rng.f32());
        self.labels.push_back(match frame % 3 {
            0 => self.typesetter.add(scene, text, Vec2::ZERO)?,
            1 => self.typesetter.add(scene, text.in_hud(), Vec2::ZERO)?,
            _ => self.typesetter.spawn(scene, text, Transform::IDENTITY)?,
        });
        if self.labels.len() > LABELS
            && let Some(oldest) = self.labels.pop_front()
        {
            self.typesetter.remove(scene, oldest)?;
        }
        let (label, word) = (self.labels[self.rng.usize(..self.labels.len())], self.word());
        self.typesetter.update(scene, label, |text| text.string = word)?;

        if frame.is_multiple_of(FRAMES_A_SET) {
            let new = self.add_set(renderer, scene)?;
            self.removal.replace(new).map_or(Ok(()), |remove| remove(scene))?;
        }
        Ok(())
    }

    fn word(&mut self) -> String {
        (0..self.rng.u32(1..10)).map(|_| self.rng.char('!'..='ž')).filter(|letter| !letter.is_control()).collect()
    }

    /// Two new textures, used as an array, a lightmap, a sprite's palette and a colour grade.
    fn add_set(&mut self, renderer: &mut Renderer, scene: &mut Scene) -> Outcome<Removal> {
        let mut strip = || Texture::srgb(16, 4, (0..256).map(|_| self.rng.u8(..)).collect::<Vec<_>>());
        let (lut, baked) = (scene.add_texture(strip())?, scene.add_texture(strip())?);
        let (terrain, swap) =
            (scene.add_shader(Shader::new("terrain", TERRAIN))?, scene.add_shader(Shader::new("swap", SWAP))?);
        let materials = [
            scene.add_material(Material::custom(
                CustomShading::new(terrain).with_texture_array("kinds", [lut, baked]),
            ))?,
            scene.add_material(Material::default().with_lightmap(baked, 1.0))?,
            scene.add_material(Material::custom(CustomShading::new(swap).with_texture("lut", lut)))?,
        ];
        let mut quad = Mesh::quad(1.0, 1.0);
        quad.second_uvs = quad.uvs.clone();
        let mesh = scene.add_mesh(quad)?;
        let instances = [
            scene.spawn(mesh, materials[0], Transform::from_xyz(-0.5, 0.0, 0.0))?,
            scene.spawn(mesh, materials[1], Transform::from_xyz(0.5, 0.0, 0.0))?,
        ];
        let style = scene.add_sprite_style(SpriteStyle::default().with_material(materials[2]))?;
        let sprite = scene.add_sprite(Sprite::new(baked).with_style(style), Vec2::splat(8.0))?;

        let mut stages = Effects::default().stages();
        stages.insert(stages.len() - 1, Stage::color_grade(lut));
        renderer.set_graph(Graph::chain(stages)?)?;

        Ok(Box::new(move |scene| {
            scene.remove(sprite)?;
            scene.remove(style)?;
            scene.remove_many(&instances)?;
            scene.remove(mesh)?;
            scene.remove_many(&materials)?;
            scene.remove_many(&[terrain, swap])?;
            scene.remove_many(&[lut, baked])
        }))
    }
}
