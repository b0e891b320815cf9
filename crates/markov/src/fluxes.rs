//! The fluxes between pairs of states at equilibrium.
//!
//! A one-way flux is a probability times a rate, and keeps its digits. A net flux is the difference of two, and
//! cancels near detailed balance. Where it does, it is [settled exactly](crate::balance) if that is affordable.

use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Control, Extended, Network, Result};

use crate::absorbing::transitions;
use crate::balance;
use crate::equilibrium::equilibrium;

/// A net flux with a larger relative error is worked out again exactly.
const DOUBTFUL: f64 = 1e-10;
/// One that is left with a larger error draws a warning.
const FEW_DIGITS: f64 = 1e-6;
/// Rounding the rates of a balanced network to doubles leaves net fluxes of up to about this share of the one-way ones.
const LAST_BITS: f64 = 1e-13;

/// What flows between two states in unit time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flux {
    /// The state that loses by it.
    pub from: usize,
    /// The state that gains.
    pub to: usize,
    /// Forward less backward, which is not negative. It is 0 if it is under its `error`.
    pub net: Extended,
    /// The probability of `from`, times the rate from there to `to`.
    pub forward: Extended,
    /// The same the other way.
    pub backward: Extended,
    /// An estimate of the absolute error of `net`.
    pub error: Extended,
}

impl Flux {
    /// Whether the net flux is so small that the last bits of the rates could have made all of it.
    pub fn is_within_rounding(&self) -> bool {
        self.net <= self.forward * LAST_BITS
    }

    pub(crate) fn is_doubtful(&self) -> bool {
        self.error > self.net.abs() * DOUBTFUL
    }
}

/// The fluxes of a network at equilibrium.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fluxes {
    /// One for each pair of states with a transition either way, by falling net flux.
    pub pairs: Vec<Flux>,
    /// The equilibrium.
    pub probabilities: Vec<Extended>,
}

impl Fluxes {
    /// What a person should be told, if some net fluxes have under six digits, or if rounding could have made them all.
    pub fn warning(&self) -> Option<String> {
        let poor =
            Vec::from_iter(self.pairs.iter().filter(|flux| flux.error > flux.net * FEW_DIGITS));
        let Some(error) = poor.iter().map(|flux| flux.error).max() else {
            let is_flowing = self.pairs.iter().any(|flux| !flux.net.is_zero());
            return (is_flowing && self.pairs.iter().all(Flux::is_within_rounding)).then(|| {
                "the rates are in detailed balance but for their last bits: the net fluxes are right for the \
                 rates as written, and rounding them could have made every one"
                    .into()
            });
        };
        Some(format!(
            "{} of the {} net fluxes cancel to under six digits, and exact arithmetic would take too long; their errors \
             are up to about {error:.0}, and one that is under its error is given as 0",
            poor.len(),
            self.pairs.len()
        ))
    }
}

/// The net and the one-way fluxes at equilibrium, which tell how fast each cycle turns.
///
/// ```
/// use arbdet_core::{Control, Network};
///
/// let cycle = Network::from_rates(3, [(0, 1, 3.0), (1, 2, 3.0), (2, 0, 3.0)])?;
/// let found = arbdet_markov::fluxes(&cycle, &Control::new())?;
/// assert!(found.pairs.iter().all(|flux| flux.net.to_f64() == Some(1.0)));
/// # Ok::<(), arbdet_core::Error>(())
/// ```
///
/// # Errors
/// As [`equilibrium`].
pub fn fluxes(network: &Network, control: &Control) -> Result<Fluxes> {
    let (graph, n) = (network.digraph(), network.state_count());
    let control = &control
        .reserving("the fluxes", (size_of::<Flux>() + 40) as f64 * graph.arc_count() as f64)?;
    let probabilities = equilibrium(network, &[], control)?;
    let mut all = Vec::from_iter(
        (0..n).flat_map(|from| transitions(graph, from).map(move |(to, rate)| (from, to, rate))),
    );
    let pair = |&(from, to, _): &(usize, usize, f64)| (from.min(to), from.max(to));
    all.sort_by_key(pair);
    let rounding = (8.0 + 2.0 * (n as f64).sqrt()) * ROUNDOFF;
    let flux = |own: &[(usize, usize, f64)]| {
        let (from, to) = pair(&own[0]);
        let leaving = |state: usize| {
            own.iter()
                .filter(|own| own.0 == state)
                .map(|own| probabilities[state] * own.2)
                .sum::<Extended>()
        };
        let (forward, backward) = (leaving(from), leaving(to));
        Flux {
            from,
            to,
            net: forward - backward,
            forward,
            backward,
            error: (forward + backward) * rounding,
        }
    };
    let mut pairs = Vec::from_iter(all.chunk_by(|a, b| pair(a) == pair(b)).map(flux));
    if pairs.iter().any(Flux::is_doubtful) {
        balance::settle(graph, &probabilities, &mut pairs, control)?;
    }
    for flux in &mut pairs {
        if flux.net.abs() < flux.error {
            flux.net = Extended::ZERO;
        } else if flux.net.sign() < 0 {
            *flux = Flux {
                from: flux.to,
                to: flux.from,
                net: -flux.net,
                forward: flux.backward,
                backward: flux.forward,
                ..*flux
            };
        }
    }
    pairs.sort_by_key(|flux| std::cmp::Reverse((flux.net, flux.forward)));
    Ok(Fluxes { pairs, probabilities })
}
