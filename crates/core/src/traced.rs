//! Learning which entry each arc of a digraph came from.

use crate::written::{DOUBLE, Numbers};
use crate::{Digraph, Entries, Result};

/// The entry of an arc that had none, and was added with weight 1.
pub const NO_ENTRY: u32 = u32::MAX;

/// A digraph, with the entry that each of its arcs came from.
#[derive(Debug)]
pub struct Traced {
    /// The digraph.
    pub graph: Digraph,
    /// By arc.
    pub entries: Vec<u32>,
    /// Each arc's number, if they are scores. The weights are then all 1.
    pub scores: Option<Vec<f64>>,
    /// What each score as written has beyond its double, unless all are doubles.
    pub score_remainders: Option<Vec<f64>>,
}

/// Gives `build` the entries with their places for numbers, so that each carries its place along,
/// and then puts the numbers back. `build` must neither add nor multiply them. A zero is no arc,
/// unless the numbers `are_scores`.
pub fn traced(
    mut entries: Entries,
    are_scores: bool,
    build: impl FnOnce(Entries) -> Result<Digraph>,
) -> Result<Traced> {
    /// The weight 1 is left for arcs that `build` adds.
    const FIRST: u32 = 2;
    let Numbers { values, tags, table } = std::mem::take(&mut entries.numbers);
    let place = |(&x, place): (&f64, u32)| if are_scores || x != 0.0 { place.into() } else { 0.0 };
    entries.numbers = Numbers::doubles(values.iter().zip(FIRST..).map(place).collect());
    let mut graph = build(entries)?;
    let weights = &mut graph.weights;
    let entries: Vec<u32> =
        weights.values.iter().map(|&x| (x as u32).wrapping_sub(FIRST)).collect();
    fn gather<T: Copy>(items: &[T], places: &[u32], otherwise: T) -> Vec<T> {
        places
            .iter()
            .map(|&place| items.get(place as usize).copied().unwrap_or(otherwise))
            .collect()
    }
    let mut score_remainders = None;
    if are_scores {
        weights.values.fill(1.0);
        let remainder = |&entry: &u32| match tags.get(entry as usize) {
            Some(&tag) => table.unpack(values[entry as usize], tag).remainder(),
            None => 0.0,
        };
        score_remainders = (!tags.is_empty()).then(|| entries.iter().map(remainder).collect());
    } else {
        let tags = if tags.is_empty() { tags } else { gather(&tags, &entries, DOUBLE) };
        *weights = Numbers { values: gather(&values, &entries, 1.0), tags, table };
    }
    let scores = are_scores.then(|| gather(&values, &entries, 0.0));
    Ok(Traced { graph, entries, scores, score_remainders })
}
