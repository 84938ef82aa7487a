//! Culling and ordering against a plain model, and what they cost. No device is needed.

use std::{collections::BTreeMap, num::NonZeroU32};

use fastrand::Rng;
use framewright_protocol::{Color, Entry, LayerMask, SceneChanges, Sprite, slot_of};
use glam::{UVec2, Vec2};

use super::{
    catalog::Catalog,
    order::is_gap,
    page::{PageSource, SpritePage},
    rect::PlaneRect,
    visible::{SpriteFilter, VisibleSprites},
    work,
};
use crate::{
    phase::{SortKey, Workers},
    scene::SceneMirror,
};

const TEXTURES: usize = 6;
/// The one texture that random sprites do not show.
const RARE: usize = TEXTURES - 1;

#[derive(Clone, Copy, Debug)]
enum Edit {
    Nothing,
    Add,
    Remove,
    Respawn,
    Nudge,
    Teleport,
    Layer,
    /// To one layer, so that all of them land in one part of the list.
    Raise,
    Texture,
    Mask,
    Resize,
    Tint,
    /// The rare texture gets another size or page, or goes missing.
    Replace,
}

const EDITS: [Edit; 13] = {
    use Edit::*;
    [Nothing, Add, Remove, Respawn, Nudge, Teleport, Layer, Raise, Texture, Mask, Resize, Tint, Replace]
};

struct World {
    random: Rng,
    side: f32,
    scene: SceneMirror,
    catalog: Catalog,
    per_view: Vec<VisibleSprites>,
    seen: [PlaneRect; 2],
    textures: [Option<(SpritePage, UVec2)>; TEXTURES],
    rows: BTreeMap<u32, Option<Sprite>>,
    moves: BTreeMap<u32, Vec2>,
}

impl World {
    /// Two views of 400 by 400, in a square of this `side`.
    fn new(count: u32, side: f32, pages: usize) -> Self {
        let view = |min: Vec2| PlaneRect { min, max: min + 400.0 };
        let mut world = Self {
            random: Rng::with_seed(count.into()),
            side,
            scene: SceneMirror::default(),
            catalog: Catalog::default(),
            per_view: [1, 3]
                .map(|mask| VisibleSprites::new(SpriteFilter { mask, is_hud: false, target: None }, 0))
                .into(),
            seen: [view(Vec2::splat(-200.0)), view(Vec2::new(-50.0, -300.0))],
            textures: [None; TEXTURES],
            rows: BTreeMap::new(),
            moves: BTreeMap::new(),
        };
        for slot in 0..TEXTURES {
            world.set_texture(slot, Some((SpritePage::of(PageSource::Atlas(slot % pages)), UVec2::new(8 << slot, 16))));
        }
        (0..count).for_each(|slot| world.spawn(slot));
        for slot in 0..3 {
            world.rows.insert(slot, Some(Sprite::new(world.scene.handle(RARE, NonZeroU32::MIN))));
        }
        world.frame();
        world
    }

    fn set_texture(&mut self, slot: usize, resident: Option<(SpritePage, UVec2)>) {
        self.textures[slot] = resident;
        self.catalog.set_texture(slot, resident);
    }

    fn point(&mut self, side: f32) -> Vec2 {
        (Vec2::new(self.random.f32(), self.random.f32()) - 0.5) * side
    }

    fn sprite(&mut self) -> Sprite {
        let mut sprite = Sprite::solid(Color::WHITE, self.point(30.0).abs()).with_layer(self.random.i8(..).into());
        sprite.texture = Some(self.scene.handle(self.random.usize(..RARE), NonZeroU32::MIN));
        match self.random.u32(..8) {
            0 => sprite.texture = None,
            1 => sprite.size = None,
            2 => sprite.rotation = 6.0 * self.random.f32(),
            3 => sprite.anchor = self.point(8.0),
            _ => {}
        }
        sprite
    }

    fn spawn(&mut self, slot: u32) {
        let (sprite, position) = (self.sprite(), self.point(self.side));
        self.rows.insert(slot, Some(sprite));
        self.moves.insert(slot, position);
    }

    fn edit(&mut self, edit: Edit) {
        let slots = self.scene.sprites.len() as u32;
        let (slot, other, step) = (self.random.u32(..slots), self.sprite(), self.point(20.0));
        let mut sprite = self.scene.sprites[slot as usize].as_ref().map_or(other, |entry| entry.value);
        match edit {
            Edit::Nothing => return,
            Edit::Add => return self.spawn(self.moves.keys().last().map_or(0, |last| last + 1).max(slots)),
            Edit::Remove => {
                self.rows.insert(slot, None);
                return;
            }
            Edit::Respawn => return self.spawn(slot),
            Edit::Nudge => {
                self.moves.insert(slot, self.scene.sprite_positions[slot as usize] + step);
                return;
            }
            Edit::Teleport => {
                self.moves.insert(slot, step / 20.0 * self.side);
                return;
            }
            Edit::Layer => sprite.layer = other.layer,
            Edit::Raise => sprite.layer = 0.5,
            Edit::Texture => sprite.texture = other.texture,
            Edit::Mask => sprite.mask = LayerMask(self.random.u32(..4)),
            Edit::Resize => (sprite.size, sprite.anchor, sprite.rotation) = (other.size, other.anchor, other.rotation),
            Edit::Tint => sprite.tint = Color::RED,
            Edit::Replace => {
                let page =
                    SpritePage::of(if self.random.bool() { PageSource::Atlas(0) } else { PageSource::Texture(RARE) });
                let resident = Some((page, UVec2::splat(self.random.u32(1..900)))).filter(|_| slot % 5 > 0);
                return self.set_texture(RARE, resident);
            }
        }
        self.rows.insert(slot, Some(sprite));
    }

    /// Returns the work that it took.
    fn frame(&mut self) -> usize {
        let (mut changes, workers, before) = (SceneChanges::default(), Workers::new(1), work::DONE.get());
        for (slot, sprite) in std::mem::take(&mut self.rows) {
            changes.sprites.push(slot, &[sprite.map(|value| Entry { generation: NonZeroU32::MIN, value })]);
        }
        std::mem::take(&mut self.moves).into_iter().for_each(|(slot, to)| changes.sprite_positions.push(slot, &[to]));
        self.scene.apply(&changes);
        self.catalog.apply(&self.scene, &changes, &mut self.per_view);
        for (visible, seen) in self.per_view.iter_mut().zip(self.seen) {
            visible.settle(&workers);
            visible.look_at(seen, &self.catalog.index, &self.scene.sprite_positions, &workers);
            visible.order.stale.clear();
            visible.order.runs(0..visible.order.places().len() as u32, |_, _| {});
        }
        work::DONE.get() - before
    }

    /// A sprite's page and bounds, if a view with this `mask` could draw it.
    fn drawable(&self, slot: usize, mask: u32) -> Option<(SortKey, SpritePage, PlaneRect)> {
        let sprite = self.scene.sprites[slot].as_ref().map(|entry| entry.value).filter(|it| it.mask.0 & mask != 0)?;
        let (page, texels) =
            sprite.texture.map_or(Some((SpritePage::BLANK, UVec2::ONE)), |it| self.textures[slot_of(it)])?;
        let corners = [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(|corner| {
            let local = (corner - sprite.anchor) * sprite.size.unwrap_or(texels.as_vec2());
            self.scene.sprite_positions[slot] + Vec2::from_angle(sprite.rotation).rotate(local)
        });
        let [min, max] = [Vec2::min, Vec2::max].map(|pick| corners.into_iter().reduce(pick).unwrap());
        Some((SortKey::by_layer(sprite.layer, slot as u32), page, PlaneRect { min, max }))
    }

    fn check(&mut self) {
        let cut = self.random.f32();
        for (visible, seen) in self.per_view.iter().zip(self.seen) {
            let places = visible.order.places();
            assert!(places.is_sorted_by_key(|item| item.sort_key));
            let items: Vec<_> = places.iter().filter(|item| !is_gap(item)).collect();
            assert!(items.is_sorted_by(|a, b| a.sort_key < b.sort_key) && items.len() == visible.order.len());
            let mut is_listed = vec![false; self.scene.sprites.len()];
            for item in items {
                let (key, page, _) = self.drawable(item.sort_key.id() as usize, visible.filter.mask).unwrap();
                assert_eq!((item.sort_key, SpritePage(item.draw_key)), (key, page));
                is_listed[key.id() as usize] = true;
            }
            for slot in (0..is_listed.len()).filter(|&slot| !is_listed[slot]) {
                let Some((.., bounds)) = self.drawable(slot, visible.filter.mask) else { continue };
                assert!(bounds.min.cmpgt(seen.max).any() || bounds.max.cmplt(seen.min).any(), "{slot} is missing");
            }

            // As if another feature's item had landed at the cut.
            let cut = (cut * places.len() as f32) as u32;
            for part in [0..cut, cut..places.len() as u32] {
                let mut next = part.start as usize;
                visible.order.runs(part.clone(), |run, page| {
                    assert!(places[next..run.start as usize].iter().all(is_gap) && run.end <= part.end);
                    next = run.end as usize;
                    assert!(
                        places[run.start as usize..next].iter().all(|it| SpritePage(it.draw_key).and(page) == page)
                    );
                    assert_ne!(page, SpritePage::MIXED);
                });
                assert!(places[next..part.end as usize].iter().all(is_gap));
            }
        }
    }
}

#[test]
fn lists_hold_what_is_seen_in_order_through_any_edits_pans_and_zooms() {
    for (count, side, pages) in [(40, 900.0, 3), (3000, 900.0, 1), (3000, 500.0, 2), (3000, 6000.0, 3)] {
        let mut world = World::new(count, side, pages);
        for frame in 0..400 {
            for _ in 0..[1, 1, 3, 8, 20, 400][world.random.usize(..6)] {
                let edit = EDITS[world.random.usize(..EDITS.len())];
                world.edit(edit);
            }
            let (step, zoom) = (world.point(12.0), 10.0 * 2f32.powf(9.0 * world.random.f32()));
            let PlaneRect { min, max } = world.seen[0];
            world.seen[0] = PlaneRect { min: min + step, max: max + step };
            if frame % 40 == 0 {
                let center = world.point(side);
                world.seen[1] = PlaneRect { min: center - zoom, max: center + zoom };
            }
            world.frame();
            world.check();
        }
    }
}

#[test]
fn no_kind_of_edit_costs_more_in_a_world_ten_times_as_full() {
    // Most of each world is in sight, so the lists grow with it.
    let mut worlds = [5000, 50_000].map(|count| World::new(count, 450.0, 1));
    for edit in EDITS {
        let [small, large] = worlds.each_mut().map(|world| {
            world.set_texture(RARE, Some((SpritePage::of(PageSource::Atlas(0)), UVec2::ONE)));
            world.frame();
            let frame = |_| {
                world.edit(edit);
                world.frame()
            };
            (0..60).map(frame).sum::<usize>() / 60
        });
        assert!(large <= 2 * small && large < 2000, "{edit:?} takes {small} and then {large} steps");
    }
    worlds.iter_mut().for_each(World::check);
}

#[test]
fn a_pan_costs_by_what_is_seen_also_after_everything_has_moved_and_come_to_rest() {
    let [small, large] = [(9000, 3000.0), (100_000, 10_000.0)].map(|(count, side)| {
        let mut world = World::new(count, side, 1);
        world.moves.extend((0..).zip(world.scene.sprite_positions.iter().map(|position| position + 1.0)));
        (0..300).for_each(|_| _ = world.frame());
        let frame = |_| {
            world.seen = world.seen.map(|PlaneRect { min, max }| PlaneRect { min: min + 5.0, max: max + 5.0 });
            world.frame()
        };
        let work: usize = (0..100).map(frame).sum();
        world.check();
        work
    });
    assert!(large < small * 3 / 2, "{small} and then {large} steps");
}

#[test]
fn sprites_and_views_of_extreme_sizes_are_found() {
    let mut world = World::new(10, 100.0, 1);
    let extremes = [(1e-44, 0.0), (1e-20, 7.0), (1e20, -1e19), (f32::MAX, 1e38), (5.0, f32::MAX), (0.0, 1e9)];
    for (slot, (size, at)) in (0..).zip(extremes) {
        world.rows.insert(slot, None);
        world.frame();
        world.rows.insert(slot, Some(Sprite::solid(Color::RED, Vec2::splat(size))));
        world.moves.insert(slot, Vec2::splat(at));
    }
    for (min, max) in [(-1e-30, 1e-30), (6.0, 8.0), (1e38, f32::MAX), (-1e19, -1e18), (2e9, f32::MAX), (f32::MIN, 9.0)]
    {
        world.seen = [PlaneRect { min: Vec2::splat(min), max: Vec2::splat(max) }; 2];
        world.frame();
        world.check();
    }
}
