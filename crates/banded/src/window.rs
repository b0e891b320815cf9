//! Subtraction-free elimination in band storage, through a window of columns that slides along.

use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Extended, Result};
use pulp::Arch;

use crate::Band;
use crate::range::or_in_extended_range;
use arbdet_core::engine::attempt::{OUT_OF_RANGE, Reason, Tried};
use arbdet_core::engine::rounding::Real;

pub(crate) fn eliminate(
    band: &Band<'_>,
    arch: Arch,
    control: &Control,
) -> Result<Option<Extended>> {
    let in_doubles = vectorized(
        arch,
        #[inline(always)]
        || pass::<f64>(band, control),
    );
    or_in_extended_range(in_doubles, || {
        vectorized(
            arch,
            #[inline(always)]
            || pass::<Extended>(band, control),
        )
    })
}

#[inline(always)]
fn pass<T: Real>(band: &Band<'_>, control: &Control) -> Tried<Extended> {
    let (n, below, above) = (band.size(), band.lower.len(), band.upper.len());
    // Column j holds rows j - above to j + below, and then its root arc.
    let (height, zero) = (above + below + 2, T::default());
    control.check_memory("band elimination", (size_of::<T>() * height * (above + 1)) as f64)?;
    let mut window = vec![zero; height * (above + 1)];
    let mut multipliers = vec![zero; below + 1];
    let (mut det, mut loaded) = (Extended::ONE, 0);
    for v in 0..n {
        if v % 4096 == 4095 {
            control.report("eliminating", v as u64, Some(n as u64))?;
        }
        while loaded < n.min(v + above + 1) {
            load(band, loaded, &mut window[loaded % (above + 1) * height..][..height])?;
            loaded += 1;
        }
        let column = &window[v % (above + 1) * height + above + 1..][..below + 1];
        let pivot = column.iter().fold(zero, |sum, &weight| sum + weight);
        if !column.iter().fold(true, |fits, weight| fits & weight.is_zero_or_moderate()) {
            return Err(OUT_OF_RANGE);
        }
        det *= pivot.to_extended();
        if pivot == zero {
            continue;
        }
        multipliers
            .iter_mut()
            .zip(column)
            .for_each(|(multiplier, &weight)| *multiplier = weight / pivot);
        let mut slot = v % (above + 1);
        for k in 1..loaded - v {
            slot = if slot == above { 0 } else { slot + 1 };
            let (root_arc, rows) =
                window[slot * height..][..height].split_last_mut().expect("the root's row");
            let out = rows[above - k];
            if !out.is_zero_or_moderate() {
                return Err(OUT_OF_RANGE);
            }
            *root_arc = *root_arc + multipliers[below] * out;
            for (weight, &multiplier) in rows[above - k + 1..].iter_mut().zip(&multipliers[..below])
            {
                *weight = *weight + multiplier * out;
            }
        }
    }
    Ok(det)
}

#[inline(always)]
fn load<T: Real>(band: &Band<'_>, j: usize, column: &mut [T]) -> Tried<()> {
    let last = column.len() - 1;
    for (row, entry) in column.iter_mut().enumerate() {
        let weight = match (j + row).checked_sub(band.upper.len()) {
            _ if row == last => band.root_arc(j),
            Some(i) if i != j => band.arc(i, j),
            _ => 0.0,
        };
        if !weight.is_finite() {
            return Err(band.not_finite().into());
        }
        if weight < 0.0 {
            return Err(Reason::BothSigns.into());
        }
        *entry = T::from_f64(weight);
    }
    Ok(())
}
