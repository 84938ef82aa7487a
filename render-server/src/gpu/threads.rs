//! Handing work that holds GPU objects to another thread.
//!
//! A browser's GPU objects stay on the thread that made them. So such work is bound by [`wgpu::WasmNotSend`] and its
//! kin, which natively are `Send` and `Sync`, and it leaves its thread only through here. In a browser it never does.

use std::{
    io,
    thread::{Builder, JoinHandle},
};

use wgpu::{CommandEncoder, Device, Queue, wgt::WgpuHasDisplayHandle};

pub(crate) use self::for_this_target::*;

#[cfg(not(target_family = "wasm"))]
mod for_this_target {
    use super::*;

    pub fn spawn<T: Send + 'static>(
        thread: Builder,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> io::Result<JoinHandle<T>> {
        thread.spawn(work)
    }

    /// Has whichever thread polls the device run `work`, once the GPU has finished these commands.
    pub fn after(commands: &CommandEncoder, work: impl FnOnce() + Send + 'static) {
        commands.on_submitted_work_done(work);
    }

    /// Awaits what the device answers. Natively that is at once.
    pub fn await_answer(answered: impl Future<Output = ()> + 'static) {
        pollster::block_on(answered);
    }

    /// Natively, wgpu itself ends a device that is dropped, after its work.
    pub fn retire(_: &Device, _: &Queue) {}

    pub fn shareable<T, U>(work: impl Fn(&[T], &mut U) + Sync) -> Option<impl Fn(&[T], &mut U) + Sync> {
        Some(work)
    }

    pub fn display_of(window: impl WgpuHasDisplayHandle) -> Option<Box<dyn WgpuHasDisplayHandle>> {
        Some(Box::new(window))
    }
}

#[cfg(target_family = "wasm")]
mod for_this_target {
    use std::sync::Arc;

    use wasm_bindgen::prelude::wasm_bindgen;
    use wasm_bindgen_futures::{
        JsFuture,
        js_sys::{Function, Promise},
    };

    use super::*;

    pub fn spawn<T>(_: Builder, _: impl FnOnce() -> T) -> io::Result<JoinHandle<T>> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Runs `work` at once. The browser keeps what the commands use.
    pub fn after(_: &CommandEncoder, work: impl FnOnce()) {
        work();
    }

    pub use wasm_bindgen_futures::spawn_local as await_answer;

    /// Destroys a device once its last frame has had time to be shown, and keeps its queue until the GPU is done.
    ///
    /// Chromium 156 deadlocks if it collects a queue as garbage while work is pending on it. A canvas with a frame that
    /// was never shown submits work even as it is collected, unless its device has been destroyed.
    pub fn retire(device: &Device, queue: &Queue) {
        #[wasm_bindgen]
        extern "C" {
            #[wasm_bindgen(js_name = setTimeout)]
            fn set_timeout(call: &Function, milliseconds: u32);
        }
        let (device, queue) = (device.clone(), queue.clone());
        let pause = || JsFuture::from(Promise::new(&mut |go_on, _| set_timeout(&go_on, 500)));
        await_answer(async move {
            _ = pause().await;
            device.destroy();
            let pending = Arc::new(());
            let held = Arc::clone(&pending);
            queue.on_submitted_work_done(move || drop(held));
            while Arc::strong_count(&pending) > 1 {
                _ = pause().await;
            }
        });
    }

    pub fn shareable<T, U>(_: impl Fn(&[T], &mut U)) -> Option<fn(&[T], &mut U)> {
        None
    }

    pub fn display_of<T>(_: T) -> Option<Box<dyn WgpuHasDisplayHandle>> {
        None
    }
}
