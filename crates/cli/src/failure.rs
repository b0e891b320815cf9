//! Errors as messages with an exit status, and the flag that would help.

use std::io;

use arbdet::Error;
use arbdet::io::rules::Spelling;

pub type Outcome<T = ()> = Result<T, Failure>;

pub const REFUSED: u8 = 1;
pub const BUDGET_ENDED: u8 = 3;
pub const INTERRUPTED: u8 = 130;

#[derive(Debug)]
pub struct Failure {
    pub status: u8,
    pub message: String,
}

impl Failure {
    pub fn refusal(message: impl Into<String>) -> Self {
        Self { status: REFUSED, message: message.into() }
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self { status: 2, message: message.into() }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let advice = match &error {
            Error::NegativeWeight(_) => "; use --method auto, lu or exact",
            Error::BandTooWide { .. } => "; use --method auto",
            Error::TooManyArborescences { .. } => {
                "; raise the limit with --max-arborescences, give a smaller -k, or get the whole determinant with `det --method auto`"
            }
            Error::ToleranceTooCostly { .. } | Error::ToleranceTooTight(_) => {
                "; for the whole determinant use `det --method auto` without --tol (elimination, exact or LU), or give -k as a budget"
            }
            Error::OverMemoryBudget { .. } => "; raise it with --memory",
            Error::TooSlow { .. } => "; use --method auto",
            Error::ClosedClasses(_) => {
                "; `arbdet fates` tells in which of them each state ends, or give each its share with --cluster"
            }
            _ => "",
        };
        let status = if matches!(error, Error::Cancelled) { INTERRUPTED } else { REFUSED };
        Self { status, message: format!("{error}{advice}{}", Spelling::FLAGS.advice(&error)) }
    }
}

impl From<arbdet::io::ReadError> for Failure {
    fn from(error: arbdet::io::ReadError) -> Self {
        Self::refusal(error.to_string())
    }
}

/// A failure to write the result. A reader that has gone away is no error.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self { status: 0, message: String::new() },
            _ => Self::refusal(format!("cannot write the result: {error}")),
        }
    }
}
