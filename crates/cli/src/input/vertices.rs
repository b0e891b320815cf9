//! The vertices that flags name.

use std::borrow::Cow;
use std::collections::HashMap;

use arbdet::Digraph;
use arbdet::io::rules::find_label;

use crate::failure::{Failure, Outcome};
use crate::values::list;

/// The one of `count` vertices with the label that a flag gives.
pub(super) fn labelled<'a>(
    wanted: &str,
    flag: &str,
    count: usize,
    label: impl Fn(usize) -> Cow<'a, str>,
) -> Outcome<usize> {
    const SHOWN: usize = 6;
    find_label(wanted, count, &label).ok_or_else(|| {
        let mut known: Vec<Cow<'_, str>> = (0..count.min(SHOWN)).map(&label).collect();
        known.extend((count > SHOWN + 1).then(|| "…".into()));
        known.extend((count > SHOWN).then(|| label(count - 1)));
        Failure::refusal(format!(
            "{flag}: unknown state or vertex {wanted:?}; the labels are {}",
            known.join(", ")
        ))
    })
}

/// The vertex or state that a flag names.
pub fn vertex(graph: &Digraph, label: &str, flag: &str) -> Outcome<usize> {
    graph
        .vertex(label)
        .map_or_else(|| labelled(label, flag, graph.vertex_count(), |v| graph.label(v)), Ok)
}

pub fn vertices(graph: &Digraph, labels: &str, flag: &str) -> Outcome<Vec<usize>> {
    list(labels).iter().map(|label| vertex(graph, label, flag)).collect()
}

/// The states of a flag that takes a set. A label with a comma in it needs no quotes by itself.
pub fn set(graph: &Digraph, labels: &str, flag: &str) -> Outcome<Vec<usize>> {
    graph.vertex(labels).map_or_else(|| vertices(graph, labels, flag), |only| Ok(vec![only]))
}

/// The vertex of each of many labels, in time linear in their number.
pub fn each_vertex(graph: &Digraph, labels: &[String], source: &str) -> Outcome<Vec<usize>> {
    let known: HashMap<_, _> = (0..graph.vertex_count()).map(|v| (graph.label(v), v)).collect();
    let find = |label: &String| {
        known.get(label.as_str()).map_or_else(|| vertex(graph, label, source), |&v| Ok(v))
    };
    labels.iter().map(find).collect()
}
