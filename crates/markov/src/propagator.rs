//! One implicit Euler step of a rate network.

use arbdet_core::{Control, Error, Extended, Network, Result};
use arbdet_eliminate::Factors;

use crate::stepper::Stepper;

/// One implicit Euler step, (I + Λ·dt)⁻¹, factored once for any number of uses.
///
/// Nothing is subtracted, so probabilities stay non-negative, keep their sum, and have small
/// relative errors at any stiffness and any step. For rates that change, make one for each step,
/// or let an [`Evolution`](crate::Evolution) keep the order of elimination.
///
/// ```
/// use arbdet_core::{Control, Extended, Network};
/// use arbdet_markov::Propagator;
///
/// let mut probabilities = [Extended::ONE, Extended::ZERO];
/// for rate in [1.0, 3.0] {
///     let network = Network::from_rates(2, [(0, 1, rate)])?;
///     Propagator::new(&network, 1.0, &Control::new())?.step(&mut probabilities)?;
/// }
/// assert_eq!(probabilities[0].to_f64(), Some(1.0 / 2.0 / 4.0));
/// # Ok::<(), arbdet_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Propagator {
    factors: Factors,
    states: usize,
}

impl Propagator {
    /// Factors the step of length `dt`.
    ///
    /// # Errors
    /// If `dt` is not positive and finite, or `control` cancels or its memory budget is too small.
    pub fn new(network: &Network, dt: f64, control: &Control) -> Result<Self> {
        check_step(dt)?;
        let factors = Stepper::new(network, control)?.factor(network, dt, control)?;
        Ok(Self { factors, states: network.state_count() })
    }

    /// Advances the probabilities by one step.
    ///
    /// # Errors
    /// If there is not one for each state, or one is negative.
    pub fn step(&self, probabilities: &mut [Extended]) -> Result<()> {
        let before = total(probabilities, self.states)?;
        self.factors.solve(probabilities);
        let after: Extended = probabilities.iter().copied().sum();
        if !after.is_zero() {
            // The step keeps the sum, and this keeps rounding from moving it over many steps.
            probabilities
                .iter_mut()
                .for_each(|probability| *probability = *probability / after * before);
        }
        Ok(())
    }

    /// The fraction of the probability in state `from` that is in each state one step later:
    /// column `from` of (I + Λ·dt)⁻¹.
    ///
    /// # Errors
    /// If there is no such state.
    pub fn flow_from(&self, from: usize) -> Result<Vec<Extended>> {
        let mut flows = vec![Extended::ZERO; self.states];
        let states = self.states;
        *flows.get_mut(from).ok_or_else(|| {
            Error::Invalid(format!("index {from} is out of range for {states} states"))
        })? = Extended::ONE;
        self.factors.solve(&mut flows);
        Ok(flows)
    }
}

pub(super) fn check_step(dt: f64) -> Result<()> {
    if dt > 0.0 && dt.is_finite() {
        return Ok(());
    }
    Err(Error::Invalid(format!("the time step must be positive and finite, not {dt}")))
}

fn total(probabilities: &[Extended], states: usize) -> Result<Extended> {
    if probabilities.len() != states {
        return Err(Error::Invalid(format!(
            "{} probabilities for {states} states",
            probabilities.len()
        )));
    }
    match probabilities.iter().position(|probability| probability.sign() < 0) {
        Some(state) => Err(Error::Invalid(format!("the probability at index {state} is negative"))),
        None => Ok(probabilities.iter().copied().sum()),
    }
}
