//! How boldly a sweep starts and guesses. The values were chosen by timing rankings of 30 to 300,000.

/// The choices that set where tables begin and end, and so the order among ties.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pacing {
    /// The factor on the count that the very first table aims at.
    pub(super) first_growth: f64,
    /// Where the counts give no aim, the first guess takes in at most this many more arcs.
    pub(super) guessed_arcs: usize,
    /// A guess may take this many times the work of the last table.
    pub(super) guessed_work: u64,
    /// After a failure, the sweep waits until this many times as many are listed.
    pub(super) retry: u64,
}

impl Pacing {
    /// For the default ranker. Where arcs weigh the same both ways, a dozen more of them multiply the count
    /// by ten, and a table that is aimed far too wide gives nothing.
    pub(super) const CHOSEN: Self =
        Self { first_growth: 10.0, guessed_arcs: 4, guessed_work: 8, retry: 2 };

    /// For a sweep that is asked for by name, whose order among ties is promised not to change.
    pub(super) const NAMED: Self =
        Self { first_growth: 1.6, guessed_arcs: usize::MAX, guessed_work: u64::MAX, retry: 3 };
}
