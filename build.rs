//! Compiles the Clang side, against the Clang that `LLVM_CONFIG` names.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

const DEFAULT_VERSION: &str = "19";
const BRIDGE: &str = "src/bridge/ffi.rs";
/// Compiled alone, so that only the shared library takes in the plugin's registration.
const PLUGIN: &str = "cpp/plugin.cpp";

fn main() -> ExitCode {
    match build() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn build() -> Result<()> {
    println!("cargo::rerun-if-env-changed=LLVM_CONFIG");
    println!("cargo::rerun-if-changed={BRIDGE}");
    println!("cargo::rerun-if-changed=cpp");

    let clang = Clang::find()?;
    println!("cargo::rustc-env=LOCKLESS_CLANG_VERSION={}", clang.major_version);

    cxx_build::bridge(BRIDGE)
        .file(unity_source()?)
        .file(PLUGIN)
        .include("cpp")
        .flag("-isystem")
        .flag(&clang.headers)
        .std("c++17")
        .flag("-fno-rtti")
        .flag("-fno-exceptions")
        .flag("-fvisibility-inlines-hidden")
        // GCC sees null pointers in Clang's inline functions that cannot occur.
        .flag("-Wno-nonnull")
        .define("NDEBUG", None)
        // Lowering is a small part of a run, and more would double the time to build.
        .opt_level(u32::from(env::var("OPT_LEVEL")? != "0"))
        .debug(false)
        .try_compile("lockless-clang")?;

    // No Rust code refers to the C++ archive, so programs and tests link without Clang. The shared
    // library pulls it in by this symbol, and takes Clang's from the compiler that loads it.
    println!("cargo::rustc-link-arg-cdylib=-Wl,--undefined=locklessPluginAnchor");
    Ok(())
}

struct Clang {
    major_version: String,
    headers: PathBuf,
}

impl Clang {
    fn find() -> Result<Self> {
        let program = env::var("LLVM_CONFIG")
            .ok()
            .filter(|program| !program.is_empty())
            .unwrap_or_else(|| format!("llvm-config-{DEFAULT_VERSION}"));
        let ask = |question| -> Result<String> {
            let output = Command::new(&program).arg(question).output()?;
            ensure!(output.status.success(), "`{program} {question}` failed");
            Ok(String::from_utf8(output.stdout)?.trim().to_owned())
        };
        let version = ask("--version")
            .with_context(|| format!("{}\nCannot run `{program}`", advice(DEFAULT_VERSION)))?;
        let major_version = version.split('.').next().unwrap_or_default().to_owned();
        let headers = PathBuf::from(ask("--includedir")?);
        for header in ["clang/AST/Expr.h", "llvm/ADT/StringRef.h"] {
            let path = headers.join(header);
            ensure!(path.exists(), "{}\n{} is missing", advice(&major_version), path.display());
        }
        Ok(Self { major_version, headers })
    }
}

fn advice(version: &str) -> String {
    format!(
        "Lockless needs Clang and its headers. On Debian or Ubuntu:\n    \
         sudo apt install clang-{version} libclang-{version}-dev llvm-{version}-dev\n\
         To use another Clang, set LLVM_CONFIG to its llvm-config."
    )
}

/// Joins the sources into one, since parsing Clang's headers is most of the cost of each.
fn unity_source() -> Result<PathBuf> {
    let mut sources = Vec::new();
    collect_sources(Path::new("cpp"), &mut sources)?;
    sources.sort();
    let mut text = String::new();
    for source in sources.iter().filter(|source| *source != Path::new(PLUGIN)) {
        writeln!(text, "#include \"{}\"", source.strip_prefix("cpp")?.display())?;
    }
    let path = PathBuf::from(env::var("OUT_DIR")?).join("unity.cpp");
    fs::write(&path, text)?;
    Ok(path)
}

fn collect_sources(folder: &Path, sources: &mut Vec<PathBuf>) -> Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            collect_sources(&path, sources)?;
        } else if path.extension().is_some_and(|extension| extension == "cpp") {
            sources.push(path);
        }
    }
    Ok(())
}
