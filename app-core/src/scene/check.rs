//! What makes each description valid, apart from the handles in it.

use std::{f32::consts, sync::Arc};

use framewright_protocol::{
    AlphaMode, Background, Billboards, Camera, Color, CustomShading, DetailLevel, Environment, InstanceData, Light,
    LightKind, Limits, Line, Material, Mesh, MeshBytes, Projection, Quad, Rect, Shadows, Sprite, SpriteStyle,
    TexelFormat, Texels, Texture, Topology, Viewport, custom_shading, is_identifier, is_valid_camera_pose,
    material_textures,
};
use glam::{Affine3, Vec2, Vec3, Vec4};

use super::SceneError;

type Checked = Result<(), SceneError>;

#[inline]
pub(crate) fn that(holds: bool, what: &'static str, expected: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(SceneError::OutOfRange { what, expected }) }
}

#[inline]
pub(super) fn limit(what: &'static str, found: u64, limit: &'static str, max: impl Into<u64>) -> Checked {
    let max = max.into();
    if found <= max { Ok(()) } else { Err(SceneError::OverLimit { what, limit, found, max }) }
}

#[inline]
pub(crate) fn finite(is_finite: bool, what: &'static str) -> Checked {
    if is_finite { Ok(()) } else { Err(SceneError::NotFinite { what }) }
}

/// Without a branch per number, so that it vectorises.
#[inline]
fn all_finite(numbers: &[f32]) -> bool {
    numbers.iter().fold(true, |all, number| all & number.is_finite())
}

fn vectors_finite(vectors: &[Vec3]) -> bool {
    vectors.iter().all(|vector| vector.is_finite())
}

pub(crate) fn non_negative(number: f32, what: &'static str) -> Checked {
    finite(number.is_finite(), what)?;
    that(number >= 0.0, what, "zero or more")
}

pub(crate) fn positive(number: f32, what: &'static str) -> Checked {
    finite(number.is_finite(), what)?;
    that(number > 0.0 && number.is_normal(), what, "more than zero")
}

fn fraction(number: f32, what: &'static str) -> Checked {
    finite(number.is_finite(), what)?;
    that((0.0..=1.0).contains(&number), what, "from 0 to 1")
}

#[inline]
pub(crate) fn color(color: Color, what: &'static str) -> Checked {
    finite(Vec4::from(color).is_finite(), what)?;
    that(
        color.rgb().min_element() >= 0.0 && (0.0..=1.0).contains(&color.a),
        what,
        "zero or more, with alpha from 0 to 1",
    )
}

#[inline]
fn rect(rect: Rect, what: &'static str) -> Checked {
    finite((rect.origin + rect.size).is_finite(), what)?;
    that(rect.size.min_element() >= 0.0, what, "zero or more in width and height")
}

pub(super) fn length(what: &'static str, found: usize, expected: u64) -> Checked {
    let found = found as u64;
    if found == expected { Ok(()) } else { Err(SceneError::WrongLength { what, expected, found }) }
}

fn empty_or_length(what: &'static str, found: usize, expected: usize) -> Checked {
    if found == 0 { Ok(()) } else { length(what, found, expected as u64) }
}

#[inline]
pub(crate) fn transform(transform: Affine3) -> Result<Affine3, SceneError> {
    finite(all_finite(&transform.to_cols_array()), "the transform").map(|()| transform)
}

#[inline]
pub(crate) fn sprite_position(position: Vec2) -> Result<Vec2, SceneError> {
    finite(all_finite(&position.to_array()), "the sprite's position").map(|()| position)
}

#[inline]
pub(super) fn instance_data(data: &InstanceData) -> Checked {
    color(data.tint, "the instance's tint")?;
    finite(all_finite(&data.values), "one of the instance's values")
}

pub(super) fn pose(joints: &[Affine3], joint_count: usize, weights: &[f32], target_count: usize) -> Checked {
    empty_or_length("the pose's joints", joints.len(), joint_count)?;
    empty_or_length("the pose's morph weights", weights.len(), target_count)?;
    finite(joints.iter().all(|joint| all_finite(&joint.to_cols_array())), "a joint's transform")?;
    finite(all_finite(weights), "a morph weight")
}

pub(super) fn mesh_size(mesh: &Mesh, limits: &Limits) -> Checked {
    let bytes = MeshBytes::of(mesh);
    limit("the mesh's vertex bytes", bytes.vertices, "`Limits::max_buffer_bytes`", limits.max_buffer_bytes)?;
    limit("the mesh's index bytes", bytes.indices, "`Limits::max_buffer_bytes`", limits.max_buffer_bytes)?;
    limit("the mesh's morph target bytes", bytes.morphs, "`Limits::max_storage_bytes`", limits.max_storage_bytes)
}

/// One of a mesh's lists of numbers for each vertex.
pub(super) enum List<'a> {
    Pairs(&'a [Vec2]),
    Vectors(&'a [Vec3]),
    Quads(&'a [[f32; 4]]),
}

impl List<'_> {
    pub fn len(&self) -> usize {
        match self {
            Self::Pairs(list) => list.len(),
            Self::Vectors(list) => list.len(),
            Self::Quads(list) => list.len(),
        }
    }

    fn is_finite(&self) -> bool {
        match self {
            Self::Pairs(list) => list.iter().all(|uv| uv.is_finite()),
            Self::Vectors(list) => vectors_finite(list),
            Self::Quads(list) => all_finite(list.as_flattened()),
        }
    }
}

/// Each of them, with what errors call it.
pub(super) fn lists(mesh: &Mesh) -> impl Iterator<Item = (&'static str, List<'_>)> {
    let attributes = [
        ("the mesh's position list", List::Vectors(&mesh.positions)),
        ("the mesh's normal list", List::Vectors(&mesh.normals)),
        ("the mesh's tangent list", List::Quads(&mesh.tangents)),
        ("the mesh's UV list", List::Pairs(&mesh.uvs)),
        ("the mesh's second UV list", List::Pairs(&mesh.second_uvs)),
        ("the mesh's colour list", List::Quads(&mesh.colors)),
        ("the mesh's joint weight list", List::Quads(&mesh.joint_weights)),
        ("the mesh's second joint weight list", List::Quads(&mesh.more_joint_weights)),
        ("the mesh's value list", List::Quads(&mesh.values)),
    ];
    let offsets = mesh.morph_targets.iter().flat_map(|target| {
        let shape = [&target.positions, &target.normals, &target.tangents].map(|list| List::Vectors(list));
        shape.into_iter().chain([
            List::Pairs(&target.uvs),
            List::Pairs(&target.second_uvs),
            List::Quads(&target.colors),
        ])
    });
    attributes.into_iter().chain(offsets.map(|list| ("a morph target's offset list", list)))
}

pub(super) fn attributes(mesh: &Mesh, vertices: usize) -> Checked {
    for (what, list) in lists(mesh) {
        empty_or_length(what, list.len(), vertices)?;
        finite(list.is_finite(), what)?;
    }
    let mut weights = mesh.joint_weights.iter().chain(&mesh.more_joint_weights).flatten();
    that(weights.all(|&weight| weight >= 0.0), "a joint's weight", "zero or more")
}

pub(super) fn indices(indices: &[u32], vertices: usize) -> Checked {
    match indices.iter().position(|&index| index as usize >= vertices) {
        Some(position) => Err(SceneError::IndexOutOfRange { position, index: indices[position], vertices }),
        None => Ok(()),
    }
}

pub(crate) fn mesh(mesh: &Mesh) -> Checked {
    let vertices = mesh.positions.len();
    attributes(mesh, vertices)?;
    length("the mesh's joint list", mesh.joints.len(), mesh.joint_weights.len() as u64)?;
    length("the mesh's second joint list", mesh.more_joints.len(), mesh.more_joint_weights.len() as u64)?;
    that(mesh.more_joints.len() <= mesh.joints.len(), "the mesh's second joint list", "empty, since the first is")?;

    let indices = mesh.indices.len();
    limit("the number of levels of detail", mesh.levels.len() as u64, "`Mesh::MAX_LEVELS`", Mesh::MAX_LEVELS as u64)?;
    let mut finer = DetailLevel::new(0, f32::INFINITY);
    for &level in &mesh.levels {
        let is_in_order = finer.first_index < level.first_index && (level.first_index as usize) < indices;
        that(is_in_order, "a level's first index", "after that of the level before, and among the mesh's indices")?;
        that(
            0.0 < level.below && level.below < finer.below,
            "a level's size",
            "above zero, and below that of the level before",
        )?;
        finer = level;
    }
    for end in mesh.levels.iter().map(|level| level.first_index as usize).chain([indices]) {
        match mesh.topology {
            Topology::Triangles => that(end.is_multiple_of(3), "the number of triangle indices", "a multiple of 3")?,
            Topology::Lines => that(end.is_multiple_of(2), "the number of line indices", "even")?,
            _ => {}
        }
    }
    that(indices > 0 || vertices == 0, "a mesh with vertices", "given indices too")?;
    self::indices(&mesh.indices, vertices)
}

pub(super) fn texture(texture: &Texture, limits: &Limits) -> Checked {
    let size = texture.size;
    that(size.min_element() > 0, "the texture's width and height", "at least 1")?;
    limit(
        "the texture's longer side",
        size.max_element().into(),
        "`Limits::max_texture_size`",
        limits.max_texture_size,
    )?;
    that((1..=16).contains(&texture.sampler.anisotropy), "the sampler's anisotropy", "from 1 to 16")?;
    that(texture.levels > 0, "the texture's number of levels", "at least 1")?;
    let most = size.max_element().ilog2() + 1;
    limit("the texture's number of levels", texture.levels.into(), "the number down to one texel", most)?;
    let format = texture.format;
    if let TexelFormat::Astc { width, height } = format {
        that(TexelFormat::ASTC_BLOCKS.contains(&[width, height]), "the size of a block", "one that ASTC has")?;
    }
    match &texture.texels {
        Texels::Rendered => {
            return that((format, texture.levels) == (TexelFormat::Rgba8, 1), "a render target", "one level of RGBA");
        }
        Texels::Srgb(_) => {
            that(format.decoded() == TexelFormat::Rgba8, "a texture of floats or of one or two channels", "linear")?;
        }
        _ => {}
    }
    texels(texture, ["the texture's RGBA bytes", "the texture's bytes"])
}

/// The bytes of a texture or of a part of one, which errors call by the first name if they are RGBA.
pub(super) fn texels(texture: &Texture, names: [&'static str; 2]) -> Checked {
    let (format, bytes) = (texture.format, texture.texels.bytes().unwrap_or_default());
    let expected = texture.level_sizes().map(|size| format.level_bytes(size)).fold(0, u64::saturating_add);
    length(names[usize::from(format != TexelFormat::Rgba8)], bytes.len(), expected)?;
    let has_floats = matches!(format, TexelFormat::R16Float | TexelFormat::Rg16Float | TexelFormat::Rgba16Float);
    const EXPONENT: u8 = 0x7c;
    finite(!has_floats || bytes.as_chunks().0.iter().all(|&[_, high]| high & EXPONENT != EXPONENT), "a texel")
}

pub(super) fn material(material: &Material) -> Checked {
    color(material.base_color, "the material's base colour")?;
    color(material.emissive, "the material's emissive colour")?;
    fraction(material.metallic, "the material's metalness")?;
    fraction(material.roughness, "the material's roughness")?;
    fraction(material.occlusion_strength, "the material's occlusion strength")?;
    non_negative(material.lightmap_intensity, "the lightmap's intensity")?;
    finite(material.normal_scale.is_finite(), "the material's normal scale")?;
    if let AlphaMode::Mask(cutoff) = material.alpha_mode {
        non_negative(cutoff, "the material's alpha cut-off")?;
    }
    finite(
        material_textures(material).iter().flatten().all(|used| used.transform.is_finite()),
        "a texture's transform",
    )?;
    layers(material)?;
    custom_shading(material).map_or(Ok(()), custom)
}

fn layers(material: &Material) -> Checked {
    finite(material.ior.is_finite(), "the material's index of refraction")?;
    that(material.ior >= 1.0 || material.ior == 0.0, "the material's index of refraction", "1 or more, or 0")?;
    if let Some(transmission) = &material.transmission {
        fraction(transmission.factor, "the transmission's factor")?;
        non_negative(transmission.thickness, "the transmission's thickness")?;
        color(transmission.attenuation_color, "the attenuation colour")?;
        that(transmission.attenuation_distance > 0.0, "the attenuation distance", "more than zero")?;
    }
    if let Some(specular) = &material.specular {
        fraction(specular.factor, "the specular factor")?;
        color(specular.color, "the specular colour")?;
    }
    if let Some(older) = &material.specular_glossiness {
        fraction(older.glossiness, "the glossiness")?;
        color(older.specular, "the specular colour")?;
    }
    if let Some(clearcoat) = &material.clearcoat {
        fraction(clearcoat.factor, "the clearcoat's factor")?;
        fraction(clearcoat.roughness, "the clearcoat's roughness")?;
        finite(clearcoat.normal_scale.is_finite(), "the clearcoat's normal scale")?;
    }
    if let Some(sheen) = &material.sheen {
        color(sheen.color, "the sheen's colour")?;
        fraction(sheen.roughness, "the sheen's roughness")?;
    }
    if let Some(film) = &material.iridescence {
        fraction(film.factor, "the iridescence's factor")?;
        that(film.ior >= 1.0 && film.ior.is_finite(), "the film's index of refraction", "1 or more")?;
        non_negative(film.min_thickness_nm, "the film's least thickness")?;
        non_negative(film.max_thickness_nm, "the film's greatest thickness")?;
    }
    if let Some(anisotropy) = &material.anisotropy {
        fraction(anisotropy.strength, "the anisotropy's strength")?;
        finite(anisotropy.rotation.is_finite(), "the anisotropy's rotation")?;
    }
    Ok(())
}

fn custom(custom: &CustomShading) -> Checked {
    let CustomShading { parameters, textures, texture_arrays: arrays, .. } = custom;
    let (max_parameters, max_textures) = (CustomShading::MAX_PARAMETERS as u64, CustomShading::MAX_TEXTURES as u64);
    limit("the number of parameters", parameters.len() as u64, "`CustomShading::MAX_PARAMETERS`", max_parameters)?;
    let texture_count = (textures.len() + arrays.len()) as u64;
    limit("the number of textures", texture_count, "`CustomShading::MAX_TEXTURES`", max_textures)?;
    names(parameters.iter().map(|(name, _)| name))?;
    names(textures.iter().map(|(name, _)| name).chain(arrays.iter().map(|(name, _)| name)))?;
    for (_, layers) in arrays {
        that(!layers.is_empty(), "a texture array's number of layers", "at least 1")?;
        let most = CustomShading::MAX_LAYERS as u64;
        limit("a texture array's number of layers", layers.len() as u64, "`CustomShading::MAX_LAYERS`", most)?;
    }
    finite(parameters.iter().all(|(_, value)| value.is_finite()), "a material's parameter")?;
    finite(custom.depth_bias_slope.is_finite(), "the material's depth bias")?;
    non_negative(custom.displacement, "the material's displacement")
}

fn names<'a>(names: impl Iterator<Item = &'a String> + Clone) -> Checked {
    for (index, name) in names.clone().enumerate() {
        if !is_identifier(name) || names.clone().take(index).any(|earlier| earlier == name) {
            return Err(SceneError::BadName { name: name.clone() });
        }
    }
    Ok(())
}

pub(super) fn light(light: &Light, limits: &Limits) -> Checked {
    color(light.color, "the light's colour")?;
    non_negative(light.intensity, "the light's intensity")?;
    finite(light.position.is_finite(), "the light's position")?;
    finite(light.direction.is_finite(), "the light's direction")?;
    that(light.direction.try_normalize().is_some(), "the light's direction", "longer than zero")?;
    light.range.map_or(Ok(()), |range| positive(range, "the light's range"))?;
    if let LightKind::Spot { inner_angle, outer_angle } = light.kind {
        let ordered = 0.0 <= inner_angle && inner_angle <= outer_angle && outer_angle <= consts::FRAC_PI_2;
        that(ordered, "the spot light's angles", "in radians, with 0 <= inner <= outer <= π/2")?;
    }
    let Some(shadows) = light.shadows else { return Ok(()) };
    positive(shadows.distance, "the shadows' distance")?;
    that((1..=Shadows::MAX_CASCADES).contains(&shadows.cascades), "the number of cascades", "from 1 to 4")?;
    that(shadows.resolution >= 16, "the shadows' resolution", "at least 16")?;
    limit("the shadows' resolution", shadows.resolution.into(), "`Limits::max_texture_size`", limits.max_texture_size)
}

pub(super) fn camera(camera: &Camera) -> Checked {
    finite(camera.world_from_view.is_finite(), "the camera's pose")?;
    that(is_valid_camera_pose(&camera.world_from_view), "the camera's pose", "invertible, with no scale of zero")?;
    let (near, far) = match camera.projection {
        Projection::Perspective { fov_y, near, far } => {
            that(fov_y > 1e-6 && fov_y < consts::PI, "the field of view", "in radians, between 0 and π")?;
            positive(near, "the near plane's distance")?;
            (near, far)
        }
        Projection::Orthographic { height, near, far } => {
            positive(height, "the camera's height")?;
            finite((far - near).is_finite(), "an orthographic camera's depth range")?;
            (near, far)
        }
        _ => (0.0, 1.0),
    };
    that(far > near, "the far plane", "beyond the near plane")?;
    if let Background::Color(background) = camera.background {
        color(background, "the background colour")?;
    }
    if let Viewport::Fraction(viewport) | Viewport::Pixels(viewport) = camera.viewport {
        rect(viewport, "the viewport")?;
    }
    if let Some(occlusion) = camera.ambient_occlusion {
        positive(occlusion.radius, "the ambient occlusion's radius")?;
        non_negative(occlusion.strength, "the ambient occlusion's strength")?;
    }
    if let Some(fog) = camera.fog {
        color(fog.color, "the fog's colour")?;
        positive(fog.visibility, "the fog's visibility")?;
        non_negative(fog.start, "the fog's start")?;
        finite(fog.height.is_finite(), "the fog's height")?;
        that(fog.half_height >= 1e-6, "the fog's half height", "at least a millionth of a metre")?;
    }
    positive(camera.exposure, "the exposure")?;
    finite(camera.eye_separation.is_none_or(f32::is_finite), "the eye separation")?;
    that((1..=256).contains(&camera.pixel_size), "the camera's pixel size", "from 1 to 256")?;
    that(camera.pixel_size == 1 || camera.eye_separation.is_none(), "a stereo camera's pixel size", "1")?;
    finite(camera.viewport_from_hud.is_finite(), "the camera's HUD transform")?;
    finite(camera.viewport_from_sprites.is_finite(), "the camera's sprite transform")
}

#[inline]
pub(super) fn sprite(sprite: &Sprite) -> Checked {
    sprite.region.map_or(Ok(()), |region| rect(region, "the sprite's region"))?;
    sprite.size.map_or(Ok(()), |size| rect(Rect { origin: Vec2::ZERO, size }, "the sprite's size"))?;
    color(sprite.tint, "the sprite's tint")?;
    finite(sprite.anchor.is_finite(), "the sprite's anchor")?;
    finite(sprite.rotation.is_finite(), "the sprite's rotation")?;
    finite(sprite.layer.is_finite(), "the sprite's layer")
}

pub(super) fn sprite_style(style: &SpriteStyle) -> Checked {
    style.borders.iter().try_for_each(|&border| non_negative(border, "the style's border"))?;
    positive(style.texel_size, "the style's texel size")?;
    style.clip.map_or(Ok(()), |clip| rect(clip, "the style's clip rectangle"))
}

/// All but what is in its quads.
pub(super) fn billboards(set: &Billboards, limits: &Limits) -> Checked {
    finite(set.origin.is_finite(), "the billboards' origin")?;
    non_negative(set.softness, "the billboards' softness")?;
    let frames = set.frames.min_element() > 0 && set.frames.max_element() <= 4096;
    that(frames, "the billboards' columns and rows of frames", "from 1 to 4096")?;
    limit(
        "the bytes of the quads",
        size_of_val(&**set.quads) as u64,
        "`Limits::max_storage_bytes`",
        limits.max_storage_bytes,
    )
}

pub(super) fn quads(quads: &[Quad]) -> Checked {
    finite(all_finite(bytemuck::cast_slice(quads)), "a number of a quad")?;
    let least = |quad: &Quad| Vec4::from(quad.color).min(Vec4::new(quad.size.x, quad.size.y, 1.0 - quad.color.a, 0.0));
    let is_in_range = quads.iter().fold(true, |all, quad| all & least(quad).cmpge(Vec4::ZERO).all());
    that(is_in_range, "a quad's size and colour", "zero or more, with alpha from 0 to 1")
}

/// A map that `current` already holds is not read again, so turning the sky costs nothing.
pub(super) fn environment(environment: &Environment, current: &Environment) -> Checked {
    non_negative(environment.intensity, "the environment's intensity")?;
    finite(environment.rotation.is_finite(), "the environment's rotation")?;
    let Some(map) = &environment.map else { return Ok(()) };
    if current.map.as_ref().is_some_and(|known| Arc::ptr_eq(known, map)) {
        return Ok(());
    }
    that(map.size.min_element() > 0, "the environment's width and height", "at least 1")?;
    length("the environment's texels", map.texels.len(), u64::from(map.size.x) * u64::from(map.size.y))?;
    finite(vectors_finite(&map.texels), "a texel of the environment")?;
    that(map.texels.iter().all(|texel| texel.min_element() >= 0.0), "the environment's texels", "zero or more")
}

pub(super) fn line(line: &Line, earlier: usize, limits: &Limits) -> Checked {
    finite(line.from.is_finite() && line.to.is_finite(), "the line's end")?;
    color(line.color, "the line's colour")?;
    line_count(earlier + 1, limits)
}

pub(super) fn line_count(lines: usize, limits: &Limits) -> Checked {
    // Two vertices of a position and a colour.
    limit("the bytes of debug lines", lines as u64 * 56, "`Limits::max_buffer_bytes`", limits.max_buffer_bytes)
}
