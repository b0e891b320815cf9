//! Whether a straight line between two points, on logarithmic axes, is true at every count between them.

use arbdet_core::Extended;

use crate::dominant::trail::TRUE_WITHIN;

/// A count, and the weight that so many of the heaviest leave out.
pub(crate) type Left = (u64, Extended);

/// The weight that is left is convex in the count, since each term is lighter than the one before. So it
/// lies under the chord between two points, and over the extensions of the chords on either side.
pub(crate) fn is_true_line(earlier: Option<Left>, [a, b]: [Left; 2], later: Option<Left>) -> bool {
    const MOST: f64 = 1.0 + TRUE_WITHIN;
    if b.0 <= a.0 + 1 || a.1 <= b.1 * MOST {
        return true;
    }
    if a.0 == 0 || b.1.is_zero() {
        return false;
    }
    // In units of the first point's count and weight.
    let place = |(count, left): Left| (count as f64 / a.0 as f64, (left / a.1).to_f64_lossy());
    let fall = |from: (f64, f64), to: (f64, f64)| ((from.1 - to.1) / (to.0 - from.0)).max(0.0);
    let (start, end) = ((1.0, 1.0), place(b));
    let (power, chord) = (-end.1.ln() / end.0.ln(), fall(start, end));
    let line = |count: f64| count.clamp(1.0, end.0).powf(-power);

    // The chord is furthest over the line where their logarithmic slopes agree.
    let widest = (power * (1.0 + chord) / ((power + 1.0) * chord)).clamp(1.0, end.0);
    let is_high_enough = 1.0 - chord * (widest - 1.0) <= MOST * line(widest);
    // The line is furthest over the extensions where they cross.
    let steepest = earlier.map_or(f64::INFINITY, |own| fall(place(own), start)).max(chord);
    let gentlest = later.map_or(0.0, |own| fall(end, place(own))).min(chord);
    let way = if steepest > gentlest { (chord - gentlest) / (steepest - gentlest) } else { 0.0 };
    let crossing = 1.0 + way * (end.0 - 1.0);
    is_high_enough && line(crossing) <= MOST * (end.1 + gentlest * (end.0 - crossing))
}

/// For each point, whether the line to it from the one before is true.
pub(crate) fn true_lines(points: &[Left]) -> impl Iterator<Item = bool> + '_ {
    let back = |index: usize, steps| index.checked_sub(steps).map(|own| points[own]);
    (0..points.len()).map(move |index| {
        let later = points.get(index + 1).copied();
        back(index, 1).is_some_and(|a| is_true_line(back(index, 2), [a, points[index]], later))
    })
}
