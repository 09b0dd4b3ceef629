//! Follows AVR machine code for the addresses that it can use. The encodings are those of the AVR
//! Instruction Set Manual.

use std::collections::BTreeSet;

const SEI: u16 = 0x9478;
const RET: u16 = 0x9508;
const RETI: u16 = 0x9518;
const SREG_PORT: u16 = 0x3f;
const SREG_ADDRESS: u16 = 0x5f;
/// A relative jump reaches this far, and wraps around a flash memory of this size.
const RELATIVE_RANGE: u64 = 0x2000;

/// What some code does, with all that it jumps to and calls.
#[derive(Default)]
pub struct Scan {
    /// Of `lds` and `sts`.
    pub addresses: BTreeSet<u64>,
    /// The functions at which the scan stopped.
    pub calls: BTreeSet<u64>,
    pub uses_pointers: bool,
    /// It reads flash, or indexes from a base that need not lie within its variable.
    pub hides_addresses: bool,
    pub enables_interrupts: bool,
    pub has_reti: bool,
    /// For each register, the immediates that may flow into it, anywhere in the code.
    immediates: [BTreeSet<u8>; 32],
    /// To a register from another.
    flows: Vec<(usize, usize)>,
    stored: BTreeSet<usize>,
    /// The registers of `sbci`, which is how a constant base is added to an index.
    biased: BTreeSet<usize>,
}

fn register(word: u16) -> usize {
    usize::from(word >> 4 & 0x1f)
}

/// `in`, `out`, `lds` or `sts` on SREG, as whether it writes.
fn status_access(word: u16, next: u16) -> Option<bool> {
    if word & 0xf000 == 0xb000 && (word >> 5 & 0x30 | word & 0xf) == SREG_PORT {
        return Some(word & 0x0800 != 0);
    }
    (word & 0xfc0f == 0x9000 && next == SREG_ADDRESS).then_some(word & 0x0200 != 0)
}

/// Writing SREG counts only where nothing reads it: otherwise it restores what was saved.
fn enables(instructions: impl Iterator<Item = (u16, u16)> + Clone) -> bool {
    let accesses = || instructions.clone().filter_map(|(word, next)| status_access(word, next));
    instructions.clone().any(|(word, _)| word == SEI)
        || accesses().any(|writes| writes) && accesses().all(|writes| writes)
}

/// For the sections of an object. Any word counts as an instruction.
pub fn may_enable_interrupts(text: &[u8]) -> bool {
    let words = text.as_chunks::<2>().0.iter().map(|&bytes| u16::from_le_bytes(bytes));
    enables(words.clone().zip(words.skip(1).chain([0])))
}

fn size(word: u16) -> u64 {
    if word & 0xfc0f == 0x9000 || word & 0xfe0c == 0x940c { 4 } else { 2 }
}

/// Scans from `entry` in the `text` that lies at `start`, without entering what `stops`. Gives up
/// at a computed jump or call.
pub fn scan(start: u64, text: &[u8], entry: u64, stops: &dyn Fn(u64) -> bool) -> Option<Scan> {
    let fetch = |address: u64| {
        let offset = usize::try_from(address.checked_sub(start)?).ok()?;
        Some(u16::from_le_bytes(*text.get(offset..)?.first_chunk()?))
    };
    let mut scan = Scan::default();
    let mut instructions = Vec::new();
    let (mut pending, mut seen) = (vec![entry], BTreeSet::new());
    while let Some(address) = pending.pop() {
        if stops(address) {
            scan.calls.insert(address);
            continue;
        }
        if !seen.insert(address) {
            continue;
        }
        let word = fetch(address)?;
        let second = fetch(address.checked_add(2)?).unwrap_or_default();
        let next = address.checked_add(size(word))?;
        let relative = |words: i16| {
            let target = next.wrapping_add_signed(i64::from(words) * 2);
            if fetch(target).is_some() { target } else { target % RELATIVE_RANGE }
        };
        let absolute = (u64::from(word >> 3 & 0x3e | word & 1) << 16 | u64::from(second)) * 2;
        match word {
            RET => {}
            RETI => scan.has_reti = true,
            // ijmp, icall, eijmp, eicall
            _ if word & 0xfeef == 0x9409 => return None,
            // jmp, call, rjmp, rcall, and the branches
            _ if word & 0xfe0e == 0x940c => pending.push(absolute),
            _ if word & 0xfe0e == 0x940e => pending.extend([absolute, next]),
            0xc000..0xd000 => pending.push(relative((word << 4).cast_signed() >> 4)),
            0xd000..0xe000 => pending.extend([relative((word << 4).cast_signed() >> 4), next]),
            0xf000..0xf800 => pending.extend([relative((word << 6).cast_signed() >> 9), next]),
            // cpse, sbic, sbis, sbrc, sbrs
            0x1000..0x1400 | 0x9900..0x9a00 | 0x9b00..0x9c00 | 0xfc00.. => {
                pending.extend([next, next.checked_add(size(second))?])
            }
            _ => {
                scan.note(word, second);
                pending.push(next);
            }
        }
        instructions.push((word, second));
    }
    scan.enables_interrupts = enables(instructions.into_iter());
    scan.propagate();
    Some(scan)
}

impl Scan {
    fn note(&mut self, word: u16, second: u16) {
        let (upper, immediate) = (register(word) | 16, (word >> 4 & 0xf0 | word & 0xf) as u8);
        let source = usize::from(word >> 5 & 0x10 | word & 0xf);
        let is_memory = word & 0xd000 == 0x8000 || word & 0xfc00 == 0x9000 && word & 0xf != 0xf;
        match word {
            // ldi, ori
            0xe000..0xf000 | 0x6000..0x7000 => self.immediates[upper].extend([immediate]),
            // subi, sbci
            0x5000..0x6000 => self.immediates[upper].extend([immediate.wrapping_neg()]),
            0x4000..0x5000 => {
                self.immediates[upper].extend([immediate.wrapping_neg(), !immediate]);
                self.biased.insert(upper);
            }
            // add, adc, eor, or, mov
            0x0c00..0x1000 | 0x1c00..0x2000 | 0x2400..0x3000 => {
                self.flows.push((register(word), source))
            }
            // movw
            0x0100..0x0200 => {
                let [to, from] = [word >> 4, word].map(|pair| usize::from(pair & 0xf) * 2);
                self.flows.extend([(to, from), (to + 1, from + 1)]);
            }
            // lpm, elpm
            0x95c8 | 0x95d8 => self.hides_addresses = true,
            _ if word & 0xfe0c == 0x9004 => self.hides_addresses = true,
            _ if word & 0xfc0f == 0x9000 => self.addresses.extend([u64::from(second)]),
            _ => self.uses_pointers |= is_memory,
        }
        if is_memory && word & 0x0200 != 0 {
            self.stored.insert(register(word));
        }
    }

    fn propagate(&mut self) {
        for _ in 0..self.immediates.len() {
            for &(to, from) in &self.flows {
                let values = self.immediates[from].clone();
                self.immediates[to].extend(values);
                if self.biased.contains(&from) {
                    self.biased.insert(to);
                }
            }
        }
        let is_pointer_biased = [27, 29, 31].iter().any(|high| self.biased.contains(high));
        self.hides_addresses |= self.uses_pointers && is_pointer_biased;
    }

    /// Every 16-bit number that its immediates may form, in a pair of registers or in memory. A
    /// byte that no immediate sets counts as zero.
    pub fn constants(&self) -> BTreeSet<u64> {
        let stored = self.stored.iter().flat_map(|&register| &self.immediates[register]);
        let stored: BTreeSet<u8> = stored.copied().collect();
        let pairs = self.immediates.as_chunks::<2>().0.iter().map(|[low, high]| (low, high));
        let mut constants = BTreeSet::new();
        for (low, high) in pairs.chain([(&stored, &stored)]) {
            for &high in high.iter().chain(&[0]) {
                let lows = low.iter().chain(&[0]);
                constants.extend(lows.map(|&low| u64::from(u16::from_le_bytes([low, high]))));
            }
        }
        constants
    }
}
