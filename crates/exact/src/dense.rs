//! The exact determinant of a dense integer matrix, by LU in doubles modulo small primes.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use arbdet_core::engine::parallel::{section, task, threads};
use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Result};
use arbdet_dense::{Elimination, Modulo, Rule, Tableau};
use dashu_int::{IBig, UBig};
use rayon::prelude::*;

use super::combine;
use super::divisor::large_divisor;
use super::modular::{ResidueRow, invert, multiply};

/// The bits of one limb of a long entry.
const LIMB_BITS: usize = 26;
/// Up to this size, the primes take less time than finding a divisor would save.
const MOST_WITHOUT_DIVISOR: usize = 24;

/// A matrix of integers, as one array of doubles for each limb. A lone limb may have up to 51 bits.
pub(super) struct Integers {
    n: usize,
    /// By columns, and the lowest limb first. A limb has the sign of its entry.
    limbs: Vec<Vec<f64>>,
    /// At least the binary logarithm of Hadamard's bound.
    pub(super) bits: f64,
}

impl Integers {
    /// From whole doubles under 2^51, by columns.
    pub(super) fn of_doubles(n: usize, entries: Vec<f64>) -> Self {
        // The factor covers the rounding of the sum and of the logarithm.
        let bits = |column: &[f64]| {
            (column.iter().map(|x| x * x).sum::<f64>().max(1.0) * 1.000_001).log2() / 2.0
        };
        Self { n, bits: entries.chunks(n.max(1)).map(bits).sum(), limbs: vec![entries] }
    }

    /// How many limbs entries of this many bits take.
    pub(super) fn limbs_for(bits: f64) -> f64 {
        (bits / LIMB_BITS as f64).ceil().max(1.0)
    }

    pub(super) fn of_columns(columns: &[ResidueRow], bits: f64) -> Self {
        let (n, mut limbs) = (columns.len(), vec![vec![0.0; columns.len().pow(2)]]);
        for (j, column) in columns.iter().enumerate() {
            for (i, is_negative, size) in column {
                let (mut rest, sign) = (size.clone(), if *is_negative { -1.0 } else { 1.0 });
                for limb in 0.. {
                    if rest.is_zero() {
                        break;
                    } else if limb == limbs.len() {
                        limbs.push(vec![0.0; n * n]);
                    }
                    limbs[limb][j * n + *i as usize] =
                        sign * f64::from(&rest & ((1_u32 << LIMB_BITS) - 1));
                    rest >>= LIMB_BITS;
                }
            }
        }
        Self { n, limbs, bits }
    }

    /// Factors the matrix modulo a prime, and returns its determinant there.
    fn factor(
        &self,
        prime: u64,
        (tableau, elimination): &mut (Tableau, Elimination),
        control: &Control,
    ) -> Result<u64> {
        let (n, modulo) = (self.n, Modulo::new(prime));
        let radix = modulo.reduce(f64::from(1 << LIMB_BITS));
        tableau.reset(n, n);
        vectorized(
            elimination.arch,
            #[inline(always)]
            || {
                for (j, limb) in
                    (0..n).flat_map(|j| self.limbs.iter().rev().map(move |limb| (j, limb)))
                {
                    let entries = tableau.column_mut(j).iter_mut().zip(&limb[j * n..]);
                    entries.for_each(|(sum, x)| *sum = modulo.reduce(*sum * radix + x));
                }
            },
        );
        elimination.run(tableau, n, &modulo, control)?;
        let sign = if elimination.pivots() < n { 0.0 } else { elimination.sign() };
        let det = (0..elimination.pivots())
            .fold(sign, |det, k| modulo.reduce(det * tableau.column(k)[k]));
        Ok((det as i64).rem_euclid(prime as i64) as u64)
    }

    /// The determinant; `None` if there are too few primes of the size that `n` allows.
    pub(super) fn det(&self, control: &Control) -> Result<Option<IBig>> {
        let mut primes = small_primes(self.n);
        let (mut space, mut divisor) = (Default::default(), UBig::ONE);
        let (mut used, mut residues) = (Vec::new(), Vec::new());
        if let ([entries], true) = (&self.limbs[..], self.n > MOST_WITHOUT_DIVISOR)
            && let Some(prime) = primes.next()
        {
            let residue = self.factor(prime, &mut space, control)?;
            if residue != 0 {
                divisor = large_divisor(entries, self.bits, prime, &space, control)?;
            }
            used.push(prime);
            residues.push(residue);
        }
        // The quotient is at most 2^bits over the divisor, and one more bit tells its sign.
        let mut missing = self.bits + 2.0 - dashu_base::BitTest::bit_len(&divisor) as f64;
        missing -= used.iter().map(|&prime| f64::from(prime.ilog2())).sum::<f64>();
        while missing >= 0.0 {
            let Some(prime) = primes.find(|&prime| &divisor % prime != 0) else { return Ok(None) };
            missing -= (prime as f64).log2() * 0.999_999;
            used.push(prime);
        }
        let done = AtomicU64::new(0);
        let residue = |space: &mut (Tableau, Elimination), &prime: &u64| {
            control.report(
                "exact arithmetic",
                done.fetch_add(1, Relaxed),
                Some(used.len() as u64),
            )?;
            self.factor(prime, space, control)
        };
        let rest = &used[residues.len()..];
        residues.extend(match self.n > MOST_WITHOUT_DIVISOR && threads() > 1 {
            true => {
                let residue = |space: &mut _, prime| task(|| residue(space, prime));
                section(|| {
                    rest.par_iter().map_init(Default::default, residue).collect::<Result<Vec<_>>>()
                })?
            }
            false => rest.iter().map(|prime| residue(&mut space, prime)).collect::<Result<_>>()?,
        });
        for (residue, &prime) in residues.iter_mut().zip(&used) {
            *residue = multiply(*residue, invert(&divisor % prime, prime), prime);
        }
        Ok(Some(combine(&residues, &used, control)? * divisor))
    }
}

/// The primes that suit `n` rows, largest first.
fn small_primes(n: usize) -> impl Iterator<Item = u64> {
    let largest = Modulo::largest_prime(n.max(128)) - 1;
    (largest / 4..=largest).rev().step_by(2).filter(|&odd| super::modular::is_prime(odd))
}
