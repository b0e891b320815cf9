//! The edges of an undirected graph in a table, which has two cells for each.

use arbdet_core::{Entries, Error, Result};
use rustc_hash::FxHashMap;

use super::remark::Remark;

/// Two cells of a computed table are the same number if they differ by no more than this share.
const LAST_BITS: f64 = 4.0 * f64::EPSILON;

/// The half of a table that holds each edge once.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Triangle {
    is_upper: bool,
    /// What a person should know.
    pub remarks: Vec<Remark>,
}

impl Triangle {
    /// That of a table with these cells, none of which stands for nothing.
    ///
    /// # Errors
    /// If the table is neither symmetric nor triangular.
    pub fn of(cells: &Entries) -> Result<Self> {
        let mut sides: FxHashMap<(usize, usize), [Option<f64>; 2]> = FxHashMap::default();
        let mut sums = vec![(0.0, 0.0); cells.size()];
        for (i, j, x) in cells.iter() {
            sums[i] = (sums[i].0 + x, sums[i].1 + x.abs());
            if i != j {
                *sides.entry((i.min(j), i.max(j))).or_default()[usize::from(i > j)]
                    .get_or_insert(0.0) += x;
            }
        }
        let [has_upper, has_lower] =
            [0, 1].map(|side| sides.values().any(|own| own[side].is_some()));
        let differs = |own: &[Option<f64>; 2]| match *own {
            [Some(upper), Some(lower)] => (upper - lower).abs() > LAST_BITS * upper.abs(),
            _ => has_upper && has_lower,
        };
        if let Some((&(i, j), _)) =
            sides.iter().filter(|(_, own)| differs(own)).min_by_key(|own| own.0)
        {
            let (i, j) = (cells.label(i), cells.label(j));
            return Err(Error::Invalid(format!(
                "a table of edges must be symmetric or triangular, but the cells ({i}, {j}) and ({j}, {i}) differ"
            )));
        }
        let is_laplacian = cells.iter().any(|(i, j, x)| i == j && x > 0.0)
            && sums.iter().all(|&(sum, size): &(f64, f64)| sum.abs() <= 1e-6 * size);
        Ok(Self {
            is_upper: has_upper,
            remarks: Vec::from_iter(is_laplacian.then_some(Remark::MaybeLaplacian)),
        })
    }

    /// Whether the cell (i, j) is in it. The diagonal is not.
    pub fn has(&self, i: usize, j: usize) -> bool {
        if self.is_upper { i < j } else { i > j }
    }
}
