//! One net's wires drawn tile by tile, where they can be followed, changed, and read back as a tree.

use super::subgrid::Subgrid;
use crate::error::Result;
use crate::global::plane::{AccessPoint, Edge, Run, Tile};
use crate::global::tree::Node;
use crate::memory::{self, TryPush};

/// What a tile holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Cell(u32);

const EAST: u32 = 1;
const WEST: u32 = 2;
const NORTH: u32 = 4;
const SOUTH: u32 = 8;
const WIRES: u32 = EAST | WEST | NORTH | SOUTH;
/// A wire's mark, which says that it has been searched again, lies this far above its bit.
const MARK_SHIFT: u32 = 4;
/// A wire's bit times this is its bit and its mark.
const WITH_MARK: u32 = 1 + (1 << MARK_SHIFT);
const PIN_SIDES_SHIFT: u32 = 8;
const PIN: u32 = 1 << 10;
/// Several terminals are reached in the tile, so none of them may move to another access point.
const SHARED: u32 = 1 << 11;
/// The two bytes from here up hold the lowest and the highest layer of the pins.
const PIN_LAYERS_SHIFT: u32 = 16;

impl Cell {
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub fn is_pin(self) -> bool {
        self.0 & PIN != 0
    }

    /// Whether it holds one terminal and no wire.
    #[inline]
    pub fn is_lone_pin(self) -> bool {
        self.0 & (WIRES | PIN | SHARED) == PIN
    }

    #[inline]
    pub fn has_wires(self) -> bool {
        self.0 & WIRES != 0
    }

    /// Whether a wire ends here for no reason.
    #[inline]
    pub fn is_dead_end(self) -> bool {
        matches!(self.0 & (WIRES | PIN), EAST | WEST | NORTH | SOUTH)
    }

    /// As `Pin::sides`, for the pins and the wires together.
    #[inline]
    pub fn sides(self) -> u8 {
        let wires = u8::from(self.0 & (EAST | WEST) != 0) | u8::from(self.0 & (NORTH | SOUTH) != 0) << 1;
        wires | (self.0 >> PIN_SIDES_SHIFT) as u8 & 3
    }

    #[inline]
    pub fn is_turn(self) -> bool {
        self.sides() == 3
    }

    #[inline]
    fn unmarked_wires(self) -> u32 {
        self.0 & !(self.0 >> MARK_SHIFT) & WIRES
    }

    #[inline]
    fn pin_layers(self) -> [u8; 2] {
        if self.is_pin() { ((self.0 >> PIN_LAYERS_SHIFT) as u16).to_le_bytes() } else { Node::NO_PINS }
    }
}

/// A wire that leaves a tile.
#[derive(Clone, Copy)]
struct Heading(u32);

impl Heading {
    #[inline]
    fn first_of(wires: u32) -> Self {
        Self(wires & wires.wrapping_neg())
    }

    #[inline]
    fn back(self) -> u32 {
        (self.0 & (EAST | NORTH)) << 1 | (self.0 & (WEST | SOUTH)) >> 1
    }

    #[inline]
    fn step(self, Tile { x, y }: Tile) -> Tile {
        let bit = |heading| u16::from(self.0 == heading);
        Tile { x: x + bit(EAST) - bit(WEST), y: y + bit(NORTH) - bit(SOUTH) }
    }
}

/// It is blank between nets, so it can move to the next net's subgrid at no cost.
#[derive(Default)]
pub(super) struct WireBitmap {
    subgrid: Subgrid,
    cells: Vec<u32>,
    /// The tree that `take_tree` has read last.
    pub nodes: Vec<Node>,
    /// Nodes with the wires that are still to be followed from them.
    pending: Vec<(u32, Heading)>,
    /// Whether each node leads to a pin.
    leads_to_pin: Vec<bool>,
}

impl WireBitmap {
    #[inline]
    pub fn move_to(&mut self, subgrid: Subgrid) -> Result<()> {
        self.subgrid = subgrid;
        if self.cells.len() < subgrid.extent.tiles() {
            self.cells = memory::zeroed(subgrid.extent.tiles() * 3 / 2)?;
        }
        Ok(())
    }

    #[inline]
    pub fn cell(&self, tile: Tile) -> Cell {
        Cell(self.cells[self.subgrid.tile_index(tile)])
    }

    #[inline]
    fn bits(&mut self, tile: Tile) -> &mut u32 {
        &mut self.cells[self.subgrid.tile_index(tile)]
    }

    #[inline]
    pub fn put_pin(&mut self, pin: AccessPoint) {
        let bits = self.bits(pin.tile);
        let [lowest, highest] = Cell(*bits).pin_layers();
        let layers = u16::from_le_bytes([lowest.min(pin.layers[0]), highest.max(pin.layers[1])]);
        let flags =
            PIN | if Cell(*bits).is_pin() { SHARED } else { 0 } | u32::from(pin.sides) << PIN_SIDES_SHIFT;
        *bits = u32::from(*bits as u16) | flags | u32::from(layers) << PIN_LAYERS_SHIFT;
    }

    #[inline]
    pub fn put_pins(&mut self, pins: &[AccessPoint]) {
        pins.iter().for_each(|&pin| self.put_pin(pin));
    }

    #[inline]
    pub fn has_unmarked(&self, edge: Edge) -> bool {
        let wire = forward(edge.is_vertical());
        self.cell(edge.from()).0 & (wire | wire << MARK_SHIFT) == wire
    }

    /// An unmarked wire that leaves a tile.
    #[inline]
    pub fn unmarked_edge_at(&self, tile: Tile) -> Option<Edge> {
        let unmarked = self.cell(tile).unmarked_wires();
        (unmarked != 0).then(|| Run::between(tile, Heading::first_of(unmarked).step(tile)).first())
    }

    /// The index of a run's first tile, and the distance to the next.
    #[inline]
    fn tiles_of(&self, run: Run) -> (usize, usize) {
        let stride = if run.is_vertical() { usize::from(self.subgrid.extent.width) } else { 1 };
        (self.subgrid.tile_index(run.first().from()), stride)
    }

    /// Draws a run, over any of its wires that are there already.
    #[inline]
    pub fn draw(&mut self, run: Run, is_marked: bool) {
        let wire = forward(run.is_vertical()) * if is_marked { WITH_MARK } else { 1 };
        let ((mut at, stride), mut arriving) = (self.tiles_of(run), 0);
        for _ in 0..run.length {
            self.cells[at] |= wire | arriving;
            (at, arriving) = (at + stride, wire << 1);
        }
        self.cells[at] |= arriving;
    }

    #[inline]
    pub fn erase(&mut self, edge: Edge) {
        let wire = forward(edge.is_vertical()) * WITH_MARK;
        *self.bits(edge.from()) &= !wire;
        *self.bits(edge.to()) &= !(wire << 1);
    }

    /// Erases straight on from `tile` to the next pin, bend or branch, which it returns as it was. Of several wires
    /// it takes an unmarked one if it can; `choice` picks among equals.
    #[inline]
    pub fn erase_run(&mut self, mut tile: Tile, choice: u32) -> (Tile, Cell) {
        let cell = self.cell(tile);
        let wires = if cell.unmarked_wires() == 0 { cell.0 & WIRES } else { cell.unmarked_wires() };
        let later = wires & WIRES << (choice % 4);
        let heading = Heading::first_of(if later == 0 { wires } else { later });
        *self.bits(tile) &= !(heading.0 * WITH_MARK);
        loop {
            tile = heading.step(tile);
            let bits = self.bits(tile);
            if *bits & (WIRES | PIN) != heading.0 | heading.back() {
                return (tile, Cell(std::mem::replace(bits, *bits & !(heading.back() * WITH_MARK))));
            }
            *bits = 0;
        }
    }

    /// Blanks a tile, whatever it holds.
    #[inline]
    pub fn wipe(&mut self, tile: Tile) {
        *self.bits(tile) = 0;
    }

    /// Blanks the tiles of a run.
    #[inline]
    pub fn wipe_run(&mut self, run: Run) {
        let (first, stride) = self.tiles_of(run);
        (0..=usize::from(run.length)).for_each(|step| self.cells[first + step * stride] = 0);
    }

    /// Takes the pins, and the wires that hang together with the first of them, off the bitmap. If those wires reach
    /// every pin, it leaves them in `nodes` as a tree with no loop and no dead end, and returns true.
    pub fn take_tree(&mut self, pins: &[AccessPoint]) -> Result<bool> {
        let is_tidy = self.follow_wires(pins[0].tile)?;
        if pins.iter().any(|pin| self.cell(pin.tile).is_pin()) {
            pins.iter().for_each(|pin| self.wipe(pin.tile));
            return Ok(false);
        }
        if !is_tidy {
            self.put_pins(pins);
            for index in (1..self.nodes.len()).rev() {
                let node = self.nodes[index];
                if self.leads_to_pin[index] {
                    self.leads_to_pin[node.parent()] = true;
                    self.draw(Run::between(node.tile, self.nodes[node.parent()].tile), false);
                }
            }
            self.follow_wires(pins[0].tile)?;
        }
        Ok(true)
    }

    /// Moves a spanning tree of the wires from the bitmap into `nodes`, depth first. Returns whether there was
    /// neither a loop nor a dead end.
    fn follow_wires(&mut self, root: Tile) -> Result<bool> {
        self.nodes.clear();
        self.leads_to_pin.clear();
        let (mut tile, mut parent, mut arrived_by, mut is_tidy) = (root, 0, 0, true);
        let mut cell = Cell(std::mem::take(self.bits(tile)));
        'nodes: loop {
            let mut onward = cell.0 & WIRES & !arrived_by;
            self.pending.try_reserve(4)?;
            is_tidy &= cell.is_pin() || onward != 0;
            while onward != 0 {
                self.pending.push((self.nodes.len() as u32, Heading::first_of(onward)));
                onward &= onward - 1;
            }
            self.nodes.try_push(Node {
                tile,
                parent,
                layer: 0,
                pins: cell.pin_layers(),
                is_turn: cell.is_turn(),
            })?;
            self.leads_to_pin.try_push(cell.is_pin())?;
            while let Some((from, heading)) = self.pending.pop() {
                (tile, parent, arrived_by) = (self.nodes[from as usize].tile, from, heading.back());
                loop {
                    tile = heading.step(tile);
                    cell = Cell(std::mem::take(self.bits(tile)));
                    if cell.0 & (WIRES | PIN) != heading.0 | arrived_by {
                        break;
                    }
                }
                // A tile that has been taken already closes a loop.
                if cell.0 & arrived_by != 0 {
                    continue 'nodes;
                }
                is_tidy = false;
            }
            return Ok(is_tidy);
        }
    }
}

#[inline]
fn forward(vertical: bool) -> u32 {
    if vertical { NORTH } else { EAST }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::global::tree::Tree;
    use crate::grid::tile_box::TileBox;

    fn edges_of(run: Run) -> impl Iterator<Item = Edge> {
        run.positions().map(move |position| Edge::on_line(run.is_vertical(), run.line, position))
    }

    #[test]
    fn any_tangle_of_wires_gives_a_tree_of_those_wires_or_nothing() {
        let (mut random, mut trees) = (fastrand::Rng::with_seed(5), 0);
        for _ in 0..2000 {
            let mut tile = || Tile { x: random.u16(3..9), y: random.u16(7..12) };
            let mut pins =
                [(); 4].map(|()| AccessPoint { tile: tile(), sides: 1, ..AccessPoint::default() }).to_vec();
            pins.sort();
            pins.dedup();
            let corners: Vec<Tile> =
                (0..12).map(|_| tile()).chain(pins.iter().skip(2).map(|pin| pin.tile)).collect();
            let bent = |ends: &[Tile]| {
                [0, 1].map(|end| Run::between(ends[end], Tile { x: ends[0].x, y: ends[1].y }))
            };
            let runs: Vec<Run> = corners.windows(2).flat_map(bent).collect();
            let mut bitmap = WireBitmap::default();
            bitmap.move_to(Subgrid::new(TileBox { low: [3, 7], high: [8, 11] })).unwrap();
            bitmap.put_pins(&pins);
            runs.iter().for_each(|&run| bitmap.draw(run, false));
            let can_be_joined = pins.len() == 1 || pins.iter().all(|pin| bitmap.cell(pin.tile).has_wires());
            assert_eq!(bitmap.take_tree(&pins).unwrap(), can_be_joined);
            if !can_be_joined || pins.len() == 1 {
                continue;
            }
            assert!(bitmap.cells.iter().all(|&cell| cell == 0));
            let edges: Vec<Edge> = Tree(&bitmap.nodes).wires().flat_map(|(run, _)| edges_of(run)).collect();
            assert!(
                edges.iter().all(|edge| runs.iter().copied().flat_map(edges_of).any(|drawn| drawn == *edge))
            );
            let mut degrees = BTreeMap::<Tile, u32>::new();
            edges
                .iter()
                .flat_map(|edge| [edge.from(), edge.to()])
                .for_each(|end| *degrees.entry(end).or_default() += 1);
            assert_eq!(degrees.len(), edges.len() + 1);
            assert!(pins.iter().all(|pin| degrees.contains_key(&pin.tile)));
            assert!(
                degrees.iter().all(|(tile, &degree)| degree > 1 || pins.iter().any(|pin| pin.tile == *tile))
            );
            trees += 1;
        }
        assert!(trees > 1000);
    }
}
