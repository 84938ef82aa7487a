// Stretches a texture over its cell of the decals' atlas, and premultiplies it. `immediates` says whether it has one channel.

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var filtering: sampler;

@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    let texel = saturate(textureSample(picture, filtering, pixel.uv));
    return vec4f(select(texel.rgb, texel.rrr, immediates != 0u) * texel.a, texel.a);
}
