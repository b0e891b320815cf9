//! A nested formula as it is built: lines that each name a sum of quotients.

use std::fmt::{self, Write};
use std::hash::{DefaultHasher, Hash, Hasher};

use arbdet_core::{Control, Extended, Result};

use crate::symbolic::Factor;
use crate::syntax::{Speller, SumWriter};
use crate::{Symbolic, Syntax};

/// Sums are also formed modulo this prime, at values of the symbols that are as good as random. One
/// that is not zero for all values is zero there with a chance of its degree in 2e18.
const PRIME: u64 = (1 << 61) - 1;
/// A sum this far under the sum of its terms' magnitudes is zero but for rounding.
const CANCELLED: f64 = 1e-13;
/// A product in a list that has room to double; and a sum in the maps that hold it, and then as a
/// line with its name.
const BYTES_PER_PRODUCT: f64 = 2.0 * size_of::<Product>() as f64;
const BYTES_PER_SUM: f64 = 280.0;

/// Refuses a formula of so many products in so many sums, if the budget cannot hold it.
pub(crate) fn check_size(products: usize, sums: usize, control: &Control) -> Result<()> {
    let bytes = BYTES_PER_PRODUCT * products as f64 + BYTES_PER_SUM * sums as f64;
    control.check_memory("the nested formula", bytes)
}

fn times(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64
}

/// By Fermat's little theorem.
fn reciprocal(a: u64) -> u64 {
    (0..61).rev().fold(1, |power, bit| {
        times(times(power, power), if (PRIME - 2) >> bit & 1 == 1 { a } else { 1 })
    })
}

/// What a product may hold.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Atom {
    One,
    Symbol(u32),
    Line(u32),
}

/// An atom with a sign, its residue and its value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quantity {
    atom: Atom,
    is_negated: bool,
    residue: u64,
    value: Extended,
}

impl Quantity {
    pub(crate) const ONE: Self =
        Self { atom: Atom::One, is_negated: false, residue: 1, value: Extended::ONE };

    /// A symbol without a value counts as an arbitrary number.
    pub(crate) fn of(factor: Factor, symbolic: &Symbolic) -> Self {
        let own = factor.symbol.map_or(Self::ONE, |symbol| {
            let mut hasher = DefaultHasher::new();
            symbol.hash(&mut hasher);
            let residue = 1 + hasher.finish() % (PRIME - 1);
            let value = symbolic.symbols[symbol].value.unwrap_or(residue as f64 / PRIME as f64);
            Self {
                atom: Atom::Symbol(symbol as u32),
                is_negated: false,
                residue,
                value: Extended::new(value),
            }
        });
        if factor.is_negated { own.negated() } else { own }
    }

    pub(crate) fn negated(self) -> Self {
        Self {
            is_negated: !self.is_negated,
            residue: (PRIME - self.residue) % PRIME,
            value: -self.value,
            ..self
        }
    }
}

/// A quantity that is not zero for all values, ready to divide by.
#[derive(Clone, Copy)]
pub(crate) struct Divisor {
    pub(crate) quantity: Quantity,
    reciprocal: u64,
}

impl Divisor {
    pub(crate) fn new(pivot: Quantity) -> Self {
        Self { quantity: pivot, reciprocal: reciprocal(pivot.residue) }
    }
}

#[derive(Clone, Debug)]
struct Product {
    is_negative: bool,
    factors: [Atom; 2],
    divisor: Atom,
}

/// A sum that has no name yet.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sum {
    products: Vec<Product>,
    residue: u64,
    value: Extended,
    magnitude: Extended,
}

impl Sum {
    pub(crate) fn add(&mut self, term: Quantity) {
        self.add_quotient(term, Quantity::ONE, Divisor { quantity: Quantity::ONE, reciprocal: 1 });
    }

    /// Adds a·b/divisor.
    pub(crate) fn add_quotient(&mut self, a: Quantity, b: Quantity, divisor: Divisor) {
        let Divisor { quantity: under, reciprocal } = divisor;
        let mut product = Product {
            is_negative: a.is_negated ^ b.is_negated ^ under.is_negated,
            factors: [a.atom, b.atom],
            divisor: under.atom,
        };
        let value = match product.factors.iter().position(|&atom| atom == under.atom) {
            Some(same) => {
                (product.factors[same], product.divisor) = (Atom::One, Atom::One);
                let (cancelled, left) = if same == 0 { (a, b) } else { (b, a) };
                if cancelled.is_negated == under.is_negated { left.value } else { -left.value }
            }
            None if under.value.is_zero() => Extended::ZERO,
            None => a.value * b.value / under.value,
        };
        // Most sums of a sparse digraph have one product, for which a list would make room for four.
        self.products.reserve_exact(usize::from(self.products.is_empty()));
        self.products.push(product);
        self.residue = (self.residue + times(times(a.residue, b.residue), reciprocal)) % PRIME;
        self.value += value;
        self.magnitude += value.abs();
    }

    /// Whether it is zero for all values.
    pub(crate) fn is_zero(&self) -> bool {
        self.residue == 0
    }

    /// Whether it is zero at the symbols' values.
    pub(crate) fn vanishes(&self) -> bool {
        self.value.abs() <= self.magnitude * CANCELLED
    }
}

/// A nested formula.
#[derive(Clone, Debug, Default)]
pub struct Lines {
    /// Each sum, and whether it is a pivot.
    sums: Vec<(Vec<Product>, bool)>,
    /// The result is the product of these, or zero if there are none.
    result: Option<Vec<Quantity>>,
    divides_by_zero: bool,
}

impl Lines {
    /// Gives a sum a line, unless it is one atom.
    pub(crate) fn name(&mut self, sum: Sum, is_pivot: bool) -> Quantity {
        let value = if sum.vanishes() { Extended::ZERO } else { sum.value };
        let (atom, is_negated) = match sum.products[..] {
            [
                Product {
                    is_negative,
                    factors: [atom, Atom::One] | [Atom::One, atom],
                    divisor: Atom::One,
                },
            ] => (atom, is_negative),
            _ => {
                self.sums.push((sum.products, is_pivot));
                (Atom::Line(self.sums.len() as u32 - 1), false)
            }
        };
        Quantity { atom, is_negated, residue: sum.residue, value }
    }

    /// Ends the formula with the product of `pivots`, and drops the lines that it does not need.
    pub(crate) fn finish(mut self, pivots: Vec<Quantity>) -> Self {
        let mut is_needed = vec![false; self.sums.len()];
        let need = |is_needed: &mut [bool], atom: Atom| {
            if let Atom::Line(line) = atom {
                is_needed[line as usize] = true;
            }
        };
        pivots.iter().for_each(|pivot| need(&mut is_needed, pivot.atom));
        let zeros: Vec<Atom> =
            pivots.iter().filter(|pivot| pivot.value.is_zero()).map(|pivot| pivot.atom).collect();
        for (line, (products, _)) in self.sums.iter_mut().enumerate().rev() {
            if !is_needed[line] {
                products.clear();
            }
            for Product { factors: [a, b], divisor, .. } in &*products {
                [a, b, divisor].into_iter().for_each(|&atom| need(&mut is_needed, atom));
                self.divides_by_zero |= zeros.contains(divisor);
            }
        }
        Self { result: Some(pivots), ..self }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.result.is_none()
    }

    /// Whether a divisor is zero at the symbols' values.
    pub fn divides_by_zero(&self) -> bool {
        self.divides_by_zero
    }

    /// Writes the lines, with no newline after the last. Pivots are `p1`, `p2` and so on, other sums
    /// `w1`, `w2`, and the result `total`.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write(&self, out: &mut dyn Write, speller: &Speller) -> fmt::Result {
        let lines =
            || self.sums.iter().enumerate().filter(|(_, (products, _))| !products.is_empty());
        let mut names = vec![String::new(); self.sums.len()];
        for (stem, of_pivots) in [("w", false), ("p", true)] {
            let own: Vec<usize> =
                lines().filter(|(_, sum)| sum.1 == of_pivots).map(|(line, _)| line).collect();
            let numbers: Vec<String> = (1..=own.len()).map(|number| number.to_string()).collect();
            own.into_iter()
                .zip(speller.unused(stem, &numbers))
                .for_each(|(line, name)| names[line] = name);
        }
        let spelled = |atom: Atom| match atom {
            Atom::One => None,
            Atom::Symbol(symbol) => Some(speller.spellings[symbol as usize].as_str()),
            Atom::Line(line) => Some(names[line as usize].as_str()),
        };
        let (start, equals, line_end, end) = match speller.syntax {
            Syntax::Latex => ("\\begin{aligned}\n", "&=", " \\\\\n", "\n\\end{aligned}"),
            _ => ("", "=", "\n", ""),
        };
        out.write_str(start)?;
        for (line, (products, _)) in lines() {
            write!(out, "{} {equals} ", names[line])?;
            let mut sum = SumWriter::new(out, speller.syntax, products.len() as u64)?;
            for product in products {
                let factors: Vec<&str> = product.factors.into_iter().filter_map(spelled).collect();
                sum.add(product.is_negative, &factors, spelled(product.divisor))?;
            }
            out.write_str(line_end)?;
        }
        write!(out, "{} {equals} ", speller.unused("total", &[String::new()])[0])?;
        let mut sum = SumWriter::new(out, speller.syntax, self.result.iter().len() as u64)?;
        if let Some(pivots) = &self.result {
            let factors: Vec<&str> =
                pivots.iter().filter_map(|pivot| spelled(pivot.atom)).collect();
            sum.add(
                pivots.iter().fold(false, |odd, pivot| odd ^ pivot.is_negated),
                &factors,
                None,
            )?;
        }
        out.write_str(end)
    }
}
