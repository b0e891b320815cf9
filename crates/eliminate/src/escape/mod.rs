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
use arbdet_core::engine::parallel::{both, each_column, each_target, mapped, threads};
use arbdet_core::{Control, Digraph, Extended, Result};
pub(crate) use lanes::lane_reduce;
pub use lanes::{LANES, Lanes, lane_escapes, lane_log_totals};

use crate::weight::{Weight, column_shift};
use arbdet_core::engine::attempt::{NoAnswer, Tried};

/// One kind of number, with the two steps of the recursion.
///
/// A front of `size` vertices has a column of `size + 1` rows for each, the root's last.
trait Arithmetic: Clone + Send {
    type Number: Copy + Default + Send + Sync;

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

    /// Takes in what a clone has noted, which worked on the other half.
    fn rejoin(&mut self, _clone: Self) {}
}

/// From this size on, the two halves may be worked on side by side.
const LEAST_FOR_BOTH: usize = 48;

/// h_j(i) at index `i·size + j`, for each vertex i and then the root. The diagonal of `front` is
/// not read. The halves take more memory if they are done `side_by_side`.
fn escapes<A: Arithmetic>(
    arithmetic: &mut A,
    (front, size): (&[A::Number], usize),
    side_by_side: bool,
) -> Tried<Vec<A::Number>> {
    let (height, middle, zero) = (size + 1, size / 2, A::Number::default());
    if size < 2 {
        return Ok([zero, A::CERTAIN][..2 * size].to_vec());
    }
    let wrapped = |v: usize| if v < size { v } else { v - size };
    // The escapes for the last `kept` vertices, once all are rotated to start from `first`. The columns are rotated too.
    let half = |arithmetic: &mut A, first: usize, kept: usize| -> Tried<Vec<A::Number>> {
        let (pivots, mut work) = (size - kept, vec![zero; size * height]);
        each_column(&mut work, height, |j, own| {
            let column = &front[wrapped(first + j) * height..][..height];
            own[..size - first].copy_from_slice(&column[first..size]);
            own[size - first..size].copy_from_slice(&column[..first]);
            (own[j], own[size]) = (zero, column[size]);
        });
        arithmetic.eliminate(&mut work, size, pivots)?;
        let mut remainder = vec![zero; kept * (kept + 1)];
        each_column(&mut remainder, kept + 1, |j, own| {
            own.copy_from_slice(&work[(pivots + j) * height..][pivots..height]);
        });
        let among = escapes(arithmetic, (&remainder, kept), side_by_side)?;
        drop(remainder);
        let mut found = vec![zero; kept * height];
        each_column(&mut found[kept * pivots..], kept, |i, own| {
            own.copy_from_slice(&among[i * kept..][..kept])
        });
        arithmetic.substitute(&work, size, pivots, &mut found).map(|()| found)
    };
    let rest = size - middle;
    let (low, high) = match side_by_side && size >= LEAST_FOR_BOTH {
        true => {
            let mut clone = arithmetic.clone();
            let halves = both(|| half(arithmetic, middle, middle), || half(&mut clone, 0, rest));
            arithmetic.rejoin(clone);
            halves
        }
        false => (Ok(half(arithmetic, middle, middle)?), half(arithmetic, 0, rest)),
    };
    let (low, high, mut all) = (low?, high?, vec![zero; size * height]);
    each_column(&mut all[..size * size], size, |i, own| {
        own[..middle].copy_from_slice(&low[wrapped(i + rest) * middle..][..middle]);
        own[middle..].copy_from_slice(&high[i * rest..][..rest]);
    });
    all[size * size..].fill(A::CERTAIN);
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
    match fits.then(|| escapes(&mut doubles::Doubles(control), (&plain_front, size), false)) {
        Some(Ok(found)) => Ok(found.into_iter().map(doubles::probability).collect()),
        Some(Err(NoAnswer::Failed(error))) => Err(error),
        None | Some(Err(NoAnswer::Declined(_))) => wide::all_escapes((front, size), false, control),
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
    // The front, its rotated copy, the escapes and the smaller ones of the recursion; and all that for both halves.
    const COPIES: f64 = 4.0;
    const COPIES_FOR_BOTH: f64 = 10.0;
    let n = graph.vertex_count();
    let has_room_for_both = |task, bytes: f64| -> Result<bool> {
        let fits = |copies: f64| control.check_memory(task, bytes * copies * (n as f64).powi(2));
        fits(COPIES).map(|()| n >= LEAST_FOR_BOTH && threads() > 1 && fits(COPIES_FOR_BOTH).is_ok())
    };
    let arcs = |j: usize| sources(graph)[span(graph, j)].iter().zip(&weights[span(graph, j)]);
    let of_arcs = |escape: &(dyn Fn(usize) -> Extended + Sync)| {
        let mut found = mapped(weights.len(), 1, |_| Extended::ZERO);
        each_target(graph, &mut found, |j, own| {
            own.iter_mut()
                .zip(arcs(j))
                .for_each(|(own, (&i, _))| *own = escape(i as usize * n + j));
        });
        found
    };
    let side_by_side = has_room_for_both("marginals", 8.0)?;
    let shifts = mapped(n, weights.len() / n.max(1), |j| column_shift(&weights[span(graph, j)]));
    if shifts.iter().all(|&(_, fits)| fits) {
        let mut front = vec![0.0; n * (n + 1)];
        each_column(&mut front, n + 1, |j, own| {
            arcs(j).for_each(|(&i, weight)| own[i as usize] -= weight.scaled(shifts[j].0));
        });
        match escapes(&mut doubles::Doubles(control), (&front, n), side_by_side) {
            Ok(found) => return Ok(of_arcs(&|at| doubles::probability(found[at]))),
            Err(NoAnswer::Failed(error)) => return Err(error),
            Err(NoAnswer::Declined(_)) => {}
        }
    }
    let side_by_side = has_room_for_both("marginals in extended range", 16.0)?;
    let mut front = vec![Extended::ZERO; n * (n + 1)];
    each_column(&mut front, n + 1, |j, own| {
        arcs(j).for_each(|(&i, &weight)| own[i as usize] += weight)
    });
    let found = wide::all_escapes((&front, n), side_by_side, control)?;
    Ok(of_arcs(&|at| found[at]))
}
