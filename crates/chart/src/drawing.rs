//! Arborescences drawn on their digraph.

use std::fmt::Write;

use arbdet::{Arborescence, Arc, Digraph, Edge, Extended};

use crate::arrows::{Stroke, Taken, along};
use crate::canvas::{COLOURS, Canvas, INK, MUTED, Point, px};
use crate::layout::{self, Layout, MOST_ON_CIRCLE};
use crate::map::Map;
use crate::pointing::{Pointing, lowest_first};
use crate::text::{clipped, percent, printable, significant, width};

const FAINT: &str = "#cfcfcf";
const CAPTION: f64 = 30.0;
/// Beyond this many arcs, the unused ones would only be a grey wash.
const MOST_ARCS: usize = 5000;
/// Beyond this many vertices, a tree with a row for each leaf is too tall to read, and a map is drawn.
const MOST_IN_ROWS: usize = 60;
/// The colour of an arc that the first arborescence does not have.
const CHANGED: &str = COLOURS[2];

/// An arborescence to draw.
#[derive(Clone, Debug)]
pub struct Tree {
    /// Its place, from 1.
    pub rank: u64,
    /// Its share of the total weight, if that is known.
    pub share: Option<Extended>,
    /// The vertices of a path to set apart, or none.
    pub path: Vec<usize>,
    /// The arborescence.
    pub arborescence: Arborescence,
}

impl Tree {
    fn caption(&self) -> String {
        let share = self.share.map_or(String::new(), |share| format!(", share {}", percent(share)));
        let weight = self.arborescence.weight();
        let weight = if weight.is_zero() { "out of range".into() } else { significant(weight, 4) };
        format!("{}: weight {weight}{share}", self.rank)
    }
}

/// Draws arborescences of one digraph.
#[derive(Clone, Debug)]
pub struct Drawing<'g> {
    graph: &'g Digraph,
    pointing: Pointing,
    labels: Vec<String>,
    /// The half-width and half-height of a vertex.
    half: Point,
    first: Option<Arborescence>,
    scores: Option<&'g [f64]>,
    ranks_only: bool,
    names: &'g [Option<String>],
}

impl<'g> Drawing<'g> {
    /// With `flow`, arrows point the way that probability flows, against the arcs, and a state
    /// with a root arc has a double ring in place of it. An undirected graph has neither arrowheads nor a root.
    pub fn new(graph: &'g Digraph, flow: bool) -> Self {
        let names = (0..graph.vertex_count())
            .map(|v| graph.label(v).into_owned())
            .chain([graph.root_label()]);
        let labels: Vec<String> = names.map(|name| printable(&name)).collect();
        let widest =
            labels.iter().map(|label| 6.2 * width(&clipped(label, 16)) + 6.0).fold(13.0, f64::max);
        let pointing = Pointing::new(graph, flow);
        Self {
            graph,
            pointing,
            labels,
            half: (widest, 13.0),
            first: None,
            scores: None,
            ranks_only: false,
            names: &[],
        }
    }

    /// Says that the scores are no logarithms of weights, so that a caption gives their sum.
    #[must_use]
    pub fn ranks_only(self, ranks_only: bool) -> Self {
        Self { ranks_only, ..self }
    }

    /// Leaves out the root, and gives the vertex that heads a tree a double ring.
    #[must_use]
    pub fn without_root(self, without_root: bool) -> Self {
        match self.pointing {
            Pointing::FromRoot if without_root => Self { pointing: Pointing::FromHead, ..self },
            _ => self,
        }
    }

    /// Highlights the arcs in which an arborescence differs from `first`. Large ones are then all laid
    /// out as `first` is.
    #[must_use]
    pub fn compared_with(self, first: &Arborescence) -> Self {
        Self { first: Some(first.clone()), ..self }
    }

    /// Writes each arc's score on it, if there are scores, in place of its weight.
    #[must_use]
    pub fn scored(self, scores: Option<&'g [f64]>) -> Self {
        Self { scores, ..self }
    }

    /// Writes these names before the numbers: one for each arc, by its id, or none at all.
    #[must_use]
    pub fn named(self, names: &'g [Option<String>]) -> Self {
        Self { names, ..self }
    }

    /// An arc's number with so many digits, after any name.
    fn text(&self, arc: &Arc, digits: usize) -> String {
        let number = significant(
            Extended::new(self.scores.map_or(arc.weight, |scores| scores[arc.id.index()])),
            digits,
        );
        match self.names.get(arc.id.index()) {
            Some(Some(name)) => format!("{} = {number}", clipped(&printable(name), 16)),
            _ => number,
        }
    }

    fn is_changed(&self, arc: &Arc) -> bool {
        self.first.as_ref().is_some_and(|first| !self.pointing.has(self.graph, first, arc))
    }

    /// The colour of an arc, if the tree has it.
    fn colour(&self, tree: &Tree, arc: &Arc) -> Option<&'static str> {
        let on_path = tree.path.get(1..).is_some_and(|rest| rest.contains(&arc.target));
        let usual =
            if self.is_changed(arc) && !on_path { CHANGED } else { COLOURS[usize::from(on_path)] };
        (tree.arborescence.arcs()[arc.target].id == arc.id).then_some(usual)
    }

    fn caption(&self, tree: &Tree) -> String {
        let caption =
            match self.scores.filter(|_| self.ranks_only).map(|own| tree.arborescence.score(own)) {
                Some(score) if score.is_finite() => {
                    format!("{}: score {}", tree.rank, significant(Extended::new(score), 6))
                }
                Some(overflow) => format!("{}: score {overflow}", tree.rank),
                None => tree.caption(),
            };
        match tree.arborescence.arcs().iter().filter(|arc| self.is_changed(arc)).count() {
            0 => caption,
            count => format!("{caption}; {count} changed (green)"),
        }
    }

    fn map(&self, tree: &Tree) -> Option<Map> {
        let around = self.first.as_ref().unwrap_or(&tree.arborescence);
        (self.graph.vertex_count() > MOST_IN_ROWS)
            .then(|| Map::new(around, self.pointing.shows_root()))
    }

    /// A large arborescence. Where it differs from the first, the arcs that they share are faint.
    fn draw_on_map(&self, canvas: &mut Canvas, tree: &Tree, map: &Map) {
        let arcs = tree.arborescence.arcs();
        let (changed, shared): (Vec<&Arc>, Vec<&Arc>) =
            arcs.iter().partition(|arc| self.is_changed(arc));
        let mut taken = Taken::default();
        let roots = arcs.iter().map(|arc| arc.target).filter(|&v| self.is_sink(tree, v));
        roots.for_each(|root| map.ring(canvas, &mut taken, root));
        let bold = if changed.len() > 30 { 2.0 } else { 5.0 };
        for arc in shared.iter().chain(&changed) {
            let (Some(ends), Some(colour)) = (self.ends(arc), self.colour(tree, arc)) else {
                continue;
            };
            let stroke = match colour == COLOURS[0] {
                true => Stroke {
                    colour,
                    width: 1.2,
                    opacity: if changed.is_empty() { 1.0 } else { 0.3 },
                },
                false => Stroke { colour, width: bold, opacity: 1.0 },
            };
            map.arrow(canvas, &mut taken, ends, stroke, self.pointing.has_heads());
        }
        let noted = changed.iter().filter_map(|arc| self.ends(arc)).flat_map(<[usize; 2]>::from);
        let noted: Vec<usize> = noted.take(40).chain(tree.path.iter().copied()).collect();
        map.vertices(canvas, &mut taken, self.graph, self.pointing.shows_root(), &noted);
    }

    /// The arcs to draw. An edge has one: the tree's, if it has the edge.
    fn arcs(&self, tree: &Tree) -> Vec<Arc> {
        if !self.graph.is_undirected() {
            return self.graph.arcs().collect();
        }
        let mut edges = self.graph.edges();
        edges.sort_by_key(|edge| lowest_first(edge.ends));
        let arc = |edge: &Edge| {
            let in_tree = edge.ends.map(|end| tree.arborescence.arcs()[end]);
            let is_its = |arc: &Arc| self.graph.position(arc.id) == Some(edge.position);
            in_tree.into_iter().find(is_its).unwrap_or_else(|| self.graph.arc(edge.arc))
        };
        edges.iter().map(arc).collect()
    }

    /// The ends of an arc, in the direction that it is drawn; `None` if it is not.
    fn ends(&self, arc: &Arc) -> Option<(usize, usize)> {
        self.pointing.ends(arc, self.graph.vertex_count())
    }

    fn is_sink(&self, tree: &Tree, vertex: usize) -> bool {
        self.pointing.marks_head() && tree.arborescence.arcs()[vertex].source.is_none()
    }

    fn vertices(&self) -> std::ops::Range<usize> {
        0..self.labels.len() - usize::from(!self.pointing.shows_root())
    }

    /// The Graphviz source of the whole digraph, with the arborescence in bold.
    pub fn dot(&self, tree: &Tree) -> String {
        let quoted = |text: &str| {
            format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
        };
        let (kind, link) =
            if self.pointing.has_heads() { ("digraph", "->") } else { ("graph", "--") };
        let mut dot = format!(
            "{kind} arborescence {{\n  label={};\n  edge [color=\"{FAINT}\", fontcolor=\"#909090\"];\n",
            quoted(&self.caption(tree))
        );
        let mut line = |text: String| writeln!(dot, "  {text};").expect("a string takes any text");
        for v in self.vertices() {
            let ring = if self.is_sink(tree, v) { ", peripheries=2" } else { "" };
            line(format!("v{v} [label={}{ring}]", quoted(&self.labels[v])));
        }
        for arc in self.arcs(tree) {
            let Some((from, to)) = self.ends(&arc) else { continue };
            let style = self.colour(tree, &arc).map_or(String::new(), |colour| {
                format!(", color=\"{colour}\", fontcolor=\"{colour}\", penwidth=2.5")
            });
            line(format!("v{from} {link} v{to} [label={}{style}]", quoted(&self.text(&arc, 4))));
        }
        dot + "}\n"
    }

    /// One arborescence as SVG.
    pub fn svg(&self, tree: &Tree) -> String {
        self.sheet(std::slice::from_ref(tree))
    }

    /// A contact sheet of arborescences as SVG.
    pub fn sheet(&self, trees: &[Tree]) -> String {
        let layouts: Vec<Layout> = trees.iter().map(|tree| self.layout(tree)).collect();
        let largest = layouts.iter().fold((1.0_f64, 1.0_f64), |(x, y), layout| {
            (x.max(layout.size.0), y.max(layout.size.1))
        });
        let scale = if trees.len() > 1 { (900.0 / largest.0.max(largest.1)).min(1.0) } else { 1.0 };
        let caption =
            trees.iter().map(|tree| 12.5 * width(&self.caption(tree)) + 12.0).fold(0.0, f64::max);
        let cell = ((largest.0 * scale).max(caption), largest.1 * scale + CAPTION);
        let columns = ((trees.len() as f64).sqrt().ceil() as usize).max(1);
        let (across, down) =
            (cell.0 * columns as f64, cell.1 * trees.len().div_ceil(columns).max(1) as f64);
        let key = (self.pointing == Pointing::WithFlow)
            .then_some("Arrows follow the rates, and drain into a ringed state.");
        let across = across.max(key.map_or(0.0, |key| 11.0 * width(key) + 12.0));
        let mut canvas = Canvas::new((across, down + key.map_or(0.0, |_| 22.0)));
        if let Some(key) = key {
            canvas.text((across / 2.0, down + 12.0), 11.0, "middle", key, &[("fill", &MUTED)]);
        }
        let cell = (across / columns as f64, cell.1);
        for (index, (tree, layout)) in trees.iter().zip(&layouts).enumerate() {
            let corner = (cell.0 * (index % columns) as f64, cell.1 * (index / columns) as f64);
            canvas.text(
                (corner.0 + cell.0 / 2.0, corner.1 + 22.0),
                12.5,
                "middle",
                &self.caption(tree),
                &[],
            );
            let (x, y) =
                (px(corner.0 + (cell.0 - layout.size.0 * scale) / 2.0), px(corner.1 + CAPTION));
            canvas.open("g", &[("transform", &format!("translate({x} {y}) scale({scale:.4})"))]);
            match self.map(tree) {
                Some(map) => self.draw_on_map(&mut canvas, tree, &map),
                None => self.draw(&mut canvas, tree, layout),
            }
            canvas.close("g");
        }
        canvas.finish()
    }

    fn room_for_names(&self) -> f64 {
        self.names
            .iter()
            .flatten()
            .map(|name| 11.0 * width(&clipped(name, 16)) + 16.0)
            .fold(0.0, f64::max)
    }

    fn is_small(&self) -> bool {
        self.graph.vertex_count() <= MOST_ON_CIRCLE
    }

    fn layout(&self, tree: &Tree) -> Layout {
        if let Some(map) = self.map(tree) {
            Layout { places: Vec::new(), size: (map.side, map.side) }
        } else if self.is_small() {
            layout::circle(
                self.graph.vertex_count(),
                self.pointing.shows_root(),
                self.half,
                self.room_for_names(),
            )
        } else {
            layout::tree(
                &tree.arborescence,
                self.pointing.shows_root(),
                self.half,
                self.room_for_names(),
            )
        }
    }

    fn draw(&self, canvas: &mut Canvas, tree: &Tree, layout: &Layout) {
        let mut weights = Vec::new();
        for bold in
            [false, true].into_iter().filter(|&bold| bold || self.graph.arc_count() <= MOST_ARCS)
        {
            let (mut previous, mut repeats) = (None, 0.0);
            for arc in self.arcs(tree) {
                let Some((from, to)) = self.ends(&arc) else { continue };
                repeats = if previous.replace((from, to)) == Some((from, to)) {
                    repeats + 1.0
                } else {
                    0.0
                };
                let colour = self.colour(tree, &arc);
                if colour.is_some() != bold {
                    continue;
                }
                // Arcs bend to their left, so that opposite and parallel ones stay apart.
                let least = if self.pointing.has_heads() { 20.0 } else { 0.0 };
                let bend = if bold && !self.is_small() { 0.0 } else { least + 22.0 * repeats };
                let middle =
                    self.arrow(canvas, [layout.places[from], layout.places[to]], bend, colour);
                weights.extend(colour.map(|colour| (middle, colour, self.text(&arc, 3))));
            }
        }
        for ((x, y), colour, text) in weights {
            let half = 5.5 * width(&text) + 2.0;
            canvas.shape(
                "rect",
                &[
                    ("x", &px(x - half)),
                    ("y", &px(y - 7.0)),
                    ("width", &px(2.0 * half)),
                    ("height", &14),
                    ("rx", &4),
                    ("fill", &"white"),
                ],
            );
            canvas.text((x, y + 4.0), 11.0, "middle", &text, &[("fill", &colour)]);
        }
        self.draw_vertices(canvas, tree, layout);
    }

    fn draw_vertices(&self, canvas: &mut Canvas, tree: &Tree, layout: &Layout) {
        for v in self.vertices() {
            let ((x, y), is_root) = (layout.places[v], v == self.graph.vertex_count());
            for ring in [3.5, 0.0].into_iter().skip(usize::from(!self.is_sink(tree, v))) {
                let (rx, ry, fill) = (
                    px(self.half.0 + ring),
                    self.half.1 + ring,
                    if is_root { MUTED } else { "white" },
                );
                canvas.shape(
                    "ellipse",
                    &[
                        ("cx", &px(x)),
                        ("cy", &px(y)),
                        ("rx", &rx),
                        ("ry", &ry),
                        ("fill", &fill),
                        ("stroke", &INK),
                    ],
                );
            }
            canvas.text(
                (x, y + 4.3),
                12.0,
                "middle",
                &clipped(&self.labels[v], 16),
                &[("fill", &if is_root { "white" } else { INK })],
            );
        }
    }

    /// Draws an arrow between the rims of two vertices, and returns the place for its weight.
    fn arrow(
        &self,
        canvas: &mut Canvas,
        [from, to]: [Point; 2],
        bend: f64,
        colour: Option<&str>,
    ) -> Point {
        let unit = |a: Point, b: Point| {
            let length = (b.0 - a.0).hypot(b.1 - a.1).max(1e-9);
            ((b.0 - a.0) / length, (b.1 - a.1) / length)
        };
        let step =
            |at: Point, way: Point, length: f64| (at.0 + way.0 * length, at.1 + way.1 * length);
        let way = unit(from, to);
        let control = step((from.0.midpoint(to.0), from.1.midpoint(to.1)), (way.1, -way.0), bend);
        let rim = |centre: Point| {
            let way = unit(centre, control);
            (step(centre, way, 1.5 + (way.0 / self.half.0).hypot(way.1 / self.half.1).recip()), way)
        };
        let ((start, _), (tip, back)) = (rim(from), rim(to));
        let (head, thickness) = if colour.is_some() { (10.0, 2.2) } else { (7.0, 0.8) };
        let head = if self.pointing.has_heads() { head } else { 0.0 };
        let (base, paint) = (step(tip, back, head), colour.unwrap_or(FAINT));
        let text = |(x, y): Point| format!("{},{}", px(x), px(y));
        let path = format!("M{} Q{} {}", text(start), text(control), text(base));
        let opacity = if colour.is_some() || self.is_small() { 1.0 } else { 0.45 };
        canvas.shape(
            "path",
            &[
                ("d", &path),
                ("fill", &"none"),
                ("stroke", &paint),
                ("stroke-width", &thickness),
                ("opacity", &opacity),
            ],
        );
        let corners = [
            tip,
            step(base, (back.1, -back.0), 0.42 * head),
            step(base, (-back.1, back.0), 0.42 * head),
        ];
        if head > 0.0 {
            let points = corners.map(text).join(" ");
            canvas
                .shape("polygon", &[("points", &points), ("fill", &paint), ("opacity", &opacity)]);
        }
        // Short of the middle, where the arcs of a circle cross.
        along([start, control, base], if self.is_small() { 0.4 } else { 0.5 })
    }
}
