//! Each arborescence of a listing as a line of text.

use std::io::{self, Write};
use std::sync::OnceLock;

use arbdet::{Arc, Extended};
use arbdet_chart::{Tree, percent, significant};

use super::batches::Wording;
use super::{Arrow, Arrows, Listing};

/// With more vertices than this, an arborescence is shown by how it differs from the first.
const MOST_IN_FULL: usize = 12;

pub struct TextLines<'a> {
    listing: &'a Listing<'a>,
    first: OnceLock<Tree>,
}

impl Wording for TextLines<'_> {
    type Text = Vec<u8>;

    fn begin(&self, first: &Tree) {
        self.first.get_or_init(|| first.clone());
    }

    fn text(&self, tree: &Tree) -> Vec<u8> {
        let mut text = Vec::with_capacity(256);
        self.write_line(tree, &mut text).expect("a vector takes any text");
        text
    }
}

impl<'a> TextLines<'a> {
    pub fn new(listing: &'a Listing<'a>) -> Self {
        Self { listing, first: OnceLock::new() }
    }

    fn write_line(&self, tree: &Tree, out: &mut impl Write) -> io::Result<()> {
        let first = self.first.get().filter(|first| first.rank != tree.rank);
        let first = first.map(|first| &first.arborescence);
        if first.is_none() {
            let number = if self.listing.scores.is_some() { "score" } else { "weight" };
            let arrows = match self.listing.arrows {
                _ if self.listing.graph.is_undirected() => "edges",
                Arrows::WithFlow => "transitions",
                Arrows::AlongArcs | Arrows::FromHead => "arcs",
            };
            writeln!(out, "{:<7} {number:<20} {:<12} {arrows}", "rank", "share")?;
        }
        let number = match self.listing.scores.map(|scores| tree.arborescence.score(scores)) {
            Some(score) if score.is_finite() => significant(Extended::new(score), 12),
            Some(overflow) => overflow.to_string(),
            None => significant(tree.arborescence.weight(), 12),
        };
        write!(
            out,
            "{:<7} {number:<20} {:<12}",
            tree.rank,
            tree.share.map_or("-".into(), percent)
        )?;
        let arcs = tree.arborescence.arcs();
        let changes = first
            .filter(|_| arcs.len() > MOST_IN_FULL)
            .map(|first| self.changes(arcs, first.arcs()));
        match changes.filter(|changes| 3 * changes.len() <= arcs.len()) {
            Some(changes) => self.write_changes(&changes, out)?,
            None => {
                let mark = self.mark();
                self.listing
                    .arrows(tree)
                    .try_for_each(|Arrow { from, to, .. }| write!(out, " {from}{mark}{to}"))?;
            }
        }
        writeln!(out)?;
        if !tree.path.is_empty() {
            writeln!(out, "{:<41} path {}", "", self.listing.path(tree).join(" → "))?;
        }
        Ok(())
    }

    fn mark(&self) -> char {
        if self.listing.graph.is_undirected() { '–' } else { '→' }
    }

    /// Each of the `new` arcs that is not among the `old`, with the one that it replaces. An edge that is only
    /// directed the other way is no change.
    fn changes<'t>(&self, new: &'t [Arc], old: &'t [Arc]) -> Vec<(&'t Arc, &'t Arc)> {
        let graph = self.listing.graph;
        let pairs = new.iter().zip(old).filter(|(new, old)| new.id != old.id);
        if !graph.is_undirected() {
            return pairs.collect();
        }
        let lacks = |tree: &[Arc], arc: &Arc| {
            arc.source.is_none_or(|other_end| {
                graph.position(tree[other_end].id) != graph.position(arc.id)
            })
        };
        let gained = pairs.clone().map(|pair| pair.0).filter(|arc| lacks(old, arc));
        gained.zip(pairs.map(|pair| pair.1).filter(|arc| lacks(new, arc))).collect()
    }

    fn write_changes(&self, changes: &[(&Arc, &Arc)], out: &mut impl Write) -> io::Result<()> {
        let text = |arc| {
            self.listing
                .arrow(arc)
                .map_or("none".into(), |arrow| format!("{}{}{}", arrow.from, self.mark(), arrow.to))
        };
        write!(out, " as the first")?;
        changes.iter().enumerate().try_for_each(|(at, &(new, old))| {
            write!(out, ",{} {} for {}", if at == 0 { " with" } else { "" }, text(new), text(old))
        })
    }
}
