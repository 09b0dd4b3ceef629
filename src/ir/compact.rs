//! Drops what nothing refers to, and keeps one of each equal file, span and layout.

use std::mem;
use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Action, Body};
use super::ids::{ExprId, FileId, FunctionId, Id, LayoutId, ObjectId, SpanId, Table};
use super::path::normalize;
use super::program::{Definition, Layout, Program, Shape, SourceFile, Span, Storage, Symbol};
use super::renumber::{Reference, visit_evaluated, visit_function, visit_object, visit_operands};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Object(ObjectId),
    Function(FunctionId),
}

impl Item {
    pub fn all(program: &Program) -> impl Iterator<Item = Item> + use<> {
        program.objects.ids().map(Item::Object).chain(program.functions.ids().map(Item::Function))
    }

    pub fn symbol(self, program: &Program) -> &Symbol {
        match self {
            Item::Object(id) => &program.objects[id].symbol,
            Item::Function(id) => &program.functions[id].symbol,
        }
    }

    pub fn symbol_mut(self, program: &mut Program) -> &mut Symbol {
        match self {
            Item::Object(id) => &mut program.objects[id].symbol,
            Item::Function(id) => &mut program.functions[id].symbol,
        }
    }

    /// Whether it is a function or static object that the program defines.
    pub fn is_defined(self, program: &Program) -> bool {
        match self {
            Item::Object(id) => {
                matches!(program.objects[id].storage, Storage::Static(_) | Storage::Alias(_))
            }
            Item::Function(id) => !matches!(program.functions[id].definition, Definition::Extern),
        }
    }

    pub fn visit(self, program: &mut Program, visit: &mut dyn FnMut(Reference)) {
        match self {
            Item::Object(id) => visit_object(&mut program.objects[id], visit),
            Item::Function(id) => visit_function(&mut program.functions[id], visit),
        }
    }
}

/// Keeps the definitions that are `wanted`, and all that they refer to. Objects and functions stay
/// in their order, and the first span stays the first.
pub fn compact(mut program: Program, wanted: &dyn Fn(Item) -> bool) -> Program {
    for function in program.functions.values_mut() {
        if let Definition::Body(body) = &mut function.definition {
            drop_unused_exprs(body);
        }
    }
    let kept = reachable(&mut program, wanted);
    let objects = retain(&mut program.objects, |id| kept.contains(&Item::Object(id)));
    let functions = retain(&mut program.functions, |id| kept.contains(&Item::Function(id)));

    let mut pool = Pool::new(&mut program);
    if !pool.old_spans.is_empty() {
        pool.span(SpanId(0));
    }
    for item in Item::all(&program) {
        item.visit(&mut program, &mut |reference| match reference {
            Reference::Span(id) => *id = pool.span(*id),
            Reference::Layout(id) => *id = pool.layout(*id),
            Reference::Object(id) => *id = objects[*id],
            Reference::Function(id) => *id = functions[*id],
        });
    }
    let mut seen = FxHashSet::default();
    program.omissions.retain_mut(|omission| {
        omission.span = pool.span(omission.span);
        seen.insert(omission.clone())
    });
    Program { files: pool.files, spans: pool.spans, layouts: pool.layouts, ..program }
}

/// Returns the new id of each entry that stays.
fn retain<I: Id, T>(table: &mut Table<I, T>, keep: impl Fn(I) -> bool) -> Table<I, I> {
    let entries = mem::take(table).into_iter().enumerate();
    entries
        .map(|(old, entry)| if keep(I::new(old)) { table.push(entry) } else { I::new(0) })
        .collect()
}

fn drop_unused_exprs(body: &mut Body) {
    let mut used = body.exprs.map(|_| false);
    visit_evaluated(body, &mut |id| used[*id] = true);
    for (id, expr) in body.exprs.iter().rev() {
        if used[id] {
            expr.op.operands().for_each(|operand| used[operand] = true);
        }
    }
    let new = retain(&mut body.exprs, |id| used[id]);
    let mut renumber = |id: &mut ExprId| *id = new[*id];
    body.exprs.values_mut().for_each(|expr| visit_operands(&mut expr.op, &mut renumber));
    visit_evaluated(body, &mut renumber);
}

pub fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// The words of all inline assembly, which refers to symbols by name.
fn words_in_assembly(program: &Program) -> FxHashSet<&str> {
    let bodies = program.functions.values().filter_map(|function| function.body());
    let templates = bodies.flat_map(Body::actions).filter_map(|action| match action {
        Action::Asm(asm) => Some(&asm.template),
        _ => None,
    });
    let words = templates.flat_map(|text| text.split(|it| !is_word_character(it)));
    words.filter(|word| !word.is_empty()).collect()
}

fn reachable(program: &mut Program, wanted: &dyn Fn(Item) -> bool) -> FxHashSet<Item> {
    let words = words_in_assembly(program);
    let is_root = |item: &Item| {
        wanted(*item)
            && (item.is_defined(program) || words.contains(&*item.symbol(program).link_name))
    };
    let mut pending: Vec<_> = Item::all(program).filter(is_root).collect();
    let mut kept = FxHashSet::default();
    while let Some(item) = pending.pop() {
        if kept.insert(item) {
            item.visit(program, &mut |reference| match reference {
                Reference::Object(id) => pending.push(Item::Object(*id)),
                Reference::Function(id) => pending.push(Item::Function(*id)),
                Reference::Span(_) | Reference::Layout(_) => {}
            });
        }
    }
    kept
}

/// The same for every spelling of a file's path, symbolic links aside.
pub fn identity(file: &SourceFile) -> PathBuf {
    normalize(&file.location())
}

/// Moves entries from the old tables to new ones as they are asked for.
#[derive(Default)]
struct Pool {
    old_files: Table<FileId, SourceFile>,
    old_spans: Table<SpanId, Span>,
    old_layouts: Table<LayoutId, Layout>,
    files: Table<FileId, SourceFile>,
    spans: Table<SpanId, Span>,
    layouts: Table<LayoutId, Layout>,
    moved_files: FxHashMap<FileId, FileId>,
    moved_layouts: FxHashMap<LayoutId, LayoutId>,
    file_ids: FxHashMap<PathBuf, FileId>,
    span_ids: FxHashMap<Span, SpanId>,
    layout_ids: FxHashMap<Layout, LayoutId>,
}

impl Pool {
    fn new(program: &mut Program) -> Self {
        Self {
            old_files: mem::take(&mut program.files),
            old_spans: mem::take(&mut program.spans),
            old_layouts: mem::take(&mut program.layouts),
            ..Self::default()
        }
    }

    fn file(&mut self, old: FileId) -> FileId {
        let file = &self.old_files[old];
        *self.moved_files.entry(old).or_insert_with(|| {
            *self.file_ids.entry(identity(file)).or_insert_with(|| self.files.push(file.clone()))
        })
    }

    fn span(&mut self, old: SpanId) -> SpanId {
        let span = self.old_spans[old];
        let span = Span { file: self.file(span.file), ..span };
        *self.span_ids.entry(span).or_insert_with(|| self.spans.push(span))
    }

    fn layout(&mut self, old: LayoutId) -> LayoutId {
        if let Some(&new) = self.moved_layouts.get(&old) {
            return new;
        }
        let mut layout = self.old_layouts[old].clone();
        visit_parts(&mut layout, |part| *part = self.layout(*part));
        let entry = self.layout_ids.entry(layout);
        let new = *entry.or_insert_with_key(|layout| self.layouts.push(layout.clone()));
        self.moved_layouts.insert(old, new);
        new
    }
}

pub fn visit_parts(layout: &mut Layout, mut visit: impl FnMut(&mut LayoutId)) {
    match &mut layout.shape {
        Shape::Array { element, .. } => visit(element),
        Shape::Struct(fields) | Shape::Union(fields) => {
            fields.iter_mut().for_each(|field| visit(&mut field.layout));
        }
        Shape::Scalar(_) | Shape::Opaque => {}
    }
}
