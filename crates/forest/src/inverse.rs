//! The inverse of a matrix, and the pathways that make up its entries.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use arbdet_core::engine::{ROUNDOFF, common_sign, reduced};
use arbdet_core::{Arborescence, Control, Digraph, Error, Extended, Result};
use arbdet_eliminate::{Plan, exact, exact_seconds, lu_solve};
use arbdet_kbest::Ranker;
use rayon::prelude::*;

use crate::{Forests, Minor};

/// Exact cofactors are used if they take less than this, or than the second where LU is poor.
const EXACT_SECONDS: [f64; 2] = [0.05, 3.0];

/// The inverse of a matrix.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inverse {
    /// Its rows.
    pub rows: Vec<Vec<Extended>>,
    /// `None` if every entry has a small relative error. Otherwise LU was used, and this estimates
    /// the error relative to the largest entry of a column.
    pub estimated_error: Option<f64>,
}

/// One entry of the inverse of a matrix.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct InverseEntry {
    /// The entry.
    pub value: Extended,
    /// `None` if it has a small relative error. Otherwise LU was used, and this estimates it.
    pub estimated_error: Option<f64>,
}

/// One arborescence's part in entry (i, j) of an inverse.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pathway {
    /// An arborescence of the digraph [rooted at](Digraph::rooted_at) i.
    pub arborescence: Arborescence,
    /// The vertices of its path from i to j.
    pub path: Vec<usize>,
    /// Its |weight| over that of all such arborescences: with non-negative weights, its share of
    /// the entry.
    pub share: Extended,
}

/// The whole inverse.
///
/// With non-negative weights nothing is subtracted, and every entry has a small relative error
/// however tiny it is. Small signed matrices are inverted exactly, and the rest by LU.
///
/// # Errors
/// [`Error::Singular`], or if `control` cancels or its memory budget is too small.
pub fn inverse(graph: &Digraph, control: &Control) -> Result<Inverse> {
    let n = graph.vertex_count();
    control.check_memory("the whole inverse", 32.0 * (n as f64).powi(2))?;
    let all: Vec<usize> = (0..n).collect();
    let (entries, estimated_error) = block(graph, &all, &all, control)?;
    Ok(Inverse {
        rows: (0..n).map(|i| (0..n).map(|j| entries[j * n + i]).collect()).collect(),
        estimated_error,
    })
}

/// Entry (`i`, `j`) of the inverse, as accurate as in [`inverse`].
///
/// # Errors
/// As [`inverse`], or if an index is out of range.
pub fn inverse_entry(
    graph: &Digraph,
    i: usize,
    j: usize,
    control: &Control,
) -> Result<InverseEntry> {
    let n = graph.vertex_count();
    if i.max(j) >= n {
        return Err(Error::Invalid(format!("index ({i}, {j}) is out of range for {n} vertices")));
    }
    let (entries, estimated_error) = block(graph, &[i], &[j], control)?;
    Ok(InverseEntry { value: entries[0], estimated_error })
}

/// The `count` heaviest arborescences that are rooted at `i` and have a path from `i` to `j`.
/// Their weights sum to entry (`i`, `j`) of the inverse, times the determinant.
///
/// # Errors
/// If an index is out of range, or `control` cancels or its memory budget is too small.
pub fn pathways(
    graph: &Digraph,
    i: usize,
    j: usize,
    count: usize,
    control: &Control,
) -> Result<Vec<Pathway>> {
    let minor = Minor::new(graph, &[j], &[i])?;
    let (total, _) = minor.total_weight(control)?;
    let (mut forests, mut found) = (Forests::new(&minor, Ranker::default()), Vec::new());
    while let Some(arborescence) = (found.len() < count).then(|| forests.next()).flatten() {
        let bytes = forests.memory_usage() + (found.len() + 1) * size_of_val(arborescence.arcs());
        control.check_memory("listing pathways", bytes as f64)?;
        control.report("ranking", found.len() as u64, Some(count as u64))?;
        found.push(Pathway {
            path: arborescence.path_to(j),
            share: arborescence.weight().abs() / total,
            arborescence,
        });
    }
    Ok(found)
}

/// These rows of these columns of the inverse, column after column, and LU's error if it was used.
fn block(
    graph: &Digraph,
    rows: &[usize],
    columns: &[usize],
    control: &Control,
) -> Result<(Vec<Extended>, Option<f64>)> {
    if let Some(vertex) = graph.unreachable_vertex() {
        return Err(Error::Singular(format!(
            "the root cannot reach vertex {}",
            graph.label(vertex)
        )));
    }
    let (n, plan) = (graph.vertex_count(), Plan::new(graph)?);
    if common_sign(graph).is_ok() {
        return Ok((subtraction_free(graph, &plan, rows, columns, control)?, None));
    }
    let seconds = exact_seconds(&plan);
    let all_seconds = seconds * (1 + rows.len() * columns.len()) as f64;
    let cofactors = || {
        let det = exact(&plan, control)?.to_extended();
        if det.is_zero() {
            return Err(Error::Singular("its exact determinant is 0".into()));
        }
        let entry = |(i, j)| {
            Ok(exact(&Plan::new(&reduced(graph, &[j], &[i])?)?, control)?.to_extended() / det)
        };
        columns
            .iter()
            .flat_map(|&j| rows.iter().map(move |&i| (i, j)))
            .map(entry)
            .collect::<Result<_>>()
    };
    if all_seconds <= EXACT_SECONDS[0] {
        return Ok((cofactors()?, None));
    }
    let solved = lu_solve(graph, columns, control).map(|(entries, error)| {
        let picked: Vec<Extended> =
            entries.chunks(n).flat_map(|column| rows.iter().map(|&i| column[i])).collect();
        let largest =
            |entries: &[Extended]| entries.iter().map(|x| x.abs()).max().unwrap_or_default();
        // An entry far below its column's largest has that much less relative accuracy.
        let loss = largest(&entries)
            .relative_error(largest(&picked))
            .map_or(f64::INFINITY, |excess| 1.0 + excess.to_f64_lossy());
        (picked, error, (error * loss).max(ROUNDOFF))
    });
    match solved {
        Ok((entries, _, error)) if error <= 1e-10 => Ok((entries, Some(error))),
        Ok(_) | Err(Error::Singular(_)) if all_seconds <= EXACT_SECONDS[1] => {
            Ok((cofactors()?, None))
        }
        Ok((_, error, _)) if error >= 0.01 => Err(Error::Singular(
            "to the precision of a double; no digit of an inverse by LU could be trusted".into(),
        )),
        other => other.map(|(entries, _, error)| (entries, Some(error))),
    }
}

fn subtraction_free(
    graph: &Digraph,
    plan: &Plan<'_>,
    rows: &[usize],
    columns: &[usize],
    control: &Control,
) -> Result<Vec<Extended>> {
    let (factors, done) = (plan.factor(control)?, AtomicU64::new(0));
    // A column whose weights are all negative turns the sign of that row of the inverse.
    let signs: Vec<f64> = rows
        .iter()
        .map(|&i| graph.arcs_into(i).next().map_or(1.0, |arc| arc.weight.signum()))
        .collect();
    let mut entries = vec![Extended::ZERO; rows.len() * columns.len()];
    entries.par_chunks_mut(rows.len().max(1)).zip(columns).try_for_each(|(entries, &j)| {
        let mut x = vec![Extended::ZERO; graph.vertex_count()];
        x[j] = Extended::ONE;
        factors.solve(&mut x);
        entries
            .iter_mut()
            .zip(rows.iter().zip(&signs))
            .for_each(|(entry, (&i, &sign))| *entry = x[i] * sign);
        control.report("solving", done.fetch_add(1, Relaxed), Some(columns.len() as u64))
    })?;
    Ok(entries)
}
