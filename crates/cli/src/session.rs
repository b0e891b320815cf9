//! One run's streams: results, notes, the progress bar and the exit status.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::ops::ControlFlow;
use std::process::ExitCode;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use arbdet::{Control, Progress};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use serde::Serialize;

use crate::args::Global;
use crate::failure::{INTERRUPTED, Outcome};
use crate::json::{self, Lines};
use crate::report::say;
use crate::signals;

pub struct Session {
    pub json: bool,
    /// Whether the user has set the memory budget.
    pub has_budget: bool,
    pub control: Control,
    out: BufWriter<io::Stdout>,
    bar: Arc<Mutex<Bar>>,
    status: u8,
    /// What notes and warnings are about, where one run has several inputs.
    pub subject: Option<String>,
}

/// Shown only on a terminal, and only once the work has proved long.
struct Bar {
    enabled: bool,
    next_draw: Instant,
    shown: Option<(&'static str, ProgressBar)>,
}

impl Bar {
    fn update(&mut self, progress: Progress) {
        if !self.enabled || Instant::now() < self.next_draw {
            return;
        }
        self.next_draw = Instant::now() + Duration::from_millis(80);
        let same = |(task, bar): &(&str, ProgressBar)| {
            *task == progress.task && bar.position() <= progress.done
        };
        if !self.shown.as_ref().is_some_and(same) {
            self.clear();
        }
        let (_, bar) = self.shown.get_or_insert_with(|| {
            let template = match progress.total {
                Some(_) => "{prefix} {wide_bar} {percent}% of {human_len}, {eta} left",
                None => "{prefix} {spinner} {human_pos} in {elapsed}",
            };
            let bar = ProgressBar::with_draw_target(progress.total, ProgressDrawTarget::stderr());
            let bar =
                bar.with_style(ProgressStyle::with_template(template).expect("a valid template"));
            let bar = bar.with_prefix(progress.task).with_position(progress.done);
            bar.reset_eta();
            (progress.task, bar)
        });
        progress.total.inspect(|&total| bar.set_length(total));
        bar.set_position(progress.done);
    }

    fn clear(&mut self) {
        self.shown.take().inspect(|(_, bar)| bar.finish_and_clear());
    }
}

fn buffered_output() -> BufWriter<io::Stdout> {
    BufWriter::with_capacity(1 << 16, io::stdout())
}

impl Session {
    pub fn new(global: &Global) -> Self {
        signals::listen();
        let next_draw = Instant::now() + Duration::from_millis(300);
        let bar = Arc::new(Mutex::new(Bar {
            enabled: io::stderr().is_terminal(),
            next_draw,
            shown: None,
        }));
        let drawn = Arc::clone(&bar);
        let control = global.memory.map_or(Control::new(), |bytes| Control::new().memory(bytes));
        let control = control.hook(move |progress| {
            if signals::should_stop() {
                return ControlFlow::Break(());
            }
            if let Ok(mut bar) = drawn.try_lock() {
                bar.update(progress);
            }
            ControlFlow::Continue(())
        });
        let (json, has_budget) = (global.json, global.memory.is_some());
        Self { json, has_budget, control, out: buffered_output(), bar, status: 0, subject: None }
    }

    /// Counts a digraph against the budget from now on.
    pub fn hold(&mut self, digraph_bytes: usize) -> Outcome {
        self.control = self.control.reserving("the digraph", digraph_bytes as f64)?;
        Ok(())
    }

    /// Standard output. On a terminal, the progress bar gives way to it for good.
    pub fn out(&mut self) -> &mut BufWriter<io::Stdout> {
        if let Ok(mut bar) = self.bar.lock()
            && bar.enabled
            && io::stdout().is_terminal()
        {
            bar.clear();
            bar.enabled = false;
        }
        &mut self.out
    }

    pub fn print_json(&mut self, document: &impl Serialize) -> Outcome {
        self.print_json_lines(document, Lines::One)
    }

    pub fn print_json_lines(&mut self, document: &impl Serialize, lines: Lines) -> Outcome {
        Ok(json::write(self.out(), document, lines)?)
    }

    /// Drops the start of a result that has failed, as far as it is not yet written.
    pub fn discard_output(&mut self) {
        drop(std::mem::replace(&mut self.out, buffered_output()).into_parts());
    }

    fn say(&mut self, kind: &str, message: impl Display) {
        self.bar.lock().iter_mut().for_each(|bar| bar.clear());
        // A failure to write the result shows again at the last flush.
        let _ = self.out.flush();
        match &self.subject {
            Some(subject) => say(kind, format!("{subject}: {message}")),
            None => say(kind, message),
        }
    }

    pub fn note(&mut self, message: impl Display) {
        self.say("note", message);
    }

    pub fn warn(&mut self, message: impl Display) {
        self.say("warning", message);
    }

    /// Says why the result is only partial, and sets the exit status.
    pub fn fall_short(&mut self, status: u8, message: impl Display) {
        self.status = self.status.max(status);
        self.warn(message);
    }

    pub fn was_interrupted(&self) -> bool {
        self.status == INTERRUPTED
    }

    pub fn finish(mut self, outcome: Outcome) -> ExitCode {
        self.bar.lock().iter_mut().for_each(|bar| bar.clear());
        match outcome.and_then(|()| Ok(self.out.flush()?)) {
            Ok(()) => self.status.into(),
            Err(failure) => {
                if !failure.message.is_empty() {
                    self.say("error", failure.message);
                }
                failure.status.into()
            }
        }
    }
}
