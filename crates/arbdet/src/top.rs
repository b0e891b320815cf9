//! The heaviest arborescences, with their shares.

use std::ops::ControlFlow;

use arbdet_core::{Arborescence, Digraph, Error, Extended, Result};
use arbdet_kbest::{RankOptions, Ranking};

use crate::analysis::Analysis;
use crate::proof::Proof;
use crate::{Determinant, Method, Options, Status, Warning, ordered};

/// One of the heaviest arborescences.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ranked {
    /// Its place, from 1.
    pub rank: u64,
    /// Its |weight| over that of all arborescences; `None` with [`Warning::NoShares`].
    pub share: Option<Extended>,
    /// Its signed weight and its arcs.
    pub arborescence: Arborescence,
}

/// The `k` heaviest arborescences in order, or all if there are fewer.
///
/// # Errors
/// If `k` is 0, or ranking them takes more than the default memory budget.
pub fn top(graph: &Digraph, k: u64) -> Result<Vec<Ranked>> {
    let (mut found, options) = (Vec::new(), Options::new().count(k));
    let sum = top_each(graph, &options, |ranked| {
        found.push(ranked);
        ControlFlow::Continue(())
    })?;
    let budget = options.control.memory_budget();
    match sum.status {
        Status::OutOfMemory => Err(Error::OverMemoryBudget {
            task: "ranking",
            needed: budget / found.len() as u64 * k.min(1 << 40),
            budget,
        }),
        _ => Ok(found),
    }
}

/// Gives `sink` the heaviest arborescences in order, up to the count or the tolerance of `options`,
/// and returns their sum. It keeps none of them, so it needs no more memory than ranking does.
///
/// # Errors
/// If the options are not valid.
pub fn top_each(
    graph: &Digraph,
    options: &Options,
    mut sink: impl FnMut(Ranked) -> ControlFlow<()>,
) -> Result<Determinant> {
    options.truncates()?;
    let proof = match Proof::new(&Analysis::new(graph, &options.control)) {
        Err(Error::OverMemoryBudget { .. }) if options.tolerance.is_none() => None,
        proof => Some(proof?),
    };
    let (mut ranking, mut rank) =
        (Ranking::with_options(graph, &RankOptions::new().ranker(options.ranker))?, 0);
    let each = |ranking: &mut Ranking<'_>, weight| {
        rank += 1;
        let (share, arborescence) = (
            proof.map(|proof| proof.share(weight)),
            ranking.current().expect("one was just ranked"),
        );
        sink(Ranked { rank, share, arborescence }).is_continue()
    };
    let mut sum = ordered::sum(
        &mut ranking,
        proof.unwrap_or_default(),
        options.count.unwrap_or(u64::MAX),
        options,
        each,
    )
    .result;
    if proof.is_none() {
        let bare = Determinant::new(graph.vertex_count(), Method::KBest, sum.value);
        sum = Determinant {
            status: sum.status,
            arborescences: sum.arborescences,
            warnings: vec![Warning::NoShares],
            ..bare
        };
    }
    Ok(sum.annotated(graph))
}
