//! Merging several layers of a diagram into one.
//!
//! Each layer that a side crosses copies all of its halves. In a long diagram most halves have spent
//! their slack and only follow the cheapest edges, so it is far less work to join the edges of many
//! layers first, and then to cross them all at once.

use arbdet_core::engine::rounding::extend;

use super::layer::{Edge, Layer};
use super::scope::Factor;
use crate::NONE;

/// Some edges of neighbouring layers, end to end.
#[derive(Clone, Copy)]
struct Segment {
    /// Its `arc` is not used.
    edge: Edge,
    mantissa: f64,
    exponent: i32,
    /// Its last change among the merge's, or [`NONE`].
    change: u32,
}

/// The paths through some layers that lie within the slack.
pub(super) struct MergedLayers<'a> {
    reach: &'a [i64],
    ends: usize,
    /// In the order of `from`.
    segments: Vec<Segment>,
    /// Each an arc that is a change, and the change before it on its path.
    changes: Vec<(u32, u32)>,
    /// How many segments have been formed.
    pub(super) work: usize,
}

impl<'a> MergedLayers<'a> {
    /// Through all of `layers`, unless that would form more than `most` segments.
    pub(super) fn new(
        layers: &'a [Layer],
        factors: &[Factor],
        slack: i64,
        most: usize,
    ) -> Option<Self> {
        let (reach, ends) = (&layers[0].reach[..], layers[layers.len() - 1].ends);
        let start = |node: u32| {
            let edge = Edge { from: node, to: node, arc: NONE, excess: 0 };
            Segment { edge, mantissa: 1.0, exponent: 0, change: NONE }
        };
        let segments = (0..reach.len() as u32).map(start).collect();
        let (mut merge, mut earlier) =
            (Self { reach, ends, segments, changes: Vec::new(), work: 0 }, Vec::new());
        for layer in layers {
            std::mem::swap(&mut merge.segments, &mut earlier);
            merge.segments.clear();
            for &segment in &earlier {
                merge.extend(segment, layer, factors, slack);
                if merge.work + merge.segments.len() > most {
                    return None;
                }
            }
            merge.work += merge.segments.len();
        }
        Some(merge)
    }

    fn extend(&mut self, segment: Segment, layer: &Layer, factors: &[Factor], slack: i64) {
        let Edge { from, to: node, excess, .. } = segment.edge;
        let onward = &layer.edges[layer.edges.partition_point(|edge| edge.from < node)..];
        let room = slack - self.reach[from as usize] - excess;
        for edge in
            onward.iter().take_while(|edge| edge.from == node).filter(|edge| edge.excess <= room)
        {
            let (factor, mut change) = (factors[edge.arc as usize], segment.change);
            if factor.change.is_some() {
                self.changes.push((edge.arc, change));
                change = self.changes.len() as u32 - 1;
            }
            let (mantissa, carry) = extend(segment.mantissa * factor.mantissa).parts();
            let exponent = segment.exponent + factor.exponent + carry as i32;
            let edge = Edge { from, excess: excess + edge.excess, ..*edge };
            self.segments.push(Segment { edge, mantissa, exponent, change });
        }
    }

    /// The one layer, whose arcs are new `factors`.
    pub(super) fn into_layer(self, factors: &mut Vec<Factor>) -> Layer {
        let edge = |&Segment { edge, mantissa, exponent, change }: &Segment| {
            let (mut own, mut at) =
                (Factor { mantissa, exponent, change: None, more: NONE }, change);
            while let Some(&(arc, earlier)) = self.changes.get(at as usize) {
                if own.change.is_some() {
                    factors.push(own);
                    own.more = factors.len() as u32 - 1;
                }
                (own.change, at) = (factors[arc as usize].change, earlier);
            }
            factors.push(own);
            Edge { arc: factors.len() as u32 - 1, ..edge }
        };
        let edges = self.segments.iter().map(edge).collect();
        Layer { edges, reach: self.reach.to_vec(), ends: self.ends }
    }
}
