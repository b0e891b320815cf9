//! The course by squaring the matrix of a short step, with no subtraction.
//!
//! The step h is a power of two. Its matrix is the series of e^(qhP) for the [jumps](super::jumps) P, and each squaring
//! doubles it. A time is a sum of powers of two, so one pass serves all the times: each takes the matrices of its own
//! bits. Every column is divided by its sum after each product, which keeps a rate that is far under a rounding of q.
//!
//! The series stops at degree m, so it drops the walks that make over m jumps in one step. A walk that matters to some
//! entry makes about n + qt jumps in t/h steps. With h·(q + n/t) at most 1/4, the share of those that are dropped in
//! any one step is under 4^−(m+1)/(m + 1)!, or 2.4e-18.
//!
//! Source: Xue and Ye (2013), *Computing exponentials of essentially non-negative matrices entrywise to high relative
//! accuracy*.

use arbdet_core::{Control, Extended, Result};
use faer::{MatMut, MatRef};

use super::jumps::Jumps;
use super::series::{add_multiple, truncated};
use crate::stepper::normalise;

const DEGREE: usize = 12;
/// The series is a polynomial in this power of the step, which takes the fewest products.
const STRIDE: usize = 4;
/// An entry falls no lower than 2 to this power, so that its exponent cannot overflow.
const FLOOR: i64 = -(1 << 40);

/// Whether a probability fell to the floor, and stands for one that is smaller still.
pub(super) fn has_vanished(x: Extended) -> bool {
    x.parts().1 < FLOOR / 2
}

pub(super) fn fits(n: usize, control: &Control) -> bool {
    (STRIDE as f64 + 3.0) * 16.0 * (n as f64).powi(2) <= control.memory_budget() as f64
}

/// The exponent of the step for times from `earliest` on.
fn first_level(jumps: &Jumps, earliest: f64) -> i64 {
    let states = Extended::new(jumps.state_count() as f64);
    -(jumps.fastest + states / Extended::new(earliest)).parts().1 - 3
}

/// About the nanoseconds of [`course`].
pub(super) fn work(jumps: &Jumps, rising: &[f64]) -> f64 {
    let Some((&earliest, &last)) = rising.first().zip(rising.last()) else { return 0.0 };
    let (n, levels) =
        (jumps.state_count() as f64, Extended::new(last).parts().1 - first_level(jumps, earliest));
    (levels + 6) as f64 * n * n * (0.05 * n + 15.0 + 0.1 * rising.len() as f64)
}

/// Columns of `n` probabilities each, one after another.
type Columns = Vec<Extended>;

/// Adds `matrix`·`columns` to `sums`.
fn add_product(mut sums: Columns, matrix: &[Extended], columns: &[Extended], n: usize) -> Columns {
    let width = columns.len() / n;
    arbdet_eliminate::add_product(
        MatMut::from_column_major_slice_mut(&mut sums, n, width),
        MatRef::from_column_major_slice(matrix, n, n),
        MatRef::from_column_major_slice(columns, n, width),
    );
    sums
}

fn product(matrix: &[Extended], columns: &[Extended], n: usize) -> Columns {
    add_product(vec![Extended::ZERO; columns.len()], matrix, columns, n)
}

/// The columns one step of this matrix later.
fn stepped(matrix: &[Extended], columns: &[Extended], n: usize) -> Columns {
    let mut later = product(matrix, columns, n);
    later.chunks_exact_mut(n).for_each(normalise);
    later
        .iter_mut()
        .filter(|x| x.parts().1 < FLOOR)
        .for_each(|x| *x = Extended::ONE.times_power_of_two(FLOOR));
    later
}

/// The matrix of a step with this `mean` number of jumps, by Paterson and Stockmeyer's scheme.
fn first_matrix(jumps: &Jumps, mean: Extended, control: &Control) -> Result<Columns> {
    let n = jumps.state_count();
    let mut powers = vec![vec![Extended::ZERO; n * n]];
    for to in 0..n {
        jumps
            .arrivals
            .of(to)
            .iter()
            .for_each(|&(from, chance)| powers[0][from as usize * n + to] += chance * mean);
    }
    while powers.len() < STRIDE {
        control.report("evolving", 0, None)?;
        powers.push(product(&powers[0], &powers[powers.len() - 1], n));
    }
    let coefficient =
        |k: usize| Extended::new(1.0 / (1..=k).map(|factor| factor as f64).product::<f64>());
    let part = |lowest: usize, count: usize| {
        let mut sums = vec![Extended::ZERO; n * n];
        sums.iter_mut().step_by(n + 1).for_each(|x| *x = coefficient(lowest));
        powers
            .iter()
            .zip(lowest + 1..)
            .take(count)
            .for_each(|(power, k)| add_multiple(&mut sums, power, coefficient(k)));
        sums
    };
    let mut matrix = part(DEGREE - STRIDE, STRIDE);
    for lowest in (0..DEGREE - STRIDE).step_by(STRIDE).rev() {
        control.report("evolving", 0, None)?;
        matrix = add_product(part(lowest, STRIDE - 1), &powers[STRIDE - 1], &matrix, n);
    }
    matrix.chunks_exact_mut(n).for_each(normalise);
    Ok(matrix)
}

/// If the matrix has forgotten where in a closed class a walk began, and leaves far less outside the classes than
/// in any of their states: the exponent of the most that it leaves in a state outside.
fn settled(matrix: &[Extended], classes: &[Vec<usize>], n: usize) -> Option<i64> {
    /// Two steps then agree to the square of this.
    const AGREEMENT: f64 = 1e-8;
    let (mut is_closed, mut least) = (vec![false; n], 0);
    for class in classes {
        let first = &matrix[class[0] * n..][..n];
        let agrees = |from: &usize| {
            class
                .iter()
                .all(|&to| (matrix[from * n + to] - first[to]).abs() <= first[to] * AGREEMENT)
        };
        class.iter().all(agrees).then_some(())?;
        class.iter().for_each(|&state| is_closed[state] = true);
    }
    let mut most_outside = FLOOR;
    for (x, &is_closed) in matrix.iter().zip(is_closed.iter().cycle()).filter(|(x, _)| !x.is_zero())
    {
        match is_closed {
            true => least = x.parts().1.min(least),
            false => most_outside = x.parts().1.max(most_outside),
        }
    }
    (most_outside < least - 100).then_some(most_outside)
}

/// Whether a positive time has the bit 2^`level`, and what it has below that bit.
fn split_at(time: Extended, level: i64) -> (bool, Extended) {
    match time.parts().1 - level {
        ..0 => (false, time),
        53.. => (false, Extended::ZERO),
        _ => {
            let steps = time.times_power_of_two(-level).to_f64_lossy();
            (steps % 2.0 >= 1.0, Extended::from_parts(steps.fract(), level))
        }
    }
}

/// Adds a row for each of the `rising` times.
pub(super) fn course(
    jumps: &Jumps,
    rising: &[f64],
    rows: &mut Vec<Vec<Extended>>,
    control: &Control,
) -> Result<()> {
    let Some(&earliest) = rising.first() else { return Ok(()) };
    let (n, lowest) = (jumps.state_count(), first_level(jumps, earliest));
    let mut open = Vec::new();
    for time in rising.iter().map(|&time| Extended::new(time)) {
        control.report("evolving", 0, None)?;
        let (mut row, odd) = (jumps.first.clone(), split_at(time, lowest).1);
        truncated(jumps, &mut row, jumps.fastest * odd, if odd.is_zero() { 0 } else { DEGREE });
        open.push((time, row));
    }
    let mut matrix = first_matrix(jumps, jumps.fastest.times_power_of_two(lowest), control)?;
    for level in lowest.. {
        let mut taking =
            Vec::from_iter(open.iter_mut().filter(|(time, _)| split_at(*time, level).0));
        let columns = Vec::from_iter(taking.iter().flat_map(|(_, row)| row).copied());
        for ((_, row), later) in
            taking.iter_mut().zip(stepped(&matrix, &columns, n).chunks_exact(n))
        {
            row.copy_from_slice(later);
        }
        let done = open.partition_point(|(time, _)| time.parts().1 <= level);
        rows.extend(open.drain(..done).map(|(_, row)| row));
        let Some(levels_left) = open.first().map(|(time, _)| time.parts().1 - level) else { break };
        // What is outside the classes falls by this factor, times n, with each of the steps that are left.
        let vanishes =
            |exponent: i64| (exponent + 12) as f64 * (levels_left as f64).exp2() < FLOOR as f64;
        if settled(&matrix, &jumps.closed_classes, n).is_some_and(vanishes) {
            let mut is_closed = vec![false; n];
            jumps.closed_classes.iter().flatten().for_each(|&state| is_closed[state] = true);
            let mut last = stepped(&matrix, &stepped(&matrix, &jumps.first, n), n);
            (0..n)
                .filter(|&state| !is_closed[state])
                .for_each(|state| last[state] = Extended::ONE.times_power_of_two(FLOOR));
            rows.extend(vec![last; open.len()]);
            break;
        }
        let highest = open[open.len() - 1].0.parts().1;
        control.report("evolving", (level - lowest) as u64, Some((highest - lowest) as u64))?;
        matrix = stepped(&matrix, &matrix, n);
    }
    Ok(())
}
