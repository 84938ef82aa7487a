//! Failing a test that hangs, or that the Vulkan validation layer objects to.

use std::{
    sync::{Once, mpsc},
    time::Duration,
};

use parking_lot::Mutex;

/// Fails the test if it hangs, or if the validation layer has complained by the time it is dropped.
pub struct Watchdog(#[expect(dead_code, reason = "dropping it is the signal")] mpsc::Sender<()>);

impl Watchdog {
    /// Watches until it is dropped.
    pub fn start() -> Self {
        static LISTEN: Once = Once::new();
        LISTEN.call_once(|| {
            log::set_logger(&Validation).unwrap();
            log::set_max_level(log::LevelFilter::Debug);
        });
        let (alive, signal) = mpsc::channel();
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        std::thread::spawn(move || {
            if signal.recv_timeout(Duration::from_secs(300)) == Err(mpsc::RecvTimeoutError::Timeout) {
                // Straight to the stream, since the harness would hold back what is printed.
                let _ = std::io::Write::write_all(&mut std::io::stderr(), format!("{test} hangs\n").as_bytes());
                std::process::abort();
            }
        });
        Self(alive)
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        let complaints = std::mem::take(&mut *COMPLAINTS.lock());
        assert!(
            complaints.is_empty() || std::thread::panicking(),
            "in this test or one beside it:\n{}",
            complaints.join("\n")
        );
    }
}

static COMPLAINTS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Hears the validation layer, which wgpu passes on to the `log` crate.
struct Validation;

impl log::Log for Validation {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.target() == "wgpu_hal::vulkan::instance"
    }

    fn log(&self, record: &log::Record<'_>) {
        if self.enabled(record.metadata()) {
            let text = record.args().to_string();
            if (record.level() == log::Level::Error && text.starts_with("VALIDATION"))
                // Wine has no layers.
                || (text.contains("unable to find layer") && !cfg!(windows))
            {
                COMPLAINTS.lock().push(text);
            }
        }
    }

    fn flush(&self) {}
}
