//! Attempts at a result, which answer or decline, and the record of them.

use std::cell::RefCell;
use std::fmt;
use std::mem::discriminant;
use std::rc::Rc;

use crate::{Error, Extended, Result};

/// Defines an enum whose variants each have one text.
macro_rules! worded {
    ($(#[$own:meta])* $name:ident, $method:ident { $($(#[$doc:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$own])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$doc])* #[doc = concat!("(", $text, ")")] $variant,)*
        }

        impl $name {
            /// How it is printed.
            pub fn $method(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }
        }
    };
}

worded! {
    /// One way to a determinant. Which are tried, and in what order, may change between releases.
    Step, name {
        /// A vertex that the root cannot reach, which makes the determinant 0.
        Reachability = "reachability",
        /// Exact arithmetic.
        Exact = "exact",
        /// The product over the strongly connected blocks, each of which takes its own steps.
        Blocks = "blocks",
        /// Subtraction-free elimination, or the band recursions.
        SubtractionFree = "subtraction-free",
        /// The same after a transposition or changes of sign.
        MMatrix = "m-matrix",
        /// LU with a proof of its error.
        ProvenLu = "proven-lu",
        /// LU in band storage.
        BandLu = "band-lu",
        /// The same after scaling by a matching.
        MatchedBandLu = "matched-band-lu",
        /// Dense LU of an array as it is given.
        ArrayLu = "array-lu",
        /// Cholesky's factorisation of a symmetric array.
        Cholesky = "cholesky",
        /// LU of the blocks of a sparse matrix as it is given.
        CompressedLu = "compressed-lu",
        /// The error of LU, measured in doubled precision and taken off.
        Correction = "correction",
        /// Multifrontal LU with threshold pivoting.
        FrontalLu = "frontal-lu",
        /// The same with a matching on the diagonal.
        MatchedFrontalLu = "matched-frontal-lu",
        /// LU with partial pivoting, or stronger pivoting if entries grow.
        PivotedLu = "pivoted-lu",
        /// The same with a matching on the diagonal.
        MatchedPivotedLu = "matched-pivoted-lu",
        /// The paper's recursions on weights of both signs.
        Recursion = "recursion",
        /// Every arborescence.
        Enumeration = "enumeration",
        /// The heaviest arborescences in order.
        Ranking = "ranking",
        /// The arborescences above a weight.
        Threshold = "threshold",
    }
}

worded! {
    /// Why a step gave no answer.
    Reason, text {
        /// A subtraction-free method would have to subtract.
        BothSigns = "the arborescences have both signs",
        /// It is no M-matrix in any form.
        NotAnMMatrix = "no transposition or change of signs makes it an M-matrix",
        /// Another step may do better with the same array.
        MayHaveStructure = "the array may be small, sparse or an M-matrix, which its digraph will tell",
        /// There are no blocks to take apart.
        OneBlock = "the matrix is irreducible",
        /// The step needs an irreducible matrix.
        SeveralBlocks = "the matrix is reducible",
        /// By an estimate from its size, or by a count of its work so far.
        TooSlow = "it would take too long",
        /// Other steps may need less.
        OverBudget = "it is over the memory budget",
        /// A product would underflow or overflow.
        OutOfRange = "a number would leave the range of a double",
        /// The matrix may be singular.
        NoPivot = "some column has no usable pivot",
        /// The matrix is not symmetric and positive definite.
        NotDefinite = "the matrix is not positive definite",
        /// No bound under 1 could be proven.
        IllConditioned = "the matrix is singular or too ill-conditioned for a proof in doubles",
    }
}

/// What came of trying a step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Outcome {
    /// It gave a value with this relative error, proven or estimated. If that is poor, other steps follow.
    Answered(f64),
    /// It gave none.
    Declined(Reason),
}

/// One line in the record of how a result was found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Attempt {
    /// What was tried.
    pub step: Step,
    /// What came of it. An error is the largest of all the times.
    pub outcome: Outcome,
    /// How often: the blocks of a matrix share their lines.
    pub times: u64,
}

impl fmt::Display for Attempt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.times {
            1 => write!(f, "{}: ", self.step.name())?,
            times => write!(f, "{}, {times} times: ", self.step.name())?,
        }
        match self.outcome {
            Outcome::Answered(0.0) => write!(f, "answered"),
            Outcome::Answered(f64::INFINITY) => write!(f, "answered, with no bound on its error"),
            Outcome::Answered(error) => write!(f, "answered, to {error:.1e}"),
            Outcome::Declined(reason) => write!(f, "declined, because {}", reason.text()),
        }
    }
}

/// Why an attempt has no answer: it leaves the problem to another, or the whole call must end.
#[derive(Debug)]
pub enum NoAnswer {
    /// Try another way.
    Declined(Reason),
    /// Give up.
    Failed(Error),
}

/// An answer, or why there is none.
pub type Tried<T> = Result<T, NoAnswer>;

/// What work in doubles says when it must be done again in extended range.
pub const OUT_OF_RANGE: NoAnswer = NoAnswer::Declined(Reason::OutOfRange);

impl From<Error> for NoAnswer {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<Reason> for NoAnswer {
    fn from(reason: Reason) -> Self {
        Self::Declined(reason)
    }
}

impl NoAnswer {
    /// For a step that the call can do without: being over the memory budget only declines it.
    #[must_use]
    pub fn optional(self) -> Self {
        match self {
            Self::Failed(Error::OverMemoryBudget { .. }) => Reason::OverBudget.into(),
            other => other,
        }
    }

    /// The error for a call that has no other way.
    pub fn into_error(self) -> Error {
        match self {
            Self::Declined(reason) => Error::Invalid(reason.text().into()),
            Self::Failed(error) => error,
        }
    }
}

/// A result that knows its own relative error.
pub trait Answer {
    /// That error, proven or estimated.
    fn error(&self) -> f64;
}

/// A value with an estimate of its relative error, which is no proof.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The value.
    pub value: Extended,
    /// Infinite if no digit is known.
    pub error: f64,
}

impl Estimate {
    /// What a zero pivot leaves.
    pub const UNKNOWN: Self = Self { value: Extended::ZERO, error: f64::INFINITY };
    /// The determinant of a matrix that is singular by its pattern of zeros.
    pub const SINGULAR: Self = Self { value: Extended::ZERO, error: 0.0 };
}

impl Answer for Estimate {
    fn error(&self) -> f64 {
        self.error
    }
}

/// The attempts of one call, in the order in which they ended. A clone writes to the same record.
#[derive(Clone, Debug, Default)]
pub struct Record(Rc<RefCell<Vec<Attempt>>>);

impl Record {
    /// Notes what came of a step, and gives its answer unless it declined.
    ///
    /// # Errors
    /// If it failed.
    pub fn note<T: Answer>(&self, step: Step, tried: Tried<T>) -> Result<Option<T>> {
        let outcome = match tried {
            Ok(ref answer) => Outcome::Answered(answer.error()),
            Err(NoAnswer::Declined(reason)) => Outcome::Declined(reason),
            Err(NoAnswer::Failed(error)) => return Err(error),
        };
        let mut attempts = self.0.borrow_mut();
        let is_alike = |earlier: &&mut Attempt| {
            let is_same_kind = discriminant(&earlier.outcome) == discriminant(&outcome);
            earlier.step == step && is_same_kind && (tried.is_ok() || earlier.outcome == outcome)
        };
        match attempts.iter_mut().find(is_alike) {
            None => attempts.push(Attempt { step, outcome, times: 1 }),
            Some(earlier) => {
                earlier.times += 1;
                if let (Outcome::Answered(most), Ok(answer)) = (&mut earlier.outcome, &tried) {
                    *most = most.max(answer.error());
                }
            }
        }
        Ok(tried.ok())
    }

    /// Takes out the attempts so far.
    pub fn take(&self) -> Vec<Attempt> {
        self.0.take()
    }
}
