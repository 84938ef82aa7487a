//! The general mesh shader, which draws while a specialised one compiles.
//!
//! It is the same text. Each switch that is on in its [`MeshShader`] becomes a variable, which a draw may turn off.

use std::fmt::Write;

use bytemuck::Zeroable;

use crate::{GpuGeneralDraw, MeshShader, SceneTraits, TEXTURE_NAMES};

impl GpuGeneralDraw {
    /// Has a general pipeline draw as `shader` does in a pipeline with this state. The vertex layout is left to fill in.
    pub fn like(
        shader: &MeshShader,
        traits: SceneTraits,
        [culls_backs, culls_fronts]: [bool; 2],
        is_mirrored: bool,
    ) -> Self {
        let mut draw = Self::zeroed();
        for (bit, (_, is_on)) in shader.switches(traits).enumerate() {
            draw.choices[bit / 32] |= u32::from(is_on) << (bit % 32);
        }
        draw.choices[2] = u32::from(culls_backs) | u32::from(culls_fronts) << 1 | u32::from(is_mirrored) << 2;
        for (role, place) in shader.textures.into_iter().enumerate().filter_map(|(role, place)| Some((role, place?))) {
            draw.choices[3] |= 1 << role;
            draw.places[role / 6] |= u32::from(place) << (role % 6 * 5);
        }
        draw
    }
}

impl MeshShader {
    /// Declares the switches, and all that reads a draw's description.
    pub(crate) fn declare_general_switches(&self, traits: SceneTraits, wgsl: &mut String) {
        let mut reads = String::new();
        for (bit, (name, may_be_on)) in self.switches(traits).enumerate() {
            if may_be_on {
                let _ = writeln!(wgsl, "var<private> {name}: bool;");
                let _ = writeln!(reads, "{name} = (fw_choices[{}] & {}u) != 0u;", bit / 32, 1_u32 << (bit % 32));
            } else {
                let _ = writeln!(wgsl, "const {name} = false;");
            }
        }
        let _ = writeln!(wgsl, "fn fw_read_switches() {{\n{reads}}}\n{}", include_str!("wgsl/mesh_general.wgsl"));
    }

    /// Declares the standard material for any textures in the roles that this has, which must be the first ones.
    pub(crate) fn declare_general_textures(&self, wgsl: &mut String) {
        let (roles, mut cases) = (self.textures.iter().flatten().count(), String::new());
        for place in 0..=self.textures.into_iter().flatten().max().unwrap_or(0) {
            let _ = writeln!(wgsl, "@group(2) @binding({}) var fw_texture_{place}: texture_2d<f32>;", 1 + 2 * place);
            let _ = writeln!(wgsl, "@group(2) @binding({}) var fw_sampler_{place}: sampler;", 2 + 2 * place);
            let sample = format!("textureSampleGrad(fw_texture_{place}, fw_sampler_{place}, uv, across, down)");
            let _ = writeln!(cases, "case {place}u: {{ return {sample}; }}");
        }
        let mut normal_roles = 0;
        for (role, name) in TEXTURE_NAMES.iter().enumerate().skip(1) {
            let texel = if role < roles { format!("fw_texels[{role}]") } else { "vec4f(1.0)".to_owned() };
            let _ = writeln!(wgsl, "fn fw_{name}_uv(s: Surface) -> vec2f {{ return fw_role_uv(s, {role}u); }}");
            let _ = writeln!(wgsl, "fn fw_{name}_texel(s: Surface) -> vec4f {{ return {texel}; }}");
            normal_roles |= u32::from(name.ends_with("normal")) << role;
        }
        let _ = writeln!(
            wgsl,
            "const FW_ROLES = {roles}u;
const FW_NORMAL_ROLES = {normal_roles}u;
alias Fw_UvMaps = array<UvMap, FW_ROLES>;
fn fw_sample_bound(place: u32, uv: vec2f, across: vec2f, down: vec2f) -> vec4f {{
switch place {{\n{cases}default: {{ return vec4f(1.0); }} }} }}\n{}",
            include_str!("wgsl/mesh_general_material.wgsl"),
        );
    }
}
