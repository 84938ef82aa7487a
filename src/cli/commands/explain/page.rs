//! What `explain` found as a self-contained page, with a bar for each suspect.

use std::fmt;

use framewright_app::timing::{BARS_STYLE, Bar, Escaped, fact_list, html_page};

use super::findings::{Findings, RankingRow};

pub fn page(findings: &Findings) -> String {
    html_page("What the frame costs", BARS_STYLE, |f| body(f, findings))
}

fn body(f: &mut fmt::Formatter<'_>, findings: &Findings) -> fmt::Result {
    writeln!(f, "<section class=\"verdict gpu-bound\"><strong>{}</strong></section>", Escaped(findings.headline()))?;
    fact_list(f, findings.facts())?;
    if findings.mismatch.is_some() {
        return Ok(());
    }
    write!(f, "<h2>Suspects</h2>\n<div class=\"scroll\"><table class=\"bars\">\n<tr><th>without</th><th></th>")?;
    RankingRow::HEADINGS.iter().try_for_each(|heading| write!(f, "<th>{heading}</th>"))?;
    writeln!(f, "</tr>")?;

    let (rows, whole) = (findings.rows(), findings.whole.median);
    let axis = [rows.iter().map(|row| row.cost.median).fold(0.0, f64::min).max(-whole), whole];
    for row in &rows {
        let tone = if row.is_certain() { "gpu-bound" } else { "balanced" };
        let bar = Bar { value: row.cost.median, interval: row.cost.interval, axis, mark: None };
        write!(
            f,
            "<tr class=\"{tone}\"><th>{}<p class=\"note\">{}</p></th>",
            Escaped(&row.label),
            Escaped(row.detail)
        )?;
        write!(f, "<td>{bar}</td>")?;
        row.cells(whole).iter().try_for_each(|cell| write!(f, "<td>{cell}</td>"))?;
        writeln!(f, "</tr>")?;
    }
    writeln!(f, "</table></div>\n<p class=\"note\">A full bar is the whole frame. A grey one may be noise.</p>")?;
    findings.notes().iter().try_for_each(|note| writeln!(f, "<p class=\"note\">{note}</p>"))?;

    let unresolved = findings.unresolved();
    if !unresolved.is_empty() {
        writeln!(f, "<h2>Not resolved</h2>\n<ul>")?;
        unresolved.iter().try_for_each(|line| writeln!(f, "<li>{}</li>", Escaped(line)))?;
        writeln!(f, "</ul>")?;
    }
    Ok(())
}
