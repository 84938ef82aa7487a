// Timothy Lottes's fast approximate anti-aliasing. It finds how far along one step of a jagged edge
// a pixel lies, and moves the pixel's sample across the edge by as much as the true line would cover.

// Contrast below this is left alone, however dark the picture.
const FAINTEST_EDGE = 0.03;
const SEARCH_STEPS = 10;

fn fetch(uv: vec2f) -> vec4f {
    return textureSampleLevel(color, color_sampler, uv, 0.0);
}

// Roughly as the eye sees it. Transparency counts as darker than black, so that outlines have contrast.
fn lightness(uv: vec2f) -> f32 {
    let source = saturate(fetch(uv));
    return sqrt(dot(source.rgb, vec3f(0.2126, 0.7152, 0.0722))) + source.a - 1.0;
}

struct EdgeEnd {
    // In texels.
    distance: f32,
    // How the lightness on the edge changes there.
    change: f32,
}

// Walks from `start` in ever longer strides, until the lightness strays from `on_edge`.
fn find_end(start: vec2f, along: vec2f, on_edge: f32, tolerance: f32) -> EdgeEnd {
    var end = EdgeEnd();
    for (var index = 0; index < SEARCH_STEPS && abs(end.change) < tolerance; index++) {
        end.distance += exp2(f32(max(index - 3, 0) / 2));
        end.change = lightness(start + along * end.distance) - on_edge;
    }
    return end;
}

fn smoothed(pixel: Pixel) -> vec4f {
    let uv = pixel.uv;
    let texel = 1.0 / vec2f(textureDimensions(color));
    let right = vec2f(texel.x, 0.0);
    let down = vec2f(0.0, texel.y);

    let centre = lightness(uv);
    let row = vec2f(lightness(uv - right), lightness(uv + right));
    let column = vec2f(lightness(uv - down), lightness(uv + down));
    let highest = max(centre, max(max(row.x, row.y), max(column.x, column.y)));
    let contrast = highest - min(centre, min(min(row.x, row.y), min(column.x, column.y)));
    if contrast < max(FAINTEST_EDGE, highest * params.threshold) {
        return fetch(uv);
    }

    // Second differences down the three columns and along the three rows tell which way the edge runs.
    let above = vec2f(lightness(uv - down - right), lightness(uv - down + right));
    let below = vec2f(lightness(uv + down - right), lightness(uv + down + right));
    let outer_columns = abs(above + below - 2.0 * row);
    let outer_rows = abs(vec2f(above.x + above.y, below.x + below.y) - 2.0 * column);
    let bend_down = outer_columns.x + outer_columns.y + 2.0 * abs(column.x + column.y - 2.0 * centre);
    let bend_right = outer_rows.x + outer_rows.y + 2.0 * abs(row.x + row.y - 2.0 * centre);
    let is_level = bend_down >= bend_right;

    let sides = abs(select(row, column, is_level) - centre);
    let along = select(down, right, is_level);
    let across = select(right, down, is_level) * select(1.0, -1.0, sides.x > sides.y);

    let start = uv + across / 2.0;
    let on_edge = lightness(start);
    let tolerance = max(sides.x, sides.y) / 5.0;
    let back = find_end(start, -along, on_edge, tolerance);
    let ahead = find_end(start, along, on_edge, tolerance);
    var nearer = back;
    if ahead.distance < back.distance {
        nearer = ahead;
    }
    // The true line cuts into this pixel only if the other side's colour takes over at the nearer end.
    let is_cut = abs(nearer.change) >= tolerance && (nearer.change < 0.0) != (centre < on_edge);
    let edge_shift = select(0.0, 0.5 - nearer.distance / (back.distance + ahead.distance), is_cut);

    // A detail of one pixel has no edge to follow, but it stands out from the mean of its neighbours.
    let neighbours = dot(2.0 * (row + column) + above + below, vec2f(1.0 / 12.0));
    let standing_out = smoothstep(0.0, 1.0, abs(neighbours - centre) / contrast);
    let detail_shift = standing_out * standing_out * saturate(params.subpixel);

    return fetch(uv + across * max(edge_shift, detail_shift));
}

@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    return fw_dither(smoothed(pixel), pixel.position.xy);
}
