//! Arm's M profile (v6-M, v7-M and v8-M) with CMSIS and newlib. `docs/cortex-m.md` says what is
//! modelled.

mod asm;
mod calls;
mod handlers;
mod library;
pub mod machine_code;
mod names;
mod profile;
mod special;
mod startup;
mod system;
mod table;

pub use profile::Profile;
use rustc_hash::{FxHashMap, FxHashSet};
use special::Core;
use startup::Startup;

use super::call::LibraryCall;
use super::hardware::{Bits, Priority, Quirk, Register, Unmapped, Vector};
use super::interface::{Idioms, MemoryMap, Target};
use crate::ir::{Asm, BinaryOp, Function, ObjectId, Omission, Op, Program, Writer};

pub struct CortexM {
    core: Core,
    /// By link name.
    vectors: FxHashMap<String, Vector>,
    registers: Vec<Register>,
    has_bit_bands: bool,
    /// The objects that are vector tables, or that name one in assembly.
    tables: Vec<ObjectId>,
    startup: Startup,
    /// Which of newlib's hooks the program defines.
    hooks: FxHashSet<&'static str>,
    remarks: Vec<Omission>,
}

impl CortexM {
    pub fn new(program: &Program, profile: Profile) -> Self {
        let platform = &program.platform;
        let implemented = match profile {
            Profile::Baseline => Some(0xc0),
            Profile::Mainline => implemented_priority_bits(program),
        };
        let core = Core {
            profile,
            pointer: platform.pointer(),
            unmapped: Unmapped::new(platform),
            implemented,
        };
        let names = names::Names::new(program);
        let tables = table::Tables::find(&names);
        let mut remarks = Vec::from_iter(tables.remark(program));
        let vectors = handlers::find(&names, &tables, implemented.unwrap_or(u8::MAX), &mut remarks);
        // The Cortex-M7 is the one core of v7-M that cannot have them.
        let has_bit_bands = platform.architecture.contains("v7") && platform.device != "cortex-m7";
        if has_bit_bands {
            remarks.extend(system::bit_band_remarks(program));
        }
        Self {
            registers: system::registers(&core, vectors.values()),
            startup: Startup::find(&names, &tables),
            hooks: library::HOOKS.into_iter().filter(|name| names.code(name).is_some()).collect(),
            tables: tables.objects,
            core,
            vectors,
            has_bit_bands,
            remarks,
        }
    }
}

/// CMSIS shifts a priority into the bits that the device has.
fn implemented_priority_bits(program: &Program) -> Option<u8> {
    let is_setter = |function: &&Function| {
        matches!(&*function.symbol.name, "__NVIC_SetPriority" | "NVIC_SetPriority")
    };
    let bodies = program.functions.values().filter(is_setter).filter_map(Function::body);
    let mut shifts = bodies.flat_map(|body| {
        body.exprs.values().filter_map(|expr| match expr.op {
            Op::Binary(BinaryOp::Shl, _, count) => Some(body.constant(count)),
            _ => None,
        })
    });
    let first = shifts.next()?.filter(|count| (0..=5).contains(count))?;
    shifts.all(|other| other == Some(first)).then_some(u8::MAX << first)
}

impl Target for CortexM {
    fn atomic_bytes(&self) -> u32 {
        4
    }

    fn has_bit_field_containers(&self) -> bool {
        true
    }

    fn interrupt_flag(&self) -> Bits {
        self.core.flag()
    }

    fn is_on_at_reset(&self) -> bool {
        true
    }

    fn takes_interrupts_at_once(&self) -> bool {
        true
    }

    fn threshold(&self) -> Option<Bits> {
        self.core.if_mainline(Bits { address: self.core.unmapped.threshold(), mask: u8::MAX })
    }

    fn grouping(&self) -> Option<Bits> {
        self.core.if_mainline(system::PRIGROUP)
    }

    fn lockout(&self) -> Option<Bits> {
        self.core.if_mainline(Bits { address: self.core.unmapped.lockout(), mask: 1 })
    }

    fn presumed_priority(&self) -> Priority {
        Priority::Unknown
    }

    fn registers(&self) -> &[Register] {
        &self.registers
    }

    fn quirks(&self) -> Vec<Quirk> {
        system::quirks(self.vectors.values(), self.has_bit_bands)
    }

    fn io_end(&self) -> u32 {
        self.core.unmapped.flag()
    }

    fn memory_map(&self) -> Option<MemoryMap> {
        Some(system::MEMORY_MAP)
    }

    fn register_name(&self, address: u32, bytes: u32) -> Option<String> {
        system::register_name(address, bytes)
    }

    fn enable_name(&self, bit: Bits) -> Option<String> {
        system::enable_name(bit)
    }

    fn idioms(&self) -> Idioms {
        Idioms {
            section: "__disable_irq()",
            ends: "__disable_irq() and __enable_irq()",
            sleeping: "test after __disable_irq(), and have __WFI() before __enable_irq()",
        }
    }

    fn vector(&self, function: &Function, _: &Function) -> Option<Vector> {
        self.vectors.get(&function.symbol.link_name).cloned()
    }

    fn entry(&self) -> Option<&str> {
        self.startup.entry.as_deref()
    }

    fn startup_stage(&self, function: &Function) -> Option<u8> {
        self.startup.stage(&function.symbol.link_name)
    }

    fn may_run_on_old_ram(&self, function: &Function) -> bool {
        self.startup_stage(function).is_some()
    }

    fn expand_asm(&self, asm: &Asm, _: &dyn Fn(&str) -> Option<Op>, out: &mut Writer) {
        asm::expand(&self.core, asm, out);
    }

    fn library_pointers(&self) -> &[(&'static str, u32)] {
        if self.startup.entry.is_some() { startup::CONSTRUCTOR_LISTS } else { &[] }
    }

    fn replaces(&self, function: &Function) -> bool {
        table::SETTERS.contains(&&*function.symbol.name)
    }

    fn expand_call(&self, call: LibraryCall, out: &mut Writer) -> bool {
        library::expand(&self.core, &self.hooks, call, out)
    }

    fn switched_by(&self, function: &Function, number: Option<i128>, bit: Bits) -> Option<bool> {
        let is_own = number.is_none_or(|number| system::irq_enable(number) == Some(bit));
        let is_irq = (system::ISER..system::ICER).contains(&bit.address);
        match &*function.symbol.name {
            "SysTick_Config" | "HAL_SYSTICK_Config" => (bit == system::TICKINT).then_some(true),
            name => library::switch(name).filter(|_| is_irq && is_own),
        }
    }

    fn remark_on_store(&self, address: u32, most: i128, objects: &[ObjectId]) -> Option<&str> {
        let is_known =
            most < system::SRAM.into() && objects.iter().all(|it| self.tables.contains(it));
        (address == system::VTOR && !is_known).then_some(
            "the vector table may move to RAM here; assuming that it gets no other handlers than \
             those that were found. Describe any others in lockless.toml",
        )
    }

    fn remarks(&self) -> Vec<Omission> {
        self.remarks.clone()
    }
}
