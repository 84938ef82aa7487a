//! Seeded, random edits of every kind, for the property tests and the soak benchmark.

use fastrand::Rng;
use framewright_app::scene::{Scene, SceneError, SceneObject};
use framewright_protocol::*;
use glam::*;

const SHADERS: [&str; 2] = [
    "fn shade(surface: Surface) -> vec4f { return params.tint; }",
    "fn shade(surface: Surface) -> vec4f { return params.tint * vec4f(surface.uv, 1.0, 1.0) + fw_instance_values; }",
];

/// Editors with the same seed make the same edits to equal scenes. Tables stay below a fixed size.
pub struct Editor(Rng);

impl Editor {
    /// The seed decides every edit.
    pub fn new(seed: u64) -> Self {
        Self(Rng::with_seed(seed))
    }

    /// Makes one edit, of one object or of many.
    pub fn edit(&mut self, scene: &mut Scene) {
        let outcome = match self.0.u32(..24) {
            0 => self.change(scene, 6, |editor, _| Some(editor.mesh())),
            1 => self.change(scene, 6, |editor, _| Some(editor.texture())),
            2 => self.change(scene, 2, |editor, _| Some(Shader::new("edited", SHADERS[editor.0.usize(..2)]))),
            3 | 4 => self.change(scene, 8, Self::material),
            5 => self.change(scene, 8, Self::light),
            6 => self.change(scene, 3, Self::camera),
            7..=9 => self.change(scene, 150, Self::instance),
            10 if self.0.bool() => self.change(scene, 4, Self::sprite_style),
            10 => self.change(scene, 4, Self::billboards),
            11 | 12 => self.change(scene, 60, Self::sprite),
            13 | 14 => self.spawn_some(scene),
            15 => self.remove_some(scene),
            16..=18 => self.move_some(scene),
            19 => match self.0.u32(..6) {
                0 => self.change(scene, 8, Self::decal),
                1 => self.change(scene, 3, Self::outline),
                2 => self.change(scene, 3, Self::lines),
                _ => self.tint_some(scene),
            },
            20..=22 => self.pose(scene),
            _ if self.0.u32(..8) == 0 => scene.shift_origin(self.point(2.0)),
            _ => scene.set_environment(Environment::default().with_intensity(self.0.f32())),
        };
        // Removing what is in use and giving a camera or a decal the wrong kind of texture are tried on purpose.
        assert!(
            matches!(
                outcome,
                Ok(())
                    | Err(SceneError::InUse { .. }
                        | SceneError::OutOfRange { what: "a camera's target" | "a decal's texture", .. })
            ),
            "{outcome:?}"
        );
    }

    /// Adds, replaces or removes one object, and renames one.
    fn change<T: SceneObject>(
        &mut self,
        scene: &mut Scene,
        most: usize,
        make: fn(&mut Self, &Scene) -> Option<T>,
    ) -> Result<(), SceneError> {
        let Some(value) = make(self, scene) else { return Ok(()) };
        match (self.0.u32(..4), self.any::<T>(scene)) {
            (0, Some(old)) => scene.remove(old),
            (1, Some(old)) => scene.set(old, value),
            (_, Some(old)) if scene.count::<T>() >= most => scene.set(old, value),
            _ => scene.add_many([value]).map(drop),
        }?;
        let count = scene.count::<T>();
        let named = scene.iter::<T>().nth(count / 2).map(|(handle, _)| handle);
        named.map_or(Ok(()), |handle| scene.set_name(handle, ["one", "", "other"][count % 3]))
    }

    fn spawn_some(&mut self, scene: &mut Scene) -> Result<(), SceneError> {
        let Some((mesh, material)) = self.any(scene).zip(self.any(scene)) else { return Ok(()) };
        let count = self.0.usize(..30).min(150_usize.saturating_sub(scene.count::<Instance>()));
        scene.spawn_many((0..count).map(|_| (mesh, material, self.transform()))).map(drop)
    }

    fn remove_some(&mut self, scene: &mut Scene) -> Result<(), SceneError> {
        let (instances, sprites) = (self.some::<Instance>(scene), self.some::<Sprite>(scene));
        scene.remove_many(&instances)?;
        scene.remove_many(&sprites[..sprites.len() / 4])
    }

    fn move_some(&mut self, scene: &mut Scene) -> Result<(), SceneError> {
        let (instances, sprites) = (self.some(scene), self.some(scene));
        scene.set_transforms(instances.into_iter().map(|instance| (instance, self.transform())))?;
        scene.set_sprite_positions(sprites.into_iter().map(|sprite| (sprite, self.point(32.0).truncate() + 32.0)))
    }

    fn tint_some(&mut self, scene: &mut Scene) -> Result<(), SceneError> {
        self.some(scene).into_iter().try_for_each(|instance| {
            scene.set_instance_data(instance, InstanceData::tinted(self.color()).with_values([self.0.f32(); 4]))
        })
    }

    fn pose(&mut self, scene: &mut Scene) -> Result<(), SceneError> {
        for instance in self.some::<Instance>(scene) {
            let targets = scene.get(scene.get(instance)?.mesh)?.morph_targets.len();
            let joints = [0, 1].map(|_| Affine3::from_translation(self.point(3.0)));
            scene.set_pose(
                instance,
                &joints[..2 * self.0.usize(..2)],
                &vec![self.0.f32(); targets * self.0.usize(..2)],
            )?;
        }
        Ok(())
    }

    fn any<T: SceneObject>(&mut self, scene: &Scene) -> Option<Handle<T>> {
        let index = self.0.usize(..scene.count::<T>().max(1));
        scene.iter().nth(index).map(|(handle, _)| handle)
    }

    fn some<T: SceneObject>(&mut self, scene: &Scene) -> Vec<Handle<T>> {
        let share = self.0.f32().powi(2);
        scene.iter().map(|(handle, _)| handle).filter(|_| self.0.f32() < share).collect()
    }

    fn point(&mut self, reach: f32) -> Vec3 {
        (Vec3::new(self.0.f32(), self.0.f32(), self.0.f32()) * 2.0 - 1.0) * reach
    }

    fn color(&mut self) -> Color {
        Color::linear(self.0.f32(), self.0.f32(), self.0.f32()).with_alpha(if self.0.u32(..3) == 0 { 0.5 } else { 1.0 })
    }

    fn mask(&mut self) -> LayerMask {
        LayerMask([1, 1, 1, 3, 2, 0][self.0.usize(..6)])
    }

    /// On a few planes, so that many are at equal depth.
    fn transform(&mut self) -> Transform {
        let at = self.point(40.0).with_z(self.0.i32(-1..2) as f32);
        Transform::from_translation(at).with_scale(Vec3::new(if self.0.u32(..4) == 0 { -1.0 } else { 1.0 }, 1.0, 1.0))
    }

    fn mesh(&mut self) -> Mesh {
        let side = 4.0 + 8.0 * self.0.f32();
        match self.0.u32(..8) {
            0 => Mesh::default(),
            1 | 2 => Mesh::cube(side),
            // Its coarser level has only some of its faces.
            3 => {
                let mut mesh = Mesh::cube(side);
                mesh.indices.extend_from_within(18..);
                mesh.indices.extend_from_within(..3);
                mesh.levels = vec![DetailLevel::new(36, 0.3), DetailLevel::new(54, 0.15)];
                mesh
            }
            4 | 5 => Mesh::quad(side, side),
            _ => {
                let mut mesh = Mesh::quad(side, side);
                (mesh.joints, mesh.joint_weights) = (vec![[0, 1, 0, 0]; 4], vec![[0.3, 0.7, 0.0, 0.0]; 4]);
                mesh.morph_targets =
                    (0..self.0.u32(1..6)).map(|_| MorphTarget::new([0; 4].map(|_| self.point(2.0)).to_vec())).collect();
                mesh
            }
        }
    }

    fn texture(&mut self) -> Texture {
        match self.0.u32(..6) {
            0 => Texture::render_target(16, 16),
            choice => {
                let side = 2 + 2 * (choice % 2);
                Texture::srgb(side, side, (0..4 * side * side).map(|_| self.0.u8(64..)).collect::<Vec<_>>())
            }
        }
    }

    fn material(&mut self, scene: &Scene) -> Option<Material> {
        let color = self.color();
        Some(match self.0.u32(..6) {
            0 => {
                let mut shading = CustomShading::new(self.any(scene)?).with_parameter("tint", color);
                (shading.reads_depth, shading.reads_color) = (color.a < 1.0, color.r < 0.2);
                Material::custom(shading)
            }
            1 => Material::unlit(Color::WHITE).with_texture(self.any(scene)?).with_alpha_mode(AlphaMode::Mask(0.5)),
            2 => Material::unlit(color).with_texture(self.any(scene)?),
            3 => Material::unlit(color).with_double_sided(color.a < 1.0),
            4 if color.a == 1.0 => Material::color(color).with_transmission(Transmission::new(0.8).with_thickness(2.0)),
            _ => Material::color(color),
        })
    }

    fn instance(&mut self, scene: &Scene) -> Option<Instance> {
        let mut instance = Instance::new(self.any(scene)?, self.any(scene)?);
        (instance.mask, instance.casts_shadow) = (self.mask(), self.0.bool());
        instance.draw_distance = if instance.mask == LayerMask(3) { 103.0 } else { f32::INFINITY };
        Some(instance)
    }

    fn light(&mut self, scene: &Scene) -> Option<Light> {
        let mut shadows = Shadows::within(120.0);
        (shadows.cascades, shadows.resolution) = (self.0.u32(1..3), 64);
        // A fifth sun would be refused its shadows.
        let suns = scene.iter::<Light>().filter(|(_, light)| light.kind == LightKind::Directional).count();
        Some(match self.0.u32(..6) {
            0 if suns < 4 => Light::directional(self.point(1.0) - Vec3::Z * 2.0, 1.0).with_shadows(shadows),
            1 => {
                Light::spot(self.point(30.0).with_z(25.0), self.point(0.5) - Vec3::Z, 0.9, 900.0).with_shadows(shadows)
            }
            2 => Light::point(self.point(30.0).with_z(12.0), 200.0).with_range(30.0).with_shadows(shadows),
            _ => Light::point(self.point(30.0).with_z(10.0), 100.0).with_range(30.0).with_color(self.color()),
        })
    }

    fn camera(&mut self, scene: &Scene) -> Option<Camera> {
        let camera = Camera::orthographic(64.0).looking_at(self.point(20.0).with_z(80.0), Vec3::ZERO);
        let camera = camera.with_order(self.0.i32(0..2)).with_mask(LayerMask(self.mask().0 | 1));
        Some(match self.0.u32(..4) {
            0 => camera.with_viewport(Viewport::Fraction(Rect::new(0.5, 0.0, 0.5, 0.5))),
            // A texture keeps what was last drawn into it, which is no part of the scene. So nothing is.
            1 => camera.with_target(self.any(scene)?).with_mask(LayerMask::NONE).with_background(Color::TRANSPARENT),
            2 if camera.order == 1 => camera.with_ambient_occlusion(AmbientOcclusion::within(4.0)),
            3 if camera.order == 1 => camera.with_pixel_size(2),
            2 => camera.with_fog(Fog::new(self.color(), 400.0).with_height(0.0, 20.0)),
            _ => camera,
        })
    }

    fn billboards(&mut self, scene: &Scene) -> Option<Billboards> {
        let mut set = Billboards::new([Blend::Alpha, Blend::Add, Blend::Replace][self.0.usize(..3)]);
        let quads =
            (0..self.0.u32(..12)).map(|_| Quad::new(self.point(30.0), 5.0, self.color()).with_frame(self.0.f32()));
        set.quads = quads.collect::<Vec<_>>().into();
        (set.texture, set.frames, set.mask) =
            (self.any(scene).filter(|_| self.0.bool()), UVec2::new(2, 1), self.mask());
        Some(set.with_softness(self.0.u32(..2) as f32))
    }

    fn decal(&mut self, scene: &Scene) -> Option<Decal> {
        let decal =
            Decal::on_surface(self.any(scene).filter(|_| self.0.bool()), self.point(30.0).with_z(0.0), Vec3::Z, 30.0);
        Some(
            decal
                .turned(self.0.f32())
                .with_color(self.color())
                .with_receivers(self.mask())
                .with_order(self.0.i32(0..2)),
        )
    }

    fn outline(&mut self, scene: &Scene) -> Option<Outline> {
        let mut outline = Outline::around(self.some(scene), self.color(), 3.0 * self.0.f32()).with_mask(self.mask());
        outline.shows_through = self.0.bool();
        Some(outline)
    }

    fn lines(&mut self, _: &Scene) -> Option<Lines> {
        let points = Vec::from_iter((0..self.0.u32(2..4)).map(|_| self.point(30.0)));
        Some(Lines::new(3.0 * self.0.f32()).path(points, self.color()).with_mask(self.mask()))
    }

    fn sprite(&mut self, scene: &Scene) -> Option<Sprite> {
        let mut sprite = Sprite::solid(self.color(), Vec2::splat(6.0)).with_layer(self.0.i32(0..3) as f32);
        (sprite.texture, sprite.mask) = (self.any(scene).filter(|_| self.0.u32(..4) > 0), self.mask());
        if self.0.u32(..4) == 0 {
            let blend = [Blend::Alpha, Blend::Premultiplied, Blend::Add, Blend::Multiply][self.0.usize(..4)];
            (sprite.blend, sprite.style, sprite.is_hud) = (blend, self.any(scene), self.0.bool());
        }
        Some(sprite)
    }

    fn sprite_style(&mut self, _: &Scene) -> Option<SpriteStyle> {
        let mut style = SpriteStyle::default().with_borders([self.0.u8(..2).into(); 4]);
        (style.is_tiled, style.clip) = (self.0.bool(), self.0.bool().then_some(Rect::new(8.0, 8.0, 40.0, 40.0)));
        Some(style)
    }
}
