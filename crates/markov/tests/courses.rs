//! The course in time, against closed forms.

use arbdet_core::{Control, Extended, Network};
use arbdet_markov::{Promise, Schedule, Times, Trajectory, course, course_with, evolve};
use arbdet_oracle::{Random, assert_close};

const CONTROL: &Control = &Control::new();
const FIRST: &[(usize, f64)] = &[(0, 1.0)];

fn decay_chain(n: usize) -> Network {
    Network::from_rates(n, (1..n).map(|i| (i - 1, i, 1.0))).unwrap()
}

fn poisson(mean: f64, count: usize) -> Vec<Extended> {
    let next = |weight: &mut Extended, k: usize| {
        Some(std::mem::replace(weight, *weight * mean / Extended::new(k as f64)))
    };
    (1..=count).scan(Extended::from_ln(-mean), next).collect()
}

/// Independent switches, each with its rates on and off. A state has a bit for each.
fn switches(rates: &[[f64; 2]]) -> Network {
    let flips = |state: usize| {
        (0..rates.len()).map(move |bit| (state, state ^ 1 << bit, rates[bit][state >> bit & 1]))
    };
    Network::from_rates(1 << rates.len(), (0..1 << rates.len()).flat_map(flips)).unwrap()
}

fn of_switches(rates: &[[f64; 2]], time: f64, state: usize) -> Extended {
    let chance = |(bit, &[on, off]): (usize, &[f64; 2])| {
        let exponent = -(on + off) * time;
        let share = [off + on * exponent.exp(), -on * exponent.exp_m1()][state >> bit & 1];
        Extended::new(share) / Extended::new(on + off)
    };
    rates.iter().enumerate().map(chance).fold(Extended::ONE, |all, own| all * own)
}

fn largest_error(found: &Trajectory, truth: impl Fn(f64, usize) -> f64) -> f64 {
    let rows = found.times.iter().zip(&found.probabilities);
    let cells = rows.flat_map(|(&time, row)| row.iter().enumerate().map(move |own| (time, own)));
    cells
        .map(|(time, (state, x))| (x.to_f64_lossy() - truth(time, state)).abs())
        .fold(0.0, f64::max)
}

#[test]
fn stiff_switches_keep_every_digit_at_any_time() {
    let times = [1e50, 1e-3, 0.0, 1.0, 7e9, 3e24, 1.0];
    for seed in 0..60 {
        let mut random = Random::new(seed);
        let mut rate = || 10_f64.powf(10.0 - 70.0 * random.unit());
        let rates = Vec::from_iter((0..=seed % 6).map(|_| [rate(), rate()]));
        let found = course(&switches(&rates), FIRST, &Times::new(times), CONTROL).unwrap();
        assert_eq!((&found.times[..], found.promise), (&times[..], Some(Promise::Relative(1e-10))));
        for (time, row) in times.into_iter().zip(&found.probabilities) {
            for (state, &x) in row.iter().enumerate() {
                assert_close(x, of_switches(&rates, time, state), 1e-11);
            }
        }
    }
}

#[test]
fn a_decay_chain_is_poisson_on_both_sides_of_the_limit_of_states() {
    for (n, promise) in [(1500, Promise::Relative(1e-10)), (1501, Promise::Absolute(1e-6))] {
        let found = course(&decay_chain(n), FIRST, &Times::new([40.0]), CONTROL).unwrap();
        assert_eq!(found.promise, Some(promise));
        for (&x, truth) in found.probabilities[0].iter().zip(poisson(40.0, n - 1)) {
            match promise {
                Promise::Relative(error) => assert_close(x, truth, error),
                _ => assert!((x - truth).abs() < Extended::new(1e-6)),
            }
        }
    }
}

#[test]
fn a_large_stiff_network_keeps_its_tolerance() {
    // A slow switch beside a fast walk that soon forgets its start.
    let (length, slow) = (1000, 1e-9);
    let walk = (1..2 * length).filter(|i| i % length > 0);
    let steps = walk.flat_map(|i| [(i - 1, i, 1e3), (i, i - 1, 2e3)]);
    let rates = steps.chain((0..length).map(|i| (i, i + length, slow)));
    let network = Network::from_rates(2 * length, rates).unwrap();
    let found = course(&network, FIRST, &Times::new([1e3, 1e9, 1e50]), CONTROL).unwrap();
    let truth = |time: f64, state: usize| {
        let switch = [(-slow * time).exp(), -(-slow * time).exp_m1()][state / length];
        switch * 0.5_f64.powi(1 + (state % length) as i32)
    };
    assert_eq!(found.promise, Some(Promise::Absolute(1e-6)));
    assert!(largest_error(&found, truth) < 1e-6);
}

#[test]
fn rates_may_be_smooth_or_jump() {
    type Function = fn(f64) -> f64;
    let with_integrals: [(Function, Function); 3] = [
        (|t| 2.0 * t, |t| t * t),
        (|t| 1.0 + (20.0 * t).cos(), |t| t + (20.0 * t).sin() / 20.0),
        (|t| if t < 0.777 { 0.1 } else { 3.0 }, |t| 0.1 * t + 2.9 * (t - 0.777).max(0.0)),
    ];
    for ((rate, integral), tolerance) in with_integrals.into_iter().zip([1e-9, 1e-6, 1e-6]) {
        let rates = |time: f64| Network::from_rates(2, [(0, 1, rate(time))]);
        let times = Times::new([0.5, 2.0]).tolerance(tolerance);
        let found = course_with(rates, FIRST, &times, CONTROL).unwrap();
        let truth = |time: f64, state: usize| (state as f64 - (-integral(time)).exp()).abs();
        assert!(largest_error(&found, truth) <= tolerance);
    }
}

#[test]
fn fixed_steps_know_their_error_whether_short_or_far_too_long() {
    let network = decay_chain(30);
    for (dt, steps) in [(0.001, 2000), (0.1, 100), (0.5, 20), (5.0, 2)] {
        let found = evolve(&network, FIRST, Schedule::new(dt, steps), CONTROL).unwrap();
        let truth = |time: f64, state: usize| {
            let all = poisson(time, 100);
            let end = if state == 29 { all.len() } else { state + 1 };
            all[state..end].iter().map(|x| x.to_f64_lossy()).sum()
        };
        let ratio = found.step_error(&network, CONTROL).unwrap() / largest_error(&found, truth);
        assert!((0.7..1.4).contains(&ratio), "{ratio} for steps of {dt}");
    }
}

#[test]
fn bad_times_and_tolerances_are_named() {
    let refusal = |times: Times| course(&decay_chain(2), FIRST, &times, CONTROL).unwrap_err();
    assert!(refusal(Times::new([1.0, -2.0])).to_string().contains("one is -2"));
    assert!(refusal(Times::new([f64::NAN])).to_string().contains("finite"));
    assert!(refusal(Times::new([])).to_string().contains("no time"));
    assert!(refusal(Times::new([1.0]).tolerance(1e-20)).to_string().contains("1e-20"));
}

#[test]
fn a_long_ring_keeps_turning() {
    // Steps that were too long would damp the waves, and look exact.
    let (n, time) = (1600, 2e5);
    let ring = Network::from_rates(n, (0..n).map(|i| (i, (i + 1) % n, 1.0))).unwrap();
    let turning = |time: f64, state: usize| {
        let wave = |k: usize| {
            let angle = std::f64::consts::TAU * k as f64 / n as f64;
            (time * (angle.cos() - 1.0)).exp() * (time * angle.sin() - angle * state as f64).cos()
        };
        (0..n).map(wave).sum::<f64>() / n as f64
    };
    let small = Network::from_rates(20, (0..20).map(|i| (i, (i + 1) % 20, 1.0))).unwrap();
    let stepped = course_with(|_| Ok(small.clone()), FIRST, &Times::new([150.0]), CONTROL).unwrap();
    let exact = course(&small, FIRST, &Times::new([150.0]), CONTROL).unwrap();
    assert!(
        largest_error(&stepped, |_, state| exact.probabilities[0][state].to_f64_lossy()) < 1e-6
    );
    assert!(
        largest_error(&course(&ring, FIRST, &Times::new([time]), CONTROL).unwrap(), turning) < 1e-6
    );
}

#[test]
fn stiff_switches_follow_a_pace_that_jumps() {
    for seed in 0..100 {
        let mut random = Random::new(seed);
        let mut rate = || {
            10_f64.powf(-1.0 + [2.0, 12.0, 30.0, 150.0][seed as usize % 4] * random.unit().powi(2))
        };
        let rates = Vec::from_iter((0..=seed % 3).map(|_| [rate(), rate()]));
        let (on, off, tolerance) =
            (random.unit(), 1.0 + random.unit(), [1e-3, 1e-6, 1e-10][seed as usize % 3]);
        let at = |time: f64| {
            let pace = if (on..off).contains(&time) { 2.0 * time } else { 0.0 };
            Ok(switches(&Vec::from_iter(rates.iter().map(|own| own.map(|rate| pace * rate)))))
        };
        let times = Times::new([0.5, 1.0, 1.0 + 1e-12, 3.0]).tolerance(tolerance);
        let found = course_with(at, FIRST, &times, CONTROL).unwrap();
        let truth = |time: f64, state| {
            of_switches(&rates, time.clamp(on, off).powi(2) - on * on, state).to_f64_lossy()
        };
        let error = largest_error(&found, truth);
        assert!(error <= tolerance, "seed {seed}: {error:e} for {tolerance:e}");
    }
}
