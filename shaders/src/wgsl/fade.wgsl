// Adds a share of one solution of bounced light to the texture that is shown.

struct Fade {
    weight: vec4f,
    // The share of light with nothing in its way, which the first solution fades in from.
    plain_sky: f32,
    // 1 for the solution that is faded to, which alone gives the rows before `first_faded_row`.
    is_target: f32,
    first_faded_row: f32,
}

@group(0) @binding(0) var source: texture_2d<f32>;

@fragment
fn fade(pixel: Pixel) -> @location(0) vec4f {
    let texel = textureLoad(source, vec2u(pixel.position.xy), 0);
    let faded = texel * immediates.weight + vec4f(0.0, 0.0, 0.0, immediates.plain_sky);
    return select(faded, texel * immediates.is_target, pixel.position.y < immediates.first_faded_row);
}
