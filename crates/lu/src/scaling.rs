//! Powers of two for the rows and columns, which bring a matrix into range and change no digit.

use arbdet_core::engine::matrix::column;
use arbdet_core::engine::rounding::power_of_two;
use arbdet_core::{Digraph, Error, Extended, Result};
use arbdet_dense::Scalar;

/// Rows whose largest entries lie within this many octaves of each other are left unscaled, so
/// that an ordinary matrix gets the pivots that any LU would choose.
const LIKE_ROWS: i64 = 50;
const EQUAL_ROWS: i64 = 3;

/// The power of two that multiplies each row and each column of a matrix.
#[derive(Clone, Debug)]
pub struct Scaling {
    pub(crate) rows: Vec<i64>,
    pub(crate) columns: Vec<i64>,
}

/// The power of two of a non-zero double: the lowest normal one for a subnormal, 1024 for infinity.
#[inline]
pub(crate) fn octaves(x: f64) -> i64 {
    ((x.to_bits() >> 52) & 0x7ff).max(1) as i64 - 1023
}

/// `entry`·2^`shift`.
#[inline]
pub(crate) fn scaled<T: Scalar>(entry: T, shift: i64) -> T {
    let shift = shift.clamp(-2000, 2000);
    entry * power_of_two(shift / 2) * power_of_two(shift - shift / 2)
}

impl Scaling {
    /// The scaling that brings each column's largest entry near 1, in one or two passes.
    pub(crate) fn by_largest_entries(graph: &Digraph) -> Result<Self> {
        Self::with_rows_within(LIKE_ROWS, graph)
    }

    /// The same with each row's too, for bounds that depend on how the rows are scaled.
    pub(crate) fn equilibrating(graph: &Digraph) -> Result<Self> {
        Self::with_rows_within(EQUAL_ROWS, graph)
    }

    fn with_rows_within(span: i64, graph: &Digraph) -> Result<Self> {
        const EMPTY: i64 = 1 << 20;
        let n = graph.vertex_count();
        let mut rows = vec![EMPTY; n];
        let mut columns = vec![EMPTY; n];
        for j in 0..n {
            let mut largest = -EMPTY;
            column(graph, j, |i, x| {
                rows[i] = rows[i].min(-octaves(x));
                largest = largest.max(octaves(x));
            });
            if largest > 1023 {
                return Err(Error::Overflow { column: j });
            }
            columns[j] = -largest;
        }
        let shifts = || rows.iter().copied().filter(|&shift| shift != EMPTY);
        if shifts().max().unwrap_or(0) - shifts().min().unwrap_or(0) <= span {
            rows.fill(0);
        } else {
            for (j, shift) in columns.iter_mut().enumerate() {
                *shift = EMPTY;
                column(graph, j, |i, x| *shift = (*shift).min(-octaves(x) - rows[i]));
            }
        }
        rows.iter_mut().chain(&mut columns).filter(|s| **s == EMPTY).for_each(|s| *s = 0);
        Ok(Self { rows, columns })
    }

    /// Entry (i, j), scaled.
    #[inline]
    pub fn apply(&self, i: usize, j: usize, entry: f64) -> f64 {
        scaled(entry, self.rows[i] + self.columns[j])
    }

    /// Whether some entry underflows once it is scaled, and so loses digits or vanishes.
    pub fn loses_entries(&self, graph: &Digraph) -> bool {
        let mut loses = false;
        for j in 0..graph.vertex_count() {
            column(graph, j, |i, x| loses |= !self.apply(i, j, x).is_normal());
        }
        loses
    }

    /// Whether the columns' scales span so many powers of two that an unknown which underflows in the scaled system
    /// could matter in the true one. Solves are then in extended range.
    pub(crate) fn is_wide(&self) -> bool {
        const MOST_SPAN_IN_DOUBLES: i64 = 300;
        let scales = || self.columns.iter().copied();
        scales().max().unwrap_or(0) - scales().min().unwrap_or(0) > MOST_SPAN_IN_DOUBLES
    }

    /// The determinant of the matrix from that of the scaled one.
    pub fn undo(&self, det: Extended) -> Extended {
        det.times_power_of_two(-self.rows.iter().chain(&self.columns).sum::<i64>())
    }
}
