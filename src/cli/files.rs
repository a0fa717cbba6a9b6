//! Reading files, and writing them so that a failure loses nothing.

use super::console::{self, Done};
use super::signals;
use llc_frontend::Importer;
use llc_frontend::text::MAX_SOURCE;
use llc_runtime::Fault;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

/// A `.llbc` file holds its code as well as its source.
const MAX_LLBC: usize = 8 * MAX_SOURCE;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

pub fn is_standard_stream(path: &Path) -> bool {
    path == "-"
}

/// What messages call a file, and its bytes. `-` is standard input.
pub fn read(path: &Path) -> Done<(String, Vec<u8>)> {
    let (name, bytes) = if is_standard_stream(path) {
        ("<stdin>".into(), read_bounded(io::stdin().lock()))
    } else {
        (path.display().to_string(), File::open(path).and_then(read_bounded))
    };
    let bytes = bytes.map_err(|error| console::usage(format!("cannot read {name}: {}", reason(&error))))?;
    Ok((name, bytes))
}

/// Grants a program any file that its user can read.
pub struct Disk;

impl Importer for Disk {
    fn identify(&mut self, path: &Path) -> Result<PathBuf, String> {
        match path.canonicalize().map_err(|error| reason(&error))? {
            real if real.is_dir() => Err("it is a folder".into()),
            // Opening a named pipe or a device could block.
            real if !real.is_file() => Err("it is not an ordinary file".into()),
            real => Ok(real),
        }
    }

    fn read(&mut self, identity: &Path) -> Result<Vec<u8>, String> {
        let bytes = File::open(identity).and_then(read_bounded).map_err(|error| reason(&error))?;
        if llc_bytecode::llbc::is_llbc(&bytes) {
            Err("it is a .llbc file, not source".into())
        } else {
            Ok(bytes)
        }
    }
}

/// Stops just past the limit, so that an endless stream gets the same error as a file that is too large.
fn read_bounded(mut reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(8 << 10);
    reader.by_ref().take(MAX_SOURCE as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_SOURCE && llc_bytecode::llbc::is_llbc(&bytes) {
        reader.take((MAX_LLBC - bytes.len()) as u64).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// Fails if writing `output` would destroy `input`, under whatever names.
pub fn refuse_overwrite(input: &Path, output: &Path) -> Done {
    use same_file::Handle;
    // Opening anything else, such as a named pipe, could block.
    let open = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
    let source = if is_standard_stream(input) { Handle::stdin().ok() } else { open(input) };
    if is_standard_stream(output) || source.is_none() || source != open(output) {
        return Ok(());
    }
    let message = format!("{} is the input, and would be overwritten; name another output", output.display());
    Err(console::usage(message))
}

/// Replaces a file whole or not at all. `-` is standard output.
pub fn write(path: &Path, bytes: &[u8]) -> Done {
    write_with(path, false, |out| out.write_all(bytes))
}

/// Like [`write`], with the bytes that `fill` gives.
pub fn write_with(
    path: &Path,
    executable: bool,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Done {
    if is_standard_stream(path) {
        return fill(&mut console::Stdout).map_err(|error| console::output_failed(&error));
    }
    let written = match fs::metadata(path) {
        // A device or a pipe is to be written to, not replaced.
        Ok(old) if !old.is_file() => File::create(path).and_then(|mut file| fill(&mut file)),
        _ => signals::deferred(|| replace(path, executable, fill)),
    };
    written.map_err(|error| match error.kind() {
        _ if signals::interrupted() => console::fault(&Fault::Interrupted),
        io::ErrorKind::BrokenPipe => console::output_failed(&error),
        _ => console::usage(format!("cannot write {}: {}", path.display(), reason(&error))),
    })
}

/// Puts a new file in the place of an ordinary one. It should run inside [`signals::deferred`].
pub fn replace(
    path: &Path,
    executable: bool,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let path = follow_links(path)?;
    let create = |path: &Path| {
        let mut options = File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, if executable { 0o777 } else { 0o666 });
        options.write(true).create_new(true).open(path)
    };
    let mut temporary =
        tempfile::Builder::new().prefix(".llc").make_in(path.parent().unwrap_or(&path), create)?;
    if let Ok(old) = fs::metadata(&path) {
        temporary.as_file().set_permissions(inherited(old.permissions(), executable))?;
    }
    fill(temporary.as_file_mut())?;
    temporary.as_file().sync_all()?;
    if signals::interrupted() {
        return Err(io::ErrorKind::Interrupted.into());
    }
    temporary.persist(&path).map(drop).map_err(|failed| failed.error)
}

/// The file that a write to `path` would make or change. Replacing that keeps a symbolic link, even a dangling one.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..=MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Nobody gains access. If an executable replaces a file that nobody could run, its readers can.
#[cfg(unix)]
fn inherited(old: fs::Permissions, executable: bool) -> fs::Permissions {
    use std::os::unix::fs::PermissionsExt;
    let mode = old.mode() & 0o777;
    fs::Permissions::from_mode(if executable && mode & 0o111 == 0 {
        mode | (mode & 0o444) >> 2
    } else {
        mode
    })
}

#[cfg(not(unix))]
fn inherited(old: fs::Permissions, _executable: bool) -> fs::Permissions {
    old
}

/// The system's words, without its error number.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
