//! The range and the ticks of an axis.
//!
//! A logarithmic axis works on decimal logarithms throughout, because counts of 1e1500 and
//! probabilities of 1e-500 are ordinary here and fit no double.

use arbdet::Extended;

use crate::text::significant;

pub(crate) struct Axis {
    low: f64,
    high: f64,
    step: f64,
    logarithmic: bool,
}

/// The least of 1, 2 or 5 times a power of ten that is at least `size`.
fn round_step(size: f64) -> f64 {
    let unit = 10_f64.powf(size.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * unit)
        .find(|&step| step >= size)
        .unwrap_or(10.0 * unit)
}

impl Axis {
    /// An axis that holds `values`, which are logarithms if it is `logarithmic`.
    pub(crate) fn new(values: impl Iterator<Item = f64>, logarithmic: bool) -> Self {
        let (low, high) = values
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)));
        let (low, high) = if low <= high { (low, high) } else { (0.0, 1.0) };
        if logarithmic {
            let (low, high) = ((low + 1e-9).floor(), (high - 1e-9).ceil());
            // A curve along an edge would be hidden by the frame.
            let (low, high) = if low < high {
                (low, high)
            } else if high > 0.0 {
                (low - 1.0, high)
            } else {
                (low - 1.0, high + 1.0)
            };
            return Self { low, high, step: round_step((high - low) / 10.0).max(1.0), logarithmic };
        }
        let high = if high > low { high } else { low + 1.0 };
        Self { low, high, step: round_step((high - low) / 8.0), logarithmic }
    }

    /// Adds a little room at both ends.
    pub(crate) fn padded(self) -> Self {
        let room = 0.025 * (self.high - self.low);
        Self { low: self.low - room, high: self.high + room, ..self }
    }

    /// Where a value lies, from 0 to 1.
    pub(crate) fn fraction(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    fn multiples(&self, step: f64) -> impl Iterator<Item = f64> + use<> {
        ((self.low / step - 1e-9).ceil() as i64..=(self.high / step + 1e-9).floor() as i64)
            .map(move |k| k as f64 * step)
    }

    /// Each labelled tick, with its text and its superscript.
    pub(crate) fn ticks(&self) -> Vec<(f64, String, String)> {
        let tick = |value: f64| match (self.logarithmic, value) {
            (false, _) => (value, significant(Extended::new(value), 4), String::new()),
            (true, 0.0) => (value, "1".into(), String::new()),
            (true, 1.0) => (value, "10".into(), String::new()),
            (true, _) => (value, "10".into(), value.to_string().replace('-', "−")),
        };
        self.multiples(self.step).map(tick).collect()
    }

    pub(crate) fn minor_ticks(&self) -> Vec<f64> {
        if !self.logarithmic || self.step > 5.0 {
            return Vec::new();
        }
        if self.step > 1.0 {
            return self.multiples(1.0).collect();
        }
        let within = |decade: f64| (2..10).map(move |k| decade + f64::from(k).log10());
        self.multiples(1.0).flat_map(within).filter(|&value| value < self.high).collect()
    }
}
