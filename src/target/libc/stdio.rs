//! Formats, and streams that end in the program's own device functions.

use super::expansion::Expansion;
use super::model::{Arg, STREAMS, Stream, Values};
use crate::ir::{Action, Comparison, ExprId, Extent, Op, Place, Scalar, ScalarKind};

/// What one argument after a format is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Conversion {
    /// `*` for a width or precision that `printf` takes from an argument.
    letter: u8,
    /// One for each `l`, less one for each `h`.
    length: i8,
    /// The precision for `printf`, the width for `scanf`.
    limit: Option<u32>,
}

/// `None` if the format is cut short.
fn conversions(format: &[u8], is_scanf: bool) -> Option<Vec<Conversion>> {
    let mut bytes = format.iter().copied().take_while(|byte| *byte != 0).peekable();
    let mut found = Vec::new();
    while bytes.any(|byte| byte == b'%') {
        let mut conversion = Conversion { letter: b'*', length: 0, limit: None };
        let (mut is_assigned, mut reads_limit) = (true, is_scanf);
        conversion.letter = loop {
            match bytes.next()? {
                b'*' if is_scanf => is_assigned = false,
                b'*' => found.push(conversion),
                b'.' => reads_limit = true,
                digit @ b'0'..=b'9' if reads_limit => {
                    let tens = conversion.limit.unwrap_or(0).saturating_mul(10);
                    conversion.limit = Some(tens.saturating_add((digit - b'0').into()));
                }
                b'l' => conversion.length = conversion.length.saturating_add(1),
                b'h' => conversion.length = conversion.length.saturating_sub(1),
                b'0'..=b'9' | b'-' | b'+' | b' ' | b'#' => {}
                letter => break letter,
            }
        };
        if is_scanf && conversion.letter == b'[' {
            // The first member of a set may be `]` itself.
            bytes.next_if_eq(&b'^');
            bytes.next();
            bytes.find(|byte| *byte == b']')?;
        }
        if !b"%diouxXcsSpnaAeEfFgG[".contains(&conversion.letter) {
            return None;
        }
        if is_assigned && conversion.letter != b'%' {
            found.push(conversion);
        }
    }
    Some(found)
}

impl Expansion<'_, '_, '_> {
    /// Whether a format is `%s`, or a literal without conversions.
    pub fn is_plain_copy(&self, format: Arg) -> bool {
        (self.call.literal)(format.into()).is_some_and(|bytes| {
            let text = bytes.split(|byte| *byte == 0).next().unwrap_or_default();
            text == b"%s" || !text.contains(&b'%')
        })
    }

    /// Reads a format, and gives its conversions if it is a literal.
    fn format(&mut self, format: Arg, is_scanf: bool) -> Option<Vec<Conversion>> {
        let text = self.pointer(format);
        self.read(text, Extent::Unbounded);
        conversions(&(self.call.literal)(format.into())?, is_scanf)
    }

    /// The pointers among the arguments after a format, each with its conversion if that is known.
    fn formatted(&mut self, format: Arg, is_scanf: bool) -> Vec<(ExprId, Option<Conversion>)> {
        let conversions = self.format(format, is_scanf);
        let mut pointers = Vec::new();
        for (index, &value) in self.call.arguments[usize::from(format) + 1..].iter().enumerate() {
            let conversion = conversions.as_ref().and_then(|all| all.get(index).copied());
            if conversion.is_some() || self.out.ty(value).kind == ScalarKind::Pointer {
                pointers.push((self.leaf(value, self.library.pointer), conversion));
            }
        }
        pointers
    }

    fn at_most(&mut self, bytes: Option<u32>) -> Extent {
        let ty = self.size_type();
        let bytes = bytes.map(u64::from).filter(|bytes| *bytes <= ty.mask());
        bytes.map_or(Extent::Unbounded, |bytes| Extent::AtMost(self.out.constant(ty, bytes)))
    }

    pub fn print(&mut self, format: Arg, values: Values) {
        if matches!(values, Values::Listed) {
            let is_string = |conversion: &Conversion| matches!(conversion.letter, b's' | b'S');
            if self.format(format, false).is_none_or(|all| all.iter().any(is_string)) {
                let string = self.out.expr(self.library.pointer, Op::Variadic);
                self.when(None, |this| this.read(string, Extent::Unbounded));
            }
            return;
        }
        for (pointer, conversion) in self.formatted(format, false) {
            match conversion {
                Some(Conversion { letter: b's' | b'S', limit, .. }) => {
                    let bytes = self.at_most(limit);
                    self.read(pointer, bytes);
                }
                Some(Conversion { letter: b'n', .. }) => self.write(pointer, Extent::Unbounded),
                Some(_) => {}
                None => self.when(None, |this| this.read(pointer, Extent::Unbounded)),
            }
        }
    }

    pub fn parse(&mut self, format: Arg) {
        for (pointer, conversion) in self.formatted(format, true) {
            let int = self.library.int.bytes();
            let bytes = match conversion {
                Some(Conversion { letter: b's' | b'[', limit, .. }) => {
                    self.at_most(limit.map(|width| width.saturating_add(1)))
                }
                Some(Conversion { letter: b'c', limit, .. }) => self.at_most(limit.or(Some(1))),
                Some(Conversion { letter, length, .. }) if b"diouxXn".contains(&letter) => self
                    .exactly(match length {
                        ..=-2 => 1,
                        -1 => 2,
                        0 => int,
                        1 => int.max(4),
                        2.. => 8,
                    }),
                Some(Conversion { letter, length: 0, .. }) if b"aAeEfFgG".contains(&letter) => {
                    self.exactly(4)
                }
                _ => Extent::Unbounded,
            };
            self.when(None, |this| this.write(pointer, bytes));
        }
    }

    /// Where the pointer to `stdin` (0), `stdout` (1) or `stderr` (2) is kept.
    fn standard_stream(&mut self, number: i32) -> Option<Place> {
        let pointer = self.library.pointer;
        let table = self.out.expr(pointer, (self.call.symbol)(self.library.streams?.table)?);
        Some(Place::plain(self.offset(table, number * pointer.bytes() as i32)))
    }

    /// Calls a stream's `put` or `get` any number of times.
    pub fn transmit(&mut self, stream: Stream, is_output: bool) {
        self.use_state(STREAMS);
        let pointer = self.library.pointer;
        let number = match stream {
            Stream::Error => 2,
            _ => matches!(stream, Stream::Out).into(),
        };
        let stream = match stream {
            Stream::Given(index) => self.pointer(index),
            // A program that never names the table has not set these streams up.
            _ => match self.standard_stream(number) {
                Some(slot) => self.out.load(pointer, slot),
                None => return,
            },
        };
        let Some(layout) = self.library.streams else { return };
        self.unless_null(stream, |this| {
            this.repeatedly(|this| {
                let field = this.offset(stream, if is_output { layout.put } else { layout.get });
                let callee = this.out.load(pointer, Place::plain(field));
                let character = is_output.then(|| this.derived(Scalar::signed(8)));
                let arguments = character.into_iter().chain([stream]).collect();
                this.out.emit(Action::Call { to: None, callee, arguments });
            });
            if !is_output {
                this.change_flags(stream);
            }
        });
    }

    pub fn change_flags(&mut self, stream: ExprId) {
        let Some(layout) = self.library.streams else { return };
        let flags = self.offset(stream, layout.flags);
        let value = self.derived(Scalar::BYTE);
        self.out.store(Place::plain(flags), value);
    }

    pub fn close(&mut self) {
        let (pointer, stream) = (self.library.pointer, self.pointer(0));
        for number in 0..3 {
            let Some(slot) = self.standard_stream(number) else { return };
            let (old, null) = (self.out.load(pointer, slot), self.out.constant(pointer, 0));
            let is_closed = self.out.compare(Comparison::Eq, old, stream);
            self.when(Some(is_closed), |this| this.when(None, |this| this.out.store(slot, null)));
        }
    }

    /// `fdevopen`: the first stream with `get` becomes `stdin`, and the first with `put` becomes
    /// `stdout`, and then `stderr` too unless there is one.
    pub fn open_device(&mut self, file: ExprId) {
        let Some(layout) = self.library.streams else { return };
        for (index, offset, numbers) in [(0, layout.put, 1..3), (1, layout.get, 0..1)] {
            let (function, field) = (self.pointer(index), self.offset(file, offset));
            self.out.store(Place::plain(field), function);
            let slots: Option<Vec<Place>> = numbers.map(|n| self.standard_stream(n)).collect();
            self.unless_null(function, |this| {
                let Some(slots) = slots else {
                    let remark = "calls of a device function through the standard streams are \
                                  not followed";
                    return this.out.emit(Action::Remark(remark.to_owned()));
                };
                this.claim(&slots, file);
            });
        }
    }

    /// Stores `file` in one slot after another, as long as they are null.
    fn claim(&mut self, slots: &[Place], file: ExprId) {
        let [slot, rest @ ..] = slots else { return };
        let pointer = self.library.pointer;
        let (old, null) = (self.out.load(pointer, *slot), self.out.constant(pointer, 0));
        let is_unset = self.out.compare(Comparison::Eq, old, null);
        self.when(Some(is_unset), |this| {
            this.out.store(*slot, file);
            this.claim(rest, file);
        });
    }
}
