//! `det` of a complex matrix.

use arbdet::faer::{Mat, c64};
use arbdet::{Entries, Extended, Method, SparseMatrix};
use arbdet_chart::significant;
use serde_json::json;

use crate::failure::Outcome;
use crate::json::Wide;
use crate::report::{Facts, digits};
use crate::session::Session;
use crate::summary;

/// A matrix with at least this share of its entries is factored as a dense one.
const DENSE_SHARE: f64 = 0.125;

pub fn det(real: &Entries, imaginary: &[f64], verbose: bool, session: &mut Session) -> Outcome {
    let n = real.size();
    let triplets = Vec::from_iter(
        real.iter().zip(imaginary).map(|((i, j, re), &im)| (i, j, c64::new(re, im))),
    );
    let matrix = SparseMatrix::from_triplets(n, triplets.into_iter())?;
    let found = if matrix.entry_count() as f64 >= DENSE_SHARE * (n as f64).powi(2) {
        session.hold(size_of::<c64>() * n * n)?;
        let mut dense = Mat::<c64>::zeros(n, n);
        matrix.triplets().for_each(|(i, j, x)| dense[(i, j)] = x);
        arbdet::det_complex(&dense, &session.control)?
    } else {
        arbdet::det_complex_sparse(&matrix, &session.control)?
    };
    let ((re, im), error) = (found.parts(), found.estimated_error);
    if session.json {
        let mut keys = json!({
            "n": n,
            "method": Method::Lu.name(),
            "real": Wide(re),
            "imaginary": Wide(im),
            "ln_abs": found.magnitude.ln_abs(),
            "phase": found.phase.arg(),
            "estimated_error": error,
            "status": "complete",
            "partial": false,
        });
        if verbose {
            keys["attempts"] = found.attempts.iter().map(super::det::attempt_keys).collect();
        }
        session.print_json(&keys)?;
    } else {
        let (mut facts, shown) = (Facts::default(), digits(Some(error)));
        // The error is relative to the magnitude, so a small part has fewer digits.
        let part = |x: Extended| match shown as f64
            - (found.magnitude.log10_abs() - x.log10_abs()).floor()
        {
            own if own >= 1.0 => significant(x, own as usize),
            _ => "0".into(),
        };
        facts.add(
            "determinant",
            format!("{} {} {}i", part(re), if im.sign() < 0 { '-' } else { '+' }, part(im.abs())),
        );
        facts.add("magnitude", significant(found.magnitude, shown));
        facts.add("phase", format!("{:.*} radians", shown - 1, found.phase.arg()));
        facts.add("n", n);
        facts.add("method", summary::describe(Method::Lu));
        facts.add("relative error", summary::estimated(error));
        found.attempts.iter().filter(|_| verbose).for_each(|attempt| facts.add("tried", attempt));
        facts.write(session.out())?;
    }
    found.warnings.iter().for_each(|warning| session.warn(warning));
    Ok(())
}
