//! The devices whose registers are structs. Their table lists each kind of peripheral once, and this
//! writes out a device's entry as the other table has it.

use std::fmt::Write;

use crate::target::hardware::Quirk;
use crate::target::notation::{find_entry, hex};

const TABLE: &str = include_str!("peripherals.generated.txt");

pub fn entry(name: &str) -> Option<String> {
    let uses = find_entry(TABLE, name)?.lines().find_map(|line| line.strip_prefix("uses "))?;
    let modules: Vec<_> = TABLE.split("\n\nmodule ").skip(1).collect();
    let mut entry = String::new();
    for used in uses.split(' ') {
        let mut parts = used.split(':');
        let (name, module) = (parts.next()?, modules.get(parts.next()?.parse::<usize>().ok()?)?);
        let (base, vector) =
            (hex(parts.next()?)?, parts.next().map_or(Some(0), |it| it.parse().ok())?);
        let (_, lines) = module.split("\n\n").next()?.split_once('\n')?;
        instantiate(lines, name, base, vector, &mut entry)?;
    }
    Some(entry)
}

/// Puts in the name for `$`, and adds the address to what follows `@` and the first vector to what
/// follows `#`.
fn instantiate(mut text: &str, name: &str, base: u32, vector: u32, out: &mut String) -> Option<()> {
    while let Some(at) = text.find(['$', '@', '#']) {
        let (sign, rest) = (text.as_bytes()[at], &text[at + 1..]);
        out.push_str(&text[..at]);
        if sign == b'$' {
            out.push_str(name);
            text = rest;
            continue;
        }
        text = rest.trim_start_matches(|it: char| it.is_ascii_hexdigit());
        let offset = hex(&rest[..rest.len() - text.len()])?;
        match sign {
            b'@' => write!(out, "{:x}", base + offset).ok()?,
            _ => write!(out, "{}", vector + offset).ok()?,
        }
    }
    writeln!(out, "{text}").ok()
}

/// The quirks of a `port` line. A virtual register is the same one at another address, and a one
/// written to `IN` toggles `OUT` ("Virtual Ports" and "Input Value" in the data sheets). The set
/// register reads as the register itself, so `OUTSET |= 1` sets again what a handler has cleared.
pub fn port<'a>(mut items: impl Iterator<Item = &'a str>) -> Option<Vec<Quirk>> {
    let mut next = || hex(items.next()?);
    let (own, set, clear, toggle) = (next()?, next()?, next()?, next()?);
    let (mut plain, mut toggles) = (vec![own], vec![toggle]);
    for item in items {
        let (sign, address) = item.split_at_checked(1)?;
        if sign == "=" { &mut plain } else { &mut toggles }.push(hex(address)?);
    }
    let mut quirks = Vec::new();
    for register in plain.iter().copied().chain([set]) {
        quirks.push(Quirk::Sets { address: set, register });
        quirks.push(Quirk::Clears { address: clear, register });
        quirks.extend(toggles.iter().map(|&address| Quirk::Toggles { address, port: register }));
        let others = plain.iter().filter(|&&address| address != register);
        quirks.extend(others.map(|&address| Quirk::Mirrors { address, register }));
    }
    Some(quirks)
}
