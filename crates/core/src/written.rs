//! Compact storage for exact input: each double has a four-byte tag, from which the decimal or fraction
//! that was written can be recovered.
//!
//! A decimal of up to 19 digits is fixed by its double, its power of ten and the low 20 bits of
//! its digits, because the double gives the digits to within 2^15. Longer decimals and fractions
//! go to a side table, and the tag is their place in it.

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use dashu_ratio::Relaxed;

use crate::number::{Form, INTEGER_POWERS, Number};
use crate::sum::exact_sum;

/// The tag of a number that is exactly its double.
pub(crate) const DOUBLE: u32 = 0;

const IN_TABLE: u32 = 1 << 31;
const LOW_BITS: u32 = 20;
const LOW_MASK: u64 = (1 << LOW_BITS) - 1;
const MAX_EXPONENT: i32 = 288;

/// 10^-e for each exponent e that a tag can hold, from the lowest.
static INVERSE_POWERS: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let power = |exponent: i32| format!("1e{}", -exponent).parse().expect("a decimal");
    (-MAX_EXPONENT..=MAX_EXPONENT).map(power).collect()
});

/// The digits and the power of ten of a tag that holds a decimal.
#[inline(always)]
fn decimal(value: f64, tag: u32) -> (u64, i32) {
    let place = (tag >> LOW_BITS) as usize - 1;
    let near = (value.abs() * INVERSE_POWERS[place]) as u64;
    let offset = (u64::from(tag).wrapping_sub(near) << (64 - LOW_BITS)) as i64;
    (near.wrapping_add_signed(offset >> (64 - LOW_BITS)), place as i32 - MAX_EXPONENT)
}

/// The sum of tagged numbers, rounded once, if they are ordinary decimals of like size. This is
/// the usual column, and needs no big integer.
#[inline]
pub(crate) fn quick_sum(terms: impl Iterator<Item = (f64, u32)> + Clone) -> Option<f64> {
    let (lowest, highest) =
        terms.clone().fold((u32::MAX, 0), |(low, high), (_, tag)| (low.min(tag), high.max(tag)));
    let (first, last) = (lowest >> LOW_BITS, highest >> LOW_BITS);
    // With at most 1e9 terms of 19 digits, each shifted by at most 9, the sum fits.
    if lowest == DOUBLE || highest >= IN_TABLE || last.checked_sub(first)? > 9 {
        return None;
    }
    let aligned = |(value, tag): (f64, u32)| {
        let size = i128::from(decimal(value, tag).0)
            * i128::from(INTEGER_POWERS[((tag >> LOW_BITS) - first) as usize]);
        if value < 0.0 { -size } else { size }
    };
    let sum: i128 = terms.map(aligned).sum();
    // Powers of ten are exact doubles up to 1e22, so one correction gives the quotient.
    let decimals =
        usize::try_from(MAX_EXPONENT + 1 - first as i32).ok().filter(|&decimals| decimals <= 22)?;
    let (high, power) = (sum as f64, INVERSE_POWERS[MAX_EXPONENT as usize - decimals]);
    let quotient = high / power;
    Some(quotient + ((-quotient).mul_add(power, high) + (sum - high as i128) as f64) / power)
}

/// The numbers that do not fit a tag.
#[derive(Clone, Debug, Default)]
pub(crate) struct SideTable(Vec<Form>);

impl SideTable {
    #[inline(always)]
    pub(crate) fn pack(&mut self, number: &Number) -> u32 {
        match number.form {
            Form::Double => DOUBLE,
            Form::Decimal { digits, exponent } if exponent.abs() <= MAX_EXPONENT => {
                ((exponent + MAX_EXPONENT + 1) as u32) << LOW_BITS | (digits & LOW_MASK) as u32
            }
            _ => {
                self.0.push(number.form.clone());
                IN_TABLE | (self.0.len() - 1) as u32
            }
        }
    }

    #[inline]
    pub(crate) fn unpack(&self, value: f64, tag: u32) -> Number {
        let form = if tag == DOUBLE {
            Form::Double
        } else if tag & IN_TABLE != 0 {
            self.0[(tag & !IN_TABLE) as usize].clone()
        } else {
            let (digits, exponent) = decimal(value, tag);
            Form::Decimal { digits, exponent }
        };
        Number { value, form }
    }

    /// Takes over another table's numbers, and mends the tags that point into it.
    pub(crate) fn absorb(&mut self, other: Self, tags: &mut [u32]) {
        if other.0.is_empty() {
            return;
        }
        let shift = self.0.len() as u32;
        tags.iter_mut().filter(|tag| **tag & IN_TABLE != 0).for_each(|tag| *tag += shift);
        self.0.extend(other.0);
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0.len() * (size_of::<Form>() + size_of::<(Arc<()>, Relaxed)>())
    }
}

/// Doubles with their tags. `tags` stays empty while every number is exactly its double.
#[derive(Clone, Debug, Default)]
pub(crate) struct Numbers {
    pub(crate) values: Vec<f64>,
    pub(crate) tags: Vec<u32>,
    pub(crate) table: SideTable,
}

impl Numbers {
    pub(crate) fn doubles(values: Vec<f64>) -> Self {
        Self { values, ..Self::default() }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, number: &Number) {
        let tag = self.table.pack(number);
        if tag != DOUBLE || !self.tags.is_empty() {
            if self.tags.is_empty() {
                self.tag_all();
            }
            self.tags.push(tag);
        }
        self.values.push(number.value);
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> Number {
        self.table.unpack(self.values[index], self.tags.get(index).copied().unwrap_or(DOUBLE))
    }

    /// The exact sum of some of them, or `None` if it is outside the range of a double.
    pub(crate) fn sum(&self, indices: Range<usize>) -> Option<Number> {
        match indices.len() {
            1 => Some(self.get(indices.start)),
            _ => Number::sum(indices.map(|index| self.get(index)).collect::<Vec<_>>().iter(), true),
        }
    }

    /// That sum as a double, which is not finite if it is out of range.
    #[inline]
    pub(crate) fn rounded_sum(&self, indices: Range<usize>) -> f64 {
        if self.tags.is_empty() {
            return exact_sum(self.values[indices].iter().copied());
        }
        self.sum(indices).map_or(f64::INFINITY, |sum| sum.value)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Number> + '_ {
        (0..self.values.len()).map(|index| self.get(index))
    }

    /// Moves all of `other` to the end, and leaves it empty with its capacity.
    pub(crate) fn append(&mut self, other: &mut Self) {
        if !(self.tags.is_empty() && other.tags.is_empty()) {
            self.tag_all();
            other.tag_all();
            self.table.absorb(std::mem::take(&mut other.table), &mut other.tags);
            self.tags.append(&mut other.tags);
        }
        self.values.append(&mut other.values);
    }

    fn tag_all(&mut self) {
        self.tags.reserve(self.values.capacity() - self.tags.len());
        self.tags.resize(self.values.len(), DOUBLE);
    }

    pub(crate) fn bytes(&self) -> usize {
        8 * self.values.len() + 4 * self.tags.len() + self.table.bytes()
    }
}
