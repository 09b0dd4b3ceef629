// Reads, writes and assignments.

#include "lower/function.h"

namespace lockless {

using namespace clang;

StepId FunctionLowering::stepFor(const LValue &object) {
  return inSpecification || object.reach == LValue::Reach::Private ? NoId : ir.new_step();
}

ffi::Place FunctionLowering::accessed(const LValue &object) const {
  ffi::Place place = object.place;
  // Clang copies a struct with a volatile member as if all of it were volatile.
  const RecordDecl *record = object.type->getAsRecordDecl();
  const bool isImplied = object.type->isAtomicType() || (record && record->hasVolatileMember());
  place.is_volatile = !inSpecification && (place.is_volatile || isImplied);
  return place;
}

/// The bare read, without any order or atomicity.
ExprId FunctionLowering::fetch(const LValue &from, StepId step) {
  const QualType type = Types::valueType(from.type);
  ir.at(from.span);
  if (type->isVoidType())
    return NoId;
  if (types.isScalar(type))
    return ir.load(types.scalar(type), accessed(from), step);
  const LValue to = temporary(type, from.span);
  ir.copy(to.place, accessed(from), sizeOf(type), step);
  return to.place.address;
}

/// The bare write, without any order or atomicity.
void FunctionLowering::put(const LValue &to, ExprId value, StepId step) {
  const QualType type = Types::valueType(to.type);
  ir.at(to.span);
  if (types.isScalar(type))
    ir.store(accessed(to), ir.cast(types.scalar(type), value), step);
  else if (!isEmptyClass(type))
    ir.copy(accessed(to), objectAt(value, type, to.span).place, sizeOf(type), step);
}

void FunctionLowering::atomically(bool ordered, llvm::function_ref<void()> accesses) {
  if (inSpecification)
    return accesses();
  if (ordered)
    ir.barrier();
  ir.begin_atomic();
  accesses();
  ir.end_atomic();
  if (ordered)
    ir.barrier();
}

/// Makes the accesses to an _Atomic object one sequentially consistent step.
void FunctionLowering::access(const LValue &object, llvm::function_ref<void()> accesses) {
  ir.at(object.span);
  if (object.type->isAtomicType())
    atomically(true, accesses);
  else
    accesses();
}

Value FunctionLowering::read(const LValue &from) {
  if (from.type->isVoidType())
    return {NoId, from.order};
  const StepId step = stepFor(from);
  ExprId result = NoId;
  access(from, [&] { result = fetch(from, step); });
  return {result, types.isScalar(from.type) ? ir.order_read(from.order, step)
                                            : ir.order_assign(NoId, from.order, step, from.span)};
}

OrderId FunctionLowering::write(const LValue &to, Value value, SpanId operation) {
  const StepId step = stepFor(to);
  access(to, [&] { put(to, value.id, step); });
  return assigned(to.order, value.order, step, operation);
}

/// Since C++17 the right side of an assignment is complete before the left side starts.
OrderId FunctionLowering::assigned(OrderId object, OrderId value, StepId step, SpanId operation) {
  if (!isCxx17)
    return ir.order_assign(object, value, step, operation);
  return sequenced({value, object, ir.order_assign(NoId, NoId, step, operation)});
}

/// Where to copy the value of `expr` from, without a temporary in between if it names an object.
LValue FunctionLowering::source(const Expr *expr) {
  expr = skipWrappers(expr);
  if (const auto *conversion = dyn_cast<CastExpr>(expr)) {
    const Expr *operand = conversion->getSubExpr();
    if (conversion->getCastKind() == CK_LValueToRValue && !operand->getType()->isAtomicType())
      return lvalue(operand);
  }
  return lvalue(expr);
}

OrderId FunctionLowering::copy(const LValue &to, const LValue &from, SpanId operation) {
  if (isEmptyClass(to.type)) // Its one byte may belong to another object.
    return assigned(to.order, from.order, NoId, operation);
  const StepId step = stepFor(from.reach == LValue::Reach::Private ? to : from);
  const QualType type = Types::valueType(to.type);
  const ExprId bytes = dataSizeOf(type);
  // One span must do for both sides, so it is the side that a handler is likelier to share.
  ir.at(from.reach < to.reach ? from.span : to.span);
  ir.copy(accessed(to), accessed(from), bytes, step);
  return assigned(to.order, from.order, step, operation);
}

/// What an object holds after `value` is stored in it: a bit-field drops the upper bits.
ExprId FunctionLowering::stored(const LValue &to, ExprId value) {
  const ffi::Scalar type = types.scalar(to.type);
  const unsigned width = to.place.bit_width;
  if (width == 0 || width == type.bits)
    return value;
  const ExprId low = ir.binary(ffi::BinaryOp::And, value, ir.constant(type, (1ULL << width) - 1));
  if (type.kind != ffi::ScalarKind::Signed)
    return low;
  const ExprId sign = ir.constant(type, 1ULL << (width - 1));
  return ir.binary(ffi::BinaryOp::Sub, ir.binary(ffi::BinaryOp::Xor, low, sign), sign);
}

/// The right side comes first, as in the code that Clang generates.
Value FunctionLowering::assignment(const BinaryOperator *expr, bool isUsed, LValue *changed) {
  const QualType type = expr->getLHS()->getType();
  if (!isUsed && types.isMemory(type) && !type->isAtomicType()) {
    const LValue from = source(expr->getRHS());
    const LValue to = lvalue(expr->getLHS());
    return {NoId, copy(to, from, operatorSpan(expr))};
  }
  const Value right = value(expr->getRHS());
  const LValue to = lvalue(expr->getLHS());
  if (changed)
    *changed = to;
  const OrderId order = write(to, right, operatorSpan(expr));
  return {isUsed ? stored(to, right.id) : NoId, order};
}

Value FunctionLowering::compoundAssignment(const CompoundAssignOperator *expr, LValue *changed) {
  const Value right = value(expr->getRHS());
  const LValue object = lvalue(expr->getLHS());
  if (changed)
    *changed = object;
  const QualType operand = expr->getComputationLHSType();
  const QualType result = expr->getComputationResultType();
  return update(object, right.order, operatorSpan(expr), false, [&](ExprId old) {
    const ExprId computed = arithmetic(
        BinaryOperator::getOpForCompoundAssignment(expr->getOpcode()),
        convert(old, object.type, operand), operand, right.id, expr->getRHS()->getType(), result);
    return convert(computed, result, object.type);
  });
}

Value FunctionLowering::increment(const UnaryOperator *expr, LValue *changed) {
  const LValue object = lvalue(expr->getSubExpr());
  if (changed)
    *changed = object;
  // Promotion changes the result only for _Bool: the other types wrap around either way.
  const QualType own = Types::valueType(object.type);
  const QualType promoted = own->isBooleanType() ? ast.IntTy : own;
  const QualType oneType =
      promoted->isPointerType() || !types.isExact(promoted) ? ast.IntTy : promoted;
  return update(object, NoId, operatorSpan(expr), expr->isPostfix(), [&](ExprId old) {
    const ExprId before = convert(old, own, promoted);
    const ExprId after = arithmetic(expr->isIncrementOp() ? BO_Add : BO_Sub, before, promoted,
                                    constant(oneType, 1), oneType, promoted);
    return convert(after, promoted, own);
  });
}

/// Reads an object and writes back a changed value, as one step of the order tree.
Value FunctionLowering::update(const LValue &object, OrderId operand, SpanId operation,
                               bool yieldsOld, llvm::function_ref<ExprId(ExprId)> change) {
  const StepId step = stepFor(object);
  ExprId before = NoId;
  ExprId after = NoId;
  access(object, [&] {
    before = fetch(object, step);
    after = change(before);
    put(object, after, step);
  });
  return {yieldsOld ? before : stored(object, after),
          assigned(object.order, operand, step, operation)};
}

} // namespace lockless
