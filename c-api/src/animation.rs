//! Animation

use bytemuck::{CheckedBitPattern, NoUninit};
use framewright::{
    Transform,
    model::{Additive, Animation, AnimationPlayer, Model, ModelInstance},
};

use crate::{
    boundary::{Array, Error, Id, In, Out, Raw, Result, Str, UNSET, seconds},
    handle::{fw_model, fw_model_instance, fw_scene},
    math::{fw_quat, fw_vec3},
    model::{CopyState, node_at},
    scene::SceneState,
    status::fw_status,
};

/// Stands for no node, where a call takes a node's number.
pub const FW_NO_NODE: u32 = 0xffff_ffff;

/// How an animation joins those that a copy plays.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_mix {
    /// It takes over from the last one that was played this way, within `fade`.
    Replace,
    /// It is mixed into whatever else plays by its `weight`, and stays when that is replaced.
    Blend,
    /// How it differs from its own first frame is added to whatever else plays, by its `weight`: for a recoil.
    AddFromStart,
    /// How it differs from the model at rest is added to whatever else plays, by its `weight`: for a lean.
    AddFromRest,
}

/// An animation, and how to play it.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_playback_desc {
    pub struct_size: usize,
    /// The model that has it, or zeroed for the copy's own. Another model's moves the nodes that have the same names.
    pub model: fw_model,
    /// Its name. With null, it is found by `index`.
    pub name: Str,
    /// Its place among the model's animations.
    pub index: u32,
    /// By default it replaces the one before.
    pub mix: Raw<fw_mix>,
    /// The seconds in which it fades in when it replaces another. Zero by default.
    pub fade: f64,
    /// The seconds into it to jump to. With the default, `FW_UNSET`, it starts at its beginning, or goes on if it is playing.
    pub time: f64,
    /// From 0 to the default, 1, unless it replaces another.
    pub weight: f32,
    /// Multiplies time, by 1 at first. Zero pauses, and less plays backwards.
    pub speed: f32,
    /// Whether it starts again at the end, as it does by default.
    pub looping: Raw<bool>,
    /// Confines it to one of the copy's nodes and all below that, such as the upper body. `FW_NO_NODE` by default.
    pub mask_node: u32,
}

descriptor!(
    fw_playback_desc = Self {
        struct_size: size_of::<Self>(),
        model: Id::NONE,
        name: Str::NULL,
        index: 0,
        mix: fw_mix::Replace.into(),
        fade: 0.0,
        time: UNSET.into(),
        weight: 1.0,
        speed: 1.0,
        looping: true.into(),
        mask_node: FW_NO_NODE,
    }
);

impl fw_playback_desc {
    fn find_in(&self, model: &Model) -> Result<Animation> {
        let missing =
            |which: &dyn std::fmt::Debug| Error::invalid(format_args!("the model has no animation {which:?}"));
        match self.name.optional("name")? {
            Some(name) => model.animation(name).ok_or_else(|| missing(&name)).cloned(),
            None => model.animations().get(self.index as usize).ok_or_else(|| missing(&self.index)).cloned(),
        }
    }

    fn play(&self, copy: &mut ModelInstance, state: &mut CopyState) -> Result {
        let is_own = self.model.is_none();
        let animation =
            if is_own { self.find_in(copy.model()) } else { self.model.with(|it| self.find_in(&it.model)) }?;
        let mask = (self.mask_node != FW_NO_NODE).then(|| node_at(copy, self.mask_node)).transpose()?;

        // On a clone, so that a value which is refused changes nothing.
        let mut player = state.player.clone();
        let playback = match field!(self.mix) {
            fw_mix::Replace => player.cross_fade(&animation, field!(self.fade)),
            fw_mix::Blend => player.blend(&animation, self.weight)?,
            fw_mix::AddFromStart => player.add(&animation, self.weight, Additive::FromStart)?,
            fw_mix::AddFromRest => player.add(&animation, self.weight, Additive::FromRest)?,
        };
        playback
            .set_looping(field!(self.looping))
            .set_speed(self.speed)?
            .set_mask(mask.map(|node| (node, 1.0)).as_slice())?;
        if let Some(time) = field!(self.time) {
            playback.seek(time);
        }

        // One that moves nothing is refused here, where it would otherwise stop every copy's animation.
        if !is_own && !state.borrowed.contains(&animation) {
            let mut trial = AnimationPlayer::new();
            trial.play(&animation);
            trial.apply(copy)?;
            state.borrowed.push(animation);
        }
        (state.player, state.is_animated) = (player, true);
        Ok(())
    }
}

/// Where a copy is in the animation that it last replaced another with.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_playback_info {
    pub struct_size: usize,
    /// Seconds into it, or `FW_UNSET` if none plays.
    pub time: f64,
    /// Whether it does not loop and has reached its end, whose pose it then holds.
    pub is_finished: Raw<bool>,
    /// How far the node of `fw_scene_set_root_node` would have moved in the last `fw_scene_animate`, in the model's
    /// space. Move the copy by that, and its feet do not slide.
    pub root_motion: fw_vec3,
}

descriptor!(fw_playback_info = Self::of(&AnimationPlayer::new()));

impl fw_playback_info {
    fn of(player: &AnimationPlayer) -> Self {
        Self {
            struct_size: size_of::<Self>(),
            time: player.playback().map_or(UNSET.into(), |playback| playback.time().as_secs_f64()),
            is_finished: player.playback().is_some_and(|playback| playback.is_finished()).into(),
            root_motion: player.root_motion().into(),
        }
    }
}

/// Has a copy play an animation. It can be called in every frame: one that is playing goes on, with the new settings.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_play(scene: fw_scene, copy: fw_model_instance, desc: In<fw_playback_desc>) -> fw_status {
    scene.call(|state| state.models.copy(copy).and_then(|(copy, state)| desc.get()?.play(copy, state)))
}

/// Stops all of a copy's animations. The next `fw_scene_animate` puts what they moved back at rest.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_stop(scene: fw_scene, copy: fw_model_instance) -> fw_status {
    scene.call(|state| state.models.copy(copy).map(|(_, state)| state.player.stop()))
}

/// Lets `delta` seconds pass for the animations of every copy, and poses those. Call it once in each frame. A large
/// crowd is shared among threads. It fails while a copy has lost one of its parts to `fw_scene_remove`. Nothing
/// moves then, but the time passes.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_animate(scene: fw_scene, delta: f64) -> fw_status {
    scene.call(|SceneState { scene, models, .. }| {
        let delta = seconds(delta)?;
        let moving = models.copies.iter_mut().filter(|(_, state)| state.is_animated);
        let mut moving: Vec<_> = moving.map(|(copy, state)| (copy, &mut state.player)).collect();
        Ok(scene.update_models(&mut moving, |copy, player| {
            player.advance(delta);
            player.apply(copy)
        })?)
    })
}

/// Says where a copy is in its animation.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_get_playback(
    scene: fw_scene,
    copy: fw_model_instance,
    info: Out<fw_playback_info>,
) -> fw_status {
    scene.call(|state| info.fill(|| Ok(fw_playback_info::of(&state.models.copy(copy)?.1.player))))
}

/// Keeps a node, such as the hips, over its place at rest, and gives its travel as `root_motion`. `FW_NO_NODE` ends that.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_root_node(scene: fw_scene, copy: fw_model_instance, node: u32) -> fw_status {
    scene.call(|state| {
        let (copy, state) = state.models.copy(copy)?;
        state.player.set_root((node != FW_NO_NODE).then(|| node_at(copy, node)).transpose()?);
        Ok(())
    })
}

/// A node's place relative to its parent: scale, then rotation, then translation.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_transform {
    /// In metres.
    pub translation: fw_vec3,
    /// About its own origin.
    pub rotation: fw_quat,
    /// Along each of its own axes.
    pub scale: fw_vec3,
}

/// Says where a copy's node is, relative to its parent.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_get_node_transform(
    scene: fw_scene,
    copy: fw_model_instance,
    node: u32,
    transform: Out<fw_transform>,
) -> fw_status {
    scene.call(|state| {
        transform.put(|| {
            let (copy, _) = state.models.copy(copy)?;
            let Transform { translation, rotation, scale } = copy.node_transform(node_at(copy, node)?)?;
            Ok(fw_transform {
                translation: translation.into(),
                rotation: bytemuck::cast(rotation),
                scale: scale.into(),
            })
        })
    })
}

/// Moves a copy's node by hand, and all below it. To override an animation, call it after `fw_scene_animate`.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_node_transform(
    scene: fw_scene,
    copy: fw_model_instance,
    node: u32,
    transform: fw_transform,
) -> fw_status {
    scene.call(|SceneState { scene, models, .. }| {
        let (copy, _) = models.copy(copy)?;
        let (node, rotation) = (node_at(copy, node)?, transform.rotation.rotation()?);
        let before = copy.node_transform(node)?;
        copy.set_node_transform(
            node,
            Transform { translation: transform.translation.into(), rotation, scale: transform.scale.into() },
        )?;
        Ok(scene.update_model(copy).or_else(|error| copy.set_node_transform(node, before).and(Err(error)))?)
    })
}

/// Sets a weight for each morph target of a node's mesh.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_node_weights(
    scene: fw_scene,
    copy: fw_model_instance,
    node: u32,
    count: usize,
    weights: Array<f32>,
) -> fw_status {
    scene.call(|SceneState { scene, models, .. }| {
        let (copy, _) = models.copy(copy)?;
        let node = node_at(copy, node)?;
        let before = copy.morph_weights(node)?.to_vec();
        copy.set_morph_weights(node, &weights.collect("weights", count, Ok)?)?;
        Ok(scene.update_model(copy).or_else(|error| copy.set_morph_weights(node, &before).and(Err(error)))?)
    })
}
