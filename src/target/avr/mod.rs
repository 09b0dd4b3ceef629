//! The 8-bit AVR with avr-libc. `docs/avr.md` says what is modelled.

mod asm;
pub mod code;
mod device;
mod library;
mod peripherals;

use device::{Device, POINTER};

use super::call::LibraryCall;
use super::hardware::{Bits, Priority, Quirk, Register, Vector};
use super::image::{Image, Lifted, Refusal, Routine};
use super::interface::{Idioms, SectionMacro, Target};
use super::libc;
use crate::ir::{Asm, Function, Instruction, Op, Platform, Scalar, Writer};

pub struct Avr {
    device: Device,
    /// 16 bits, or 8 under `-mint8`.
    int: Scalar,
}

impl Avr {
    pub fn new(platform: &Platform) -> Self {
        let int = Scalar::signed(if platform.int_bits == 8 { 8 } else { 16 });
        Self { device: Device::new(&platform.device), int }
    }
}

impl Target for Avr {
    fn atomic_bytes(&self) -> u32 {
        1
    }

    fn interrupt_flag(&self) -> Bits {
        self.device.interrupt_flag()
    }

    fn presumed_priority(&self) -> Priority {
        if self.device.has_levels { Priority::Unknown } else { Priority::Flat }
    }

    fn registers(&self) -> &[Register] {
        &self.device.registers
    }

    fn quirks(&self) -> Vec<Quirk> {
        self.device.quirks()
    }

    /// `sbi` and `cbi` reach the first 32 I/O registers.
    fn has_bit_instruction(&self, address: u32) -> bool {
        address.checked_sub(self.device.io_offset).is_some_and(|port| port < 0x20)
    }

    fn io_end(&self) -> u32 {
        self.device.io_end
    }

    fn register_name(&self, address: u32, bytes: u32) -> Option<String> {
        self.device.register_name(address, bytes)
    }

    fn enable_name(&self, bit: Bits) -> Option<String> {
        self.device.enable_name(bit).map(str::to_owned)
    }

    fn idioms(&self) -> Idioms {
        Idioms {
            section: "ATOMIC_BLOCK",
            ends: "cli() and sei()",
            sleeping: "test after cli(), and have sei() right before sleep_cpu()",
        }
    }

    fn section_macro(&self) -> Option<SectionMacro> {
        let head = "ATOMIC_BLOCK(ATOMIC_RESTORESTATE)";
        Some(SectionMacro { head, header: "util/atomic.h" })
    }

    fn vector(&self, function: &Function, code: &Function) -> Option<Vector> {
        let symbol = &function.symbol;
        let slot = symbol.link_name.strip_prefix("__vector_").filter(|slot| {
            *slot == "default" || (!slot.is_empty() && slot.bytes().all(|c| c.is_ascii_digit()))
        });
        // The attribute on a misspelt name makes no handler, but assembly may still jump to it.
        if slot.is_none() && !function.attributes.signal && !function.attributes.interrupt {
            return None;
        }
        let known = slot.and_then(|number| self.device.vector(number));
        let name = match &known {
            _ if !symbol.name.is_empty() && symbol.name != symbol.link_name => symbol.name.clone(),
            Some((name, _)) => format!("{name}_vect"),
            None if slot == Some("default") => "BADISR_vect".to_owned(),
            None => symbol.link_name.clone(),
        };
        // The `sei` is part of the prologue, which a naked function lacks.
        let enables_again = code.attributes.interrupt && !code.attributes.naked;
        // Where there are levels, the first vector is the non-maskable one.
        let is_unmaskable = self.device.has_levels && slot == Some("1");
        let priority = match is_unmaskable {
            true => Some(Priority::Fixed(u16::MAX)),
            false => slot.and_then(|number| self.device.priority(number)),
        };
        Some(Vector {
            name,
            enables: known.map(|(_, enables)| enables).unwrap_or_default(),
            interruptible: enables_again,
            priority: priority.unwrap_or(self.presumed_priority()),
            is_unmaskable,
            counter: slot.and_then(|number| self.device.counter(number)),
        })
    }

    fn startup_stage(&self, function: &Function) -> Option<u8> {
        match function.symbol.section.strip_prefix(".init")?.as_bytes() {
            [digit @ b'0'..=b'9'] => Some(digit - b'0'),
            _ => None,
        }
    }

    fn connect_asm(&self, instructions: &mut [Instruction]) {
        asm::connect(instructions);
    }

    fn expand_asm(&self, asm: &Asm, symbol: &dyn Fn(&str) -> Option<Op>, out: &mut Writer) {
        asm::expand(&self.device, asm, symbol, out);
    }

    fn lift(&self, image: &Image, routine: &Routine) -> Result<Lifted, Refusal> {
        code::lift(&self.device, image, routine)
    }

    fn library_pointers(&self) -> &[(&'static str, u32)] {
        &[(library::STREAMS.table, 3)]
    }

    fn expand_call(&self, call: LibraryCall, out: &mut Writer) -> bool {
        let library = libc::Library {
            pointer: POINTER,
            int: self.int,
            interrupt_flag: self.interrupt_flag(),
            streams: Some(library::STREAMS),
            heap: library::HEAP,
            models: library::MODELS,
        };
        library.expand(call, out)
    }
}
