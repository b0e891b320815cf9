//! The points of a curve, from the levels of a threshold search.
//!
//! The levels lie at weights, and not at the counts that are wanted. So some are divided by further passes,
//! and inside a set of ties the sums have a closed form.

use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Extended, Result};
use arbdet_enumerate::{Level, Threshold};

use super::proof::{PartialSum, Proof};
use super::trail::{Grid, NOISE, Trail};
use crate::accuracy::joins::is_true_line;

/// Passes that nobody asked for may visit this many arborescences beyond twice the run's own: about a second.
const SPARE_VISITS: u64 = 400_000_000;
/// One pass divides levels that together are at most this many times as wide as one of them.
const MOST_WIDENING: f64 = 48.0;

pub(super) fn partial_sum(level: &Level) -> PartialSum {
    PartialSum {
        count: level.count,
        sum: level.sum(),
        captured: level.captured(),
        rounding: level.rounding(),
        exhausted: false,
        checked_rest: None,
    }
}

/// Adds to `trail` the points that it needs among `levels`, which have their spreads.
pub(super) fn extend_trail(
    trail: &mut Trail<'_>,
    proof: &Proof,
    search: &Threshold<'_>,
    levels: &[Level],
) -> Result<()> {
    if matches!(trail.grid, Grid::Last) {
        return Ok(());
    }
    let mut levels = [&[Level::default()], levels].concat();
    let mut visits = SPARE_VISITS.saturating_add(levels[levels.len() - 1].count.saturating_mul(2));
    let mut index = 1;
    while let Some(run) = next_to_divide(trail, proof, &levels, index, visits) {
        let finer = search.divide(levels[run.start - 1], &levels[run.clone()])?;
        visits = visits.saturating_sub(levels[run.end - 1].count);
        // A pass that divided nothing is not tried again.
        index = if finer.len() > run.len() { run.start } else { run.start + finer.len() };
        levels.splice(run, finer);
    }
    for pair in levels.windows(2) {
        reach(trail, search, pair[0], &pair[1])?;
    }
    Ok(())
}

/// The first run of levels from `first` on that holds a wanted count, or across which a line is not true.
fn next_to_divide(
    trail: &Trail<'_>,
    proof: &Proof,
    levels: &[Level],
    first: usize,
    visits: u64,
) -> Option<std::ops::Range<usize>> {
    let is_line = matches!(trail.grid, Grid::Line(_));
    let divisible = |index: usize| {
        let level = levels.get(index)?;
        let is_allowed = level.count > trail.count() && (!is_line || level.count <= visits);
        level.spread.filter(|spread| is_allowed && !spread.is_tie)
    };
    let holds_a_count = |index: usize| {
        trail.grid.count_after(levels[index - 1].count.max(trail.count())) < levels[index].count
    };
    let point = |index: usize| {
        let level = levels.get(index)?;
        let rest = (proof.total - level.captured()).max(Extended::ZERO);
        Some((level.count, rest + proof.total * NOISE))
    };
    let bends = |index: usize| {
        let earlier = index.checked_sub(2).and_then(point);
        let ends = point(index - 1).zip(point(index));
        is_line && ends.is_some_and(|(a, b)| !is_true_line(earlier, [a, b], point(index + 1)))
    };
    let needs =
        |&index: &usize| divisible(index).is_some() && (holds_a_count(index) || bends(index));
    let start = (first..levels.len()).find(needs)?;
    let spread = divisible(start)?;
    let goes_along = |&index: &usize| {
        divisible(index).is_some_and(|own| spread.widening_to(&own) <= MOST_WIDENING)
            && bends(index)
    };
    let along = (start + 1..).take_while(goes_along).count();
    Some(start..start + 1 + if holds_a_count(start) { 0 } else { along })
}

/// Takes the trail from `before` on to the next level.
fn reach(
    trail: &mut Trail<'_>,
    search: &Threshold<'_>,
    before: Level,
    level: &Level,
) -> Result<()> {
    let (start, end) = (partial_sum(&before), partial_sum(level));
    if end.count <= trail.count() {
        return Ok(());
    }
    let each = (end.captured - start.captured) / Extended::new((end.count - start.count) as f64);
    if !trail.admits(end.count, || end.captured) || end.count > trail.count() + trail.count() / 10 {
        trail.push(start);
    }
    let Some(tie) = level.spread.filter(|spread| spread.is_tie) else {
        if !trail.admits(end.count, || end.captured)
            || end.count >= trail.due(&start, Extended::ZERO)
        {
            trail.push(end);
        }
        return Ok(());
    };
    let net = (end.sum - start.sum).abs();
    let has_one_sign = end.captured - start.captured - net <= end.captured * (8.0 * ROUNDOFF);
    let mut at = within_tie(&start, &end, trail.count().max(start.count), tie.ln_ratio);
    loop {
        let count =
            if has_one_sign { trail.due(&at, each) } else { trail.grid.count_after(at.count) };
        at = match count.cmp(&end.count) {
            std::cmp::Ordering::Less if has_one_sign => {
                within_tie(&start, &end, count, tie.ln_ratio)
            }
            std::cmp::Ordering::Less => partial_sum(&search.inside_tie(before, level, count)?),
            _ => break,
        };
        trail.push(at);
    }
    trail.push(end);
    Ok(())
}

/// The sum of `count` terms, where those from `start` to `end` have one sign and differ by at most the
/// factor exp(`ln_ratio`). Any j of c such terms sum to j/c of them all, to within min(j, c − j)·ln_ratio
/// times their mean (lemma 10).
fn within_tie(start: &PartialSum, end: &PartialSum, count: u64, ln_ratio: f64) -> PartialSum {
    /// The share, a difference, a product and a sum.
    const ROUNDINGS: f64 = 6.0;
    let (taken, all) = (count - start.count, end.count - start.count);
    let (share, tied) = (taken as f64 / all as f64, end.captured - start.captured);
    let unequal = tied * (taken.min(all - taken) as f64 / all as f64 * ln_ratio.exp_m1());
    PartialSum {
        count,
        sum: start.sum + (end.sum - start.sum) * share,
        captured: start.captured + tied * share,
        rounding: end.rounding + unequal.abs() + end.captured * (ROUNDINGS * ROUNDOFF),
        ..*start
    }
}
