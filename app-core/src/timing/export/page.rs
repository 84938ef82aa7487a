//! The frame of a self-contained HTML page. It has no script, and loads nothing.

use std::fmt::{self, Display, Write};

/// The style of a table of class `bars`, whose rows each hold a [`Bar`].
pub const BARS_STYLE: &str = include_str!("bars.css");

/// A whole page, with `more_style` added to the CSS that all pages have. The title is plain text. `body` writes HTML,
/// in which any text from outside has gone through [`Escaped`].
pub fn html_page(title: &str, more_style: &str, body: impl Fn(&mut fmt::Formatter<'_>) -> fmt::Result) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title} - Framewright</title>\n<style>\n{style}{more_style}</style>\n</head>\n\
         <body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n",
        title = Escaped(title),
        style = include_str!("page.css"),
        body = fmt::from_fn(body)
    )
}

/// A list of facts, each with its label.
pub fn fact_list(f: &mut fmt::Formatter<'_>, facts: impl IntoIterator<Item = (&'static str, String)>) -> fmt::Result {
    writeln!(f, "<dl>")?;
    facts.into_iter().try_for_each(|(label, fact)| writeln!(f, "<dt>{label}</dt><dd>{}</dd>", Escaped(fact)))?;
    writeln!(f, "</dl>")
}

/// A bar from zero to a value, with a whisker over its interval. What passes the axis is cut off.
pub struct Bar {
    /// Where it ends.
    pub value: f64,
    /// The least and the most that the value could be.
    pub interval: Option<[f64; 2]>,
    /// The values at the left and right edges.
    pub axis: [f64; 2],
    /// Where to draw a dashed line.
    pub mark: Option<f64>,
}

impl Display for Bar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [left, right] = self.axis;
        let percent = |value: f64| (100.0 * (value - left) / (right - left)).clamp(0.0, 100.0);
        let mut part = |class: &str, from: f64, to: f64| {
            let (start, end) = (percent(from.min(to)), percent(from.max(to)));
            write!(f, "<i class=\"{class}\" style=\"left: {start:.1}%; width: {:.1}%\"></i>", end - start)
        };
        part("track", left, right)?;
        part("bar", 0.0, self.value)?;
        part("zero", 0.0, 0.0)?;
        self.mark.map_or(Ok(()), |mark| part("mark", mark, mark))?;
        self.interval.map_or(Ok(()), |[low, high]| part("whisker", low, high))
    }
}

/// Shows a value as text, in an element or a quoted attribute, whatever characters it holds.
pub struct Escaped<T>(pub T);

impl<T: Display> Display for Escaped<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|character| match character {
            '<' | '>' | '&' | '"' | '\'' => write!(f, "&#{};", u32::from(character)),
            _ => f.write_char(character),
        })
    }
}
