//! Turns a panic into an error, without printing it.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
    /// Where the latest guarded panic started.
    static ORIGIN: Cell<Option<String>> = const { Cell::new(None) };
}

/// Runs `work`, and describes its panic if it has one. The caller must then discard whatever
/// `work` was changing.
pub fn guard<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if GUARDED.get() {
                ORIGIN.set(panic.location().map(|at| format!("{}:{}", at.file(), at.line())));
            } else {
                print(panic);
            }
        }));
    });

    let was_guarded = GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    GUARDED.set(was_guarded);
    result.map_err(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        match ORIGIN.take() {
            Some(origin) => format!("internal error at {origin}: {message}"),
            None => format!("internal error: {message}"),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::guard;

    #[test]
    fn a_panic_becomes_its_place_and_message() {
        assert_eq!(guard(|| 1), Ok(1));
        let error = guard(|| panic!("broken")).unwrap_err();
        assert!(error.starts_with("internal error at src/bridge/guard.rs:"), "{error}");
        assert!(error.ends_with(": broken"), "{error}");
    }
}
