// From the ids of some instances to a band around them: the distance to them along each row, and then across the rows.

struct Band {
    // Premultiplied.
    color: vec4f,
    // The part of the view that the viewport shows: its corner and size, from 0 to 1.
    crop: vec4f,
    // One pixel of the depth that was drawn.
    depth_step: vec2f,
    // In texels of `source`.
    width: f32,
    shows_through: u32,
}

@group(1) @binding(0) var ids: texture_2d<u32>;
@group(1) @binding(1) var rows: texture_2d<f32>;

// Whether an instance is at a texel, and is in sight or need not be.
fn is_seed(at: vec2i) -> bool {
    let size = vec2i(textureDimensions(ids));
    if at.x < 0 || at.x >= size.x { return false; }
    let texel = textureLoad(ids, at, 0);
    if texel.x == 0u || immediates.shows_through != 0u { return texel.x != 0u; }
    return bitcast<f32>(texel.y) <= fw_farthest_depth((vec2f(at) + 0.5) / vec2f(size), immediates.depth_step);
}

// Red is 255 less the distance, or zero past the band. Green is whether the texel is within the silhouette.
@fragment
fn along_rows(pixel: Pixel) -> @location(0) vec4f {
    let at = vec2i(pixel.position.xy);
    var nearness = 0.0;
    for (var step = 0; f32(step) < immediates.width + 1.0; step++) {
        if is_seed(at - vec2i(step, 0)) || is_seed(at + vec2i(step, 0)) {
            nearness = 1.0 - f32(step) / 255.0;
            break;
        }
    }
    return vec4f(nearness, f32(textureLoad(ids, at, 0).x != 0u), 0.0, 1.0);
}

@fragment
fn across_rows(pixel: Pixel) -> @location(0) vec4f {
    let size = vec2i(textureDimensions(rows));
    let at = min(vec2i((immediates.crop.xy + pixel.uv * immediates.crop.zw) * vec2f(size)), size - 1);
    if textureLoad(rows, at, 0).g > 0.5 { return vec4f(0.0); }
    let reach = i32(ceil(immediates.width));
    var nearest = 255.0;
    for (var y = max(at.y - reach, 0); y <= min(at.y + reach, size.y - 1); y++) {
        nearest = min(nearest, length(vec2f(round(255.0 - 255.0 * textureLoad(rows, vec2i(at.x, y), 0).r), f32(y - at.y))));
    }
    return immediates.color * saturate(immediates.width + 1.0 - nearest);
}
