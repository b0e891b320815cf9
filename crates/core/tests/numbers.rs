//! Extended-range and as-written numbers against exact arithmetic.

use arbdet_core::engine::matrix::exact_column;
use arbdet_core::engine::rounding::exact_sum;
use arbdet_core::{Entries, Extended, Number, ParseNumberError};
use arbdet_oracle::{RBig, Random, error, exact};
use dashu_base::Abs;

fn decimal(text: &str) -> RBig {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let digits: dashu_int::IBig = mantissa.replace('.', "").parse().unwrap();
    let exponent = exponent.parse::<i64>().unwrap() - decimals as i64;
    let power = RBig::from(dashu_int::UBig::from(10_u8).pow(exponent.unsigned_abs() as usize));
    if exponent < 0 { RBig::from(digits) / power } else { RBig::from(digits) * power }
}

#[test]
fn arithmetic_rounds_as_doubles_do() {
    let mut random = Random::new(1);
    for _ in 0..5000 {
        let [a, b] = [(); 2].map(|()| random.sign() * random.spread(40.0) * random.below(9) as f64);
        let shift = random.below(100_000) as i64 - 50_000;
        let (x, y) = (Extended::from_parts(a, shift), Extended::from_parts(b, shift));
        assert_eq!(x + y, Extended::from_parts(a + b, shift));
        assert_eq!(x - y, Extended::from_parts(a - b, shift));
        assert_eq!(x * y, Extended::from_parts(a * b, 2 * shift));
        assert_eq!(Some(x.cmp(&y)), a.partial_cmp(&b));
        assert!(b == 0.0 || x / y == Extended::new(a / b));
    }
    assert_eq!(Extended::new(5e-324).parts(), (1.0, -1074));
    assert_eq!(Extended::new(5e-324).to_f64_lossy(), 5e-324);
}

#[test]
fn all_printed_digits_are_right_at_any_exponent() {
    let mut random = Random::new(2);
    for _ in 0..200 {
        let exponent = random.below(120_000) as i64 - 60_000;
        let value = Extended::from_parts(random.sign() * random.unit(), exponent);
        let text = value.to_string();
        let (mantissa, power) = text.split_once('e').unwrap();
        assert_eq!(mantissa.trim_start_matches('-').len(), 18, "{text}");
        let half_unit = decimal(&format!("5e{}", power.parse::<i64>().unwrap() - 17));
        assert!((decimal(&text) - exact(value)).abs() <= half_unit, "{text}");
    }
    assert_eq!(format!("{:.2}", Extended::new(9.999e300) * 1e300), "1.00e601");
    // Beyond exact arithmetic; these digits come from logarithms in 60-digit arithmetic.
    for (mantissa, exponent, text) in [
        (1.5, 90_000_000_000_000_000, "5.5632395340985439e27092699609758307"),
        (1.25, -90_000_000_000_000_001, "1.6851692152635499e-27092699609758308"),
        (1.9375, 1 << 60, "1.1343922729081820e347063955532709821"),
        (1.0, -(1 << 60), "1.7079629738952055e-347063955532709821"),
    ] {
        assert_eq!(Extended::from_parts(mantissa, exponent).to_string(), text);
    }
}

#[test]
fn sums_survive_any_cancellation() {
    let mut random = Random::new(3);
    for _ in 0..500 {
        let mut terms: Vec<f64> = (0..6).map(|_| random.sign() * random.spread(200.0)).collect();
        terms.extend(terms.clone().iter().take(4 + random.below(3)).map(|term| -term));
        let truth = terms.iter().fold(RBig::ZERO, |sum, &term| sum + exact(Extended::new(term)));
        assert!(error(Extended::new(exact_sum(terms.iter().copied())), &truth) <= f64::EPSILON);
    }
}

#[test]
fn numbers_are_kept_and_summed_as_written() {
    let mut random = Random::new(4);
    for round in 0..2000 {
        let mut entries = Entries::new(3);
        let mut truth = [RBig::ZERO, RBig::ZERO, RBig::ZERO];
        // Every other round is an ordinary column: no repeats, and a few decimals.
        let ordinary = round % 2 == 0;
        let centre =
            if ordinary { -(random.below(20) as i64) } else { random.below(540) as i64 - 290 };
        for entry in 0..if ordinary { 3 } else { 5 } {
            let digits: String =
                (0..=random.below(22)).map(|_| random.below(10).to_string()).collect();
            let exponent = centre + random.below(1 + round % 30) as i64;
            let text = format!("{}{digits}e{exponent}", ["", "-", "0.", "-0.00"][random.below(4)]);
            let row = if ordinary { entry } else { random.below(3) };
            truth[row] += decimal(&text);
            entries.push(row, 0, text.parse::<Number>().unwrap()).unwrap();
        }
        let graph = entries.into_matrix().unwrap();
        let mut column = [RBig::ZERO, RBig::ZERO, RBig::ZERO];
        exact_column(&graph, 0).into_iter().for_each(|(row, entry)| column[row] = entry);
        assert_eq!(column, truth);
        let root_arc =
            graph.arcs_into(0).find(|arc| arc.source.is_none()).map_or(0.0, |arc| arc.weight);
        let sum = truth.into_iter().fold(RBig::ZERO, |sum, entry| sum + entry);
        assert!(error(Extended::new(root_arc), &sum) <= f64::EPSILON / 2.0);
    }
}

#[test]
fn bad_numbers_say_what_is_wrong() {
    use ParseNumberError::*;
    let long = "1".repeat(2000);
    let cases = [
        ("", Malformed),
        ("x4", Malformed),
        ("1e", Malformed),
        ("1/2/3", Malformed),
        ("nan", NotFinite),
        ("-Infinity", NotFinite),
        ("1/0", NotFinite),
        ("1e999", OutOfRange),
        ("1e-999", OutOfRange),
        ("1e-99999999999999", OutOfRange),
        (&long, TooLong),
    ];
    for (text, expected) in cases {
        assert_eq!(text.parse::<Number>().unwrap_err(), expected, "{text}");
    }
}
