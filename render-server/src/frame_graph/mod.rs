//! One frame's passes, as nodes that declare the textures which they read and write.
//!
//! ```text
//! declare, in order --> drop what nothing reads --> share out the pool --> merge, and record
//! ```
//!
//! Clears, stores, resolves and the ends of render passes all follow from the declarations. A graph lives in an arena
//! for one frame, so declaring it allocates nothing.

mod compile;
mod pool;
mod print;
#[cfg(test)]
mod tests;

use bumpalo::{Bump, collections::Vec};
use glam::Vec4;

pub(crate) use self::pool::{PooledTexture, TexturePool};
use crate::gpu::{Gpu, NodeName, Recorder, ScreenPass, TextureShape, TrackedPass};

/// Names a texture of one frame's graph, and the level of it that a pass draws into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TextureId {
    index: usize,
    level: u32,
}

impl TextureId {
    pub fn level(self, level: u32) -> Self {
        Self { level, ..self }
    }
}

/// What a texture from outside the graph holds as the frame starts, and whether it matters as it ends.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Contents {
    /// It starts cleared, and is only stored for nodes that read it.
    Transient,
    /// It starts cleared, and is stored.
    Output,
    /// It starts as it is, and is stored.
    Kept,
}

/// What a node draws into.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Targets {
    pub color: Option<TextureId>,
    pub depth: Option<TextureId>,
    /// What the colour starts as, if this is its first node. Depth starts at the far plane.
    pub clear: Vec4,
}

impl Targets {
    pub fn color(texture: TextureId) -> Self {
        Self { color: Some(texture), ..Self::default() }
    }

    pub fn depth(texture: TextureId) -> Self {
        Self { depth: Some(texture), ..Self::default() }
    }

    fn textures(self) -> impl Iterator<Item = TextureId> {
        self.color.into_iter().chain(self.depth)
    }
}

#[derive(Clone, Copy)]
enum Memory<'a> {
    /// What the pool knows it as, and its entry there once it has one.
    Pool(&'static str, Option<usize>),
    Leased(&'a PooledTexture),
    Imported(&'a wgpu::TextureView),
}

struct Texture<'a> {
    label: &'a str,
    shape: TextureShape,
    memory: Memory<'a>,
    contents: Contents,
    /// A bit for each level that the nodes so far have written.
    written: u32,
    /// A bit for each level that a later node needs, as compiling goes backwards.
    needed: u32,
    /// The last node that uses it.
    last_use: Option<usize>,
}

/// The textures of a compiled graph, for its nodes to bind.
#[derive(Clone, Copy)]
pub(crate) struct Textures<'a> {
    textures: &'a [Texture<'a>],
    pool: &'a TexturePool,
}

impl<'a> Textures<'a> {
    /// All its levels.
    pub fn whole(self, id: TextureId) -> &'a wgpu::TextureView {
        self.pooled(id).map_or_else(|view| view, |texture| &texture.whole)
    }

    /// The one level that `id` names.
    pub fn level(self, id: TextureId) -> &'a wgpu::TextureView {
        self.pooled(id).map_or_else(|view| view, |texture| texture.level(id.level))
    }

    fn pooled(self, id: TextureId) -> Result<&'a PooledTexture, &'a wgpu::TextureView> {
        match self.textures[id.index].memory {
            Memory::Pool(_, entry) => Ok(self.pool.get(entry.expect("a node declares the textures that it uses"))),
            Memory::Leased(texture) => Ok(texture),
            Memory::Imported(view) => Err(view),
        }
    }
}

type Draw<'a> = &'a mut dyn FnMut(&mut TrackedPass<'_>, Textures<'_>);
type Record<'a> = &'a mut dyn FnMut(&mut Recorder, Textures<'_>);

enum Work<'a> {
    /// Draws in a render pass, which it may share with its neighbours.
    Draw(Draw<'a>),
    /// Passes and copies of its own. It is never dropped, since it may write what the graph does not know of.
    Record(Record<'a>),
}

struct Node<'a> {
    name: NodeName<'a>,
    reads: Vec<'a, TextureId>,
    targets: Targets,
    /// What it overwrites besides its targets. For a node that draws, that is where its samples are resolved to.
    writes: Vec<'a, TextureId>,
    /// For the colour and the depth: whether they start as they were, and whether they are stored.
    loads: [bool; 2],
    stores: [bool; 2],
    work: Work<'a>,
}

pub(crate) struct FrameGraph<'a> {
    pub arena: &'a Bump,
    pub gpu: &'a Gpu,
    textures: Vec<'a, Texture<'a>>,
    /// In the order in which they run.
    nodes: Vec<'a, Node<'a>>,
    /// Those that are kept in memory, used or not.
    reserved: Vec<'a, TextureId>,
}

impl<'a> FrameGraph<'a> {
    pub fn new(gpu: &'a Gpu, arena: &'a Bump) -> Self {
        Self { arena, gpu, textures: Vec::new_in(arena), nodes: Vec::new_in(arena), reserved: Vec::new_in(arena) }
    }

    /// A texture from the pool, which others have before its first node and after its last.
    pub fn transient(&mut self, label: &'static str, shape: TextureShape) -> TextureId {
        self.add_texture(label, shape, Memory::Pool(label, None), Contents::Transient)
    }

    /// A transient texture that its owner has leased from the pool, to keep bind groups for it.
    pub fn leased(&mut self, label: &'a str, texture: &'a PooledTexture) -> TextureId {
        self.add_texture(label, texture.shape, Memory::Leased(texture), Contents::Transient)
    }

    /// One level of one layer of a texture that the graph does not own.
    pub fn import(&mut self, label: &'static str, view: &'a wgpu::TextureView, contents: Contents) -> TextureId {
        let TextureShape { size, format, .. } = TextureShape::of(view.texture());
        // A window's image is drawn through an sRGB view, whatever its own format.
        self.add_texture(label, TextureShape::new(size, format.add_srgb_suffix()), Memory::Imported(view), contents)
    }

    fn add_texture(
        &mut self,
        label: &'a str,
        shape: TextureShape,
        memory: Memory<'a>,
        contents: Contents,
    ) -> TextureId {
        let [written, needed] = [contents == Contents::Kept, contents != Contents::Transient].map(u32::from);
        self.textures.push(Texture { label, shape, memory, contents, written, needed, last_use: None });
        TextureId { index: self.textures.len() - 1, level: 0 }
    }

    /// Keeps a transient texture in memory although no node uses it, for a frame that will have no time to make it.
    pub fn reserve(&mut self, texture: TextureId) {
        self.reserved.push(texture);
    }

    pub fn shape(&self, texture: TextureId) -> TextureShape {
        self.textures[texture.index].shape
    }

    /// Whether a shader can read it.
    pub fn can_sample(&self, texture: TextureId) -> bool {
        let usage = match self.textures[texture.index].memory {
            Memory::Pool(..) => pool::usage_of(self.gpu, self.shape(texture)),
            Memory::Leased(PooledTexture { whole: view, .. }) | Memory::Imported(view) => view.texture().usage(),
        };
        usage.contains(wgpu::TextureUsages::TEXTURE_BINDING)
    }

    fn is_written(&self, texture: TextureId) -> bool {
        self.textures[texture.index].written >> texture.level & 1 == 1
    }

    /// Adds a node that draws. It is dropped if nothing needs what it draws.
    pub fn draw(
        &mut self,
        name: NodeName<'a>,
        reads: impl IntoIterator<Item = TextureId>,
        targets: Targets,
        draw: impl FnMut(&mut TrackedPass<'_>, Textures<'_>) + 'a,
    ) {
        self.add_node(name, reads, targets, [], Work::Draw(keep_in(self.arena, draw)));
    }

    /// Adds a node that fills its targets from one level of `source`.
    pub fn copy(&mut self, name: NodeName<'a>, with: &'a ScreenPass, source: TextureId, targets: Targets) {
        self.draw(name, [source], targets, move |pass, textures| with.draw(pass, textures.level(source)));
    }

    /// Adds a node that records its own commands, and overwrites all of `writes`.
    pub fn record(
        &mut self,
        name: NodeName<'a>,
        reads: impl IntoIterator<Item = TextureId>,
        writes: impl IntoIterator<Item = TextureId>,
        record: impl FnMut(&mut Recorder, Textures<'_>) + 'a,
    ) {
        self.add_node(name, reads, Targets::default(), writes, Work::Record(keep_in(self.arena, record)));
    }

    /// Averages the samples of `from` into `to`, as the pass that last drew into it ends.
    pub fn resolve(&mut self, name: NodeName<'a>, from: TextureId, to: TextureId) {
        let writes = |node: &&mut Node<'_>| node.targets.color == Some(from) || node.writes.contains(&from);
        match self.nodes.iter_mut().rfind(writes).filter(|node| node.writes.is_empty()) {
            Some(last) => last.writes.push(to),
            None => self.add_node(name, [], Targets::color(from), [to], Work::Draw(self.arena.alloc(draw_nothing))),
        }
        self.textures[to.index].written |= 1 << to.level;
    }

    fn add_node(
        &mut self,
        name: NodeName<'a>,
        reads: impl IntoIterator<Item = TextureId>,
        targets: Targets,
        writes: impl IntoIterator<Item = TextureId>,
        work: Work<'a>,
    ) {
        let loads = [targets.color, targets.depth].map(|target| target.is_some_and(|it| self.is_written(it)));
        let (reads, writes) = (Vec::from_iter_in(reads, self.arena), Vec::from_iter_in(writes, self.arena));
        targets
            .textures()
            .chain(writes.iter().copied())
            .for_each(|it| self.textures[it.index].written |= 1 << it.level);
        self.nodes.push(Node { name, reads, targets, writes, loads, stores: [false; 2], work });
    }
}

/// For a node that is only there to clear or to resolve.
pub(crate) fn draw_nothing(_: &mut TrackedPass<'_>, _: Textures<'_>) {}

fn keep_in<T>(arena: &Bump, work: T) -> &mut T {
    const { assert!(!std::mem::needs_drop::<T>(), "the arena drops nothing, so a node may only borrow and copy") };
    arena.alloc(work)
}
