//! What the mesh shader's vertex stage hands to its fragment stage.
//!
//! Each member costs every vertex something, even if nothing reads it. So the rare ones are only there when they are used.

use std::fmt::Write;

/// The W of the normal is how many metres one of the mesh's units is along it. The slot still has its flags.
const ALWAYS: &str = "
    @builtin(position) @invariant clip_position: vec4f,
    @location(0) place: vec3f,
    @location(1) normal: vec4f,
    @location(2) tangent: vec4f,
    @location(3) uvs: vec4f,
    @location(4) color: vec4f,
    @location(5) @interpolate(flat, either) slot_and_eye: vec2u,
";

/// The name of a private variable that keeps its value from one stage to the next.
pub(crate) enum Carried {
    /// A `vec4f`.
    Smooth(&'static str),
    /// A `vec4f`.
    Flat(&'static str),
    /// A `vec4u`.
    Bits(&'static str),
    /// A `vec3f`.
    Position(&'static str),
    /// A `mat4x3f`, which crosses as three rows.
    Affine(&'static str),
}

/// Declares `Interpolated`, `fw_hand_on`, which starts one from those variables, and `fw_take_over`, which sets them again.
pub(crate) fn declare(carried: impl Iterator<Item = Carried>) -> String {
    const FLAT: &str = "@interpolate(flat, either) ";
    let ([mut members, mut stores, mut loads], mut location) = ([const { String::new() }; 3], 6);
    let mut add = |interpolation: &str, member: &str, ty: &str, value: &str| {
        let _ = writeln!(members, "    @location({location}) {interpolation}{member}: {ty},");
        let _ = write!(stores, "out.{member} = {value}; ");
        location += 1;
    };
    for carried in carried {
        let (interpolation, name, ty) = match carried {
            Carried::Smooth(name) => ("", name, "vec4f"),
            Carried::Flat(name) => (FLAT, name, "vec4f"),
            Carried::Bits(name) => (FLAT, name, "vec4u"),
            Carried::Position(name) => ("", name, "vec3f"),
            Carried::Affine(name) => {
                (0..3)
                    .for_each(|row| add(FLAT, &format!("{name}_{row}"), "vec4f", &format!("transpose({name})[{row}]")));
                let _ = write!(loads, "{name} = transpose(mat3x4f(in.{name}_0, in.{name}_1, in.{name}_2)); ");
                continue;
            }
        };
        add(interpolation, name, ty, name);
        let _ = write!(loads, "{name} = in.{name}; ");
    }
    format!(
        "struct Interpolated {{{ALWAYS}{members}}}
fn fw_hand_on() -> Interpolated {{ var out: Interpolated; {stores}return out; }}
fn fw_take_over(in: Interpolated) {{ {loads}}}
"
    )
}
