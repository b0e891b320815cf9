//! Evaluating a circuit, and its gradient.

use std::array::from_fn;

use arbdet_core::Extended;
use arbdet_core::engine::rounding::multiply_add;
use arbdet_core::engine::vector::vectorized;
use pulp::Arch;

/// What a slot holds.
pub trait Value: Copy {
    /// The sum of nothing.
    const ZERO: Self;
    /// The product of nothing.
    const ONE: Self;

    /// `self` + `a`·`b`.
    fn plus_product(self, a: Self, b: Self) -> Self;
}

impl Value for Extended {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;

    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        multiply_add(a, b, self)
    }
}

impl<const LANES: usize> Value for [f64; LANES] {
    const ZERO: Self = [0.0; LANES];
    const ONE: Self = [1.0; LANES];

    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        from_fn(|lane| self[lane] + a[lane] * b[lane])
    }
}

/// The slots are the arcs, then the number 1, and then the gates. The last gate is the sum.
#[derive(Clone, Debug)]
pub struct Circuit {
    pub(crate) arcs: usize,
    /// The two slots of each product, for one gate after another.
    pub(crate) products: Vec<[u32; 2]>,
    /// How many products each gate has.
    pub(crate) gates: Vec<u8>,
    pub(crate) roundings: f64,
}

impl Circuit {
    /// The length of the list that it works in.
    pub fn slots(&self) -> usize {
        self.arcs + 1 + self.gates.len()
    }

    /// The multiplications of one pass.
    pub fn work(&self) -> usize {
        self.products.len()
    }

    /// The most roundings that any tree's weight passes through on its way into the sum (lemma 20).
    pub fn roundings(&self) -> f64 {
        self.roundings
    }

    /// The sum, given the arcs' weights in the first of the `slots`. It fills the others.
    pub fn evaluate<T: Value>(&self, slots: &mut [T]) -> T {
        vectorized(
            Arch::new(),
            #[inline(always)]
            || {
                let mut products = &self.products[..];
                slots[self.arcs] = T::ONE;
                for (&count, gate) in self.gates.iter().zip(self.arcs + 1..) {
                    let mut sum = T::ZERO;
                    for &[a, b] in products.split_off(..usize::from(count)).unwrap_or_default() {
                        sum = sum.plus_product(slots[a as usize], slots[b as usize]);
                    }
                    slots[gate] = sum;
                }
                slots[self.slots() - 1]
            },
        )
    }

    /// The derivative of the sum by each of the `slots`, once they have been [filled](Self::evaluate).
    pub fn differentiate<T: Value>(&self, slots: &[T], derivatives: &mut [T]) {
        vectorized(
            Arch::new(),
            #[inline(always)]
            || {
                let mut products = &self.products[..];
                derivatives.fill(T::ZERO);
                derivatives[self.slots() - 1] = T::ONE;
                for (&count, gate) in self.gates.iter().zip(self.arcs + 1..self.slots()).rev() {
                    let (own, first) = (derivatives[gate], products.len() - usize::from(count));
                    for &[a, b] in products.split_off(first..).unwrap_or_default() {
                        let (a, b) = (a as usize, b as usize);
                        derivatives[a] = derivatives[a].plus_product(own, slots[b]);
                        derivatives[b] = derivatives[b].plus_product(own, slots[a]);
                    }
                }
            },
        );
    }
}
