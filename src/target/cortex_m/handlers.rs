//! Which functions the hardware starts, and with which enable bit and priority.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::can_return;
use super::machine_code::{self, Stub};
use super::names::Names;
use super::system::{self, FIRST_IRQ, MOST_IRQS};
use super::table::{RESET, Slot, Tables};
use crate::ir::{Action, Definition, Function, Linkage, Omission, Op, Program, SpanId, Storage};
use crate::target::hardware::{Bits, Priority, Vector};

const NMI: u32 = 2;
const HARD_FAULT: u32 = 3;
const SVC: u32 = 11;
const PENDSV: u32 = 14;
const SYSTICK: u32 = 15;

/// Above all that a register can hold.
const FIXED_PRIORITY: u16 = 300;
/// A longer chain of stubs is a cycle.
const MOST_JUMPS: usize = 8;

/// The number of an exception of the core, by the names of CMSIS, vendors and libopencm3.
fn core_exception(name: &str) -> Option<u32> {
    let name = name.replace('_', "").to_ascii_lowercase();
    Some(match name.strip_suffix("handler").or(name.strip_prefix("isr"))? {
        "reset" => RESET,
        "nmi" | "nonmaskableint" => NMI,
        "hardfault" => HARD_FAULT,
        "memmanage" | "memorymanagement" => 4,
        "busfault" => 5,
        "usagefault" => 6,
        "securefault" => 7,
        "svc" | "svcall" => SVC,
        "debugmon" | "debugmonitor" => 12,
        "pendsv" => PENDSV,
        "systick" => SYSTICK,
        _ => return None,
    })
}

/// The lowering keeps the constant `X_IRQn` beside a function `X_IRQHandler` or `X_Handler`.
fn enumerated(program: &Program, name: &str) -> Option<u32> {
    let stem = name.strip_suffix("_IRQHandler").or(name.strip_suffix("_Handler"))?;
    let mut objects = program.objects.values().filter(|it| it.symbol.link_name.is_empty());
    let object = objects.find(|it| it.symbol.name.strip_suffix("_IRQn") == Some(stem))?;
    let Storage::Static(contents) = &object.storage else { return None };
    let mut bytes = [0; 4];
    bytes.iter_mut().zip(&contents.bytes).for_each(|(to, from)| *to = *from);
    let read = if program.platform.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    Some(read(bytes).wrapping_add(FIRST_IRQ)).filter(|&number| number < FIRST_IRQ + MOST_IRQS)
}

/// Without a table. A function that is only named like a handler is none if the program calls it.
fn by_name(program: &Program) -> Vec<Slot> {
    let mut called = FxHashSet::default();
    for body in program.functions.values().filter_map(Function::body) {
        called.extend(body.actions().filter_map(|action| match *action {
            Action::Call { callee, .. } if let Op::Function(id) = body.uncast(callee) => Some(id),
            _ => None,
        }));
    }
    let slots = program.functions.iter().filter_map(|(id, function)| {
        let name = &function.symbol.link_name;
        let number = core_exception(name).or_else(|| enumerated(program, name));
        let is_named = ["_IRQHandler", "_Handler", "_isr"].iter().any(|it| name.ends_with(it));
        let is_exported = !matches!(function.symbol.linkage, Linkage::Internal | Linkage::Inline);
        let is_handler = function.attributes.interrupt
            || is_exported && (number.is_some() || is_named && !called.contains(&id));
        let is_defined = function.definition != Definition::Extern;
        (is_handler && is_defined && function.parameters.is_empty())
            .then(|| Slot { number, name: name.clone() })
    });
    slots.collect()
}

enum Worker<'a> {
    /// It has IR, or a file without IR exports it.
    Known(&'a str),
    /// Machine code that is left out, as messages call it.
    Unseen(String),
    Undefined,
    None,
}

/// The function that does a slot's work, past any stubs in assembly.
fn worker<'a>(names: &Names<'a>, mut name: &'a str) -> Worker<'a> {
    let files = names.program.foreign.as_deref().unwrap_or_default();
    for _ in 0..MOST_JUMPS {
        if names.code(name).is_some() {
            return Worker::Known(name);
        }
        let owner = files.iter().find(|code| code.functions.iter().any(|it| it == name));
        let mut searched = owner.into_iter().chain(files);
        match (searched.find_map(|code| machine_code::stub(&code.machine, name)), owner) {
            (Some(Stub::Jump(next)), _) => name = next,
            (Some(Stub::Idle), _) => break,
            (None, None) => return Worker::Undefined,
            (Some(Stub::Default), _) => return Worker::Unseen("the default handler".into()),
            (_, Some(_)) => return Worker::Known(name),
            (Some(Stub::Other), None) => {
                return Worker::Unseen(format!("the local handler {name}"));
            }
        }
    }
    Worker::None
}

/// By link name. `priority_mask` has the bits of a priority that count.
pub fn find(
    names: &Names,
    tables: &Tables,
    priority_mask: u8,
    remarks: &mut Vec<Omission>,
) -> FxHashMap<String, Vector> {
    let program = names.program;
    let named = if tables.is_complete { Vec::new() } else { by_name(program) };
    let mut numbers: BTreeMap<&str, Vec<Option<u32>>> = BTreeMap::new();
    let (mut defaults, mut undefined) = (FxHashMap::default(), BTreeSet::new());
    for slot in tables.slots.iter().chain(&named) {
        // The table may not say which number it is, where the name does.
        let number = slot.number.or_else(|| core_exception(&slot.name));
        let number = number.or_else(|| enumerated(program, &slot.name));
        let mut name = match worker(names, &slot.name) {
            // `svc` is a call, and gets a remark where it stands.
            _ if matches!(number, Some(0 | RESET | SVC)) => continue,
            Worker::Known(name) => name,
            Worker::Unseen(what) => {
                let message = format!("{what} has no IR; assuming that it never runs");
                remarks.push(Omission { span: SpanId::default(), message });
                continue;
            }
            // The linker fills in checksums and the like where the numbers are reserved.
            Worker::Undefined if number.is_none_or(|number| number >= PENDSV) => {
                undefined.insert(&*slot.name);
                continue;
            }
            Worker::Undefined | Worker::None => continue,
        };
        if let (Some(code), Some(function)) = (names.code(name), names.function(name)) {
            let is_default = function.symbol.linkage == Linkage::Weak
                || number.is_none_or(|number| number < PENDSV)
                || tables.slots.iter().filter(|other| other.name == name).count() > 1;
            // What never returns cannot disturb the code that it has interrupted.
            let is_empty =
                program.functions[code].body().is_some_and(|it| it.actions().count() == 0);
            if is_default && (is_empty || !can_return(names, code)) {
                continue;
            }
            if function.symbol.linkage == Linkage::Weak {
                name = defaults.entry(code).or_insert(name);
            }
        }
        let numbers = numbers.entry(name).or_default();
        numbers.extend((!numbers.contains(&number)).then_some(number));
    }
    if let Some(first) = undefined.first().filter(|_| program.foreign.is_some()) {
        let others = match undefined.len() - 1 {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        let message = format!(
            "the vector table names {first}{others}, which the program does not define; assuming a default handler"
        );
        remarks.push(Omission { span: SpanId::default(), message });
    }
    let describe = |(name, numbers): (&str, Vec<Option<u32>>)| {
        let shown = names.function(name).map_or(name, |function| &function.symbol.name);
        let each = numbers.into_iter().map(|number| vector(shown, number, priority_mask));
        Some((name.to_owned(), each.reduce(merge)?))
    };
    numbers.into_iter().filter_map(describe).collect()
}

fn vector(name: &str, number: Option<u32>, priority_mask: u8) -> Vector {
    let mut vector = Vector::new(name.into(), Priority::Unknown);
    let Some(number) = number else { return vector };
    vector.is_unmaskable = number <= HARD_FAULT;
    vector.priority = match number {
        ..=HARD_FAULT => Priority::Fixed(FIXED_PRIORITY - number as u16),
        _ => Priority::Field {
            bits: Bits { address: system::priority_address(number), mask: priority_mask },
            is_inverse: true,
        },
    };
    vector.enables.extend(match number {
        PENDSV => Some(system::PENDSVSET),
        SYSTICK => Some(system::TICKINT),
        _ => system::irq_enable(i128::from(number) - i128::from(FIRST_IRQ)),
    });
    vector.counter = (number == SYSTICK).then_some(system::SYSTICK_COUNTER);
    vector
}

/// For a function that serves several exceptions.
fn merge(first: Vector, second: Vector) -> Vector {
    let is_ungated = first.enables.is_empty() || second.enables.is_empty();
    Vector {
        enables: if is_ungated { Vec::new() } else { [&*first.enables, &second.enables].concat() },
        priority: Priority::Unknown,
        is_unmaskable: first.is_unmaskable || second.is_unmaskable,
        counter: first.counter.or(second.counter),
        ..first
    }
}
