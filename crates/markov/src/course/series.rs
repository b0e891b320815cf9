//! The course as a mixture of the probabilities after k [jumps](super::jumps), with Poisson weights.
//!
//! No probability is over 1, so what is left out of any entry is at most the rest of the weights. Once k is over
//! their mean λ, those fall faster than a geometric series of ratio λ/(k + 1).

use arbdet_core::engine::rounding::multiply_add;
use arbdet_core::{Control, Extended, Result};

use super::jumps::Jumps;
use crate::stepper::normalise;

/// About the number of terms for this mean.
fn terms(mean: f64) -> f64 {
    mean + 8.0 * mean.sqrt() + 15.0
}

/// About the nanoseconds of [`relative`], for `count` times up to `last`.
pub(super) fn work(jumps: &Jumps, last: f64, count: usize) -> f64 {
    let each_term =
        3.0 * jumps.entry_count as f64 + (10.0 + count as f64) * jumps.state_count() as f64;
    (terms(jumps.mean_count(last)) + jumps.depth as f64) * each_term
}

/// About the nanoseconds of [`absolute`].
pub(super) fn work_in_doubles(jumps: &Jumps, mean: f64) -> f64 {
    terms(mean) * (jumps.entry_count + 2 * jumps.state_count()) as f64
}

/// A bound on the weights after the k-th, if it is known that they fall.
fn rest(weight: Extended, mean: Extended, k: usize) -> Option<Extended> {
    let next = Extended::new(k as f64 + 1.0);
    (mean < next).then(|| weight * mean / (next - mean))
}

/// Multiplies `sums` by the series of e^(`mean`·P), up to P^`degree`.
pub(super) fn truncated(jumps: &Jumps, sums: &mut [Extended], mean: Extended, degree: usize) {
    let (mut now, mut next, mut weight) = (sums.to_vec(), sums.to_vec(), Extended::ONE);
    for k in 1..=degree {
        jumps.jump(&now, &mut next);
        std::mem::swap(&mut now, &mut next);
        weight = weight * mean / Extended::new(k as f64);
        add_multiple(sums, &now, weight);
    }
}

pub(super) fn add_multiple(sums: &mut [Extended], terms: &[Extended], factor: Extended) {
    sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum = multiply_add(term, factor, *sum));
}

/// Adds a row for each of the `rising` times. Terms are taken until the rest is under a rounding of the least entry.
pub(super) fn relative(
    jumps: &Jumps,
    rising: &[f64],
    rows: &mut Vec<Vec<Extended>>,
    control: &Control,
) -> Result<()> {
    let (mut now, mut next) = (jumps.first.clone(), jumps.first.clone());
    let sum_for = |&time: &f64| (jumps.fastest * time, Extended::ONE, now.clone());
    let mut open = std::collections::VecDeque::from_iter(rising.iter().map(sum_for));
    for k in 0.. {
        let is_done = |(mean, weight, sums): &mut (Extended, Extended, Vec<Extended>)| {
            rest(*weight, *mean, k).is_some_and(|rest| sums.iter().all(|&sum| rest <= sum * 1e-16))
        };
        while open.front_mut().is_some_and(is_done) {
            rows.extend(open.pop_front().map(|(.., mut sums)| {
                normalise(&mut sums);
                sums
            }));
        }
        if open.is_empty() {
            break;
        }
        control.report("evolving", k as u64, None)?;
        jumps.jump(&now, &mut next);
        std::mem::swap(&mut now, &mut next);
        for (mean, weight, sums) in &mut open {
            *weight = *weight * *mean / Extended::new(k as f64 + 1.0);
            add_multiple(sums, &now, *weight);
        }
    }
    Ok(())
}

/// The same in doubles, with the weights that are left out at either end well under the `tolerance`.
pub(super) fn absolute(
    jumps: &Jumps,
    rising: &[f64],
    tolerance: f64,
    rows: &mut Vec<Vec<Extended>>,
    control: &Control,
) -> Result<()> {
    /// Smaller numbers are taken as 0, so that no product is subnormal, which would be slow.
    const LEAST: f64 = 1e-100;
    let double = |x: Extended| Some(x.to_f64_lossy()).filter(|&x| x >= LEAST).unwrap_or(0.0);
    let n = jumps.state_count();
    let entries = (0..n).flat_map(|to| {
        jumps.arrivals.of(to).iter().map(move |&(from, chance)| (to, (from, double(chance))))
    });
    let arrivals = arbdet_order::Grouped::new(n, entries);
    let (mut now, mut next) =
        (Vec::from_iter(jumps.first.iter().copied().map(double)), vec![0.0; n]);
    let means = Vec::from_iter(rising.iter().map(|&time| jumps.mean_count(time)));
    // By Chernoff's bound, the weights before this k add up to under tolerance/100.
    let first_term = |mean: f64| mean - (2.0 * mean * (100.0 / tolerance).ln()).sqrt();
    let mut open = std::collections::VecDeque::<(f64, f64, f64, Vec<f64>)>::new();
    for k in 0_u64.. {
        while let Some(&mean) =
            means.get(rows.len() + open.len()).filter(|&&mean| first_term(mean) < k as f64 + 1.0)
        {
            open.push_back((mean, 1.0, 0.0, vec![0.0; n]));
        }
        for (mean, weight, total, sums) in &mut open {
            sums.iter_mut().zip(&now).for_each(|(sum, x)| *sum += *weight * x);
            *total += *weight;
            *weight *= *mean / (k as f64 + 1.0);
        }
        let is_done = |&(mean, weight, total, _): &(f64, f64, f64, _)| {
            weight < 0.01 * tolerance * total * (1.0 - mean / (k as f64 + 2.0))
        };
        while open.front().is_some_and(is_done) {
            rows.extend(open.pop_front().map(|(.., sums)| {
                let total: f64 = sums.iter().sum();
                sums.iter().map(|sum| Extended::new(sum / total)).collect()
            }));
        }
        if rows.len() == means.len() {
            break;
        }
        control.report("evolving", k, means.last().map(|&mean| terms(mean) as u64))?;
        for (state, next) in next.iter_mut().enumerate() {
            let sum: f64 =
                arrivals.of(state).iter().map(|&(from, chance)| chance * now[from as usize]).sum();
            *next = if sum < LEAST { 0.0 } else { sum };
        }
        std::mem::swap(&mut now, &mut next);
    }
    Ok(())
}
