// Sprites whose textures are the layers of one array.

@group(2) @binding(0) var sprite_page: texture_2d_array<f32>;

fn sprite_texel(uv: vec2f, layer: i32) -> vec4f {
    return textureSample(sprite_page, sprite_sampler, uv, layer);
}
