//! A wide band, eight pivots at a time, through a dense window that slides along.
//!
//! Each step leaves its Schur complement in the window. That moves to the top left
//! corner, and the band's next rows and columns fill the rest. These passes work in doubles, and leave
//! whatever does not fit them to slower ones.

use arbdet_core::engine::attempt::Estimate;
use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Extended, Result};
use arbdet_dense::{
    ColumnBound, ColumnSum, Elimination, ErrorSum, ForwardBound, LANES, LargeEnough, Tableau,
};
use pulp::Arch;

use crate::Band;
use crate::stretch::Stretch;
use arbdet_core::engine::rounding::Real;

/// The pivots that are taken between two moves of the window.
const STEP: usize = LANES;
/// The pivots for which a stretch is loaded, and those between two reports of progress.
const STRETCH: usize = 256;
const BETWEEN_REPORTS: usize = 16 * STRETCH;

/// Whether a band is wide enough for panels to be the faster, and narrower than its matrix.
pub(crate) fn suit(band: &Band<'_>) -> bool {
    const LEAST_DIAGONALS: usize = 6;
    band.lower.len() + band.upper.len() >= LEAST_DIAGONALS && band.half_width() < band.size()
}

/// The part of a band from one pivot on.
struct Window<'a> {
    stretch: Stretch<'a>,
    tableau: Tableau,
    elimination: Elimination,
    /// The rows and columns of the matrix that it holds, in whole steps. The tableau may have more, to
    /// carry along.
    rows: usize,
    columns: usize,
    /// The row and the column of the matrix at its corner.
    first: usize,
}

impl<'a> Window<'a> {
    fn new(
        band: &'a Band<'a>,
        (rows, columns): (usize, usize),
        tableau: Tableau,
        arch: Arch,
    ) -> Self {
        let stretch = Stretch::new(
            band,
            STRETCH.min(band.size()).next_multiple_of(STEP) + columns,
            rows.max(columns),
        );
        let mut elimination = Elimination::default();
        elimination.arch = arch;
        Self { stretch, tableau, elimination, rows, columns, first: 0 }
    }

    fn bytes(columns: usize) -> f64 {
        8.0 * ((STRETCH + 2 * columns) * (2 * columns + 5)) as f64
    }

    /// Loads the next stretch if it is due, and says whether it was.
    #[inline(always)]
    fn restock(&mut self, task: &'static str, n: usize, control: &Control) -> Result<bool> {
        if self.first > 0 && self.first.is_multiple_of(BETWEEN_REPORTS) {
            control.report(task, self.first as u64, Some(n as u64))?;
        }
        Ok(self.first.is_multiple_of(STRETCH).then(|| self.stretch.load(self.first)).is_some())
    }

    /// The first row or column that is new, among so many.
    #[inline(always)]
    fn first_new(&self, count: usize) -> usize {
        if self.first == 0 { 0 } else { count - STEP }
    }

    /// Copies in the rows and columns that are new.
    #[inline(always)]
    fn fill(&mut self) {
        let (new_row, new_column) = (self.first_new(self.rows), self.first_new(self.columns));
        let (numbers, stride) = self.tableau.padded_mut();
        for (j, column) in numbers.chunks_exact_mut(stride).take(self.columns).enumerate() {
            let top = if j < new_column { new_row } else { 0 };
            let chunks = column[top..self.rows].as_chunks_mut::<STEP>().0.iter_mut();
            for (chunk, i) in chunks.zip((top..).step_by(STEP)) {
                chunk.copy_from_slice(self.stretch.eight(self.first + i, self.first + j));
            }
        }
    }

    /// Moves on by `STEP` pivots. The rows and columns that come in are left to [`Self::fill`].
    #[inline(always)]
    fn slide(&mut self) {
        let (kept, has_root) = (self.rows / STEP - 1, self.tableau.rows() > self.rows);
        let (numbers, stride) = self.tableau.padded_mut();
        let (chunks, stride) = (numbers.as_chunks_mut::<STEP>().0, stride / STEP);
        let (own, carried) = chunks.split_at_mut(self.columns * stride);
        for to in (0..(self.columns - STEP) * stride).step_by(stride) {
            let (left, right) = own.split_at_mut(to + STEP * stride);
            // Adding zero keeps these few copies from becoming a call to a library.
            for row in 0..kept {
                left[to + row] = right[row + 1].map(|x| x + 0.0);
            }
            if has_root {
                left[to + kept + 1] = right[kept + 1];
            }
        }
        for column in carried.chunks_exact_mut(stride) {
            (0..kept).for_each(|row| column[row] = column[row + 1].map(|x| x + 0.0));
        }
        self.first += STEP;
    }
}

/// The determinant by partial pivoting, and an upper estimate for its relative error. `None` if a pivot
/// is zero, that figure passes `most_error`, or the window is over the memory budget.
pub(crate) fn pivoted(
    band: &Band<'_>,
    most_error: f64,
    arch: Arch,
    control: &Control,
) -> Result<Option<Estimate>> {
    // A band that needs no exchange takes a narrower window. One that does mostly shows it at once.
    match pivoted_within(band, Exchanges::None, most_error, arch, control)? {
        Verdict::Exchanged => pivoted_within(band, Exchanges::Any, most_error, arch, control),
        verdict => Ok(verdict),
    }
    .map(|verdict| if let Verdict::Done(found) = verdict { Some(found) } else { None })
}

#[derive(Clone, Copy, PartialEq)]
enum Exchanges {
    None,
    Any,
}

enum Verdict {
    Done(Estimate),
    Exchanged,
    Failed,
}

fn pivoted_within(
    band: &Band<'_>,
    exchanges: Exchanges,
    most_error: f64,
    arch: Arch,
    control: &Control,
) -> Result<Verdict> {
    let (n, rows) = (band.size(), band.lower.len().next_multiple_of(STEP) + STEP);
    // An exchange can bring a row up from the bottom, with all of its entries.
    let columns = band.upper.len().next_multiple_of(STEP)
        + if exchanges == Exchanges::Any { rows } else { STEP };
    if Window::bytes(rows.max(columns)) > control.memory_budget() as f64 {
        return Ok(Verdict::Failed);
    }
    let mut window =
        Window::new(band, (rows, columns), Tableau::zeros(rows, columns + LANES), arch);
    let (mut det, mut error, mut bound) =
        (Extended::ONE, ErrorSum::default(), ForwardBound::default());
    vectorized(
        arch,
        #[inline(always)]
        || {
            while window.first < n {
                if window.restock("factoring", n, control)? {
                    window.stretch.load_diagonal();
                }
                window.fill();
                for row in window.first_new(rows)..rows {
                    ForwardBound::start_row(&mut window.tableau, row, window.first + row);
                }
                bound.columns.resize(columns, ColumnBound::default());
                let Window { tableau, elimination, first, .. } = &mut window;
                elimination.run_among(tableau, (rows, STEP), &LargeEnough::LARGEST, control)?;
                if exchanges == Exchanges::None && elimination.row_exchanges().next().is_some() {
                    return Ok(Verdict::Exchanged);
                }
                error += bound.follow(tableau, elimination, *first);
                if !(elimination.pivots() == STEP && error.units() * ROUNDOFF <= most_error) {
                    return Ok(Verdict::Failed);
                }
                det *= elimination.det(tableau).value();
                bound.columns.drain(..STEP);
                window.slide();
            }
            Ok(Verdict::Done(Estimate { value: det, error: error.units() * ROUNDOFF }))
        },
    )
}

/// The sum of the arborescences. `None` if a weight is negative, a pivot is zero, a product may have
/// left the range of a double, or the window is over the memory budget.
pub(crate) fn subtraction_free(
    band: &Band<'_>,
    arch: Arch,
    control: &Control,
) -> Result<Option<Extended>> {
    let (n, size) = (band.size(), band.half_width().next_multiple_of(STEP) + STEP);
    if Window::bytes(size) > control.memory_budget() as f64 {
        return Ok(None);
    }
    // The last row is the root's.
    let mut window = Window::new(band, (size, size), Tableau::zeros(size + 1, size), arch);
    let mut det = Extended::ONE;
    vectorized(
        arch,
        #[inline(always)]
        || {
            while window.first < n {
                if window.restock("eliminating", n, control)? && !window.stretch.load_root_arcs() {
                    return Ok(None);
                }
                window.fill();
                for j in window.first_new(size)..size {
                    window.tableau.column_mut(j)[size] =
                        -window.stretch.root_arcs[window.first % STRETCH + j];
                }
                let Window { tableau, elimination, .. } = &mut window;
                elimination.run(tableau, STEP, &ColumnSum, control)?;
                if elimination.pivots() < STEP || !has_moderate_factors(tableau) {
                    return Ok(None);
                }
                det *= elimination.det(tableau).value();
                window.slide();
            }
            Ok(Some(det))
        },
    )
}

/// Whether the pivots' rows and columns are so far inside the range that no product of them was lost.
/// No multiplier has vanished either: it is a weight of at least 1e-200 over such a pivot.
#[inline(always)]
fn has_moderate_factors(tableau: &Tableau) -> bool {
    let (numbers, stride) = tableau.padded();
    let (own, others) = numbers.split_at(STEP * stride);
    let fits =
        |entries: &[f64]| entries.iter().fold(true, |fits, x| fits & x.is_zero_or_moderate());
    others.chunks_exact(stride).fold(fits(own), |all, column| all & fits(&column[..STEP]))
}

#[cfg(test)]
mod tests {
    use arbdet_oracle::{self as oracle, Random, assert_close};

    use super::*;
    use crate::slots::MOST_SLOTS;

    #[test]
    fn panels_answer_as_the_simple_recursions_do() {
        let control = &Control::new();
        for round in oracle::seeds(240, 6000) {
            let mut random = Random::new(round);
            let wide = MOST_SLOTS + 1 + random.below(3 * STEP);
            let other = [0, 1, random.below(wide), wide][random.below(4)];
            let (below, above) = if random.below(2) == 0 { (wide, other) } else { (other, wide) };
            let n =
                [wide + 1, 2 * wide, STRETCH - 1, STRETCH + 1, 2 * STRETCH + 18][random.below(5)];
            // Non-negative weights; both signs with no exchange of rows; and with exchanges.
            let kind = round % 3;
            let dominant = (below + above) as f64 * f64::from(kind < 2 || other < STEP);
            let main: Vec<f64> = (0..n).map(|_| dominant + random.unit()).collect();
            let mut entry = |_| random.unit() * if kind == 0 { -1.0 } else { random.sign() };
            let sides = [below, above].map(|width| {
                Vec::from_iter((1..=width).map(|k| Vec::from_iter((k..n).map(&mut entry))))
            });
            let [lower, upper] =
                sides.each_ref().map(|side| Vec::from_iter(side.iter().map(Vec::as_slice)));
            let band = Band::from_diagonals(&lower, &main, &upper).unwrap();
            assert!(suit(&band) && !crate::medium::suits(&band));

            let Estimate { value: expected, error: doubt } =
                crate::pivoted_lu(&band, control).unwrap();
            let Estimate { value: found, error } =
                pivoted(&band, 1e-3, Arch::new(), control).unwrap().unwrap();
            assert!(error + doubt < 1e-5, "round {round}: {error:e} and {doubt:e}");
            assert_close(found, expected, error + doubt);
            if kind == 0 {
                let total = subtraction_free(&band, Arch::new(), control).unwrap().unwrap();
                assert_close(total, expected, 1e-12);
            }
        }
    }
}
