//! Timing with real threads and devices. How long things take is for the benchmarks; these check what is reported.

use std::{
    fs,
    process::Command,
    sync::atomic::{AtomicU32, Ordering},
    thread,
    time::Duration,
};

use framewright::{
    timing::{Chore, Figure, FramePart, FrameStage, Hitch, VirtualDisplay, WaitsIn},
    *,
};
use tracing::span;

use crate::support::{
    rig::*,
    script::{hook, hooked},
};

fn run(rig: &mut Rig, frames: usize) -> Report {
    for _ in 0..frames {
        rig.renderer.submit(&mut rig.scene).unwrap();
    }
    rig.renderer.flush().unwrap();
    rig.renderer.report()
}

#[test]
fn a_virtual_display_shows_every_frame_on_a_refresh_of_its_own() {
    for (waits_in, images, mode) in [
        (WaitsIn::Acquire, 2, Mode::Pipelined),
        (WaitsIn::Acquire, 4, Mode::Serial),
        (WaitsIn::Present, 3, Mode::Pipelined),
        (WaitsIn::Gpu, 3, Mode::Pipelined),
        (WaitsIn::Gpu, 2, Mode::Serial),
    ] {
        let display = VirtualDisplay::new(200.0).unwrap().with_images(images).unwrap().with_wait_in(waits_in);
        let mut rig = Rig::onto(Target::virtual_display(display, [SIZE; 2]), config().with_mode(mode));
        rig.square(Material::unlit(Color::WHITE), 8.0, [0.0; 3]);
        let report = run(&mut rig, 40);
        let mut repeats = 0;
        for frame in &report.recent_frames()[1..] {
            let nanos = frame.frame_time().unwrap().as_nanos();
            assert!(nanos > 0 && nanos % 5_000_000 == 0, "{nanos} ns");
            assert!(matches!(frame.latency(), Some(Figure::Measured(_))));
            repeats += nanos as u64 / 5_000_000 - 1;
        }
        assert_eq!((report.frames(), report.missed_refreshes()), (40, Some(Figure::Measured(repeats))));
        assert_pixel(&rig.draw(), [SIZE / 2; 2], WHITE);
    }
}

#[test]
fn a_virtual_display_can_vary_its_refresh_and_change_its_rate() {
    let nanos = |display: VirtualDisplay| {
        let config = config().with_backend(Backend::Noop).with_pacing(false);
        let mut rig = Rig::onto(Target::virtual_display(display, [SIZE; 2]), config);
        for frame in 0..30 {
            thread::sleep(Duration::from_millis(if frame % 3 == 0 { 17 } else { 0 }));
            rig.renderer.submit(&mut rig.scene).unwrap();
        }
        let report = run(&mut rig, 0);
        let times: Vec<_> = report.recent_frames()[1..].iter().map(|it| it.frame_time().unwrap().as_nanos()).collect();
        (times, report.refresh_hz().unwrap().round())
    };
    let display = VirtualDisplay::new(250.0).unwrap();
    let (times, _) = nanos(display.with_variable_refresh(true));
    assert!(times.iter().all(|&time| time >= 4_000_000) && times.iter().any(|time| time % 4_000_000 != 0), "{times:?}");

    let (times, hertz) = nanos(display.with_rate_change(10, 200.0).unwrap());
    let are_whole = |times: &[u128], period| times.iter().all(|time| time % period == 0);
    assert!(are_whole(&times[..9], 4_000_000) && are_whole(&times[10..], 5_000_000), "{times:?}");
    assert!(hertz <= 200.0, "{hertz}");
}

/// The worst hitch of frame 20, which `odd` prepares and a hook makes far longer than any machine's noise would.
fn hitch_from(stage: FrameStage, odd: impl FnOnce(&mut Rig)) -> Hitch {
    let mut rig = Rig::with(hooked(config().with_backend(Backend::Noop)));
    rig.square(Material::color(Color::WHITE), 8.0, [0.0; 3]);
    run(&mut rig, 20);
    odd(&mut rig);
    hook(&mut rig.scene, stage, |_| thread::sleep(Duration::from_millis(600)));
    let report = run(&mut rig, 20);
    report.hitches().iter().find(|hitch| hitch.frame() == 20).unwrap_or_else(|| panic!("{report}")).clone()
}

#[test]
fn the_render_side_tells_of_its_chores_in_the_frame_that_had_them() {
    type Case = (FrameStage, fn(&mut Rig), Option<Chore>);
    let cases: [Case; 6] = [
        (
            FrameStage::Prepare,
            |rig| _ = rig.scene.add_texture(Texture::srgb(4096, 4096, vec![9; 64 << 20])),
            Some(Chore::Upload),
        ),
        (FrameStage::Render, |rig| _ = rig.square(Material::unlit(Color::RED), 8.0, [0.0; 3]), Some(Chore::Pipeline)),
        (FrameStage::Prepare, |rig| rig.renderer.resize([40, 30]).unwrap(), Some(Chore::Resize)),
        (FrameStage::Render, |rig| rig.renderer.request_image(), Some(Chore::ReadBack)),
        (FrameStage::Queue, |rig| rig.renderer.request_image(), None),
        (FrameStage::Render, |_| {}, None),
    ];
    for (stage, odd, chore) in cases {
        let hitch = hitch_from(stage, odd);
        assert_eq!((hitch.cause().unwrap().0, hitch.chore()), (FramePart::Stage(stage), chore), "{hitch}");
    }
}

#[test]
fn without_vsync_a_virtual_display_is_only_a_texture() {
    let target = Target::virtual_display(VirtualDisplay::new(1.0).unwrap(), [SIZE; 2]);
    let report = run(&mut Rig::onto(target, config().with_present_mode(PresentMode::Immediate)), 20);
    assert_eq!((report.frames(), report.refresh_hz(), report.missed_refreshes()), (20, None, None));
    assert!(report.latency().unwrap().is_estimated());
}

#[test]
fn gpu_passes_counters_and_spans_are_filed_under_their_own_frames() {
    let mut rig = Rig::new();
    rig.square(Material::color(Color::WHITE), 8.0, [0.0; 3]);
    let sun = rig.scene.add_light(Light::directional(glam::Vec3::NEG_Z, 1.0)).unwrap();
    let is_special = |frame: u64| frame % 3 == 1;
    for _ in 0..12 {
        let frame = rig.renderer.begin_frame().unwrap().frame();
        rig.scene.update(sun, |sun| sun.shadows = is_special(frame).then(|| Shadows::within(200.0))).unwrap();
        if is_special(frame) {
            rig.renderer.span("special", || {});
        }
        rig.renderer.submit(&mut rig.scene).unwrap();
    }
    let report = run(&mut rig, 0);
    assert_eq!(report.recent_frames().len(), 12);
    for frame in report.recent_frames() {
        let found = [
            frame.passes().any(|(name, _)| name == "shadows"),
            frame.spans().any(|(name, _)| name == "special"),
            frame.counters().unwrap().draw_calls > 1,
        ];
        assert_eq!(found, [is_special(frame.frame()); 3], "frame {}", frame.frame());
        assert!(frame.time(FramePart::Gpu).is_some());
    }
}

#[test]
fn a_device_that_draws_nothing_has_no_gpu_time_rather_than_none_spent() {
    let report = run(&mut Rig::on(Backend::Noop), 5);
    assert_eq!((report.time(FramePart::Gpu), report.passes()), (None, &[][..]));
}

/// One bit for each stage that was seen on a render thread. It allocates nothing, since it hears every test.
struct StageListener;
static STAGES_SEEN: AtomicU32 = AtomicU32::new(0);

impl tracing::Subscriber for StageListener {
    fn enabled(&self, metadata: &tracing::Metadata<'_>) -> bool {
        metadata.is_span() && metadata.fields().field("frame").is_some()
    }

    fn new_span(&self, span: &span::Attributes<'_>) -> span::Id {
        let stage = FrameStage::ALL.iter().position(|stage| stage.name() == span.metadata().name());
        if let Some(stage) = stage.filter(|_| thread::current().name() == Some("framewright-render")) {
            STAGES_SEEN.fetch_or(1 << stage, Ordering::Relaxed);
        }
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}
    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
    fn event(&self, _: &tracing::Event<'_>) {}
    fn enter(&self, _: &span::Id) {}
    fn exit(&self, _: &span::Id) {}
}

#[test]
fn a_users_tracing_subscriber_sees_every_stage() {
    tracing::subscriber::set_global_default(StageListener).unwrap();
    run(&mut Rig::on(Backend::Noop), 1);
    assert_eq!(STAGES_SEEN.load(Ordering::Relaxed).count_ones() as usize, FrameStage::ALL.len());
}

#[test]
#[cfg_attr(windows, ignore = "it needs Chromium")]
fn a_browser_draws_the_report_and_shows_names_as_text() {
    let mut rig = Rig::new();
    for _ in 0..30 {
        rig.renderer.span("</svg></th><img src=x><script>document.title='broken'</script>", || {});
        rig.renderer.submit(&mut rig.scene).unwrap();
    }
    let (report, directory) = (run(&mut rig, 0), tempfile::tempdir().unwrap());
    let [page, picture, profile] = ["report.html", "report.png", "profile"].map(|name| directory.path().join(name));
    report.write_html(fs::File::create(&page).unwrap()).unwrap();
    let output = Command::new("chromium")
        .args(["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking", "--no-first-run"])
        .args(["--host-resolver-rules=MAP * ~NOTFOUND", "--window-size=1100,1400", "--dump-dom"])
        .args([format!("--user-data-dir={}", profile.display()), format!("--screenshot={}", picture.display())])
        .arg(page)
        .output()
        .expect("this test needs Chromium");

    let document = String::from_utf8(output.stdout).unwrap();
    assert!(document.contains(&format!("<strong id=\"verdict\">{}</strong>", report.verdict().unwrap())), "{document}");
    assert!(
        document.contains("&lt;img src=x&gt;&lt;script&gt;")
            && !document.contains("<img")
            && !document.contains("<script")
    );
    assert_eq!(
        document.matches("<svg class=\"plot\"").count(),
        3 + report.hitches().len() + usize::from(report.stretches().len() > 1)
    );

    let picture = images::load_texture(picture, images::ColorSpace::Srgb).unwrap();
    let (pixels, _) = picture.texels.bytes().unwrap().as_chunks::<4>();
    let count = |color: [u8; 4]| pixels.iter().filter(|&&pixel| pixel == color).count();
    let (curve, slice) = ([0x1f, 0x66, 0xc1, 255], [0xf5, 0xb0, 0x61, 255]);
    assert!(count(curve) > 100 && count(slice) > 20, "{} and {}", count(curve), count(slice));
}
