// The entry points of sprites that may have a style. One without gets the same pixels here, so they can share a draw.
//
// `fw_shaded` gives a pixel's premultiplied colour, and comes from one of two other files.

const FW_IS_STYLED = true;

struct Fw_StyledCorner {
    @builtin(position) clip_position: vec4f,
    @location(0) uvs: vec4f,
    @location(1) @interpolate(flat, either) tint: vec4f,
    @location(2) @interpolate(flat, either) source: vec4u,
    // From 0 to 1 across the sprite, and then in the plane.
    @location(3) place: vec4f,
    @location(4) @interpolate(flat, either) span: vec4f,
    // In texels: the sprite's size, which is zero unless it has borders or tiles, and then its region's.
    @location(5) @interpolate(flat, either) sizes: vec4f,
    @location(6) @interpolate(flat, either) borders: vec4f,
    @location(7) @interpolate(flat, either) clip: vec4f,
    @location(8) @interpolate(flat, either) straight_tint: vec4f,
    // Its slot, whether it is tiled, whether it is clipped, and whether it adds.
    @location(9) @interpolate(flat, either) facts: vec4u,
}

@vertex
fn fw_vertex(builtins: Builtins) -> Fw_StyledCorner {
    let placed = fw_place_corner(builtins);
    let bits = fw_sprites[placed.slot].style;
    let style = fw_sprite_rows[bits >> 2u].style;
    // The borders belong to the picture, so they are flipped with it.
    let is_flipped = placed.texels < vec2f(0.0);
    let before = select(style.borders.xy, style.borders.zw, is_flipped);
    let after = select(style.borders.zw, style.borders.xy, is_flipped);
    let texels = max(abs(placed.texels), vec2f(FW_ROUNDING));
    let fit = texels / max(before + after, texels);

    // Between two tiles, the filter must reach round to the other side.
    let seams = select(vec2u(0u), FW_REPEATS, before + after == vec2f(0.0)) * style.is_tiled;
    var source = placed.corner.source;
    source.w |= seams.x | seams.y | select(0u, FW_IS_PREMULTIPLIED, (bits & FW_HAS_PREMULTIPLIED_TEXTURE) != 0u);
    return Fw_StyledCorner(
        placed.corner.clip_position,
        placed.corner.uvs,
        placed.corner.tint,
        source,
        vec4f(placed.uv, placed.position),
        placed.span,
        vec4f(select(vec2f(0.0), placed.size / style.texel_size, style.texel_size > 0.0), texels),
        vec4f(before * fit, after * fit),
        style.clip,
        fw_sprites[placed.slot].tint,
        vec4u(placed.slot, style.is_tiled, style.is_clipped, bits & FW_ADDS),
    );
}

// Where the borders and the tiles send a pixel, in texels from the region's first corner.
fn fw_sliced(in: Fw_StyledCorner) -> vec2f {
    let size = max(in.sizes.xy, vec2f(FW_ROUNDING));
    let texels = in.sizes.zw;
    let both = in.borders.xy + in.borders.zw;
    // A sprite too small for its borders shrinks them.
    let shrink = size / max(both, size);
    let at = in.place.xy * size;
    let middle = max(texels - both, vec2f(FW_ROUNDING));
    let past = at - in.borders.xy * shrink;
    let tiled = past - middle * floor((past + FW_TIE_BREAK) / middle);
    let stretched = past * middle / max(size - both, vec2f(FW_ROUNDING));
    let inner = in.borders.xy + select(stretched, tiled, in.facts.y != 0u);
    let later = select(inner, texels - (size - at) / shrink, size - at < in.borders.zw * shrink);
    return select(later, at / shrink, past < vec2f(0.0));
}

// The picture's colour, some texels to the right of a pixel and below it.
fn fw_picture_at(in: Fw_StyledCorner, offset: vec2f) -> vec4f {
    let moved = select(vec2f(0.0), fw_sliced(in) / in.sizes.zw - in.place.xy, in.sizes.x > 0.0);
    return fw_sampled(in.uvs + (moved + offset / in.sizes.zw).xyxy * in.span, in.source);
}

fn fw_is_cut_off(in: Fw_StyledCorner) -> bool {
    return in.facts.z != 0u && (any(in.place.zw < in.clip.xy) || any(in.place.zw >= in.clip.zw));
}

@fragment
fn fw_fragment(in: Fw_StyledCorner) -> @location(0) vec4f {
    let color = fw_shaded(in);
    if fw_is_cut_off(in) {
        discard;
    }
    return color;
}

@fragment
fn fw_id_pass(in: Fw_StyledCorner) -> @location(0) vec2u {
    if fw_shaded(in).a <= 0.0 || fw_is_cut_off(in) {
        discard;
    }
    return vec2u(in.facts.x + 1u, 0u);
}
