//! Playing an animation on a model that it was not made for, by the names of the nodes.

use framewright_protocol::SceneId;

use crate::{
    model::{Animation, ModelInstance, namesakes},
    scene::{SceneError, check},
};

#[derive(Clone, Debug)]
pub(super) struct Binding {
    /// What it plays on.
    pub model: SceneId,
    /// The animation itself, or its namesake in a new version of its model.
    pub keys: Animation,
    /// For each node of the model that those keys are from.
    pub nodes: Vec<Option<usize>>,
}

impl Binding {
    pub fn of(animation: &Animation, copy: &ModelInstance) -> Result<Self, SceneError> {
        let (model, former) = (copy.model(), copy.former_nodes(animation.0.model));
        let mut alike = model.animations().iter().filter(|it| former.is_some() && it.name() == animation.name());
        let (keys, nodes) = match (alike.next(), alike.next(), former) {
            (Some(newer), None, _) => (newer, (0..model.rest().len()).map(Some).collect()),
            (_, _, Some(nodes)) => (animation, nodes.to_vec()),
            _ => {
                let names = animation.0.node_names.iter().map(|name| Some(&**name).filter(|name| !name.is_empty()));
                let nodes = namesakes(names, model.node_names().map(Some));
                let moves_any = animation.0.channels.iter().any(|channel| nodes[channel.node.index].is_some());
                check::that(moves_any, "the animation", "one that moves a node of a name that this model has")?;
                (animation, nodes)
            }
        };
        Ok(Self { model: model.id(), keys: keys.clone(), nodes })
    }
}
