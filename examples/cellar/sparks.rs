//! Sparks, and the mist over the pool.

use framewright::{
    glam::{Vec3, vec3},
    *,
};

use super::{
    art::{self, random},
    level,
};

struct Spark {
    position: Vec3,
    velocity: Vec3,
    seconds_left: f32,
}

pub struct Sparks {
    flying: Vec<Spark>,
    thrown: u32,
    glow: BillboardsHandle,
    mist: BillboardsHandle,
}

impl Sparks {
    pub fn new(scene: &mut Scene) -> Result<Self, SceneError> {
        let puffs = art::puffs(scene)?;
        let mut set = |blend, softness| {
            scene.add_billboards(Billboards::new(blend).with_texture(puffs, [2, 2]).with_softness(softness))
        };
        Ok(Self { flying: Vec::new(), thrown: 0, glow: set(Blend::Add, 0.0)?, mist: set(Blend::Alpha, 0.6)? })
    }

    pub fn throw(&mut self, position: Vec3, count: u32, speed: f32) {
        for _ in 0..count {
            self.thrown += 1;
            let [x, y, z, life] = [0, 1, 2, 3].map(|lane| random(4 * self.thrown + lane));
            self.flying.push(Spark {
                position,
                velocity: (vec3(x, y, z) - 0.5) * 2.0 * speed,
                seconds_left: 0.3 + life,
            });
        }
    }

    pub fn step(&mut self, dt: f32) {
        self.flying.retain_mut(|spark| {
            spark.velocity.y -= 7.0 * dt;
            spark.position += spark.velocity * dt;
            spark.seconds_left -= dt;
            spark.seconds_left > 0.0 && spark.position.y > -0.15
        });
    }

    pub fn show(&self, scene: &mut Scene, seconds: f32) -> Result<(), SceneError> {
        let glowing = |spark: &Spark| {
            let heat = spark.seconds_left.min(1.0);
            Quad::new(spark.position, 0.05, Color::linear(14.0 * heat, 7.0 * heat * heat, 2.0 * heat.powi(4)))
        };
        scene.set_quads(self.glow, self.flying.iter().map(glowing))?;
        let wisp = |(number, cell): (u32, Vec3)| {
            let age = (0.1 * seconds + random(number)).fract();
            let color = Color::linear(0.2, 0.3, 0.36).with_alpha(0.8 * age * (1.0 - age));
            Quad::new(cell + Vec3::Y * 0.7 * age, 1.8 + age, color)
                .with_rotation(number as f32 + age)
                .with_frame(1.0 + 2.0 * age)
        };
        scene.set_quads(self.mist, (0..).zip(level::cells("~!")).map(wisp))
    }
}
