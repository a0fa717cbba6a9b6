//! Files as the client names them. Through symbolic links one file has many paths, and an editor takes each for
//! another document.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use rustc_hash::FxHashSet;
use std::path::{Component, Path, PathBuf};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The way back from real paths to the URIs that the client uses.
#[derive(Default)]
pub struct Spellings {
    /// The first of two as good is taken.
    known: Vec<Spelling>,
    seen: FxHashSet<String>,
    folders: Vec<PathBuf>,
}

struct Spelling {
    real: PathBuf,
    uri: String,
    is_in_workspace: bool,
}

impl Spellings {
    pub fn new(folders: &[String]) -> Spellings {
        Spellings { folders: folders.iter().filter_map(|uri| path_of(uri)).collect(), ..Spellings::default() }
    }

    /// Notes the spelling of a file or folder, and of the folders around it.
    pub fn learn(&mut self, uri: &str) {
        let around =
            std::iter::successors(Some(uri.trim_end_matches('/')), |uri| Some(uri.rsplit_once('/')?.0));
        for uri in around.take_while(|uri| !uri.ends_with('/')) {
            let Some(path) = path_of(uri).filter(|_| self.seen.insert(uri.into())) else { break };
            let is_in_workspace = self.folders.iter().any(|folder| path.starts_with(folder));
            let real = path.canonicalize().ok();
            self.known.extend(real.map(|real| Spelling { real, uri: uri.into(), is_in_workspace }));
        }
    }

    /// One in the workspace if there is any, from the nearest folder whose spelling is known.
    pub fn uri(&self, real: &Path) -> String {
        let ways = self.known.iter().filter_map(|it| Some((it, real.strip_prefix(&it.real).ok()?)));
        let best = ways.min_by_key(|(it, rest)| (!it.is_in_workspace, rest.components().count()));
        best.map_or_else(|| uri_of(real), |(it, rest)| join(&it.uri, rest))
    }
}

/// The URI of a relative path, from that of a folder. It looks at no disk.
pub fn join(folder: &str, path: &Path) -> String {
    let mut uri = folder.trim_end_matches('/').to_owned();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => uri.truncate(uri.rfind('/').unwrap_or(0)),
            Component::Normal(name) => {
                uri += &format!("/{}", utf8_percent_encode(&name.to_string_lossy(), ESCAPED))
            }
            Component::RootDir | Component::Prefix(_) => return uri_of(path),
        }
    }
    uri
}

/// `None` for a document that is no file, such as one that has never been saved.
pub fn path_of(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file:")?;
    let rest = rest.strip_prefix("//localhost").or_else(|| rest.strip_prefix("//")).unwrap_or(rest);
    let path = percent_decode_str(rest).decode_utf8().ok()?;
    // On Windows, `/C:/folder`.
    Some(PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path }))
}

pub fn uri_of(path: &Path) -> String {
    let mut path = path.to_string_lossy().into_owned();
    if cfg!(windows) {
        path = format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/"));
    }
    format!("file://{}", utf8_percent_encode(&path, ESCAPED))
}
