//! A browser grants adapters and devices later, so they are asked for ahead of the code that opens them.

use std::sync::Arc;

use framewright_protocol::platform::CAN_BLOCK;
use parking_lot::Mutex;

use super::{
    info::{Backend, DeviceError},
    open::{Api, DeviceOptions},
};
use crate::gpu::threads;

pub(super) type DeviceAnswer = Result<(wgpu::Device, wgpu::Queue), wgpu::RequestDeviceError>;

/// What a browser has granted. Clones share it.
#[derive(Clone, Default)]
pub(super) struct Grant(Arc<Mutex<GrantState>>);

#[derive(Default)]
enum GrantState {
    #[default]
    NotAsked,
    Asked,
    NoAdapter,
    Granted(wgpu::Adapter, DeviceAnswer),
}

impl Grant {
    pub fn adapter(&self) -> Option<wgpu::Adapter> {
        if let GrantState::Granted(adapter, _) = &*self.0.lock() { Some(adapter.clone()) } else { None }
    }

    /// A browser's adapter gives one device, so the next needs another request.
    pub fn take_device(&self) -> Option<DeviceAnswer> {
        if let GrantState::Granted(_, device) = std::mem::take(&mut *self.0.lock()) { Some(device) } else { None }
    }
}

impl Api {
    /// Starts WebGPU, and waits for a device.
    pub(crate) async fn of_browser(options: &DeviceOptions, power: wgpu::PowerPreference) -> Result<Self, DeviceError> {
        // wgpu panics if it is started in a browser that has none.
        if !wgpu::util::is_browser_webgpu_supported().await {
            return Err(DeviceError::NoWebGpu);
        }
        let api = Self { power, ..Self::start(Backend::WebGpu, options, None) };
        api.clone().ask().await;
        Ok(api)
    }

    async fn ask(self) {
        let wanted = wgpu::RequestAdapterOptions { power_preference: self.power, ..Default::default() };
        let answer = match self.instance.request_adapter(&wanted).await {
            Ok(adapter) => {
                let device = self.request_device(&adapter).await;
                GrantState::Granted(adapter, device)
            }
            Err(_) => GrantState::NoAdapter,
        };
        *self.grant.0.lock() = answer;
    }

    /// Whether a browser has yet to answer a request for another device, which this makes if need be.
    pub(crate) fn awaits_another_device(&self) -> bool {
        let mut state = self.grant.0.lock();
        if !CAN_BLOCK && matches!(*state, GrantState::NotAsked) {
            *state = GrantState::Asked;
            threads::await_answer(self.clone().ask());
        }
        matches!(*state, GrantState::Asked)
    }
}
