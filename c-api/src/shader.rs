//! Materials in WGSL

use bytemuck::{CheckedBitPattern, NoUninit};
use framewright::{Blend, Cull, CustomShading, DepthTest, Shader};

use crate::{
    boundary::{Array, Id, Mirror, Out, Raw, Result, Str},
    handle::{fw_material, fw_scene, fw_shader, fw_texture},
    input::fw_value,
    status::fw_status,
};

/// How a fragment meets what is already drawn.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_blend {
    /// The new colour replaces the old.
    Replace,
    /// The new colour covers the old in proportion to its alpha.
    Alpha,
    /// Like alpha blending, for a colour that has already been multiplied by its alpha.
    Premultiplied,
    /// Its colour, times its alpha, is added.
    Add,
    /// Its colour is multiplied in.
    Multiply,
}

choices!(fw_blend = Blend [Replace, Alpha, Premultiplied, Add, Multiply]);

/// Which faces are left out.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_cull {
    /// As the material's `double_sided` says.
    Auto,
    /// Neither.
    None,
    /// Those that face the camera.
    Front,
    /// Those that face away.
    Back,
}

choices!(fw_cull = Cull [None, Front, Back] or Auto);

/// Which fragments pass, by their depth against what is already drawn.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_depth_test {
    /// Those that are nearer, or as near.
    Nearer,
    /// Those that are hidden.
    Farther,
    /// Those at the same depth.
    Equal,
    /// All.
    Always,
}

choices!(fw_depth_test = DepthTest [Nearer, Farther, Equal, Always]);

/// Whether fragments write their depth.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_depth_write {
    /// They do unless they are blended.
    Auto,
    /// They do not.
    Off,
    /// They do.
    On,
}

/// A value that a shader reads as `params.NAME`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_parameter {
    /// A WGSL identifier.
    pub name: Str,
    /// Its type, and its first value.
    pub value: fw_value,
}

/// A texture that a shader samples as `NAME`, with `NAME_sampler`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_named_texture {
    /// A WGSL identifier.
    pub name: Str,
    /// The texture.
    pub texture: fw_texture,
}

/// Textures that a shader samples as a `texture_2d_array` called `NAME`, with the size and sampler of the first.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_texture_array {
    /// A WGSL identifier.
    pub name: Str,
    /// The layers, in order.
    pub layers: Array<fw_texture>,
    /// Up to 256.
    pub layer_count: usize,
}

/// A shader, with the values that it reads and the state that it is drawn with. Their declarations are written for you.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_custom_shading_desc {
    pub struct_size: usize,
    /// The WGSL.
    pub shader: fw_shader,
    /// What it reads as `params`.
    pub parameters: Array<fw_parameter>,
    /// Up to 128.
    pub parameter_count: usize,
    /// What it samples besides the material's own textures.
    pub textures: Array<fw_named_texture>,
    /// Up to 6, together with the arrays.
    pub texture_count: usize,
    /// The arrays that it samples.
    pub texture_arrays: Array<fw_texture_array>,
    /// How many of those there are.
    pub texture_array_count: usize,
    /// With the default, `FW_BLEND_REPLACE`, the material's `alpha_mode` decides.
    pub blend: Raw<fw_blend>,
    /// Which faces to leave out.
    pub cull: Raw<fw_cull>,
    /// Which fragments pass the depth test.
    pub depth_test: Raw<fw_depth_test>,
    /// Whether they write their depth.
    pub depth_write: Raw<fw_depth_write>,
    /// Moves triangles towards the camera in the depth test, by this many steps of the depth buffer.
    pub depth_bias: i32,
    /// Moves them further, by this many times their slope in depth.
    pub depth_bias_slope: f32,
    /// Above zero, the shader's `displace` is called, and may move a vertex this far in the mesh's units.
    pub displacement: f32,
    /// Whether the shader can call `fw_scene_depth` and `fw_scene_position`.
    pub reads_depth: Raw<bool>,
    /// Whether the shader can call `fw_scene_color`.
    pub reads_color: Raw<bool>,
}

descriptor!(
    fw_custom_shading_desc = Self {
        struct_size: size_of::<Self>(),
        shader: Id::NONE,
        parameters: Array::NULL,
        parameter_count: 0,
        textures: Array::NULL,
        texture_count: 0,
        texture_arrays: Array::NULL,
        texture_array_count: 0,
        blend: fw_blend::Replace.into(),
        cull: fw_cull::Auto.into(),
        depth_test: fw_depth_test::Nearer.into(),
        depth_write: fw_depth_write::Auto.into(),
        depth_bias: 0,
        depth_bias_slope: 0.0,
        displacement: 0.0,
        reads_depth: false.into(),
        reads_color: false.into(),
    }
);

impl fw_custom_shading_desc {
    pub fn shading(&self) -> Result<CustomShading> {
        let name = |name: Str| name.read("name").map(str::to_owned);
        let mut shading = CustomShading::new(field!(self.shader));
        shading.parameters =
            self.parameters.collect("parameters", self.parameter_count, |it| Ok((name(it.name)?, it.value.read()?)))?;
        shading.textures =
            self.textures.collect("textures", self.texture_count, |it| Ok((name(it.name)?, it.texture.handle()?)))?;
        shading.texture_arrays = self.texture_arrays.collect("texture_arrays", self.texture_array_count, |it| {
            Ok((name(it.name)?, it.layers.collect("layers", it.layer_count, Id::handle)?))
        })?;
        shading.blend = Some(field!(self.blend)).filter(|&blend| blend != Blend::Replace);
        shading.depth_write = match field!(self.depth_write) {
            fw_depth_write::Auto => None,
            fw_depth_write::Off => Some(false),
            fw_depth_write::On => Some(true),
        };
        copy_fields!(self => shading [cull, depth_test, depth_bias, depth_bias_slope, displacement, reads_depth, reads_color]);
        Ok(shading)
    }
}

/// Adds WGSL that defines `fn shade(surface: Surface) -> vec4f`. The manual's page on custom drawing lists what is in
/// scope. It is compiled on the render side, and a mistake comes back as an event that has `name` in it.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_shader(scene: fw_scene, name: Str, wgsl: Str, shader: Out<fw_shader>) -> fw_status {
    scene.edit(|scene| shader.put_from(|| Ok(scene.add_shader(Shader::new(name.read("name")?, wgsl.read("wgsl")?))?)))
}

/// Replaces a shader. If the new one does not compile, its materials keep the last one that did.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_shader(scene: fw_scene, shader: fw_shader, name: Str, wgsl: Str) -> fw_status {
    scene.edit(|scene| Ok(scene.set(shader.read()?, Shader::new(name.read("name")?, wgsl.read("wgsl")?))?))
}

/// Adds the shader in a file.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_load_shader(scene: fw_scene, path: Str, shader: Out<fw_shader>) -> fw_status {
    scene.edit(|scene| shader.put_from(|| Ok(scene.load_shader(path.read("path")?)?)))
}

/// Reads every shader that came from a file again. If one cannot be read, the others are still reloaded.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_reload_shaders(scene: fw_scene) -> fw_status {
    scene.edit(|scene| Ok(scene.reload_shaders().map(drop)?))
}

/// Changes a parameter of a custom material. Its type stays, so nothing is compiled again.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_parameter(
    scene: fw_scene,
    material: fw_material,
    name: Str,
    value: fw_value,
) -> fw_status {
    scene.edit(|scene| Ok(scene.set_parameter(material.read()?, name.read("name")?, value.read()?)?))
}
