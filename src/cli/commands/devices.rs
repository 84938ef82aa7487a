//! `framewright devices`: the machine's adapters, for a bug report.

use std::env::{self, consts};

use clap::Parser;
use framewright::{Backend, Config, DeviceError, DeviceInfo, Renderer, Target, wgpu::DeviceType};

use crate::output::text::{one_line, print};

#[derive(Debug, Parser)]
pub struct Devices {}

impl Devices {
    pub fn run(self) -> anyhow::Result<()> {
        machine().into_iter().try_for_each(print)?;
        let devices = Config::default().devices()?;
        anyhow::ensure!(!devices.is_empty(), DeviceError::NoAdapter(Backend::Auto));
        for (number, device) in (1..).zip(&devices) {
            print(format_args!("\n{number}. {}", one_line(&device.to_string())))?;
            let config = Config::default().with_backend(device.backend).with_adapter(&device.name);
            let start = Renderer::new(Target::offscreen([1, 1]), config);
            let start = ("Starts", start.map_or_else(|error| format!("no: {error}"), |_| "yes".to_owned()));
            facts(device).chain([fact(start)]).try_for_each(print)?;
        }
        Ok(())
    }
}

/// Lines on the program, the system, and the variables that choose a device.
pub fn machine() -> Vec<String> {
    let program = format!("Framewright {} on {} {}", env!("CARGO_PKG_VERSION"), consts::OS, consts::ARCH);
    let variable = |name| Some(format!("{name} is {:?}", env::var_os(name)?));
    let variables = ["WGPU_BACKEND", "WGPU_ADAPTER_NAME", "WGPU_POWER_PREF"].into_iter().filter_map(variable);
    [program].into_iter().chain(variables).collect()
}

fn fact((label, text): (&str, String)) -> String {
    format!("   {label:12}{}", one_line(&text))
}

/// Lines on one device.
pub fn facts(device: &DeviceInfo) -> impl Iterator<Item = String> {
    let adapter = &device.adapter;
    let kind = match adapter.device_type {
        _ if device.is_software => "software",
        DeviceType::DiscreteGpu => "discrete GPU",
        DeviceType::IntegratedGpu => "integrated GPU",
        DeviceType::VirtualGpu => "virtual GPU",
        _ => "GPU",
    };
    let facts = [
        ("Kind", format!("{kind}, vendor {:#06x}, device {:#06x}", adapter.vendor, adapter.device)),
        ("Driver", format!("{} {}", adapter.driver, adapter.driver_info)),
        ("Fast paths", device.fast_paths.join(", ")),
        ("Fallbacks", device.fallbacks.join(", ")),
    ];
    facts.into_iter().filter(|(_, text)| !text.trim().is_empty()).map(fact)
}
