//! One device's entry in the generated table.

use crate::target::hardware::{Bits, Register};
use crate::target::notation::bits;
pub use crate::target::notation::hex;

const TABLE: &str = include_str!("devices.generated.txt");

pub struct Device {
    /// The lines of the blocks that it has. None for an unknown device.
    lines: Vec<&'static str>,
}

impl Device {
    /// `name` is the argument of `-mmcu`.
    pub fn new(name: &str) -> Self {
        let blocks: Vec<_> = TABLE.lines().filter_map(|line| line.strip_prefix("block ")).collect();
        let devices = TABLE.lines().filter_map(|line| line.strip_prefix("device "));
        let mut devices = devices.filter_map(|line| line.split_once(" = "));
        let own = devices.find(|(names, _)| names.split(' ').any(|it| it == name));
        let numbers = own.into_iter().flat_map(|(_, numbers)| numbers.split(' '));
        Self {
            lines: numbers
                .filter_map(|it| blocks.get(it.parse::<usize>().ok()?))
                .copied()
                .collect(),
        }
    }

    /// The items that are `NAME`, this sign and a value.
    fn items(&self, sign: char) -> impl Iterator<Item = (&'static str, &'static str)> {
        let items = self.lines.iter().flat_map(|line| line.split(' '));
        items.filter_map(move |item| item.split_once(sign))
    }

    /// The name, address and size of each register.
    fn registers(&self) -> impl Iterator<Item = (&'static str, u32, u32)> {
        let sized = [(':', 1), ('@', 2)].into_iter().flat_map(|(sign, bytes)| {
            self.items(sign).map(move |(name, address)| (name, address, bytes))
        });
        sized.filter_map(|(name, address, bytes)| Some((name, hex(address)?, bytes)))
    }

    pub fn address(&self, name: &str) -> Option<u32> {
        let find = |name: &str| self.registers().find(|it| it.0 == name).map(|it| it.1);
        find(name).or_else(|| half(name).and_then(|(word, offset)| Some(find(word)? + offset)))
    }

    pub fn register_name(&self, address: u32, bytes: u32) -> Option<&'static str> {
        let holding = self.registers().filter(|&(_, at, size)| (at..at + size).contains(&address));
        holding.min_by_key(|&(_, at, size)| (at != address, size != bytes)).map(|it| it.0)
    }

    /// The enable bits of a vector, by the name of its macro.
    pub fn enables(&self, vector: &str) -> Vec<Bits> {
        let own = self.vector(vector, '=');
        own.into_iter().flat_map(|list| list.split(',')).filter_map(bits).collect()
    }

    /// The address of the counter whose overflow has this vector.
    pub fn counter(&self, vector: &str) -> Option<u32> {
        hex(self.vector(vector, '^')?)
    }

    fn vector(&self, name: &str, sign: char) -> Option<&'static str> {
        let name = name.strip_suffix("_VECTOR")?;
        self.items(sign).find(|it| it.0 == name).map(|it| it.1)
    }

    pub fn enable_name(&self, bit: Bits) -> Option<&'static str> {
        self.items('#').find(|it| bits(it.1) == Some(bit)).map(|it| it.0)
    }

    /// The registers with enable bits, all of which are zero after power-on.
    pub fn followed(&self) -> Vec<Register> {
        let mut all: Vec<_> =
            self.items('=').flat_map(|(_, list)| list.split(',')).filter_map(bits).collect();
        all.sort_by_key(|bits| bits.address);
        let merged = all.chunk_by(|a, b| a.address == b.address).map(|same| {
            let address = same[0].address;
            let clearing = self.items('~').filter_map(|it| bits(it.1));
            Register {
                stable: Bits { address, mask: same.iter().fold(0, |all, it| all | it.mask) },
                self_clearing: clearing
                    .filter(|it| it.address == address)
                    .fold(0, |all, it| all | it.mask),
                reset: 0,
            }
        });
        merged.collect()
    }
}

/// The word that a name such as `PAOUT_H` is a byte of, and the offset of that byte.
pub fn half(name: &str) -> Option<(&str, u32)> {
    let low = name.strip_suffix("_L").map(|word| (word, 0));
    low.or(name.strip_suffix("_H").map(|word| (word, 1)))
}
