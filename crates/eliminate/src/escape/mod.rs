//! Escape probabilities of a dense front, for every pair of vertices, without subtraction.
//!
//! Walk backwards from a vertex, taking each in-arc in proportion to its weight. The *escape*
//! h_j(i) is the probability that the walk from i meets the root before it meets j.
//!
//! Eliminating vertices leaves the escapes among the others as they were. So half of the vertices
//! are eliminated, the escapes from the other half are found in the same way, and those that start
//! in the first half follow by substitution. Then the halves change places. That takes about 2.6·n³
//! operations in all, or four eliminations.

mod doubles;
mod lanes;
mod wide;

use arbdet_core::engine::arcs::{sources, span};
use arbdet_core::{Control, Digraph, Extended, Result};
pub(crate) use lanes::lane_reduce;
pub use lanes::{LANES, Lanes, lane_escapes, lane_log_totals};

use crate::weight::{Weight, column_shift};
use arbdet_core::engine::attempt::{NoAnswer, Tried};

/// One kind of number, with the two steps of the recursion.
///
/// A front of `size` vertices has a column of `size + 1` rows for each, the root's last.
trait Arithmetic {
    type Number: Copy + Default;

    /// What stands for a probability of 1.
    const CERTAIN: Self::Number;

    /// Eliminates the first `pivots` columns, and leaves their multipliers in them.
    fn eliminate(&mut self, front: &mut [Self::Number], size: usize, pivots: usize) -> Tried<()>;

    /// `escapes` has a column for each row of the front, with one entry for each vertex that was not
    /// eliminated. Fills the columns of the pivots from the others.
    fn substitute(
        &mut self,
        front: &[Self::Number],
        size: usize,
        pivots: usize,
        escapes: &mut [Self::Number],
    ) -> Tried<()>;
}

/// h_j(i) at index `i·size + j`, for each vertex i and then the root. The diagonal of `front` is
/// not read.
fn escapes<A: Arithmetic>(
    arithmetic: &mut A,
    front: &[A::Number],
    size: usize,
) -> Tried<Vec<A::Number>> {
    let height = size + 1;
    let mut all = vec![A::Number::default(); size * height];
    all[size * size..].fill(A::CERTAIN);
    if size < 2 {
        return Ok(all);
    }
    for (first, kept) in [(size / 2, 0..size / 2), (0, size / 2..size)] {
        // The vertices are rotated to start from `first`, which puts the kept half last.
        let pivots = size - kept.len();
        let rotated = || (first..size).chain(0..first);
        let mut work = Vec::with_capacity(size * height);
        for column in rotated().map(|v| &front[v * height..][..height]) {
            work.extend_from_slice(&column[first..size]);
            work.extend_from_slice(&column[..first]);
            work.push(column[size]);
        }
        work.iter_mut().step_by(height + 1).for_each(|loop_| *loop_ = A::Number::default());
        arithmetic.eliminate(&mut work, size, pivots)?;
        let mut remainder = Vec::with_capacity(kept.len() * (kept.len() + 1));
        for column in work.chunks(height).skip(pivots) {
            remainder.extend_from_slice(&column[pivots..]);
        }
        let mut found = vec![A::Number::default(); kept.len() * pivots];
        found.extend(escapes(arithmetic, &remainder, kept.len())?);
        arithmetic.substitute(&work, size, pivots, &mut found)?;
        for (i, column) in rotated().zip(found.chunks(kept.len())) {
            all[i * size..][kept.clone()].copy_from_slice(column);
        }
    }
    Ok(all)
}

/// All the escapes of a front whose entries are its weights, laid out as the front's transpose:
/// h_j(i) is at `i·size + j`.
///
/// # Errors
/// If `control` cancels.
pub fn front_escapes(front: &[Extended], size: usize, control: &Control) -> Result<Vec<Extended>> {
    let mut plain_front = Vec::with_capacity(front.len());
    let fits = front.chunks(size + 1).all(|column| {
        let (shift, fits) = column_shift(column);
        plain_front
            .extend(column.iter().map(|weight| if fits { -weight.scaled(shift) } else { 0.0 }));
        fits
    });
    match fits.then(|| escapes(&mut doubles::Doubles(control), &plain_front, size)) {
        Some(Ok(found)) => Ok(found.into_iter().map(doubles::probability).collect()),
        Some(Err(NoAnswer::Failed(error))) => Err(error),
        None | Some(Err(NoAnswer::Declined(_))) => wide::all_escapes(front, size, control),
    }
}

/// For each arc i → j, the escape h_j(i), with the whole digraph as one dense front.
///
/// # Errors
/// If `control` cancels, or its memory budget is too small.
pub fn arc_escapes(
    graph: &Digraph,
    weights: &[Extended],
    control: &Control,
) -> Result<Vec<Extended>> {
    // The front, its rotated copy, the escapes and the smaller ones of the recursion.
    const COPIES: f64 = 4.0;
    let n = graph.vertex_count();
    let arcs = || {
        (0..n).flat_map(|j| span(graph, j).map(move |arc| (arc, sources(graph)[arc] as usize, j)))
    };
    let of_arcs = |escape: &dyn Fn(usize) -> Extended| {
        let mut found = Vec::with_capacity(weights.len());
        arcs().for_each(|(_, i, j)| found.push(escape(i * n + j)));
        found
    };
    control.check_memory("marginals", 8.0 * COPIES * (n as f64).powi(2))?;
    let (shifts, fits): (Vec<i64>, Vec<bool>) =
        (0..n).map(|j| column_shift(&weights[span(graph, j)])).unzip();
    if fits.iter().all(|&fits| fits) {
        let mut front = vec![0.0; n * (n + 1)];
        arcs().for_each(|(arc, i, j)| front[j * (n + 1) + i] -= weights[arc].scaled(shifts[j]));
        match escapes(&mut doubles::Doubles(control), &front, n) {
            Ok(found) => return Ok(of_arcs(&|at| doubles::probability(found[at]))),
            Err(NoAnswer::Failed(error)) => return Err(error),
            Err(NoAnswer::Declined(_)) => {}
        }
    }
    control.check_memory("marginals in extended range", 16.0 * COPIES * (n as f64).powi(2))?;
    let mut front = vec![Extended::ZERO; n * (n + 1)];
    arcs().for_each(|(arc, i, j)| front[j * (n + 1) + i] += weights[arc]);
    let found = wide::all_escapes(&front, n, control)?;
    Ok(of_arcs(&|at| found[at]))
}
