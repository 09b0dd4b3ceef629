// The `__c11_atomic_`, `__atomic_` and `__sync_` families.

#include "lower/function.h"

#include "compat.h"

#include "clang/Basic/SourceManager.h"
#include "clang/Lex/Lexer.h"
#include "llvm/ADT/StringSwitch.h"

namespace lockless {

using namespace clang;

struct FunctionLowering::AtomicOperation {
  AtomicOperation(StringRef name, const LValue &object) : name(name), object(object) {}

  /// `load`, `store`, `exchange`, `fetch_OP` or `OP_fetch`.
  StringRef name;
  LValue object;
  ExprId operand = NoId;
  QualType operandType;
  bool isOrdered = true;
  /// Arithmetic on a pointer counts elements, not bytes.
  bool scales = false;
};

/// As a memory order, zero is relaxed.
bool FunctionLowering::mayBeNonZero(const Expr *expr) const {
  Expr::EvalResult result;
  return !expr->EvaluateAsInt(result, ast) || result.Val.getInt() != 0;
}

LValue FunctionLowering::atomicObject(const Expr *pointer, ExprId address) {
  const Expr *written = pointer->IgnoreParenCasts();
  if (const auto *op = dyn_cast<UnaryOperator>(written); op && op->getOpcode() == UO_AddrOf)
    written = op->getSubExpr();
  QualType type = Types::valueType(pointer->getType()->getPointeeType());
  if (type->isVoidType())
    type = ast.UnsignedCharTy;
  return objectAt(address, type.withVolatile(), spans.of(written));
}

Value FunctionLowering::atomicExpression(const AtomicExpr *expr) {
  // The operations are numbered differently in each Clang, but keep their spelling.
  const SourceManager &manager = ast.getSourceManager();
  SmallString<32> buffer;
  const StringRef spelling = Lexer::getSpelling(manager.getSpellingLoc(expr->getBuiltinLoc()),
                                                buffer, manager, ast.getLangOpts());
  StringRef name = spelling;
  const bool isC11 = name.consume_front("__c11_atomic_");
  if (!isC11 && !name.consume_front("__atomic_"))
    return unmodelled(expr, "'" + spelling.str() + "'", expr->getType());
  const bool isIndirect =
      !isC11 && !name.consume_back("_n") &&
      (name == "load" || name == "store" || name == "exchange" || name == "compare_exchange");

  llvm::SmallDenseMap<const Stmt *, ExprId> operands;
  std::vector<OrderId> orders;
  for (const Stmt *child : expr->children()) {
    const Value each = value(cast<Expr>(child));
    operands[child] = each.id;
    orders.push_back(each.order);
  }
  orders = {unsequenced(orders, expr)};

  AtomicOperation operation{name, atomicObject(expr->getPtr(), operands[expr->getPtr()])};
  operation.isOrdered = name != "init" && mayBeNonZero(expr->getOrder());
  operation.scales = isC11;
  const QualType type = Types::valueType(operation.object.type);
  const auto through = [&](const Expr *pointer) {
    return objectAt(operands[pointer], type, spans.of(pointer));
  };
  const auto readThrough = [&](const Expr *pointer) {
    const Value loaded = read(through(pointer));
    orders.push_back(loaded.order);
    return loaded.id;
  };
  const auto takeOperand = [&](const Expr *operand) {
    operation.operand = isIndirect ? readThrough(operand) : operands[operand];
    operation.operandType = operand->getType();
  };

  if (name == "test_and_set" || name == "clear") {
    const Value result = flagOperation(operation, expr->getType());
    return {result.id, sequenced({orders[0], result.order})};
  }
  if (expr->isCmpXChg()) {
    const ExprId expected = readThrough(expr->getVal1());
    takeOperand(expr->getVal2());
    const bool isWeak = isC11 ? compat::endsWith(name, "weak") : mayBeNonZero(expr->getWeak());
    const Value result = compareExchange(operation, expected, isWeak, [&](ExprId found) {
      return write(through(expr->getVal1()), {found}, operatorSpan(expr));
    });
    orders.push_back(result.order);
    return {convert(result.id, ast.BoolTy, expr->getType()), sequenced(orders)};
  }

  if (name == "init")
    operation.name = "store";
  if (name != "load")
    takeOperand(expr->getVal1());
  const Value result = perform(operation);
  orders.push_back(result.order);
  if (isIndirect && name != "store")
    orders.push_back(write(through(name == "load" ? expr->getVal1() : expr->getVal2()), {result.id},
                           operatorSpan(expr)));
  return {convert(result.id, type, expr->getType()), sequenced(orders)};
}

Value FunctionLowering::atomicBuiltin(const CallExpr *expr, StringRef name) {
  if (compat::endsWith(name, "_lock_free"))
    return opaqueOf(expr);
  std::vector<ExprId> arguments;
  std::vector<OrderId> orders;
  for (const Expr *argument : expr->arguments()) {
    const Value each = value(argument);
    arguments.push_back(each.id);
    orders.push_back(each.order);
  }
  const OrderId operands = unsequenced(orders, expr);
  ir.at(spans.of(expr));
  if (compat::endsWith(name, "_fence") || name == "__sync_synchronize") {
    if (arguments.empty() || mayBeNonZero(expr->getArg(0)))
      ir.barrier();
    return {NoId, operands};
  }

  AtomicOperation operation{name, atomicObject(expr->getArg(0), arguments[0])};
  Value result;
  if (operation.name.consume_front("__atomic_")) {
    operation.isOrdered = mayBeNonZero(expr->getArg(1));
    result = flagOperation(operation, expr->getType());
  } else {
    result = syncOperation(operation, expr, arguments);
  }
  return {result.id, sequenced({operands, result.order})};
}

/// `test_and_set` or `clear`, which work on one byte.
Value FunctionLowering::flagOperation(AtomicOperation operation, QualType result) {
  const bool clears = operation.name == "clear";
  operation.name = clears ? "store" : "exchange";
  operation.object.type = ast.UnsignedCharTy;
  operation.operand = constant(ast.UnsignedCharTy, clears ? 0 : 1);
  const Value old = perform(operation);
  return {convert(old.id, ast.UnsignedCharTy, result), old.order};
}

Value FunctionLowering::syncOperation(AtomicOperation operation, const CallExpr *expr,
                                      ArrayRef<ExprId> arguments) {
  // Clang appends the operand's size to the name.
  StringRef name = operation.name.rtrim("0123456789").rtrim('_');
  name.consume_front("__sync_");
  const QualType type = Types::valueType(operation.object.type);
  const bool swaps = compat::endsWith(name, "compare_and_swap");
  const unsigned last = swaps ? 2 : 1;
  const bool releases = name == "lock_release";
  operation.operand = releases ? constant(type, 0) : arguments[last];
  operation.operandType = releases ? type : expr->getArg(last)->getType();

  if (swaps) {
    ExprId old = arguments[1];
    const RegId seen = ir.new_register(types.scalar(type));
    ir.assign(seen, ir.cast(types.scalar(type), old));
    const Value swapped = compareExchange(operation, old, false, [&](ExprId found) {
      ir.assign(seen, found);
      return NoId;
    });
    if (name == "bool_compare_and_swap")
      return {convert(swapped.id, ast.BoolTy, expr->getType()), swapped.order};
    return {convert(ir.register_value(seen), type, expr->getType()), swapped.order};
  }

  std::string common = releases ? "store" : "exchange";
  if (name.consume_front("fetch_and_"))
    common = "fetch_" + name.str();
  else if (name.consume_back("_and_fetch"))
    common = name.str() + "_fetch";
  operation.name = common;
  const Value result = perform(operation);
  return {convert(result.id, type, expr->getType()), result.order};
}

Value FunctionLowering::perform(const AtomicOperation &operation) {
  const LValue &object = operation.object;
  const StepId step = stepFor(object);
  StringRef name = operation.name;
  ExprId result = NoId;
  ir.at(object.span);
  atomically(operation.isOrdered, [&] {
    if (name != "store")
      result = fetch(object, step);
    if (name == "store" || name == "exchange") {
      put(object, operation.operand, step);
    } else if (name != "load") {
      const bool yieldsNew = name.consume_back("_fetch");
      name.consume_front("fetch_");
      const ExprId changed = combine(operation, name, result);
      put(object, changed, step);
      result = yieldsNew ? changed : result;
    }
  });
  const bool onlyReads = name == "load" && types.isScalar(object.type);
  return {result,
          onlyReads ? ir.order_read(NoId, step) : ir.order_assign(NoId, NoId, step, object.span)};
}

/// Yields whether it swapped. If not, `onFailure` receives the value that it found.
Value FunctionLowering::compareExchange(const AtomicOperation &operation, ExprId expected,
                                        bool isWeak,
                                        llvm::function_ref<OrderId(ExprId)> onFailure) {
  const LValue &object = operation.object;
  const StepId step = stepFor(object);
  const auto when = [&](ExprId test, bool outcome, llvm::function_ref<void()> action) {
    const Label inside = ir.new_label();
    const Label done = ir.new_label();
    ir.branch(test, outcome ? inside : done, outcome ? done : inside);
    ir.bind(inside);
    action();
    ir.bind(done);
  };
  ExprId found = NoId;
  ExprId swaps = NoId;
  ir.at(object.span);
  atomically(operation.isOrdered, [&] {
    found = fetch(object, step);
    swaps = arithmetic(BO_EQ, found, object.type, expected, object.type, ast.BoolTy);
    if (isWeak)
      swaps = ir.binary(ffi::BinaryOp::And, swaps, unknown(ast.BoolTy));
    when(swaps, true, [&] { put(object, operation.operand, step); });
  });
  const OrderId exchange = ir.order_assign(NoId, NoId, step, object.span);
  OrderId failure = NoId;
  when(swaps, false, [&] { failure = onFailure(found); });
  return {swaps, sequenced({exchange, failure})};
}

/// The new value of a `fetch_OP`.
ExprId FunctionLowering::combine(const AtomicOperation &operation, StringRef op, ExprId old) {
  const QualType type = Types::valueType(operation.object.type);
  const auto kind = llvm::StringSwitch<BinaryOperatorKind>(op)
                        .Case("add", BO_Add)
                        .Case("sub", BO_Sub)
                        .Case("and", BO_And)
                        .Case("nand", BO_And)
                        .Case("or", BO_Or)
                        .Case("xor", BO_Xor)
                        .Default(BO_Comma);
  if (kind == BO_Comma || !types.isExact(type)) {
    const ExprId summary = digest(old, type);
    return opaque(type, summary, digest(operation.operand, operation.operandType));
  }
  if (type->isPointerType() && BinaryOperator::isAdditiveOp(kind)) {
    const QualType count = ast.getPointerDiffType();
    return advance(old, operation.scales ? type->getPointeeType() : ast.CharTy,
                   convert(operation.operand, operation.operandType, count),
                   kind == BO_Add ? 1 : -1);
  }
  const QualType number = type->isPointerType() ? ast.getUIntPtrType() : type;
  const ExprId left = convert(old, type, number);
  ExprId result =
      arithmetic(kind, left, number, convert(operation.operand, operation.operandType, number),
                 number, number);
  if (op == "nand")
    result = ir.binary(ffi::BinaryOp::Xor, result, constant(number, UINT64_MAX));
  return convert(result, number, type);
}

} // namespace lockless
