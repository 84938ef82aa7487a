//! The pipelines that a live target has compiled before anything draws with them, so that no edit has to wait for one.

use std::{collections::BTreeMap, sync::Arc};

use framewright_protocol::{Material, Shader, Topology, custom_shading};

use super::{
    feature::{Formats, Prepare},
    installed::AnyFeature,
    meshes::have_same_pipelines,
    stand_ins::{DrawnIn, StandInList, StandIns},
};
use crate::{
    gpu::{Gpu, PassFormat, Pipeline, Waiting},
    view::TEXTURE_FORMAT,
};

struct CustomStandIns {
    material: Arc<Material>,
    shader: Arc<Shader>,
    list: StandInList,
    /// Nothing has been drawn with this material as it is now, so it can wait until the list is compiled.
    is_new: bool,
}

/// All the stand-ins of one device.
#[derive(Default)]
pub(crate) struct Reserve {
    built_in: StandInList,
    /// By the material's slot.
    customs: BTreeMap<usize, CustomStandIns>,
    topologies: Vec<Topology>,
    /// What all the lists have been started for.
    started_for: Option<Formats>,
}

impl Reserve {
    /// Follows the scene's materials and meshes. `of_passes` lists what no feature draws with.
    pub fn prepare(
        &mut self,
        frame: &Prepare<'_>,
        features: &mut [Box<dyn AnyFeature>],
        of_passes: impl FnOnce(&mut StandIns<'_>),
    ) {
        let (gpu, scene, changes) = (frame.gpu, frame.scene, frame.changes);
        if !frame.formats.is_live {
            return *self = Self::default();
        }
        let known = self.topologies.len();
        let meshes = changes.meshes.values().chain(if known == 0 { &scene.meshes[..] } else { &[] }).flatten();
        for topology in [Topology::Triangles].into_iter().chain(meshes.map(|mesh| mesh.value.topology)) {
            self.topologies.extend((!self.topologies.contains(&topology)).then_some(topology));
        }
        let has_grown = self.topologies.len() > known;
        let mut collect = |custom| {
            let mut stand_ins = StandIns { custom, topologies: &self.topologies, list: Vec::new() };
            features.iter_mut().for_each(|feature| feature.add_stand_ins(frame, &mut stand_ins));
            self.started_for = None;
            stand_ins
        };
        if has_grown {
            let mut stand_ins = collect(None);
            of_passes(&mut stand_ins);
            self.built_in = stand_ins.list;
        }

        let is_any_stale = has_grown || changes.is_full || !changes.shaders.is_empty();
        let all = 0..if is_any_stale { scene.materials.len() } else { 0 };
        if changes.is_full {
            self.customs.clear();
        }
        for slot in changes.materials.rows().map(|(slot, _)| slot).chain(all) {
            let Some((material, shader)) = scene.row(&scene.materials, slot).and_then(|(_, material)| {
                Some((material, scene.get(&scene.shaders, custom_shading(material)?.shader)?))
            }) else {
                self.customs.remove(&slot);
                continue;
            };
            let same = self.customs.get(&slot).filter(|old| have_same_pipelines(gpu, scene, [&old.material, material]));
            if has_grown || same.is_none_or(|old| old.shader != *shader) {
                let (is_new, list) = (same.is_none_or(|old| old.is_new), collect(Some((&**material, shader))).list);
                self.customs.insert(
                    slot,
                    CustomStandIns { material: Arc::clone(material), shader: Arc::clone(shader), list, is_new },
                );
            }
        }
        for custom in self.customs.values_mut().filter(|custom| custom.is_new) {
            custom.is_new =
                gpu.pipelines.waiting() != Waiting::Always && !is_compiled(gpu, &custom.list, &frame.formats);
        }
    }

    /// Whether the material in a slot waits for its pipelines.
    pub fn is_late(&self, material: usize) -> bool {
        self.customs.get(&material).is_some_and(|custom| custom.is_new)
    }

    /// Has the material in each slot wait no longer.
    pub fn give_up_waiting(&mut self) {
        self.customs.values_mut().for_each(|custom| custom.is_new = false);
    }

    /// Whether the scene can be drawn in another format without waiting for a pipeline.
    pub fn is_ready_for(&self, gpu: &Gpu, format: PassFormat) -> bool {
        self.all().all(|(pipeline, passes)| *passes != DrawnIn::Cameras || gpu.pipelines.is_settled(pipeline, format))
    }

    /// Starts compiling whatever is new. Call it once the frame has been sent, which it must not hold up.
    pub fn start(&mut self, gpu: &Gpu, formats: Formats) {
        let formats = Formats { traits: Default::default(), ..formats };
        if self.started_for.replace(formats) != Some(formats) {
            let awaited = self.customs.values().filter(|custom| custom.is_new).flat_map(|custom| &custom.list);
            with_formats(awaited, &formats).for_each(|(pipeline, format)| gpu.pipelines.start_first(pipeline, format));
            with_formats(self.all(), &formats).for_each(|(pipeline, format)| gpu.pipelines.start(pipeline, format));
        }
    }

    fn all(&self) -> impl Iterator<Item = &(Pipeline, DrawnIn)> {
        self.customs.values().flat_map(|custom| &custom.list).chain(&self.built_in)
    }
}

fn is_compiled(gpu: &Gpu, list: &StandInList, formats: &Formats) -> bool {
    with_formats(list.iter(), formats).all(|(pipeline, format)| gpu.pipelines.is_settled(pipeline, format))
}

fn with_formats<'a>(
    list: impl Iterator<Item = &'a (Pipeline, DrawnIn)>,
    formats: &Formats,
) -> impl Iterator<Item = (&'a Pipeline, PassFormat)> {
    list.flat_map(move |(pipeline, passes)| {
        let only = match *passes {
            DrawnIn::Cameras => None,
            DrawnIn::Hud => Some(PassFormat::color(formats.target)),
            DrawnIn::Only(format) => Some(format),
        };
        let cameras = formats.of_cameras().chain([TEXTURE_FORMAT]).chain(formats.next).filter(move |_| only.is_none());
        cameras.chain(only).map(move |format| (pipeline, format))
    })
}
