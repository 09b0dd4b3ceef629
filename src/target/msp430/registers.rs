//! Which of a program's variables are I/O registers.
//!
//! The headers declare each as `extern volatile`, and leave its address to a linker script. Its link
//! name is its own, that with two underscores before it, or the address.

use rustc_hash::FxHashMap;

use super::device::{Device, half, hex};
use crate::ir::{Function, Object, ObjectId, Op, PatchValue, Program, Storage};
use crate::target::hardware::Bits;

/// No device has a peripheral at or above this address.
const IO_END: u32 = 0x1000;

/// Addresses for the registers that the table lacks. They lie in the flash of a real device.
const SPARE: std::ops::Range<u32> = 0xe000..0xfe00;

#[derive(Default)]
pub struct Registers {
    /// By link name.
    addresses: FxHashMap<String, u32>,
    /// Each one's address, size and name in the source.
    declared: Vec<(u32, u32, String)>,
    /// The words that have got spare addresses, in order.
    spare: Vec<String>,
    /// The program takes the address of the register at 0, which looks like null.
    has_null: bool,
}

impl Registers {
    pub fn new(program: &Program, device: &Device) -> Self {
        let mut this = Self::default();
        for (id, object) in program.objects.iter() {
            let Some(address) = this.place(program, device, object) else { continue };
            let bytes = program.layouts[object.layout].bytes;
            this.addresses.insert(object.symbol.link_name.clone(), address);
            this.declared.push((address, bytes, object.symbol.name.clone()));
            this.has_null |= address == 0 && is_address_taken(program, id);
        }
        this
    }

    fn place(&mut self, program: &Program, device: &Device, object: &Object) -> Option<u32> {
        let symbol = &object.symbol;
        (object.volatile && object.storage == Storage::Extern).then_some(())?;
        let name = symbol.link_name.strip_prefix("__").unwrap_or(&symbol.link_name);
        if let Some(address) = spelled_address(name).or(device.address(name)) {
            return (address < SPARE.start).then_some(address);
        }
        let path = &program.files[program.spans[symbol.span].file].path;
        is_device_header(path).then_some(())?;
        let (word, offset) = byte_of_port(name)
            .or(half(name).map(|(word, offset)| (word.to_owned(), offset)))
            .unwrap_or((name.to_owned(), 0));
        if let Some(address) = device.address(&word) {
            return Some(address + offset);
        }
        let index = self.spare.iter().position(|it| *it == word).unwrap_or_else(|| {
            self.spare.push(word);
            self.spare.len() - 1
        });
        // Some registers of the DMA controller have four bytes.
        Some(SPARE.start + 4 * index as u32 + offset).filter(|address| SPARE.contains(address))
    }

    pub fn address(&self, link_name: &str) -> Option<u32> {
        self.addresses.get(link_name).copied()
    }

    pub fn name(&self, address: u32, bytes: u32) -> Option<&str> {
        let fitting = self.declared.iter().filter(|it| it.0 == address);
        fitting.min_by_key(|it| it.1 != bytes).map(|it| &*it.2)
    }

    pub fn end(&self) -> u32 {
        if self.spare.is_empty() { IO_END } else { SPARE.end }
    }

    /// Whether every write of these bits is seen. A register that the table lacks may be another
    /// name for theirs.
    pub fn can_follow(&self, enables: &[Bits]) -> bool {
        self.spare.is_empty() && !(self.has_null && enables.iter().any(|bits| bits.address < 2))
    }
}

/// A label such as `0x0218` or `0x0218+1`.
fn spelled_address(label: &str) -> Option<u32> {
    let (address, offset) = label.split_once('+').unwrap_or((label, "0"));
    hex(address.trim().strip_prefix("0x")?)?.checked_add(offset.trim().parse().ok()?)
}

/// Such as `msp430fr2355.h`, and not a program's own `msp430_uart.h`.
fn is_device_header(path: &str) -> bool {
    let file = path.rsplit(['/', '\\']).next().unwrap_or(path).to_ascii_lowercase();
    let part = ["msp430", "cc430", "rf430"].iter().find_map(|it| file.strip_prefix(it));
    part.and_then(|part| part.strip_suffix(".h")).is_some_and(|part| {
        let number = part.trim_start_matches(|it: char| it.is_ascii_lowercase());
        (1..=3).contains(&(part.len() - number.len()))
            && number.starts_with(|it: char| it.is_ascii_digit())
    })
}

/// `P1OUT` and `P2OUT` are the bytes of `PAOUT`, and so on. `P1IV` and `P1MAP0` are none.
fn byte_of_port(name: &str) -> Option<(String, u32)> {
    let rest = name.strip_prefix('P')?;
    let register = rest.trim_start_matches(|it: char| it.is_ascii_digit());
    let index = rest[..rest.len() - register.len()].parse::<u8>().ok()?.checked_sub(1)?;
    let is_shared = index < 12 && register != "IV" && !register.starts_with("MAP");
    is_shared.then(|| (format!("P{}{register}", char::from(b'A' + index / 2)), (index % 2).into()))
}

fn is_address_taken(program: &Program, id: ObjectId) -> bool {
    let in_code = program.functions.values().filter_map(Function::body).any(|body| {
        let exits = body.blocks.values().filter_map(|block| block.exit.operand());
        let mut is_taken = false;
        for value in body.actions().flat_map(|action| action.values()).chain(exits) {
            body.walk(value, &mut |_, op| is_taken |= op == Op::Object(id));
        }
        is_taken
    });
    in_code
        || program.objects.values().any(|object| {
            let Storage::Static(initializer) = &object.storage else { return false };
            let mut patches = initializer.patches.iter();
            patches.any(|it| matches!(it.value, PatchValue::Object { object, .. } if object == id))
        })
}
