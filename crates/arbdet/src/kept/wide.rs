//! One set of weights in extended range, where doubles would lose something. Faults in a set show here.

use arbdet_core::engine::arcs::{sources, span};
use arbdet_core::engine::rounding::{exp_of_sum, two_sum};
use arbdet_core::{Control, Error, Extended, Result};
use arbdet_eliminate::total_with;

use super::evaluator::{Sums, Task};
use super::scan::Scan;

/// The largest logarithm into a vertex may be this large in size. One that is twice as far under it is a mask.
pub(super) const HUGE: f64 = 1e13;

/// The sign of every arborescence, if the arcs into each vertex agree in sign.
pub(super) fn common_sign(scan: &Scan, weight: impl Fn(usize) -> f64) -> Option<i8> {
    (0..scan.pattern.vertex_count()).try_fold(1, |sign, v| {
        let any =
            |is_on_side: fn(f64) -> bool| span(&scan.pattern, v).any(|arc| is_on_side(weight(arc)));
        match (any(|own| own > 0.0), any(|own| own < 0.0)) {
            (true, true) => None,
            (_, is_negative) => Some(if is_negative { -sign } else { sign }),
        }
    })
}

pub(super) struct Wide {
    slots: Vec<Extended>,
    derivatives: Vec<Extended>,
    fronts: Vec<Extended>,
}

impl Wide {
    pub(super) fn new(task: &Task<'_>) -> Self {
        let [slots, derivatives, fronts] =
            task.lengths().map(|length| vec![Extended::ZERO; length]);
        Self { slots, derivatives, fronts }
    }

    /// Works out what `sums` still lacks, for the set of this number.
    pub(super) fn complete(
        &mut self,
        sums: &mut Sums,
        task: &Task<'_>,
        set @ (number, _): (usize, &[f64]),
        gradient: Option<&mut [f64]>,
        control: &Control,
    ) -> Result<()> {
        let (scan, arcs) = (task.scan, task.scan.positions.len());
        let (factor, has_masks) = self.load(task, set)?;
        // Beside a sum so small, the arcs that were taken for zero might count.
        let check = |sum: Extended| match has_masks && sum.ln_abs() < -HUGE {
            true => Err(Error::Invalid(format!(
                "set {number}: every arborescence has a logarithm under -1e13"
            ))),
            false => Ok(sum * factor),
        };
        if let Some(circuit) = task.circuit.filter(|_| sums.kept.is_none()) {
            let sum = circuit.evaluate(&mut self.slots);
            if let Some(gradient) = gradient {
                circuit.differentiate(&self.slots, &mut self.derivatives);
                gradient.fill(if sum.is_zero() { f64::NAN } else { 0.0 });
                for ((&own, &slope), &position) in
                    self.slots.iter().zip(&self.derivatives).zip(&scan.positions)
                {
                    if let Some(part) =
                        gradient.get_mut(position as usize).filter(|_| !sum.is_zero())
                    {
                        *part += (own * slope / sum).to_f64_lossy();
                    }
                }
            }
            self.slots[..arcs].iter_mut().for_each(|own| *own = own.abs());
            let captured =
                if sums.sign.is_some() { sum.abs() } else { circuit.evaluate(&mut self.slots) };
            sums.kept = Some([
                sum * factor,
                if task.needs_total { captured * factor } else { check(captured)? },
            ]);
        }
        if task.needs_total && sums.total.is_none() {
            sums.total = Some(check(self.total(scan, control)?)?);
        }
        Ok(())
    }

    /// Puts the weights in their slots, over a factor that it returns, with whether any was a mask.
    fn load(
        &mut self,
        task: &Task<'_>,
        (number, set): (usize, &[f64]),
    ) -> Result<(Extended, bool)> {
        let Scan { pattern, positions, .. } = task.scan;
        let given = |arc: usize| {
            set.get(positions[arc] as usize).copied().unwrap_or(f64::from(!task.logarithms))
        };
        let is_bad =
            |&arc: &usize| !(given(arc).is_finite() || task.logarithms && given(arc) < 0.0);
        if let Some(arc) = (0..positions.len()).find(is_bad) {
            let (position, weight) = (positions[arc], given(arc));
            return Err(Error::Invalid(format!(
                "set {number}: the number at position {position} is {weight}"
            )));
        }
        if !task.logarithms {
            (0..positions.len()).for_each(|arc| self.slots[arc] = Extended::new(given(arc)));
            return Ok((Extended::ONE, false));
        }
        let (mut factor, mut has_masks) = (Extended::ONE, false);
        for v in 0..pattern.vertex_count() {
            let largest = span(pattern, v)
                .map(given)
                .filter(|own| own.is_finite())
                .reduce(f64::max)
                .unwrap_or(0.0);
            if largest.abs() > HUGE {
                let vertex = pattern.label(v);
                return Err(Error::Invalid(format!(
                    "set {number}: the largest logarithm into {vertex} is over 1e13 in size"
                )));
            }
            factor *= Extended::from_ln(largest);
            for arc in span(pattern, v) {
                let (high, low) = two_sum(given(arc), -largest);
                let is_kept = high > -2.0 * HUGE;
                has_masks |= !is_kept && given(arc).is_finite();
                self.slots[arc] = if is_kept { exp_of_sum(high, low) } else { Extended::ZERO };
            }
        }
        Ok((factor, has_masks))
    }

    /// The total |weight|. It spoils the slots.
    fn total(&mut self, scan: &Scan, control: &Control) -> Result<Extended> {
        let (n, weights) = (scan.pattern.vertex_count(), &mut self.slots[..scan.positions.len()]);
        // Beside the arborescences with one root arc, those with this factor twice are nothing.
        let on_root_arcs =
            if scan.single_root && n > 0 { -((1 << 59) / (n as i64 + 1)) } else { 0 };
        for (weight, _) in
            weights.iter_mut().zip(sources(&scan.pattern)).filter(|own| *own.1 as usize == n)
        {
            *weight = weight.times_power_of_two(on_root_arcs);
        }
        let total = match &scan.repeated {
            Some(repeated) => repeated.wide(weights, &mut self.fronts),
            None => total_with(&scan.plan, &scan.pattern, weights, control)?,
        };
        let total = total.times_power_of_two(-on_root_arcs);
        Ok(if total.parts().1 < on_root_arcs / 2 && on_root_arcs < 0 {
            Extended::ZERO
        } else {
            total
        })
    }
}
