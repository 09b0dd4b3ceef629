//! Inline assembly, after the AVR Instruction Set Manual and the syntax of GNU `as`.
//!
//! `text` splits a template into statements, `operand` reads their operands, `decode` turns each
//! into [`Step`](step::Step)s, and `machine` runs those on symbolic registers, writing the IR as it goes.
//! `wide` tells it which accesses belong together.

mod decode;
mod machine;
mod operand;
mod registers;
mod step;
mod text;
mod value;
mod wide;

use super::device::Device;
use crate::ir::{Action, Asm, Instruction, Op, Writer};

/// Gives an indirect jump or call the registers that the statements right before it load, as in
/// `asm("clr r30"); asm("clr r31"); asm("ijmp");`. Those have no effect, so they can be repeated.
pub fn connect(instructions: &mut [Instruction]) {
    let mut loads = String::new();
    for instruction in instructions {
        let Action::Asm(asm) = &mut instruction.action else {
            loads.clear();
            continue;
        };
        let items = text::items(&asm.template);
        let is = |item: &text::Item, mnemonics: &[&str]| matches!(item, text::Item::Statement(it) if mnemonics.contains(&it.mnemonic.as_str()));
        let all_are = |mnemonics| items.iter().all(|item| is(item, mnemonics));
        if !asm.operands.is_empty() {
            loads.clear();
        } else if all_are(&["clr", "ldi", "eor", "mov", "movw"]) {
            loads += &format!("{}\n", asm.template);
        } else if items.iter().any(|item| is(item, &["ijmp", "eijmp", "icall", "eicall"])) {
            asm.template.insert_str(0, &std::mem::take(&mut loads));
        } else if !all_are(&["cli", "sei", "nop", "wdr"]) {
            loads.clear();
        }
    }
}

pub fn expand(device: &Device, asm: &Asm, symbol: &dyn Fn(&str) -> Option<Op>, out: &mut Writer) {
    let is_barrier = asm.clobbers.iter().any(|clobber| clobber == "memory");
    if is_barrier {
        out.emit(Action::Barrier);
    }
    let mut operands = operand::Operands::new(device, asm, symbol, out);
    match decode::decode(device, &asm.template, &mut operands, out) {
        Ok(steps) => machine::run(device, &steps, &operands, out),
        Err(statement) => {
            let statement: String = statement.chars().take(60).collect();
            out.emit(Action::Unmodelled(format!("the assembly statement '{statement}'")));
            for to in asm.operands.iter().filter_map(|operand| operand.output) {
                let value = out.unknown(out.body.registers[to]);
                out.assign(to, value);
            }
        }
    }
    if is_barrier {
        out.emit(Action::Barrier);
    }
}
