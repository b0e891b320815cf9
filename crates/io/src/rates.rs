//! Checks that only rates need.

use arbdet_core::{Entries, Number};

use crate::error::{Fault, Outcome};
use crate::{Meaning, ReadOptions};

/// Refuses a negative rate between the two different states that `labels` names.
#[inline(always)]
pub(crate) fn check_rate(
    x: &Number,
    labels: impl FnOnce() -> (String, String),
    options: &ReadOptions,
) -> Outcome<()> {
    if options.meaning != Meaning::Rates || x.to_f64() >= 0.0 {
        return Ok(());
    }
    Err(negative(x.to_f64(), labels(), options.transpose))
}

#[cold]
fn negative(rate: f64, (i, j): (String, String), transposed: bool) -> Fault {
    let (from, to) = if transposed { (j, i) } else { (i, j) };
    Fault::new(format!("the rate from {from} to {to} is negative: {rate}"))
}

/// Refuses a generator or a stochastic matrix whose columns, and not its rows, sum as they should.
pub(crate) fn check_orientation(
    entries: &Entries,
    transposed: bool,
    warnings: &mut Vec<String>,
) -> Outcome<()> {
    let (mut rows, mut columns) =
        (vec![(0.0, 0.0); entries.size()], vec![(0.0, 0.0); entries.size()]);
    let mut has_diagonal = false;
    for (i, j, x) in entries.iter() {
        has_diagonal |= i == j && x != 0.0;
        for (sum, size) in [&mut rows[i], &mut columns[j]] {
            (*sum, *size) = (*sum + x, *size + x.abs());
        }
    }
    let misfit = |sums: &[(f64, f64)]| {
        let from = |total: f64| {
            sums.iter()
                .map(|(sum, size)| (sum - total).abs() / size.max(1e-300))
                .fold(0.0, f64::max)
        };
        from(0.0).min(from(1.0))
    };
    // Printed tables are rounded, often to three or four digits.
    let by_columns = misfit(&columns);
    if by_columns > 5e-3 || misfit(&rows) <= 10.0 * by_columns + 1e-12 {
        return Ok(());
    }
    let advice = if transposed {
        "it is stored by rows; leave out --transpose"
    } else {
        "it is stored by columns; give --transpose"
    };
    if has_diagonal {
        return Err(Fault::new(format!("the diagonal of this rate table shows that {advice}")));
    }
    warnings.push(format!("the sums of this rate table suggest that {advice}"));
    Ok(())
}
