//! A rate network's probabilities over many implicit Euler steps.

use arbdet_core::{Control, Error, Extended, Network, Result};
use arbdet_eliminate::Factors;
use arbdet_order::Plan;

use super::equilibrium::no_state;
use super::propagator::{Propagator, check_step};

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
    /// The times, from 0.
    pub times: Vec<f64>,
    /// One row for each time, with one probability for each state.
    pub probabilities: Vec<Vec<Extended>>,
    /// False if the hook stopped it before the last step.
    pub complete: bool,
}

impl Trajectory {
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
        Ok(Self { times: vec![0.0], probabilities, complete: true })
    }

    /// Adds the step with these factors, which ends at `time`.
    pub(super) fn advance(&mut self, factors: &Factors, time: f64) {
        let mut probabilities = self.probabilities[self.times.len() - 1].clone();
        factors.solve(&mut probabilities);
        normalise(&mut probabilities);
        self.times.push(time);
        self.probabilities.push(probabilities);
    }
}

/// Takes implicit Euler steps from `start`, a list of `(state, probability)` that sums to 1.
///
/// Equal steps are factored once, and growing steps once each. Every probability keeps a small
/// relative error, but the scheme itself is only first-order accurate in the step.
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
    let unit = network.step_digraph(1)?;
    let (plan, mut propagator) = (Plan::new(&unit, control)?, None);
    let mut take_steps = || {
        while let Some((dt, time)) = schedule.next_step(&trajectory.times) {
            schedule.report(&trajectory.times, control)?;
            let current = match propagator.take().filter(|_| schedule.growth == 1.0) {
                Some(current) => current,
                None => Propagator::with_plan(&unit, &plan, dt, control)?,
            };
            trajectory.advance(&propagator.insert(current).factors, time);
        }
        Ok(())
    };
    match take_steps() {
        Err(Error::Cancelled) => Ok(Trajectory { complete: false, ..trajectory }),
        other => other.map(|()| trajectory),
    }
}

fn starting_probabilities(network: &Network, start: &[(usize, f64)]) -> Result<Vec<Extended>> {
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

fn normalise(probabilities: &mut [Extended]) {
    let sum: Extended = probabilities.iter().copied().sum();
    probabilities.iter_mut().for_each(|probability| *probability = *probability / sum);
}
