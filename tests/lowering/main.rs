//! The Clang side, seen through `dump-ir`.

#[path = "../support/mod.rs"]
mod support;

mod builtins;
mod cxx;
mod declarations;
mod expressions;
mod host;
mod statements;

use support::Compile;

/// Declarations that any test may use. Those that it does not are left out of the dump.
const PRELUDE: &str = "#include <lockless.h>
extern volatile int v, w; extern int g, a[4]; int get(void); void use(void *);
#line 1
";

/// The IR of a file.
struct Dump(String);

fn lower(source: &str) -> Dump {
    lower_with(Compile::new(), source)
}

fn lower_with(compile: Compile, source: &str) -> Dump {
    let compile = compile.option("dump-ir").option("disable=all");
    // Clang's AVR back end cannot generate code for everything that its front end accepts.
    let compile = compile.flags(["-w", "-fsyntax-only"]);
    Dump(compile.source(&format!("{PRELUDE}{source}")).succeeded().stderr)
}

/// The IR of a file with these statements in a function.
fn lower_body(statements: &str) -> Dump {
    lower(&format!("void f(void) {{ {statements} }}"))
}

impl Dump {
    /// Checks that each line of `expected` is in a line of the dump, in this order.
    #[track_caller]
    fn has(&self, expected: &str) -> &Self {
        let mut lines = self.0.lines();
        for wanted in expected.lines().map(str::trim) {
            assert!(lines.any(|line| line.contains(wanted)), "no `{wanted}` in:\n{}", self.0);
        }
        self
    }

    #[track_caller]
    fn counts(&self, text: &str, times: usize) -> &Self {
        assert_eq!(self.0.matches(text).count(), times, "`{text}` in:\n{}", self.0);
        self
    }

    #[track_caller]
    fn lacks(&self, text: &str) -> &Self {
        self.counts(text, 0)
    }
}
