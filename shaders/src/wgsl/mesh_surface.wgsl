// A point of a mesh, and the directions along it.

// A point of a mesh, in world space, before its material is applied.
struct Surface {
    position: vec3f,
    // Of unit length, and on the side that is seen.
    normal: vec3f,
    tangent: vec4f,
    to_eye: vec3f,
    uv: vec2f,
    second_uv: vec2f,
    color: vec4f,
    // In pixels from the target's top left.
    pixel: vec2f,
    is_front: bool,
}

// What the lighting needs of a point besides its `Surface`, which users' code passes on.
struct Fw_Point {
    place: vec3f,
    // As `surface_at` gave it.
    position: vec3f,
    // How far the normal strays within the pixel: see `fw_filtered`. First with the normal map, and then without.
    spread: f32,
    face_spread: f32,
    metres_per_unit: f32,
    // The fog's colour, and how much of it that hides.
    fog: vec4f,
}

var<private> fw_point: Fw_Point;

// What is seen through a point has the fog before that point in it, which the point will be given again.
fn fw_unfogged(seen: vec3f) -> vec3f {
    if !FW_HAS_FOG { return seen; }
    return (seen - fw_point.fog.rgb * fw_point.fog.a) / max(1.0 - fw_point.fog.a, 1e-3);
}

// A user may have moved it.
fn fw_place_of(surface: Surface) -> vec3f {
    return select(fw_point.place, fw_point.place + (surface.position - fw_point.position), IS_CUSTOM);
}

fn surface_at(in: Interpolated, is_front: bool) -> Surface {
    fw_take_over(in);
    fw_point = Fw_Point(in.place, in.place + view.anchor, 0.0, 0.0, in.normal.w, vec4f(0.0));
    if FW_HAS_FOG { fw_point.fog = fw_fog_at(in.place, in.slot_and_eye.y); }
    let to_eye = select(normalize(view.eyes[in.slot_and_eye.y].place.xyz - in.place), -view.forward, view.is_orthographic != 0u);
    var normal: vec3f;
    if HAS_NORMALS {
        normal = in.normal.xyz * (inverseSqrt(max(dot(in.normal.xyz, in.normal.xyz), 1e-12)) * select(-1.0, 1.0, is_front));
        fw_point.face_spread = fw_spread_of(normal);
        fw_point.spread = fw_point.face_spread;
    } else {
        let flat = unit(cross(unit(dpdx(in.place)), unit(dpdy(in.place))));
        normal = faceForward(flat, -to_eye, flat);
    }
    var color = vec4f(1.0);
    if HAS_COLORS { color = in.color; }
    if FW_HAS_INSTANCE_DATA { color *= fw_tint; }
    return Surface(fw_point.position, normal, in.tangent, to_eye, in.uvs.xy, in.uvs.zw, color, in.clip_position.xy, is_front);
}

// Towards rising U, towards falling V and outwards, as a normal map has them. It is built for the front, and turned over
// as a whole for the back. A mesh without tangents gets them from `uv`.
fn fw_frame(surface: Surface, uv: vec2f) -> mat3x3f {
    let side = select(-1.0, 1.0, surface.is_front);
    let normal = surface.normal * side;
    var tangent = surface.tangent;
    if !HAS_TANGENTS || !HAS_NORMALS {
        // The directions in which U and V rise, up to a common factor.
        let dx = dpdx(uv);
        let dy = dpdy(uv);
        let place = fw_place_of(surface);
        let winding = sign(dx.x * dy.y - dy.x * dx.y);
        let along_u = (dpdx(place) * dy.y - dpdy(place) * dx.y) * winding;
        let along_v = (dpdy(place) * dx.x - dpdx(place) * dy.x) * winding;
        tangent = vec4f(along_u, -dot(cross(normal, unit(along_u)), along_v));
    }
    let across = unit(tangent.xyz - normal * dot(normal, tangent.xyz));
    let up = cross(normal, across) * select(1.0, -1.0, tangent.w < 0.0);
    return mat3x3f(across, up, normal) * side;
}

fn fw_bumped(surface: Surface, uv: vec2f, texel: vec4f, scale: f32) -> vec3f {
    return unit(fw_frame(surface, uv) * ((2.0 * texel.xyz - 1.0) * vec3f(scale, scale, 1.0)));
}
