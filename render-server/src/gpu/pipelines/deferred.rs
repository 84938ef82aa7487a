//! Compiling other things than render pipelines off the render thread.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{Arc, OnceLock},
};

use wgpu::WasmNotSendSync;

use super::{
    cache::{PipelineCache, Waiting},
    compiler::{Compiler, Promise},
    pool::Priority,
};
use crate::gpu::device::Gpu;

trait Make<T>: Fn(&wgpu::Device, Option<&wgpu::PipelineCache>) -> T + WasmNotSendSync {}
impl<T, F: Fn(&wgpu::Device, Option<&wgpu::PipelineCache>) -> T + WasmNotSendSync> Make<T> for F {}

/// Something that takes a shader compiler to make. Nothing is done until it is first asked for.
pub struct Deferred<T>(Arc<Lazy<T>>);

struct Lazy<T> {
    make: Box<dyn Make<T>>,
    promise: OnceLock<Promise<T>>,
}

impl<T> Lazy<T> {
    fn fulfil(&self, compiler: &Compiler) -> &T {
        let make = || (self.make)(&compiler.device, compiler.drivers_cache());
        self.promise.get_or_init(|| compiler.promise()).fulfil(|| compiler.reports.watch(&compiler.device, make))
    }

    fn get(&self) -> Option<&T> {
        self.promise.get()?.get()
    }
}

impl<T: WasmNotSendSync + 'static> Deferred<T> {
    /// `make` gets the device, and the driver's cache if there is one.
    pub fn new(make: impl Fn(&wgpu::Device, Option<&wgpu::PipelineCache>) -> T + WasmNotSendSync + 'static) -> Self {
        Self(Arc::new(Lazy { make: Box::new(make), promise: OnceLock::new() }))
    }

    /// Has it made on another thread, if that has not been asked for.
    pub fn start(&self, gpu: &Gpu) {
        let PipelineCache { compiler, pool, .. } = &gpu.pipelines;
        if self.0.promise.get().is_none() {
            self.0.promise.get_or_init(|| compiler.promise());
            let lazy = Arc::downgrade(&self.0);
            // wgpu may panic on a lost device, and then all of this is about to be replaced.
            let job = move |compiler: &Compiler| {
                _ = catch_unwind(AssertUnwindSafe(|| lazy.upgrade().map(|lazy| _ = lazy.fulfil(compiler))));
            };
            if !pool.add(Box::new(job), Priority::Wanted) {
                self.wait(gpu);
            }
        }
    }

    /// Makes it here, unless that has been done.
    pub fn wait(&self, gpu: &Gpu) -> &T {
        self.0.get().unwrap_or_else(|| gpu.pipelines.wait_for(|| self.0.fulfil(&gpu.pipelines.compiler)))
    }

    /// `None` while it is being made, in a frame that does not wait for pipelines.
    pub(crate) fn get(&self, gpu: &Gpu) -> Option<&T> {
        if gpu.pipelines.waiting() == Waiting::Always {
            return Some(self.wait(gpu));
        }
        self.start(gpu);
        self.0.get()
    }
}
