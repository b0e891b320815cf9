//! Marks around parallel work. Timing the marked parts on one core lets the benchmarks project the
//! speed-up on many.
//!
//! A *section* is work that threads share, and a *task* is a part of it that one thread does alone.
//! The marks do nothing, except inside [`profile`]. There each section and task is timed. On p cores a
//! section takes at least its longest task, and at least the sum of its tasks over p.
//!
//! One interruption would make any task the longest. So the work is run a few times, and each stretch
//! between two marks counts with its shortest time.

use std::cell::{Cell, RefCell};
use std::time::Instant;

/// What a run on one thread shows of a run on many. Times are in seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Profile {
    /// The whole run.
    pub total: f64,
    /// The part of it that is in no task.
    pub outside: f64,
    /// The longest task, with any sections inside it shared among the cores.
    pub longest_task: f64,
    /// The number of sections.
    pub sections: u64,
    /// The least that the cores could take.
    pub projected: f64,
}

/// A section or a task that is under way.
#[derive(Default)]
struct Frame {
    /// The time of the tasks directly in it, and the longest of those on many cores.
    tasks: f64,
    longest: f64,
    /// What many cores would save in the sections inside it.
    saved: f64,
}

/// A clock that moves by the shortest time that each stretch has taken in any run so far.
#[derive(Default)]
struct Clock {
    stretches: Vec<f64>,
    passed: usize,
    time: f64,
    last_mark: Option<Instant>,
}

#[cold]
fn now() -> f64 {
    CLOCK.with_borrow_mut(|clock| {
        let taken = clock.last_mark.map_or(0.0, |mark| mark.elapsed().as_secs_f64());
        clock.stretches.extend((clock.passed == clock.stretches.len()).then_some(taken));
        let shortest = &mut clock.stretches[clock.passed];
        *shortest = shortest.min(taken);
        (clock.time, clock.passed) = (clock.time + *shortest, clock.passed + 1);
        clock.last_mark = Some(Instant::now());
        clock.time
    })
}

thread_local! {
    static CLOCK: RefCell<Clock> = RefCell::default();
    /// The cores that are being projected to, or 0.
    static CORES: Cell<usize> = const { Cell::new(0) };
    static FRAMES: RefCell<Vec<Frame>> = const { RefCell::new(Vec::new()) };
    static FOUND: RefCell<Profile> = RefCell::default();
}

/// The number of threads to divide work for.
#[inline]
pub fn threads() -> usize {
    match CORES.get() {
        0 => rayon::current_num_threads(),
        cores => cores,
    }
}

/// Does `work` in a frame of its own, and lets `close` account for it in the frame around it.
#[inline(always)]
fn framed<R>(work: impl FnOnce() -> R, close: fn(f64, Frame, &mut Frame, bool)) -> R {
    let start = (CORES.get() > 0).then(open);
    let result = work();
    if let Some(start) = start {
        FRAMES.with_borrow_mut(|frames| {
            let own = frames.pop().unwrap_or_default();
            let is_outermost = frames.len() == 1;
            close(now() - start, own, frames.last_mut().expect("the run's"), is_outermost);
        });
    }
    result
}

#[cold]
fn open() -> f64 {
    FRAMES.with_borrow_mut(|frames| frames.push(Frame::default()));
    now()
}

fn close_section(_: f64, own: Frame, around: &mut Frame, is_outermost: bool) {
    around.saved += own.saved + own.tasks - own.longest.max(own.tasks / CORES.get() as f64);
    FOUND.with_borrow_mut(|found| {
        found.sections += 1;
        found.longest_task = found.longest_task.max(own.longest);
        found.outside -= if is_outermost { own.tasks } else { 0.0 };
    });
}

/// Work whose [`task`]s the threads share. All else in it counts as serial.
#[inline(always)]
pub fn section<R>(work: impl FnOnce() -> R) -> R {
    framed(work, close_section)
}

/// One task of the [`section`] around it.
#[inline(always)]
pub fn task<R>(work: impl FnOnce() -> R) -> R {
    framed(work, |seconds, own, section, _| {
        section.tasks += seconds;
        section.longest = section.longest.max(seconds - own.saved);
    })
}

/// A section that another library divides, into at most this many equal `parts`.
#[inline(always)]
pub fn divided<R>(parts: usize, work: impl FnOnce() -> R) -> R {
    if parts < 2 {
        return work();
    }
    section(|| {
        let result = task(work);
        if CORES.get() > 0 {
            FRAMES.with_borrow_mut(|frames| {
                frames.last_mut().into_iter().for_each(|own| own.longest /= parts as f64)
            });
        }
        result
    })
}

/// A [`task`] that must wait for a chain of others, which takes the time `earlier`. It also returns the time
/// of the chain that ends in it.
#[inline(always)]
pub fn chained<R>(earlier: f64, work: impl FnOnce() -> R) -> (R, f64) {
    if CORES.get() == 0 {
        return (work(), 0.0);
    }
    let swap_longest = |new: f64| {
        FRAMES.with_borrow_mut(|frames| {
            frames.last_mut().map_or(0.0, |own| std::mem::replace(&mut own.longest, new))
        })
    };
    let before = swap_longest(0.0);
    let result = task(work);
    let chain = earlier + swap_longest(0.0);
    swap_longest(before.max(chain));
    (result, chain)
}

/// Runs `work` a few times on one thread, divided as it would be for `cores`.
///
/// # Panics
/// If the thread cannot be started, or the runs do not pass the same number of marks.
pub fn profile(cores: usize, runs: usize, work: impl Fn() + Sync) -> Profile {
    let run = |earlier: usize| {
        let stretches = CLOCK.take().stretches;
        let known = stretches.len();
        CLOCK.set(Clock { stretches, ..Clock::default() });
        CORES.set(cores.max(1));
        let start = open();
        work();
        let total = now() - start;
        assert!(earlier == 0 || CLOCK.with_borrow(|clock| clock.passed) == known, "unlike runs");
        let (saved, found) = (FRAMES.take()[0].saved, FOUND.take());
        Profile { total, outside: total + found.outside, projected: total - saved, ..found }
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("one thread");
    pool.install(|| (0..runs).fold(Profile::default(), |_, earlier| run(earlier)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Times differ from run to run, so only what must hold among them is checked.
    #[test]
    fn a_section_takes_its_longest_task_or_its_share() {
        let pause = || std::thread::sleep(std::time::Duration::from_millis(1));
        let near = |a: f64, b: f64| (a - b).abs() < 1e-9;
        let apart = profile(64, 2, || section(|| (0..3).for_each(|_| task(pause))));
        assert!(apart.longest_task < apart.total - apart.outside);
        assert!(near(apart.projected, apart.outside + apart.longest_task));

        let in_turn =
            profile(64, 2, || section(|| _ = (0..3).fold(0.0, |chain, _| chained(chain, pause).1)));
        assert!(near(in_turn.projected, in_turn.total));

        let even = profile(4, 2, || divided(100, || assert_eq!((pause(), threads()), ((), 4))));
        assert!(near(even.projected, even.outside + (even.total - even.outside) / 4.0));
    }
}
