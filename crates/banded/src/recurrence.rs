//! The paper's recurrences, written once for vector lanes and for extended range.
//!
//! Source: Ghosh and Meyer, *Digraph Arborescences and Matrix Determinants*, the section "Calculation
//! of Determinants".

use arbdet_core::Extended;
use arbdet_core::engine::rounding::multiply_add;
use pulp::Simd;

/// The operations that the recurrences need. Subtraction is not among them.
pub(crate) trait Arithmetic: Copy {
    type Value: Copy;
    fn add(self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn mul(self, a: Self::Value, b: Self::Value) -> Self::Value;
    /// `a·b + c`.
    fn mul_add(self, a: Self::Value, b: Self::Value, c: Self::Value) -> Self::Value;
}

#[derive(Clone, Copy)]
pub(crate) struct Wide;

impl Arithmetic for Wide {
    type Value = Extended;

    #[inline(always)]
    fn add(self, a: Extended, b: Extended) -> Extended {
        a + b
    }

    #[inline(always)]
    fn mul(self, a: Extended, b: Extended) -> Extended {
        a * b
    }

    #[inline(always)]
    fn mul_add(self, a: Extended, b: Extended, c: Extended) -> Extended {
        multiply_add(a, b, c)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Lanes<S>(pub(crate) S);

impl<S: Simd> Arithmetic for Lanes<S> {
    type Value = S::f64s;

    #[inline(always)]
    fn add(self, a: S::f64s, b: S::f64s) -> S::f64s {
        self.0.add_f64s(a, b)
    }

    #[inline(always)]
    fn mul(self, a: S::f64s, b: S::f64s) -> S::f64s {
        self.0.mul_f64s(a, b)
    }

    #[inline(always)]
    fn mul_add(self, a: S::f64s, b: S::f64s, c: S::f64s) -> S::f64s {
        self.0.mul_add_e_f64s(a, b, c)
    }
}

/// Adding one vertex to a band of half-width `W`, whose state is `N` sums over arborescences.
/// The first sum is the determinant so far, and the empty band has the state (1, 0, …).
///
/// `forward[k]` is the arc into the new vertex from k + 1 places back, and `backward[k]` the arc
/// the other way.
pub(crate) trait Recurrence<const W: usize, const N: usize> {
    fn step<A: Arithmetic>(
        with: A,
        state: [A::Value; N],
        root_arc: A::Value,
        forward: [A::Value; W],
        backward: [A::Value; W],
    ) -> [A::Value; N];
}

pub(crate) struct Tridiagonal;

impl Recurrence<1, 2> for Tridiagonal {
    #[inline(always)]
    fn step<A: Arithmetic>(
        with: A,
        [det, rooted_at_last]: [A::Value; 2],
        root_arc: A::Value,
        [forward]: [A::Value; 1],
        [backward]: [A::Value; 1],
    ) -> [A::Value; 2] {
        let rooted_at_new = with.mul_add(backward, rooted_at_last, det);
        [with.mul_add(root_arc, rooted_at_new, with.mul(forward, det)), rooted_at_new]
    }
}

pub(crate) struct Pentadiagonal;

impl Recurrence<2, 6> for Pentadiagonal {
    /// A sum "apart" is over those arborescences rooted at one of the last two vertices that have
    /// no path from it to the other. The paper's six formulas are factored here into 13 operations.
    #[inline(always)]
    fn step<A: Arithmetic>(
        with: A,
        state: [A::Value; 6],
        root_arc: A::Value,
        [from_last, from_previous]: [A::Value; 2],
        [to_last, to_previous]: [A::Value; 2],
    ) -> [A::Value; 6] {
        let [det, rooted_at_last, rooted_at_previous, rooted_at_both, last_apart, previous_apart] =
            state;
        let new_both = with.mul_add(to_previous, rooted_at_both, rooted_at_last);
        let new_last =
            with.mul_add(to_last, new_both, with.mul_add(to_previous, rooted_at_previous, det));
        let new_last_apart = with.mul_add(to_previous, previous_apart, det);
        let under_previous = with.mul(from_previous, with.mul_add(to_last, last_apart, det));
        [
            with.mul_add(
                root_arc,
                new_last,
                with.mul_add(from_last, new_last_apart, under_previous),
            ),
            new_last,
            with.mul_add(
                with.add(from_last, root_arc),
                new_both,
                with.mul(from_previous, rooted_at_last),
            ),
            new_both,
            new_last_apart,
            with.mul_add(root_arc, new_both, with.mul(from_previous, last_apart)),
        ]
    }
}
