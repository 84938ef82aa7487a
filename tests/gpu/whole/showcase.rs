//! A scene with one object in each cell of a grid, and random edits of every kind for it.

use std::{ops::Range, sync::Arc};

use fastrand::Rng;
use framewright::{glam::*, *};

use super::LARGE;
use crate::support::rig::flat_camera;

/// The side of a cell in pixels. An object's shadow stays within its own.
pub const CELL: u32 = 32;
pub const GRID: UVec2 = UVec2::new(4, 3);
pub const CELLS: usize = (GRID.x * GRID.y) as usize;
const MESH_CELLS: Range<usize> = 0..7;
const SPRITE_CELLS: Range<usize> = 7..10;

enum Object {
    Instance(InstanceHandle),
    Sprite(SpriteHandle),
    Billboards(BillboardsHandle),
}

/// Two of these with one seed, given the same calls, hold the same.
pub struct Showcase {
    random: Rng,
    camera: CameraHandle,
    objects: Vec<Object>,
    lights: [Option<LightHandle>; 3],
    /// Whether edits bring large assets and new shaders.
    pub may_be_late: bool,
    /// Whether they remove what an object no longer uses.
    pub tidies_up: bool,
}

pub fn corner_of(cell: usize) -> UVec2 {
    UVec2::new(cell as u32 % GRID.x, cell as u32 / GRID.x) * CELL
}

impl Showcase {
    pub fn new(seed: u64, scene: &mut Scene, camera: CameraHandle) -> Result<Self, SceneError> {
        let lens = Camera::orthographic((GRID.y * CELL) as f32);
        scene.update(camera, |camera| camera.projection = lens.projection)?;
        let (wall, white) =
            (scene.add_mesh(Mesh::quad(200.0, 200.0))?, scene.add_material(Material::color(Color::GRAY))?);
        scene.spawn(wall, white, Transform::from_xyz(0.0, 0.0, -9.0))?;
        let (random, objects) = (Rng::with_seed(seed), Vec::new());
        let mut it = Self { random, camera, objects, lights: [None; 3], may_be_late: false, tidies_up: false };
        for cell in 0..CELLS {
            let object = if MESH_CELLS.contains(&cell) {
                let (mesh, material) = (scene.add_mesh(it.mesh())?, it.material(scene)?);
                let material = scene.add_material(material)?;
                Object::Instance(scene.spawn(mesh, material, it.transform(scene, cell))?)
            } else if SPRITE_CELLS.contains(&cell) {
                let sprite = it.sprite(scene)?;
                Object::Sprite(scene.add_sprite(sprite, (corner_of(cell) + CELL / 2).as_vec2())?)
            } else {
                let set = it.billboards(scene, cell)?;
                Object::Billboards(scene.add_billboards(set)?)
            };
            it.objects.push(object);
        }
        Ok(it)
    }

    /// Changes how one object looks. `way` chooses what of an instance is edited.
    pub fn edit(&mut self, scene: &mut Scene, cell: usize, way: u8) -> Result<(), SceneError> {
        let mut unused = Vec::new();
        match self.objects[cell] {
            Object::Instance(handle) => {
                let old = *scene.get(handle)?;
                unused.extend(framewright_protocol::textures_of(scene.get(old.material)?));
                match way % 4 {
                    0 => self.material(scene).and_then(|new| scene.set(old.material, new))?,
                    1 => scene.set(old.mesh, self.mesh())?,
                    2 if !self.may_be_late => {
                        scene.set_transform(handle, self.transform(scene, cell))?;
                        scene.set_instance_data(handle, InstanceData::tinted(self.color()))?;
                    }
                    _ => {
                        let (mesh, material) = (scene.add_mesh(self.mesh())?, self.material(scene)?);
                        let new = Instance::new(mesh, scene.add_material(material)?);
                        scene.set(handle, new)?;
                        if self.tidies_up {
                            scene.remove(old.mesh).and_then(|()| scene.remove(old.material))?;
                        }
                    }
                }
            }
            Object::Sprite(handle) => {
                let old = *scene.get(handle)?;
                unused.extend(old.texture);
                self.sprite(scene).and_then(|new| scene.set(handle, new))?;
                old.style.filter(|_| self.tidies_up).map(|style| scene.remove(style)).transpose()?;
            }
            Object::Billboards(handle) => {
                unused.extend(scene.get(handle)?.texture);
                self.billboards(scene, cell).and_then(|new| scene.set(handle, new))?;
            }
        }
        // One that is still in use is refused.
        unused.into_iter().filter(|_| self.tidies_up).for_each(|texture| _ = scene.remove(texture));
        Ok(())
    }

    /// Turns something on or off that reaches every object.
    pub fn edit_the_whole(&mut self, scene: &mut Scene) -> Result<(), SceneError> {
        let shadows = Shadows::within(130.0).with_resolution(256);
        let lights = [
            Light::directional(vec3(0.3, -0.3, -1.0), 1.5).with_shadows(shadows),
            Light::point(Vec3::Z * 400.0 - scene.origin().as_vec3(), 1e5)
                .with_color(Color::ORANGE)
                .with_shadows(shadows),
            Light::directional(vec3(-0.2, -0.1, -1.0), 0.5).with_shadows(shadows),
        ];
        match self.random.usize(..7) {
            index @ 0..3 => match self.lights[index].take() {
                Some(light) => scene.remove(light),
                None => scene.add_light(lights[index]).map(|light| self.lights[index] = Some(light)),
            },
            3 => scene.update(self.camera, |it| it.fog = it.fog.xor(Some(Fog::new(Color::BLUE, 700.0)))),
            4 => scene.update(self.camera, |it| {
                it.ambient_occlusion = it.ambient_occlusion.xor(Some(AmbientOcclusion::within(3.0)));
            }),
            5 => scene.update(self.camera, |it| {
                it.background =
                    if it.background == Background::Sky { flat_camera().background } else { Background::Sky };
            }),
            _ => scene.shift_origin(Vec3::X * 16.0),
        }
    }

    fn color(&mut self) -> Color {
        let [r, g, b] = [(); 3].map(|()| 0.2 + 0.8 * self.random.f32());
        Color::linear(r, g, b)
    }

    fn one_in(&mut self, times: u32) -> bool {
        self.random.u32(..times) == 0
    }

    fn center_of(scene: &Scene, cell: usize) -> Vec3 {
        let from_middle = (corner_of(cell) + CELL / 2).as_vec2() - (GRID * CELL).as_vec2() / 2.0;
        vec3(from_middle.x, -from_middle.y, 0.0) - scene.origin().as_vec3()
    }

    fn transform(&mut self, scene: &Scene, cell: usize) -> Transform {
        let turn = Quat::from_euler(EulerRot::XYZ, self.random.f32() - 0.5, self.random.f32() - 0.5, self.random.f32());
        let scale = vec3(if self.random.bool() { -1.0 } else { 1.0 }, 1.0, 1.0);
        Transform::from_translation(Self::center_of(scene, cell)).with_rotation(turn).with_scale(scale)
    }

    /// Four squares of colour, one of them clear.
    fn texture(&mut self, scene: &mut Scene) -> Result<TextureHandle, SceneError> {
        let side = if self.may_be_late && self.random.bool() { LARGE } else { 2 };
        let squares =
            [255, 255, 0, 255].map(|alpha| [self.random.u8(90..), self.random.u8(90..), self.random.u8(200..), alpha]);
        let texels =
            (0..side * side).flat_map(|at| squares[(at % side * 2 / side + at / side * 2 / side * 2) as usize]);
        scene.add_texture(Texture::srgb(side, side, Vec::from_iter(texels)).with_sampler(Sampler::PIXELATED))
    }

    fn mesh(&mut self) -> Mesh {
        let is_large = self.may_be_late && self.random.bool();
        let mut mesh = if is_large { Mesh::sphere(8.0) } else { Mesh::cube(8.0 + 2.0 * self.random.f32()) };
        let count = mesh.positions.len();
        match self.random.u8(..5) {
            0 => mesh.normals.clear(),
            1 => mesh.colors = (0..count).map(|_| Vec4::from(self.color()).into()).collect(),
            2 => mesh.second_uvs = mesh.uvs.iter().map(|uv| uv.yx()).collect(),
            _ => {}
        }
        mesh
    }

    fn shading(&mut self, scene: &mut Scene, wgsl: &str) -> Result<Material, SceneError> {
        let wgsl = wgsl.replace("GAIN", &format!("vec4f({:?}, 0.9, 0.6, 1.0)", self.random.f32()));
        Ok(Material::custom(CustomShading::new(scene.add_shader(Shader::new("edit.wgsl", wgsl))?)))
    }

    fn material(&mut self, scene: &mut Scene) -> Result<Material, SceneError> {
        let mut material = match self.random.u8(..8) {
            0 if self.may_be_late => {
                self.shading(scene, "fn shade(s: Surface) -> vec4f { return light(s, standard_material(s)) * GAIN; }")?
            }
            1 => Material::unlit(self.color()),
            2 => Material::color(self.color()).with_clearcoat(Clearcoat::new(1.0, 0.3)),
            3 if self.one_in(2) => {
                Material::color(self.color()).with_roughness(0.0).with_transmission(Transmission::new(0.8))
            }
            _ => Material::color(self.color()),
        };
        if self.random.bool() {
            material.base_color_texture = Some(self.texture(scene)?.into());
        }
        if self.one_in(4) {
            let mut glow = TextureRef::from(self.texture(scene)?);
            glow.uv_set = UvSet::Second;
            (material.emissive, material.emissive_texture) = (Color::linear(0.2, 0.1, 0.0), Some(glow));
            material.normal_texture = Some(self.texture(scene)?.into());
        }
        material.base_color.a = 0.7;
        let alpha_mode =
            [AlphaMode::Opaque, AlphaMode::Opaque, AlphaMode::Mask(0.5), AlphaMode::Blend][self.random.usize(..4)];
        Ok(material.with_alpha_mode(alpha_mode).with_double_sided(self.one_in(3)))
    }

    fn blend(&mut self) -> Blend {
        [Blend::Alpha, Blend::Add, Blend::Multiply, Blend::Replace][self.random.usize(..4)]
    }

    fn sprite(&mut self, scene: &mut Scene) -> Result<Sprite, SceneError> {
        let sprite = Sprite::new(self.texture(scene)?).with_size(Vec2::splat(16.0)).with_blend(self.blend());
        let style = match self.random.u8(..4) {
            0 if self.may_be_late => {
                let material = self.shading(scene, "fn shade(it: SpritePixel) -> vec4f { return it.color * GAIN; }")?;
                Some(SpriteStyle::default().with_material(scene.add_material(material)?))
            }
            1 => Some(SpriteStyle::default().with_borders([1.0; 4])),
            _ => None,
        };
        let mut sprite = if self.one_in(3) { sprite.in_hud() } else { sprite };
        sprite.style = style.map(|style| scene.add_sprite_style(style)).transpose()?;
        Ok(sprite)
    }

    fn billboards(&mut self, scene: &mut Scene, cell: usize) -> Result<Billboards, SceneError> {
        let mut set = Billboards::new(self.blend()).with_softness(if self.random.bool() { 20.0 } else { 0.0 });
        if !self.one_in(3) {
            set = set.with_texture(self.texture(scene)?, [self.random.u32(1..=2), 1]);
        }
        set.quads = Arc::new(vec![Quad::new(Self::center_of(scene, cell), 16.0, self.color())]);
        Ok(set)
    }
}
