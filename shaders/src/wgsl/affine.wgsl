// The rows of the tables of instances.

struct Fw_Details {
    // What rounding took from its translation.
    remainder: vec3f,
    // Where its pose starts in `poses`.
    pose: u32,
    // One less its tint, as floats of 24 bits. Alpha's three bytes lie under those of red, green and blue.
    absorbed: vec3u,
    // Its mask. It is only kept up to date while a light shines on some layers and not on others.
    layers: u32,
    values: vec4f,
}

// An affine transform in 48 bytes: its four columns of three, packed with no padding.
struct PackedAffine {
    a: vec4f,
    b: vec4f,
    c: vec4f,
}

fn unpack_affine(m: PackedAffine) -> mat4x3f {
    return mat4x3f(m.a.xyz, vec3f(m.a.w, m.b.xy), vec3f(m.b.zw, m.c.x), m.c.yzw);
}
