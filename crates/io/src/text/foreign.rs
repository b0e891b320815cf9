//! Graph formats that are not read, but are named when they are met.

use super::lines::{Line, is_space};
use crate::error::{Fault, Outcome};

/// Refuses a file that starts with these lines if it is in such a format.
pub(super) fn refuse(first: &[Line]) -> Outcome<()> {
    let lines = first.iter().filter(|line| line.comment().is_none());
    let start = lines
        .flat_map(|line| line.text.chars().take(400).chain([' ']))
        .collect::<String>()
        .to_lowercase();
    let Some((format, reader)) = recognise(start.trim_start_matches(is_space)) else {
        return Ok(());
    };
    Err(Fault::new(format!(
        "this is {format}, which is not read; convert it to a list with networkx: \
         nx.to_pandas_edgelist({reader}).to_csv(\"arcs.csv\", index=False)"
    )))
}

/// The format's name, and the call that reads it.
fn recognise(start: &str) -> Option<(&'static str, &'static str)> {
    let packed: String = start.split_whitespace().collect();
    let after_keyword = ["strictdigraph", "strictgraph", "digraph", "graph"]
        .iter()
        .find_map(|word| packed.strip_prefix(word));
    // A graph's name may stand before its brace, and no row of a list has one.
    let opens_braces = |rest: &str| {
        rest.split_once('{').is_some_and(|(name, body)| {
            !name.contains([',', ';']) && !body.starts_with(['\'', '}'])
        })
    };
    match packed.chars().next()? {
        '<' if start.contains("<graphml") => Some(("GraphML", "nx.read_graphml(path)")),
        '<' if start.contains("<gexf") => Some(("GEXF", "nx.read_gexf(path)")),
        _ if packed.starts_with("graph[")
            || (packed.starts_with("creator\"") && packed.contains("graph[")) =>
        {
            Some(("GML", "nx.read_gml(path)"))
        }
        _ if after_keyword.is_some_and(opens_braces)
            || (packed.starts_with("/*") && packed.contains("graph")) =>
        {
            Some(("Graphviz DOT", "nx.nx_pydot.read_dot(path)"))
        }
        _ if packed.trim_start_matches('[').starts_with("{\"") && packed.contains("\":") => {
            Some(("JSON", "nx.node_link_graph(json.load(open(path)))"))
        }
        _ if packed.starts_with("*vertices") || packed.starts_with("*network") => {
            Some(("Pajek", "nx.read_pajek(path)"))
        }
        _ => None,
    }
}
