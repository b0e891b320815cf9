//! A rate network's probabilities over many implicit Euler steps.

use arbdet_core::{Control, Error, Extended, Network, Result};
use arbdet_eliminate::Factors;

use super::course::Promise;
use super::equilibrium::no_state;
use super::propagator::check_step;
use super::stepper::{Stepper, advance, normalise};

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

    /// The time at which the first step ends.
    ///
    /// # Errors
    /// If the steps are not all positive and finite.
    pub fn first_time(&self) -> Result<f64> {
        self.check().map(|()| self.dt)
    }

    /// The length and the end of the step after these times, if one is left.
    pub(super) fn next_step(&self, times: &[f64]) -> Option<(f64, f64)> {
        let step = Some(times.len() - 1).filter(|&step| step < self.steps)?;
        let dt = self.dt(step);
        Some((dt, if self.growth == 1.0 { dt * (step + 1) as f64 } else { times[step] + dt }))
    }

    pub(super) fn report(&self, times: &[f64], control: &Control) -> Result<()> {
        control.report("evolving", times.len() as u64 - 1, Some(self.steps as u64))
    }

    fn check(&self) -> Result<()> {
        check_step(self.dt)?;
        let last = self.dt(self.steps.saturating_sub(1));
        if !(self.growth > 0.0 && last > 0.0 && (last.max(self.dt) * self.steps as f64).is_finite())
        {
            let growth = self.growth;
            return Err(Error::Invalid(format!(
                "with a growth of {growth}, the times do not stay positive and finite"
            )));
        }
        Ok(())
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
    /// The times: from 0 for fixed steps, and otherwise those that were asked for.
    pub times: Vec<f64>,
    /// One row for each time, with one probability for each state.
    pub probabilities: Vec<Vec<Extended>>,
    /// False if the hook stopped it before the last step.
    pub complete: bool,
    /// How close it is to the truth. Fixed steps promise nothing: see [`Self::step_error`].
    pub promise: Option<Promise>,
    pub(crate) has_faint: bool,
}

impl Trajectory {
    /// A relative promise holds for probabilities down to 10 to this power.
    pub const LEAST_LOG10: f64 = -4000.0;

    /// What a person should be told, if some probability is too small for a relative promise. A rounding of a rate
    /// moves e^(−kt) by kt roundings, so no method in doubles could keep it.
    pub fn warning(&self) -> Option<String> {
        self.has_faint.then(|| format!(
            "some probabilities are under 1e{}; their logarithms keep about 14 digits, and one under 1e-100000000000 may be given as 0",
            Self::LEAST_LOG10
        ))
    }

    /// Fixed steps that were stored: their times from 0, and a row for each.
    #[doc(hidden)]
    pub fn of_steps(times: Vec<f64>, probabilities: Vec<Vec<Extended>>) -> Self {
        Self { times, probabilities, complete: true, promise: None, has_faint: false }
    }

    /// Time 0, with room in the budget for all of `schedule`.
    pub(super) fn starting(
        network: &Network,
        start: &[(usize, f64)],
        schedule: Schedule,
        control: &Control,
    ) -> Result<Self> {
        let each_time = 16.0 * network.state_count() as f64 + 32.0;
        control.check_memory("the trajectory", (schedule.steps as f64 + 1.0) * each_time)?;
        schedule.check()?;
        let probabilities = vec![starting_probabilities(network, start)?];
        Ok(Self::of_steps(vec![0.0], probabilities))
    }

    /// Adds the step with these factors, which ends at `time`.
    pub(super) fn advance(&mut self, factors: &Factors, time: f64) {
        let mut probabilities = self.probabilities[self.times.len() - 1].clone();
        advance(factors, &mut probabilities);
        self.times.push(time);
        self.probabilities.push(probabilities);
    }
}

/// Takes implicit Euler steps from `start`, a list of `(state, probability)` that sums to 1.
///
/// Equal steps are factored once, and growing steps once each. Every probability keeps a small
/// relative error, but the scheme itself is only first-order accurate in the step: [`course`](crate::course()) is exact.
///
/// ```
/// use arbdet_core::{Control, Network};
/// use arbdet_markov::{Schedule, evolve};
///
/// let decay = Network::from_rates(2, [(0, 1, 1.0)])?;
/// let trajectory = evolve(&decay, &[(0, 1.0)], Schedule::new(1.0, 3), &Control::new())?;
/// assert_eq!(trajectory.probabilities[3][0].to_f64(), Some(0.125));
/// # Ok::<(), arbdet_core::Error>(())
/// ```
///
/// # Errors
/// If `start` or the schedule is not valid, or the memory budget is too small.
pub fn evolve(
    network: &Network,
    start: &[(usize, f64)],
    schedule: Schedule,
    control: &Control,
) -> Result<Trajectory> {
    let mut trajectory = Trajectory::starting(network, start, schedule, control)?;
    let (mut stepper, mut factors) = (Stepper::new(network, control)?, None);
    let mut take_steps = || {
        while let Some((dt, time)) = schedule.next_step(&trajectory.times) {
            schedule.report(&trajectory.times, control)?;
            let current = match factors.take().filter(|_| schedule.growth == 1.0) {
                Some(current) => current,
                None => stepper.factor(network, dt, control)?,
            };
            trajectory.advance(factors.insert(current), time);
        }
        Ok(())
    };
    match take_steps() {
        Err(Error::Cancelled) => Ok(Trajectory { complete: false, ..trajectory }),
        other => other.map(|()| trajectory),
    }
}

pub(crate) fn starting_probabilities(
    network: &Network,
    start: &[(usize, f64)],
) -> Result<Vec<Extended>> {
    let mut probabilities = vec![Extended::ZERO; network.state_count()];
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
    let sum = probabilities.iter().copied().sum::<Extended>().to_f64_lossy();
    if (sum - 1.0).abs() > 1e-6 {
        return Err(Error::Invalid(format!(
            "the starting probabilities sum to {sum}, and must sum to 1"
        )));
    }
    normalise(&mut probabilities);
    Ok(probabilities)
}
