//! The flags that record a run.

use std::path::PathBuf;

use clap::Args;
use framewright::{Renderer, capture::FlightSettings, window::Frame};

use crate::output::{claims::Claims, text::millis};

#[derive(Args, Clone, Debug, Default)]
pub struct CaptureArgs {
    /// Record the run, for `framewright replay`.
    #[arg(long, value_name = "FILE", help_heading = "Capture")]
    capture: Option<PathBuf>,
    /// Keep the last 5 seconds, and save them there on a hitch of 50 ms or more, or on a failure.
    #[arg(long, value_name = "FOLDER", help_heading = "Capture")]
    flight_recorder: Option<PathBuf>,
}

impl CaptureArgs {
    pub fn claims(&self) -> Claims {
        let is_saved_flight = |name: &str| {
            let rest = ["hitch-", "failure-", "request-"].iter().find_map(|cause| name.strip_prefix(cause));
            rest.is_some_and(|rest| rest.starts_with(char::is_numeric) && rest.ends_with(".fwcap"))
        };
        let claims = Claims::default().writes("--capture", &self.capture);
        claims.fills("--flight-recorder", &self.flight_recorder, is_saved_flight)
    }

    pub fn start(&self, renderer: &mut Renderer) -> anyhow::Result<()> {
        if let Some(folder) = &self.flight_recorder {
            renderer.start_flight_recorder(FlightSettings::new(folder))?;
        }
        Ok(self.capture.as_ref().map_or(Ok(()), |path| renderer.start_capture(path))?)
    }

    /// Starts with a window's first frame and finishes with its last, which it submits. Call it after each update.
    pub fn follow(&self, frame: &mut Frame<'_>) -> anyhow::Result<()> {
        if frame.tick.frame() == 0 {
            self.start(frame.renderer)?;
        }
        if frame.is_last() && (self.capture.is_some() || self.flight_recorder.is_some()) {
            frame.renderer.submit(frame.scene)?;
            self.finish(frame.renderer)?;
        }
        Ok(())
    }

    /// Closes the files, and says what they hold on standard error, which leaves standard output to `--json`.
    pub fn finish(&self, renderer: &mut Renderer) -> anyhow::Result<()> {
        for saved in renderer.stop_flight_recorder() {
            match saved {
                Ok(saved) => eprintln!("saved {} frames in {}", saved.summary.frames, saved.path.display()),
                Err(error) => eprintln!("warning: {error}"),
            }
        }
        let Some(path) = &self.capture else { return Ok(()) };
        let summary = renderer.stop_capture()?;
        let mib = summary.bytes as f64 / f64::from(1 << 20);
        eprintln!("captured {} frames in {} ({mib:.2} MiB)", summary.frames, path.display());
        for type_name in summary.unrecorded {
            eprintln!(
                "warning: a capture cannot hold the feature data `{type_name}`, so a replay will lack its effect"
            );
        }
        if summary.waits > 0 {
            let (waits, waited) = (summary.waits, millis(summary.waited));
            eprintln!("warning: writing the capture held the app back {waits} times, for {waited:.1} ms in all");
        }
        Ok(())
    }
}
