//! Estimates the lengths that the nets will have once they are tuned. The estimates weight each net's search, choose
//! the unit to improve next, and compare one routing with another.

use super::Router;
use super::wire::Wire;
use crate::geometry::MM;
use crate::pcb::Metric;
use crate::pcb::task::MatchTo;

/// The weight of length for the longest net of a group; a much shorter one has 1.
const CRITICAL_WEIGHT: f64 = 2.0;
/// The power of a net's share of its group's reference length by which that weight sets in: half of it at 92 %.
const CRITICAL_POWER: i32 = 8;
/// The most that a net is taken to have to grow, as a share of its length, before and after its `room_weight`. More
/// would send short nets on detours to find room.
const MAX_GROWTH: [f64; 2] = [1.5, 8.0];
/// The growth that is assumed for each unit of extra `room_weight`, so that even the longest net can ask for room.
const MIN_GROWTH: f64 = 0.03;
/// What a via counts for in the cost of a routing, in track pitches of length.
pub(super) const VIA_COST: f64 = 12.0;

impl Router<'_, '_> {
    /// Each signal's length, and the length that its rules will bring it to.
    fn lengths(&self) -> (Vec<f64>, Vec<f64>) {
        let mut lengths = self.given_lengths.clone();
        for (open, wire) in self.nets.iter().zip(&self.wires) {
            lengths[open.signal] += wire.as_ref().map_or(0.0, Wire::length);
        }
        let mut references = lengths.clone();
        for rule in &self.task.constraints {
            let per_unit = if rule.metric == Metric::Length { 1.0 } else { 1.0 / self.board.via_slowness(0) };
            let longest = rule.signals.iter().map(|&signal| lengths[signal]).fold(0.0, f64::max);
            let reference =
                if let MatchTo::Target(target) = rule.reference { target * per_unit } else { longest };
            rule.signals.iter().for_each(|&signal| {
                references[signal] = references[signal].max(reference - rule.tolerance * per_unit)
            });
        }
        (lengths, references)
    }

    /// The weight of a net's length, and the share by which it will have to grow.
    pub(super) fn weights(&self, index: usize) -> (f64, f64) {
        let ((lengths, references), signal) = (self.lengths(), self.nets[index].signal);
        if self.wires[index].is_none() {
            return (1.0, 0.0);
        }
        let share = lengths[signal] / references[signal].max(1.0);
        let need = (1.0 / share - 1.0).min(MAX_GROWTH[0]).max(MIN_GROWTH * (self.room_weight[index] - 1.0));
        (
            1.0 + (CRITICAL_WEIGHT - 1.0) * share.powi(CRITICAL_POWER),
            (need * self.room_weight[index]).min(MAX_GROWTH[1]),
        )
    }

    /// The copper that the board will have once it is tuned, in nanometres, with vias, open nets and pairs that
    /// are apart counted as length.
    pub(super) fn cost(&self) -> f64 {
        /// Outweighs any detour.
        const OPEN_NET: f64 = 1e4 * MM;
        /// A short net is better than a long one even below its group's reference length, since it leaves room.
        const OWN_LENGTH: f64 = 0.1;
        let of_wire = |wire: &Wire| {
            OWN_LENGTH * wire.length() + wire.vias.len() as f64 * VIA_COST * self.map.sizes.pitch()
        };
        let wires = self.wires.iter().map(|wire| wire.as_ref().map_or(OPEN_NET, of_wire));
        wires.chain(self.lengths().1).chain((0..self.units.len()).map(|unit| self.uncoupled_cost(unit))).sum()
    }

    /// Whether every pair runs side by side for most of its way.
    pub(super) fn are_pairs_coupled(&self) -> bool {
        /// Escapes from the pads account for less than this.
        const MAX_UNCOUPLED_SHARE: f64 = 0.4;
        let length = |unit: usize| self.wires[self.units[unit][0]].as_ref().map_or(0.0, Wire::length);
        (0..self.units.len()).all(|unit| self.uncoupled_length(unit) <= MAX_UNCOUPLED_SHARE * length(unit))
    }

    fn uncoupled_cost(&self, unit: usize) -> f64 {
        /// A unit of length that a pair runs apart counts as this much.
        const WEIGHT: f64 = 6.0;
        WEIGHT * self.uncoupled_length(unit)
    }

    /// How far a pair's two wires run apart, as the mean of the two. It is 0 for a single net.
    fn uncoupled_length(&self, unit: usize) -> f64 {
        let &[one, other] = &self.units[unit][..] else { return 0.0 };
        let (Some(own), Some(theirs)) = (&self.wires[one], &self.wires[other]) else { return 0.0 };
        let (grid, reach) = (&self.map.grid, self.pair_pitch(one) + self.map.grid.step);
        let apart = |wire: &Wire, from: &Wire| {
            let is_apart = |node: usize| {
                let mut beside =
                    from.tracks.iter().filter(|track| track.layer == self.map.layers[node / grid.area()]);
                !beside.any(|track| {
                    grid.point(node).squared_distance_to(track.segment.a, track.segment.b) < reach * reach
                })
            };
            wire.nodes.iter().filter(|&&node| is_apart(node)).count() as f64 * grid.step
        };
        (apart(own, theirs) + apart(theirs, own)) / 2.0
    }

    /// A unit drawn from those that add most to the cost: the longest, those with many vias, and loose pairs.
    pub(super) fn most_costly_unit(&mut self) -> usize {
        /// A group's longest net weighs 1, and by this power one that is 1 % shorter weighs about half.
        const LENGTH_POWER: i32 = 60;
        /// The weight of each via past a net's second, and of a track pitch that a pair runs apart.
        const VIA_WEIGHT: f64 = 0.3;
        const UNCOUPLED_WEIGHT: f64 = 0.06;
        let (lengths, references) = self.lengths();
        let weight = |unit: usize| {
            let of_net = |&index: &usize| {
                let (signal, Some(wire)) = (self.nets[index].signal, &self.wires[index]) else { return 1.0 };
                (lengths[signal] / references[signal].max(1.0)).powi(LENGTH_POWER)
                    + VIA_WEIGHT * wire.vias.len().saturating_sub(2) as f64
            };
            self.units[unit].iter().map(of_net).sum::<f64>()
                + UNCOUPLED_WEIGHT * self.uncoupled_length(unit) / self.map.sizes.pitch()
        };
        let weights: Vec<_> = (0..self.units.len()).map(weight).collect();
        let mut draw = self.random.f64() * weights.iter().sum::<f64>();
        let reached = |weight: &f64| {
            draw -= weight;
            draw <= 0.0
        };
        weights.iter().position(reached).unwrap_or(0)
    }
}
