//! Real windows on Windows. Each test has a process of its own, and a thread there plays the user.

#![expect(unsafe_code, reason = "Windows' calls are only reached that way")]

use std::{
    sync::{Mutex, mpsc},
    thread,
};

use framewright::{
    wgpu::rwh::{HasWindowHandle, RawWindowHandle},
    winit::dpi::PhysicalSize,
    *,
};
use framewright_testbed::{Program, as_process, passes};
use windows::Win32::{
    Foundation::{HWND, LPARAM, POINT, WPARAM},
    Graphics::Gdi::{ClientToScreen, GetDC, GetPixel, ReleaseDC},
    UI::WindowsAndMessaging::*,
};

use super::run_flag;
use crate::support::rig::*;

/// What the game knew in one frame.
struct Seen {
    window: isize,
    size: [u32; 2],
    skipped_frames: u64,
}

/// The game, as the user has it.
struct Game(mpsc::Receiver<Seen>);

impl Game {
    /// Watches frames until `holds` is true in one. If none comes, the watchdog fails the test.
    fn until(&self, holds: impl Fn(&Seen) -> bool) -> Seen {
        self.0.iter().find(holds).expect("the game ended early")
    }

    fn post(&self, message: u32, word: u32) {
        let window = HWND(self.until(|_| true).window as _);
        // SAFETY: None of these messages holds a pointer.
        unsafe { PostMessageW(Some(window), message, WPARAM(word as usize), LPARAM(0)) }.unwrap();
    }

    fn shows_flag(&self, size @ [width, height]: [u32; 2]) {
        let pixels = [([width / 2, height / 2], RED), ([1, 1], BLUE), ([width - 2, height - 2], BLUE)];
        self.until(|seen| seen.size == size && pixels.iter().all(|&(at, color)| on_screen(seen.window, at) == color));
    }
}

fn on_screen(window: isize, [x, y]: [u32; 2]) -> [u8; 4] {
    let mut point = POINT { x: x as i32, y: y as i32 };
    // SAFETY: The pointer is to a whole `POINT`, and the screen's context is released once.
    let color = unsafe {
        let (_, screen) = (ClientToScreen(HWND(window as _), &mut point), GetDC(None));
        (GetPixel(screen, point.x, point.y), ReleaseDC(None, screen)).0
    };
    (color.0 | 255 << 24).to_le_bytes()
}

fn is_being_moved(seen: &Seen) -> bool {
    let mut info = GUITHREADINFO { cbSize: size_of::<GUITHREADINFO>() as u32, ..Default::default() };
    // SAFETY: The pointer is to a whole `GUITHREADINFO`, which says how large it is.
    unsafe { GetGUIThreadInfo(GetWindowThreadProcessId(HWND(seen.window as _), None), &mut info) }.unwrap();
    info.flags.contains(GUI_INMOVESIZE)
}

const SIZE: [u32; 2] = [240, 120];

fn play(config: Config, user: fn(&Game)) {
    let program = || {
        let (send, receive) = mpsc::channel();
        let user = thread::spawn(move || user(&Game(receive)));
        let ran = run_flag(config, |frame, _| {
            if frame.tick.frame() == 3 {
                let _ = frame.window.request_inner_size(PhysicalSize::<u32>::from(SIZE));
            }
            let RawWindowHandle::Win32(handle) = frame.window.window_handle()?.as_raw() else { unreachable!() };
            let (size, skipped_frames) = (frame.renderer.size().into(), frame.renderer.report().skipped_frames());
            if send.send(Seen { window: handle.hwnd.get(), size, skipped_frames }).is_err() {
                frame.exit();
            }
            assert_eq!(frame.renderer.events().collect::<Vec<_>>(), []);
            Ok(())
        });
        ran.unwrap();
        user.join().unwrap();
    };
    // The tests share one screen.
    static SCREEN: Mutex<()> = Mutex::new(());
    let _turn = SCREEN.lock();
    as_process(program).into_iter().for_each(|mut command| passes(Program::start(&mut command)));
}

/// Under Wine, Direct3D 12 ranks first and can build no shader.
#[test]
fn auto_finds_an_api_that_fills_the_window() {
    play(Config::default(), |game| game.shows_flag(SIZE));
}

#[test]
fn opengl_fills_the_window() {
    play(config().with_backend(Backend::Gl), |game| game.shows_flag(SIZE));
}

#[test]
fn the_game_goes_on_while_its_window_is_dragged() {
    play(config(), |game| {
        game.shows_flag(SIZE);
        game.post(WM_SYSCOMMAND, SC_MOVE);
        game.until(is_being_moved);
        // Frames that were already on their way do not count.
        game.0.try_iter().for_each(drop);
        assert!(game.0.iter().take(50).filter(is_being_moved).count() == 50);
        game.post(WM_KEYDOWN, ESCAPE);
        game.until(|seen| !is_being_moved(seen));
    });
}

const ESCAPE: u32 = 0x1b;

#[test]
fn a_minimised_game_goes_on_and_its_picture_comes_back() {
    play(config(), |game| {
        game.shows_flag(SIZE);
        game.post(WM_SYSCOMMAND, SC_MINIMIZE);
        game.until(|seen| seen.skipped_frames > 20);
        game.post(WM_SYSCOMMAND, SC_RESTORE);
        game.shows_flag(SIZE);
    });
}
