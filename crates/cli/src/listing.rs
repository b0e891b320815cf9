//! Arborescences written out one by one as they come, and drawn.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;

use arbdet::{Determinant, Digraph, Options, Ranked};
use arbdet_chart::{Drawing, Tree, percent, printable, significant};
use serde_json::Value;

use crate::failure::Outcome;
use crate::files;
use crate::report::{json_open, json_text, labels};
use crate::session::Session;

/// The most arborescences that are drawn, and the most on the contact sheet.
const MOST_DRAWN: usize = 256;
const MOST_ON_SHEET: usize = 64;

pub struct Listing<'a> {
    graph: &'a Digraph,
    /// Whether arrows follow the flow of probability, against the arcs.
    flow: bool,
    json: bool,
    /// Each vertex's label and then the root's, ready to be written.
    labels: Vec<String>,
    folder: Option<&'a Path>,
    drawn: Vec<Tree>,
    count: u64,
}

impl<'a> Listing<'a> {
    pub fn new(
        graph: &'a Digraph,
        flow: bool,
        folder: Option<&'a Path>,
        session: &Session,
    ) -> Outcome<Self> {
        folder.map_or(Ok(()), files::make_folder)?;
        let ready =
            |label: String| if session.json { json_text(&label.into()) } else { printable(&label) };
        let labels = labels(graph).into_iter().chain([graph.root_label()]).map(ready).collect();
        Ok(Self { graph, flow, json: session.json, labels, folder, drawn: Vec::new(), count: 0 })
    }

    /// In JSON the list is the key `arborescences` of an object that starts with `keys`.
    fn begin(&self, keys: &Value, out: &mut impl Write) -> io::Result<()> {
        if self.json {
            json_open(out, keys, "arborescences")?;
            return write!(out, "[");
        }
        writeln!(
            out,
            "{:<7} {:<20} {:<12} {}",
            "rank",
            "weight",
            "share",
            if self.flow { "transitions" } else { "arcs" }
        )
    }

    pub fn add(&mut self, tree: Tree, keys: &Value, out: &mut impl Write) -> io::Result<()> {
        if self.count == 0 {
            self.begin(keys, out)?;
        }
        let (root, weight) = (self.graph.vertex_count(), tree.arborescence.weight());
        let ends =
            tree.arborescence.arcs().iter().filter_map(|arc| match (self.flow, arc.source) {
                (true, source) => {
                    Some((&self.labels[arc.target], &self.labels[source?], arc.weight))
                }
                (false, source) => Some((
                    &self.labels[source.unwrap_or(root)],
                    &self.labels[arc.target],
                    arc.weight,
                )),
            });
        let path: Vec<&str> = tree.path.iter().map(|&v| self.labels[v].as_str()).collect();
        if self.json {
            let share = tree.share.map_or("null".into(), |share| format!("\"{share}\""));
            write!(
                out,
                "{}\n{{\"rank\":{},\"weight\":\"{weight}\",\"share\":{share},",
                if self.count == 0 { "" } else { "," },
                tree.rank
            )?;
            if !path.is_empty() {
                write!(out, "\"path\":[{}],", path.join(","))?;
            }
            write!(out, "\"arcs\":[")?;
            for (index, (from, to, weight)) in ends.enumerate() {
                write!(
                    out,
                    "{}{{\"from\":{from},\"to\":{to},\"weight\":",
                    if index == 0 { "" } else { "," }
                )?;
                serde_json::to_writer(&mut *out, &weight)?;
                out.write_all(b"}")?;
            }
            write!(out, "]}}")?;
        } else {
            write!(
                out,
                "{:<7} {:<20} {:<12}",
                tree.rank,
                significant(weight, 12),
                tree.share.map_or("-".into(), percent)
            )?;
            ends.into_iter().try_for_each(|(from, to, _)| write!(out, " {from}→{to}"))?;
            writeln!(out)?;
            if !path.is_empty() {
                writeln!(out, "{:<41} path {}", "", path.join(" → "))?;
            }
        }
        self.count += 1;
        if self.folder.is_some() && self.drawn.len() < MOST_DRAWN {
            self.drawn.push(tree);
        }
        Ok(())
    }

    /// Lists the heaviest arborescences of the digraph as they are ranked, and returns their sum.
    pub fn rank(
        &mut self,
        options: &Options,
        keys: &Value,
        session: &mut Session,
    ) -> Outcome<Determinant> {
        let mut written = Ok(());
        let sum = arbdet::top_each(
            self.graph,
            options,
            |Ranked { rank, share, arborescence, .. }| {
                written = self.add(
                    Tree { rank, share, path: Vec::new(), arborescence },
                    keys,
                    session.out(),
                );
                if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            },
        )?;
        Ok(written.map(|()| sum)?)
    }

    /// Ends the list, with the keys `after` it in JSON, and writes the pictures.
    pub fn finish(self, keys: &Value, after: &Value, session: &mut Session) -> Outcome {
        if self.json {
            let out = session.out();
            if self.count == 0 {
                self.begin(keys, out)?;
            }
            let after = json_text(after);
            writeln!(out, "\n]{}{}", if after.len() > 2 { "," } else { "" }, &after[1..])?;
        }
        let Some(folder) = self.folder.filter(|_| self.count > 0) else { return Ok(()) };
        let drawing = Drawing::new(self.graph, self.flow);
        for tree in &self.drawn {
            files::write_text(
                &folder.join(format!("arborescence-{:03}.svg", tree.rank)),
                &drawing.svg(tree),
            )?;
            files::write_text(
                &folder.join(format!("arborescence-{:03}.dot", tree.rank)),
                &drawing.dot(tree),
            )?;
        }
        let shown = self.drawn.len().min(MOST_ON_SHEET);
        files::write_text(&folder.join("sheet.svg"), &drawing.sheet(&self.drawn[..shown]))?;
        if self.count > shown as u64 {
            session.note(format!(
                "the first {} arborescences are drawn, and {shown} are on the sheet",
                self.drawn.len()
            ));
        }
        Ok(())
    }
}
