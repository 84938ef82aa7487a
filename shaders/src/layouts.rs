//! The structs that the CPU writes and shaders read. Their members are described in the WGSL.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, UVec2, UVec3, Vec2, Vec3, Vec4};

/// Declares each struct, and for the tests a table of its WGSL name, size and member offsets.
macro_rules! mirror {
    ($($name:ident = $wgsl:literal { $($member:ident: $ty:ty,)* $(..$padding:literal)? })*) => {
        $(
            #[doc = concat!("`struct ", $wgsl, "` in the WGSL.")]
            #[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
            #[repr(C)]
            #[allow(missing_docs)]
            pub struct $name {
                $(pub $member: $ty,)*
                $(pub padding: [u32; $padding],)?
            }
        )*

        #[cfg(test)]
        pub(crate) const MIRRORS: &[(&str, usize, &[(&str, usize)])] =
            &[$(($wgsl, size_of::<$name>(), &[$((stringify!($member), std::mem::offset_of!($name, $member))),*])),*];
    };
}

mirror! {
    GpuEye = "Eye" {
        clip_from_world: Mat4,
        clip_from_anchor: Mat4,
        place: Vec4,
        position: Vec3,
        ..1
    }
    GpuGeneralDraw = "Fw_GeneralDraw" {
        choices: [u32; 4],
        places: [u32; 4],
        starts: [u32; 12],
        stride: u32,
        ..3
    }
    GpuView = "View" {
        eyes: [GpuEye; 2],
        forward: Vec3,
        is_orthographic: u32,
        sky_center: Vec3,
        exposure: f32,
        sky_right: Vec3,
        mask: u32,
        sky_up: Vec3,
        environment_top_level: f32,
        background: Vec4,
        clip_from_sprites: Vec4,
        sprite_offset: Vec2,
        viewport_size: Vec2,
        to_sun: Vec3,
        shadow_uv_per_texel: f32,
        sun_color: Vec3,
        shoulder: f32,
        environment_rotation: Vec2,
        environment_scale: f32,
        occlusion_strength: f32,
        grid_right: Vec3,
        pick_tag: u32,
        grid_up: Vec3,
        local_brightness: f32,
        lights: GpuClusters,
        decals: GpuClusters,
        cascades: GpuCascades,
        shadow_from_anchor: [[Vec4; 3]; 4],
        anchor: Vec3,
        occlusion_radius: f32,
        fixed_anchor: Vec3,
        fog_density: f32,
        fog_color: Vec4,
        fog_start: f32,
        fog_height: f32,
        fog_thinning: f32,
        sun_receivers: u32,
        table_texel: Vec2,
        fog_shade: f32,
        bounce_scale: f32,
        fog_glow: Vec4,
        discs: [GpuDisc; 2],
        probe_grids: [Vec4; 5],
        room: [Vec4; 2],
        reflection_center: Vec3,
        ..1
    }
    GpuClusters = "Fw_Clusters" {
        origin: Vec3,
        summary_words: u32,
        scale: Vec3,
        slab_words: u32,
        first_row: u32,
        first_slab: u32,
        first_receivers: u32,
        count: u32,
    }
    GpuLineView = "LineView" {
        crop: Vec4,
        size: Vec2,
        depth_step: Vec2,
    }
    GpuBand = "Band" {
        color: Vec4,
        crop: Vec4,
        depth_step: Vec2,
        width: f32,
        shows_through: u32,
    }
    GpuDisc = "Fw_Disc" {
        direction: Vec3,
        radius: f32,
        radiance: Vec3,
        ..1
    }
    GpuFade = "Fade" {
        weight: Vec4,
        plain_sky: f32,
        is_target: f32,
        first_faded_row: f32,
        ..1
    }
    GpuCascades = "Fw_Cascades" {
        to_light: Vec3,
        count: f32,
        first_layer: f32,
        side: f32,
        end: f32,
        fade: f32,
        ends: Vec4,
        fades: Vec4,
        texels: Vec4,
    }
    GpuSight = "Sight" {
        view_from_clip: Mat4,
        pixels_per_radius: f32,
        perspective: f32,
        ..2
    }
    GpuDepthPart = "DepthPart" {
        origin: Vec2,
        size: Vec2,
        clip_from_depth: Vec4,
    }
    GpuDetails = "Fw_Details" {
        remainder: Vec3,
        pose: u32,
        absorbed: UVec3,
        layers: u32,
        values: Vec4,
    }
    GpuLight = "PunctualLight" {
        place: Vec4,
        color: Vec4,
        cone: Vec4,
    }
    GpuFace = "Face" {
        index: u32,
        roughness: f32,
        samples: u32,
        side: f32,
        stretch: f32,
    }
    GpuUvMap = "UvMap" {
        u: Vec4,
        v: Vec4,
    }
    GpuMaterial = "Material" {
        base_color: Vec4,
        emissive: Vec3,
        alpha_cutoff: f32,
        metallic: f32,
        roughness: f32,
        normal_scale: f32,
        occlusion_strength: f32,
        layers: GpuLayerFactors,
    }
    GpuLayerFactors = "Fw_LayerFactors" {
        f0: Vec3,
        specular: f32,
        sheen_color: Vec3,
        sheen_roughness: f32,
        absorption: Vec3,
        transmission: f32,
        thickness: f32,
        inverse_ior: f32,
        blur: f32,
        glossiness: f32,
        clearcoat: f32,
        clearcoat_roughness: f32,
        clearcoat_normal_scale: f32,
        iridescence: f32,
        film_nm: Vec2,
        film_ior: f32,
        anisotropy: f32,
        grain: Vec2,
        lightmap: f32,
        ..1
    }
    GpuQuadRun = "QuadRun" {
        origin: Vec3,
        softness: f32,
        frames: Vec2,
        first: u32,
        end: u32,
        per_instance: u32,
        is_sorted: u32,
        is_upright: u32,
        has_texture: u32,
        layers: u32,
        ..3
    }
    GpuSkinJob = "SkinJob" {
        start: u32,
        end: u32,
        pose: u32,
        first_vertex: u32,
        first_row: u32,
        rows_per_vertex: u32,
        stride: u32,
        normal: u32,
        tangent: u32,
        joints: u32,
        more_joints: u32,
        morphs: u32,
    }
    GpuCull = "Cull" {
        planes: [Vec4; 6],
        clip_from_world: Mat4,
        viewer: Vec3,
        half_height: f32,
        forward: Vec3,
        half_height_per_metre: f32,
        origin: UVec2,
        size: UVec2,
        cluster_count: u32,
        thread_count: u32,
        position_count: u32,
        last_instance: u32,
        mask: u32,
        is_shadow: u32,
        step: u32,
        first_mask: u32,
        first_texel: u32,
        screens_per_area: f32,
        triangles_per_screen: f32,
        members_per_thread: u32,
    }
    GpuCluster = "Cluster" {
        first_slot: u32,
        members: u32,
        draw: u32,
    }
    GpuDraw = "Draw" {
        center: Vec3,
        index_count: u32,
        half_extents: Vec3,
        first_index: u32,
        position: u32,
        mask: u32,
        flags: u32,
        triangles: u32,
        coarser: u32,
        coarser_below: f32,
        draw_distance: f32,
        pose_margin: f32,
    }
    GpuSprite = "Fw_Sprite" {
        region: Vec4,
        edges: Vec4,
        tint: Vec4,
        rotation: Vec2,
        texture: u32,
        style: u32,
    }
    GpuSpriteTexture = "Fw_SpriteTexture" {
        size: u32,
        origin: u32,
        sampling: u32,
    }
    GpuSpriteStyle = "Fw_SpriteStyle" {
        clip: Vec4,
        borders: Vec4,
        texel_size: f32,
        is_tiled: u32,
        is_clipped: u32,
        ..1
    }
    GpuSpriteRun = "Fw_SpriteRun" {
        first: u32,
        end: u32,
        per_instance: u32,
    }
}

impl GpuLight {
    /// A kind of light, for the W of its colour.
    pub const DIRECTIONAL: f32 = 0.0;
    /// Another.
    pub const POINT: f32 = 1.0;
    /// The first that has a cone.
    pub const SPOT: f32 = 2.0;
    /// The first that has shadows. Twice the row of its first map is added to this, and one more if it has six.
    pub const SHADOWED: f32 = 3.0;
    /// How near to a light its shadow maps begin, in metres.
    pub const SHADOW_NEAR: f32 = 0.05;
}

/// How many columns a view's light clusters have, and as many rows and slices.
pub const LIGHT_GRID_SIDE: u32 = 128;
/// Where the cull shader's `tally` holds its [`GpuTotals`].
pub const TOTAL: u32 = 1016;
/// Where the per-block counts start in the cull shader's `tally`.
pub const FIRST_BLOCK: u32 = 1024;
/// The pixels along each side of a texel in the depth pyramid's first level.
pub const PYRAMID_TILE: u32 = 4;
/// The cull shader keeps all that is in the frustum.
pub const CULL_ALL: u32 = 0;
/// It keeps the occluders among that.
pub const CULL_EARLY: u32 = 1;
/// It keeps all that their depth does not hide.
pub const CULL_LATE: u32 = 2;
/// A flag of a [`GpuDraw`] that shadow views make.
pub const CASTS_SHADOW: u32 = 1;
/// A flag of one that may be made in a pre-pass.
pub const CAN_OCCLUDE: u32 = 2;
/// A flag of one that is out of sight when its bounds are.
pub const CAN_BE_HIDDEN: u32 = 4;
/// What a whole screen counts as in [`GpuTotals`].
pub const COVER_UNIT: f32 = 65536.0;

/// What survived the cull shader in one view.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct GpuTotals {
    /// Zero if no shader ran.
    pub instances_plus_one: u32,
    /// The lower 32 bits of the number of triangles.
    pub triangles_low: u32,
    /// The upper 32 bits of the number of triangles.
    pub triangles_high: u32,
    /// How much of the screen the bounds of all that is in the frustum cover, hidden or not.
    pub cover: u32,
    /// How much of the screen the bounds of the frustum's occluders cover.
    pub occluder_cover: u32,
    /// Hidden or not.
    pub triangles_in_frustum: u32,
    /// Hidden or not.
    pub instances_in_frustum: u32,
}
