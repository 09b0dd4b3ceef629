//! Reads an instruction's operands: registers, pointers and expressions.

use rustc_hash::FxHashMap;

use super::registers::{byte_expr, value_expr};
use super::text::is_name_character;
use super::value::{Byte, Location, NAMED_REGISTERS, OPERAND_BYTES, TMP, Value, X, Y, Z, ZERO};
use crate::ir::{Asm, BinaryOp, ExprId, Op, RegId, Scalar, Writer};
use crate::target::avr::device::{Device, POINTER, SPH, SPL, SREG};
use crate::target::literal::number;

/// Bounds the recursion on parentheses and unary operators.
const MAX_NESTING: u32 = 32;

/// The registers that a program can reserve for its variables.
const CALL_SAVED: std::ops::Range<Location> = 2..18;

/// From the loosest to the tightest. Unlike C, GNU `as` binds `|` tighter than `+`.
const PRECEDENCE: [&[(&str, BinaryOp)]; 3] = [
    &[("+", BinaryOp::Add), ("-", BinaryOp::Sub)],
    &[("|", BinaryOp::Or), ("&", BinaryOp::And), ("^", BinaryOp::Xor)],
    &[
        ("<<", BinaryOp::Shl),
        (">>", BinaryOp::Shr),
        ("*", BinaryOp::Mul),
        ("/", BinaryOp::Div),
        ("%%", BinaryOp::Rem),
    ],
];

/// One operand of the `asm` statement.
pub struct Operand {
    /// Where its first byte lies, if it is used as a register.
    pub location: Location,
    /// Its value and width in bytes.
    pub input: Option<(Value, usize)>,
    pub output: Option<RegId>,
    /// The template names it. If not, it may be a register variable that goes by its register.
    pub mentioned: bool,
    is_memory: bool,
}

pub struct Operands<'a> {
    pub list: Vec<Operand>,
    /// Names that `.set` has defined.
    pub defined: FxHashMap<String, Value>,
    symbol: &'a dyn Fn(&str) -> Option<Op>,
    /// One expression for each symbol, so that equal addresses compare equal.
    symbols: FxHashMap<String, ExprId>,
    io_offset: i64,
    is_reduced: bool,
    /// The named registers that are clobbers, or hold an operand.
    declared: Vec<Location>,
}

/// `X`, `X+`, `-X` or `Y+q`.
#[derive(Clone, Copy)]
pub struct Pointer {
    pub pair: Location,
    pub decrement: bool,
    pub increment: bool,
    pub displacement: i64,
}

impl<'a> Operands<'a> {
    pub fn new(
        device: &Device,
        asm: &Asm,
        symbol: &'a dyn Fn(&str) -> Option<Op>,
        out: &mut Writer,
    ) -> Self {
        let mut list: Vec<Operand> = Vec::new();
        let mut declared: Vec<_> =
            asm.clobbers.iter().filter_map(|it| named_register(it)).collect();
        for (index, operand) in asm.operands.iter().enumerate() {
            let letters = operand.constraint.trim_matches(['=', '+', '&', '%']);
            let tied = letters.parse().ok().and_then(|to: usize| list.get(to));
            let location = match (letters, tied) {
                (_, Some(tied)) => tied.location,
                ("x", _) => X,
                ("y", _) => Y,
                ("z", _) => Z,
                ("t", _) => TMP,
                _ => named_register(letters.trim_matches(['{', '}']))
                    .unwrap_or(NAMED_REGISTERS + index * OPERAND_BYTES),
            };
            let input = operand.input.map(|input| {
                let value = match out.body.constant(input) {
                    Some(constant) => Value::constant(constant as i64),
                    None if matches!(out.body.exprs[input].op, Op::Object(_) | Op::Function(_)) => {
                        Value::of(input)
                    }
                    None => Value::of(out.keep(input)),
                };
                (value, out.ty(input).bytes() as usize)
            });
            let is_memory = operand.output.is_none() && letters.contains(['m', 'Q', 'o']);
            let output = operand.output;
            let bytes = output.map(|output| out.body.registers[output].bytes() as usize);
            declared.extend(location..location + bytes.or(input.map(|it| it.1)).unwrap_or(0));
            list.push(Operand { location, input, output, mentioned: false, is_memory });
        }
        let (defined, symbols) = Default::default();
        let (io_offset, is_reduced) = (device.io_offset.into(), device.is_reduced());
        Self { list, defined, symbol, symbols, io_offset, is_reduced, declared }
    }

    pub fn is_declared(&self, register: Location) -> bool {
        self.declared.contains(&register)
    }

    /// The address of the global register variable that starts in `register`.
    pub fn variable(&mut self, register: Location, out: &mut Writer) -> Option<Value> {
        if !CALL_SAVED.contains(&register) || self.is_declared(register) {
            return None;
        }
        self.address_of(&format!("r{register}"), out)
    }

    /// Takes `%0` or `%A0` off the front of `text`, giving the modifier and the operand.
    fn reference(&mut self, text: &mut &str) -> Option<(Option<char>, &Operand)> {
        let rest = text.strip_prefix('%')?;
        let modifier = rest.chars().next().filter(char::is_ascii_alphabetic);
        let rest = &rest[usize::from(modifier.is_some())..];
        let digits = rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len());
        let operand = self.list.get_mut(rest[..digits].parse::<usize>().ok()?)?;
        operand.mentioned = true;
        *text = &rest[digits..];
        Some((modifier, operand))
    }

    pub fn register(&mut self, mut text: &str) -> Option<Location> {
        if !text.starts_with('%') {
            let defined = || usize::try_from(self.defined.get(text)?.as_constant()?).ok();
            return named_register(text).or_else(defined).filter(|n| *n < NAMED_REGISTERS);
        }
        let (modifier, operand) = self.reference(&mut text)?;
        let mut byte = match modifier {
            None | Some('r') => 0,
            Some(letter @ 'A'..='D') => letter as usize - 'A' as usize,
            Some(_) => return None,
        };
        if !text.is_empty() {
            byte += usize::from(text.trim_start().strip_prefix('+')?.trim().parse::<u8>().ok()?);
        }
        (byte < OPERAND_BYTES).then_some(operand.location + byte)
    }

    /// The address of a memory operand, as in `ld r0, %1` with the constraint `m`. GCC adds
    /// the byte of `%B1` only to a displacement.
    pub fn memory(&mut self, mut text: &str, is_displaced: bool) -> Option<Value> {
        let (modifier, operand) = self.reference(&mut text)?;
        let (address, _) = operand.input.filter(|_| operand.is_memory && text.is_empty())?;
        match modifier {
            Some(letter @ 'A'..='D') if is_displaced => {
                Some(address.plus(letter as i64 - 'A' as i64))
            }
            None | Some('A'..='D') => Some(address),
            Some(_) => None,
        }
    }

    pub fn pointer(&mut self, text: &str, out: &mut Writer) -> Option<Pointer> {
        let mut rest = text.strip_prefix('-').unwrap_or(text).trim_start();
        let pair = if rest.starts_with('%') {
            self.reference(&mut rest).filter(|(modifier, _)| *modifier == Some('a'))?.1.location
        } else {
            let (letter, after) = rest.split_at_checked(1)?;
            rest = after;
            match letter {
                "x" | "X" => X,
                "y" | "Y" => Y,
                "z" | "Z" => Z,
                _ => return None,
            }
        };
        let (increment, displacement) = match rest.trim() {
            "" => (false, 0),
            "+" => (true, 0),
            rest => (false, self.value(rest.strip_prefix('+')?, out)?.as_constant()?),
        };
        Some(Pointer { pair, decrement: text.starts_with('-'), increment, displacement })
    }

    pub fn value(&mut self, mut text: &str, out: &mut Writer) -> Option<Value> {
        let value = self.binary(&mut text, 0, 0, out)?;
        text.trim().is_empty().then_some(value)
    }

    /// An 8-bit immediate. `lo8(x)` and `hi8(x)` stay parts of `x`.
    pub fn byte(&mut self, text: &str, out: &mut Writer) -> Option<Byte> {
        let selected = text.split_once('(').and_then(|(function, rest)| {
            let index = byte_selector(function.trim())?;
            Some(Byte::Part(self.value(rest.strip_suffix(')')?, out)?, index))
        });
        selected.or_else(|| Some(Byte::Part(self.value(text, out)?, 0)))
    }

    /// The mask of the bit whose number is `text`.
    pub fn mask(&mut self, text: &str, out: &mut Writer) -> Option<Byte> {
        let bit = self.value(text, out)?;
        Some(Byte::Part(combine(BinaryOp::Shl, Value::constant(1), bit, out)?, 0))
    }

    fn binary(
        &mut self,
        text: &mut &str,
        level: usize,
        depth: u32,
        out: &mut Writer,
    ) -> Option<Value> {
        let Some(operators) = PRECEDENCE.get(level) else { return self.unary(text, depth, out) };
        let mut left = self.binary(text, level + 1, depth, out)?;
        while let Some((_, op)) = operators.iter().find(|(token, _)| eat(text, token)) {
            let right = self.binary(text, level + 1, depth, out)?;
            left = combine(*op, left, right, out)?;
        }
        Some(left)
    }

    fn unary(&mut self, text: &mut &str, depth: u32, out: &mut Writer) -> Option<Value> {
        if depth > MAX_NESTING {
            return None;
        }
        for (token, op, left) in
            [("-", BinaryOp::Sub, 0), ("~", BinaryOp::Xor, -1), ("+", BinaryOp::Add, 0)]
        {
            if eat(text, token) {
                let operand = self.unary(text, depth + 1, out)?;
                return combine(op, Value::constant(left), operand, out);
            }
        }
        if eat(text, "(") {
            let value = self.binary(text, 0, depth + 1, out)?;
            return eat(text, ")").then_some(value);
        }
        *text = text.trim_start();
        if text.starts_with('%') {
            let io_offset = self.io_offset;
            let (modifier, operand) = self.reference(text)?;
            let (value, _) = operand.input?;
            return match modifier {
                None | Some('A' | 'c' | 'x' | 'm') => Some(value),
                Some('i') => Some(value.plus(-io_offset)),
                Some('n') => combine(BinaryOp::Sub, Value::constant(0), value, out),
                Some('B'..='D') if operand.is_memory => Some(value),
                // GCC selects no byte here: it adds to a number, and leaves a symbol as it is.
                Some(letter @ 'B'..='D') => {
                    value.as_constant().map(|_| value.plus(letter as i64 - 'A' as i64))
                }
                Some(_) => None,
            };
        }
        let (name, rest) =
            text.split_at(text.find(|c| !is_name_character(c)).unwrap_or(text.len()));
        *text = rest;
        if !rest.trim_start().starts_with('(') {
            return self.name(name, out);
        }
        let argument = self.unary(text, depth + 1, out)?;
        match name {
            // The IR's function pointers already are what `icall` takes.
            "pm" | "gs" => argument.base.and(Some(argument)),
            _ => Some(select(argument, byte_selector(name)?, out)),
        }
    }

    fn name(&mut self, name: &str, out: &mut Writer) -> Option<Value> {
        if name.starts_with(|c: char| c.is_ascii_digit()) {
            return number(name).map(Value::constant);
        }
        let io = match name {
            "__SREG__" => SREG,
            "__SP_H__" => SPH,
            "__SP_L__" => SPL,
            "__RAMPZ__" => 0x3b,
            "__CCP__" if self.is_reduced => 0x3c,
            "__CCP__" => 0x34,
            _ => return self.defined.get(name).copied().or_else(|| self.address_of(name, out)),
        };
        Some(Value::constant(io.into()))
    }

    fn address_of(&mut self, name: &str, out: &mut Writer) -> Option<Value> {
        if !self.symbols.contains_key(name) {
            let address = out.expr(POINTER, (self.symbol)(name)?);
            self.symbols.insert(name.to_owned(), address);
        }
        self.symbols.get(name).copied().map(Value::of)
    }
}

fn eat(text: &mut &str, token: &str) -> bool {
    text.trim_start().strip_prefix(token).map(|rest| *text = rest).is_some()
}

fn named_register(name: &str) -> Option<Location> {
    let name = name.to_ascii_lowercase();
    let location = match name.as_str() {
        "__tmp_reg__" => TMP,
        "__zero_reg__" => ZERO,
        "x" | "xl" => X,
        "xh" => X + 1,
        "y" | "yl" => Y,
        "yh" => Y + 1,
        "z" | "zl" => Z,
        "zh" => Z + 1,
        _ => match name.strip_prefix('r') {
            Some(digits) => digits.parse().ok()?,
            None => number(&name)?.try_into().ok()?,
        },
    };
    (location < NAMED_REGISTERS).then_some(location)
}

fn byte_selector(function: &str) -> Option<u8> {
    match function.to_ascii_lowercase().as_str() {
        "lo8" => Some(0),
        "hi8" => Some(1),
        "hh8" | "hlo8" => Some(2),
        "hhi8" => Some(3),
        _ => None,
    }
}

fn select(value: Value, index: u8, out: &mut Writer) -> Value {
    let byte = Byte::Part(value, index);
    match byte.as_constant() {
        Some(constant) => Value::constant(constant.into()),
        None => {
            let byte = byte_expr(byte, out);
            Value::of(out.keep(byte))
        }
    }
}

fn combine(op: BinaryOp, left: Value, right: Value, out: &mut Writer) -> Option<Value> {
    match (op, left.as_constant(), right.as_constant()) {
        (_, Some(left), Some(right)) => fold(op, left, right).map(Value::constant),
        (BinaryOp::Add, Some(left), None) => Some(right.plus(left)),
        (BinaryOp::Add, None, Some(right)) => Some(left.plus(right)),
        (BinaryOp::Sub, None, Some(right)) => Some(left.plus(right.wrapping_neg())),
        _ => {
            let [left, right] = [left, right].map(|side| value_expr(side, Scalar::signed(32), out));
            let result = out.binary(op, left, right);
            Some(Value::of(out.keep(result)))
        }
    }
}

pub fn fold(op: BinaryOp, left: i64, right: i64) -> Option<i64> {
    match op {
        BinaryOp::Add => Some(left.wrapping_add(right)),
        BinaryOp::Sub => Some(left.wrapping_sub(right)),
        BinaryOp::Mul => Some(left.wrapping_mul(right)),
        BinaryOp::Div => left.checked_div(right),
        BinaryOp::Rem => left.checked_rem(right),
        BinaryOp::And => Some(left & right),
        BinaryOp::Or => Some(left | right),
        BinaryOp::Xor => Some(left ^ right),
        BinaryOp::Shl => left.checked_shl(right.try_into().ok()?),
        BinaryOp::Shr => (left as u64).checked_shr(right.try_into().ok()?).map(|it| it as i64),
    }
}
