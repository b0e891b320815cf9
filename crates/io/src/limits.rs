//! The limits on input, all far above real use.

use arbdet_core::engine::arcs::MAX_SIZE;
use arbdet_core::engine::text::describe_excess;

use crate::error::{Fault, Outcome};
use crate::options::ReadOptions;
use crate::rules::labels::EMPTY_ROWS;

pub(crate) const LINE_BYTES: usize = 64 << 20;
/// Blank lines and comments in a row.
pub(crate) const FILLER_BYTES: usize = 16 << 20;
pub(crate) const DECOMPRESSED_BYTES: u64 = 64 << 30;
const DIMENSION: u64 = 200_000_000;

/// Refuses a size before anything is allocated for it.
pub(crate) fn check_size(dimension: u64, entries: u64, options: &ReadOptions) -> Outcome<()> {
    let bytes = entries.saturating_mul(36).saturating_add(dimension.saturating_mul(32));
    let message = if dimension > DIMENSION {
        format!("the dimension {dimension} is over the limit of {DIMENSION}")
    } else if entries > MAX_SIZE as u64 {
        format!("{entries} entries are over the limit of {MAX_SIZE}")
    } else if dimension > 2 * entries + EMPTY_ROWS {
        format!(
            "the dimension {dimension} with only {entries} entries is over the limit of {EMPTY_ROWS} empty rows"
        )
    } else if bytes > options.memory.max(64 << 20) {
        let excess = describe_excess(bytes, options.memory);
        format!("{entries} entries need {excess}, which is the limit; raise it with --memory")
    } else {
        return Ok(());
    };
    Err(Fault::new(message))
}
