//! The cases on built-in inputs.
//!
//! One thread would take minutes over work that keeps 128 busy. So each *tier* of threads has inputs of its own, with
//! up to about eight times the work of the tier before. Neighbouring tiers share a number of threads, which joins their
//! speed-ups. The inputs of a tier are the same on every machine.

use std::sync::Arc;

use arbdet::Control;

use crate::case::{Case, Tried};
use crate::inputs::digraph;
use crate::job::Job;
use crate::suite::{Batch, Input, Topic};

/// The least and the most threads of each tier.
pub(crate) const TIERS: [(usize, usize); 3] = [(1, 8), (8, 64), (64, usize::MAX)];

pub(crate) fn add(
    batch: &mut Batch,
    tier: usize,
    topics: &[Topic],
    control: &Control,
) -> Tried<()> {
    let (k, wants) = (10_000_000 << (3 * tier), |topic| topics.contains(&topic));
    let built = |kind: &str, size: usize, title: &str| {
        let input = Input { title: title.into(), identity: format!("{kind}:{size}") };
        (input, digraph(kind, size, control).map(Arc::new))
    };
    let sums = [("uniform", 20, "dense 20"), ("sparse", 1000, "sparse 1000")];
    for (kind, n, title) in
        sums.into_iter().filter(|_| wants(Topic::Ranking) || wants(Topic::Threshold))
    {
        let (input, graph) = built(kind, n, title);
        batch.add(&input, "ranking", || {
            let graph = graph?;
            let [ranking, threshold] =
                Case::sums(&graph, (k, Job::threshold(&graph, k).run(control)?), control)?;
            let chosen = [
                wants(Topic::Ranking).then_some(ranking),
                wants(Topic::Threshold).then_some(threshold),
            ];
            Ok(chosen.into_iter().flatten().chain([Case::faer_lu(&graph, control)?]))
        })?;
    }
    if wants(Topic::Exhaustive) {
        let (input, graph) = built("uniform", 10 + tier, "complete");
        batch.add(&input, "exhaustive sum", || {
            let graph = graph?;
            Ok([Case::exhaustive(&graph, 0.0, control)?, Case::faer_lu(&graph, control)?])
        })?;
    }
    // Memory limits a band long before the cores do.
    let rows = [4_000_000, 32_000_000, 128_000_000][tier];
    let bands = [(1, "tridiagonal"), (2, "pentadiagonal")];
    for (half_width, title) in bands.into_iter().filter(|_| wants(Topic::Bands)) {
        let input = Input { title: title.into(), identity: format!("band:{half_width}") };
        batch.add(&input, "band", || Ok([Case::band(half_width, rows / half_width, control)?]))?;
    }
    let whole = [("uniform", 2000 << tier, "dense"), ("grid", 300 * (tier + 1), "grid")];
    for (kind, size, title) in whole.into_iter().filter(|_| wants(Topic::Elimination)) {
        let (input, graph) = built(kind, size, title);
        batch.add(&input, "determinant", || {
            let graph = graph?;
            Ok([Case::determinant(&graph, control)?, Case::faer_lu(&graph, control)?])
        })?;
    }
    Ok(())
}
