//! Putting a new version of a model in the place of the old one.
//!
//! Whatever has a counterpart is edited and not made anew. So its handle holds, and a window shows its old look until the new
//! one is on the GPU. What differs from the old version is the game's doing, and stays.

use framewright_protocol::{Handle, InstanceData, Light, Material, Mesh, Texture, material_with_edits, slot_of};

use super::{Model, ModelAssets, ModelInstance, NodePose, namesakes, of_another_model};
use crate::scene::{HiddenBy, Scene, SceneError, SceneObject};

impl Scene {
    /// Replaces a model with a new version of it, in `assets` and in all of its `copies`, and [updates](Self::update_model) those.
    ///
    /// Meshes, textures, materials and nodes are matched by name, or by order where they have none, and keep their handles. So do
    /// instances and lights. What the game has changed about any of them stays, as do attachments. Old [`NodeId`](super::NodeId)s
    /// and animations still work with these copies.
    pub fn replace_model<'a>(
        &mut self,
        assets: &mut ModelAssets,
        copies: impl IntoIterator<Item = &'a mut ModelInstance>,
        model: &Model,
    ) -> Result<(), SceneError> {
        let mut copies = Vec::from_iter(copies);
        self.check_assets(assets)?;
        self.check_sizes_of(&model.0.assets)?;
        model.0.lights.iter().try_for_each(|(_, light)| self.check(light))?;
        for copy in &copies {
            if copy.model.id() != assets.model.id() {
                return Err(of_another_model("the copy"));
            }
            copy.instances.iter().try_for_each(|&(_, instance)| self.check_handle(instance))?;
            copy.lights.iter().try_for_each(|&(_, light)| self.check_handle(light))?;
        }

        let new = self.replace_assets(assets, model)?;
        let old = std::mem::replace(assets, new);
        let nodes = namesakes(old.model.node_names(), model.node_names());
        copies.iter_mut().try_for_each(|copy| self.replace_copy(copy, [&old, assets], &nodes))?;

        let (earlier, current) = (old.group(), assets.group());
        let left = |it: &Handle<_>| !current.contains(*it);
        assets.outdated.extend(earlier.iter::<Material>().filter(left).filter(|&it| self.stays(it)));
        assets.outdated.extend(earlier.iter::<Texture>().filter(|&it| !current.contains(it) && self.stays(it)));
        assets.outdated.extend(earlier.iter::<Mesh>().filter(|&it| !current.contains(it) && self.stays(it)));
        Ok(())
    }

    /// Removes an asset, unless it is still in use.
    fn stays<T: SceneObject>(&mut self, asset: Handle<T>) -> bool {
        matches!(self.remove(asset), Err(SceneError::InUse { .. }))
    }

    fn replace_assets(&mut self, old: &ModelAssets, model: &Model) -> Result<ModelAssets, SceneError> {
        let (mut new, [before, after]) = (ModelAssets::none_of(model), [&old.model.0.assets, &model.0.assets]);
        for (own, mesh, earlier) in counterparts::<Mesh>(before, after) {
            let kept = earlier.map(|(slot, _)| old.meshes[slot]);
            let is_same = earlier.is_some_and(|(_, earlier)| earlier == mesh);
            new.meshes.push(kept.filter(|_| is_same).map_or_else(|| self.share_mesh(after, own, kept), Ok)?);
        }
        for (_, texture, earlier) in counterparts::<Texture>(before, after) {
            let Some((slot, earlier)) = earlier else {
                new.textures.push(self.add_texture(texture.clone())?);
                continue;
            };
            let handle = *new.textures.push_mut(old.textures[slot]);
            if earlier != texture {
                let sampler = edited_or(self.get(handle)?.sampler, earlier.sampler, texture.sampler);
                self.set(handle, texture.clone().with_sampler(sampler))?;
            }
        }
        for (_, material, earlier) in counterparts::<Material>(before, after) {
            let material = new.adapted(material);
            let Some((slot, earlier)) = earlier else {
                new.materials.push(self.add_material(material)?);
                continue;
            };
            let handle = *new.materials.push_mut(old.materials[slot]);
            self.set(handle, material_with_edits(material, &old.adapted(earlier), self.get(handle)?))?;
        }
        self.announce(&mut new).map(|()| new)
    }

    /// `nodes` says what each old node has become.
    fn replace_copy(
        &mut self,
        copy: &mut ModelInstance,
        assets @ [old, new]: [&ModelAssets; 2],
        nodes: &[Option<usize>],
    ) -> Result<(), SceneError> {
        copy.visibility.show_all();
        copy.show_and_hide(self)?;
        let (before, after) = (&old.model, &new.model);
        let scene = namesakes(before.scenes(), after.scenes())[copy.scene].unwrap_or(after.0.default_scene);
        let mut next = self.empty_copy(after, scene, copy.transform());
        next.variant = copy.variant.and_then(|variant| namesakes(before.variants(), after.variants())[variant]);
        for ((node, pose), rest) in nodes.iter().zip(&copy.poses).zip(before.rest()) {
            node.iter().for_each(|&node| carry_over(pose, rest, &mut next.poses[node]));
        }
        next.carried.extend(copy.carried.iter().filter_map(|&(node, thing)| Some((nodes[node]?, thing))));
        for (former, known) in copy.former.iter().filter(|(former, _)| *former != after.id()) {
            next.former.push((*former, known.iter().map(|&node| nodes[node?]).collect()));
        }
        next.former.extend((before.id() != after.id()).then(|| (before.id(), nodes.to_vec())));

        self.replace_instances(copy, &mut next, assets, nodes)?;
        self.replace_lights(copy, &mut next, nodes)?;
        *copy = next;
        self.update_model(copy)
    }

    fn replace_instances(
        &mut self,
        copy: &ModelInstance,
        next: &mut ModelInstance,
        [old, new]: [&ModelAssets; 2],
        nodes: &[Option<usize>],
    ) -> Result<(), SceneError> {
        let (before, after) = (&*old.model.0, &*new.model.0);
        let parts = Vec::from_iter(after.parts.iter().enumerate().filter(|(_, part)| next.shown[part.node]));
        let earlier = copy.instances.iter().map(|&(part, _)| nodes[before.parts[part].node]);
        let matched = namesakes(parts.iter().map(|(_, part)| Some(part.node)), earlier);
        let mut is_taken = vec![false; copy.instances.len()];
        matched.iter().flatten().for_each(|&index| is_taken[index] = true);
        // A part whose node was renamed takes over an instance that is left, so that it is not missing for a frame.
        let mut left = (0..copy.instances.len()).filter(|&index| !is_taken[index]);

        // A new part is tinted, layered and hidden as all the old ones are, if they agree.
        let mut looks = copy.instances.iter().map(|&(_, it)| (self.shown_mask(it), self.instance_data(it).ok()));
        let shared = looks.next().filter(|first| looks.all(|other| other == *first));
        for ((index, part), earlier) in parts.into_iter().zip(matched) {
            let (mesh, material) = new.shown_by(part, next.variant);
            let handle = match earlier.or_else(|| left.next()).map(|earlier| copy.instances[earlier]) {
                Some((earlier, handle)) => {
                    let (old_mesh, old_material) = old.shown_by(&before.parts[earlier], copy.variant);
                    self.update(handle, |it| {
                        it.mesh = edited_or(it.mesh, old_mesh, mesh);
                        it.material = edited_or(it.material, old_material, material);
                    })?;
                    handle
                }
                None => {
                    let handle = self.spawn(mesh, material, next.transform())?;
                    if let Some((Some((mask, is_hidden)), Some(data))) = shared {
                        self.set_shown_mask(handle, mask);
                        self.set_hidden(handle, HiddenBy::Group, is_hidden);
                        if data != InstanceData::default() {
                            self.set_instance_data(handle, data)?;
                        }
                    }
                    handle
                }
            };
            next.instances.push((index, handle));
            self.share_name(handle, Some(&after.nodes[part.node].name))?;
        }
        left.try_for_each(|index| self.remove(copy.instances[index].1))
    }

    fn replace_lights(
        &mut self,
        copy: &ModelInstance,
        next: &mut ModelInstance,
        nodes: &[Option<usize>],
    ) -> Result<(), SceneError> {
        let (before, after) = (&*copy.model.0, &*next.model.0);
        let lights = Vec::from_iter(after.lights.iter().enumerate().filter(|(_, (node, _))| next.shown[*node]));
        let earlier = copy.lights.iter().map(|&(light, _)| nodes[before.lights[light].0]);
        let matched = namesakes(lights.iter().map(|(_, (node, _))| Some(*node)), earlier);
        for ((index, (node, light)), earlier) in lights.into_iter().zip(matched) {
            let handle = match earlier.map(|earlier| copy.lights[earlier]) {
                Some((earlier, handle)) => {
                    let Light { kind, color, intensity, range, .. } = before.lights[earlier].1;
                    self.update(handle, |it| {
                        (it.kind, it.color) =
                            (edited_or(it.kind, kind, light.kind), edited_or(it.color, color, light.color));
                        it.intensity = edited_or(it.intensity, intensity, light.intensity);
                        it.range = edited_or(it.range, range, light.range);
                    })?;
                    handle
                }
                None => self.add_light(*light)?,
            };
            next.lights.push((index, handle));
            self.share_name(handle, Some(&after.nodes[*node].name))?;
        }
        let kept = next.own_group();
        copy.lights.iter().filter(|(_, light)| !kept.contains(*light)).try_for_each(|&(_, light)| self.remove(light))
    }
}

/// Each asset of `after`, with the slot and the value of the one that it takes the place of.
fn counterparts<'a, T: SceneObject>(
    before: &'a Scene,
    after: &'a Scene,
) -> impl Iterator<Item = (Handle<T>, &'a T, Option<(usize, &'a T)>)> {
    let [old, new] = [before, after].map(|scene| scene.iter::<T>().map(move |(handle, _)| scene.name(handle)));
    let earlier = Vec::from_iter(before.iter::<T>().map(|(handle, value)| (slot_of(handle), value)));
    after.iter().zip(namesakes(new, old)).map(move |((handle, value), at)| (handle, value, at.map(|at| earlier[at])))
}

/// `current`, if the game has changed that from `old`.
fn edited_or<T: PartialEq>(current: T, old: T, new: T) -> T {
    if current == old { new } else { current }
}

fn carry_over(current: &NodePose, old: &NodePose, new: &mut NodePose) {
    let (now, was, transform) = (current.transform, old.transform, &mut new.transform);
    transform.translation = edited_or(now.translation, was.translation, transform.translation);
    transform.rotation = edited_or(now.rotation, was.rotation, transform.rotation);
    transform.scale = edited_or(now.scale, was.scale, transform.scale);
    new.visible = edited_or(current.visible, old.visible, new.visible);
    for ((weight, &now), &was) in new.weights.iter_mut().zip(&current.weights).zip(&old.weights) {
        *weight = edited_or(now, was, *weight);
    }
}
