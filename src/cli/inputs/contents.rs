//! The IR and the other code of some inputs, gathered and ready to link.

use std::collections::BTreeSet;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::symbols::{Binding, Symbols};
use crate::ir::{
    self, ForeignCode, LinkUnit, Linkage, MachineCode, Omission, Program, SpanId, Storage,
};

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Contents {
    #[serde(with = "encoded")]
    pub units: Vec<LinkUnit>,
    pub foreign: Vec<Foreign>,
    /// Why some code has no IR, with the remedy.
    pub warnings: Vec<String>,
}

/// Code without IR, before its symbols are resolved.
#[derive(Debug, Serialize, Deserialize)]
pub struct Foreign {
    pub origin: String,
    pub symbols: Symbols,
    /// It uses nothing but `symbols`.
    pub references_are_known: bool,
    pub enables_interrupts: bool,
    pub has_startup_code: bool,
    pub machine: MachineCode,
}

/// A whole program.
#[derive(Debug)]
pub struct Linked {
    pub program: Program,
    /// How many source files it has IR for.
    pub files: usize,
}

impl Contents {
    pub fn append(&mut self, other: Contents) {
        self.units.extend(other.units);
        self.foreign.extend(other.foreign);
        self.warnings.extend(other.warnings);
    }

    pub fn link(mut self) -> Result<Linked> {
        self.yield_variables();
        let mut all = Symbols::of_programs(self.units.iter().map(|unit| &unit.program));
        self.foreign.iter().for_each(|code| all.extend(&code.symbols));
        let foreign = self.foreign.iter().map(|code| self.resolve(code, &all)).collect();
        let files = self.units.len();
        let mut program = ir::link(self.units, foreign)?;
        for code in self.foreign.iter().filter(|code| code.has_startup_code) {
            let message = format!(
                "the start-up code in {} has no IR; assuming that it changes nothing",
                code.origin
            );
            program.omissions.push(Omission { span: SpanId::default(), message });
        }
        Ok(Linked { program, files })
    }

    /// A weak or tentative variable takes its contents from a strong definition without IR.
    fn yield_variables(&mut self) {
        for object in self.units.iter_mut().flat_map(|unit| unit.program.objects.values_mut()) {
            let name = &object.symbol.link_name;
            if matches!(object.symbol.linkage, Linkage::Weak | Linkage::Common)
                && self.foreign.iter().any(|it| it.symbols.binding(name) == Some(Binding::Strong))
            {
                (object.storage, object.symbol.linkage) = (Storage::Extern, Linkage::External);
            }
        }
    }

    /// Code without IR may do whatever the other such code does that it refers to.
    fn resolve(&self, code: &Foreign, all: &Symbols) -> ForeignCode {
        let mut reached = vec![code];
        let mut names: BTreeSet<_> = code.symbols.0.keys().collect();
        while let Some(next) = self.foreign.iter().find(|other| {
            !reached.iter().any(|it| std::ptr::eq(*it, *other))
                && names.iter().any(|name| other.symbols.defines(name))
        }) {
            reached.push(next);
            names.extend(next.symbols.0.keys());
        }
        let stands = |name: &&String| code.symbols.binding(name) == all.binding(name);
        let are_known = reached.iter().all(|it| it.references_are_known);
        ForeignCode {
            origin: code.origin.clone(),
            functions: code.symbols.functions().filter(stands).cloned().collect(),
            references: are_known.then(|| names.into_iter().cloned().collect()),
            enables_interrupts: reached.iter().any(|it| it.enables_interrupts),
            machine: code.machine.clone(),
        }
    }
}

/// Units in their stored form, which outlives a release.
mod encoded {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::ir::{self, LinkUnit};

    pub fn serialize<S: Serializer>(units: &[LinkUnit], output: S) -> Result<S::Ok, S::Error> {
        output.collect_seq(units.iter().map(|unit| (&unit.origin, ir::encode(&unit.program))))
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(input: D) -> Result<Vec<LinkUnit>, D::Error> {
        let decode = |(origin, bytes): (String, Vec<u8>)| {
            Ok(LinkUnit { origin, program: ir::decode(&bytes).map_err(Error::custom)? })
        };
        Vec::deserialize(input)?.into_iter().map(decode).collect()
    }
}
