//! Each arborescence of a listing as JSON. An arc is formatted once, however many have it.

use arbdet_chart::Tree;
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use super::Listing;
use super::batches::Format;
use crate::json::{List, Wide, fragment};

pub struct JsonItems<'a> {
    listing: &'a Listing<'a>,
    /// For each arc, the place of its text; 0 if it has none so far.
    places: Vec<u32>,
    arcs: Vec<Option<Box<RawValue>>>,
}

#[derive(Serialize)]
struct Item<A> {
    rank: u64,
    /// `None` if it is out of range, as with a mask.
    weight: Option<Wide>,
    #[serde(skip_serializing_if = "Option::is_none")]
    score: Option<f64>,
    share: Option<Wide>,
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<Box<RawValue>>,
    arcs: A,
}

impl<'a> JsonItems<'a> {
    pub fn new(listing: &'a Listing<'a>) -> Self {
        Self { listing, places: vec![0; listing.graph.arc_count()], arcs: vec![None] }
    }
}

impl Format for JsonItems<'_> {
    type Text = Box<RawValue>;

    fn prepare(&mut self, tree: &Tree) {
        for arc in tree.arborescence.arcs() {
            let place = &mut self.places[arc.id.index()];
            if *place == 0 {
                *place = self.arcs.len() as u32;
                self.arcs.push(self.listing.arrow(arc).as_ref().map(fragment));
            }
        }
    }

    fn text(&self, tree: &Tree) -> Box<RawValue> {
        let Tree { rank, share, arborescence, path } = tree;
        let arcs = arborescence.arcs().iter().map(|arc| self.places[arc.id.index()] as usize);
        let item = Item {
            rank: *rank,
            weight: Some(Wide(arborescence.weight())).filter(|weight| !weight.0.is_zero()),
            score: self.listing.scores.map(|scores| arborescence.score(scores)),
            share: share.map(Wide),
            path: (!path.is_empty()).then(|| fragment(&self.listing.path(tree))),
            arcs: List(arcs.filter_map(|place| self.arcs[place].as_ref())),
        };
        to_raw_value(&item).expect("its keys are strings")
    }
}
