//! Writing digraphs.

use std::io::{self, Cursor, Write};

use arbdet_core::Digraph;
use arbdet_core::engine::matrix::column;
use dashu_int::IBig;
use npyz::{AutoSerialize, WriteOptions, WriterBuilder};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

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
    write_entries(graph, (' ', true), out)
}

/// Writes the entries of [`write_triplets`] under a header, with `separator` between the fields.
///
/// # Errors
/// If `out` fails.
pub fn write_csv(graph: &Digraph, separator: char, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "row{separator}column{separator}value")?;
    write_entries(graph, (separator, true), out)
}

/// In a list, a zero on the diagonal may be all that names its vertex.
fn write_entries(
    graph: &Digraph,
    (separator, with_zeros): (char, bool),
    out: &mut dyn Write,
) -> io::Result<()> {
    for j in 0..graph.vertex_count() {
        let mut sum = (IBig::ZERO, 0);
        for arc in graph.arcs_into(j) {
            let text = format!("{:e}", -arc.weight);
            if let Some(i) = arc.source {
                writeln!(out, "{}{separator}{}{separator}{text}", i + 1, j + 1)?;
            }
            sum = subtract(sum, &text);
        }
        if sum.0.is_zero() && !with_zeros {
            continue;
        }
        let (digits, exponent) = (sum.0.to_string(), sum.1);
        let (first, rest) = digits.split_at(1 + usize::from(digits.starts_with('-')));
        let decimals = format!(".{rest}");
        writeln!(
            out,
            "{0}{separator}{0}{separator}{first}{1}e{2}",
            j + 1,
            decimals.trim_end_matches('0').trim_end_matches('.'),
            exponent + rest.len() as i32
        )?;
    }
    Ok(())
}

/// Writes the matrix in Matrix Market form, with the entries of [`write_triplets`] that are not zero. Other
/// solvers would take a stored zero for a place to pivot on.
///
/// # Errors
/// If `out` fails.
pub fn write_market(graph: &Digraph, out: &mut dyn Write) -> io::Result<()> {
    let is_zero = |&j: &usize| {
        let weights = || graph.arcs_into(j).map(|arc| arc.weight);
        let printed =
            || weights().fold((IBig::ZERO, 0), |sum, weight| subtract(sum, &format!("{weight:e}")));
        (weights().all(|weight| weight == 0.0) || weights().any(|weight| weight < 0.0))
            && printed().0.is_zero()
    };
    let (n, others) =
        (graph.vertex_count(), graph.arcs().filter(|arc| arc.source.is_some()).count());
    let count = n + others - (0..n).filter(is_zero).count();
    writeln!(out, "%%MatrixMarket matrix coordinate real general\n{n} {n} {count}")?;
    write_entries(graph, (' ', false), out)
}

fn write_array<T: AutoSerialize>(
    shape: &[u64],
    order: npyz::Order,
    items: impl IntoIterator<Item = T>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut writer =
        WriteOptions::new().default_dtype().shape(shape).order(order).writer(out).begin_nd()?;
    writer.extend(items)?;
    writer.finish()
}

/// Writes the dense matrix as NumPy's `.npy`. Its diagonal is rounded to doubles, which can swallow
/// tiny root arcs.
///
/// # Errors
/// If `out` fails.
pub fn write_npy(graph: &Digraph, out: &mut dyn Write) -> io::Result<()> {
    let n = graph.vertex_count();
    let dense_column = |j| {
        let mut entries = vec![0.0; n];
        column(graph, j, |i, x| entries[i] = x);
        entries
    };
    write_array(&[n as u64; 2], npyz::Order::Fortran, (0..n).flat_map(dense_column), out)
}

/// Writes the matrix as scipy's `save_npz` does, rounded as in [`write_npy`].
///
/// # Errors
/// If `out` fails.
pub fn write_npz(graph: &Digraph, out: &mut dyn Write) -> io::Result<()> {
    let triplets = graph.to_triplets();
    let count = [triplets.len() as u64];
    let order = npyz::Order::C;
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().large_file(triplets.len() >= 1 << 28);
    zip.start_file("format.npy", options)?;
    let text = npyz::DType::Plain("|S3".parse().map_err(io::Error::other)?);
    let mut format =
        WriteOptions::<[u8]>::new().dtype(text).shape(&[]).writer(&mut zip).begin_nd()?;
    format.push(b"coo")?;
    format.finish()?;
    zip.start_file("shape.npy", options)?;
    write_array(&[2], order, [graph.vertex_count() as i64; 2], &mut zip)?;
    zip.start_file("row.npy", options)?;
    write_array(&count, order, triplets.iter().map(|&(i, ..)| i as i32), &mut zip)?;
    zip.start_file("col.npy", options)?;
    write_array(&count, order, triplets.iter().map(|&(_, j, _)| j as i32), &mut zip)?;
    zip.start_file("data.npy", options)?;
    write_array(&count, order, triplets.iter().map(|&(.., x)| x), &mut zip)?;
    out.write_all(zip.finish()?.get_ref())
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
