//! A sweep as a self-contained page: for each mode, a map of the verdicts over the two loads.

use std::fmt;

use framewright::Verdict;

use super::Point;
use crate::output::text::millis;

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Load sweep - Framewright</title>
<style>
:root { color-scheme: light dark; }
body { max-width: 76rem; margin: 2rem auto; padding: 0 1rem; font: 15px/1.5 system-ui, sans-serif; }
h1 { font-size: 1.5rem; }
main { display: flex; flex-wrap: wrap; gap: 1rem 2.5rem; overflow-x: auto; }
caption { padding: .5rem; font-size: 1.1rem; font-weight: bold; }
th { padding: 0 .4rem; font-weight: normal; }
td { min-width: 3.4rem; padding: .7rem .3rem; line-height: 1.2; text-align: center; }
td, .key { border-radius: .2rem; background: #c5cbd5; color: #1c2330; }
.key { display: inline-block; padding: 0 .5rem; }
.app-bound { background: #7fb2f0; }
.render-bound { background: #f5b061; }
.gpu-bound { background: #c3a6ee; }
.display-bound { background: #84cf9c; }
</style>
</head>
<body>
<h1>Where the bottleneck flips</h1>
<p>Each cell is one run, with its frames a second above its median latency. A ~ marks an estimate.</p>
"#;

/// Points in order of mode, then of app load, then of render load. It shows no text from outside the program.
pub struct Page<'a>(pub &'a [Point]);

impl fmt::Display for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{HEAD}<p>")?;
        for verdict in
            [Verdict::AppBound, Verdict::RenderBound, Verdict::GpuBound, Verdict::DisplayBound, Verdict::Balanced]
        {
            writeln!(f, "<span class=\"key {verdict}\">{verdict}</span>")?;
        }
        writeln!(f, "</p>\n<main>")?;
        self.0.chunk_by(|a, b| a.mode == b.mode).try_for_each(|points| map(f, points))?;
        writeln!(f, "</main>\n</body>\n</html>")
    }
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
