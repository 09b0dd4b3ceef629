//! What runs from reset to `main`.

use super::calls::{callees, can_return, reaches};
use super::machine_code;
use super::names::Names;
use super::table::Tables;
use crate::target::interface::CONSTRUCTOR_STAGE;

/// The lists that a reset handler walks. They are empty, since constructors have run before it.
pub const CONSTRUCTOR_LISTS: &[(&str, u32)] =
    &[("__preinit_array_start", 1), ("__init_array_start", 1), ("__fini_array_start", 1)];

#[derive(Default)]
pub struct Startup {
    /// The link name of the reset handler, if all of the program runs within it.
    pub entry: Option<String>,
    /// Otherwise, what it calls before `main`, in order.
    calls: Vec<String>,
}

impl Startup {
    pub fn find(names: &Names, tables: &Tables) -> Self {
        let (program, reset) = (names.program, tables.reset(names));
        let main = names.code("main");
        let mut calls: Vec<&str> = Vec::new();
        if let Some(code) = reset.and_then(|name| names.code(name)) {
            let is_whole = program.foreign.is_some() || tables.is_complete;
            if main.map_or(is_whole, |main| reaches(names, code, main)) {
                let entry = Some(program.functions[code].symbol.link_name.clone());
                return Self { entry, calls: Vec::new() };
            }
            calls.extend(callees(names, code).map(|id| &*program.functions[id].symbol.link_name));
        }
        for code in program.foreign.iter().flatten() {
            calls.extend(
                reset.into_iter().flat_map(|it| machine_code::references(&code.machine, it)),
            );
        }
        // CMSIS has every reset handler call this.
        if main.is_some() && !calls.contains(&"SystemInit") {
            calls.insert(0, "SystemInit");
        }
        calls.retain(|&name| {
            let is_handler = tables.slots.iter().any(|slot| slot.name == name);
            names.code(name).is_some_and(|code| {
                Some(code) != main
                    && !is_handler
                    && !name.ends_with("Handler")
                    && program.functions[code].parameters.is_empty()
                    && can_return(names, code)
            })
        });
        Self { entry: None, calls: calls.into_iter().map(Into::into).collect() }
    }

    pub fn stage(&self, name: &str) -> Option<u8> {
        let position = self.calls.iter().position(|it| it == name)?;
        Some(position.min(usize::from(CONSTRUCTOR_STAGE) - 1) as u8)
    }
}
