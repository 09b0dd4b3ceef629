//! Turns a program into the form that the analysis runs on.
//!
//! Afterwards there is no inline assembly, alias or call of a library function; a bit-field access
//! is a whole-byte one whose [`Place::field`](crate::ir::Place) only says which bits it is about;
//! scalar locals whose address is not taken are registers; and one root function stands for
//! everything that happens from reset on.

mod aliases;
mod bit_field;
mod countdown;
mod described;
mod expand;
mod foreign;
mod handlers;
mod in_place;
mod lift;
mod placed;
mod promote;
mod root;
mod scheduler;
mod setup;
mod specialize;
mod synthetic;
mod thread;
mod unit;
mod wrap;

use aliases::resolve_aliases;
use handlers::find_handlers;
pub use handlers::{Handler, HandlerId, Presumption};
pub use lift::Lifting;
pub use unit::Unit;

use crate::ir::{Definition, PatchValue, Program, Storage};
use crate::target::{Description, Target};

pub fn prepare(mut program: Program, target: &dyn Target, description: &Description) -> Unit {
    let lifting = lift::lift(&mut program, target);
    let mut handlers = find_handlers(&program, target);
    let described = described::Described::new(&program, target, description);
    described.add_handlers(&program, &mut handlers);
    let mut exported = root::exported(&program, &handlers);
    exported.retain(|&function| !lifting.has(function));
    let mut remarks = target.remarks();
    remarks.extend(described.remarks(&program));
    resolve_aliases(&mut program);
    let maskings = described.add_masking(&mut program);
    forget_uninitialized(&mut program, target);
    let (hidden, library_calls) = expand::expand(&mut program, &handlers, target);
    placed::place_registers(&mut program, target);
    for id in program.functions.ids() {
        let parameters = program.functions[id].parameters.len();
        if let Definition::Body(body) = &mut program.functions[id].definition {
            promote::promote(body, parameters, &program.objects, &program.layouts);
            thread::thread_jumps(body);
            countdown::delay_steps(body);
        }
    }
    in_place::fuse_updates(&mut program, target);
    let io = synthetic::add_object(&mut program, "", 0);
    let elsewhere = synthetic::add_object(&mut program, "", 0);
    let constants = synthetic::add_object(&mut program, "", 0);
    program.objects[constants].constant = true;
    let entry = described.entry(&program);
    remarks.extend(scheduler::add_tasks(&mut program, target, &handlers, entry, elsewhere));
    for handler in foreign::handlers(&mut program, &lifting, target) {
        handlers.push(handler);
    }
    specialize::specialize(&mut program, &handlers, &lifting);
    let nameable = foreign::Nameable::new(&program);
    let builder = root::Builder {
        target,
        entry,
        start: described.start(),
        handlers: &handlers,
        exported,
        elsewhere,
        callable: &nameable.functions,
    };
    let root::Roots { root, outside, is_library } = builder.build(&mut program);
    Unit {
        program,
        root,
        handlers,
        io,
        elsewhere,
        constants,
        outside,
        nameable: nameable.objects,
        entry: description.entry().into(),
        is_library,
        hidden,
        library_calls,
        lifting,
        maskings,
        remarks,
    }
}

/// The start-up code leaves some sections as they were before the reset.
fn forget_uninitialized(program: &mut Program, target: &dyn Target) {
    for object in program
        .objects
        .values_mut()
        .filter(|object| target.is_uninitialized(&object.symbol.section))
    {
        if let Storage::Static(initializer) = &mut object.storage {
            let bytes = program.layouts[object.layout].bytes;
            initializer.patches =
                vec![crate::ir::Patch { offset: 0, bytes, value: PatchValue::Unknown }];
        }
    }
}
