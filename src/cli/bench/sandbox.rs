//! The outside, as one timed run sees it. Its files are written to memory only, and its standard error is dropped.

use llc_runtime::Grants;
use std::collections::BTreeMap;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf, absolute};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Clones share one run's state.
#[derive(Clone, Default)]
pub struct Sandbox(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    /// By absolute path.
    written: BTreeMap<PathBuf, Vec<u8>>,
    /// The machine reads it once as it starts.
    clock_readings: u64,
}

impl Sandbox {
    /// Puts itself between a program and the `real` outside.
    pub fn enclose(&self, real: Grants) -> Grants {
        let [writing, appending, reading, seeking, listing, timing] = [(); 6].map(|()| self.clone());
        let Grants { files: Some(open), exists: Some(exists), folders: Some(list), clock: Some(now), .. } =
            real.clone()
        else {
            unreachable!("the command grants everything")
        };
        let original = open.clone();
        Grants {
            errors: Some(Arc::new(|_| Ok(()))),
            seed: Some(Arc::new(|| 0.0)),
            write: Some(Arc::new(move |path, text| {
                writing.lock().written.insert(writable(path)?, Vec::new());
                writing.append(path, text, |_| Ok(()))
            })),
            append: Some(Arc::new(move |path, text| {
                let old = |bytes: &mut Vec<u8>| original(path)?.read_to_end(bytes).map(drop);
                appending.append(path, text, |bytes| if path.is_file() { old(bytes) } else { Ok(()) })
            })),
            files: Some(Arc::new(move |path| match reading.lock().written.get(&absolute(path)?) {
                Some(bytes) => Ok(Box::new(Cursor::new(bytes.clone()))),
                None => open(path),
            })),
            exists: Some(Arc::new(move |path| {
                exists(path) || absolute(path).is_ok_and(|path| seeking.lock().written.contains_key(&path))
            })),
            folders: Some(Arc::new(move |folder| {
                let (mut names, folder, state) = (list(folder)?, absolute(folder)?, listing.lock());
                let new =
                    state.written.keys().filter(|path| path.parent() == Some(&folder) && !path.exists());
                names.extend(new.filter_map(|path| Some(path.file_name()?.to_string_lossy().into_owned())));
                Ok(names)
            })),
            clock: Some(Arc::new(move || {
                timing.lock().clock_readings += 1;
                now()
            })),
            ..real
        }
    }

    /// If it has, its output may rightly differ from run to run.
    pub fn has_read_clock(&self) -> bool {
        self.lock().clock_readings > 1
    }

    /// `start` gives what the file holds before the run first writes to it.
    fn append(
        &self,
        path: &Path,
        text: &str,
        start: impl FnOnce(&mut Vec<u8>) -> io::Result<()>,
    ) -> io::Result<()> {
        let (path, mut state) = (writable(path)?, self.lock());
        let is_new = !state.written.contains_key(&path);
        let bytes = state.written.entry(path).or_default();
        if is_new {
            start(bytes)?;
        }
        bytes.try_reserve(text.len())?;
        bytes.extend(text.as_bytes());
        Ok(())
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The absolute path, unless a real write would plainly fail.
fn writable(path: &Path) -> io::Result<PathBuf> {
    match absolute(path)? {
        path if path.is_dir() => Err(ErrorKind::IsADirectory.into()),
        path if !path.parent().is_some_and(Path::is_dir) => Err(ErrorKind::NotFound.into()),
        path => Ok(path),
    }
}
