//! From sets of weights to sums with their proofs.

use arbdet_circuit::Circuit;
use arbdet_core::engine::arcs::check_count;
use arbdet_core::engine::rounding::LogError;
use arbdet_core::{Control, Error, Extended, Result};
use arbdet_eliminate::{LANES, log_error};

use super::lanes::OnLanes;
use super::scan::Scan;
use super::wide::Wide;
use crate::dominant::proof::{PartialSum, Proof};
use crate::{Ensemble, Options};

/// How sets of weights are to be evaluated. By default they are the weights themselves, and each sum is proven.
#[derive(Clone, Debug, Default)]
pub struct Evaluating {
    pub(super) logarithms: bool,
    skips_bound: bool,
    pub(super) control: Control,
}

impl Evaluating {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the natural logarithms of the weights, with −∞ for a weight of 0.
    #[must_use]
    pub fn logarithms(self, logarithms: bool) -> Self {
        Self { logarithms, ..self }
    }

    /// Whether a kept sum gets its proven bound, which takes one elimination. Without it, nothing tells whether
    /// the trees still dominate.
    #[must_use]
    pub fn bound(self, bound: bool) -> Self {
        Self { skips_bound: !bound, ..self }
    }

    /// Sets the memory budget and the progress and cancel hook.
    #[must_use]
    pub fn control(self, control: Control) -> Self {
        Self { control, ..self }
    }
}

/// A sum at one set of weights.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The sum over the kept arborescences, or over all for a [`Scan`].
    pub value: Extended,
    /// A proven bound on its relative distance from the determinant, which is infinite if that may be 0.
    pub proven_error: Option<f64>,
    /// An estimate of the same, for a whole determinant by LU.
    pub estimated_error: Option<f64>,
    /// Whether the proven error is over the tolerance that chose the arborescences.
    pub misses_tolerance: bool,
}

/// Kept arborescences, and the tolerance that chose them.
pub(super) type Kept<'a> = Option<(&'a Circuit, Option<f64>)>;

/// What one set of weights gives, before its proof.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    /// Of the kept arborescences' weights, and of their magnitudes.
    pub(super) kept: Option<[Extended; 2]>,
    /// Of the magnitudes of all.
    pub(super) total: Option<Extended>,
    /// The sign of every arborescence, if they have one.
    pub(super) sign: Option<i8>,
}

/// What is to be worked out.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub(super) scan: &'a Scan,
    pub(super) circuit: Option<&'a Circuit>,
    pub(super) logarithms: bool,
    pub(super) needs_total: bool,
}

impl Task<'_> {
    /// The numbers that an evaluator holds of each kind: slots, their derivatives, and fronts.
    pub(super) fn lengths(&self) -> [usize; 3] {
        let fronts =
            self.scan.repeated.as_ref().filter(|_| self.needs_total).map_or(0, |own| own.entries());
        let slots = self.circuit.map_or(self.scan.positions.len(), Circuit::slots);
        [slots, if self.circuit.is_some() { slots } else { 0 }, fronts]
    }
}

/// Evaluates one set of weights after another.
///
/// It allocates nothing, with two exceptions: the bound of a digraph whose elimination is beyond that of about
/// 200 dense vertices, and a [`Scan`] at weights of both signs. Sets are worked on eight at a time in doubles, and
/// again in extended range where those would lose anything, so [`Self::evaluate_each`] is the fastest way.
pub struct Evaluator<'a> {
    task: Task<'a>,
    tolerance: Option<f64>,
    control: Control,
    /// With no total yet.
    proof: Proof,
    /// The relative rounding of the kept sum.
    rounding: Extended,
    lanes: OnLanes,
    wide: Wide,
}

impl<'a> Evaluator<'a> {
    fn task(scan: &'a Scan, kept: Kept<'a>, how: &Evaluating) -> Task<'a> {
        let (circuit, logarithms) = (kept.map(|own| own.0), how.logarithms);
        Task { scan, circuit, logarithms, needs_total: circuit.is_none() || !how.skips_bound }
    }

    /// The memory of one.
    pub(super) fn bytes(scan: &Scan, kept: Kept<'_>, how: &Evaluating) -> f64 {
        let numbers: usize = Evaluator::task(scan, kept, how).lengths().iter().sum();
        (numbers * (LANES * size_of::<f64>() + size_of::<Extended>())) as f64
    }

    pub(super) fn new(scan: &'a Scan, kept: Kept<'a>, how: &Evaluating) -> Result<Self> {
        how.control.check_memory("evaluating", Self::bytes(scan, kept, how))?;
        let (task, n) = (Self::task(scan, kept, how), scan.pattern.vertex_count());
        // For each vertex: two exponentials and a product (lemma 20), or else storing a weight (lemma 2).
        let of_arcs = LogError::roundings(if how.logarithms { 9.0 } else { 3.0 } * n as f64);
        let of_total = log_error(&scan.plan, &scan.pattern) + of_arcs;
        Ok(Self {
            task,
            tolerance: kept.and_then(|own| own.1),
            control: how.control.clone(),
            proof: Proof::with_total(n, of_arcs, Extended::ZERO, of_total, None),
            rounding: LogError::roundings(task.circuit.map_or(0.0, Circuit::roundings)).relative(),
            lanes: OnLanes::new(&task),
            wide: Wide::new(&task),
        })
    }

    /// The sum at one set of weights.
    ///
    /// # Errors
    /// If there is not one weight for each position, or one is not finite. Logarithms may be −∞, but the largest
    /// into each vertex must be under 1e13 in size.
    pub fn evaluate(&mut self, weights: &[f64]) -> Result<Evaluation> {
        let mut found = [Evaluation::default()];
        self.evaluate_each(weights, &mut found, None).map(|()| found[0])
    }

    /// The same, with d ln|sum| / d ln|weight| for each position. With weights of one sign, that is the share of
    /// the kept arborescences that have the arc. Its error is absolute, and it is NaN where the sum is 0.
    ///
    /// # Errors
    /// As [`Self::evaluate`], or for a [`Scan`], whose gradient is its [marginals](Ensemble::marginals).
    pub fn evaluate_with_gradient(
        &mut self,
        weights: &[f64],
        gradient: &mut [f64],
    ) -> Result<Evaluation> {
        let mut found = [Evaluation::default()];
        self.evaluate_each(weights, &mut found, Some(gradient)).map(|()| found[0])
    }

    /// Fills `found` from as many sets of weights, which lie one after another, as do their `gradients`.
    ///
    /// # Errors
    /// As [`Self::evaluate_with_gradient`].
    pub fn evaluate_each(
        &mut self,
        weights: &[f64],
        found: &mut [Evaluation],
        gradients: Option<&mut [f64]>,
    ) -> Result<()> {
        self.evaluate_from(0, weights, found, gradients)
    }

    /// The same, where the first set has this number in a message.
    pub(super) fn evaluate_from(
        &mut self,
        first: usize,
        weights: &[f64],
        found: &mut [Evaluation],
        mut gradients: Option<&mut [f64]>,
    ) -> Result<()> {
        let (task, count) = (self.task, self.task.scan.count);
        check_count(weights.len(), count * found.len())?;
        gradients.as_ref().map_or(Ok(()), |own| check_count(own.len(), weights.len()))?;
        if gradients.is_some() && task.circuit.is_none() {
            return Err(Error::Invalid(
                "the gradient of a whole determinant is its marginals".into(),
            ));
        }
        for (found, start) in found.chunks_mut(LANES).zip((0..).step_by(LANES)) {
            let of_sets = start * count..(start + found.len()) * count;
            let (sets, mut gradients) =
                (&weights[of_sets.clone()], gradients.as_deref_mut().map(|own| &mut own[of_sets]));
            let quick = self.lanes.sums(&task, (sets, found.len()), gradients.as_deref_mut());
            for (lane, (found, mut sums)) in found.iter_mut().zip(quick).enumerate() {
                let own = lane * count..(lane + 1) * count;
                if (task.circuit.is_some() && sums.kept.is_none())
                    || (task.needs_total && sums.total.is_none())
                {
                    let gradient = gradients.as_deref_mut().map(|all| &mut all[own.clone()]);
                    let set = (first + start + lane, &sets[own.clone()]);
                    self.wide.complete(&mut sums, &task, set, gradient, &self.control)?;
                }
                *found = self.proven(sums, &sets[own])?;
            }
        }
        Ok(())
    }

    fn proven(&self, Sums { kept, total, sign }: Sums, set: &[f64]) -> Result<Evaluation> {
        let Some(total) = total else {
            return Ok(Evaluation { value: kept.unwrap_or_default()[0], ..Evaluation::default() });
        };
        let mut proof = self.proof;
        (proof.total, proof.sign) = (total, sign);
        let (value, error) = match (kept, sign) {
            (Some([sum, captured]), _) => {
                let rounding = captured * self.rounding;
                (sum, proof.error(&PartialSum { sum, captured, rounding, ..PartialSum::default() }))
            }
            (None, Some(sign)) => (total * f64::from(sign), proof.error_of_total()),
            (None, None) => {
                let (graph, _) = self.task.scan.digraph_at(set, false)?;
                let whole = Ensemble::new(&graph).single_root(self.task.scan.single_root);
                let found = whole
                    .det(&Options::new().exact_integers(false).control(self.control.clone()))?;
                let (proven_error, estimated_error) = (found.proven_error, found.estimated_error);
                return Ok(Evaluation {
                    value: found.value,
                    proven_error,
                    estimated_error,
                    misses_tolerance: false,
                });
            }
        };
        let misses_tolerance = self.tolerance.is_some_and(|tolerance| error > tolerance);
        Ok(Evaluation { value, proven_error: Some(error), estimated_error: None, misses_tolerance })
    }
}
