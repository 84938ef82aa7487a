use naga::valid::{Capabilities, ValidationFlags, Validator};

use crate::*;

fn validated(pieces: &[&str]) -> naga::Module {
    let text = [pieces, &[&dither(true, true)]].concat().join("\n");
    let module = naga::front::wgsl::parse_str(&text).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&text)));
    let checked = Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&module);
    checked.unwrap_or_else(|error| panic!("{}", error.emit_to_string(&text)));
    module
}

/// With every attribute, layer and texture.
fn fullest(shade: Shade) -> MeshShader {
    let layers = Layers {
        specular: true,
        glossiness: true,
        transmission: true,
        clearcoat: true,
        sheen: true,
        iridescence: true,
        anisotropy: true,
    };
    let (attributes, textures) = ([true; _], std::array::from_fn(|role| Some(role as u8)));
    MeshShader {
        is_masked: true,
        blending: Blending::Alpha,
        shade,
        attributes,
        textures,
        takes_taps: true,
        layers,
        splits_sides: true,
        has_area: true,
        ignores_fog: false,
        reads_depth: true,
        reads_color: true,
        is_general: false,
    }
}

fn general_header() -> String {
    MeshShader { is_general: true, ..fullest(Shade::Lit) }.header(SceneTraits::ALL, "")
}

fn mesh_shader(shade: Shade, everything: bool, custom: &str) -> naga::Module {
    let shader = if everything { fullest(shade) } else { MeshShader { shade, ..MeshShader::bare() } };
    validated(&[&[custom, &shader.header(SceneTraits::default(), ""), builtins(everything)], &MESH[..]].concat())
}

fn sprite_shader(entries: &str, custom: &str) -> naga::Module {
    let immediates = "var<immediate> immediates: Fw_SpriteRun;";
    validated(&[custom, builtins(false), VIEW, sprite::CORE, sprite::FILTERS[4], entries, immediates])
}

fn every_module() -> Vec<naga::Module> {
    let custom = "struct Params { lift: f32 }
        @group(2) @binding(11) var<uniform> params: Params;
        fn shade(surface: Surface) -> vec4f { return textureSample(normal_texture, normal_sampler, surface.uv); }
        fn displace(vertex: Vertex) -> Vertex { var v = vertex; v.position.y += params.lift; return v; }";
    let mono = builtins(false);
    let billboards = BillboardShader::general(Blending::Add);
    vec![
        mesh_shader(Shade::Lit, true, ""),
        mesh_shader(Shade::Unlit, false, ""),
        validated(&[&[&general_header(), mono], &MESH[..]].concat()),
        mesh_shader(Shade::CustomDisplaced, false, custom),
        validated(&[SCATTER]),
        validated(&[AFFINE, DEFORM, SKIN]),
        validated(&[AFFINE, CULL_VIEW, CULL]),
        validated(&[&pyramid(false)]),
        validated(&[&pyramid(true)]),
        validated(&[mono, FULLSCREEN, &depth_copy(true), "var<immediate> immediates: DepthPart;"]),
        validated(&[mono, FULLSCREEN, BLIT]),
        validated(&[mono, FULLSCREEN, PANORAMA, PREFILTER, "var<immediate> immediates: Face;"]),
        validated(&[mono, VIEW, FULLSCREEN, PANORAMA, BACKGROUND]),
        sprite_shader(sprite::PLAIN, ""),
        sprite_shader(sprite::STYLED, ""),
        sprite_shader(sprite::CUSTOM, "fn shade(sprite: SpritePixel) -> vec4f { return sprite_color(sprite.uv); }"),
        validated(&[mono, FULLSCREEN, COMPOSITE, "var<immediate> immediates: Part;"]),
        validated(&[mono, FULLSCREEN, BEHIND, "var<immediate> immediates: Part;"]),
        validated(&[mono, FULLSCREEN, AMBIENT_OCCLUSION, "var<immediate> immediates: Sight;"]),
        validated(&[mono, VIEW, &billboards.source(), "var<immediate> immediates: QuadRun;"]),
        validated(&[
            mono,
            VIEW,
            &BillboardShader { is_lit: true, ..billboards }.source(),
            "var<immediate> immediates: QuadRun;",
        ]),
        validated(&[mono, FULLSCREEN, FADE, "var<immediate> immediates: Fade;"]),
        validated(&[mono, VIEW, LINES, "var<immediate> immediates: LineView;"]),
        validated(&[mono, VIEW, FULLSCREEN, OUTLINE, "var<immediate> immediates: Band;"]),
        validated(&[mono, FULLSCREEN, DECAL_ATLAS, "var<immediate> immediates: u32;"]),
        mesh_shader(Shade::Lit, true, &[MESH_DEBUG, "var<immediate> immediates: vec2u;"].concat()),
    ]
}

#[test]
fn every_shader_is_valid_and_every_struct_matches_nagas_layout() {
    let modules = every_module();
    for &(name, size, offsets) in MIRRORS {
        let mut types = modules.iter().flat_map(|module| module.types.iter());
        let (_, ty) = types.find(|(_, ty)| ty.name.as_deref() == Some(name)).expect(name);
        let naga::TypeInner::Struct { members, span } = &ty.inner else { panic!("{name} is not a struct") };
        let laid_out: Vec<_> =
            members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize)).collect();
        assert_eq!(&laid_out[..offsets.len()], offsets, "{name}");
        // A header stops where its runtime-sized array starts.
        assert_eq!(laid_out.get(offsets.len()).map_or(*span as usize, |tail| tail.1), size, "{name}");
    }
}

#[test]
fn constants_match_the_wgsl() {
    assert!(LIGHTS.contains(&format!("const FW_DIRECTIONAL = {:?};", GpuLight::DIRECTIONAL)));
    assert!(MESH.concat().contains(&format!("const FW_BACKS_ONLY = {BACKS_ONLY:#x}u;")));
    assert!(MESH.concat().contains(&format!("const FW_FRONTS_ONLY = {FRONTS_ONLY:#x}u;")));
    assert!(LIGHTS.contains(&format!("const FW_SPOT = {:?};", GpuLight::SPOT)));
    assert!(LIGHTS.contains(&format!("const FW_SHADOWED = {:?};", GpuLight::SHADOWED)));
    assert!(LIGHTS.contains(&format!("const FW_SHADOW_NEAR = {:?};", GpuLight::SHADOW_NEAR)));
    assert!(LIGHTS.contains(&format!("const LIGHT_GRID_SIDE = {LIGHT_GRID_SIDE}u;")));
    let cull = [CULL_VIEW, CULL].concat();
    macro_rules! assert_in_cull {
        ($($name:ident),*) => { $(assert!(cull.contains(&format!("const {} = {}u;", stringify!($name), $name)));)* };
    }
    assert_in_cull!(TOTAL, FIRST_BLOCK, PYRAMID_TILE, CULL_ALL, CULL_EARLY, CULL_LATE);
    assert_in_cull!(CASTS_SHADOW, CAN_OCCLUDE, CAN_BE_HIDDEN);
    assert!(cull.contains(&format!("const COVER_UNIT = {COVER_UNIT:?};")));
}

/// Users' WGSL is joined to this text, so a new name could clash with one that they already use.
#[test]
fn every_name_beside_users_wgsl_is_already_taken_or_starts_with_fw() {
    let header = fullest(Shade::Lit).header(SceneTraits::default(), "") + &general_header();
    let text = [&[&header, builtins(true), &dither(true, true), FULLSCREEN, sprite::CORE, sprite::CUSTOM], &MESH[..]]
        .concat()
        .join("\n");
    let names = text.lines().filter(|line| !line.starts_with([' ', '/'])).filter_map(|line| {
        let is_keyword =
            |word: &str| matches!(word, "fn" | "struct" | "const" | "alias" | "var") || word.starts_with("var<");
        line.split(' ').skip_while(|word| !is_keyword(word)).nth(1)?.split(['(', ':']).next()
    });
    let taken: Vec<_> = include_str!("taken_names.txt").split_whitespace().collect();
    let is_ours = |name: &str| ["fw_", "FW_", "Fw_"].iter().any(|prefix| name.starts_with(prefix));
    let new: Vec<_> = names.filter(|name| !taken.contains(name) && !is_ours(name)).collect();
    assert!(new.is_empty(), "{}", new.join(" "));
}
