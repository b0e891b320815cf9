//! The determinant of a block triangular matrix, as the product of those of its diagonal blocks.

use arbdet_core::engine::attempt::{OUT_OF_RANGE, Tried};
use arbdet_core::engine::matrix::principal_part;
use arbdet_core::engine::rounding::{LogError, ROUNDOFF};
use arbdet_core::{Extended, Reason, Result};

use super::analysis::Analysis;
use super::{exactness, limits};
use crate::{Determinant, Method, Options, Warning};

/// A product reports the last of these that any block needed.
const BY_FALLING_CERTAINTY: [Method; 5] =
    [Method::Exact, Method::Banded, Method::Eliminate, Method::BandLu, Method::Lu];

/// The product of `det` over the blocks.
pub(super) fn product(
    analysis: &Analysis<'_>,
    det: impl Fn(&Analysis<'_>) -> Result<Determinant>,
) -> Tried<Determinant> {
    let (graph, components) = (analysis.graph, analysis.components());
    if components.count() == 1 {
        return Err(Reason::OneBlock.into());
    }
    let mut product = Product::new();
    for vertices in components.iter() {
        // A block's column sums may overflow where the whole matrix's do not.
        let block = principal_part(graph, vertices, |i, j| components.together(i, j))
            .ok_or(OUT_OF_RANGE)?;
        let factor = det(&analysis.of(&block))?;
        if factor.value.is_zero() && factor.exact.is_some() {
            return Ok(Determinant { n: graph.vertex_count(), ..factor });
        }
        product.multiply(&factor);
    }
    Ok(product.finish(graph.vertex_count()))
}

/// The product as an integer, if the blocks alone make it one that is quick to find. The entries between
/// them may be all that made the matrix too large, or no integer.
pub(super) fn kept_whole(
    product: Determinant,
    analysis: &Analysis<'_>,
    options: &Options,
) -> Result<Determinant> {
    let (graph, n, components) = (analysis.graph, analysis.size(), analysis.components());
    let is_inner = |i, j| components.together(i, j);
    let arcs =
        graph.arcs().filter(|arc| arc.source.is_some_and(|u| is_inner(u, arc.target))).count();
    let decoupled = || principal_part(graph, &Vec::from_iter(0..n as u32), is_inner);
    match limits::could_be_worthwhile(n, n + arcs, product.value).then(decoupled).flatten() {
        Some(decoupled) => exactness::kept_whole(product, &analysis.of(&decoupled), options),
        None => Ok(product),
    }
}

struct Product {
    value: Extended,
    /// The place of its method in [`BY_FALLING_CERTAINTY`].
    method: usize,
    /// The sum of the factors' relative errors, and of the roundings between them.
    error: f64,
    /// A bound on the logarithm of the error, while every factor has a proof.
    proven: Option<LogError>,
    rescued: bool,
    few_digits: bool,
}

impl Product {
    fn new() -> Self {
        Self {
            value: Extended::ONE,
            method: 0,
            error: 0.0,
            proven: Some(LogError::ZERO),
            rescued: false,
            few_digits: false,
        }
    }

    fn multiply(&mut self, factor: &Determinant) {
        self.value *= factor.value;
        let method = BY_FALLING_CERTAINTY.iter().position(|&method| method == factor.method);
        self.method = self.method.max(method.unwrap_or(0));
        self.error += factor.estimated_error.or(factor.proven_error).unwrap_or(0.0) + ROUNDOFF;
        // Lemma 7: a relative error e < 1 is at most e / (1 − e) in the logarithm.
        let bound = factor.proven_error.filter(|&error| error < 1.0);
        let units = bound.map(|error| error / (1.0 - error) / ROUNDOFF + 1.0);
        self.proven = self.proven.zip(units).map(|(sum, units)| sum + LogError::roundings(units));
        self.rescued |= factor.warnings.contains(&Warning::IllConditioned);
        self.few_digits |= factor.warnings.iter().any(|w| matches!(w, Warning::FewDigits(_)));
    }

    fn finish(self, n: usize) -> Determinant {
        // The product of exact values is rounded, so it is not reported as exact.
        let method =
            if self.method == 0 { Method::Eliminate } else { BY_FALLING_CERTAINTY[self.method] };
        let result = Determinant::new(n, method, self.value);
        let mut result = match self.proven {
            Some(error) if self.few_digits => result.within(error).checked(),
            Some(error) => result.within(error),
            None => result.estimated(self.error),
        };
        result.warnings.extend(self.rescued.then_some(Warning::IllConditioned));
        result
    }
}
