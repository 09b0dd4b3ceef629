// Finding the parts of C++ objects: bases, captures, and pointers to members.
//
// So that null is zero for every type, a pointer to a data member holds the offset plus one. A
// pointer to a member function is a function to call and a number to add to `this`.

#include "lower/function.h"

#include "clang/AST/RecordLayout.h"

namespace lockless {

using namespace clang;

namespace {

const CXXRecordDecl *classOf(QualType type) {
  return (type->isPointerType() ? type->getPointeeType() : type)->getAsCXXRecordDecl();
}

/// Where a conversion's path leads within `derived`. If the path has a virtual base, it starts with
/// it, and the offset counts from there.
int32_t pathOffset(const ASTContext &ast, const CXXRecordDecl *derived, const CastExpr *expr) {
  CharUnits offset;
  for (const CXXBaseSpecifier *step : expr->path()) {
    const CXXRecordDecl *base = step->getType()->getAsCXXRecordDecl();
    if (!step->isVirtual())
      offset += ast.getASTRecordLayout(derived).getBaseClassOffset(base);
    derived = base;
  }
  return static_cast<int32_t>(offset.getQuantity());
}

} // namespace

ExprId FunctionLowering::loadPointer(ExprId address, SpanId span) {
  return fetch(objectAt(address, ast.VoidPtrTy, span), NoId);
}

/// Moves a pointer by a number in the virtual table of its object.
ExprId FunctionLowering::moveBySlot(ExprId object, int32_t slot, SpanId span) {
  const ExprId address = ir.offset(loadPointer(object, span), slot);
  return ir.element(object, fetch(objectAt(address, ast.getPointerDiffType(), span), NoId), 1,
                    NoId);
}

ExprId FunctionLowering::unlessNull(ExprId tested, QualType type,
                                    llvm::function_ref<ExprId()> compute) {
  const Label valid = ir.new_label();
  const Label null = ir.new_label();
  ir.branch(tested, valid, null);
  return merge(
             type, valid, [&] { return Value{compute()}; }, null,
             [&] { return Value{constant(type, 0)}; })
      .id;
}

/// Converts the address of an object to that of a base or of a derived class.
ExprId FunctionLowering::convertClass(ExprId address, const CastExpr *expr) {
  if (expr->getCastKind() == CK_BaseToDerived)
    return ir.offset(address, -pathOffset(ast, classOf(expr->getType()), expr));
  const CXXRecordDecl *derived = classOf(expr->getSubExpr()->getType());
  if (const CXXBaseSpecifier *first = *expr->path_begin(); first->isVirtual()) {
    const int32_t slot = unit.vtables.virtualBaseSlot(derived, classOf(first->getType()));
    address = moveBySlot(address, slot, spans.of(expr));
  }
  return ir.offset(address, pathOffset(ast, derived, expr));
}

Value FunctionLowering::classConversion(const CastExpr *expr) {
  const Expr *operand = expr->getSubExpr();
  const Value from = argument(operand);
  const bool isUpward = expr->getCastKind() != CK_BaseToDerived;
  const CXXRecordDecl *derived = classOf(isUpward ? operand->getType() : expr->getType());
  const bool moves = (*expr->path_begin())->isVirtual() || pathOffset(ast, derived, expr) != 0;
  const bool mayBeNull = expr->getType()->isPointerType() &&
                         expr->getCastKind() != CK_UncheckedDerivedToBase &&
                         !isa<CXXThisExpr>(skipWrappers(operand));
  const auto moved = [&] { return convertClass(from.id, expr); };
  return {moves && mayBeNull ? unlessNull(from.id, expr->getType(), moved) : moved(), from.order};
}

/// What a reference refers to. Any other object stands for itself.
LValue FunctionLowering::referent(const LValue &object) {
  if (!object.type->isReferenceType())
    return object;
  LValue result = objectAt(fetch(object, NoId), object.type->getPointeeType(), object.span);
  result.order = object.order;
  return result;
}

void FunctionLowering::receiveCaptures(const CXXRecordDecl *closure) {
  for (const auto [capture, field] : llvm::zip(closure->captures(), closure->fields())) {
    if (capture.capturesVariable()) {
      captures[capture.getCapturedVar()] = field;
    } else if (capture.capturesThis()) {
      const LValue held = fieldOf(ownObject(), field);
      thisValue = field->getType()->isPointerType() ? fetch(held, NoId) : held.place.address;
    }
  }
}

LValue FunctionLowering::named(const DeclRefExpr *expr) {
  const ValueDecl *decl = expr->getDecl();
  const SpanId span = spans.of(expr);
  if (const FieldDecl *field = captures.lookup(decl)) {
    LValue closure = ownObject();
    closure.span = span;
    return referent(fieldOf(closure, field));
  }
  if (const auto *binding = dyn_cast<BindingDecl>(decl)) {
    LValue object = lvalue(binding->getBinding());
    object.span = span;
    return object;
  }
  if (const auto *callee = dyn_cast<FunctionDecl>(decl))
    return objectAt(ir.function_address(unit.function(callee)), callee->getType(), span);
  if (const auto *parameter = dyn_cast<TemplateParamObjectDecl>(decl))
    return objectAt(ir.object_address(unit.templateArgument(parameter)), expr->getType(), span);
  const auto *declared = dyn_cast<VarDecl>(decl);
  if (!declared)
    return objectAt(unmodelled(expr, "this kind of name", ast.VoidPtrTy).id, expr->getType(), span);
  // A lambda or a local class may use a constant of the enclosing function without capturing it.
  if (expr->isNonOdrUse() == NOUR_Constant && declared->hasLocalStorage() &&
      locals.count(declared) == 0)
    return referent(objectAt(ir.object_address(unit.global(declared)), declared->getType(), span));
  return referent(variable(declared, span));
}

FunctionLowering::MethodPointer FunctionLowering::unpack(ExprId address, SpanId span) {
  const ExprId second = ir.offset(address, types.pointer().bits / 8);
  return {loadPointer(address, span),
          fetch(objectAt(second, ast.getPointerDiffType(), span), NoId)};
}

ExprId FunctionLowering::pack(MethodPointer pointer, const Expr *expr) {
  const LValue object = temporary(expr->getType(), spans.of(expr));
  put(part(object, ast.VoidPtrTy, 0, 0), pointer.function, NoId);
  put(part(object, ast.getPointerDiffType(), types.pointer().bits, 0), pointer.adjustment, NoId);
  return object.place.address;
}

/// `&Class::member`.
ExprId FunctionLowering::memberPointer(const UnaryOperator *expr) {
  const ValueDecl *decl = cast<DeclRefExpr>(skipWrappers(expr->getSubExpr()))->getDecl();
  if (const auto *method = dyn_cast<CXXMethodDecl>(decl))
    return pack({ir.function_address(unit.vtables.memberPointee(method)), sizeConstant(0)}, expr);
  return constant(expr->getType(), (ast.getFieldOffset(decl) / 8) + 1);
}

ExprId FunctionLowering::zeroValue(const Expr *expr) {
  if (expr->getType()->isMemberFunctionPointerType())
    return pack({sizeConstant(0), sizeConstant(0)}, expr);
  return constant(expr->getType(), 0);
}

Value FunctionLowering::memberPointerConversion(const CastExpr *expr) {
  const Value from = value(expr->getSubExpr());
  const bool isDownward = expr->getCastKind() == CK_BaseToDerivedMemberPointer;
  const QualType type = expr->getType();
  const auto *derived =
      (isDownward ? type : expr->getSubExpr()->getType())->castAs<MemberPointerType>();
  const int32_t offset = pathOffset(ast, derived->getMostRecentCXXRecordDecl(), expr);
  const ExprId change = constant(ast.getPointerDiffType(), isDownward ? offset : -offset);
  const auto moved = [&](ExprId old) { return ir.binary(ffi::BinaryOp::Add, old, change); };
  if (type->isMemberDataPointerType())
    return {unlessNull(from.id, type, [&] { return moved(from.id); }), from.order};
  const MethodPointer old = unpack(from.id, spans.of(expr));
  return {pack({old.function, moved(old.adjustment)}, expr), from.order};
}

/// Two null pointers are equal whatever their adjustments are.
ExprId FunctionLowering::compareMethodPointers(bool wantsEqual, ExprId left, ExprId right,
                                               QualType result) {
  const ffi::Scalar type = types.scalar(result);
  const MethodPointer first = unpack(left, home);
  const MethodPointer second = unpack(right, home);
  const ExprId sameObject = ir.binary(
      ffi::BinaryOp::Or, ir.compare(type, ffi::Comparison::Eq, first.adjustment, second.adjustment),
      compareToZero(ffi::Comparison::Eq, first.function, result));
  const ExprId equal =
      ir.binary(ffi::BinaryOp::And, sameObject,
                ir.compare(type, ffi::Comparison::Eq, first.function, second.function));
  return wantsEqual ? equal : compareToZero(ffi::Comparison::Eq, equal, result);
}

/// `.*` or `->*` with a data member.
LValue FunctionLowering::pointedMember(const BinaryOperator *expr) {
  const Value object = argument(expr->getLHS());
  const Value pointer = value(expr->getRHS());
  const ExprId offset = ir.binary(ffi::BinaryOp::Sub, pointer.id, sizeConstant(1));
  LValue result = objectAt(ir.element(object.id, offset, 1, NoId), expr->getType(), spans.of(expr));
  result.order = orderedSince17({object.order, pointer.order}, expr);
  return result;
}

FunctionLowering::Callee FunctionLowering::memberPointerCallee(const BinaryOperator *expr) {
  const Value object = argument(expr->getLHS());
  const Value pointer = value(expr->getRHS());
  const MethodPointer parts = unpack(pointer.id, spans.of(expr));
  return {parts.function, nullptr, orderedSince17({object.order, pointer.order}, expr),
          ir.element(object.id, parts.adjustment, 1, NoId)};
}

} // namespace lockless
