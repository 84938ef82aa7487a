//! The descriptions of a scene's objects, as a file stores them: fields in the order listed here.

use std::num::NonZeroU32;

use framewright_protocol as live;
use glam::{Vec2, Vec3};
use serde::{Deserialize, Serialize};

use super::{
    lists::{List, Packed},
    mirror::{Handle, Mirror, mirror_enums, mirror_structs},
    version::Since,
};
use crate::capture::CaptureError;

mirror_structs! {
    Color { r: f32, g: f32, b: f32, a: f32, } = live::Color::WHITE;
    Rect { origin: [f32; 2], size: [f32; 2], } = live::Rect::default();

    Mesh<'a> {
        topology: Topology,
        #[serde(borrow)]
        indices: Packed<'a, 4>,
        positions: Packed<'a, 12>,
        normals: Packed<'a, 12>,
        tangents: Packed<'a, 16>,
        uvs: Packed<'a, 8>,
        second_uvs: Packed<'a, 8>,
        colors: Packed<'a, 16>,
        joints: Packed<'a, 8>,
        joint_weights: Packed<'a, 16>,
        morph_targets: List<MorphTarget<'a>, 65_536>,
    } since 2 {
        levels: List<DetailLevel, { live::Mesh::MAX_LEVELS }>,
        more_joints: Packed<'a, 8>,
        more_joint_weights: Packed<'a, 16>,
        values: Packed<'a, 16>,
    } = live::Mesh::default();

    DetailLevel { first_index: u32, below: f32, } = live::DetailLevel::new(0, 0.0);

    MorphTarget<'a> {
        #[serde(borrow)]
        positions: Packed<'a, 12>,
        normals: Packed<'a, 12>,
        tangents: Packed<'a, 12>,
    } since 2 {
        uvs: Packed<'a, 8>,
        second_uvs: Packed<'a, 8>,
        colors: Packed<'a, 16>,
    } = live::MorphTarget::default();

    Texture<'a> {
        size: [u32; 2],
        #[serde(borrow)]
        texels: Texels<'a>,
        sampler: Sampler,
    } since 2 {
        format: TexelFormat,
        levels: u32,
    } since 3 {
        is_urgent: bool,
    } = live::Texture::render_target(1, 1);

    Sampler {
        magnify: Filter,
        minify: Filter,
        mipmaps: Option<Filter>,
        wrap_u: Wrap,
        wrap_v: Wrap,
    } since 2 {
        anisotropy: u32,
    } since 3 {
        is_distance_field: bool,
    } = live::Sampler::SMOOTH.with_anisotropy(1);

    // A path would name a file on another machine, and a replay must never read one that a capture names.
    Shader<'a> { name: &'a str, source: &'a str, } without file = live::Shader::new("", "");

    Material<'a> {
        #[serde(borrow)]
        shading: Shading<'a>,
        alpha_mode: AlphaMode,
        double_sided: bool,
        base_color: Color,
        base_color_texture: Option<TextureRef>,
        metallic: f32,
        roughness: f32,
        metallic_roughness_texture: Option<TextureRef>,
        normal_texture: Option<TextureRef>,
        normal_scale: f32,
        occlusion_texture: Option<TextureRef>,
        occlusion_strength: f32,
        emissive: Color,
        emissive_texture: Option<TextureRef>,
    } since 2 {
        ior: f32,
        transmission: Option<Box<Transmission>>,
        specular: Option<Box<Specular>>,
        specular_glossiness: Option<Box<SpecularGlossiness>>,
        clearcoat: Option<Box<Clearcoat>>,
        sheen: Option<Box<Sheen>>,
        iridescence: Option<Box<Iridescence>>,
        anisotropy: Option<Box<Anisotropy>>,
        lightmap: Option<TextureRef>,
        lightmap_intensity: f32,
        ignores_fog: bool,
    } since 3 { sort_offset: f32, } = live::Material::default();

    Transmission {
        factor: f32,
        texture: Option<TextureRef>,
        thickness: f32,
        thickness_texture: Option<TextureRef>,
        attenuation_color: Color,
        attenuation_distance: f32,
    } = live::Transmission::new(0.0);

    Specular {
        factor: f32,
        texture: Option<TextureRef>,
        color: Color,
        color_texture: Option<TextureRef>,
    } = live::Specular::new(0.0, live::Color::WHITE);

    SpecularGlossiness {
        specular: Color,
        glossiness: f32,
        texture: Option<TextureRef>,
    } = live::SpecularGlossiness::new(live::Color::WHITE, 0.0);

    Clearcoat {
        factor: f32,
        texture: Option<TextureRef>,
        roughness: f32,
        roughness_texture: Option<TextureRef>,
        normal_texture: Option<TextureRef>,
        normal_scale: f32,
    } = live::Clearcoat::new(0.0, 0.0);

    Sheen {
        color: Color,
        color_texture: Option<TextureRef>,
        roughness: f32,
        roughness_texture: Option<TextureRef>,
    } = live::Sheen::new(live::Color::WHITE, 0.0);

    Iridescence {
        factor: f32,
        texture: Option<TextureRef>,
        ior: f32,
        min_thickness_nm: f32,
        max_thickness_nm: f32,
        thickness_texture: Option<TextureRef>,
    } = live::Iridescence::new(0.0, 0.0);

    Anisotropy { strength: f32, rotation: f32, texture: Option<TextureRef>, } = live::Anisotropy::new(0.0, 0.0);

    TextureRef { texture: Handle, uv_set: UvSet, transform: [f32; 6], } = live::TextureRef::from(blank_handle());

    CustomShading<'a> {
        shader: Handle,
        #[serde(borrow)]
        parameters: List<(&'a str, Value), 1024>,
        textures: List<(&'a str, Handle), 1024>,
        blend: Option<Blend>,
        cull: Option<Cull>,
        depth_test: DepthTest,
        depth_write: Option<bool>,
        depth_bias: i32,
        depth_bias_slope: f32,
        topology: Option<Topology>,
        displacement: f32,
    } since 2 {
        reads_depth: bool,
        reads_color: bool,
        texture_arrays: List<(&'a str, List<Handle, { live::CustomShading::MAX_LAYERS }>), 1024>,
    } = live::CustomShading::new(blank_handle());

    Instance {
        mesh: Handle,
        material: Handle,
        mask: u32,
        casts_shadow: bool,
    } since 2 {
        draw_distance: f32,
    } = live::Instance::new(blank_handle(), blank_handle());

    Light {
        kind: LightKind,
        color: Color,
        intensity: f32,
        position: [f32; 3],
        direction: [f32; 3],
        range: Option<f32>,
        shadows: Option<Shadows>,
    } since 3 { mask: u32, receivers: u32, } = live::Light::point(Vec3::ZERO, 0.0);

    BouncedLight { spacing: f32, } = live::BouncedLight::default();

    Shadows { distance: f32, cascades: u32, resolution: u32, } = live::Shadows::within(0.0);

    Camera {
        world_from_view: [f32; 12],
        projection: Projection,
        background: Background,
        exposure: f32,
        viewport: Viewport,
        order: i32,
        mask: u32,
        target: Option<Handle>,
        eye_separation: Option<f32>,
        viewport_from_sprites: [f32; 6],
    } since 2 {
        ambient_occlusion: Option<AmbientOcclusion>,
        viewport_from_hud: [f32; 6],
        pixel_size: u32,
        fog: Option<Fog>,
    } since 3 {
        window: u32,
        auto_exposure: Option<AutoExposure>,
        shows_shadows: bool,
        shows_lamps: bool,
        shows_bounced_light: bool,
        debug_view: Option<DebugView>,
    } = live::Camera::orthographic(0.0);

    AutoExposure { compensation: f32, min_ev100: f32, max_ev100: f32, half_life: f32, } = live::AutoExposure::default();

    AmbientOcclusion { radius: f32, strength: f32, } = live::AmbientOcclusion::within(0.0);

    Fog {
        color: Color,
        visibility: f32,
        start: f32,
        height: f32,
        half_height: f32,
    } = live::Fog::new(live::Color::WHITE, 0.0);

    Sprite {
        texture: Option<Handle>,
        region: Option<Rect>,
        size: Option<[f32; 2]>,
        tint: Color,
        flip_x: bool,
        flip_y: bool,
        anchor: [f32; 2],
        rotation: f32,
        layer: f32,
        mask: u32,
    } since 2 {
        blend: Blend,
        style: Option<Handle>,
        is_hud: bool,
    } = live::Sprite::solid(live::Color::WHITE, Vec2::ZERO);

    SpriteStyle {
        borders: [f32; 4],
        is_tiled: bool,
        texel_size: f32,
        clip: Option<Rect>,
        material: Option<Handle>,
    } = live::SpriteStyle::default();

    Billboards<'a> {
        #[serde(borrow)]
        quads: Packed<'a, 44>,
        origin: [f32; 3],
        texture: Option<Handle>,
        frames: [u32; 2],
        blend: Blend,
        softness: f32,
        is_upright: bool,
        mask: u32,
    } since 3 { is_lit: bool, sort_offset: f32, } = live::Billboards::new(live::Blend::Alpha);

    Line {
        from: [f32; 3],
        to: [f32; 3],
        color: Color,
    } since 3 {
        width: f32,
        shows_through: bool,
        mask: u32,
    } = live::Line::new(Vec3::ZERO, Vec3::ZERO, live::Color::WHITE);

    Lines<'a> {
        #[serde(borrow)]
        segments: Packed<'a, 40>,
        world_from_local: [f32; 12],
        width: f32,
        shows_through: bool,
        mask: u32,
    } = live::Lines::new(1.0);

    Decal {
        world_from_decal: [f32; 12],
        texture: Option<Handle>,
        region: Option<Rect>,
        color: Color,
        receivers: u32,
        mask: u32,
        order: i32,
    } = live::Decal::new(None, glam::Affine3::IDENTITY);

    Outline {
        instances: List<Handle, { u32::MAX as usize }>,
        color: Color,
        width: f32,
        shows_through: bool,
        mask: u32,
    } = live::Outline::around([], live::Color::WHITE, 1.0);

    // The map is an item of its own, since it seldom changes.
    Environment {
        intensity: f32,
        rotation: f32,
    } since 3 { atmosphere: Option<Atmosphere>, } without map = live::Environment::DARK;

    Atmosphere { haze: f32, ground: Color, disc_radius: f32, } = live::Atmosphere::default();

    LatePose {
        camera: Handle,
        world_from_view: [f32; 12],
    } since 3 {
        ev100: Option<f32>,
    } = live::LatePose { camera: blank_handle(), world_from_view: glam::Affine3::IDENTITY, ev100: None };

    Output {
        size: [u32; 2],
        present_mode: PresentMode,
        frame_latency: u32,
        hidden: bool,
    } since 2 { scale_percent: Option<u32>, } = live::Output::default();

    WindowState { id: u32, size: [u32; 2], hidden: bool, read_back: bool, } = live::WindowState::default();
}

mirror_enums! {
    Topology { Triangles, TriangleStrip, Lines, LineStrip, Points }
    Texels<'a> { Srgb(#[serde(borrow)] bytes: Packed<'a, 1>), Linear(bytes: Packed<'a, 1>), Rendered }
    TexelFormat {
        R8, Rg8, Rgba8, R16Float, Rg16Float, Rgba16Float,
        Bc1, Bc2, Bc3, Bc4, Bc5, Bc6h, Bc7,
        Etc2Rgb, Etc2RgbA1, Etc2Rgba, EacR11, EacRg11,
        Astc { width: u32, height: u32 },
        Uastc, Etc1s, Etc1sAlpha,
    }
    Filter { Nearest, Linear }
    Wrap { Repeat, Mirror, Clamp }
    Shading<'a> { Lit, Unlit, Custom(#[serde(borrow)] custom: Box<CustomShading<'a>>) }
    AlphaMode { Opaque, Mask(cutoff: f32), Blend }
    UvSet { First, Second }
    Value {
        F32(value: f32),
        U32(value: u32),
        I32(value: i32),
        Vec2(value: [f32; 2]),
        Vec3(value: [f32; 3]),
        Vec4(value: [f32; 4]),
        Mat4(value: [f32; 16]),
    }
    Blend { Replace, Alpha, Premultiplied, Add, Multiply }
    Cull { None, Front, Back }
    DepthTest { Nearer, Farther, Equal, Always }
    LightKind { Directional, Point, Spot { inner_angle: f32, outer_angle: f32 } }
    Projection { Perspective { fov_y: f32, near: f32, far: f32 }, Orthographic { height: f32, near: f32, far: f32 } }
    Background { Color(color: Color), Sky, Keep }
    Viewport { Fraction(rect: Rect), Pixels(rect: Rect) }
    PresentMode { Vsync, AdaptiveVsync, Mailbox, Immediate }
    ObjectKind { Mesh, Texture, Shader, Material, Instance, Light, Camera, Sprite, SpriteStyle, Billboards, Decal, Outline, Lines }
    DebugView { Wireframe, Normals, Overdraw, Lights, LevelOfDetail }
}

// Files order their names by kind, so the library has the same kinds in the same order.
const _: () = live::for_each_kind!(|T, kind in ObjectKind| assert!(kind as u8 == <T as live::ObjectType>::KIND as u8));

/// Mirrored by hand, since the library's type does not list its fields when printed.
#[derive(Serialize, Deserialize)]
pub struct EnvironmentMap<'a> {
    size: [u32; 2],
    #[serde(borrow)]
    texels: Packed<'a, 12>,
}

impl<'a> Mirror<'a, live::EnvironmentMap> for EnvironmentMap<'a> {
    fn of(live: &'a live::EnvironmentMap) -> Result<Self, CaptureError> {
        const { assert!(size_of::<live::EnvironmentMap>() == size_of::<([u32; 2], Vec<Vec3>)>(), "a field is left out") };
        Ok(Self { size: live.size.to_array(), texels: Packed::new(&live.texels) })
    }

    fn live(self, _: live::SceneId) -> live::EnvironmentMap {
        live::EnvironmentMap::new(self.size[0], self.size[1], self.texels.values().collect())
    }
}

/// A handle that no scene has.
pub(super) fn blank_handle<T>() -> live::Handle<T> {
    live::Address { slot: 0, generation: NonZeroU32::MIN, scene: live::SceneId::default() }.handle()
}
