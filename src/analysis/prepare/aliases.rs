//! Replaces each alias by what it names.

use crate::ir::{Definition, FunctionId, ObjectId, Op, PatchValue, Program, Storage, Table};

/// Follows aliases. A cycle of them ends at one of its members, which then counts as undefined.
fn follow<I: Copy>(start: I, limit: usize, next: impl Fn(I) -> Option<I>) -> I {
    std::iter::successors(Some(start), |&id| next(id)).take(limit + 1).last().unwrap_or(start)
}

pub fn aliased_function(program: &Program, function: FunctionId) -> FunctionId {
    follow(function, program.functions.len(), |id| match program.functions[id].definition {
        Definition::Alias(other) => Some(other),
        _ => None,
    })
}

pub fn aliased_object(program: &Program, object: ObjectId) -> ObjectId {
    follow(object, program.objects.len(), |id| match program.objects[id].storage {
        Storage::Alias(other) => Some(other),
        _ => None,
    })
}

pub fn resolve_aliases(program: &mut Program) {
    let functions: Table<FunctionId, _> =
        program.functions.ids().map(|id| aliased_function(program, id)).collect();
    let objects: Table<ObjectId, _> =
        program.objects.ids().map(|id| aliased_object(program, id)).collect();
    for function in program.functions.values_mut() {
        let Definition::Body(body) = &mut function.definition else { continue };
        for expr in body.exprs.values_mut() {
            match &mut expr.op {
                Op::Function(id) => *id = functions[*id],
                Op::Object(id) => *id = objects[*id],
                _ => {}
            }
        }
    }
    for object in program.objects.values_mut() {
        let Storage::Static(initializer) = &mut object.storage else { continue };
        for patch in &mut initializer.patches {
            match &mut patch.value {
                PatchValue::Function(id) => *id = functions[*id],
                PatchValue::Object { object, .. } => *object = objects[*object],
                PatchValue::Unknown => {}
            }
        }
    }
}
