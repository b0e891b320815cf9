//! Implicit Euler steps of a rate network.

use arbdet_core::{Control, Digraph, Error, Extended, Network, Result};
use arbdet_eliminate::{Factors, Plan};

use crate::equilibrium::no_state;

/// One implicit Euler step, (I + Λ·dt)⁻¹, factored once for any number of uses.
///
/// Nothing is subtracted, so probabilities stay non-negative, keep their sum, and have small
/// relative errors at any stiffness and any step. For rates that change, make one for each step.
///
/// ```
/// use arbdet_core::{Control, Extended, Network};
/// use arbdet_forest::Propagator;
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
        let unit = network.step_digraph(1)?;
        Self::with_plan(&unit, &Plan::new(&unit)?, dt, control)
    }

    /// `unit` is the digraph of I + Λ.
    fn with_plan(unit: &Digraph, plan: &Plan<'_>, dt: f64, control: &Control) -> Result<Self> {
        check_step(dt)?;
        let weight = |arc: arbdet_core::Arc| {
            arc.source.map_or(Extended::ONE, |_| Extended::new(arc.weight) * dt)
        };
        let factors = plan.factor_with(&unit.arcs().map(weight).collect::<Vec<_>>(), control)?;
        Ok(Self { factors, states: unit.vertex_count() })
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

fn check_step(dt: f64) -> Result<()> {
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

/// The lengths of the steps of [`evolve`].
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    dt: f64,
    steps: usize,
    growth: f64,
}

impl Schedule {
    /// `steps` steps of length `dt`.
    pub fn new(dt: f64, steps: usize) -> Self {
        Self { dt, steps, growth: 1.0 }
    }

    /// Makes each step `factor` times as long as the one before.
    #[must_use]
    pub fn growth(self, factor: f64) -> Self {
        Self { growth: factor, ..self }
    }

    fn dt(&self, step: usize) -> f64 {
        // In two halves, so that a tiny first step can grow by more than a double's range.
        self.dt * self.growth.powf((step / 2) as f64) * self.growth.powf(step.div_ceil(2) as f64)
    }
}

/// A network's probabilities over time.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trajectory {
    /// The times, from 0.
    pub times: Vec<f64>,
    /// One row for each time, with one probability for each state.
    pub probabilities: Vec<Vec<Extended>>,
    /// False if the hook stopped it before the last step.
    pub complete: bool,
}

/// Takes implicit Euler steps from `start`, a list of `(state, probability)` that sums to 1.
///
/// Equal steps are factored once, and growing steps once each.
///
/// # Errors
/// If `start` or the schedule is not valid, or the memory budget is too small.
pub fn evolve(
    network: &Network,
    start: &[(usize, f64)],
    schedule: Schedule,
    control: &Control,
) -> Result<Trajectory> {
    let (n, steps) = (network.state_count(), schedule.steps);
    control.check_memory("the trajectory", (steps as f64 + 1.0) * (16.0 * n as f64 + 32.0))?;
    check_step(schedule.dt)?;
    let last = schedule.dt(steps.saturating_sub(1));
    if !(schedule.growth > 0.0 && last > 0.0 && (last.max(schedule.dt) * steps as f64).is_finite())
    {
        let growth = schedule.growth;
        return Err(Error::Invalid(format!(
            "with a growth of {growth}, the times do not stay positive and finite"
        )));
    }
    let mut probabilities = vec![Extended::ZERO; n];
    for &(state, probability) in start {
        let slot = probabilities.get_mut(state).ok_or_else(|| no_state(state, network))?;
        if !(0.0..=1.0).contains(&probability) {
            let label = network.digraph().label(state);
            return Err(Error::Invalid(format!(
                "state {label} starts at {probability}, which is no probability"
            )));
        }
        *slot += Extended::new(probability);
    }
    let sum = total(&probabilities, n)?.to_f64_lossy();
    if (sum - 1.0).abs() > 1e-6 {
        return Err(Error::Invalid(format!(
            "the starting probabilities sum to {sum}, and must sum to 1"
        )));
    }
    let normalise = |probabilities: &mut [Extended]| {
        let sum: Extended = probabilities.iter().copied().sum();
        probabilities.iter_mut().for_each(|probability| *probability = *probability / sum);
    };
    normalise(&mut probabilities);

    let unit = network.step_digraph(1)?;
    let (plan, mut propagator) = (Plan::new(&unit)?, None);
    let mut trajectory =
        Trajectory { times: vec![0.0], probabilities: vec![probabilities.clone()], complete: true };
    let outcome = (0..steps).try_for_each(|step| {
        control.report("evolving", step as u64, Some(steps as u64))?;
        let (dt, equal) = (schedule.dt(step), schedule.growth == 1.0);
        let current = match propagator.take().filter(|_| equal) {
            Some(current) => current,
            None => Propagator::with_plan(&unit, &plan, dt, control)?,
        };
        propagator.insert(current).factors.solve(&mut probabilities);
        normalise(&mut probabilities);
        trajectory.times.push(if equal {
            dt * (step + 1) as f64
        } else {
            trajectory.times[step] + dt
        });
        trajectory.probabilities.push(probabilities.clone());
        Ok(())
    });
    match outcome {
        Err(Error::Cancelled) => Ok(Trajectory { complete: false, ..trajectory }),
        other => other.map(|()| trajectory),
    }
}
