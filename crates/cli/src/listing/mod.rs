//! Arborescences written out as they come, and drawn.

mod batches;
mod items;
mod lines;
mod rows;

use std::cell::RefCell;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;

use arbdet::{Arc, Determinant, Digraph, Ensemble, Options, Ranked};
use arbdet_chart::{Drawing, Tree, printable};
use items::JsonItems;
use lines::TextLines;
use serde::Serialize;

use crate::args::Csv;
use crate::failure::{Failure, Outcome};
use crate::input::Weighed;
use crate::json::{Destination, Later, Lines, Stream};
use crate::report::labels;
use crate::session::Session;
use crate::{files, input};

/// The most arborescences that are drawn, and the most on the contact sheet.
const MOST_DRAWN: usize = 256;
const MOST_ON_SHEET: usize = 64;
/// A large arborescence takes so much room that fewer are on the sheet.
const MOST_LARGE_ON_SHEET: usize = 4;
const LARGE: usize = 200;

/// Which way the arrows of a listing point.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrows {
    AlongArcs,
    /// The same, from the vertex that heads the tree, whose root arc is left out.
    FromHead,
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
    /// Whether the scores only rank the trees, which then have no weights.
    ranks_only: bool,
    /// Whether pictures follow the probability, whichever way the listing points.
    draws_flow: bool,
    names: Vec<Option<String>>,
    csv: Option<&'a Path>,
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
        Ok(Self {
            graph,
            arrows,
            labels,
            folder,
            scores: None,
            ranks_only: false,
            draws_flow: arrows == Arrows::WithFlow,
            names: Vec::new(),
            csv: None,
        })
    }

    /// For trees of this input, which are listed in the `csv` instead if there is one.
    pub fn of(self, input: &'a Weighed, csv: &'a Csv, session: &mut Session) -> Outcome<Self> {
        if csv.csv.is_some() && session.json {
            return Err(Failure::usage("trees are listed once: give --csv or --json"));
        }
        if input.is_rates() && self.folder.is_some() && !session.json {
            session.note(
                "the list has each arc against its rate, and the pictures have it along the rate",
            );
        }
        let (scores, csv) = (input.scores.as_deref(), csv.csv.as_deref());
        Ok(Self { scores, csv, draws_flow: input.is_rates(), names: input.arc_names(), ..self })
    }

    /// Says that the scores are no logarithms of weights.
    pub fn ranks_only(self, ranks_only: bool) -> Self {
        Self { ranks_only, ..self }
    }

    /// The vertex that heads a tree whose root arc is not shown, unless any could.
    fn head(&self, tree: &Tree) -> Option<&str> {
        let arcs = (self.arrows == Arrows::FromHead && !self.graph.is_undirected())
            .then(|| tree.arborescence.arcs())?;
        arcs.iter().find(|arc| arc.source.is_none()).map(|arc| self.labels[arc.target].as_str())
    }

    fn arrow(&self, arc: &Arc) -> Option<Arrow<'_>> {
        let (from, to) = match self.arrows {
            _ if self.graph.is_undirected() => self.graph.edge(arc.id)?.ends.into(),
            Arrows::FromHead => (arc.source?, arc.target),
            Arrows::AlongArcs => (arc.source.unwrap_or(self.graph.vertex_count()), arc.target),
            Arrows::WithFlow => (arc.target, arc.source?),
        };
        let (weight, score) = input::numbers_of(arc, self.scores);
        let weight = weight.filter(|_| !self.ranks_only);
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
        let result = match self.csv {
            Some(path) => self.as_csv(path, produce)?,
            None if session.json => self.as_json(before, produce, after, session)?,
            None => self.as_text(produce, session)?,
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
            outcome.replace(batches::format(JsonItems::new(self), produce, sink)).ok();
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
        let (mut written, out) = (Ok(()), session.out());
        let result = batches::format(TextLines::new(self), produce, &mut |text| {
            if written.is_ok() {
                written = out.write_all(&text);
            }
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        Ok(written.map(|()| result)?)
    }

    fn draw(&self, trees: &[Tree], count: usize, session: &mut Session) -> Outcome {
        let Some(folder) = self.folder.filter(|_| count > 0) else { return Ok(()) };
        let drawing = Drawing::new(self.graph, self.draws_flow)
            .named(&self.names)
            .scored(self.scores)
            .ranks_only(self.ranks_only)
            .without_root(self.arrows == Arrows::FromHead)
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
