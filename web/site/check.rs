//! The pictures of `framewright check`, on the paths that a page can take.

#[path = "../../src/cli/commands/check/expected.rs"]
mod expected;
#[path = "../../src/cli/commands/check/scenes.rs"]
mod scenes;

use framewright::{Config, Culling, Renderer, Scene, Target, graph::Effects, wgpu::Features};
use wasm_bindgen::prelude::*;

use self::{
    expected::{SIDE, compare},
    scenes::SCENES,
    stage::Stage,
};
use crate::replay::{picture, with_default_limits};

mod stage {
    use super::*;

    pub struct Stage {
        pub scene: Scene,
        pub samples: u32,
        pub renderer: Renderer,
    }

    impl Stage {
        /// Draws the scene as it is now.
        pub fn draw(&mut self) -> anyhow::Result<()> {
            Ok(self.renderer.submit(&mut self.scene).map(drop)?)
        }
    }
}

/// Each has a name, a number of samples and a renderer.
fn paths() -> [(&'static str, u32, Config); 5] {
    let culled = |culling, bundles| Config::default().with_culling(culling).with_render_bundles(bundles);
    [
        ("the renderer's own choices", 1, Config::default()),
        ("CPU culling, bundles and MSAA", 4, culled(Culling::Cpu, true)),
        ("GPU culling and bundles", 1, culled(Culling::Gpu, true)),
        ("occlusion and MSAA", 4, culled(Culling::Occlusion, false)),
        ("default limits, without optional features", 1, with_default_limits(Config::default(), Features::all())),
    ]
}

/// What is wrong on one path.
async fn faults_of(samples: u32, config: Config) -> anyhow::Result<Vec<String>> {
    let mut renderer = Renderer::new_async(Target::offscreen([SIDE; 2]), config).await?;
    renderer.set_graph(Effects::default().with_msaa(samples).graph()?)?;
    let (mut stage, mut faults) = (Stage { scene: Scene::new(), samples, renderer }, Vec::new());
    for (name, build) in SCENES {
        let camera = stage.clear(stage.renderer.limits())?;
        let expected = build(&mut stage, camera)?;
        stage.renderer.request_image();
        stage.draw()?;
        let drawn = picture(&mut stage.renderer).await.map_err(|error| error.context(name))?;
        faults.extend(compare(&drawn, &expected).err().map(|error| format!("{name}: {error}")));
    }
    Ok(faults)
}

/// Calls `say` with each line of the result.
#[wasm_bindgen]
pub async fn check(say: js_sys::Function) -> Result<(), JsError> {
    let say = |line: String| _ = say.call1(&JsValue::NULL, &line.into());
    let device = Renderer::new_async(Target::offscreen([1, 1]), Config::default()).await?.device().clone();
    say(format!("Framewright {} on {device}", env!("CARGO_PKG_VERSION")));
    say(format!("With: {}\nInstead: {}", device.fast_paths.join(", "), device.fallbacks.join(", ")));
    say(format!("\nPictures: {}", SCENES.map(|(name, _)| name).join(", ")));
    let mut wrong = 0;
    for (name, samples, config) in paths() {
        let faults = faults_of(samples, config).await.unwrap_or_else(|error| vec![format!("{error:#}")]);
        if faults.is_empty() {
            say(format!("   right  {name}"));
        }
        faults.iter().for_each(|fault| say(format!("   WRONG  {name}: {fault}")));
        wrong += faults.len();
    }
    say(if wrong == 0 { "\nAll is right.".to_owned() } else { format!("\n{wrong} wrong.") });
    Ok(())
}
