//! Cholesky's factorisation by faer, in blocks so that it can be stopped.

use arbdet_core::{Control, Result};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, Par};

use crate::{Triangular, shared};

/// The columns whose updates are summed apart, and then applied together.
pub const CHOLESKY_BLOCK: usize = 192;

/// Overwrites the lower triangle of a symmetric matrix with L, for which it is L·Lᵀ. It is false if some pivot is
/// not positive.
///
/// # Errors
/// If `control` cancels.
pub fn cholesky(mut matrix: MatMut<'_, f64>, control: &Control) -> Result<bool> {
    let n = matrix.nrows();
    let mut memory = MemBuffer::new(cholesky_in_place_scratch::<f64>(
        CHOLESKY_BLOCK,
        Par::Seq,
        Default::default(),
    ));
    for first in (0..n).step_by(CHOLESKY_BLOCK) {
        control.report("factoring", first as u64, Some(n as u64))?;
        let (width, stack) = (CHOLESKY_BLOCK.min(n - first), MemStack::new(&mut memory));
        let (mut corner, _, mut below, rest) =
            matrix.rb_mut().get_mut(first.., first..).split_at_mut(width, width);
        if cholesky_in_place(
            corner.rb_mut(),
            Default::default(),
            Par::Seq,
            stack,
            Default::default(),
        )
        .is_err()
        {
            return Ok(false);
        }
        let rows = below.nrows();
        shared(rows * width * width / 2, |par| {
            Triangular::Lower.solve(corner.rb(), below.rb_mut().transpose_mut(), par)
        });
        let (below, whole) = (below.rb(), BlockStructure::Rectangular);
        shared(rows * rows * width / 2, |par| {
            matmul(
                rest,
                BlockStructure::TriangularLower,
                Accum::Add,
                below,
                whole,
                below.transpose(),
                whole,
                -1.0,
                par,
            );
        });
    }
    Ok(true)
}
