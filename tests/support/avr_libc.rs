//! avr-libc's example programs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

/// Where the package put the programs, or else where `make setup` unpacked them.
fn examples() -> PathBuf {
    let unpacked = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("avr-libc");
    [Path::new("/"), &unpacked]
        .map(|root| root.join("usr/share/doc/avr-libc/examples"))
        .into_iter()
        .find(|examples| examples.join("demo/demo.c").exists())
        .expect("avr-libc's example programs are missing: run `make setup`")
}

/// Copies a program, undoing Debian's compression of its larger files.
pub fn unpack(program: &str) -> TempDir {
    let folder = super::scratch();
    for entry in fs::read_dir(examples().join(program)).unwrap() {
        let entry = entry.unwrap();
        let copy = folder.path().join(entry.file_name());
        fs::copy(entry.path(), &copy).unwrap();
        if copy.extension().is_some_and(|extension| extension == "gz") {
            super::run(Command::new("gzip").arg("-d").arg(copy)).succeeded();
        }
    }
    folder
}
