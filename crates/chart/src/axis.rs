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
    /// A value, and the share of the length that lies below it.
    knee: Option<(f64, f64)>,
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
            return Self::between((low, high), logarithmic);
        }
        let high = if high > low { high } else { low + 1.0 };
        Self::between((low, high), logarithmic)
    }

    pub(crate) fn between((low, high): (f64, f64), logarithmic: bool) -> Self {
        let step = match logarithmic {
            true => round_step((high - low) / 10.0).max(1.0),
            false => round_step((high - low) / 8.0),
        };
        Self { low, high, step, logarithmic, knee: None }
    }

    /// Gives the values under the knee a scale of their own.
    pub(crate) fn bent(self, knee: Option<(f64, f64)>) -> Self {
        Self { knee, ..self }
    }

    pub(crate) fn holds(&self, value: f64) -> bool {
        (self.low - 1e-9..=self.high + 1e-9).contains(&value)
    }

    /// Adds a little room at both ends.
    pub(crate) fn padded(self) -> Self {
        let room = 0.025 * (self.high - self.low);
        Self { low: self.low - room, high: self.high + room, ..self }
    }

    /// Where a value lies, from 0 to 1.
    pub(crate) fn fraction(&self, value: f64) -> f64 {
        match self.knee {
            Some((knee, share)) if value <= knee => share * (value - self.low) / (knee - self.low),
            Some((knee, share)) => share + (1.0 - share) * (value - knee) / (self.high - knee),
            None => (value - self.low) / (self.high - self.low),
        }
    }

    /// The values that are labelled.
    fn labelled(&self) -> Vec<f64> {
        let Some((knee, _)) = self.knee else {
            let whole = Vec::from_iter(self.multiples(self.step));
            // Limits within one decade may hold no power of ten.
            return if whole.len() < 2 { vec![self.low, self.high] } else { whole };
        };
        let steps =
            [knee - self.low, self.high - knee].map(|length| round_step(length / 6.0).max(1.0));
        let below = self.multiples(steps[0]).filter(|&value| value < knee - steps[0] / 2.0 + 0.1);
        let above = self.multiples(steps[1]).filter(|&value| value > knee + steps[1] / 2.0);
        below.chain([knee]).chain(above).collect()
    }

    fn multiples(&self, step: f64) -> impl Iterator<Item = f64> + use<> {
        ((self.low / step - 1e-9).ceil() as i64..=(self.high / step + 1e-9).floor() as i64)
            .map(move |k| k as f64 * step)
    }

    /// Each labelled tick, with its text and its superscript.
    pub(crate) fn ticks(&self) -> Vec<(f64, String, String)> {
        let tick = |value: f64| match (self.logarithmic, value) {
            (false, _) => (value, significant(Extended::new(value), 4), String::new()),
            (true, _) if (value - value.round()).abs() > 1e-9 => (
                value,
                significant(Extended::from_ln(value * std::f64::consts::LN_10), 3),
                String::new(),
            ),
            (true, 0.0) => (value, "1".into(), String::new()),
            (true, 1.0) => (value, "10".into(), String::new()),
            (true, _) => (value, "10".into(), value.round().to_string().replace('-', "−")),
        };
        self.labelled().into_iter().map(tick).collect()
    }

    pub(crate) fn minor_ticks(&self) -> Vec<f64> {
        if let Some((knee, _)) = self.knee {
            return self.multiples(1.0).take_while(|&value| value < knee).collect();
        }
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
