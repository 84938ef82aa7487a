//! The custom materials that styles name: their pipelines, their parameters, and a bind group for each batch key.

use std::{collections::BTreeMap, sync::Arc};

use framewright_protocol::{Address, CustomShading, Material, Shader, custom_shading, slot_of};
use framewright_shaders::sprite;
use wgpu::{BindingResource, ShaderStages};

use super::{batch_keys::BatchKey, catalog::Catalog, pages::SpritePages, pipelines::Styled};
use crate::{
    features::feature::Prepare,
    gpu::{GroupInterface, LayoutCache, ParamsBuffer, ShaderSource, bindings},
};

pub(super) struct SpriteMaterial {
    address: Address,
    source: Arc<Material>,
    shader: Arc<Shader>,
    declarations: String,
    /// The slots of its named textures.
    pub textures: Vec<usize>,
    layout: wgpu::BindGroupLayout,
    uniform: ParamsBuffer,
    pub pipelines: Styled,
}

#[derive(Default)]
pub(super) struct SpriteMaterials {
    /// By slot.
    residents: BTreeMap<usize, SpriteMaterial>,
    /// The slots that styles name, in order. A material that is late has no resident.
    wanted: Vec<usize>,
    layouts: LayoutCache,
    /// By batch key. `None` for one that has no material, or waits for a texture.
    groups: Vec<Option<wgpu::BindGroup>>,
}

impl SpriteMaterials {
    pub fn get(&self, slot: usize) -> Option<&SpriteMaterial> {
        self.residents.get(&slot)
    }

    pub fn bind_group(&self, key: usize) -> Option<&wgpu::BindGroup> {
        self.groups.get(key)?.as_ref()
    }

    pub fn prepare(
        &mut self,
        frame: &mut Prepare<'_>,
        catalog: &mut Catalog,
        (pages, have_moved): (&SpritePages, bool),
        tables: &wgpu::BindGroupLayout,
    ) {
        let changes = frame.changes;
        let mut has_news = std::mem::take(&mut catalog.batch_keys.have_changed);
        if std::mem::take(&mut catalog.has_other_materials) || changes.is_full || !changes.shaders.is_empty() {
            let mut wanted: Vec<_> = catalog.materials.iter().flatten().copied().collect();
            wanted.sort_unstable();
            wanted.dedup();
            self.residents.retain(|slot, _| wanted.binary_search(slot).is_ok());
            wanted.iter().for_each(|&slot| _ = self.follow(frame, slot, tables));
            self.wanted = wanted;
            has_news = true;
        } else {
            for (slot, _) in changes.materials.rows() {
                has_news |= self.wanted.binary_search(&slot).is_ok() && self.follow(frame, slot, tables);
            }
        }
        if has_news || have_moved || !frame.assets.textures.changed().is_empty() {
            self.groups = catalog.batch_keys.all().map(|key| self.bind(frame, pages, key?)).collect();
        }
    }

    /// The layout of a material's bind group, its WGSL declarations and its pipelines.
    pub fn describe(
        &mut self,
        frame: &Prepare<'_>,
        custom: &CustomShading,
        shader: &Shader,
        tables: &wgpu::BindGroupLayout,
    ) -> (wgpu::BindGroupLayout, String, Styled) {
        // The sprites' own texture comes first.
        let mut group = GroupInterface::new(2, ShaderStages::FRAGMENT, [bindings::TEXTURE]);
        group.declare_params(&custom.parameters);
        group.declare_textures(&custom.textures);
        let layout = self.layouts.get(frame.gpu, "sprite material", &group.entries);
        let wgsl = ShaderSource::new(&shader.name, &shader.source).and_built_in(&[&group.wgsl, sprite::CUSTOM]);
        let pipelines = Styled::new(&frame.setup(), &wgsl, [tables, &layout]);
        (layout, group.wgsl, pipelines)
    }

    /// Returns whether more than its numbers changed. If not, it costs one small write.
    fn follow(&mut self, frame: &mut Prepare<'_>, slot: usize, tables: &wgpu::BindGroupLayout) -> bool {
        let (scene, old) = (frame.scene, self.residents.remove(&slot));
        let Some((address, source)) = scene.row(&scene.materials, slot) else { return true };
        let Some(custom) = custom_shading(source) else { return true };
        let Some(shader) = scene.get(&scene.shaders, custom.shader) else { return true };

        let textures = || custom.textures.iter().map(|&(_, texture)| slot_of(texture));
        let old = old.filter(|old| old.address == address);
        let (resident, has_news) = match old {
            Some(old)
                if old.shader == *shader && old.textures.iter().copied().eq(textures()) && old.declares(custom) =>
            {
                (SpriteMaterial { source: Arc::clone(source), ..old }, false)
            }
            old => {
                let (layout, declarations, mut pipelines) = self.describe(frame, custom, shader, tables);
                if let Some(old) = old.filter(|old| old.declarations == declarations) {
                    let new = std::mem::replace(&mut pipelines, old.pipelines);
                    pipelines.replace(new);
                }
                let uniform = ParamsBuffer::new(frame.gpu, "sprite material", 0, Some(&custom.parameters));
                let (source, shader, textures) = (Arc::clone(source), Arc::clone(shader), textures().collect());
                (SpriteMaterial { address, source, shader, declarations, textures, layout, uniform, pipelines }, true)
            }
        };
        resident.uniform.write(frame.gpu, frame.recorder, &[], custom.parameters.iter().map(|(_, value)| value));
        self.residents.insert(slot, resident);
        has_news
    }

    fn bind(&self, frame: &Prepare<'_>, pages: &SpritePages, key: BatchKey) -> Option<wgpu::BindGroup> {
        let (resident, page) = (self.get(key.material?)?, pages.view(key.page, frame.assets)?);
        let mut resources = vec![BindingResource::TextureView(&page), resident.uniform.params()];
        for &slot in &resident.textures {
            resources.extend(frame.assets.textures.get(slot)?.bindings());
        }
        Some(frame.gpu.bind_group("sprite material", &resident.layout, &resources))
    }
}

impl SpriteMaterial {
    /// Whether its WGSL declarations would do for `new`.
    fn declares(&self, new: &CustomShading) -> bool {
        custom_shading(&self.source).is_some_and(|old| old.has_interface_of(new))
    }
}
