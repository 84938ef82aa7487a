//! `framewright devices`: the machine's adapters, for a bug report.

use std::env::{self, consts};

use clap::Parser;
use framewright::{Backend, Config, DeviceError, DeviceInfo, Renderer, Target, wgpu::DeviceType};

use crate::output::text::{one_line, print};

#[derive(Debug, Parser)]
pub struct Devices {}

impl Devices {
    pub fn run(self) -> anyhow::Result<()> {
        print(format_args!("Framewright {} on {} {}", env!("CARGO_PKG_VERSION"), consts::OS, consts::ARCH))?;
        for name in ["WGPU_BACKEND", "WGPU_ADAPTER_NAME", "WGPU_POWER_PREF"] {
            env::var_os(name).into_iter().try_for_each(|value| print(format_args!("{name} is {value:?}")))?;
        }
        let devices = Config::default().devices()?;
        anyhow::ensure!(!devices.is_empty(), DeviceError::NoAdapter(Backend::Auto));
        for (number, device) in (1..).zip(&devices) {
            print(format_args!("\n{number}. {}", one_line(&device.to_string())))?;
            for (label, fact) in facts(device).into_iter().filter(|(_, fact)| !fact.trim().is_empty()) {
                print(format_args!("   {label:12}{}", one_line(&fact)))?;
            }
        }
        Ok(())
    }
}

fn facts(device: &DeviceInfo) -> [(&'static str, String); 5] {
    let adapter = &device.adapter;
    let kind = match adapter.device_type {
        _ if device.is_software => "software",
        DeviceType::DiscreteGpu => "discrete GPU",
        DeviceType::IntegratedGpu => "integrated GPU",
        DeviceType::VirtualGpu => "virtual GPU",
        _ => "GPU",
    };
    let config = Config::default().with_backend(device.backend).with_adapter(&device.name);
    let start = Renderer::new(Target::offscreen([1, 1]), config);
    [
        ("Kind", format!("{kind}, vendor {:#06x}, device {:#06x}", adapter.vendor, adapter.device)),
        ("Driver", format!("{} {}", adapter.driver, adapter.driver_info)),
        ("Fast paths", device.fast_paths.join(", ")),
        ("Fallbacks", device.fallbacks.join(", ")),
        ("Starts", start.map_or_else(|error| format!("no: {error}"), |_| "yes".to_owned())),
    ]
}
