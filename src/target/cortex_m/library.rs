//! Compilers' builtins, the functions of CMSIS where a program only declares them, and newlib.

use rustc_hash::FxHashSet;

use super::special::{self, Core, Special, WORD};
use super::system;
use crate::ir::{Action, BinaryOp, Comparison, ExprId, Op, RegId, Scalar, Writer};
use crate::target::call::{Hidden, LibraryCall};
use crate::target::libc::Effect::*;
use crate::target::libc::Returns::*;
use crate::target::libc::Size::*;
use crate::target::libc::Stream::{Error, Given, Out};
use crate::target::libc::Values::{Following, Listed};
use crate::target::libc::{Contents, Library, Model};

#[rustfmt::skip]
const MODELS: &[Model] = &[
    // ACLE, and CMSIS's names for it
    Model("arm_wfi __wfi __WFI", 0, &[Barrier, Sleep], Any),
    Model("arm_wfe arm_sev arm_sevl arm_yield arm_clrex __wfe __sev __WFE __SEV __CLREX \
           __DSB __DMB __ISB", 0, &[Barrier], Any),
    Model("arm_dsb arm_dmb arm_isb __dsb __dmb __isb", 1, &[Barrier], Any),
    Model("arm_nop arm_get_fpscr __nop __NOP", 0, &[], Any),
    Model("arm_set_fpscr __REV __REV16 __REVSH __RBIT", 1, &[], Any),
    Model("__CLZ", 1, &[], Between(0, 32)),

    // newlib. Constructors have run by the time that the start-up code asks for them.
    Model("__libc_init_array __libc_fini_array initialise_monitor_handles", 0, &[Barrier], Any),
    Model("__assert_func", 4, &[Put(Error), Stop], Any),
    Model("__assert", 3, &[Put(Error), Stop], Any),
    Model("iprintf", 1, &[Print(0, Following), Put(Out)], Any),
    Model("fiprintf", 2, &[Print(1, Following), Put(Given(0))], Any),
    Model("vfiprintf", 3, &[Print(1, Listed), Put(Given(0))], Any),
    Model("siprintf", 2, &[Barrier, Print(1, Following), Write(0, Text)], Any),
    Model("sniprintf", 3, &[Barrier, Print(2, Following), WriteUnlessNull(0, UpTo(1))], Any),
    Model("vsniprintf", 4, &[Barrier, Print(2, Listed), WriteUnlessNull(0, UpTo(1))], Any),
    Model("fflush", 1, &[Put(Given(0))], Between(-1, 0)),
    Model("setbuf", 2, &[Barrier], Any),
    Model("setvbuf", 4, &[Barrier], Any),
    Model("itoa utoa", 3, &[Barrier, Write(1, Text)], Argument(1)),
    Model("memalign aligned_alloc", 2, &[Heap], Block(Contents::Unknown)),
    Model("__aeabi_atexit", 3, &[Barrier, Remark("destructors that run at exit are not analysed")],
        Any),
];

/// What newlib calls in the program.
pub const HOOKS: [&str; 4] = ["_write", "_read", "__malloc_lock", "__malloc_unlock"];

/// Whether a function that takes an IRQ's number enables or disables it. These are the names of
/// CMSIS, of ST's HAL and of libopencm3.
pub fn switch(name: &str) -> Option<bool> {
    match name.trim_start_matches("__").trim_start_matches("HAL_") {
        "NVIC_EnableIRQ" | "nvic_enable_irq" => Some(true),
        "NVIC_DisableIRQ" | "nvic_disable_irq" => Some(false),
        _ => None,
    }
}

pub fn expand(core: &Core, hooks: &FxHashSet<&str>, call: LibraryCall, out: &mut Writer) -> bool {
    if intrinsic(core, &call, out).is_some() {
        return true;
    }
    let LibraryCall { name, arguments, result, literal, symbol, hidden } = call;
    if let ("__errno", Some(to)) = (name, result) {
        let own = out.expr(core.pointer, Op::Object(hidden(Hidden::Allocation)));
        out.assign(to, own);
        return true;
    }
    let library = Library {
        pointer: core.pointer,
        int: Scalar::signed(32),
        interrupt_flag: core.flag(),
        streams: None,
        heap: &[],
        models: MODELS,
    };
    let effects = library.model(name, arguments.len()).map_or(&[][..], |model| model.2);
    let call_hook = |hook, types: &[Scalar], buffer: Option<Op>, out: &mut Writer| {
        let Some(callee) = symbol(hook).filter(|_| hooks.contains(hook)) else { return };
        let callee = out.expr(core.pointer, callee);
        let given = |ty| buffer.filter(|_| ty == core.pointer).unwrap_or(Op::Unknown);
        let arguments = types.iter().map(|&ty| out.expr(ty, given(ty))).collect();
        out.emit(Action::Call { to: None, callee, arguments });
    };
    for effect in effects {
        let hook = match effect {
            Put(_) => "_write",
            Get(_) => "_read",
            _ => continue,
        };
        let buffer = Some(Op::Object(hidden(Hidden::Allocation)));
        let types = [library.int, core.pointer, library.int];
        out.maybe(|out| call_hook(hook, &types, buffer, out));
    }
    let uses_heap = effects.iter().any(|effect| matches!(effect, Heap));
    if uses_heap {
        call_hook("__malloc_lock", &[core.pointer], Some(Op::Const(0)), out);
    }
    let is_known =
        library.expand(LibraryCall { name, arguments, result, literal, symbol, hidden }, out);
    if uses_heap {
        call_hook("__malloc_unlock", &[core.pointer], Some(Op::Const(0)), out);
    }
    let is_builtin = name.starts_with("__builtin_arm_");
    if is_builtin && !is_known {
        out.emit(Action::Unmodelled(format!("'{name}'")));
        any_result(result, out);
    }
    is_known || is_builtin
}

fn any_result(result: Option<RegId>, out: &mut Writer) {
    if let Some(to) = result {
        let value = out.unknown(out.body.registers[to]);
        out.assign(to, value);
    }
}

/// `None`, with nothing written, for any other function.
fn intrinsic(core: &Core, call: &LibraryCall, out: &mut Writer) -> Option<()> {
    let name = call.name.strip_prefix("__builtin_").unwrap_or(call.name);
    let named = |prefix| Special::named(name.strip_prefix(prefix)?);
    let given = || {
        let text = (call.literal)(0)?;
        Special::named(str::from_utf8(&text).ok()?.trim_end_matches('\0'))
    };
    let width = |prefix| match name.strip_prefix(prefix)? {
        "W" => Some(WORD),
        "H" => Some(Scalar::unsigned(16)),
        "B" => Some(Scalar::BYTE),
        _ => None,
    };
    let fenced = |out: &mut Writer, write: &dyn Fn(&mut Writer)| {
        out.emit(Action::Barrier);
        write(out);
        out.emit(Action::Barrier);
    };
    let mut result = None;
    match (name, call.arguments) {
        ("__disable_irq" | "__enable_irq" | "__disable_fault_irq" | "__enable_fault_irq", []) => {
            let special =
                if name.contains("fault") { Special::Faultmask } else { Special::Primask };
            // In Arm's compilers, `__disable_irq` returns the old mask.
            result = call.result.map(|_| core.read(special, out));
            fenced(out, &|out| core.mask(special, name.starts_with("__disable"), out));
        }
        (_, []) if let Some(special) = named("__get_") => result = Some(core.read(special, out)),
        ("arm_rsr", [_]) => result = Some(core.read(given()?, out)),
        (_, &[.., value])
            if let Some(special) = if name == "arm_wsr" { given() } else { named("__set_") } =>
        {
            fenced(out, &|out| core.write(special, value, out));
        }
        ("arm_ldrex" | "arm_ldaex", &[address]) => {
            let ty = call.result.map_or(WORD, |to| out.body.registers[to]);
            result = Some(out.load(ty, special::exclusive(address)));
        }
        (_, &[address]) if let Some(ty) = width("__LDREX") => {
            let address = out.cast(core.pointer, address);
            result = Some(out.load(ty, special::exclusive(address)));
        }
        (_, &[value, address])
            if matches!(name, "arm_strex" | "arm_stlex") || width("__STREX").is_some() =>
        {
            let value = out.cast(width("__STREX").unwrap_or(out.ty(value)), value);
            let (address, status) =
                (out.cast(core.pointer, address), out.body.registers.push(WORD));
            special::store_exclusive(address, value, status, out);
            result = Some(out.register(status));
        }
        (_, &[irq]) if let Some(enables) = switch(name) => {
            fenced(out, &|out| switch_irq(core, irq, enables, out));
        }
        // The search for handlers has found those that a call names.
        (_, &[_, handler]) if name.contains("NVIC_SetVector") => {
            if !matches!(out.body.uncast(handler), Op::Function(_)) {
                let message = "the handler that is installed here is not known, so it is left \
                               out; describe it in lockless.toml";
                out.emit(Action::Remark(message.into()));
            }
        }
        _ => return None,
    }
    match call.result.zip(result) {
        Some((to, value)) => out.assign(to, value),
        None => any_result(call.result, out),
    }
    Some(())
}

fn switch_irq(core: &Core, irq: ExprId, enables: bool, out: &mut Writer) {
    let first = if enables { system::ISER } else { system::ICER };
    if let Some(number) = out.body.constant(irq) {
        let Some(bit) = system::irq_enable(number) else { return };
        let place = core.register(bit.address - system::ISER + first, out);
        let value = out.constant(Scalar::BYTE, bit.mask.into());
        return out.store(place, value);
    }
    let irq = out.cast(WORD, irq);
    let limit = out.constant(WORD, system::MOST_IRQS.into());
    let is_irq = out.compare(Comparison::Lt, irq, limit);
    out.when(is_irq, |out| {
        let mut place = core.register(first, out);
        let (base, index) = (place.address, out.binary_with(BinaryOp::Shr, irq, 5));
        place.address =
            out.expr(core.pointer, Op::Element { base, index, stride: 4, length: None });
        let (one, position) = (out.constant(WORD, 1), out.binary_with(BinaryOp::And, irq, 31));
        let value = out.binary(BinaryOp::Shl, one, position);
        out.store(place, value);
    });
}
