// What a sprite with a material shows: whatever the user's `shade` returns.

struct SpritePixel {
    // Of its picture, with straight alpha. The tint has not been applied.
    color: vec4f,
    tint: vec4f,
    // From (0, 0) at the sprite's top left to (1, 1).
    uv: vec2f,
    // In the sprites' plane, and in the target's pixels.
    position: vec2f,
    pixel: vec2f,
}

var<private> fw_here: Fw_StyledCorner;

fn sprite_color(offset: vec2f) -> vec4f {
    let color = fw_picture_at(fw_here, offset);
    return vec4f(color.rgb / max(color.a, 1e-6), color.a);
}

fn fw_shaded(in: Fw_StyledCorner) -> vec4f {
    fw_here = in;
    let color = shade(SpritePixel(sprite_color(vec2f(0.0)), in.straight_tint, in.place.xy, in.place.zw, in.clip_position.xy));
    let alpha = saturate(color.a);
    return vec4f(color.rgb * alpha, select(alpha, 0.0, in.facts.w != 0u));
}
