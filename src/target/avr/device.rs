//! One device's entry in the generated tables. Only the entry in use is ever parsed.

use std::borrow::Cow;
use std::str::SplitAsciiWhitespace;

use super::peripherals;
use crate::ir::{Scalar, ScalarKind};
use crate::target::hardware::{Bits, Priority, Quirk, Register, Width};
use crate::target::notation::{bits, find_entry, hex};

const TABLE: &str = include_str!("devices.generated.txt");

pub const POINTER: Scalar = Scalar { bits: 16, kind: ScalarKind::Pointer };

/// I/O addresses, as `in` and `out` take them. They are the same on every AVR.
pub const SREG: u32 = 0x3f;
pub const SPL: u32 = 0x3d;
pub const SPH: u32 = 0x3e;
pub const INTERRUPT_BIT: u8 = 0x80;

pub struct Device {
    /// What turns an I/O address into a data address.
    pub io_offset: u32,
    pub io_end: u32,
    /// The XMEGA's interrupt controller, on which neither entry to a handler nor `reti` changes
    /// the I bit.
    pub has_levels: bool,
    pub registers: Vec<Register>,
    /// The lines of the table. Empty for an unknown device.
    entry: Cow<'static, str>,
}

impl Device {
    /// `name` is the argument of `-mmcu`.
    pub fn new(name: &str) -> Self {
        let name = name.to_ascii_lowercase();
        let (entry, has_levels) = match find_entry(TABLE, &name) {
            Some(entry) => (entry.into(), false),
            None => match peripherals::entry(&name) {
                Some(entry) => (entry.into(), true),
                None => (Cow::default(), has_levels(&name)),
            },
        };
        let io: Vec<_> = lines(&entry, "io").flatten().filter_map(hex).collect();
        let (io_offset, io_end) = match io[..] {
            [offset, end] => (offset, end),
            _ if has_levels => (0, 0x1100),
            _ if matches!(name.as_str(), "avrtiny" | "attiny102" | "attiny104") => (0, 0x40),
            _ => (0x20, 0x100),
        };
        let mut device = Self { io_offset, io_end, has_levels, registers: Vec::new(), entry };

        let clearing: Vec<Bits> = device.items("self-clearing").filter_map(bits).collect();
        let stable = device.items("stable").filter_map(bits).chain([device.interrupt_flag()]);
        let mut registers: Vec<_> = stable
            .map(|stable| {
                let clearing = clearing.iter().find(|bits| bits.address == stable.address);
                // Every enable bit, selector and general-purpose register is zero after a reset.
                Register { stable, self_clearing: clearing.map_or(0, |bits| bits.mask), reset: 0 }
            })
            .collect();
        registers.sort_by_key(|register| register.stable.address);
        // The two modes of a timer may be two peripherals at one address.
        registers.dedup_by(|next, kept| {
            next.stable.address == kept.stable.address && {
                kept.stable.mask |= next.stable.mask;
                kept.self_clearing |= next.self_clearing;
                true
            }
        });
        device.registers = registers;
        device
    }

    /// The ATtiny4 and its kin, whose `lds` and `sts` are one word long.
    pub fn is_reduced(&self) -> bool {
        self.io_offset == 0 && !self.has_levels
    }

    pub fn interrupt_flag(&self) -> Bits {
        Bits { address: SREG + self.io_offset, mask: INTERRUPT_BIT }
    }

    pub fn register_name(&self, address: u32, bytes: u32) -> Option<String> {
        if address == self.interrupt_flag().address {
            return Some("SREG".into());
        }
        let find = |key, address| {
            let mut named = self.items(key).filter_map(|item| item.split_once(':'));
            named.find(|(at, _)| hex(at) == Some(address)).map(|(_, name)| name.to_owned())
        };
        let half = |offset, letter| {
            let word = find("words", address.checked_sub(offset).filter(|_| self.has_levels)?);
            word.map(|word| word + letter)
        };
        let byte = || find("bytes", address).or_else(|| half(0, "L")).or_else(|| half(1, "H"));
        let word = || find("words", address);
        if bytes == 1 { byte().or_else(word) } else { word().or_else(byte) }
    }

    pub fn enable_name(&self, bit: Bits) -> Option<&str> {
        let holds = |it: Bits| it.address == bit.address && it.mask & bit.mask != 0;
        let mut named = self.items("enables").filter_map(|item| item.split_once(':'));
        named.find(|(at, _)| bits(at).is_some_and(holds)).map(|(_, name)| name)
    }

    /// An XMEGA's vector has the level that its peripheral gives it, and PMIC.CTRL lets each level in
    /// (XMEGA AU manual, "Interrupt level"). On the others, CPUINT.LVL1VEC raises one vector above the
    /// rest (megaAVR 0-series manual, "Interrupt Priority").
    pub fn priority(&self, number: &str) -> Option<Priority> {
        if let Some(address) = self.items("cpuint").find_map(hex) {
            return Some(Priority::Chosen { address, value: number.parse().ok()? });
        }
        let (levels, mut fields) =
            (self.items("pmic").find_map(hex)?, self.of_vector("levels", number));
        let field = bits(fields.next()?)?;
        let is_only = fields.all(|it| bits(it) == Some(field)) && self.vector(number)?.1 == [field];
        is_only.then_some(Priority::Level { bits: field, levels })
    }

    pub fn quirks(&self) -> Vec<Quirk> {
        // `PORTx` lies two above `PINx` wherever a write toggles it.
        let toggles = self
            .items("toggles")
            .filter_map(hex)
            .map(|address| Quirk::Toggles { address, port: address + 2 });
        let listed = |key| self.items(key).filter_map(bits);
        let flags = listed("one-clears")
            .map(Quirk::ClearsOnOne)
            .chain(listed("zero-clears").map(Quirk::ClearsOnZero))
            .chain(listed("strobes").map(Quirk::Strobe));
        let requests = self.items("requests").filter_map(|item| {
            let (bit, cancel) = item.split_once(':')?;
            Some(Quirk::Request { bit: bits(bit)?, cancel: u8::from_str_radix(cancel, 16).ok()? })
        });
        let banked = self.lines("banks").flat_map(|mut line| {
            let selector = line.next().and_then(bits);
            line.filter_map(move |at| {
                Some(Quirk::Banked { address: hex(at)?, selector: selector? })
            })
        });
        let latched = self.lines("timer").zip(0..).flat_map(|(mut timer, latch)| {
            let mode = match timer.nth(1) {
                Some("1") => Width::IfHighIsUsed,
                Some("split") => Width::IfWordIsUsed,
                _ => Width::Always,
            };
            timer.filter_map(move |item| {
                let (bytes, uses) = item.split_once(':')?;
                let (low, high) = bytes.split_once('+')?;
                let (low, high, on_read) = (hex(low)?, hex(high)?, uses.contains('r'));
                let writes_low_first = uses.contains('l');
                Some(Quirk::Latched { low, high, latch, on_read, writes_low_first, mode })
            })
        });
        let ports = self.lines("port").filter_map(peripherals::port).flatten();
        toggles.chain(flags).chain(requests).chain(banked).chain(latched).chain(ports).collect()
    }

    /// The address of the counter whose overflow has this vector.
    pub fn counter(&self, number: &str) -> Option<u32> {
        self.lines("timer").find_map(|mut timer| {
            let (address, _bytes, vector) = (timer.next()?, timer.next()?, timer.next()?);
            hex(address).filter(|_| vector == number)
        })
    }

    fn lines(&self, key: &'static str) -> impl Iterator<Item = SplitAsciiWhitespace<'_>> {
        lines(&self.entry, key)
    }

    fn items(&self, key: &'static str) -> impl Iterator<Item = &str> {
        self.lines(key).flatten()
    }

    /// What the lines with this key say of a vector.
    fn of_vector(&self, key: &'static str, number: &str) -> impl Iterator<Item = &str> {
        let items = self.items(key).filter_map(|item| item.split_once(':'));
        items.filter(move |(at, _)| *at == number).map(|(_, text)| text)
    }

    /// A vector's name without `_vect`, and its enable bits if they are known. It may have a name and
    /// bits for each mode of its peripheral.
    pub fn vector(&self, number: &str) -> Option<(&str, Vec<Bits>)> {
        let modes = self.of_vector("vectors", number);
        let modes: Vec<_> = modes.map(|it| it.split_once('=').unwrap_or((it, ""))).collect();
        let mut enables = Vec::new();
        if modes.iter().all(|(_, listed)| !listed.is_empty()) {
            for bits in modes.iter().flat_map(|(_, listed)| listed.split(',')).filter_map(bits) {
                enables.extend(Some(bits).filter(|bits| !enables.contains(bits)));
            }
        }
        Some((modes.first()?.0, enables))
    }
}

/// The items of each line with this key.
fn lines<'a>(entry: &'a str, key: &'a str) -> impl Iterator<Item = SplitAsciiWhitespace<'a>> {
    let own = entry.lines().filter_map(move |line| line.strip_prefix(key)?.strip_prefix(' '));
    own.map(str::split_ascii_whitespace)
}

/// XMEGA, AVR Dx and Ex (`avr128da48`), and the 0-, 1- and 2-series, whose numbers are the flash
/// size, the series and a digit for the pin count (`attiny1614`, `atmega4809`).
fn has_levels(name: &str) -> bool {
    let series = |family: &str, pin_digits: &[u8]| {
        name.strip_prefix(family).is_some_and(|number| match number.as_bytes() {
            [flash @ .., b'0'..=b'2', pins] => {
                matches!(flash, b"2" | b"4" | b"8" | b"16" | b"32" | b"48")
                    && pin_digits.contains(pins)
            }
            _ => false,
        })
    };
    let lettered = name.strip_prefix("avr").is_some_and(|rest| {
        rest.starts_with(|c: char| c.is_ascii_digit()) && rest.contains(char::is_alphabetic)
    });
    name.contains("xmega") || lettered || series("attiny", b"2467") || series("atmega", b"89")
}
