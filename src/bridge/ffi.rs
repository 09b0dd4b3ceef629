//! What the Clang side may call. Any change to this file recompiles the C++.

use super::host::Job;
use super::settings::{Settings, new_settings};
use super::unit::{Unit, new_unit};

#[cxx::bridge(namespace = "lockless::ffi")]
mod functions {
    extern "C++" {
        include!("lockless/src/bridge/wire.rs.h");

        type AsmOperand = crate::bridge::wire::AsmOperand;
        type Attributes = crate::bridge::wire::Attributes;
        type BinaryOp = crate::bridge::wire::BinaryOp;
        type Case = crate::bridge::wire::Case;
        type Comparison = crate::bridge::wire::Comparison;
        type Dialect = crate::bridge::wire::Dialect;
        type Field = crate::bridge::wire::Field;
        type Place = crate::bridge::wire::Place;
        type Platform = crate::bridge::wire::Platform;
        type Position = crate::bridge::wire::Position;
        type Report = crate::bridge::wire::Report;
        type Scalar = crate::bridge::wire::Scalar;
        type Symbol = crate::bridge::wire::Symbol;
    }

    // Parsing in the `lockless` program. See `super::host`.
    extern "Rust" {
        type Job;

        fn directory(self: &Job) -> &[u8];
        fn argument_count(self: &Job) -> usize;
        fn argument(self: &Job, index: usize) -> &[u8];
        fn header_count(self: &Job) -> usize;
        fn header_path(self: &Job, index: usize) -> &[u8];
        fn header_text(self: &Job, index: usize) -> &[u8];
        fn dialect(self: &Job) -> Dialect;
        fn saw_nothing(self: &mut Job, path: &[u8]);
        fn saw_entry(self: &mut Job, path: &[u8], is_folder: bool, device: u64, inode: u64);
        fn saw_contents(self: &mut Job, path: &[u8], contents: &[u8]);
        fn saw_listing(self: &mut Job, path: &[u8]);
        /// Something that cannot be asked again, such as the time or a pipe.
        fn saw_unrepeatable(self: &mut Job);
        fn succeed(self: &mut Job, unit: Box<Unit>, errors: u32);
        fn fail(self: &mut Job, reason: &CxxString);
    }

    extern "Rust" {
        type Settings;

        fn new_settings() -> Box<Settings>;
        /// Takes `KEY` or `KEY=VALUE`. Returns what is wrong with it, or nothing.
        fn set(self: &mut Settings, argument: &CxxString) -> String;
    }

    // Declarations.
    extern "Rust" {
        type Unit;

        fn new_unit(platform: Platform) -> Box<Unit>;
        /// Something outside any function that is left out of the program.
        fn omit(self: &mut Unit, span: u32, message: &CxxString);
        /// Gives up on the whole unit.
        fn abandon(self: &mut Unit, reason: &CxxString);
        /// Assembly that stores the program in an object file. Empty if there is no program.
        fn note(self: &Unit, directory: &CxxString) -> String;
        fn analyse(self: &mut Unit, settings: &Settings) -> Report;

        fn file(self: &mut Unit, path: &CxxString, system: bool) -> u32;
        fn span(self: &mut Unit, file: u32, caret: Position, start: Position, end: Position)
        -> u32;

        fn scalar_layout(self: &mut Unit, ty: Scalar) -> u32;
        fn array_layout(self: &mut Unit, bytes: u32, element: u32, length: u32) -> u32;
        fn record_layout(self: &mut Unit, bytes: u32, is_union: bool, fields: &[Field]) -> u32;
        fn opaque_layout(self: &mut Unit, bytes: u32) -> u32;

        /// It is external until something defines it.
        fn object(
            self: &mut Unit,
            symbol: Symbol,
            layout: u32,
            is_volatile: bool,
            constant: bool,
        ) -> u32;
        /// The file has no other declaration of the object.
        fn note_sole_declaration(self: &mut Unit, object: u32);
        fn define_local(self: &mut Unit, object: u32, function: u32);
        fn define_object_alias(self: &mut Unit, object: u32, target: u32);
        /// Its contents are what the `init_` calls wrote since the last definition.
        fn define_static(self: &mut Unit, object: u32);
        fn init_bits(self: &mut Unit, bit_offset: u64, width: u8, value: u64);
        fn init_object(self: &mut Unit, offset: u32, object: u32, addend: i32);
        fn init_function(self: &mut Unit, offset: u32, function: u32);
        fn init_unknown(self: &mut Unit, offset: u32, bytes: u32);

        fn function(
            self: &mut Unit,
            symbol: Symbol,
            parameters: &[Scalar],
            result: Scalar,
            attributes: Attributes,
        ) -> u32;
        fn define_function_alias(self: &mut Unit, function: u32, target: u32);
        fn begin_body(self: &mut Unit, function: u32);
        fn end_body(self: &mut Unit, function: u32);
    }

    // Code, between `begin_body` and `end_body`. See `crate::ir::BodyBuilder`.
    extern "Rust" {
        fn at(self: &mut Unit, span: u32);
        fn new_register(self: &mut Unit, ty: Scalar) -> u32;
        fn register_value(self: &mut Unit, reg: u32) -> u32;
        fn constant(self: &mut Unit, ty: Scalar, bits: u64) -> u32;
        fn object_address(self: &mut Unit, object: u32) -> u32;
        fn function_address(self: &mut Unit, function: u32) -> u32;
        fn binary(self: &mut Unit, op: BinaryOp, left: u32, right: u32) -> u32;
        fn compare(self: &mut Unit, ty: Scalar, how: Comparison, left: u32, right: u32) -> u32;
        fn cast(self: &mut Unit, ty: Scalar, value: u32) -> u32;
        fn offset(self: &mut Unit, base: u32, bytes: i32) -> u32;
        fn element(self: &mut Unit, base: u32, index: u32, stride: i32, length: u32) -> u32;
        fn unknown(self: &mut Unit, ty: Scalar) -> u32;
        fn opaque(self: &mut Unit, ty: Scalar, left: u32, right: u32) -> u32;
        fn variadic(self: &mut Unit, ty: Scalar) -> u32;

        fn assign(self: &mut Unit, reg: u32, value: u32);
        fn load(self: &mut Unit, ty: Scalar, from: Place, step: u32) -> u32;
        fn store(self: &mut Unit, to: Place, value: u32, step: u32);
        fn copy(self: &mut Unit, to: Place, from: Place, bytes: u32, step: u32);
        fn zero(self: &mut Unit, to: Place, bytes: u32);
        fn scan(self: &mut Unit, ty: Scalar, from: Place, bytes: u32) -> u32;
        fn declare(self: &mut Unit, object: u32);
        fn call(self: &mut Unit, result: Scalar, callee: u32, arguments: &[u32], step: u32) -> u32;
        fn assembly(
            self: &mut Unit,
            text: &CxxString,
            operands: &[AsmOperand],
            clobbers: &[String],
        );
        fn barrier(self: &mut Unit);
        fn begin_atomic(self: &mut Unit);
        fn end_atomic(self: &mut Unit);
        fn assertion(self: &mut Unit, condition: u32);
        fn assumption(self: &mut Unit, condition: u32);
        fn remark(self: &mut Unit, message: &CxxString);
        fn unmodelled(self: &mut Unit, name: &CxxString);

        fn new_label(self: &mut Unit) -> u32;
        fn bind(self: &mut Unit, label: u32);
        fn bind_open(self: &mut Unit, label: u32);
        fn is_live(self: &mut Unit) -> bool;
        fn is_targeted(self: &mut Unit, label: u32) -> bool;
        fn jump(self: &mut Unit, label: u32);
        fn branch(self: &mut Unit, condition: u32, then: u32, otherwise: u32);
        fn select(self: &mut Unit, value: u32, cases: &[Case], otherwise: u32);
        fn choose(self: &mut Unit, labels: &[u32]);
        fn leave(self: &mut Unit, result: u32);
        fn unreachable(self: &mut Unit);

        fn new_step(self: &mut Unit) -> u32;
        fn order_read(self: &mut Unit, address: u32, step: u32) -> u32;
        fn order_sequenced(self: &mut Unit, parts: &[u32]) -> u32;
        fn order_unsequenced(self: &mut Unit, parts: &[u32], span: u32) -> u32;
        fn order_call(self: &mut Unit, operands: u32, step: u32) -> u32;
        fn order_assign(self: &mut Unit, lvalue: u32, value: u32, step: u32, span: u32) -> u32;
        fn full_expression(self: &mut Unit, root: u32, span: u32);
    }
}
