//! The arcs that matter, drawn by their shares.

use arbdet::{Digraph, Extended, Marginals, RankOptions, Ranking};

use crate::arrows::{Stroke, Taken};
use crate::canvas::{COLOURS, Canvas, MUTED};
use crate::map::Map;
use crate::pointing::Pointing;
use crate::text::significant;

/// Arcs with less than this share are not drawn, nor more than this many arcs.
const LEAST_SHARE: f64 = 0.005;
const MOST_ARCS: usize = 20_000;
const HEADING: f64 = 72.0;

/// The digraph as SVG, with each arc as wide and as dark as its share is large. It is laid out
/// around the arborescence of the likeliest arcs. With `flow`, arrows point against the arcs, as
/// probability flows, and the root is left out. An undirected graph has a line for each edge.
pub fn marginals_picture(graph: &Digraph, marginals: &Marginals, flow: bool) -> String {
    let n = graph.vertex_count();
    let pointing = Pointing::new(graph, flow);
    let mut shares = Vec::from_iter(marginals.shares.iter().map(|share| share.to_f64_lossy()));
    let mut drawn = marginals.largest(MOST_ARCS);
    if graph.is_undirected() {
        let mut edges = marginals.of_edges(graph);
        let mut by_position = vec![0.0; graph.position_count()];
        edges.iter().for_each(|(edge, share)| by_position[edge.position] = share.to_f64_lossy());
        shares = graph
            .arcs()
            .map(|arc| graph.position(arc.id).map_or(1.0, |at| by_position[at]))
            .collect();
        edges.sort_by_key(|&(_, share)| std::cmp::Reverse(share));
        drawn = edges.iter().take(MOST_ARCS).map(|(edge, _)| edge.arc).collect();
    }
    let share = |arc: &arbdet::Arc| shares[arc.id.index()];
    let by_share = RankOptions::new().scores(graph.arcs().map(|arc| share(&arc)));
    let likeliest = Ranking::with_options(graph, &by_share).ok().and_then(|mut trees| trees.next());
    let Some(likeliest) = likeliest else { return Canvas::new((1.0, 1.0)).finish() };
    let map = Map::new(&likeliest, pointing.shows_root());
    let mut canvas = Canvas::new((map.side.max(620.0), map.side + HEADING));
    let effective = significant(marginals.effective_count().max(Extended::ONE), 3);
    let title = match graph.is_undirected() {
        true => format!("Shares of the edges; in effect {effective} spanning trees"),
        false => format!("Shares of the arcs; in effect {effective} arborescences"),
    };
    canvas.text((16.0, 24.0), 15.0, "start", &title, &[("font-weight", &"bold")]);
    let key = "Width and darkness show the share. Blue: the likeliest tree. Orange: its rivals, down to 0.5%.";
    canvas.text((16.0, 44.0), 12.0, "start", key, &[("fill", &MUTED)]);
    let sinks = Vec::from_iter(
        likeliest.arcs().iter().filter(|arc| arc.source.is_none()).map(|arc| arc.target),
    );
    let (roots, note) = match pointing {
        Pointing::WithFlow => {
            (sinks, "Arrows follow the rates, and the tree drains into a ringed state.")
        }
        Pointing::Nowhere => (Vec::new(), ""),
        _ => (vec![n], "The root is ringed."),
    };
    canvas.text((16.0, 61.0), 12.0, "start", note, &[("fill", &MUTED)]);
    let mut taken = Taken::default();
    canvas.open("g", &[("transform", &format!("translate(0 {HEADING})"))]);
    roots.iter().for_each(|&root| map.ring(&mut canvas, &mut taken, root));
    let widest = if n > 100 { 2.0 } else { 4.5 };
    for arc in drawn.into_iter().rev().map(|id| graph.arc(id)) {
        let is_rival = !pointing.has(graph, &likeliest, &arc);
        let Some(ends) = pointing.ends(&arc, n).filter(|_| !is_rival || share(&arc) >= LEAST_SHARE)
        else {
            continue;
        };
        let colour = COLOURS[usize::from(is_rival)];
        let stroke = Stroke {
            colour,
            width: 0.3 + widest * share(&arc),
            opacity: 0.08 + 0.92 * share(&arc),
        };
        map.arrow(&mut canvas, &mut taken, ends, stroke, pointing.has_heads());
    }
    map.vertices(
        &mut canvas,
        &mut taken,
        graph,
        pointing.shows_root(),
        &roots[..roots.len().min(10)],
    );
    canvas.close("g");
    canvas.finish()
}
