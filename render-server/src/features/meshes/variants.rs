//! The pipelines for each combination of a material's properties and a mesh's attributes.

use std::{collections::BTreeMap, sync::Arc};

use framewright_protocol::Shader;
use framewright_shaders::SceneTraits;

use super::pipelines::{MeshPass, UserShader, VariantKey, describe};
use crate::{
    features::feature::{Formats, Prepare},
    gpu::Pipeline,
    scene::{SceneMirror, grown_to},
    view::SHADOW_FORMAT,
};

/// Unused variants are kept up to this many, so that one which comes back is still compiled.
const MAX_KEPT: usize = 1024;

struct MeshVariant {
    key: VariantKey,
    /// The view's, the instances' and the material's.
    layouts: [wgpu::BindGroupLayout; 3],
    user_shader: Option<UserShader>,
    /// The earlier source that `pipelines` fall back on.
    last_good: Option<UserShader>,
    /// What the pipelines are specialised for.
    traits: SceneTraits,
    /// By [`MeshPass`].
    pipelines: [Pipeline; 4],
    /// How many draws have it.
    uses: u32,
}

pub(super) struct Variants {
    instance_layout: wgpu::BindGroupLayout,
    /// By id.
    variants: Vec<Option<MeshVariant>>,
    id_of: BTreeMap<VariantKey, usize>,
    unused_ids: Vec<usize>,
    /// One was made, or came into use, in this frame.
    has_news: bool,
    warmed_for: Option<Formats>,
}

impl Variants {
    pub fn new(instance_layout: &wgpu::BindGroupLayout) -> Self {
        let (variants, id_of, unused_ids) = Default::default();
        Self {
            instance_layout: instance_layout.clone(),
            variants,
            id_of,
            unused_ids,
            has_news: false,
            warmed_for: None,
        }
    }

    #[inline]
    fn get(&self, id: usize) -> &MeshVariant {
        self.variants[id].as_ref().expect("a variant is kept while a draw has it")
    }

    pub fn key(&self, id: usize) -> &VariantKey {
        &self.get(id).key
    }

    #[inline]
    pub fn pipeline(&self, id: usize, pass: MeshPass) -> &Pipeline {
        &self.get(id).pipelines[pass as usize]
    }

    pub fn can_occlude(&self, id: usize) -> bool {
        let MeshVariant { key, user_shader, .. } = self.get(id);
        key.can_occlude(user_shader.as_ref())
    }

    pub fn has_holes(&self, id: usize) -> bool {
        let MeshVariant { key, user_shader, .. } = self.get(id);
        key.has_holes(user_shader.as_ref())
    }

    /// The id of a variant, which is made if need be. `None` if its shader is no longer in the scene.
    pub fn ensure(&mut self, frame: &Prepare<'_>, key: &VariantKey, layout: &wgpu::BindGroupLayout) -> Option<usize> {
        // An instance can turn inside out on any frame, and must not vanish while that compiles.
        if let Some(flipped) = key.flipped().filter(|_| frame.formats.is_live) {
            self.ensure_one(frame, &flipped, layout);
        }
        self.ensure_one(frame, key, layout)
    }

    fn ensure_one(&mut self, frame: &Prepare<'_>, key: &VariantKey, layout: &wgpu::BindGroupLayout) -> Option<usize> {
        let user_shader = user_shader(key, frame.scene).ok()?;
        if let Some(&id) = self.id_of.get(key) {
            return Some(id);
        }
        // It starts from what its siblings fall back on, in case the shader is broken just now.
        let mut siblings =
            self.variants.iter().flatten().filter(|known| known.key.shader_handle() == key.shader_handle());
        let last_good =
            user_shader.and_then(|_| siblings.find_map(|sibling| Some(&sibling.last_good.as_ref()?.shader)));
        let layouts = [frame.view_layout, &self.instance_layout, layout].map(Clone::clone);
        let mut variant = MeshVariant::new(frame, key, layouts, last_good.or(user_shader));
        user_shader.into_iter().for_each(|shader| variant.follow(frame, shader));

        let id = self.unused_ids.pop().unwrap_or(self.variants.len());
        *grown_to(&mut self.variants, id) = Some(variant);
        self.id_of.insert(key.clone(), id);
        self.has_news = true;
        Some(id)
    }

    pub fn count_use(&mut self, id: usize, change: i32) {
        if let Some(variant) = &mut self.variants[id] {
            self.has_news |= variant.uses == 0;
            variant.uses = variant.uses.wrapping_add_signed(change);
        }
    }

    /// Makes a variant and starts compiling it.
    pub fn warm_up(&mut self, frame: &Prepare<'_>, key: &VariantKey, layout: &wgpu::BindGroupLayout) {
        self.ensure(frame, key, layout);
        let both = [Some(key.clone()), key.flipped()].into_iter().flatten();
        both.filter_map(|key| self.id_of.get(&key)).for_each(|&id| self.get(id).compile(frame));
    }

    /// Follows the traits of the scene, and the shaders whose source changed. The last good pipelines keep
    /// drawing meanwhile.
    pub fn begin_frame(&mut self, frame: &Prepare<'_>) {
        if self.warmed_for.is_some_and(|last| last.traits != frame.formats.traits) {
            self.variants.iter_mut().flatten().for_each(|variant| variant.respecialise(frame));
        }
        if !frame.changes.shaders.is_empty() {
            for variant in self.variants.iter_mut().flatten() {
                if let Ok(Some(shader)) = user_shader(&variant.key, frame.scene) {
                    variant.follow(frame, shader);
                }
            }
        }
    }

    /// Call once the draws are up to date.
    pub fn end_frame(&mut self, frame: &Prepare<'_>) {
        let has_news = std::mem::take(&mut self.has_news);
        if has_news || !frame.changes.shaders.is_empty() || frame.changes.is_full {
            self.sweep(frame.scene);
        }
        // Where frames do not wait for pipelines, start on those in use before any instance comes into sight.
        let is_new_pass = self.warmed_for.replace(frame.formats) != Some(frame.formats);
        if frame.formats.is_live && (has_news || is_new_pass) {
            // Mirrored ones go last, since most are only there in case.
            for is_mirrored in [false, true] {
                let variants = self.variants.iter().flatten().filter(|variant| variant.key.is_mirrored == is_mirrored);
                variants.filter(|variant| self.is_wanted(variant)).for_each(|variant| variant.compile(frame));
            }
        }
    }

    fn is_wanted(&self, variant: &MeshVariant) -> bool {
        let flipped = || self.id_of.get(&variant.key.flipped()?).map(|&id| self.get(id));
        variant.uses > 0 || flipped().is_some_and(|flipped| flipped.uses > 0)
    }

    /// Drops the variants that will not be used again, and if there are too many, those that are not in use.
    fn sweep(&mut self, scene: &SceneMirror) {
        let is_crowded = self.id_of.len() > MAX_KEPT;
        for id in 0..self.variants.len() {
            let Some(variant) = self.variants[id].as_ref().filter(|variant| variant.uses == 0) else { continue };
            if user_shader(&variant.key, scene).is_err() || (is_crowded && !self.is_wanted(variant)) {
                self.id_of.remove(&variant.key);
                self.variants[id] = None;
                self.unused_ids.push(id);
            }
        }
    }
}

/// A custom variant's shader is no longer in the scene.
struct Removed;

fn user_shader<'a>(key: &VariantKey, scene: &'a SceneMirror) -> Result<Option<&'a Arc<Shader>>, Removed> {
    key.shader_handle().map(|handle| scene.get(&scene.shaders, handle).ok_or(Removed)).transpose()
}

impl MeshVariant {
    fn new(
        frame: &Prepare<'_>,
        key: &VariantKey,
        layouts: [wgpu::BindGroupLayout; 3],
        user_shader: Option<&Arc<Shader>>,
    ) -> Self {
        let (user_shader, traits) = (user_shader.map(|shader| UserShader::new(shader, key)), frame.formats.traits);
        Self {
            key: key.clone(),
            pipelines: describe(key, &layouts, user_shader.as_ref(), traits).map(|desc| frame.gpu.pipeline(desc)),
            layouts,
            user_shader,
            last_good: None,
            traits,
            uses: 0,
        }
    }

    /// Switches to `shader`, if that is not the source that it has.
    fn follow(&mut self, frame: &Prepare<'_>, shader: &Arc<Shader>) {
        let Some(known) = self.user_shader.as_mut().filter(|known| known.shader != *shader) else { return };
        let old = std::mem::replace(known, UserShader::new(shader, &self.key));
        // The colour pipeline speaks for all, since the others may not have been needed yet.
        let is_good = self.pipelines[0].is_worth_keeping();
        for (pipeline, desc) in
            self.pipelines.iter_mut().zip(describe(&self.key, &self.layouts, Some(known), self.traits))
        {
            pipeline.replace_known(frame.gpu.pipeline(desc), is_good);
        }
        if is_good {
            self.last_good = Some(old);
        }
    }

    /// The pipelines for the old traits draw until the new ones are ready, so a window loses no
    /// frame. They also stay compiled, for a light that comes and goes.
    fn respecialise(&mut self, frame: &Prepare<'_>) {
        self.traits = frame.formats.traits;
        let all_for = |shader: &Option<UserShader>| {
            describe(&self.key, &self.layouts, shader.as_ref(), self.traits).map(|desc| frame.gpu.pipeline(desc))
        };
        if !self.pipelines[0].has_failed() {
            self.pipelines.iter_mut().zip(all_for(&self.user_shader)).for_each(|(old, new)| old.replace(new));
        } else if self.last_good.is_some() {
            self.pipelines.iter_mut().zip(all_for(&self.last_good)).for_each(|(old, new)| old.fall_back_on(new));
        }
    }

    fn compile(&self, frame: &Prepare<'_>) {
        let [color, shadow, _, prepass] = &self.pipelines;
        frame.warm_up(color);
        if (frame.formats.traits.shadows || frame.formats.traits.lamp_shadows) && !self.key.is_sorted() {
            frame.gpu.pipelines.start(shadow, SHADOW_FORMAT);
        }
        if frame.formats.traits.ambient_occlusion && !self.key.is_sorted() {
            frame.gpu.pipelines.start(prepass, SHADOW_FORMAT);
        }
    }
}
