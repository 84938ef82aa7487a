//! True presentation times, from a host and from a compositor.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use framewright::{extension::*, timing::*, window::Runner, *};
use framewright_testbed::{Program, Weston, as_process, passes};

use crate::support::{
    rig::*,
    script::{hook, hooked},
};

const HOUR: Duration = Duration::from_secs(3600);

/// An XR runtime that shows a frame an hour after its present, and says so once it has been asked often enough.
#[derive(Default)]
struct Runtime {
    images: Offscreen,
    untold: VecDeque<Presentation>,
    asked: u32,
    answers_at: u32,
}

impl Swapchain for Runtime {
    fn format(&self) -> wgpu::TextureFormat {
        self.images.format()
    }

    fn is_live(&self) -> bool {
        true
    }

    fn configure(&mut self, gpu: &Gpu, settings: SwapchainSettings) -> Result<(), NotConfigured> {
        self.images.configure(gpu, settings)
    }

    fn acquire(&mut self, gpu: &Gpu) -> Acquired {
        self.images.acquire(gpu)
    }

    fn present(&mut self, _: &Gpu, frame: u64) {
        self.untold.push_back(Presentation::shown(frame, Instant::now() + HOUR));
        // It also speaks of a frame that never was.
        self.untold.push_back(Presentation::discarded(u64::MAX));
        self.asked = 0;
    }

    fn presentation_source(&mut self) -> Option<&mut dyn PresentationSource> {
        Some(self)
    }

    fn reset(&mut self) {
        self.images.reset();
    }
}

impl PresentationSource for Runtime {
    fn poll(&mut self, tell: &mut dyn FnMut(Presentation)) {
        self.asked += 1;
        if self.asked >= self.answers_at {
            self.untold.drain(..).for_each(tell);
        }
    }
}

fn headset(mode: Mode, answers_at: u32) -> Rig {
    let target = Target::swapchain(Runtime { answers_at, ..Runtime::default() }, [SIZE; 2]);
    Rig::onto(target, Config::default().with_backend(Backend::Noop).with_mode(mode))
}

/// The measured latencies in a report, oldest first.
fn measured(report: &Report) -> Vec<Duration> {
    let latencies = report.recent_frames().iter().filter_map(FrameRecord::latency);
    latencies.filter(|latency| !latency.is_estimated()).map(Figure::value).collect()
}

#[test]
fn a_hosts_time_for_the_last_frame_is_in_the_report_after_a_flush() {
    for &mode in Mode::ALL {
        let mut rig = headset(mode, 10);
        // On a busy machine the render side may give up on a frame before it has looked ten times.
        let latency = (0..20).find_map(|_| {
            rig.renderer.reset_report();
            rig.frame();
            measured(&rig.renderer.report()).pop()
        });
        assert!(latency.is_some_and(|latency| (HOUR..2 * HOUR).contains(&latency)), "{latency:?} in {mode} mode");
    }
}

#[test]
fn a_source_that_never_tells_holds_up_no_flush_and_leaves_the_estimate() {
    for &mode in Mode::ALL {
        let mut rig = headset(mode, u32::MAX);
        rig.renderer.set_timeout(None);
        rig.frame();
        assert!(rig.renderer.report().latency().unwrap().is_estimated());
    }
}

#[test]
#[cfg_attr(windows, ignore = "it needs Weston")]
fn a_compositors_times_keep_coming_in_each_mode_and_after_a_resize_or_a_lost_device() {
    let changes: [fn(&mut Renderer, &mut Scene); 6] = [
        |renderer, _| renderer.set_mode(Mode::Serial).unwrap(),
        |renderer, _| renderer.resize([48, 32]).unwrap(),
        |renderer, _| renderer.set_mode(Mode::Decoupled).unwrap(),
        |renderer, _| renderer.set_mode(Mode::Pipelined).unwrap(),
        |_, scene| hook(scene, FrameStage::Extract, wgpu::Device::destroy),
        |renderer, _| renderer.set_present_mode(PresentMode::Mailbox),
    ];
    let program = || {
        let (mut changes, start) = (changes.into_iter(), Instant::now());
        let config = hooked(Config::default().with_backend(Backend::Vulkan));
        let outcome = Runner::new("Timed").with_size([SIZE; 2]).with_config(config).run(&mut Scene::new(), |frame| {
            let latencies = measured(&frame.renderer.report());
            // A time on the wrong clock would be before its frame began, or far ahead.
            assert!(latencies.iter().all(|&latency| !latency.is_zero() && latency < start.elapsed()), "{latencies:?}");
            if latencies.len() >= 5 {
                match changes.next() {
                    Some(change) => change(frame.renderer, frame.scene),
                    None => frame.exit(),
                }
                frame.renderer.reset_report();
            }
            Ok(())
        });
        outcome.unwrap();
    };
    if let Some(mut command) = as_process(program) {
        let weston = Weston::start();
        passes(Program::start(weston.host(&mut command)));
    }
}
