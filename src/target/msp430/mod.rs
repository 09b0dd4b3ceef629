//! The MSP430. `docs/msp430.md` says what is modelled.
//!
//! Entry to a handler clears GIE and `reti` restores it, so handlers nest only if one sets it again
//! (MSP430x1xx Family User's Guide, "Interrupt Processing").

mod asm;
mod device;
pub mod machine_code;
mod registers;
mod status;

use device::Device;
use registers::Registers;
use status::Status;

use super::call::LibraryCall;
use super::hardware::{Bits, Priority, Register, Unmapped, Vector};
use super::interface::{Idioms, Target};
use super::libc;
use crate::ir::{
    Asm, Function, Instruction, Linkage, Omission, Op, Program, Scalar, Storage, Writer,
};

pub struct Msp430 {
    device: Device,
    names: Registers,
    followed: Vec<Register>,
    status: Status,
    remarks: Vec<Omission>,
}

impl Msp430 {
    pub fn new(program: &Program) -> Self {
        let device = Device::new(&program.platform.device);
        let names = Registers::new(program, &device);
        let remarks = unseen_handlers(program).collect();
        let status = Status::new(program.platform.pointer(), Unmapped::new(&program.platform));
        let mut followed = device.followed();
        followed.push(Register { stable: status.flag(), self_clearing: 0, reset: 0 });
        Self { followed, device, names, status, remarks }
    }
}

/// No name marks a handler in machine code, so one may hide wherever that names a variable.
fn unseen_handlers(program: &Program) -> impl Iterator<Item = Omission> {
    program.foreign.iter().flatten().filter_map(|code| {
        let names = code.references.as_ref()?;
        let object = program.objects.values().find(|object| {
            matches!(object.storage, Storage::Static(_))
                && !object.constant
                && object.symbol.linkage != Linkage::Internal
                && names.contains(&object.symbol.link_name)
        })?;
        let message = format!(
            "{} uses '{}' and has no IR; assuming that it defines no handler",
            code.origin, object.symbol.name
        );
        Some(Omission { span: object.symbol.span, message })
    })
}

impl Target for Msp430 {
    fn atomic_bytes(&self) -> u32 {
        2
    }

    fn interrupt_flag(&self) -> Bits {
        self.status.flag()
    }

    fn presumed_priority(&self) -> Priority {
        Priority::Flat
    }

    fn registers(&self) -> &[Register] {
        &self.followed
    }

    /// Any instruction with two operands can have its destination in memory. GCC's `msp430.md` and
    /// `predicates.md` allow that for a volatile one too.
    fn has_update_instructions(&self) -> bool {
        true
    }

    fn register_address(&self, link_name: &str) -> Option<u32> {
        self.names.address(link_name)
    }

    fn io_end(&self) -> u32 {
        self.names.end()
    }

    fn register_name(&self, address: u32, bytes: u32) -> Option<String> {
        let name = self.names.name(address, bytes);
        name.or_else(|| self.device.register_name(address, bytes)).map(str::to_owned)
    }

    fn enable_name(&self, bit: Bits) -> Option<String> {
        self.device.enable_name(bit).map(str::to_owned)
    }

    fn idioms(&self) -> Idioms {
        Idioms {
            section: "__disable_interrupt()",
            ends: "__disable_interrupt() and __enable_interrupt(), with a barrier just inside each",
            sleeping: "test after __disable_interrupt(), and sleep with \
                       __bis_SR_register(LPM0_bits | GIE)",
        }
    }

    fn vector(&self, function: &Function, _: &Function) -> Option<Vector> {
        let name = &function.symbol.name;
        let enables = self.device.enables(name);
        function.attributes.interrupt.then(|| Vector {
            is_unmaskable: name.ends_with("NMI_VECTOR"),
            enables: if self.names.can_follow(&enables) { enables } else { Vec::new() },
            counter: self.device.counter(name),
            ..Vector::new(name.clone(), Priority::Flat)
        })
    }

    /// What is in FRAM keeps its last value over a reset.
    fn is_uninitialized(&self, section: &str) -> bool {
        [".noinit", ".persistent"].iter().any(|start| section.starts_with(start))
    }

    fn connect_asm(&self, instructions: &mut [Instruction]) {
        asm::connect(instructions);
    }

    fn expand_asm(&self, asm: &Asm, symbol: &dyn Fn(&str) -> Option<Op>, out: &mut Writer) {
        let register = |name: &str| self.device.address(name.trim_start_matches('_'));
        let symbol = |name: &str| symbol(name).or(register(name).map(|it| Op::Const(it.into())));
        asm::expand(self.status, asm, &symbol, out);
    }

    fn expand_call(&self, call: LibraryCall, out: &mut Writer) -> bool {
        let library = libc::Library {
            pointer: self.status.pointer,
            int: Scalar::signed(16),
            interrupt_flag: self.interrupt_flag(),
            streams: None,
            heap: &[],
            models: status::MODELS,
        };
        self.status.expand_call(&call, out) || library.expand(call, out)
    }

    fn remarks(&self) -> Vec<Omission> {
        self.remarks.clone()
    }
}
