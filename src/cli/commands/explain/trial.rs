//! Setting a frame up for a trial, and putting it back.

use std::f32::consts::FRAC_1_SQRT_2;

use framewright::{
    Billboards, Camera, Handle, InstanceHandle, LayerMask, Light, MaterialHandle, Rect, Renderer, Scene, SceneError,
    SceneObject, Shader, ShaderHandle, Sprite, Viewport,
    glam::{Affine2, UVec2, Vec2},
};

use super::{
    search::{SuspectKind, Trial},
    suspects::{Setting, Suspects, Used, is_blended, is_lamp, plain},
};

const PLAIN: &str = "fn shade(surface: Surface) -> vec4f { return standard_material(surface).base_color; }";

/// Takes one edit back.
type Undo = Box<dyn FnOnce(&mut Scene) -> Result<(), SceneError>>;

/// A frame that can be drawn without some of its suspects.
pub struct TrialScene<'a> {
    pub scene: &'a mut Scene,
    pub renderer: &'a mut Renderer,
    plain_shader: ShaderHandle,
    undo: Vec<Undo>,
}

impl<'a> TrialScene<'a> {
    pub fn new(scene: &'a mut Scene, renderer: &'a mut Renderer) -> anyhow::Result<(Self, Suspects)> {
        let plain_shader = scene.add_shader(Shader::new("plain", PLAIN))?;
        let suspects = Suspects::of(scene, plain_shader, renderer)?;
        Ok((Self { scene, renderer, plain_shader, undo: Vec::new() }, suspects))
    }

    /// Runs `draw` on the frame as `trial` has it.
    pub fn with<T>(
        &mut self,
        suspects: &Suspects,
        Trial { family, without }: Trial<'_>,
        draw: impl FnOnce(&mut Renderer, &mut Scene) -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        let (size, graph) = (self.renderer.size(), self.renderer.graph().clone());
        if family == SuspectKind::Mesh {
            suspects.materials.iter().try_for_each(|material| self.make_plain(material.handle))?;
        }
        for &suspect in without {
            match family {
                SuspectKind::Setting => self.leave_out(&suspects.settings[suspect])?,
                SuspectKind::Material => self.strip(&suspects.materials[suspect])?,
                SuspectKind::Mesh => self.hide(&suspects.meshes[suspect].instances)?,
            }
        }
        let drawn = draw(self.renderer, self.scene)?;
        self.undo.drain(..).rev().try_for_each(|undo| undo(self.scene))?;
        self.renderer.resize(size)?;
        self.renderer.set_graph(graph)?;
        Ok(drawn)
    }

    /// Hiding a solid surface would uncover what is behind it. A blended one covers nothing, and its layers are its cost.
    fn strip(&mut self, material: &Used<MaterialHandle>) -> Result<(), SceneError> {
        if is_blended(self.scene.get(material.handle)?) {
            self.hide(&material.instances)
        } else {
            self.make_plain(material.handle)
        }
    }

    fn make_plain(&mut self, material: MaterialHandle) -> Result<(), SceneError> {
        let shader = self.plain_shader;
        self.edit([material], |material| *material = plain(material, shader))
    }

    fn hide(&mut self, instances: &[InstanceHandle]) -> Result<(), SceneError> {
        self.edit(instances.iter().copied(), |instance| instance.mask = LayerMask::NONE)
    }

    fn leave_out(&mut self, setting: &Setting) -> anyhow::Result<()> {
        match setting {
            Setting::Shadows => self.edit_all(|light: &mut Light| light.shadows = None)?,
            Setting::AmbientOcclusion => self.edit_all(|camera: &mut Camera| camera.ambient_occlusion = None)?,
            Setting::Billboards => self.edit_all(|set: &mut Billboards| set.mask = LayerMask::NONE)?,
            Setting::Sprites => self.edit_all(|sprite: &mut Sprite| sprite.mask = LayerMask::NONE)?,
            Setting::Msaa(graph) | Setting::Stage(_, graph) => self.renderer.set_graph(graph.clone())?,
            Setting::Lamps => {
                let lamps = self.scene.iter().filter(|(_, light)| is_lamp(light));
                let (handles, lamps): (Vec<_>, Vec<_>) = lamps.map(|(handle, &lamp)| (handle, lamp)).unzip();
                self.scene.remove_many(&handles)?;
                // Freed slots are taken last first, so each lamp gets its own back.
                self.undo.push(Box::new(|scene| scene.add_many(lamps.into_iter().rev()).map(drop)));
            }
            Setting::HalfThePixels => {
                self.renderer.resize(halved(self.renderer.size()))?;
                self.edit_all(shrink)?;
            }
        }
        Ok(())
    }

    fn edit_all<T: SceneObject + 'static>(&mut self, edit: impl Fn(&mut T)) -> Result<(), SceneError> {
        let handles: Vec<_> = self.scene.iter().map(|(handle, _)| handle).collect();
        self.edit(handles, edit)
    }

    fn edit<T: SceneObject + 'static>(
        &mut self,
        handles: impl IntoIterator<Item = Handle<T>>,
        edit: impl Fn(&mut T),
    ) -> Result<(), SceneError> {
        let mut before = Vec::new();
        for handle in handles {
            before.push((handle, self.scene.get(handle)?.clone()));
            self.scene.update(handle, &edit)?;
        }
        self.undo.push(Box::new(|scene| scene.set_many(before)));
        Ok(())
    }
}

/// A size of the same shape as `size`, with half the area.
pub fn halved(size: UVec2) -> UVec2 {
    (size.as_vec2() * FRAC_1_SQRT_2).round().as_uvec2()
}

/// Keeps a camera's picture the same on a halved target.
fn shrink(camera: &mut Camera) {
    if camera.target.is_some() {
        return;
    }
    for placement in [&mut camera.viewport_from_sprites, &mut camera.viewport_from_hud] {
        *placement = Affine2::from_scale(Vec2::splat(FRAC_1_SQRT_2)) * *placement;
    }
    if let Viewport::Pixels(Rect { origin, size }) = &mut camera.viewport {
        (*origin, *size) = (*origin * FRAC_1_SQRT_2, *size * FRAC_1_SQRT_2);
    }
}

#[cfg(test)]
mod tests {
    use framewright::{
        Backend, Color, Config, CustomShading, Instance, Material, Mesh, Shading, Target, Transform, glam::Vec3,
    };

    use super::*;

    #[test]
    fn a_solid_material_keeps_its_place_a_mesh_is_tried_in_plain_materials_and_all_is_put_back() {
        let config = Config::default().with_backend(Backend::Noop);
        let (mut renderer, mut scene) = (Renderer::new(Target::offscreen([100, 100]), config).unwrap(), Scene::new());
        let shader = scene.add_shader(Shader::new("lava", PLAIN)).unwrap();
        let cube = scene.add_mesh(Mesh::cube(1.0)).unwrap();
        let (lava, glass) = (Material::custom(CustomShading::new(shader)), Material::color(Color::RED.with_alpha(0.5)));
        for material in scene.add_many([lava, glass, Material::default()]).unwrap() {
            scene.spawn(cube, material, Transform::IDENTITY).unwrap();
        }
        scene.add_light(Light::point(Vec3::Y, 1.0)).unwrap();

        let (mut trial_scene, suspects) = TrialScene::new(&mut scene, &mut renderer).unwrap();
        assert_eq!(
            (suspects.materials.len(), &suspects.settings[..]),
            (2, &[Setting::Lamps, Setting::HalfThePixels][..])
        );
        // The instances shown, the materials of lava, the lights, and the width.
        let mut seen = |family, without: &[usize]| {
            let count = |renderer: &mut Renderer, scene: &mut Scene| {
                let is_lava = |it: &Material| matches!(&it.shading, Shading::Custom(custom) if custom.shader == shader);
                let shown = scene.iter::<Instance>().filter(|(_, it)| it.mask != LayerMask::NONE).count();
                let lava = scene.iter().filter(|(_, it)| is_lava(it)).count();
                Ok([shown, lava, scene.count::<Light>(), renderer.size().x as usize])
            };
            trial_scene.with(&suspects, Trial { family, without }, count).unwrap()
        };
        assert_eq!(seen(SuspectKind::Material, &[0]), [3, 0, 1, 100]);
        assert_eq!(seen(SuspectKind::Material, &[1]), [2, 1, 1, 100]);
        assert_eq!([seen(SuspectKind::Mesh, &[]), seen(SuspectKind::Mesh, &[0])], [[3, 0, 1, 100], [0, 0, 1, 100]]);
        assert_eq!(
            [seen(SuspectKind::Setting, &[0]), seen(SuspectKind::Setting, &[1])],
            [[3, 1, 0, 100], [3, 1, 1, 71]]
        );
        assert_eq!(seen(SuspectKind::Setting, &[]), [3, 1, 1, 100]);
    }
}
