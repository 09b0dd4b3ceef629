//! A program as the analysis gets it.

use rustc_hash::FxHashMap;

use super::expand::LibraryCalls;
use super::handlers::{Handler, HandlerId};
use super::lift::Lifting;
use crate::ir::{Body, FunctionId, ObjectId, Omission, Program, Table};
use crate::target::Hidden;

pub struct Unit {
    pub program: Program,
    pub root: FunctionId,
    pub handlers: Table<HandlerId, Handler>,
    /// Stands for every absolute address.
    pub io: ObjectId,
    /// Stands for the memory of other files. It also holds every address that they have been given.
    pub elsewhere: ObjectId,
    /// Stands for any constant, where there are too many to tell apart. An offset into it is an address.
    pub constants: ObjectId,
    /// Stands for every function that another file defines.
    pub outside: FunctionId,
    /// The objects that a called function without IR may use by name.
    pub nameable: Table<ObjectId, bool>,
    /// The name of the function that the start-up code calls.
    pub entry: String,
    /// Whether the program lacks that function, so that the root calls the exported functions.
    pub is_library: bool,
    pub hidden: FxHashMap<ObjectId, Hidden>,
    pub library_calls: LibraryCalls,
    pub lifting: Lifting,
    /// Each described masking function, and the one that stands for its effect. That is the function
    /// itself if it had no body.
    pub maskings: Vec<(FunctionId, FunctionId)>,
    /// What the model leaves out, and where the description does not fit the program.
    pub remarks: Vec<Omission>,
}

impl Unit {
    /// The body of a function that has one. [`Unit::callee`] yields only those.
    pub fn body(&self, function: FunctionId) -> &Body {
        self.program.functions[function].body().expect("only a function with a body is analysed")
    }

    /// Whether the function stands for something outside the source.
    pub fn is_stand_in(&self, function: FunctionId) -> bool {
        function == self.root
            || function == self.outside
            || self.has_no_source(function)
            || self
                .handlers
                .values()
                .any(|handler| handler.function == function && handler.presumption.is_some())
    }

    /// Whether what a function does is best shown at its call.
    pub fn has_no_source(&self, function: FunctionId) -> bool {
        self.lifting.has(function) || self.maskings.iter().any(|&(_, effect)| effect == function)
    }

    /// The function that runs when `function` is called.
    pub fn callee(&self, function: FunctionId) -> FunctionId {
        if self.program.functions[function].body().is_some() { function } else { self.outside }
    }
}
