//! Binds the parameters and textures that a user's WGSL reads by name: a mesh's material, a sprite's, or a stage.

use std::fmt::Write;

use framewright_protocol::Value;
use rustc_hash::FxHashMap;
use wgpu::{BindingType, BufferUsages, ShaderStages};

use super::{bindings, device::Gpu, passes::recorder::Recorder};

/// Every member of `Params` starts on this many bytes, which suits every type.
const MEMBER_ALIGNMENT: usize = 16;
/// No device asks more of a uniform binding's offset.
const BINDING_ALIGNMENT: usize = 256;

/// Makes equal layouts one object, so that what differs only in its values shares pipelines.
#[derive(Default)]
pub(crate) struct LayoutCache(FxHashMap<Vec<(ShaderStages, BindingType)>, wgpu::BindGroupLayout>);

impl LayoutCache {
    pub fn get(&mut self, gpu: &Gpu, label: &str, entries: &[(ShaderStages, BindingType)]) -> wgpu::BindGroupLayout {
        self.0.entry(entries.to_vec()).or_insert_with(|| gpu.bind_group_layout(label, entries)).clone()
    }
}

/// The layout of a bind group and the WGSL that declares it, which are built together so that they cannot disagree.
pub(crate) struct GroupInterface {
    group: u32,
    /// The stages that see the bindings which are declared next.
    pub stages: ShaderStages,
    pub entries: Vec<(ShaderStages, BindingType)>,
    pub wgsl: String,
}

impl GroupInterface {
    /// The group starts with the bindings that the renderer's own WGSL declares.
    pub fn new(group: u32, stages: ShaderStages, built_in: impl IntoIterator<Item = BindingType>) -> Self {
        Self { group, stages, entries: built_in.into_iter().map(|ty| (stages, ty)).collect(), wgsl: String::new() }
    }

    pub fn declare(&mut self, ty: BindingType, variable: &str) {
        let _ = writeln!(self.wgsl, "@group({}) @binding({}) {variable};", self.group, self.entries.len());
        self.entries.push((self.stages, ty));
    }

    /// Declares a texture, and then its sampler as `NAME_sampler`.
    pub fn declare_sampled(&mut self, name: &str, (texture, wgsl_type): (BindingType, &str), sampler: BindingType) {
        self.declare(texture, &format!("var {name}: {wgsl_type}"));
        self.declare(sampler, &format!("var {name}_sampler: sampler"));
    }

    /// Declares plain textures, each with its sampler.
    pub fn declare_textures<T>(&mut self, named: &[(String, T)]) {
        for (name, _) in named {
            self.declare_sampled(name, (bindings::TEXTURE, "texture_2d<f32>"), bindings::SAMPLER);
        }
    }

    /// Declares `params`, as a [`ParamsBuffer`] holds it.
    pub fn declare_params(&mut self, members: &[(String, Value)]) {
        self.wgsl += "struct Params {\n";
        for (name, value) in members {
            let _ = writeln!(self.wgsl, "    {name}: {},", value.wgsl_type());
            // `@align` would be shorter, but it is lost in the translation to GLSL.
            let spare_words = padding(bytes_of(value), MEMBER_ALIGNMENT).len() / 4;
            (0..spare_words).for_each(|word| _ = writeln!(self.wgsl, "    _pad{word}_{name}: f32,"));
        }
        self.wgsl += if members.is_empty() { "    none: vec4f,\n}\n" } else { "}\n" };
        self.declare(bindings::UNIFORM, "var<uniform> params: Params");
    }
}

/// A uniform buffer with the values of `params`. A *head* of the renderer's own may come first, so that one write sends both.
pub(crate) struct ParamsBuffer {
    buffer: wgpu::Buffer,
    head_bytes: usize,
    written: u64,
}

impl ParamsBuffer {
    /// With no `members`, it holds the head alone.
    pub fn new(gpu: &Gpu, label: &str, head_bytes: usize, members: Option<&[(String, Value)]>) -> Self {
        Self::with_room(gpu, label, head_bytes, members, 0)
    }

    /// One that can be bound [whole](Self::whole) as `room` bytes, for a shader that declares more than it reads.
    pub fn with_room(
        gpu: &Gpu,
        label: &str,
        head_bytes: usize,
        members: Option<&[(String, Value)]>,
        room: usize,
    ) -> Self {
        let size = members.map_or(head_bytes, |members| {
            let bytes: usize = packed(members.iter().map(|(_, value)| value)).map(<[u8]>::len).sum();
            head_bytes.next_multiple_of(BINDING_ALIGNMENT) + bytes.max(MEMBER_ALIGNMENT)
        });
        let buffer = gpu.buffer(label, size.max(room) as u64, BufferUsages::UNIFORM | BufferUsages::COPY_DST);
        Self { buffer, head_bytes, written: size as u64 }
    }

    pub fn whole(&self) -> wgpu::BindingResource<'_> {
        self.buffer.as_entire_binding()
    }

    /// The head and the values have the sizes that the buffer was made for.
    pub fn write<'a>(
        &self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        head: &'a [u8],
        values: impl Iterator<Item = &'a Value>,
    ) {
        let placeholder = &[0; MEMBER_ALIGNMENT][..];
        let pieces = [head, padding(head, BINDING_ALIGNMENT)].into_iter().chain(packed(values)).chain([placeholder]);
        recorder.write_pieces(gpu, &self.buffer, 0..self.written, pieces);
    }

    pub fn head(&self) -> wgpu::BindingResource<'_> {
        bindings::window(&self.buffer, self.head_bytes)
    }

    pub fn params(&self) -> wgpu::BindingResource<'_> {
        let offset = self.head_bytes.next_multiple_of(BINDING_ALIGNMENT) as u64;
        wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: &self.buffer, offset, size: None })
    }
}

/// The bytes of `Params`, in pieces.
fn packed<'a>(values: impl Iterator<Item = &'a Value>) -> impl Iterator<Item = &'a [u8]> {
    values.map(bytes_of).flat_map(|bytes| [bytes, padding(bytes, MEMBER_ALIGNMENT)])
}

fn padding(after: &[u8], alignment: usize) -> &'static [u8] {
    &[0; BINDING_ALIGNMENT][..after.len().next_multiple_of(alignment) - after.len()]
}

fn bytes_of(value: &Value) -> &[u8] {
    match value {
        Value::F32(value) => bytemuck::bytes_of(value),
        Value::U32(value) => bytemuck::bytes_of(value),
        Value::I32(value) => bytemuck::bytes_of(value),
        Value::Vec2(value) => bytemuck::bytes_of(value),
        Value::Vec3(value) => bytemuck::bytes_of(value),
        Value::Vec4(value) => bytemuck::bytes_of(value),
        Value::Mat4(value) => bytemuck::bytes_of(value),
        _ => &[0; 16],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parameter_bytes_lie_where_naga_puts_the_members() {
        let members =
            [Value::F32(1.0), Value::Vec3(glam::Vec3::splat(2.0)), Value::U32(3), glam::Mat4::IDENTITY.into()];
        let named: Vec<_> = (0..).zip(members).map(|(index, value)| (format!("m{index}"), value)).collect();
        let mut interface = GroupInterface::new(0, ShaderStages::FRAGMENT, []);
        interface.declare_params(&named);
        let module = naga::front::wgsl::parse_str(&interface.wgsl).unwrap();
        let (_, params) = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some("Params")).unwrap();
        let naga::TypeInner::Struct { members: laid_out, span } = &params.inner else { panic!("not a struct") };

        let bytes = packed(members.iter()).collect::<Vec<_>>().concat();
        assert_eq!(bytes.len(), *span as usize);
        let offset = |index: usize| laid_out.iter().find(|m| m.name.as_ref() == Some(&named[index].0)).unwrap().offset;
        let word = |index| bytemuck::pod_read_unaligned::<u32>(&bytes[offset(index) as usize..][..4]);
        assert_eq!([0, 1, 2, 3].map(word), [1_f32.to_bits(), 2_f32.to_bits(), 3, 1_f32.to_bits()]);
    }
}
