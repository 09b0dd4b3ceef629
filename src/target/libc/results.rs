//! Writes the result of a call.

use super::expansion::Expansion;
use super::model::{Contents, Returns};
use crate::ir::{Action, BinaryOp, Case, Comparison, Exit, ExprId, Extent, Place, RegId, Scalar};
use crate::target::call::Hidden;

impl Expansion<'_, '_, '_> {
    pub fn returns(&mut self, returns: Returns) {
        // The result is assigned last, since its register may be one that an argument reads.
        let ty = self.call.result.map(|result| self.out.body.registers[result]);
        let value = match (returns, ty) {
            (Returns::Block(contents), _) => self.allocate(contents),
            (_, Some(ty)) => self.result(returns, ty),
            (_, None) => return,
        };
        if let Some(result) = self.call.result {
            self.out.assign(result, value);
        }
    }

    fn result(&mut self, returns: Returns, ty: Scalar) -> ExprId {
        match returns {
            Returns::Any | Returns::Block(_) => self.derived(ty),
            Returns::Between(low, high) => self.between(ty, low, high),
            Returns::AtMost(limit) => {
                let (value, limit) =
                    (self.derived(self.size_type()), self.argument(limit, self.size_type()));
                let value = self.out.keep(value);
                self.assume(value, Comparison::Le, limit);
                value
            }
            Returns::Argument(index) => self.argument(index, ty),
            Returns::ArgumentOrNull(index) => {
                let pointer = self.pointer(index);
                self.or_null(pointer)
            }
            Returns::Length => {
                let literal = (self.call.literal)(0);
                match literal.and_then(|bytes| bytes.iter().position(|byte| *byte == 0)) {
                    Some(length) => self.out.constant(ty, length as u64),
                    None => self.distance(),
                }
            }
            Returns::Inside(index) | Returns::InsideOrNull(index) => {
                let base = self.pointer(index);
                let inside = self.inside(base);
                if matches!(returns, Returns::Inside(_)) { inside } else { self.or_null(inside) }
            }
            Returns::Found => match self.found {
                Some(found) => self.or_null(found),
                None => self.derived(ty),
            },
            Returns::Absolute => {
                let ty = Scalar::signed(ty.bits);
                let (value, zero) = (self.argument(0, ty), self.out.constant(ty, 0));
                let result = self.variable(value);
                let current = self.out.register(result);
                let is_negative = self.out.compare(Comparison::Lt, current, zero);
                self.when(Some(is_negative), |this| {
                    let negated = this.out.binary(BinaryOp::Sub, zero, current);
                    this.out.assign(result, negated);
                });
                current
            }
            Returns::Class(ranges) => {
                let zero = self.out.constant(ty, 0);
                self.by_character(ranges, zero, |this| {
                    let any = this.derived(ty);
                    let truth = this.out.keep(any);
                    this.assume(truth, Comparison::Gt, zero);
                    truth
                })
            }
            Returns::Shifted(low, high, by) => {
                let character = self.argument(0, self.library.int);
                self.by_character(&[(low, high)], character, |this| {
                    this.out.binary_with(BinaryOp::Add, character, by as u64)
                })
            }
        }
    }

    /// A register that may be assigned again.
    fn variable(&mut self, initial: ExprId) -> RegId {
        let register = self.out.body.registers.push(self.out.ty(initial));
        self.out.assign(register, initial);
        register
    }

    fn or_null(&mut self, pointer: ExprId) -> ExprId {
        let null = self.out.constant(self.library.pointer, 0);
        let result = self.variable(null);
        self.when(None, |this| this.out.assign(result, pointer));
        self.out.register(result)
    }

    fn between(&mut self, ty: Scalar, low: i64, high: i64) -> ExprId {
        // In a signed type, so that a result that was declared otherwise converts as it would.
        let signed = Scalar::signed(ty.bits);
        let largest = (signed.mask() >> 1) as i64;
        let any = self.derived(signed);
        if high > largest && high != i64::MAX {
            return any;
        }
        let value = self.out.keep(any);
        for (comparison, bound) in [(Comparison::Ge, low), (Comparison::Le, high)] {
            if bound < largest {
                let bound = self.out.constant(signed, bound as u64);
                self.assume(value, comparison, bound);
            }
        }
        value
    }

    /// `inside` if the first argument lies in one of the ranges, or else `outside`.
    fn by_character(
        &mut self,
        ranges: &[(u8, u8)],
        outside: ExprId,
        inside: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprId {
        let value = self.argument(0, self.library.int);
        let result = self.variable(outside);
        let (target, default) = (self.out.new_block(), self.out.new_block());
        let case = |&(low, high): &(u8, u8)| Case { low: low.into(), high: high.into(), target };
        self.out.exit(Exit::Switch { value, cases: ranges.iter().map(case).collect(), default });
        self.out.block = target;
        let inside = inside(self);
        self.out.assign(result, inside);
        self.out.exit(Exit::Goto(default));
        self.out.block = default;
        self.out.register(result)
    }

    fn allocate(&mut self, contents: Contents) -> ExprId {
        let null = self.out.constant(self.library.pointer, 0);
        let result = self.variable(null);
        self.when(None, |this| {
            let block = this.hidden(Hidden::Allocation);
            this.out.assign(result, block);
            match contents {
                Contents::Unknown => {}
                Contents::Zero => {
                    let [count, size] = [0, 1].map(|index| this.argument(index, this.size_type()));
                    let bytes = Extent::Exactly(this.out.binary(BinaryOp::Mul, count, size));
                    let byte = this.out.constant(Scalar::BYTE, 0);
                    this.out.emit(Action::Fill { to: Place::plain(block), byte, bytes });
                }
                Contents::Copied | Contents::Moved => {
                    let old = this.pointer(0);
                    this.unless_null(old, |this| {
                        this.copy(block, old, Extent::Unbounded);
                        if matches!(contents, Contents::Moved) {
                            this.when(None, |this| this.out.assign(result, old));
                        }
                    });
                }
                Contents::Device => this.open_device(block),
            }
        });
        self.out.register(result)
    }
}
