//! Which files a rename finds, and what it calls them.

use super::Client;
use crate::Folder;
use serde_json::json;
use std::os::unix::fs::{PermissionsExt, symlink};

const LIBRARY: &str = "fun add (a) { a }";
const USER: &str = "import \"lib.ll\"; add 1";

fn tree(files: &[(&str, &str)], links: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    for (name, text) in files {
        std::fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
        folder.write(name, text);
    }
    links.iter().for_each(|(link, target)| symlink(folder.path(target), folder.path(link)).unwrap());
    folder
}

/// Each edit of a rename, as `name:line:column`.
fn renamed(client: &mut Client, name: &str, at: (usize, usize)) -> String {
    let (answer, mut places) = (client.ask("rename", name, at, "plus").unwrap(), Vec::new());
    for (uri, edits) in answer["changes"].as_object().unwrap() {
        let name = uri.replace(&client.uri(""), "");
        let starts = edits.as_array().unwrap().iter().map(|edit| &edit["range"]["start"]);
        places.extend(starts.map(|start| format!("{name}:{}:{}", start["line"], start["character"])));
    }
    places.join(" ")
}

#[test]
fn answers_keep_the_spelling_of_a_linked_workspace() {
    let files =
        [("real/lib.ll", LIBRARY), ("real/sub/b.ll", "import \"../lib.ll\"; add"), ("real/bad.ll", ")")];
    let mut client = Client::start_in(tree(&files, &[("my@link", "real")]), "my@link", json!({}));
    client.open("my@link/a.ll", USER);
    assert_eq!(client.places("definition", "my@link/a.ll", (0, 17)), "my@link/lib.ll:0:4");
    let all = "my@link/a.ll:0:17 my@link/lib.ll:0:4 my@link/sub/b.ll:0:20";
    assert_eq!(client.places("references", "my@link/a.ll", (0, 17)), all);
    assert_eq!(renamed(&mut client, "my@link/a.ll", (0, 17)), all);
    client.open("my@link/c.ll", "import \"bad.ll\";");
    assert!(client.problems("my@link/c.ll")[0]["message"].as_str().unwrap().contains("my@link/bad.ll:1"));
}

#[test]
fn a_linked_folder_inside_the_workspace_is_searched_and_keeps_its_spelling() {
    let files =
        [("shared/lib.ll", LIBRARY), ("apps/b.ll", "import \"../shared/lib.ll\"; add"), ("ws/a.ll", "")];
    let links = [("ws/lib", "shared"), ("ws/more", "apps"), ("ws/loop", "ws")];
    let mut client = Client::start_in(tree(&files, &links), "ws", json!({}));
    client.open("ws/a.ll", "import \"lib/lib.ll\"; add");
    assert_eq!(client.places("definition", "ws/a.ll", (0, 21)), "ws/lib/lib.ll:0:4");
    assert_eq!(renamed(&mut client, "ws/a.ll", (0, 21)), "ws/a.ll:0:21 ws/lib/lib.ll:0:4 ws/more/b.ll:0:27");
}

#[test]
fn a_file_that_is_open_twice_gets_edits_only_for_the_text_that_they_fit() {
    let folder = tree(&[("real/lib.ll", LIBRARY), ("real/a.ll", USER)], &[("link", "real")]);
    let mut client = Client::start_in(folder, "link", json!({}));
    client.open("link/lib.ll", LIBRARY);
    client.open("real/lib.ll", &format!("\n\n{LIBRARY}"));
    assert_eq!(renamed(&mut client, "link/lib.ll", (0, 4)), "link/a.ll:0:17 link/lib.ll:0:4");
    assert_eq!(renamed(&mut client, "real/lib.ll", (2, 4)), "link/a.ll:0:17 real/lib.ll:2:4");
    client.change("link/lib.ll", json!({ "text": format!("\n{LIBRARY}") }));
    client.open("link/a.ll", USER);
    assert_eq!(renamed(&mut client, "link/a.ll", (0, 17)), "link/a.ll:0:17 link/lib.ll:1:4");
}

#[test]
fn importers_are_found_beside_a_file_that_the_workspace_does_not_reach() {
    for place in ["out", "ws/.hidden"] {
        let [library, user] = ["lib", "b"].map(|name| format!("{place}/{name}.ll"));
        let folder = tree(&[(&library, LIBRARY), (&user, USER), ("ws/a.ll", "")], &[]);
        let mut client = Client::start_in(folder, "ws", json!({}));
        client.open(&library, LIBRARY);
        assert_eq!(renamed(&mut client, &library, (0, 4)), format!("{user}:0:17 {library}:0:4"));
    }
    let user = "import \"../ws/lib.ll\"; add";
    let mut client =
        Client::start_in(tree(&[("ws/lib.ll", LIBRARY), ("out/b.ll", user)], &[]), "ws", json!({}));
    client.open("out/a.ll", user);
    assert_eq!(renamed(&mut client, "out/a.ll", (0, 23)), "out/a.ll:0:23 out/b.ll:0:23 ws/lib.ll:0:4");
}

#[test]
fn importers_are_found_in_a_folder_that_joins_the_workspace() {
    let folder = tree(&[("ws/lib.ll", LIBRARY), ("new/b.ll", "import \"../ws/lib.ll\"; add")], &[]);
    let mut client = Client::start_in(folder, "ws", json!({}));
    client.open("ws/lib.ll", LIBRARY);
    let event = json!({ "added": [{ "uri": client.uri("new"), "name": "new" }], "removed": [] });
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
    assert_eq!(renamed(&mut client, "ws/lib.ll", (0, 4)), "new/b.ll:0:23 ws/lib.ll:0:4");
}

#[test]
fn scripts_are_importers() {
    let script = format!("#!/usr/bin/env llc\n{USER}");
    let core = "#!/usr/bin/env -S llc run --lang core\nimport \"lib.core\" ; main = add";
    let files =
        [("tool", &*script), ("tool.cgi", &script), ("notes", USER), ("lazy", core), ("lib.core", "add = 1")];
    let folder = tree(&files, &[]);
    std::fs::set_permissions(folder.path("tool.cgi"), PermissionsExt::from_mode(0o755)).unwrap();
    folder.shell("mkfifo pipe").prints("");
    let mut client = Client::start(folder, json!({}));
    client.open("lib.ll", LIBRARY);
    assert_eq!(renamed(&mut client, "lib.ll", (0, 4)), "lib.ll:0:4 tool:1:17 tool.cgi:1:17");
    client.open("lib.core", "add = 1");
    assert_eq!(renamed(&mut client, "lib.core", (0, 0)), "lazy:1:27 lib.core:0:0");
    client.open("lazy", core);
    assert_eq!(renamed(&mut client, "lazy", (1, 27)), "lazy:1:27 lib.core:0:0");
}

#[test]
fn a_search_that_stops_early_says_so() {
    let mut client = Client::with("lib.ll", LIBRARY);
    renamed(&mut client, "lib.ll", (0, 4));
    assert!(client.told("window/showMessage").is_empty());
    (0..=20_000).for_each(|number| client.folder.write(&format!("{number}.txt"), ""));
    renamed(&mut client, "lib.ll", (0, 4));
    assert!(client.told("window/showMessage")[0]["message"].as_str().unwrap().contains("may be missed"));
}
