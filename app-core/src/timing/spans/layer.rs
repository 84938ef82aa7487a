//! A [`Profiler`] as a `tracing` layer, which files the spans that a game already has.

use std::cell::RefCell;

use tracing::{Subscriber, span::Id};
use tracing_subscriber::{Layer, layer::Context, registry::LookupSpan};

use super::{Profiler, Span};

thread_local! {
    /// The spans that this thread is inside, innermost last.
    static ENTERED: RefCell<Vec<(Id, Span<'static>)>> = const { RefCell::new(Vec::new()) };
}

/// Each time that a span is entered is one span of the report. The renderer's own are left out, since it times those itself.
impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for Profiler {
    fn on_enter(&self, id: &Id, context: Context<'_, S>) {
        if let Some(span) = context.metadata(id).filter(|span| !is_the_renderers(span.target())) {
            let span = self.span(span.name());
            let _ = ENTERED.try_with(|entered| entered.borrow_mut().push((id.clone(), span)));
        }
    }

    fn on_exit(&self, id: &Id, _: Context<'_, S>) {
        let _ = ENTERED.try_with(|entered| {
            let mut entered = entered.borrow_mut();
            entered.iter().rposition(|(open, _)| open == id).map(|index| entered.remove(index))
        });
    }
}

fn is_the_renderers(target: &str) -> bool {
    target.starts_with("framewright::renderer") || target.starts_with("framewright_server::")
}
