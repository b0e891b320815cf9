//! Each arborescence of a listing as JSON. An arc is formatted once, however many have it.

use std::sync::OnceLock;

use arbdet::Arc;
use arbdet_chart::Tree;
use serde::Serialize;

use super::Listing;
use super::batches::Wording;
use crate::json::{Fragment, List, Wide};

/// About the bytes of an arc, and of the other keys of an arborescence.
const ARC_BYTES: usize = 64;
const KEY_BYTES: usize = 128;

const ARCS_ON_A_PAGE: usize = 16;

/// An arc that the listing leaves out has no text.
type Page = [OnceLock<Option<Fragment>>; ARCS_ON_A_PAGE];

pub struct JsonItems<'a> {
    listing: &'a Listing<'a>,
    /// The texts of the arcs, in pages that are made when they are first needed.
    pages: Vec<OnceLock<Box<Page>>>,
}

#[derive(Serialize)]
struct Item<'a, A> {
    rank: u64,
    /// `None` if it is out of range, as with a mask.
    weight: Option<Wide>,
    #[serde(skip_serializing_if = "Option::is_none")]
    score: Option<f64>,
    share: Option<Wide>,
    #[serde(skip_serializing_if = "Option::is_none")]
    root: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    path: Vec<&'a str>,
    arcs: A,
}

impl<'a> JsonItems<'a> {
    pub fn new(listing: &'a Listing<'a>) -> Self {
        let pages = listing.graph.arc_count().div_ceil(ARCS_ON_A_PAGE);
        Self { listing, pages: (0..pages).map(|_| OnceLock::new()).collect() }
    }

    #[inline]
    fn arc(&self, arc: &Arc) -> Option<&Fragment> {
        let page = self.pages[arc.id.index() / ARCS_ON_A_PAGE].get_or_init(Box::default);
        let text = || self.listing.arrow(arc).map(|arrow| Fragment::new(&arrow, ARC_BYTES));
        page[arc.id.index() % ARCS_ON_A_PAGE].get_or_init(text).as_ref()
    }
}

impl Wording for JsonItems<'_> {
    type Text = Fragment;

    fn text(&self, tree: &Tree) -> Fragment {
        let Tree { rank, share, arborescence, .. } = tree;
        let item = Item {
            rank: *rank,
            weight: Some(Wide(arborescence.weight()))
                .filter(|weight| !weight.0.is_zero() && !self.listing.ranks_only),
            score: self.listing.scores.map(|scores| arborescence.score(scores)),
            share: share.map(Wide),
            root: self.listing.head(tree),
            path: self.listing.path(tree),
            arcs: List(arborescence.arcs().iter().filter_map(|arc| self.arc(arc))),
        };
        Fragment::new(&item, KEY_BYTES + ARC_BYTES * arborescence.arcs().len())
    }
}
