//! The flags that choose anti-aliasing, tone mapping and post-processing.

use clap::{Args, ValueEnum, builder::TypedValueParser};
use framewright::{
    Renderer,
    graph::{Effects, ToneMapper},
};

use super::parse::one_of;

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Post-processing")]
pub struct PostArgs {
    /// Effects to apply. They run in the order bloom, tone mapping, fxaa, sepia.
    #[arg(long, value_enum, value_name = "NAME[,NAME]", value_delimiter = ',')]
    post: Vec<Effect>,
    /// How light brighter than white is shown. `none` clips it.
    #[arg(long, value_name = "NAME", default_value = "none", value_parser = tone_mappers())]
    tonemap: Curve,
    /// Samples per pixel. Every device has 1 and 4.
    #[arg(long, value_name = "N", default_value = "4", value_parser = one_of([("1", 1_u32), ("2", 2), ("4", 4), ("8", 8), ("16", 16)]))]
    pub msaa: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Effect {
    Sepia,
    Fxaa,
    Bloom,
}

/// Under its own name, so that clap does not take the `Option` for a flag left out.
type Curve = Option<ToneMapper>;

fn tone_mappers() -> impl TypedValueParser<Value = Curve> {
    one_of([("none", None)].into_iter().chain(ToneMapper::ALL.iter().map(|&mapper| (mapper.name(), Some(mapper)))))
}

impl PostArgs {
    pub fn effects(&self) -> Effects {
        let mut effects = Effects::default().with_msaa(self.msaa);
        effects.bloom = self.post.contains(&Effect::Bloom);
        effects.tone_mapper = self.tonemap;
        effects.fxaa = self.post.contains(&Effect::Fxaa);
        effects.sepia = self.post.contains(&Effect::Sepia);
        effects
    }

    /// Gives the renderer the graph that the flags ask for.
    pub fn apply(&self, renderer: &mut Renderer) -> anyhow::Result<()> {
        Ok(renderer.set_graph(self.effects().graph()?)?)
    }
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[derive(Parser)]
    struct Flags {
        #[command(flatten)]
        post: PostArgs,
    }

    fn stages(flags: &str) -> Result<Vec<String>, String> {
        let parsed = Flags::try_parse_from(["test"].into_iter().chain(flags.split_whitespace()));
        let effects = parsed.map_err(|error| error.to_string())?.post.effects();
        Ok(effects.stages().iter().map(|stage| stage.name().to_owned()).collect())
    }

    #[test]
    fn effects_run_in_one_order_and_once_each_however_they_are_given() {
        assert_eq!(stages("--tonemap none --msaa 1").unwrap(), ["scene", "display"]);
        let all = stages("--post sepia,fxaa --tonemap agx --post bloom,sepia").unwrap();
        assert_eq!(all, ["scene", "bloom", "tonemap", "fxaa", "sepia", "display"]);
    }

    #[test]
    fn a_wrong_value_is_answered_with_the_right_ones() {
        for (flags, expected) in [
            ("--post sepia,blur", "sepia, fxaa, bloom"),
            ("--tonemap filmic", "none, neutral, aces, agx, reinhard"),
            ("--msaa 3", "1, 2, 4, 8, 16"),
        ] {
            let error = stages(flags).unwrap_err();
            assert!(error.contains(expected), "{error}");
        }
    }
}
