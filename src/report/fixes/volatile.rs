//! Declares a variable volatile.

use super::edits::insertion;
use crate::check::{Finding, Note};
use crate::ir::{
    Action, Body, ExprId, LayoutId, Linkage, ObjectId, Op, PatchValue, Program, Shape, Storage,
};
use crate::report::sources::Sources;
use crate::report::subject::Subject;
use crate::report::tokens::{Kind, Token};

pub fn offer(finding: &mut Finding, subject: Subject, sources: &mut Sources) -> Option<()> {
    let (program, &[declaration]) = (subject.program, &finding.declarations[..]) else {
        return None;
    };
    let mut objects = program.objects.iter().filter(|(_, it)| it.symbol.span == declaration);
    let ((id, object), None) = (objects.next()?, objects.next()) else { return None };
    let span = program.spans[declaration];
    let is_static = object.symbol.linkage == Linkage::Internal && program.foreign.is_some();
    let is_safe = (is_static || subject.sole_declarations.contains(&declaration))
        && matches!(object.storage, Storage::Static(_))
        && !object.volatile
        && !program.files[span.file].system
        && is_scalars(program, object.layout)
        && !has_alias(program, id);
    let text = sources.text(span.file).ok().filter(|_| is_safe)?;
    let code = text.tokens().iter().filter(|it| it.kind != Kind::Comment && !it.is_in_directive);
    let code: Vec<&Token> = code.collect();
    let name = code.iter().position(|it| it.start == span.caret && it.is(&object.symbol.name))?;
    let is_declared_at = |index: usize| {
        let head = code[..index].iter().rev().take_while(|it| it.kind == Kind::Word || it.is("*"));
        code[index].is(&object.symbol.name)
            && head.copied().any(|it| it.is_among(&["static", "extern"]))
    };
    (0..code.len()).all(|index| index == name || !is_declared_at(index)).then_some(())?;

    let at = if code[name.checked_sub(1)?].is("*") {
        name
    } else {
        // The qualifier would reach the other variables of the declaration too.
        let start =
            code[..name].iter().rposition(|it| it.kind != Kind::Word).map_or(0, |it| it + 1);
        let is_first = start == 0 || code[start - 1].is_among(&[";", "{", "}"]);
        let mut depth = 0;
        let end = code[name..].iter().find(|it| {
            depth += i32::from(it.is_among(&["(", "{"])) - i32::from(it.is_among(&[")", "}"]));
            depth == 0 && it.is_among(&[",", ";"])
        })?;
        (start..name)
            .find(|&index| !code[index].is("static"))
            .filter(|_| is_first && end.is(";"))?
    };
    let note =
        Note::new(declaration, format!("'{}' can be declared volatile here", object.symbol.name));
    finding.notes.push(Note { edits: vec![insertion(code[at].start, "volatile ")], ..note });
    Some(())
}

/// C++ cannot copy a volatile struct.
fn is_scalars(program: &Program, layout: LayoutId) -> bool {
    match program.layouts[layout].shape {
        Shape::Array { element, .. } => is_scalars(program, element),
        ref shape => matches!(shape, Shape::Scalar(_)),
    }
}

/// Whether anything but a direct access names the object. A pointer to it would lose the qualifier.
fn has_alias(program: &Program, id: ObjectId) -> bool {
    let in_body = |body: &Body| {
        let names = |expr: ExprId| {
            let mut found = false;
            body.walk(expr, &mut |_, op| found |= op == Op::Object(id));
            found
        };
        let is_direct = |mut address: ExprId| {
            while let Op::Element { base, length: Some(_), .. } = body.exprs[address].op {
                address = base;
            }
            body.exprs[address].op == Op::Object(id)
        };
        let leaks = |action: &Action| match action {
            Action::Load { from: place, .. } | Action::Store { to: place, .. }
                if is_direct(place.address) =>
            {
                action.values().into_iter().any(names)
            }
            _ => action.operands().into_iter().any(names),
        };
        body.actions().any(leaks)
            || body.blocks.values().filter_map(|it| it.exit.operand()).any(names)
    };
    let in_data = |storage: &Storage| match storage {
        Storage::Static(contents) => contents
            .patches
            .iter()
            .any(|it| matches!(it.value, PatchValue::Object { object, .. } if object == id)),
        other => *other == Storage::Alias(id),
    };
    program.functions.values().filter_map(|function| function.body()).any(in_body)
        || program.objects.values().any(|object| in_data(&object.storage))
}
