"""Draws the comparison: two dots a workload on a logarithmic axis, where a bar's length would mislead."""
import math

LEFT, WIDTH, TOP, ROW = 80, 560, 64, 28
BEVY, OURS = "#6b7280", "#d9600a"


def draw(title, rows):
    """The SVG for rows of (workload, Bevy's milliseconds, Framewright's)."""
    times = [ms for _, *pair in rows for ms in pair]
    low, high = math.floor(math.log10(min(times))), math.ceil(math.log10(max(times)))
    bottom = TOP + ROW * len(rows)

    def x(ms):
        return round(LEFT + WIDTH * (math.log10(ms) - low) / max(high - low, 1), 1)

    def text(at, y, words, anchor="middle", fill="#1f2937"):
        return f'<text x="{at}" y="{y}" text-anchor="{anchor}" fill="{fill}">{words}</text>'

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 {bottom + 30}" font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        text(LEFT, 22, title, "start"), text(LEFT, 44, "● Framewright", "start", OURS), text(LEFT + 120, 44, "● Bevy", "start", BEVY),
    ]
    for power in range(low, high + 1):
        parts += [f'<path d="M{x(10**power)} {TOP - 6}V{bottom}" stroke="#e5e7eb"/>', text(x(10**power), bottom + 18, f"{10**power:g}")]
    for index, (workload, bevy, ours) in enumerate(rows):
        y = TOP + ROW * index + ROW // 2
        parts += [text(LEFT - 12, y + 4, workload, "end"), f'<path d="M{x(ours)} {y}H{x(bevy)}" stroke="#cbd0d8" stroke-width="2"/>']
        parts += [f'<circle cx="{x(ms)}" cy="{y}" r="5" fill="{fill}"/>' for ms, fill in ((bevy, BEVY), (ours, OURS))]
        parts.append(text(710, y + 4, f"{bevy / ours:.0f}×", "end"))
    return "\n".join(parts + ["</svg>\n"])
