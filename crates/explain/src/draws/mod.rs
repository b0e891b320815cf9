//! Exact random arborescences: by walks where those end soon, and otherwise by undoing an elimination.

mod forest;
mod lists;
mod undoing;
mod walks;

use std::sync::OnceLock;

use arbdet_core::engine::parallel::{section, task};
use arbdet_core::{Arborescence, ArcId, Control, Extended, Result};
use arbdet_eliminate::total_with;
use arbdet_order::Plan;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use rayon::prelude::*;
use undoing::Undoing;
use walks::Walks;

use crate::Weights;

/// The random numbers of draw number `index`.
fn stream(seed: u64, index: u64) -> Xoshiro256PlusPlus {
    // Mixing the seed first keeps the streams of neighbouring seeds apart.
    let mixed = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
    Xoshiro256PlusPlus::seed_from_u64(mixed.wrapping_add(index))
}

/// A number from 0 up to 1.
fn uniform(random: &mut Xoshiro256PlusPlus) -> f64 {
    (random.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
}

enum Way {
    Walks(Walks),
    Undoing(Box<Undoing>),
}

/// Draws independent arborescences, each in proportion to its |weight|.
///
/// On a large digraph in which random walks soon reach the root, a draw takes a few steps for each vertex.
/// Otherwise making one takes an elimination, and a draw about the time of reading the factors once.
pub struct Sampler<'g> {
    weights: Weights<'g>,
    way: Way,
    total: OnceLock<Extended>,
}

impl<'g> Sampler<'g> {
    /// Tries walks, and factors the digraph if they take long.
    ///
    /// # Errors
    /// [`Error::Singular`](arbdet_core::Error::Singular) if there is no arborescence, or if `control`
    /// stops it.
    #[doc(hidden)]
    pub fn new(weights: Weights<'g>, control: &Control) -> Result<Self> {
        weights.check_has_tree()?;
        control.reserving("drawing arborescences", 8.0 * weights.values().len() as f64)?;
        if let Some(walks) = Walks::new(&weights) {
            return Ok(Self { weights, way: Way::Walks(walks), total: OnceLock::new() });
        }
        let undoing = Box::new(Undoing::new(&weights, control)?);
        Ok(Self { weights, total: undoing.total.into(), way: Way::Undoing(undoing) })
    }

    /// The arc into each vertex of draw number `index`.
    pub(crate) fn arcs(&self, seed: u64, index: u64) -> Vec<ArcId> {
        match &self.way {
            Way::Walks(walks) => walks.arcs(self.weights.digraph(), stream(seed, index)),
            Way::Undoing(undoing) => undoing.arcs(stream(seed, index)),
        }
    }

    /// Draw number `index` of the sequence that `seed` names. It depends on nothing else.
    pub fn draw(&self, seed: u64, index: u64) -> Arborescence {
        self.weights.arborescence(&self.arcs(seed, index))
    }

    /// Whether [`Self::share`] is at hand, with no elimination still to do.
    pub fn has_total(&self) -> bool {
        self.total.get().is_some()
    }

    /// The total |weight| that shares are of. Unless it is [at hand](Self::has_total), it takes an elimination.
    ///
    /// # Errors
    /// If `control` stops that.
    pub fn total(&self, control: &Control) -> Result<Extended> {
        if let Some(&total) = self.total.get() {
            return Ok(total);
        }
        let graph = self.weights.digraph();
        let total = total_with(&Plan::new(graph, control)?, graph, self.weights.values(), control)?;
        Ok(*self.total.get_or_init(|| self.weights.settled(total)))
    }

    /// The probability of drawing an arborescence.
    ///
    /// # Panics
    /// If the [total](Self::total) is still to be found, and its elimination has too many entries to index.
    pub fn share(&self, tree: &Arborescence) -> Extended {
        let total =
            self.total(&Control::new().memory(u64::MAX)).expect("it has no budget and no hook");
        (self.weights.of_tree(tree) / total).min(Extended::ONE)
    }

    /// These draws of the sequence, made in parallel.
    pub fn draws(&self, seed: u64, indices: std::ops::Range<u64>) -> Vec<Arborescence> {
        section(|| indices.into_par_iter().map(|index| task(|| self.draw(seed, index))).collect())
    }
}

impl std::fmt::Debug for Sampler<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sampler").finish_non_exhaustive()
    }
}
