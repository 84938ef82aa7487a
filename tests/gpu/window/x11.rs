//! Real windows, on an X server of each test's own.

use std::{fs, os::unix::fs::PermissionsExt, process::Command, sync::Arc};

use framewright::{
    glam::Vec2,
    gui::WindowGui,
    window::WindowError,
    winit::{
        dpi::PhysicalSize, event::MouseButton, event_loop::EventLoop, keyboard::KeyCode,
        platform::x11::EventLoopBuilderExtX11, window::Window,
    },
    *,
};
use framewright_testbed::{Program, Xvfb, as_process, passes};

use super::{FIRST_SIZE, TOOLS, flag, open_tools, run_flag};
use crate::support::{
    rig::*,
    saboteur::{Fuse, Saboteur},
    window::play,
};

#[path = "../../../examples/cube.rs"]
mod cube;
#[path = "../../../examples/game_loop.rs"]
#[expect(dead_code, reason = "its `main` needs the main thread")]
mod game_loop;

fn event_loop() -> EventLoop<()> {
    EventLoop::builder().with_any_thread(true).build().unwrap()
}

#[track_caller]
fn shows_flag(xvfb: &Xvfb, [width, height]: [u32; 2], color: [u8; 4]) {
    let (area, square) = ((width * height) as usize, (height * height / 4) as usize);
    xvfb.shows(&format!("a flag of {width}x{height}"), |screen| {
        screen.pixel(width / 2, height / 2) == Some(color)
            && (count(screen, color), count(screen, BLUE)) == (square, area - square)
    });
}

fn draws_resizes_and_closes(config: Config) {
    let program = || {
        let mut last_frames = 0;
        let report = run_flag(config, |frame, _| {
            last_frames += u32::from(frame.is_last());
            assert_eq!(frame.renderer.events().collect::<Vec<_>>(), []);
            Ok(())
        });
        assert!(report.unwrap().frames() >= 3);
        assert_eq!(last_frames, 1);
    };
    play(program, |xvfb| {
        shows_flag(xvfb, FIRST_SIZE, RED);
        for size in [[400, 320], [120, 60]] {
            xvfb.resize([size]);
            shows_flag(xvfb, size, RED);
        }
        xvfb.close();
    });
}

/// The layer rightly says that a swapchain's size is out of date, if the window changes while one is made.
fn unvalidated() -> Config {
    Config::default().with_backend(Backend::Vulkan)
}

#[test]
fn a_window_draws_resizes_and_closes() {
    draws_resizes_and_closes(config());
}

#[test]
fn a_window_draws_resizes_and_closes_in_serial_mode() {
    draws_resizes_and_closes(config().with_mode(Mode::Serial));
}

#[test]
fn a_window_draws_resizes_and_closes_in_decoupled_mode() {
    draws_resizes_and_closes(config().with_mode(Mode::Decoupled));
}

#[test]
fn a_window_draws_resizes_and_closes_on_opengl() {
    draws_resizes_and_closes(config().with_backend(Backend::Gl));
}

fn has_a_second_window(config: Config) {
    let program = || {
        let (mut gui, mut picked) = (WindowGui::default(), 0);
        let ran = run_flag(config, |frame, paint| {
            if frame.tick.frame() == 0 || frame.input.button_pressed(MouseButton::Left) {
                open_tools(frame)?;
            }
            if let Some(mut tools) = frame.in_window(TOOLS) {
                let corner = egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(10.0, 10.0));
                gui.run(&mut tools, |ui, _| _ = ui.painter().rect_filled(corner, 0.0, egui::Color32::WHITE))?;
                if let Some(cursor) = tools.input.cursor().filter(|_| tools.input.button_pressed(MouseButton::Left)) {
                    tools.renderer.window(TOOLS)?.pick(cursor.as_uvec2());
                }
            }
            for event in frame.renderer.events() {
                assert!(matches!(event, Event::Picked { hit: Some(_), .. }), "{event:?}");
                frame.scene.set(paint, Material::unlit(Color::WHITE))?;
                picked += 1;
            }
            Ok(())
        });
        assert_eq!((ran.is_ok(), picked), (true, 1), "{ran:?}");
    };
    play(program, |xvfb| {
        let shows = |[width, height]: [usize; 2], square| {
            xvfb.shows(&format!("a second window of {width}x{height}"), |screen| {
                let green = (width * height - height * height / 4).saturating_sub(100);
                (count(screen, GREEN), count(screen, BLUE), screen.pixel(100, 50)) == (green, 17_500, Some(square))
                    && screen.pixel(305, 5) == Some(if width == 0 { BLACK } else { WHITE })
            });
        };
        shows([120, 80], RED);
        xvfb.resize([[240, 160]]);
        shows([240, 160], RED);
        xvfb.xdotool("mousemove 420 80 click 1");
        shows([240, 160], WHITE);
        xvfb.close();
        shows([0, 0], WHITE);
        xvfb.xdotool("mousemove 10 10 click 1");
        shows([120, 80], WHITE);
        xvfb.close();
        shows([0, 0], WHITE);
        xvfb.close();
    });
}

#[test]
fn a_second_window_opens_resizes_takes_clicks_and_closes_in_play() {
    has_a_second_window(config());
}

#[test]
fn a_second_window_works_in_serial_mode_on_opengl() {
    has_a_second_window(config().with_backend(Backend::Gl).with_mode(Mode::Serial));
}

#[test]
fn of_a_thousand_resizes_in_a_burst_the_last_wins() {
    play(
        || drop(run_flag(unvalidated(), |_, _| Ok(())).unwrap()),
        |xvfb| {
            shows_flag(xvfb, FIRST_SIZE, RED);
            let mut random = fastrand::Rng::with_seed(5);
            xvfb.resize((0..999).map(|_| [random.u32(1..600), random.u32(1..600)]).chain([[640, 360]]));
            shows_flag(xvfb, [640, 360], RED);
            xvfb.close();
        },
    );
}

#[test]
fn keys_and_clicks_reach_the_callback_which_can_refuse_to_close_and_can_exit() {
    let program = || {
        let mut clicks = Vec::new();
        let ran = run_flag(config(), |frame, paint| {
            if frame.is_last() {
                frame.stay_open();
                frame.scene.set(paint, Material::unlit(Color::GREEN))?;
            }
            if frame.input.button_pressed(MouseButton::Left) {
                clicks.push(frame.input.cursor());
                frame.scene.set(paint, Material::unlit(Color::WHITE))?;
            }
            if frame.input.key_pressed(KeyCode::KeyQ) {
                frame.exit();
            }
            Ok(())
        });
        ran.unwrap();
        assert_eq!(clicks, [Some(Vec2::new(30.0, 40.0))]);
    };
    play(program, |xvfb| {
        xvfb.close();
        shows_flag(xvfb, FIRST_SIZE, GREEN);
        xvfb.focus();
        xvfb.xdotool("mousemove 30 40 click 1");
        shows_flag(xvfb, FIRST_SIZE, WHITE);
        xvfb.xdotool("key q");
    });
}

#[test]
fn input_that_arrives_while_begin_frame_waits_is_part_of_that_frame() {
    let program = || {
        let mut mover = None;
        let ran = run_flag(config(), |frame, _| {
            if frame.tick.frame() == 0 {
                frame.renderer.set_frame_rate_cap(Some(0.2))?;
            } else if mover.is_none() {
                // The move comes after this frame, and well within the next one's wait.
                mover = Some(Program::start(Command::new("xdotool").args(["sleep", "0.2", "mousemove", "7", "9"])));
            } else {
                assert_eq!(frame.input.cursor(), Some(Vec2::new(7.0, 9.0)));
                frame.exit();
            }
            Ok(())
        });
        ran.unwrap();
    };
    play(program, |_| {});
}

#[test]
fn the_callbacks_error_ends_the_run_and_a_second_run_is_refused() {
    let program = || {
        let failed = run_flag(config(), |frame, paint| Ok(frame.scene.remove(paint)?));
        assert!(matches!(&failed, Err(WindowError::Update(error)) if error.is::<SceneError>()), "{failed:?}");
        assert!(matches!(run_flag(config(), |_, _| Ok(())), Err(WindowError::AlreadyRan)));
    };
    play(program, |_| {});
}

#[test]
fn no_display_is_a_typed_error() {
    let program = || {
        let error = run_flag(config(), |_, _| Ok(())).unwrap_err();
        assert!(matches!(error, WindowError::NoDisplay(_)) && !error.to_string().contains(".rs"), "{error}");
    };
    if let Some(mut command) = as_process(program) {
        passes(Program::start(
            command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET"),
        ));
    }
}

#[test]
fn a_window_that_is_destroyed_from_outside_ends_the_run() {
    play(
        || drop(run_flag(unvalidated(), |_, _| Ok(())).unwrap()),
        |xvfb| {
            shows_flag(xvfb, FIRST_SIZE, RED);
            xvfb.destroy();
        },
    );
}

#[expect(deprecated, reason = "it is the only way to a window whose events nobody pumps")]
fn unattended_window(event_loop: &EventLoop<()>) -> Arc<Window> {
    let attributes = Window::default_attributes().with_inner_size(PhysicalSize::<u32>::from(FIRST_SIZE));
    Arc::new(event_loop.create_window(attributes).unwrap())
}

#[test]
fn the_first_frame_arrives_although_no_event_is_ever_pumped() {
    let program = || {
        let (event_loop, mut scene) = (event_loop(), flag().0);
        for mode in [Mode::Pipelined, Mode::Serial, Mode::Decoupled] {
            let target = Target::window(unattended_window(&event_loop), FIRST_SIZE);
            let mut renderer = Renderer::new(target, config().with_mode(mode)).unwrap();
            assert_pixel(&renderer.render_image(&mut scene).unwrap(), [0, 0], BLUE);
            assert_eq!(renderer.report().frames(), 1);
        }
    };
    play(program, |_| {});
}

#[test]
fn a_surface_that_can_never_be_made_again_ends_in_an_error() {
    let program = || {
        let (event_loop, mut scene) = (event_loop(), flag().0);
        let mut renderer =
            Renderer::new(Target::window(unattended_window(&event_loop), FIRST_SIZE), unvalidated()).unwrap();
        let error = std::iter::repeat_with(|| renderer.submit(&mut scene)).find_map(Result::err).unwrap();
        assert!(matches!(error, Error::Failed(Failure::Surface { .. })), "{error}");
        assert!(renderer.events().any(|event| matches!(event, Event::GpuError(GpuError::Surface(_)))));
    };
    play(program, |xvfb| {
        shows_flag(xvfb, FIRST_SIZE, RED);
        xvfb.destroy();
    });
}

#[test]
fn auto_moves_on_to_opengl_when_vulkan_fails_in_the_window() {
    let limits = |backend| {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
            backends: backend,
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        });
        pollster::block_on(instance.request_adapter(&Default::default())).unwrap().limits()
    };
    let program = || {
        let (vulkan, opengl) = (limits(wgpu::Backends::VULKAN), limits(wgpu::Backends::GL));
        assert!(!opengl.check_limits(&vulkan), "this needs OpenGL to have one limit that is higher");
        let config = config_with(|device| device.limits = Some(opengl)).with_backend(Backend::Auto);
        let ran = run_flag(config, |frame, _| {
            assert_eq!(frame.renderer.device().backend, Backend::Gl);
            Ok(())
        });
        ran.unwrap();
    };
    play(program, |xvfb| {
        shows_flag(xvfb, FIRST_SIZE, RED);
        xvfb.close();
    });
}

#[test]
fn the_window_and_the_renderer_can_be_dropped_in_either_order_with_frames_in_flight() {
    let program = || {
        let (event_loop, mut scene) = (event_loop(), flag().0);
        for frames in 0..8 {
            let window = unattended_window(&event_loop);
            let watched = Arc::downgrade(&window);
            let mut renderer = Renderer::new(Target::window(Arc::clone(&window), FIRST_SIZE), config()).unwrap();
            let kept = (frames % 2 == 0).then_some(window);
            for _ in 0..frames / 2 {
                renderer.submit(&mut scene).unwrap();
            }
            assert!(watched.strong_count() > 0);
            drop(renderer);
            assert_eq!(watched.strong_count(), usize::from(kept.is_some()));
        }
    };
    play(program, |_| {});
}

#[test]
fn after_a_lost_device_the_window_draws_again() {
    let program = || {
        let mut losses = 0;
        let ran = run_flag(config().with_feature(|_| Saboteur::default()), |frame, paint| {
            if frame.input.button_pressed(MouseButton::Left) {
                frame.scene.set_feature_data(Fuse::default());
            }
            for event in frame.renderer.events() {
                assert!(matches!(event, Event::DeviceLost { .. }), "{event:?}");
                frame.scene.set(paint, Material::unlit([Color::GREEN, Color::WHITE][losses]))?;
                losses += 1;
            }
            Ok(())
        });
        ran.unwrap();
    };
    play(program, |xvfb| {
        shows_flag(xvfb, FIRST_SIZE, RED);
        for color in [GREEN, WHITE] {
            xvfb.xdotool("mousemove 30 40 click 1");
            shows_flag(xvfb, FIRST_SIZE, color);
        }
        xvfb.close();
    });
}

#[test]
fn the_gui_copies_to_the_systems_clipboard_pastes_from_it_and_opens_links() {
    let program = || {
        let mut gui = WindowGui::default();
        let ran = run_flag(config(), |frame, _| {
            Ok(gui.run(frame, |ui, _| {
                if ui.input(|input| input.pointer.any_click()) {
                    ui.ctx().copy_text("from the game".to_owned());
                }
                for event in ui.input(|input| input.events.clone()) {
                    if let egui::Event::Paste(text) = event {
                        ui.ctx().open_url(egui::OpenUrl::new_tab(format!("http://localhost/{text}")));
                    }
                }
            })?)
        });
        ran.unwrap();
    };
    let Some(mut command) = as_process(program) else { return };
    let (xvfb, folder) = (Xvfb::start(), tempfile::tempdir().unwrap());
    let [browser, opened, text] = ["browser", "browser.opened", "text"].map(|name| folder.path().join(name));
    fs::write(&browser, "#!/bin/sh\necho \"$1\" > \"$0.opened\"\n").unwrap();
    fs::set_permissions(&browser, fs::Permissions::from_mode(0o755)).unwrap();
    fs::write(&text, "pasted").unwrap();
    let program = xvfb.run(command.env("BROWSER", &browser));
    shows_flag(&xvfb, FIRST_SIZE, RED);
    xvfb.focus();

    let shell = |script| xvfb.run(Command::new("sh").args(["-c", script]).arg(&text));
    xvfb.shows("the copied text", |_| {
        xvfb.xdotool("mousemove 30 40 click 1");
        shell("xclip -selection clipboard -o || true").succeeds() == "from the game"
    });
    let _owner = shell("exec xclip -selection clipboard -quiet \"$0\"");
    xvfb.shows("a browser", |_| {
        xvfb.xdotool("key ctrl+v");
        fs::read_to_string(&opened).is_ok_and(|url| url == "http://localhost/pasted\n")
    });
    xvfb.close();
    passes(program);
}

#[test]
fn the_cube_example_shows_a_lit_cube_that_spins() {
    play(
        || cube::main().unwrap(),
        |xvfb| {
            let is_orange = |[red, green, blue, _]: [u8; 4]| red > green && green > blue && red > 100;
            let cube = |screen: &Image| screen.pixels().iter().filter(|&&pixel| is_orange(pixel)).count();
            xvfb.shows("a cube", |screen| is_orange(screen.pixel(640, 360).unwrap()));
            let before = cube(&xvfb.screen());
            xvfb.shows("the cube from another side", |screen| cube(screen).abs_diff(before) > 1000);
            xvfb.close();
        },
    );
}

#[test]
fn in_the_game_loop_example_space_makes_the_ball_jump() {
    let top_of_ball = |screen: &Image| {
        let index = screen.pixels().iter().position(|&[red, green, ..]| red > 100 && green < red / 2);
        index.map(|index| index / screen.size().x as usize)
    };
    play(
        || game_loop::play(event_loop()).unwrap(),
        |xvfb| {
            xvfb.shows("a ball", |screen| top_of_ball(screen).is_some());
            let at_rest = top_of_ball(&xvfb.screen()).unwrap();
            xvfb.focus();
            // Held, it repeats, so there is always a jump to see.
            xvfb.xdotool("keydown space");
            xvfb.shows("a jump", |screen| top_of_ball(screen).is_some_and(|top| top + 50 < at_rest));
            xvfb.close();
        },
    );
}

#[test]
fn with_no_settings_a_runner_smooths_edges_and_rolls_highlights_off() {
    let program = || {
        let mut scene = Scene::new();
        scene.add_camera(Camera::default().with_background(Color::BLACK)).unwrap();
        let lamp = Material::color(Color::BLACK).with_emissive(Color::linear(1.5, 1.5, 1.5));
        let (cube, lamp) = (scene.add_mesh(Mesh::cube(1.0)).unwrap(), scene.add_material(lamp).unwrap());
        scene.spawn(cube, lamp, Transform::from_rotation_y(0.4)).unwrap();
        window::Runner::new("Test").with_size(FIRST_SIZE).run(&mut scene, |_| Ok(())).unwrap();
    };
    play(program, |xvfb| {
        xvfb.shows("a smooth cube that is not quite white", |screen| {
            let within =
                |levels: std::ops::Range<u8>| screen.pixels().iter().filter(|it| levels.contains(&it[1])).count();
            within(245..254) > 200 && within(100..230) > 20 && count(screen, WHITE) == 0
        });
        xvfb.close();
    });
}
