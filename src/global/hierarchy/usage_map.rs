//! The usage of every boundary, kept from pass to pass under the edge that stands for it.

use crate::error::Result;
use crate::global::plane::Edge;
use crate::global::projection::Projection;
use crate::memory;

#[derive(Clone, Copy, Default)]
pub(super) struct BoundaryUsage {
    pub usage: f32,
    /// How many passes have left it crowded since it was last bisected.
    pub crowded_passes: u16,
    pub crowded: bool,
}

pub(super) struct UsageMap<'a> {
    pub projection: &'a Projection,
    usages: Vec<BoundaryUsage>,
    crowded: usize,
}

impl<'a> UsageMap<'a> {
    pub fn new(projection: &'a Projection) -> Result<Self> {
        Ok(Self {
            projection,
            usages: memory::filled(BoundaryUsage::default(), projection.tracks.len())?,
            crowded: 0,
        })
    }

    /// Vias have no usages. If they are limited, every net takes part in every pass, which counts them afresh.
    pub fn limits_vias(&self) -> bool {
        self.projection.via_capacity.is_some()
    }

    pub fn may_overflow(&self) -> bool {
        self.crowded > 0 || self.limits_vias()
    }

    #[inline]
    pub fn usage_of(&self, edge: Edge) -> BoundaryUsage {
        self.usages[self.projection.extent.edge_index(edge)]
    }

    pub fn enter(&mut self, edge: Edge, recorded: BoundaryUsage) {
        let old = std::mem::replace(&mut self.usages[self.projection.extent.edge_index(edge)], recorded);
        self.crowded = self.crowded + usize::from(recorded.crowded) - usize::from(old.crowded);
    }
}
