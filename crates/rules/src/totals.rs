//! Rows and columns of totals, which are no vertices.

use arbdet_core::{Error, Result};

use super::remark::Remark;

const NAMES: [&str; 8] = ["total", "totals", "sum", "sums", "all", "grand total", "σ", "∑"];
/// Printed tables are rounded, so a total may miss its sum by this share.
const TOLERANCE: f64 = 0.01;

/// Whether a label is a word for a total.
pub fn reads_as_total(label: &str) -> bool {
    let label = label.trim_end_matches(':').to_lowercase();
    let label = ["row ", "column ", "col "]
        .iter()
        .find_map(|word| label.strip_prefix(word))
        .unwrap_or(&label);
    label.is_empty() || NAMES.contains(&label)
}

/// Whether the last row and the last column of a labelled table are totals.
///
/// They are if their labels say so, or are empty, and their numbers are the sums of the others.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Totals {
    /// Whether the last row is to be left out.
    pub in_last_row: bool,
    /// Whether the last column is.
    pub in_last_column: bool,
    /// What a person should know.
    pub remarks: Vec<Remark>,
}

impl Totals {
    /// Whether the last label of either side reads as a total.
    pub fn are_named(rows: &[String], columns: &[String]) -> bool {
        [rows, columns].iter().filter_map(|labels| labels.last()).any(|label| reads_as_total(label))
    }

    /// Whether a line of a list with these `ends`, or this `label` beside them, is a row of totals and no arc.
    pub fn is_line(label: &str, ends: [&str; 2]) -> bool {
        let is_named = |text: &str| !text.is_empty() && reads_as_total(text);
        is_named(label) || (ends.into_iter().all(reads_as_total) && ends.contains(&""))
    }

    /// The remark for such a line, whose number is `total`. The `numbers` are those above it.
    ///
    /// # Errors
    /// If it is not their sum.
    pub fn check_line(total: f64, numbers: impl Iterator<Item = f64>) -> Result<Remark> {
        let (sum, size) = numbers.fold((0.0, 0.0), |(sum, size), x| (sum + x, size + x.abs()));
        match (sum - total).abs() <= TOLERANCE * size {
            true => Ok(Remark::TotalsLineDropped),
            false => Err(Error::Invalid(format!(
                "a line with no ends reads as a total, but {total} is not the sum of those above; remove it"
            ))),
        }
    }

    /// Looks at a table with these labels. `cells` gives its `(row, column, value)`, and is called
    /// only if a label reads as a total.
    ///
    /// # Errors
    /// If a label on one side alone reads as a total, and its numbers are no sums.
    pub fn find<I: Iterator<Item = (usize, usize, f64)>>(
        rows: &[String],
        columns: &[String],
        cells: impl Fn() -> I,
    ) -> Result<Self> {
        let mut remarks = Vec::new();
        let mut holds_totals = |labels: &[String], length: usize, transposed: bool| {
            let Some(label) =
                labels.last().filter(|label| labels.len() > 1 && reads_as_total(label))
            else {
                return false;
            };
            // For each line across: the others' sum less the total, and their size.
            let mut sums = vec![(0.0, 0.0); length];
            for (i, j, x) in cells() {
                let (own, across) = if transposed { (j, i) } else { (i, j) };
                sums[across].0 += if own + 1 == labels.len() { -x } else { x };
                sums[across].1 += x.abs();
            }
            let fits =
                sums.iter().all(|&(excess, size): &(f64, f64)| excess.abs() <= TOLERANCE * size);
            let remark =
                if fits { Remark::TotalsDropped } else { Remark::MaybeTotals }(label.clone());
            remarks.extend(
                (!remarks.contains(&remark) && (fits || !label.is_empty())).then_some(remark),
            );
            fits
        };
        let in_last_row = holds_totals(rows, columns.len(), false);
        let in_last_column = holds_totals(columns, rows.len(), true);
        let is_on_one_side = |label: &String| !(rows.contains(label) && columns.contains(label));
        match remarks
            .iter()
            .find(|remark| matches!(remark, Remark::MaybeTotals(label) if is_on_one_side(label)))
        {
            Some(Remark::MaybeTotals(label)) => Err(Error::Invalid(format!(
                "{label:?} reads as a total, but is not the sum of the others; remove it"
            ))),
            _ => Ok(Self { in_last_row, in_last_column, remarks }),
        }
    }
}
