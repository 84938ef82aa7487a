//! `framewright check`: whether this machine draws the right pixels on every path, and whether `Auto` chooses well on it.

mod live;
mod paths;
mod scenes;
mod stage;
mod timing;

use std::{io::Write, path::PathBuf, process::ExitCode};

use clap::Args;
use framewright::{Renderer, Target};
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
    /// The workloads on which to time the renderer's choices.
    #[arg(long, value_name = "WORKLOAD,..", value_delimiter = ',', default_value = "static,town,level")]
    time: Vec<Workload>,
    /// Only check the pictures.
    #[arg(long, conflicts_with = "time")]
    no_timing: bool,
    #[command(flatten)]
    device: DeviceArgs,
}

/// What has been printed. It is saved after each line, since a faulty driver can end the process at any time.
struct Log {
    path: PathBuf,
    text: String,
    faults: usize,
}

impl Log {
    fn say(&mut self, line: impl AsRef<str>) -> anyhow::Result<()> {
        self.text.extend([line.as_ref(), "\n"]);
        write_file(&self.path, |file| file.write_all(self.text.as_bytes()))?;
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
        let device = Renderer::new(Target::offscreen([1, 1]), self.device.config())?.device().clone();
        limits::check_draws(&device)?;
        // A path that this device cannot take must not move on to another device.
        let config = self.device.config().with_backend(device.backend).with_adapter(&device.name);
        let mut log = Log { path: self.out, text: String::new(), faults: 0 };
        let about =
            devices::machine().into_iter().chain([one_line(&device.to_string())]).chain(devices::facts(&device));
        log.say(Vec::from_iter(about).join("\n"))?;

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
            log.say(timing::heading(&device))?;
        }
        for &workload in workloads {
            match timing::compare(workload, &config, &device) {
                Ok(row) => log.say(row)?,
                Err(error) => log.fault(&format!("timing {}", workload.name()), &error)?,
            }
        }

        log.say(match log.faults {
            0 => "\nAll is right.".to_owned(),
            faults => format!("\n{faults} wrong."),
        })?;
        print(format_args!("This is saved in {}, for a bug report.", log.path.display()))?;
        Ok(if log.faults == 0 { ExitCode::SUCCESS } else { ExitCode::from(WRONG) })
    }
}
