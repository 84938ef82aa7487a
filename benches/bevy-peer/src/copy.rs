//! Copies a Framewright scene into Bevy's world, so that both draw the same art.

use std::{collections::HashMap, f32::consts::PI};

use bevy::{
    asset::RenderAssetUsages,
    image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor},
    light::{CascadeShadowConfigBuilder, DirectionalLightShadowMap, PointLightShadowMap},
    mesh::{Indices, PrimitiveTopology, VertexAttributeValues},
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};
use framewright_app::scene::Scene;
use framewright_protocol as ours;

use crate::crowd::Rig;

/// What each of the scene's objects has become.
#[derive(Default)]
pub struct Copy {
    pub meshes: HashMap<ours::MeshHandle, Handle<Mesh>>,
    pub materials: HashMap<ours::MaterialHandle, Handle<StandardMaterial>>,
    pub instances: HashMap<ours::InstanceHandle, Entity>,
    pub lights: HashMap<ours::LightHandle, Entity>,
    /// The skinned instances, in order.
    pub figures: Vec<Entity>,
}

impl Copy {
    /// Everything but the cameras.
    pub fn new(scene: &Scene, world: &mut World) -> Self {
        let mut copy = Self::default();
        for (handle, value) in scene.iter::<ours::Mesh>() {
            copy.meshes.insert(handle, world.add_asset(mesh(value)));
        }
        let textures: HashMap<_, _> =
            scene.iter::<ours::Texture>().map(|(handle, value)| (handle, world.add_asset(image(value)))).collect();
        for (handle, value) in scene.iter::<ours::Material>() {
            let material = StandardMaterial {
                base_color: color(value.base_color),
                base_color_texture: value.base_color_texture.as_ref().map(|it| textures[&it.texture].clone()),
                perceptual_roughness: value.roughness,
                metallic: value.metallic,
                alpha_mode: match value.alpha_mode {
                    ours::AlphaMode::Mask(cutoff) => AlphaMode::Mask(cutoff),
                    _ => AlphaMode::Opaque,
                },
                ..default()
            };
            copy.materials.insert(handle, world.add_asset(material));
        }

        let mut rig = None;
        for (handle, instance) in scene.iter::<ours::Instance>() {
            let place = transform(scene.transform(handle).unwrap().to_cols_array());
            let body = copy.body(instance.mesh, instance.material);
            if scene.get(instance.mesh).unwrap().joints.is_empty() {
                copy.instances.insert(handle, world.spawn((body, place)).id());
            } else {
                let rig = rig.get_or_insert_with(|| Rig::new(world));
                copy.figures.push(rig.spawn(world, copy.figures.len(), place, body));
            }
        }
        copy.lights.extend(scene.iter::<ours::Light>().map(|(handle, value)| (handle, spawn_light(world, value))));
        copy
    }

    pub fn body(&self, mesh: ours::MeshHandle, material: ours::MaterialHandle) -> impl Bundle + use<> {
        (Mesh3d(self.meshes[&mesh].clone()), MeshMaterial3d(self.materials[&material].clone()))
    }
}

/// From the columns of an affine matrix. The two programs have different versions of glam.
pub fn transform(columns: [f32; 12]) -> Transform {
    let (scale, rotation, translation) =
        bevy::math::Affine3A::from_cols_array(&columns).to_scale_rotation_translation();
    Transform { translation, rotation, scale }
}

pub fn mesh(mesh: &ours::Mesh) -> Mesh {
    fn arrays<T: Clone + Into<[f32; N]>, const N: usize>(vectors: &[T]) -> Vec<[f32; N]> {
        vectors.iter().cloned().map(Into::into).collect()
    }
    let mut copy = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_indices(Indices::U32(mesh.indices.clone()))
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, arrays::<_, 3>(&mesh.positions))
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, arrays::<_, 3>(&mesh.normals));
    if !mesh.uvs.is_empty() {
        copy.insert_attribute(Mesh::ATTRIBUTE_UV_0, arrays::<_, 2>(&mesh.uvs));
    }
    if !mesh.joints.is_empty() {
        copy.insert_attribute(Mesh::ATTRIBUTE_JOINT_INDEX, VertexAttributeValues::Uint16x4(mesh.joints.clone()));
        copy.insert_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, mesh.joint_weights.clone());
    }
    copy
}

/// It has no mipmaps, since Bevy makes none.
pub fn image(texture: &ours::Texture) -> Image {
    let size = Extent3d { width: texture.size.x, height: texture.size.y, depth_or_array_layers: 1 };
    let texels = texture.texels.bytes().unwrap().to_vec();
    let mut image = Image::new(size, TextureDimension::D2, texels, TextureFormat::Rgba8UnormSrgb, default());
    let is_nearest = texture.sampler.magnify == ours::Filter::Nearest;
    let mut sampler = if is_nearest { ImageSamplerDescriptor::nearest() } else { ImageSamplerDescriptor::linear() };
    if texture.sampler.wrap_u == ours::Wrap::Repeat {
        sampler.set_address_mode(ImageAddressMode::Repeat);
    }
    image.sampler = ImageSampler::Descriptor(sampler);
    image
}

fn color(color: ours::Color) -> Color {
    Color::linear_rgba(color.r, color.g, color.b, color.a)
}

fn spawn_light(world: &mut World, light: &ours::Light) -> Entity {
    let (color, shadow_maps_enabled) = (color(light.color), light.shadows.is_some());
    if let Some(range) = light.range {
        if let Some(shadows) = light.shadows {
            world.insert_resource(PointLightShadowMap { size: shadows.resolution as usize / 2 });
        }
        let lamp = PointLight { color, intensity: 4.0 * PI * light.intensity, range, shadow_maps_enabled, ..default() };
        return world.spawn((lamp, Transform::from_translation(light.position.to_array().into()))).id();
    }
    let sun = DirectionalLight { color, illuminance: light.intensity, shadow_maps_enabled, ..default() };
    let sun = world.spawn((sun, Transform::default().looking_to(Vec3::from(light.direction.to_array()), Vec3::Y))).id();
    if let Some(shadows) = light.shadows {
        let (num_cascades, maximum_distance) = (shadows.cascades as usize, shadows.distance);
        world
            .entity_mut(sun)
            .insert(CascadeShadowConfigBuilder { num_cascades, maximum_distance, ..default() }.build());
        world.insert_resource(DirectionalLightShadowMap { size: shadows.resolution as usize });
    }
    sun
}
