//! Determinants and solves from faer's LU with partial pivoting.

use arbdet_core::engine::{Scaling, column, estimate_error, jitter, permutation_sign};
use arbdet_core::{Control, Digraph, Error, Extended, Result};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::{factor, solve};
use faer::perm::Perm;
use faer::sparse::linalg::lu::simplicial::{self, SimplicialLu};
use faer::sparse::linalg::{LuError, colamd};
use faer::sparse::{SparseColMat, SymbolicSparseColMat};
use faer::{Conj, Mat, MatMut};

use crate::{Plan, parallelism};

/// The determinant by faer's LU: dense, or sparse where that is less work.
///
/// The matrix is scaled by powers of two and the pivots are multiplied in extended range, so the
/// result cannot overflow. Its error grows with the condition number: see [`checked_lu`].
///
/// # Errors
/// If `control` cancels or its memory budget is too small, or if an entry overflows a double.
pub fn lu(graph: &Digraph, control: &Control) -> Result<Extended> {
    let problem = Problem::new(graph, control)?;
    Ok(problem.factor(false)?.det(&problem.scaling))
}

/// [`lu`], and an estimate of its relative error from a second run on entries that are changed in
/// their last few bits. A determinant of zero has an infinite estimate.
///
/// # Errors
/// As [`lu`].
pub fn checked_lu(graph: &Digraph, control: &Control) -> Result<(Extended, f64)> {
    let problem = Problem::new(graph, control)?;
    let det = |jittered| Ok(problem.factor(jittered)?.det(&problem.scaling));
    // faer's sparse factorisation has one thread, so the check runs beside it.
    let (value, jittered) = if problem.sparse {
        rayon::join(|| det(false), || det(true))
    } else {
        (det(false), det(true))
    };
    let value = value?;
    Ok((value, estimate_error(value, jittered?, graph.vertex_count())))
}

/// These columns of the inverse, one after another, and an estimate of the error relative to the
/// largest entry of each.
///
/// # Errors
/// As [`lu`], and [`Error::Singular`] if a pivot is zero.
pub fn lu_solve(
    graph: &Digraph,
    columns: &[usize],
    control: &Control,
) -> Result<(Vec<Extended>, f64)> {
    let n = graph.vertex_count();
    control.check_memory("solving with LU", 32.0 * n as f64 * columns.len() as f64)?;
    let problem = Problem::new(graph, control)?;
    let solve = |jittered| {
        let factors = problem.factor(jittered)?;
        let mut x = Mat::from_fn(n, columns.len(), |i, k| f64::from(i == columns[k]));
        if !factors.det(&problem.scaling).is_zero() {
            factors.solve(x.as_mut());
            if x.is_all_finite() {
                return Ok(x);
            }
        }
        Err(Error::Singular("LU meets a zero pivot, to the precision of a double".into()))
    };
    let (x, jittered) = (solve(false)?, solve(true)?);
    let Scaling { rows, columns: shifts, .. } = &problem.scaling;
    let (mut entries, mut error) = (Vec::with_capacity(n * columns.len()), 0.0_f64);
    for (k, &j) in columns.iter().enumerate() {
        let entry =
            |x: &Mat<f64>, i: usize| Extended::from_parts(x[(i, k)], (shifts[i] + rows[j]).into());
        entries.extend((0..n).map(|i| entry(&x, i)));
        let size = (0..n).map(|i| entry(&x, i).abs()).max().unwrap_or_default();
        let change =
            (0..n).map(|i| (entry(&x, i) - entry(&jittered, i)).abs()).max().unwrap_or_default();
        error = error.max(estimate_error(size, size + change, n));
    }
    Ok((entries, error))
}

struct Problem<'a> {
    graph: &'a Digraph,
    scaling: Scaling,
    sparse: bool,
    control: &'a Control,
}

enum Factored {
    Dense { lu: Mat<f64>, rows: Perm<u32> },
    Sparse { lu: Box<SimplicialLu<usize, f64>>, rows: Perm<usize>, columns: Perm<usize> },
    StructurallySingular,
}

impl<'a> Problem<'a> {
    fn new(graph: &'a Digraph, control: &'a Control) -> Result<Self> {
        let n = graph.vertex_count();
        let mut bytes = 8.0 * (n as f64).powi(2);
        let mut sparse = false;
        if n > 500 {
            // Room for row exchanges makes about three times the fill and ten times the work of
            // the symmetric order, at a thirtieth of the dense speed.
            let plan = Plan::new(graph)?;
            let sparse_bytes = 3.0 * 16.0 * plan.fill();
            sparse = 300.0 * plan.work() < (n as f64).powi(3) / 3.0
                || (bytes > control.memory_budget() as f64 && sparse_bytes < bytes);
            bytes = if sparse { sparse_bytes } else { bytes };
        }
        control.check_memory("LU", bytes)?;
        let scaling = Scaling::new(graph).map_err(|j| {
            Error::Invalid(format!(
                "the arcs into {} sum past the range of a double",
                graph.label(j)
            ))
        })?;
        Ok(Self { graph, scaling, sparse, control })
    }

    fn column(&self, j: usize, jittered: bool, mut visit: impl FnMut(usize, f64)) {
        column(self.graph, j, |i, x| {
            let x = self.scaling.apply(i, j, x);
            visit(i, if jittered { jitter(i, j, x) } else { x });
        });
    }

    fn factor(&self, jittered: bool) -> Result<Factored> {
        self.control.report("factoring", 0, None)?;
        if self.sparse { self.factor_sparse(jittered) } else { Ok(self.factor_dense(jittered)) }
    }

    fn factor_dense(&self, jittered: bool) -> Factored {
        let n = self.graph.vertex_count();
        let mut lu = Mat::zeros(n, n);
        for j in 0..n {
            let entries = lu.col_as_slice_mut(j);
            self.column(j, jittered, |i, x| entries[i] = x);
        }
        let (mut forward, mut inverse) = (vec![0_u32; n], vec![0; n]);
        let par = parallelism(n.saturating_pow(3) / 12);
        let mut memory =
            MemBuffer::new(factor::lu_in_place_scratch::<u32, f64>(n, n, par, Default::default()));
        let stack = MemStack::new(&mut memory);
        factor::lu_in_place(
            lu.as_mut(),
            &mut forward,
            &mut inverse,
            par,
            stack,
            Default::default(),
        );
        Factored::Dense { lu, rows: Perm::new_checked(forward.into(), inverse.into(), n) }
    }

    /// faer's supernodal LU does not give out its pivots, so this is the simplicial one.
    fn factor_sparse(&self, jittered: bool) -> Result<Factored> {
        let n = self.graph.vertex_count();
        let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
        for j in 0..n {
            self.column(j, jittered, |i, x| {
                rows.push(i);
                values.push(x);
            });
            starts.push(rows.len());
        }
        let needs = colamd::order_scratch::<usize>(n, n, rows.len())
            .or(simplicial::factorize_simplicial_numeric_lu_scratch::<usize, f64>(n, n));
        let matrix =
            SparseColMat::new(SymbolicSparseColMat::new_checked(n, n, starts, None, rows), values);
        let mut memory = MemBuffer::new(needs);
        let stack = MemStack::new(&mut memory);
        let failed = |error| Error::Invalid(format!("the sparse LU failed: {error}"));
        let (mut forward, mut inverse) = (vec![0; n], vec![0; n]);
        colamd::order(&mut forward, &mut inverse, matrix.symbolic(), Default::default(), stack)
            .map_err(failed)?;
        let columns = Perm::new_checked(forward.clone().into(), inverse.clone().into(), n);
        let mut lu = Box::new(SimplicialLu::new());
        let outcome = simplicial::factorize_simplicial_numeric_lu(
            &mut forward,
            &mut inverse,
            &mut lu,
            matrix.as_ref(),
            columns.as_ref(),
            stack,
        );
        match outcome {
            Ok(()) => Ok(Factored::Sparse {
                lu,
                rows: Perm::new_checked(forward.into(), inverse.into(), n),
                columns,
            }),
            Err(LuError::SymbolicSingular { .. }) => Ok(Factored::StructurallySingular),
            Err(LuError::Generic(error)) => Err(failed(error)),
        }
    }
}

impl Factored {
    fn det(&self, scaling: &Scaling) -> Extended {
        match self {
            Self::Dense { lu, rows } => {
                let sign = permutation_sign(rows.arrays().0.iter().map(|&row| row as usize));
                scaling.det((0..lu.nrows()).map(|k| lu[(k, k)])) * sign
            }
            Self::Sparse { lu, rows, columns } => {
                let upper = lu.u_factor_unsorted();
                let pivot = |k| {
                    let mut entries = upper.row_idx_of_col(k).zip(upper.val_of_col(k));
                    entries.find(|&(i, _)| i == k).map_or(0.0, |(_, &pivot)| pivot)
                };
                let sign = |order: &Perm<usize>| permutation_sign(order.arrays().0.iter().copied());
                scaling.det((0..lu.ncols()).map(pivot)) * (sign(rows) * sign(columns))
            }
            Self::StructurallySingular => Extended::ZERO,
        }
    }

    fn solve(&self, b: MatMut<'_, f64>) {
        let (n, count) = b.shape();
        let par = parallelism(n.saturating_mul(n * count));
        match self {
            Self::Dense { lu, rows } => {
                let mut memory =
                    MemBuffer::new(solve::solve_in_place_scratch::<u32, f64>(n, count, par));
                solve::solve_in_place(
                    lu.as_ref(),
                    lu.as_ref(),
                    rows.as_ref(),
                    b,
                    par,
                    MemStack::new(&mut memory),
                );
            }
            Self::Sparse { lu, rows, columns } => {
                let mut memory =
                    MemBuffer::new(simplicial::solve_in_place_scratch::<usize, f64>(n, count, par));
                let stack = MemStack::new(&mut memory);
                lu.solve_in_place_with_conj(
                    rows.as_ref(),
                    columns.as_ref(),
                    Conj::No,
                    b,
                    par,
                    stack,
                );
            }
            Self::StructurallySingular => {}
        }
    }
}
