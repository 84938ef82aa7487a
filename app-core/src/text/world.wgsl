// Smooth text in the world. A page has coverage in red, and in green the distance that `Sampler::is_distance_field` describes.

// Twice `Sampler::DISTANCE_SPREAD`.
const GLYPH_DISTANCE_RANGE = 8.0;

fn shade(surface: Surface) -> vec4f {
    let texel = surface.uv * vec2f(textureDimensions(glyphs));
    let texels_a_pixel = max(max(length(dpdx(texel)), length(dpdy(texel))), 1e-4);
    let inside = (textureSampleLevel(glyphs, glyphs_sampler, surface.uv, 0.0).g - 0.5) * GLYPH_DISTANCE_RANGE;
    // One distance says too little of a pixel that is wider than a stroke, so there the mipmaps take over.
    let near = saturate(0.5 + inside / texels_a_pixel);
    let far = textureSample(glyphs, glyphs_sampler, surface.uv).r;
    let coverage = mix(near, far, smoothstep(4.0, 7.0, texels_a_pixel));

    // Blending in linear light thins dark ink, so that covers more, by the curve that sprites use.
    let lightness = sqrt(saturate(dot(surface.color.rgb, vec3f(0.2126, 0.7152, 0.0722))));
    let alpha = mix(2.0 * sqrt(coverage) - coverage, coverage, lightness);
    return vec4f(surface.color.rgb, surface.color.a * alpha);
}
