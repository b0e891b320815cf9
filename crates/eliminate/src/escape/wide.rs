//! The recursion in extended range.

use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Extended, Result};
use pulp::Arch;

use super::{Arithmetic, escapes};
use crate::wide::{self, add_multiple};
use arbdet_core::engine::attempt::{NoAnswer, Tried};

#[derive(Clone)]
struct Wide<'a>(&'a Control);

pub(super) fn all_escapes(
    front: (&[Extended], usize),
    side_by_side: bool,
    control: &Control,
) -> Result<Vec<Extended>> {
    escapes(&mut Wide(control), front, side_by_side).map_err(NoAnswer::into_error)
}

impl Arithmetic for Wide<'_> {
    type Number = Extended;

    const CERTAIN: Extended = Extended::ONE;

    fn eliminate(&mut self, front: &mut [Extended], size: usize, pivots: usize) -> Tried<()> {
        wide::eliminate(front, (size + 1, size + 1), pivots, (self.0, 0, size))
            .map_err(NoAnswer::Failed)
    }

    fn substitute(
        &mut self,
        front: &[Extended],
        size: usize,
        pivots: usize,
        escapes: &mut [Extended],
    ) -> Tried<()> {
        let (kept, arch) = (size - pivots, Arch::new());
        for k in (0..pivots).rev() {
            if k % 64 == 63 {
                self.0.report("substituting", 0, None)?;
            }
            let (own, later) = escapes[k * kept..].split_at_mut(kept);
            let multipliers = &front[k * (size + 1)..][k + 1..=size];
            vectorized(
                arch,
                #[inline(always)]
                || {
                    for (column, &multiplier) in later.chunks(kept).zip(multipliers) {
                        add_multiple(own, column.iter().copied(), multiplier);
                    }
                },
            );
        }
        Ok(())
    }
}
