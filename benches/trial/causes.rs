//! The kinds of slowdown that can be planted. Each can be turned on and off in any frame.

use std::{f32::consts::TAU, sync::atomic::Ordering::Relaxed, thread, time::Duration};

use anyhow::Result;
use framewright::{
    glam::{Vec2, Vec3},
    graph::{BufferFormat, Effects, Graph, Stage},
    timing::FrameStage,
    *,
};

use crate::game::{Game, Load, SIZE};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    App,
    Render,
    Gpu,
    Display,
}

pub struct Kind {
    pub name: &'static str,
    pub side: Side,
    /// Whether it only makes sense in every frame.
    pub is_steady: bool,
    /// It is given about how many milliseconds to take. On the GPU, that is on lavapipe with two cores.
    pub plant: fn(&mut Game, u32) -> Result<Cause>,
}

pub struct Cause {
    /// An answer names it if it has any of these.
    pub words: Vec<String>,
    /// Called in each frame, with whether it is on.
    pub update: Box<Update>,
}

type Update = dyn FnMut(&mut Game, bool) -> Result<()>;

fn cause(words: &[&str], update: impl FnMut(&mut Game, bool) -> Result<()> + 'static) -> Result<Cause> {
    Ok(Cause { words: words.iter().map(|&word| word.into()).collect(), update: Box::new(update) })
}

/// One that does something in the frames in which it is on.
fn work(words: &[&str], mut work: impl FnMut(&mut Game) -> Result<()> + 'static) -> Result<Cause> {
    cause(words, move |game, is_on| if is_on { work(game) } else { Ok(()) })
}

/// One that edits the scene as it is turned on or off.
fn switch(words: &[&str], mut set: impl FnMut(&mut Game, bool) -> Result<()> + 'static) -> Result<Cause> {
    let mut was_on = None;
    cause(words, move |game, is_on| if was_on.replace(is_on) == Some(is_on) { Ok(()) } else { set(game, is_on) })
}

fn shown(words: &[&str], instances: Vec<InstanceHandle>) -> Result<Cause> {
    switch(words, move |game, is_on| {
        Ok(instances.iter().try_for_each(|&it| game.scene.update(it, |it| it.mask = mask(is_on)))?)
    })
}

fn mask(is_on: bool) -> LayerMask {
    if is_on { LayerMask::ALL } else { LayerMask::NONE }
}

fn wait(millis: u32) {
    thread::sleep(Duration::from_millis(millis.into()));
}

fn named<T: SceneObject>(game: &mut Game, object: T) -> Result<(Handle<T>, &'static str)> {
    let (handle, name) = (game.scene.add_many([object])?[0], game.name());
    game.scene.set_name(handle, name)?;
    Ok((handle, name))
}

/// A wall that fills most of the picture.
fn wall(game: &mut Game, material: MaterialHandle, distance: f32) -> Result<InstanceHandle> {
    let mesh = game.scene.add_mesh(Mesh::quad(1.4 * distance, 0.8 * distance))?;
    Ok(game.scene.spawn(mesh, material, game.in_sight(Vec3::NEG_Z * distance))?)
}

/// A square of about this many triangles.
fn grid(triangles: u32) -> Mesh {
    let cells = (triangles / 2).isqrt();
    let corners = (0..=cells).flat_map(|y| (0..=cells).map(move |x| Vec3::new(x as f32, y as f32, 0.0)));
    let positions: Vec<_> = corners.map(|corner| corner / cells as f32 - Vec3::new(0.5, 0.5, 0.0)).collect();
    let firsts = (0..cells).flat_map(|y| (0..cells).map(move |x| y * (cells + 1) + x));
    let indices = firsts.flat_map(|at| [at, at + 1, at + cells + 2, at, at + cells + 2, at + cells + 1]);
    let normals = vec![Vec3::Z; positions.len()];
    Mesh::new(positions, indices.collect()).with_normals(normals)
}

fn feature<const FEATURE: usize>(name: &str, stage: FrameStage, millis: u32) -> Result<Cause> {
    switch(&[name], move |game, is_on| {
        game.scene.set_feature_data(Load::<FEATURE>(is_on.then_some((stage, Duration::from_millis(millis.into())))));
        Ok(())
    })
}

fn stall(call: usize, millis: u32) -> Result<Cause> {
    work(&["the display"], move |game| {
        game.stalls[call].store(1000 * u64::from(millis), Relaxed);
        Ok(())
    })
}

const LOOP: &str = "for (var i = 0u; i < params.turns; i++) { x = sin(x.yzx * 3.0 + x); }";

fn looping_material(game: &mut Game, turns: u32) -> Result<(MaterialHandle, &'static str)> {
    let source = format!("fn shade(s: Surface) -> vec4f {{ var x = s.to_eye; {LOOP} return vec4f(x, 1.0); }}");
    let shader = game.scene.add_shader(Shader::new("looping", source))?;
    named(game, Material::custom(CustomShading::new(shader).with_parameter("turns", turns)))
}

const fn kind(name: &'static str, side: Side, plant: fn(&mut Game, u32) -> Result<Cause>) -> Kind {
    Kind { name, side, is_steady: false, plant }
}

const fn steady(name: &'static str, side: Side, plant: fn(&mut Game, u32) -> Result<Cause>) -> Kind {
    Kind { name, side, is_steady: true, plant }
}

pub const KINDS: &[Kind] = &[
    kind("a span", Side::App, |game, millis| {
        let name = game.name();
        work(&[name], move |game| {
            game.renderer.span(name, || wait(millis));
            Ok(())
        })
    }),
    kind("a span inside another", Side::App, |game, millis| {
        let [outer, sibling, inner] = [(); 3].map(|()| game.name());
        cause(&[inner], move |game, is_on| {
            let _outer = game.profiler.span(outer);
            game.renderer.span(sibling, || wait(2));
            game.renderer.span(inner, || wait(if is_on { millis } else { 0 }));
            Ok(())
        })
    }),
    kind("many short spans", Side::App, |game, millis| {
        let name = game.name();
        work(&[name], move |game| {
            (0..millis).for_each(|_| game.renderer.span(name, || wait(1)));
            Ok(())
        })
    }),
    kind("work in no span", Side::App, |_, millis| {
        work(&["outside any span"], move |_| {
            wait(millis);
            Ok(())
        })
    }),
    kind("a job that the app waits for", Side::App, |game, millis| {
        let name = game.name();
        work(&[name], move |game| {
            let profiler = &game.profiler;
            let job = || {
                let _span = profiler.span(name);
                wait(millis);
            };
            thread::scope(|scope| drop(scope.spawn(job)));
            Ok(())
        })
    }),
    kind("a span beside a longer job that nobody waits for", Side::App, |game, millis| {
        let [name, job] = [(); 2].map(|()| game.name());
        work(&[name], move |game| {
            let profiler = game.profiler.clone();
            thread::spawn(move || {
                let _span = profiler.span(job);
                wait(millis * 3 / 2);
            });
            game.renderer.span(name, || wait(millis));
            Ok(())
        })
    }),
    steady("a flush in each frame", Side::App, |game, _| {
        let name = game.name();
        game.scene.set_feature_data(Load::<1>(Some((FrameStage::Prepare, Duration::from_millis(9)))));
        cause(&["`flush`"], move |game, is_on| {
            is_on.then(|| game.renderer.flush()).transpose()?;
            game.renderer.span(name, || wait(10));
            Ok(())
        })
    }),
    kind("a feature's prepare", Side::Render, |_, millis| feature::<0>("Weather", FrameStage::Prepare, millis)),
    kind("a feature's queue", Side::Render, |_, millis| feature::<1>("Crowd", FrameStage::Queue, millis)),
    kind("a feature's draws", Side::Render, |_, millis| feature::<0>("Weather", FrameStage::Render, millis)),
    kind("a shader that is waited for", Side::Render, |game, _| {
        let source = |seed: u128| {
            let body = format!("var pbr = standard_material(s); pbr.base_color *= 0.{seed}; return light(s, pbr);");
            Shader::new("edited", format!("fn shade(s: Surface) -> vec4f {{ {body} }}"))
        };
        let shader = game.scene.add_shader(source(5))?;
        let (material, _) = named(game, Material::custom(CustomShading::new(shader)))?;
        wall(game, material, 2.0)?;
        work(&["pipeline"], move |game| {
            // No driver's cache has this one, and a picture that is asked for has nothing late in it.
            game.scene.set(shader, source(std::time::UNIX_EPOCH.elapsed()?.as_micros() % 999_983))?;
            game.renderer.request_image();
            Ok(())
        })
    }),
    kind("a texture that is replaced", Side::Gpu, |game, millis| {
        let side = (millis * 110_000).isqrt();
        let versions = [0, 255].map(|byte| {
            let mut texture = Texture::srgb(side, side, vec![byte; 4 * (side * side) as usize]);
            texture.is_urgent = true;
            texture
        });
        let (texture, name) = named(game, versions[0].clone())?;
        let material = game.scene.add_material(Material::default().with_texture(texture))?;
        wall(game, material, 2.0)?;
        let mut next = versions.into_iter().cycle().skip(1);
        work(&[name], move |game| Ok(game.scene.set(texture, next.next().expect("it cycles"))?))
    }),
    kind("a new sky", Side::Gpu, |_, _| {
        let mut shade = 0.0;
        work(&["environment"], move |game| {
            shade += 0.01;
            Ok(game.scene.set_environment(Environment::new(EnvironmentMap::new(
                128,
                64,
                vec![Vec3::splat(shade); 8192],
            )))?)
        })
    }),
    kind("a dear shader", Side::Gpu, |game, millis| {
        let (material, name) = looping_material(game, 24 * millis)?;
        shown(&[name], vec![wall(game, material, 2.0)?])
    }),
    kind("a dense mesh", Side::Gpu, |game, millis| {
        let ((mesh, name), paint) = (named(game, grid(4000 * millis))?, game.scene.add_material(Material::default())?);
        shown(&[name], vec![game.scene.spawn(mesh, paint, game.in_sight(Vec3::NEG_Z * 4.0))?])
    }),
    kind("a crowd of one mesh", Side::Gpu, |game, millis| {
        let ((mesh, name), paint) = (named(game, Mesh::sphere(0.02))?, game.scene.add_material(Material::default())?);
        let places: Vec<_> =
            (0..3 * millis).map(|at| Vec3::new((at % 20) as f32, (at / 20) as f32, -60.0) / 20.0).collect();
        let balls: Vec<_> = places.into_iter().map(|place| (mesh, paint, game.in_sight(place))).collect();
        shown(&[name], game.scene.spawn_many(balls)?)
    }),
    kind("layers of glass", Side::Gpu, |game, millis| {
        let (glass, name) = named(game, Material::color(Color::BLUE.with_alpha(0.05)))?;
        shown(&[name], (0..2 * millis).map(|_| wall(game, glass, 2.0)).collect::<Result<_>>()?)
    }),
    kind("a carried torch", Side::Gpu, |game, millis| {
        // Behind the camera, where only the torch sees it.
        let (mesh, paint) = (game.scene.add_mesh(Mesh::sphere(0.1))?, game.scene.add_material(Material::default())?);
        let balls: Vec<_> = (0..millis * 2)
            .map(|at| (mesh, paint, game.in_sight(Vec3::new(0.0, 0.0, 1.0 + at as f32 / 200.0))))
            .collect();
        game.scene.spawn_many(balls)?;
        wall(game, paint, 1.0)?;
        let place = game.in_sight(Vec3::new(0.0, 0.2, -0.2)).translation;
        let (torch, name) =
            named(game, Light::point(place, 500.0).with_range(3.0).with_shadows(Shadows::within(20.0)))?;
        work(&[name], move |game| Ok(game.scene.update(torch, |torch| torch.position.x += 0.001)?))
    }),
    kind("many lamps", Side::Gpu, |game, millis| {
        let paint = game.scene.add_material(Material::default())?;
        wall(game, paint, 2.0)?;
        let place = |at: u32| game.in_sight((Vec2::from_angle(at as f32 * TAU / 7.3) * 0.5).extend(-1.5)).translation;
        let (lamps, mut lit) =
            (Vec::from_iter((0..2 * millis).map(|at| Light::point(place(at), 5.0).with_range(4.0))), Vec::new());
        switch(&["lamps"], move |game, is_on| {
            game.scene.remove_many(&lit)?;
            lit = game.scene.add_many(lamps.iter().copied().filter(|_| is_on))?;
            Ok(())
        })
    }),
    kind("large shadow maps", Side::Gpu, |game, millis| {
        let paint = game.scene.add_material(Material::default())?;
        (0..millis / 4).try_for_each(|at| wall(game, paint, 2.0 + at as f32 / 100.0).map(drop))?;
        let direction = game.in_sight(Vec3::NEG_Z).translation - game.in_sight(Vec3::ZERO).translation;
        let (sun, _) = named(game, Light::directional(direction, 1000.0))?;
        let shadows = Shadows::within(4.0).with_resolution(2048);
        switch(&["shadows"], move |game, is_on| {
            Ok(game.scene.update(sun, |sun| sun.shadows = is_on.then_some(shadows))?)
        })
    }),
    kind("a large minimap", Side::Gpu, |game, millis| {
        let (side, paint) = ((millis * 36_000).isqrt(), game.scene.add_material(Material::default())?);
        wall(game, paint, 2.0)?;
        let texture = game.scene.add_texture(Texture::render_target(side, side))?;
        let (camera, name) = named(game, game.scene.get(game.camera)?.with_target(texture))?;
        switch(&[name], move |game, is_on| Ok(game.scene.update(camera, |camera| camera.mask = mask(is_on))?))
    }),
    kind("a dear effect", Side::Gpu, |game, millis| {
        let source = format!(
            "@fragment fn fragment(pixel: Pixel) -> @location(0) vec4f {{
                var x = textureSample(color, color_sampler, pixel.uv).rgb; {LOOP} return vec4f(x, 1.0);
            }}"
        );
        let (name, mut stages) = (game.name(), Effects::default().stages());
        let effect = Stage::fullscreen(name, Shader::new("effect", source)).with_input("color", BufferFormat::COLOR);
        stages.insert(stages.len() - 1, effect.with_attribute("turns", 0_u32));
        game.renderer.set_graph(Graph::chain(stages)?)?;
        switch(&[name], move |game, is_on| {
            Ok(game.renderer.set_attribute(name, "turns", 24 * millis * u32::from(is_on))?)
        })
    }),
    kind("thick smoke", Side::Gpu, |game, millis| {
        let (smoke, name) = named(game, Billboards::new(Blend::Add))?;
        let puff = Quad::new(game.in_sight(Vec3::NEG_Z * 1.2).translation, 2.0, Color::WHITE.with_alpha(0.01));
        switch(&[name], move |game, is_on| {
            Ok(game.scene.set_quads(smoke, vec![puff; (6 * millis * u32::from(is_on)) as usize])?)
        })
    }),
    kind("layers of sprites", Side::Gpu, |game, millis| {
        let size = glam::UVec2::from(SIZE).as_vec2();
        let veil = Sprite::solid(Color::WHITE.with_alpha(0.01), size);
        let veils = (0..7 * millis).map(|_| game.scene.add_sprite(veil, size / 2.0)).collect::<Result<Vec<_>, _>>()?;
        switch(&["sprites"], move |game, is_on| {
            Ok(veils.iter().try_for_each(|&veil| game.scene.update(veil, |veil| veil.mask = mask(is_on)))?)
        })
    }),
    steady("a frame-rate cap", Side::Display, |_, millis| {
        let rate = 1000.0 / f64::from(millis);
        switch(&["frame-rate cap"], move |game, is_on| Ok(game.renderer.set_frame_rate_cap(is_on.then_some(rate))?))
    }),
    steady("the game's own limiter", Side::Display, |game, millis| {
        let name = game.name();
        work(&[name], move |game| {
            let _idle = game.profiler.idle(name);
            wait(millis);
            Ok(())
        })
    }),
    kind("a stall in acquire", Side::Display, |_, millis| stall(0, millis)),
    kind("a stall in present", Side::Display, |_, millis| stall(1, millis)),
];
