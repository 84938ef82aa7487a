//! Materials on the GPU: a uniform, a bind group, and the state that they ask of a pipeline.

use std::{collections::BTreeSet, sync::Arc};

use framewright_protocol::{
    Address, AlphaMode, Blend, Cull, CustomShading, DepthTest, Material, ObjectKind, ShaderHandle, Shading, TextureRef,
    Topology, UvSet, custom_shading, slot_of, standard_textures, textures_of,
};
use framewright_shaders::{GpuMaterial, GpuUvMap, Shade};
use glam::{Mat3, Vec4};
use wgpu::{BufferUsages, ShaderStages};

use crate::{
    features::feature::Prepare,
    gpu::{Gpu, bindings, params_bytes, params_wgsl},
    scene::{GpuTexture, changed_slots, grown_to},
};

/// All that a material contributes to its pipeline and its place in the draw list.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Look {
    pub shade: Shade,
    pub is_masked: bool,
    pub textures: [bool; 5],
    pub state: DrawState,
    pub topology: Option<Topology>,
    /// The user's shader, and the declarations of its parameters and textures.
    pub custom: Option<(ShaderHandle, Arc<str>)>,
    pub displacement: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct DrawState {
    pub blend: Blend,
    pub cull: Cull,
    pub depth_test: DepthTest,
    pub depth_write: bool,
    /// The constant, and the bits of the slope's factor.
    pub depth_bias: (i32, u32),
}

pub(super) fn look_of(material: &Material) -> Look {
    let custom = custom_shading(material);
    let declare = |custom: &CustomShading| {
        let textures = custom.textures.iter().map(|(name, _)| name.as_str());
        (custom.shader, (params_wgsl(&custom.parameters) + &framewright_shaders::custom_bindings(textures)).into())
    };
    look_with(material, custom.map(declare))
}

fn look_with(material: &Material, declared: Option<(ShaderHandle, Arc<str>)>) -> Look {
    let custom = custom_shading(material);
    let usual_blend = if material.alpha_mode == AlphaMode::Blend { Blend::Alpha } else { Blend::Replace };
    let blend = custom.and_then(|custom| custom.blend).unwrap_or(usual_blend);
    let displacement = custom.map_or(0.0, |custom| custom.displacement);
    Look {
        shade: match material.shading {
            Shading::Custom(_) if displacement > 0.0 => Shade::CustomDisplaced,
            Shading::Custom(_) => Shade::Custom,
            Shading::Unlit => Shade::Unlit,
            _ => Shade::Lit,
        },
        is_masked: matches!(material.alpha_mode, AlphaMode::Mask(_)),
        textures: standard_textures(material).map(|texture| texture.is_some()),
        state: DrawState {
            blend,
            cull: custom.and_then(|custom| custom.cull).unwrap_or(if material.double_sided {
                Cull::None
            } else {
                Cull::Back
            }),
            depth_test: custom.map_or(DepthTest::Nearer, |custom| custom.depth_test),
            depth_write: custom.and_then(|custom| custom.depth_write).unwrap_or(blend == Blend::Replace),
            depth_bias: custom.map_or((0, 0), |custom| (custom.depth_bias, custom.depth_bias_slope.to_bits())),
        },
        topology: custom.and_then(|custom| custom.topology),
        custom: declared,
        displacement,
    }
}

pub(super) struct Resident {
    address: Address,
    source: Arc<Material>,
    pub label: Option<Arc<str>>,
    pub look: Look,
    pub layout: wgpu::BindGroupLayout,
    pub bind_group: wgpu::BindGroup,
    /// The standard factors, then from [`PARAMS_OFFSET`] any custom parameters.
    uniform: wgpu::Buffer,
    /// Each texture in the bind group, with its slot.
    textures: Vec<(usize, GpuTexture)>,
}

impl Resident {
    pub fn shows(&self, texture: usize) -> bool {
        self.textures.iter().any(|(slot, _)| *slot == texture)
    }
}

const PARAMS_OFFSET: usize = size_of::<GpuMaterial>().next_multiple_of(256);

pub(super) struct Materials {
    /// For built-in materials, and then for custom ones by their number of textures.
    layouts: Vec<wgpu::BindGroupLayout>,
    slots: Vec<Option<Resident>>,
    /// The slots that are out of date. One that waits for a texture keeps its last version meanwhile.
    stale: Vec<usize>,
    changed: Vec<usize>,
    /// A texture's slot, and that of a material which has it bound.
    by_texture: BTreeSet<(usize, usize)>,
    bytes: Vec<u8>,
}

impl Materials {
    pub fn new(gpu: &Gpu) -> Self {
        let layout = |custom_textures: Option<usize>| {
            let stages = if custom_textures.is_some() { ShaderStages::VERTEX_FRAGMENT } else { ShaderStages::FRAGMENT };
            let block = |textures: usize| {
                [vec![bindings::UNIFORM], [bindings::TEXTURE, bindings::SAMPLER].repeat(textures)].concat()
            };
            let entries = [block(5), custom_textures.map(block).unwrap_or_default()].concat();
            gpu.bind_group_layout("material", &entries.into_iter().map(|ty| (stages, ty)).collect::<Vec<_>>())
        };
        let layouts = [None].into_iter().chain((0..=CustomShading::MAX_TEXTURES).map(Some)).map(layout).collect();
        let (slots, stale, changed, by_texture, bytes) = Default::default();
        Self { layouts, slots, stale, changed, by_texture, bytes }
    }

    #[inline]
    pub fn get(&self, slot: usize) -> Option<&Resident> {
        self.slots.get(slot)?.as_ref()
    }

    pub fn layout(&self, material: &Material) -> &wgpu::BindGroupLayout {
        &self.layouts[custom_shading(material).map_or(0, |custom| 1 + custom.textures.len())]
    }

    /// The slots whose material came, went, or changed its [`Look`] or its shader in this frame.
    pub fn changed(&self) -> &[usize] {
        &self.changed
    }

    pub fn prepare(&mut self, frame: &mut Prepare<'_>) {
        let scene = frame.scene;
        let mut stale = std::mem::take(&mut self.stale);
        stale.extend(changed_slots(frame.changes, &frame.changes.materials, self.slots.len()));
        let renamed = frame.changes.names.iter().filter(|naming| naming.kind == ObjectKind::Material);
        stale.extend(renamed.map(|naming| naming.slot as usize));
        for &texture in frame.assets.textures.changed() {
            stale.extend(self.by_texture.range((texture, 0)..=(texture, usize::MAX)).map(|&(_, slot)| slot));
        }
        stale.sort_unstable();
        stale.dedup();

        self.changed.clear();
        stale.retain(|&slot| {
            let row = scene.row(&scene.materials, slot);
            let is_replaced = |known: &mut Resident| row.is_none_or(|(address, _)| address != known.address);
            if let Some(replaced) = grown_to(&mut self.slots, slot).take_if(is_replaced) {
                self.unbind(slot, &replaced);
                self.changed.push(slot);
            }
            let Some((address, material)) = row else { return false };
            let is_ready = textures_of(material).all(|texture| frame.assets.textures.get(slot_of(texture)).is_some());
            if is_ready && self.update(frame, address, material) {
                self.changed.push(slot);
            }
            !is_ready
        });
        self.stale = stale;

        let shaders = frame.changes.shaders.ranges();
        if !shaders.is_empty() {
            let is_edited =
                |(shader, _): &(ShaderHandle, _)| shaders.iter().any(|run| run.contains(&(slot_of(*shader) as u32)));
            let has_edited = |known: &Resident| known.look.custom.as_ref().is_some_and(is_edited);
            self.changed
                .extend((0..self.slots.len()).filter(|&slot| self.slots[slot].as_ref().is_some_and(has_edited)));
        }
    }

    fn unbind(&mut self, slot: usize, resident: &Resident) {
        resident.textures.iter().for_each(|&(texture, _)| _ = self.by_texture.remove(&(texture, slot)));
    }

    /// Returns whether the look changed. A material whose numbers alone change costs one small write.
    fn update(&mut self, frame: &mut Prepare<'_>, address: Address, material: &Arc<Material>) -> bool {
        let (gpu, assets) = (frame.gpu, frame.assets);
        self.bytes.clear();
        self.bytes.extend_from_slice(bytemuck::bytes_of(&pack(material)));
        if let Some(custom) = custom_shading(material) {
            self.bytes.resize(PARAMS_OFFSET, 0);
            params_bytes(custom.parameters.iter().map(|(_, value)| value), &mut self.bytes);
        }
        let textures = || {
            textures_of(material).filter_map(|texture| Some((slot_of(texture), assets.textures.get(slot_of(texture))?)))
        };

        let old = self.slots[address.slot as usize].take();
        let look = match &old {
            Some(old) if has_same_interface(&old.source, material) => look_with(material, old.look.custom.clone()),
            _ => look_of(material),
        };
        let label = frame.scene.label(ObjectKind::Material, address.slot as usize);
        let look_changed = old.as_ref().is_none_or(|old| old.look != look);
        let is_bound = old.as_ref().is_some_and(|old| {
            let slots = old.textures.iter().map(|(slot, _)| *slot);
            slots.eq(textures().map(|(slot, _)| slot))
                && old.textures.iter().all(|(slot, bound)| assets.textures.get(*slot) == Some(bound))
        });
        let resident = match old {
            Some(old) if !look_changed && old.label == label && is_bound => {
                Resident { source: Arc::clone(material), ..old }
            }
            old => {
                old.iter().for_each(|old| self.unbind(address.slot as usize, old));
                self.by_texture.extend(textures().map(|(texture, _)| (texture, address.slot as usize)));
                let name = label.as_deref().unwrap_or("material");
                let uniform = gpu.buffer(name, self.bytes.len() as u64, BufferUsages::UNIFORM | BufferUsages::COPY_DST);
                let layout = self.layout(material).clone();
                let bind_group = bind_group(frame, name, &layout, material, &uniform);
                let textures = textures().map(|(slot, texture)| (slot, texture.clone())).collect();
                Resident { address, source: Arc::clone(material), label, look, layout, bind_group, uniform, textures }
            }
        };
        frame.recorder.write_buffer(gpu, &resident.uniform, 0, &self.bytes);
        self.slots[address.slot as usize] = Some(resident);
        look_changed
    }
}

/// Whether the WGSL declarations of two materials would be the same.
fn has_same_interface(a: &Material, b: &Material) -> bool {
    fn names(custom: &CustomShading) -> impl Iterator<Item = (&str, &str)> {
        let parameters = custom.parameters.iter().map(|(name, value)| (name.as_str(), value.wgsl_type()));
        parameters.chain(custom.textures.iter().map(|(name, _)| (name.as_str(), "texture")))
    }
    custom_shading(a).zip(custom_shading(b)).is_some_and(|(a, b)| a.shader == b.shader && names(a).eq(names(b)))
}

fn bind_group(
    frame: &Prepare<'_>,
    label: &str,
    layout: &wgpu::BindGroupLayout,
    material: &Material,
    uniform: &wgpu::Buffer,
) -> wgpu::BindGroup {
    let assets = frame.assets;
    let texture = |handle: Option<_>| {
        handle.and_then(|handle| assets.textures.get(slot_of(handle))).unwrap_or(&assets.blank).bindings()
    };
    let mut resources = vec![bindings::window(uniform, size_of::<GpuMaterial>())];
    resources.extend(standard_textures(material).into_iter().flat_map(|used| texture(used.map(|used| used.texture))));
    if let Some(custom) = custom_shading(material) {
        resources.push(wgpu::BindingResource::Buffer(wgpu::BufferBinding {
            buffer: uniform,
            offset: PARAMS_OFFSET as u64,
            size: None,
        }));
        resources.extend(custom.textures.iter().flat_map(|(_, handle)| texture(Some(*handle))));
    }
    frame.gpu.bind_group(label, layout, &resources)
}

fn pack(material: &Material) -> GpuMaterial {
    let uv_map = |used: TextureRef| {
        let matrix = Mat3::from(used.transform);
        GpuUvMap { u: matrix.row(0).extend(f32::from(used.uv_set == UvSet::Second)), v: matrix.row(1).extend(0.0) }
    };
    GpuMaterial {
        base_color: Vec4::from(material.base_color),
        emissive: material.emissive.rgb(),
        alpha_cutoff: if let AlphaMode::Mask(cutoff) = material.alpha_mode { cutoff } else { 0.0 },
        metallic: material.metallic,
        roughness: material.roughness,
        normal_scale: material.normal_scale,
        occlusion_strength: material.occlusion_strength,
        uv_maps: standard_textures(material).map(|used| used.map(uv_map).unwrap_or_default()),
    }
}
