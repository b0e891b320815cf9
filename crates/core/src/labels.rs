//! What people call the vertices.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use crate::error::{Error, Result};

#[derive(Clone, Debug)]
pub(crate) enum Labels {
    /// By their numbers, starting from this one.
    Numbered(usize),
    Named(Arc<[String]>),
}

/// From 1, as in the paper.
impl Default for Labels {
    fn default() -> Self {
        Self::Numbered(1)
    }
}

impl Labels {
    /// One distinct name for each of `size` vertices.
    pub(crate) fn named(
        names: impl IntoIterator<Item = impl ToString>,
        size: usize,
    ) -> Result<Self> {
        let names: Arc<[String]> = names.into_iter().map(|name| name.to_string()).collect();
        if names.len() != size {
            return Err(Error::Invalid(format!("{} labels for {size} vertices", names.len())));
        }
        let mut seen = HashSet::with_capacity(size);
        match names.iter().find(|name| !seen.insert(name.as_str())) {
            Some(name) => Err(Error::Invalid(format!("the label {name:?} is used twice"))),
            None => Ok(Self::Named(Arc::clone(&names))),
        }
    }

    pub(crate) fn get(&self, vertex: usize) -> Cow<'_, str> {
        match self {
            Self::Numbered(first) => (first + vertex).to_string().into(),
            Self::Named(names) => names[vertex].as_str().into(),
        }
    }

    pub(crate) fn find(&self, label: &str, size: usize) -> Option<usize> {
        match self {
            Self::Numbered(first) => {
                label.parse::<usize>().ok()?.checked_sub(*first).filter(|&vertex| vertex < size)
            }
            Self::Named(names) => names.iter().position(|name| name == label),
        }
    }

    /// The labels of some of the vertices.
    pub(crate) fn of(&self, vertices: impl Iterator<Item = usize>) -> Self {
        Self::Named(vertices.map(|v| self.get(v).into_owned()).collect())
    }

    /// The labels of `size` vertices but one.
    pub(crate) fn without(&self, vertex: usize, size: usize) -> Self {
        match *self {
            Self::Numbered(first) if vertex + 1 == size => Self::Numbered(first),
            Self::Numbered(first) if vertex == 0 => Self::Numbered(first + 1),
            _ => self.of((0..size).filter(|&v| v != vertex)),
        }
    }

    /// The error as the constructors of digraphs give it: see [`Error::into_invalid`].
    pub(crate) fn describe(&self, error: Error) -> Error {
        error.into_invalid(|vertex| self.get(vertex).into_owned())
    }
}
