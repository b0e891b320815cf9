//! The last few points of a course, and the polynomials through them.

use std::collections::VecDeque;

/// A polynomial of the highest order, and one more point to tell whether a higher would do better.
const MOST_POINTS: usize = 7;

pub(super) struct History {
    /// The newest first, each with the time from the point before it.
    points: VecDeque<(f64, Vec<f64>)>,
}

impl History {
    pub(super) fn new(first: Vec<f64>) -> Self {
        Self { points: VecDeque::from([(0.0, first)]) }
    }

    /// The highest degree that the points allow.
    pub(super) fn degree(&self) -> usize {
        self.points.len() - 1
    }

    /// Adds a point. One that `replaces` the newest does so because the two are too close to tell a slope.
    pub(super) fn push(&mut self, mut gap: f64, point: Vec<f64>, replaces: bool) {
        if replaces && self.degree() > 0 {
            gap += self.points.pop_front().map_or(0.0, |(own, _)| own);
        }
        self.points.truncate(MOST_POINTS - 1);
        self.points.push_front((gap, point));
    }

    /// Keeps only the newest point.
    pub(super) fn forget(&mut self) {
        self.points.truncate(1);
    }

    /// How long before the newest each of the points of a polynomial lies, in this `unit` of time.
    fn ages(&self, degree: usize, unit: f64) -> Vec<f64> {
        let next =
            |age: &mut f64, (gap, _): &(f64, _)| Some(std::mem::replace(age, *age + gap / unit));
        self.points.iter().take(degree + 1).scan(0.0, next).collect()
    }

    /// The share of a step of this `length` in the time that it spans together with a polynomial's points.
    pub(super) fn share(&self, degree: usize, length: f64) -> f64 {
        1.0 / (1.0 + self.ages(degree, length)[degree])
    }

    /// The polynomial of a `degree` at `offset` units after the newest point, less `lag` times its slope there, in
    /// those units.
    pub(super) fn at(&self, degree: usize, (offset, unit): (f64, f64), lag: f64) -> Vec<f64> {
        let (ages, newest) = (self.ages(degree, unit), &self.points[0].1);
        let mut sum = newest.clone();
        // Lagrange's weights add up to 1. Taking differences keeps their rounding out of a point that has settled.
        for (own, (_, point)) in self.points.iter().enumerate().take(degree + 1).skip(1) {
            let (mut value, mut slope) = (1.0, 0.0);
            for age in (0..=degree).filter(|&other| other != own).map(|other| ages[other]) {
                let apart = age - ages[own];
                (value, slope) =
                    (value * (offset + age) / apart, (slope * (offset + age) + value) / apart);
            }
            let weight = value - lag * slope;
            let differences = point.iter().zip(newest).map(|(x, newest)| x - newest);
            sum.iter_mut()
                .zip(differences)
                .for_each(|(sum, difference)| *sum += weight * difference);
        }
        sum
    }
}

#[test]
fn a_cubic_is_found_with_its_slope() {
    let (mut history, cubic) = (History::new(vec![0.0]), |t: f64| vec![t.powi(3)]);
    for (gap, time, replaces) in
        [(1.0, 1.0, false), (0.5, 1.5, false), (1.0, 2.5, false), (0.5, 3.0, true)]
    {
        history.push(gap, cubic(time), replaces);
    }
    assert!((history.at(3, (1.0, 2.0), 0.25)[0] - (125.0 - 0.5 * 75.0)).abs() < 1e-12);
    assert_eq!((history.degree(), history.share(3, 1.0)), (3, 0.25));
}
