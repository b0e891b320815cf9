//! Sorting entries into a digraph's columns.

use std::sync::Mutex;

use crate::parallel::{section, task};
use rayon::prelude::*;

use crate::entries::MAX_SIZE;
use crate::number::Form;
use crate::written::{DOUBLE, Numbers, SideTable, quick_sum};
use crate::{Digraph, Entries, Error, Number, Result};

/// Columns are finished in runs of about this many entries, one run to a task.
const RUN: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum EntryKind {
    Matrix,
    Arcs,
}

/// Groups the entries of the first `n` columns. Row `n`, if there is one, is the root.
pub(crate) fn group(entries: Entries, n: usize, meaning: EntryKind) -> Result<Digraph> {
    if entries.size.max(entries.len()) > MAX_SIZE {
        return Err(Error::Invalid(format!("over the limit of {MAX_SIZE} vertices or entries")));
    }
    let Entries { size, rows, columns, numbers, labels } = entries;
    // Each column of a matrix gets a spare slot, for its root arc.
    let spare = u32::from(meaning == EntryKind::Matrix);
    let mut starts = starts(&columns, size, spare);
    let slots = starts[size] as usize;
    let Numbers { values, tags, table } = numbers;
    let in_order = columns.is_sorted();
    let places = if in_order { Vec::new() } else { places(columns, &starts) };
    let order = if in_order {
        Placement::Sorted { starts: &starts, spare }
    } else {
        Placement::Places(&places)
    };
    let place_ids = || {
        // The tags take over the rows' old memory, which keeps the peak down.
        let (sources, spent) = order.apply(rows, Vec::new(), slots);
        (sources, order.apply(tags, spent, slots).0)
    };
    let place_values = || order.apply(values, Vec::new(), slots).0;
    let ((mut sources, mut tags), mut values) = if slots > RUN {
        section(|| rayon::join(|| task(place_ids), || task(place_values)))
    } else {
        (place_ids(), place_values())
    };
    drop(places);
    sources.resize(slots, 0);
    values.resize(slots, 0.0);

    let grown = Mutex::new(table.clone());
    let context = Context { n, meaning, starts: &starts, table: &table, grown: &grown };
    let runs = split(&starts[..=n], &mut sources, &mut values, &mut tags);
    let finished: Vec<_> = if runs.len() > 1 {
        section(|| runs.into_par_iter().map(|run| task(|| context.finish(run))).collect())
    } else {
        runs.into_iter().map(|run| context.finish(run)).collect()
    };

    let finished = finished.into_iter().collect::<std::result::Result<Vec<_>, _>>();
    let finished = finished.map_err(|column| Error::Overflow { column })?;
    let diagonal = join(finished, &mut starts, &mut sources, &mut values, &mut tags);
    let table = grown.into_inner().expect("no holder of the lock panics");
    Ok(Digraph {
        starts,
        sources,
        weights: Numbers { values, tags, table },
        diagonal: (meaning == EntryKind::Matrix).then_some(diagonal),
        labels,
        positions: Default::default(),
    })
}

fn close_gaps<T: Copy>(
    items: &mut Vec<T>,
    moves: &[(std::ops::Range<usize>, usize)],
    length: usize,
) {
    if !items.is_empty() {
        moves.iter().for_each(|(kept, to)| items.copy_within(kept.clone(), *to));
        items.truncate(length);
    }
}

/// Where each column's slots start.
fn starts(columns: &[u32], size: usize, spare: u32) -> Vec<u32> {
    let mut starts = vec![0; size + 1];
    columns.iter().for_each(|&column| starts[column as usize + 1] += 1);
    for column in 0..size {
        starts[column + 1] += starts[column] + spare;
    }
    starts
}

/// Each entry's slot, which overwrites its column number.
fn places(mut columns: Vec<u32>, starts: &[u32]) -> Vec<u32> {
    let mut next = starts.to_vec();
    for place in &mut columns {
        let slot = &mut next[*place as usize];
        *place = *slot;
        *slot += 1;
    }
    columns
}

/// Moves the finished runs together, renumbers `starts` to match, and returns the diagonal.
fn join(
    finished: Vec<Finished>,
    starts: &mut Vec<u32>,
    sources: &mut Vec<u32>,
    values: &mut Vec<f64>,
    tags: &mut Vec<u32>,
) -> Numbers {
    let mut diagonal = Numbers::default();
    let mut new_tags = Vec::new();
    let (mut column, mut length, mut moves) = (0, 0, Vec::new());
    for mut run in finished {
        let from = starts[column] as usize;
        let kept = from..from + run.lengths.iter().sum::<u32>() as usize;
        moves.push((kept, length));
        new_tags.extend(run.new_tags.iter().map(|&(place, tag)| (length + place, tag)));
        for arcs in run.lengths {
            starts[column] = length as u32;
            (column, length) = (column + 1, length + arcs as usize);
        }
        diagonal.append(&mut run.diagonal);
    }
    starts.truncate(column);
    starts.push(length as u32);
    let mut close_ids = || {
        [&mut *sources, &mut *tags].into_iter().for_each(|items| close_gaps(items, &moves, length))
    };
    if length > RUN {
        rayon::join(close_ids, || close_gaps(values, &moves, length));
    } else {
        close_ids();
        close_gaps(values, &moves, length);
    }
    for (place, tag) in new_tags {
        tags.resize(length, DOUBLE);
        tags[place] = tag;
    }
    diagonal
}

/// How entries come to their slots.
#[derive(Clone, Copy)]
enum Placement<'a> {
    /// The entries are already in the order of their columns, so they only shift to leave the spare
    /// slots free.
    Sorted {
        starts: &'a [u32],
        spare: u32,
    },
    Places(&'a [u32]),
}

impl Placement<'_> {
    /// Moves the items to their slots, reusing `room` if it is large enough. Returns them, and a vector
    /// whose memory the caller can reuse. An empty list stays empty.
    fn apply<T: Copy + Default>(
        self,
        mut items: Vec<T>,
        mut room: Vec<T>,
        slots: usize,
    ) -> (Vec<T>, Vec<T>) {
        match self {
            _ if items.is_empty() => (items, room),
            Self::Sorted { starts, spare } => {
                items.reserve_exact(slots - items.len());
                items.resize(slots, T::default());
                for (column, ends) in starts.windows(2).enumerate().rev().filter(|_| spare > 0) {
                    let (start, end) = (ends[0] as usize, ends[1] as usize - 1);
                    items.copy_within(start - column..end - column, start);
                }
                (items, room)
            }
            Self::Places(places) => {
                if room.capacity() < slots {
                    room = vec![T::default(); slots];
                }
                room.resize(slots, T::default());
                items.iter().zip(places).for_each(|(&item, &place)| room[place as usize] = item);
                (room, items)
            }
        }
    }
}

/// The slots of some neighbouring columns.
struct ColumnRun<'a> {
    columns: std::ops::Range<usize>,
    sources: &'a mut [u32],
    values: &'a mut [f64],
    tags: &'a mut [u32],
}

fn split<'a>(
    starts: &[u32],
    mut sources: &'a mut [u32],
    mut values: &'a mut [f64],
    mut tags: &'a mut [u32],
) -> Vec<ColumnRun<'a>> {
    let (mut runs, mut first) = (Vec::new(), 0);
    for end in 1..starts.len() {
        let length = (starts[end] - starts[first]) as usize;
        if length >= RUN || end + 1 == starts.len() {
            runs.push(ColumnRun {
                columns: first..end,
                sources: sources.split_off_mut(..length).unwrap_or_default(),
                values: values.split_off_mut(..length).unwrap_or_default(),
                tags: tags.split_off_mut(..length).unwrap_or_default(),
            });
            first = end;
        }
    }
    runs
}

struct Context<'a> {
    n: usize,
    meaning: EntryKind,
    starts: &'a [u32],
    table: &'a SideTable,
    /// A copy of `table`, to which the exact sums of repeated entries are added.
    grown: &'a Mutex<SideTable>,
}

#[derive(Default)]
struct Finished {
    lengths: Vec<u32>,
    diagonal: Numbers,
    /// A sum of repeated entries can need a tag though no entry had one. These are such tags, each
    /// with its place in the run.
    new_tags: Vec<(usize, u32)>,
}

#[derive(Clone, Copy)]
struct Slot {
    source: u32,
    tag: u32,
    value: f64,
}

/// A stable sort. In a short column, each slot's place is the number of lower sources, which vector
/// lanes count with no branch.
fn sort_by_source(slots: &mut [Slot]) {
    const SHORT: usize = 16;
    let count = slots.len();
    if slots.is_sorted_by_key(|slot| slot.source) {
        return;
    } else if count <= SHORT {
        let source = |at: usize| slots.get(at).map_or(i32::MAX, |slot| slot.source as i32);
        let (sources, mut places): ([i32; SHORT], _) = (std::array::from_fn(source), [0; SHORT]);
        let (mut sorted, mut taken) = ([slots[0]; SHORT], 0_u32);
        for &source in &sources[..count] {
            places = std::array::from_fn(|at| places[at] + u32::from(source < sources[at]));
        }
        for (&slot, place) in slots.iter().zip(places) {
            sorted[place as usize % SHORT] = slot;
            taken |= 1 << place;
        }
        // Repeated sources would share a place.
        if taken == (1 << count) - 1 {
            return slots.copy_from_slice(&sorted[..count]);
        }
    }
    slots.sort_by_key(|slot| slot.source);
}

impl Context<'_> {
    /// Turns each column into arcs, packed at the run's start. The error is a column whose sum no
    /// double holds.
    fn finish(&self, run: ColumnRun<'_>) -> Result<Finished, usize> {
        let mut finished = Finished::default();
        let (mut slots, mut numbers) = (Vec::new(), Vec::new());
        let base = self.starts[run.columns.start] as usize;
        let mut length = 0;
        for column in run.columns {
            let end =
                self.starts[column + 1] as usize - usize::from(self.meaning == EntryKind::Matrix);
            slots.clear();
            slots.extend((self.starts[column] as usize - base..end - base).map(|at| Slot {
                source: run.sources[at],
                tag: run.tags.get(at).copied().unwrap_or(DOUBLE),
                value: run.values[at],
            }));
            sort_by_source(&mut slots);
            if self.meaning == EntryKind::Matrix {
                let diagonal = self.entries_to_arcs(column, &mut slots, &mut numbers);
                finished.diagonal.push(&diagonal.ok_or(column)?);
            }
            let before = length;
            for slot in
                slots.iter().filter(|slot| slot.source != column as u32 && slot.value != 0.0)
            {
                (run.sources[length], run.values[length]) = (slot.source, slot.value);
                match run.tags.get_mut(length) {
                    Some(tag) => *tag = slot.tag,
                    None if slot.tag != DOUBLE => finished.new_tags.push((length, slot.tag)),
                    None => {}
                }
                length += 1;
            }
            finished.lengths.push((length - before) as u32);
        }
        Ok(finished)
    }

    /// Adds repeated entries, negates, and appends the root arc. Returns the diagonal entry.
    fn entries_to_arcs(
        &self,
        column: usize,
        slots: &mut Vec<Slot>,
        numbers: &mut Vec<Number>,
    ) -> Option<Number> {
        let distinct = slots.windows(2).all(|pair| pair[0].source != pair[1].source);
        if let Some(value) =
            distinct.then(|| quick_sum(slots.iter().map(|slot| (slot.value, slot.tag)))).flatten()
        {
            let diagonal = slots.iter().find(|slot| slot.source == column as u32);
            let diagonal =
                diagonal.map_or(0.0.into(), |slot| self.table.unpack(slot.value, slot.tag));
            slots.iter_mut().for_each(|slot| slot.value = -slot.value);
            slots.push(Slot { source: self.n as u32, tag: DOUBLE, value });
            return Some(diagonal);
        }
        numbers.clear();
        numbers.extend(slots.iter().map(|slot| self.table.unpack(slot.value, slot.tag)));
        let mut diagonal = Number::from(0.0);
        let (mut first, mut kept) = (0, 0);
        while let Some(&slot) = slots.get(first) {
            let repeats =
                slots[first..].iter().take_while(|next| next.source == slot.source).count();
            let mut merged = slot;
            if repeats > 1 {
                let same = &mut numbers[first..first + repeats];
                let sum = Number::sum(same.iter(), true)?;
                let tag = match sum.form {
                    Form::Double => DOUBLE,
                    _ => self.grown.lock().expect("no holder of the lock panics").pack(&sum),
                };
                merged = Slot { tag, value: sum.value, ..slot };
                same.fill(0.0.into());
                same[0] = sum;
            }
            if slot.source == column as u32 {
                diagonal = numbers[first].clone();
            }
            slots[kept] = Slot { value: -merged.value, ..merged };
            (first, kept) = (first + repeats, kept + 1);
        }
        slots.truncate(kept);
        // The exact root arc is never needed, since the diagonal is kept.
        let value = Number::sum(numbers.iter(), false)?.value;
        slots.push(Slot { source: self.n as u32, tag: DOUBLE, value });
        Some(diagonal)
    }
}
