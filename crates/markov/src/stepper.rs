//! The factors of implicit Euler steps, for any rates and lengths on one order of elimination.

use arbdet_core::engine::arcs::{sources, span};
use arbdet_core::{Control, Digraph, Error, Extended, Network, Result};
use arbdet_eliminate::Factors;
use arbdet_order::Plan;

use crate::absorbing::transitions;

/// The order is found again only for a transition that no step before had.
#[derive(Clone, Debug)]
pub(crate) struct Stepper {
    /// The digraph of a step with every transition so far.
    pattern: Digraph,
    pub(crate) plan: Plan,
    pub(crate) orderings: usize,
}

impl Stepper {
    pub(crate) fn new(network: &Network, control: &Control) -> Result<Self> {
        let pattern = network.step_digraph(1)?;
        Ok(Self { plan: Plan::new(&pattern, control)?, pattern, orderings: 1 })
    }

    /// Refuses the rates of some `time` if their number of states has changed.
    pub(crate) fn check_states(&self, rates: &Network, time: f64) -> Result<()> {
        let (n, given) = (self.pattern.vertex_count(), rates.state_count());
        match given == n {
            true => Ok(()),
            false => Err(Error::Invalid(format!(
                "the rates at time {time} have {given} states, and the first had {n}"
            ))),
        }
    }

    /// The factors of I + Λ·`dt`.
    pub(crate) fn factor(
        &mut self,
        rates: &Network,
        dt: f64,
        control: &Control,
    ) -> Result<Factors> {
        let weights = self.step_weights(rates, dt, control)?;
        self.factor_weights(&weights, control)
    }

    /// The digraph of a step. Each state's last arc is its root arc.
    pub(crate) fn pattern(&self) -> &Digraph {
        &self.pattern
    }

    /// The weight of each arc of the pattern in a step. The pattern gains any transition that it lacks.
    pub(crate) fn step_weights(
        &mut self,
        rates: &Network,
        dt: f64,
        control: &Control,
    ) -> Result<Vec<Extended>> {
        if let Some(weights) = self.weights(rates.digraph(), dt) {
            return Ok(weights);
        }
        self.widen(rates.digraph(), control)?;
        Ok(self.weights(rates.digraph(), dt).expect("the pattern has every transition"))
    }

    pub(crate) fn factor_weights(
        &self,
        weights: &[Extended],
        control: &Control,
    ) -> Result<Factors> {
        arbdet_eliminate::factor_with(&self.plan, &self.pattern, weights, control)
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
}

/// Takes one step with these factors. It keeps the sum, and dividing by that keeps rounding from moving it.
pub(crate) fn advance(factors: &Factors, probabilities: &mut [Extended]) {
    factors.solve(probabilities);
    normalise(probabilities);
}

pub(crate) fn normalise(probabilities: &mut [Extended]) {
    let sum: Extended = probabilities.iter().copied().sum();
    probabilities.iter_mut().for_each(|probability| *probability = *probability / sum);
}
