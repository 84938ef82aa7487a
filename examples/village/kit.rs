//! Materials painted in code, and a kit that joins blocks into one mesh for each.

use framewright::{
    glam::{Affine3, Vec2, Vec3, Vec3Swizzles, vec2, vec3},
    model::ModelBuilder,
    *,
};

/// From 0 to 1, and always the same for a place.
pub fn scatter(at: Vec2) -> f32 {
    let bits = (at.x.to_bits().wrapping_mul(0x2c1b_3c6d) ^ at.y.to_bits().rotate_left(13)).wrapping_mul(0x297a_2d39);
    ((bits ^ bits >> 15).wrapping_mul(0x9e37_79b1) >> 16) as f32 / 65_536.0
}

/// A square picture, from a colour for each point from (0, 0) to (1, 1).
pub fn picture(side: u32, texel: impl Fn(Vec2) -> [u8; 4]) -> Vec<u8> {
    let middles = || (0..side).map(|at| (at as f32 + 0.5) / side as f32);
    middles().flat_map(|y| middles().map(move |x| vec2(x, y))).flat_map(texel).collect()
}

#[derive(Clone, Copy)]
pub enum Stuff {
    Plain,
    Cobbles,
    Stone,
    Tiles,
    Planks,
    Glow,
}

/// Rows of pieces, so many to two metres, whose edges are rounded over a share of their height.
fn pieces(model: &mut ModelBuilder, count: Vec2, rounding: f32, roughness: f32) -> Result<Material, SceneError> {
    let piece_at = |uv: Vec2| {
        let row = (uv.y * count.y).floor().rem_euclid(count.y);
        let at = uv * count + vec2(scatter(vec2(row, 0.5)), 0.0);
        let inset = (0.5 - (at.fract_gl() - 0.5).abs()) * vec2(count.y / count.x, 1.0);
        let height = 1.0 - (1.0 - inset / rounding).max(Vec2::ZERO).length_squared();
        (scatter(at.floor().rem_euclid(count)), height.max(0.0))
    };
    let colors = picture(256, |uv| {
        let ((chance, height), grain) = (piece_at(uv), 0.9 + 0.1 * scatter(uv));
        let shade = (0.6 + 0.4 * chance) * (0.3 + 0.7 * height.sqrt()) * grain;
        Color::linear(shade, shade * (1.0 - 0.12 * (7.0 * chance).fract()), shade * 0.92).to_srgb()
    });
    let normals = picture(256, |uv| {
        let [right, down] = Vec2::AXES.map(|axis| piece_at(uv + axis / 256.0).1 - piece_at(uv - axis / 256.0).1);
        (127.5 + 127.5 * vec3(-right, down, 0.9).normalize().extend(1.0)).to_array().map(|channel| channel as u8)
    });
    let mut material = Material::default().with_texture(model.add_texture(Texture::srgb(256, 256, colors))?);
    material.normal_texture = Some(model.add_texture(Texture::linear(256, 256, normals))?.into());
    Ok(material.with_roughness(roughness))
}

#[derive(Default)]
pub struct Kit {
    /// Where the next parts are put.
    pub place: Affine3,
    /// What cannot be walked through.
    pub solids: Vec<Aabb>,
    /// By [`Stuff`].
    meshes: [Mesh; 6],
}

impl Kit {
    /// Adds any mesh. Its texture is laid on from the side that each face looks to.
    pub fn part(&mut self, (stuff, color): (Stuff, Color), part: &Mesh, place: Affine3) {
        let (mesh, place) = (&mut self.meshes[stuff as usize], self.place * place);
        mesh.indices.extend(part.indices.iter().map(|index| index + mesh.positions.len() as u32));
        for (&position, &normal) in part.positions.iter().zip(&part.normals) {
            let (at, normal) = (place.transform_point3(position), place.transform_vector3(normal).normalize());
            let sides = [vec2(at.z, -at.y), if normal.y > 0.95 { at.xz() } else { at.zx() }, vec2(at.x, -at.y)];
            mesh.uvs.push(sides[normal.abs().max_position()] / 2.0);
            mesh.positions.push(at);
            mesh.normals.push(normal);
            mesh.colors.push([color.r, color.g, color.b, 1.0]);
        }
    }

    /// Adds a solid block between two corners.
    pub fn block(&mut self, look: (Stuff, Color), from: impl Into<Vec3>, to: impl Into<Vec3>) {
        let (from, to) = (from.into(), to.into());
        self.part(look, &Mesh::cuboid((to - from).abs()), Affine3::from_translation(from.midpoint(to)));
        self.solids.extend(Aabb::around([from, to].map(|corner| self.place.transform_point3(corner))));
    }

    /// Adds a slab that leans in the XY plane, so thick and so deep.
    pub fn beam(&mut self, look: (Stuff, Color), from: Vec3, to: Vec3, [thick, deep]: [f32; 2]) {
        let lean = Affine3::from_rotation_z((to - from).xy().to_angle());
        self.part(
            look,
            &Mesh::cuboid(vec3(from.distance(to), thick, deep)),
            Affine3::from_translation(from.midpoint(to)) * lean,
        );
    }

    /// Puts all that has been added into a model.
    pub fn finish(&mut self, model: &mut ModelBuilder) -> Result<(), SceneError> {
        let materials = [
            Material::default().with_roughness(0.9),
            pieces(model, vec2(9.0, 12.0), 0.4, 0.6)?,
            pieces(model, vec2(4.0, 8.0), 0.15, 0.85)?,
            pieces(model, vec2(9.0, 9.0), 0.25, 0.6)?,
            pieces(model, vec2(1.0, 10.0), 0.07, 0.35)?,
            Material::default().with_emissive(Color::linear(9.0, 5.0, 1.6)),
        ];
        let node = model.add_node("village", None, Transform::IDENTITY)?;
        for (mesh, material) in std::mem::take(&mut self.meshes).into_iter().zip(materials) {
            let (mesh, material) = (model.add_mesh(mesh)?, model.add_material(material)?);
            model.attach_mesh(node, mesh, material)?;
        }
        Ok(())
    }
}
