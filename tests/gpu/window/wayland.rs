//! Real windows, under a Weston of each test's own.

use framewright::{gui::WindowGui, window::Runner, *};
use framewright_testbed::{Program, Weston, as_process, passes};

use super::{TOOLS, flag, open_tools, run_flag};
use crate::support::{
    rig::*,
    script::{hook, hooked},
};

fn under_weston(scale: u32, program: impl FnOnce()) {
    if let Some(mut command) = as_process(program) {
        let weston = Weston::at_scale(scale);
        passes(Program::start(weston.host(&mut command)));
    }
}

/// A present that blocked would end in a timeout, or in serial mode in the watchdog's bark.
fn goes_on_while_minimised(config: Config) {
    under_weston(1, || {
        let mut troubles = [Trouble::Resize, Trouble::Picture, Trouble::LostDevice].into_iter();
        let ran = run_flag(hooked(config), |frame, _| {
            if frame.tick.frame() == 5 {
                frame.window.set_minimized(true);
            }
            // Each may present a frame or two, and then the window must be found hidden again.
            if frame.tick.frame() > 5 && frame.renderer.report().skipped_frames() >= 10 {
                frame.renderer.reset_report();
                match troubles.next() {
                    Some(Trouble::Resize) => frame.renderer.resize([120, 60])?,
                    Some(Trouble::Picture) => assert_pixel(&frame.renderer.render_image(frame.scene)?, [60, 30], RED),
                    Some(Trouble::LostDevice) => hook(frame.scene, timing::FrameStage::Extract, wgpu::Device::destroy),
                    None => frame.exit(),
                }
            }
            frame.renderer.events().for_each(|event| assert!(matches!(event, Event::DeviceLost { .. }), "{event:?}"));
            Ok(())
        });
        ran.unwrap();
    });
}

enum Trouble {
    Resize,
    Picture,
    LostDevice,
}

#[test]
fn a_minimised_game_goes_on() {
    goes_on_while_minimised(config());
}

#[test]
fn a_minimised_game_goes_on_in_serial_mode_on_opengl() {
    goes_on_while_minimised(config().with_backend(Backend::Gl).with_mode(Mode::Serial));
}

#[test]
fn a_minimised_game_stops_drawing_without_vsync_too() {
    goes_on_while_minimised(config().with_present_mode(PresentMode::Mailbox));
}

/// Counts the frames that draw one window and not two. A present that blocked would end in a timeout.
fn one_of_two_is_minimised(config: Config, minimised: WindowId) {
    under_weston(1, || {
        let (mut both, mut one) = (0, 0);
        let ran = run_flag(config, |frame, _| {
            if frame.tick.frame() == 0 {
                open_tools(frame)?;
            }
            match frame.renderer.counters().map(|counters| counters.visible_instances) {
                Some(Some(2)) => (both, one) = (both + 1, 0),
                Some(Some(1)) if both >= 10 => one += 1,
                _ => {}
            }
            if both == 10 {
                frame.in_window(minimised).unwrap().window.set_minimized(true);
            }
            if one == 60 {
                let image = frame.renderer.window(TOOLS)?.render_image(frame.scene)?;
                [([60, 40], RED), ([5, 5], GREEN)].into_iter().for_each(|(at, color)| assert_pixel(&image, at, color));
                frame.exit();
            }
            assert_eq!(frame.renderer.events().collect::<Vec<_>>(), []);
            Ok(())
        });
        ran.unwrap();
    });
}

#[test]
fn a_second_window_goes_on_while_the_one_that_set_the_pace_is_minimised() {
    one_of_two_is_minimised(config(), WindowId::MAIN);
}

#[test]
fn the_main_window_goes_on_while_a_second_is_minimised() {
    one_of_two_is_minimised(config(), TOOLS);
}

#[test]
fn the_main_window_goes_on_while_a_second_is_minimised_on_opengl() {
    one_of_two_is_minimised(config().with_backend(Backend::Gl), TOOLS);
}

#[test]
fn no_frame_has_an_odd_size_on_a_monitor_with_a_scale_of_two() {
    under_weston(2, || {
        let mut sizes = Vec::new();
        let ran = Runner::new("Odd").with_size([201, 101]).with_config(config()).run(&mut flag().0, |frame| {
            sizes.push(frame.renderer.size().to_array());
            if frame.window.scale_factor() == 2.0 && frame.renderer.report().frames() > 20 {
                frame.exit();
            }
            assert_eq!(frame.renderer.events().collect::<Vec<_>>(), []);
            Ok(())
        });
        ran.unwrap();
        // A window only learns its scale once it has been drawn.
        sizes.dedup();
        assert_eq!(sizes, [[202, 102], [402, 202]]);
    });
}

#[test]
fn a_window_has_a_title_bar_where_the_compositor_draws_none_and_its_gui_can_outlive_it() {
    under_weston(1, || {
        let mut gui = WindowGui::default();
        let ran = run_flag(config(), |frame, _| {
            gui.run(frame, |ui, _| ui.ctx().copy_text("text".to_owned()))?;
            if frame.tick.frame() == 5 {
                assert!(frame.window.outer_size().height >= frame.window.inner_size().height + 30);
                frame.exit();
            }
            Ok(())
        });
        ran.unwrap();
    });
}
