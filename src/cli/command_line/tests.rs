use std::fs;

use super::*;

fn words(text: &str) -> Vec<OsString> {
    split_words(text.as_bytes())
}

fn parse(text: &str) -> CommandLine {
    CommandLine::parse(&words(text), Path::new(".")).unwrap()
}

fn flags(line: &CommandLine) -> Vec<OsString> {
    line.flags.iter().flat_map(Flag::arguments).collect()
}

#[test]
fn joined_and_separate_values_are_the_same() {
    let joined = parse("-DA=1 -Iinc -includeconfig.h -MFa.d -oa.o -c a.c");
    assert_eq!(joined, parse("-D A=1 -I inc --include=config.h -MF a.d --output a.o -c a.c"));
    assert_eq!(flags(&joined), words("-D A=1 -I inc -include config.h -MF a.d"));
    assert_eq!((joined.mode, joined.output), (Mode::Object, Some("a.o".into())));
}

#[test]
fn a_value_is_never_an_input() {
    let line = parse("-MT a.c -imacros b.c -Xclang c.c --param d.c -u e.c -target avr main.c");
    assert_eq!(line.inputs.len(), 1);
    assert_eq!(line.target(), Some("avr"));
}

#[test]
fn the_longest_option_name_wins() {
    let line = parse("-iprefix/core/ -iwithprefixbefore/api -iwithprefix x a.c");
    assert_eq!(flags(&line), words("-iprefix /core/ -iwithprefixbefore /api -iwithprefix x"));
}

#[test]
fn a_stated_language_lasts_until_the_next() {
    let line = parse("a.c -x c++ b.ino -xassembler-with-cpp c.c -x none d.S e.cpp f.o");
    let languages: Vec<_> = line.sources().map(|source| source.language).collect();
    use Language::*;
    assert_eq!(languages, [C, Cxx, Assembly, Assembly, Cxx]);
    assert_eq!(line.arguments_for(line.sources().nth(1).unwrap()), words("-x c++"));
}

#[test]
fn link_inputs_keep_their_order() {
    let line = parse("a.o -lm -L lib core.a -l c -Wl,--gc-sections,-Map=a.map -Xlinker -s");
    let (file, library) = (|it: &str| Input::File(it.into()), |it: &str| Input::Library(it.into()));
    assert_eq!(line.inputs, [file("a.o"), library("m"), file("core.a"), library("c")]);
    assert_eq!(line.library_folders, [Path::new("lib")]);
    assert_eq!(line.linker_arguments, words("--gc-sections -Map=a.map -s"));
    assert_eq!(line.mode, Mode::Link);
}

#[test]
fn the_earliest_stage_wins() {
    assert_eq!(parse("-E -c a.c").mode, Mode::Preprocess);
    assert_eq!(parse("-c -MMD -MP a.c").mode, Mode::Object);
    assert_eq!(parse("-c -S a.c").mode, Mode::Assembly);
    assert_eq!(parse("-v").mode, Mode::Query);
    assert_eq!(parse("-print-file-name=libc.a a.c").mode, Mode::Query);
}

#[test]
fn preprocessor_options_are_unpacked() {
    let line = parse("-Wp,-DA,-U,B -Wp,-MD,a.d -Xpreprocessor -DC -DD -c a.c");
    assert_eq!(flags(&line), words("-D D -D A -U B -MD -D C"));
    assert_eq!(line.inputs.len(), 1);
}

#[test]
fn launchers_are_skipped() {
    let command = words("/usr/bin/ccache distcc avr-gcc -c a.c");
    assert_eq!(skip_launchers(&command), &command[2..]);
    assert_eq!(skip_launchers(&words("distcc -c a.c")).len(), 3);
}

#[test]
fn words_are_quoted_as_for_gcc() {
    let text = "\u{feff}a\\ b \"c 'd'\"\r\n'e\\'f' \"\" -DS=\\\"g\\\"";
    assert_eq!(words(text), ["a b", "c 'd'", "e'f", "", "-DS=\"g\""]);
}

#[test]
fn response_files_nest_and_bad_ones_are_errors() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("outer", "-DA @inner -DC"), ("inner", "'-DB=1 2'"), ("loop", "@loop")] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let parse = |text| CommandLine::parse(&words(text), folder.path());
    assert_eq!(flags(&parse("@outer a.c").unwrap()), words("-D A -D 'B=1 2' -D C"));
    let error = |text| parse(text).unwrap_err().to_string();
    assert!(error("@loop").contains("includes itself"));
    assert!(error("@absent").contains("cannot read the response file"));
    assert!(error("a.c -o").contains("'-o' needs a value"));
}
