//! An X server of a test's own, the programs that run on it, and what its screen shows.

use std::{
    env, fs,
    io::{BufRead, BufReader},
    path::Path,
    process::{Child, Command, Stdio},
};

use framewright_protocol::Image;
use glam::UVec2;
use tempfile::TempDir;
use x11rb::{
    connection::Connection,
    protocol::xproto::{ClientMessageEvent, ConfigureWindowAux, ConnectionExt, EventMask, InputFocus, MapState},
    rust_connection::RustConnection,
};

use crate::{
    picture::keep,
    process::{Program, eventually},
};

const FOLDER: &str = "FRAMEWRIGHT_TEST_SCREEN";

/// With no window manager, a window opens at the top left of the black screen, and has no frame.
pub struct Xvfb {
    server: Child,
    display: String,
    connection: RustConnection,
    folder: TempDir,
}

impl Xvfb {
    /// Returns once it is listening.
    pub fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut server = Command::new("Xvfb")
            .args(["-displayfd", "1", "-screen", "0", "1280x720x24", "-noreset", "-nocursor", "-nolisten", "tcp"])
            .arg("-fbdir")
            .arg(folder.path())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("Xvfb must be installed");
        // It finds a free display, and names it once it is listening.
        let number = BufReader::new(server.stdout.take().unwrap()).lines().next().expect("Xvfb did not start").unwrap();
        let display = format!(":{number}");
        Self { server, connection: RustConnection::connect(Some(&display)).unwrap().0, display, folder }
    }

    /// Starts a program whose windows open here.
    pub fn run(&self, command: &mut Command) -> Program {
        command.env("DISPLAY", &self.display).env("WINIT_X11_SCALE_FACTOR", "1").env(FOLDER, self.folder.path());
        Program::start(command.env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET"))
    }

    /// Acts as the user would.
    #[track_caller]
    pub fn xdotool(&self, words: &str) {
        self.run(Command::new("xdotool").args(words.split_whitespace())).succeeds();
    }

    /// Waits for a window to be on the screen. Of several, it is the topmost.
    fn window(&self) -> u32 {
        let x = &self.connection;
        let is_shown = |&window: &u32| {
            x.get_window_attributes(window).unwrap().reply().is_ok_and(|it| it.map_state == MapState::VIEWABLE)
        };
        let windows = || x.query_tree(x.setup().roots[0].root).unwrap().reply().unwrap().children;
        eventually(|| windows().into_iter().rfind(is_shown)).expect("no window was opened")
    }

    /// Gives the window the keyboard.
    pub fn focus(&self) {
        self.connection.set_input_focus(InputFocus::NONE, self.window(), 0_u32).unwrap().check().unwrap();
    }

    /// Gives the window each size in turn, with no pause.
    pub fn resize(&self, sizes: impl IntoIterator<Item = [u32; 2]>) {
        let window = self.window();
        for [width, height] in sizes {
            let size = ConfigureWindowAux::new().width(width).height(height);
            self.connection.configure_window(window, &size).unwrap().check().unwrap();
        }
    }

    /// Does what a window manager does when the close button is clicked.
    pub fn close(&self) {
        let atom = |name: &str| self.connection.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
        let request =
            ClientMessageEvent::new(32, self.window(), atom("WM_PROTOCOLS"), [atom("WM_DELETE_WINDOW"), 0, 0, 0, 0]);
        self.connection.send_event(false, request.window, EventMask::NO_EVENT, request).unwrap().check().unwrap();
    }

    /// Takes the window away without asking.
    pub fn destroy(&self) {
        self.connection.destroy_window(self.window()).unwrap().check().unwrap();
    }

    /// What it shows now.
    pub fn screen(&self) -> Image {
        screen_in(self.folder.path())
    }

    /// The screen that this process was [run](Self::run) on.
    pub fn own_screen() -> Image {
        screen_in(env::var_os(FOLDER).expect("this process has no screen").as_ref())
    }

    /// Waits until `holds` is true of the screen.
    #[track_caller]
    pub fn shows(&self, what: &str, holds: impl Fn(&Image) -> bool) {
        let seen = eventually(|| holds(&self.screen()).then_some(()));
        assert!(seen.is_some(), "the screen never showed {what}: see {}", keep(&self.screen(), ""));
    }
}

/// The server's own framebuffer, which it keeps in an XWD file.
fn screen_in(folder: &Path) -> Image {
    let file = fs::read(folder.join("Xvfb_screen0")).unwrap();
    let field = |index: usize| u32::from_be_bytes(file.as_chunks().0[index]);
    let (header_size, size, colormap_entries) = (field(0), UVec2::new(field(4), field(5)), field(19));
    let pixels = file[(header_size + 12 * colormap_entries) as usize..].as_chunks().0;
    Image::new(size, pixels.iter().map(|&[blue, green, red, _]| [red, green, blue, 255]).collect()).unwrap()
}

impl Drop for Xvfb {
    fn drop(&mut self) {
        // Asked to end, and not killed, it takes its socket away.
        let _ = Command::new("sh").args(["-c", &format!("kill {}", self.server.id())]).status();
        let _ = self.server.wait();
    }
}
