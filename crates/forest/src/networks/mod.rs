//! Rate networks. The rate from i to j is the arc j → i, so probability flows against the arcs.

mod branchings;
mod classes;
mod equilibrium;
mod evolve;
mod propagator;

pub use branchings::Branchings;
pub use equilibrium::{Cluster, draining_into, equilibrium};
pub use evolve::{Schedule, Trajectory, evolve};
pub use propagator::Propagator;
