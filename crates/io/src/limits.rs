//! The limits on input, all far above real use.

use std::fmt::Display;

use arbdet_core::Control;
use arbdet_core::engine::arcs::MAX_SIZE;
use arbdet_core::engine::text::describe_excess;

use crate::error::{Fault, Outcome};
use crate::options::ReadOptions;
use arbdet_rules::Meaning;
use arbdet_rules::engine::EMPTY_ROWS;

pub(crate) const LINE_BYTES: usize = 64 << 20;
/// Blank lines and comments in a row.
pub(crate) const FILLER_BYTES: usize = 16 << 20;
pub(crate) const DECOMPRESSED_BYTES: u64 = 64 << 30;
const DIMENSION: u64 = 200_000_000;

/// Reading may always take this much, so that a tiny budget stops the engine and not the reader.
const LEAST_BUDGET: u64 = 8 << 20;
/// The most that a byte of text takes once its line is split into fields, and copied.
pub(crate) const BYTES_PER_CHARACTER: usize = 16;

/// The bytes that a label takes in the tables that sort out the vertices.
pub(crate) fn label_bytes(label: &str) -> u64 {
    240 + 5 * label.len() as u64
}

/// The bytes that reading may take.
pub(crate) fn budget(options: &ReadOptions) -> u64 {
    options.memory.unwrap_or_else(|| Control::new().memory_budget()).max(LEAST_BUDGET)
}

/// Refuses `what` if it takes over `budget` bytes.
pub(crate) fn check_bytes(what: impl Display, bytes: u64, budget: u64) -> Outcome<()> {
    if bytes <= budget {
        return Ok(());
    }
    let excess = describe_excess(bytes, budget);
    Err(Fault::new(format!("{what} need {excess}, which is the limit; raise it with --memory")))
}

/// Refuses a size before anything is allocated for it.
pub(crate) fn check_size(dimension: u64, entries: u64, options: &ReadOptions) -> Outcome<()> {
    check_size_with_labels(dimension, entries, 0, options)
}

/// The same, with the bytes of the labels and names. Those count only against a budget that was set,
/// as does all else that cannot outgrow the file.
pub(crate) fn check_size_with_labels(
    dimension: u64,
    entries: u64,
    labels: u64,
    options: &ReadOptions,
) -> Outcome<()> {
    let message = if dimension > DIMENSION {
        format!("the dimension {dimension} is over the limit of {DIMENSION}")
    } else if entries > MAX_SIZE as u64 {
        format!("{entries} entries are over the limit of {MAX_SIZE}")
    } else if dimension > 2 * entries + EMPTY_ROWS {
        format!(
            "the dimension {dimension} with only {entries} entries is over the limit of {EMPTY_ROWS} empty rows"
        )
    } else {
        let labels = options.memory.map_or(0, |_| labels);
        // A score also has its remainder, and the place of its entry.
        let each =
            if options.memory.is_some() && options.meaning == Meaning::Scores { 64 } else { 36 };
        let with = if labels > 0 { " and their labels" } else { "" };
        let bytes = each * entries + 32 * dimension + labels;
        return check_bytes(format_args!("{entries} entries{with}"), bytes, budget(options));
    };
    Err(Fault::new(message))
}
