//! The rational function in the time step that one implicit Euler step is, exactly.

use arbdet_core::{Control, Error, Network, Result};
use arbdet_exact::Exact;
use arbdet_exact::StepPolynomials;

use super::equilibrium::no_state;

/// The coefficients of dt^0 to dt^(n−1) in entry (i, j) of (I + Λ·dt)⁻¹.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coefficients {
    /// Those of the denominator, the paper's b_m: the weight of the branchings with m arcs.
    pub all: Vec<Exact>,
    /// Those of the numerator, the paper's b_m^(i→j): the weight of such branchings in which j hangs
    /// below the root i. The entry is the flow of probability from j to i.
    pub entry: Option<Vec<Exact>>,
}

impl Coefficients {
    /// The most states that [`coefficients`] takes.
    pub const MOST_STATES: usize = 128;
}

/// The coefficients of a step, and those of its `entry` (i, j) if one is given, exactly for the rates
/// as they were written.
///
/// The time grows as n⁴, and with the digits that the rates have over their common denominator.
///
/// ```
/// use arbdet_core::{Control, Network};
///
/// let network = Network::from_rates(2, [(0, 1, 0.5), (1, 0, 3.0)])?;
/// let found = arbdet_markov::coefficients(&network, Some((1, 0)), &Control::new())?;
/// assert_eq!(found.all[1].to_string(), "7/2");
/// assert_eq!(found.entry.unwrap()[1].to_string(), "1/2");
/// # Ok::<(), arbdet_core::Error>(())
/// ```
///
/// # Errors
/// With more than [`Coefficients::MOST_STATES`]; if a state is out of range or the work would take
/// hours; or if `control` cancels or its memory budget is too small.
pub fn coefficients(
    network: &Network,
    entry: Option<(usize, usize)>,
    control: &Control,
) -> Result<Coefficients> {
    let (n, most) = (network.state_count(), Coefficients::MOST_STATES);
    if n > most {
        return Err(Error::Invalid(format!(
            "{n} states are over the limit of {most} for exact coefficients, whose time grows as n⁴; \
             evolve takes steps at any size"
        )));
    }
    if let Some(state) = entry.map(|(i, j)| i.max(j)).filter(|&state| state >= n) {
        return Err(no_state(state, network));
    }
    let found = StepPolynomials::new(network.digraph(), entry, control)?;
    Ok(Coefficients { all: found.determinant, entry: found.entry })
}
