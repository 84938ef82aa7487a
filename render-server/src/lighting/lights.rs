//! The scene's lights, kept in the form that views look through. An edit touches only its own slot.

use std::collections::BTreeSet;

use framewright_light::atmosphere::{self, Star};
use framewright_protocol::{Atmosphere, LayerMask, Light, LightKind, SceneChanges};
use framewright_shaders::GpuLight;
use glam::{Vec3, Vec4};

use crate::scene::{SceneMirror, grown_to};

/// The least span of cosines over which a spot light fades. A beam narrower than this, a quarter of a degree, is dimmed.
const MIN_CONE_FADE: f32 = 1e-5;
/// A longer range counts as none, since its square would soon overflow.
const MAX_RANGE: f32 = 1e18;

/// A sphere around all that a light reaches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reach {
    pub center: Vec3,
    pub radius: f32,
}

impl Reach {
    const NOWHERE: Self = Self { center: Vec3::ZERO, radius: f32::NEG_INFINITY };
    const EVERYWHERE: Self = Self { center: Vec3::ZERO, radius: f32::INFINITY };

    fn of(light: &Light) -> Self {
        if light.color.rgb() * light.intensity == Vec3::ZERO {
            return Self::NOWHERE;
        }
        let Some(range) = range(light).filter(|&range| range < MAX_RANGE) else { return Self::EVERYWHERE };
        let (ahead, radius) = match light.kind {
            // Around the rim of a wide cone, and through the rim and the tip of a narrow one.
            LightKind::Spot { outer_angle, .. } => match outer_angle.sin_cos() {
                (sin, cos) if sin > cos => (cos, sin),
                (_, cos) => (0.5 / cos, 0.5 / cos),
            },
            _ => (0.0, 1.0),
        };
        let center = light.position + light.direction.normalize() * (ahead * range);
        // Grown by what rounding can take away, here and in the shader.
        Self { center, radius: 1.001 * radius * range + 8.0 * f32::EPSILON * center.abs().max_element() }
    }

    /// Puts lights of a like size in Morton order, so that neighbours in the order are neighbours in the world.
    ///
    /// Pixels add their lights up in this order. It depends on no view and no other light, so their rounding does not either.
    fn rank(self) -> u64 {
        // Sizes go in steps of 16, and places in steps of the least radius of that size.
        let size = self.radius.to_bits() >> 25 & 0x3F;
        let cell = (self.center / f32::from_bits(size << 25)).floor().to_array();
        let spread = |cell: f32| (0..14).map(|bit| (cell as i64 as u64 >> bit & 1) << (3 * bit)).sum::<u64>();
        u64::from(size) << 42 | spread(cell[0]) << 2 | spread(cell[1]) << 1 | spread(cell[2])
    }
}

/// A light's place in the order of all lights: its [rank](Reach::rank), and then its slot in 16 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LightKey(u64);

const _: () = assert!(framewright_protocol::Limits::MAX_LIGHTS <= 1 << 16);

impl LightKey {
    fn slot(self) -> usize {
        usize::from(self.0 as u16)
    }
}

#[derive(Clone, Copy, Default)]
struct LightRow {
    /// The layers of the cameras that do not see it, and of the instances that it does not light.
    hidden_from: u32,
    passes_by: u32,
    key: LightKey,
    packed: GpuLight,
    is_live: bool,
}

#[derive(Default)]
pub(crate) struct Lights {
    /// The first directional light with shadows, or else the first without. It travels in the view's uniform.
    pub sun: Option<Light>,
    count: usize,
    /// How many of them light only some layers.
    choosy: usize,
    /// The one that dims the directional lights.
    atmosphere: Option<Atmosphere>,
    /// By slot.
    rows: Vec<LightRow>,
    /// The X, Y, Z and radius of the reaches of four slots.
    reaches: Vec<[Vec4; 4]>,
    /// Whether each directional light lacks shadows, and its slot. They are sorted, so the first is the sun.
    directional: Vec<(bool, usize)>,
    /// The slots of the point and spot lights that have shadows.
    pub shadowed: BTreeSet<usize>,
}

impl Lights {
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Whether there are lights besides the sun.
    pub fn has_others(&self) -> bool {
        self.count > usize::from(self.sun.is_some())
    }

    /// The slots of the directional lights that ask for shadows. The first is the sun.
    pub fn suns(&self) -> impl Iterator<Item = usize> {
        self.directional.iter().map_while(|&(lacks_shadows, slot)| (!lacks_shadows).then_some(slot))
    }

    /// Whether the light in a slot gives any.
    pub fn shines(&self, slot: usize) -> bool {
        self.reach(slot) != Reach::NOWHERE
    }

    /// Whether any lights some layers and not others.
    pub fn has_layers(&self) -> bool {
        self.choosy > 0
    }

    /// Whether a camera with this mask sees the light in a slot.
    pub fn is_seen_by(&self, slot: usize, mask: u32) -> bool {
        self.rows[slot].hidden_from == 0 || mask & !self.rows[slot].hidden_from != 0
    }

    pub(super) fn receivers(&self, key: LightKey) -> u32 {
        !self.rows[key.slot()].passes_by
    }

    /// The directional lights as they reach the ground, and their slots. The first is the sun.
    pub fn directional<'a>(&'a self, scene: &'a SceneMirror) -> impl Iterator<Item = (usize, Light)> {
        self.directional.iter().filter_map(|&(_, slot)| Some((slot, self.dimmed(*scene.row(&scene.lights, slot)?.1))))
    }

    /// The first two lights by slot that shine on an atmosphere. They stay the same when one is given shadows.
    pub(super) fn stars(&self, scene: &SceneMirror) -> [Star; 2] {
        let light = |slot| scene.row(&scene.lights, slot).map(|(_, light)| light).filter(|light| is_star(light));
        let slots = || self.directional.iter().map(|&(_, slot)| slot).filter(|&slot| light(slot).is_some());
        let first = slots().min();
        [first, slots().filter(|&slot| Some(slot) != first).min()].map(|slot| {
            let star = |it: &Light| Star { direction: -it.direction.normalize(), lux: it.color.rgb() * it.intensity };
            slot.and_then(light).map(star).unwrap_or_default()
        })
    }

    fn dimmed(&self, mut light: Light) -> Light {
        if let Some(air) = self.atmosphere.as_ref().filter(|_| is_star(&light)) {
            let left = atmosphere::transmittance(air, -light.direction.normalize().y);
            light.color = (Vec4::from(light.color) * left.extend(1.0)).into();
        }
        light
    }

    pub fn update(&mut self, scene: &SceneMirror, changes: &SceneChanges) {
        if changes.is_full {
            *self = Self::default();
        }
        if std::mem::replace(&mut self.atmosphere, scene.environment.atmosphere) != self.atmosphere {
            for (slot, light) in self.directional(scene).collect::<Vec<_>>() {
                self.set(slot, Some(&light));
            }
        }
        for (slot, row) in changes.lights.rows() {
            self.set(slot, row.map(|entry| self.dimmed(entry.value)).as_ref());
        }
        let sun = self.directional(scene).next();
        self.sun = sun.map(|(_, sun)| sun);
    }

    fn set(&mut self, slot: usize, light: Option<&Light>) {
        let reach = light.map_or(Reach::NOWHERE, Reach::of);
        let key = LightKey(reach.rank() << 16 | slot as u64);
        let (hidden_from, passes_by) = light.map_or((0, 0), |light| (!light.mask.0, !light.receivers.0));
        let packed = light.map(pack).unwrap_or_default();
        let row = LightRow { hidden_from, passes_by, key, packed, is_live: light.is_some() };
        let old = std::mem::replace(grown_to(&mut self.rows, slot), row);
        self.count = self.count + usize::from(row.is_live) - usize::from(old.is_live);
        self.choosy = self.choosy + usize::from(passes_by != 0) - usize::from(old.passes_by != 0);

        let numbers = |Reach { center, radius }| center.extend(radius).to_array();
        self.reaches.resize(self.rows.len().div_ceil(4), numbers(Reach::NOWHERE).map(Vec4::splat));
        self.reaches[slot / 4].iter_mut().zip(numbers(reach)).for_each(|(four, number)| four[slot % 4] = number);

        match light.is_some_and(|light| light.kind != LightKind::Directional && light.shadows.is_some()) {
            true => self.shadowed.insert(slot),
            false => self.shadowed.remove(&slot),
        };
        for lacks_shadows in [false, true] {
            let is_such =
                |light: &Light| light.kind == LightKind::Directional && light.shadows.is_none() == lacks_shadows;
            match (self.directional.binary_search(&(lacks_shadows, slot)), light.is_some_and(is_such)) {
                (Ok(place), false) => _ = self.directional.remove(place),
                (Err(place), true) => self.directional.insert(place, (lacks_shadows, slot)),
                _ => {}
            }
        }
    }

    /// Lists the lights that may reach what a view sees, in order, apart from the sun.
    pub(super) fn find(&self, volume: &impl ViewVolume, mask: u32, found: &mut Vec<LightKey>) {
        found.clear();
        let sun = self.directional.first().map(|&(_, slot)| slot);
        for (first, four) in (0..).step_by(4).zip(&self.reaches) {
            let mut rest = !volume.misses_spheres(four) & 0xF;
            while rest != 0 {
                let slot = first + rest.trailing_zeros() as usize;
                rest &= rest - 1;
                if Some(slot) != sun && self.reaches(slot, volume) && self.is_seen_by(slot, mask) {
                    found.push(self.rows[slot].key);
                }
            }
        }
        found.sort_unstable();
    }

    /// Whether the light in a slot may reach what a view sees.
    #[inline]
    pub fn reaches(&self, slot: usize, volume: &impl ViewVolume) -> bool {
        let reach = self.reach(slot);
        reach == Reach::EVERYWHERE || reach != Reach::NOWHERE && volume.sees(reach)
    }

    pub(super) fn key(&self, slot: usize) -> LightKey {
        self.rows[slot].key
    }

    pub(super) fn get(&self, key: LightKey) -> (GpuLight, Reach) {
        (self.rows[key.slot()].packed, self.reach(key.slot()))
    }

    #[inline]
    pub fn reach(&self, slot: usize) -> Reach {
        let [x, y, z, radius] = self.reaches[slot / 4].map(|four| four[slot % 4]);
        Reach { center: Vec3::new(x, y, z), radius }
    }
}

/// What a view sees.
pub(crate) trait ViewVolume {
    /// A quick test of four spheres, given as their X, Y, Z and radius. It sets a bit for each that is out of sight for sure.
    fn misses_spheres(&self, spheres: &[Vec4; 4]) -> u32;
    /// An exact test of a sphere that has passed the quick one.
    fn sees(&self, reach: Reach) -> bool;
}

/// Whether an atmosphere takes it for a sun or a moon. One that leaves the default layer out is a stage light.
fn is_star(light: &Light) -> bool {
    light.kind == LightKind::Directional
        && [light.mask, light.receivers].iter().all(|it| it.intersects(LayerMask::DEFAULT))
}

fn range(light: &Light) -> Option<f32> {
    light.range.filter(|_| light.kind != LightKind::Directional)
}

fn pack(light: &Light) -> GpuLight {
    let to_light = -light.direction.normalize();
    let (kind, place, cone) = match light.kind {
        LightKind::Directional => (GpuLight::DIRECTIONAL, to_light, Vec4::ZERO),
        LightKind::Spot { inner_angle, outer_angle } => {
            let fade = (inner_angle.cos() - outer_angle.cos()).max(MIN_CONE_FADE);
            (GpuLight::SPOT, light.position, to_light.extend(-outer_angle.cos()) / fade)
        }
        _ => (GpuLight::POINT, light.position, Vec4::W),
    };
    GpuLight {
        place: place.extend(range(light).map_or(0.0, |range| range.powi(-2).min(f32::MAX))),
        color: (light.color.rgb() * light.intensity).extend(kind),
        cone,
    }
}
