//! Turns a build's flags into those of the Clang in this program. `docs/avr-gcc.md` lists them.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::compilation::Compilation;
use super::gcc::{self, Answer};
use crate::bridge::host::{Dialect, Request};
use crate::cli::command_line::{CommandLine, Flag, Language, is_bare_arm, program_name};

/// Where build.rs found Clang's driver and its own headers.
const CLANG: &str = env!("LOCKLESS_CLANG_PROGRAM");
const RESOURCES: &str = env!("LOCKLESS_CLANG_RESOURCES");

/// These exist only in the parser's view of the file system.
const HEADERS: &[(&str, &str)] = &[
    ("/<lockless>/include/lockless.h", include_str!("../../../include/lockless.h")),
    ("/<lockless>/gcc/stdatomic.h", include_str!("../../../include/gcc/stdatomic.h")),
    (AVR_EXTENSIONS, include_str!("../../../include/gcc/avr-extensions.h")),
];
const AVR_EXTENSIONS: &str = "/<lockless>/avr-extensions.h";

/// Where avr-libc's packages put its headers, for want of an avr-gcc to ask.
const AVR_LIBC: &[&str] = &["/usr/lib/avr/include", "/usr/avr/include", "/usr/local/avr/include"];

/// The same for newlib.
const NEWLIB: &[&str] = &["/usr/include/newlib", "/usr/arm-none-eabi/include"];
const ARM_GCC: &str = "arm-none-eabi-gcc";

/// GCC's options that Clang reads alike.
#[rustfmt::skip]
const SHARED: &[&str] = &[
    "-D", "-U", "-I", "-include", "-imacros", "-isystem", "-iquote", "-idirafter", "-iprefix",
    "-iwithprefix", "-iwithprefixbefore", "-trigraphs", "-ansi",
];

/// The `-f` options that change what a program means, each also with `no-`.
#[rustfmt::skip]
const MEANINGFUL: &[&str] = &[
    "signed-char", "unsigned-char", "short-enums", "short-wchar", "pack-struct", "common",
    "gnu89-inline", "exceptions", "rtti", "threadsafe-statics", "wrapv", "builtin", "asm",
    "ms-extensions", "dollars-in-identifiers", "operator-names", "gnu-keywords", "access-control",
    "sized-deallocation", "char8_t",
];

/// Further options that change GCC's macros or folders, by how they start.
#[rustfmt::skip]
const FOR_THE_QUESTION: &[&str] = &[
    "-m", "-O", "-std=", "--std=", "-ansi", "-nostdinc", "-undef", "-ffreestanding", "-fhosted",
    "-ffast-math", "-ffinite-math-only", "-fno-inline",
];

/// Clang's options that write files, load code or print, by how they start.
#[rustfmt::skip]
const SIDE_EFFECTS: &[&str] = &[
    "-M", "-W", "-save-temps", "--save-temps", "-fplugin", "-fpass-plugin", "-ftime-", "-flto",
    "-fsave-optimization-record", "--serialize-diagnostics", "-mllvm", "-pedantic", "-fcolor-",
    "-fdiagnostics-",
];

pub struct Translation {
    pub request: Request,
    /// C++ under `-fpermissive`.
    pub is_permissive: bool,
}

pub fn translate(compilation: &Compilation, directory: &Path) -> Result<Translation> {
    let mut arguments = compilation.arguments.clone();
    arguments.push(compilation.source.clone().into());
    let line = CommandLine::parse(&arguments, directory)?;
    let source = line.sources().last().filter(|source| source.path == compilation.source);
    let name = compilation.compiler.as_deref().map_or("clang", program_name);
    let is_cxx = match source.map(|source| (source.language, &source.stated)) {
        Some((Language::C, stated)) => stated.is_none() && name.contains("++"),
        Some((Language::Cxx, _)) => true,
        _ => bail!("it is not a C or C++ file; if it is one, pass `-x c` or `-x c++`"),
    };

    let mut builder = Builder { line: &line, directory, is_cxx, request: Request::default() };
    builder.add([CLANG, "-fsyntax-only", "-resource-dir", RESOURCES]);
    match &compilation.compiler {
        Some(compiler) if !name.contains("clang") => builder.for_gcc(compiler)?,
        _ => builder.for_clang(name),
    }
    // Unlike `-w`, this also ends the warnings that are errors by default.
    builder.add(["-Wno-everything", "-w", "-ferror-limit=0", "-fno-spell-checking"]);
    builder.add(["-fno-caret-diagnostics", "-D__LOCKLESS__", "-idirafter", "/<lockless>/include"]);
    builder.add(["-x", if is_cxx { "c++" } else { "c" }]);
    builder.add([&compilation.source]);

    let mut request = builder.request;
    request.directory = directory.into();
    request.headers = HEADERS;
    request.dialect.optimized = line.last("-O").is_some_and(|level| !matches!(level, "0" | "g"));
    Ok(Translation { request, is_permissive: is_cxx && line.has("-fpermissive") })
}

struct Builder<'a> {
    line: &'a CommandLine,
    directory: &'a Path,
    is_cxx: bool,
    request: Request,
}

impl Builder<'_> {
    fn add(&mut self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) {
        self.request.arguments.extend(arguments.into_iter().map(|it| it.as_ref().to_owned()));
    }

    /// `own` is the compiler's name or its default triple, which counts where no flag names a target.
    fn for_clang(&mut self, own: &str) {
        let is_named_msp430 = self.line.target().is_none() && own.starts_with("msp430");
        self.add(is_named_msp430.then_some("--target=msp430"));
        let is_avr = match self.line.target() {
            Some(triple) => triple.starts_with("avr"),
            None => {
                own.starts_with("avr") || self.line.last("-mmcu=").is_some() && !is_named_msp430
            }
        };
        if is_avr {
            self.add(["--target=avr"]);
            self.use_avr_dialect();
        }
        let is_cortex_m = self.line.last("-mcpu=cortex-m").is_some();
        let is_arm = self.line.target().map_or(is_cortex_m, is_bare_arm);
        self.add((is_arm && self.line.target().is_none()).then_some("--target=arm-none-eabi"));
        let mut flags = self.line.flags.iter();
        while let Some(flag) = flags.next() {
            let text = flag.text();
            let passed_on = flag.value.as_deref().filter(|_| text == "-Xclang");
            let passed_on = passed_on.and_then(OsStr::to_str).unwrap_or_default();
            if matches!(passed_on, "-load" | "-add-plugin") || passed_on.starts_with("-plugin") {
                flags.next();
            } else if !matches!(text, "-v" | "-H" | "-mint8")
                && !SIDE_EFFECTS.iter().any(|start| text.starts_with(start))
                && !self.is_foreign_standard(text)
            {
                self.add(flag.arguments());
            }
        }
        if is_avr {
            self.add_avr_libc();
        } else if is_arm {
            self.add_newlib();
        }
    }

    fn for_gcc(&mut self, compiler: &Path) -> Result<()> {
        let name = program_name(compiler);
        let is_avr = name.starts_with("avr-")
            || self.line.last("-mmcu=").is_some() && !name.starts_with("msp430-");
        // A database may come from another machine, whose compiler has a namesake here.
        let usual = is_avr.then_some("avr-gcc").or(is_bare_arm(name).then_some(ARM_GCC));
        let candidates = [Some(compiler), Some(name.as_ref()), usual.map(Path::new)];
        match candidates.into_iter().flatten().find_map(|it| gcc::find(it, self.directory)) {
            Some(found) => {
                let answer = gcc::ask(&found, &self.question(), self.directory)?;
                if answer.defines("__clang__") {
                    self.for_clang(&answer.target);
                } else {
                    self.imitate(&answer);
                }
            }
            None if is_avr => {
                self.add(["--target=avr"]);
                self.add(self.line.last("-mmcu=").map(|device| format!("-mmcu={device}")));
                self.add(self.line.last("-std=").map(|it| format!("-std={it}")).filter({
                    let is_cxx = self.is_cxx;
                    move |flag| flag.contains("++") == is_cxx
                }));
                self.use_avr_dialect();
                self.add_shared_flags();
                self.add_avr_libc();
            }
            None => bail!(
                "its compiler {} is not installed; install it, or name the files and give \
                 Clang's flags after `--`",
                compiler.display()
            ),
        }
        Ok(())
    }

    fn question(&self) -> Vec<String> {
        let matters = |flag: &&Flag| {
            let text = flag.text();
            (is_meaningful(text) || gcc::names_a_file(text))
                || FOR_THE_QUESTION.iter().any(|start| text.starts_with(start))
        };
        let flags = self.line.flags.iter().filter(matters).flat_map(Flag::arguments);
        let language = ["-x", if self.is_cxx { "c++" } else { "c" }].map(OsString::from);
        flags.chain(language).map(|flag| flag.to_string_lossy().into_owned()).collect()
    }

    /// Replaces Clang's macros, folders and defaults with GCC's.
    fn imitate(&mut self, gcc: &Answer) {
        self.add([format!("--target={}", gcc.target), format!("-std={}", standard(gcc))]);
        self.add(["-undef", "-nostdinc"]);
        // Clang has its own operators by these names.
        let macros = gcc.macros.iter().filter(|(name, _)| !name.starts_with("__has_"));
        self.add(macros.map(|(name, value)| format!("-D{name}={value}")));
        self.add([format!("-D__LOCKLESS_STDATOMIC__=\"{RESOURCES}/include/stdatomic.h\"")]);
        self.add([if gcc.defines("__CHAR_UNSIGNED__") {
            "-funsigned-char"
        } else {
            "-fsigned-char"
        }]);
        self.add((gcc.number("__GNUC__") < Some(10)).then_some("-fcommon"));
        if gcc.target.starts_with("avr") {
            self.use_avr_dialect();
            let bits =
                |name| gcc.number(name).and_then(|it| u8::try_from(it * 8).ok()).unwrap_or(0);
            self.request.dialect.double_bits = bits("__SIZEOF_DOUBLE__");
            self.request.dialect.long_double_bits = bits("__SIZEOF_LONG_DOUBLE__");
            self.add((!self.is_cxx && !gcc.defines("__STRICT_ANSI__")).then_some("-ffixed-point"));
            // Clang is not told the device, since it knows fewer than GCC does.
            self.request.device = self.line.last("-mmcu=").map(str::to_owned);
        } else {
            let processor = ["-mcpu=", "-march=", "-mabi=", "-mthumb", "-mfloat-abi=", "-mbig-end"];
            let flags = self.line.flags.iter().map(Flag::text);
            let flags = flags.filter(|text| processor.iter().any(|start| text.starts_with(start)));
            // The two spell Arm's extensions differently, and GCC's macros already show them.
            let is_arm = gcc.defines("__arm__");
            let bare = flags.filter(|text| *text != "-mthumb-interwork");
            self.add(bare.filter_map(|text| text.split(|it| is_arm && it == '+').next()));
            self.add(
                (gcc.number("__ARM_SIZEOF_MINIMAL_ENUM") == Some(1)).then_some("-fshort-enums"),
            );
        }
        self.add_shared_flags();
        self.add(["-isystem", "/<lockless>/gcc"]);
        self.add_system_folders(&gcc.include_folders);
    }

    fn add_shared_flags(&mut self) {
        let line = self.line;
        let is_shared = |flag: &&Flag| SHARED.contains(&flag.text()) || is_meaningful(flag.text());
        for flag in line.flags.iter().filter(is_shared) {
            // Clang's driver would look for a precompiled header, and find GCC's.
            let bypass = (flag.name == "-include").then(|| OsString::from("-Xclang"));
            self.add(flag.arguments().flat_map(|it| bypass.clone().into_iter().chain([it])));
        }
        self.add(line.has("-ffreestanding").then_some("-ffreestanding"));
        self.add(line.last("-O").map(|level| format!("-O{level}")));
        let unsigned = line.flags.iter().rev().find_map(|flag| match flag.text() {
            "-funsigned-bitfields" | "-fno-signed-bitfields" => Some(true),
            "-fsigned-bitfields" | "-fno-unsigned-bitfields" => Some(false),
            _ => None,
        });
        self.request.dialect.unsigned_bit_fields = unsigned.unwrap_or(false);
    }

    fn use_avr_dialect(&mut self) {
        let int8 = self.line.has("-mint8");
        self.request.dialect = Dialect { avr: true, int8, ..Dialect::default() };
        self.add(["-include", AVR_EXTENSIONS]);
    }

    /// Left alone, Clang would search the host's `/usr/include` too.
    fn add_avr_libc(&mut self) {
        if !self.has_own_library() {
            self.add(["-nostdlibinc"]);
            let found = self.find_library("avr-gcc", AVR_LIBC, "avr/io.h");
            self.add_system_folders(found.as_slice());
        }
    }

    /// After Clang's own folders, since a toolchain may bring another library.
    fn add_newlib(&mut self) {
        if !self.has_own_library()
            && let Some(folder) = self.find_library(ARM_GCC, NEWLIB, "newlib.h")
        {
            self.add([Path::new("-idirafter"), &folder]);
        }
    }

    fn has_own_library(&self) -> bool {
        let line = self.line;
        let has_root = line.last("--sysroot").or(line.last("--gcc-")).is_some();
        has_root || line.has("-nostdinc") || line.has("-nostdlibinc")
    }

    /// The folder that has `header`, among a GCC's or else the `usual` ones.
    fn find_library(&self, compiler: &str, usual: &[&str], header: &str) -> Option<PathBuf> {
        let asked = gcc::find(Path::new(compiler), self.directory)
            .and_then(|it| gcc::ask(&it, &["-xc".into()], self.directory).ok());
        let listed = asked.iter().flat_map(|answer| answer.include_folders.iter().cloned());
        listed.chain(usual.iter().map(PathBuf::from)).find(|folder| folder.join(header).is_file())
    }

    fn add_system_folders(&mut self, folders: &[PathBuf]) {
        for folder in folders {
            self.add([Path::new("-isystem"), folder]);
        }
    }

    /// One list of flags may serve both C and C++ files.
    fn is_foreign_standard(&self, flag: &str) -> bool {
        flag.starts_with("-std=") && flag.contains("++") != self.is_cxx
    }
}

fn is_meaningful(flag: &str) -> bool {
    let Some(name) = flag.strip_prefix("-f") else { return false };
    MEANINGFUL.contains(&name.strip_prefix("no-").unwrap_or(name))
        || name.starts_with("pack-struct=")
        || name.starts_with("no-builtin-")
}

/// The standard that GCC's macros show, whether a flag chose it or it is the default.
fn standard(gcc: &Answer) -> String {
    let family = if gcc.defines("__STRICT_ANSI__") { "c" } else { "gnu" };
    let version = match (gcc.number("__cplusplus"), gcc.number("__STDC_VERSION__")) {
        (Some(..=199_711), _) => "++98",
        (Some(..=201_103), _) => "++11",
        (Some(..=201_402), _) => "++14",
        (Some(..=201_703), _) => "++17",
        (Some(..=202_002), _) => "++20",
        (Some(_), _) => "++2b",
        (None, None | Some(..=199_409)) => "89",
        (None, Some(..=199_901)) => "99",
        (None, Some(..=201_112)) => "11",
        (None, Some(..=201_710)) => "17",
        (None, Some(_)) => "2x",
    };
    format!("{family}{version}")
}
