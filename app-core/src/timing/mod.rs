//! When frames begin, what time it is in them, and what they cost.
//!
//! Everything here is a function of the instants that it is given. Only a span's guard reads the clock,
//! and nothing sleeps, so whole frame loops are tested on simulated time.

mod clock;
mod compare;
mod cost;
mod diagnosis;
mod export;
mod figure;
mod fixed_step;
mod frame;
mod history;
mod hitches;
mod pacer;
mod part;
mod record;
mod report;
mod settings;
mod spans;
#[cfg(test)]
mod tests;
mod timekeeper;
mod verdict;
mod words;

pub use clock::Tick;
pub use compare::{Change, CompareError, Comparison, RunTimes};
pub use cost::FrameCost;
pub use diagnosis::{Diagnosis, Stretch};
pub use export::page::{BARS_STYLE, Bar, Escaped, fact_list, html_page};
pub use figure::Figure;
pub use fixed_step::FixedStep;
pub use frame::Until;
pub use hitches::Hitch;
pub use pacer::Wake;
pub use part::FramePart;
pub use record::FrameRecord;
#[cfg(feature = "capture")]
pub(crate) use report::SAVED_BY_DEFAULT;
pub use report::{Advice, Distribution, MeanCounters, NamedTime, OwnCounter, Report};
pub use settings::{Mode, TimingSettings};
pub use spans::{Profiler, Span, SpanKind, TimedSpan};
pub use timekeeper::Timekeeper;
pub use verdict::Verdict;
