//! What is done to the entries of any format, once they are read, for the sake of their meaning.

use arbdet_core::{Entries, Error};
use arbdet_rules::engine::check_orientation;
use arbdet_rules::{Meaning, Remark, Spelling, Triangle, is_stored_by_columns};

use crate::error::{Fault, Outcome, quoted};
use crate::options::ReadOptions;
use crate::text::Extras;
use crate::warnings::Warnings;

/// Turns, halves and unweights the entries as the file and the options say, and gives the notes on that.
pub(crate) fn settle(
    entries: &mut Entries,
    extras: &mut Extras,
    meaning: Meaning,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<Vec<String>> {
    let has_direction = !matches!(meaning, Meaning::Matrix | Meaning::Edges);
    let by_columns = is_stored_by_columns(&extras.corner).filter(|_| has_direction);
    // Beside such a corner, `--transpose` says the same thing again.
    let is_by_corner = by_columns == Some(true) && !options.transpose;
    if options.transpose || is_by_corner {
        entries.transpose();
    }
    if options.transpose && by_columns == Some(false) {
        let corner = quoted(&extras.corner);
        warnings.push(format!(
            "the corner {corner} says that the table is stored by rows, but it was transposed"
        ));
    }
    let has_values = extras.names.iter().flatten().all(|name| name.has_value);
    if meaning == Meaning::Rates && !(options.undirected || options.scored) && has_values {
        let way_back = if is_by_corner {
            Some("mend its corner")
        } else {
            options.transpose.then_some("leave out --transpose")
        };
        check_rates(entries, way_back, warnings)?;
    }
    if !extras.is_list && (options.unweighted || meaning == Meaning::Edges) {
        keep_cells(entries, extras, meaning, options, warnings)?;
    }
    if options.unweighted {
        entries.unweight();
    }
    let notes = [
        extras.says_rates.then_some(Remark::TakenAsRates),
        is_by_corner.then_some(Remark::ReadByColumns),
    ];
    Ok(notes.iter().flatten().map(|note| note.text(&Spelling::FLAGS)).collect())
}

/// Rates that are the wrong way round after they were transposed were right before, and `way_back` undoes that.
fn check_rates(rates: &Entries, way_back: Option<&str>, warnings: &mut Warnings) -> Outcome<()> {
    match (check_orientation(rates.size(), rates.iter()), way_back) {
        (Err(Error::StoredByColumns), Some(advice)) => {
            return Err(Fault::new(format!(
                "the diagonal of this rate table shows that it is stored by rows; {advice}"
            )));
        }
        (Ok(Some(Remark::MaybeByColumns)), Some(advice)) => {
            warnings.push(format!(
                "the sums of this rate table suggest that it is stored by rows; {advice}"
            ));
        }
        (remark, _) => warnings.remark(remark?.map(|own| own.labelled(|v| rates.label(v).into()))),
    }
    Ok(())
}

/// Leaves out a table's stored zeros, and one triangle of a table of edges.
fn keep_cells(
    cells: &mut Entries,
    extras: &mut Extras,
    meaning: Meaning,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<()> {
    let mut keep = |cells: &mut Entries, is_kept: &dyn Fn(usize, usize, f64) -> bool| {
        let is_kept = Vec::from_iter(cells.iter().map(|(i, j, x)| is_kept(i, j, x)));
        let mut next = is_kept.iter();
        extras.names.retain(|_| next.next() == Some(&true));
        cells.retain_places(&is_kept);
    };
    keep(cells, &|_, _, x| !options.is_absent(x));
    if meaning == Meaning::Edges {
        if options.unweighted {
            cells.unweight();
        }
        let triangle = Triangle::of(cells)?;
        keep(cells, &|i, j, _| triangle.has(i, j));
        warnings.remark(triangle.remarks);
    }
    Ok(())
}
