//! JSON, streamed through serde so that a long result is never held as text.

use std::cell::Cell;
use std::io::{self, Write};
use std::ops::ControlFlow;

use arbdet::Extended;
use serde::ser::{Error, SerializeSeq};
use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;

/// Whether the objects of a list at the top of a document each start a line.
#[derive(Clone, Copy, PartialEq)]
pub enum Lines {
    One,
    OneForEachItem,
}

/// Writes a document and a newline.
pub fn write(out: &mut impl Write, document: &impl Serialize, lines: Lines) -> io::Result<()> {
    document.serialize(&mut serde_json::Serializer::with_formatter(
        &mut *out,
        Style { lines, depth: 0 },
    ))?;
    writeln!(out)
}

/// A value that was written ahead: on another thread, or once to stand in many places.
pub struct Fragment(Vec<u8>);

impl Fragment {
    /// `bytes` is about how long it will be.
    pub fn new(value: &impl Serialize, bytes: usize) -> Self {
        let (mut text, style) = (Vec::with_capacity(bytes), Style { lines: Lines::One, depth: 0 });
        let written =
            value.serialize(&mut serde_json::Serializer::with_formatter(&mut text, style));
        written.expect("a vector takes any text");
        Self(text)
    }
}

/// No document has bytes of its own, so [`Style`] takes them for a fragment.
impl Serialize for Fragment {
    #[inline]
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_bytes(&self.0)
    }
}

/// Compact JSON in which no control character stands as itself. serde_json escapes only those of
/// ASCII, and a terminal obeys others too.
struct Style {
    lines: Lines,
    depth: usize,
}

impl Formatter for Style {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.bytes().all(|byte| byte < 0x7f) {
            return out.write_all(text.as_bytes());
        }
        text.chars().try_for_each(|c| match c.is_control() {
            true => write!(out, "\\u{:04x}", u32::from(c)),
            false => write!(out, "{c}"),
        })
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        out.write_all(if self.depth == 2 && self.lines == Lines::OneForEachItem {
            b"\n{"
        } else {
            b"{"
        })
    }

    #[inline]
    fn write_byte_array<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        fragment: &[u8],
    ) -> io::Result<()> {
        if self.depth == 1 && self.lines == Lines::OneForEachItem {
            out.write_all(b"\n")?;
        }
        out.write_all(fragment)
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        out.write_all(b"}")
    }
}

/// A number that may leave the range of a double, as a string of 17 digits.
#[derive(Clone, Copy)]
pub struct Wide(pub Extended);

impl Serialize for Wide {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(&self.0)
    }
}

/// The list of an iterator's items.
pub struct List<I>(pub I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.0.clone())
    }
}

pub fn numbers(values: &[Extended]) -> impl Serialize {
    List(values.iter().copied().map(Wide))
}

pub fn rows(rows: &[Vec<Extended>]) -> impl Serialize {
    List(rows.iter().map(|row| numbers(row)))
}

/// What a [`Stream`] gives its items to. It breaks once nothing more can be written.
pub type Destination<'a, T> = &'a mut dyn FnMut(T) -> ControlFlow<()>;

type Producer<'a, T> = Box<dyn FnOnce(Destination<'_, T>) -> bool + 'a>;

/// A list whose items are worked out as it is written, once.
pub struct Stream<'a, T>(Cell<Option<Producer<'a, T>>>);

impl<'a, T> Stream<'a, T> {
    /// If `produce` returns false, the document is abandoned.
    pub fn new(produce: impl FnOnce(Destination<'_, T>) -> bool + 'a) -> Self {
        Self(Cell::new(Some(Box::new(produce))))
    }
}

impl<T: Serialize> Serialize for Stream<'_, T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut list = out.serialize_seq(None)?;
        let mut written = Ok(());
        let mut write = |item: T| {
            if written.is_ok() {
                written = list.serialize_element(&item);
            }
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let is_whole = self.0.take().is_some_and(|produce| produce(&mut write));
        written?;
        if is_whole { list.end() } else { Err(Error::custom("the list was abandoned")) }
    }
}

/// A value that is worked out only when its turn comes, after what stands before it.
pub struct Later<F>(pub F);

impl<T: Serialize, F: Fn() -> T> Serialize for Later<F> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.0().serialize(out)
    }
}
