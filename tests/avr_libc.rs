//! avr-libc's own example programs go through the plugin unharmed.

mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use support::Compile;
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
fn unpack(program: &str) -> TempDir {
    let folder = support::scratch();
    for entry in fs::read_dir(examples().join(program)).unwrap() {
        let entry = entry.unwrap();
        let copy = folder.path().join(entry.file_name());
        fs::copy(entry.path(), &copy).unwrap();
        if copy.extension().is_some_and(|extension| extension == "gz") {
            support::run(Command::new("gzip").arg("-d").arg(copy)).succeeded();
        }
    }
    folder
}

/// Checks that the plugin analyses each file to the end, in both profiles.
fn analyse(program: &str, mcu: &str, files: &[&str]) {
    let folder = unpack(program);
    // The programs define their own clock. Clang's code generator rejects asmdemo's register
    // variable, and its parser rejects the C statements in largedemo's naked function.
    let flags = ["-UF_CPU", "-fsyntax-only", "-Dnaked="];
    let compile = Compile::new().mcu(mcu).flags(flags).option("stats");
    for file in files {
        for profile in ["profile=default", "profile=paper"] {
            let outcome =
                compile.clone().option(profile).file(folder.path().join(file)).succeeded();
            assert!(outcome.stat("total").ends_with(" ms"), "{outcome}");
            for sign in ["internal error", "panicked"] {
                assert!(!outcome.stderr.contains(sign), "{outcome}");
            }
        }
    }
}

#[test]
fn asmdemo() {
    analyse("asmdemo", "attiny13", &["asmdemo.c"]);
}

#[test]
fn demo() {
    analyse("demo", "atmega8", &["demo.c"]);
}

#[test]
fn largedemo() {
    analyse("largedemo", "atmega16", &["largedemo.c"]);
}

#[test]
fn stdiodemo() {
    analyse("stdiodemo", "atmega16", &["hd44780.c", "lcd.c", "stdiodemo.c", "uart.c"]);
}

#[test]
fn twitest() {
    analyse("twitest", "atmega8", &["twitest.c"]);
}
