//! Shares pipelines by description, has them compiled off the render thread, and drops those that have long been unused.

use std::{
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU8, AtomicU32, Ordering},
    },
    thread,
};

use framewright_protocol::Chore;
use parking_lot::Mutex;

use super::{
    compiler::{Compiler, Errors},
    description::{PassFormat, PipelineDesc},
    families::Families,
    pipeline::{CompileFailed, Pipeline, PipelineVariants, outcome_of},
    pool::{Pool, PoolWork, Priority},
    stored::StoredCache,
};
use crate::gpu::errors::Reports;

/// Which pipelines a frame waits for, besides those that are [required](PipelineCache::require).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Waiting {
    Never,
    /// Those that would otherwise leave their draws out.
    WithoutStandIn,
    /// All, so that the picture is the settled one.
    Always,
}

/// What to do about a pipeline that is not compiled.
#[derive(Clone, Copy)]
enum IfMissing {
    Wait,
    Start(Priority),
}

pub(crate) struct PipelineCache {
    families: Mutex<Families>,
    pub(super) compiler: Arc<Compiler>,
    pub(super) pool: Pool<Compiler>,
    /// How many threads compile while a frame waits for them. At other times the game needs the cores, and a quarter do.
    most_threads: usize,
    waiting: AtomicU8,
    postponed: AtomicU32,
    awaited: AtomicU32,
    has_left_out: AtomicBool,
}

impl PipelineCache {
    pub(in crate::gpu) fn new(
        device: &wgpu::Device,
        reports: &Reports,
        has_immediates: bool,
        suits_threads: bool,
    ) -> Self {
        let compiler = Arc::new(Compiler::new(device, reports, has_immediates));
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let most_threads = if suits_threads { cores.min(8) } else { 0 };
        Self {
            families: Mutex::default(),
            pool: Pool::new(&compiler, most_threads),
            compiler,
            most_threads,
            waiting: AtomicU8::new(Waiting::Always as u8),
            postponed: AtomicU32::new(0),
            awaited: AtomicU32::new(0),
            has_left_out: false.into(),
        }
    }

    /// Has the driver keep what it compiles from now on in `folder`, if it can.
    pub fn store_in(&self, folder: &Path, adapter: &wgpu::AdapterInfo) {
        self.compiler.stored.get_or_init(|| StoredCache::open(&self.compiler.device, adapter, folder));
    }

    pub(in crate::gpu) fn drivers_cache(&self) -> Option<&wgpu::PipelineCache> {
        self.compiler.drivers_cache()
    }

    pub(in crate::gpu) fn immediates_fallback(&self) -> Option<&wgpu::BindGroupLayout> {
        self.compiler.immediates_fallback.as_ref()
    }

    pub(in crate::gpu) fn get(&self, desc: PipelineDesc) -> Pipeline {
        Pipeline { family: self.families.lock().get(desc), last_good: None, errors: Errors::Reported }
    }

    pub fn set_waiting(&self, waiting: Waiting) {
        self.waiting.store(waiting as u8, Ordering::Relaxed);
        self.pool.allow(if waiting == Waiting::Never { self.most_threads.div_ceil(4) } else { self.most_threads });
    }

    pub fn waiting(&self) -> Waiting {
        [Waiting::Never, Waiting::WithoutStandIn, Waiting::Always][usize::from(self.waiting.load(Ordering::Relaxed))]
    }

    /// Stops compiling on threads, and does here each job that `choose` picks from so many.
    pub fn run_chosen(&self, choose: impl FnMut(usize) -> Option<usize>) {
        self.pool.run_chosen(choose);
    }

    /// On a device that suits no threads, compiles the next pipeline here, or all if frames wait for theirs anyway.
    pub fn catch_up(&self) {
        let (pending, waits) = (self.pending(), self.waiting() == Waiting::Always);
        if self.most_threads == 0 {
            self.pool.run_chosen(|_| (waits || self.pending() == pending).then_some(0));
        }
    }

    /// How many pipelines have been asked for and are not compiled yet.
    pub fn pending(&self) -> u32 {
        self.compiler.pending()
    }

    /// Drops the pipelines that have been unused for longest. Returns how many the frame waited for.
    pub fn end_frame(&self) -> u32 {
        self.families.lock().trim();
        self.awaited.swap(0, Ordering::Relaxed)
    }

    /// The pipeline for a pass of this format, which starts compiling if it has not. `None` if it
    /// is broken or not ready, and has no earlier version to stand in.
    pub fn resolve(&self, pipeline: &Pipeline, format: PassFormat) -> Option<wgpu::RenderPipeline> {
        self.resolve_as(pipeline, format, self.if_missing())
    }

    /// Resolves a pipeline whose draws must not be left out. It waits unless an earlier version can stand in.
    pub fn require(&self, pipeline: &Pipeline, format: PassFormat) -> Option<wgpu::RenderPipeline> {
        let has_stand_in = || pipeline.last_good.as_ref().is_some_and(|old| matches!(old.outcome(format), Some(Ok(_))));
        self.resolve_as(pipeline, format, if has_stand_in() { self.if_missing() } else { IfMissing::Wait })
    }

    /// How many times a pipeline has been found not ready.
    pub fn postponed(&self) -> u32 {
        self.postponed.load(Ordering::Relaxed)
    }

    /// Takes note that some draws are left out until their pipeline has compiled.
    pub(in crate::gpu) fn note_left_out(&self) {
        self.has_left_out.store(true, Ordering::Relaxed);
    }

    /// Whether any draws have been left out since the last call.
    pub fn take_left_out(&self) -> bool {
        self.has_left_out.swap(false, Ordering::Relaxed)
    }

    /// Whether [`Self::resolve`] gives the pipeline's own version, and not a stand-in or nothing.
    pub fn is_current(&self, pipeline: &Pipeline, format: PassFormat) -> bool {
        matches!(self.compiled(&pipeline.family, pipeline.errors, format, self.if_missing()), Some(Ok(_)))
    }

    /// Starts compiling for a pass of this format, if that has not been done, after all that frames have asked for.
    pub fn start(&self, pipeline: &Pipeline, format: PassFormat) {
        self.compiled(&pipeline.family, pipeline.errors, format, IfMissing::Start(Priority::Ahead));
    }

    /// Starts compiling a pipeline that something in sight waits for, ahead of those that are only expected.
    pub fn start_first(&self, pipeline: &Pipeline, format: PassFormat) {
        self.compiled(&pipeline.family, pipeline.errors, format, IfMissing::Start(Priority::Wanted));
    }

    /// Waits for a pipeline to be compiled.
    pub fn compile_now(&self, pipeline: &Pipeline, format: PassFormat) {
        self.compiled(&pipeline.family, pipeline.errors, format, IfMissing::Wait);
    }

    /// Whether compiling for this format has ended, well or badly.
    pub fn is_settled(&self, pipeline: &Pipeline, format: PassFormat) -> bool {
        pipeline.family.outcome(format).is_some()
    }

    /// Compiles on the render thread, or waits there for the thread that has begun.
    pub(super) fn wait_for<T>(&self, compile: impl FnOnce() -> T) -> T {
        self.awaited.fetch_add(1, Ordering::Relaxed);
        self.compiler.reports.chore(Chore::Pipeline, compile)
    }

    fn if_missing(&self) -> IfMissing {
        if self.waiting() == Waiting::Always { IfMissing::Wait } else { IfMissing::Start(Priority::Wanted) }
    }

    fn resolve_as(&self, pipeline: &Pipeline, format: PassFormat, missing: IfMissing) -> Option<wgpu::RenderPipeline> {
        match self.compiled(&pipeline.family, pipeline.errors, format, missing) {
            Some(Ok(compiled)) => {
                if pipeline.family.is_first_use(format) {
                    self.compiler.reports.new_pipeline(pipeline.family.desc.label);
                }
                Some(compiled)
            }
            Some(Err(CompileFailed)) => {
                self.compiled(pipeline.last_good.as_ref()?, Errors::Ignored, format, missing)?.ok()
            }
            None => {
                self.postponed.fetch_add(1, Ordering::Relaxed);
                // Compiling the old version now would only hold up the new one.
                pipeline.last_good.as_ref()?.outcome(format)?.ok()
            }
        }
    }

    /// `None` while it is being compiled.
    fn compiled(
        &self,
        family: &Arc<PipelineVariants>,
        errors: Errors,
        format: PassFormat,
        missing: IfMissing,
    ) -> Option<Result<wgpu::RenderPipeline, CompileFailed>> {
        let mut known = family.compiled.lock();
        let found = known.iter().position(|(known, _)| *known == format);
        let index = found.unwrap_or_else(|| {
            known.push((format, Arc::new(self.compiler.promise())));
            known.len() - 1
        });
        let is_urgent = matches!(missing, IfMissing::Wait);
        if let Some(done) = outcome_of(&known[index].1, is_urgent) {
            // It may have been a stand-in when it failed.
            self.compiler.report(family, errors);
            return Some(done);
        }
        let compiled = Arc::clone(&known[index].1);
        drop(known);
        if let IfMissing::Start(priority) = missing {
            // A job whose family has been dropped by its turn does nothing.
            let (family, compiled) = (Arc::downgrade(family), Arc::downgrade(&compiled));
            let job = move |compiler: &Compiler| {
                if let (Some(family), Some(compiled)) = (family.upgrade(), compiled.upgrade()) {
                    compiler.compile(&family, format, errors, &compiled);
                }
            };
            if found.is_some() || self.pool.add(Box::new(job), priority) {
                return None;
            }
        }
        self.wait_for(|| self.compiler.compile(family, format, errors, &compiled));
        self.compiler.report(family, errors);
        outcome_of(&compiled, is_urgent)
    }
}

impl Drop for PipelineCache {
    fn drop(&mut self) {
        self.compiler.rest();
    }
}
