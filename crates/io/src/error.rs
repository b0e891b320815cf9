//! Errors that say where in a file the fault is.

use std::fmt;

use arbdet_rules::Spelling;

/// Why a file could not be read. It prints as `name, line 3: what was expected`.
#[derive(Clone, Debug)]
pub struct ReadError {
    name: String,
    fault: Fault,
}

impl ReadError {
    /// The line of the fault, from 1, if it has one.
    pub fn line(&self) -> Option<u64> {
        self.fault.line
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.fault.line {
            Some(line) => write!(f, "{}, line {line}: {}", self.name, self.fault.message),
            None => write!(f, "{}: {}", self.name, self.fault.message),
        }
    }
}

impl std::error::Error for ReadError {}

/// An error that does not know its file yet.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub(crate) line: Option<u64>,
    message: String,
}

pub(crate) type Outcome<T> = Result<T, Fault>;

impl Fault {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { line: None, message: message.into() }
    }

    pub(crate) fn at(line: u64, message: impl Into<String>) -> Self {
        Self { line: Some(line), message: message.into() }
    }

    pub(crate) fn on(self, line: u64) -> Self {
        Self { line: self.line.or(Some(line)), ..self }
    }

    pub(crate) fn named(self, name: &str) -> ReadError {
        ReadError { name: name.into(), fault: self }
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::UnexpectedEof => Self::new("the file is truncated"),
            _ => Self::new(format!("cannot be read: {error}")),
        }
    }
}

impl From<arbdet_core::Error> for Fault {
    fn from(error: arbdet_core::Error) -> Self {
        Self::new(error.to_string() + &Spelling::FLAGS.advice(&error))
    }
}

/// A piece of the input for a message: short, in quotes, and with control characters escaped.
pub(crate) fn quoted(text: &str) -> String {
    let short: String = text.chars().take(40).collect();
    format!("{short:?}{}", if short.len() < text.len() { "…" } else { "" })
}
