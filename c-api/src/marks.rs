//! Decals, outlines and lines

use framewright::{Color, Decal, Lines, Outline, glam::Affine3};

use crate::{
    boundary::{Array, Id, In, Mirror, Out, Raw},
    handle::{fw_decal, fw_instance, fw_lines, fw_outline, fw_scene, fw_texture},
    math::{fw_color, fw_mat4, fw_rect, fw_vec3},
    status::fw_status,
};

/// Paints the opaque and masked surfaces in a box. The paint is then lit as the surface is.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_decal_desc {
    pub struct_size: usize,
    /// What it shows. Zeroed, it is plain white.
    pub texture: fw_texture,
    /// Places a cube from -0.5 to 0.5. The picture lies in its XY plane, and shows on surfaces that face its +Z.
    pub world_from_decal: fw_mat4,
    /// The part of the texture that it shows, in texels. With the default width, `FW_UNSET`, it is all of it.
    pub region: fw_rect,
    /// Multiplies the texture and its alpha.
    pub color: fw_color,
    /// The layers of the instances that it paints. All by default.
    pub receivers: u32,
    /// Which cameras see it.
    pub mask: u32,
    /// Those with a higher order lie on top.
    pub order: i32,
}

mirror!(
    fw_decal_desc = Decal [texture, world_from_decal, region, color, receivers, mask, order],
    |_| { struct_size: size_of::<Self>() },
    |_| Decal::new(None, Affine3::IDENTITY)
);
descriptor!(fw_decal_desc = Self::of(&Decal::new(None, Affine3::IDENTITY)));

/// The `world_from_decal` for a square with sides of `metres` at a point of a surface, such as a pick's.
#[unsafe(no_mangle)]
pub extern "C" fn fw_mat4_on_surface(position: fw_vec3, normal: fw_vec3, metres: f32) -> fw_mat4 {
    Decal::on_surface(None, position.into(), normal.into(), metres).world_from_decal.into()
}

/// Adds a decal.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_decal(scene: fw_scene, desc: In<fw_decal_desc>, decal: Out<fw_decal>) -> fw_status {
    scene.edit(|scene| decal.put_from(|| Ok(scene.add_decal(desc.read()?)?)))
}

/// Replaces a decal's description.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_decal(scene: fw_scene, decal: fw_decal, desc: In<fw_decal_desc>) -> fw_status {
    scene.edit(|scene| Ok(scene.set(decal.read()?, desc.read::<Decal>()?)?))
}

/// Describes a decal.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_get_decal(scene: fw_scene, decal: fw_decal, desc: Out<fw_decal_desc>) -> fw_status {
    scene.edit(|scene| desc.fill(|| Ok(Mirror::of(scene.get(decal.handle()?)?))))
}

/// A band around some instances, as they are posed. It is drawn over the finished picture, in exactly its colour.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_outline_desc {
    pub struct_size: usize,
    /// What it surrounds, as one shape.
    pub instances: Array<fw_instance>,
    /// How many of those there are.
    pub instance_count: usize,
    /// White by default.
    pub color: fw_color,
    /// In pixels, up to 250. 2 by default.
    pub width: f32,
    /// Which cameras see it.
    pub mask: u32,
    /// Whether it also surrounds the parts that other things hide.
    pub shows_through: Raw<bool>,
}

mirror!(
    fw_outline_desc = Outline [color, width, mask, shows_through],
    |_| { struct_size: size_of::<Self>(), instances: Array::NULL, instance_count: 0 },
    |desc| Outline::around(desc.instances.collect("instances", desc.instance_count, Id::handle)?, Color::WHITE, 0.0)
);
descriptor!(fw_outline_desc = Self::of(&Outline::around([], Color::WHITE, 2.0)));

/// Adds an outline.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_outline(
    scene: fw_scene,
    desc: In<fw_outline_desc>,
    outline: Out<fw_outline>,
) -> fw_status {
    scene.edit(|scene| outline.put_from(|| Ok(scene.add_outline(desc.read()?)?)))
}

/// Replaces an outline's description.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_outline(scene: fw_scene, outline: fw_outline, desc: In<fw_outline_desc>) -> fw_status {
    scene.edit(|scene| Ok(scene.set(outline.read()?, desc.read::<Outline>()?)?))
}

/// A straight line with round ends.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_segment {
    /// Where it starts.
    pub from: fw_vec3,
    /// Where it ends.
    pub to: fw_vec3,
    /// Its colour.
    pub color: fw_color,
}

/// Smooth lines of one width. They are drawn over the finished picture, in exactly their colours.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_lines_desc {
    pub struct_size: usize,
    /// Later ones lie over earlier ones.
    pub segments: Array<fw_segment>,
    /// How many of those there are.
    pub segment_count: usize,
    /// The bytes from one to the next. Zero is for packed ones.
    pub segment_stride: usize,
    /// Places the segments.
    pub world_from_local: fw_mat4,
    /// In pixels, up to 1,000. 1 by default.
    pub width: f32,
    /// Which cameras see them.
    pub mask: u32,
    /// Whether they show through meshes.
    pub shows_through: Raw<bool>,
}

mirror!(
    fw_lines_desc = Lines [world_from_local, width, mask, shows_through],
    |_| { struct_size: size_of::<Self>(), segments: Array::NULL, segment_count: 0, segment_stride: 0 },
    |desc| desc
        .segments
        .strided("segments", desc.segment_count, desc.segment_stride)?
        .fold(Lines::new(1.0), |lines, it| lines.line(it.from.into(), it.to.into(), it.color.into()))
);
descriptor!(fw_lines_desc = Self::of(&Lines::new(1.0)));

/// Adds lines that stay until they are removed, and are only uploaded when they change.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_lines(scene: fw_scene, desc: In<fw_lines_desc>, lines: Out<fw_lines>) -> fw_status {
    scene.edit(|scene| lines.put_from(|| Ok(scene.add_lines(desc.read()?)?)))
}

/// Replaces a set of lines.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_lines(scene: fw_scene, lines: fw_lines, desc: In<fw_lines_desc>) -> fw_status {
    scene.edit(|scene| Ok(scene.set(lines.read()?, desc.read::<Lines>()?)?))
}

/// Draws lines in the next frame only.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_draw_lines(scene: fw_scene, desc: In<fw_lines_desc>) -> fw_status {
    scene.edit(|scene| Ok(scene.draw_lines(&desc.read()?)?))
}

/// Draws a line a pixel wide in the next frame only. Meshes in front hide it.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_draw_line(scene: fw_scene, from: fw_vec3, to: fw_vec3, color: fw_color) -> fw_status {
    scene.edit(|scene| Ok(scene.draw_line(from.into(), to.into(), color.into())?))
}
