//! The trait that everything drawn in a view implements, built in or not.

use std::{any::Any, sync::Arc};

use framewright_protocol::{FrameSnapshot, SceneChanges, TextureHandle, WindowId, slot_of};
use glam::UVec2;
use rayon::prelude::*;

use super::stand_ins::StandIns;
use crate::{
    gpu::{Gpu, PassFormat, Pipeline, PipelineDesc, Recorder, Scatter, TrackedPass, threads},
    phase::{Cells, Copied, Footprint, Glass, ListKey, Phase, PhaseItem, Phases, SceneCopy, SortKey, Workers},
    scene::{Assets, Holdback, SceneMirror},
    view::{ChangedCasters, Depths, Outlook, View, ViewKind, in_views},
};

/// Something that draws in views. Meshes, billboards, sprites, lines and the GUI are all features.
///
/// A feature lives on the render side. It is made by a closure that gets a [`FeatureSetup`], and is made
/// anew if the device is lost, or if the renderer turns to a scene that has no data for it.
/// Each method is called in the stage of the same name, and `after_prepass` in Render.
///
/// ```
/// # use framewright_server::{features::*, gpu::*, phase::*, view::*};
/// /// A triangle at the origin. Register it with `Config::with_feature(Marker::new)`.
/// struct Marker(Pipeline);
///
/// impl Marker {
///     fn new(setup: &FeatureSetup<'_>) -> Self {
///         let wgsl = "
///             @vertex fn vertex(ids: Builtins) -> @builtin(position) vec4f {
///                 let corner = vec4f(f32(ids.vertex & 1u), f32(ids.vertex >> 1u), 0.0, 1.0);
///                 return view.eyes[eye_of(ids)].clip_from_world * corner;
///             }
///             @fragment fn fragment() -> @location(0) vec4f { return vec4f(1.0); }";
///         Self(setup.pipeline(PipelineDesc::new("marker", ShaderSource::new("marker.wgsl", wgsl))))
///     }
///
///     fn draw(&self, pass: &mut TrackedPass<'_>, _: Batch<'_>) {
///         pass.set_pipeline(&self.0);
///         pass.draw(0..3, 0..1);
///     }
/// }
///
/// impl Feature for Marker {
///     type Data = ();
///
///     fn queue(&mut self, _: &View, queue: &mut Queue<'_, Self>) {
///         queue.add(Phase::Opaque, Self::draw, PhaseItem { sort_key: SortKey::by_state(0, 0), draw_key: 0 });
///     }
/// }
/// ```
pub trait Feature: Sized + wgpu::WasmNotSend + 'static {
    /// What the app sends it with `Scene::set_feature_data`.
    type Data: Any + Send + Sync;

    /// The kinds of view that it draws in.
    const VIEWS: &[ViewKind] = &[ViewKind::Color];

    /// Whether `prepare` uploads each change only once. If wgpu then refuses its commands, every feature is made anew
    /// and gets its data again, as after a lost device.
    const UPLOADS_ONCE: bool = false;

    /// Takes the app's newest data. Called when that has changed, and after set-up if there is any.
    fn extract(&mut self, _data: Arc<Self::Data>) {}

    /// Sees the scene as the app has it, before the edits that must wait for an upload or a shader are held back.
    #[doc(hidden)]
    fn look_ahead(&mut self, _frame: &Prepare<'_>) {}

    /// Lists the general pipelines that it draws with while specialised ones compile.
    #[doc(hidden)]
    fn add_stand_ins(&mut self, _frame: &Prepare<'_>, _stand_ins: &mut StandIns<'_>) {}

    /// Uploads what has changed. Called for every snapshot, even one that will not be drawn.
    fn prepare(&mut self, _frame: &mut Prepare<'_>) {}

    /// Whether it has anything for this kind of view in this frame. A frame has no HUD or GUI view unless some feature has.
    fn draws_in(&self, kind: ViewKind) -> bool {
        Self::VIEWS.contains(&kind)
    }

    /// Says where what it draws in [`ViewKind::Shadow`] has changed, so that lamps elsewhere keep their shadow maps.
    /// Called after each `prepare`. Unless it is overridden, every lamp's maps are drawn again in every frame.
    fn changed_casters(&self, changed: &mut ChangedCasters<'_>) {
        changed.everywhere();
    }

    /// Widens the depths that a camera's cascades cover, to take in what it draws with shadows on it.
    #[doc(hidden)]
    fn add_receivers(&self, _receivers: &mut Receivers<'_>) {}

    /// Whether any of its items may read a copy of what a view has drawn before it.
    #[doc(hidden)]
    fn reads_scene(&self) -> bool {
        false
    }

    /// Says what to draw in one view. Called for each view that it [draws in](Self::draws_in), on each frame that is drawn.
    fn queue(&mut self, view: &View, queue: &mut Queue<'_, Self>);

    /// Uploads whatever depends on the order of drawing, once every view is queued and sorted.
    fn phase_sort(&mut self, _frame: &mut Prepare<'_>, _sorted: Sorted<'_>) {}

    /// Records what one of a lamp's maps needs, just before it is drawn.
    #[doc(hidden)]
    fn before_lamp_map(&self, _gpu: &Gpu, _recorder: &mut Recorder, _view: &View) {}

    /// Records work that reads the depth which a view's [`Phase::Prepass`] has left, ahead of the view's other phases.
    fn after_prepass(&self, _gpu: &Gpu, _recorder: &mut Recorder, _prepass: Prepass<'_>) {}

    /// Clears whatever lasts one frame.
    fn cleanup(&mut self) {}
}

/// Draws a batch of a feature's items. Bind group 0 and the viewport are already set for the view,
/// and it sets all else that it draws with.
pub type DrawFunction<F> = fn(&F, &mut TrackedPass<'_>, Batch<'_>);

/// Items of one draw function that come one after another in their phase.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Batch<'a> {
    /// The view being drawn.
    pub view: &'a View,
    /// In drawing order.
    pub items: &'a [PhaseItem],
    /// The position of the first of them in [`Sorted::items`] or, if they were queued with
    /// [`Queue::add_retained`], in that list.
    pub first: u32,
}

/// The depth that a view's pre-pass has left.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Prepass<'a> {
    /// Whose it is.
    pub view: &'a View,
    /// The depth buffer. It can be bound as a texture, unless it is multisampled on OpenGL.
    pub depth: &'a wgpu::TextureView,
    /// The corner of the pixels that were drawn in.
    pub origin: UVec2,
    /// How many they are. At a lower resolution, that is fewer than the view has.
    pub size: UVec2,
}

/// A search for the things in a camera's sight that shadows fall on.
pub struct Receivers<'a> {
    pub(super) scene: &'a SceneMirror,
    pub(super) assets: &'a Assets,
    pub(super) outlook: &'a Outlook,
    pub(super) depths: Depths,
}

/// What a feature makes its GPU objects with.
#[derive(Clone, Copy)]
pub struct FeatureSetup<'a> {
    pub(crate) gpu: &'a Gpu,
    pub(crate) view_layout: &'a wgpu::BindGroupLayout,
}

impl<'a> FeatureSetup<'a> {
    /// The device.
    pub fn gpu(&self) -> &'a Gpu {
        self.gpu
    }

    /// A pipeline that draws in views. Its WGSL can read `view`, which takes bind group 0, so the
    /// description's own groups are numbered from 1.
    pub fn pipeline(&self, desc: PipelineDesc) -> Pipeline {
        self.gpu.pipeline(in_views(desc, self.view_layout))
    }
}

/// What a feature uploads with.
pub struct Prepare<'a> {
    /// The device.
    pub gpu: &'a Gpu,
    /// Records uploads and compute passes, which run before any view is drawn.
    pub recorder: &'a mut Recorder,
    pub(crate) view_layout: &'a wgpu::BindGroupLayout,
    pub(crate) scatter: &'a Scatter,
    pub(crate) workers: &'a Workers,
    pub(crate) scene: &'a SceneMirror,
    pub(crate) assets: &'a Assets,
    pub(crate) holdback: &'a Holdback,
    pub(crate) snapshot: &'a FrameSnapshot,
    /// The snapshot's.
    pub(crate) changes: &'a SceneChanges,
    pub(crate) formats: Formats,
}

/// The passes that this frame is known to have, before its views are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Formats {
    pub scene: PassFormat,
    /// Of the cameras that draw into a texture, or both eyes at once.
    pub other_colors: [Option<PassFormat>; 3],
    /// The scene's in a graph that is about to take over, if that is another.
    pub next: Option<PassFormat>,
    pub target: wgpu::TextureFormat,
    pub traits: framewright_shaders::SceneTraits,
    /// Whether a frame is shown without waiting for specialised pipelines.
    pub is_live: bool,
}

impl Formats {
    pub fn of_cameras(&self) -> impl Iterator<Item = PassFormat> + use<> {
        [self.scene].into_iter().chain(self.other_colors.into_iter().flatten())
    }
}

impl<'a> Prepare<'a> {
    /// For making pipelines after set-up.
    pub fn setup(&self) -> FeatureSetup<'a> {
        FeatureSetup { gpu: self.gpu, view_layout: self.view_layout }
    }

    /// The format of the GUI view's colour buffer.
    pub fn target_format(&self) -> wgpu::TextureFormat {
        self.formats.target
    }

    /// Whether someone is watching, so that frames must not wait for a compiler.
    pub fn is_live(&self) -> bool {
        self.formats.is_live
    }

    /// Whether a window is open, so that what was kept for a closed one can go.
    pub fn is_open(&self, window: WindowId) -> bool {
        self.snapshot.windows().any(|open| open.id == window)
    }

    /// Starts compiling a pipeline for the passes of the scene's cameras, before anything draws with it.
    pub fn warm_up(&self, pipeline: &Pipeline) {
        self.formats.of_cameras().for_each(|format| self.gpu.pipelines.start(pipeline, format));
    }

    /// One of the scene's textures and its sampler, once it has been uploaded. The view changes when the
    /// texture is replaced. It must not be bound in a view that [draws into it](View::draws_into).
    pub fn texture(&self, texture: TextureHandle) -> Option<(&'a wgpu::TextureView, &'a wgpu::Sampler)> {
        self.scene.get(&self.scene.textures, texture)?;
        self.assets.textures.get(slot_of(texture)).map(|texture| (&texture.view, &texture.sampler))
    }
}

/// Takes a feature's items for one view.
pub struct Queue<'a, F> {
    pub(crate) scene: &'a SceneMirror,
    /// How many instances are in sight, of those that were culled on the CPU.
    pub(crate) visible_instances: &'a mut u32,
    pub(super) phases: &'a mut Phases,
    pub(super) workers: &'a Workers,
    pub(super) draw_functions: &'a mut Vec<DrawFunction<F>>,
    pub(super) view: usize,
    pub(super) feature: usize,
    /// The lists from here on are this queue's.
    pub(super) first_list: usize,
}

impl<F> Queue<'_, F> {
    /// Queues one item.
    pub fn add(&mut self, phase: Phase, draw: DrawFunction<F>, item: PhaseItem) {
        self.extend(phase, draw, [item]);
    }

    /// Queues items, in any order.
    pub fn extend(&mut self, phase: Phase, draw: DrawFunction<F>, items: impl IntoIterator<Item = PhaseItem>) {
        let list = self.list(phase, draw);
        self.phases.lists[list].items.extend(items);
    }

    /// Queues what `emit` makes of each piece of `inputs`, on the renderer's workers if there is enough to share.
    ///
    /// `objects` is about how many things that will look at. Returns how many items were queued.
    pub fn extend_parallel<T: Sync>(
        &mut self,
        phase: Phase,
        draw: DrawFunction<F>,
        inputs: &[T],
        objects: usize,
        emit: impl Fn(&[T], &mut Vec<PhaseItem>) + wgpu::WasmNotSync,
    ) -> usize {
        if inputs.is_empty() {
            return 0;
        }
        let list = self.list(phase, draw);
        let Phases { lists, scratch, .. } = &mut *self.phases;
        let items = &mut lists[list].items;
        let before = items.len();
        match self.workers.for_items(objects).zip(threads::shareable(&emit)) {
            None => emit(inputs, items),
            Some((pool, emit)) => {
                // More jobs than workers, since what is in sight is seldom spread evenly.
                scratch.resize_with(4 * pool.current_num_threads(), Vec::new);
                let pieces = inputs.par_chunks(inputs.len().div_ceil(scratch.len()));
                pool.install(|| pieces.zip(&mut *scratch).for_each(|(piece, found)| emit(piece, found)));
                scratch.iter_mut().for_each(|found| items.append(found));
            }
        }
        items.len() - before
    }

    /// Queues items that the feature keeps sorted from frame to frame, at no cost for each.
    ///
    /// The list is let go of in Cleanup, so `Arc::make_mut` in the next Prepare copies nothing.
    pub fn add_retained(&mut self, phase: Phase, draw: DrawFunction<F>, sorted: &Arc<Vec<PhaseItem>>) {
        let key = self.key(phase, draw);
        let list = self.phases.push_list(key);
        self.phases.lists[list].retained = Some(Arc::clone(sorted));
    }

    /// Forgets what has been queued for a draw function in a phase.
    pub(super) fn forget(&mut self, phase: Phase, draw: DrawFunction<F>) {
        let list = self.list(phase, draw);
        self.phases.lists[list].items.clear();
    }

    /// Says where on screen a transparent item is, and has the picture copied for it if it is glass.
    pub(super) fn add_footprint(&mut self, sort_key: SortKey, cells: Cells, glass: Option<Glass>) {
        self.phases.footprints.push(Footprint { view: self.view, feature: self.feature, sort_key, cells, glass });
    }

    /// Whether an earlier feature has glass in this view.
    pub(super) fn has_glass(&self) -> bool {
        self.phases.footprints.last().is_some_and(|footprint| footprint.view == self.view)
    }

    /// Has the opaque phase's depth copied for the transparent items.
    pub(super) fn copy_depth(&mut self) {
        self.phases.copies.push(SceneCopy {
            view: self.view,
            before: SortKey::FIRST,
            of: Copied::Depth { blur: None },
        });
    }

    fn key(&mut self, phase: Phase, draw: DrawFunction<F>) -> ListKey {
        let known = self.draw_functions.iter().position(|&known| std::ptr::fn_addr_eq(known, draw));
        let draw_function = known.unwrap_or_else(|| {
            self.draw_functions.push(draw);
            self.draw_functions.len() - 1
        });
        ListKey { view: self.view, phase, feature: self.feature, draw_function }
    }

    fn list(&mut self, phase: Phase, draw: DrawFunction<F>) -> usize {
        let (key, lists) = (self.key(phase, draw), &self.phases.lists);
        let known =
            (self.first_list..lists.len()).find(|&list| lists[list].key == key && lists[list].retained.is_none());
        known.unwrap_or_else(|| self.phases.push_list(key))
    }
}

/// A feature's items in all of the frame's views, after sorting.
#[derive(Clone, Copy)]
pub struct Sorted<'a> {
    pub(crate) views: &'a [View],
    pub(super) phases: &'a Phases,
    pub(super) feature: usize,
}

impl<'a> Sorted<'a> {
    /// Every item but the retained ones. Those of one [`Batch`] are neighbours here, so data written
    /// in this order can be drawn as one range of instances.
    pub fn items(self) -> impl Iterator<Item = &'a PhaseItem> {
        self.lists().flatten()
    }

    /// The items as slices, which are quicker to copy from.
    pub(super) fn lists(self) -> impl Iterator<Item = &'a [PhaseItem]> {
        self.phases.lists.iter().filter(move |list| list.key.feature == self.feature).map(|list| &*list.items)
    }
}

/// The data of features that read the scene itself. No value of it exists.
pub(super) enum NoData {}
