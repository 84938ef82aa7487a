//! What compiles pipelines, on whichever thread, and reports their errors.

use std::sync::{
    Arc, OnceLock, Weak,
    atomic::{AtomicU32, Ordering},
};

use framewright_protocol::ShaderError;
use parking_lot::Mutex;

use super::{
    description::{LateVerdict, PassFormat},
    immediates,
    pipeline::{CompileFailed, Compiled, CompiledPipeline, PipelineVariants},
    pool::PoolWork,
    shader::ShaderSource,
    stored::StoredCache,
};
use crate::gpu::{errors::Reports, threads};

const MAX_REFUSED: usize = 64;

/// Whether the app is told if a pipeline does not compile.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Errors {
    Reported,
    /// It only stands in for another, so its errors would repeat that one's, or be of a source that the user has replaced.
    Ignored,
}

/// The result of some compiling. Whoever needs it first does the work, and anyone else who cannot go on without it waits.
pub(super) struct Promise<T> {
    value: OnceLock<T>,
    pending: Mutex<Option<Pending>>,
}

/// Counts as one pending pipeline until it is dropped.
struct Pending(Arc<AtomicU32>);

impl Drop for Pending {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::Release);
    }
}

impl<T> Promise<T> {
    pub fn get(&self) -> Option<&T> {
        self.value.get()
    }

    pub fn fulfil(&self, compile: impl FnOnce() -> T) -> &T {
        let value = self.value.get_or_init(compile);
        self.pending.lock().take();
        value
    }
}

pub(super) struct Compiler {
    pub device: wgpu::Device,
    pub immediates_fallback: Option<wgpu::BindGroupLayout>,
    pub reports: Reports,
    pub stored: OnceLock<Option<StoredCache>>,
    /// The families whose errors the app knows of.
    reported: Mutex<Vec<Weak<PipelineVariants>>>,
    /// What a browser has refused last, so that starting over does not draw with that again.
    refused: Arc<Mutex<Vec<(ShaderSource, ShaderError)>>>,
    pending: Arc<AtomicU32>,
}

pub(super) trait CompileJob: Fn(&Compiler) + wgpu::WasmNotSend {}
impl<F: Fn(&Compiler) + wgpu::WasmNotSend> CompileJob for F {}

impl PoolWork for Compiler {
    type Job = Box<dyn CompileJob>;

    fn run(&self, job: &Self::Job) {
        job(self);
    }

    fn rest(&self) {
        self.stored.get().into_iter().flatten().for_each(StoredCache::save);
    }
}

impl Compiler {
    pub fn new(device: &wgpu::Device, reports: &Reports, has_immediates: bool) -> Self {
        Self {
            device: device.clone(),
            immediates_fallback: (!has_immediates).then(|| immediates::fallback_layout(device)),
            reports: reports.clone(),
            stored: OnceLock::new(),
            reported: Mutex::default(),
            refused: Arc::default(),
            pending: Arc::default(),
        }
    }

    pub fn drivers_cache(&self) -> Option<&wgpu::PipelineCache> {
        Some(&self.stored.get()?.as_ref()?.cache)
    }

    /// It counts as pending until it is fulfilled or dropped.
    pub fn promise<T>(&self) -> Promise<T> {
        self.pending.fetch_add(1, Ordering::Relaxed);
        Promise { value: OnceLock::new(), pending: Mutex::new(Some(Pending(Arc::clone(&self.pending)))) }
    }

    pub fn pending(&self) -> u32 {
        self.pending.load(Ordering::Acquire)
    }

    pub fn compile(&self, family: &Arc<PipelineVariants>, format: PassFormat, errors: Errors, compiled: &Compiled) {
        compiled.fulfil(|| {
            let _span = tracing::debug_span!("compile pipeline", label = family.desc.label).entered();
            let fallback = self.immediates_fallback.as_ref();
            let refusal = self.refused.lock().iter().find(|(source, _)| *source == family.desc.shader).cloned();
            let made = match refusal {
                Some((_, error)) => Err(error),
                None => family.desc.compile(&self.device, fallback, self.drivers_cache(), format),
            };
            let (pipeline, verdict) = made.map_err(|error| {
                family.error.get_or_init(|| error);
                self.report(family, errors);
                CompileFailed
            })?;
            Ok(CompiledPipeline { pipeline, is_accepted: verdict.map(|verdict| self.await_verdict(family, verdict)) })
        });
    }

    /// The pipeline counts as pending until a browser has said whether it accepts it.
    fn await_verdict(&self, family: &Arc<PipelineVariants>, verdict: LateVerdict) -> Arc<OnceLock<bool>> {
        let (is_accepted, pending) = (Arc::<OnceLock<_>>::default(), self.promise::<()>());
        let (answer, family, refused) = (Arc::clone(&is_accepted), Arc::clone(family), Arc::clone(&self.refused));
        threads::await_answer(async move {
            let error = verdict.await;
            answer.get_or_init(|| error.is_none());
            if let Some(error) = error {
                let mut refused = refused.lock();
                refused.truncate(MAX_REFUSED - 1);
                refused.insert(0, (family.desc.shader.clone(), family.error.get_or_init(|| error).clone()));
            }
            drop(pending);
        });
        is_accepted
    }

    /// One mistake breaks every pipeline that is made from its shader. It is only news again once
    /// all of those have gone out of use, as they do when the shader is edited.
    pub fn report(&self, family: &Arc<PipelineVariants>, errors: Errors) {
        if let Some(error) = family.error.get()
            && errors == Errors::Reported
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
