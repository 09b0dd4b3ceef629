//! The data that crosses to and from the Clang side. Any change to this file recompiles the C++.
//!
//! Ids cross as `u32`, with `u32::MAX` for none. The types mirror those of [`crate::ir`], where
//! they are documented.

pub use types::*;

#[cxx::bridge(namespace = "lockless::ffi")]
mod types {
    struct Platform {
        architecture: String,
        device: String,
        pointer_bits: u8,
        int_bits: u8,
        big_endian: bool,
    }

    #[derive(Clone, Copy)]
    struct Position {
        line: u32,
        column: u32,
    }

    enum ScalarKind {
        Unsigned,
        Signed,
        Pointer,
    }

    /// Zero bits stand for no value.
    #[derive(Clone, Copy)]
    struct Scalar {
        bits: u8,
        kind: ScalarKind,
    }

    struct Field {
        name: String,
        offset: u32,
        layout: u32,
    }

    enum Linkage {
        Internal,
        External,
        Weak,
        Common,
        Inline,
    }

    struct Symbol {
        name: String,
        link_name: String,
        linkage: Linkage,
        section: String,
        span: u32,
    }

    #[derive(Clone, Copy)]
    struct Attributes {
        signal: bool,
        interrupt: bool,
        naked: bool,
        no_return: bool,
        pure: bool,
        used: bool,
        atomic: bool,
        optimized: bool,
        constructor: bool,
        priority: u16,
    }

    enum BinaryOp {
        Add,
        Sub,
        Mul,
        Div,
        Rem,
        And,
        Or,
        Xor,
        Shl,
        Shr,
    }

    enum Comparison {
        Eq,
        Ne,
        Lt,
        Le,
        Gt,
        Ge,
    }

    /// A `bit_width` of zero means that it is no bit-field.
    #[derive(Clone, Copy)]
    struct Place {
        address: u32,
        is_volatile: bool,
        align: u8,
        bit_offset: u8,
        bit_width: u8,
    }

    struct Case {
        low: u64,
        high: u64,
        label: u32,
    }

    struct AsmOperand {
        constraint: String,
        input: u32,
        output: u32,
    }

    enum Severity {
        Remark,
        Warning,
        Error,
    }

    struct Edit {
        start: Position,
        end: Position,
        text: String,
    }

    /// Its positions are in the file of its span.
    struct Note {
        span: u32,
        message: String,
        /// Where it stands instead, unless that is on line 0.
        moved: Position,
        edits: Vec<Edit>,
    }

    struct Diagnostic {
        severity: Severity,
        span: u32,
        message: String,
        notes: Vec<Note>,
    }

    struct Report {
        diagnostics: Vec<Diagnostic>,
        /// For standard error: the IR and the statistics, if the options ask for them.
        text: String,
    }

    /// How to parse, beyond what Clang has flags for.
    #[derive(Clone, Copy, Debug, Default)]
    struct Dialect {
        /// Take avr-gcc's view of inline assembly, and of the sizes below.
        avr: bool,
        int8: bool,
        /// Zero keeps Clang's size.
        double_bits: u8,
        long_double_bits: u8,
        unsigned_bit_fields: bool,
        optimized: bool,
    }
}
