//! The instruction set and the directives: from statements to [`Step`]s.

use super::operand::Operands;
use super::step::{Address, Condition, Source, Space, Step};
use super::text::{Item, Statement, items};
use super::value::{Byte, Location, TMP, Value, Z, ZERO};
use crate::ir::{BinaryOp, Writer};
use crate::target::avr::device::{Device, INTERRUPT_BIT, SREG};
use crate::target::literal::number;

/// Longer templates are not decoded, which bounds the work and the size of the IR.
const MAX_ITEMS: usize = 4096;

/// The steps of a template, or the first statement that is not understood.
pub fn decode(
    device: &Device,
    template: &str,
    operands: &mut Operands,
    out: &mut Writer,
) -> Result<Vec<Step>, String> {
    let items = items(template);
    let mut decoder = Decoder {
        device,
        items: &items,
        operands,
        out,
        current: 0,
        steps: Vec::new(),
        open: Vec::new(),
        in_other_section: false,
        has_either_jump: template.contains("%~"),
    };
    // Until all items are decoded, a jump holds the index of an item rather than of a step.
    let mut first_steps = Vec::new();
    for (index, item) in items.iter().enumerate() {
        first_steps.push(decoder.steps.len());
        decoder.current = index;
        if let Item::Statement(statement) = item
            && (index >= MAX_ITEMS || decoder.statement(statement).is_none())
        {
            return Err(statement.text.clone());
        }
    }
    if !decoder.open.is_empty() {
        return Err(".if or .rept without its end".to_owned());
    }
    let mut steps = decoder.steps;
    first_steps.push(steps.len());
    for step in &mut steps {
        if let Step::Jump { to, .. } = step {
            *to = first_steps[*to];
        }
    }
    Ok(steps)
}

struct Decoder<'a, 'symbols, 'body> {
    device: &'a Device,
    items: &'a [Item],
    operands: &'a mut Operands<'symbols>,
    out: &'a mut Writer<'body>,
    current: usize,
    steps: Vec<Step>,
    /// For each open `.if` or `.rept`, its item and the step that jumps over its body.
    open: Vec<(usize, usize)>,
    in_other_section: bool,
    /// What reads as `rjmp` or `rcall` may be the long form.
    has_either_jump: bool,
}

impl Decoder<'_, '_, '_> {
    fn statement(&mut self, statement: &Statement) -> Option<()> {
        let mnemonic = statement.mnemonic.as_str();
        let operands: Vec<&str> = statement.operands.iter().map(String::as_str).collect();
        if let Some(directive) = mnemonic.strip_prefix('.') {
            return self.directive(directive, &operands);
        }
        if self.in_other_section {
            return None;
        }
        let first_step = self.steps.len();
        match operands[..] {
            [] => self.without_operands(mnemonic),
            [only] => self.with_one_operand(mnemonic, only),
            [first, second] => self.with_two_operands(mnemonic, first, second),
            _ => None,
        }?;
        self.bind_variables(first_step, &operands)
    }

    /// Makes the instruction that begins at `first_step` read and write the global register variables
    /// that it names.
    fn bind_variables(&mut self, first_step: usize, operands: &[&str]) -> Option<()> {
        let changed: Vec<Location> =
            self.steps[first_step..].iter().flat_map(Step::changes).collect();
        let registers = operands.iter().filter(|text| text.starts_with(['r', 'R']));
        let mut used: Vec<_> = registers.filter_map(|text| self.operands.register(text)).collect();
        used.extend(&changed);
        used.sort_unstable();
        used.dedup();
        let mut stores = Vec::new();
        for register in used {
            let is_changed = changed.contains(&register);
            if let Some(variable) = self.operands.variable(register, self.out) {
                let at = Address::Direct(variable);
                self.steps
                    .insert(first_step, Step::Load { to: register, from: at, space: Space::Data });
                stores.extend(
                    is_changed.then_some(Step::Store { to: at, from: Source::Register(register) }),
                );
            } else if is_changed && !self.operands.is_declared(register) {
                // It may be a higher byte of a variable, whose size is not known here.
                let mut below = (register.saturating_sub(3)..register).filter(|at| at % 2 == 0);
                if below.any(|first| self.operands.variable(first, self.out).is_some()) {
                    return None;
                }
            }
        }
        if !stores.is_empty() {
            self.steps.insert(first_step, Step::Atomic(true));
            self.steps.extend(stores.into_iter().chain([Step::Atomic(false)]));
        }
        Some(())
    }

    /// Conditional and repeated text is taken as a branch and a loop, whatever its argument.
    fn directive(&mut self, name: &str, operands: &[&str]) -> Option<()> {
        match name {
            "if" | "ifdef" | "ifndef" | "ifeq" | "ifne" | "ifc" | "ifnc" | "rept" => {
                self.open_body(Condition::Unknown);
            }
            "else" => {
                self.close_body()?;
                self.open_body(Condition::Always);
            }
            "endif" => drop(self.close_body()?),
            "endr" => {
                let start = self.close_body()?;
                self.steps.push(Step::Jump { to: start + 1, when: Condition::Unknown });
            }
            "set" | "equ" if self.open.is_empty() => {
                let [name, value] = operands else { return None };
                let value = self.operands.value(value, self.out)?;
                self.operands.defined.insert((*name).to_owned(), value);
            }
            "section" | "pushsection" | "data" => self.in_other_section = true,
            "popsection" | "previous" | "text" => self.in_other_section = false,
            "byte" | "word" | "short" | "long" | "ascii" | "asciz" | "string" | "space"
            | "skip" | "zero"
                if self.in_other_section => {}
            "global" | "globl" | "extern" | "weak" | "local" | "type" | "size" | "func"
            | "endfunc" | "align" | "balign" | "p2align" | "file" | "loc" | "ident" | "error"
            | "warning" | "print" => {}
            _ if name.starts_with("cfi_") || name.starts_with("stab") => {}
            _ => return None,
        }
        Some(())
    }

    fn open_body(&mut self, skipped: Condition) {
        self.open.push((self.current, self.steps.len()));
        self.steps.push(Step::Jump { to: self.current, when: skipped });
    }

    fn close_body(&mut self) -> Option<usize> {
        let (start, jump) = self.open.pop()?;
        if let Step::Jump { to, .. } = &mut self.steps[jump] {
            *to = self.current + 1;
        }
        Some(start)
    }

    fn without_operands(&mut self, mnemonic: &str) -> Option<()> {
        match mnemonic {
            "nop" | "wdr" | "break" | "spm" => {}
            "sec" | "clc" | "sez" | "clz" | "sen" | "cln" | "sev" | "clv" | "ses" | "cls"
            | "seh" | "clh" | "set" | "clt" => {}
            "sei" | "cli" => self.set_interrupt_flag(mnemonic == "sei"),
            "sleep" => self.steps.push(Step::Sleep),
            "ret" | "reti" => {
                // With more pushed than popped, it jumps to what was pushed.
                let count =
                    |is: fn(&Step) -> bool| self.steps.iter().filter(|step| is(step)).count();
                if count(|it| matches!(it, Step::Push(_)))
                    >= count(|it| matches!(it, Step::Pop(_))) + 2
                {
                    return None;
                }
                if mnemonic == "reti" && !self.device.has_levels {
                    self.set_interrupt_flag(true);
                }
                self.steps.push(Step::Return);
            }
            "icall" | "eicall" => self.steps.push(Step::Call(Address::Indirect(Z, 0))),
            "lpm" | "elpm" => {
                let from = Address::Indirect(Z, 0);
                self.steps.push(Step::Load { to: TMP, from, space: Space::Flash });
            }
            // With a label to aim at, it may go anywhere within the template too.
            "ijmp" | "eijmp" if !self.items.iter().any(|item| matches!(item, Item::Label(_))) => {
                self.steps.push(Step::Leave(Address::Indirect(Z, 0)));
            }
            _ => return None,
        }
        Some(())
    }

    fn with_one_operand(&mut self, mnemonic: &str, operand: &str) -> Option<()> {
        match mnemonic {
            "bset" | "bclr" => {
                if self.constant(operand)? == 7 {
                    self.set_interrupt_flag(mnemonic == "bset");
                }
            }
            "rjmp" | "jmp" => match self.local_target(operand) {
                Some(to) => self.steps.push(Step::Jump { to, when: Condition::Always }),
                None => {
                    let target = self.entry(operand)?;
                    self.steps.push(Step::Leave(Address::Direct(target)));
                }
            },
            "rcall" | "call" if self.local_target(operand).is_none() => {
                let callee = self.entry(operand)?;
                if callee.base.is_none() && callee.offset != 0 {
                    return None;
                }
                self.steps.push(Step::Call(Address::Direct(callee)));
            }
            "brie" | "brid" => self.branch(operand, self.interrupt_flag_is(mnemonic == "brie"))?,
            "breq" | "brne" | "brcs" | "brcc" | "brsh" | "brlo" | "brmi" | "brpl" | "brge"
            | "brlt" | "brhs" | "brhc" | "brts" | "brtc" | "brvs" | "brvc" => {
                self.branch(operand, Condition::Unknown)?;
            }
            "spm" => self.steps.push(Step::Advance { pair: Z, by: 2 }),
            "des" => self.steps.extend((0..16).map(|to| Step::Derive { to, from: [to, to ^ 8] })),
            _ => {
                let to = self.operands.register(operand)?;
                let compute = |op, with| Step::Compute { to, op, with: immediate(with) };
                self.steps.push(match mnemonic {
                    "tst" => return Some(()),
                    "clr" => Step::Move { to, from: immediate(0) },
                    "ser" => Step::Move { to, from: immediate(0xff) },
                    "com" => compute(BinaryOp::Xor, 0xff),
                    "neg" => compute(BinaryOp::Mul, 0xff),
                    "inc" => compute(BinaryOp::Add, 1),
                    "dec" => compute(BinaryOp::Sub, 1),
                    "lsl" => compute(BinaryOp::Shl, 1),
                    "lsr" => compute(BinaryOp::Shr, 1),
                    "asr" | "rol" | "ror" | "swap" => Step::Derive { to, from: [to, to] },
                    "push" => Step::Push(to),
                    "pop" => Step::Pop(to),
                    _ => return None,
                });
            }
        }
        Some(())
    }

    fn with_two_operands(&mut self, mnemonic: &str, first: &str, second: &str) -> Option<()> {
        match mnemonic {
            "out" | "sts" => {
                let to = Address::Direct(self.address(first, mnemonic == "out")?);
                let from = Source::Register(self.operands.register(second)?);
                self.steps.push(Step::Store { to, from });
            }
            "st" | "std" => {
                let from = Source::Register(self.operands.register(second)?);
                self.through(mnemonic, first, |to| Step::Store { to, from })?;
            }
            "sbi" | "cbi" | "sbis" | "sbic" => {
                let (at, mask) =
                    (self.address(first, true)?, self.operands.mask(second, self.out)?);
                let set = matches!(mnemonic, "sbi" | "sbis");
                match mnemonic {
                    "sbi" | "cbi" => self.steps.push(Step::ChangeBit { at, mask, set }),
                    _ => self.skip(Condition::IoBit { at, mask, set })?,
                }
            }
            "brbs" | "brbc" => {
                let when = match self.constant(first) {
                    Some(7) => self.interrupt_flag_is(mnemonic == "brbs"),
                    _ => Condition::Unknown,
                };
                self.branch(second, when)?;
            }
            "xch" | "las" | "lac" | "lat" => {
                self.steps.push(Step::Exchange(self.operands.register(second)?));
            }
            _ => {
                let register = self.operands.register(first)?;
                self.on_register(mnemonic, register, second)?;
            }
        }
        Some(())
    }

    /// The instructions whose first operand is the register `to`.
    fn on_register(&mut self, mnemonic: &str, to: Location, operand: &str) -> Option<()> {
        let step = match mnemonic {
            "cp" | "cpc" | "cpi" | "bst" => return Some(()),
            "cpse" => return self.skip(Condition::Unknown),
            "sbrs" | "sbrc" => {
                let mask = self.operands.mask(operand, self.out)?;
                return self.skip(Condition::Bit { of: to, mask, set: mnemonic == "sbrs" });
            }
            "ld" | "ldd" | "lpm" | "elpm" => {
                let space = if mnemonic.ends_with("pm") { Space::Flash } else { Space::Data };
                return self.through(mnemonic, operand, |from| Step::Load { to, from, space });
            }
            "in" | "lds" => {
                let space = if mnemonic == "in" { Space::Io } else { Space::Data };
                let from = Address::Direct(self.address(operand, space == Space::Io)?);
                Step::Load { to, from, space }
            }
            "adiw" | "sbiw" => match self.constant(operand) {
                Some(by) if mnemonic == "adiw" => Step::Advance { pair: to, by },
                Some(by) => Step::Advance { pair: to, by: by.wrapping_neg() },
                None => {
                    self.steps.push(Step::Derive { to: to + 1, from: [to, to + 1] });
                    Step::Derive { to, from: [to, to] }
                }
            },
            "sbci" | "bld" => Step::Derive { to, from: [to, to] },
            "cbr" => {
                let with = self.operands.byte(&format!("~({operand})"), self.out)?;
                Step::Compute { to, op: BinaryOp::And, with: Source::Immediate(with) }
            }
            "ldi" | "andi" | "ori" | "sbr" | "subi" => {
                let with = Source::Immediate(self.operands.byte(operand, self.out)?);
                match mnemonic {
                    "ldi" => Step::Move { to, from: with },
                    "andi" => Step::Compute { to, op: BinaryOp::And, with },
                    "subi" => Step::Compute { to, op: BinaryOp::Sub, with },
                    _ => Step::Compute { to, op: BinaryOp::Or, with },
                }
            }
            _ => {
                let from = self.operands.register(operand)?;
                self.on_two_registers(mnemonic, to, from)?
            }
        };
        self.steps.push(step);
        Some(())
    }

    /// Returns the last step, having added any others.
    fn on_two_registers(&mut self, mnemonic: &str, to: Location, from: Location) -> Option<Step> {
        let compute = |op| Step::Compute { to, op, with: Source::Register(from) };
        Some(match mnemonic {
            "mov" => Step::Move { to, from: Source::Register(from) },
            "movw" => {
                self.steps.push(Step::Move { to, from: Source::Register(from) });
                Step::Move { to: to + 1, from: Source::Register(from + 1) }
            }
            "eor" | "sub" if to == from => Step::Move { to, from: immediate(0) },
            "add" => compute(BinaryOp::Add),
            "sub" => compute(BinaryOp::Sub),
            "and" => compute(BinaryOp::And),
            "or" => compute(BinaryOp::Or),
            "eor" => compute(BinaryOp::Xor),
            "adc" | "sbc" => Step::Derive { to, from: [to, from] },
            "mul" | "muls" | "mulsu" | "fmul" | "fmuls" | "fmulsu" => {
                self.steps.push(Step::Derive { to: TMP, from: [to, from] });
                Step::Derive { to: ZERO, from: [TMP, TMP] }
            }
            _ => return None,
        })
    }

    fn constant(&mut self, text: &str) -> Option<i64> {
        self.operands.value(text, self.out)?.as_constant()
    }

    /// The start of a function, or an absolute address.
    fn entry(&mut self, text: &str) -> Option<Value> {
        self.operands.value(text, self.out).filter(|to| to.base.is_none() || to.offset == 0)
    }

    /// The data address that an operand names.
    fn address(&mut self, text: &str, is_io: bool) -> Option<Value> {
        let offset = if is_io { self.device.io_offset } else { 0 };
        Some(self.operands.value(text, self.out)?.plus(offset.into()))
    }

    /// An access through a pointer, with its decrement before or its increment after.
    fn through(
        &mut self,
        mnemonic: &str,
        text: &str,
        access: impl FnOnce(Address) -> Step,
    ) -> Option<()> {
        if let Some(address) = self.operands.memory(text, matches!(mnemonic, "ldd" | "std")) {
            self.steps.push(access(Address::Direct(address)));
            return Some(());
        }
        let pointer = self.operands.pointer(text, self.out)?;
        let advance = |by| Step::Advance { pair: pointer.pair, by };
        self.steps.extend(pointer.decrement.then(|| advance(-1)));
        self.steps.push(access(Address::Indirect(pointer.pair, pointer.displacement)));
        self.steps.extend(pointer.increment.then(|| advance(1)));
        Some(())
    }

    fn status_register(&self) -> Value {
        Value::constant((SREG + self.device.io_offset).into())
    }

    fn set_interrupt_flag(&mut self, on: bool) {
        let from = immediate(if on { INTERRUPT_BIT } else { 0 });
        self.steps.push(Step::Store { to: Address::Direct(self.status_register()), from });
    }

    fn interrupt_flag_is(&self, set: bool) -> Condition {
        Condition::IoBit { at: self.status_register(), mask: Byte::constant(INTERRUPT_BIT), set }
    }

    fn branch(&mut self, target: &str, when: Condition) -> Option<()> {
        self.steps.push(Step::Jump { to: self.local_target(target)?, when });
        Some(())
    }

    fn skip(&mut self, when: Condition) -> Option<()> {
        let skipped = (self.current + 1..self.items.len())
            .find(|index| matches!(self.items[*index], Item::Statement(_)))?;
        if matches!(&self.items[skipped], Item::Statement(it) if it.mnemonic.starts_with('.')) {
            return None;
        }
        self.steps.push(Step::Jump { to: skipped + 1, when });
        Some(())
    }

    /// The item that a label, `1b`, `1f` or `.+2` stands for, if it is in this template.
    /// A label in conditional text may not be there, and then another of its name is meant.
    fn local_target(&self, text: &str) -> Option<usize> {
        let target = self.label(text).or_else(|| self.relative_target(text))?;
        let is_forward = target > self.current;
        let between = &self.items[target.min(self.current)..target.max(self.current)];
        let mut directives: Vec<&str> = between
            .iter()
            .filter_map(|item| match item {
                Item::Statement(statement) => statement.mnemonic.strip_prefix('.'),
                Item::Label(_) => None,
            })
            .collect();
        if !is_forward {
            directives.reverse();
        }
        let entered = directives.iter().fold(0u32, |entered, &name| {
            let (opens, closes) =
                (name.starts_with("if") || name == "rept", matches!(name, "endif" | "endr"));
            let (enters, leaves) = if is_forward { (opens, closes) } else { (closes, opens) };
            let is_else = name == "else";
            entered.saturating_sub((leaves || is_else).into()) + u32::from(enters || is_else)
        });
        (entered == 0).then_some(target)
    }

    fn label(&self, text: &str) -> Option<usize> {
        let is = |item: &Item, name| matches!(item, Item::Label(label) if label == name);
        let numbered = |suffix| {
            text.strip_suffix(suffix).filter(|name: &&str| name.bytes().all(|c| c.is_ascii_digit()))
        };
        let (before, after) = self.items.split_at(self.current);
        if let Some(name) = numbered('b') {
            return before.iter().rposition(|item| is(item, name));
        }
        if let Some(name) = numbered('f') {
            return Some(self.current + after.iter().position(|item| is(item, name))?);
        }
        self.items.iter().position(|item| is(item, text))
    }

    /// In a branch, GNU `as` for the AVR counts `.` from the next instruction.
    fn relative_target(&self, text: &str) -> Option<usize> {
        let distance = text.strip_prefix('.')?.trim_start();
        let mut index = self.current + 1;
        let Some((sign, bytes)) = distance.split_at_checked(1) else {
            return distance.is_empty().then_some(index);
        };
        let mut bytes = number(bytes.trim())?;
        while bytes > 0 {
            let (crossed, next) = match sign {
                "+" => (index, index + 1),
                "-" => (index.checked_sub(1)?, index - 1),
                _ => return None,
            };
            bytes -= self.size(self.items.get(crossed)?)?;
            index = next;
        }
        (bytes == 0).then_some(index)
    }

    /// The bytes of code that an item takes, if that is known.
    fn size(&self, item: &Item) -> Option<i64> {
        let Item::Statement(statement) = item else { return Some(0) };
        match statement.mnemonic.as_str() {
            "lds" | "sts" if self.device.is_reduced() => Some(2),
            "lds" | "sts" | "jmp" | "call" => Some(4),
            "rjmp" | "rcall" if self.has_either_jump => None,
            mnemonic => (!mnemonic.starts_with('.')).then_some(2),
        }
    }
}

fn immediate(value: u8) -> Source {
    Source::Immediate(Byte::constant(value))
}
