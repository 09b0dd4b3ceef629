//! The trait that each processor's model implements.

use std::ops::Range;

use super::call::LibraryCall;
use super::hardware::{Bits, Priority, Quirk, Register, Vector};
use super::image::{Image, Lifted, Refusal, Routine};
use crate::ir::{Asm, Function, Instruction, ObjectId, Omission, Op, Writer};

/// Where the registers that control interrupts lie apart from the others.
#[derive(Clone, Debug)]
pub struct MemoryMap {
    pub peripherals: Range<u32>,
    pub core: Range<u32>,
}

/// What a platform's programs call things, for the advice in messages.
#[derive(Clone, Copy, Debug)]
pub struct Idioms {
    /// The usual critical section, as in "with ATOMIC_BLOCK around both".
    pub section: &'static str,
    /// Its two ends, as in "only between cli() and sei()".
    pub ends: &'static str,
    /// How to test for work and sleep without a gap, as a whole instruction.
    pub sleeping: &'static str,
}

/// A macro that makes a critical section of the block after it, and restores the state at its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SectionMacro {
    pub head: &'static str,
    pub header: &'static str,
}

/// What the analysis needs to know of a processor. The defaults are those of one that has none of
/// the thing in question.
pub trait Target {
    /// The widest aligned access that one instruction makes, in bytes.
    fn atomic_bytes(&self) -> u32;

    /// Whether a volatile bit-field is accessed as wide as its type. The lowering then gives its place
    /// as that of this container, with the type's alignment.
    fn has_bit_field_containers(&self) -> bool {
        false
    }

    /// The bit that lets handlers run at all. One that has no address lies at [`Unmapped::flag`](super::hardware::Unmapped::flag).
    fn interrupt_flag(&self) -> Bits;

    /// Whether the interrupt flag is set when the start-up code begins.
    fn is_on_at_reset(&self) -> bool {
        false
    }

    /// Whether a handler can run before the instruction after the one that turns interrupts on.
    fn takes_interrupts_at_once(&self) -> bool {
        false
    }

    /// A followed register at [`Unmapped::threshold`](super::hardware::Unmapped::threshold). While one of these bits is set, a handler
    /// whose inverse [`Priority::Field`] is at least their value cannot run.
    fn threshold(&self) -> Option<Bits> {
        None
    }

    /// Low bits of a followed register. If they hold `n`, bits 0 to `n` of an inverse
    /// [`Priority::Field`] and of the threshold do not count.
    fn grouping(&self) -> Option<Bits> {
        None
    }

    /// A followed register at [`Unmapped::lockout`](super::hardware::Unmapped::lockout). While it is not zero, no handler can run.
    fn lockout(&self) -> Option<Bits> {
        None
    }

    /// The priority of a handler that has no [`Target::vector`], as one in another file.
    fn presumed_priority(&self) -> Priority;

    /// The registers to follow, in order of address: the interrupt flag's, every enable bit's and
    /// priority's, the selectors of banks and the general-purpose ones.
    fn registers(&self) -> &[Register] {
        &[]
    }

    fn quirks(&self) -> Vec<Quirk> {
        Vec::new()
    }

    /// Whether an optimising compiler sets or clears one constant bit at `address` with one instruction.
    fn has_bit_instruction(&self, _address: u32) -> bool {
        false
    }

    /// Whether an optimising compiler adds, subtracts or combines the bits of an operand with one
    /// instruction, anywhere in memory and up to the atomic size.
    fn has_update_instructions(&self) -> bool {
        false
    }

    /// The address of the I/O register that the headers declare as a variable with this link name.
    fn register_address(&self, _link_name: &str) -> Option<u32> {
        None
    }

    /// No I/O register lies at or above this address.
    fn io_end(&self) -> u32;

    fn memory_map(&self) -> Option<MemoryMap> {
        None
    }

    /// The name of the register that an access of `bytes` at `address` reaches.
    fn register_name(&self, _address: u32, _bytes: u32) -> Option<String> {
        None
    }

    /// The name of one enable bit.
    fn enable_name(&self, _bit: Bits) -> Option<String> {
        None
    }

    fn idioms(&self) -> Idioms;

    /// The one that the C library has, for fix-its.
    fn section_macro(&self) -> Option<SectionMacro> {
        None
    }

    /// How the hardware starts `function`, if it does. `code` is the function that it is an alias
    /// of, or else itself.
    fn vector(&self, function: &Function, code: &Function) -> Option<Vector>;

    /// The link name of the function in which all of the program runs, if that is not `main`.
    fn entry(&self) -> Option<&str> {
        None
    }

    /// When the start-up code runs a function: lower comes first, and constructors run at
    /// [`CONSTRUCTOR_STAGE`].
    fn startup_stage(&self, _function: &Function) -> Option<u8> {
        None
    }

    /// Whether the start-up code may run a function before it gives variables their first values.
    /// The program then also goes on as if that had done nothing.
    fn may_run_on_old_ram(&self, _function: &Function) -> bool {
        false
    }

    /// Whether an object in `section` keeps unknown contents over a reset.
    fn is_uninitialized(&self, section: &str) -> bool {
        section.starts_with(".noinit")
    }

    /// Tells each assembly statement of a block what it needs to know of its neighbours.
    fn connect_asm(&self, _instructions: &mut [Instruction]) {}

    /// Writes what `asm` does as plain instructions that assign every output. `symbol` gives the
    /// address of an object or function that the template names.
    fn expand_asm(&self, asm: &Asm, symbol: &dyn Fn(&str) -> Option<Op>, out: &mut Writer);

    /// Translates machine code to a body without inline assembly.
    fn lift(&self, _image: &Image, routine: &Routine) -> Result<Lifted, Refusal> {
        Err(Refusal { at: routine.entry, reason: "is for a processor that has no decoder" })
    }

    /// The arrays of pointers that the C library defines as null, by link name and length.
    fn library_pointers(&self) -> &[(&'static str, u32)] {
        &[]
    }

    /// Whether [`Target::expand_call`] stands for a function even though the program defines it.
    fn replaces(&self, _function: &Function) -> bool {
        false
    }

    /// Whether a call of `function` is there to set an enable bit, or to clear it. `number` is its
    /// first argument, if that is a constant. This only tells set-up code from the rest.
    fn switched_by(&self, _function: &Function, _number: Option<i128>, _bit: Bits) -> Option<bool> {
        None
    }

    /// What the model leaves out of a store to an I/O register. It stores a number up to `most`, or
    /// an address within one of `objects`.
    fn remark_on_store(&self, _address: u32, _most: i128, _objects: &[ObjectId]) -> Option<&str> {
        None
    }

    /// Writes what a library function does, and assigns its result. Returns false, having written
    /// nothing, if it has no model.
    fn expand_call(&self, call: LibraryCall, out: &mut Writer) -> bool;

    /// What the model leaves out of this program.
    fn remarks(&self) -> Vec<Omission> {
        Vec::new()
    }
}

/// See [`Target::startup_stage`].
pub const CONSTRUCTOR_STAGE: u8 = 6;
