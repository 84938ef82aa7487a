//! What cameras have left in textures.
//!
//! A texture that is drawn once is in no snapshot. So it is read back when its last camera goes, and put back whenever
//! the texture is made again: after another scene, on another device, or in a replay.

use std::sync::{Arc, OnceLock, Weak};

use framewright_protocol::{ObjectKind, SceneChanges, Still, Texture};

use super::read_back::{copy_picture, picture_bands, read_picture};
use crate::{
    gpu::{Download, Gpu, NodeName, Recorder, TextureShape},
    scene::{Assets, SceneMirror},
};

/// A texture that cameras drew into in the last frame that was drawn.
struct Drawn {
    slot: usize,
    source: Weak<Texture>,
    texture: wgpu::Texture,
}

/// It lasts for as long as any scene has the texture.
struct Kept {
    source: Weak<Texture>,
    still: Still,
    /// Empty once the texels have come.
    bands: Vec<Download>,
    /// No snapshot has taken it back to the app yet.
    is_new: bool,
}

#[derive(Default)]
pub(crate) struct Stills {
    drawn: Vec<Drawn>,
    kept: Vec<Kept>,
    /// The downloads from here on in `kept` have yet to be asked for.
    unrequested: Option<usize>,
}

fn source(scene: &SceneMirror, slot: usize) -> Option<&Arc<Texture>> {
    Some(scene.row(&scene.textures, slot)?.1)
}

fn is_in(scene: &SceneMirror, slot: usize, wanted: &Weak<Texture>) -> bool {
    source(scene, slot).is_some_and(|found| Arc::as_ptr(found) == wanted.as_ptr())
}

impl Stills {
    /// Takes those that a replay brings, and fills the textures that this frame has made. A full snapshot may begin a
    /// recording or be of another scene, so it has every texture read back.
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        scene: &SceneMirror,
        assets: &Assets,
        changes: &SceneChanges,
    ) {
        self.kept.retain(|kept| kept.source.strong_count() > 0);
        for still in &changes.stills {
            if let Some(source) = source(scene, still.slot as usize).map(Arc::downgrade)
                && self.kept.iter().all(|kept| !kept.source.ptr_eq(&source))
            {
                self.kept.push(Kept { source, still: still.clone(), bands: Vec::new(), is_new: false });
            }
        }
        for Kept { source, still, .. } in &self.kept {
            let slot = still.slot as usize;
            if assets.textures.changed().contains(&slot)
                && is_in(scene, slot, source)
                && let (Some(made), Some(texels)) = (assets.textures.get(slot), still.texels.get())
            {
                recorder.write_rows(gpu, made.texture(), 0, texels.as_flattened());
                if let Some(weighting) = made.filtering.filter(|_| made.shape().mip_levels > 1) {
                    let owner = scene.label(ObjectKind::Texture, slot);
                    recorder.begin_node(NodeName { owner: owner.as_deref(), what: "mipmaps" });
                    recorder.generate_mipmaps(gpu, made.texture(), weighting);
                    recorder.begin_node(NodeName::UPLOADS);
                }
            }
        }
        if changes.is_full {
            self.read_back(gpu, recorder, |_| true);
        }
    }

    /// Takes note of the slots that this frame draws into, and reads back those that it no longer does.
    pub fn follow(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        scene: &SceneMirror,
        assets: &Assets,
        slots: impl Iterator<Item = usize> + Clone,
    ) {
        self.drawn.retain(|drawn| is_in(scene, drawn.slot, &drawn.source));
        self.read_back(gpu, recorder, |drawn| slots.clone().all(|slot| slot != drawn.slot));
        self.drawn.clear();
        self.drawn.extend(slots.filter_map(|slot| {
            let (source, texture) = (source(scene, slot)?, assets.textures.get(slot)?.texture());
            Some(Drawn { slot, source: Arc::downgrade(source), texture: texture.clone() })
        }));
    }

    fn read_back(&mut self, gpu: &Gpu, recorder: &mut Recorder, is_over: impl Fn(&Drawn) -> bool) {
        for Drawn { slot, source, texture } in self.drawn.extract_if(.., |drawn| is_over(drawn)) {
            let size = TextureShape::of(&texture).size;
            let bands = picture_bands(gpu, size);
            recorder.begin_node(NodeName::unowned("read-back"));
            copy_picture(&bands, recorder, &texture);
            recorder.begin_node(NodeName::UPLOADS);
            let still = Still { slot: slot as u32, size, texels: Arc::<OnceLock<_>>::default() };
            self.kept.push(Kept { source, still, bands, is_new: true });
            self.unrequested.get_or_insert(self.kept.len() - 1);
        }
    }

    pub fn after_submit(&mut self) {
        let unrequested = self.kept.iter().skip(self.unrequested.take().unwrap_or(usize::MAX));
        unrequested.flat_map(|kept| &kept.bands).for_each(Download::request);
    }

    /// Whether any is still on its way from the GPU.
    pub fn are_pending(&self) -> bool {
        self.kept.iter().any(|kept| !kept.bands.is_empty())
    }

    /// Takes the texels that have come, in the order in which they were drawn. Each replaces its texture's last.
    pub fn collect(&mut self) {
        while self.unrequested.is_none()
            && let Some(index) = self.kept.iter().position(|kept| !kept.bands.is_empty())
            && self.kept[index].bands.iter().all(Download::is_settled)
        {
            let Kept { source, still, bands, .. } = &mut self.kept[index];
            let (source, texels) = (source.clone(), read_picture(&std::mem::take(bands), still.size));
            let outdated = match texels.map(|texels| still.texels.set(texels)) {
                Some(_) => self.kept[..index].iter().position(|older| older.source.ptr_eq(&source)),
                None => Some(index),
            };
            outdated.into_iter().for_each(|outdated| drop(self.kept.remove(outdated)));
        }
    }

    /// Lets go of all that is on the device.
    pub fn forget_device(&mut self) {
        self.kept.retain(|kept| kept.bands.is_empty());
        self.drawn.clear();
        self.unrequested = None;
    }

    /// Adds the new ones to a snapshot that has been drawn, or all of the scene's if it is full.
    pub fn hand_back(&mut self, scene: &SceneMirror, changes: &mut SceneChanges) {
        changes.stills.clear();
        for Kept { source, still, is_new, .. } in &mut self.kept {
            if (std::mem::take(is_new) || changes.is_full) && is_in(scene, still.slot as usize, source) {
                changes.stills.retain(|older| older.slot != still.slot);
                changes.stills.push(still.clone());
            }
        }
        changes.stills.sort_unstable_by_key(|still| still.slot);
    }
}
