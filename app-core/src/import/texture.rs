//! Pictures and samplers. Each picture is decoded once, and all of them in parallel.

use std::{
    borrow::Cow,
    collections::{BTreeMap, BTreeSet, HashMap},
};

use framewright_protocol::{Filter, Sampler, Texture, TextureHandle, Wrap};
use gltf::json::{
    self,
    texture::{MagFilter, MinFilter, WrappingMode},
    validation::Checked,
};
use rayon::prelude::*;
use serde::Deserialize;

use super::{
    ImportError, Result,
    container::NO_INDEX,
    document::Document,
    error::{At, invalid, one_line},
    json::{extension, pick},
};
use crate::{
    images::{ColorSpace, ImageFile, in_space},
    model::ModelBuilder,
};

/// The extensions that give a texture another picture, best first.
const ALTERNATIVES: &[&str] = &[
    #[cfg(feature = "ktx2")]
    "KHR_texture_basisu",
    #[cfg(feature = "webp")]
    "EXT_texture_webp",
];

#[derive(Deserialize)]
struct Alternative {
    source: usize,
}

pub(super) struct ImportedTextures {
    /// The images that each texture can show, best first.
    sources: BTreeMap<usize, Vec<usize>>,
    /// By image index. One that is missing or broken has `None`.
    pictures: HashMap<usize, Option<Texture>>,
    added: HashMap<(usize, Sampler, ColorSpace), TextureHandle>,
}

impl ImportedTextures {
    /// Decodes the pictures behind `textures`, which are valid indices.
    pub fn decode(document: &Document, textures: impl Iterator<Item = usize>) -> Result<Self> {
        let sources = textures.map(|index| Ok((index, sources(document, index)?)));
        let sources = sources.collect::<Result<_>>()?;
        let mut textures = Self { sources, pictures: HashMap::new(), added: HashMap::new() };
        // A texture's fallback is only read once its better picture has failed.
        loop {
            let best = textures.sources.keys().filter_map(|&index| textures.best_image(index));
            let untried: BTreeSet<_> = best.filter(|image| !textures.pictures.contains_key(image)).collect();
            if untried.is_empty() {
                return Ok(textures);
            }
            textures.decode_images(document, untried)?;
        }
    }

    /// A texture's best image, of those that are not known to be broken.
    fn best_image(&self, texture: usize) -> Option<usize> {
        self.sources.get(&texture)?.iter().copied().find(|image| !matches!(self.pictures.get(image), Some(None)))
    }

    fn decode_images(&mut self, document: &Document, images: BTreeSet<usize>) -> Result<()> {
        let max_size = document.options.max_image_size;
        let undecodable = |index, cause| ImportError::Image { place: format!("images[{index}]"), cause };
        // Not every error names the file.
        let outcome = |index: usize| {
            let image = &document.root.images[index];
            let name = file_of(image).or(image.name.as_deref());
            name.map_or("it is left out".into(), |name| format!("{:?} is left out", one_line(name)))
        };
        let pay = |index: usize, bytes: u64| {
            document.budget.spend(bytes.try_into().unwrap_or(usize::MAX), 1, format_args!("images[{index}]"))
        };
        let mut files = Vec::new();
        for index in images {
            let open = |file| {
                let bytes = ImageFile::open(Cow::as_ref(&file), max_size).map(|picture| picture.decoded_bytes());
                pay(index, bytes.map_err(|cause| undecodable(index, cause))?)?;
                Ok((index, file))
            };
            files.extend(document.tolerate_with(fetch(document, index).and_then(open), outcome(index))?);
            self.pictures.insert(index, None);
        }
        let decode =
            |(index, file): (usize, Cow<[u8]>)| (index, ImageFile::open(&file, max_size).and_then(ImageFile::decode));
        // Gathered in order first, so that the same error is reported whichever thread meets one first.
        for (index, picture) in files.into_par_iter().map(decode).collect::<Vec<_>>() {
            let picture = picture
                .map_err(|cause| undecodable(index, cause))
                .and_then(|decoded| pay(index, decoded.extra_bytes()).map(|()| decoded.finish()));
            self.pictures.insert(index, document.tolerate_with(picture, outcome(index))?);
        }
        Ok(())
    }

    /// The model's texture for one of those that were decoded, or `None` if it has no picture.
    pub fn add(
        &mut self,
        document: &Document,
        index: usize,
        space: ColorSpace,
        model: &mut ModelBuilder,
    ) -> Result<Option<TextureHandle>> {
        let (source, place) = (&document.root.textures[index], format!("textures[{index}]"));
        let picture = self.best_image(index).and_then(|image| Some((image, self.pictures.get(&image)?.as_ref()?)));
        let Some((image, picture)) = picture else { return Ok(None) };
        let samplers = &document.root.samplers;
        let picked = source.sampler.map(|index| pick(samplers, index.value(), format_args!("{place}.sampler")));
        let sampler = document.tolerate(picked.transpose())?.flatten().map_or(Sampler::SMOOTH, sampler);
        let key = (image, sampler, space);
        if let Some(&known) = self.added.get(&key) {
            return Ok(Some(known));
        }
        let handle = model.add_texture(in_space(picture.clone(), space).with_sampler(sampler)).at(&place)?;
        // Exporters seldom name a texture, but its picture has a name or a file.
        let image = &document.root.images[image];
        let names = [source.name.as_deref(), image.name.as_deref(), file_of(image)];
        let name = names.into_iter().flatten().find(|it| !it.is_empty());
        document.budget.spend(name.map_or(0, str::len), 1, &place)?;
        model.set_name(handle, name).at(place)?;
        self.added.insert(key, handle);
        Ok(Some(handle))
    }
}

/// The images that a texture names, best first.
fn sources(document: &Document, index: usize) -> Result<Vec<usize>> {
    let (texture, place) = (&document.root.textures[index], format!("textures[{index}]"));
    let extensions = texture.extensions.as_ref().map(|extensions| &extensions.others);
    let alternatives = ALTERNATIVES.iter().filter_map(|name| {
        let alternative = extension::<Alternative>(extensions, name, &place).transpose()?;
        Some(alternative.map(|it| (it.source, format!("{place}.extensions.{name}.source"))))
    });
    let own = Some(texture.source.value()).filter(|&image| image != NO_INDEX);
    let named: Vec<_> = alternatives.chain(own.map(|image| Ok((image, format!("{place}.source"))))).collect();
    if named.is_empty() {
        document.warn(&place, "left out, since it names no picture that can be read");
    }
    let checked = |(image, place)| pick(&document.root.images, image, place).map(|_| image);
    named.into_iter().filter_map(|source| document.tolerate(source.and_then(checked)).transpose()).collect()
}

fn file_of(image: &json::Image) -> Option<&str> {
    image.uri.as_deref().filter(|uri| !uri.contains(':'))
}

fn fetch<'a>(document: &'a Document, index: usize) -> Result<Cow<'a, [u8]>> {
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
