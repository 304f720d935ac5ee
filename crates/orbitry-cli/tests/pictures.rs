//! The images in docs/images are what the commands in the `sh` blocks of docs/pictures.md draw.
//! `REDRAW=1` replaces them.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

fn file_names(folder: &Path) -> BTreeSet<std::ffi::OsString> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name()).collect()
}

#[test]
fn the_documented_commands_draw_the_documented_images() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    let page =
        fs::read_to_string(docs.join("pictures.md")).unwrap().replace("\r\n", "\n").replace("\\\n", " ");
    let (images, folder) = (docs.join("images"), tempfile::tempdir().unwrap());
    let blocks = page.split("```sh\n").skip(1).filter_map(|block| block.split("```").next());
    for command in blocks.flat_map(str::lines).filter_map(|line| line.strip_prefix("orbitry ")) {
        let mut orbitry = Command::new(env!("CARGO_BIN_EXE_orbitry"));
        let output = orbitry.args(shlex::split(command).unwrap()).current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
    }
    for name in file_names(folder.path()) {
        let drawn = fs::read_to_string(folder.path().join(&name)).unwrap();
        if std::env::var_os("REDRAW").is_some() {
            fs::write(images.join(&name), &drawn).unwrap();
        }
        let kept = fs::read_to_string(images.join(&name)).unwrap_or_default();
        assert!(kept.lines().eq(drawn.lines()), "{name:?} has changed: look at it after a run with REDRAW=1");
    }
    assert_eq!(file_names(folder.path()), file_names(&images));
}
