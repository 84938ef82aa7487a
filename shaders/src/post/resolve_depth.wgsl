// Keeps the nearest sample of each pixel. An average would lie between two surfaces, where nothing is.

@group(0) @binding(0) var depth: texture_multisampled_2d<f32>;

@fragment
fn fragment(pixel: Pixel) -> @builtin(frag_depth) f32 {
    var nearest = 0.0;
    for (var index = 0u; index < textureNumSamples(depth); index++) {
        nearest = max(nearest, textureLoad(depth, vec2u(pixel.position.xy), i32(index)).r);
    }
    return nearest;
}
