//! Flattening a copy's nodes into the scene: the part of a model that runs on every frame.

use glam::{Affine3, Vec3};

use super::{ModelInstance, Mount, Part};
use crate::scene::{Moves, Scene, SceneError};

impl Scene {
    /// Writes into the scene whatever has changed in `copy` since its last update.
    ///
    /// It fails if one of the copy's instances or lights was removed by hand, or if its transforms
    /// multiply to infinity. Nothing has moved then, and the next update tries all again.
    pub fn update_model(&mut self, copy: &mut ModelInstance) -> Result<(), SceneError> {
        if copy.moved || copy.posed {
            self.move_together(|moves| copy.collect_moves(moves))?;
            copy.finish_update(self)?;
        }
        Ok(())
    }
}

impl ModelInstance {
    /// Asks for the moves that would bring the scene up to date.
    pub(super) fn collect_moves(&mut self, moves: &mut Moves<'_>) -> Result<(), SceneError> {
        if self.posed {
            self.propagate();
        } else if !self.moved {
            return Ok(());
        }
        let world_from_model = self.world_from_model.counted_from(moves.origin());
        self.move_parts(world_from_model, moves)?;
        self.move_lights(world_from_model, moves)?;
        self.carried.retain(|(_, thing)| thing.is_held(moves.scene));
        let mut moving = self.carried.iter().filter(|(node, _)| self.changed[*node] || self.moved);
        moving.try_for_each(|&(node, thing)| {
            thing.follow(world_from_model * Affine3::from(self.model_from_node[node]), moves)
        })
    }

    /// Completes an update, once the moves from `collect_moves` have been made.
    pub(super) fn finish_update(&mut self, scene: &mut Scene) -> Result<(), SceneError> {
        self.changed.fill(false);
        (self.moved, self.posed) = (false, false);
        self.show_and_hide(scene)
    }

    fn propagate(&mut self) {
        let model = &*self.model.0;
        for (index, node) in model.nodes.iter().enumerate() {
            self.changed[index] |= node.parent.is_some_and(|parent| self.changed[parent]);
            if self.changed[index] {
                let local = model.parent_from_node(index, &self.poses);
                self.model_from_node[index] = node.parent.map_or(local, |parent| self.model_from_node[parent] * local);
                self.visibility.set(index, node.parent, self.poses[index].visible);
            }
        }
    }

    /// Joints are given in the model's space, so that moving a whole copy uploads no pose. The renderer tells front
    /// from back by the instance's transform, so a skinned part's is only a mirror, if its node has one.
    #[inline]
    pub(super) fn model_from_part(&self, part: &Part) -> Affine3 {
        let model_from_node = Affine3::from(self.model_from_node[part.node]);
        match part.mount {
            Mount::Rigid { node_from_mesh } => model_from_node * node_from_mesh,
            Mount::Skinned(_) if model_from_node.matrix3.determinant() < 0.0 => {
                Affine3::from_scale(Vec3::new(-1.0, 1.0, 1.0))
            }
            Mount::Skinned(_) => Affine3::IDENTITY,
        }
    }

    fn move_parts(&mut self, world_from_model: Affine3, moves: &mut Moves<'_>) -> Result<(), SceneError> {
        let model = &*self.model.0;
        // Neighbouring parts mostly share a skin.
        let mut palette_of = None;
        for &(part, instance) in &self.instances {
            let part = &model.parts[part];
            let (changed, model_from_part) = (self.changed[part.node], self.model_from_part(part));
            let weights = &self.poses[part.node].weights[..part.morph_targets];
            if changed || self.moved {
                moves.set_transform(instance, world_from_model * model_from_part)?;
            }
            match part.mount {
                Mount::Rigid { .. } if changed && !weights.is_empty() => moves.set_pose(instance, &[], weights)?,
                Mount::Rigid { .. } => {}
                Mount::Skinned(skin) => {
                    let (mirror, mirrored) = (model_from_part, model_from_part.matrix3.x_axis.x < 0.0);
                    let joints = &model.skins[skin.index];
                    if !changed && !joints.iter().any(|joint| self.changed[joint.node]) {
                        continue;
                    }
                    if palette_of.replace((skin, mirrored)) != Some((skin, mirrored)) {
                        self.palette.clear();
                        self.palette.extend(joints.iter().map(|joint| {
                            let model_from_mesh =
                                Affine3::from(self.model_from_node[joint.node] * joint.joint_from_mesh);
                            if mirrored { mirror * model_from_mesh } else { model_from_mesh }
                        }));
                    }
                    moves.set_pose(instance, &self.palette, weights)?;
                }
            }
        }
        Ok(())
    }

    fn move_lights(&self, world_from_model: Affine3, moves: &mut Moves<'_>) -> Result<(), SceneError> {
        for &(light, handle) in &self.lights {
            let (node, local) = &self.model.0.lights[light];
            if self.changed[*node] || self.moved {
                let world_from_node = world_from_model * Affine3::from(self.model_from_node[*node]);
                let direction = world_from_node.transform_vector3(local.direction).normalize_or(local.direction);
                moves.place_light(handle, world_from_node.transform_point3(local.position), direction)?;
            }
        }
        Ok(())
    }
}
