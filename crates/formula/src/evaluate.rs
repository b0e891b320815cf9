//! The value of a formula, from its text.

use arbdet_core::engine::rounding::Real;
use arbdet_core::{Error, Extended, Result};
use rustc_hash::FxHashMap;

/// A formula's own brackets are a few deep, and deeper ones would exhaust the stack.
const DEEPEST: usize = 64;

struct Reader<'t, T> {
    rest: &'t str,
    values: FxHashMap<&'t str, T>,
    depth: usize,
}

impl<'t, T: Real> Reader<'t, T> {
    fn fault(&self, expected: &str) -> Error {
        let next: String = self.rest.chars().take(20).collect();
        Error::Invalid(format!("the formula needs {expected} at {next:?}"))
    }

    /// Passes over `sign`, if that comes next.
    fn skip(&mut self, sign: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(sign).inspect(|&rest| self.rest = rest).is_some()
    }

    /// The next name or whole number, which may be empty.
    fn word(&mut self) -> &'t str {
        let rest = self.rest.trim_start();
        let length = rest.find(|c| !unicode_ident::is_xid_continue(c)).unwrap_or(rest.len());
        self.rest = &rest[length..];
        &rest[..length]
    }

    fn sum(&mut self) -> Result<T> {
        let zero = T::default();
        let mut sum = if self.skip("-") { zero - self.product()? } else { self.product()? };
        loop {
            sum = match () {
                () if self.skip("+") => sum + self.product()?,
                () if self.skip("-") => sum - self.product()?,
                () => return Ok(sum),
            };
        }
    }

    fn product(&mut self) -> Result<T> {
        let mut product = self.power()?;
        loop {
            if self.skip("*") {
                product = product * self.power()?;
            } else if !self.skip("/") {
                return Ok(product);
            } else {
                let divisor = Some(self.power()?).filter(|&own| own != T::default());
                let is_zero =
                    || Error::Singular("at these values the formula divides by zero".into());
                product = product / divisor.ok_or_else(is_zero)?;
            }
        }
    }

    fn power(&mut self) -> Result<T> {
        let base = self.atom()?;
        if !self.skip("**") && !self.skip("^") {
            return Ok(base);
        }
        let power: u32 = self.word().parse().map_err(|_| self.fault("a whole power"))?;
        let step =
            |own: T, bit: u32| if power >> bit & 1 == 1 { own * own * base } else { own * own };
        Ok((0..u32::BITS - power.leading_zeros()).rev().fold(T::from_f64(1.0), step))
    }

    fn atom(&mut self) -> Result<T> {
        if self.depth < DEEPEST && self.skip("(") {
            self.depth += 1;
            let sum = self.sum()?;
            self.depth -= 1;
            return if self.skip(")") { Ok(sum) } else { Err(self.fault("a closing bracket")) };
        }
        match self.word() {
            "" => Err(self.fault("a name")),
            word => (self.values.get(word).copied())
                .or_else(|| word.parse::<u32>().ok().map(|whole| T::from_f64(whole.into())))
                .ok_or_else(|| Error::Invalid(format!("the symbol {word} has no value"))),
        }
    }

    /// Lines of `name = sum`, or just one sum. The value is the last.
    fn lines(&mut self) -> Result<T> {
        loop {
            let (start, name) = (self.rest, self.word());
            let is_named = self.skip("=");
            self.rest = if is_named { self.rest } else { start };
            let value = self.sum()?;
            match self.rest.trim_start() {
                "" => return Ok(value),
                _ if is_named => self.values.insert(name, value),
                _ => return Err(self.fault("a sign")),
            };
        }
    }
}

/// The value of a formula in the text or the Python [syntax](crate::Syntax), in extended range.
///
/// ```
/// use arbdet_core::Extended;
///
/// let value = arbdet_formula::evaluate_formula("p = a + a\ntotal = p^3", [("a", Extended::new(5e-201))])?;
/// assert_eq!(format!("{value:.1}"), "1.0e-600");
/// # Ok::<(), arbdet_core::Error>(())
/// ```
///
/// # Errors
/// If it is no such formula, a symbol has no value, or a divisor is zero.
pub fn evaluate_formula<'t>(
    text: &'t str,
    values: impl IntoIterator<Item = (&'t str, Extended)>,
) -> Result<Extended> {
    Reader { rest: text, values: values.into_iter().collect(), depth: 0 }.lines()
}

/// What a program that works in doubles gets for it, unless that fails.
pub fn evaluate_in_doubles<'t>(
    text: &'t str,
    values: impl IntoIterator<Item = (&'t str, f64)>,
) -> Option<Extended> {
    Reader { rest: text, values: values.into_iter().collect(), depth: 0 }.lines().ok()?.finite()
}
