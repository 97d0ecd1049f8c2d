//! The separate pieces of an open net, and the places at which a new track may join each.

use crate::error::Result;
use crate::geometry::Point;
use crate::job::Job;
use crate::pcb::board::Board;
use crate::pcb::connectivity::{Graph, Link};

/// The centre of a pad or a via, or the loose end of a track.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    pub at: Point,
    pub layer: usize,
    /// Whether the designer's fan-out leads away from here, so that it is used only if the fan-out is walled in.
    pub is_last_resort: bool,
    /// The direction in which a locked track arrives at its loose end. The tuner cannot mend an acute corner there.
    pub heading: Option<Point>,
}

/// The anchors of each piece of a net that has a pad, in an order in which each is near an earlier one.
pub(super) fn pieces(board: &Board, net: usize, job: &Job) -> Result<Vec<Vec<Anchor>>> {
    let graph = Graph::new(board, net, job)?;
    let (mut pieces, mut is_taken) = (Vec::new(), vec![false; graph.pads.len()]);
    for root in 0..graph.pads.len() {
        if is_taken[root] {
            continue;
        }
        job.poll()?;
        let tree = graph.tree(root);
        let mut anchors = Vec::new();
        for (number, node) in graph.nodes.iter().enumerate().filter(|&(number, _)| tree.reaches(number)) {
            let links = || graph.incident[number].iter().map(|&edge| graph.edges[edge]);
            let is_via = links().any(|edge| matches!(edge.link, Link::Via { .. }));
            let is_loose = links().filter(|edge| matches!(edge.link, Link::Track { .. })).count() == 1
                && links().all(|edge| edge.ends.iter().all(|&end| end >= graph.pads.len()));
            let heading = links().filter(|_| !is_via).find_map(|edge| match edge.link {
                Link::Track { index, segment } if board.tracks[index].locked => {
                    Some(if edge.ends[1] == number { segment } else { segment.reversed() }.tangents()[1])
                }
                _ => None,
            });
            anchors.extend(node.layer.filter(|_| is_via || is_loose).map(|layer| Anchor {
                at: node.at,
                layer,
                is_last_resort: false,
                heading,
            }));
        }
        let pads: Vec<_> = (0..graph.pads.len()).filter(|&pad| tree.reaches(pad)).collect();
        let is_last_resort = pads.len() == 1 && !anchors.is_empty();
        for number in pads {
            is_taken[number] = true;
            let pad = &board.pads[graph.pads[number]];
            let layers = (0..board.layers.len()).filter(|&layer| pad.layers.contains(layer));
            anchors.extend(layers.map(|layer| Anchor {
                at: pad.centre,
                layer,
                is_last_resort,
                heading: None,
            }));
        }
        pieces.push(anchors);
    }
    pieces.retain(|anchors| !anchors.is_empty());
    // Prim's order.
    for joined in 1..pieces.len() {
        job.poll()?;
        let distance = |piece: &usize| {
            pieces[..joined].iter().map(|other| other[0].at.distance(pieces[*piece][0].at) as i64).min()
        };
        let nearest = (joined..pieces.len()).min_by_key(distance).unwrap_or(joined);
        pieces.swap(joined, nearest);
    }
    Ok(pieces)
}
