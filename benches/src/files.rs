//! A user's files, in the one form that the jobs and their peers both read.

use std::error::Error;

use arbdet::io::rules::{Data, Interpretation, Root, find_label};
use arbdet::io::{self, ReadOptions};

/// Writes the matrix that a file stands for in Matrix Market form. An empty `root` or `step` is none.
///
/// # Errors
/// If the file cannot be read with this meaning, or the matrix cannot be written.
pub fn save_as_matrix(
    [file, meaning, root, step]: [&str; 4],
    output: &str,
) -> Result<(), Box<dyn Error>> {
    let entries = io::read_path(file, &ReadOptions::new().meaning(meaning.parse()?))?.entries;
    let root = match root {
        "" => Root::Implied,
        label => Root::JoinedTo(
            find_label(label, entries.size(), |v| entries.label(v)).ok_or("no such root")?,
        ),
    };
    let step = (!step.is_empty()).then(|| step.parse()).transpose()?;
    let interpretation = Interpretation::new(meaning.parse()?).root(root).step(step);
    let (graph, mut text) = (interpretation.digraph(Data::Read(entries))?.built, Vec::new());
    io::write_market(&graph, &mut text)?;
    Ok(std::fs::write(output, text)?)
}
