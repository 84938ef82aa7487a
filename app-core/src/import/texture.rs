//! Pictures and samplers. Each picture is decoded once, and all of them in parallel.

use std::{
    borrow::Cow,
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use framewright_protocol::{Filter, Sampler, Texture, TextureHandle, Wrap};
use glam::UVec2;
use gltf::json::{
    self,
    texture::{MagFilter, MinFilter, WrappingMode},
    validation::Checked,
};
use rayon::prelude::*;

use super::{
    ImportError,
    container::NO_INDEX,
    document::Document,
    error::{At, invalid},
    json::pick,
};
use crate::{
    images::{ColorSpace, Picture},
    model::ModelBuilder,
};

pub(super) struct Textures {
    /// By image index.
    pictures: HashMap<usize, (UVec2, Arc<[u8]>)>,
    added: HashMap<(usize, Sampler, ColorSpace), TextureHandle>,
}

impl Textures {
    /// Decodes the pictures behind `textures`, which are valid indices.
    pub fn decode(document: &Document, textures: impl Iterator<Item = usize>) -> Result<Self, ImportError> {
        let mut images = BTreeSet::new();
        for index in textures {
            match document.root.textures[index].source.value() {
                NO_INDEX => document.warn(format_args!("textures[{index}]"), "left out, since it has no PNG or JPEG"),
                image => {
                    pick(&document.root.images, image, format_args!("textures[{index}].source"))?;
                    images.insert(image);
                }
            }
        }

        let max_size = document.options.max_image_size;
        let undecodable = |index, cause| ImportError::Image { place: format!("images[{index}]"), cause };
        let mut files = Vec::new();
        for index in images {
            let file = fetch(document, index)?;
            let size = Picture::open(&file, max_size).map_err(|cause| undecodable(index, cause))?.size();
            document.budget.spend(size.x as usize, 4 * size.y as usize, format_args!("images[{index}]"))?;
            files.push((index, file, size));
        }
        let decode = |(index, file, size): (usize, Cow<[u8]>, UVec2)| {
            let rgba = Picture::open(&file, max_size).and_then(Picture::into_rgba);
            Ok((index, (size, rgba.map_err(|cause| undecodable(index, cause))?.into())))
        };
        // Gathered in order first, so that the same error is reported whichever thread meets one first.
        let decoded: Vec<Result<_, ImportError>> = files.into_par_iter().map(decode).collect();
        Ok(Self { pictures: decoded.into_iter().collect::<Result<_, _>>()?, added: HashMap::new() })
    }

    /// The model's texture for one of those that were decoded, or `None` if it has no picture.
    pub fn add(
        &mut self,
        document: &Document,
        index: usize,
        space: ColorSpace,
        model: &mut ModelBuilder,
    ) -> Result<Option<TextureHandle>, ImportError> {
        let (source, place) = (&document.root.textures[index], format!("textures[{index}]"));
        let Some((size, rgba)) = self.pictures.get(&source.source.value()) else { return Ok(None) };
        let sampler = match source.sampler {
            Some(index) => sampler(pick(&document.root.samplers, index.value(), format_args!("{place}.sampler"))?),
            None => Sampler::SMOOTH,
        };
        let key = (source.source.value(), sampler, space);
        if let Some(&known) = self.added.get(&key) {
            return Ok(Some(known));
        }
        let texture = match space {
            ColorSpace::Srgb => Texture::srgb(size.x, size.y, Arc::clone(rgba)),
            ColorSpace::Linear => Texture::linear(size.x, size.y, Arc::clone(rgba)),
        };
        let handle = model.add_texture(texture.with_sampler(sampler)).at(&place)?;
        // Exporters seldom name a texture, but its picture has a name or a file.
        let image = &document.root.images[source.source.value()];
        let file = image.uri.as_deref().filter(|uri| !uri.contains(':'));
        let name =
            [source.name.as_deref(), image.name.as_deref(), file].into_iter().flatten().find(|it| !it.is_empty());
        document.budget.spend(name.map_or(0, str::len), 1, &place)?;
        model.set_name(handle, name).at(place)?;
        self.added.insert(key, handle);
        Ok(Some(handle))
    }
}

fn fetch<'a>(document: &'a Document, index: usize) -> Result<Cow<'a, [u8]>, ImportError> {
    let (image, place) = (&document.root.images[index], format!("images[{index}]"));
    match (image.buffer_view, &image.uri) {
        (Some(view), _) => Ok(document.view(view.value(), format_args!("{place}.bufferView"))?.0.into()),
        (None, Some(uri)) => Ok(document.resolver.fetch(uri, &document.budget, &format!("{place}.uri"))?.into()),
        (None, None) => Err(invalid(place, "it has neither a `uri` nor a `bufferView`")),
    }
}

/// A value that glTF does not define counts as none given.
fn sampler(source: &json::texture::Sampler) -> Sampler {
    use Filter::{Linear, Nearest};
    let wrap = |mode| match mode {
        Checked::Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Checked::Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    };
    let mut sampler = Sampler::SMOOTH;
    (sampler.wrap_u, sampler.wrap_v) = (wrap(source.wrap_s), wrap(source.wrap_t));
    if source.mag_filter == Some(Checked::Valid(MagFilter::Nearest)) {
        sampler.magnify = Nearest;
    }
    if let Some(Checked::Valid(filter)) = source.min_filter {
        (sampler.minify, sampler.mipmaps) = match filter {
            MinFilter::Nearest => (Nearest, None),
            MinFilter::Linear => (Linear, None),
            MinFilter::NearestMipmapNearest => (Nearest, Some(Nearest)),
            MinFilter::LinearMipmapNearest => (Linear, Some(Nearest)),
            MinFilter::NearestMipmapLinear => (Nearest, Some(Linear)),
            MinFilter::LinearMipmapLinear => (Linear, Some(Linear)),
        };
    }
    sampler
}
