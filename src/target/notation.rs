//! How the generated device tables write entries, numbers, and bits as `ADDRESS/MASK`.

use super::hardware::Bits;

pub fn hex(text: &str) -> Option<u32> {
    u32::from_str_radix(text, 16).ok()
}

pub fn bits(text: &str) -> Option<Bits> {
    let (address, mask) = text.split_once('/')?;
    Some(Bits { address: hex(address)?, mask: u8::from_str_radix(mask, 16).ok()? })
}

/// The paragraph whose `device` line lists this name.
pub fn find_entry(table: &'static str, name: &str) -> Option<&'static str> {
    table.split("\n\n").find(|entry| {
        let members = entry.lines().next().and_then(|line| line.strip_prefix("device "));
        members.is_some_and(|members| members.split(' ').any(|member| member == name))
    })
}
