//! The new copper of one net, and where it conflicts with other copper.

use std::rc::Rc;

use super::map::Map;
use super::sizes::Sizes;
use super::stencil::Stencil;
use crate::geometry::{Capsule, Point};
use crate::pcb::board::Track;
use crate::pcb::obstacles::Obstacle;

#[derive(Clone, Default)]
pub(super) struct Wire {
    pub tracks: Vec<Track>,
    pub vias: Vec<Point>,
    /// The nodes that it passes.
    pub nodes: Vec<usize>,
    /// Its marks on the grid, each with the node that it is placed at.
    pub stencils: Vec<(usize, Rc<Stencil>)>,
    /// How much it wants the space beside it, as a multiple of the crowding that it causes.
    pub demand: f64,
    /// Whether its tracks run from the net's second piece to its first.
    pub is_backwards: bool,
}

impl Wire {
    pub fn length(&self) -> f64 {
        self.tracks.iter().map(|track| track.segment.length()).sum()
    }

    /// The nodes at which it is too close to one of `others`, each with whether it is a via.
    ///
    /// The counts on the grid include the wire itself, so this compares the copper directly.
    pub fn conflicts<'w>(&self, map: &Map, others: impl Iterator<Item = &'w Wire>) -> Vec<(usize, bool)> {
        /// Nanometres by which the grid lets a clearance fall short, and a little more.
        const ROUNDING: f64 = 4.0;
        let (grid, from_copper) = (&map.grid, map.sizes.via_to_track());
        let mut conflicts = Vec::new();
        let mut note_track = |track: &Track, zone: Capsule| {
            let copper = track.segment.chord();
            if copper.bounds().meets(&zone.bounds()) && copper.gap(&zone) < -ROUNDING {
                let (first, steps) = (
                    map.grid_layer(track.layer).unwrap_or(0) * grid.area(),
                    (track.segment.length() / grid.step).ceil(),
                );
                let points =
                    (0..=steps as usize).map(|step| copper.a + (copper.b - copper.a) * (step as f64 / steps));
                let close =
                    points.filter(|&point| zone.gap(&Capsule::disc(point, copper.radius)) < grid.step / 2.0);
                conflicts.extend(close.map(|point| (first + grid.nearest_site(point), false)));
            }
        };
        let is_near = |one: Point, other: Point| one.distance(other) < map.sizes.via_to_via() - ROUNDING;
        let mut vias: Vec<_> = self
            .vias
            .iter()
            .filter(|&&via| self.vias.iter().filter(|&&own| is_near(via, own)).count() > 1)
            .collect();
        for other in others {
            for track in &self.tracks {
                let beside = other.tracks.iter().filter(|theirs| theirs.layer == track.layer);
                beside
                    .for_each(|theirs| note_track(track, theirs.segment.chord().grown(map.sizes.clearance)));
                other.vias.iter().for_each(|&via| note_track(track, Capsule::disc(via, from_copper)));
            }
            vias.extend(self.vias.iter().filter(|&&via| {
                other.vias.iter().any(|&theirs| is_near(via, theirs))
                    || other
                        .tracks
                        .iter()
                        .any(|track| track.segment.chord().gap(&Capsule::disc(via, from_copper)) < -ROUNDING)
            }));
        }
        conflicts.extend(vias.into_iter().map(|&via| (grid.nearest_site(via), true)));
        conflicts
    }

    /// Whether it is too close to an obstacle.
    pub fn violates(&self, obstacle: &Obstacle, sizes: &Sizes) -> bool {
        let spacing = obstacle.spacing(sizes.clearance);
        let mut tracks = self.tracks.iter().filter(|track| obstacle.bars_tracks_on(track.layer));
        tracks.any(|track| track.segment.chord().gap(&obstacle.capsule) < spacing)
            || self
                .vias
                .iter()
                .any(|&via| obstacle.capsule.gap(&Capsule::disc(via, 0.0)) < sizes.via_reach(spacing, false))
    }
}
