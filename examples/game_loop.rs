//! The host owns the window and the winit loop. Space makes a ball jump, on a fixed time step.
//!
//! Each turn of the loop ends in `begin_frame`, and the next collects events before it updates. So
//! a key that is pressed while the pacer waits still makes it into the frame.

use std::{error::Error, sync::Arc, time::Duration};

use framewright::{glam::Vec3, *};
use winit::{
    application::ApplicationHandler,
    event::WindowEvent,
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop},
    keyboard::NamedKey,
    window::{Window, WindowId},
};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

fn main() -> Outcome {
    play(EventLoop::new()?)
}

/// Runs until the window is closed.
pub fn play(event_loop: EventLoop<()>) -> Outcome {
    event_loop.set_control_flow(ControlFlow::Poll);
    let mut host = Host { game: None, outcome: Ok(()) };
    event_loop.run_app(&mut host)?;
    host.outcome
}

struct Game {
    renderer: Renderer,
    scene: Scene,
    ball: InstanceHandle,
    tick: Tick,
    clock: FixedStep,
    /// Before and after the latest step.
    heights: [f32; 2],
    speed: f32,
}

impl Game {
    fn new(event_loop: &ActiveEventLoop) -> Outcome<Self> {
        let window = Arc::new(event_loop.create_window(Window::default_attributes().with_title("Space to jump"))?);
        let mut renderer = Renderer::new(Target::window(Arc::clone(&window), window.inner_size()), Config::default())?;
        renderer.set_standard_graph();
        let millihertz = window.current_monitor().and_then(|monitor| monitor.refresh_rate_millihertz());
        renderer.set_refresh_rate(millihertz.filter(|&rate| rate >= 1000).map(|rate| f64::from(rate) / 1000.0))?;

        let mut scene = Scene::new();
        scene.add_camera(Camera::default().looking_at(Vec3::new(0.0, 2.0, 6.0), Vec3::Y))?;
        scene.add_light(Light::directional(Vec3::new(-1.0, -3.0, -1.0), 2.5).with_shadows(Shadows::within(12.0)))?;
        let (plane, gray) = (scene.add_mesh(Mesh::plane(6.0))?, scene.add_material(Material::color(Color::GRAY))?);
        scene.spawn(plane, gray, Transform::IDENTITY)?;
        let (sphere, red) = (scene.add_mesh(Mesh::sphere(0.5))?, scene.add_material(Material::color(Color::RED))?);
        let ball = scene.spawn(sphere, red, Transform::IDENTITY)?;

        let (tick, clock) = (renderer.begin_frame()?, FixedStep::new(Duration::from_millis(10)));
        Ok(Self { renderer, scene, ball, tick, clock, heights: [0.0; 2], speed: 0.0 })
    }

    fn handle(&mut self, event: WindowEvent) -> Outcome {
        match event {
            WindowEvent::Resized(size) => self.renderer.resize(size)?,
            WindowEvent::Occluded(hidden) => self.renderer.set_hidden(hidden),
            WindowEvent::KeyboardInput { event, .. }
                if event.logical_key == NamedKey::Space && event.state.is_pressed() && self.heights[1] == 0.0 =>
            {
                self.speed = 6.0;
            }
            _ => {}
        }
        Ok(())
    }

    fn frame(&mut self) -> Outcome {
        let step = self.clock.step().as_secs_f32();
        for _ in 0..self.clock.advance(self.tick.delta()) {
            let height = (self.heights[1] + self.speed * step).max(0.0);
            self.heights = [self.heights[1], height];
            self.speed = if height > 0.0 { self.speed - 9.81 * step } else { 0.0 };
        }
        let [before, after] = self.heights;
        let height = before + (after - before) * self.clock.alpha();
        self.scene.set_transform(self.ball, Transform::from_xyz(0.0, 0.5 + height, 0.0))?;

        self.renderer.submit(&mut self.scene)?;
        self.tick = self.renderer.begin_frame()?;
        Ok(())
    }
}

struct Host {
    game: Option<Game>,
    outcome: Outcome,
}

impl Host {
    fn stop_on_error(&mut self, event_loop: &ActiveEventLoop, outcome: Option<Outcome>) {
        if let Some(Err(error)) = outcome {
            (self.game, self.outcome) = (None, Err(error));
            event_loop.exit();
        }
    }
}

impl ApplicationHandler for Host {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        // Windows and macOS only make a surface on this thread.
        let started = self.game.is_none().then(|| Game::new(event_loop).map(|game| self.game = Some(game)));
        self.stop_on_error(event_loop, started);
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if matches!(event, WindowEvent::CloseRequested | WindowEvent::Destroyed) {
            return event_loop.exit();
        }
        let handled = self.game.as_mut().map(|game| game.handle(event));
        self.stop_on_error(event_loop, handled);
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let drawn = self.game.as_mut().map(Game::frame);
        self.stop_on_error(event_loop, drawn);
    }

    /// The renderer goes before the connection to the display does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(game) = self.game.take() {
            println!("{}", game.renderer.report());
        }
    }
}
