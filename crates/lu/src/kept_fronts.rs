//! Factors that stay in their fronts, so that solves and the selected inverse run on matrix products.
//!
//! In a front with the pivots 1 and the rest 2, the inverse Z follows from its part 22, which the parent has:
//! Z21 = −Z22·L21·L11⁻¹, Z12 = −U11⁻¹·U12·Z22, and Z11 = U11⁻¹·(L11⁻¹ − U12·Z21).
//!
//! Source: Takahashi, Fagan and Chen (1973), *Formation of a sparse bus impedance matrix and its application to short
//! circuit study*.

use arbdet_core::{Control, Result};
use arbdet_dense::{Triangular, parallelism, product};
use arbdet_order::{Grouped, Plan, front_of_places};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef};

use crate::columns::Columns;
use crate::fronts::FrontFactors;
use crate::sparse::SparseLu;

pub(crate) struct KeptFronts {
    /// Their rows and columns are numbered by their pivots.
    fronts: Vec<FrontFactors<f64>>,
    parents: Vec<Option<u32>>,
    /// The front in which each place was first assembled.
    front_of: Vec<u32>,
    /// The place of the row and of the column that gave each pivot.
    pub(crate) pivot_rows: Vec<u32>,
    pub(crate) pivot_columns: Vec<u32>,
}

impl FrontFactors<f64> {
    /// L11 and U11 together, L21, and U12.
    fn parts(&self) -> [MatRef<'_, f64>; 3] {
        let (size, pivots) = (self.rows.len(), self.pivots);
        let (left, right) = self.entries.split_at(size * pivots);
        let (corner, lower) =
            MatRef::from_column_major_slice(left, size, pivots).split_at_row(pivots);
        [corner, lower, MatRef::from_column_major_slice(right, pivots, size - pivots)]
    }

    /// The inverse on its columns and rows, given that on those that it leaves, which is in its place already.
    fn complete_inverse(&self, inverse: MatMut<'_, f64>) {
        let ([corner, lower, upper], pivots) = (self.parts(), self.pivots);
        let par = parallelism(pivots * self.rows.len().pow(2));
        let (mut left, right) = inverse.split_at_col_mut(pivots);
        let (mut z12, z22) = right.split_at_row_mut(pivots);
        let (mut z11, z21) = left.rb_mut().split_at_row_mut(pivots);
        (0..pivots).for_each(|k| z11[(k, k)] = 1.0);
        product(z21, Accum::Replace, z22.rb(), lower, -1.0, par);
        Triangular::UnitUpper.solve(corner.transpose(), left.rb_mut().transpose_mut(), par);
        let (mut z11, z21) = left.split_at_row_mut(pivots);
        product(z11.rb_mut(), Accum::Add, upper, z21.rb(), -1.0, par);
        product(z12.rb_mut(), Accum::Replace, upper, z22.rb(), -1.0, par);
        Triangular::Upper.solve(corner, z11, par);
        Triangular::Upper.solve(corner, z12, par);
    }
}

impl KeptFronts {
    pub(crate) fn new(mut fronts: Vec<FrontFactors<f64>>, plan: &Plan) -> Self {
        let mut renumber = |side: fn(&mut FrontFactors<f64>) -> (usize, &mut [u32])| {
            let mut places = Vec::with_capacity(plan.places.len());
            fronts
                .iter_mut()
                .map(side)
                .for_each(|(pivots, own)| places.extend_from_slice(&own[..pivots]));
            let mut pivot_at = vec![0; places.len()];
            places.iter().zip(0..).for_each(|(&place, k)| pivot_at[place as usize] = k);
            fronts
                .iter_mut()
                .flat_map(|front| side(front).1)
                .for_each(|own| *own = pivot_at[*own as usize]);
            places
        };
        let pivot_rows = renumber(|front| (front.pivots, &mut front.rows));
        let pivot_columns = renumber(|front| (front.pivots, &mut front.columns));
        let front_of = front_of_places(&plan.fronts);
        let parents = plan
            .fronts
            .iter()
            .map(|front| Some(front_of[*front.boundary.first()? as usize]))
            .collect();
        Self { fronts, parents, front_of, pivot_rows, pivot_columns }
    }

    pub(crate) fn bytes(&self) -> f64 {
        self.fronts.iter().map(|front| size_of_val(&front.entries[..]) as f64).sum()
    }

    /// Those that have pivots, each with the number of its first.
    fn with_pivots(&self) -> impl DoubleEndedIterator<Item = (usize, &FrontFactors<f64>)> {
        self.fronts
            .iter()
            .filter(|front| front.pivots > 0)
            .map(|front| (front.rows[0] as usize, front))
    }

    /// Overwrites `b`, whose rows are in the order of the pivots, with (LU)⁻¹·b.
    pub(crate) fn solve(&self, mut b: MatMut<'_, f64>) {
        let (count, most) =
            (b.ncols(), self.fronts.iter().map(|front| front.rows.len()).max().unwrap_or(0));
        let mut later = Mat::zeros(most, count);
        for (first, front) in self.with_pivots() {
            let ([corner, lower, _], par) =
                (front.parts(), parallelism(front.entries.len() * count));
            let mut own = b.rb_mut().subrows_mut(first, front.pivots);
            Triangular::UnitLower.solve(corner, own.rb_mut(), par);
            product(later.get_mut(..lower.nrows(), ..), Accum::Replace, lower, own.rb(), 1.0, par);
            for j in 0..count {
                let updates = front.rows[front.pivots..].iter().zip(later.col_as_slice(j));
                updates.for_each(|(&i, x)| b[(i as usize, j)] -= x);
            }
        }
        for (first, front) in self.with_pivots().rev() {
            let ([corner, _, upper], par) =
                (front.parts(), parallelism(front.entries.len() * count));
            for j in 0..count {
                let known = front.columns[front.pivots..].iter().zip(later.col_as_slice_mut(j));
                known.for_each(|(&i, x)| *x = b[(i as usize, j)]);
            }
            let mut own = b.rb_mut().subrows_mut(first, front.pivots);
            product(own.rb_mut(), Accum::Add, upper, later.get(..upper.ncols(), ..), -1.0, par);
            Triangular::Upper.solve(corner, own, par);
        }
    }

    /// |L||U|·y.
    pub(crate) fn magnitudes_times(&self, y: &[f64]) -> Vec<f64> {
        let (mut sums, mut local) = (vec![0.0; y.len()], Vec::new());
        let add = |sums: &mut [f64], column: &[f64], factor: f64| {
            sums.iter_mut().zip(column).for_each(|(sum, x)| *sum += x.abs() * factor);
        };
        for (_, front) in self.with_pivots() {
            local.clear();
            local.resize(front.rows.len(), 0.0);
            for (j, &column) in front.columns.iter().enumerate() {
                add(&mut local[..front.pivots.min(j + 1)], front.column(j), y[column as usize]);
            }
            for k in (0..front.pivots).rev() {
                let factor = local[k];
                add(&mut local[k + 1..], &front.column(k)[k + 1..], factor);
            }
            front.rows.iter().zip(&local).for_each(|(&i, own)| sums[i as usize] += own);
        }
        sums
    }

    /// The entries of the inverse of LU in the `wanted` rows and columns. One is `None` unless the matrix could have
    /// an entry in the transposed position with no more fill.
    pub(crate) fn selected_inverse(
        &self,
        wanted: &[(u32, u32)],
        control: &Control,
    ) -> Result<Vec<Option<f64>>> {
        let (n, count) = (self.pivot_rows.len(), self.fronts.len());
        let front = |&(row, column): &(u32, u32)| {
            self.front_of
                [self.pivot_columns[row as usize].min(self.pivot_rows[column as usize]) as usize]
                as usize
        };
        let wanted_in = Grouped::new(count, wanted.iter().map(front).zip(0_u32..));
        let links = self
            .parents
            .iter()
            .zip(0_u32..)
            .filter_map(|(parent, child)| Some(((*parent)? as usize, child)));
        let children = Grouped::new(count, links);
        let mut found = vec![None; wanted.len()];
        // A row of the inverse is a column of the matrix.
        let (mut row_at, mut column_at) = (vec![0_u32; n], vec![0_u32; n]);
        let square = |index: usize| vec![0.0; self.fronts[index].rows.len().pow(2)];
        let mut waiting = Vec::from_iter(
            (0..count).filter(|&at| self.parents[at].is_none()).map(|at| (at, square(at))),
        );
        let mut done = 0;
        while let Some((index, mut inverse)) = waiting.pop() {
            let (own @ FrontFactors { rows, columns, .. }, size) =
                (&self.fronts[index], self.fronts[index].rows.len());
            done += 1;
            if done % 1024 == 0 || size > 256 {
                control.report("inverting", done, Some(count as u64))?;
            }
            own.complete_inverse(MatMut::from_column_major_slice_mut(&mut inverse, size, size));
            columns.iter().zip(0..).for_each(|(&k, at)| row_at[k as usize] = at);
            rows.iter().zip(0..).for_each(|(&k, at)| column_at[k as usize] = at);
            for &place in wanted_in.of(index) {
                let (row, column) = wanted[place as usize];
                let (i, j) = (row_at[row as usize] as usize, column_at[column as usize] as usize);
                let is_here = columns.get(i) == Some(&row) && rows.get(j) == Some(&column);
                found[place as usize] = is_here.then(|| inverse[j * size + i]);
            }
            for &index in children.of(index) {
                let (child, mut part) = (&self.fronts[index as usize], square(index as usize));
                let picked = Vec::from_iter(
                    child.columns[child.pivots..].iter().map(|&k| row_at[k as usize] as usize),
                );
                for (target, &k) in
                    part.chunks_exact_mut(child.rows.len()).zip(&child.rows).skip(child.pivots)
                {
                    let source = &inverse[column_at[k as usize] as usize * size..][..size];
                    target[child.pivots..]
                        .iter_mut()
                        .zip(&picked)
                        .for_each(|(x, &i)| *x = source[i]);
                }
                waiting.push((index as usize, part));
            }
        }
        Ok(found)
    }

    /// The same factors entry by entry.
    pub(crate) fn by_columns(self) -> SparseLu {
        let (mut lower, mut upper, mut pivots) = (Columns::new(), Columns::new(), Vec::new());
        for (front, k) in
            self.fronts.iter().flat_map(|front| (0..front.pivots).map(move |k| (front, k)))
        {
            let mut entries = front.rows.iter().zip(front.column(k)).skip(k);
            pivots.extend(entries.next().map(|(_, &pivot)| pivot));
            entries.for_each(|(&row, &x)| lower.push(row, x));
            lower.end_column();
        }
        let columns =
            self.fronts.iter().flat_map(|front| (0..front.columns.len()).map(move |j| (front, j)));
        let above = columns.flat_map(|(front, j)| {
            let entries = front.rows.iter().zip(front.column(j)).take(j.min(front.pivots));
            entries.map(move |(&row, &x)| (front.columns[j] as usize, (row, x)))
        });
        let above = Grouped::new(pivots.len(), above);
        for k in 0..pivots.len() {
            above.of(k).iter().for_each(|&(row, x)| upper.push(row, x));
            upper.end_column();
        }
        SparseLu {
            lower,
            upper,
            pivots,
            pivot_rows: self.pivot_rows,
            pivot_columns: self.pivot_columns,
        }
    }
}
