//! Lines such as `a -> b 2`, and reversible steps such as `a <-> b 1 3`.

use rustc_hash::FxHashSet;

use super::cells::is_numeric;
use super::edges::{Edge, split_outside};
use super::lines::is_space;
use crate::error::{Fault, Outcome, quoted};
use crate::options::ReadOptions;
use crate::warnings::Warnings;
use arbdet_rules::{Meaning, Name};

/// Those that hold another come before it.
const BOTH_WAYS: [&str; 8] = ["<-->", "<->", "<=>", "⇌", "⇄", "↔", "⟷", " -- "];
const ONE_WAY: [&str; 5] = ["-->", "->", "=>", "→", "⟶"];

fn fields(text: &str) -> usize {
    split_outside(text, |c| ",;\t".contains(c)).len()
}

/// What stands before the one arrow of a line and after it, and whether that points both ways.
pub(super) fn around_arrow(text: &str) -> Option<([&str; 2], bool)> {
    let split = |arrows: &[&str]| arrows.iter().find_map(|arrow| text.split_once(arrow));
    let both_ways = split(&BOTH_WAYS).filter(|(left, right)| {
        // Two dashes may also stand for an empty cell of a table.
        !text.contains(" -- ")
            || (left.split_whitespace().count() == 1
                && right.split_whitespace().count() <= 2
                && !is_numeric(left.trim()))
    });
    let (left, right) = both_ways.or_else(|| split(&ONE_WAY))?;
    let right = right.trim_matches(is_space).trim_end_matches(';');
    let is_only = !left.ends_with('<')
        && !ONE_WAY.iter().chain(&BOTH_WAYS).any(|arrow| right.contains(arrow));
    // A decimal comma may make one more field.
    let has_numbers = || match both_ways {
        Some(_) => fields(right) <= 5 && split_last(right, false, |_| true).is_some(),
        None => fields(right) <= 3 && split_value(right, false).is_some(),
    };
    let is_alone = fields(left) == 1 && (fields(right) == 1 || has_numbers());
    (is_only && is_alone).then_some(([left, right], both_ways.is_some()))
}

/// A text without the number at its end, or the name if that `may_be_name`, if the rest `fits`; and that value.
fn split_last(text: &str, may_be_name: bool, fits: fn(&str) -> bool) -> Option<(&str, &str)> {
    let by = |marks: &'static str| {
        let (rest, value) = text.rsplit_once(|c| marks.contains(c))?;
        let rest = rest.trim_end_matches(|c| is_space(c) || ",;:=".contains(c));
        let is_value = is_numeric(value) || (may_be_name && Name::alone(value).is_some());
        (is_value && fits(rest)).then_some((rest, value))
    };
    by(" \t;:=").or_else(|| by(","))
}

/// A label and the value after it.
fn split_value(text: &str, may_be_name: bool) -> Option<(&str, &str)> {
    split_last(text, may_be_name, |label| fields(label) == 1)
}

/// A label, and the forward and the reverse values after it.
fn split_pair(text: &str, may_be_name: bool) -> Option<(&str, [&str; 2])> {
    let (rest, reverse) = split_last(text, may_be_name, |_| true)?;
    split_value(rest, may_be_name).map(|(label, forward)| (label, [forward, reverse]))
}

/// Moves the number after each arrow's target to its one attribute, and makes two edges of each step that goes
/// both ways. It says whether the list has numbers. In one without them, a target such as `State 2` is also some
/// line's source.
pub(super) fn split_numbers(
    edges: &mut Vec<Edge>,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<bool> {
    let names = options.takes_names();
    let sources: FxHashSet<String> = edges.iter().map(|edge| edge.from.clone()).collect();
    let has_number = |edge: &Edge| split_last(&edge.to, names, |_| true).is_some();
    let has_numbers = edges.iter().any(has_number)
        && !edges.iter().any(|edge| has_number(edge) && sources.contains(&edge.to));
    for edge in std::mem::take(edges) {
        let fault = |what: &str| Fault::at(edge.line, format!("{what} {}", quoted(&edge.to)));
        let one = split_value(&edge.to, names);
        let two = split_pair(&edge.to, names).filter(|_| {
            edge.is_reversible && !one.is_some_and(|(label, _)| sources.contains(label))
        });
        let ends_in_number = |label: &str| split_value(label, false).is_some();
        let (to, values) = match (two, one) {
            _ if !has_numbers => (&*edge.to, None),
            (Some((label, _)), _)
                if ends_in_number(&edge.from)
                    && !ends_in_number(label)
                    && !sources.contains(label) =>
            {
                return Err(fault("put the label in quotes, since it could end anywhere in"));
            }
            (Some(_), _) if options.has_edges => {
                return Err(fault("an edge has one number, but there are two in"));
            }
            (Some((label, values)), _) => (label, Some(values)),
            (None, Some((label, value))) => (label, Some([value; 2])),
            (None, None) => return Err(fault("expected a number after")),
        };
        if has_numbers && edge.is_reversible && two.is_none() && options.meaning == Meaning::Rates {
            warnings.push(
                "a reversible step has one number, which was taken for both directions".into(),
            );
        }
        let ways = [[&*edge.from, to], [to, &*edge.from]];
        let count = if edge.is_reversible && !options.has_edges { 2 } else { 1 };
        for (way, [from, to]) in ways.into_iter().enumerate().take(count) {
            let attributes = Vec::from_iter(values.map(|values| (0, values[way].to_owned())));
            edges.push(Edge { from: from.into(), to: to.into(), attributes, ..edge });
        }
    }
    Ok(has_numbers)
}
