//! Setting a frame up for a trial, and putting it back.

use std::{f32::consts::FRAC_1_SQRT_2, time::Duration};

use framewright::{
    Billboards, Camera, Color, Handle, InstanceHandle, LayerMask, Light, MaterialHandle, Rect, Renderer, Scene,
    SceneError, SceneObject, Shader, ShaderHandle, Sprite, Viewport,
    glam::{Affine2, UVec2, Vec2},
};

use framewright_app::capture::Rewind;
use framewright_protocol::slot_of;

use super::{
    search::{SuspectKind, Trial},
    suspects::{Object, Setting, Suspects, Used, is_blended, is_lamp, plain},
};

const PLAIN: &str = "fn shade(surface: Surface) -> vec4f { return standard_material(surface).base_color; }";

/// Takes one edit back.
type Undo = Box<dyn FnOnce(&mut Scene) -> Result<(), SceneError>>;

/// A frame that can be drawn without some of its suspects.
pub struct TrialScene<'a> {
    pub scene: &'a mut Scene,
    pub renderer: &'a mut Renderer,
    /// `None` if the frame's changes cost nothing, so that it need only be drawn again.
    pub rewind: Option<Rewind>,
    plain_shader: ShaderHandle,
    undo: Vec<Undo>,
}

impl<'a> TrialScene<'a> {
    pub fn new(
        scene: &'a mut Scene,
        rewind: Option<Rewind>,
        renderer: &'a mut Renderer,
    ) -> anyhow::Result<(Self, Suspects)> {
        // The stand-ins' shader needs a slot that the frame before does not use either.
        let is_changed = |shader| {
            let mut changed = rewind.iter().flat_map(|rewind| rewind.changes().shaders.rows());
            changed.any(|(slot, _)| slot == slot_of(shader))
        };
        let mut plain_shader = scene.add_shader(Shader::new("plain", PLAIN))?;
        while is_changed(plain_shader) {
            plain_shader = scene.add_shader(Shader::new("plain", PLAIN))?;
        }
        let suspects = Suspects::of(scene, rewind.as_ref(), plain_shader, renderer)?;
        Ok((Self { scene, renderer, rewind, plain_shader, undo: Vec::new() }, suspects))
    }

    /// The least time that `draw` gives in several `drawings` of the frame as `trial` has it. Before each, it draws the
    /// frame before too, so that the changes between the two cause their work.
    pub fn time(
        &mut self,
        suspects: &Suspects,
        trial: Trial<'_>,
        drawings: u32,
        mut draw: impl FnMut(&mut Renderer, &mut Scene) -> anyhow::Result<Duration>,
    ) -> anyhow::Result<Duration> {
        let (size, graph, rewind) =
            (self.renderer.size(), self.renderer.graph().clone(), self.rewind_for(suspects, trial));
        for &setting in trial.without.iter().filter(|_| trial.family == SuspectKind::Setting) {
            match &suspects.settings[setting] {
                Setting::Msaa(graph) | Setting::Stage(_, graph) => self.renderer.set_graph(graph.clone())?,
                Setting::HalfThePixels => {
                    self.renderer.resize(halved(size))?;
                    self.edit_all(shrink)?;
                }
                _ => {}
            }
        }
        self.leave_out(suspects, trial)?;
        if self.scene.bounced_light().is_some() {
            // A picture waits for the light to settle, which would otherwise be traced while the frame is timed.
            self.renderer.request_image();
            self.renderer.submit(self.scene)?;
            self.renderer.flush()?;
        }
        // What later edits replace is from the frame before, or the same as here.
        let (undo, mut least) = (std::mem::take(&mut self.undo), Duration::MAX);
        for _ in 0..drawings {
            if let Some(rewind) = &rewind {
                rewind.back(self.scene)?;
                self.leave_out(suspects, trial)?;
                draw(self.renderer, self.scene)?;
                rewind.forth(self.scene)?;
                self.leave_out(suspects, trial)?;
            }
            least = least.min(draw(self.renderer, self.scene)?);
        }
        self.undo.clear();
        undo.into_iter().rev().try_for_each(|undo| undo(self.scene))?;
        self.renderer.resize(size)?;
        self.renderer.set_graph(graph)?;
        Ok(least)
    }

    fn rewind_for(&self, suspects: &Suspects, Trial { family, without }: Trial<'_>) -> Option<Rewind> {
        let mut rewind = self.rewind.clone()?;
        for &suspect in without {
            match family {
                SuspectKind::Setting if suspects.settings[suspect] == Setting::Changes => return None,
                SuspectKind::Setting if suspects.settings[suspect] == Setting::HalfThePixels => {
                    rewind.edit_cameras(shrink)
                }
                SuspectKind::Object => {
                    if let Object::Edit(edit) = suspects.objects[suspect] {
                        rewind.leave_out(edit);
                    }
                }
                _ => {}
            }
        }
        Some(rewind)
    }

    /// Edits the scene as far as it is not as `trial` has it already.
    fn leave_out(&mut self, suspects: &Suspects, Trial { family, without }: Trial<'_>) -> Result<(), SceneError> {
        if family == SuspectKind::Mesh {
            suspects.materials.iter().try_for_each(|material| self.make_plain(material.handle))?;
        }
        without.iter().try_for_each(|&suspect| match family {
            SuspectKind::Setting => self.turn_off(&suspects.settings[suspect]),
            SuspectKind::Material => self.strip(&suspects.materials[suspect]),
            SuspectKind::Mesh => self.hide(&suspects.meshes[suspect].instances),
            SuspectKind::Object => match suspects.objects[suspect] {
                Object::Lamp(lamp) => self.edit([lamp], put_out),
                Object::Billboards(set) => self.edit([set], |set| set.mask = LayerMask::NONE),
                Object::Edit(_) => Ok(()),
            },
        })
    }

    /// Hiding a solid surface would uncover what is behind it. A blended one covers nothing, and its layers are its cost.
    fn strip(&mut self, material: &Used<MaterialHandle>) -> Result<(), SceneError> {
        if self.scene.get(material.handle).is_ok_and(is_blended) {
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

    fn turn_off(&mut self, setting: &Setting) -> Result<(), SceneError> {
        match *setting {
            Setting::Shadows => self.edit_all(|light: &mut Light| light.shadows = None),
            Setting::AmbientOcclusion => self.edit_all(|camera: &mut Camera| camera.ambient_occlusion = None),
            Setting::Billboards => self.edit_all(|set: &mut Billboards| set.mask = LayerMask::NONE),
            Setting::Sprites => self.edit_all(|sprite: &mut Sprite| sprite.mask = LayerMask::NONE),
            Setting::BouncedLight => {
                let before = self.scene.bounced_light();
                self.undo.push(Box::new(move |scene| scene.set_bounced_light(before)));
                self.scene.set_bounced_light(None)
            }
            Setting::Lamps => self.edit_all(put_out),
            Setting::Camera(camera) => self.edit([camera], |camera| {
                *camera = camera.with_background(Color::BLACK);
                (camera.mask, camera.ambient_occlusion) = (LayerMask::NONE, None);
            }),
            Setting::Msaa(_) | Setting::Stage(..) | Setting::HalfThePixels | Setting::Changes => Ok(()),
        }
    }

    fn edit_all<T: SceneObject + PartialEq + 'static>(&mut self, edit: impl Fn(&mut T)) -> Result<(), SceneError> {
        let handles: Vec<_> = self.scene.iter().map(|(handle, _)| handle).collect();
        self.edit(handles, edit)
    }

    /// Touches only those that exist and that it changes, since each edit is work for the next frame.
    fn edit<T: SceneObject + PartialEq + 'static>(
        &mut self,
        handles: impl IntoIterator<Item = Handle<T>>,
        edit: impl Fn(&mut T),
    ) -> Result<(), SceneError> {
        let mut before = Vec::new();
        for handle in handles {
            let Ok(old) = self.scene.get(handle) else { continue };
            let mut new = old.clone();
            edit(&mut new);
            if new != *old {
                before.push((handle, old.clone()));
                self.scene.set(handle, new)?;
            }
        }
        self.undo.push(Box::new(|scene| scene.set_many(before)));
        Ok(())
    }
}

/// A lamp that is removed could not have its handle back.
fn put_out(light: &mut Light) {
    if is_lamp(light) {
        *light = light.with_range(1e-3);
        (light.intensity, light.shadows) = (0.0, None);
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
        Backend, Config, CustomShading, Instance, Material, Mesh, Sampler, Shading, Shadows, Target, Texture,
        Transform, glam::Vec3,
    };

    use framewright_app::capture::Edit;

    use super::{
        super::{frame::Playhead, stopwatch::FrameTimer},
        *,
    };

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

        let (mut trial_scene, suspects) = TrialScene::new(&mut scene, None, &mut renderer).unwrap();
        assert_eq!(
            (suspects.materials.len(), &suspects.settings[..]),
            (2, &[Setting::Lamps, Setting::HalfThePixels][..])
        );
        // The instances shown, the materials of lava, the lights, and the width.
        let mut seen = |family, without: &[usize]| {
            let mut counts = [0; 4];
            let count = |renderer: &mut Renderer, scene: &mut Scene| {
                let is_lava = |it: &Material| matches!(&it.shading, Shading::Custom(custom) if custom.shader == shader);
                let shown = scene.iter::<Instance>().filter(|(_, it)| it.mask != LayerMask::NONE).count();
                let lava = scene.iter().filter(|(_, it)| is_lava(it)).count();
                let lit = scene.iter::<Light>().filter(|(_, it)| it.intensity > 0.0).count();
                counts = [shown, lava, lit, renderer.size().x as usize];
                Ok(Duration::ZERO)
            };
            trial_scene.time(&suspects, Trial { family, without }, 1, count).unwrap();
            counts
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

    #[test]
    fn each_drawing_has_the_work_that_the_frames_changes_caused_and_a_trial_only_what_it_leaves() {
        let (file, config) = (tempfile::NamedTempFile::new().unwrap(), Config::default().with_backend(Backend::Noop));
        let new = || Renderer::new(Target::offscreen([64, 64]), config.clone()).unwrap();
        let (mut renderer, mut scene) = (new(), Scene::new());
        let (cube, paint) =
            (scene.add_mesh(Mesh::cube(1.0)).unwrap(), scene.add_material(Material::default()).unwrap());
        scene.spawn(cube, paint, Transform::IDENTITY).unwrap();
        let torch = scene.add_light(Light::point(Vec3::Y * 2.0, 9.0).with_shadows(Shadows::within(20.0))).unwrap();
        let (old_shader, video) =
            (scene.add_shader(Shader::new("old", PLAIN)).unwrap(), Texture::srgb(256, 256, vec![0; 1 << 18]));
        renderer.start_capture(file.path()).unwrap();
        renderer.submit(&mut scene).unwrap();
        scene.update(torch, |torch| torch.position.x += 0.1).unwrap();
        scene.add_texture(video.with_sampler(Sampler::PIXELATED)).unwrap();
        scene.remove(old_shader).unwrap();
        // It is no move, and must not come into sight without one.
        scene.spawn(cube, paint, Transform::from_xyz(0.0, 0.0, 900.0)).unwrap();
        renderer.submit(&mut scene).unwrap();
        renderer.stop_capture().unwrap();
        let recorded = renderer.counters().unwrap();

        let (mut playhead, mut renderer) = (Playhead::at(file.path(), 1, &config).unwrap(), new());
        let rewind = playhead.rewind.take();
        let (mut trial_scene, suspects) = TrialScene::new(playhead.replay.scene_mut(), rewind, &mut renderer).unwrap();
        assert!(matches!(suspects.objects[..], [Object::Edit(Edit::Texture(_)), Object::Lamp(_)]));
        let changes = suspects.settings.iter().position(|it| *it == Setting::Changes).unwrap();
        // Whether it drew the torch's maps, and whether it uploaded the texture.
        let mut work = |family, without: &[usize]| {
            let draw = |renderer: &mut Renderer, scene: &mut Scene| FrameTimer::WallClock.time(renderer, scene);
            trial_scene.time(&suspects, Trial { family, without }, 2, draw).unwrap();
            let counters = trial_scene.renderer.counters().unwrap();
            (counters.render_passes == recorded.render_passes, counters.upload_bytes >= 1 << 18)
        };
        assert_eq!(work(SuspectKind::Object, &[]), (true, true));
        assert_eq!([work(SuspectKind::Object, &[0]), work(SuspectKind::Object, &[1])], [(true, false), (false, true)]);
        assert_eq!(
            [work(SuspectKind::Setting, &[changes]), work(SuspectKind::Setting, &[])],
            [(false, false), (true, true)]
        );
    }
}
