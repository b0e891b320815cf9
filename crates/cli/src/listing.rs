//! Arborescences written out one by one as they come, and drawn.

use std::cell::RefCell;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;

use arbdet::{Arborescence, Arc, Determinant, Digraph, Ensemble, Extended, Options, Ranked};
use arbdet_chart::{Drawing, Tree, percent, printable, significant};
use serde::{Serialize, Serializer};

use crate::failure::Outcome;
use crate::json::{Destination, Later, Lines, List, Stream, Wide};
use crate::report::labels;
use crate::session::Session;
use crate::{files, input};

/// The most arborescences that are drawn, and the most on the contact sheet.
const MOST_DRAWN: usize = 256;
const MOST_ON_SHEET: usize = 64;
/// A large arborescence takes so much room that fewer are on the sheet.
const MOST_LARGE_ON_SHEET: usize = 4;
const LARGE: usize = 200;
/// With more vertices than this, an arborescence is shown by how it differs from the first.
const MOST_IN_FULL: usize = 12;

/// Which way the arrows of a listing point.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrows {
    AlongArcs,
    /// With the flow of probability, which is against the arcs. The root's arcs are left out.
    WithFlow,
}

pub struct Listing<'a> {
    graph: &'a Digraph,
    arrows: Arrows,
    /// Each vertex's label, and then the root's.
    labels: Vec<String>,
    folder: Option<&'a Path>,
    scores: Option<&'a [f64]>,
}

#[derive(Serialize)]
pub struct Arrow<'a> {
    pub from: &'a str,
    pub to: &'a str,
    pub weight: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub score: Option<f64>,
}

#[derive(Serialize)]
struct Document<A, B, C> {
    #[serde(flatten)]
    before: A,
    arborescences: B,
    #[serde(flatten)]
    after: C,
}

/// A tree with the listing that labels it.
struct Item<'a>(&'a Listing<'a>, Tree);

impl Serialize for Item<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Keys<'a, A> {
            rank: u64,
            /// `None` if it is out of range, as with a mask.
            weight: Option<Wide>,
            #[serde(skip_serializing_if = "Option::is_none")]
            score: Option<f64>,
            share: Option<Wide>,
            #[serde(skip_serializing_if = "Vec::is_empty")]
            path: Vec<&'a str>,
            arcs: A,
        }
        let Self(listing, tree) = self;
        let keys = Keys {
            rank: tree.rank,
            weight: Some(Wide(tree.arborescence.weight())).filter(|weight| !weight.0.is_zero()),
            score: listing.scores.map(|scores| tree.arborescence.score(scores)),
            share: tree.share.map(Wide),
            path: listing.path(tree),
            arcs: List(listing.arrows(tree)),
        };
        keys.serialize(out)
    }
}

/// Gives `sink` the heaviest arborescences as they are ranked, and returns their sum.
pub fn heaviest(
    ensemble: Ensemble<'_>,
    options: &Options,
    sink: Destination<'_, Tree>,
) -> arbdet::Result<Determinant> {
    ensemble.top_each(options, |Ranked { rank, share, arborescence, .. }| {
        sink(Tree { rank, share, path: Vec::new(), arborescence })
    })
}

impl<'a> Listing<'a> {
    pub fn new(
        graph: &'a Digraph,
        arrows: Arrows,
        folder: Option<&'a Path>,
        session: &Session,
    ) -> Outcome<Self> {
        folder.map_or(Ok(()), files::make_folder)?;
        let ready = |label: String| if session.json { label } else { printable(&label) };
        let labels = labels(graph).into_iter().chain([graph.root_label()]).map(ready).collect();
        Ok(Self { graph, arrows, labels, folder, scores: None })
    }

    /// Shows these scores, if there are any, in place of the digraph's weights.
    pub fn scored(self, scores: Option<&'a [f64]>) -> Self {
        Self { scores, ..self }
    }

    fn arrow(&self, arc: &Arc) -> Option<Arrow<'_>> {
        let (from, to) = match self.arrows {
            Arrows::AlongArcs => (arc.source.unwrap_or(self.graph.vertex_count()), arc.target),
            Arrows::WithFlow => (arc.target, arc.source?),
        };
        let (weight, score) = input::numbers_of(arc, self.scores);
        Some(Arrow { from: &self.labels[from], to: &self.labels[to], weight, score })
    }

    fn arrows<'t>(&'t self, tree: &'t Tree) -> impl Iterator<Item = Arrow<'t>> + Clone {
        tree.arborescence.arcs().iter().filter_map(|arc| self.arrow(arc))
    }

    fn path(&self, tree: &Tree) -> Vec<&str> {
        tree.path.iter().map(|&v| self.labels[v].as_str()).collect()
    }

    /// Lists the trees that `produce` gives to its sink, draws the first, and returns its result.
    /// In JSON they are the key `arborescences`, between the keys of `before` and those of `after`.
    pub fn write<R, After: Serialize>(
        &self,
        before: impl Serialize,
        produce: impl FnOnce(Destination<'_, Tree>) -> arbdet::Result<R>,
        after: impl Fn(&R) -> After,
        session: &mut Session,
    ) -> Outcome<R> {
        let mut drawn = Vec::new();
        let mut count = 0;
        let produce = |sink: Destination<'_, Tree>| {
            produce(&mut |tree| {
                count += 1;
                if self.folder.is_some() && drawn.len() < MOST_DRAWN {
                    drawn.push(tree.clone());
                }
                sink(tree)
            })
        };
        let result = match session.json {
            true => self.as_json(before, produce, after, session)?,
            false => self.as_text(produce, session)?,
        };
        self.draw(&drawn, count, session)?;
        Ok(result)
    }

    fn as_json<R, After: Serialize>(
        &self,
        before: impl Serialize,
        produce: impl FnOnce(Destination<'_, Tree>) -> arbdet::Result<R>,
        after: impl Fn(&R) -> After,
        session: &mut Session,
    ) -> Outcome<R> {
        let outcome = RefCell::new(Err(arbdet::Error::Cancelled));
        let mut has_failed = false;
        let arborescences = Stream::new(|sink| {
            outcome.replace(produce(&mut |tree| sink(Item(self, tree)))).ok();
            has_failed = outcome.borrow().is_err();
            !has_failed
        });
        let after = Later(|| outcome.borrow().as_ref().ok().map(&after));
        let written = session
            .print_json_lines(&Document { before, arborescences, after }, Lines::OneForEachItem);
        if has_failed {
            session.discard_output();
        } else {
            written?;
        }
        Ok(outcome.into_inner()?)
    }

    fn as_text<R>(
        &self,
        produce: impl FnOnce(Destination<'_, Tree>) -> arbdet::Result<R>,
        session: &mut Session,
    ) -> Outcome<R> {
        let mut written = Ok(());
        let mut first = None;
        let result = produce(&mut |tree| {
            written = self.write_line(&tree, first.as_ref(), session.out());
            first.get_or_insert(tree.arborescence);
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        Ok(written.map(|()| result)?)
    }

    /// `first` is the first arborescence of the listing, unless this is it.
    fn write_line(
        &self,
        tree: &Tree,
        first: Option<&Arborescence>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        if first.is_none() {
            let number = if self.scores.is_some() { "score" } else { "weight" };
            let arrows = if self.arrows == Arrows::WithFlow { "transitions" } else { "arcs" };
            writeln!(out, "{:<7} {number:<20} {:<12} {arrows}", "rank", "share")?;
        }
        let number = match self.scores.map(|scores| tree.arborescence.score(scores)) {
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
        let pairs =
            first.filter(|_| arcs.len() > MOST_IN_FULL).map(|first| arcs.iter().zip(first.arcs()));
        let changes: Option<Vec<_>> =
            pairs.map(|pairs| pairs.filter(|(new, old)| new.id != old.id).collect());
        match changes.filter(|changes| 3 * changes.len() <= arcs.len()) {
            Some(changes) => self.write_changes(&changes, out)?,
            None => self
                .arrows(tree)
                .try_for_each(|Arrow { from, to, .. }| write!(out, " {from}→{to}"))?,
        }
        writeln!(out)?;
        if !tree.path.is_empty() {
            writeln!(out, "{:<41} path {}", "", self.path(tree).join(" → "))?;
        }
        Ok(())
    }

    fn write_changes(&self, changes: &[(&Arc, &Arc)], out: &mut impl Write) -> io::Result<()> {
        let text = |arc| {
            self.arrow(arc).map_or("none".into(), |arrow| format!("{}→{}", arrow.from, arrow.to))
        };
        write!(out, " as the first")?;
        changes.iter().enumerate().try_for_each(|(at, &(new, old))| {
            write!(out, ",{} {} for {}", if at == 0 { " with" } else { "" }, text(new), text(old))
        })
    }

    fn draw(&self, trees: &[Tree], count: usize, session: &mut Session) -> Outcome {
        let Some(folder) = self.folder.filter(|_| count > 0) else { return Ok(()) };
        let drawing = Drawing::new(self.graph, self.arrows == Arrows::WithFlow)
            .scored(self.scores)
            .compared_with(&trees[0].arborescence);
        for tree in trees {
            let name = folder.join(format!("arborescence-{:03}", tree.rank));
            files::write_text(&name.with_extension("svg"), &drawing.svg(tree))?;
            files::write_text(&name.with_extension("dot"), &drawing.dot(tree))?;
        }
        let shown = trees.len().min(if self.graph.vertex_count() > LARGE {
            MOST_LARGE_ON_SHEET
        } else {
            MOST_ON_SHEET
        });
        files::write_text(&folder.join("sheet.svg"), &drawing.sheet(&trees[..shown]))?;
        if count > shown {
            session.note(format!(
                "the first {} arborescences are drawn, and {shown} are on the sheet",
                trees.len()
            ));
        }
        Ok(())
    }
}
