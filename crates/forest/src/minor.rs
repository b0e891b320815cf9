//! Reduced matrices, and the terms of their determinants.

use arbdet_core::engine::matrix::{permutation_sign, reduced};
use arbdet_core::engine::rounding::{LogError, Sum};
use arbdet_core::{Control, Digraph, Error, Extended, Result};
use arbdet_eliminate as eliminate;
use arbdet_enumerate::{Enumeration, Total, Visit};
use arbdet_order::Plan;

/// The paper's reduced matrix: column `columns[k]` is zero, but for a 1 in row `rows[k]`.
///
/// By the paper's reduced-matrix-tree theorem (a matrix-forest theorem), its determinant is a sum
/// over the arborescences that join each of `columns` to the root with
/// weight 1, and in which the tree of each holds exactly one of `rows`. A term's sign is that of
/// the permutation that takes k to the place in `columns` of the tree that holds `rows[k]`, which
/// is the paper's (−1)^N_Q · ε(B).
///
/// The ordinary minor, with those rows and columns struck out, is [`Self::cofactor_sign`] times it.
#[derive(Clone, Debug)]
pub struct Minor<'g> {
    graph: &'g Digraph,
    pub(crate) rows: Vec<usize>,
    pub(crate) columns: Vec<usize>,
    /// The digraph with the columns joined to the root.
    pub(crate) rooted: Digraph,
    /// Each vertex's place in `columns`.
    pub(crate) place: Vec<Option<usize>>,
}

impl<'g> Minor<'g> {
    /// The reduced matrix of `graph`'s matrix, with indices from 0.
    ///
    /// # Errors
    /// If the two lists differ in length, or an index is repeated or out of range.
    pub fn new(graph: &'g Digraph, rows: &[usize], columns: &[usize]) -> Result<Self> {
        if rows.len() != columns.len() {
            return Err(Error::Invalid(format!(
                "the rows and the columns differ in length: {} and {}",
                rows.len(),
                columns.len()
            )));
        }
        let n = graph.vertex_count();
        let mut place = Vec::new();
        for (kind, list) in [("row", rows), ("column", columns)] {
            place = vec![None; n];
            for (k, &v) in list.iter().enumerate() {
                let slot = place.get_mut(v).ok_or_else(|| {
                    Error::Invalid(format!("{kind} index {v} is out of range for {n} vertices"))
                })?;
                if slot.replace(k).is_some() {
                    return Err(Error::Invalid(format!("{kind} {} is repeated", graph.label(v))));
                }
            }
        }
        Ok(Self {
            graph,
            rows: rows.to_vec(),
            columns: columns.to_vec(),
            rooted: reduced(graph, columns, columns)?,
            place,
        })
    }

    /// The digraph of the reduced matrix itself, for any whole method.
    pub fn reduced_digraph(&self) -> Digraph {
        reduced(self.graph, &self.rows, &self.columns).expect("the indices were checked")
    }

    /// The digraph whose arborescences hold the terms: each column is joined to the root.
    pub fn rooted_digraph(&self) -> &Digraph {
        &self.rooted
    }

    /// The sign that relates the determinant to the ordinary minor: (−1)^(Σ rows + Σ columns),
    /// times the signs of the permutations that sort the two lists.
    pub fn cofactor_sign(&self) -> i8 {
        let sign = |list: &[usize]| {
            let mut order: Vec<usize> = (0..list.len()).collect();
            order.sort_by_key(|&k| list[k]);
            permutation_sign(order) * if list.iter().sum::<usize>() % 2 == 0 { 1.0 } else { -1.0 }
        };
        (sign(&self.rows) * sign(&self.columns)) as i8
    }

    /// The sign of an arborescence of the rooted digraph, or `None` if it is no term.
    pub(crate) fn sign(
        &self,
        parent: impl Fn(usize) -> Option<usize>,
        order: &mut Vec<usize>,
    ) -> Option<f64> {
        order.clear();
        let mut sign = 1.0;
        for &row in &self.rows {
            let place = self.place[std::iter::successors(Some(row), |&v| parent(v)).last()?]?;
            for &earlier in order.iter() {
                match earlier.cmp(&place) {
                    std::cmp::Ordering::Less => {}
                    std::cmp::Ordering::Equal => return None,
                    std::cmp::Ordering::Greater => sign = -sign,
                }
            }
            order.push(place);
        }
        Some(sign)
    }

    /// The rows that are not also columns, and the columns that are not also rows.
    pub(crate) fn unpaired(&self) -> (Vec<usize>, Vec<usize>) {
        let mut is_row = vec![false; self.place.len()];
        self.rows.iter().for_each(|&row| is_row[row] = true);
        let rows = self.rows.iter().copied().filter(|&row| self.place[row].is_none());
        (rows.collect(), self.columns.iter().copied().filter(|&column| !is_row[column]).collect())
    }

    /// Where at most one row is not also a column, the sign that all terms have apart from that of
    /// their weights.
    pub fn common_sign(&self) -> Option<i8> {
        let (rows, columns) = self.unpaired();
        let parent = |v| columns.first().copied().filter(|_| rows.first() == Some(&v));
        (rows.len() <= 1)
            .then(|| self.sign(parent, &mut Vec::new()))
            .flatten()
            .map(|sign| sign as i8)
    }

    /// The sum of |weight| over all terms, by subtraction-free elimination, and a proven bound on
    /// its relative error. Without a [`Self::common_sign`] it is only an upper bound.
    ///
    /// # Errors
    /// If `control` cancels, or its memory budget is too small.
    pub fn total_weight(&self, control: &Control) -> Result<(Extended, f64)> {
        self.total_weight_and_log_error(control).map(|(total, error)| (total, error.to_f64()))
    }

    /// The same, with the bound on the logarithm.
    #[doc(hidden)]
    pub fn total_weight_and_log_error(&self, control: &Control) -> Result<(Extended, LogError)> {
        // Lemma 6: with λ the elimination's bound, a component of a solution is a ratio of two sums
        // over forests (2λ), found by substitution (3λ), and then multiplied by the determinant (λ).
        const ELIMINATIONS: f64 = 6.0;
        // The compensated sum over the columns, and the last product.
        const LAST_ROUNDINGS: f64 = 4.0;
        // Every row gives an upper bound, so a few are enough.
        const ROWS_TRIED: usize = 16;
        let plan = Plan::new(&self.rooted, control)?;
        let (rows, columns) = self.unpaired();
        if rows.is_empty() {
            return Ok((
                eliminate::total_weight(&plan, &self.rooted, control)?,
                eliminate::log_error(&plan, &self.rooted),
            ));
        }
        // Entry (q, p) of the rooted matrix's inverse is the share of the arborescences in which p
        // hangs below q.
        let factors = eliminate::factor(&plan, &self.rooted, control)?;
        let share = |&row: &usize| {
            let mut x = vec![Extended::ZERO; self.place.len()];
            x[row] = Extended::ONE;
            factors.solve(&mut x);
            columns.iter().map(|&column| x[column]).sum::<Extended>()
        };
        let least = rows.iter().take(ROWS_TRIED).map(share).min().unwrap_or_default();
        let error = eliminate::log_error(&plan, &self.rooted) * ELIMINATIONS
            + LogError::roundings(LAST_ROUNDINGS);
        Ok((factors.det() * least, error))
    }

    /// Sums every term, by visiting up to `limit` arborescences of the rooted digraph.
    ///
    /// # Errors
    /// If there are more, or `control` cancels.
    pub fn enumerate(&self, limit: u64, control: &Control) -> Result<Total> {
        let all = Enumeration::with_limit(&self.rooted, limit, control)?;
        let add = |(count, sum, order): &mut (u64, Sum, Vec<usize>), tree: &Visit<'_>| {
            if let Some(sign) = self.sign(|v| tree.parent(v), order) {
                *count += 1;
                sum.add(tree.weight() * sign);
            }
        };
        let (count, sum, _) = all.fold(Default::default, add, |mut left, right| {
            left.0 += right.0;
            left.1.add(right.1.value());
            left
        })?;
        let (weight, error) = self.total_weight_and_log_error(control)?;
        Ok(all.total_of(count, sum.value(), weight * error.ceiling()))
    }
}
