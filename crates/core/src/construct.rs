//! Making a digraph or a network from doubles in memory.

use faer::mat::{AsMatRef, MatRef};

use crate::entries::MAX_SIZE;
use crate::labels::Labels;
use crate::positions::{Listed, listed_as};
use crate::sum::exact_sum;
use crate::written::Numbers;
use crate::{Digraph, Entries, Error, Network, Result};

impl Digraph {
    /// The digraph of a faer matrix or view. Each column is summed exactly.
    ///
    /// # Errors
    /// If the matrix is not square, or an entry or a column's sum is not finite.
    pub fn from_matrix(matrix: impl AsMatRef<T = f64, Rows = usize, Cols = usize>) -> Result<Self> {
        matrix_of_dense(matrix.as_mat_ref()).map_err(|error| Labels::default().describe(error))
    }

    /// The digraph of a matrix given row by row.
    ///
    /// # Errors
    /// As [`Self::from_matrix`].
    pub fn from_rows(rows: &[impl AsRef<[f64]>]) -> Result<Self> {
        let n = rows.len();
        if let Some(i) = rows.iter().position(|row| row.as_ref().len() != n) {
            let length = rows[i].as_ref().len();
            return Err(Error::Invalid(format!(
                "the matrix is not square: it has {n} rows, and row {i} has {length} entries"
            )));
        }
        Self::from_matrix(faer::Mat::from_fn(n, n, |i, j| rows[i].as_ref()[j]))
    }

    /// The digraph of an `n` × `n` matrix stored row after row in one slice.
    ///
    /// # Errors
    /// As [`Self::from_matrix`], or if the slice does not have n² entries.
    pub fn from_row_major(n: usize, entries: &[f64]) -> Result<Self> {
        if n.checked_mul(n) != Some(entries.len()) {
            let length = entries.len();
            return Err(Error::Invalid(format!("{length} entries are not a {n} × {n} matrix")));
        }
        Self::from_matrix(MatRef::from_row_major_slice(entries, n, n))
    }

    /// The digraph of an `n` × `n` matrix given as `(row, column, value)`. Repeated entries add.
    ///
    /// # Errors
    /// If an index is out of range, or a value or a column's sum is not finite.
    pub fn from_triplets(
        n: usize,
        triplets: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        collect(n, triplets)?.into_matrix()
    }

    /// The digraph on `n` vertices with the arcs `(source, target, weight)`; a source of `None`
    /// is the root. Unlike a matrix, this loses nothing of a tiny root arc.
    ///
    /// The arcs are sorted, and loops and zeros are dropped, so an [`ArcId`](crate::ArcId) is no index into
    /// this list. [`Self::position`] is.
    ///
    /// # Errors
    /// If an index is out of range or a weight is not finite.
    pub fn from_arcs(
        n: usize,
        arcs: impl IntoIterator<Item = (Option<usize>, usize, f64)>,
    ) -> Result<Self> {
        let mut entries = Entries::new(n.saturating_add(1));
        for (source, target, weight) in arcs {
            let highest = source.unwrap_or(0).max(target);
            if highest >= n {
                return Err(Error::Invalid(format!(
                    "index {highest} is out of range for {n} vertices"
                )));
            }
            entries.push(source.unwrap_or(n), target, weight)?;
        }
        let list = lines(&entries, |source, target| (Some(source).filter(|&u| u < n), target));
        Ok(listed_as(entries.into_arcs(Some(n))?, list.len(), list.into_iter(), |_| false))
    }
}

impl Network {
    /// The network on `n` states with the transitions `(from, to, rate)`. Repeats are parallel.
    ///
    /// # Errors
    /// If an index is out of range, or a rate is negative or not finite.
    pub fn from_rates(
        n: usize,
        rates: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        let rates = collect(n, rates)?;
        let list = lines(&rates, |from, to| (Some(to), from));
        let graph = rates.into_rates()?.into_digraph();
        Self::new(listed_as(graph, list.len(), list.into_iter(), |_| false))
    }

    /// The network whose rate from i to j is `matrix[(i, j)]`. The diagonal is ignored, so that a
    /// generator or a row-stochastic matrix can be given as it is.
    ///
    /// # Errors
    /// If the matrix is not square, or a rate is negative or not finite.
    pub fn from_matrix(matrix: impl AsMatRef<T = f64, Rows = usize, Cols = usize>) -> Result<Self> {
        network_of_dense(matrix.as_mat_ref()).map_err(|error| Labels::default().describe(error))
    }
}

/// The entries as a list of arcs, each with the `ends` that its row and column stand for.
fn lines(entries: &Entries, ends: impl Fn(usize, usize) -> (Option<usize>, usize)) -> Vec<Listed> {
    let line = |((i, j, x), position)| Listed { position, ends: ends(i, j), is_present: x != 0.0 };
    entries.iter().zip(0..).map(line).collect()
}

/// [`Digraph::from_matrix`], with indices in its errors.
pub fn matrix_of_dense(matrix: MatRef<'_, f64>) -> Result<Digraph> {
    let mut diagonal = Vec::with_capacity(matrix.nrows());
    let mut graph = from_columns(matrix, -1.0, |column, entries| {
        diagonal.push(entries[column]);
        let sum = exact_sum(entries.iter().copied());
        if sum.is_finite() {
            return Ok(sum);
        }
        Err(match entries.iter().position(|x| !x.is_finite()) {
            Some(row) => Error::NotFinite { row, column, value: entries[row] },
            None => Error::Overflow { column },
        })
    })?;
    graph.diagonal = Some(Numbers::doubles(diagonal));
    Ok(graph)
}

/// [`Network::from_matrix`], with indices in its errors.
pub fn network_of_dense(matrix: MatRef<'_, f64>) -> Result<Network> {
    check_square(matrix)?;
    Network::new(from_columns(matrix.transpose(), 1.0, |row, rates| {
        if rates.iter().fold(true, |finite, rate| finite & rate.is_finite()) {
            return Ok(0.0);
        }
        let column = rates.iter().position(|rate| !rate.is_finite()).unwrap_or(row);
        Err(Error::NotFinite { row, column, value: rates[column] })
    })?)
}

fn check_square(matrix: MatRef<'_, f64>) -> Result<()> {
    let (rows, columns) = matrix.shape();
    if rows == columns { Ok(()) } else { Err(Error::NotSquare { rows, columns }) }
}

fn collect(n: usize, triplets: impl IntoIterator<Item = (usize, usize, f64)>) -> Result<Entries> {
    let mut entries = Entries::new(n);
    triplets.into_iter().try_for_each(|(i, j, x)| entries.push(i, j, x))?;
    Ok(entries)
}

/// Makes each off-diagonal entry, times `sign`, an arc. `root_arc(j, column)` checks a column and
/// gives its root arc.
fn from_columns(
    matrix: MatRef<'_, f64>,
    sign: f64,
    mut root_arc: impl FnMut(usize, &[f64]) -> Result<f64>,
) -> Result<Digraph> {
    check_square(matrix)?;
    let n = matrix.nrows();
    if n.saturating_mul(n) > MAX_SIZE {
        return Err(Error::Invalid(format!("{n} × {n} is over the limit of {MAX_SIZE} entries")));
    }
    let mut starts = Vec::with_capacity(n + 1);
    let capacity = (n * n).min(1 << 24);
    let (mut sources, mut weights) = (Vec::with_capacity(capacity), Vec::with_capacity(capacity));
    // Columns that are not contiguous are copied eight at a time, which reads whole cache lines.
    let contiguous = matrix.try_as_col_major();
    let mut strip = vec![0.0; if contiguous.is_some() { 0 } else { n * n.min(8) }];
    starts.push(0);
    for j in 0..n {
        if contiguous.is_none() && j % 8 == 0 {
            for i in 0..n {
                (j..n.min(j + 8)).for_each(|k| strip[(k - j) * n + i] = matrix[(i, k)]);
            }
        }
        let column = contiguous.map_or_else(|| &strip[j % 8 * n..][..n], |m| m.col(j).as_slice());
        let root_arc = root_arc(j, column)?;
        for rows in [0..j, j + 1..n] {
            let part = &column[rows.clone()];
            if part.contains(&0.0) {
                sources.extend(rows.filter(|&i| column[i] != 0.0).map(|i| i as u32));
                weights.extend(part.iter().filter(|&&x| x != 0.0).map(|x| sign * x));
            } else {
                sources.extend(rows.start as u32..rows.end as u32);
                weights.extend(part.iter().map(|x| sign * x));
            }
        }
        if root_arc != 0.0 {
            sources.push(n as u32);
            weights.push(root_arc);
        }
        starts.push(sources.len() as u32);
    }
    Ok(Digraph {
        starts,
        sources,
        weights: Numbers::doubles(weights),
        diagonal: None,
        labels: Labels::default(),
        positions: Default::default(),
    })
}
