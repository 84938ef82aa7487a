//! Sends WGSL through naga's writers, with the options that wgpu's backends give them.
//!
//! The writers run on any machine. The compilers that would take their output do not.

use std::error::Error;

use naga::{
    AddressSpace, Binding, EntryPoint, Module, ScalarKind, ShaderStage, TypeInner,
    back::{glsl, hlsl, msl, pipeline_constants::process_overrides},
    proc::{BoundsCheckPolicies, BoundsCheckPolicy},
    valid::{Capabilities, ModuleInfo, ValidationFlags, Validator},
};

type Writer = fn(&Module, &ModuleInfo, &EntryPoint) -> Result<(), Box<dyn Error>>;

/// Writes each entry point in each language, and says what went wrong.
pub fn translate(wgsl: &str) -> Result<(), String> {
    let module = naga::front::wgsl::parse_str(wgsl).map_err(|error| error.emit_to_string(wgsl))?;
    let writers: [(&str, Capabilities, Writer); 3] = [
        ("HLSL", hlsl::supported_capabilities(), write_hlsl),
        ("MSL", msl::supported_capabilities(), write_msl),
        ("GLSL", glsl::supported_capabilities(), write_glsl),
    ];
    for (language, capabilities, write) in writers {
        let info = Validator::new(ValidationFlags::all(), capabilities).validate(&module);
        let info = info.map_err(|error| format!("{language}: {}", error.emit_to_string(wgsl)))?;
        for EntryPoint { name, stage, .. } in &module.entry_points {
            let (alone, info) = process_overrides(&module, &info, Some((*stage, name)), &Default::default()).unwrap();
            let entry = alone.entry_points.iter().find(|entry| entry.name == *name).unwrap();
            write(&alone, &info, entry).map_err(|error| format!("`{name}` in {language}: {error}"))?;
        }
    }
    Ok(())
}

fn arguments<'a>(module: &'a Module, entry: &'a EntryPoint) -> impl Iterator<Item = (&'a Binding, &'a TypeInner)> {
    let each = entry.function.arguments.iter().flat_map(|argument| match &module.types[argument.ty].inner {
        TypeInner::Struct { members, .. } => members.iter().map(|member| (&member.binding, member.ty)).collect(),
        _ => vec![(&argument.binding, argument.ty)],
    });
    each.filter_map(|(binding, ty)| Some((binding.as_ref()?, &module.types[ty].inner)))
}

fn is_multiview(module: &Module, entry: &EntryPoint) -> bool {
    arguments(module, entry).any(|(binding, _)| *binding == Binding::BuiltIn(naga::BuiltIn::ViewIndex))
}

/// For FXC, which wgpu uses unless a game ships DXC. Only that has multiview.
fn write_hlsl(module: &Module, info: &ModuleInfo, entry: &EntryPoint) -> Result<(), Box<dyn Error>> {
    let register = |register| Some(hlsl::BindTarget { register, space: 9, ..Default::default() });
    let options = hlsl::Options {
        shader_model: if is_multiview(module, entry) { hlsl::ShaderModel::V6_1 } else { hlsl::ShaderModel::V5_1 },
        special_constants_binding: register(0),
        immediates_target: register(1),
        ..Default::default()
    };
    let pipeline = hlsl::PipelineOptions { entry_point: Some((entry.stage, entry.name.clone())) };
    let written = hlsl::Writer::new(&mut String::new(), &options, &pipeline).write(module, info, None)?;
    written.entry_point_names.into_iter().try_for_each(|name| name.map(drop))?;
    Ok(())
}

/// For macOS 11. wgpu has the vertex stage fetch its own attributes.
fn write_msl(module: &Module, info: &ModuleInfo, entry: &EntryPoint) -> Result<(), Box<dyn Error>> {
    let restrict = BoundsCheckPolicy::Restrict;
    let resources =
        msl::EntryPointResources { immediates_buffer: Some(0), sizes_buffer: Some(1), ..Default::default() };
    let options = msl::Options {
        lang_version: (2, 3),
        per_entry_point_map: [(entry.name.clone(), resources)].into(),
        bounds_check_policies: BoundsCheckPolicies {
            index: restrict,
            buffer: restrict,
            image_load: restrict,
            binding_array: BoundsCheckPolicy::Unchecked,
        },
        ..Default::default()
    };
    let attribute = |(binding, ty): (&Binding, &TypeInner)| {
        let &Binding::Location { location, .. } = binding else { return None };
        let format = match ty.scalar_kind()? {
            ScalarKind::Uint => wgpu_types::VertexFormat::Uint32x4,
            ScalarKind::Sint => wgpu_types::VertexFormat::Sint32x4,
            _ => wgpu_types::VertexFormat::Float32x4,
        };
        Some(msl::AttributeMapping { shader_location: location, offset: 0, format })
    };
    let attributes: Vec<_> = arguments(module, entry).filter_map(attribute).collect();
    let buffer = (entry.stage == ShaderStage::Vertex && !attributes.is_empty()).then(|| msl::VertexBufferMapping {
        id: 30,
        stride: 16,
        step_mode: Default::default(),
        attributes,
    });
    let pipeline = msl::PipelineOptions {
        entry_point: Some((entry.stage, entry.name.clone())),
        allow_and_force_point_size: true,
        vertex_pulling_transform: true,
        vertex_buffer_mappings: buffer.into_iter().collect(),
        ..Default::default()
    };
    let (_, written) = msl::write_string(module, info, &options, &pipeline)?;
    written.entry_point_names.into_iter().try_for_each(|name| name.map(drop))?;
    Ok(())
}

/// For the oldest OpenGL and OpenGL ES that the renderer takes.
fn write_glsl(module: &Module, info: &ModuleInfo, entry: &EntryPoint) -> Result<(), Box<dyn Error>> {
    let is_multisampled =
        |ty| matches!(module.types[ty].inner, TypeInner::Image { class, .. } if class.is_multisampled());
    // The renderer knows that wgpu cannot bind these on OpenGL, and never asks it to.
    if module.global_variables.iter().any(|(_, it)| it.space == AddressSpace::Handle && is_multisampled(it.ty)) {
        return Ok(());
    }
    let pipeline = glsl::PipelineOptions {
        shader_stage: entry.stage,
        entry_point: entry.name.clone(),
        multiview: is_multiview(module, entry).then(|| 2.try_into().unwrap()),
    };
    for (version, image_load) in [
        (glsl::Version::Desktop(430), BoundsCheckPolicy::ReadZeroSkipWrite),
        (glsl::Version::new_gles(310), BoundsCheckPolicy::Unchecked),
    ] {
        let writer_flags = glsl::WriterFlags::ADJUST_COORDINATE_SPACE | glsl::WriterFlags::FORCE_POINT_SIZE;
        let options = glsl::Options { version, writer_flags, ..Default::default() };
        let policies = BoundsCheckPolicies { image_load, ..Default::default() };
        glsl::Writer::new(&mut String::new(), module, info, &options, &pipeline, policies)?.write()?;
    }
    Ok(())
}
