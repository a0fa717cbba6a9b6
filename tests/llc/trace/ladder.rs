//! Keeps `docs/ladder.md` true. With `LLC_UPDATE=1`, this rewrites its listings and its counts.

use super::Folder;

const PROGRAM: &str = "examples/ladder.core";

/// What a command prints from the line `first` to the next empty one, without the source lines beside the code.
fn excerpt(folder: &Folder, words: &str, first: &str) -> String {
    let printed = folder.llc(words).stdout;
    let lines = printed.lines().skip_while(|line| *line != first).take_while(|line| !line.is_empty());
    let lines = lines.filter(|line| !line.starts_with("stopped at the limit"));
    let excerpt: String =
        lines.flat_map(|line| [line.split(" ; ").next().unwrap().trim_end(), "\n"]).collect();
    assert!(!excerpt.is_empty(), "`llc {words}` prints no line `{first}`");
    excerpt
}

/// A row of the last table, which keeps its time.
fn counted(folder: &Folder, row: &str) -> String {
    let cells: Vec<&str> = row.split('|').collect();
    let options = cells[1].trim().trim_matches('`');
    let stats = folder.llc(&format!("run --stats {options} {PROGRAM}")).stderr;
    let [steps, allocations] = ["steps:", "allocations:"].map(|name| {
        let digits = stats.lines().find_map(|line| line.strip_prefix(name)).unwrap().trim().as_bytes();
        digits.rchunks(3).rev().map(String::from_utf8_lossy).collect::<Vec<_>>().join(",")
    });
    format!("| `{options}` | {steps} | {allocations} |{}|\n", cells[4])
}

#[test]
fn the_page_shows_what_llc_prints() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let [page, program] =
        ["docs/ladder.md", PROGRAM].map(|name| std::fs::read_to_string(root.join(name)).unwrap());
    assert!(page.contains(program.split_once('\n').unwrap().1), "the page quotes another program");
    let folder = Folder::new();
    std::fs::create_dir(folder.path("examples")).unwrap();
    folder.write(PROGRAM, program);

    let (mut lines, mut true_page) = (page.lines(), String::new());
    while let Some(line) = lines.next() {
        if let Some(words) = line.strip_prefix("$ llc ") {
            let shown: Vec<&str> = lines.by_ref().take_while(|line| *line != "```").collect();
            true_page += &format!("{line}\n{}```\n", excerpt(&folder, words, shown[0]));
        } else if line.starts_with("| `--backend") && !line.contains("jit") {
            true_page += &counted(&folder, line);
        } else {
            true_page.extend([line, "\n"]);
        }
    }
    if std::env::var_os("LLC_UPDATE").is_some() {
        return std::fs::write(root.join("docs/ladder.md"), true_page).unwrap();
    }
    let difference = page.lines().zip(true_page.lines()).find(|(shown, printed)| shown != printed);
    assert_eq!(difference, None, "run `LLC_UPDATE=1 cargo test --test llc ladder`, and reread the page");
}
