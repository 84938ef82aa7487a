//! Materials on the GPU: a uniform and a bind group each.

use std::{cell::OnceCell, collections::BTreeSet, sync::Arc};

use arrayvec::ArrayVec;
use framewright_protocol::{
    Address, CustomShading, GpuError, Material, ObjectKind, ShaderHandle, TEXTURE_ROLES, custom_shading,
    material_textures, slot_of, textures_of,
};
use framewright_shaders::{GpuMaterial, GpuUvMap, TAPPED_ROLES, TEXTURE_NAMES};

use super::{
    arrays::{TextureArray, TextureArrays},
    factors,
    properties::{MaterialProperties, TextureSet, arrays_of},
};
use crate::{
    features::feature::Prepare,
    gpu::{Gpu, LayoutCache, ParamsBuffer},
    phase::Glass,
    scene::{GpuTexture, SceneMirror, changed_slots, grown_to},
    view::ViewBindings,
};

const _: () = assert!(TEXTURE_NAMES.len() == TEXTURE_ROLES);

pub(super) struct MeshMaterial {
    address: Address,
    source: Arc<Material>,
    pub label: Option<Arc<str>>,
    pub properties: MaterialProperties,
    pub layout: wgpu::BindGroupLayout,
    pub bind_group: wgpu::BindGroup,
    general_group: OnceCell<wgpu::BindGroup>,
    /// The factors and the maps of its textures, and then any custom parameters.
    uniform: ParamsBuffer,
    /// Each texture in the bind group, with its slot.
    textures: Vec<(usize, GpuTexture)>,
    arrays: Arrays,
}

type Arrays = ArrayVec<Arc<TextureArray>, { CustomShading::MAX_TEXTURES }>;

impl MeshMaterial {
    /// How it shows what is behind it, if it does.
    pub fn glass(&self) -> Glass {
        let blur = factors::greatest_blur(&self.source);
        let bends = self.source.transmission.as_ref().is_some_and(|glass| glass.thickness > 0.0);
        Glass { blur, looks_aside: bends || blur > 0.0 }
    }

    /// Its bind group for a general pipeline, with each of `blanks` in a place that it has no texture for.
    pub fn general_group<'a>(
        &'a self,
        gpu: &Gpu,
        layout: &wgpu::BindGroupLayout,
        blanks: impl Iterator<Item = &'a GpuTexture>,
    ) -> &'a wgpu::BindGroup {
        self.general_group.get_or_init(|| {
            let textures = self.textures.iter().map(|(_, texture)| texture).chain(blanks.skip(self.textures.len()));
            let resources =
                Vec::from_iter([self.uniform.whole()].into_iter().chain(textures.flat_map(GpuTexture::bindings)));
            gpu.bind_group("general material", layout, &resources)
        })
    }

    pub fn shows(&self, texture: usize) -> bool {
        self.textures.iter().any(|(slot, _)| *slot == texture)
    }

    fn texture_slots(&self) -> impl Iterator<Item = usize> {
        self.textures.iter().map(|(slot, _)| *slot).chain(self.arrays.iter().flat_map(|array| array.slots()))
    }
}

#[derive(Default)]
pub(super) struct MeshMaterials {
    layouts: LayoutCache,
    slots: Vec<Option<MeshMaterial>>,
    /// The slots that are out of date. One that waits for a texture keeps its last version meanwhile.
    stale: Vec<usize>,
    changed: Vec<usize>,
    repainted: Vec<usize>,
    /// A texture's slot, and that of a material which has it bound.
    by_texture: BTreeSet<(usize, usize)>,
    arrays: TextureArrays,
    /// The factors and maps of the material that is being updated.
    factors: Vec<u8>,
}

impl MeshMaterials {
    #[inline]
    pub fn get(&self, slot: usize) -> Option<&MeshMaterial> {
        self.slots.get(slot)?.as_ref()
    }

    /// What a material would ask of a pipeline.
    pub fn needs(
        &mut self,
        gpu: &Gpu,
        scene: &SceneMirror,
        material: &Material,
    ) -> (MaterialProperties, wgpu::BindGroupLayout) {
        let textures = textures_on(gpu, scene, material);
        (
            MaterialProperties::of(material, &textures),
            self.layouts.get(gpu, "material", &textures.interface(material).entries),
        )
    }

    /// The slots whose material came, went, or changed its [`MaterialProperties`] or its shader in this frame.
    pub fn changed(&self) -> &[usize] {
        &self.changed
    }

    /// The slots whose numbers or texels may have changed in this frame.
    pub fn repainted(&self) -> &[usize] {
        &self.repainted
    }

    fn users(&self, texture: usize) -> impl Iterator<Item = usize> {
        self.by_texture.range((texture, 0)..=(texture, usize::MAX)).map(|&(_, slot)| slot)
    }

    pub fn prepare(&mut self, frame: &mut Prepare<'_>) {
        let scene = frame.scene;
        self.arrays.follow_edits(frame);
        let mut stale = std::mem::take(&mut self.stale);
        stale.extend(changed_slots(frame.changes, &frame.changes.materials, self.slots.len()));
        let renamed = frame.changes.names.iter().filter(|naming| naming.kind == ObjectKind::Material);
        stale.extend(renamed.map(|naming| naming.slot as usize));
        stale.extend(frame.assets.textures.changed().iter().flat_map(|&texture| self.users(texture)));
        stale.sort_unstable();
        stale.dedup();

        let mut repainted = std::mem::take(&mut self.repainted);
        stale.clone_into(&mut repainted);
        let drawn = scene.cameras.iter().flatten().filter_map(|camera| camera.value.target.map(slot_of));
        repainted.extend(frame.assets.textures.rewritten().iter().copied().chain(drawn).flat_map(|it| self.users(it)));
        self.repainted = repainted;

        self.changed.clear();
        stale.retain(|&slot| {
            let row = scene.row(&scene.materials, slot);
            let is_replaced = |known: &mut MeshMaterial| row.is_none_or(|(address, _)| address != known.address);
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
            let has_edited = |known: &MeshMaterial| known.properties.custom.as_ref().is_some_and(is_edited);
            self.changed
                .extend((0..self.slots.len()).filter(|&slot| self.slots[slot].as_ref().is_some_and(has_edited)));
        }
    }

    fn unbind(&mut self, slot: usize, resident: &MeshMaterial) {
        resident.texture_slots().for_each(|texture| _ = self.by_texture.remove(&(texture, slot)));
    }

    /// Returns whether its properties changed. A material whose numbers alone change costs one small write.
    fn update(&mut self, frame: &mut Prepare<'_>, address: Address, material: &Arc<Material>) -> bool {
        let (gpu, assets) = (frame.gpu, frame.assets);
        let set = textures_on(gpu, frame.scene, material);
        self.pack(frame, material, &set);
        let slots = || set.bound.iter().flatten().map(|&texture| slot_of(texture));
        let textures = || slots().filter_map(|slot| Some((slot, assets.textures.get(slot)?)));

        let arrays: Arrays = arrays_of(material).iter().map(|(_, layers)| self.arrays.get(frame, layers)).collect();

        let old = self.slots[address.slot as usize].take();
        let params = custom_shading(material).map(|custom| &custom.parameters[..]);
        let properties = match &old {
            Some(old) if old.properties.textures == set.places && has_same_interface(&old.source, material) => {
                MaterialProperties::with(material, &set, old.properties.custom.clone())
            }
            _ => MaterialProperties::of(material, &set),
        };
        let label = frame.scene.label(ObjectKind::Material, address.slot as usize);
        let properties_changed = old.as_ref().is_none_or(|old| old.properties != properties);
        let is_bound = old.as_ref().is_some_and(|old| {
            let slots = old.textures.iter().map(|(slot, _)| *slot);
            slots.eq(textures().map(|(slot, _)| slot))
                && old.textures.iter().all(|(slot, bound)| assets.textures.get(*slot) == Some(bound))
                && old.arrays.iter().map(Arc::as_ptr).eq(arrays.iter().map(Arc::as_ptr))
        });
        let resident = match old {
            Some(old) if !properties_changed && old.label == label && is_bound => {
                MeshMaterial { source: Arc::clone(material), ..old }
            }
            old => {
                old.iter().for_each(|old| self.unbind(address.slot as usize, old));
                let name = label.as_deref().unwrap_or("material");
                // A general pipeline declares a map for every role.
                let room = size_of::<GpuMaterial>() + TEXTURE_ROLES * size_of::<GpuUvMap>();
                let uniform = ParamsBuffer::with_room(gpu, name, self.factors.len(), params, room);
                let layout = self.layouts.get(gpu, "material", &set.interface(material).entries);
                let texture = |handle: &Option<_>| {
                    handle.and_then(|handle| assets.textures.get(slot_of(handle))).unwrap_or(&assets.blank)
                };
                let mut resources = vec![uniform.head()];
                resources.extend(set.bound.iter().flat_map(|handle| texture(handle).bindings()));
                resources.extend(arrays.iter().flat_map(|array| array.bindings()));
                resources.extend(params.map(|_| uniform.params()));
                let bind_group = gpu.bind_group(name, &layout, &resources);
                report_left_out(gpu, label.as_deref(), address.slot, &set);
                let textures = textures().map(|(slot, texture)| (slot, texture.clone())).collect();
                let source = Arc::clone(material);
                let new = MeshMaterial {
                    address,
                    source,
                    label,
                    properties,
                    layout,
                    bind_group,
                    general_group: OnceCell::new(),
                    uniform,
                    textures,
                    arrays,
                };
                self.by_texture.extend(new.texture_slots().map(|texture| (texture, address.slot as usize)));
                new
            }
        };
        resident.uniform.write(
            gpu,
            frame.recorder,
            &self.factors,
            params.into_iter().flatten().map(|(_, value)| value),
        );
        self.slots[address.slot as usize] = Some(resident);
        properties_changed
    }

    fn pack(&mut self, frame: &Prepare<'_>, material: &Material, set: &TextureSet) {
        self.factors.clear();
        self.factors.extend_from_slice(bytemuck::bytes_of(&factors::pack(material)));
        for used in material_textures(material).into_iter().zip(set.places).filter_map(|(used, place)| place.and(used))
        {
            let texture = frame.assets.textures.get(slot_of(used.texture));
            let channels = texture.map_or(4, |texture| texture.shape().format.components());
            let taps = texture.map_or(1, |texture| frame.gpu.taps_for(texture.sampling));
            self.factors.extend_from_slice(bytemuck::bytes_of(&factors::uv_map(used, channels, taps)));
        }
        // An array cannot be empty.
        self.factors.resize(self.factors.len().max(size_of::<GpuMaterial>() + size_of::<GpuUvMap>()), 0);
    }
}

/// The textures that a material has bound on this device.
fn textures_on(gpu: &Gpu, scene: &SceneMirror, material: &Material) -> TextureSet {
    let mut used = TAPPED_ROLES.into_iter().filter_map(|role| material_textures(material)[role]);
    let wants_taps = |texture| scene.get(&scene.textures, texture).is_some_and(|it| gpu.taps_for(it.sampler) > 1);
    let takes_taps = used.any(|used| wants_taps(used.texture));
    TextureSet { takes_taps, ..TextureSet::of(material, ViewBindings::spare_textures(gpu)) }
}

/// Whether two custom materials differ in no more than their numbers and which textures they name.
pub(crate) fn have_same_pipelines(gpu: &Gpu, scene: &SceneMirror, materials: [&Material; 2]) -> bool {
    let [a, b] = materials.map(|it| MaterialProperties::with(it, &textures_on(gpu, scene, it), None));
    has_same_interface(materials[0], materials[1]) && a == MaterialProperties { displacement: a.displacement, ..b }
}

/// Whether the WGSL declarations of two materials would be the same.
fn has_same_interface(a: &Material, b: &Material) -> bool {
    custom_shading(a).zip(custom_shading(b)).is_some_and(|(a, b)| a.has_interface_of(b))
}

fn report_left_out(gpu: &Gpu, label: Option<&str>, slot: u32, textures: &TextureSet) {
    if !textures.left_out.is_empty() {
        let which = label.map_or(format!("in slot {slot}"), |label| format!("{label:?}"));
        let names: Vec<_> = textures.left_out.iter().map(|&role| TEXTURE_NAMES[role]).collect();
        gpu.reports.gpu_error(GpuError::Limit(format!(
            "the material {which} is drawn without its textures for {}, since a material can have {} different ones here",
            names.join(", "),
            textures.bound.len(),
        )));
    }
}
