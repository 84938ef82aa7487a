//! The importer's tests, and the small files that they make.

mod bad_input;
#[cfg(feature = "gltf-compression")]
mod compression;
mod corpus;
mod forms;
mod geometry;
mod materials;
mod mutation;
mod nodes;
mod pictures;
mod tolerance;
mod variants;

use std::time::Duration;

use base64::{Engine, prelude::BASE64_STANDARD};
use framewright_protocol::{Material, Mesh, Transform};
use image::{ExtendedColorType, ImageEncoder, codecs::png::PngEncoder};
use serde_json::{Value, json};

use super::{ImportError, ImportOptions};
use crate::{
    animation::AnimationPlayer,
    model::{Model, ModelInstance},
    scene::{Scene, SceneError},
};

const I8: u32 = 5120;
const U8: u32 = 5121;
const I16: u32 = 5122;
const U16: u32 = 5123;
const U32: u32 = 5125;
const F32: u32 = 5126;

const TRIANGLE: [f32; 9] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0];

/// A glTF file in the making, with one buffer.
#[derive(Clone)]
struct File {
    json: Value,
    binary: Vec<u8>,
}

impl File {
    /// One node, with one primitive that has these positions and nothing else.
    fn with_positions(positions: &[f32]) -> Self {
        let json = json!({
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {}}]}],
            "buffers": [{"byteLength": 0}],
        });
        let mut file = Self { json, binary: Vec::new() };
        file.attribute("POSITION", "VEC3", F32, positions);
        file
    }

    fn triangle() -> Self {
        Self::with_positions(&TRIANGLE)
    }

    /// Appends to one of the top-level lists, and returns the index.
    fn push(&mut self, list: &str, item: Value) -> usize {
        let list = self.json.as_object_mut().unwrap().entry(list).or_insert(json!([])).as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len()});
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.json["buffers"][0]["byteLength"] = self.binary.len().into();
        self.push("bufferViews", view)
    }

    fn accessor(&mut self, kind: &str, component: u32, numbers: &[f32]) -> usize {
        let width = ["SCALAR", "VEC2", "VEC3", "VEC4"].iter().position(|&it| it == kind).map_or(16, |index| index + 1);
        let view = self.view(&encode(component, numbers));
        let count = numbers.len() / width;
        self.push("accessors", json!({"bufferView": view, "componentType": component, "type": kind, "count": count}))
    }

    /// Sets an attribute of the first primitive, and returns its accessor.
    fn attribute(&mut self, name: &str, kind: &str, component: u32, numbers: &[f32]) -> &mut Value {
        let accessor = self.accessor(kind, component, numbers);
        self.primitive()["attributes"][name] = accessor.into();
        &mut self.json["accessors"][accessor]
    }

    fn indices(&mut self, component: u32, numbers: &[f32]) {
        self.primitive()["indices"] = self.accessor("SCALAR", component, numbers).into();
    }

    fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    /// Gives the first primitive a material, and the file a texture of one texel for it to name.
    fn paint(&mut self, material: Value) {
        let view = self.view(&png([10, 20, 30, 40]));
        let image = self.push("images", json!({"bufferView": view, "mimeType": "image/png"}));
        self.push("textures", json!({"source": image}));
        self.primitive()["material"] = self.push("materials", material).into();
    }

    fn glb(&self) -> Vec<u8> {
        let mut text = self.json.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let word = |number: usize| (number as u32).to_le_bytes();
        let header = [*b"glTF", word(2), word(28 + text.len() + self.binary.len()), word(text.len()), *b"JSON"];
        [header.as_flattened(), &text, &word(self.binary.len()), b"BIN\0", &self.binary].concat()
    }

    /// As a `.gltf` file whose buffer is at `uri`.
    fn gltf(&self, uri: &str) -> String {
        let mut json = self.json.clone();
        json["buffers"][0]["uri"] = uri.into();
        json.to_string()
    }

    fn load(&self) -> Result<Model, ImportError> {
        Model::from_gltf(&self.glb(), &ImportOptions::default())
    }

    /// Why a strict import refuses it.
    fn refusal(&self) -> String {
        Model::from_gltf(&self.glb(), &strict()).unwrap_err().to_string()
    }

    fn warnings(&self) -> Vec<String> {
        self.load().unwrap().warnings().to_vec()
    }

    fn spawn(&self) -> (Scene, ModelInstance) {
        spawn(&self.load().unwrap()).unwrap()
    }

    fn mesh(&self) -> Mesh {
        self.spawn().0.iter::<Mesh>().next().unwrap().1.clone()
    }

    fn material(&self) -> Material {
        self.spawn().0.iter::<Material>().next().unwrap().1.clone()
    }
}

fn strict() -> ImportOptions {
    ImportOptions::default().with_strict(true)
}

fn encode(component: u32, numbers: &[f32]) -> Vec<u8> {
    let bytes = |&number: &f32| match component {
        F32 => number.to_le_bytes().to_vec(),
        I8 | U8 => (number as i64).to_le_bytes()[..1].to_vec(),
        I16 | U16 => (number as i64).to_le_bytes()[..2].to_vec(),
        _ => (number as i64).to_le_bytes()[..4].to_vec(),
    };
    numbers.iter().flat_map(bytes).collect()
}

fn png(texel: [u8; 4]) -> Vec<u8> {
    let mut bytes = Vec::new();
    PngEncoder::new(&mut bytes).write_image(&texel, 1, 1, ExtendedColorType::Rgba8).unwrap();
    bytes
}

fn data_uri(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(bytes))
}

fn spawn(model: &Model) -> Result<(Scene, ModelInstance), SceneError> {
    let mut scene = Scene::new();
    let assets = scene.add_model(model)?;
    let copy = scene.spawn_model(&assets, Transform::IDENTITY)?;
    Ok((scene, copy))
}

/// Does with a model all that a game would.
fn exercise(model: &Model) -> Result<(), SceneError> {
    let (mut scene, mut player) = (Scene::new(), AnimationPlayer::new());
    let assets = scene.add_model(model)?;
    let mut copy = scene.spawn_model(&assets, Transform::IDENTITY)?;
    (0..model.variants().len()).try_for_each(|index| scene.set_model_variant(&assets, &mut copy, Some(index)))?;
    for animation in model.animations() {
        player.cross_fade(animation, animation.duration());
        for _ in 0..4 {
            player.advance(animation.duration().min(Duration::from_secs(60)) / 3);
            player.apply(&mut copy)?;
            scene.update_model(&mut copy)?;
        }
    }
    copy.bounds();
    copy.cameras_for_aspect(0.5).try_for_each(|(_, camera)| scene.add_camera(camera).map(drop))?;
    scene.despawn_model(&copy)
}
