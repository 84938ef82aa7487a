//! `framewright check`: whether this machine draws the right pixels on every path, and whether `Auto` chooses well on it.

mod expected;
mod live;
mod paths;
mod scenes;
mod stage;
mod timing;

use std::{env, io::Write, num::NonZero, path::PathBuf, process::ExitCode, thread};

use clap::Args;
use framewright::{DeviceInfo, Renderer, Target};
use framewright_workloads::Workload;

use self::{paths::PATHS, scenes::SCENES};
use super::devices;
use crate::{
    flags::{device::DeviceArgs, limits},
    output::text::{one_line, print, write_file},
};

const WRONG: u8 = 3;

#[derive(Args, Debug)]
pub struct Check {
    /// The text file to write, for a bug report.
    #[arg(long, short, value_name = "FILE", default_value = "framewright-check.txt")]
    out: PathBuf,
    /// The workloads on which to time the renderer's choices, which is most of the minute that a check takes.
    #[arg(long, value_name = "WORKLOAD,..", value_delimiter = ',', default_value = "static,town,level")]
    time: Vec<Workload>,
    /// Only check the pictures.
    #[arg(long, conflicts_with = "time")]
    no_timing: bool,
    #[command(flatten)]
    device: DeviceArgs,
}

/// What has been printed.
#[derive(Default)]
struct Log {
    text: String,
    faults: usize,
}

impl Log {
    fn say(&mut self, line: impl AsRef<str>) -> anyhow::Result<()> {
        self.text.extend([line.as_ref(), "\n"]);
        print(line.as_ref())
    }

    fn fault(&mut self, what: &str, error: &anyhow::Error) -> anyhow::Result<()> {
        self.faults += 1;
        self.say(format!("   WRONG  {what}: {}", one_line(&format!("{error:#}"))))
    }
}

impl Check {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        self.device.claims().writes("--out", [&self.out]).check()?;
        let mut log = Log::default();
        let (cores, flags) = (thread::available_parallelism().map_or(1, NonZero::get), env::args_os().skip(1));
        let command = Vec::from_iter(flags.map(|word| word.to_string_lossy().into_owned())).join(" ");
        log.say(format!("{}\n`{}` on {cores} cores", devices::machine().join("\n"), one_line(&command)))?;
        match Renderer::new(Target::offscreen([1, 1]), self.device.config()).map(|renderer| renderer.device().clone()) {
            Ok(device) => self.try_device(&device, &mut log)?,
            Err(error) => log.fault("starting", &error.into())?,
        }
        log.say(match log.faults {
            0 => "\nAll is right.".to_owned(),
            faults => format!("\n{faults} wrong."),
        })?;
        write_file(&self.out, |file| file.write_all(log.text.as_bytes()))?;
        print(format_args!("This is saved in {}, for a bug report.", self.out.display()))?;
        Ok(if log.faults == 0 { ExitCode::SUCCESS } else { ExitCode::from(WRONG) })
    }

    fn try_device(&self, device: &DeviceInfo, log: &mut Log) -> anyhow::Result<()> {
        limits::check_draws(device)?;
        // A path that this device cannot take must not move on to another device.
        let config = self.device.config().with_backend(device.backend).with_adapter(&device.name);
        [one_line(&device.to_string())].into_iter().chain(devices::facts(device)).try_for_each(|line| log.say(line))?;

        log.say(format!("\nPictures: {}", SCENES.map(|(name, _)| name).join(", ")))?;
        for path in &PATHS {
            let faults = path.check(config.clone());
            if faults.is_empty() {
                log.say(format!("   right  {}", path.name))?;
            }
            faults.iter().try_for_each(|error| log.fault(path.name, error))?;
        }

        let workloads = if self.no_timing { &[][..] } else { &self.time };
        if !workloads.is_empty() {
            log.say(timing::heading(device))?;
        }
        for &workload in workloads {
            match timing::compare(workload, &config, device) {
                Ok(row) => log.say(row)?,
                Err(error) => log.fault(&format!("timing {}", workload.name()), &error)?,
            }
        }
        Ok(())
    }
}
