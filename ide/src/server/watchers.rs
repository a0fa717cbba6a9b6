//! Has the client report changes on the disk, so that a document's diagnostics follow its imports.

use super::uris::{path_of, uri_of};
use super::{Server, json};
use crate::index::Index;
use llc_frontend::imports::normalise;
use lsp_types::{
    DidChangeWatchedFilesRegistrationOptions, FileSystemWatcher, GlobPattern, Registration,
    RegistrationParams, RelativePattern, Uri,
};
use std::path::{Path, PathBuf};

const EXTENSIONS: [&str; 3] = ["ll", "core", "ifl"];

impl Server {
    pub(super) fn watch_workspace(&mut self) {
        self.watch(GlobPattern::Pattern(format!("**/*.{{{}}}", EXTENSIONS.join(","))));
    }

    /// Watches the folder of each import that the workspace's pattern misses, also if the file is not there yet.
    pub(super) fn watch_imports(&mut self, index: &Index) {
        if !self.client.watches_files {
            return;
        }
        let roots: Vec<PathBuf> =
            self.workspace.folders.iter().filter_map(|uri| path_of(uri)?.canonicalize().ok()).collect();
        let is_missed = |path: &PathBuf| {
            !(roots.iter().any(|root| path.starts_with(root))
                && EXTENSIONS.iter().any(|it| path.extension() == Some(it.as_ref())))
        };
        let paths = index.files.files().iter().flat_map(|file| {
            file.imports.iter().filter_map(|import| match import.file {
                Ok(found) => index.files[found].identity.clone(),
                Err(_) => Some(normalise(&file.identity.as_ref()?.parent()?.join(&import.path))),
            })
        });
        for path in paths.filter(is_missed) {
            if let Some(folder) =
                path.parent().filter(|it| it.is_dir() && self.watched.insert(it.to_path_buf()))
            {
                self.watch(self.files_in(folder));
            }
        }
    }

    fn files_in(&self, folder: &Path) -> GlobPattern {
        match self.client.watches_any_folder {
            true => RelativePattern { base_uri: Uri(uri_of(folder)).into(), pattern: "*".into() }.into(),
            false => GlobPattern::Pattern(folder.join("*").display().to_string()),
        }
    }

    fn watch(&mut self, glob_pattern: GlobPattern) {
        if !self.client.watches_files {
            return;
        }
        let watchers = vec![FileSystemWatcher { glob_pattern, kind: None }];
        let registration = Registration {
            id: format!("llc-watcher-{}", self.requests_sent),
            method: "workspace/didChangeWatchedFiles".into(),
            register_options: Some(json(DidChangeWatchedFilesRegistrationOptions { watchers })),
        };
        self.ask("client/registerCapability", RegistrationParams { registrations: vec![registration] });
    }
}
