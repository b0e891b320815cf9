//! Writing digraphs, and writing any file whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use arbdet_core::Digraph;
use dashu_int::IBig;

/// Writes a file under a temporary name beside it, and renames it only once it is complete.
/// A device or a pipe is written directly, and a link is followed.
///
/// # Errors
/// If `write` or the file system fails. Any earlier file is then left as it was.
pub fn write_whole(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let existing = fs::metadata(&path).ok();
    let buffered = |file: &fs::File| {
        let mut out = BufWriter::new(file);
        write(&mut out).and_then(|()| out.flush())
    };
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return buffered(&fs::OpenOptions::new().write(true).open(path)?);
    }
    let path = fs::canonicalize(&path).unwrap_or_else(|_| path.as_ref().into());
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made as any new file is, so that it gets the usual permissions.
    let file = tempfile::Builder::new()
        .prefix(".arbdet-")
        .make_in(folder, |path| fs::File::create_new(path))?;
    buffered(file.as_file())?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.persist(path).map(drop).map_err(|error| error.error)
}

/// Writes the arcs as lines of `source target weight`, numbered from 1 with the root as 0.
///
/// # Errors
/// If `out` fails.
pub fn write_arcs(graph: &Digraph, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "from to weight")?;
    graph.arcs().try_for_each(|arc| {
        writeln!(out, "{} {} {:e}", arc.source.map_or(0, |v| v + 1), arc.target + 1, arc.weight)
    })
}

/// Writes the matrix as lines of `i j value`, numbered from 1.
///
/// Each diagonal entry is the exact sum of its column's weights as they are printed, with as many
/// digits as that takes. So arbdet reads back the same root arcs, however tiny they are.
///
/// # Errors
/// If `out` fails.
pub fn write_triplets(graph: &Digraph, out: &mut dyn Write) -> io::Result<()> {
    for j in 0..graph.vertex_count() {
        let mut sum = (IBig::ZERO, 0);
        for arc in graph.arcs_into(j) {
            let text = format!("{:e}", -arc.weight);
            if let Some(i) = arc.source {
                writeln!(out, "{} {} {text}", i + 1, j + 1)?;
            }
            sum = subtract(sum, &text);
        }
        let (digits, exponent) = (sum.0.to_string(), sum.1);
        let (first, rest) = digits.split_at(1 + usize::from(digits.starts_with('-')));
        let decimals = format!(".{rest}");
        writeln!(
            out,
            "{0} {0} {first}{1}e{2}",
            j + 1,
            decimals.trim_end_matches('0').trim_end_matches('.'),
            exponent + rest.len() as i32
        )?;
    }
    Ok(())
}

/// Writes the matrix in Matrix Market form, with the entries of [`write_triplets`].
///
/// # Errors
/// If `out` fails.
pub fn write_market(graph: &Digraph, out: &mut dyn Write) -> io::Result<()> {
    let (n, others) =
        (graph.vertex_count(), graph.arcs().filter(|arc| arc.source.is_some()).count());
    writeln!(out, "%%MatrixMarket matrix coordinate real general\n{n} {n} {}", n + others)?;
    write_triplets(graph, out)
}

/// `digits · 10^exponent`, less a double in scientific notation.
fn subtract((digits, exponent): (IBig, i32), text: &str) -> (IBig, i32) {
    let (mantissa, power) = text.split_once('e').expect("scientific notation");
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    let power = power.parse::<i32>().expect("an exponent") - decimals;
    let other = IBig::from(mantissa.replace('.', "").parse::<i64>().expect("at most 17 digits"));
    let lowest = exponent.min(power);
    let scaled =
        |digits: IBig, exponent: i32| digits * IBig::from(10).pow((exponent - lowest) as usize);
    (scaled(digits, exponent) - scaled(other, power), lowest)
}
