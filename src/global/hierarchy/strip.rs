//! A 2×N strip: the capacity of its boundaries and cells, and what pieces have taken (§2.5).

use super::capacity::Boundary;
use super::pass::Pass;
use super::piece::{Piece, RUNG};
use super::resources::{Resource, Resources, lanes_of};
use super::usage_map::{BoundaryUsage, UsageMap};
use crate::error::Result;
use crate::global::cost::STEP;
use crate::global::plane::Edge;
use crate::global::projection::Projection;
use crate::memory;

/// The cost of a boundary that is blocked from end to end.
const WALL: i32 = 1 << 26;
/// The penalties, in lengths of the wire that crosses. Between tiles it is that of the least detour; between
/// supercells it is higher, since no later level can undo the overflow.
const TILE_PENALTY: f32 = 2.0;
const SUPERCELL_PENALTY: f32 = 8.0;
const VIA_PENALTY: f32 = 8.0 * STEP as f32;

/// The capacity and the usage of one column of a strip.
#[derive(Clone, Copy, Default)]
pub(super) struct ColumnLoad {
    /// The rails to the next column, and the rung.
    pub wires: Resources,
    /// By side.
    pub vias: Resources,
}

pub(super) struct Strip {
    pub loads: Vec<ColumnLoad>,
    pub limits_vias: bool,
}

impl Strip {
    /// The strip between `lines`: empty if the pass bisects, and otherwise with the wires that it holds.
    pub fn new(usage_map: &UsageMap, pass: &Pass, lines: [u16; 3]) -> Result<Self> {
        let (projection, mut loads) = (usage_map.projection, memory::with_capacity(pass.column_count())?);
        for (column, span) in pass.columns.windows(2).enumerate() {
            let ([mut wires, mut vias], along) = ([[Resource::default(); 4]; 2], [span[0], span[1]]);
            wires[RUNG] = tracks(projection, !pass.vertical, along, lines, true);
            for side in 0..2 {
                let across = [lines[side], lines[side + 1]];
                if let Some(&end) = pass.columns.get(column + 2) {
                    wires[side] = tracks(projection, pass.vertical, across, [span[0], span[1], end], false);
                }
                vias[side] = cell_vias(projection, pass, along, across);
            }
            for (wire, resource) in wires[..=RUNG].iter_mut().enumerate().filter(|_| !pass.bisects) {
                let recorded = usage_map.usage_of(pass.edge(lines, column, wire));
                (resource.usage, resource.crowded_passes) = (recorded.usage, recorded.crowded_passes);
            }
            loads.push(ColumnLoad { wires: Resources::new(wires), vias: Resources::new(vias) });
        }
        Ok(Self { loads, limits_vias: usage_map.limits_vias() })
    }

    /// Commits a piece's wires and vias if `sign` is 1, or rips them up if it is -1.
    #[inline]
    pub fn count(&mut self, piece: &Piece, sign: f32) {
        let demand = piece.header.demand() * sign;
        for (load, column) in self.loads[piece.header.start.into()..].iter_mut().zip(&*piece.columns) {
            load.wires.usage += lanes_of(column.wires) * demand;
        }
        if self.limits_vias {
            self.count_vias(piece, sign);
        }
    }

    pub fn count_vias(&mut self, piece: &Piece, sign: f32) {
        for (load, turns) in self.loads[piece.header.start.into()..].iter_mut().zip(piece.turns()) {
            load.vias.usage += lanes_of(turns) * sign;
        }
    }

    /// The new usages of its boundaries.
    pub fn usages(
        &self,
        usage_map: &UsageMap,
        pass: &Pass,
        lines: [u16; 3],
    ) -> Result<Vec<(Edge, BoundaryUsage)>> {
        let mut usages = memory::with_capacity(3 * self.loads.len())?;
        for (column, ColumnLoad { wires, .. }) in self.loads.iter().enumerate() {
            for (wire, (usage, crowded)) in
                (0..=RUNG).zip(wires.usage.to_array().into_iter().zip(wires.crowded()))
            {
                let edge = pass.edge(lines, column, wire);
                let crowded_passes = if pass.bisects {
                    0
                } else {
                    usage_map.usage_of(edge).crowded_passes + u16::from(crowded)
                };
                usages.push((edge, BoundaryUsage { usage, crowded_passes, crowded }));
            }
        }
        Ok(usages)
    }
}

/// The boundary that crosses `lines` at the middle one of `cuts`.
fn tracks(
    projection: &Projection,
    vertical: bool,
    lines: [u16; 2],
    cuts: [u16; 3],
    is_rung: bool,
) -> Resource {
    let Boundary { tracks, cost } = Boundary::new(projection, vertical, lines[0]..lines[1], cuts);
    let (pitch, width) = (i32::from(cuts[2] - cuts[0]) / 2, usize::from(lines[1] - lines[0]));
    let length = (pitch * cost.unwrap_or(STEP)) as f32;
    Resource {
        base: cost.map_or(WALL, |cost| if is_rung { cost } else { cost * pitch }),
        capacity: tracks,
        width,
        penalty: if pitch == 1 && width == 1 {
            TILE_PENALTY * (length + f32::from(projection.via_cost))
        } else {
            SUPERCELL_PENALTY * length
        },
        ..Resource::default()
    }
}

fn cell_vias(projection: &Projection, pass: &Pass, along: [u16; 2], across: [u16; 2]) -> Resource {
    let unlimited = Resource { base: projection.via_cost.into(), ..Resource::default() };
    let Some(capacities) = &projection.via_capacity else { return unlimited };
    let tiles =
        (along[0]..along[1]).flat_map(|at| (across[0]..across[1]).map(move |line| pass.tile(at, line)));
    let (vias, width) = tiles.fold((0, 0), |(vias, count), tile| {
        (vias + u64::from(capacities[projection.extent.tile_index(tile)]), count + 1)
    });
    Resource { capacity: vias as f32, width, penalty: VIA_PENALTY, ..unlimited }
}
