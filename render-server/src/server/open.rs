//! Finding a device that works, and opening windows on it.

use framewright_protocol::{WindowId, platform::CAN_BLOCK};
use glam::UVec2;

use super::{Server, on_device::OnDevice, settings::Settings};
use crate::{
    gpu::{Api, Backend, DeviceError, DeviceInfo, DeviceSource, Gpu, Ranking, Reports, threads},
    output::{SurfaceSupply, Swapchain, WindowHandles, WindowSwapchain, is_target_format},
};

/// What a server's frames go to.
pub enum TargetKind {
    /// To a surface that the server makes.
    Window(WindowHandles),
    /// To anything else.
    Swapchain(Box<dyn Swapchain>),
}

impl TargetKind {
    fn check_format(&self) -> Result<(), DeviceError> {
        match self {
            Self::Swapchain(swapchain) if !is_target_format(swapchain.format()) => Err(DeviceError::Target(format!(
                "its format is {:?}, not Rgba8UnormSrgb or Bgra8UnormSrgb",
                swapchain.format()
            ))),
            _ => Ok(()),
        }
    }
}

fn hosts_surface() -> DeviceError {
    DeviceError::Target("on the host's device, the host owns the window's surface: draw into a texture".to_owned())
}

fn surface_for(
    api: &Api,
    adapter: &wgpu::Adapter,
    window: &WindowHandles,
) -> Result<(SurfaceSupply, wgpu::Surface<'static>), DeviceError> {
    let supply = SurfaceSupply::new(&api.instance, window);
    // A browser's own words are a stack trace.
    let taken = "the canvas has another kind of context, or has been an earlier renderer's: use a new one";
    let surface = supply.make().map_err(|why| DeviceError::Target(if CAN_BLOCK { why } else { taken.to_owned() }))?;
    match adapter.is_surface_supported(&surface) {
        true => Ok((supply, surface)),
        false => Err(DeviceError::Target("the adapter cannot present to this window".to_owned())),
    }
}

impl Server {
    /// Adds a window. For one with a surface, call this on the thread of its event loop, and serve what it returns there.
    pub fn open_window(&mut self, id: WindowId, target: TargetKind) -> Result<Option<SurfaceSupply>, DeviceError> {
        target.check_format()?;
        let (swapchain, supply): (Box<dyn Swapchain>, _) = match (target, &self.recovery.source) {
            (TargetKind::Swapchain(swapchain), _) => (swapchain, None),
            (TargetKind::Window(_), DeviceSource::Host(_)) => return Err(hosts_surface()),
            (TargetKind::Window(window), DeviceSource::Own(api)) => {
                let (supply, surface) = surface_for(api, &self.gpu.adapter, &window)?;
                // It is configured with its first frame, when its present mode is known.
                (Box::new(WindowSwapchain::new(&self.gpu, surface, &supply, UVec2::ZERO)?), Some(supply))
            }
        };
        self.outputs.windows.open(id, swapchain, supply.is_some());
        Ok(supply)
    }

    /// Drops a window's swapchain, and all that was kept for it.
    pub fn close_window(&mut self, id: WindowId) {
        self.outputs.windows.close(id).into_iter().for_each(|index| self.graph.close_window(index));
    }
}

pub(super) struct Opened {
    pub source: DeviceSource,
    pub gpu: Gpu,
    pub on_device: OnDevice,
    pub swapchain: Box<dyn Swapchain>,
    pub supply: Option<SurfaceSupply>,
}

impl Settings {
    /// The adapters of the APIs that are allowed, from the best down. None is opened.
    pub fn devices(&self) -> Result<Vec<DeviceInfo>, DeviceError> {
        Ok(self.candidates(&self.adapter.ranking()?, None).map(|(_, adapter)| self.describe(&adapter)).collect())
    }

    /// In a page, asks the browser for the device that [`Server::start`] will take. Elsewhere it does nothing.
    pub async fn ask_browser(&mut self) -> Result<(), DeviceError> {
        if !CAN_BLOCK && self.host_device.is_none() {
            self.browser = Some(Api::of_browser(&self.device_options, self.adapter.ranking()?.power).await?);
        }
        Ok(())
    }

    pub(super) fn open(&self, target: TargetKind, size: UVec2) -> Result<Opened, DeviceError> {
        target.check_format()?;
        match (target, self.host_device.clone()) {
            (TargetKind::Window(_), Some(_)) => Err(hosts_surface()),
            (TargetKind::Swapchain(swapchain), Some(host)) => {
                let source = DeviceSource::Host(host);
                let gpu = source.open_best(&Reports::default())?;
                let on_device = OnDevice::on_trial(&gpu, self, false)?;
                Ok(Opened { source, gpu, on_device, swapchain, supply: None })
            }
            (TargetKind::Swapchain(swapchain), None) => {
                let (source, (on_device, gpu)) = self.first_that_works(None, |api, adapter| {
                    let gpu = api.open(adapter, &Reports::default())?;
                    Ok((OnDevice::on_trial(&gpu, self, self.adapter.backend == Backend::Auto)?, gpu))
                })?;
                Ok(Opened { source, gpu, on_device, swapchain, supply: None })
            }
            (TargetKind::Window(window), None) => {
                let (source, (gpu, on_device, swapchain, supply)) =
                    self.first_that_works(Some(&window), |api, adapter| {
                        let (supply, surface) = surface_for(api, adapter, &window)?;
                        let gpu = api.open(adapter, &Reports::default())?;
                        // The surface comes last: a window that has had one API's swapchain may not take another's.
                        let on_device = OnDevice::on_trial(&gpu, self, true)?;
                        let swapchain = WindowSwapchain::new(&gpu, surface, &supply, size)?;
                        Ok((gpu, on_device, swapchain, supply))
                    })?;
                Ok(Opened { source, gpu, on_device, swapchain: Box::new(swapchain), supply: Some(supply) })
            }
        }
    }

    fn first_that_works<T>(
        &self,
        window: Option<&WindowHandles>,
        attempt: impl Fn(&Api, &wgpu::Adapter) -> Result<T, DeviceError>,
    ) -> Result<(DeviceSource, T), DeviceError> {
        let (ranking, mut failures, mut others) = (self.adapter.ranking()?, Vec::new(), Vec::new());
        for (api, adapter) in self.candidates(&ranking, window) {
            match ranking.admits(&adapter.get_info()).then(|| attempt(&api, &adapter)) {
                Some(Ok(opened)) => return Ok((DeviceSource::Own(api), opened)),
                Some(Err(error)) => {
                    let device = self.describe(&adapter);
                    tracing::warn!(%device, %error, "an adapter does not work");
                    failures.push((device, error));
                }
                None => others.push(self.describe(&adapter)),
            }
        }
        Err(match &ranking.name {
            _ if !failures.is_empty() => DeviceError::of_all(failures),
            Some(name) if !others.is_empty() => DeviceError::NoSuchAdapter { name: name.clone(), found: others },
            _ => DeviceError::NoAdapter(ranking.backend()),
        })
    }

    fn candidates(
        &self,
        ranking: &Ranking,
        window: Option<&WindowHandles>,
    ) -> impl Iterator<Item = (Api, wgpu::Adapter)> {
        let find = move |backend| {
            let start = || Api::start(backend, &self.device_options, window.cloned().and_then(threads::display_of));
            let api = if backend == Backend::WebGpu { self.browser.clone() } else { CAN_BLOCK.then(start) };
            api.iter().flat_map(|api| api.adapters().map(|(info, adapter)| (info, (api.clone(), adapter)))).collect()
        };
        ranking.adapters(find).map(|(_, candidate)| candidate)
    }

    fn describe(&self, adapter: &wgpu::Adapter) -> DeviceInfo {
        self.device_options.capabilities_on(adapter).info()
    }
}
