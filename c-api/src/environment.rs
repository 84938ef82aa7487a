//! The sky and bounced light

use std::sync::Arc;

use bytemuck::{CheckedBitPattern, NoUninit};
use framewright::{
    Atmosphere, BouncedLight, Environment, EnvironmentMap,
    images::{decode_environment, load_environment},
};

use crate::{
    boundary::{Error, In, Mirror, Raw, Result},
    handle::fw_scene,
    input::{Source, fw_file, fw_stream},
    math::fw_color,
    status::fw_status,
};

/// Where the light from all around comes from.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_environment_kind {
    /// A soft, neutral studio that looks the same at any exposure, so that metal is never black.
    Studio,
    /// An equirectangular picture in nits. Its top row is +Y, its middle is -Z, and +X is right of that.
    Panorama,
    /// A sky that follows the scene's directional lights, and dims and reddens them as they set. With none, it is night.
    Atmosphere,
}

/// The Earth's air. The first two directional lights show in it as the sun and the moon.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_atmosphere {
    /// How much dust and mist there is: 0 is none, 1 a clear day, and 10 a milky one.
    pub haze: f32,
    /// The colour of the land under the horizon.
    pub ground: fw_color,
    /// The radius of the sun's and the moon's discs, in radians. Zero hides them.
    pub disc_radius: f32,
}

mirror!(fw_atmosphere = Atmosphere [haze, ground, disc_radius], |_| {}, |_| Atmosphere::default());

/// Light that comes from all around. A camera with `FW_BACKGROUND_SKY` also shows it.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_environment_desc {
    pub struct_size: usize,
    /// The studio by default.
    pub kind: Raw<fw_environment_kind>,
    /// Multiplies its light. Zero turns it off.
    pub intensity: f32,
    /// Turns a panorama about the vertical axis, in radians.
    pub rotation: f32,
    /// For that kind.
    pub atmosphere: fw_atmosphere,
    /// A panorama as a Radiance `.hdr` file. With neither this nor `texels`, the scene keeps the one that it has.
    pub file: fw_file,
    /// A panorama as 3 floats of linear RGB a texel, row by row.
    pub texels: fw_stream,
    /// How many `texels` a row has.
    pub width: u32,
    /// How many rows of `texels` there are.
    pub height: u32,
}

descriptor!(
    fw_environment_desc = Self {
        struct_size: size_of::<Self>(),
        kind: fw_environment_kind::Studio.into(),
        intensity: Environment::default().intensity,
        rotation: Environment::default().rotation,
        atmosphere: Mirror::of(&Atmosphere::default()),
        file: fw_file::NONE,
        texels: fw_stream::NONE,
        width: 0,
        height: 0,
    }
);

impl fw_environment_desc {
    fn panorama(&self, present: &Environment) -> Result<Arc<EnvironmentMap>> {
        Ok(Arc::new(match (self.file.optional()?, self.texels.data.is_null()) {
            (Some(Source::Path(path)), true) => load_environment(path)?,
            (Some(Source::Bytes(bytes)), true) => decode_environment(bytes)?,
            (Some(_), false) => return Err(Error::invalid("the panorama has both a file and texels")),
            (None, true) => return present.map.clone().ok_or_else(|| Error::null("the panorama's file")),
            (None, false) => {
                let count = (self.width as usize).saturating_mul(self.height as usize);
                EnvironmentMap::new(self.width, self.height, self.texels.to_vec("texels", count)?)
            }
        }))
    }
}

/// Replaces the light that comes from all around.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_environment(scene: fw_scene, desc: In<fw_environment_desc>) -> fw_status {
    scene.edit(|scene| {
        let (desc, mut environment) = (desc.get()?, Environment::default());
        copy_fields!(desc => environment [intensity, rotation]);
        match field!(desc.kind) {
            fw_environment_kind::Studio | fw_environment_kind::Atmosphere
                if desc.file.optional()?.is_some() || !desc.texels.data.is_null() =>
            {
                return Err(Error::invalid("it has a panorama, and its kind is not FW_ENVIRONMENT_KIND_PANORAMA"));
            }
            fw_environment_kind::Studio => {}
            fw_environment_kind::Panorama => environment.map = Some(desc.panorama(scene.environment())?),
            fw_environment_kind::Atmosphere => environment.atmosphere = Some(field!(desc.atmosphere)),
        }
        Ok(scene.set_environment(environment)?)
    })
}

/// Light that bounces between surfaces, and that walls keep out.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_bounced_light_desc {
    pub struct_size: usize,
    /// The metres between the points at which it is worked out, near a camera. The default suits rooms for people.
    pub spacing: f32,
}

mirror!(fw_bounced_light_desc = BouncedLight [spacing], |_| { struct_size: size_of::<Self>() }, |_| BouncedLight::default());
descriptor!(fw_bounced_light_desc = Self::of(&BouncedLight::default()));

/// Lets light bounce, with no baking. It follows changes about a second behind. Null, as at first, turns it off.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_bounced_light(scene: fw_scene, desc: In<fw_bounced_light_desc>) -> fw_status {
    scene
        .edit(|scene| Ok(scene.set_bounced_light((!desc.is_null()).then(|| desc.read::<BouncedLight>()).transpose()?)?))
}
