//! Shares pipelines by description, and compiles them off the render thread.

use std::{
    path::Path,
    sync::{
        Arc, OnceLock, Weak,
        atomic::{AtomicBool, AtomicU32, Ordering},
    },
    thread,
};

use framewright_protocol::Chore;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::{
    description::{PassFormat, PipelineDesc},
    immediates,
    pipeline::{CompileFailed, Compiled, Pipeline, PipelineVariants},
    pool::{Pool, PoolWork},
    stored::StoredCache,
};
use crate::gpu::errors::Reports;

/// Why a family is compiled.
#[derive(Clone, Copy, PartialEq)]
enum CompileReason {
    Current,
    /// Its source is no longer the user's, so its errors would only mislead.
    StandIn,
}

struct CompileJob {
    family: Arc<PipelineVariants>,
    role: CompileReason,
    format: PassFormat,
    compiled: Compiled,
}

struct Compiler {
    device: wgpu::Device,
    immediates_fallback: Option<wgpu::BindGroupLayout>,
    reports: Reports,
    /// The families whose errors the app knows of.
    reported: Mutex<Vec<Weak<PipelineVariants>>>,
    pending: AtomicU32,
    stored: OnceLock<Option<StoredCache>>,
}

impl PoolWork for Compiler {
    type Job = CompileJob;

    fn run(&self, CompileJob { family, role, format, compiled }: &CompileJob) {
        compiled.get_or_init(|| {
            let _span = tracing::debug_span!("compile pipeline", label = family.desc.label).entered();
            let result = family
                .desc
                .compile(&self.device, self.immediates_fallback.as_ref(), self.drivers_cache(), *format)
                .map_err(|error| {
                    family.error.get_or_init(|| error);
                    self.report(family, *role);
                    CompileFailed
                });
            self.pending.fetch_sub(1, Ordering::Release);
            result
        });
    }

    fn rest(&self) {
        self.stored.get().into_iter().flatten().for_each(StoredCache::save);
    }
}

impl Compiler {
    fn drivers_cache(&self) -> Option<&wgpu::PipelineCache> {
        Some(&self.stored.get()?.as_ref()?.cache)
    }

    /// One mistake breaks every pipeline that is made from its shader. It is only news again once
    /// all of those have gone out of use, as they do when the shader is edited.
    fn report(&self, family: &Arc<PipelineVariants>, role: CompileReason) {
        if let Some(error) = family.error.get()
            && role == CompileReason::Current
            && !family.is_reported.swap(true, Ordering::Relaxed)
        {
            let mut reported = self.reported.lock();
            // The cache itself holds one reference.
            reported.retain(|known| known.strong_count() > 1);
            if !reported.iter().filter_map(Weak::upgrade).any(|known| known.error.get() == Some(error)) {
                self.reports.shader_error(error.clone());
            }
            reported.push(Arc::downgrade(family));
        }
    }
}

pub(crate) struct PipelineCache {
    families: Mutex<FxHashMap<Arc<PipelineDesc>, Arc<PipelineVariants>>>,
    compiler: Arc<Compiler>,
    pool: Pool<Compiler>,
    /// How many threads compile while a frame waits for them. At other times the game needs the cores, and one does.
    most_threads: usize,
    waits: AtomicBool,
    postponed: AtomicU32,
}

impl PipelineCache {
    pub(in crate::gpu) fn new(
        device: &wgpu::Device,
        reports: &Reports,
        has_immediates: bool,
        suits_threads: bool,
    ) -> Self {
        let compiler = Arc::new(Compiler {
            device: device.clone(),
            immediates_fallback: (!has_immediates).then(|| immediates::fallback_layout(device)),
            reports: reports.clone(),
            reported: Mutex::default(),
            pending: AtomicU32::new(0),
            stored: OnceLock::new(),
        });
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let most_threads = if suits_threads { cores.min(8) } else { 1 };
        Self {
            families: Mutex::default(),
            pool: Pool::new(&compiler, most_threads),
            compiler,
            most_threads,
            waits: true.into(),
            postponed: AtomicU32::new(0),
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
        let mut families = self.families.lock();
        // Before the table grows, drop what nothing uses, such as a reloaded shader's old versions.
        if families.len() == families.capacity() {
            families.retain(|known, family| Arc::strong_count(family) > 1 || **known == desc);
        }
        let is_spent = |family: &Arc<PipelineVariants>| Arc::strong_count(family) == 1 && family.has_failed();
        if families.get(&desc).is_some_and(is_spent) {
            families.remove(&desc);
        }
        let family = families.entry(Arc::new(desc)).or_insert_with_key(|desc| Arc::new(PipelineVariants::new(desc)));
        Pipeline { family: Arc::clone(family), last_good: None }
    }

    /// Whether [`Self::resolve`] waits for the compiler, so that a frame is complete.
    pub fn set_waiting(&self, waits: bool) {
        self.waits.store(waits, Ordering::Relaxed);
        self.pool.allow(if waits { self.most_threads } else { 1 });
    }

    /// How many pipelines have been asked for and are not compiled yet.
    pub fn pending(&self) -> u32 {
        self.compiler.pending.load(Ordering::Acquire)
    }

    /// The pipeline for a pass of this format, which starts compiling if it has not. `None` if it
    /// is broken or not ready, and has no earlier version to stand in.
    pub fn resolve(&self, pipeline: &Pipeline, format: PassFormat) -> Option<wgpu::RenderPipeline> {
        let waits = self.waits.load(Ordering::Relaxed);
        match self.compiled(&pipeline.family, CompileReason::Current, format, waits) {
            Some(Ok(compiled)) => {
                if pipeline.family.is_first_use(format) {
                    self.compiler.reports.new_pipeline(pipeline.family.desc.label);
                }
                Some(compiled)
            }
            Some(Err(CompileFailed)) => {
                self.compiled(pipeline.last_good.as_ref()?, CompileReason::StandIn, format, waits)?.ok()
            }
            None => {
                self.postponed.fetch_add(1, Ordering::Relaxed);
                // Compiling the old version now would only hold up the new one.
                pipeline.last_good.as_ref()?.outcome(format)?.ok()
            }
        }
    }

    /// How many times [`Self::resolve`] has found a pipeline not ready.
    pub fn postponed(&self) -> u32 {
        self.postponed.load(Ordering::Relaxed)
    }

    /// Whether [`Self::resolve`] gives the pipeline's own version, and not a stand-in or nothing.
    pub fn is_current(&self, pipeline: &Pipeline, format: PassFormat) -> bool {
        matches!(
            self.compiled(&pipeline.family, CompileReason::Current, format, self.waits.load(Ordering::Relaxed)),
            Some(Ok(_))
        )
    }

    /// Starts compiling for a pass of this format, if that has not been done.
    pub fn start(&self, pipeline: &Pipeline, format: PassFormat) {
        self.compiled(&pipeline.family, CompileReason::Current, format, false);
    }

    /// Waits for a pipeline whose draws happen once, and so cannot be left for a later frame.
    pub fn compile_now(&self, pipeline: &Pipeline, format: PassFormat) {
        self.compiled(&pipeline.family, CompileReason::Current, format, true);
    }

    /// Whether compiling for this format has ended, well or badly.
    pub fn is_settled(&self, pipeline: &Pipeline, format: PassFormat) -> bool {
        pipeline.family.outcome(format).is_some()
    }

    /// `None` while it is being compiled.
    fn compiled(
        &self,
        family: &Arc<PipelineVariants>,
        role: CompileReason,
        format: PassFormat,
        waits: bool,
    ) -> Option<Result<wgpu::RenderPipeline, CompileFailed>> {
        let mut known = family.compiled.lock();
        let found = known.iter().position(|(known, _)| *known == format);
        let index = found.unwrap_or_else(|| {
            self.compiler.pending.fetch_add(1, Ordering::Relaxed);
            known.push((format, Compiled::default()));
            known.len() - 1
        });
        if let Some(done) = known[index].1.get() {
            // It may have been a stand-in when it failed.
            self.compiler.report(family, role);
            return Some(done.clone());
        }
        let job = CompileJob { family: Arc::clone(family), role, format, compiled: Arc::clone(&known[index].1) };
        drop(known);
        let job = match (waits, found) {
            (true, _) => job,
            (false, None) => self.pool.add(job).err()?,
            (false, Some(_)) => return None,
        };
        self.compiler.reports.chore(Chore::Pipeline, || self.compiler.run(&job));
        job.compiled.get().cloned()
    }
}

impl Drop for PipelineCache {
    fn drop(&mut self) {
        self.compiler.rest();
    }
}
