//! Finds the blocks of a routine. A subroutine gets blocks of its own for each call of it, since
//! assembly passes values in any registers and flags.

use rustc_hash::FxHashMap;

use super::instruction::{Address, Destination, Instruction, Operand, decode, size, word_at};
use crate::ir::FunctionId;
use crate::target::image::{CodeAddress, Image, Referent, Refusal};

/// A routine with more instructions than this would slow the analysis down.
const MOST_STEPS: usize = 4096;
const DEEPEST_CALLS: usize = 8;

/// What the linker puts into an instruction.
#[derive(Clone, Copy, Debug)]
pub enum Patch {
    Whole(Referent),
    Byte { of: Referent, index: u8, is_negated: bool },
}

#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Instruction(Instruction, Option<Patch>),
    /// A function with IR runs, and returns in place of the code that came to it.
    Function(FunctionId),
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub at: CodeAddress,
    pub operation: Operation,
    /// It is part of a subroutine.
    pub is_nested: bool,
}

#[derive(Default)]
pub struct Block {
    pub steps: Vec<Step>,
    /// After a test, the first is taken if it holds.
    pub successors: Vec<usize>,
}

/// What runs, and the return addresses under it.
type Position = (Referent, Vec<CodeAddress>);

/// In reverse postorder. The first is empty, and nothing leads back to it.
pub fn blocks(image: &Image, entry: CodeAddress) -> Result<Vec<Block>, Refusal> {
    let mut positions: Vec<(Position, CodeAddress)> =
        vec![((Referent::Code(entry), Vec::new()), entry)];
    let mut known: FxHashMap<Position, usize> = [(positions[0].0.clone(), 0)].into_iter().collect();
    let (mut steps, mut edges) = (Vec::new(), Vec::<Vec<usize>>::new());
    while let Some((position, from)) = positions.get(steps.len()).cloned() {
        let at = if let Referent::Code(at) = position.0 { at } else { from };
        let refuse = |reason| Refusal { at, reason };
        if steps.len() == MOST_STEPS {
            return Err(refuse("is too long"));
        }
        let (operation, next) = step(image, &position).map_err(refuse)?;
        steps.push(Step { at, operation, is_nested: !position.1.is_empty() });
        let number = |next: Position| {
            *known.entry(next.clone()).or_insert_with(|| {
                positions.push((next, at));
                positions.len() - 1
            })
        };
        edges.push(next.into_iter().map(number).collect());
    }

    let mut entries = vec![0; steps.len()];
    edges.iter().flatten().chain(&[0]).for_each(|&to| entries[to] += 1);
    let mut blocks = vec![Block { steps: Vec::new(), successors: vec![0] }];
    let mut block_of = vec![None; steps.len()];
    for first in reverse_postorder(&edges) {
        if block_of[first].is_some() {
            continue;
        }
        let (mut block, mut current) = (Block::default(), first);
        loop {
            block_of[current] = Some(blocks.len());
            block.steps.push(steps[current]);
            match edges[current][..] {
                [next] if entries[next] == 1 => current = next,
                _ => break,
            }
        }
        block.successors.clone_from(&edges[current]);
        blocks.push(block);
    }
    for successor in blocks.iter_mut().flat_map(|block| &mut block.successors) {
        *successor = block_of[*successor].expect("every step is reachable");
    }
    Ok(blocks)
}

fn reverse_postorder(edges: &[Vec<usize>]) -> Vec<usize> {
    let (mut order, mut seen) = (Vec::new(), vec![false; edges.len()]);
    let mut path = vec![(0, edges[0].iter())];
    seen[0] = true;
    while let Some((node, rest)) = path.last_mut() {
        if let Some(&next) = rest.find(|&&next| !seen[next]) {
            seen[next] = true;
            path.push((next, edges[next].iter()));
        } else {
            order.push(*node);
            path.pop();
        }
    }
    order.reverse();
    order
}

fn step(
    image: &Image,
    (referent, callers): &Position,
) -> Result<(Operation, Vec<Position>), &'static str> {
    const NO_CODE: &str = "runs into something that is no code";
    let returned = callers.split_last().map(|(&to, rest)| (image.entered(to), rest.to_vec()));
    let at = match *referent {
        Referent::Code(at) => at,
        Referent::Function(id) => {
            let returns = !image.program.functions[id].attributes.no_return;
            return Ok((Operation::Function(id), Vec::from_iter(returned.filter(|_| returns))));
        }
        Referent::Object(..) => return Err(NO_CODE),
    };
    let section = image.section(at.section);
    let word = word_at(&section.bytes, at.offset).ok_or(NO_CODE)?;
    let second = word_at(&section.bytes, at.offset + 2).unwrap_or_default();
    let instruction = decode(word, second);
    let next = CodeAddress { offset: at.offset + size(word), ..at };
    let patch = patch(image, at, next.offset, instruction)?;
    let destination = |to: Destination| {
        if let Some(Patch::Whole(referent)) = patch {
            return Ok(referent);
        }
        if matches!(to, Destination::Absolute(_)) && !image.is_linked(at) {
            return Err("goes to an absolute address");
        }
        let offset = |address: u32| address.wrapping_sub(section.address);
        let is_code = |address| !image.is_linked(at) || offset(address) < section.size;
        let address = to.address(section.address.wrapping_add(next.offset), is_code);
        let offset = offset(address.ok_or("jumps through a pointer")?);
        Ok(image.entered(CodeAddress { offset, ..at }))
    };
    let go = |to: Referent| (to, callers.clone());
    let onwards = go(image.entered(next));
    let successors = match instruction {
        Instruction::Ret | Instruction::Reti => Vec::from_iter(returned),
        Instruction::Jump(to) => vec![go(destination(to)?)],
        Instruction::Branch { to, .. } => vec![go(destination(to)?), onwards],
        Instruction::Skip(_) => {
            let after = CodeAddress { offset: next.offset + size(second), ..at };
            vec![go(image.entered(after)), onwards]
        }
        Instruction::Call(Destination::Indirect) => vec![onwards],
        Instruction::Call(_) if callers.len() == DEEPEST_CALLS => {
            return Err("calls itself, or nests its calls too deeply");
        }
        Instruction::Call(to) => vec![(destination(to)?, [&callers[..], &[next]].concat())],
        _ => vec![onwards],
    };
    Ok((Operation::Instruction(instruction, patch), successors))
}

/// The kinds are those of `R_AVR_*` in ELF.
fn patch(
    image: &Image,
    at: CodeAddress,
    end: u32,
    instruction: Instruction,
) -> Result<Option<Patch>, &'static str> {
    const UNKNOWN_KIND: &str = "has an operand that the linker computes";
    let all = &image.section(at.section).relocations;
    let own =
        all.partition_point(|it| it.offset < at.offset)..all.partition_point(|it| it.offset < end);
    let relocation = match &all[own] {
        [] => return Ok(None),
        [only] => only,
        _ => return Err(UNKNOWN_KIND),
    };
    let of = image.resolve(at.section.0, relocation).ok_or("uses a symbol that is not known")?;
    let byte = |index, is_negated| Patch::Byte { of, index, is_negated };
    let is_function = matches!(of, Referent::Function(_));
    Ok(Some(match (instruction, relocation.kind) {
        // 7_PCREL, 13_PCREL and CALL
        (Instruction::Branch { .. } | Instruction::Jump(_) | Instruction::Call(_), 2 | 3 | 18) => {
            Patch::Whole(of)
        }
        // 16
        (
            Instruction::Load(_, Address::Direct(_)) | Instruction::Store(Address::Direct(_), _),
            4,
        ) => Patch::Whole(of),
        (Instruction::Binary(_, _, Operand::Immediate(_)), kind) => match kind {
            // LO8_LDI and HI8_LDI, then their _NEG forms
            6 | 7 if !is_function => byte(u8::from(kind == 7), false),
            9 | 10 if !is_function => byte(u8::from(kind == 10), true),
            // Their _PM and _GS forms, which count in words
            12 | 13 | 24 | 25 if is_function => byte(u8::from(kind % 2 == 1), false),
            12..=17 | 24 | 25 => return Err("takes the address of machine code"),
            _ => return Err(UNKNOWN_KIND),
        },
        _ => return Err(UNKNOWN_KIND),
    }))
}
