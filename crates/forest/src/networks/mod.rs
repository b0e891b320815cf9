//! Rate networks. The rate from i to j is the arc j → i, so probability flows against the arcs.

mod absorbing;
mod branchings;
mod classes;
mod coefficients;
mod effective;
mod equilibrium;
mod evolution;
mod evolve;
mod passage;
mod propagator;
mod varying;

pub use branchings::Branchings;
pub use classes::closed_classes;
pub use coefficients::{Coefficients, coefficients};
pub use effective::{EffectiveRates, effective_rates};
pub use equilibrium::{Cluster, draining_into, equilibrium};
pub use evolution::{Evolution, evolve_with};
pub use evolve::{Schedule, Trajectory, evolve};
pub use passage::{Fates, arrival_digraph, fates, passage_times};
pub use propagator::Propagator;
pub use varying::{Interpolation, VaryingRates};
