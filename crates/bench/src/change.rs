//! Telling a difference from noise.
//!
//! Two runs of one program differ by more than the repeats within either, since memory is laid out anew and a
//! machine's neighbours come and go. So the repeats of one run are first moved towards the other's by a margin. If
//! they are then still apart, by a rank test at the 1% level, the difference is real. With five repeats on each side,
//! that means that the two do not overlap.
//!
//! Source: Mann and Whitney (1947), *On a test of whether one of two random variables is stochastically larger than
//! the other*.

use serde::Serialize;

use crate::record::{Record, Timing, median};

const MARGIN: f64 = 1.1;
/// A normal variable is further than this from its mean once in a hundred times.
const DEVIATIONS: f64 = 2.576;

/// What the repeats say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// The later run takes less time.
    Faster,
    /// It takes more.
    Slower,
    /// The medians are within the margin.
    Noise,
    /// They are not, but the repeats are too few or too scattered to tell.
    Unclear,
}

impl Verdict {
    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Faster => "faster",
            Self::Slower => "slower",
            Self::Noise => "noise",
            Self::Unclear => "unclear",
        }
    }
}

/// A job's time beside an earlier one, on as many threads.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Change {
    /// The earlier median.
    pub earlier_seconds: f64,
    /// The later median over the earlier.
    pub ratio: f64,
    /// Whether that is more than noise.
    pub verdict: Verdict,
}

fn is_clearly_longer(these: &[f64], those: &[f64]) -> bool {
    let longer_than = |this: &f64| those.iter().filter(|&that| *this > MARGIN * that).count();
    let (pairs, all) = ((these.len() * those.len()) as f64, (these.len() + those.len()) as f64);
    let wins: usize = these.iter().map(longer_than).sum();
    wins as f64 - pairs / 2.0 > DEVIATIONS * (pairs * (all + 1.0) / 12.0).sqrt()
}

impl Change {
    fn between(earlier: &[f64], later: &[f64]) -> Self {
        let ratio = median(later) / median(earlier);
        let verdict = match (is_clearly_longer(later, earlier), is_clearly_longer(earlier, later)) {
            (true, _) => Verdict::Slower,
            (_, true) => Verdict::Faster,
            _ if ratio.max(ratio.recip()) <= MARGIN => Verdict::Noise,
            _ => Verdict::Unclear,
        };
        Self { earlier_seconds: median(earlier), ratio, verdict }
    }

    /// That of a `job` at a `place` in its lists, if the `earlier` record has the same job on as many threads.
    pub fn since(earlier: &Record, job: &Timing, place: usize) -> Option<Self> {
        let before = earlier.same_job(job)?;
        Some(Self::between(&before.repeats[before.place(job.threads[place])?], &job.repeats[place]))
    }
}

#[test]
fn only_repeats_that_stand_clearly_apart_differ() {
    let earlier = [1.0, 1.02, 0.99, 1.01, 1.03];
    let verdict = |later: &[f64]| Change::between(&earlier, later).verdict;
    assert_eq!(verdict(&earlier.map(|time| time * 1.2)), Verdict::Slower);
    assert_eq!(verdict(&earlier.map(|time| time / 1.2)), Verdict::Faster);
    assert_eq!(verdict(&earlier.map(|time| time * 1.08)), Verdict::Noise);
    assert_eq!(verdict(&[2.0, 2.0, 2.0, 2.0, 1.0]), Verdict::Unclear);
    assert_eq!(verdict(&[2.0]), Verdict::Unclear);
    let one_disturbed = Vec::from_iter([0.5; 19].into_iter().chain([5.0]));
    assert_eq!(verdict(&one_disturbed), Verdict::Faster);
}
