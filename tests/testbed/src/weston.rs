//! A Wayland compositor with no screen, which throttles its clients as a real one does.

use std::{fs, process::Command};

use tempfile::TempDir;

use crate::process::{Program, eventually};

const SOCKET: &str = "wayland";

/// A headless Weston, which runs until it is dropped.
pub struct Weston {
    _server: Program,
    folder: TempDir,
}

impl Weston {
    /// Returns once it is listening.
    pub fn start() -> Self {
        Self::at_scale(1)
    }

    /// Starts one with this many pixels to a logical one.
    pub fn at_scale(scale: u32) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let settings = folder.path().join("weston.ini");
        fs::write(&settings, "[core]\nrepaint-window=16\n").unwrap();
        let mut server = Program::start(
            Command::new("weston")
                .args(["--backend=headless-backend.so", "--idle-time=0", &format!("--socket={SOCKET}")])
                .arg(format!("--scale={scale}"))
                // Weston 10's pixman renderer can crash on a scaled output. Without it, Weston draws nothing.
                .args((scale == 1).then_some("--use-pixman"))
                .arg("-c")
                .arg(settings)
                .env("XDG_RUNTIME_DIR", folder.path()),
        );
        let listening = eventually(|| {
            assert_eq!(server.status(), None, "Weston did not start");
            folder.path().join(SOCKET).exists().then_some(())
        });
        assert!(listening.is_some(), "Weston made no socket");
        Self { _server: server, folder }
    }

    /// Makes a program's windows open here.
    pub fn host<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("XDG_RUNTIME_DIR", self.folder.path()).env("WAYLAND_DISPLAY", SOCKET).env_remove("WAYLAND_SOCKET")
    }
}
