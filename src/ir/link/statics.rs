//! Gives each `static` symbol a link name of its own, since assembly refers to symbols by name.

use rustc_hash::{FxHashMap, FxHashSet};

use super::join::Joined;
use crate::ir::code::Action;
use crate::ir::compact::{Item, is_word_character};
use crate::ir::program::{Definition, ForeignCode, Linkage};

pub fn rename_apart(joined: &mut Joined, foreign: &[ForeignCode]) {
    let program = &joined.program;
    let (statics, exported): (Vec<_>, Vec<_>) = Item::all(program)
        .filter(|item| !item.symbol(program).link_name.is_empty())
        .partition(|item| item.symbol(program).linkage == Linkage::Internal);
    let in_foreign =
        foreign.iter().flat_map(|code| code.references.iter().flatten().chain(&code.functions));
    let exported = exported.iter().map(|item| &item.symbol(program).link_name);
    let mut taken: FxHashSet<String> = exported.chain(in_foreign).cloned().collect();

    let mut renamed = vec![FxHashMap::default(); joined.origins.len()];
    for item in statics {
        let unit = joined.unit(item);
        let name = &mut item.symbol_mut(&mut joined.program).link_name;
        let old = name.clone();
        let mut count = 0;
        while !taken.insert(name.clone()) {
            count += 1;
            *name = format!("{old}__static{count}");
        }
        if count > 0 {
            renamed[unit].insert(old, name.clone());
        }
    }

    for id in joined.program.functions.ids() {
        let names = &renamed[joined.unit(Item::Function(id))];
        let Definition::Body(body) = &mut joined.program.functions[id].definition else { continue };
        for instruction in body.blocks.values_mut().flat_map(|block| &mut block.instructions) {
            if let Action::Asm(asm) = &mut instruction.action {
                asm.template = rename_operands(&asm.template, names);
            }
        }
    }
}

/// Leaves the first word of each statement alone: a variable may be called `in` or `out`.
fn rename_operands(template: &str, names: &FxHashMap<String, String>) -> String {
    let mut text = String::new();
    let mut in_operands = false;
    for piece in template.split_inclusive(|it| !is_word_character(it)) {
        let word = piece.trim_end_matches(|it| !is_word_character(it));
        let new = names.get(word).filter(|_| in_operands && !text.ends_with('%'));
        text += new.map_or(word, String::as_str);
        text += &piece[word.len()..];
        in_operands = (in_operands || !word.is_empty()) && !piece.ends_with(['\n', ':', '$']);
    }
    text
}
