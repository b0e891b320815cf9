//! The work that is timed.

use std::sync::Arc;

use arbdet::faer::dyn_stack::{MemBuffer, MemStack};
use arbdet::faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use arbdet::faer::linalg::solvers::Solve;
use arbdet::faer::sparse::{SparseColMat, Triplet};
use arbdet::faer::{self, Mat, Par};
use arbdet::{Control, Determinant, Digraph, Error, Extended, Method, Options, Ranker};
use arbdet::{Result, Status};

use crate::inputs::Diagonals;

type Run = dyn Fn(&Control) -> Result<Done> + Send + Sync;

/// Work whose input is ready. It runs in the caller's rayon pool.
pub struct Job(Box<Run>);

/// What one run of a job did.
pub struct Done {
    /// How many arborescences or rows it took, or 1.
    pub count: u64,
    pub(crate) answer: Answer,
}

/// What a check looks at.
pub(crate) enum Answer {
    None,
    /// With the relative error that it claims.
    Value(Extended, f64),
    /// Works out the backward error of some factors, once the clock has stopped.
    Factors(Box<dyn FnOnce() -> f64 + Send>),
}

impl Done {
    /// A run that has only its count to show.
    pub fn counting(count: u64) -> Self {
        Self { count, answer: Answer::None }
    }

    /// Rankers differ in which of some tied trees they take. So with both signs, a truncated sum is known by its
    /// magnitudes.
    fn of(found: &Determinant, count: u64, is_signed: bool) -> Result<Self> {
        match found.status {
            Status::Complete => {}
            Status::Interrupted => return Err(Error::Cancelled),
            _ => return Err(Error::Invalid("it does not end within the memory budget".into())),
        }
        let answer = match (found.method, found.captured) {
            (Method::KBest | Method::Threshold, Some(captured)) if is_signed => {
                Answer::Value(captured, 0.0)
            }
            (Method::KBest | Method::Threshold, _) => Answer::Value(found.value, 0.0),
            _ if found.exact.is_some() => Answer::Value(found.value, 0.0),
            // The proof allows for the worst roundings, and would leave a large matrix no digits to check.
            (Method::Eliminate, _) => {
                Answer::Value(found.value, found.proven_error.unwrap_or(1.0).min(1e-9))
            }
            _ => {
                let error = found.estimated_error.or(found.proven_error);
                Answer::Value(found.value, error.unwrap_or(f64::INFINITY))
            }
        };
        Ok(Self { count, answer })
    }
}

impl Job {
    /// Any work.
    pub fn new(run: impl Fn(&Control) -> Result<Done> + Send + Sync + 'static) -> Self {
        Self(Box::new(run))
    }

    /// Does the work once.
    ///
    /// # Errors
    /// If the engine refuses the input, or `control` stops it.
    pub fn run(&self, control: &Control) -> Result<Done> {
        self.0(control)
    }

    /// The determinant or a truncated sum, with its proof or its estimate.
    pub fn determinant(graph: &Arc<Digraph>, options: Options) -> Self {
        let (graph, is_signed) = (Arc::clone(graph), graph.arcs().any(|arc| arc.weight < 0.0));
        Self::new(move |control| {
            let found = arbdet::det_with(&graph, &options.clone().control(control.clone()))?;
            Done::of(&found, found.arborescences.unwrap_or(1), is_signed)
        })
    }

    /// The sum of the `k` heaviest arborescences, in order.
    pub fn ranking(graph: &Arc<Digraph>, k: u64, ranker: Ranker) -> Self {
        Self::determinant(graph, Options::new().method(Method::KBest).count(k).ranker(ranker))
    }

    /// The sum of all that lie above a threshold, which about `k` do.
    pub fn threshold(graph: &Arc<Digraph>, k: u64) -> Self {
        Self::determinant(graph, Options::new().method(Method::Threshold).count(k))
    }

    /// The sum of every arborescence, if there are at most `limit`.
    pub fn exhaustive(graph: &Arc<Digraph>, limit: u64) -> Self {
        Self::determinant(graph, Options::new().method(Method::Enumerate).limit(limit))
    }

    /// A band's determinant, from its diagonals.
    pub fn band(diagonals: Diagonals) -> Self {
        Self::new(move |control| {
            let found = arbdet::det_band(&diagonals.band(), control)?;
            Done::of(&found, found.n as u64, false)
        })
    }

    /// faer's dense LU at its quickest: one copy, factored in place, with no split into L and U.
    ///
    /// # Errors
    /// If the matrix and its copy are over the memory budget.
    pub fn dense_lu(graph: &Digraph, control: &Control) -> Result<Self> {
        let n = graph.vertex_count();
        control.check_memory("LU", 16.0 * (n as f64).powi(2))?;
        let matrix = Arc::new(graph.to_matrix());
        Ok(Self::new(move |_| {
            let (mut factors, mut rows, par) = (Mat::clone(&matrix), vec![0_usize; n], the_pool());
            let scratch = lu_in_place_scratch::<usize, f64>(n, n, par, Default::default());
            let mut memory = MemBuffer::new(scratch);
            let stack = MemStack::new(&mut memory);
            let usual = Default::default();
            lu_in_place(factors.as_mut(), &mut rows, &mut vec![0; n], par, stack, usual);
            let matrix = Arc::clone(&matrix);
            let error = move || dense_backward_error(&matrix, &factors, &rows);
            Ok(Done { count: 1, answer: Answer::Factors(Box::new(error)) })
        }))
    }

    /// faer's sparse LU, with its analysis.
    ///
    /// # Errors
    /// If faer cannot hold the matrix.
    pub fn sparse_lu(graph: &Digraph) -> Result<Self> {
        fn failed(error: impl std::fmt::Display) -> Error {
            Error::Invalid(format!("faer gives {error}"))
        }
        let (n, entries) = (graph.vertex_count(), Arc::new(graph.to_triplets()));
        let triplets = Vec::from_iter(entries.iter().map(|&(i, j, x)| Triplet::new(i, j, x)));
        let matrix = SparseColMat::try_new_from_triplets(n, n, &triplets).map_err(failed)?;
        Ok(Self::new(move |_| {
            faer::set_global_parallelism(the_pool());
            let (lu, entries) = (matrix.sp_lu().map_err(failed)?, Arc::clone(&entries));
            let error = move || {
                let solution = lu.solve(Mat::from_fn(n, 1, |i, _| probe(i)));
                let mut residual = Vec::from_iter((0..n).map(probe));
                entries.iter().for_each(|&(i, j, x)| residual[i] -= x * solution[(j, 0)]);
                let size: f64 = entries.iter().map(|&(_, _, x)| x.abs()).fold(0.0, f64::max);
                sum_of_magnitudes(residual) / (size * solution.norm_l1())
            };
            Ok(Done { count: 1, answer: Answer::Factors(Box::new(error)) })
        }))
    }
}

fn the_pool() -> Par {
    if rayon::current_num_threads() > 1 { Par::rayon(0) } else { Par::Seq }
}

/// An entry of the vector on which factors are tried.
fn probe(i: usize) -> f64 {
    1.0 + (i % 7) as f64
}

/// Unlike a maximum, this keeps a NaN.
fn sum_of_magnitudes(numbers: Vec<f64>) -> f64 {
    numbers.into_iter().map(f64::abs).sum()
}

/// How far L·U·x is from P·A·x, relative to the sizes of A and x.
fn dense_backward_error(matrix: &Mat<f64>, factors: &Mat<f64>, rows: &[usize]) -> f64 {
    let n = rows.len();
    let (mut by_upper, mut product) = (vec![0.0; n], vec![0.0; n]);
    for j in 0..n {
        (0..=j).for_each(|i| by_upper[i] += factors[(i, j)] * probe(j));
        (0..n).for_each(|i| product[i] += matrix[(i, j)] * probe(j));
    }
    let mut residual = Vec::from_iter((0..n).map(|i| by_upper[i] - product[rows[i]]));
    for j in 0..n {
        (j + 1..n).for_each(|i| residual[i] += factors[(i, j)] * by_upper[j]);
    }
    sum_of_magnitudes(residual) / (matrix.norm_max() * n as f64)
}

#[test]
fn a_wrong_factor_has_a_large_backward_error() {
    let matrix = faer::mat![[1.0, 2.0], [4.0, 2.0]];
    assert_eq!(dense_backward_error(&matrix, &faer::mat![[4.0, 2.0], [0.25, 1.5]], &[1, 0]), 0.0);
    assert!(dense_backward_error(&matrix, &faer::mat![[4.0, 2.0], [0.25, 1.6]], &[1, 0]) > 0.01);
    assert!(dense_backward_error(&matrix, &faer::mat![[4.0, 2.0], [0.25, 1.5]], &[0, 1]) > 0.01);
}
