//! The blocked kernel against a plain elimination, on every instruction set.

use arbdet_core::Control;
use arbdet_core::engine::vector::instruction_sets;
use arbdet_dense::{Elimination, LargeEnough, Modulo, Rule, Tableau};
use arbdet_oracle::Random;
use faer::c64;

/// On both sides of a panel, of the size that needs slabs, and of two slabs.
const SIZES: [usize; 12] = [1, 2, 5, 8, 9, 17, 40, 99, 181, 182, 193, 260];

fn tableau_of(columns: &[Vec<f64>]) -> Tableau {
    let mut tableau = Tableau::zeros(columns[0].len(), columns.len());
    columns
        .iter()
        .enumerate()
        .for_each(|(j, column)| tableau.column_mut(j).copy_from_slice(column));
    tableau
}

/// Makes the exchanges that `done` recorded, and then takes its pivots one entry at a time.
fn replay(columns: &mut [Vec<f64>], done: &Elimination, rule: &impl Rule) {
    done.column_exchanges().iter().for_each(|&(a, b)| columns.swap(a, b));
    for column in columns.iter_mut() {
        done.row_exchanges().for_each(|(a, b)| column.swap(a, b));
    }
    for k in 0..done.pivots() {
        let (own, later) = columns[k..].split_first_mut().unwrap();
        let inverse = rule.invert(own[k]);
        own[k + 1..].iter_mut().for_each(|x| *x = rule.reduce(*x * inverse));
        for column in later {
            (k + 1..own.len())
                .for_each(|i| column[i] = rule.reduce(column[i] - own[i] * column[k]));
        }
    }
}

#[test]
fn the_factors_and_the_remainder_are_those_of_a_plain_elimination() {
    let (mut random, mut delayed) = (Random::new(1), 0);
    for (n, arch) in
        SIZES.into_iter().flat_map(|n| instruction_sets().into_iter().map(move |arch| (n, arch)))
    {
        for (candidates, rule) in [(n, LargeEnough::LARGEST), (n / 2, LargeEnough(0.5))] {
            let mut column = |_| Vec::from_iter((0..n).map(|_| random.unit() - 0.5));
            let mut columns: Vec<Vec<f64>> = (0..n + 3).map(&mut column).collect();
            // A column of zeros has no pivot under any rule.
            columns[n / 3].fill(0.0);
            let (mut tableau, mut done) = (tableau_of(&columns), Elimination::default());
            done.arch = arch;
            done.run(&mut tableau, candidates, &rule, &Control::new()).unwrap();
            assert!(candidates < n || done.pivots() == n - 1);
            assert!(done.row_exchanges().all(|(_, row)| row < candidates));
            delayed += candidates - done.pivots();
            replay(&mut columns, &done, &rule);
            for (j, column) in columns.iter().enumerate() {
                let mut pairs = column.iter().zip(tableau.column(j));
                assert!(pairs.all(|(x, y)| (x - y).abs() < 1e-9), "column {j} of {n}");
                assert!(j >= done.pivots() || column[j + 1..].iter().all(|l| l.abs() <= 2.001));
            }
        }
    }
    assert!(delayed > 40, "only {delayed} columns were delayed");
}

#[test]
fn modular_factors_are_exact_for_the_largest_residues() {
    let mut random = Random::new(2);
    for (n, prime) in SIZES.into_iter().flat_map(|n| [(n, 7), (n, 11_726_609)]) {
        assert!(prime <= Modulo::largest_prime(n));
        let (rule, half) = (Modulo::new(prime), (prime / 2) as f64);
        let mut entry = |_| random.sign() * (half - random.below(4) as f64);
        let mut columns: Vec<Vec<f64>> = (0..n).map(|_| (0..n).map(&mut entry).collect()).collect();
        let (mut tableau, mut done) = (tableau_of(&columns), Elimination::default());
        done.run(&mut tableau, n, &rule, &Control::new()).unwrap();
        replay(&mut columns, &done, &rule);
        for (j, column) in columns.iter().enumerate() {
            let mut pairs = column.iter().zip(tableau.column(j));
            assert!(
                pairs.all(|(&x, &y)| (x as i64 - y as i64) % prime as i64 == 0),
                "column {j} of {n}"
            );
            let is_inverse = |x: f64| (x as i64 * rule.invert(x) as i64 - 1) % prime as i64 == 0;
            assert!(j >= done.pivots() || is_inverse(column[j]));
        }
    }
}

#[test]
fn complex_factors_multiply_back_to_the_matrix() {
    let mut random = Random::new(3);
    for (n, arch) in
        SIZES.into_iter().flat_map(|n| instruction_sets().into_iter().map(move |arch| (n, arch)))
    {
        let mut entry = |_| c64::new(random.unit() - 0.5, random.unit() - 0.5);
        let mut columns: Vec<Vec<c64>> = (0..n).map(|_| (0..n).map(&mut entry).collect()).collect();
        let (mut tableau, mut done) = (Tableau::zeros(n, n), Elimination::default());
        (0..n).for_each(|j| tableau.column_mut(j).copy_from_slice(&columns[j]));
        done.arch = arch;
        done.run(&mut tableau, n, &LargeEnough::LARGEST, &Control::new()).unwrap();
        assert_eq!((done.pivots(), done.column_exchanges().len()), (n, 0));
        let lower = |i: usize, k: usize| if i == k { c64::ONE } else { tableau.column(k)[i] };
        for (j, column) in columns.iter_mut().enumerate() {
            done.row_exchanges().for_each(|(a, b)| column.swap(a, b));
            for (i, entry) in column.iter().enumerate() {
                let product: c64 = (0..=i.min(j)).map(|k| lower(i, k) * tableau.column(j)[k]).sum();
                assert!((product - entry).norm() < 1e-11, "entry ({i}, {j}) of {n}");
            }
        }
    }
}
