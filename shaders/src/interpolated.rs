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

/// The name of a private variable that keeps its value from one stage to the next: a `vec4f`, or as bits a `vec4u`.
pub(crate) enum Carried {
    Smooth(&'static str),
    Flat(&'static str),
    Bits(&'static str),
}

/// Declares `Interpolated`, `fw_hand_on`, which starts one from those variables, and `fw_take_over`, which sets them again.
pub(crate) fn declare(carried: impl Iterator<Item = Carried>) -> String {
    let [mut members, mut stores, mut loads] = [const { String::new() }; 3];
    for (location, carried) in (6..).zip(carried) {
        let (interpolation, name, ty) = match carried {
            Carried::Smooth(name) => ("", name, "vec4f"),
            Carried::Flat(name) => ("@interpolate(flat, either) ", name, "vec4f"),
            Carried::Bits(name) => ("@interpolate(flat, either) ", name, "vec4u"),
        };
        let _ = writeln!(members, "    @location({location}) {interpolation}{name}: {ty},");
        let _ = write!(stores, "out.{name} = {name}; ");
        let _ = write!(loads, "{name} = in.{name}; ");
    }
    format!(
        "struct Interpolated {{{ALWAYS}{members}}}
fn fw_hand_on() -> Interpolated {{ var out: Interpolated; {stores}return out; }}
fn fw_take_over(in: Interpolated) {{ {loads}}}
"
    )
}
