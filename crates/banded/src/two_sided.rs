//! A tridiagonal determinant with its condition, from the continuants in both directions.
//!
//! The leading minors are f(k) = d(k)·f(k − 1) − e(k)·f(k − 2), where e(k) is the product of the two
//! entries beside the diagonal. They are the products of the pivots of LU without exchanges, and need
//! no division. The computed ones are exact for d and e that are off by two and three roundings. The
//! derivative of the determinant by f(k) is the trailing minor g(k + 1). So the error is the sum of
//! those roundings times |g|.
//!
//! That is first order. Two roundings can matter only together, but only after a difference has
//! cancelled almost wholly, and such a band is left to LU with exchanges.

use std::ops::Range;

use arbdet_core::engine::attempt::Estimate;
use arbdet_core::engine::rounding::{ROUNDOFF, power_of_two};
use arbdet_core::{Control, Extended, Result};

use crate::Band;
use crate::subtraction::NEARLY_CANCELLED;

/// The rows whose sizes are kept at a time. Earlier stretches are run again when their turn comes.
const STRETCH: usize = 1 << 14;
/// Entries lie within this factor of 1, and minors within its square, so no product leaves the range.
const RANGE: f64 = 1e50;
/// The roundings of a term, on average. It has two or three.
const ROUNDINGS: f64 = 2.0;

/// Two neighbouring minors, the later first.
type Minors = [f64; 2];

/// What the backward run needs of a stretch.
#[derive(Default)]
struct Tape {
    /// For each row, the magnitude of the terms of its minor.
    sizes: Vec<f64>,
    /// The rows after which the minors were scaled, each with its power of two.
    scalings: Vec<(usize, i64)>,
}

/// The determinant and an estimate of its relative error; `None` if that cannot be trusted.
pub(crate) fn det(band: &Band<'_>, control: &Control) -> Result<Option<Estimate>> {
    let n = band.size();
    let stretch = |index: usize| (index * STRETCH).max(1)..n.min((index + 1) * STRETCH);
    let (mut tape, mut checkpoints) = (Tape::default(), Vec::new());
    let (mut minors, mut exponent) = ([band.centre[0], 1.0], 0);
    for index in 0..n.div_ceil(STRETCH) {
        if index % 16 == 15 {
            control.report("factoring", stretch(index).start as u64, Some(n as u64))?;
        }
        checkpoints.push(minors);
        let Some(next) = forward(band, stretch(index), minors, &mut tape) else { return Ok(None) };
        minors = next;
        exponent -= tape.scalings.iter().map(|&(_, power)| power).sum::<i64>();
    }
    let (mut derivatives, mut units) = ([minors[0].recip(), 0.0], 0.0);
    for (index, &start) in checkpoints.iter().enumerate().rev() {
        if index % 16 == 15 {
            control.report(
                "estimating the error",
                (n - stretch(index).start) as u64,
                Some(n as u64),
            )?;
        }
        if index + 1 < checkpoints.len() {
            forward(band, stretch(index), start, &mut tape);
        }
        units += backward(band, stretch(index), &mut derivatives, &tape);
    }
    let error = ROUNDINGS * ROUNDOFF * (units + (derivatives[0] * band.centre[0]).abs());
    Ok(error
        .is_finite()
        .then(|| Estimate { value: Extended::from_parts(minors[0], exponent), error }))
}

/// The diagonal entry of each of some rows after the first, and the two that join it to the row before.
#[inline(always)]
fn entries<'a>(band: &Band<'a>, rows: Range<usize>) -> [&'a [f64]; 3] {
    let before = rows.start - 1..rows.end - 1;
    [&band.centre[rows], &band.lower[0][before.clone()], &band.upper[0][before]]
}

/// The minors after these rows; `None` if one nearly cancels or is out of range.
fn forward(band: &Band<'_>, rows: Range<usize>, minors: Minors, tape: &mut Tape) -> Option<Minors> {
    let [diagonal, lower, upper] = entries(band, rows.clone());
    let fits =
        |fits: bool, x: &f64| fits & ((*x == 0.0) | (x.abs() > 1.0 / RANGE) & (x.abs() < RANGE));
    let all = [diagonal, lower, upper, &band.centre[..1]];
    all.iter().all(|entries| entries.iter().fold(true, fits)).then_some(())?;
    tape.scalings.clear();
    tape.sizes.resize(rows.len(), 0.0);
    let ([mut last, mut before], mut has_cancelled) = (minors, false);
    let steps = diagonal.iter().zip(lower).zip(upper).zip(&mut tape.sizes);
    for (row, (((diagonal, lower), upper), size)) in steps.enumerate() {
        let terms = [diagonal * last, lower * upper * before];
        (last, before, *size) = (terms[0] - terms[1], last, terms[0].abs() + terms[1].abs());
        has_cancelled |= last.abs() < NEARLY_CANCELLED * *size;
        if !(last.abs() > 1.0 / (RANGE * RANGE) && last.abs() < RANGE * RANGE) && last != 0.0 {
            let power = -Extended::new(last.abs().max(before.abs())).parts().1;
            [last, before] = [last, before].map(|minor| minor * power_of_two(power));
            let is_lost = |minor: f64| minor != 0.0 && minor.abs() < 1.0 / (RANGE * RANGE);
            has_cancelled |= is_lost(last) || is_lost(before);
            tape.scalings.push((row, power));
        }
    }
    (!has_cancelled).then_some([last, before])
}

/// Takes the derivatives of ln|det| by the minors back over these rows. Returns their part of the
/// error in roundings, which is infinite if a derivative nearly cancels.
fn backward(band: &Band<'_>, rows: Range<usize>, derivatives: &mut Minors, tape: &Tape) -> f64 {
    let [diagonal, lower, upper] = entries(band, rows.clone());
    let ([mut by_last, mut by_before], mut units, mut has_cancelled) = (*derivatives, 0.0, false);
    let mut end = rows.len();
    for (start, power) in
        tape.scalings.iter().rev().map(|&(row, power)| (row + 1, power)).chain([(0, 0)])
    {
        for row in (start..end).rev() {
            units += by_last.abs() * tape.sizes[row];
            let next = by_last * diagonal[row] + by_before;
            has_cancelled |= next.abs() < NEARLY_CANCELLED * by_before.abs();
            (by_last, by_before) = (next, -(lower[row] * upper[row]) * by_last);
        }
        [by_last, by_before] = [by_last, by_before].map(|x| x * power_of_two(power));
        end = start;
    }
    *derivatives = [by_last, by_before];
    if has_cancelled { f64::INFINITY } else { units }
}
