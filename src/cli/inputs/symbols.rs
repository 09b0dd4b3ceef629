//! What the linker sees of one input: the names that it defines and needs.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::ir::{Definition, Linkage, Program, Storage, Symbol};

/// In the order in which one overrides another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Binding {
    WeakReference,
    Reference,
    Weak,
    Common,
    Strong,
}

impl Binding {
    pub fn is_definition(self) -> bool {
        self >= Binding::Weak
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    pub binding: Binding,
    /// It is defined as code.
    pub is_code: bool,
}

/// By link name. Local symbols are left out.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Symbols(pub BTreeMap<String, Entry>);

impl Symbols {
    pub fn add(&mut self, name: &str, entry: Entry) {
        let known = self.0.entry(name.to_owned()).or_insert(entry);
        if entry.binding > known.binding {
            *known = entry;
        }
    }

    pub fn extend(&mut self, other: &Symbols) {
        other.0.iter().for_each(|(name, entry)| self.add(name, *entry));
    }

    pub fn binding(&self, name: &str) -> Option<Binding> {
        self.0.get(name).map(|entry| entry.binding)
    }

    pub fn defines(&self, name: &str) -> bool {
        self.binding(name).is_some_and(Binding::is_definition)
    }

    pub fn functions(&self) -> impl Iterator<Item = &String> {
        self.0.iter().filter(|(_, entry)| entry.is_code).map(|(name, _)| name)
    }

    pub fn of_programs<'a>(programs: impl IntoIterator<Item = &'a Program>) -> Self {
        let mut symbols = Self::default();
        for program in programs {
            for object in program.objects.values() {
                symbols.declare(&object.symbol, object.storage != Storage::Extern, false);
            }
            for function in program.functions.values() {
                symbols.declare(&function.symbol, function.definition != Definition::Extern, true);
            }
        }
        symbols
    }

    fn declare(&mut self, symbol: &Symbol, is_defined: bool, is_function: bool) {
        let binding = match (symbol.linkage, is_defined) {
            (Linkage::Internal, _) => return,
            (Linkage::Weak, false) => Binding::WeakReference,
            (_, false) => Binding::Reference,
            (Linkage::Weak | Linkage::Inline, true) => Binding::Weak,
            (Linkage::Common, true) => Binding::Common,
            (Linkage::External, true) => Binding::Strong,
        };
        if !symbol.link_name.is_empty() {
            self.add(&symbol.link_name, Entry { binding, is_code: is_function && is_defined });
        }
    }
}

/// Whether the name is that of a slot in the vector table.
pub fn is_vector(name: &str) -> bool {
    name.starts_with("__vector_")
}
