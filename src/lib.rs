//! A render server that games embed.
//!
//! The game keeps a [`Scene`] and owns its loop. A [`Renderer`] takes what changed in the scene to
//! a render thread, paces the loop to the display, and can say what limits the frame rate.
//!
//! ```
//! use framewright::{Color, Config, Material, Mesh, Renderer, Scene, Target, Transform};
//!
//! let mut renderer = Renderer::new(Target::offscreen([320, 180]), Config::default())?;
//! let mut scene = Scene::new();
//! let mesh = scene.add_mesh(Mesh::cube(1.0))?;
//! let paint = scene.add_material(Material::color(Color::ORANGE))?;
//! let cube = scene.spawn(mesh, paint, Transform::IDENTITY)?;
//!
//! for _ in 0..10 {
//!     let tick = renderer.begin_frame()?; // Paces the loop: read input after this.
//!     scene.set_transform(cube, Transform::from_rotation_y(tick.elapsed_secs()))?;
//!     renderer.submit(&mut scene)?;
//! }
//! println!("{}", renderer.report());
//! # Ok::<(), framewright::Error>(())
//! ```
//!
//! Conventions are glTF's: right-handed, +Y up, metres, linear light.

#[cfg(target_family = "wasm")]
mod canvas;
mod config;
mod error;
#[cfg(feature = "egui")]
pub mod gui;
pub mod host;
mod renderer;
mod target;
#[cfg(feature = "winit")]
pub mod window;

pub use config::Config;
#[cfg(feature = "egui")]
pub use egui;
pub use error::Error;
pub use framewright_app::{
    resolution::Resolution,
    scene::{Group, Scene, SceneError, SceneObject},
    timing::{FixedStep, Mode, Report, Tick, Verdict},
};
pub use framewright_files::write_file;
pub use framewright_protocol::{
    Aabb, AlphaMode, AmbientOcclusion, Atmosphere, AutoExposure, Background, BouncedLight, Camera, CameraHandle, Color,
    DetailLevel, Environment, EnvironmentMap, Event, Failure, Filter, Fog, GpuError, Handle, Hit, Image, Instance,
    InstanceData, InstanceHandle, InvalidPose, LateCamera, LayerMask, Light, LightHandle, LightKind, Limits, Material,
    MaterialHandle, Mesh, MeshHandle, MorphTarget, PickId, PresentMode, Projection, Rect, Sampler, Shading, Shadows,
    Sprite, SpriteHandle, TexelFormat, Texels, Texture, TextureHandle, TextureRef, Topology, Transform, UvSet,
    Viewport, WindowId, Wrap,
};
pub use framewright_protocol::{Anisotropy, Clearcoat, Iridescence, Sheen, Specular, SpecularGlossiness, Transmission};
pub use framewright_protocol::{Billboards, BillboardsHandle, Quad};
pub use framewright_protocol::{Blend, Cull, CustomShading, DepthTest, Shader, ShaderError, ShaderHandle, Value};
pub use framewright_protocol::{
    DebugView, Decal, DecalHandle, Lines, LinesHandle, Outline, OutlineHandle, Ray, Segment,
};
pub use framewright_protocol::{SpriteStyle, SpriteStyleHandle};
pub use framewright_server::{
    features::Culling,
    gpu::{Backend, DeviceError, DeviceInfo},
};
pub use glam;
pub use renderer::{OpenWindow, Renderer};
pub use target::Target;
pub use wgpu;
#[cfg(feature = "winit")]
pub use winit;

pub mod timing {
    //! What a [`Report`](crate::Report) is made of, and a display to measure against.

    pub use framewright_app::timing::{
        Advice, Change, CompareError, Comparison, Diagnosis, Distribution, Figure, FramePart, FrameRecord, Hitch,
        MeanCounters, NamedTime, OwnCounter, Profiler, RunTimes, Span, Stretch,
    };
    pub use framewright_protocol::{Chore, Counters, DisplayError, FrameStage, GpuMemory, VirtualDisplay, WaitsIn};
}

pub mod graph {
    //! The render graph: the stages that turn the scene into the picture on the target.

    pub use framewright_protocol::{
        BufferFormat, Channels, Effects, Graph, GraphError, Operation, Port, PortName, Stage, TexelType, ToneMapper,
        object_id,
    };
}

pub mod model {
    //! Hierarchies of meshes, lights and cameras, with their animations.

    #[cfg(feature = "gltf")]
    pub use framewright_app::import::{ImportError, ImportOptions};
    pub use framewright_app::{
        animation::{Additive, AnimationPlayer, Playback},
        model::{
            Animation, Attachment, Channel, Interpolation, Keys, Model, ModelAssets, ModelBuilder, ModelInstance,
            NodeId, SkinId,
        },
    };
}

#[cfg(feature = "image")]
pub mod images {
    //! Reading textures and environments from picture files, and saving frames.

    pub use framewright_app::images::{
        ColorSpace, ImageError, MAX_IMAGE_SIZE, decode_environment, decode_texture, load_environment, load_texture,
        save_png,
    };
}

#[cfg(feature = "image")]
pub mod watch {
    //! Loading textures and models again when their files change.

    pub use framewright_app::watch::{Reload, ReloadError, Watcher};
}

#[cfg(feature = "simplify")]
pub mod simplify {
    //! Making a mesh's levels of detail.

    pub use framewright_app::simplify::{SimplifyError, add_levels};
}

#[cfg(feature = "text")]
pub mod text {
    //! Text, as sprites and in the world.

    pub use framewright_app::text::{Align, Font, FontId, Label, Text, TextError, TextStyle, Typesetter};
}

#[cfg(feature = "capture")]
pub mod capture {
    //! Playing back a run that [`Renderer::start_capture`](crate::Renderer::start_capture) recorded, or that the
    //! [flight recorder](crate::Renderer::start_flight_recorder) saved.

    pub use framewright_app::capture::{CaptureError, CaptureSummary, FlightSettings, SaveCause, SavedFlight};

    pub use crate::renderer::replay::{Replay, ReplayWarning};
}

pub mod extension {
    //! Drawing of your own with wgpu: features, graph stages and swapchains.

    pub use bytemuck;
    pub use framewright_protocol::Presentation;
    #[doc(hidden)]
    pub use framewright_server::gpu::{Quirks, Scheduler};
    pub use framewright_server::{
        features::{Batch, DrawFunction, Feature, FeatureSetup, Prepare, Prepass, Queue, Sorted},
        gpu::{
            Attachments, DepthState, DeviceOptions, Gpu, PassFormat, Pipeline, PipelineDesc, Recorder, ShaderSource,
            TrackedPass, VertexLayout, bindings,
        },
        graph::{StageFrame, StageKind, StageRunner, StageSetup},
        output::{Acquired, NotConfigured, Offscreen, PresentationSource, Swapchain, SwapchainSettings},
        phase::{Phase, PhaseItem, SortKey},
        view::{ChangedCasters, View, ViewId, ViewKind},
    };
}

/// The code in the README and the manual is compiled with the tests.
#[cfg(all(doctest, feature = "cli"))]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/getting-started.md")]
    struct GettingStarted;
    /// That page and its example are the same program, but for their imports and the windmill.
    ///
    /// ```
    /// let read = |path| std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    /// let (page, example) = (read("docs/getting-started.md"), read("examples/getting_started.rs"));
    /// let snippets = page.split("```").filter(|block| block.starts_with("rust") || block.starts_with("rs"));
    /// for snippet in snippets {
    ///     let mut rest = example.lines();
    ///     for line in snippet.lines().skip(1).filter(|line| !line.is_empty() && !line.starts_with("use ")) {
    ///         assert!(rest.any(|other| other == line), "the example lacks `{line}`");
    ///     }
    /// }
    /// let steps = example.lines().skip_while(|line| !line.starts_with("fn main"));
    /// for line in steps.take_while(|line| !line.starts_with("/// A model made in code")) {
    ///     assert!(page.lines().any(|other| other == line), "the page lacks `{line}`");
    /// }
    /// ```
    struct GettingStartedExample;
    #[doc = include_str!("../docs/embedding.md")]
    struct Embedding;
    #[doc = include_str!("../docs/gameplay.md")]
    struct Gameplay;
    #[doc = include_str!("../docs/tools.md")]
    struct Tools;
    #[doc = include_str!("../docs/windows.md")]
    struct Windows;
    #[doc = include_str!("../docs/frame-timing.md")]
    struct FrameTiming;
    #[doc = include_str!("../docs/pacing.md")]
    struct Pacing;
    #[doc = include_str!("../docs/presentation.md")]
    struct Presentation;
    #[doc = include_str!("../docs/platforms.md")]
    struct Platforms;
    #[doc = include_str!("../docs/lighting.md")]
    struct Lighting;
    #[doc = include_str!("../docs/materials.md")]
    struct Materials;
    #[doc = include_str!("../docs/particles.md")]
    struct Particles;
    #[doc = include_str!("../docs/large-worlds.md")]
    struct LargeWorlds;
    #[doc = include_str!("../docs/render-graph.md")]
    struct RenderGraph;
    #[doc = include_str!("../docs/custom-drawing.md")]
    struct CustomDrawing;
    #[doc = include_str!("../docs/assets.md")]
    struct Assets;
    #[doc = include_str!("../docs/textures.md")]
    struct Textures;
    #[doc = include_str!("../docs/sprites.md")]
    struct Sprites;
    #[doc = include_str!("../docs/text.md")]
    struct Text;
    #[doc = include_str!("../docs/captures.md")]
    struct Captures;
}
