//! A program's `write_file` and `append_file`. If either fails, the file is as it was.

use super::console::{Stderr, Stdout};
use super::{files, signals};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

/// So many bytes are written between two looks for a signal.
const PIECE: usize = 1 << 20;

pub fn write(path: &Path, text: &str) -> io::Result<()> {
    stream(path, text).unwrap_or_else(|| {
        // Replacing a file needs only its folder's permission, but the file's own should count.
        match open(path, false) {
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            _ => files::replace(path, false, |out| pour(text, |bytes| out.write(bytes))),
        }
    })
}

pub fn append(path: &Path, text: &str) -> io::Result<()> {
    stream(path, text).unwrap_or_else(|| {
        let is_new = fs::symlink_metadata(path).is_err();
        let mut file = open(path, true)?;
        let (before, mut added) = (file.metadata()?.len(), 0);
        let poured = pour(text, |bytes| file.write(bytes).inspect(|count| added += *count as u64));
        // What another process has added meanwhile must stay.
        if poured.is_err() && file.metadata().is_ok_and(|now| now.len() == before + added) {
            let _ = if is_new { fs::remove_file(path) } else { file.set_len(before) };
        }
        poured
    })
}

/// A file that is marked as read-only is refused to the superuser too.
fn open(path: &Path, create: bool) -> io::Result<File> {
    if fs::metadata(path).is_ok_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
    }
    File::options().append(true).create(create).open(path)
}

/// Writes to what can be neither replaced nor cut back, such as a device or a pipe. `None` for an ordinary file.
fn stream(path: &Path, text: &str) -> Option<io::Result<()>> {
    // These lead to an ordinary file if the shell has sent the stream there.
    if path == "/dev/stdout" {
        return Some(pour(text, |bytes| Stdout.write(bytes)));
    } else if path == "/dev/stderr" {
        return Some(pour(text, |bytes| Stderr.write(bytes)));
    }
    fs::metadata(path).ok().filter(|old| !old.is_file())?;
    Some(signals::await_reader(path).and_then(|file| pour(text, |bytes| signals::write(&file, bytes))))
}

/// Like `write_all`, but a signal stops it.
fn pour(text: &str, mut write: impl FnMut(&[u8]) -> io::Result<usize>) -> io::Result<()> {
    let mut rest = text.as_bytes();
    while !rest.is_empty() {
        match write(&rest[..rest.len().min(PIECE)]) {
            _ if signals::interrupted() => return Err(ErrorKind::Interrupted.into()),
            Ok(0) => return Err(ErrorKind::WriteZero.into()),
            written => rest = &rest[written?..],
        }
    }
    Ok(())
}
