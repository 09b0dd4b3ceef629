//! Lays the units' tables end to end, in an order that does not depend on that of the inputs.

use std::cmp::Reverse;
use std::mem;

use crate::ir::compact::{Item, compact, identity, visit_parts};
use crate::ir::ids::{FunctionId, Id, ObjectId, Table};
use crate::ir::program::{Platform, Program};
use crate::ir::renumber::Reference;

/// One file's program, which has passed [`verify`](crate::ir::verify).
#[derive(Clone, Debug, PartialEq)]
pub struct LinkUnit {
    /// The object or source file, for messages.
    pub origin: String,
    pub program: Program,
}

/// A program whose symbols are not yet resolved.
#[derive(Default)]
pub struct Joined {
    pub program: Program,
    /// For each unit, in the order of the inputs.
    pub origins: Vec<String>,
    object_units: Table<ObjectId, usize>,
    function_units: Table<FunctionId, usize>,
}

impl Joined {
    /// The place of its unit among the inputs.
    pub fn unit(&self, item: Item) -> usize {
        match item {
            Item::Object(id) => self.object_units[id],
            Item::Function(id) => self.function_units[id],
        }
    }

    fn append(&mut self, position: usize, unit: Program) {
        let mut unit = compact(unit, &|_| true);
        let all = &mut self.program;
        let (files, spans, layouts) = (all.files.len(), all.spans.len(), all.layouts.len());
        let (objects, functions) = (all.objects.len(), all.functions.len());
        for item in Item::all(&unit) {
            item.visit(&mut unit, &mut |reference| match reference {
                Reference::Span(id) => shift(id, spans),
                Reference::Layout(id) => shift(id, layouts),
                Reference::Object(id) => shift(id, objects),
                Reference::Function(id) => shift(id, functions),
            });
        }
        for file in unit.files {
            all.files.push(file);
        }
        for mut span in unit.spans {
            shift(&mut span.file, files);
            all.spans.push(span);
        }
        for mut layout in unit.layouts {
            visit_parts(&mut layout, |part| shift(part, layouts));
            all.layouts.push(layout);
        }
        for mut omission in unit.omissions {
            shift(&mut omission.span, spans);
            all.omissions.push(omission);
        }
        for object in unit.objects {
            all.objects.push(object);
            self.object_units.push(position);
        }
        for function in unit.functions {
            all.functions.push(function);
            self.function_units.push(position);
        }
    }

    /// Start-up functions of one stage and priority run in the order of their ids. The linker lays
    /// out `.initN` sections in the order of its inputs, and likewise the table of constructors,
    /// which AVR's start-up code runs from its end.
    fn order_startup(&mut self) {
        let backwards = self.program.platform.architecture == "avr";
        let mut functions: Vec<_> = mem::take(&mut self.program.functions)
            .into_iter()
            .zip(mem::take(&mut self.function_units))
            .enumerate()
            .collect();
        functions.sort_by_key(|(_, (function, unit))| match function.attributes.constructor {
            Some(_) if backwards => (1, 0, Reverse(*unit)),
            Some(_) => (1, *unit, Reverse(0)),
            None if function.symbol.section.starts_with(".init") => (2, *unit, Reverse(0)),
            None => (0, 0, Reverse(0)),
        });
        let mut moved = vec![FunctionId::default(); functions.len()];
        for (old, (function, unit)) in functions {
            moved[old] = self.program.functions.push(function);
            self.function_units.push(unit);
        }
        for item in Item::all(&self.program) {
            item.visit(&mut self.program, &mut |reference| {
                if let Reference::Function(id) = reference {
                    *id = moved[id.index()];
                }
            });
        }
    }
}

fn shift<I: Id>(id: &mut I, by: usize) {
    *id = I::new(id.index() + by);
}

pub fn join(units: Vec<LinkUnit>, platform: Platform) -> Joined {
    let mut joined = Joined {
        program: Program { platform, ..Program::default() },
        origins: units.iter().map(|unit| unit.origin.clone()).collect(),
        ..Joined::default()
    };
    let mut units: Vec<_> = units.into_iter().enumerate().collect();
    // The file with `main` comes first, because the first span stands for the whole program.
    units.sort_by_cached_key(|(_, LinkUnit { origin, program })| {
        let mut functions = program.functions.values();
        let has_main = functions.any(|it| it.symbol.link_name == "main" && it.body().is_some());
        (!has_main, program.files.values().next().map(identity), origin.clone())
    });
    for (position, unit) in units {
        joined.append(position, unit.program);
    }
    joined.order_startup();
    joined
}
