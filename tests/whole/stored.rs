//! The note that the plugin writes, and the encoding in it.

use lockless::ir::{self, DecodeError};
use proptest::prelude::*;

use crate::{MAIN, MEMORIES, Project, TIMER, assert_torn, support, warnings};

fn two_files() -> Project {
    Project::new(&[("main.c", MAIN), ("timer.c", TIMER)])
}

fn fixture() -> ir::Program {
    let object = support::root().join("tests/fixtures/format1.o");
    let program = lockless::cli::inputs::load(&[object], Vec::new()).unwrap().program;
    ir::Program { foreign: None, ..program }
}

#[test]
fn an_object_of_format_1_still_gives_its_finding() {
    let object = support::root().join("tests/fixtures/format1.o");
    let outcome = Project::new(&[]).lockless(&["check", object.to_str().unwrap()]);
    let [finding] = &warnings(&outcome)[..] else { panic!("{outcome}") };
    assert!(finding.ends_with("format1.c:37 non-atomic"), "{outcome}");
}

#[test]
fn decoding_gives_back_what_was_encoded() {
    let program = fixture();
    assert_eq!(ir::decode(&ir::encode(&program)), Ok(program));
}

#[test]
fn every_truncation_and_every_changed_byte_is_noticed() {
    let bytes = ir::encode(&fixture());
    for length in 0..bytes.len() {
        assert_eq!(ir::decode(&bytes[..length]), Err(DecodeError::Truncated));
        let mut changed = bytes.clone();
        changed[length] ^= 0x10;
        assert!(ir::decode(&changed).is_err(), "byte {length}");
    }
}

proptest! {
    #[test]
    fn damage_behind_a_right_checksum_is_refused_or_links(
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4)
    ) {
        static SEALED: std::sync::LazyLock<Vec<u8>> = std::sync::LazyLock::new(|| ir::encode(&fixture()));
        let mut bytes = miniz_oxide::inflate::decompress_to_vec(&SEALED[16..]).unwrap();
        for (index, byte) in changes {
            *index.get_mut(&mut bytes) = byte;
        }
        let packed = miniz_oxide::deflate::compress_to_vec(&bytes, 1);
        let header = [packed.len() as u32, crc32fast::hash(&packed)].map(u32::to_le_bytes);
        match ir::decode(&[&SEALED[..8], header.as_flattened(), &packed].concat()) {
            Err(error) => prop_assert!(matches!(error, DecodeError::Corrupt(_))),
            Ok(program) => {
                let linked = ir::link(vec![ir::LinkUnit { origin: String::new(), program }], Vec::new());
                prop_assert!(linked.is_err() || ir::verify(&linked.unwrap()).is_ok());
            }
        }
    }
}

#[test]
fn what_nothing_refers_to_is_left_out() {
    let mut program = fixture();
    let lean = ir::encode(&program);
    let span = program.spans[ir::SpanId(0)];
    let span = program.spans.push(ir::Span { end: ir::Position { line: 999, column: 1 }, ..span });
    let layout = program.layouts.push(ir::Layout { bytes: 77, shape: ir::Shape::Opaque });
    let mut unused = program.objects[ir::ObjectId(0)].clone();
    (unused.symbol.link_name, unused.symbol.span) = ("unused".into(), span);
    program.objects.push(ir::Object { layout, storage: ir::Storage::Extern, ..unused });
    for function in program.functions.values_mut() {
        if let ir::Definition::Body(body) = &mut function.definition {
            body.exprs.push(ir::Expr { ty: ir::Scalar::BYTE, op: ir::Op::Const(7) });
        }
    }
    assert_eq!(ir::encode(&program), lean);
}

#[test]
fn the_firmware_is_the_same_with_the_plugin() {
    let project = Project::new(&[("main.c", MAIN), ("timer.c", TIMER), ("fuses.c", MEMORIES)]);
    for flags in ["-O0", "-ffunction-sections -g"] {
        let [with, without] = ["$PLUGIN", ""].map(|plugin| {
            project.sh(&format!("$CLANG {plugin} {flags} -c *.c; $GCC *.o -o fw.elf"));
            project.firmware("fw.elf")
        });
        assert_eq!(with, without);
    }
}

#[test]
fn the_note_is_one_that_other_tools_read_and_no_loader_loads() {
    let project = two_files();
    let notes = project.compile().sh("$GCC *.o -o fw.elf; avr-readelf -n fw.elf");
    assert_eq!((notes.stdout.matches("Lockless").count(), &*notes.stderr), (2, ""), "{notes}");
    let header = project.sh("avr-objdump -h fw.elf | grep -A1 .note.lockless");
    assert!(!header.stdout.contains("ALLOC"), "{header}");
}

#[test]
fn the_note_survives_every_way_to_an_executable() {
    for script in [
        "$CLANG $PLUGIN -ffunction-sections -c *.c; $GCC -Wl,--gc-sections *.o -o fw.elf",
        "$CLANG $PLUGIN -c *.c; avr-ar rcs libt.a timer.o; $GCC main.o -L. -lt -o fw.elf",
        "$CLANG $PLUGIN -c *.c; avr-ld -mavr5 -r main.o timer.o -o fw.elf",
        "$CLANG $PLUGIN -S *.c; $CLANG -c *.s; $GCC *.o -o fw.elf",
        "$CLANG $PLUGIN -emit-llvm -c *.c; $CLANG -c *.bc; $GCC *.o -o fw.elf",
        "$CLANG $PLUGIN -flto -c *.c; for it in main timer; do $CLANG -c -x ir $it.o -o $it.obj; done
         $GCC *.obj -o fw.elf",
    ] {
        let project = two_files();
        project.sh(script);
        assert_torn(&project.lockless(&["check", "fw.elf"]));
    }
}

#[test]
fn a_check_of_syntax_writes_nothing() {
    assert_eq!(two_files().sh("$CLANG $PLUGIN -fsyntax-only *.c; ls").stdout, "main.c\ntimer.c\n");
}

#[test]
fn sources_are_found_from_another_folder() {
    let project = two_files();
    let program = project.compile().load("main.o timer.o");
    assert!(program.files.values().all(|file| file.location().is_file()), "{:?}", program.files);
    let outcome = Project::new(&[]).lockless(&[
        "check",
        project.path("main.o").to_str().unwrap(),
        project.path("timer.o").to_str().unwrap(),
    ]);
    assert!(outcome.stderr.contains("PORTB = ticks > 300"), "{outcome}");
}

#[test]
fn a_remark_from_lowering_reaches_the_whole_program() {
    let project = two_files();
    project.write("more.c", "asm(\"nop\");");
    let findings = project.compile().lockless(&["check", "main.o", "timer.o", "more.o"]).findings();
    let remark = findings.iter().find(|it| it.check == "incomplete").expect("there is a remark");
    assert_eq!((&*remark.file, remark.line), ("more.c", 2));
}
