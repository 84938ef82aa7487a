//! On the backend that validates every command, and draws nothing.

use std::cell::RefCell;

use glam::UVec2;

use super::*;
use crate::gpu::{COLOR_TEXTURE_FORMAT, DEPTH_FORMAT, DeviceSource, Reports, slice_view};

const COLOR: TextureShape =
    TextureShape { size: UVec2::splat(8), format: COLOR_TEXTURE_FORMAT, layers: 1, mip_levels: 1, samples: 1 };
const DEPTH: TextureShape = TextureShape { format: DEPTH_FORMAT, ..COLOR };

struct Bench {
    gpu: Gpu,
    pool: TexturePool,
    window: wgpu::TextureView,
}

impl Bench {
    fn new() -> Self {
        let gpu = DeviceSource::noop().open_best(&Reports::default()).unwrap();
        let window = slice_view(&gpu.texture("window", COLOR, wgpu::TextureUsages::RENDER_ATTACHMENT), 0, 0);
        Self { gpu, pool: TexturePool::default(), window }
    }

    /// Runs what `declare` adds, which gets the window. Returns how many render passes that took.
    fn frame<'a>(&'a mut self, arena: &'a Bump, declare: impl FnOnce(&mut FrameGraph<'a>, TextureId)) -> u32 {
        let (mut graph, mut recorder) = (FrameGraph::new(&self.gpu, arena), Recorder::new(&self.gpu));
        let window = graph.import("window", &self.window, Contents::Output);
        declare(&mut graph, window);
        graph.run(&mut recorder, &mut self.pool);
        assert!(recorder.seal(&self.gpu), "{:?}", self.gpu.reports.take());
        self.pool.end_frame();
        recorder.counters.render_passes
    }

    fn textures_in_memory(&self) -> u64 {
        self.gpu.memory.in_use().targets / COLOR.bytes()
    }
}

fn named(what: &str) -> NodeName<'_> {
    NodeName::unowned(what)
}

#[test]
fn nodes_that_nothing_needs_are_dropped_and_neighbours_share_a_pass() {
    let (drawn, arena) = (&RefCell::new(std::vec::Vec::new()), Bump::new());
    let passes = Bench::new().frame(&arena, |graph, window| {
        let [read, unread, behind_unread] = ["a", "b", "c"].map(|label| graph.transient(label, COLOR));
        let nodes = [
            ("feeds the unread", None, behind_unread),
            ("unread", Some(behind_unread), unread),
            ("read", None, read),
            ("left", Some(read), window),
            ("right", None, window),
        ];
        for (what, reads, target) in nodes {
            graph.draw(named(what), reads, Targets::color(target), move |_, _| drawn.borrow_mut().push(what));
        }
    });
    assert_eq!((&drawn.borrow()[..], passes), (&["read", "left", "right"][..], 2));
}

#[test]
fn only_what_a_later_node_needs_is_stored_and_a_resolve_ends_the_pass_that_drew() {
    let (bench, arena) = (Bench::new(), Bump::new());
    let mut graph = FrameGraph::new(&bench.gpu, &arena);
    let window = graph.import("window", &bench.window, Contents::Output);
    let [samples, depth] = [COLOR, DEPTH].map(|shape| graph.transient("", TextureShape { samples: 4, ..shape }));
    graph.draw(named("pre-pass"), [], Targets::depth(depth), draw_nothing);
    graph.draw(named("scene"), [], Targets { depth: Some(depth), ..Targets::color(samples) }, draw_nothing);
    graph.resolve(named("scene"), samples, window);
    graph.draw(named("hud"), [], Targets::color(window), draw_nothing);
    graph.cull();
    let found = std::vec::Vec::from_iter(graph.nodes.iter().map(|node| (node.name.what, node.loads, node.stores)));
    let (neither, color, depth) = ([false; 2], [true, false], [false, true]);
    assert_eq!(found, [("pre-pass", neither, depth), ("scene", depth, neither), ("hud", color, color)]);
}

#[test]
fn a_chain_of_any_length_takes_two_textures_and_idle_ones_are_freed() {
    let (mut bench, arena) = (Bench::new(), Bump::new());
    bench.frame(&arena, |graph, window| {
        let mut last = None;
        for target in [(); 9].map(|()| graph.transient("link", COLOR)).into_iter().chain([window]) {
            graph.draw(named("link"), last.replace(target), Targets::color(target), draw_nothing);
        }
    });
    assert_eq!(bench.textures_in_memory(), 2);
    (0..30).for_each(|_| _ = bench.frame(&arena, |_, _| {}));
    assert_eq!(bench.textures_in_memory(), 0);
}

#[test]
fn resizing_leaves_no_pile_of_textures() {
    let (mut bench, arena) = (Bench::new(), Bump::new());
    for width in (1..=8).map(|step| 8 * step) {
        bench.frame(&arena, |graph, _| {
            let texture = graph.transient("depth", TextureShape { size: UVec2::new(width, 8), ..DEPTH });
            graph.reserve(texture);
        });
        assert_eq!(bench.textures_in_memory(), u64::from(width / 8));
    }
}

#[test]
fn names_stay_text_in_the_printed_graph() {
    let (bench, arena) = (Bench::new(), Bump::new());
    let mut graph = FrameGraph::new(&bench.gpu, &arena);
    let (window, map) = (graph.import("window", &bench.window, Contents::Output), graph.transient("\"x\"", DEPTH));
    graph.draw(NodeName { owner: Some("<b>\"]"), what: "shadows" }, [], Targets::depth(map), draw_nothing);
    graph.draw(named("scene"), [map], Targets::color(window), draw_nothing);
    let text = graph.to_mermaid(["uploads"].into_iter());
    assert!(text.contains("p0[\"#60;b#62;#34;#93;: shadows\"]") && text.contains("p0 -- #34;x#34; --> p1"), "{text}");
}
