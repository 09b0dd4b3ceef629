//! The handlers of a program.

use super::aliases::aliased_function;
use crate::ir::{FunctionId, Program, Table};
use crate::target::{Target, Vector};

crate::ids! {
    HandlerId;
}

#[derive(Clone, Debug)]
pub struct Handler {
    pub function: FunctionId,
    pub vector: Vector,
    /// Its function is a stand-in.
    pub presumption: Option<Presumption>,
}

pub fn find_handlers(program: &Program, target: &dyn Target) -> Table<HandlerId, Handler> {
    let handlers = program.functions.iter().filter_map(|(id, function)| {
        let code = aliased_function(program, id);
        program.functions[code].body()?;
        Some(Handler {
            function: code,
            vector: target.vector(function, &program.functions[code])?,
            presumption: None,
        })
    });
    handlers.collect()
}

/// Why a handler is presumed to access what it does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Presumption {
    /// Another file defines a volatile object.
    Volatile,
    /// The handler is machine code that could not be lifted.
    NoIr { origin: String, link_name: String },
}
