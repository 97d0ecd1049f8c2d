//! The routing resources of a design, which all the steps of making a grid ask for: its gcells, its free tracks, and
//! the sites for vias.

use std::cell::OnceCell;

use super::free_tracks::{FreeSpace, FreeTracks};
use super::gcells::{Gcells, gcell_of};
use crate::design::{Design, FixedShape, LayerId, LayerRanges, NetId, Rect, ShapeIndex, Spacing};
use crate::error::Result;
use crate::grid::Point;
use crate::job::Job;
use crate::memory::TryPush;

/// A gcell is searched for a via site only if at least this share of its free tracks' area is too near other cuts.
/// Below that, a site is taken for granted, which saves searching the many gcells that hold a few contacts of cells.
const CROWDED_CUT_COVER: f32 = 0.25;

pub(super) struct Resources<'a, 'j> {
    pub design: &'a Design,
    pub job: &'a Job<'j>,
    pub gcells: Gcells,
    pub ranges: LayerRanges,
    free_space: FreeSpace,
    /// Built when it is first needed. A design in which every gcell has free tracks never needs it.
    index: OnceCell<ShapeIndex>,
}

impl<'a, 'j> Resources<'a, 'j> {
    pub fn new(design: &'a Design, gcells: Gcells, ranges: LayerRanges, job: &'a Job<'j>) -> Result<Self> {
        let free_space = FreeSpace::new(design, &gcells, &ranges, job)?;
        Ok(Self { design, job, gcells, ranges, free_space, index: OnceCell::new() })
    }

    /// `None` for a layer that takes no wire.
    pub fn tracks(&self, layer: u8) -> Option<&FreeTracks> {
        self.free_space.layers.get(usize::from(layer))?.as_ref()
    }

    /// The tracks that are free right across a gcell.
    pub fn tracks_through(&self, point: Point) -> u32 {
        self.tracks(point.layer).map_or(0, |tracks| tracks.through[self.gcells.tile(gcell_of(point))])
    }

    /// Takes all the tracks of a gcell away, with those of the edges to it.
    pub fn close(&mut self, gcell: [u16; 2]) {
        for (tracks, rules) in self.free_space.layers.iter_mut().zip(&self.design.technology.layers) {
            let (Some(tracks), mut before) = (tracks, gcell) else { continue };
            before[rules.along()] = before[rules.along()].saturating_sub(1);
            tracks.through[self.gcells.tile(gcell)] = 0;
            tracks.on_edge[self.gcells.tile(gcell)] = 0;
            tracks.on_edge[self.gcells.tile(before)] = 0;
        }
    }

    /// Whether the cut layer above a point is crowded enough that there may be no room for a via.
    pub fn is_cut_crowded(&self, point: Point) -> bool {
        let cover =
            self.free_space.cut_cover[usize::from(point.layer)].get(self.gcells.tile(gcell_of(point)));
        let free_share = |layer: u8| {
            let (rules, bounds) = (self.design.technology.layer(layer), self.gcells.rect(gcell_of(point)));
            let free = self.tracks_through(Point { layer, ..point }) as f32 * rules.pitch as f32;
            self.tracks(layer).map_or(1.0, |_| (free / bounds.sides()[rules.across()] as f32).min(1.0))
        };
        cover.is_some_and(|&cover| {
            cover > 0.0 && cover >= CROWDED_CUT_COVER * free_share(point.layer) * free_share(point.layer + 1)
        })
    }

    /// Visits the shapes that touch a window. On a layer that takes no wire, a cell's shapes count only if they are half
    /// a gcell long or more, since a cell is drawn so that its pins can be reached.
    pub fn for_each_near(&self, layer: LayerId, window: Rect, visit: impl FnMut(&FixedShape)) -> Result<()> {
        self.index()?.for_each_near(layer, window, visit);
        Ok(())
    }

    fn index(&self) -> Result<&ShapeIndex> {
        if let Some(index) = self.index.get() {
            return Ok(index);
        }
        let long = self.design.technology.customary_gcell(|layer| self.ranges.in_use(layer)) / 2;
        let is_wanted = |shape: &FixedShape| {
            shape.layer.routing().is_none_or(|layer| self.ranges.in_use(layer))
                || shape.rect.sides().iter().any(|&side| side >= long)
        };
        let index = ShapeIndex::new(self.design, is_wanted, self.job)?;
        Ok(self.index.get_or_init(|| index))
    }

    /// Whether the centre of a via on a cut layer can lie somewhere in a window. `sides` says whether the metal
    /// below and that above need room, and the shapes of the net `own` are not in the way.
    ///
    /// The via is taken to be as small as a via can be, so that `false` is certain.
    pub fn has_via_site(&self, cut: u8, window: Rect, sides: [bool; 2], own: Option<NetId>) -> Result<bool> {
        let technology = &self.design.technology;
        let (mut keep_outs, mut pushed) = (Vec::new(), Ok(()));
        let metal =
            [cut, cut + 1].into_iter().zip(sides).filter(|side| side.1).map(|side| LayerId::Routing(side.0));
        for layer in metal.chain([LayerId::Cut(cut)]) {
            let (width, least) = match layer {
                LayerId::Routing(layer) => (technology.layer(layer).width, technology.layer(layer).spacing),
                LayerId::Cut(_) => (technology.cut_width(cut), technology.cut_clearance(cut)),
            };
            self.for_each_near(layer, window.grown([width / 2 + least; 2]), |shape| {
                let spacing =
                    if let Spacing::Exactly(spacing) = shape.spacing { spacing.min(least) } else { least };
                if pushed.is_ok() && (own.is_none() || shape.net != own) {
                    pushed = keep_outs.try_push(shape.rect.grown([(width / 2 + spacing).max(1); 2]));
                }
            })?;
        }
        pushed?;
        self.has_uncovered_point(window, &mut keep_outs)
    }

    /// Whether some point of the window lies in the interior of none of the rectangles. If so, the leftmost such
    /// point lies on the window's left side or on the right side of a rectangle, so only those lines are tried.
    fn has_uncovered_point(&self, window: Rect, rects: &mut [Rect]) -> Result<bool> {
        rects.sort_unstable_by_key(|rect| rect.low[1]);
        let lines = [window.low[0]].into_iter().chain(rects.iter().map(|rect| rect.high[0]));
        for x in lines.filter(|x| (window.low[0]..=window.high[0]).contains(x)) {
            self.job.poll()?;
            let on_line = rects.iter().filter(|rect| rect.low[0] < x && x < rect.high[0]);
            // Going up the line, `y` moves to the top of each rectangle that it lies in.
            let lowest_free =
                on_line.fold(window.low[1], |y, rect| if rect.low[1] < y { y.max(rect.high[1]) } else { y });
            if lowest_free <= window.high[1] {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
