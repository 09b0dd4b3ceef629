//! The memory map: the NVIC, SysTick, the System Control Block and the bit bands. Addresses and names
//! are those of CMSIS's `core_cm*.h`.

use super::special::Core;
use crate::ir::{BinaryOp, Omission, Op, Program};
use crate::target::hardware::{Bits, Quirk, Register, Vector};
use crate::target::interface::MemoryMap;

pub const SRAM: u32 = 0x2000_0000;
const PERIPHERALS: u32 = 0x4000_0000;
pub const MEMORY_MAP: MemoryMap =
    MemoryMap { peripherals: PERIPHERALS..0x6000_0000, core: 0xe000_0000..0xe010_0000 };
/// From a bit band to its alias, which is as long and has a word for each bit.
const ALIAS: u32 = 0x0200_0000;

const SYSTICK: u32 = 0xe000_e010;
pub const ISER: u32 = 0xe000_e100;
pub const ICER: u32 = 0xe000_e180;
const IPR: u32 = 0xe000_e400;
const SCB: u32 = 0xe000_ed00;
pub const VTOR: u32 = SCB + 8;
/// The priority of exception 4. Those up to 15 follow.
const SHPR: u32 = SCB + 0x18;

pub const SYSTICK_COUNTER: u32 = SYSTICK + 8;
pub const TICKINT: Bits = Bits { address: SYSTICK, mask: 1 << 1 };
pub const PENDSVSET: Bits = Bits { address: SCB + 7, mask: 1 << 4 };
pub const PRIGROUP: Bits = Bits { address: SCB + 0xd, mask: 7 };

/// The exception that IRQ 0 is.
pub const FIRST_IRQ: u32 = 16;
pub const MOST_IRQS: u32 = 496;

pub fn irq_enable(irq: i128) -> Option<Bits> {
    let irq = u32::try_from(irq).ok().filter(|&irq| irq < MOST_IRQS)?;
    Some(Bits { address: ISER + irq / 8, mask: 1 << (irq % 8) })
}

/// The byte with the priority of an exception from 4 on.
pub fn priority_address(exception: u32) -> u32 {
    exception.checked_sub(FIRST_IRQ).map_or_else(|| SHPR + exception - 4, |irq| IPR + irq)
}

pub fn registers<'a>(core: &Core, vectors: impl Iterator<Item = &'a Vector>) -> Vec<Register> {
    let mut storage = vec![core.unmapped.threshold(), core.unmapped.lockout(), PRIGROUP.address];
    let mut bits = Vec::new();
    for vector in vectors {
        storage.extend(vector.priority.address());
        bits.extend(&vector.enables);
    }
    bits.extend(storage.into_iter().map(|address| Bits { address, mask: u8::MAX }));
    bits.sort_unstable_by_key(|bits| bits.address);
    let register = |all: &[Bits]| Register {
        stable: Bits { mask: all.iter().fold(0, |mask, it| mask | it.mask), ..all[0] },
        self_clearing: if all[0] == PENDSVSET { PENDSVSET.mask } else { 0 },
        reset: 0,
    };
    bits.chunk_by(|a, b| a.address == b.address).map(register).collect()
}

pub fn quirks<'a>(vectors: impl Iterator<Item = &'a Vector>, has_bit_bands: bool) -> Vec<Quirk> {
    let enables = vectors.flat_map(|vector| &vector.enables).map(|bits| bits.address);
    // Whole words, up to the last that has a handler's bit, and those of the first 128 at least.
    let last = enables.filter(|address| (ISER..ICER).contains(address)).fold(ISER + 15, u32::max);
    let mut quirks = Vec::new();
    for register in ISER..=last | 3 {
        quirks.push(Quirk::Sets { address: register, register });
        quirks.push(Quirk::Clears { address: register - ISER + ICER, register });
    }
    // PendSV counts as enabled from its first request on.
    quirks.push(Quirk::Sets { address: PENDSVSET.address, register: PENDSVSET.address });
    let bands = [SRAM, PERIPHERALS].into_iter().filter(|_| has_bit_bands);
    quirks.extend(bands.map(|band| Quirk::BitBand { alias: band + ALIAS, bytes: ALIAS, band }));
    quirks
}

/// The alias of a variable is computed from its address, which only the linker knows.
pub fn bit_band_remarks(program: &Program) -> Vec<Omission> {
    let alias = i128::from(SRAM + ALIAS)..i128::from(SRAM + 2 * ALIAS);
    let message =
        "a bit-band alias of a variable is not followed; accesses through it are not checked";
    let mut remarks = Vec::new();
    for body in program.functions.values().filter_map(|function| function.body()) {
        let is_alias = |operand| body.constant(operand).is_some_and(|it| alias.contains(&it));
        let is_start = |operand| body.constant(operand) == Some(alias.start);
        let computes = |op| match op {
            Op::Binary(BinaryOp::Add, ..) => op.operands().any(is_alias),
            Op::Binary(BinaryOp::Or, ..) => op.operands().any(is_start),
            _ => false,
        };
        for block in body.blocks.values() {
            let steps = block.instructions.iter().map(|it| (it.action.operands(), it.span));
            let exit = (block.exit.operand().into_iter().collect(), block.exit_span);
            for (operands, span) in steps.chain([exit]) {
                let mut is_found = false;
                for operand in operands {
                    body.walk(operand, &mut |_, op| is_found |= computes(op));
                }
                remarks.extend(is_found.then(|| Omission { span, message: message.into() }));
            }
        }
    }
    remarks
}

/// The words of each block, in order.
const BLOCKS: &[(&str, u32, &str)] = &[
    ("SysTick", SYSTICK, "CTRL LOAD VAL CALIB"),
    (
        "SCB",
        SCB,
        "CPUID ICSR VTOR AIRCR SCR CCR SHPR1 SHPR2 SHPR3 SHCSR CFSR HFSR DFSR MMFAR BFAR AFSR",
    ),
    ("SCB", SCB + 0x88, "CPACR"),
    ("MPU", SCB + 0x90, "TYPE CTRL RNR RBAR"),
    ("CoreDebug", SCB + 0xf0, "DHCSR DCRSR DCRDR DEMCR"),
    ("NVIC", 0xe000_ef00, "STIR"),
    ("DWT", 0xe000_1000, "CTRL CYCCNT"),
];

/// The NVIC's arrays with a bit for each IRQ, from [`ISER`] on.
const BIT_ARRAYS: [&str; 5] = ["ISER", "ICER", "ISPR", "ICPR", "IABR"];

pub fn register_name(address: u32, bytes: u32) -> Option<String> {
    if let Some(irq) = address.checked_sub(IPR).filter(|&irq| irq < MOST_IRQS) {
        return Some(format!("NVIC->IPR[{}]", irq / bytes.clamp(1, 4)));
    }
    let in_array = address.checked_sub(ISER).and_then(|offset| {
        let array = BIT_ARRAYS.get((offset / (ICER - ISER)) as usize)?;
        Some(format!("NVIC->{array}[{}]", offset % (ICER - ISER) / 4))
    });
    in_array.or_else(|| {
        BLOCKS.iter().find_map(|(block, start, words)| {
            let word = words.split(' ').nth(address.checked_sub(*start)? as usize / 4)?;
            Some(format!("{block}->{word}"))
        })
    })
}

pub fn enable_name(bit: Bits) -> Option<String> {
    match bit {
        TICKINT => Some("TICKINT".into()),
        PENDSVSET => Some("PENDSVSET".into()),
        _ => {
            Some(format!("IRQ {}", bit.address.checked_sub(ISER)? * 8 + bit.mask.trailing_zeros()))
        }
    }
}
