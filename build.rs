//! Compiles the Clang side, against the Clang that `LLVM_CONFIG` names.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

const DEFAULT_VERSION: &str = "19";
const BRIDGES: [&str; 2] = ["src/bridge/wire.rs", "src/bridge/ffi.rs"];
/// Compiled alone, so that only the shared library takes in the plugin's registration.
const PLUGIN: &str = "cpp/plugin.cpp";
/// Likewise, only the program takes in what runs Clang.
const HOST: &str = "cpp/host";
/// What `lockless build` preloads into the processes of a build. The program carries it within.
const WATCHER: &str = "cpp/watcher.c";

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
    for bridge in BRIDGES {
        println!("cargo::rerun-if-changed={bridge}");
    }
    println!("cargo::rerun-if-changed=cpp");

    let clang = Clang::find()?;
    println!("cargo::rustc-env=LOCKLESS_CLANG_VERSION={}", clang.major_version);

    println!("cargo::rustc-env=LOCKLESS_CLANG_PROGRAM={}", clang.program.display());
    println!("cargo::rustc-env=LOCKLESS_CLANG_RESOURCES={}", clang.resources.display());

    let mut sources = Vec::new();
    collect_sources(Path::new("cpp"), &mut sources)?;
    sources.retain(|source| source != Path::new(PLUGIN));
    sources.sort();
    let (host, shared): (Vec<_>, Vec<_>) = sources.into_iter().partition(|it| it.starts_with(HOST));

    build_watcher()?;
    let mut compiler = cxx_build::bridges(BRIDGES);
    // Clippy links nothing, and clang-tidy needs only the headers that the bridges have just written.
    if cfg!(clippy) {
        return Ok(());
    }
    compiler
        .file(unity_source("unity.cpp", &shared)?)
        .file(unity_source("host.cpp", &host)?)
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

    // No Rust code refers to the C++ archive, so tests link without Clang. The shared
    // library pulls it in by this symbol, and takes Clang's from the compiler that loads it.
    println!("cargo::rustc-link-arg-cdylib=-Wl,--undefined=locklessPluginAnchor");
    // The program pulls it in by another, and links Clang itself.
    let libraries = clang.libraries.display();
    for argument in [
        "-Wl,--undefined=locklessHostAnchor",
        &format!("-L{libraries}"),
        &format!("-Wl,-rpath,{libraries}"),
        "-lclang-cpp",
        "-lLLVM",
    ] {
        println!("cargo::rustc-link-arg-bins={argument}");
    }
    Ok(())
}

fn build_watcher() -> Result<()> {
    let mut command = cc::Build::new().debug(false).opt_level(2).try_get_compiler()?.to_command();
    command.args(["-shared", "-fPIC", "-s", WATCHER, "-o"]);
    command.arg(PathBuf::from(env::var("OUT_DIR")?).join("watcher.so"));
    ensure!(command.status()?.success(), "cannot compile {WATCHER}");
    Ok(())
}

struct Clang {
    major_version: String,
    headers: PathBuf,
    libraries: PathBuf,
    program: PathBuf,
    /// Holds Clang's own headers, such as `stddef.h`.
    resources: PathBuf,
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
        let libraries = PathBuf::from(ask("--libdir")?);
        let program = PathBuf::from(ask("--bindir")?).join("clang");
        // Before Clang 16 the folder had the whole version in its name, and some systems move it.
        let named = |name: &str| libraries.join("clang").join(name);
        let resources = [named(&version), named(&major_version)]
            .into_iter()
            .find(|folder| folder.join("include/stddef.h").exists())
            .or_else(|| {
                let output = Command::new(&program).arg("-print-resource-dir").output().ok()?;
                Some(String::from_utf8(output.stdout).ok()?.trim().into())
            })
            .unwrap_or_else(|| named(&major_version));
        for path in [
            headers.join("clang/AST/Expr.h"),
            headers.join("llvm/ADT/StringRef.h"),
            libraries.join("libclang-cpp.so"),
            resources.join("include/stddef.h"),
        ] {
            ensure!(path.exists(), "{}\n{} is missing", advice(&major_version), path.display());
        }
        Ok(Self { major_version, headers, libraries, program, resources })
    }
}

fn advice(version: &str) -> String {
    format!(
        "Lockless needs Clang and its headers. On Debian or Ubuntu:\n    \
         sudo apt install clang-{version} libclang-{version}-dev libclang-cpp{version}-dev llvm-{version}-dev\n\
         To use another Clang, set LLVM_CONFIG to its llvm-config."
    )
}

/// Joins the sources into one, since parsing Clang's headers is most of the cost of each.
fn unity_source(name: &str, sources: &[PathBuf]) -> Result<PathBuf> {
    let mut text = String::new();
    for source in sources {
        writeln!(text, "#include \"{}\"", source.strip_prefix("cpp")?.display())?;
    }
    let path = PathBuf::from(env::var("OUT_DIR")?).join(name);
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
