//! Particles

use framewright::{
    Billboards, Blend, Color, Quad,
    glam::{UVec2, Vec2, Vec3},
};

use crate::{
    boundary::{In, Mirror, Out, Raw},
    handle::{fw_billboards, fw_scene, fw_texture},
    input::fw_stream,
    math::{fw_color, fw_vec2, fw_vec3},
    shader::fw_blend,
    status::fw_status,
};

/// The look that a set of quads which face the camera share.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_billboards_desc {
    pub struct_size: usize,
    /// What each shows. Zeroed, it is plain white.
    pub texture: fw_texture,
    /// How many columns of frames the texture has.
    pub frame_columns: u32,
    /// How many rows of frames the texture has.
    pub frame_rows: u32,
    /// The point of the world that their positions count from.
    pub origin: fw_vec3,
    /// By their alpha at first. With `FW_BLEND_REPLACE` they are solid where that is a half or more.
    pub blend: Raw<fw_blend>,
    /// Blended ones fade out over this many metres before a solid surface.
    pub softness: f32,
    /// They take their turn among blended things as if they were this many metres nearer to the camera.
    pub sort_offset: f32,
    /// Which cameras see them.
    pub mask: u32,
    /// Whether they turn only about the world's Y, as a tree should.
    pub is_upright: Raw<bool>,
    /// Whether the light around them multiplies their colour, as for smoke or dust.
    pub is_lit: Raw<bool>,
}

mirror!(
    fw_billboards_desc = Billboards [texture, origin, blend, softness, sort_offset, mask, is_upright, is_lit],
    |set| { struct_size: size_of::<Self>(), frame_columns: set.frames.x, frame_rows: set.frames.y },
    |desc| {
        let mut set = Billboards::new(Blend::Alpha);
        set.frames = UVec2::new(desc.frame_columns, desc.frame_rows);
        set
    }
);
descriptor!(fw_billboards_desc = Self::of(&Billboards::new(Blend::Alpha)));

/// A set's quads, read straight from your own particles. Every stream but the positions may be null.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_quads_desc {
    pub struct_size: usize,
    /// How many elements each stream has.
    pub count: usize,
    /// 3 floats: the centre.
    pub positions: fw_stream,
    /// 1 float, which multiplies `size`.
    pub scales: fw_stream,
    /// 2 floats: the width and height, in place of `size`.
    pub sizes: fw_stream,
    /// 1 float: clockwise, in radians.
    pub rotations: fw_stream,
    /// 1 float: which of the texture's frames it shows, row by row. A fraction fades into the next.
    pub frames: fw_stream,
    /// An `fw_color`, in place of `color`.
    pub colors: fw_stream,
    /// The width and height of each, a metre by default.
    pub size: fw_vec2,
    /// Multiplies the texture. It is white by default, and can pass 1, for bloom.
    pub color: fw_color,
}

descriptor!(
    fw_quads_desc = Self {
        struct_size: size_of::<Self>(),
        count: 0,
        positions: fw_stream::NONE,
        scales: fw_stream::NONE,
        sizes: fw_stream::NONE,
        rotations: fw_stream::NONE,
        frames: fw_stream::NONE,
        colors: fw_stream::NONE,
        size: Vec2::ONE.into(),
        color: Color::WHITE.into(),
    }
);

/// Adds a set of billboards, with no quads yet.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_billboards(
    scene: fw_scene,
    desc: In<fw_billboards_desc>,
    billboards: Out<fw_billboards>,
) -> fw_status {
    scene.edit(|scene| billboards.put_from(|| Ok(scene.add_billboards(desc.read()?)?)))
}

/// Replaces a set's look. Its quads stay.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_billboards(
    scene: fw_scene,
    billboards: fw_billboards,
    desc: In<fw_billboards_desc>,
) -> fw_status {
    scene.edit(|scene| {
        let look: Billboards = desc.read()?;
        Ok(scene.update(billboards.handle()?, |set| set.quads = std::mem::replace(set, look).quads)?)
    })
}

/// Replaces all of a set's quads. Called in every frame, it soon allocates nothing.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_quads(
    scene: fw_scene,
    billboards: fw_billboards,
    quads: In<fw_quads_desc>,
) -> fw_status {
    scene.edit(|scene| {
        let desc = quads.get()?;
        let positions = desc.positions.data.cast::<Vec3>().strided("positions", desc.count, desc.positions.stride)?;
        let mut scales = desc.scales.optional::<f32>("scales", desc.count)?;
        let mut sizes = desc.sizes.optional::<Vec2>("sizes", desc.count)?;
        let mut rotations = desc.rotations.optional("rotations", desc.count)?;
        let mut frames = desc.frames.optional("frames", desc.count)?;
        let mut colors = desc.colors.optional("colors", desc.count)?;
        let quads = positions.map(|position| {
            let mut quad = Quad::new(position, 1.0, colors.next().unwrap_or(desc.color.into()));
            quad.size = sizes.next().unwrap_or(desc.size.into()) * scales.next().unwrap_or(1.0);
            quad.with_rotation(rotations.next().unwrap_or(0.0)).with_frame(frames.next().unwrap_or(0.0))
        });
        Ok(scene.set_quads(billboards.handle()?, quads)?)
    })
}
