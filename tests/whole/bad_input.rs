//! Each bad input gets status 2, and a message with the cause and the remedy.

use std::fs;

use crate::{MAIN, Project, TIMER, assert_says};

fn project() -> Project {
    let project = Project::new(&[("main.c", MAIN), ("timer.c", TIMER)]);
    project.compile();
    project
}

#[track_caller]
fn refuses(project: &Project, inputs: &[&str], texts: &[&str]) {
    let outcome = project.lockless(&[&["check"], inputs].concat());
    assert_eq!(outcome.status.code(), Some(2), "{outcome}");
    assert_says(&outcome, texts);
}

#[test]
fn a_stripped_executable() {
    let project = project();
    project.sh("$GCC *.o -o fw.elf; avr-strip fw.elf");
    refuses(&project, &["fw.elf"], &["fw.elf: it is stripped", "before `strip`"]);
}

#[test]
fn files_without_ir() {
    let project = project();
    project.write("f.S", ".global f\nf: ret\n");
    project.sh(
        "$GCC -c timer.c f.S; $GCC *.c -o fw.elf; avr-ar rcs lib.a timer.o; avr-ar rcs empty.a",
    );
    refuses(
        &project,
        &["main.o", "timer.o"],
        &["timer.o: it has no Lockless IR", "lockless build"],
    );
    for input in ["fw.elf", "lib.a", "empty.a", "f.o"] {
        refuses(&project, &[input], &["no Lockless IR", input, "-fplugin", "lockless build"]);
    }
}

#[test]
fn files_of_other_kinds() {
    let project = project();
    project.sh("avr-objcopy -O ihex main.o fw.hex; $CLANG $PLUGIN -flto -c main.c; : > empty.o");
    refuses(&project, &["fw.hex"], &["fw.hex: it is no ELF file", "name the program's .elf"]);
    refuses(&project, &["empty.o"], &["empty.o: it is no ELF file"]);
    refuses(&project, &["main.o"], &["main.o: it is LLVM bitcode", "without -flto"]);
}

#[test]
fn truncated_files() {
    let project = project();
    project.sh("avr-ar rcs lib.a timer.o; head -c 300 main.o > cut.o; head -c 400 lib.a > cut.a");
    refuses(&project, &["cut.o"], &["cut.o: the ELF file is truncated", "build it again"]);
    refuses(&project, &["cut.a"], &["cut.a: the archive is damaged", "build it again"]);
}

#[test]
fn truncated_corrupt_and_newer_ir() {
    let project = project();
    let object = project.read("main.o");
    let magic = object.windows(4).position(|bytes| bytes == b"LKIR").unwrap();
    for (offset, texts) in [
        (4, ["has format 65", "upgrade Lockless"]),
        (10, ["is truncated", "build it again"]),
        (30, ["is corrupt (its checksum is wrong)", "build it again"]),
        // The size in the note's own header.
        (-18, ["is truncated", "build it again"]),
    ] {
        let mut changed = object.clone();
        changed[magic.checked_add_signed(offset).unwrap()] ^= 0x40;
        fs::write(project.path("bad.o"), changed).unwrap();
        refuses(&project, &["bad.o"], &["bad.o: its Lockless IR", texts[0], texts[1]]);
    }
}
