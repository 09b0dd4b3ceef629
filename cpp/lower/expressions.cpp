// Dispatch on the kind of expression, conversions, and control flow within an expression.

#include "lower/function.h"

#include "compat.h"

#include "clang/Basic/Builtins.h"

namespace lockless {

using namespace clang;

Value FunctionLowering::value(const Expr *expr) {
  expr = skipWrappers(expr);
  const QualType type = expr->getType();
  const Nesting nesting(depth);
  if (nesting.isTooDeep())
    return unmodelled(expr, "an expression that nests this deeply", type);
  if (type->isFunctionType() || (expr->isGLValue() && type->isArrayType()))
    return addressOf(expr);
  if (expr->isGLValue())
    return loaded(expr);
  if (isBuiltInPlace(expr))
    return temporaryObject(expr);
  if (const auto *converted = dyn_cast<CastExpr>(expr))
    return conversion(converted);

  switch (expr->getStmtClass()) {
  case Stmt::IntegerLiteralClass:
    return {constant(type, cast<IntegerLiteral>(expr)->getValue().getLimitedValue())};
  case Stmt::FloatingLiteralClass:
    return {
        constant(type, cast<FloatingLiteral>(expr)->getValue().bitcastToAPInt().getLimitedValue())};
  case Stmt::UnaryOperatorClass: return unary(cast<UnaryOperator>(expr));
  case Stmt::BinaryOperatorClass: return binary(cast<BinaryOperator>(expr));
  case Stmt::CompoundAssignOperatorClass:
    return compoundAssignment(cast<CompoundAssignOperator>(expr));
  case Stmt::ConditionalOperatorClass:
  case Stmt::BinaryConditionalOperatorClass:
    return conditional(cast<AbstractConditionalOperator>(expr));
  case Stmt::CallExprClass:
  case Stmt::CXXMemberCallExprClass:
  case Stmt::CXXOperatorCallExprClass:
  case Stmt::UserDefinedLiteralClass: return call(cast<CallExpr>(expr));
  case Stmt::CXXThisExprClass:
    if (thisValue != NoId)
      return {thisValue};
    break;
  case Stmt::CXXNewExprClass: return newExpression(cast<CXXNewExpr>(expr));
  case Stmt::CXXDeleteExprClass: return deleteExpression(cast<CXXDeleteExpr>(expr));
  case Stmt::CXXThrowExprClass: return throwExpression(cast<CXXThrowExpr>(expr));
  case Stmt::ArrayInitIndexExprClass: return {arrayIndex};
  case Stmt::AtomicExprClass: return atomicExpression(cast<AtomicExpr>(expr));
  case Stmt::StmtExprClass: return statementExpression(cast<StmtExpr>(expr));
  case Stmt::VAArgExprClass: return variadicArgument(cast<VAArgExpr>(expr));
  case Stmt::UnaryExprOrTypeTraitExprClass:
    return sizeExpression(cast<UnaryExprOrTypeTraitExpr>(expr));
  case Stmt::MemberExprClass:
  case Stmt::ArraySubscriptExprClass:
  case Stmt::StringLiteralClass:
  case Stmt::CompoundLiteralExprClass: return read(lvalue(expr));
  case Stmt::OpaqueValueExprClass:
    if (const auto known = evaluated.find(expr); known != evaluated.end())
      return {known->second};
    break;
  case Stmt::CXXScalarValueInitExprClass:
  case Stmt::CXXNullPtrLiteralExprClass: return {zeroValue(expr)};
  case Stmt::InitListExprClass: return listValue(cast<InitListExpr>(expr));
  case Stmt::AddrLabelExprClass:
  case Stmt::FixedPointLiteralClass:
  case Stmt::ImaginaryLiteralClass:
  case Stmt::ImplicitValueInitExprClass:
  case Stmt::ConvertVectorExprClass:
  case Stmt::ShuffleVectorExprClass:
  case Stmt::ExtVectorElementExprClass:
  case Stmt::OffsetOfExprClass:
  case Stmt::SourceLocExprClass: return opaqueOf(expr);
  default: break;
  }
  const ExprId known = folded(expr);
  return known != NoId ? Value{known} : unmodelled(expr, expr->getStmtClassName(), type);
}

/// The value of the object that `expr` designates. In C++, many operators yield an object.
Value FunctionLowering::loaded(const Expr *expr) {
  expr = skipWrappers(expr);
  const QualType type = expr->getType();
  if (!isCxx || !expr->isGLValue() || !types.isScalar(type) || type.isVolatileQualified())
    return read(lvalue(expr));
  // A constant need not have a definition.
  if (type.isConstQualified() && isa<DeclRefExpr, MemberExpr>(expr))
    if (const ExprId known = folded(expr); known != NoId)
      return {known};
  if (const auto *choice = dyn_cast<AbstractConditionalOperator>(expr))
    return conditional(choice);
  if (const auto *op = dyn_cast<CompoundAssignOperator>(expr))
    return compoundAssignment(op);
  if (const auto *op = dyn_cast<BinaryOperator>(expr); op && !op->isPtrMemOp())
    return binary(op);
  if (const auto *op = dyn_cast<UnaryOperator>(expr); op && op->isIncrementDecrementOp())
    return increment(op);
  if (const auto *same = dyn_cast<ImplicitCastExpr>(expr); same && same->getCastKind() == CK_NoOp)
    return value(same->getSubExpr());
  return read(lvalue(expr));
}

/// Evaluates an expression whose value is discarded.
OrderId FunctionLowering::effects(const Expr *expr) {
  expr = skipWrappers(expr);
  const Nesting nesting(depth);
  if (nesting.isTooDeep())
    return value(expr).order;
  if (const auto *op = dyn_cast<BinaryOperator>(expr)) {
    if (op->getOpcode() == BO_Assign)
      return assignment(op, false).order;
    if (op->getOpcode() == BO_Comma) {
      const OrderId first = effects(op->getLHS());
      return sequenced({first, effects(op->getRHS())});
    }
  }
  // The compiler reads a discarded object only if it is volatile or atomic.
  if (const auto *load = dyn_cast<ImplicitCastExpr>(expr);
      load && load->getCastKind() == CK_LValueToRValue &&
      !types.hasVolatilePart(load->getSubExpr()->getType()))
    return lvalue(load->getSubExpr()).order;
  // Before C++11 the AST does not show this read, which GCC makes.
  if (isCxx && expr->getType().isVolatileQualified() && types.isScalar(expr->getType()) &&
      expr->isReadIfDiscardedInCPlusPlus11())
    return value(expr).order;
  return expr->isGLValue() ? lvalue(expr).order : value(expr).order;
}

/// Jumps to `then` if `expr` is not zero. Does nothing where control cannot reach.
OrderId FunctionLowering::branch(const Expr *expr, Label then, Label otherwise) {
  if (!ir.is_live())
    return NoId;
  expr = skipTruthPreserving(expr);
  const Nesting nesting(depth);
  const Expr *shape = nesting.isTooDeep() ? nullptr : expr;

  if (const auto *op = dyn_cast_or_null<UnaryOperator>(shape); op && op->getOpcode() == UO_LNot)
    return branch(op->getSubExpr(), otherwise, then);
  if (const auto *op = dyn_cast_or_null<BinaryOperator>(shape);
      op && (op->isLogicalOp() || op->isCommaOp())) {
    const Conditionally conditionally(*this, op);
    const Label right = ir.new_label();
    const bool isAnd = op->getOpcode() == BO_LAnd;
    const OrderId first =
        op->isCommaOp() ? effects(op->getLHS())
                        : branch(op->getLHS(), isAnd ? right : then, isAnd ? otherwise : right);
    ir.bind(right);
    return sequenced({first, branch(op->getRHS(), then, otherwise)});
  }
  if (const auto *choice = dyn_cast_or_null<ConditionalOperator>(shape)) {
    const Conditionally conditionally(*this, choice);
    const Label left = ir.new_label();
    const Label right = ir.new_label();
    const OrderId test = branch(choice->getCond(), left, right);
    ir.bind(left);
    const OrderId first = branch(choice->getTrueExpr(), then, otherwise);
    ir.bind(right);
    return sequenced({test, first, branch(choice->getFalseExpr(), then, otherwise)});
  }

  const Value tested = value(expr);
  if (tested.id == NoId) // A `throw`.
    return tested.order;
  const ExprId isTrue = truth(tested.id, expr->getType());
  ir.at(spans.of(expr));
  ir.branch(isTrue, then, otherwise);
  return tested.order;
}

/// Skips what cannot change whether a value is zero: widening, and hints to the optimiser.
const Expr *FunctionLowering::skipTruthPreserving(const Expr *expr) const {
  for (;;) {
    expr = skipWrappers(expr);
    const Expr *inner = nullptr;
    if (const auto *converted = dyn_cast<CastExpr>(expr)) {
      const Expr *operand = converted->getSubExpr();
      const CastKind kind = converted->getCastKind();
      if (kind == CK_IntegralToBoolean || kind == CK_PointerToBoolean ||
          (kind == CK_IntegralCast &&
           ast.getIntWidth(expr->getType()) >= ast.getIntWidth(operand->getType())))
        inner = operand;
    } else if (const auto *hint = dyn_cast<CallExpr>(expr)) {
      if (hint->getBuiltinCallee() == Builtin::BI__builtin_expect &&
          !hint->getArg(1)->HasSideEffects(ast))
        inner = hint->getArg(0);
    }
    if (!inner)
      return expr;
    expr = inner;
  }
}

/// `&&` or `||` as a number.
Value FunctionLowering::logical(const Expr *expr) {
  const QualType type = expr->getType();
  const Label yes = ir.new_label();
  const Label no = ir.new_label();
  const OrderId order = branch(expr, yes, no);
  const Value result = merge(
      type, yes, [&] { return Value{constant(type, 1)}; }, no,
      [&] { return Value{constant(type, 0)}; });
  return {result.id, order};
}

Value FunctionLowering::conditional(const AbstractConditionalOperator *expr) {
  if (expr->getCond()->getType()->isVectorType())
    return opaqueOf(expr);
  return conditional(expr, expr->getType(), [&](const Expr *arm) { return value(arm); });
}

Value FunctionLowering::conditional(const AbstractConditionalOperator *expr, QualType type,
                                    llvm::function_ref<Value(const Expr *)> arm) {
  const auto *shortened = dyn_cast<BinaryConditionalOperator>(expr);
  const OrderId common =
      shortened ? bindOpaque(shortened->getOpaqueValue(), shortened->getCommon()) : NoId;
  const Conditionally conditionally(*this, expr);
  const Label yes = ir.new_label();
  const Label no = ir.new_label();
  const OrderId test = branch(expr->getCond(), yes, no);
  const Value result = merge(
      type, yes, [&] { return arm(expr->getTrueExpr()); }, no,
      [&] { return arm(expr->getFalseExpr()); });
  return {result.id == NoId ? unknown(type) : result.id, sequenced({common, test, result.order})};
}

/// Evaluates `expr` once, for all the uses of `name`.
OrderId FunctionLowering::bindOpaque(const OpaqueValueExpr *name, const Expr *expr) {
  if (name->isGLValue()) {
    LValue object = lvalue(expr);
    const OrderId order = std::exchange(object.order, NoId);
    boundObjects[name] = object;
    return order;
  }
  const Value held = value(expr);
  evaluated[name] = held.id;
  return held.order;
}

Value FunctionLowering::throwExpression(const CXXThrowExpr *expr) {
  const OrderId order = expr->getSubExpr() ? effects(expr->getSubExpr()) : NoId;
  unmodelled(expr, "'throw'", ast.VoidTy);
  ir.unreachable();
  return {NoId, order};
}

/// Lowers the arms that some jump leads to, and joins their values.
Value FunctionLowering::merge(QualType type, Label first, llvm::function_ref<Value()> firstArm,
                              Label second, llvm::function_ref<Value()> secondArm) {
  const bool hasFirst = ir.is_targeted(first);
  if (!hasFirst || !ir.is_targeted(second)) {
    ir.bind(hasFirst ? first : second);
    return hasFirst ? firstArm() : secondArm();
  }
  const RegId result = type->isVoidType() ? NoId : ir.new_register(types.scalar(type));
  const Label done = ir.new_label();
  const auto lowerArm = [&](Label label, llvm::function_ref<Value()> arm) {
    ir.bind(label);
    const Value yielded = arm();
    if (result != NoId && ir.is_live())
      ir.assign(result, ir.cast(types.scalar(type), yielded.id));
    ir.jump(done);
    return yielded.order;
  };
  const OrderId order = sequenced({lowerArm(first, firstArm), lowerArm(second, secondArm)});
  ir.bind(done);
  return {result == NoId ? NoId : ir.register_value(result), order};
}

Value FunctionLowering::conversion(const CastExpr *expr) {
  const Expr *operand = expr->getSubExpr();
  const QualType type = expr->getType();
  switch (expr->getCastKind()) {
  case CK_LValueToRValue: return loaded(operand);
  case CK_LValueToRValueBitCast: return read(part(lvalue(operand), type, 0, 0));
  case CK_ArrayToPointerDecay:
  case CK_FunctionToPointerDecay:
  case CK_BuiltinFnToFnPtr: return addressOf(operand);
  case CK_ToVoid: return {NoId, effects(operand)};
  case CK_DerivedToBase:
  case CK_UncheckedDerivedToBase:
  case CK_BaseToDerived: return classConversion(expr);
  case CK_Dynamic: {
    const OrderId order = effects(operand);
    return {unmodelled(expr, "'dynamic_cast'", type).id, order};
  }
  case CK_NullToMemberPointer: {
    const OrderId order = effects(operand);
    return {zeroValue(expr), order};
  }
  case CK_BaseToDerivedMemberPointer:
  case CK_DerivedToBaseMemberPointer: return memberPointerConversion(expr);
  case CK_ToUnion: {
    const Value member = value(operand);
    const LValue whole = temporary(type, spans.of(expr));
    put(part(whole, operand->getType(), 0, 0), member.id, NoId);
    return {whole.place.address, member.order};
  }
  case CK_FloatingToIntegral:
  case CK_FloatingToBoolean:
    // As in `(uint8_t)(F_CPU / 64.0)`, which the IR could not fold.
    if (const ExprId known = folded(expr); known != NoId)
      return {known};
    break;
  default: break;
  }
  const OrderId sizes = isa<ExplicitCastExpr>(expr) ? evaluateSizes(type) : NoId;
  const Value from = value(operand);
  return {convert(from.id, operand->getType(), type), sequenced({sizes, from.order})};
}

Value FunctionLowering::sizeExpression(const UnaryExprOrTypeTraitExpr *expr) {
  const QualType measured = expr->getTypeOfArgument();
  if (expr->getKind() == UETT_SizeOf && ast.getAsVariableArrayType(measured)) {
    const OrderId order =
        expr->isArgumentType() ? evaluateSizes(measured) : effects(expr->getArgumentExpr());
    return {sizeOf(measured), order};
  }
  if (!expr->isArgumentType())
    annotation(expr->getArgumentExpr());
  const ExprId known = folded(expr);
  return {known != NoId ? known : unknown(expr->getType())};
}

Value FunctionLowering::variadicArgument(const VAArgExpr *expr) {
  const QualType type = expr->getType();
  const OrderId order = sequenced({evaluateSizes(type), effects(expr->getSubExpr())});
  const SpanId span = spans.of(expr);
  ir.at(span);
  const ExprId argument = ir.variadic(types.scalar(type));
  return {types.isScalar(type) ? argument : fetch(objectAt(argument, type, span), NoId), order};
}

/// A list that stands for a value, such as the elements of a vector.
Value FunctionLowering::listValue(const InitListExpr *expr) {
  const std::vector<InitPart> parts = flattenInitializer(ast, {expr->getType(), expr});
  if (parts.size() == 1 && parts[0].value == expr)
    return opaqueOf(expr);
  if (isCxx && types.isMemory(expr->getType()))
    return temporaryObject(expr);
  LValue object = temporary(expr->getType(), spans.of(expr));
  object.order = initialize(object, expr);
  return read(object);
}

/// Evaluates the operands. The result depends on them in an unknown way, unless Clang folds it.
Value FunctionLowering::opaqueOf(const Expr *expr) {
  if (const ExprId known = folded(expr); known != NoId)
    return {known};
  const auto *called = dyn_cast<CallExpr>(expr);
  std::vector<OrderId> orders;
  ExprId earlier = NoId;
  ExprId latest = NoId;
  for (const Stmt *child : expr->children()) {
    const auto *operand = dyn_cast_or_null<Expr>(child);
    if (!operand || (called && operand == called->getCallee()) || compat::isEmbed(operand))
      continue;
    const Value each = value(operand);
    orders.push_back(each.order);
    if (each.id == NoId)
      continue;
    earlier = earlier == NoId ? latest : ir.opaque(types.size(), earlier, latest);
    latest = operand->getType()->isArrayType() ? each.id : digest(each.id, operand->getType());
  }
  const QualType type = expr->getType();
  return {latest == NoId ? unknown(type) : opaque(type, earlier == NoId ? latest : earlier, latest),
          unsequenced(orders, expr)};
}

Value FunctionLowering::unmodelled(const Expr *expr, const std::string &name, QualType result) {
  ir.at(spans.of(expr->getExprLoc()));
  ir.unmodelled(name);
  return {unknown(result)};
}

/// Clang's value for an integer expression without side effects, or none. This walks the whole
/// expression, so it is for leaves: the IR's builder folds the operators above them.
ExprId FunctionLowering::folded(const Expr *expr) {
  Expr::EvalResult result;
  if (!types.isScalar(expr->getType()) || !expr->EvaluateAsInt(result, ast))
    return NoId;
  return constant(expr->getType(), result.Val.getInt().extOrTrunc(64).getZExtValue());
}

OrderId FunctionLowering::sequenced(ArrayRef<OrderId> parts) {
  return ir.order_sequenced(toSlice(parts));
}

OrderId FunctionLowering::unsequenced(ArrayRef<OrderId> parts, const Expr *op) {
  const bool needsSpan = llvm::count_if(parts, [](OrderId each) { return each != NoId; }) > 1;
  return ir.order_unsequenced(toSlice(parts), needsSpan ? operatorSpan(op) : Spans::WholeFile);
}

OrderId FunctionLowering::orderedSince17(ArrayRef<OrderId> parts, const Expr *op) {
  return isCxx17 ? sequenced(parts) : unsequenced(parts, op);
}

/// Only the operator's token: finding where a chain of operators begins takes time for each.
SpanId FunctionLowering::operatorSpan(const Expr *expr) { return spans.of(expr->getExprLoc()); }

} // namespace lockless
