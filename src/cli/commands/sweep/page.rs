//! A sweep as a self-contained page: for each mode, a map of the verdicts over the two loads.

use std::fmt;

use framewright::Verdict;
use framewright_app::timing::html_page;

use super::Point;
use crate::output::text::millis;

const STYLE: &str = "body { max-width: 76rem; }
main { display: flex; flex-wrap: wrap; gap: 1rem 2.5rem; overflow-x: auto; }
table { border-collapse: separate; }
caption { padding: .5rem; font-size: 1.1rem; font-weight: bold; }
main tr th, main tr th:first-child { min-width: 0; padding: 0 .4rem; border: 0; font-weight: normal; text-align: center; }
td { min-width: 3.4rem; padding: .7rem .3rem; border: 0; line-height: 1.2; text-align: center; }
td, .key { border-radius: .2rem; background: var(--tone, var(--grey)); color: #1c2330; }
.key { display: inline-block; padding: 0 .5rem; }
";

/// `points` are in order of mode, then of app load, then of render load. They hold no text from outside the program.
pub fn page(points: &[Point]) -> String {
    html_page("Where the bottleneck flips", STYLE, |f| body(f, points))
}

fn body(f: &mut fmt::Formatter<'_>, points: &[Point]) -> fmt::Result {
    use Verdict::*;
    write!(f, "<p>Each cell is one run, with its frames a second above its median latency. A ~ marks an estimate.")?;
    write!(f, "</p>\n<p>")?;
    for verdict in [AppBound, RenderBound, GpuBound, DisplayBound, Balanced] {
        writeln!(f, "<span class=\"key {verdict}\">{verdict}</span>")?;
    }
    writeln!(f, "</p>\n<main>")?;
    points.chunk_by(|a, b| a.mode == b.mode).try_for_each(|points| map(f, points))?;
    writeln!(f, "</main>")
}

/// App load rises upwards, and render load to the right.
fn map(f: &mut fmt::Formatter<'_>, points: &[Point]) -> fmt::Result {
    let rows: Vec<_> = points.chunk_by(|a, b| a.app == b.app).collect();
    writeln!(f, "<table>\n<caption>{}</caption>\n<tr><th>app ms</th></tr>", points[0].mode)?;
    for row in rows.iter().rev() {
        write!(f, "<tr><th>{}</th>", millis(row[0].app))?;
        for [fps, latency, verdict] in row.iter().map(Point::cells) {
            write!(f, "<td class=\"{verdict}\" title=\"{verdict}\"><b>{fps}</b><br><small>{latency} ms</small></td>")?;
        }
        writeln!(f, "</tr>")?;
    }
    write!(f, "<tr><th></th>")?;
    rows[0].iter().try_for_each(|point| write!(f, "<th>{}</th>", millis(point.render)))?;
    writeln!(f, "</tr>\n<tr><th></th><th colspan=\"{}\">render ms</th></tr>\n</table>", rows[0].len())
}
