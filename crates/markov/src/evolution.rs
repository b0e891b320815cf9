//! Implicit Euler steps with rates that change.

use arbdet_core::{Control, Error, Network, Result};

use super::evolve::{Schedule, Trajectory};
use super::stepper::Stepper;
use super::varying::VaryingRates;

/// A trajectory that is taken one step at a time, each with its own rates.
///
/// The order of elimination is found once, for the transitions of the first network. It is found again
/// only if a step has a transition that none before it had.
#[derive(Clone, Debug)]
pub struct Evolution {
    schedule: Schedule,
    trajectory: Trajectory,
    stepper: Stepper,
}

impl Evolution {
    /// Starts at time 0 from `start`, a list of `(state, probability)` that sums to 1. `network`
    /// gives the states, and should have the transitions that are to be expected.
    ///
    /// # Errors
    /// As [`evolve`](crate::evolve).
    pub fn new(
        network: &Network,
        start: &[(usize, f64)],
        schedule: Schedule,
        control: &Control,
    ) -> Result<Self> {
        let trajectory = Trajectory::starting(network, start, schedule, control)?;
        Ok(Self { schedule, trajectory, stepper: Stepper::new(network, control)? })
    }

    /// The time at which the next step ends, whose rates it needs. `None` after the last step.
    pub fn next_time(&self) -> Option<f64> {
        self.schedule.next_step(&self.trajectory.times).map(|(_, time)| time)
    }

    /// How many times an order of elimination has been found.
    pub fn orderings(&self) -> usize {
        self.stepper.orderings
    }

    /// Takes the next step with these rates.
    ///
    /// # Errors
    /// If no step is left or the number of states has changed; or if `control` cancels or its memory
    /// budget is too small.
    pub fn step(&mut self, rates: &Network, control: &Control) -> Result<()> {
        let (dt, time) = (self.schedule.next_step(&self.trajectory.times))
            .ok_or_else(|| Error::Invalid("the schedule has no step left".into()))?;
        self.stepper.check_states(rates, time)?;
        self.schedule.report(&self.trajectory.times, control)?;
        self.trajectory.advance(&self.stepper.factor(rates, dt, control)?, time);
        Ok(())
    }

    /// The steps so far.
    pub fn into_trajectory(self) -> Trajectory {
        Trajectory { complete: self.next_time().is_none(), ..self.trajectory }
    }

    fn run(
        mut self,
        mut rates: impl FnMut(f64) -> Result<Network>,
        control: &Control,
    ) -> Result<Trajectory> {
        while let Some(time) = self.next_time() {
            match self.step(&rates(time)?, control) {
                Err(Error::Cancelled) => break,
                outcome => outcome?,
            }
        }
        Ok(self.into_trajectory())
    }
}

/// As [`evolve`](crate::evolve), with `rates` as a function of time. It is called once for each step,
/// with the time at which that step ends.
///
/// ```
/// use arbdet_core::{Control, Network};
/// use arbdet_markov::{Schedule, evolve_with};
///
/// let heating = |time: f64| Network::from_rates(2, [(0, 1, 2.0 * time - 1.0)]);
/// let found = evolve_with(heating, &[(0, 1.0)], Schedule::new(1.0, 2), &Control::new())?;
/// assert_eq!(found.probabilities[2][0].to_f64(), Some(1.0 / 2.0 / 4.0));
/// # Ok::<(), arbdet_core::Error>(())
/// ```
///
/// # Errors
/// Those of `rates` and of [`Evolution`].
pub fn evolve_with(
    mut rates: impl FnMut(f64) -> Result<Network>,
    start: &[(usize, f64)],
    schedule: Schedule,
    control: &Control,
) -> Result<Trajectory> {
    let first = rates(schedule.first_time()?)?;
    let evolution = Evolution::new(&first, start, schedule, control)?;
    let mut first = Some(first);
    evolution.run(|time| first.take().map_or_else(|| rates(time), Ok), control)
}

impl VaryingRates {
    /// As [`evolve`](crate::evolve). Each step takes the rates at its end.
    ///
    /// # Errors
    /// As that function.
    pub fn evolve(
        &self,
        start: &[(usize, f64)],
        schedule: Schedule,
        control: &Control,
    ) -> Result<Trajectory> {
        Evolution::new(self.pattern(), start, schedule, control)?.run(|time| self.at(time), control)
    }
}
