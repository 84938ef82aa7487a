//! Opening a device and a swapchain that suit each other.

use super::settings::Settings;
use crate::{
    gpu::{DeviceError, DeviceSource, Gpu, Reports, new_instance},
    target::{SurfaceSupply, Swapchain, Window, WindowSwapchain, is_target_format},
};

/// What a server's frames go to.
pub enum TargetKind {
    /// To a surface that the server makes.
    Window(Window),
    /// To anything else.
    Swapchain(Box<dyn Swapchain>),
}

pub(super) struct Opened {
    pub source: DeviceSource,
    pub gpu: Gpu,
    pub swapchain: Box<dyn Swapchain>,
    pub supply: Option<SurfaceSupply>,
}

impl Settings {
    pub(super) fn open(&self, target: TargetKind) -> Result<Opened, DeviceError> {
        match (target, self.host_device.clone()) {
            (TargetKind::Swapchain(swapchain), _) if !is_target_format(swapchain.format()) => Err(DeviceError::Target(
                format!("its format is {:?}, not Rgba8UnormSrgb or Bgra8UnormSrgb", swapchain.format()),
            )),
            (TargetKind::Window(_), Some(_)) => Err(DeviceError::Target(
                "on the host's device, the host owns the window's surface: draw into a texture".to_owned(),
            )),
            (TargetKind::Swapchain(swapchain), Some(host)) => {
                let source = DeviceSource::Host(host);
                Ok(Opened { gpu: source.open(None, &Reports::default())?, source, swapchain, supply: None })
            }
            (TargetKind::Swapchain(swapchain), None) => {
                let (source, gpu) = self.first_that_opens(None, |source, _| source.open(None, &Reports::default()))?;
                Ok(Opened { source, gpu, swapchain, supply: None })
            }
            (TargetKind::Window(window), None) => {
                let (source, (gpu, swapchain, supply)) = self.first_that_opens(Some(&window), |source, instance| {
                    let supply = SurfaceSupply::new(instance, &window);
                    let surface = supply.make().map_err(|why| {
                        let has_adapter =
                            !pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all())).is_empty();
                        if has_adapter { DeviceError::Target(why) } else { DeviceError::NoAdapter(self.backend) }
                    })?;
                    let gpu = source.open(Some(&surface), &Reports::default())?;
                    let swapchain = WindowSwapchain::new(&gpu, surface, &supply)?;
                    Ok((gpu, swapchain, supply))
                })?;
                Ok(Opened { source, gpu, swapchain: Box::new(swapchain), supply: Some(supply) })
            }
        }
    }

    /// Tries each API in turn. If none works, the error is the first that says more than "no adapter".
    fn first_that_opens<T>(
        &self,
        window: Option<&Window>,
        open: impl Fn(&DeviceSource, &wgpu::Instance) -> Result<T, DeviceError>,
    ) -> Result<(DeviceSource, T), DeviceError> {
        let mut failure = DeviceError::NoAdapter(self.backend);
        for &backends in self.backend.candidates() {
            let instance =
                new_instance(backends, &self.device_options, window.map(|window| Box::new(window.clone()) as _));
            let source = DeviceSource::Own {
                instance: instance.clone(),
                backend: self.backend,
                options: Box::new(self.device_options.clone()),
            };
            match open(&source, &instance) {
                Ok(opened) => return Ok((source, opened)),
                Err(error) if matches!(failure, DeviceError::NoAdapter(_)) => failure = error,
                Err(_) => {}
            }
        }
        Err(failure)
    }
}
