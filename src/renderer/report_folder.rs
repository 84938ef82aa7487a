//! The reports that `FRAMEWRIGHT_REPORTS` asks for, which need no code in the game.

use std::{
    env, fs,
    io::{self, Write},
    path::{Path, PathBuf},
    thread::{self, JoinHandle},
    time::Duration,
};

use framewright_app::timing::{Hitch, Report};
use framewright_files::write_file;
use web_time::Instant;

use super::Renderer;
use crate::error::Error;

const VARIABLE: &str = "FRAMEWRIGHT_REPORTS";
/// A game may end without dropping its renderer, so the files are written this often too.
const INTERVAL: Duration = Duration::from_secs(5);

const UNFINISHED: &str = "This was saved while the game ran, and lacks whatever came after.\n\n";

/// One renderer's own folder.
pub(super) struct ReportFolder {
    path: PathBuf,
    due: Instant,
    /// The last hitch that the files know of.
    hitch: Option<u64>,
    writing: Option<JoinHandle<()>>,
}

impl Renderer {
    /// Makes a folder for this run, if the environment asks for one.
    pub(super) fn start_reports(&mut self) -> Result<(), Error> {
        let Some(parent) = env::var_os(VARIABLE).filter(|value| !value.is_empty()) else { return Ok(()) };
        // A game can change its working directory later.
        let made = std::path::absolute(&parent).and_then(|parent| new_folder_in(&parent));
        let path = made.map_err(|cause| Error::ReportFolder { path: parent.into(), kind: cause.kind() })?;
        #[cfg(feature = "capture")]
        self.start_flight(crate::capture::FlightSettings::new(&path), true)?;
        self.report_folder =
            Some(ReportFolder { path, due: Instant::now() + INTERVAL / 5, hitch: None, writing: None });
        Ok(())
    }

    /// Has a thread write the report so far, if it is time and the last is done. A new hitch brings that forward.
    pub(super) fn save_report_if_due(&mut self, now: Instant) {
        let Some(folder) = &mut self.report_folder else { return };
        let hitch = self.timekeeper.latest_hitch().map(Hitch::frame);
        let haste = if hitch == folder.hitch { Duration::ZERO } else { INTERVAL * 4 / 5 };
        if now + haste >= folder.due && folder.writing.as_ref().is_none_or(JoinHandle::is_finished) {
            let (report, path) = (self.timekeeper.report(), folder.path.clone());
            let thread = thread::Builder::new().name("framewright reports".into());
            folder.writing = thread.spawn(move || save(&report, UNFINISHED, &path)).ok();
            (folder.due, folder.hitch) = (now + INTERVAL, hitch);
        }
    }

    /// If the game did not keep up with its display, the run's last seconds are saved too, for `explain`.
    pub(super) fn save_last_report(&mut self) {
        let Some(ReportFolder { path, writing, .. }) = self.report_folder.take() else { return };
        let (report, _) = (self.timekeeper.report(), writing.map(JoinHandle::join));
        #[cfg(feature = "capture")]
        if report.verdict().is_some_and(|verdict| verdict != crate::Verdict::DisplayBound) {
            self.save_automatic_flight();
        }
        save(&report, "", &path);
    }
}

/// The first of `run-1`, `run-2` and so on that does not exist.
fn new_folder_in(parent: &Path) -> io::Result<PathBuf> {
    fs::create_dir_all(parent)?;
    let mut number = 1_u64;
    loop {
        let path = parent.join(format!("run-{number}"));
        match fs::create_dir(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => number += 1,
            outcome => return outcome.map(|()| path),
        }
    }
}

fn save(report: &Report, heading: &str, folder: &Path) {
    let outcome =
        write_file(folder.join("report.txt"), |file| file.write_all(format!("{heading}{report}\n").as_bytes()))
            .and_then(|()| write_file(folder.join("report.json"), |file| report.write_json(file)))
            .and_then(|()| write_file(folder.join("report.html"), |file| report.write_html(file)));
    if let Err(error) = outcome {
        tracing::error!(%error, ?folder, "a report could not be saved");
    }
}
