//! A pipeline as its user holds it, and the family of wgpu pipelines behind it.

use std::sync::{Arc, OnceLock, atomic::AtomicBool};

use framewright_protocol::ShaderError;
use parking_lot::Mutex;

use super::{
    compiler::{Errors, Promise},
    description::{PassFormat, PipelineDesc},
    draw_inputs::DrawInputs,
};

/// A render pipeline that is compiled for each kind of pass as it is first drawn there.
///
/// On a window that happens on another thread, and its draws are left out meanwhile. Offscreen,
/// the frame waits for it. If it does not compile, the app gets one event that says why.
#[derive(Clone)]
pub struct Pipeline {
    pub(in crate::gpu) family: Arc<PipelineVariants>,
    /// Drawn with while `family` is not ready, or if it is broken.
    pub(super) last_good: Option<Arc<PipelineVariants>>,
    pub(super) errors: Errors,
}

impl Pipeline {
    /// Switches to `new`, which must take the same bindings. The last version that compiled keeps
    /// drawing until `new` has, or for good if it never does.
    pub fn replace(&mut self, new: Self) {
        self.replace_known(new, self.is_worth_keeping());
    }

    /// Switches to `new`, for a caller that knows by other means whether the current version is good.
    pub(crate) fn replace_known(&mut self, new: Self, is_good: bool) {
        let old = std::mem::replace(&mut self.family, new.family);
        if is_good {
            self.last_good = Some(old);
        }
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.family.has_failed()
    }

    pub(crate) fn has_compiled(&self) -> bool {
        self.family.has_compiled()
    }

    /// Keeps the current version, and swaps what stands in for it.
    pub(crate) fn fall_back_on(&mut self, stand_in: Self) {
        self.last_good = Some(stand_in.family);
    }

    /// Keeps its errors from the app, which hears of them from the pipeline that it stands in for.
    pub(crate) fn standing_in(self) -> Self {
        Self { errors: Errors::Ignored, ..self }
    }

    /// Whether the current version has compiled or, with no other to fall back on, still might.
    pub(crate) fn is_worth_keeping(&self) -> bool {
        self.family.has_compiled() || (self.last_good.is_none() && !self.family.has_failed())
    }
}

impl std::fmt::Debug for Pipeline {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Pipeline({})", self.family.desc.label)
    }
}

pub(super) type Compiled = Arc<Promise<Result<CompiledPipeline, CompileFailed>>>;

pub(super) struct CompiledPipeline {
    pub pipeline: wgpu::RenderPipeline,
    /// Where a browser has to say that, and does so later.
    pub is_accepted: Option<Arc<OnceLock<bool>>>,
}

/// `None` until compiling has ended. A frame that `is_urgent` does not await a browser's word, and risks being dropped.
pub(super) fn outcome_of(compiled: &Compiled, is_urgent: bool) -> Option<Result<wgpu::RenderPipeline, CompileFailed>> {
    let Ok(CompiledPipeline { pipeline, is_accepted }) = compiled.get()? else { return Some(Err(CompileFailed)) };
    let is_accepted = is_accepted.as_ref().map_or(Some(true), |answer| answer.get().copied());
    Some(is_accepted.or(is_urgent.then_some(true))?.then(|| pipeline.clone()).ok_or(CompileFailed))
}

/// The reason is the family's.
#[derive(Clone, Copy)]
pub(super) struct CompileFailed;

/// One description, compiled for each format of pass that has asked for it.
pub(in crate::gpu) struct PipelineVariants {
    pub desc: Arc<PipelineDesc>,
    pub needs: DrawInputs,
    pub(super) compiled: Mutex<Vec<(PassFormat, Compiled)>>,
    /// The formats that it has been drawn in.
    used: Mutex<Vec<PassFormat>>,
    /// The first that compiling it gave.
    pub(super) error: OnceLock<ShaderError>,
    pub(super) is_reported: AtomicBool,
}

impl PipelineVariants {
    pub(super) fn new(desc: &Arc<PipelineDesc>) -> Self {
        Self {
            desc: Arc::clone(desc),
            needs: DrawInputs::of(desc),
            compiled: Mutex::default(),
            used: Mutex::default(),
            error: OnceLock::new(),
            is_reported: false.into(),
        }
    }

    pub fn has_compiled(&self) -> bool {
        self.compiled.lock().iter().any(|(_, compiled)| matches!(outcome_of(compiled, false), Some(Ok(_))))
    }

    pub fn has_failed(&self) -> bool {
        self.error.get().is_some()
    }

    /// Takes note that it is drawn with in this format.
    pub(super) fn is_first_use(&self, format: PassFormat) -> bool {
        let mut used = self.used.lock();
        let is_first = !used.contains(&format);
        used.extend(is_first.then_some(format));
        is_first
    }

    /// `None` until compiling for this format has ended.
    pub(super) fn outcome(&self, format: PassFormat) -> Option<Result<wgpu::RenderPipeline, CompileFailed>> {
        outcome_of(&self.compiled.lock().iter().find(|(known, _)| *known == format)?.1, false)
    }
}
