//! What every function starts from: a digraph or a rate network, built or generated.

mod engineering;
mod generate;
mod orient;
mod other_crates;
mod shapes;

pub use arbdet_banded::Band;
pub use arbdet_core::{Arc, ArcId, Digraph, Edge, Entries, Network, Number, ParseNumberError};
pub use generate::{Family, Generator};
pub use orient::{Orientation, orient};
pub use other_crates::*;
