//! How a pipeline declares its per-draw data: as immediates, or as a uniform on a device that has none.

use std::collections::BTreeSet;

use crate::gpu::bindings;

pub(in crate::gpu) const FALLBACK_GROUP: u32 = 3;
/// What Vulkan guarantees.
pub(in crate::gpu) const MAX_BYTES: usize = 128;

/// The layout that stands in for immediates.
pub(super) fn fallback_layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    bindings::layout(device, "immediates", &[(wgpu::ShaderStages::VERTEX_FRAGMENT, bindings::DYNAMIC_UNIFORM)])
}

pub(super) fn declare(wgsl_type: &str, fallback: bool) -> String {
    if fallback {
        format!("@group({FALLBACK_GROUP}) @binding(0) var<uniform> immediates: {wgsl_type};")
    } else {
        format!("var<immediate> immediates: {wgsl_type};")
    }
}

/// Checks the size of the immediates that end `wgsl`, and puts them in a struct if they are not one.
/// Direct3D 12 takes no other kind.
pub(super) fn as_struct(mut wgsl: String, wgsl_type: &str, size: u32) -> Result<String, String> {
    // The device says what is wrong with text that does not parse.
    let Ok(module) = naga::front::wgsl::parse_str(&wgsl) else { return Ok(wgsl) };
    let mut globals = module.global_variables.iter();
    let Some((handle, variable)) = globals.find(|(_, it)| it.name.as_deref() == Some("immediates")) else {
        return Ok(wgsl);
    };
    let inner = &module.types[variable.ty].inner;
    if let Some(found) = inner.try_size(module.to_ctx()).filter(|&found| found != size) {
        return Err(format!("`{wgsl_type}` takes {found} bytes in WGSL, and the pipeline's immediates {size}"));
    }
    if variable.space != naga::AddressSpace::Immediate || matches!(inner, naga::TypeInner::Struct { .. }) {
        return Ok(wgsl);
    }

    // The parser knows which words mean the variable, and not a member or a local of the same name.
    let functions = module.functions.iter().map(|(_, it)| it).chain(module.entry_points.iter().map(|it| &it.function));
    let uses = functions.flat_map(|function| {
        let own = function.expressions.iter().filter(|(_, it)| **it == naga::Expression::GlobalVariable(handle));
        own.filter_map(|(found, _)| Some(function.expressions.get_span(found).to_range()?.end))
    });
    let ends: BTreeSet<_> = uses.collect();
    wgsl.truncate(wgsl.rfind(&declare(wgsl_type, false)).unwrap_or(wgsl.len()));
    ends.into_iter().rev().for_each(|end| wgsl.insert_str(end, ".value"));
    Ok(format!("{wgsl}struct FwImmediates {{ value: {wgsl_type} }}\n{}", declare("FwImmediates", false)))
}
