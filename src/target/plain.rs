//! A processor of which nothing is known but the size of its pointers. A
//! [`Description`](super::Description) supplies the handlers and what masks them.

use super::call::LibraryCall;
use super::hardware::{Bits, Priority, Unmapped, Vector};
use super::interface::{Idioms, Target};
use super::libc;
use crate::ir::{Action, Asm, Function, Op, Platform, Scalar, Writer};

pub struct Plain {
    pointer: Scalar,
    int: Scalar,
    flag: Bits,
}

impl Plain {
    pub fn new(platform: &Platform) -> Self {
        Self {
            pointer: platform.pointer(),
            int: Scalar::signed(platform.int_bits),
            flag: Bits { address: Unmapped::new(platform).flag(), mask: 1 },
        }
    }
}

impl Target for Plain {
    fn atomic_bytes(&self) -> u32 {
        self.pointer.bytes()
    }

    fn interrupt_flag(&self) -> Bits {
        self.flag
    }

    fn presumed_priority(&self) -> Priority {
        Priority::Unknown
    }

    fn io_end(&self) -> u32 {
        self.flag.address
    }

    fn idioms(&self) -> Idioms {
        Idioms {
            section: "a critical section",
            ends: "the calls that disable and enable the handler",
            sleeping: "test with the handler off, and let it in only as the sleep begins",
        }
    }

    fn vector(&self, _: &Function, _: &Function) -> Option<Vector> {
        None
    }

    /// Only an empty statement and `nop` mean the same on every processor.
    fn expand_asm(&self, asm: &Asm, _: &dyn Fn(&str) -> Option<Op>, out: &mut Writer) {
        if !matches!(asm.template.trim(), "" | "nop") {
            out.emit(Action::Unmodelled("inline assembly".into()));
        }
        out.skip_asm(asm);
    }

    fn expand_call(&self, call: LibraryCall, out: &mut Writer) -> bool {
        let library = libc::Library {
            pointer: self.pointer,
            int: self.int,
            interrupt_flag: self.flag,
            streams: None,
            heap: &[],
            models: &[],
        };
        library.expand(call, out)
    }
}
