//! The banded methods against exact arithmetic and closed forms.

use arbdet_banded::{
    Band, OwnedBand, continuant, error_bound, pivoted_lu, recursion, subtraction_free,
};
use arbdet_core::engine::attempt::Estimate;
use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Control, Digraph, Error, Extended};
use arbdet_oracle::{self as oracle, Random, assert_close};

const CONTROL: &Control = &Control::new();

fn det(band: &Band<'_>) -> Extended {
    subtraction_free(band, CONTROL).unwrap().unwrap()
}

#[test]
fn non_negative_bands_are_accurate_at_any_condition() {
    let mut random = Random::new(1);
    for round in 0..120 {
        let (n, decades) = (1 + random.below(12), [1.0, 40.0, 500.0][round % 3]);
        let graph = random.band(n, 1 + round % 4, |random| random.spread(decades));
        let owned = OwnedBand::of_arcs(&graph, CONTROL).unwrap();
        let error = oracle::error(det(&owned.band()), &oracle::det(&graph));
        assert!(
            error <= (10.0 * n as f64 * ROUNDOFF).min(error_bound(&owned.band())),
            "round {round}"
        );
    }
}

#[test]
fn long_bands_agree_with_plain_elimination() {
    let mut random = Random::new(2);
    for (half_width, decades) in
        [1, 2, 5].into_iter().flat_map(|b| [1.0, 60.0, 500.0].map(|d| (b, d)))
    {
        let graph = random.band(3000 + half_width, half_width, |random| random.spread(decades));
        assert_close(
            det(&OwnedBand::of_arcs(&graph, CONTROL).unwrap().band()),
            oracle::eliminate(&graph),
            1e-12,
        );
    }
}

#[test]
fn root_arcs_from_diagonals_are_exact_sums() {
    let mut random = Random::new(3);
    for half_width in [1, 2, 3] {
        let loose = random.band(700, half_width, |random| random.spread(3.0));
        let stiff = loose.arcs().map(|arc| {
            (arc.source, arc.target, if arc.source.is_none() { 1e-12 } else { arc.weight })
        });
        let graph =
            Digraph::from_matrix(Digraph::from_arcs(700, stiff).unwrap().to_matrix()).unwrap();
        assert_close(
            det(&OwnedBand::of_entries(&graph, CONTROL).unwrap().band()),
            oracle::eliminate(&graph),
            1e-13,
        );
    }
}

#[test]
fn the_second_difference_matrix_has_its_closed_form_on_any_threads() {
    let n = 1_000_003;
    let (off, diagonal) = (vec![-3.0; n - 1], vec![6.0; n]);
    let band = Band::tridiagonal(&off, &diagonal, &off).unwrap();
    let run = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| det(&band))
    };
    assert_eq!(run(1), run(3));
    let power: Extended = (0..n).map(|_| Extended::new(3.0)).product();
    assert_close(run(1), power * (n + 1) as f64, 1e-10);
}

#[test]
fn signed_bands_agree_with_exact_arithmetic() {
    let mut random = Random::new(4);
    for round in 0..1500 {
        let (n, scale) = (1 + random.below(9), [1.0, 2_f64.powi(-800), 2_f64.powi(900)][round % 3]);
        let graph = random.band(n, 1 + round % 4, |random| (random.below(7) as f64 - 3.0) * scale);
        let (owned, truth) = (OwnedBand::of_entries(&graph, CONTROL).unwrap(), oracle::det(&graph));
        let band = owned.band();
        let Estimate { value, error: estimate } = pivoted_lu(&band, CONTROL).unwrap();
        assert!(
            if truth.is_zero() { estimate > 1e-3 } else { oracle::error(value, &truth) < 1e-12 },
            "round {round}: {value} ± {estimate:e} for {truth}"
        );
        assert!(band.half_width() > 2 || oracle::exact(recursion(&band).unwrap()) == truth);
        assert!(band.half_width() > 1 || oracle::exact(continuant(&band).unwrap()) == truth);
        assert_eq!(
            subtraction_free(&band, CONTROL).unwrap().is_none(),
            graph.arcs().any(|arc| arc.weight < 0.0)
        );
    }
}

#[test]
fn one_bad_number_anywhere_is_found() {
    for at in [0, 5, 500, 9000, 19_998] {
        let (mut lower, diagonal, upper) =
            (vec![-1.0; 19_999], vec![3.0; 20_000], vec![-1.0; 19_999]);
        lower[at] = 0.5;
        assert_eq!(
            subtraction_free(&Band::tridiagonal(&lower, &diagonal, &upper).unwrap(), CONTROL)
                .unwrap(),
            None
        );
        lower[at] = f64::NAN;
        let band = Band::tridiagonal(&lower, &diagonal, &upper).unwrap();
        for error in
            [subtraction_free(&band, CONTROL).unwrap_err(), pivoted_lu(&band, CONTROL).unwrap_err()]
        {
            assert!(error.to_string().contains(&format!("({}, {at})", at + 1)));
        }
    }
}

#[test]
fn wrong_shapes_are_refused() {
    assert!(Band::tridiagonal(&[1.0], &[1.0], &[]).unwrap_err().to_string().contains("needs 0"));
    let wide = Digraph::from_arcs(70, [(Some(0), 69, 1.0)]).unwrap();
    assert!(matches!(
        OwnedBand::of_arcs(&wide, CONTROL),
        Err(Error::BandTooWide { half_width: 69, .. })
    ));
}
