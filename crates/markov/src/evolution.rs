//! Implicit Euler steps with rates that change.

use arbdet_core::engine::arcs::{sources, span};
use arbdet_core::{Control, Digraph, Error, Extended, Network, Result};
use arbdet_order::Plan;

use super::absorbing::transitions;
use super::evolve::{Schedule, Trajectory};
use super::varying::VaryingRates;

/// A trajectory that is taken one step at a time, each with its own rates.
///
/// The order of elimination is found once, for the transitions of the first network. It is found again
/// only if a step has a transition that none before it had.
#[derive(Clone, Debug)]
pub struct Evolution {
    schedule: Schedule,
    trajectory: Trajectory,
    /// The digraph of a step with every transition so far, and its plan.
    pattern: Digraph,
    plan: Plan,
    orderings: usize,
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
        let pattern = network.step_digraph(1)?;
        Ok(Self {
            schedule,
            trajectory,
            plan: Plan::new(&pattern, control)?,
            pattern,
            orderings: 1,
        })
    }

    /// The time at which the next step ends, whose rates it needs. `None` after the last step.
    pub fn next_time(&self) -> Option<f64> {
        self.schedule.next_step(&self.trajectory.times).map(|(_, time)| time)
    }

    /// How many times an order of elimination has been found.
    pub fn orderings(&self) -> usize {
        self.orderings
    }

    /// Takes the next step with these rates.
    ///
    /// # Errors
    /// If no step is left or the number of states has changed; or if `control` cancels or its memory
    /// budget is too small.
    pub fn step(&mut self, rates: &Network, control: &Control) -> Result<()> {
        let (dt, time) = (self.schedule.next_step(&self.trajectory.times))
            .ok_or_else(|| Error::Invalid("the schedule has no step left".into()))?;
        let (n, given) = (self.pattern.vertex_count(), rates.state_count());
        if given != n {
            return Err(Error::Invalid(format!(
                "the rates at time {time} have {given} states, and the first had {n}"
            )));
        }
        self.schedule.report(&self.trajectory.times, control)?;
        let weights = match self.weights(rates.digraph(), dt) {
            Some(weights) => weights,
            None => {
                self.widen(rates.digraph(), control)?;
                self.weights(rates.digraph(), dt).expect("the pattern has every transition")
            }
        };
        let factors = arbdet_eliminate::factor_with(&self.plan, &self.pattern, &weights, control)?;
        self.trajectory.advance(&factors, time);
        Ok(())
    }

    /// The steps so far.
    pub fn into_trajectory(self) -> Trajectory {
        Trajectory { complete: self.next_time().is_none(), ..self.trajectory }
    }

    /// The weight of each arc of the pattern in a step, unless it lacks one of the transitions.
    fn weights(&self, rates: &Digraph, dt: f64) -> Option<Vec<Extended>> {
        let (mut weights, dt) = (vec![Extended::ZERO; self.pattern.arc_count()], Extended::new(dt));
        for state in 0..rates.vertex_count() {
            // Both lists ascend, and the pattern's ends in the root arc.
            let mut arcs = span(&self.pattern, state);
            weights[arcs.end - 1] = Extended::ONE;
            for (to, rate) in transitions(rates, state) {
                arcs.start =
                    arcs.clone().find(|&arc| sources(&self.pattern)[arc] as usize == to)?;
                weights[arcs.start] += dt * rate;
            }
        }
        Some(weights)
    }

    fn widen(&mut self, rates: &Digraph, control: &Control) -> Result<()> {
        let all = self.pattern.arcs().chain(rates.arcs());
        let mut arcs: Vec<_> = all.map(|arc| (arc.target, arc.source)).collect();
        arcs.sort_unstable();
        arcs.dedup();
        let arcs = arcs.into_iter().map(|(target, source)| (source, target, 1.0));
        let pattern = Digraph::from_arcs(rates.vertex_count(), arcs)?;
        (self.plan, self.pattern) = (Plan::new(&pattern, control)?, pattern);
        self.orderings += 1;
        Ok(())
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
