//! An editor that has a wgpu device of its own, and shows the renderer's picture in one of its panels.
//!
//! It saves its last frame as `host_device.png`, or under the name given.

use std::error::Error;

use framewright::{
    glam::UVec2,
    host::{HostDevice, HostTexture},
    *,
};
use wgpu::TextureUsages;

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;
/// The size of the editor's screen. A row is a multiple of 256 bytes, so it can be read back as it is.
pub const SCREEN: UVec2 = UVec2::new(640, 360);
/// Where the panel's top left corner is.
pub const PANEL: UVec2 = UVec2::new(160, 20);

const SHADER: &str = "
    @group(0) @binding(0) var picture: texture_2d<f32>;
    @group(0) @binding(1) var smoothly: sampler;

    struct Corner { @builtin(position) clip: vec4f, @location(0) uv: vec2f }

    @vertex fn vertex(@builtin(vertex_index) index: u32) -> Corner {
        let uv = vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0;
        return Corner(vec4f(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, 0.0, 1.0), uv);
    }

    @fragment fn fragment(corner: Corner) -> @location(0) vec4f {
        return textureSample(picture, smoothly, corner.uv);
    }";

/// The host's own drawing, which is plain wgpu.
pub struct Editor {
    host: HostDevice,
    screen: wgpu::Texture,
    pipeline: wgpu::RenderPipeline,
    sampler: wgpu::Sampler,
}

impl Editor {
    /// Opens a device with no optional features, and WebGPU's default limits.
    pub fn new(instance: &wgpu::Instance) -> Result<Self, Box<dyn Error>> {
        let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
        let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
        let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("panel"),
            source: wgpu::ShaderSource::Wgsl(SHADER.into()),
        });
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("panel"),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(FORMAT.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let screen =
            device.create_texture(&describe(SCREEN, TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC));
        let sampler = device.create_sampler(&Default::default());
        Ok(Self { host: HostDevice::new(adapter, device, queue), screen, pipeline, sampler })
    }

    /// Its device.
    pub fn host(&self) -> &HostDevice {
        &self.host
    }

    /// Makes a texture for the renderer to draw into, and for the editor to sample.
    pub fn new_panel(&self, size: UVec2) -> Result<HostTexture, DeviceError> {
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        HostTexture::new(&self.host, self.host.device.create_texture(&describe(size, usage)))
    }

    /// Draws the editor's screen, with `panel` on it.
    pub fn draw(&self, panel: &HostTexture) {
        let HostDevice { device, queue, .. } = &self.host;
        let (picture, screen) = (panel.texture(), self.screen.create_view(&Default::default()));
        let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("panel"),
            layout: &self.pipeline.get_bind_group_layout(0),
            entries: &[
                wgpu::BindGroupEntry {
                    binding: 0,
                    resource: wgpu::BindingResource::TextureView(&picture.create_view(&Default::default())),
                },
                wgpu::BindGroupEntry { binding: 1, resource: wgpu::BindingResource::Sampler(&self.sampler) },
            ],
        });
        let gray = wgpu::Color { r: 0.216, g: 0.216, b: 0.216, a: 1.0 };
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &screen,
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations { load: wgpu::LoadOp::Clear(gray), store: wgpu::StoreOp::Store },
            })],
            ..Default::default()
        });
        pass.set_viewport(PANEL.x as f32, PANEL.y as f32, picture.width() as f32, picture.height() as f32, 0.0, 1.0);
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.draw(0..3, 0..1);
        drop(pass);
        queue.submit([encoder.finish()]);
    }

    /// Waits for what the screen shows.
    pub fn screenshot(&self) -> Result<Image, Box<dyn Error>> {
        let HostDevice { device, queue, .. } = &self.host;
        let buffer = &device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("screenshot"),
            size: (4 * SCREEN.element_product()).into(),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * SCREEN.x), ..Default::default() };
        let mut encoder = device.create_command_encoder(&Default::default());
        let destination = wgpu::TexelCopyBufferInfo { buffer, layout };
        encoder.copy_texture_to_buffer(self.screen.as_image_copy(), destination, self.screen.size());
        queue.submit([encoder.finish()]);

        // The render thread polls the device too, so the callback may run there, and after this poll returns.
        let (send, mapped) = std::sync::mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |result| _ = send.send(result));
        device.poll(wgpu::PollType::wait_indefinitely())?;
        mapped.recv()??;
        let pixels = buffer.get_mapped_range(..)?.as_chunks().0.to_vec();
        Ok(Image::new(SCREEN, pixels).ok_or("the screenshot has the wrong size")?)
    }
}

/// A plain 2D texture.
pub fn describe(size: UVec2, usage: TextureUsages) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: Some("editor"),
        size: wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage,
        view_formats: &[],
    }
}

/// Turns a cube in the editor's panel for 30 frames, in the course of which the panel grows.
pub fn run(editor: &Editor) -> Result<(), Box<dyn Error>> {
    let mut panel = editor.new_panel(UVec2::new(200, 150))?;
    let mut renderer = Renderer::new(Target::host_texture(panel.clone()), Config::default())?;
    let mut scene = Scene::new();
    let (mesh, paint) = (scene.add_mesh(Mesh::cube(1.0))?, scene.add_material(Material::color(Color::ORANGE))?);
    let cube = scene.spawn(mesh, paint, Transform::IDENTITY)?;
    renderer.submit(&mut scene)?;

    for frame in 1..=30 {
        // The render thread draws the last frame while this one is updated.
        renderer.begin_frame()?;
        scene.set_transform(cube, Transform::from_rotation_y(0.02 * frame as f32))?;

        // From here until `submit`, the texture holds that last frame, and the queue is the editor's alone.
        renderer.wait_until_queued()?;
        editor.draw(&panel);
        if frame == 15 {
            panel = editor.new_panel(SCREEN - PANEL - 20)?;
            renderer.set_host_texture(panel.clone())?;
        }
        renderer.submit(&mut scene)?;
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let editor = Editor::new(&wgpu::Instance::default())?;
    run(&editor)?;
    let path = std::env::args_os().nth(1).unwrap_or("host_device.png".into());
    images::save_png(&editor.screenshot()?, &path)?;
    println!("saved {}", path.display());
    Ok(())
}
