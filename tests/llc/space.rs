//! The programs of `tests/cases/space`, made long, in little memory. Each checks its own result.

use crate::Folder;
use std::path::Path;

#[test]
fn lazy_loops_run_in_constant_space() {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/space");
    for file in cases.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let (name, short) =
            (file.file_name().unwrap().to_str().unwrap(), std::fs::read_to_string(&file).unwrap());
        let long = short.replace("size = 100 ;", "size = 300000 ;");
        assert_ne!(long, short, "{name} has no size");
        let folder = Folder::new().with(name, long);
        let plain =
            ["seq.core", "unknown-right-fold.core"].contains(&name).then_some(["--no-opt", "--no-opt --jit"]);
        for options in ["", "--jit"].into_iter().chain(plain.into_iter().flatten()) {
            folder.llc(&format!("run {name} --max-heap 1M --max-stack 64K {options}")).prints("Pack{2,0}\n");
        }
    }
}
