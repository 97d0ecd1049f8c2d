//! Some rows and columns of a window, with the cost of each step between their crossings.

use wide::i16x8;

use super::LinkCosts;
use super::lines::Lines;
use super::sweep::{self, Block, LANES, UNREACHED};
use crate::error::Result;
use crate::global::plane::{AccessPoint, Run, Tile};
use crate::grid::Axis;
use crate::grid::tile_box::TileBox;

/// Nothing is quite free, so that values fall strictly along a traced path.
const MIN_COST: i16x8 = i16x8::new([1; LANES]);

/// A crossing of the lattice in one plane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Vertex {
    pub vertical: bool,
    /// Which of the plane's lines it is on.
    pub line: usize,
    /// How far along that line.
    pub step: usize,
}

impl Vertex {
    #[inline]
    pub fn across_via(self) -> Self {
        Self { vertical: !self.vertical, line: self.step, step: self.line }
    }
}

/// A field is a value for each vertex, laid out as `sweep::relax` wants it.
#[derive(Default)]
pub(super) struct Lattice {
    /// The columns and the rows.
    lines: [Lines; 2],
    /// How many blocks they fill.
    blocks: [usize; 2],
    /// A field: the cost from each vertex to the next on its line. Nothing leads to the spare lanes.
    steps: Vec<Block>,
    vias: Vec<Block>,
}

impl Lattice {
    /// Chooses the columns and the rows of a window, within some bounds, as `Lines::choose` does.
    #[inline]
    pub fn choose_lines(
        &mut self,
        (window, bounds): (TileBox, TileBox),
        budget: usize,
        required: &[AccessPoint],
        preferred: &[Tile],
        jitter: [u8; 2],
    ) -> Result<()> {
        let [columns, rows] = &mut self.lines;
        let (required, preferred) = (required.iter().map(|point| point.tile), preferred.iter());
        let [xs, ys] =
            [0, 1].map(|way| (window.low[way]..=window.high[way], bounds.low[way]..=bounds.high[way]));
        columns.choose(
            xs,
            budget,
            required.clone().map(|tile| tile.x),
            preferred.clone().map(|tile| tile.x),
            jitter[0],
        )?;
        rows.choose(ys, budget, required.map(|tile| tile.y), preferred.map(|tile| tile.y), jitter[1])?;
        self.blocks = [columns.blocks(), rows.blocks()];
        let field = self.field_size();
        sweep::grow(&mut self.steps, field)?;
        sweep::grow(&mut self.vias, field / 2)
    }

    /// Sums the costs of the links into those of the steps.
    #[inline]
    pub fn load(&mut self, costs: &impl LinkCosts) {
        // Each line lies elsewhere in memory, so asking for all of them first overlaps the waits.
        for axis in Axis::PLANAR {
            let (along, across) = (&self.lines[axis as usize], &self.lines[1 - axis as usize]);
            let (start, end) = (along.positions[0], along.positions[along.positions.len() - 1]);
            across
                .positions
                .iter()
                .for_each(|&line| costs.prefetch(Run { axis, line, start, length: end - start }));
        }
        self.load_plane(Axis::X, costs);
        self.load_plane(Axis::Y, costs);
        let (half, [columns, rows]) = (self.field_size() / 2, &self.lines);
        if let Some(cost) = costs.uniform_via() {
            return self.vias[..half].fill([i16x8::splat(cost).max(MIN_COST); LANES]);
        }
        for (strip, xs) in self.vias[..half].chunks_exact_mut(self.blocks[1]).zip(columns.strips()) {
            for (vias, &y) in strip.as_flattened_mut().iter_mut().zip(&rows.positions) {
                if columns.gaps.is_empty() {
                    *vias = costs.eight_from(Axis::Via, y, xs[0]).max(MIN_COST);
                } else {
                    vias.as_mut_array()
                        .iter_mut()
                        .zip(xs)
                        .for_each(|(via, x)| *via = costs.via_at(x, y).max(1));
                }
            }
        }
    }

    #[inline(always)]
    fn load_plane(&mut self, axis: Axis, costs: &impl LinkCosts) {
        let (plane, half) = (axis as usize, self.field_size() / 2);
        let (along, across) = (&self.lines[plane], &self.lines[1 - plane]);
        let strips = self.steps[plane * half..][..half].chunks_exact_mut(self.blocks[plane]);
        for (strip, lines) in strips.zip(across.strips()) {
            load_strip(
                strip,
                along,
                #[inline(always)]
                |block| {
                    let (position, mut edges) = (along.positions[0] + (block * LANES) as u16, UNREACHED);
                    for (edges, &line) in edges.iter_mut().zip(&lines) {
                        *edges = costs.eight_from(axis, line, position);
                    }
                    i16x8::transpose(edges)
                },
            );
        }
    }

    /// The blocks in a field.
    #[inline]
    pub fn field_size(&self) -> usize {
        2 * self.blocks[0] * self.blocks[1]
    }

    /// The vertex in the horizontal plane of a tile that is on the lattice.
    #[inline]
    pub fn vertex(&self, tile: Tile) -> Vertex {
        Vertex { vertical: false, line: self.lines[1].index_of(tile.y), step: self.lines[0].index_of(tile.x) }
    }

    #[inline]
    pub fn tile(&self, vertex: Vertex) -> Tile {
        let (column, row) =
            if vertex.vertical { (vertex.line, vertex.step) } else { (vertex.step, vertex.line) };
        Tile { x: self.lines[0].positions[column], y: self.lines[1].positions[row] }
    }

    /// Which vector of a field holds a vertex.
    #[inline]
    fn row_of(&self, Vertex { vertical, line, step }: Vertex) -> usize {
        let plane = usize::from(vertical);
        (plane * self.blocks[0] * self.blocks[1] + line / LANES * self.blocks[plane]) * LANES + step
    }

    #[inline]
    pub fn value(&self, field: &[Block], vertex: Vertex) -> i32 {
        field.as_flattened()[self.row_of(vertex)].as_array()[vertex.line % LANES].into()
    }

    #[inline]
    pub fn make_source(&self, field: &mut [Block], vertex: Vertex) {
        field.as_flattened_mut()[self.row_of(vertex)].as_mut_array()[vertex.line % LANES] = 0;
    }

    /// Follows a field downhill along one line, as far as that goes.
    #[inline]
    pub fn descend(&self, field: &[Block], from: Vertex) -> Vertex {
        let first = self.row_of(Vertex { step: 0, ..from });
        let rows = first..first + self.lines[usize::from(from.vertical)].positions.len();
        let (values, costs) = (&field.as_flattened()[rows.clone()], &self.steps.as_flattened()[rows]);
        let lane = |vector: i16x8| i32::from(vector.as_array()[from.line % LANES]);
        let mut step = from.step;
        while step > 0 && lane(values[step - 1]) + lane(costs[step - 1]) <= lane(values[step]) {
            step -= 1;
        }
        while step + 1 < values.len() && lane(values[step + 1]) + lane(costs[step]) <= lane(values[step]) {
            step += 1;
        }
        Vertex { step, ..from }
    }

    #[inline]
    pub fn via_cost(&self, vertex: Vertex) -> i32 {
        let vertex = if vertex.vertical { vertex } else { vertex.across_via() };
        let row = vertex.line / LANES * self.blocks[1] * LANES + vertex.step;
        self.vias.as_flattened()[row].as_array()[vertex.line % LANES].into()
    }

    /// See `sweep::relax`.
    pub fn relax(&self, field: &mut [Block], runs: u32) {
        let (steps, vias) = (&self.steps, &self.vias);
        // The sizes that are spelt out get code of their own, with the loops unrolled.
        match self.blocks {
            [1, 1] => sweep::relax(field, steps, vias, [1, 1], runs),
            [2, 1] => sweep::relax(field, steps, vias, [2, 1], runs),
            [1, 2] => sweep::relax(field, steps, vias, [1, 2], runs),
            [2, 2] => sweep::relax(field, steps, vias, [2, 2], runs),
            blocks => sweep::relax_changed(field, steps, vias, blocks, runs),
        }
    }
}

/// Sums the edges of a strip, which `edges` gives a block at a time, into its steps.
#[inline(always)]
fn load_strip(strip: &mut [Block], along: &Lines, edges: impl Fn(usize) -> Block) {
    if along.gaps.is_empty() {
        for (block, steps) in strip.iter_mut().enumerate() {
            let costs = edges(block);
            *steps = std::array::from_fn(|row| costs[row].max(MIN_COST));
        }
    } else {
        let (steps, mut step, mut sum) = (strip.as_flattened_mut(), 0, i16x8::splat(0));
        for (block, gaps) in along.gaps[1..].chunks_exact(LANES).enumerate() {
            for (cost, &goes_on) in edges(block).into_iter().zip(gaps) {
                sum = sum.saturating_add(cost);
                steps[step] = sum.max(MIN_COST);
                sum &= i16x8::splat(goes_on);
                step += (1 + goes_on) as usize;
            }
        }
    }
    strip.as_flattened_mut()[along.positions.len() - 1..].fill(UNREACHED[0]);
}
