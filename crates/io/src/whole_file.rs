//! Writing a file whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

/// Writes a file under a temporary name beside it, and renames it only once it is complete.
/// A device, a pipe or an open descriptor such as `/dev/stdout` is written in place, and any other
/// link is followed. A name that ends in `.gz` is compressed.
///
/// # Errors
/// If `write` or the file system fails. Any earlier file is then left as it was.
pub fn write_whole(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let path = path.as_ref();
    let buffered = |out: &mut dyn Write| {
        let mut out = BufWriter::new(out);
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
            let mut compressed = BufWriter::new(GzEncoder::new(&mut out, Compression::default()));
            write(&mut compressed)?;
            compressed.into_inner()?.finish()?;
        } else {
            write(&mut out)?;
        }
        out.flush()
    };
    let existing = fs::metadata(path).ok();
    // Opened again by name, these two would not share their place in a file with the process.
    match descriptor(path) {
        Some(1) => return buffered(&mut io::stdout().lock()),
        Some(2) => return buffered(&mut io::stderr().lock()),
        None if existing.as_ref().is_none_or(fs::Metadata::is_file) => {}
        _ => return buffered(&mut fs::OpenOptions::new().append(true).open(path)?),
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    // Made as any new file is, so that it gets the usual permissions.
    let file = tempfile::Builder::new()
        .prefix(".arbdet-")
        .make_in(folder_of(&target), |path| fs::File::create_new(path))?;
    buffered(&mut file.as_file())?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.persist(target).map(drop).map_err(|error| error.error)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The number of the open descriptor that a path leads to, through any links.
fn descriptor(path: &Path) -> Option<u32> {
    const MOST_LINKS: usize = 40;
    let descriptors = fs::canonicalize("/dev/fd").ok()?;
    let next = |path: &PathBuf| Some(folder_of(path).join(fs::read_link(path).ok()?));
    let is_descriptor = |path: &PathBuf| {
        fs::canonicalize(folder_of(path)).is_ok_and(|folder| folder == descriptors)
    };
    let found =
        std::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS).find(is_descriptor)?;
    found.file_name()?.to_str()?.parse().ok()
}
