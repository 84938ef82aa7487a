//! A comparison as a page, with a bar for each change.

use std::fmt;

use super::{
    Comparison,
    change::{Change, ChangeOutcome},
};
use crate::timing::export::page::{BARS_STYLE, Bar, Escaped, fact_list, html_page};

pub(super) fn page(comparison: &Comparison) -> String {
    html_page("Before and after", BARS_STYLE, |f| body(f, comparison))
}

fn body(f: &mut fmt::Formatter<'_>, comparison: &Comparison) -> fmt::Result {
    let tone = if comparison.is_regression() { ChangeOutcome::Regression } else { ChangeOutcome::Same }.name();
    let (verdict, summary) = (comparison.verdict(), Escaped(comparison.summary()));
    writeln!(f, "<section class=\"verdict {tone}\"><strong>{verdict}</strong><p>{summary}</p></section>")?;
    fact_list(f, comparison.facts())?;
    write!(f, "<h2>Changes</h2>\n<div class=\"scroll\"><table class=\"bars\">\n<tr><th></th><th></th>")?;
    Change::HEADINGS.iter().try_for_each(|heading| write!(f, "<th>{heading}</th>"))?;
    writeln!(f, "</tr>")?;

    let reach = (2.0 * comparison.threshold).max(50.0);
    let (rows, rest) = comparison.rows();
    for change in rows {
        let (value, mark) = (change.percent().unwrap_or(reach), Some(comparison.threshold));
        let value = if change.growth() == 0.0 { 0.0 } else { value };
        let bar = Bar {
            value,
            interval: change.interval.filter(|_| !change.has_too_few_runs()),
            axis: [-reach, reach],
            mark,
        };
        let class = if change.kind() == "stage" { " class=\"nested\"" } else { "" };
        write!(f, "<tr class=\"{}\"><th{class}>{}</th><td>{bar}</td>", change.outcome.name(), Escaped(change.label()))?;
        change.cells().iter().try_for_each(|cell| write!(f, "<td>{}</td>", Escaped(cell)))?;
        writeln!(f, "</tr>")?;
    }
    writeln!(
        f,
        "</table></div>\n<p class=\"note\">Bars reach {reach}% each way, and the dashed line is the threshold. \
         A grey one may be noise. {}</p>",
        rest.unwrap_or_default()
    )
}
