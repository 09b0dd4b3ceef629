//! The status register, and the intrinsics that reach it, after TI's `in430.h` and mspgcc's
//! `intrinsics.h`. Of its bits only GIE is followed.

use crate::ir::{Action, BinaryOp, Exit, ExprId, Op, Place, Scalar, Writer};
use crate::target::call::LibraryCall;
use crate::target::hardware::{Bits, Unmapped};
use crate::target::libc::Effect::Remark;
use crate::target::libc::Model;
use crate::target::libc::Returns::{Any, Argument};

pub const WORD: Scalar = Scalar::unsigned(16);

pub const GIE: u64 = 0x08;
const CPUOFF: u64 = 0x10;
/// C, Z, N and V.
const ARITHMETIC: u64 = 0x107;

/// The intrinsics that leave the status register alone.
#[rustfmt::skip]
pub const MODELS: &[Model] = &[
    Model("__read_stack_pointer __get_SP_register __get_watchdog_clear_value __watchdog_clear \
           __get_SR_register_on_exit", 0, &[], Any),
    Model("__delay_cycles _delay_cycles __swap_bytes _swap_bytes __set_watchdog_clear_value",
        1, &[], Any),
    Model("__bcd_add_short __bcd_add_long", 2, &[], Any),
    Model("__even_in_range _even_in_range", 2, &[], Argument(0)),
    Model("__write_stack_pointer __set_SP_register", 1, &[Remark(MOVES_STACK)], Any),
];

pub const MOVES_STACK: &str = "this moves the stack pointer; it is assumed not to switch tasks";

#[derive(Clone, Copy)]
pub struct Status {
    pub pointer: Scalar,
    unmapped: Unmapped,
}

impl Status {
    pub fn new(pointer: Scalar, unmapped: Unmapped) -> Self {
        Self { pointer, unmapped }
    }

    pub fn flag(self) -> Bits {
        Bits { address: self.unmapped.flag(), mask: GIE as u8 }
    }

    fn place(self, address: u32, out: &mut Writer) -> Place {
        Place::volatile(out.constant(self.pointer, address.into()))
    }

    /// CPUOFF is clear in running code, so that putting the value back starts no sleep.
    pub fn read(self, out: &mut Writer) -> ExprId {
        let place = self.place(self.unmapped.flag(), out);
        let flag = out.load(Scalar::BYTE, place);
        let flag = out.cast(WORD, flag);
        let known = out.binary_with(BinaryOp::And, flag, !CPUOFF);
        let unknown = out.unknown(WORD);
        let others = out.binary_with(BinaryOp::And, unknown, ARITHMETIC);
        let value = out.binary(BinaryOp::Or, known, others);
        out.keep(value)
    }

    fn store(self, value: ExprId, out: &mut Writer) {
        let (place, value) = (self.place(self.unmapped.flag(), out), out.cast(Scalar::BYTE, value));
        out.store(place, value);
    }

    /// `mov value, SR`. A value that is no constant is taken for one that was read before.
    pub fn write(self, value: ExprId, out: &mut Writer) {
        self.store(value, out);
        if bits_of(value, out).is_some_and(|bits| bits & CPUOFF != 0) {
            out.emit(Action::Sleep);
        }
    }

    /// `bis bits, SR`. It turns interrupts on and sleeps in one step.
    pub fn set(self, bits: ExprId, out: &mut Writer) {
        let on = out.constant(WORD, GIE);
        let sleep = |out: &mut Writer| out.emit(Action::Sleep);
        when(bits, CPUOFF, out, &|is_sleep, out| {
            when(bits, GIE, out, &|is_on, out| {
                is_on.then(|| self.store(on, out));
                is_sleep.then(|| sleep(out));
            });
        });
    }

    /// `bic bits, SR`.
    pub fn clear(self, bits: ExprId, out: &mut Writer) {
        let off = out.constant(WORD, 0);
        when(bits, GIE, out, &|is_off, out| _ = is_off.then(|| self.store(off, out)));
    }

    /// Clears bits in the copy that `reti` restores.
    fn clear_on_exit(self, bits: ExprId, out: &mut Writer) {
        let known = bits_of(bits, out);
        if known.is_none_or(|bits| bits & CPUOFF != 0) {
            let (place, one) =
                (self.place(self.unmapped.wake(), out), out.constant(Scalar::BYTE, 1));
            out.store(place, one);
        }
        when(bits, GIE, out, &|is_off, out| {
            let remark = "this may turn interrupts off in the interrupted code; assuming that they \
                          stay on there";
            is_off.then(|| out.emit(Action::Remark(remark.into())));
        });
    }

    /// Writes what an intrinsic does, where the headers make it a function. All but the reads
    /// of SR are barriers.
    pub fn expand_call(self, call: &LibraryCall, out: &mut Writer) -> bool {
        let Some(name) = call.name.strip_prefix('_') else { return false };
        let name = name.trim_start_matches('_').replace("status_register", "SR_register");
        let (operation, bits): (fn(Self, ExprId, &mut Writer), _) = match (&*name, call.arguments) {
            ("nop" | "no_operation" | "NOP", []) => (|_, _, out| nop(out), None),
            ("eint" | "enable_interrupt" | "enable_interrupts" | "EINT", []) => (Self::set, None),
            ("dint" | "disable_interrupt" | "disable_interrupts" | "DINT", []) => {
                (Self::clear, None)
            }
            ("read_SR_register" | "get_SR_register" | "get_interrupt_state", []) => {
                let value = self.read(out);
                call.result.into_iter().for_each(|to| out.assign(to, value));
                return true;
            }
            ("write_SR_register" | "set_interrupt_state", &[value]) => (Self::write, Some(value)),
            ("bis_SR_register" | "BIS_SR", &[bits]) => (Self::set, Some(bits)),
            ("bic_SR_register" | "BIC_SR", &[bits]) => (Self::clear, Some(bits)),
            ("bic_SR_register_on_exit" | "BIC_SR_IRQ", &[bits]) => {
                (Self::clear_on_exit, Some(bits))
            }
            // GIE is set in that copy already, and a sleep there lets no further handler in.
            ("bis_SR_register_on_exit" | "BIS_SR_IRQ", &[bits]) => (|_, _, _| {}, Some(bits)),
            ("low_power_mode_off_on_exit", []) => {
                (Self::clear_on_exit, Some(out.constant(WORD, CPUOFF)))
            }
            (name, []) if name.strip_prefix("low_power_mode_").is_some_and(|it| it.len() == 1) => {
                (Self::set, Some(out.constant(WORD, CPUOFF | GIE)))
            }
            _ => return false,
        };
        let bits = bits.unwrap_or_else(|| out.constant(WORD, GIE));
        out.emit(Action::Barrier);
        operation(self, bits, out);
        out.emit(Action::Barrier);
        // An undeclared function has a result.
        for to in call.result.into_iter() {
            let value = out.unknown(out.body.registers[to]);
            out.assign(to, value);
        }
        true
    }
}

/// An instruction without effect. It uses up the one that still runs after interrupts come on.
pub fn nop(out: &mut Writer) {
    let yes = out.constant(Scalar::BYTE, 1);
    out.emit(Action::Assume(yes));
}

pub fn bits_of(value: ExprId, out: &Writer) -> Option<u64> {
    match out.body.exprs[value].op {
        Op::Binary(BinaryOp::Or, left, right) => Some(bits_of(left, out)? | bits_of(right, out)?),
        _ => out.body.constant(value).map(|bits| bits as u64),
    }
}

/// Writes the code for `bit` being set in `value` and for it being clear, or the one that applies.
fn when(value: ExprId, bit: u64, out: &mut Writer, write: &dyn Fn(bool, &mut Writer)) {
    if let Some(bits) = bits_of(value, out) {
        return write(bits & bit != 0, out);
    }
    let condition = out.binary_with(BinaryOp::And, value, bit);
    let [then, otherwise, after] = [(); 3].map(|()| out.new_block());
    out.exit(Exit::Branch { condition, then, otherwise });
    for (block, is_set) in [(then, true), (otherwise, false)] {
        out.block = block;
        write(is_set, out);
        out.exit(Exit::Goto(after));
    }
    out.block = after;
}
