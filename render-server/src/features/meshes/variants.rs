//! The pipelines for each combination of a material's properties and a mesh's attributes.

use std::{cell::OnceCell, collections::BTreeMap, sync::Arc};

use framewright_protocol::{MaterialHandle, MeshHandle, Shader};
use framewright_shaders::SceneTraits;

use super::{
    general::General,
    pipelines::{DebugPass, MeshPass, UserShader, VariantKey, describe, describe_debug},
};
use crate::{
    features::feature::{Formats, Prepare},
    gpu::{Gpu, Pipeline},
    scene::{SceneMirror, grown_to},
    view::SHADOW_FORMAT,
};

/// So many variants are kept with no draw, since even finding their pipelines again takes a while.
const MAX_UNUSED: usize = 8;

struct MeshVariant {
    key: VariantKey,
    /// The view's, the instances' and the material's.
    layouts: [wgpu::BindGroupLayout; 3],
    user_shader: Option<UserShader>,
    /// The earlier source that the pipelines fall back on.
    last_good: Option<UserShader>,
    /// What `pipelines` are specialised for.
    traits: SceneTraits,
    /// By [`MeshPass`].
    pipelines: [Pipeline; 4],
    /// What draws while those compile, in a live target.
    general: Option<[Pipeline; 4]>,
    /// By [`DebugPass`], once a debug view has drawn it.
    debug: OnceCell<[Pipeline; 3]>,
    /// How many draws and warm-ups have it, and the count of changes to any variant's uses when that last changed.
    uses: u32,
    last_used: u64,
}

pub(super) struct Variants {
    instance_layout: wgpu::BindGroupLayout,
    /// Made for the first frame of a live target.
    pub general: Option<General>,
    /// By id.
    variants: Vec<Option<MeshVariant>>,
    id_of: BTreeMap<VariantKey, usize>,
    unused_ids: Vec<usize>,
    /// The variant of each pair that was warmed up. It stays compiled for as long as both are in the scene.
    warmed: BTreeMap<(MeshHandle, MaterialHandle), usize>,
    use_changes: u64,
    /// One was made, or came into use, in this frame.
    has_news: bool,
    compiled_for: Option<Formats>,
}

impl Variants {
    pub fn new(instance_layout: &wgpu::BindGroupLayout) -> Self {
        Self {
            instance_layout: instance_layout.clone(),
            general: None,
            variants: Vec::new(),
            id_of: BTreeMap::new(),
            unused_ids: Vec::new(),
            warmed: BTreeMap::new(),
            use_changes: 0,
            has_news: false,
            compiled_for: None,
        }
    }

    #[inline]
    fn get(&self, id: usize) -> &MeshVariant {
        self.variants[id].as_ref().expect("a variant is kept while a draw has it")
    }

    pub fn key(&self, id: usize) -> &VariantKey {
        &self.get(id).key
    }

    pub fn traits(&self, id: usize) -> SceneTraits {
        self.get(id).traits
    }

    #[inline]
    pub fn pipeline(&self, id: usize, pass: MeshPass) -> &Pipeline {
        &self.get(id).pipelines[pass as usize]
    }

    pub fn general_pipeline(&self, id: usize, pass: MeshPass) -> Option<(&General, &Pipeline)> {
        Some((self.general.as_ref()?, &self.get(id).general.as_ref()?[pass as usize]))
    }

    pub fn debug_pipeline(&self, gpu: &Gpu, id: usize, pass: DebugPass) -> &Pipeline {
        let MeshVariant { key, layouts, user_shader, traits, debug, .. } = self.get(id);
        let make = || describe_debug(key, layouts, user_shader.as_ref(), *traits).map(|desc| gpu.pipeline(desc));
        &debug.get_or_init(make)[pass as usize]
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
        let user_shader = user_shader(key, frame.scene).ok()?;
        if let Some(&id) = self.id_of.get(key) {
            return Some(id);
        }
        // It starts from what its siblings fall back on, in case the shader is broken just now.
        let mut siblings =
            self.variants.iter().flatten().filter(|known| known.key.shader_handle() == key.shader_handle());
        let last_good =
            user_shader.and_then(|_| siblings.find_map(|sibling| Some(&sibling.last_good.as_ref()?.shader)));
        let (layouts, general) =
            ([frame.view_layout, &self.instance_layout, layout].map(Clone::clone), self.general.as_ref());
        let mut variant = MeshVariant::new(frame, general, key, layouts, last_good.or(user_shader));
        user_shader.into_iter().for_each(|shader| variant.follow(frame.gpu, general, shader));

        let id = self.unused_ids.pop().unwrap_or(self.variants.len());
        *grown_to(&mut self.variants, id) = Some(variant);
        self.id_of.insert(key.clone(), id);
        self.has_news = true;
        Some(id)
    }

    pub fn count_use(&mut self, id: usize, change: i32) {
        if let Some(variant) = &mut self.variants[id] {
            self.has_news |= variant.uses == 0;
            self.use_changes += 1;
            (variant.uses, variant.last_used) = (variant.uses.wrapping_add_signed(change), self.use_changes);
        }
    }

    /// Has a variant compiled ahead of the draws of this pair.
    pub fn warm_up(&mut self, pair: (MeshHandle, MaterialHandle), id: usize) {
        self.count_use(id, 1);
        self.warmed.insert(pair, id).into_iter().for_each(|old| self.count_use(old, -1));
    }

    /// Follows the target, and forgets the warm-ups of what has been removed.
    pub fn look_ahead(&mut self, frame: &Prepare<'_>) {
        let (gpu, scene, changes) = (frame.gpu, frame.scene, frame.changes);
        if frame.formats.is_live && self.general.is_none() {
            self.general = General::new(frame);
            for MeshVariant { key, layouts, user_shader, general, .. } in self.variants.iter_mut().flatten() {
                *general = self.general.as_ref().map(|it| it.pipelines(gpu, key, layouts, user_shader.as_ref()));
            }
        }
        let has_removals =
            || changes.meshes.values().any(Option::is_none) || changes.materials.values().any(Option::is_none);
        if changes.is_full || !frame.snapshot.warm_up.is_empty() || has_removals() {
            let is_gone = |&(mesh, material): &_, _: &mut _| {
                scene.get(&scene.meshes, mesh).is_none() || scene.get(&scene.materials, material).is_none()
            };
            Vec::from_iter(self.warmed.extract_if(.., is_gone)).into_iter().for_each(|(_, id)| self.count_use(id, -1));
        }
    }

    /// Follows the scene's traits, and the shaders whose source changed. The last good pipelines keep drawing meanwhile.
    pub fn begin_frame(&mut self, frame: &Prepare<'_>) {
        if self.compiled_for.is_none_or(|last| last.traits != frame.formats.traits) {
            self.sweep(frame.scene, 0);
            self.variants
                .iter_mut()
                .flatten()
                .for_each(|variant| variant.respecialise(frame.gpu, frame.formats.traits));
        }
        if !frame.changes.shaders.is_empty() {
            for variant in self.variants.iter_mut().flatten() {
                if let Ok(Some(shader)) = user_shader(&variant.key, frame.scene) {
                    variant.follow(frame.gpu, self.general.as_ref(), shader);
                }
            }
        }
    }

    /// Call once the draws are up to date.
    pub fn end_frame(&mut self, frame: &Prepare<'_>) {
        let has_news = std::mem::take(&mut self.has_news);
        if has_news || !frame.changes.shaders.is_empty() || frame.changes.is_full {
            self.sweep(frame.scene, MAX_UNUSED);
        }
        // Where frames do not wait for pipelines, start on those in use before any instance comes into sight.
        let is_new_pass = self.compiled_for.replace(frame.formats) != Some(frame.formats);
        if frame.formats.is_live && frame.formats.next.is_none() && (has_news || is_new_pass) {
            self.variants
                .iter()
                .flatten()
                .filter(|variant| variant.uses > 0)
                .for_each(|variant| variant.compile(frame));
        } else if !frame.formats.is_live && !frame.snapshot.warm_up.is_empty() {
            self.warmed.values().for_each(|&id| self.get(id).compile(frame));
        }
    }

    /// Drops the variants that are not in use, but for the `kept` that were most recently and can be again.
    fn sweep(&mut self, scene: &SceneMirror, kept: usize) {
        let is_unused = |&id: &usize| self.get(id).uses == 0;
        let mut unused = Vec::from_iter(self.id_of.values().copied().filter(is_unused));
        unused.sort_unstable_by_key(|&id| std::cmp::Reverse(self.get(id).last_used));
        for (rank, id) in unused.into_iter().enumerate() {
            if let Some(old) = self.variants[id].take_if(|it| rank >= kept || user_shader(&it.key, scene).is_err()) {
                self.id_of.remove(&old.key);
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
        general: Option<&General>,
        key: &VariantKey,
        layouts: [wgpu::BindGroupLayout; 3],
        user_shader: Option<&Arc<Shader>>,
    ) -> Self {
        let (user_shader, traits) = (user_shader.map(|shader| UserShader::new(shader, key)), frame.formats.traits);
        Self {
            key: key.clone(),
            pipelines: describe(key, &layouts, user_shader.as_ref(), traits).map(|desc| frame.gpu.pipeline(desc)),
            general: general.map(|general| general.pipelines(frame.gpu, key, &layouts, user_shader.as_ref())),
            layouts,
            user_shader,
            last_good: None,
            debug: OnceCell::new(),
            traits,
            uses: 0,
            last_used: 0,
        }
    }

    fn specialised(&self, gpu: &Gpu, user_shader: Option<&UserShader>) -> [Pipeline; 4] {
        describe(&self.key, &self.layouts, user_shader, self.traits).map(|desc| gpu.pipeline(desc))
    }

    /// Switches to `shader`, if that is not the source that it has.
    fn follow(&mut self, gpu: &Gpu, general: Option<&General>, shader: &Arc<Shader>) {
        let Some(known) = self.user_shader.as_mut().filter(|known| known.shader != *shader) else { return };
        let old = std::mem::replace(known, UserShader::new(shader, &self.key));
        self.debug.take();
        // The colour pipeline speaks for all, since the others may not have been needed yet.
        let (is_good, user_shader) = (self.pipelines[0].is_worth_keeping(), self.user_shader.as_ref());
        let general = general.into_iter().flat_map(|it| it.pipelines(gpu, &self.key, &self.layouts, user_shader));
        let new = self.specialised(gpu, user_shader).into_iter().chain(general);
        let all = self.pipelines.iter_mut().chain(self.general.iter_mut().flatten());
        all.zip(new).for_each(|(pipeline, new)| pipeline.replace_known(new, is_good));
        if is_good {
            self.last_good = Some(old);
        }
    }

    /// A pipeline for the old traits never stands in, or the change would reach some meshes before others.
    fn respecialise(&mut self, gpu: &Gpu, traits: SceneTraits) {
        if std::mem::replace(&mut self.traits, traits).colorless() != traits.colorless() {
            self.debug.take();
        }
        let last_good = self.last_good.as_ref().filter(|_| !self.pipelines[0].has_compiled());
        let stand_ins = last_good.map(|shader| self.specialised(gpu, Some(shader)));
        if !self.pipelines[0].has_failed() {
            self.pipelines = self.specialised(gpu, self.user_shader.as_ref());
        }
        self.pipelines.iter_mut().zip(stand_ins.into_iter().flatten()).for_each(|(own, old)| own.fall_back_on(old));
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
