//! Ctrl-C, and the SIGTERM that a scheduler sends at a time limit. Both ask for what was reached.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use crate::failure::INTERRUPTED;
use crate::files;

/// How long the engines get to see a signal. Work that has no partial result to give, such as
/// reading, is not waited for.
const GRACE: Duration = Duration::from_millis(700);

static ASKED: AtomicBool = AtomicBool::new(false);
/// Whether an engine has seen the request, and will return what it has.
static HEARD: AtomicBool = AtomicBool::new(false);

/// Whether the engine that calls this is to stop.
pub fn should_stop() -> bool {
    let asked = ASKED.load(Relaxed);
    if asked {
        HEARD.store(true, Relaxed);
    }
    asked
}

/// Without the handlers a signal still ends the run, only with no partial result.
pub fn listen() {
    let _ =
        ctrlc::set_handler(|| if ASKED.swap(true, Relaxed) { exit() } else { exit_unless_heard() });
    // A second SIGTERM is no impatience: `timeout` sends one to the process and one to its group.
    #[cfg(unix)]
    if let Ok(mut signals) = signal_hook::iterator::Signals::new([signal_hook::consts::SIGTERM]) {
        std::thread::spawn(move || {
            for _ in signals.forever() {
                ASKED.store(true, Relaxed);
                exit_unless_heard();
            }
        });
    }
}

fn exit_unless_heard() {
    std::thread::sleep(GRACE);
    if !HEARD.load(Relaxed) {
        exit();
    }
}

fn exit() {
    let _no_file_is_half_written = files::writing();
    crate::report::say("error", "interrupted");
    std::process::exit(INTERRUPTED.into());
}
