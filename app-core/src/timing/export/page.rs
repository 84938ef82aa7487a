//! The frame of a self-contained HTML page. It has no script, and loads nothing.

use std::fmt::{self, Display, Write};

/// A whole page around a body of HTML.
pub(super) struct Page<'a, Body> {
    /// Plain text.
    pub title: &'a str,
    /// HTML, in which any text from outside has gone through [`Text`].
    pub body: Body,
}

impl<Body: Display> Display for Page<'_, Body> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{title} - Framewright</title>\n<style>\n{style}</style>\n</head>\n\
             <body>\n<h1>{title}</h1>\n{body}</body>\n</html>",
            title = Text(self.title),
            style = include_str!("page.css"),
            body = self.body
        )
    }
}

/// Shows a value as text, in an element or a quoted attribute, whatever characters it holds.
pub(super) struct Text<T>(pub T);

impl<T: Display> Display for Text<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|character| match character {
            '<' | '>' | '&' | '"' | '\'' => write!(f, "&#{};", u32::from(character)),
            _ => f.write_char(character),
        })
    }
}
