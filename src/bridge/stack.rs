//! A stack for the deep recursions of the parser and the analysis.

use std::{io, thread};

/// Address space only: a page costs memory once the recursion reaches it.
const STACK_BYTES: usize = 512 << 20;

/// Runs `work` on a thread of its own, and waits for it. Fails if the system refuses the thread.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> io::Result<thread::Result<T>> {
    thread::scope(|scope| {
        Ok(thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)?.join())
    })
}
