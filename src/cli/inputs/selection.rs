//! Pulls the members of archives that the linker would.

use super::part::{Input, Part};
use super::symbols::{Binding, Entry, Symbols};

/// Returns the parts of the program, in the linker's order. `needed` are the names that the command
/// line asks for.
///
/// An archive is searched where it stands. What is still missing at the end is then sought in all
/// of them, as within `--start-group`: a link that succeeded without that has nothing missing.
pub fn select(inputs: Vec<Input>, needed: &[String]) -> Vec<Part> {
    let mut selection = Selection::default();
    // The start-up code calls `main`. Its references to handlers are weak, and pull nothing.
    for name in needed.iter().map(String::as_str).chain(["main"]) {
        selection.symbols.add(name, Entry { binding: Binding::Reference, is_code: false });
    }
    let mut left = Vec::new();
    for input in inputs {
        match input {
            Input::Part(part) => selection.take(part),
            Input::Archive(members) => left.extend(selection.search(members)),
        }
    }
    selection.search(left);
    selection.parts
}

#[derive(Default)]
struct Selection {
    parts: Vec<Part>,
    symbols: Symbols,
}

impl Selection {
    fn take(&mut self, mut part: Part) {
        // The first weak definition wins.
        for (name, entry) in &mut part.symbols.0 {
            if entry.binding == Binding::Weak && self.symbols.defines(name) {
                *entry = Entry { binding: Binding::WeakReference, is_code: false };
            }
        }
        self.symbols.extend(&part.symbols);
        self.parts.push(part);
    }

    /// A tentative definition also pulls a member that initialises the variable.
    fn wants(&self, member: &Part) -> bool {
        member.symbols.0.iter().any(|(name, entry)| match self.symbols.binding(name) {
            Some(Binding::Reference) => entry.binding.is_definition(),
            Some(Binding::Common) => entry.binding == Binding::Strong && !entry.is_code,
            _ => false,
        })
    }

    /// Returns the members that are not needed.
    fn search(&mut self, mut members: Vec<Part>) -> Vec<Part> {
        while members.iter().any(|member| self.wants(member)) {
            for member in std::mem::take(&mut members) {
                if self.wants(&member) { self.take(member) } else { members.push(member) }
            }
        }
        members
    }
}
