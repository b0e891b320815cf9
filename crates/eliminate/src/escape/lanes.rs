//! The recursion on eight small fronts at once, one to a vector lane.
//!
//! Weights must be at most 1. A lane is *safe* if every number that was multiplied in it was zero or
//! moderate, so that no product left the range of a double. The results of other lanes mean nothing.
//!
//! For a single root arc, the root's weights count as infinitesimal. A pivot then leaves them out,
//! and the root's row carries the first-order term.

use arbdet_core::Extended;
use arbdet_core::engine::vector::vectorized;
use pulp::Arch;

use super::{Arithmetic, escapes};
use arbdet_core::engine::attempt::Tried;

/// The fronts that are worked on at once.
pub const LANES: usize = 8;
/// One number of each front.
pub type Lanes = [f64; LANES];

/// Numbers from this to its reciprocal are moderate.
const SMALL: f64 = 1e-145;

#[derive(Clone)]
struct OnLanes {
    arch: Arch,
    single_root: bool,
    /// The sum of a 1 for each number that was not safe.
    faults: Lanes,
}

#[inline(always)]
fn note_faults(faults: &mut Lanes, factors: &[Lanes]) {
    for x in factors {
        for lane in 0..LANES {
            let is_safe = (x[lane] == 0.0) | ((x[lane] >= SMALL) & (x[lane] <= 1.0 / SMALL));
            faults[lane] += if is_safe { 0.0 } else { 1.0 };
        }
    }
}

#[inline(always)]
fn add_multiple(sums: &mut [Lanes], terms: &[Lanes], factor: Lanes) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum = std::array::from_fn(|lane| sum[lane] + term[lane] * factor[lane]);
    }
}

impl OnLanes {
    fn new(single_root: bool) -> Self {
        Self { arch: Arch::new(), single_root, faults: [0.0; LANES] }
    }

    /// Eliminates the first `pivots` columns, and leaves each pivot on the diagonal.
    fn reduce(&mut self, front: &mut [Lanes], size: usize, pivots: usize) {
        let Self { arch, single_root, faults } = self;
        vectorized(
            *arch,
            #[inline(always)]
            || {
                for k in 0..pivots {
                    let (column, later) = front[k * (size + 1)..].split_at_mut(size + 1);
                    let (diagonal, below) = column[k..].split_at_mut(1);
                    let counted = below.len() - usize::from(*single_root && k + 1 < size);
                    let pivot = below[..counted].iter().fold([0.0; LANES], |sum: Lanes, x| {
                        std::array::from_fn(|lane| sum[lane] + x[lane])
                    });
                    // A zero pivot makes NaNs, which are faults.
                    let inverse = pivot.map(|pivot| 1.0 / pivot);
                    below
                        .iter_mut()
                        .for_each(|x| *x = std::array::from_fn(|lane| x[lane] * inverse[lane]));
                    diagonal[0] = pivot;
                    note_faults(faults, &[pivot]);
                    note_faults(faults, below);
                    for column in later.chunks_exact_mut(size + 1) {
                        let entry = column[k];
                        note_faults(faults, &[entry]);
                        add_multiple(&mut column[k + 1..], below, entry);
                    }
                }
            },
        );
    }
}

impl Arithmetic for OnLanes {
    type Number = Lanes;

    const CERTAIN: Lanes = [1.0; LANES];

    fn eliminate(&mut self, front: &mut [Lanes], size: usize, pivots: usize) -> Tried<()> {
        self.reduce(front, size, pivots);
        Ok(())
    }

    fn substitute(
        &mut self,
        front: &[Lanes],
        size: usize,
        pivots: usize,
        escapes: &mut [Lanes],
    ) -> Tried<()> {
        let kept = size - pivots;
        vectorized(
            self.arch,
            #[inline(always)]
            || {
                for k in (0..pivots).rev() {
                    let (own, later) = escapes[k * kept..].split_at_mut(kept);
                    let multipliers = &front[k * (size + 1)..][k + 1..=size];
                    for (column, &multiplier) in later.chunks_exact(kept).zip(multipliers) {
                        add_multiple(own, column, multiplier);
                    }
                    note_faults(&mut self.faults, own);
                }
            },
        );
        Ok(())
    }

    fn rejoin(&mut self, clone: Self) {
        self.faults = std::array::from_fn(|lane| self.faults[lane] + clone.faults[lane]);
    }
}

/// Eliminates the first `pivots` columns of eight fronts, and tells whether each lane was safe.
pub(crate) fn lane_reduce(front: &mut [Lanes], size: usize, pivots: usize) -> [bool; LANES] {
    let mut kernel = OnLanes::new(false);
    kernel.reduce(front, size, pivots);
    kernel.faults.map(|faults| faults == 0.0)
}

/// The escapes of eight fronts, with h_j(i) at `i·size + j`, and whether each lane was safe. For a
/// single root arc they are the first-order terms, and may exceed 1.
pub fn lane_escapes(
    front: &[Lanes],
    size: usize,
    single_root: bool,
) -> (Vec<Lanes>, [bool; LANES]) {
    let mut kernel = OnLanes::new(single_root);
    match escapes(&mut kernel, (front, size), false) {
        Ok(found) => (found, kernel.faults.map(|faults| faults == 0.0)),
        Err(_) => (Vec::new(), [false; LANES]),
    }
}

/// The logarithm of each front's total weight, where its lane was safe. The front is spoiled.
pub fn lane_log_totals(
    front: &mut [Lanes],
    size: usize,
    single_root: bool,
) -> [Option<f64>; LANES] {
    let mut kernel = OnLanes::new(single_root);
    kernel.reduce(front, size, size);
    std::array::from_fn(|lane| {
        let pivots = front.iter().step_by(size + 2).map(|pivot| Extended::new(pivot[lane]));
        (kernel.faults[lane] == 0.0).then(|| pivots.product::<Extended>().ln_abs())
    })
}
