// Calls of member functions and overloaded operators, and `new` and `delete`.

#include "lower/function.h"

#include "compat.h"

namespace lockless {

using namespace clang;

namespace {

bool isTrivialAssignment(const CXXMethodDecl *method) {
  return method && method->isTrivial() &&
         (method->isCopyAssignmentOperator() || method->isMoveAssignmentOperator());
}

/// Whether a call of `method` on `object` has to consult the object's table.
bool needsDispatch(const CXXMethodDecl *method, const Expr *object) {
  if (!method->isVirtual())
    return false;
  const CXXMethodDecl *known = method->getDevirtualizedMethod(object, /*IsAppleKext=*/false);
  return !known || known->getCanonicalDecl() != method->getCanonicalDecl();
}

/// C++17 gives an overloaded operator the order of the built-in one ([over.match.oper]).
bool ordersOperands(const CXXOperatorCallExpr *expr) {
  return expr->isAssignmentOp() ||
         llvm::is_contained(std::array{OO_LessLess, OO_GreaterGreater, OO_AmpAmp, OO_PipePipe,
                                       OO_Comma, OO_ArrowStar, OO_Subscript},
                            expr->getOperator());
}

} // namespace

FunctionLowering::Callee FunctionLowering::methodCallee(const CXXMethodDecl *method, ExprId object,
                                                        bool isVirtual, SpanId span,
                                                        Variant which) {
  if (!isVirtual)
    return {ir.function_address(unit.function(method, which)), method, NoId,
            compat::hasThis(method) ? object : NoId};
  const ExprId slot = ir.offset(loadPointer(object, span), unit.vtables.methodSlot(method, which));
  return {loadPointer(slot, span), nullptr, NoId, object};
}

FunctionLowering::Callee FunctionLowering::structor(const CXXMethodDecl *method, ExprId object,
                                                    ExprId vtt) {
  const Variant which = vtt == NoId ? Variant::Complete : Variant::Base;
  return {ir.function_address(unit.function(method, which)), method, NoId, object, vtt};
}

Value FunctionLowering::methodCall(const CXXMemberCallExpr *expr, ExprId destination) {
  const SpanId span = spans.of(expr);
  const Expr *named = skipWrappers(expr->getCallee());
  Callee callee;
  if (const auto *access = dyn_cast<MemberExpr>(named)) {
    const auto *method = cast<CXXMethodDecl>(access->getMemberDecl());
    const Expr *base = access->getBase();
    const LValue object = access->isArrow() ? pointee(base, spans.of(base)) : lvalue(base);
    if (isTrivialAssignment(method))
      return {object.place.address, copy(object, lvalue(expr->getArg(0)), operatorSpan(expr))};
    if (method->isTrivial() && isa<CXXDestructorDecl>(method))
      return {NoId, object.order};
    const bool isVirtual = !access->hasQualifier() && needsDispatch(method, base);
    callee = methodCallee(method, object.place.address, isVirtual, span);
    callee.order = object.order;
  } else if (const auto *op = dyn_cast<BinaryOperator>(named)) {
    callee = memberPointerCallee(op);
  } else {
    return unmodelled(expr, "this kind of call", resultType(expr));
  }
  const Arguments arguments = evaluateArguments({expr->getArgs(), expr->getNumArgs()}, expr);
  return invoke(callee, arguments, resultType(expr), span, destination);
}

Value FunctionLowering::operatorCall(const CXXOperatorCallExpr *expr, ExprId destination) {
  const SpanId span = spans.of(expr);
  const FunctionDecl *direct = expr->getDirectCallee();
  const auto *method = dyn_cast<CXXMethodDecl>(direct);
  if (isTrivialAssignment(method)) {
    const LValue from = lvalue(expr->getArg(1));
    const LValue to = lvalue(expr->getArg(0));
    return {to.place.address, copy(to, from, operatorSpan(expr))};
  }

  std::vector<const Expr *> operands(expr->arg_begin(), expr->arg_end());
  Value object;
  if (expr->getOperator() == OO_Call) {
    object = argument(operands.front());
    operands.erase(operands.begin());
  } else if (expr->isAssignmentOp()) {
    std::reverse(operands.begin(), operands.end());
  }
  Arguments arguments = evaluateArguments(operands, expr, isCxx17 && ordersOperands(expr));
  std::vector<ExprId> &values = arguments.values;
  if (expr->getOperator() == OO_Call)
    values.insert(values.begin(), object.id);
  else if (expr->isAssignmentOp())
    std::reverse(values.begin(), values.end());

  Callee callee;
  if (method && (compat::hasThis(method) || method->isStatic())) {
    callee = methodCallee(method, values.front(), needsDispatch(method, expr->getArg(0)), span);
    values.erase(values.begin());
  } else {
    callee = {ir.function_address(unit.function(direct)), direct};
  }
  callee.order = object.order;
  return invoke(callee, arguments, resultType(expr), span, destination);
}

/// The bytes before an array from `new[]` that hold its length (Itanium C++ ABI, §2.7).
uint64_t FunctionLowering::cookieBytes(QualType element, bool wantsSize) const {
  if (!wantsSize && !needsDestruction(element))
    return 0;
  return std::max<uint64_t>(types.bytes(ast.getSizeType()), types.alignment(element));
}

Value FunctionLowering::newExpression(const CXXNewExpr *expr) {
  const SpanId span = spans.of(expr);
  const QualType type = expr->getAllocatedType();
  const FunctionDecl *allocator = expr->getOperatorNew();
  const bool isInPlace = allocator->isReservedGlobalPlacementOperator();

  Value count{sizeConstant(1)};
  if (const auto length = expr->getArraySize(); length && *length) {
    count = value(*length);
    count.id = convert(count.id, (*length)->getType(), ast.getSizeType());
  }
  const uint64_t cookie =
      expr->isArray() && !isInPlace ? cookieBytes(type, expr->doesUsualArrayDeleteWantSize()) : 0;

  const std::vector<const Expr *> placement(expr->placement_arg_begin(), expr->placement_arg_end());
  Arguments arguments = evaluateArguments(placement, expr);
  arguments.order = unsequenced({count.order, arguments.order}, expr);
  Value memory{isInPlace ? arguments.values.front() : NoId, arguments.order};
  if (!isInPlace) {
    if (expr->passAlignment())
      arguments.values.insert(arguments.values.begin(), sizeConstant(types.alignment(type)));
    const ExprId bytes = ir.binary(ffi::BinaryOp::Mul, count.id, sizeOf(type));
    arguments.values.insert(arguments.values.begin(),
                            ir.binary(ffi::BinaryOp::Add, bytes, sizeConstant(cookie)));
    const Callee callee{ir.function_address(unit.function(allocator)), allocator};
    memory = invoke(callee, arguments, ast.VoidPtrTy, span);
  }

  OrderId built = NoId;
  const auto build = [&] {
    const LValue object = objectAt(ir.offset(memory.id, static_cast<int32_t>(cookie)), type, span);
    if (cookie != 0)
      put(cookieOf(object), count.id, NoId);
    if (const Expr *initializer = expr->getInitializer())
      built = expr->isArray() ? initializeElements(object, count.id, initializer)
                              : initialize(object, initializer);
    return object.place.address;
  };
  if (isInPlace || !expr->shouldNullCheckAllocation()) {
    const ExprId result = build();
    return {result, sequenced({memory.order, built})};
  }
  const Conditionally conditionally(*this, expr);
  const ExprId result = unlessNull(memory.id, expr->getType(), build);
  return {result, sequenced({memory.order, built})};
}

LValue FunctionLowering::cookieOf(const LValue &first) {
  const auto bytes = static_cast<int32_t>(types.bytes(ast.getSizeType()));
  return objectAt(ir.offset(first.place.address, -bytes), ast.getSizeType(), first.span);
}

/// For `new[]`, whose initialiser may describe fewer elements than there are.
OrderId FunctionLowering::initializeElements(const LValue &first, ExprId count, const Expr *init) {
  init = skipWrappers(init);
  if (const auto *construction = dyn_cast<CXXConstructExpr>(init))
    return repeat(sizeConstant(0), count, [&](ExprId index) {
      return construct(element(first, first.type, index), construction, NoId);
    });
  ir.at(first.span);
  ir.zero(accessed(first), ir.binary(ffi::BinaryOp::Mul, count, sizeOf(first.type)));
  const auto *list = dyn_cast<InitListExpr>(init);
  if (!list || list->isStringLiteralInit())
    return init->getType()->isConstantArrayType()
               ? initialize(part(first, init->getType(), 0, 0), init)
               : NoId;

  std::vector<OrderId> orders;
  for (const Expr *each : list->inits())
    orders.push_back(initialize(element(first, first.type, sizeConstant(orders.size())), each));
  if (const Expr *filler = list->getArrayFiller(); filler && !isa<ImplicitValueInitExpr>(filler))
    orders.push_back(repeat(sizeConstant(list->getNumInits()), count, [&](ExprId index) {
      return initialize(element(first, first.type, index), filler);
    }));
  return sequenced(orders);
}

Value FunctionLowering::deleteExpression(const CXXDeleteExpr *expr) {
  const SpanId span = spans.of(expr);
  const Value pointer = value(expr->getArgument());
  const LValue object = objectAt(pointer.id, expr->getDestroyedType(), span);
  const FunctionDecl *release = expr->getOperatorDelete();
  const CXXDestructorDecl *destructor = needsDestruction(object.type) && !expr->isArrayForm()
                                            ? object.type->getAsCXXRecordDecl()->getDestructor()
                                            : nullptr;
  std::vector<OrderId> orders{pointer.order};
  when(pointer.id, [&] {
    ExprId start = pointer.id;
    ExprId bytes = sizeOf(object.type);
    if (destructor && destructor->isVirtual()) {
      const Variant which = expr->isGlobalDelete() ? Variant::Complete : Variant::Deleting;
      const Callee callee = methodCallee(destructor, pointer.id, true, span, which);
      orders.push_back(invoke(callee, {}, ast.VoidTy, span).order);
      if (which == Variant::Deleting)
        return;
    } else if (!expr->isArrayForm()) {
      if (!release->isDestroyingOperatorDelete())
        orders.push_back(destroy(object));
    } else if (const uint64_t cookie =
                   cookieBytes(object.type, expr->doesUsualArrayDeleteWantSize())) {
      const ExprId count = fetch(cookieOf(object), NoId);
      orders.push_back(destroyElements(object, object.type, count));
      start = ir.offset(start, -static_cast<int32_t>(cookie));
      bytes = ir.binary(ffi::BinaryOp::Add, ir.binary(ffi::BinaryOp::Mul, count, bytes),
                        sizeConstant(cookie));
    }
    orders.push_back(deallocate(release, start, bytes, object.type, span));
  });
  return {NoId, sequenced(orders)};
}

/// `__builtin_operator_new` or `__builtin_operator_delete`, which has the type of its overload.
Value FunctionLowering::allocationBuiltin(const CallExpr *expr, OverloadedOperatorKind op) {
  const DeclarationName name = ast.DeclarationNames.getCXXOperatorName(op);
  for (const NamedDecl *each : ast.getTranslationUnitDecl()->lookup(name))
    if (const auto *chosen = dyn_cast<FunctionDecl>(each);
        chosen && ast.hasSameType(chosen->getType(), expr->getCallee()->getType()))
      return invoke({ir.function_address(unit.function(chosen)), chosen},
                    evaluateArguments({expr->getArgs(), expr->getNumArgs()}, expr), expr->getType(),
                    spans.of(expr));
  return unmodelled(expr, "this allocation", expr->getType());
}

/// After the address, an `operator delete` may take a tag, the size and the alignment.
OrderId FunctionLowering::deallocate(const FunctionDecl *release, ExprId address, ExprId bytes,
                                     QualType type, SpanId span) {
  Arguments arguments{{address}};
  for (const ParmVarDecl *parameter : llvm::drop_begin(release->parameters())) {
    const QualType wanted = parameter->getType();
    if (wanted->isEnumeralType())
      arguments.values.push_back(constant(wanted, types.alignment(type)));
    else
      arguments.values.push_back(wanted->isIntegerType() ? bytes : unknown(wanted));
  }
  const Callee callee{ir.function_address(unit.function(release)), release};
  return invoke(callee, arguments, ast.VoidTy, span).order;
}

} // namespace lockless
