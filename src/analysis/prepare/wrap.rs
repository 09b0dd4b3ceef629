//! Puts around a body what the hardware or an annotation does before and after it.

use super::synthetic;
use crate::ir::{
    Action, BlockId, Body, Comparison, Exit, ObjectId, Op, Place, Scalar, SpanId, Writer,
};
use crate::target::Bits;

/// Writes code that runs once, before all of a body's own.
fn prepend(body: &mut Body, write: impl FnOnce(&mut Writer)) {
    let entry = BlockId(0);
    let moved = body.blocks.push(body.blocks[entry].clone());
    for block in body.blocks.values_mut() {
        block.exit.retarget(|target| if target == entry { moved } else { target });
    }
    body.blocks[entry].instructions.clear();
    let mut out = Writer { span: body.blocks[entry].exit_span, body, block: entry, step: None };
    write(&mut out);
    out.exit(Exit::Goto(moved));
}

/// Writes code that runs before each return.
fn append(body: &mut Body, write: impl Fn(&mut Writer)) {
    for block in body.blocks.ids() {
        if let Exit::Return(_) = body.blocks[block].exit {
            write(&mut Writer { span: body.blocks[block].exit_span, body, block, step: None });
        }
    }
}

/// Paper, §3.2: an annotated primitive runs as one step.
pub fn make_atomic(body: &mut Body) {
    append(body, |out| {
        [Action::EndAtomic, Action::Barrier].into_iter().for_each(|action| out.emit(action))
    });
    prepend(body, |out| {
        [Action::BeginAtomic, Action::Barrier].into_iter().for_each(|action| out.emit(action))
    });
}

/// Turns interrupts on at the start of a handler. While it runs it sets `running`, if there is
/// such an object, and it does not start while that is set.
pub fn make_interruptible(
    body: &mut Body,
    span: SpanId,
    pointer: Scalar,
    flag: Bits,
    running: Option<ObjectId>,
) {
    let place = |out: &mut Writer| {
        running.map(|object| Place::volatile(out.expr(pointer, Op::Object(object))))
    };
    let mark = |out: &mut Writer, value: u64| {
        let value = out.constant(Scalar::unsigned(pointer.bits), value);
        place(out).into_iter().for_each(|place| out.store(place, value));
    };
    append(body, |out| {
        synthetic::set_flag(out, pointer, flag, false);
        mark(out, 0);
    });
    prepend(body, |out| {
        out.span = span;
        if let Some(place) = place(out) {
            let is_running = out.load(Scalar::unsigned(pointer.bits), place);
            let zero = out.constant(Scalar::unsigned(pointer.bits), 0);
            let is_idle = out.compare(Comparison::Eq, is_running, zero);
            out.emit(Action::Assume(is_idle));
        }
        mark(out, 1);
        synthetic::set_flag(out, pointer, flag, true);
    });
}
