//! The derivative of ln(total weight) by each arc's weight, by running the elimination backwards.
//!
//! A pivot p is the sum of its column w, and adds l[i]·u[j] to entry (i, j), for its multipliers
//! l = w/p and its row u. So with G the derivatives by the entries that remain after it,
//!
//! - those by its row are G[k][j] = Σ l[i]·G[i][j], and
//! - those by its column are G[i][k] = (1 − Σ u[j]·G[k][j] + Σ G[i][j]·u[j]) / p.
//!
//! The second subtracts, so a share w·G has a small absolute error, and not a relative one.
//!
//! Source: Griewank and Walther (2008), *Evaluating Derivatives*, chapter 3.

use arbdet_core::engine::rounding::{Real, power_of_two};
use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Digraph, Extended, Result};
use pulp::Arch;

use crate::assembly::{Assembly, height};
use crate::frontal::factor_with;
use crate::solve::Factors;
use crate::storage::Storage;
use arbdet_order::Front;
use arbdet_order::Plan;

/// The derivatives are multiplied by this power of two. Weights are scaled to near 2^960, and their
/// derivatives would otherwise underflow.
const SEED: i64 = 300;

/// The total weight with these weights, which must not be zero, and each arc's share of it to a
/// small absolute error. It takes about three eliminations.
///
/// # Errors
/// As [`total_weight`](crate::total_weight).
pub fn shares_in_reverse(
    plan: &Plan,
    graph: &Digraph,
    weights: &[Extended],
    control: &Control,
) -> Result<(Extended, Vec<Extended>)> {
    let factors = factor_with(plan, graph, weights, control)?;
    let shares = match reverse::<f64>(plan, graph, &factors, weights, control)? {
        Some(shares) => shares,
        None => reverse::<Extended>(plan, graph, &factors, weights, control)?.unwrap_or_default(),
    };
    Ok((factors.det(), shares))
}

/// The magnitude of an entry of the factors; `None` if `T` cannot hold it.
#[inline(always)]
fn entry<T: Real>(storage: &Storage, index: usize) -> Option<T> {
    match storage {
        Storage::Doubles(entries) => Some(T::from_f64(entries[index].abs())),
        Storage::Wide(entries) => T::from_extended(entries[index]),
    }
}

/// `None` if `T` is too narrow.
fn reverse<T: Real>(
    plan: &Plan,
    graph: &Digraph,
    factors: &Factors,
    weights: &[Extended],
    control: &Control,
) -> Result<Option<Vec<Extended>>> {
    let n = plan.places.len();
    let largest = plan.fronts.iter().map(Front::size).max().unwrap_or(0) as f64;
    control.check_memory(
        "marginals",
        8.0 * plan.fill() + 2.0 * size_of::<T>() as f64 * largest * largest,
    )?;
    let mut assembly = Assembly::new(plan, graph, weights);
    let mut children = vec![Vec::new(); plan.fronts.len()];
    for (index, front) in plan.fronts.iter().enumerate() {
        front
            .boundary
            .first()
            .inspect(|&&next| children[assembly.front_of[next as usize] as usize].push(index));
    }
    // For each front, the derivatives by the entries among its boundary and the root.
    let mut inherited: Vec<Vec<T>> = vec![Vec::new(); plan.fronts.len()];
    let mut shares = vec![Extended::ZERO; weights.len()];
    let mut derivatives = Vec::new();
    let arch = Arch::new();
    for (index, front) in plan.fronts.iter().enumerate().rev() {
        let (pivots, height) = (front.pivots.len(), height(front));
        if index % 1024 == 0 || front.size() > 256 {
            control.report("differentiating", (n - front.pivots.end) as u64, Some(n as u64))?;
        }
        derivatives.clear();
        derivatives.resize(height * front.size(), T::default());
        let from_parent = std::mem::take(&mut inherited[index]);
        for (column, j) in from_parent.chunks(front.boundary.len() + 1).zip(pivots..) {
            derivatives[j * height + pivots..][..column.len()].copy_from_slice(column);
        }
        let fits = vectorized(
            arch,
            #[inline(always)]
            || take_back(front, &factors.of_fronts[index], &mut derivatives),
        );
        let mut fits = fits.is_some();
        assembly.enter(front);
        assembly.own_arcs(index, |at, arc, shift| {
            let derivative = derivatives[at].finite();
            fits &= derivative.is_some();
            shares[arc] =
                (derivative.unwrap_or_default() * weights[arc]).times_power_of_two(shift - SEED);
        });
        if !fits {
            return Ok(None);
        }
        for &child in &children[index] {
            let boundary = &plan.fronts[child].boundary;
            let part = &mut inherited[child];
            part.reserve_exact(boundary.len() * (boundary.len() + 1));
            assembly.extend(boundary, height, |at, _| part.push(derivatives[at]));
        }
    }
    Ok(Some(shares))
}

/// Fills in the derivatives by the rows and columns of a front's pivots, from the last.
#[inline(always)]
fn take_back<T: Real>(
    front: &Front,
    (columns, height, rows): &(Storage, usize, Storage),
    derivatives: &mut [T],
) -> Option<()> {
    let (pivots, size) = (front.pivots.len(), front.size());
    let mut multipliers = Vec::with_capacity(size);
    for k in (0..pivots).rev() {
        multipliers.clear();
        for i in k + 1..=size {
            multipliers.push(entry::<T>(columns, k * height + i)?);
        }
        let (own, later) = derivatives[k * height..].split_at_mut(*height);
        let own = &mut own[k + 1..=size];
        let mut leaving = T::default();
        for (column, j) in later.chunks_exact_mut(*height).zip(k + 1..) {
            let entry = match j.checked_sub(pivots) {
                None => entry::<T>(columns, j * height + k)?,
                Some(j) => entry::<T>(rows, j * pivots + k)?,
            };
            column[k] = dot_and_add(&multipliers, &column[k + 1..=size], entry, own);
            leaving = leaving + entry * column[k];
        }
        let inverse = T::from_f64(power_of_two(0)) / entry::<T>(columns, k * height + k)?;
        let constant = T::from_f64(power_of_two(SEED)) - leaving;
        own.iter_mut().for_each(|sum| *sum = (*sum + constant) * inverse);
    }
    Some(())
}

/// Returns `multipliers`·`column`, and adds `entry` times the column to `sums`.
#[inline(always)]
fn dot_and_add<T: Real>(multipliers: &[T], column: &[T], entry: T, sums: &mut [T]) -> T {
    const LANES: usize = 8;
    let (multipliers, last_multipliers) = multipliers.as_chunks::<LANES>();
    let (column, last_entries) = column.as_chunks::<LANES>();
    let (sums, last_sums) = sums.as_chunks_mut::<LANES>();
    let mut dots = [T::default(); LANES];
    for ((multipliers, column), sums) in multipliers.iter().zip(column).zip(sums) {
        for lane in 0..LANES {
            dots[lane] = dots[lane] + multipliers[lane] * column[lane];
            sums[lane] = sums[lane] + entry * column[lane];
        }
    }
    let mut dot = T::default();
    for ((&multiplier, &x), sum) in last_multipliers.iter().zip(last_entries).zip(last_sums) {
        dot = dot + multiplier * x;
        *sum = *sum + entry * x;
    }
    if multipliers.is_empty() {
        return dot;
    }
    let [a, b, c, d, e, f, g, h] = dots;
    dot + (((a + e) + (c + g)) + ((b + f) + (d + h)))
}
