//! Spans and reports

use std::{cell::RefCell, ffi::CString, io};

use bytemuck::{CheckedBitPattern, NoUninit};
use framewright::{
    Report, Verdict,
    timing::{Distribution, Figure, FramePart, Span},
    write_file,
};

use crate::{
    boundary::{Error, Mirror, Out, Raw, Registered, Registry, Result, Str, UNSET, c_string},
    handle::{fw_renderer, fw_report},
    status::{call, fw_status},
};

pub struct ReportState {
    report: Report,
    /// By format, those that C has been given.
    texts: [Option<CString>; 5],
}

impl Registered for ReportState {
    fn registry() -> &'static Registry<Self> {
        static ALL: Registry<ReportState> = Registry::new();
        &ALL
    }
}

thread_local! {
    /// The spans that this thread has begun, innermost last.
    static OPEN_SPANS: RefCell<Vec<Span<'static>>> = const { RefCell::new(Vec::new()) };
}

/// Far more than any program nests, so that a forgotten `fw_end_span` is an error and not a leak.
const MAX_OPEN_SPANS: usize = 1024;

fn open_span(begin: impl FnOnce() -> Span<'static>) -> Result {
    OPEN_SPANS.with_borrow_mut(|open| {
        if open.len() == MAX_OPEN_SPANS {
            return Err(Error::new(fw_status::OverLimit, format_args!("this thread has {MAX_OPEN_SPANS} spans open")));
        }
        open.push(begin());
        Ok(())
    })
}

/// Begins a span of work on this thread, for reports and traces. Spans nest. It never waits for the renderer.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_begin_span(renderer: fw_renderer, name: Str) -> fw_status {
    call(|| {
        let name = name.read("name")?.to_owned();
        renderer.with_shared(|shared| open_span(|| shared.profiler.span(name)))
    })
}

/// Begins a span in which this thread waits on purpose. It does not count as the game's work, and makes no hitch.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_begin_idle(renderer: fw_renderer, name: Str) -> fw_status {
    call(|| {
        let name = name.read("name")?.to_owned();
        renderer.with_shared(|shared| open_span(|| shared.profiler.idle(name)))
    })
}

/// Ends the span that this thread began last. It goes under the next frame submitted.
#[unsafe(no_mangle)]
pub extern "C" fn fw_end_span() -> fw_status {
    call(|| {
        OPEN_SPANS.with_borrow_mut(Vec::pop).map(drop).ok_or_else(|| Error::invalid("this thread has no span open"))
    })
}

/// Gives a counter of your own its value in this frame. It never waits for the renderer.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_set_counter(renderer: fw_renderer, name: Str, value: f64) -> fw_status {
    call(|| renderer.with_shared(|shared| name.read("name").map(|name| shared.profiler.counter(name, value))))
}

/// Names the frames submitted from now on, such as "menu" or "boss". A report gives each stretch its own verdict.
/// Null ends the name.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_name_stretch(renderer: fw_renderer, name: Str) -> fw_status {
    renderer.call(|state| name.optional("name").map(|name| state.renderer.name_stretch(name)))
}

/// Leaves the frames so far out of later reports, as after a loading screen.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_reset_report(renderer: fw_renderer) -> fw_status {
    renderer.call(|state| {
        state.renderer.reset_report();
        Ok(())
    })
}

/// Sums up the frames so far, in a fraction of a millisecond. The report can outlive the renderer.
#[unsafe(no_mangle)]
pub extern "C" fn fw_report_create(renderer: fw_renderer, report: Out<fw_report>) -> fw_status {
    renderer.call(|state| {
        report.put(|| Ok(ReportState { report: state.renderer.report(), texts: Default::default() }.register()))
    })
}

/// Frees a report and its texts.
#[unsafe(no_mangle)]
pub extern "C" fn fw_report_destroy(report: fw_report) -> fw_status {
    call(|| report.destroy())
}

/// What limits the frame rate.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_verdict {
    /// No two frames in a row have been drawn yet.
    Unknown,
    /// The game's own work.
    AppBound,
    /// The render side's stages.
    RenderBound,
    /// The GPU.
    GpuBound,
    /// The display's refresh rate, the frame-rate cap, or the game's own idle time.
    DisplayBound,
    /// Two or more of the game, the render side and the GPU, about equally.
    Balanced,
}

choices!(fw_verdict = Verdict [AppBound, RenderBound, GpuBound, DisplayBound, Balanced] or Unknown);

/// How a time was spread over the frames, in seconds. All five are `FW_UNSET` if it is not known.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_distribution {
    /// The mean.
    pub mean: f64,
    /// The median.
    pub p50: f64,
    /// The time that 95% of frames kept within.
    pub p95: f64,
    /// The time that 99% of frames kept within.
    pub p99: f64,
    /// The longest.
    pub max: f64,
}

impl fw_distribution {
    fn of(times: Option<Distribution>) -> Self {
        let times = times.map(|it| [it.mean, it.p50, it.p95, it.p99, it.max].map(|time| time.as_secs_f64()));
        let [mean, p50, p95, p99, max] = times.unwrap_or([UNSET.into(); 5]);
        Self { mean, p50, p95, p99, max }
    }
}

/// A report's main figures. One that is not known is `FW_UNSET`. Its JSON has all the others.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_report_summary {
    pub struct_size: usize,
    /// What limits the frame rate.
    pub verdict: Raw<fw_verdict>,
    /// Whether `latency` was inferred, because the display does not tell when it shows a frame.
    pub is_latency_estimated: Raw<bool>,
    /// How many frames were drawn.
    pub frames: u64,
    /// How many of them took far longer than their neighbours.
    pub hitches: u64,
    /// Frames a second, from the mean frame time.
    pub fps: f64,
    /// Frames a second, from the mean of the slowest 1% of frames.
    pub one_percent_low_fps: f64,
    /// From one frame to the next.
    pub frame_time: fw_distribution,
    /// From the return of `fw_renderer_begin_frame` until the frame reached the display.
    pub latency: fw_distribution,
    /// The work on your thread.
    pub app: fw_distribution,
    /// The work of the render side.
    pub render: fw_distribution,
    /// The work of the GPU. It needs timestamp queries.
    pub gpu: fw_distribution,
}

descriptor!(fw_report_summary = Self::of(None));

impl fw_report_summary {
    fn of(report: Option<&Report>) -> Self {
        let time = |part| fw_distribution::of(report.and_then(|report| report.time(part)));
        let latency = report.and_then(Report::latency);
        Self {
            struct_size: size_of::<Self>(),
            verdict: Mirror::of(&report.and_then(Report::verdict)),
            is_latency_estimated: latency.as_ref().is_some_and(Figure::is_estimated).into(),
            frames: report.map_or(0, Report::frames),
            hitches: report.map_or(0, Report::hitch_count),
            fps: report.and_then(Report::fps).unwrap_or(UNSET.into()),
            one_percent_low_fps: report.and_then(Report::one_percent_low_fps).unwrap_or(UNSET.into()),
            frame_time: fw_distribution::of(report.and_then(Report::frame_time).map(Figure::value)),
            latency: fw_distribution::of(latency.map(Figure::value)),
            app: time(FramePart::App),
            render: time(FramePart::Render),
            gpu: time(FramePart::Gpu),
        }
    }
}

/// Gives a report's main figures.
#[unsafe(no_mangle)]
pub extern "C" fn fw_report_get_summary(report: fw_report, summary: Out<fw_report_summary>) -> fw_status {
    report.call(|state| summary.fill(|| Ok(fw_report_summary::of(Some(&state.report)))))
}

/// A way to write a report.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_report_format {
    /// For a terminal: the verdict, its causes and what to try.
    Text,
    /// All figures as one object, which `framewright compare` reads.
    Json,
    /// The latest frames and the worst hitches as Chrome trace JSON, which Perfetto opens.
    Trace,
    /// A row for each of those frames, with PresentMon's column names.
    Csv,
    /// One self-contained page, with plots and timelines.
    Html,
}

fn write(report: &Report, format: fw_report_format, mut out: impl io::Write) -> io::Result<()> {
    match format {
        fw_report_format::Text => write!(out, "{report}"),
        fw_report_format::Json => report.write_json(out),
        fw_report_format::Trace => report.write_trace(out),
        fw_report_format::Csv => report.write_csv(out),
        fw_report_format::Html => report.write_html(out),
    }
}

/// Gives a report as text, which lasts as long as the report.
#[unsafe(no_mangle)]
pub extern "C" fn fw_report_get_text(report: fw_report, format: Raw<fw_report_format>, text: Out<Str>) -> fw_status {
    report.call(|ReportState { report, texts }| {
        text.put(|| {
            let format = format.get()?;
            let kept = &mut texts[format as usize];
            if kept.is_none() {
                let mut bytes = Vec::new();
                write(report, format, &mut bytes).map_err(|error| Error::new(fw_status::InternalError, error))?;
                *kept = Some(c_string(String::from_utf8_lossy(&bytes)));
            }
            Ok(Str::of(kept.as_deref().unwrap_or_default()))
        })
    })
}

/// Writes a report to a file. If that fails, a file that was at `path` is as it was.
#[unsafe(no_mangle)]
pub extern "C" fn fw_report_save(report: fw_report, format: Raw<fw_report_format>, path: Str) -> fw_status {
    report.call(|state| {
        let (format, path) = (format.get()?, path.read("path")?);
        let saved = write_file(path, |file| {
            let mut out = io::BufWriter::new(file);
            write(&state.report, format, &mut out).and_then(|()| io::Write::flush(&mut out))
        });
        saved.map_err(|error| Error::new(fw_status::FileError, format_args!("cannot write {path}: {error}")))
    })
}
