//! Giving labelled vertices their order.

use arbdet_core::Entries;

use crate::cells::integer;
use crate::error::Outcome;

/// Whether labels are just 0, 1, 2, … or 1, 2, 3, ….
pub(crate) fn counts_up<'a>(mut labels: impl Iterator<Item = &'a str>) -> bool {
    let first = labels.next().and_then(integer).filter(|first| (0..=1).contains(first));
    first.is_some_and(|first| {
        labels.zip(first + 1..).all(|(label, expected)| integer(label) == Some(expected))
    })
}

/// Names the vertices, whose indices are places in `labels`. If all labels are integers they are
/// put in numerical order, and `1` and `1.0` are one vertex.
pub(crate) fn name(entries: Entries, labels: Vec<String>) -> Outcome<Entries> {
    let Some(numbers) = labels.iter().map(|label| integer(label)).collect::<Option<Vec<i64>>>()
    else {
        return Ok(entries.renumbered(labels.len(), |i, j| (i, j))?.with_labels(labels)?);
    };
    let mut sorted = numbers.clone();
    sorted.sort_unstable();
    sorted.dedup();
    let places: Vec<usize> =
        numbers.iter().map(|number| sorted.partition_point(|other| other < number)).collect();
    let entries = entries.renumbered(sorted.len(), |i, j| (places[i], places[j]))?;
    Ok(if sorted.iter().copied().eq(1..=sorted.len() as i64) {
        entries
    } else {
        entries.with_labels(sorted)?
    })
}
