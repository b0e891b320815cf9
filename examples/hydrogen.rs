//! The level populations of hydrogen in a black-body field. `hydrogen.md` is the tutorial.
//!
//! With `--csv` it prints the rates, which are `hydrogen.csv`.

use arbdet::faer::Mat;
use arbdet::faer::linalg::solvers::Solve;
use arbdet::{Control, Ensemble, Extended, Network, RouteEnds};

const HIGHEST_SHELL: usize = 6;
const KELVIN: f64 = 1000.0;

// Atomic units throughout, for a nucleus of infinite mass.
const FINE_STRUCTURE: f64 = 7.297_352_569_3e-3;
const SECONDS: f64 = 2.418_884_326_585_7e-17;
const HARTREES_PER_KELVIN: f64 = 3.166_811_563_455_6e-6;

#[derive(Clone, Copy)]
struct Level {
    n: usize,
    l: usize,
}

fn factorial(k: usize) -> f64 {
    (1..=k).map(|factor| factor as f64).product()
}

impl Level {
    fn name(self) -> String {
        format!("{}{}", self.n, ['s', 'p', 'd', 'f', 'g', 'h'][self.l])
    }

    fn energy(self) -> f64 {
        -0.5 / (self.n * self.n) as f64
    }

    fn degeneracy(self) -> f64 {
        (2 * (2 * self.l + 1)) as f64
    }

    /// The radial function is the sum of `coefficient · r^power · exp(-r/n)` over these pairs.
    fn radial_terms(self) -> impl Iterator<Item = (usize, f64)> + Clone {
        let (Self { n, l }, scale) = (self, 2.0 / self.n as f64);
        let norm =
            (scale.powi(3) * factorial(n - l - 1) / (2.0 * n as f64 * factorial(n + l))).sqrt();
        (0..n - l).map(move |k| {
            let laguerre = factorial(n + l)
                / (factorial(n - l - 1 - k) * factorial(2 * l + 1 + k) * factorial(k));
            (l + k, norm * laguerre * (-1.0_f64).powi(k as i32) * scale.powi((l + k) as i32))
        })
    }

    /// Einstein's A, in 1/s, for the dipole decay to a lower level.
    fn spontaneous_rate(self, lower: Self) -> f64 {
        let decay = 1.0 / self.n as f64 + 1.0 / lower.n as f64;
        let integral = |((p, a), (q, b)): ((usize, f64), (usize, f64))| {
            a * b * factorial(p + q + 3) / decay.powi((p + q + 4) as i32)
        };
        let pairs =
            self.radial_terms().flat_map(|own| lower.radial_terms().map(move |other| (own, other)));
        let dipole: f64 = pairs.map(integral).sum();
        let angular = self.l.max(lower.l) as f64 / (2 * self.l + 1) as f64;
        4.0 / 3.0
            * (FINE_STRUCTURE * (self.energy() - lower.energy())).powi(3)
            * angular
            * dipole
            * dipole
            / SECONDS
    }
}

fn levels() -> Vec<Level> {
    (1..=HIGHEST_SHELL).flat_map(|n| (0..n).map(move |l| Level { n, l })).collect()
}

/// Spontaneous and stimulated emission, and absorption, as `(from, to, rate)`.
fn rates(kelvin: f64) -> Vec<(usize, usize, f64)> {
    let (levels, mut rates) = (levels(), Vec::new());
    for (i, upper) in levels.iter().enumerate() {
        for (j, lower) in levels
            .iter()
            .enumerate()
            .filter(|(_, lower)| lower.n < upper.n && lower.l.abs_diff(upper.l) == 1)
        {
            let photons = ((upper.energy() - lower.energy()) / (HARTREES_PER_KELVIN * kelvin))
                .exp_m1()
                .recip();
            let spontaneous = upper.spontaneous_rate(*lower);
            rates.push((i, j, spontaneous * (1.0 + photons)));
            rates.push((j, i, spontaneous * photons * upper.degeneracy() / lower.degeneracy()));
        }
    }
    rates
}

fn network(kelvin: f64) -> arbdet::Result<Network> {
    Network::from_rates(levels().len(), rates(kelvin))?
        .with_labels(levels().into_iter().map(Level::name))
}

fn boltzmann(kelvin: f64) -> Vec<Extended> {
    let weight = |level: Level| {
        Extended::from_ln(-(level.energy() + 0.5) / (HARTREES_PER_KELVIN * kelvin))
            * level.degeneracy()
    };
    let total: Extended = levels().into_iter().map(weight).sum();
    levels().into_iter().map(|level| weight(level) / total).collect()
}

/// The textbook way: one equation of Λx = 0 gives way to Σx = 1, and LU solves the rest.
fn by_lu(network: &Network, replaced: usize) -> Mat<f64> {
    let mut matrix = network.digraph().to_matrix();
    matrix.row_mut(replaced).fill(1.0);
    matrix.partial_piv_lu().solve(Mat::from_fn(matrix.nrows(), 1, |i, _| f64::from(i == replaced)))
}

fn main() -> arbdet::Result<()> {
    let (levels, network) = (levels(), network(KELVIN)?);
    if std::env::args().any(|argument| argument == "--csv") {
        println!("from,to,rate");
        rates(KELVIN).into_iter().for_each(|(i, j, rate)| {
            println!("{},{},{rate:e}", levels[i].name(), levels[j].name())
        });
        return Ok(());
    }
    let (found, expected) =
        (arbdet::equilibrium(&network, &[], &Control::new())?, boltzmann(KELVIN));
    let (first, last) = (by_lu(&network, 0), by_lu(&network, levels.len() - 1));
    println!(
        "{:<5} {:>16} {:>16} {:>16} {:>16}",
        "level", "Boltzmann", "arbdet", "LU, first row", "LU, last row"
    );
    for (i, level) in levels.iter().enumerate() {
        println!(
            "{:<5} {:>16.8} {:>16.8} {:>16.8e} {:>16.8e}",
            level.name(),
            expected[i],
            found[i],
            first[(i, 0)],
            last[(i, 0)]
        );
    }

    let rarest = levels.len() - 1;
    println!("\nHow the ground state feeds {}:", levels[rarest].name());
    let routes =
        Ensemble::new(network.digraph()).routes(RouteEnds::Flow(0, rarest), &Control::new())?;
    for route in routes.take(3) {
        let path: Vec<String> = route.path.iter().map(|&state| levels[state].name()).collect();
        println!("{}  (share {:.4})", path.join(" → "), route.share);
    }
    Ok(())
}

#[test]
fn the_rates_are_the_known_ones() {
    // Lyman α has the closed form (2/3)^8·α³ in atomic units.
    let lyman = Level { n: 2, l: 1 }.spontaneous_rate(Level { n: 1, l: 0 });
    assert!(
        (lyman * SECONDS / ((2.0_f64 / 3.0).powi(8) * FINE_STRUCTURE.powi(3)) - 1.0).abs() < 1e-13
    );
    let stored = include_str!("hydrogen.csv")
        .lines()
        .skip(1)
        .map(|line| line.rsplit(',').next().unwrap().parse::<f64>().unwrap());
    assert_eq!(stored.clone().count(), rates(KELVIN).len());
    assert!(
        stored.zip(rates(KELVIN)).all(|(stored, (_, _, rate))| (stored / rate - 1.0).abs() < 1e-9)
    );
}

#[test]
fn the_equilibrium_is_boltzmanns() {
    for kelvin in [300.0, KELVIN, 30_000.0] {
        let found = arbdet::equilibrium(&network(kelvin).unwrap(), &[], &Control::new()).unwrap();
        for (found, expected) in found.into_iter().zip(boltzmann(kelvin)) {
            assert!(found.relative_error(expected).unwrap().to_f64_lossy() < 1e-12);
        }
    }
}
