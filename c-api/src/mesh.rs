//! Meshes

use std::ffi::c_void;

use bytemuck::{CheckedBitPattern, NoUninit};
use framewright::{Mesh, MorphTarget, Topology, simplify::add_levels};

use crate::{
    boundary::{Array, Error, In, Mirror, Out, Raw, Result},
    handle::{fw_mesh, fw_scene},
    input::fw_stream,
    math::fw_vec3,
    status::fw_status,
};

/// What a mesh's indices spell out.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_topology {
    /// Three indices a triangle, counter-clockwise from the front.
    Triangles,
    /// Each index makes a triangle with the two before it.
    TriangleStrip,
    /// Two indices a line, one pixel wide.
    Lines,
    /// Each index makes a line with the one before it.
    LineStrip,
    /// One index a pixel.
    Points,
}

choices!(fw_topology = Topology [Triangles, TriangleStrip, Lines, LineStrip, Points]);

/// Offsets that an instance can add to its mesh's vertices. Each stream is null, or has one for each vertex.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_morph_target {
    /// 3 floats.
    pub positions: fw_stream,
    /// 3 floats.
    pub normals: fw_stream,
    /// 3 floats.
    pub tangents: fw_stream,
    /// 2 floats.
    pub uvs: fw_stream,
    /// 2 floats.
    pub second_uvs: fw_stream,
    /// 4 floats.
    pub colors: fw_stream,
}

/// Geometry. Every stream but the positions may be null, and then takes no GPU memory or shader time.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_mesh_desc {
    pub struct_size: usize,
    /// Triangles by default.
    pub topology: Raw<fw_topology>,
    /// The bytes of one index: 2, or by default 4.
    pub index_size: u32,
    /// Packed, unsigned integers. With none, the vertices are taken in their order.
    pub indices: Array<c_void>,
    /// How many indices there are.
    pub index_count: usize,
    /// How many elements each stream has.
    pub vertex_count: usize,
    /// 3 floats, in metres.
    pub positions: fw_stream,
    /// 3 floats. Without them, triangles are shaded flat.
    pub normals: fw_stream,
    /// 4 floats: the direction of rising U, and the sign of the bitangent. A normal map can do without them.
    pub tangents: fw_stream,
    /// 2 floats, with the origin at the texture's top left.
    pub uvs: fw_stream,
    /// 2 floats, as for a lightmap.
    pub second_uvs: fw_stream,
    /// 4 floats of linear RGBA, multiplied into the base colour.
    pub colors: fw_stream,
    /// 4 `uint16_t`: the joints that move the vertex.
    pub joints: fw_stream,
    /// 4 floats: how much each joint counts.
    pub joint_weights: fw_stream,
    /// 4 `uint16_t`, for a mesh that has the first four.
    pub more_joints: fw_stream,
    /// 4 floats.
    pub more_joint_weights: fw_stream,
    /// 4 floats, which a custom material reads as `fw_vertex_values`.
    pub values: fw_stream,
    /// Shapes that `fw_scene_set_pose` blends towards.
    pub morph_targets: Array<fw_morph_target>,
    /// How many of those there are.
    pub morph_target_count: usize,
    /// Has the call make coarser versions, for when the mesh is small on screen.
    pub makes_levels: Raw<bool>,
}

descriptor!(
    fw_mesh_desc = Self {
        struct_size: size_of::<Self>(),
        topology: fw_topology::Triangles.into(),
        index_size: 4,
        indices: Array::NULL,
        index_count: 0,
        vertex_count: 0,
        positions: fw_stream::NONE,
        normals: fw_stream::NONE,
        tangents: fw_stream::NONE,
        uvs: fw_stream::NONE,
        second_uvs: fw_stream::NONE,
        colors: fw_stream::NONE,
        joints: fw_stream::NONE,
        joint_weights: fw_stream::NONE,
        more_joints: fw_stream::NONE,
        more_joint_weights: fw_stream::NONE,
        values: fw_stream::NONE,
        morph_targets: Array::NULL,
        morph_target_count: 0,
        makes_levels: false.into(),
    }
);

macro_rules! copy_streams {
    ($count:expr, $from:ident => $to:ident [$($stream:ident),*]) => {
        $($to.$stream = $from.$stream.to_vec(stringify!($stream), $count)?;)*
    };
}

impl fw_mesh_desc {
    /// Whatever lists it has.
    fn part(&self) -> Result<Mesh> {
        let indices = match self.index_size {
            2 => self.indices.cast::<u16>().collect("indices", self.index_count, |index| Ok(index.into()))?,
            4 => self.indices.cast::<u32>().collect("indices", self.index_count, Ok)?,
            size => return Err(Error::invalid(format_args!("index_size is {size}, and must be 2 or 4"))),
        };
        let mut mesh = Mesh::new(Vec::new(), indices).with_topology(field!(self.topology));
        copy_streams!(self.vertex_count, self => mesh [
            positions, normals, tangents, uvs, second_uvs, colors, joints, joint_weights, more_joints, more_joint_weights, values
        ]);
        mesh.morph_targets = self.morph_targets.collect("morph_targets", self.morph_target_count, |from| {
            let mut target = MorphTarget::new(Vec::new());
            copy_streams!(self.vertex_count, from => target [positions, normals, tangents, uvs, second_uvs, colors]);
            Ok(target)
        })?;
        Ok(mesh)
    }

    fn whole(&self) -> Result<Mesh> {
        if self.positions.data.is_null() {
            return Err(Error::null("positions"));
        }
        let mut mesh = self.part()?;
        if self.indices.is_null() {
            mesh.indices.extend(0..mesh.positions.len() as u32);
        }
        if field!(self.makes_levels) {
            add_levels(&mut mesh)?;
        }
        Ok(mesh)
    }
}

/// Adds a mesh for instances to use.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_mesh(scene: fw_scene, desc: In<fw_mesh_desc>, mesh: Out<fw_mesh>) -> fw_status {
    scene.edit(|scene| mesh.put_from(|| Ok(scene.add_mesh(desc.get()?.whole()?)?)))
}

/// Replaces a mesh. Its instances follow.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_mesh(scene: fw_scene, mesh: fw_mesh, desc: In<fw_mesh_desc>) -> fw_status {
    scene.edit(|scene| Ok(scene.set(mesh.read()?, desc.get()?.whole()?)?))
}

/// Overwrites some of a mesh's vertices and indices, at a cost in proportion to `part`. What is null there stays as it
/// is. Its indices count from the start of the whole mesh.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_mesh_range(
    scene: fw_scene,
    mesh: fw_mesh,
    first_vertex: u32,
    first_index: u32,
    part: In<fw_mesh_desc>,
) -> fw_status {
    scene.edit(|scene| Ok(scene.set_mesh_range(mesh.read()?, first_vertex, first_index, &part.get()?.part()?)?))
}

/// Adds the mesh of a cube with edges of `size` metres.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_cube(scene: fw_scene, size: f32, mesh: Out<fw_mesh>) -> fw_status {
    scene.edit(|scene| mesh.put_from(|| Ok(scene.add_mesh(Mesh::cube(size))?)))
}

/// Adds the mesh of a box. Each face shows the whole texture.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_cuboid(scene: fw_scene, size: fw_vec3, mesh: Out<fw_mesh>) -> fw_status {
    scene.edit(|scene| mesh.put_from(|| Ok(scene.add_mesh(Mesh::cuboid(size.into()))?)))
}

/// Adds the mesh of a sphere, wrapped in its texture like a globe.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_sphere(scene: fw_scene, radius: f32, mesh: Out<fw_mesh>) -> fw_status {
    scene.edit(|scene| mesh.put_from(|| Ok(scene.add_mesh(Mesh::sphere(radius))?)))
}

/// Adds the mesh of a square of ground, facing +Y.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_plane(scene: fw_scene, size: f32, mesh: Out<fw_mesh>) -> fw_status {
    scene.edit(|scene| mesh.put_from(|| Ok(scene.add_mesh(Mesh::plane(size))?)))
}

/// Adds the mesh of an upright rectangle, facing +Z.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_quad(scene: fw_scene, width: f32, height: f32, mesh: Out<fw_mesh>) -> fw_status {
    scene.edit(|scene| mesh.put_from(|| Ok(scene.add_mesh(Mesh::quad(width, height))?)))
}
