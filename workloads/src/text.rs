//! Labels all over the target, of which a few change.

use framewright_app::{
    scene::{Scene, SceneError},
    text::{Font, Label, Text, TextError, Typesetter},
};
use glam::{UVec2, Vec2};

use crate::animation::Animation;

const NAMES: [&str; 4] = ["Goblin archer", "Skeleton", "Wandering merchant", "Cave troll"];
/// One in this many labels gets a new number in each frame.
const STRIDE: usize = 100;

/// Each label is a name and a number.
pub struct Labels {
    typesetter: Typesetter,
    labels: Vec<Label>,
}

impl Labels {
    /// Spreads them evenly over a target of `size`, in four sizes.
    pub fn new(scene: &mut Scene, size: UVec2, count: usize) -> Result<Self, SceneError> {
        let mut typesetter = Typesetter::new(Font::default());
        let add = |index: usize| {
            let spread = |step: f64| (index as f64 * step).fract() as f32;
            let at = (Vec2::new(spread(0.754_877_666), spread(0.569_840_291)) * size.as_vec2()).round();
            let text = Text::new(caption(index, 0), (10 + 2 * (index / NAMES.len() % 4)) as f32);
            typesetter.add(scene, text.with_anchor(Vec2::splat(0.5)), at)
        };
        let labels = (0..count).map(add).collect::<Result<_, _>>().map_err(of_scene)?;
        Ok(Self { typesetter, labels })
    }
}

impl Animation for Labels {
    fn update(&mut self, scene: &mut Scene, frame: u64) -> Result<(), SceneError> {
        for (index, &label) in self.labels.iter().enumerate().skip(frame as usize % STRIDE).step_by(STRIDE) {
            self.typesetter.update(scene, label, |text| text.string = caption(index, frame + 1)).map_err(of_scene)?;
        }
        Ok(())
    }
}

fn caption(index: usize, frame: u64) -> String {
    format!("{} {}", NAMES[index % NAMES.len()], (index as u64 + 37 * frame) % 10_000)
}

/// The font is the built-in one and its glyphs fit a page, so only the scene can refuse anything.
fn of_scene(error: TextError) -> SceneError {
    match error {
        TextError::Scene(error) => error,
        _ => SceneError::OutOfRange { what: "the workload's text", expected: "within what the built-in font can set" },
    }
}
